"""What a resection removes of a naming map."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ..runtime import check_option, count, join_names, warn
from ._inputs import is_marked, mark
from ._sites import ChannelFinder, flatten, read_activation, read_sites

SIDES = ("left", "right")


def assume_dominance(*, left_handed: bool, left_lesion: bool) -> str:
    """Give the language-dominant side by the rule of Sonoda et al. (2022).

    This is for a patient without a Wada test or a lateralising map.

    Parameters
    ----------
    left_handed : bool
        Whether the patient is left-handed.
    left_lesion : bool
        Whether they have a developmental lesion of the left neocortex.

    Returns
    -------
    side : "left" | "right"
        Right only if both hold.
    """
    check_option("left_handed", left_handed, [True, False])
    check_option("left_lesion", left_lesion, [True, False])
    return "right" if left_handed and left_lesion else "left"


def compute_resection_features(
    naming_map: Any,
    resected: Iterable[str],
    *,
    dominant: str,
    hemisphere: str | None = None,
    kind: str = "classifier",
) -> pd.DataFrame:
    """Describe a resection by the strongest activation that it removes.

    That is the largest significant rise for gamma and the largest significant fall,
    which is negative, for alpha and beta; 0 if there is none (Sonoda et al. 2022).

    Parameters
    ----------
    naming_map : NamingMap | DataFrame | path-like
        The patient's naming map, or its table.
    resected : list of str
        The resected contacts; for a mask, see :func:`find_resected_contacts`. A bipolar
        channel is resected if either of its contacts is.
    dominant : "left" | "right" | "both"
        The language-dominant hemisphere; see also :func:`assume_dominance`.
    hemisphere : "left" | "right" | None
        The side of the contacts whose side the map does not know.
    kind : "classifier" | "regression"
        For the classifier, a column per band and period, and ``dominant``: 1 if the
        resection involves that hemisphere. For the regression, a column per band: the
        strongest mean over periods among the resected contacts of that hemisphere.

    Returns
    -------
    features : DataFrame
        One row, in percent. Join patients' rows with :func:`pandas.concat`.
    """
    check_option("kind", kind, ["classifier", "regression"])
    activation = read_activation(naming_map)
    removed = activation.loc[match_resected(resected, activation.index)]
    if len(lost := removed.index[removed.isna().any(axis=1)]):
        raise ValueError(
            f"The map has missing values at the resected {join_names(lost)}, so what "
            "is removed there is unknown. To go on without, take them off the list."
        )
    sites = read_sites(naming_map, removed.index)
    on_side = in_dominant(sites, dominant, hemisphere)
    if kind == "classifier":
        row = strongest(contact_features(removed, on_side))
    else:
        means = removed.T.groupby(level="band", sort=False).mean().T
        row = strongest(means.mul(on_side, axis=0) + 0.0)
    return mark(row, is_marked(activation))


def match_resected(resected: Iterable[str], channels: pd.Index) -> list[str]:
    """Return the channels that the named contacts take with them."""
    names = [resected] if isinstance(resected, str) else [str(n) for n in resected]
    if not names:
        raise ValueError("resected is empty. Name at least one contact.")
    finder = ChannelFinder(list(channels))
    found = [finder.find(name) for name in names]
    if lost := [n for n, parts in zip(names, found, strict=True) if not all(parts)]:
        raise ValueError(
            f"Resected, but not in the map: {join_names(lost, 20)}. Check the spelling "
            f"against its channels ({join_names(channels)}). A contact that was left "
            "out as bad has no measurement: to go on without it, take it off the list."
        )
    return list(channels[sorted({r for parts in found for p in parts for r in p})])


def in_dominant(
    sites: pd.DataFrame, dominant: str, hemisphere: str | None
) -> pd.Series:
    """Tell for each site whether it lies in the dominant hemisphere."""
    check_option("dominant", dominant, [*SIDES, "both"])
    check_option("hemisphere", hemisphere, [*SIDES, None])
    if dominant == "both":
        return pd.Series(True, sites.index)
    sides = sites["hemisphere"]
    known = sides.isin(SIDES)
    if hemisphere is None and not known.all():
        raise ValueError(
            f"The side of {join_names(sites.index[~known])} is not known. Map with "
            "electrode positions, or give it as hemisphere= (--hemisphere)."
        )
    if hemisphere and (n_other := (known & (sides != hemisphere)).sum()):
        warn(
            f"hemisphere={hemisphere!r} was not applied to {count(n_other, 'contact')} "
            "positioned on the other side."
        )
    return sides.where(known, hemisphere) == dominant


def contact_features(activation: pd.DataFrame, on_side: pd.Series) -> pd.DataFrame:
    """Return the classifier's features for resecting each contact alone."""
    return flatten(activation).assign(dominant=on_side.astype(float))


def strongest(features: pd.DataFrame) -> pd.DataFrame:
    """Return one row of each column's value farthest from zero."""
    values = features.to_numpy()
    row = np.take_along_axis(values, np.abs(values).argmax(axis=0)[None], axis=0)
    return pd.DataFrame(row, columns=list(features.columns))
