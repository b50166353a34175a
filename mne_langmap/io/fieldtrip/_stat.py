"""A FieldTrip test over channels, frequencies and times."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...results import Result
from ...runtime import collect_messages, join_names
from ._axes import dimord_of, read_axis, read_labels, read_shaped, reorder
from ._clusters import (
    TEST_METHODS,
    StatFields,
    as_mask,
    show_clusters,
    summarise_test,
    tabulate_clusters,
)
from ._geometry import read_source
from ._plots import plot_stat
from ._request import Request
from ._source import FieldTripSource
from ._tree import Struct

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ...report import Section

_ORDER = ("chan", "freq", "time")
_ARRAYS = ("stat", "prob", "mask", "posclusterslabelmat", "negclusterslabelmat")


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

    title = "FieldTrip statistics"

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
        mask = None if self.mask is None else reorder(self.mask, axes, _ORDER)
        values = reorder(self.maps[name], axes, _ORDER)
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


def read_stat(struct: Struct, request: Request) -> FieldTripStat | FieldTripSource:
    """Convert a test's output, over channels or over the brain."""
    if "pos" in struct or "transform" in struct:
        return read_source(struct, request)
    with collect_messages() as messages:
        main = "stat" if struct.shape("stat") else "prob"
        axes, labels = dimord_of(struct, main), read_labels(struct)
        scales = {name: read_axis(struct, name) for name in _ORDER[1:] if name in axes}
        lengths = {"chan": len(labels)} | {k: len(v) for k, v in scales.items()}
        if "rpt" in axes:
            axes.remove("rpt")  # left over from the input
        others = set(struct.names) - {"time", "freq"}
        maps = {
            name: read_shaped(struct, name, axes, lengths).astype(float)
            for name in struct.names
            if (name in _ARRAYS and struct.shape(name))
            or (name in others and struct.shape(name) == struct.shape(main))
        }
        if "mask" in maps:
            maps["mask"] = as_mask(maps["mask"])
        reorder(maps[main], axes, _ORDER)  # refuses pairs of channels

        def locate(members: np.ndarray) -> dict[str, Any]:
            indices = np.nonzero(reorder(members, axes, _ORDER))
            where = dict(zip(_ORDER, indices, strict=True))
            names = [labels[index] for index in np.unique(where["chan"])]
            row: dict[str, Any] = {"channels": join_names(names, len(names))}
            for name, scale in scales.items():
                row[f"{name[0]}min"] = scale[where[name]].min()
                row[f"{name[0]}max"] = scale[where[name]].max()
            return row

        return FieldTripStat(
            maps=maps,
            dimord="_".join(axes),
            ch_names=labels,
            freqs=scales.get("freq"),
            times=scales.get("time"),
            clusters=tabulate_clusters(struct, maps, locate),
            warnings=messages,
            simulated=bool(struct.scalar("simulated")),
        )
