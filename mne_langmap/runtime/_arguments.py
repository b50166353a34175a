"""Checks of the arguments that many public functions share."""

import math
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np

Seed: TypeAlias = int | np.random.Generator | np.random.RandomState | None

_MOST_NAMED = 32


def check_option(name: str, value: Any, options: Iterable[Any]) -> None:
    """Refuse a value that is not one of the options."""
    options = list(options)
    if (not np.isscalar(value) and value is not None) or value not in options:
        allowed = ", ".join(map(repr, options))
        raise ValueError(f"{name} must be one of {allowed}; got {value!r}.")


def check_count(name: str, value: Any, low: int, high: int) -> int:
    """Return a whole number that lies within its stated limits."""
    whole = isinstance(value, Integral) and not isinstance(value, bool)
    if not whole or not low <= value <= high:
        raise ValueError(
            f"{name} must be a whole number from {low:,} to {high:,}; got {value!r}."
        )
    return int(value)


def check_number(name: str, value: Any, low: float, high: float) -> float:
    """Return a finite number that lies within its stated limits."""
    finite = isinstance(value, Real) and math.isfinite(value)
    if not finite or not low <= value <= high:
        limits = f"from {low:g}" + (f" to {high:g}" if high < math.inf else " up")
        raise ValueError(f"{name} must be a number {limits}; got {value!r}.")
    return float(value)


def check_interval(name: str, value: Any, unit: str) -> tuple[float, float]:
    """Return a pair of finite numbers in rising order."""
    try:
        low, high = (float(edge) for edge in value)
    except (TypeError, ValueError):
        low = high = math.nan
    if isinstance(value, str) or not -math.inf < low < high < math.inf:
        raise ValueError(
            f"{name} must be two numbers in {unit}, the lower first; got {value!r}."
        )
    return low, high


def check_span(
    name: str, value: Any, *, shortest: float, farthest: float = 10.0
) -> tuple[float, float]:
    """Return a stretch of seconds that lies near its event, and is long enough."""
    start, stop = check_interval(name, value, "seconds")
    if max(-start, stop) > farthest:
        raise ValueError(
            f"{name} must lie within {farthest:g} s of its event; got {value!r}. Are "
            "these milliseconds? Give seconds."
        )
    if stop - start < shortest - 1e-9:
        raise ValueError(f"{name} must last at least {shortest:g} s; got {value!r}.")
    return start, stop


def check_named(what: str, given: Any, known: Mapping[str, Any]) -> dict[str, Any]:
    """Resolve a dict of definitions, a list of known names, or None for all of them."""
    if given is None:
        return dict(known)
    if not isinstance(given, Mapping):
        names = [given] if isinstance(given, str) else list(given)
        for name in names:
            check_option(f"Unless {what} is a dict, each name in it", name, known)
        given = {name: known[name] for name in names}
    if not 1 <= len(given) <= _MOST_NAMED:
        raise ValueError(f"Give 1 to {_MOST_NAMED} {what}; got {len(given)}.")
    return {str(name): value for name, value in given.items()}


def check_band(name: str, value: Any, info: Mapping[str, Any]) -> tuple[float, float]:
    """Return a band of frequencies that a recording holds."""
    low, high = check_interval(name, value, "Hz")
    nyquist = info["sfreq"] / 2
    if low <= 0 or low < info["highpass"] or high > info["lowpass"] or high >= nyquist:
        raise ValueError(
            f"{name} ({low:g}–{high:g} Hz) is not in the recording, whose Nyquist "
            f"rate is {nyquist:g} Hz, low-pass {info['lowpass']:g} Hz and "
            f"high-pass {info['highpass']:g} Hz. Choose another band, or filter less."
        )
    return low, high


def resolve_seed(rng: Seed) -> int:
    """Turn ``rng`` into a seed that a result can record, so any run can be repeated."""
    if isinstance(rng, int | np.integer) and rng >= 0:
        return int(rng)
    if isinstance(rng, np.random.RandomState):
        return int(rng.randint(2**31 - 1))
    if rng is None or isinstance(rng, np.random.Generator):
        return int(np.random.default_rng(rng).integers(2**31 - 1))
    raise ValueError(
        f"rng must be a whole number from 0, a NumPy Generator or None; got {rng!r}."
    )
