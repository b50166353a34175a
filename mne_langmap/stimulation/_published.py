"""The method of Perrone-Bertolotti et al. (2020), tested channel by channel."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..stats import ratio
from ._measurement import Measurement, UnmappableTrain
from ._spectra import Stretch, power

_STEP = 0.1
_MAX_Z = 10.0
_MAX_SHARE_OF_CHANNELS = 0.05
_MAINS_HARMONIC = (148.0, 152.0)


def measure_published(
    period: np.ndarray, baseline: np.ndarray, sfreq: float, band: tuple[float, float]
) -> Measurement:
    """Mask outlying time-frequency elements, and t-test the overlapping windows."""
    freqs = np.arange(np.ceil(band[0]), np.floor(band[1]) + 1)
    freqs = freqs[(freqs < _MAINS_HARMONIC[0]) | (freqs > _MAINS_HARMONIC[1])]
    if not len(freqs):
        raise UnmappableTrain("the band holds none of the method's frequencies")
    during, before = (_window_power(x, sfreq, freqs) for x in (period, baseline))
    limit = before.mean(axis=1) + _MAX_Z * before.std(axis=1, ddof=1)
    levels = [_masked_level(x, limit[:, None]) for x in (during, before)]

    counts = np.array([np.isfinite(x).sum(axis=1) for x in levels], float)
    counts[counts < 2] = np.nan
    means = np.array([np.nansum(x, axis=1) for x in levels]) / counts
    squares = sum(
        np.nansum((x - mean[:, None]) ** 2, axis=1)
        for x, mean in zip(levels, means, strict=True)
    )
    dof = counts.sum(axis=0) - 2
    error = np.sqrt(squares / dof * (1 / counts).sum(axis=0))

    stretch = Stretch(min(period.shape[1], baseline.shape[1]), sfreq, *band)
    recorded, quiet = (
        stretch.spectra(x, np.zeros(1, int))[:, 0] for x in (period, baseline)
    )
    artefact = np.full(len(dof), np.nan)
    spectra = (recorded, None, power(quiet))
    change = means[0] - means[1]
    return Measurement(change, error, dof, artefact, np.isnan(dof), stretch, *spectra)


def _window_power(signals: np.ndarray, sfreq: float, freqs: np.ndarray) -> np.ndarray:
    """Return power in 1 s Hann windows, shape (n_channels, n_windows, n_freqs)."""
    length = round(sfreq)
    starts = np.arange(0, signals.shape[1] - length + 1, _STEP * sfreq).astype(int)
    waves = np.exp(-2j * np.pi * np.outer(np.arange(length) / sfreq, freqs))
    kernel = (waves * np.hanning(length)[:, None]).astype(np.complex64).view(np.float32)
    centred = signals - signals.mean(axis=1, keepdims=True)
    windows = sliding_window_view(centred, length, axis=1)
    parts = np.stack([windows[:, start] @ kernel for start in starts], axis=1)
    return power(parts.view(np.complex64)).astype(float)


def _masked_level(powers: np.ndarray, limit: np.ndarray) -> np.ndarray:
    outlying = powers > limit
    kept = ~(outlying | (outlying.mean(axis=0) >= _MAX_SHARE_OF_CHANNELS))
    mean = ratio((powers * kept).sum(axis=-1), kept.sum(axis=-1))
    return 10 * np.log10(np.maximum(mean, 1e-35))
