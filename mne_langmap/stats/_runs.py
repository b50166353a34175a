"""Stretches of consecutive true values."""

import numpy as np


def find_runs(mask: np.ndarray) -> np.ndarray:
    """Return the (start, stop) of each run in a 1-D mask; stop is exclusive."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
