"""The laterality index, and the verdicts that follow from it."""

from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..stats import ratio

SIDES = ("left", "right")
VERDICTS = ("left", "bilateral", "right")
INCONCLUSIVE = "inconclusive"

_SPELLINGS = {"l": "left", "r": "right", "b": "bilateral", "mixed": "bilateral"}
_MISSING = ("", "n/a", "na", "nan")
# (0.6 - 0.4) / (0.6 + 0.4) must reach a cut-off of 0.2.
_ROUNDING = 1e-12


def laterality_index(left: ArrayLike, right: ArrayLike) -> np.ndarray:
    """Compute the laterality index, (left − right) / (left + right).

    Parameters
    ----------
    left, right : array-like
        The amount of activity on each side, zero or more.

    Returns
    -------
    li : ndarray
        From −1 (all on the right) to +1 (all on the left). NaN where both are zero.
    """
    left, right = np.asarray(left, float), np.asarray(right, float)
    for name, amounts in zip(SIDES, (left, right), strict=True):
        if (wrong := amounts[(amounts < 0) | np.isinf(amounts)]).size:
            raise ValueError(
                f"{name} must be finite and not negative; got {wrong[0]:g}. For "
                "decreases, pass their size."
            )
    return ratio(left - right, left + right)


def classify_laterality(li: ArrayLike, cutoff: float = 0.1) -> np.ndarray:
    """Turn laterality indices into verdicts.

    Parameters
    ----------
    li : array-like
        Indices from −1 to +1.
    cutoff : float
        The smallest index that names a side: by custom 0.1 for MEG and 0.2 for fMRI.

    Returns
    -------
    dominance : ndarray of str
        ``"left"`` from ``cutoff`` up, ``"right"`` from ``-cutoff`` down,
        ``"bilateral"`` between them, and ``"inconclusive"`` for NaN.
    """
    check_cutoff(cutoff)
    li = np.asarray(li, float)
    if (wrong := li[np.abs(li) > 1 + _ROUNDING]).size:
        raise ValueError(
            f"li must lie from -1 to 1; got {wrong[0]:g}. Divide percentages by 100."
        )
    bar = cutoff - _ROUNDING
    cases = [np.isnan(li), li >= bar, li <= -bar]
    return np.select(cases, [INCONCLUSIVE, *SIDES], "bilateral")[()]


def check_cutoff(cutoff: float) -> None:
    """Refuse a cut-off that cannot separate the three verdicts."""
    if not isinstance(cutoff, Real) or not 0 < cutoff < 1:
        raise ValueError(f"cutoff must lie between 0 and 1; got {cutoff!r}.")


def parse_verdict(value: Any, name: str, options: tuple[str, ...] = VERDICTS) -> str:
    """Read a verdict as people write it; a missing one is inconclusive."""
    text = "" if pd.isna(value) is True else str(value).strip().casefold()
    verdict = INCONCLUSIVE if text in _MISSING else _SPELLINGS.get(text, text)
    if verdict not in (*options, INCONCLUSIVE):
        raise ValueError(
            f"{name} holds {value!r}, which is not one of {', '.join(options)} or "
            f"{INCONCLUSIVE}. classify_laterality turns indices into verdicts."
        )
    return verdict
