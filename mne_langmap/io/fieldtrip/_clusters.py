"""The outcome of a FieldTrip test: its mask, its clusters, and words for them."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ...runtime import count
from ._tree import Struct, as_list

SIGNS = {"pos": "positive", "neg": "negative"}
TEST_METHODS = (
    "The test was run in FieldTrip, and nothing was recomputed. Significant means "
    "inside the stored mask. FieldTrip's cluster p-values are per tail, unless "
    "cfg.correcttail was 'prob'. A cluster's extent is not itself tested."
)
_COLUMNS = {"sign": object, "cluster": int, "statistic": float, "p": float, "size": int}


class StatFields:
    """The three fields that every FieldTrip test writes, or None where absent."""

    maps: dict[str, np.ndarray]

    @property
    def stat(self) -> np.ndarray | None:
        """The test statistic, shaped by the dimord."""
        return self.maps.get("stat")

    @property
    def prob(self) -> np.ndarray | None:
        """The p-values, shaped by the dimord."""
        return self.maps.get("prob")

    @property
    def mask(self) -> np.ndarray | None:
        """Where the test was significant, as booleans; never outside the brain."""
        return self.maps.get("mask")


def as_mask(values: np.ndarray) -> np.ndarray:
    """Turn a stored mask into booleans. NaN, as outside the brain, is False."""
    return (values != 0) & ~np.isnan(values)


def tabulate_clusters(
    struct: Struct,
    arrays: dict[str, np.ndarray],
    locate: Callable[[np.ndarray], dict[str, Any]],
) -> pd.DataFrame:
    """List clusters by p-value, whether the file has none, one or many of a sign."""
    rows = []
    for prefix, sign in SIGNS.items():
        numbers = arrays.get(f"{prefix}clusterslabelmat")
        for number, cluster in enumerate(as_list(struct.get(f"{prefix}clusters")), 1):
            if not isinstance(cluster, Struct) or cluster.scalar("prob") is None:
                continue
            members = np.zeros(0, bool) if numbers is None else numbers == number
            row = {
                "sign": sign,
                "cluster": number,
                "statistic": cluster.scalar("clusterstat"),
                "p": cluster.scalar("prob"),
                "size": members.sum(),
            }
            if members.any():
                if "mask" in arrays:
                    row["significant"] = arrays["mask"][members].all()
                row |= locate(members)
            rows.append(row)
    names = [*_COLUMNS, "significant", *(name for row in rows for name in row)]
    table = pd.DataFrame(rows, columns=list(dict.fromkeys(names)))
    table = table.astype(_COLUMNS | {"significant": "boolean"})
    return table.sort_values("p", kind="stable", ignore_index=True)


def summarise_test(mask: np.ndarray | None, clusters: pd.DataFrame) -> str:
    """Say in one sentence what the test found."""
    if mask is None:
        return "The file has no mask, so it does not say what is significant."
    found = clusters[clusters["significant"].fillna(False)]
    if len(found):
        signs = [f"{n} {sign}" for sign, n in found["sign"].value_counts().items()]
        return (
            f"FieldTrip found {count(len(found), 'significant cluster')} "
            f"({', '.join(signs)}); the smallest p is {found['p'].min():.2g}."
        )
    if mask.any():
        return f"FieldTrip marked {count(int(mask.sum()), 'point')} as significant."
    return "FieldTrip's test found nothing significant."


def show_clusters(section: Any, clusters: pd.DataFrame, most: int = 15) -> None:
    """Add the table of clusters to a report section, in ms and mm."""
    if not len(clusters):
        return
    significant = clusters["significant"].fillna(False)
    table = clusters[significant | (np.arange(len(clusters)) < most)].copy()
    units = {"tmin": "ms", "tmax": "ms", "x": "mm", "y": "mm", "z": "mm"}
    for name in units.keys() & set(table):
        table[name] *= 1000
    units |= {"fmin": "Hz", "fmax": "Hz"}
    section.table(
        "Clusters",
        table.rename(
            columns={name: f"{name} ({unit})" for name, unit in units.items()}
        ),
        f"{len(table)} of {count(len(clusters), 'cluster')}, by p-value. Significant "
        "ones are marked.",
        marked=significant[table.index],
    )
