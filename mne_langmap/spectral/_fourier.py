"""Short-time power at chosen frequencies, as one matrix product."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import detrend, get_window

_BLOCK_VALUES = 2**17
# Keeps the logarithm of a dropout finite; 100 dB under the contact's mean power.
_POWER_FLOOR = 1e-10


def fourier_bank(
    taper: str, n_samples: int, freqs: np.ndarray, sfreq: float
) -> np.ndarray:
    """Return tapered cosines, then sines, of shape (n_samples, 2 * n_freqs)."""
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
