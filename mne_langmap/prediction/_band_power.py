"""Mean power in windows around events, by band and by frequency."""

from collections.abc import Sequence

import numpy as np
from scipy import fft, signal

FILTER_ORDER = 4
NOTCH_WIDTH = 4.0
# Power is kept at this rate or more, so that a 100 ms window is placed within 3 ms.
_MIN_RATE = 200.0


class BandPower:
    """A two-pass Butterworth filter and the Hilbert transform, as one product.

    Two passes multiply the spectrum by the squared gain, and the analytic signal keeps
    its positive half. Leaving out the empty top of that half decimates for free.
    """

    def __init__(
        self,
        n_samples: int,
        sfreq: float,
        bands: Sequence[tuple[float, float]],
        line_freqs: Sequence[float],
    ) -> None:
        steps = [
            2 ** int(np.log2(max(sfreq / max(3 * high, _MIN_RATE), 1)))
            for _, high in bands
        ]
        self._n_fft = max(steps) * fft.next_fast_len(-(-n_samples // max(steps)), True)
        freqs = fft.rfftfreq(self._n_fft, 1 / sfreq)
        self._filters = [
            (step, _gain(freqs[: self._n_fft // step], sfreq, band, line_freqs))
            for step, band in zip(steps, bands, strict=True)
        ]

    def window_means(self, data: np.ndarray, edges: np.ndarray) -> np.ndarray:
        """Average over trials; ``edges`` is samples, (2, n_trials, n_windows)."""
        spectrum = fft.rfft(data, self._n_fft)
        means = []
        for step, gain in self._filters:
            analytic = fft.ifft(spectrum[: len(gain)] * gain, self._n_fft // step)
            running = np.cumsum(analytic.real**2 + analytic.imag**2, dtype=float)
            start, stop = np.minimum(edges // step, len(running) - 1)
            means.append(((running[stop] - running[start]) / (stop - start)).mean(0))
        return np.array(means)


def _gain(
    freqs: np.ndarray,
    sfreq: float,
    band: tuple[float, float],
    line_freqs: Sequence[float],
) -> np.ndarray:
    gain = _two_pass_gain(freqs, sfreq, band, FILTER_ORDER)
    half = NOTCH_WIDTH / 2
    for line in line_freqs:
        # A harmonic just outside the band still passes its gentle skirts.
        for hum in np.arange(line, min(1.5 * band[1], sfreq / 2 - half), line):
            gain *= 1 - _two_pass_gain(freqs, sfreq, (hum - half, hum + half), 2)
    return gain.astype(np.float32)


def _two_pass_gain(
    freqs: np.ndarray, sfreq: float, band: tuple[float, float], order: int
) -> np.ndarray:
    """Return the squared gain of a digital Butterworth band-pass."""
    low, high = np.tan(np.pi * np.array(band) / sfreq)
    warped = np.tan(np.pi * np.maximum(freqs, 1e-3) / sfreq)
    detuning = (warped - low * high / warped) / (high - low)
    return 1 / (1 + np.minimum(detuning**2, 1e8) ** order)


class Spectrum:
    """Welch's estimate on a fixed grid of frequencies, whatever the sampling rate."""

    def __init__(self, freqs: np.ndarray, length: int, sfreq: float) -> None:
        self.length = length
        taper = signal.get_window("hann", length)[:, None]
        waves = taper * np.exp(2j * np.pi * np.arange(length)[:, None] * freqs / sfreq)
        waves -= taper * waves.sum(axis=0) / taper.sum()  # blind to an offset
        self._bank = np.hstack([waves.real, waves.imag]).astype(np.float32)

    def starts(self, edges: np.ndarray) -> np.ndarray:
        """Cover each (start, stop) with segments that overlap by about half."""
        spare = np.maximum(edges[1] - edges[0] - self.length, 0)
        n_segments = 1 + round(2 * spare.min() / self.length)
        places = np.linspace(edges[0], edges[0] + spare, n_segments)
        return places.astype(np.intp).ravel()

    def mean_power(self, data: np.ndarray, starts: np.ndarray) -> np.ndarray:
        """Return the power at each frequency, averaged over the segments."""
        segments = np.lib.stride_tricks.sliding_window_view(data, self.length)[starts]
        squares = ((segments @ self._bank) ** 2).mean(axis=0, dtype=float)
        return squares.reshape(2, -1).sum(axis=0)
