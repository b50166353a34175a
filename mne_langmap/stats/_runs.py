"""Stretches of consecutive true values."""

import numpy as np


def find_runs(mask: np.ndarray) -> np.ndarray:
    """Return the (start, stop) of each run in a 1-D mask; stop is exclusive."""
    edges = np.diff(np.asarray(mask, bool), prepend=False, append=False)
    return np.flatnonzero(edges).reshape(-1, 2)
