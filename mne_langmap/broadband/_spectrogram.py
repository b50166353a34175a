"""Short-time power at chosen frequencies, as one matrix product."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import detrend, get_window

from ..runtime import check_interval

WINDOW = 0.25
#: A bin this near a harmonic of the mains holds mostly hum: the window's resolution.
LINE_GUARD = 1 / WINDOW

_LONGEST_SPAN = 10.0
_BAND_LIMITS = (20.0, 500.0)
_BLOCK_VALUES = 2**17
# Keeps the logarithm of a dropout finite; 100 dB under the contact's mean power.
_POWER_FLOOR = 1e-10


def check_span(name: str, span: tuple[float, float]) -> tuple[float, float]:
    """Return a stretch around the stimulus that holds at least one window."""
    start, stop = check_interval(name, span, "seconds")
    if max(-start, stop) > _LONGEST_SPAN:
        raise ValueError(
            f"{name} must lie within {_LONGEST_SPAN:g} s of the stimulus; got "
            f"{span!r}. Are these milliseconds? Give seconds."
        )
    if stop - start < WINDOW - 1e-9:
        raise ValueError(
            f"{name} must be at least as long as one window of {WINDOW:g} s; got "
            f"{span!r}."
        )
    return start, stop


def check_baseline(baseline: tuple[float, float]) -> tuple[float, float]:
    """Return a baseline that ends by the time of the stimulus."""
    start, stop = check_span("baseline", baseline)
    if stop > 0:
        raise ValueError(
            f"baseline must end at or before the stimulus (0 s); got {baseline!r}."
        )
    return start, stop


def check_band(band: tuple[float, float]) -> tuple[float, float]:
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


def fourier_bank(taper: str, freqs: np.ndarray, sfreq: float) -> np.ndarray:
    """Return tapered cosines, then sines, of shape (n_samples, 2 * n_freqs)."""
    n_samples = round(WINDOW * sfreq)
    phases = 2 * np.pi * np.outer(np.arange(n_samples) / sfreq, freqs)
    waves = np.hstack([np.cos(phases), np.sin(phases)])
    # Detrending the waves detrends every window at no cost. Without it, slow evoked
    # potentials leak into high gamma through the Hamming taper's raised edges.
    bank = detrend(get_window(taper, n_samples)[:, None] * waves, axis=0)
    return np.ascontiguousarray(bank, np.float32)


def window_power(
    signal: np.ndarray, starts: np.ndarray, bank: np.ndarray, *, log: bool
) -> np.ndarray:
    """Return the power of each window, shape (*starts.shape, n_freqs).

    The unit is the signal's mean power in the band, so that float32 suits any signal.
    A signal without power gives NaN.
    """
    n_samples, n_freqs = len(bank), bank.shape[1] // 2
    windows = sliding_window_view(signal, n_samples)
    power = np.empty((starts.size, n_freqs), np.float32)
    step = max(1, _BLOCK_VALUES // n_samples)
    for first in range(0, starts.size, step):
        parts = windows[starts.flat[first : first + step]] @ bank
        parts *= parts
        np.add(parts[:, :n_freqs], parts[:, n_freqs:], out=power[first : first + step])
    power /= power.mean() or np.nan
    if log:
        power = np.log(power + _POWER_FLOOR)
    return power.reshape(*starts.shape, n_freqs)
