"""Laterality from a statistical map."""

import re
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy import ndimage

from ..runtime import (
    Seed,
    Verbose,
    check_count,
    check_option,
    collect_messages,
    join_names,
    note,
    resolve_seed,
    warn,
)
from ..stats import bootstrap_counts
from ._images import Volume, check_fits_brain, read_volume, voxel_centres
from ._index import check_cutoff
from ._regions import RegionWeights, Rois, define_regions, weigh_regions
from ._result import Laterality
from ._verdicts import (
    MEASURES,
    count_activity,
    locate_peaks,
    tabulate_verdicts,
    trace_thresholds,
)
from ._weighted_index import weigh_thresholds

# Neighbouring voxels are far from independent, so cubes of this size (mm) are drawn.
_BLOCK = 12
_N_RESAMPLES = 2000
# In mm³: about two blobs of noise in a map that was smoothed by 8 mm.
_LEAST_EXTENT = 1000
# In noise, and in fMRI with its deactivations, neither sign leads by this factor.
_OTHER_SIGN_LEAD = 1.5


def compute_map_laterality(
    img: Any,
    *,
    threshold: float | str = 3.13,
    min_cluster_size: int = 10,
    tail: int = 1,
    rois: Rois = None,
    symmetric: bool = True,
    measure: str = "sum",
    cutoff: float = 0.2,
    field: str | None = None,
    space: str | None = None,
    rng: Seed = None,
    verbose: Verbose = None,
) -> Laterality:
    """Find the dominant hemisphere in each language region of a statistical map.

    Parameters
    ----------
    img : Nifti1Image | path-like | object with ``to_nifti``
        One volume in MNI space, such as an fMRI t-map or a FieldTrip source map.
    threshold : float | str
        Voxels above this value count. ``"top10"`` takes the highest 10% of the map's
        positive voxels instead, and suits maps that are not t-values. It keeps
        voxels even in noise, so its verdicts are never ``certain``.
    min_cluster_size : int
        The fewest voxels, joined by a face or an edge, that count as a cluster.
    tail : 1 | -1
        Whether activity is positive, or negative as for a decrease of power.
    rois : dict | list of str | None
        A dict of name to a list of AAL regions (without ``_L`` or ``_R``) or to a mask
        in MNI space; or a list of names. By default ``IFG``, ``WA`` and ``TIMP``.
    symmetric : bool
        Whether regions are made mirror-symmetric. False takes them as drawn, which
        favours the side where a region is larger.
    measure : "sum" | "count"
        Whether the index compares the sum of values or the number of voxels.
    cutoff : float
        The smallest index that names a side.
    field : str | None
        What to pass to ``img.to_nifti``. By default, its own choice.
    space : "mni152" | None
        ``"mni152"`` overrules a header that names another space.
    rng : int | numpy.random.Generator | None
        The seed of the bootstrap.
    verbose : bool | str | int | None
        MNE's log level.

    Returns
    -------
    laterality : Laterality
        The verdicts. A map holds no trials, so their intervals reflect voxels only.

    References
    ----------
    Herfurth et al. (2022), Front. Hum. Neurosci., doi:10.3389/fnhum.2022.996989.
    """
    check_count("min_cluster_size", min_cluster_size, 1, 1_000_000)
    check_option("tail", tail, (1, -1))
    check_option("measure", measure, MEASURES)
    check_cutoff(cutoff)
    seed = resolve_seed(rng)
    with collect_messages(verbose) as messages:
        regions = define_regions(rois, symmetric=symmetric)
        if field is None and tail < 0 and getattr(img, "stat", None) is not None:
            field = "stat"  # as stored: FieldTrip's default map is negated already
        for message in getattr(img, "warnings", ()):
            note(message)
        volume = read_volume(img, field=field, space=space)
        check_fits_brain(volume)
        activity = tail * volume.values
        level = _resolve_threshold(threshold, activity)
        counted = _keep_clusters(activity, level, min_cluster_size)
        wrong_way = _favours_other_sign(activity, level, tail)
        if not (counted.any() or wrong_way):
            _explain_nothing(activity, level)
        weights = weigh_regions(regions, volume.affine, activity.shape)
        table = _judge(volume, counted, weights, measure, cutoff, seed)
        table["certain"] &= ~_find_dropout(volume, weights)
        table["certain"] &= not (wrong_way or isinstance(threshold, str))
        values = activity.ravel()[weights.voxels]
        curve = trace_thresholds(weights, values, measure)
        table["li_weighted"] = weigh_thresholds(weights, values, curve, measure, seed)
        _check_threshold_dependence(table, cutoff)
    in_regions = np.zeros_like(counted)
    in_regions.flat[weights.voxels] = weights.shares.sum(axis=(0, 1))
    return Laterality(
        table=table,
        curve=curve,
        volumes={"value": volume.values, "counted": counted, "regions": in_regions},
        affine=volume.affine,
        parameters={
            "method": "map",
            "threshold": threshold,
            "level": level,
            "min_cluster_size": min_cluster_size,
            "tail": tail,
            "rois": {region.name: list(region.parts) for region in regions},
            "symmetric": symmetric,
            "measure": measure,
            "cutoff": cutoff,
            "block": _BLOCK / 1000,
            "n_resamples": _N_RESAMPLES,
            "rng": seed,
        },
        warnings=messages,
        simulated=volume.simulated or getattr(img, "simulated", False),
    )


