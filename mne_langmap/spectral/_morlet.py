"""Morlet amplitude at chosen samples only, as matrix products."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

_CUT_SIGMAS = 3.0
_CACHE_VALUES = 100_000


class MorletBank:
    """Zero-mean Morlet wavelets of unit energy, cut at three standard deviations.

    ``freqs`` rise, and ``sigmas`` (s) do not. ``reach`` is each wavelet's half-length
    in samples.
    """

    def __init__(self, freqs: np.ndarray, sigmas: np.ndarray, sfreq: float) -> None:
        self.reach = np.floor(_CUT_SIGMAS * sigmas * sfreq + 1e-9).astype(int)
        longest = self.reach.max()
        lags = np.arange(-longest, longest + 1)
        envelopes = np.exp(-0.5 * (lags / sfreq / sigmas[:, None]) ** 2)
        envelopes *= np.abs(lags) <= self.reach[:, None]
        carriers = np.exp(2j * np.pi * freqs[:, None] * lags / sfreq)
        carriers -= np.average(carriers, 1, envelopes, keepdims=True)
        wavelets = envelopes * carriers
        wavelets /= np.linalg.norm(wavelets, axis=1, keepdims=True)

        # Wavelets within an octave of length share a product, so few zeros are summed.
        octaves = np.ceil(np.log2(self.reach / self.reach.min()))
        self._groups = []
        for octave in np.unique(octaves):
            members = np.flatnonzero(octaves == octave)
            rows, reach = slice(members[0], members[-1] + 1), self.reach[members[0]]
            taps = slice(longest - reach, longest + reach + 1)
            parts = [wavelets[rows, taps].real, wavelets[rows, taps].imag]
            self._groups.append((rows, taps, np.vstack(parts).astype(np.float32)))

    def amplitude(self, signal: np.ndarray, samples: np.ndarray) -> np.ndarray:
        """Return the amplitude of a 1-D signal, shape (n_freqs, *samples.shape).

        Where a wavelet reaches past the signal's ends, the value means nothing.
        """
        longest = self.reach.max()
        # A large offset would cost float32 its precision.
        padded = np.pad(signal - signal[0], longest).astype(np.float32, copy=False)
        windows = sliding_window_view(padded, 2 * longest + 1)
        centres = samples.ravel().clip(0, len(signal) - 1)
        power = np.empty((len(self.reach), len(centres)), np.float32)
        step = max(256, _CACHE_VALUES // windows.shape[1])
        for start in range(0, len(centres), step):
            block = slice(start, start + step)
            gathered = windows[centres[block]]
            for rows, taps, kernels in self._groups:
                parts = kernels @ gathered[:, taps].T
                parts *= parts
                half = len(parts) // 2
                np.add(parts[:half], parts[half:], out=power[rows, block])
        return np.sqrt(power, out=power).reshape(-1, *samples.shape)
