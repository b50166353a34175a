"""A patient's band features, and their report section."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd

from ..figures import name_rows, new_figure
from ..report import Section
from ..results import Result
from ..runtime import count, join_names
from ..trials import add_trial_checks
from ._inputs import mark

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(kw_only=True, eq=False, repr=False)
class BandFeatures(Result):
    """Each contact's change of power from the baseline, in percent.

    Attributes
    ----------
    change : array, shape (n_contacts, n_bands)
        The change over all the periods together.
    by_time : array, shape (n_contacts, n_bands, n_windows)
        The change in windows of 100 ms, 50 ms apart.
    by_frequency : array, shape (n_contacts, n_freqs)
        The change of the spectrum over all the periods.
    windows : DataFrame
        Each window's ``period``, ``event``, and the ``time`` of its centre.
    freqs : array, shape (n_freqs,)
        The frequencies, in Hz.
    sites, channels, trials : DataFrame
        The contacts' positions; every channel and whether it was used; every trial and
        whether it was dropped.
    """

    title: ClassVar[str] = "Band features"

    change: np.ndarray
    by_time: np.ndarray
    by_frequency: np.ndarray
    windows: pd.DataFrame
    freqs: np.ndarray
    sites: pd.DataFrame
    channels: pd.DataFrame
    trials: pd.DataFrame

    def summary(self) -> str:
        """Say what was measured."""
        return (
            f"The change of power in {join_names(self.parameters['bands'])} was "
            f"measured at {count(len(self.sites), 'contact')} over "
            f"{count(self.parameters['n_trials'], 'trial')}; these are inputs for a "
            "model, not tested findings."
        )

    def to_data_frame(self) -> pd.DataFrame:
        """Return a row per ``channel``, with a column of percent change per band."""
        table = pd.DataFrame(self.change, columns=list(self.parameters["bands"]))
        table.insert(0, "channel", self.sites["channel"].to_numpy())
        return mark(table.copy(), self.simulated)

    def plot(self) -> "Figure":
        """Draw each contact's change in each band, and return the figure."""
        bands, n_contacts = self.parameters["bands"], len(self.sites)
        figure = new_figure(9, 1.4 + 0.17 * n_contacts, self.simulated)
        axes = figure.subplots(1, len(bands), sharey=True, squeeze=False)[0]
        for ax, band, change in zip(axes, bands, self.change.T, strict=True):
            ax.barh(range(n_contacts), change, color=np.where(change > 0, "C3", "C0"))
            ax.axvline(0, color="0.3", linewidth=0.8)
            ax.set_title(band, parse_math=False)
            ax.set_xlabel("Change of power (%)")
        name_rows(axes[0], self.sites["channel"])
        return figure

    def _fill_section(self, section: Section) -> None:
        section.finding()
        section.figure(
            "Change by contact",
            self.plot(),
            "Working cortex tends to gain gamma (red) and lose alpha and beta (blue).",
        )
        section.table("Features", self.to_data_frame(), "Change of power, in percent.")
        add_trial_checks(section, self.trials, self.channels)
        used = self.parameters
        bands = [f"{n} ({a:g}–{b:g} Hz)" for n, (a, b) in used["bands"].items()]
        periods = [f"{a:g} to {b:g} s from {e}" for e, a, b in used["periods"].values()]
        section.methods(
            f"Signals were {used['reference_description']}. Power in "
            f"{join_names(bands)} came from a fourth-order two-pass Butterworth filter "
            "and the Hilbert transform, with harmonics of "
            f"{join_names(f'{line:g}' for line in used['line_freqs'])} Hz notched. Its "
            f"mean over trials and over {join_names(periods)} is given relative to its "
            "mean from {:g} to {:g} s around the stimulus.".format(*used["baseline"])
        )
