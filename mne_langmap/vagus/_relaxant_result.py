"""What a relaxant did to each peak, as a result."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import pandas as pd

from ..results import Result
from ..runtime import join_names
from . import _plots, _section
from ._result import VagusEP
from ._wording import sentence

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..report import Section


@dataclass(kw_only=True, eq=False, repr=False)
class RelaxantComparison(Result):
    """Which peaks are nerve and which muscle, from `compare_relaxant`."""

    title: ClassVar[str] = "Vagus nerve response under relaxant"

    _origins: pd.DataFrame
    _before: VagusEP
    _after: VagusEP

    def summary(self) -> str:
        """Return the finding for the first lead, in one sentence."""
        lead = self._origins.channel.iloc[0]
        rows = self._origins[self._origins.channel == lead]
        parts = [
            f"{join_names(names)} {'is' if len(names) == 1 else 'are'} {origin}"
            for origin, names in rows.groupby("origin", sort=False).component
        ]
        return sentence(f"In {lead}, {'; '.join(parts)}", self.parameters)

    def to_data_frame(self) -> pd.DataFrame:
        """Return one row for each lead and component, in V.

        Returns
        -------
        table : pandas.DataFrame
            ``channel``, ``component``, ``status_before``, ``status_after``,
            ``amplitude_before``, ``amplitude_after``, their ``ratio``, and ``origin``:
            ``neural``, ``muscular`` or ``undetermined``.
        """
        return self._origins.copy()

    def plot(self) -> "Figure":
        """Draw each lead before and after the relaxant, and return the figure."""
        return _plots.plot_relaxant(self)

    def _fill_section(self, section: "Section") -> None:
        _section.fill_relaxant(section, self)
