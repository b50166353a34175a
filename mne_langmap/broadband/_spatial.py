"""A test of correlation that allows for neighbouring contacts being alike."""

import numpy as np
from scipy.spatial.distance import pdist, squareform
from scipy.special import stdtr

# About the spacing of a grid, and the radius of the spheres.
_DISTANCE_STEP = 0.010


def spatial_p(x: np.ndarray, y: np.ndarray, positions: np.ndarray) -> float:
    """Return the two-sided p of Pearson's r by Dutilleul's (1993) modified t-test.

    Two smooth maps often correlate by chance. The test estimates from each one's
    correlogram how many independent contacts they are worth.
    """
    classes = squareform(1 + np.round(pdist(positions) / _DISTANCE_STEP)).astype(int)
    first, second = _covariance(x, classes), _covariance(y, classes)
    variance = (first * second).sum() / (np.trace(first) * np.trace(second))
    n_effective = np.clip(1 + 1 / max(variance, 1e-12), 3, len(x))
    r = np.corrcoef(x, y)[0, 1]
    t = abs(r) * np.sqrt((n_effective - 2) / max(1 - r**2, 1e-300))
    return float(2 * stdtr(n_effective - 2, -t))


def _covariance(values: np.ndarray, classes: np.ndarray) -> np.ndarray:
    """Return the centred covariance of all pairs, from the mean at each distance."""
    centred = values - values.mean()
    products = np.bincount(classes.ravel(), np.outer(centred, centred).ravel())
    matrix = (products / np.maximum(np.bincount(classes.ravel()), 1))[classes]
    return matrix - matrix.mean(axis=0) - matrix.mean(axis=1)[:, None] + matrix.mean()
