"""Division that gives NaN, and no warning, where there is nothing to divide by."""

from typing import Any

import numpy as np


def ratio(top: Any, bottom: Any) -> np.ndarray:
    """Return ``top / bottom``, and NaN wherever ``bottom`` is not above zero."""
    return top / np.where(bottom > 0, bottom, np.nan)
