"""The default method: regress out the train's harmonics, then compare power."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from ._measurement import Measurement, UnmappableTrain
from ._spectra import Stretch, orthonormal, power, regress_out, smooth_spectrum, tile

MAX_STRETCH = 4.0
#: How much a band's power may differ between two quiet periods, as an SD in dB.
DRIFT_DB = 0.5

# Pulses are told from steady activity by the breadth of their spectrum.
_WIDE_BAND = (30.0, 250.0)
_BLOCK = 0.25
_MIN_BLOCKS = 3
_MAX_ALIAS_FOLDS = 6
_MAX_SHARE_REMOVED = 0.5
# Chance exceeds this ratio in 1 to 2% of channels.
_LOCKING_RATIO = 5.0


@dataclass(frozen=True)
class Lines:
    """What is periodic in a train: its pulses, if any were seen, and the mains."""

    rate: float | None
    mains: tuple[float, ...]


def measure_harmonic(
    period: np.ndarray,
    baseline: np.ndarray,
    sfreq: float,
    band: tuple[float, float],
    lines: Lines,
    lowpass: float,
) -> Measurement:
    """Compare a period with its baseline, each of shape (n_channels, n_samples)."""
    length = min(period.shape[1], baseline.shape[1], round(MAX_STRETCH * sfreq))
    top = max(band[1], min(_WIDE_BAND[1], lowpass))
    stretch = Stretch(length, sfreq, min(band[0], _WIDE_BAND[0]), top)
    starts, worth = tile(period.shape[1], length)
    quiet_starts, quiet_worth = tile(baseline.shape[1], length)
    recorded = stretch.spectra(period, starts)
    quiet = stretch.spectra(baseline, quiet_starts)

    basis = _artefact_basis(stretch, lines, recorded, quiet)
    inside = stretch.within(*band)
    lost = float(power(basis[:, inside]).sum()) / (inside.stop - inside.start)
    _check_band_survives(stretch, lost, band)
    cleaned, quiet = regress_out(recorded, basis), regress_out(quiet, basis)

    quiet_power = power(quiet).mean(axis=1)
    level = smooth_spectrum(stretch.freqs[inside], quiet_power[:, inside])
    gain = level[:, None] ** -0.5
    during = _block_levels(cleaned[..., inside] * gain, stretch, band)
    before = _block_levels(quiet[..., inside] * gain, stretch, band)
    change, error, dof = _compare_blocks(during, before, worth, quiet_worth)

    # The regression takes a share of the brain's power too, which is no artefact.
    left = power(cleaned[..., inside] * gain).mean(axis=(1, 2)) / (1 - lost)
    removed = power(recorded[..., inside] * gain).mean(axis=(1, 2)) - left
    suspect = removed > left * (1 - 10 ** (-change / 10))
    residue = np.zeros(len(change), bool)
    if lines.rate and (rows := np.flatnonzero(suspect & (change > error))).size:
        residue[rows] = _locked_to_pulses(
            cleaned[rows, 0], quiet_power[rows], stretch, lines.rate
        )
    artefact = 10 * np.log10(np.maximum(removed, 0) * (1 - lost) + 1)
    spectra = (recorded[:, 0], cleaned[:, 0], quiet_power)
    return Measurement(change, error, dof, artefact, residue, stretch, *spectra)


def _artefact_basis(
    stretch: Stretch, lines: Lines, recorded: np.ndarray, quiet: np.ndarray
) -> np.ndarray:
    """Span the harmonics, with slow changes of amplitude, and their visible aliases.

    Half-harmonics are always there, so a wrong idea of the polarity does no harm.
    """
    sfreq = stretch.sfreq
    spacings = [*lines.mains, *([lines.rate / 2] if lines.rate else [])]
    direct = np.unique(np.concatenate([np.arange(0, sfreq / 2, s) for s in spacings]))
    degree = int(np.ceil(0.75 * stretch.duration))
    rows = stretch.line_spectra(direct[stretch.reaches(direct)], degree)
    if not lines.rate:
        return orthonormal(rows)

    loudness = power(recorded).mean(axis=(1, 2)) / power(quiet).mean(axis=(1, 2))
    loudest = recorded[np.argsort(loudness)[-3:], 0]
    above = np.arange(0, _MAX_ALIAS_FOLDS * sfreq, lines.rate / 2)
    folded = above[above >= sfreq / 2] % sfreq
    aliases = np.concatenate([folded, sfreq - folded])
    candidates = stretch.line_spectra(aliases[stretch.reaches(aliases)])
    size = np.linalg.norm(candidates, axis=1)
    # Strong aliases hide weak ones, so they are taken in rounds.
    for _ in range(3):
        basis = orthonormal(rows)
        rest = regress_out(loudest, basis)
        rest /= np.sqrt(smooth_spectrum(stretch.freqs, power(rest)))
        heights = power(rest @ candidates.conj().T).mean(axis=0) / size.max() ** 2
        visible = heights > 4
        if not visible.any():
            return basis
        rows = np.vstack([rows, candidates[visible]])
        candidates = candidates[~visible]
    return orthonormal(rows)


def _check_band_survives(
    stretch: Stretch, lost: float, band: tuple[float, float]
) -> None:
    if _count_blocks(stretch, band) < _MIN_BLOCKS:
        raise UnmappableTrain(
            f"too short for a band {band[1] - band[0]:g} Hz wide: "
            f"{stretch.duration:.1f} s can be used"
        )
    if lost > _MAX_SHARE_REMOVED:
        raise UnmappableTrain("the artefact's harmonics fill over half of the band")


def _count_blocks(stretch: Stretch, band: tuple[float, float]) -> int:
    """Blocks are long enough to be nearly independent, however narrow the band."""
    return int(stretch.duration / max(_BLOCK, 3 / (band[1] - band[0])))


def _block_levels(
    spectra: np.ndarray, stretch: Stretch, band: tuple[float, float]
) -> np.ndarray:
    """Return the band's power in dB, shape (n_channels, n_stretches, n_blocks)."""
    n_blocks = _count_blocks(stretch, band)
    n_points = n_blocks * fft.next_fast_len(-(-spectra.shape[-1] // n_blocks))
    envelope = power(fft.ifft(spectra, n_points))
    blocks = envelope.reshape(*spectra.shape[:2], n_blocks, -1).mean(axis=-1)
    tapered = (stretch.taper(n_points) ** 2).reshape(n_blocks, -1).mean(axis=-1)
    return 10 * np.log10(np.maximum(blocks / tapered, 1e-30))


def _compare_blocks(
    during: np.ndarray, before: np.ndarray, worth: float, quiet_worth: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the difference of means, its standard error and degrees of freedom.

    Blocks count for less where neighbours are alike. Drift too slow to show within
    either period is allowed for by a fixed variance.
    """
    means = [blocks.mean(axis=(1, 2), keepdims=True) for blocks in (during, before)]
    spread = np.concatenate([during - means[0], before - means[1]], axis=1)
    n_during, n_before = during[0].size * worth, before[0].size * quiet_worth
    variance = (spread**2).sum(axis=(1, 2)) / (spread[0].size - 2)
    lagged = (spread[..., 1:] * spread[..., :-1]).mean(axis=(1, 2))
    alike = np.clip(lagged / np.maximum(variance, 1e-12), 0, 0.8)
    inflation = (1 + alike) / (1 - alike)
    sampling = np.maximum(variance, 1e-12) * inflation * (1 / n_during + 1 / n_before)
    total = sampling + DRIFT_DB**2
    # Satterthwaite's rule, in which the fixed part adds no uncertainty.
    dof = (n_during + n_before - 2) / inflation * (total / sampling) ** 2
    return (means[0] - means[1]).ravel(), np.sqrt(total), dof


def _locked_to_pulses(
    cleaned: np.ndarray, quiet_power: np.ndarray, stretch: Stretch, rate: float
) -> np.ndarray:
    """Tell whose remaining power still comes in time with the pulses.

    Whatever defeats the regression (jitter, a jump in current, saturation) leaves
    its trace at the pulses, so the power's own spectrum has a peak at their rate.
    """
    wide = stretch.within(_WIDE_BAND[0], np.inf)
    level = smooth_spectrum(stretch.freqs[wide], quiet_power[:, wide])
    n_points = fft.next_fast_len(2 * level.shape[1])
    envelope = power(fft.ifft(cleaned[:, wide] / np.sqrt(level), n_points))
    offsets = np.arange(2, 21) / stretch.duration
    offsets = offsets[offsets < 0.6 * rate]
    freqs = rate + np.concatenate([[0], offsets, -offsets])
    times = np.arange(n_points) * stretch.duration / n_points
    envelope -= envelope.mean(axis=1, keepdims=True) * stretch.taper(n_points) ** 2
    peaks = power(envelope @ np.exp(-2j * np.pi * np.outer(times, freqs)))
    return peaks[:, 0] > _LOCKING_RATIO * peaks[:, 1:].mean(axis=1)