def _resolve_threshold(threshold: float | str, activity: np.ndarray) -> float:
    if isinstance(threshold, Real) and 0 <= threshold < np.inf:
        return float(threshold)
    match = re.fullmatch(r"top ?(\d+(?:\.\d+)?)%?", str(threshold).casefold())
    if not match or not 0 < float(match[1]) < 100:
        raise ValueError(
            'threshold must be a number from 0, or a percentage such as "top10"; got '
            f"{threshold!r}. For negative activity, pass its size and tail=-1."
        )
    note(
        "A percentage threshold keeps some voxels in any map, even one of noise, so "
        "no verdict is marked certain."
    )
    active = activity[activity > 0]
    if not active.size:
        return 0.0
    # Just below the quantile, so that a map with a flat top keeps it.
    return float(np.nextafter(np.percentile(active, 100 - float(match[1])), 0))


def _keep_clusters(activity: np.ndarray, level: float, min_size: int) -> np.ndarray:
    above = activity > level
    labels, _ = ndimage.label(above, ndimage.generate_binary_structure(3, 2))
    large = np.bincount(labels.ravel()) >= min_size
    return np.where(above & large[labels], activity, 0)


def _favours_other_sign(activity: np.ndarray, level: float, tail: int) -> bool:
    """Warn if the activity seems to be the other sign's, as a fall of power is."""
    highest, other = activity.max(), -activity.min()
    if other <= level or (level < highest and other < _OTHER_SIGN_LEAD * highest):
        return False
    warn(
        f"The map's values of the other sign are the stronger ({other:.3g} against "
        f"{highest:.3g}). If those are the activity, pass tail={-tail}."
    )
    return True


def _explain_nothing(activity: np.ndarray, level: float) -> None:
    if (highest := activity.max()) <= level:
        # Even noise would come closer, if the threshold were on the map's scale.
        (warn if highest < level / 3 else note)(
            f"No value passes the threshold of {level:.3g}; the highest is "
            f'{highest:.3g}. If the map does not hold t-values, pass threshold="top10".'
        )
    else:
        note(
            "The voxels that pass the threshold form no cluster of min_cluster_size. "
            "Lower that if the map's voxels are large."
        )


def _find_dropout(volume: Volume, weights: RegionWeights) -> np.ndarray:
    values = volume.values.ravel()[weights.voxels]
    sizes = np.abs(values[values != 0])
    # In a map that was thresholded before, an empty voxel is a finding and not a gap.
    if not sizes.size or sizes.min() > 0.05 * sizes.max():
        return np.zeros(len(weights.names), bool)
    missing = (weights.shares @ (values == 0)) / np.maximum(
        weights.shares.sum(-1), 1e-9
    )
    uneven = np.ptp(missing, axis=1) > 0.25
    for index in np.flatnonzero(uneven):
        left, right = missing[index]
        warn(
            f"The map has no values in {left:.0%} of {weights.names[index]} on the "
            f"left and {right:.0%} on the right. A lesion, lost signal or a mask "
            "may be deciding the index."
        )
    return uneven


def _judge(
    volume: Volume,
    counted: np.ndarray,
    weights: RegionWeights,
    measure: str,
    cutoff: float,
    seed: int,
) -> pd.DataFrame:
    strength = counted.ravel()[weights.voxels]
    amounts = count_activity(strength, measure)
    points = voxel_centres(weights.voxels, volume.affine, counted.shape)
    # A cube is drawn together with its mirror image.
    folded = np.column_stack([np.abs(points[:, 0]), points[:, 1:] + 500])
    blocks = ((folded + 0.01) // _BLOCK).astype(int) @ [10_000, 100, 1]
    resampled = [
        _resample_blocks(shares, amounts, blocks, np.random.default_rng(seed))
        for shares in weights.shares
    ]
    totals = weights.total(amounts)
    table = tabulate_verdicts(
        weights,
        totals,
        np.stack(resampled, axis=-1),
        cutoff=cutoff,
        # A neighbouring region's cluster may lap over the border by part of a voxel.
        undecided=weights.total(strength > 0).sum(axis=0) < 1,
    )
    extent = weights.total(strength > 0).sum(axis=0) * abs(np.linalg.det(volume.affine))
    slight = table["li"].notna() & (extent < _LEAST_EXTENT)
    if slight.any():
        table["certain"] &= ~slight
        note(
            f"Under 1 cm³ is active in {join_names(table['roi'][slight])}. Noise can "
            "give as much at an uncorrected threshold."
        )
    return table.assign(**locate_peaks(weights, strength, points))


def _resample_blocks(
    shares: np.ndarray,
    amounts: np.ndarray,
    blocks: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    own = shares.any(axis=0)
    if not own.any():
        return np.zeros((2, _N_RESAMPLES))
    numbers = np.unique(blocks[own], return_inverse=True)[1]
    sums = np.array([np.bincount(numbers, (side * amounts)[own]) for side in shares])
    return sums @ bootstrap_counts(_N_RESAMPLES, sums.shape[1], rng).T


def _check_threshold_dependence(table: pd.DataFrame, cutoff: float) -> None:
    opposed = (table["li"] * table["li_weighted"] < 0) & (
        table[["li", "li_weighted"]].abs().min(axis=1) >= cutoff
    )
    table["certain"] &= ~opposed
    for name in table["roi"][opposed]:
        warn(
            f"The side in {name} depends on the threshold: the threshold-weighted "
            "index names the other one."
        )
