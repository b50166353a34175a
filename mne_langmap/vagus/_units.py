"""Positions, currents and pulse widths, checked to be in SI units."""

import numpy as np
from numpy.typing import ArrayLike

_MAX_SPAN = 0.3  # m; no neck is longer
_MAX_CURRENT = 0.03  # A
_MAX_WIDTH = 0.01  # s


def _numbers(name: str, values: ArrayLike, n: int) -> np.ndarray:
    try:
        numbers = np.array(values, float, ndmin=1)
    except (TypeError, ValueError):
        numbers = np.array([np.nan])
    if numbers.shape != (n,) or not np.isfinite(numbers).all():
        raise ValueError(
            f"{name} must hold one number for each of the {n} measurements; "
            f"got {values!r}."
        )
    return numbers


def check_distances(values: ArrayLike, n: int) -> np.ndarray:
    """Return positions along the nerve, which must be in metres."""
    distances = _numbers("distances", values, n)
    if np.ptp(distances) > _MAX_SPAN:
        raise ValueError(
            f"The positions span {np.ptp(distances):g} m, which no neck does. "
            "Distances are in metres: divide mm by 1000, or head a table's column "
            "'position (mm)'."
        )
    return distances


def check_currents(values: ArrayLike, n: int) -> np.ndarray:
    """Return currents, which must be in amperes."""
    currents = _numbers("currents", values, n)
    if currents.min() < 0 or currents.max() > _MAX_CURRENT:
        raise ValueError(
            f"Currents must lie from 0 to {_MAX_CURRENT} A; got {currents.min():g} to "
            f"{currents.max():g}. Divide mA by 1000, or head the column 'current (mA)'."
        )
    return currents


def check_pulse_widths(values: ArrayLike, n: int) -> np.ndarray:
    """Return pulse widths, which must be in seconds."""
    widths = _numbers("pulse_widths", values, n)
    if widths.min() <= 0 or widths.max() > _MAX_WIDTH:
        raise ValueError(
            f"Pulse widths must be above 0 and at most {_MAX_WIDTH} s; got "
            f"{widths.min():g} to {widths.max():g}. Divide µs by a million, or head "
            "the column 'pulse width (us)'."
        )
    return widths
