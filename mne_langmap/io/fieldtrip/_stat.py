"""Read the output of a FieldTrip test."""

from typing import Any

import numpy as np

from ...runtime import collect_messages, join_names
from ._axes import dimord_of, read_axis, read_labels, read_shaped, reorder
from ._clusters import as_mask, tabulate_clusters
from ._request import Request
from ._source import read_source
from ._source_result import FieldTripSource
from ._stat_result import AXES, FieldTripStat
from ._tree import Struct

_ARRAYS = ("stat", "prob", "mask", "posclusterslabelmat", "negclusterslabelmat")


def read_stat(struct: Struct, request: Request) -> FieldTripStat | FieldTripSource:
    """Convert a test's output, over channels or over the brain."""
    if "pos" in struct or "transform" in struct:
        return read_source(struct, request)
    with collect_messages() as messages:
        main = "stat" if struct.shape("stat") else "prob"
        axes, labels = dimord_of(struct, main), read_labels(struct)
        scales = {name: read_axis(struct, name) for name in AXES[1:] if name in axes}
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
        reorder(maps[main], axes, AXES)  # refuses pairs of channels

        def locate(members: np.ndarray) -> dict[str, Any]:
            indices = np.nonzero(reorder(members, axes, AXES))
            where = dict(zip(AXES, indices, strict=True))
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
