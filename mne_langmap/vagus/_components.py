"""The peaks that are looked for, and the sampling that they need."""

import math
from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

from ..runtime import check_interval

Components: TypeAlias = Mapping[str, tuple[float, float, int]]

DEFAULT_COMPONENTS: Components = {
    "P1": (1.5e-3, 3.2e-3, 1),
    "N1": (2.5e-3, 5e-3, -1),
    "P2": (5e-3, 10e-3, 1),
    "N2": (8e-3, 16e-3, -1),
}
#: A later latency, in s, was surely given in ms.
MAX_LATENCY = 0.5
_MIN_LATENCY = 1e-4
_MAX_COMPONENTS = 20
_SAMPLES_PER_WINDOW = 6


class Window(NamedTuple):
    """Where a component's peak may lie, and which way it points."""

    name: str
    tmin: float
    tmax: float
    sign: int


def check_components(components: Components | None, sfreq: float) -> list[Window]:
    """Return the windows in order of time, if the sampling rate resolves them."""
    components = DEFAULT_COMPONENTS if components is None else components
    if (
        not isinstance(components, Mapping)
        or not 0 < len(components) <= _MAX_COMPONENTS
    ):
        raise ValueError(
            f"components must be a dict of 1 to {_MAX_COMPONENTS} names to "
            f"(tmin, tmax, sign); got {components!r}."
        )
    windows = [_check_window(str(name), value) for name, value in components.items()]
    shortest = min(windows, key=lambda window: window.tmax - window.tmin)
    length = shortest.tmax - shortest.tmin
    needed = math.ceil(round(_SAMPLES_PER_WINDOW / length, 6))
    if sfreq < needed:
        raise ValueError(
            f"The sampling rate of {sfreq:g} Hz is too low: the {length * 1e3:.2g} ms "
            f"window of {shortest.name} needs at least {needed} Hz. Record at a higher "
            "rate (upsampling does not help), or pass components with wider windows."
        )
    return sorted(windows, key=lambda window: window.tmin)


def _check_window(name: str, value: tuple[float, float, int]) -> Window:
    what = f"components[{name!r}]"
    try:
        *span, sign = value
    except (TypeError, ValueError):
        span, sign = [], 0
    if len(span) != 2 or sign not in (1, -1):
        raise ValueError(
            f"{what} must be (tmin, tmax, sign) with a sign of 1 or -1; got {value!r}."
        )
    tmin, tmax = check_interval(f"The window of {what}", span, "seconds")
    if tmin < _MIN_LATENCY or tmax > MAX_LATENCY:
        raise ValueError(
            f"{what} must lie between {_MIN_LATENCY} and {MAX_LATENCY} seconds after "
            f"the pulse; got {tmin:g} to {tmax:g}. If these are ms, divide by 1000."
        )
    return Window(name, tmin, tmax, int(sign))
