"""Spectra of stretches of equal length, and the removal of lines from them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

_RAMP = 0.15
# A line this far outside the kept frequencies still leaks into them.
_GUARD = 15.0
_N_FLATTENING_BANDS = 8


@dataclass(frozen=True)
class Stretch:
    """A length of signal, and the range of its spectrum that is kept."""

    n_samples: int
    sfreq: float
    fmin: float
    fmax: float

    @property
    def duration(self) -> float:
        """The length in seconds."""
        return self.n_samples / self.sfreq

    @cached_property
    def bins(self) -> np.ndarray:
        """The numbers of the Fourier bins that are kept."""
        first = max(int(np.ceil(self.fmin * self.duration)), 1)
        return np.arange(first, int(self.fmax * self.duration) + 1)

    @property
    def freqs(self) -> np.ndarray:
        """The frequencies of the kept bins."""
        return self.bins / self.duration

    def within(self, low: float, high: float) -> slice:
        """Return the kept bins that lie in a band."""
        freqs = self.freqs
        return slice(np.searchsorted(freqs, low), np.searchsorted(freqs, high, "right"))

    def taper(self, n_points: int) -> np.ndarray:
        """Return a window that is flat but for short ramps, on any grid."""
        times = np.arange(n_points) * self.duration / n_points
        ramp = np.minimum(np.minimum(times, self.duration - times) / _RAMP, 1)
        return np.sin(np.pi / 2 * ramp) ** 2

    def spectra(self, signals: np.ndarray, starts: np.ndarray) -> np.ndarray:
        """Return spectra of shape (n_channels, n_stretches, n_bins)."""
        pieces = np.stack(
            [signals[:, start : start + self.n_samples] for start in starts], axis=1
        )
        pieces -= pieces.mean(axis=-1, keepdims=True)
        pieces *= self.taper(self.n_samples).astype(np.float32)
        return fft.rfft(pieces)[..., self.bins[0] : self.bins[-1] + 1].copy()

    def reaches(self, freqs: np.ndarray) -> np.ndarray:
        """Tell which lines would show in the kept bins."""
        return (freqs > self.fmin - _GUARD) & (freqs < self.fmax + _GUARD)

    def line_spectra(self, freqs: np.ndarray, degree: int = 0) -> np.ndarray:
        """Return the spectra of sinusoids whose amplitudes are polynomials in time.

        They are built on a grid just fine enough for the kept bins, so the cost does
        not grow with the sampling rate.
        """
        pad = int(2 * _GUARD * self.duration)
        n_points = fft.next_fast_len(len(self.bins) + 2 * pad)
        phase = np.arange(n_points) / n_points
        cycles = freqs * self.duration - (self.bins[0] - pad)
        shapes = np.polynomial.legendre.legvander(2 * phase - 1, degree).T
        shapes = shapes * self.taper(n_points)
        waves = np.exp(2j * np.pi * np.outer(cycles, phase))[:, None] * shapes
        return fft.fft(waves.reshape(-1, n_points))[:, pad : pad + len(self.bins)]


def tile(n_samples: int, length: int) -> tuple[np.ndarray, float]:
    """Cover a period with stretches; return their starts and their worth.

    The worth is the share of independent data, which is below 1 where they overlap.
    """
    n_stretches = int(np.ceil(n_samples / length - 0.25))
    starts = np.linspace(0, n_samples - length, max(n_stretches, 1)).astype(int)
    uses = np.bincount((starts[:, None] + np.arange(length)).ravel())
    return starts, float(uses.sum() / (uses**2).sum())


def orthonormal(rows: np.ndarray) -> np.ndarray:
    """Return an orthonormal basis of the rows, which may nearly coincide."""
    if not len(rows):
        return rows.astype(np.complex64)
    strengths, mixes = np.linalg.eigh(rows @ rows.conj().T)
    kept = strengths > 1e-10 * strengths[-1]
    mixes = mixes[:, kept] / np.sqrt(strengths[kept])
    return (mixes.conj().T @ rows).astype(np.complex64)


def regress_out(spectra: np.ndarray, basis: np.ndarray) -> np.ndarray:
    """Return what least squares on an orthonormal basis leaves."""
    flat = spectra.reshape(-1, spectra.shape[-1])
    return (flat - (flat @ basis.conj().T) @ basis).reshape(spectra.shape)


def power(spectra: np.ndarray) -> np.ndarray:
    """Return the squared magnitude."""
    return spectra.real**2 + spectra.imag**2


def smooth_spectrum(freqs: np.ndarray, powers: np.ndarray) -> np.ndarray:
    """Fit each row with a parabola on logarithmic axes.

    Dividing by this curve flattens a spectrum. Dividing by the baseline's own bins
    would favour the baseline, whose noise they share.
    """
    groups = np.array_split(np.arange(len(freqs)), min(_N_FLATTENING_BANDS, len(freqs)))
    levels = np.stack([powers[:, group].mean(axis=1) for group in groups], axis=1)
    axis = np.log(freqs / freqs.mean())
    centres = np.array([axis[group].mean() for group in groups])
    fit = np.vander(axis, 3) @ np.linalg.pinv(np.vander(centres, 3))
    return np.exp(np.log(np.maximum(levels, 1e-35)) @ fit.T.astype(np.float32))
