"""One contact: spike masking, percent change, its interval and its sign flips."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from ..stats import (
    bootstrap_counts,
    draw_signs,
    percentile_interval,
    permutation_p,
    sign_flip_scores,
)
from ..trials import MIN_TRIALS
from ._design import SPIKE_BAND, Band, event_slices, in_period
from ._spectra import Spectra, frequency_rows
from ._sustained import sustained_maxima, sustained_scores

N_BOOTSTRAP = 1000
SPIKE_SD = 2.0
MIN_COVERAGE = 0.5


class BandMeasure(NamedTuple):
    """One band of one contact. Estimates stack the change and its two bounds."""

    course: np.ndarray  # (3, n_bins)
    periods: np.ndarray  # (3, n_periods)
    p: np.ndarray  # (n_bins,), uncorrected
    sustained: np.ndarray  # (n_bins,), only for the family-wise test
    null_max: np.ndarray  # (n_permutations,), likewise


class ContactMeasure(NamedTuple):
    """All bands of one contact."""

    bands: list[BandMeasure]
    spectrogram: np.ndarray  # (n_freqs, n_bins)
    masked_share: float


class ContactMeter:
    """Measures contacts with shared flips and resamples, whatever thread runs them."""

    def __init__(
        self,
        spectra: Spectra,
        *,
        mask_spikes: bool,
        family_wise: bool,
        n_permutations: int,
        seed: int,
    ) -> None:
        self._spectra = spectra
        self._family_wise = family_wise
        self._columns = spectra.baseline, slice(-len(spectra.bins), None)
        self._windows = event_slices(spectra.bins)
        self._n_trials = n_trials = spectra.parameters["n_trials"]
        rng = np.random.default_rng(seed)
        self._signs = draw_signs(n_permutations, n_trials, rng)
        self._counts = bootstrap_counts(N_BOOTSTRAP, n_trials, rng).T
        periods = spectra.design.periods.values()
        self._periods = np.array([in_period(spectra.bins, p) for p in periods])
        self._spike_rows = frequency_rows(spectra.freqs, *SPIKE_BAND)
        self.masks_spikes = mask_spikes and len(spectra.freqs[self._spike_rows]) > 0

    def __call__(self, site: int) -> ContactMeasure:
        spectra = self._spectra
        spectrum = spectra.amplitude(site)
        # What has no data divides zero by zero, and is meant to come out as NaN.
        with np.errstate(divide="ignore", invalid="ignore"):
            spikes = np.zeros(spectrum.shape[1:], bool)
            if self.masks_spikes:
                spikes = _find_spikes(spectrum[self._spike_rows].mean(axis=0))
            spectrogram, baselines = _spectrogram(spectrum, ~spikes, *self._columns)
            bands = []
            for band in spectra.design.bands.values():
                rows = frequency_rows(spectra.freqs, *band[:2])
                # Unscaled, the 1/f slope would let a band's lower edge speak for it.
                amplitude = np.einsum("f,ftb->tb", 1 / baselines[rows], spectrum[rows])
                bands.append(self._measure_band(band, amplitude, spikes))
        return ContactMeasure(bands, spectrogram, float(spikes.mean()))

    def _measure_band(
        self, band: Band, amplitude: np.ndarray, spikes: np.ndarray
    ) -> BandMeasure:
        paired = _subtract_baseline(amplitude, spikes, *self._columns)
        change, influence = _percent_change(paired)
        score, null = sign_flip_scores(paired.differences, self._signs)
        sustained = null_max = np.empty(0)
        if self._family_wise:
            n_bins = band.min_bins(self._spectra.step)
            sustained = sustained_scores(band.sign * score, self._windows, n_bins)
            null_max = sustained_maxima(null, self._windows, n_bins)
        p = permutation_p(np.abs(score), np.abs(null, out=null))
        return BandMeasure(
            _with_t_interval(change, influence, (paired.weights > 0).sum(axis=0)),
            self._period_estimates(change, influence),
            np.where(np.isnan(change), np.nan, p),
            sustained,
            null_max,
        )

    def _period_estimates(
        self, change: np.ndarray, influence: np.ndarray
    ) -> np.ndarray:
        inside = self._periods & np.isfinite(change)
        n_bins = inside.sum(axis=1)
        covered = n_bins >= MIN_COVERAGE * self._periods.sum(axis=1)
        weights = np.where(covered[:, None], inside / n_bins[:, None], np.nan)
        weights = weights.astype(np.float32)
        means = weights @ np.nan_to_num(change)
        resampled = means[:, None] + weights @ influence.T @ self._counts
        return np.array([means, *percentile_interval(resampled, self._n_trials)], float)


class _Paired(NamedTuple):
    """Task bins against their own trial's baseline. What is missing is zero."""

    differences: np.ndarray  # (n_trials, n_bins), already weighted
    weights: np.ndarray  # (n_trials, n_bins)
    baseline: np.ndarray  # (n_trials,)
    baseline_weights: np.ndarray  # (n_trials,)


