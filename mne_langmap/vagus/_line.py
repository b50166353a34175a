"""A straight line through a few measurements."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, ndtri, stdtrit


class Line(NamedTuple):
    """A fitted line."""

    slope: float = np.nan
    offset: float = np.nan
    #: Half the slope's 95% interval; NaN if nothing says how sure it is.
    margin: float = np.nan
    #: Whether the points scatter far more than their errors allow.
    strays: bool = False


def fit_line(x: np.ndarray, y: np.ndarray, errors: np.ndarray) -> Line:
    """Fit by least squares, trusting the standard errors of ``y`` if the scatter does.

    The scatter of three points says little, so an interval from it alone is very wide.
    """
    known, freedom = (errors > 0).all(), len(x) - 2
    weights = errors**-2 if known else np.ones(len(x))
    dx = x - np.average(x, weights=weights)
    leverage = weights @ dx**2
    slope = weights @ (dx * y) / leverage
    offset = np.average(y - slope * x, weights=weights)
    if not freedom:
        return Line(
            slope, offset, ndtri(0.975) / np.sqrt(leverage) if known else np.nan
        )
    scatter = weights @ (y - offset - slope * x) ** 2 / freedom
    if known and chdtrc(freedom, scatter * freedom) >= 0.01:
        return Line(slope, offset, ndtri(0.975) * np.sqrt(max(scatter, 1) / leverage))
    margin = stdtrit(freedom, 0.975) * np.sqrt(scatter / leverage)
    return Line(slope, offset, margin, strays=bool(known))
