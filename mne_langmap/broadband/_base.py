"""What the power change and the index share: their contacts, checks and wording."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..results import Result
from ..runtime import count, join_names
from ._design import LINE_GUARD

CAUTION = (
    "A rise shows that cortex takes part in the task, not that it is needed for it. "
    "A contact without one is not thereby safe to remove."
)


@dataclass(kw_only=True, eq=False, repr=False)
class ContactResult(Result):
    """A result with one signal per row of ``sites``."""

    sites: pd.DataFrame
    channels: pd.DataFrame
    trials: pd.DataFrame

    def _tell(self, finding: str, active: list[str], untested: np.ndarray) -> str:
        """Say at which contacts, the strongest first, the finding holds."""
        n_tested = int((~untested).sum())
        if not n_tested:
            return "Could not tell: no contact has a signal in the band."
        contacts = count(n_tested, "contact")
        if not active:
            return f"{finding} at none of {contacts}."
        return f"{finding} at {len(active)} of {contacts}: {join_names(active)}."

    def _name_columns(self) -> pd.DataFrame:
        """Return the report table's first columns, leaving out those that are empty."""
        table = pd.DataFrame(
            {
                "Contact": self.sites["channel"],
                "Region": self.sites["region"],
                "Caution": self.sites["fault"].mask(self.sites["fault"] == ""),
            }
        )
        return table.dropna(axis="columns", how="all")

    def _describe_spectra(self, taper: str, step: str) -> str:
        p = self.parameters
        mains = join_names(f"{line:g}" for line in p["line_freqs"])
        return (
            f"{count(p['n_trials'], 'trial')} were analysed at {p['sfreq']:g} Hz. "
            f"Signals were {p['reference_description']}. "
            f"{'Log power' if p['log_power'] else 'Power'} was taken from detrended "
            f"{taper} windows of 250 ms every {step}, at {p['n_freqs']} frequencies in "
            f"{p['band'][0]:g}–{p['band'][1]:g} Hz that lie more than "
            f"{LINE_GUARD:g} Hz from the harmonics of {mains} Hz."
        )
