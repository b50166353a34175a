"""95% intervals."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri, stdtrit


def bootstrap_counts(n_resamples: int, n: int, rng: np.random.Generator) -> np.ndarray:
    """Draw how often each of ``n`` items is in each resample, shape (n_resamples, n).

    The sums of all resamples are then one matrix product.
    """
    return rng.multinomial(n, np.full(n, 1 / n), n_resamples).astype(np.float32)


def percentile_interval(
    resamples: np.ndarray, n: int | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Return the central 95% along the last axis, leaving out NaN.

    A percentile interval from few items is too narrow. Given their number ``n``, the
    percentiles widen as Student's t does (Hesterberg's expanded interval).
    One item has no interval.
    """
    if n is not None and n < 2:
        return np.full(resamples.shape[:-1], np.nan), np.full(
            resamples.shape[:-1], np.nan
        )
    tail = 0.025 if n is None else ndtr(np.sqrt(n / (n - 1)) * stdtrit(n - 1, 0.025))
    ordered = np.sort(resamples, axis=-1)  # NaN sorts last; far quicker than quantile
    last = np.maximum((~np.isnan(ordered)).sum(axis=-1, keepdims=True) - 1, 0)
    low = np.floor(tail * last).astype(int)
    return (
        np.take_along_axis(ordered, low, -1)[..., 0],
        np.take_along_axis(ordered, last - low, -1)[..., 0],
    )


def wilson_interval(hits: ArrayLike, n: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Return Wilson's interval for a proportion; NaN where ``n`` is zero."""
    total = np.where(np.asarray(n) > 0, n, np.nan)
    share, z = np.asarray(hits) / total, ndtri(0.975)
    centre = share + z**2 / (2 * total)
    half = z * np.sqrt(share * (1 - share) / total + z**2 / (4 * total**2))
    low, high = np.array([centre - half, centre + half]) / (1 + z**2 / total)
    return np.clip(low, 0, share), np.clip(high, share, 1)
