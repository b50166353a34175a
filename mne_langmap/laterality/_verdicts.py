"""From the activity that counts to a verdict for each region."""

import numpy as np
import pandas as pd

from ..runtime import warn
from ..stats import percentile_interval
from ._index import INCONCLUSIVE, classify_laterality, laterality_index
from ._regions import RegionWeights

MEASURES = ("sum", "count")
N_THRESHOLDS = 20


def count_activity(strength: np.ndarray, measure: str) -> np.ndarray:
    """Return what each voxel adds to its side, given zero for those that failed."""
    return strength if measure == "sum" else (strength > 0).astype(np.float32)


def tabulate_verdicts(
    weights: RegionWeights,
    totals: np.ndarray,
    resampled: np.ndarray,
    *,
    cutoff: float,
    undecided: np.ndarray,
) -> pd.DataFrame:
    """Build the table from totals (2, n_regions) and their resamples (2, n, n_regions).

    Regions that are ``undecided``, or that the data do not cover, get no index.
    """
    li = laterality_index(*totals)
    li[undecided | _find_uncovered(weights)] = np.nan
    draws = laterality_index(*resampled).T
    # A resample that finds nothing says nothing, so it widens both ends.
    low = percentile_interval(np.nan_to_num(draws, nan=-1.0))[0]
    high = percentile_interval(np.nan_to_num(draws, nan=1.0))[1]
    low, high = np.minimum(low, li), np.maximum(high, li)
    dominance = classify_laterality(li, cutoff)
    settled = classify_laterality(low, cutoff) == classify_laterality(high, cutoff)
    return pd.DataFrame(
        {
            "roi": weights.names,
            "left": totals[0].astype(float),
            "right": totals[1].astype(float),
            "li": li,
            "ci_low": low,
            "ci_high": high,
            "dominance": dominance,
            "certain": settled & (dominance != INCONCLUSIVE),
        }
    )


def _find_uncovered(weights: RegionWeights) -> np.ndarray:
    left, right = weights.covered.T
    uncovered = (np.minimum(left, right) < 0.5) | (np.abs(left - right) > 0.1)
    for index in np.flatnonzero(uncovered):
        warn(
            f"{weights.names[index]} is inconclusive, because the data cover "
            f"{left[index]:.0%} of it on the left and {right[index]:.0%} on the right."
        )
    return uncovered


def locate_peaks(
    weights: RegionWeights, strength: np.ndarray, points: np.ndarray
) -> dict[str, np.ndarray]:
    """Return the columns that give each region's strongest voxel, in metres."""
    peaks = np.full((len(weights.names), 3), np.nan)
    for peak, shares in zip(peaks, weights.shares.sum(axis=1), strict=True):
        own = np.where(shares > 0.5 * shares.max(initial=0), strength, 0)
        if own.any():
            # Clipped maps have flat tops, whose first voxel would be a corner.
            tied = points[own == own.max()]
            peak[:] = tied[np.linalg.norm(tied - tied.mean(axis=0), axis=1).argmin()]
    return dict(zip(("peak_x", "peak_y", "peak_z"), peaks.T / 1000, strict=True))


def trace_thresholds(
    weights: RegionWeights, values: np.ndarray, measure: str
) -> pd.DataFrame:
    """Follow each region's index over even steps from zero to its highest value."""
    rows = []
    for name, shares in zip(weights.names, weights.shares, strict=True):
        top = values[shares.any(axis=0)].max(initial=0)
        for threshold in np.linspace(0, float(top), N_THRESHOLDS, endpoint=False):
            strength = np.where(values > threshold, values, 0)
            totals = shares @ count_activity(strength, measure)
            rows.append((name, threshold, *totals, *(shares @ (strength > 0))))
    columns = ["roi", "threshold", "left", "right", "n_left", "n_right"]
    curve = pd.DataFrame(rows, columns=columns)
    return curve.assign(li=laterality_index(curve["left"], curve["right"]))
