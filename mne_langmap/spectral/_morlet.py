"""Morlet amplitude at chosen samples only, as matrix products."""

from functools import reduce

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

_CUT_SIGMAS = 3.0
# Slow wavelets work on a signal that is smoothed by boxes and thinned to this rate.
_SAMPLES_PER_CYCLE = 8
_SMOOTHING_PASSES = 3
# Up to this many multiplications, OpenBLAS uses a kernel that packs nothing first.
_SMALL_PRODUCT = 1_000_000
# With fewer, threads would spend their time handing over the GIL.
_PRODUCTS_PER_CALL = 16


class MorletBank:
    """Zero-mean Morlet wavelets of unit energy, cut at three standard deviations.

    ``freqs`` rise, and ``sigmas`` (s) do not. ``reach`` is how many samples each one
    reads on either side: its half-length, and up to half a cycle more for smoothing.
    """

    def __init__(self, freqs: np.ndarray, sigmas: np.ndarray, sfreq: float) -> None:
        # The long, slow wavelets go apart from the shortest, so few zeros are summed.
        n_long = int((sigmas > sigmas.min()).sum())
        self._groups = [
            (rows, _Group(freqs[rows], sigmas[rows], sfreq))
            for rows in (slice(0, n_long), slice(n_long, None))
            if len(freqs[rows])
        ]
        self.reach = np.hstack([group.reach for _, group in self._groups])

    def amplitude(self, signal: np.ndarray, samples: np.ndarray) -> np.ndarray:
        """Return the amplitude of a 1-D signal, shape (n_freqs, *samples.shape).

        Where a wavelet reaches past the signal's ends, the value means nothing.
        """
        centres = samples.ravel().clip(0, len(signal) - 1)
        power = np.empty((len(self.reach), len(centres)), np.float32)
        for rows, group in self._groups:
            group.fill_power(signal, centres, power[rows])
        return np.sqrt(power, out=power).reshape(-1, *samples.shape)


def _morlet(freq: float, sigma: float, sfreq: float) -> np.ndarray:
    half = int(_CUT_SIGMAS * sigma * sfreq + 1e-9)
    times = np.arange(-half, half + 1) / sfreq
    envelope = np.exp(-0.5 * (times / sigma) ** 2)
    carrier = np.exp(2j * np.pi * freq * times)
    wavelet = envelope * (carrier - np.average(carrier, weights=envelope))
    return wavelet / np.linalg.norm(wavelet)


def _thin(wavelet: np.ndarray, stride: int) -> np.ndarray:
    """Fit weights for every ``stride``-th smoothed sample that act as the wavelet."""
    if stride == 1:
        return wavelet
    smoother = reduce(np.convolve, [np.ones(stride)] * _SMOOTHING_PASSES)
    n_taps = 2 * (len(wavelet) // 2 // stride + 1) + 1
    basis = np.zeros(((n_taps - 1) * stride + len(smoother), n_taps))
    for tap in range(n_taps):
        basis[tap * stride : tap * stride + len(smoother), tap] = smoother
    spare = len(basis) - len(wavelet)
    target = np.pad(wavelet, (spare // 2, spare - spare // 2))
    weights = np.linalg.solve(basis.T @ basis, basis.T @ target)
    return weights - weights.mean()


class _Group:
    """Wavelets that share one product."""

    def __init__(self, freqs: np.ndarray, sigmas: np.ndarray, sfreq: float) -> None:
        self._stride = stride = max(1, int(sfreq / (_SAMPLES_PER_CYCLE * freqs[-1])))
        pairs = zip(freqs, sigmas, strict=True)
        kernels = [_thin(_morlet(freq, sigma, sfreq), stride) for freq, sigma in pairs]
        halves = np.array([len(kernel) // 2 for kernel in kernels])
        self._smoothed = _SMOOTHING_PASSES * (stride - 1)
        self.reach = halves * stride + (self._smoothed + 1) // 2
        bank = np.array([np.pad(k, halves[0] - len(k) // 2) for k in kernels])
        parts = np.vstack([bank.real, bank.imag])
        self._kernels = np.ascontiguousarray(parts.T, np.float32)

    def fill_power(
        self, signal: np.ndarray, centres: np.ndarray, out: np.ndarray
    ) -> None:
        windows, rows = self._windows(signal, centres)
        small = max(32, _SMALL_PRODUCT // self._kernels.size)
        step = small * _PRODUCTS_PER_CALL
        rows = np.pad(rows, (0, -len(rows) % small))
        for start in range(0, len(rows), step):
            parts = (
                windows[rows[start : start + step].reshape(-1, small)] @ self._kernels
            )
            parts *= parts
            target = out[:, start : start + step]
            real, imaginary = parts.reshape(-1, 2, len(out)).transpose(1, 2, 0)
            np.add(
                real[:, : target.shape[1]], imaginary[:, : target.shape[1]], out=target
            )

    def _windows(
        self, signal: np.ndarray, centres: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return a view of all windows, and the row that is centred on each sample."""
        stride, n_taps = self._stride, len(self._kernels)
        margin = n_taps // 2 * stride + self._smoothed // 2
        n_smooth = len(signal) + -len(signal) % stride + (n_taps - 1) * stride
        padded = np.zeros(n_smooth + self._smoothed, np.float32)
        # A large offset would cost float32 its precision.
        np.subtract(signal, signal[0], out=padded[margin : margin + len(signal)])
        if stride == 1:
            return sliding_window_view(padded, n_taps), centres
        box = np.ones(stride, np.float32)
        smooth = reduce(np.correlate, [box] * _SMOOTHING_PASSES, padded)
        # With the phases laid end to end, a thinned window is contiguous.
        phases = smooth.reshape(-1, stride).T
        rows = centres % stride * phases.shape[1] + centres // stride
        return sliding_window_view(phases.ravel(), n_taps), rows
