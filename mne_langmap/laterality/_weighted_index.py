"""The threshold-weighted bootstrap index of Wilke and Schmithorst (2006)."""

import numpy as np
import pandas as pd
from scipy import stats

from ._index import laterality_index
from ._regions import RegionWeights
from ._verdicts import count_activity

# Wilke and Schmithorst's settings.
_WILKE_DRAWS, _WILKE_SHARE, _WILKE_MIN, _WILKE_MAX = 100, 0.25, 5, 10_000


def weigh_thresholds(
    weights: RegionWeights,
    values: np.ndarray,
    curve: pd.DataFrame,
    measure: str,
    seed: int,
) -> list[float]:
    """Average bootstrap indices over thresholds, each weighted by its threshold."""
    means = []
    for name, shares in zip(weights.names, weights.shares, strict=True):
        steps = curve[(curve["roi"] == name) & (curve["threshold"] > 0)]
        enough = steps[["n_left", "n_right"]].to_numpy() >= _WILKE_MIN
        # The series ends where a side runs out, unless that side never had any.
        usable = enough.all(axis=1) if enough.all(axis=1).any() else enough.any(axis=1)
        levels = steps["threshold"].to_numpy()[usable]
        trimmed = []
        for level in levels:
            amounts = count_activity(np.where(values > level, values, 0), measure)
            left, right = (_draw_totals(side * amounts, seed) for side in shares)
            pairs = laterality_index(left[:, None], right).ravel()
            trimmed.append(stats.trim_mean(pairs, 0.25))
        means.append(float(np.average(trimmed, weights=levels)) if trimmed else np.nan)
    return means


def _draw_totals(amounts: np.ndarray, seed: int) -> np.ndarray:
    # Sorted, and with one seed, so that a mirrored map gives the opposite index.
    amounts = np.sort(amounts[amounts > 0])
    if not amounts.size:
        return np.zeros(_WILKE_DRAWS)
    size = int(np.clip(_WILKE_SHARE * amounts.size, _WILKE_MIN, _WILKE_MAX))
    draws = np.random.default_rng(seed).choice(amounts, (_WILKE_DRAWS, size))
    return draws.mean(axis=1) * amounts.size
