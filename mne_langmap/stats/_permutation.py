"""Sign-flip tests as matrix products."""

import numpy as np
from scipy.stats import false_discovery_control

#: The level of every test that does not take or state its own.
ALPHA = 0.05


def draw_signs(n_flips: int, n_trials: int, rng: np.random.Generator) -> np.ndarray:
    """Draw random signs, shape (n_flips, n_trials)."""
    return rng.choice(np.array([-1, 1], np.float32), (n_flips, n_trials))


def sign_flip_scores(
    differences: np.ndarray, signs: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Score paired differences, shape (n_trials, n_tests), as seen and under each flip.

    The score is the sum over the root sum of squares. Flips leave the latter alone, so
    all flips are one product, and the score ranks them exactly as t does:
    ``t = score * sqrt((n - 1) / (n - score**2))``. Missing values must be zero.
    """
    # In single precision the square of a power in SI units can underflow.
    norm = np.sqrt(np.einsum("ij,ij->j", differences, differences, dtype=float))
    precision = np.result_type(differences, np.float32)
    scaled = differences / np.where(norm > 0, norm, 1).astype(precision)
    return scaled.sum(axis=0), signs @ scaled


def permutation_p(observed: np.ndarray, null: np.ndarray) -> np.ndarray:
    """Return the share of the null that reaches each score, the observed one included.

    ``null`` is (n_flips, n_tests) for a test each, or (n_flips,) for maxima that all
    the tests share. A NaN score has no p-value; a NaN in the null reaches any score.
    """
    # A flip that equals the data must count, whatever the order of summation.
    bar = observed * (1 - 1e-5 * np.sign(observed))
    if null.ndim == 1:
        below = np.searchsorted(np.sort(null), bar)
    else:
        below = (null < bar).sum(axis=0, dtype=np.int32)
    return np.where(
        np.isnan(observed), np.nan, (len(null) - below + 1) / (len(null) + 1)
    )


def fdr_correct(p: np.ndarray) -> np.ndarray:
    """Adjust p-values by Benjamini and Hochberg along the last axis; NaN stays NaN."""
    missing = np.isnan(p)
    if not missing.any():
        return false_discovery_control(p, axis=-1)
    adjusted = np.full(p.shape, np.nan)
    for index in np.ndindex(p.shape[:-1]):
        tested = ~missing[index]
        adjusted[index][tested] = false_discovery_control(p[index][tested])
    return adjusted
