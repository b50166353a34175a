"""The score that a stretch of bins holds throughout.

An activation must last, so the family-wise test compares scores that last. Against the
highest single bin of the flips, it would miss half of the doubled responses.
"""

import numpy as np


def sustained_scores(
    scores: np.ndarray, windows: list[slice], n_bins: int
) -> np.ndarray:
    """Return, for each bin, the highest score held by ``n_bins`` that include it."""
    sustained = np.zeros_like(scores)
    for window in windows:
        if (held := _running_min(scores[window], n_bins)).size:
            padded = np.pad(held.clip(0), n_bins - 1)
            sustained[window] = -_running_min(-padded, n_bins)
    return sustained


def sustained_maxima(null: np.ndarray, windows: list[slice], n_bins: int) -> np.ndarray:
    """Return the highest score that each flip holds, in either direction."""
    held = [
        _running_min(sign * null[:, window], n_bins).max(axis=1, initial=0)
        for window in windows
        for sign in (1, -1)
    ]
    return np.max(held, axis=0)


def _running_min(values: np.ndarray, width: int) -> np.ndarray:
    """Take the minimum of each whole stretch along the last axis, by doubling."""
    covered = 1
    while covered < width:
        shift = min(covered, width - covered)
        values = np.minimum(values[..., :-shift], values[..., shift:])
        covered += shift
    return values
