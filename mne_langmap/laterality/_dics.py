"""DICS with a common filter, applied to each trial's Fourier coefficients."""

import numpy as np
from scipy.signal.windows import dpss

ORIENTATIONS = ("max-power", "lambda1", None)

# Far below any sensor's noise, and above the rounding of data stored as float32.
_RANK_TOLERANCE = 1e-9
_BLOCK_VALUES = 5_000_000


def make_kernels(n_samples: int, sfreq: float, band: tuple[float, float]) -> np.ndarray:
    """Return what demeans, tapers and transforms a window: (n_samples, 2 * n_tapers).

    The columns are the real parts and then the imaginary ones. The number of tapers
    and the scale are FieldTrip's.
    """
    half_bandwidth = n_samples / sfreq * (band[1] - band[0]) / 2
    n_tapers = int(2 * half_bandwidth + 0.5) - 1
    if n_tapers < 1:
        raise ValueError(
            f"Windows of {n_samples / sfreq:g} s are too short for a band of "
            f"{band[1] - band[0]:g} Hz. Lengthen them, or widen the band."
        )
    phase = np.pi * (band[0] + band[1]) * np.arange(n_samples) / sfreq
    tapers = dpss(n_samples, half_bandwidth, n_tapers)
    kernels = np.vstack([tapers * np.cos(phase), -tapers * np.sin(phase)]).T
    return (kernels - kernels.mean(axis=0)) * np.sqrt(2 / n_samples / n_tapers)


def compute_source_power(
    coefficients: np.ndarray,
    gain: np.ndarray,
    scale: np.ndarray,
    *,
    reg: float,
    pick_ori: str | None,
) -> tuple[np.ndarray, int]:
    """Return the power, shape (n_trials, n_windows, n_sources), and the data's rank.

    ``coefficients`` is (n_trials, n_sensors, n_windows, 2 * n_tapers), and ``gain`` is
    (n_sensors, n_sources, n_orientations). Dividing by ``scale`` makes sensor types
    comparable.
    """
    n_trials, n_sensors, n_windows, n_parts = coefficients.shape
    samples = np.moveaxis(coefficients, 1, 0).reshape(n_sensors, -1) / scale[:, None]
    # Real and imaginary parts as samples give the real part of the cross-spectrum.
    spectrum, basis = np.linalg.eigh(samples @ samples.T / (n_trials * n_windows))
    kept = spectrum > _RANK_TOLERANCE * spectrum[-1]
    loaded = spectrum[kept] + reg * spectrum.mean()
    # What projectors, ICA or Maxwell filtering took from the data must also leave the
    # lead fields, so all is done within the space that the data span.
    samples = (basis[:, kept].T @ samples).astype(np.float32)
    projector = basis[:, kept].T / scale

    power = np.empty((gain.shape[1], n_trials, n_windows))
    step = max(1, _BLOCK_VALUES // samples.shape[1])
    for start in range(0, len(power), step):
        block = slice(start, start + step)
        fields = np.tensordot(gain[:, block], projector, (0, 1))
        filters = _make_filters(fields, loaded, both=pick_ori != "max-power")
        unit = np.abs(filters).max() or 1.0  # keeps squares within float32's range
        flat = (filters / unit).reshape(-1, len(samples)).astype(np.float32)
        passed = (flat @ samples).reshape(*filters.shape[:2], -1, n_parts)
        combined = _combine(passed, pick_ori).astype(float) * unit**2
        power[block] = combined.reshape(-1, n_trials, n_windows)
    return np.moveaxis(power, 0, -1), int(kept.sum())


def _make_filters(fields: np.ndarray, loaded: np.ndarray, *, both: bool) -> np.ndarray:
    """Return unit-gain filters for lead fields (n_sources, n_orientations, rank).

    They come in order of power: the first only, or ``both`` that MEG can see.
    """
    # A radial dipole is all but silent, and inverting its field would amplify noise.
    axes = np.linalg.eigh(fields @ fields.mT)[1][..., -2:]
    fields = axes.mT @ fields
    weighted = fields / loaded
    gains, axes = np.linalg.eigh(weighted @ fields.mT)
    silent = gains <= 1e-12 * gains[:, -1:]
    filters = axes.mT @ weighted / np.where(silent, np.inf, gains)[..., None]
    return filters if both else filters[:, :1]


def _combine(passed: np.ndarray, pick_ori: str | None) -> np.ndarray:
    """Turn coefficients (n_sources, n_orientations, n, 2 * n_tapers) into power."""
    power = np.einsum("sonk,sonk->osn", passed, passed)
    if pick_ori != "lambda1" or len(power) == 1:
        return power.sum(axis=0)
    real, imaginary = np.split(passed, 2, axis=-1)
    first, second = np.moveaxis(real + 1j * imaginary, 1, 0)
    cross = np.abs((first * second.conj()).sum(axis=-1))
    return power.mean(axis=0) + np.hypot((power[0] - power[1]) / 2, cross)
