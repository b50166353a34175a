"""A FieldTrip test over channels, frequencies and times."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd

from ...results import Result
from ._axes import reorder
from ._clusters import TEST_METHODS, StatFields, show_clusters, summarise_test
from ._plots import plot_stat

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ...report import Section

AXES = ("chan", "freq", "time")


@dataclass(kw_only=True, eq=False, repr=False)
class FieldTripStat(StatFields, Result):
    """The output of ``ft_timelockstatistics`` or ``ft_freqstatistics``.

    Attributes
    ----------
    maps : dict of array
        Every field that has the statistic's shape, by its name in the file.
    dimord : str
        The arrays' axes, such as ``"chan_freq_time"``.
    ch_names : list of str
        The channels.
    freqs, times : array | None
        The other axes, in Hz and s, where the arrays have them.
    clusters : pandas.DataFrame
        A row per cluster, by p-value.
    """

    title: ClassVar[str] = "FieldTrip statistics"

    maps: dict[str, np.ndarray]
    dimord: str
    ch_names: list[str]
    freqs: np.ndarray | None
    times: np.ndarray | None
    clusters: pd.DataFrame

    def summary(self) -> str:
        """Return the finding in one sentence."""
        return summarise_test(self.mask, self.clusters)

    def to_data_frame(self) -> pd.DataFrame:
        """Return the clusters, with their channels and their spans in s and Hz."""
        return self.clusters.copy()

    def plot(self) -> "Figure":
        """Draw the statistic, pale where it is not significant."""
        name, axes = "stat" if "stat" in self.maps else "prob", self.dimord.split("_")
        mask = None if self.mask is None else reorder(self.mask, axes, AXES)
        values = reorder(self.maps[name], axes, AXES)
        return plot_stat(values, mask, name, self.ch_names, self.freqs, self.times)

    def _fill_section(self, section: "Section") -> None:
        section.finding()
        caption = "Red is positive and blue negative."
        if self.mask is not None:
            caption += " Pale areas are not significant."
        section.figure("Statistic", self.plot(), caption)
        show_clusters(section, self.clusters)
        section.checks()
        section.methods(TEST_METHODS)