def _subtract_baseline(
    amplitude: np.ndarray, spikes: np.ndarray, rest: slice, task: slice
) -> _Paired:
    recorded = np.isfinite(amplitude)
    present = recorded & ~spikes
    amplitude = np.where(present, amplitude, 0)
    n_bins = present[:, rest].sum(axis=1, dtype=np.float32)
    baseline = amplitude[:, rest].sum(axis=1) / np.maximum(n_bins, 1)
    width = int(rest.stop - rest.start)
    covered = recorded[:, rest].sum(axis=1) >= MIN_COVERAGE * width
    # A trial counts by the unmasked share of its baseline. At full weight, what is left
    # around a masked spike would raise the baseline, and so feign a fall.
    shares = covered * n_bins / width
    enough_trials = recorded[shares > 0, task].sum(axis=0) >= MIN_TRIALS
    weights = shares[:, None] * (present[:, task] & enough_trials)
    differences = weights * (amplitude[:, task] - baseline[:, None])
    return _Paired(differences, weights, baseline, shares)


def _percent_change(paired: _Paired) -> tuple[np.ndarray, np.ndarray]:
    """Return each bin's change, and how far one more copy of a trial would move it."""
    differences, weights, baseline, shares = paired
    # Dividing each trial by its own baseline would be biased upwards.
    level = shares @ baseline / shares.sum()
    total = weights.sum(axis=0)
    mean = differences.sum(axis=0) / total
    through_level = np.outer((baseline / level - 1) * shares / shares.sum(), mean)
    influence = 100 / level * ((differences - mean * weights) / total - through_level)
    return 100 * mean / level, np.where(np.isfinite(influence), influence, 0)


def _with_t_interval(
    change: np.ndarray, influence: np.ndarray, n: np.ndarray
) -> np.ndarray:
    error = np.sqrt(np.einsum("tb,tb->b", influence, influence) * n / (n - 1))
    sizes, where = np.unique(n, return_inverse=True)
    margin = error * stdtrit(sizes - 1, 0.975)[where]
    return np.array([change, change - margin, change + margin], np.float32)


def _find_spikes(amplitude: np.ndarray) -> np.ndarray:
    """Mark the trials that stand out from the others at each bin."""
    recorded = np.isfinite(amplitude)
    n = recorded.sum(axis=0, dtype=np.float32)
    excess = amplitude - np.where(recorded, amplitude, 0).sum(axis=0) / n
    excess[~recorded] = 0
    return excess > SPIKE_SD * np.sqrt((excess**2).sum(axis=0) / (n - 1))


def _spectrogram(
    spectrum: np.ndarray, kept: np.ndarray, rest: slice, task: slice
) -> tuple[np.ndarray, np.ndarray]:
    """Return the trials' mean change by frequency and bin, and their mean baselines."""
    weights = kept.astype(np.float32)
    means = np.einsum("ftb,tb->fb", spectrum, weights) / weights.sum(axis=0)
    if np.isnan(means).any():
        present = np.isfinite(spectrum) & kept
        means = np.where(present, spectrum, 0).sum(axis=1) / present.sum(axis=1)
    baseline = np.nansum(means[:, rest], 1) / np.isfinite(means[:, rest]).sum(1)
    baseline = baseline.astype(np.float32)
    return 100 * (means[:, task].astype(np.float32) / baseline[:, None] - 1), baseline
