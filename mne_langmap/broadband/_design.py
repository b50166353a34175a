"""The windows and frequencies of the broadband measures."""

import numpy as np

from ..runtime import check_interval, check_span

WINDOW = 0.25
#: A bin this near a harmonic of the mains holds mostly hum: the window's resolution.
LINE_GUARD = 1 / WINDOW

_BAND_LIMITS = (20.0, 500.0)


def check_baseline(baseline: tuple[float, float]) -> tuple[float, float]:
    """Return a baseline that ends by the time of the stimulus."""
    start, stop = check_span("baseline", baseline, shortest=WINDOW)
    if stop > 0:
        raise ValueError(
            f"baseline must end at or before the stimulus (0 s); got {baseline!r}."
        )
    return start, stop


def check_broad_band(band: tuple[float, float]) -> tuple[float, float]:
    """Return a band of which a window holds several cycles."""
    low, high = check_interval("band", band, "Hz")
    if low < _BAND_LIMITS[0] or high > _BAND_LIMITS[1]:
        raise ValueError(
            f"band must lie within {_BAND_LIMITS[0]:g}–{_BAND_LIMITS[1]:g} Hz; got "
            f"{band!r}. For slower rhythms use compute_naming_map."
        )
    return low, high


def window_centres(span: tuple[float, float], step: float) -> np.ndarray:
    """Return the centres of the windows that lie wholly within a span."""
    n_windows = int((span[1] - span[0] - WINDOW) / step + 1e-6) + 1
    return np.round(span[0] + WINDOW / 2 + step * np.arange(n_windows), 9) + 0.0


def clear_frequencies(
    band: tuple[float, float], step: float, mains: list[float]
) -> np.ndarray:
    """Return the band's grid of frequencies, less those on a harmonic of the mains."""
    freqs = step * np.arange(np.ceil(band[0] / step), np.floor(band[1] / step) + 1)
    for line in mains:
        freqs = freqs[np.abs(freqs - line * np.round(freqs / line)) > LINE_GUARD]
    if not len(freqs):
        raise ValueError(
            f"band ({band[0]:g}–{band[1]:g} Hz) has no frequency more than "
            f"{LINE_GUARD:g} Hz from a harmonic of the mains. Widen it."
        )
    return freqs
