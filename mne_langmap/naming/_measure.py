"""One contact: spike masking, percent change, its interval and its sign flips."""

from typing import NamedTuple

import numpy as np

from ..stats import (
    bootstrap_counts,
    draw_signs,
    percentile_interval,
    permutation_p,
    sign_flip_scores,
)
from ..trials import MIN_TRIALS
from ._design import SPIKE_BAND, in_period
from ._spectra import Spectra, frequency_rows

N_BOOTSTRAP = 1000
SPIKE_SD = 2.0
MIN_COVERAGE = 0.5


class BandMeasure(NamedTuple):
    """One band of one contact. Estimates stack the change and its two bounds."""

    course: np.ndarray  # (3, n_bins)
    periods: np.ndarray  # (3, n_periods)
    score: np.ndarray  # (n_bins,)
    p: np.ndarray  # (n_bins,), uncorrected
    null_max: np.ndarray  # (n_permutations,)


class ContactMeasure(NamedTuple):
    """All bands of one contact."""

    bands: list[BandMeasure]
    spectrogram: np.ndarray  # (n_freqs, n_bins)
    masked_share: float


class ContactMeter:
    """Measures contacts with shared flips and resamples, whatever thread runs them."""

    def __init__(
        self, spectra: Spectra, *, mask_spikes: bool, n_permutations: int, seed: int
    ) -> None:
        self._spectra = spectra
        self._n_trials = n_trials = spectra.parameters["n_trials"]
        rng = np.random.default_rng(seed)
        self._signs = draw_signs(n_permutations, n_trials, rng)
        # The first resample is the data as they are.
        resamples = bootstrap_counts(N_BOOTSTRAP, n_trials, rng)
        self._counts = np.vstack([np.ones(n_trials, np.float32), resamples]).T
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
            bands = [
                self._measure_band(
                    spectrum[frequency_rows(spectra.freqs, *band[:2])].mean(axis=0),
                    spikes,
                )
                for band in spectra.design.bands.values()
            ]
            spectrogram = _spectrogram(spectrum, ~spikes, spectra.n_baseline)
        return ContactMeasure(bands, spectrogram, float(spikes.mean()))

    def _measure_band(self, amplitude: np.ndarray, spikes: np.ndarray) -> BandMeasure:
        split = self._spectra.n_baseline
        recorded = np.isfinite(amplitude)
        present = recorded & ~spikes
        amplitude = np.where(present, amplitude, 0)
        n_baseline = present[:, :split].sum(axis=1, dtype=np.float32)
        covered = recorded[:, :split].sum(axis=1) >= MIN_COVERAGE * split
        has_baseline = covered & (n_baseline > 0)
        baseline = amplitude[:, :split].sum(axis=1) / np.maximum(n_baseline, 1)
        present = present[:, split:] & has_baseline[:, None]
        tested = recorded[has_baseline, split:].sum(axis=0) >= MIN_TRIALS
        tested &= baseline.any()
        differences = (amplitude[:, split:] - baseline[:, None]) * (present & tested)

        # Dividing each trial by its own baseline would be biased upwards.
        counts = self._counts
        mean_baseline = (baseline * has_baseline) @ counts / (has_baseline @ counts)
        change = differences.T @ counts
        change /= present.T.astype(np.float32) @ counts
        change *= 100 / mean_baseline
        change[~tested] = np.nan

        score, null = sign_flip_scores(differences, self._signs)
        np.abs(null, out=null)
        p = np.where(tested, permutation_p(np.abs(score), null), np.nan)
        return BandMeasure(
            self._estimate(change),
            self._estimate(self._period_means(change, tested)),
            score,
            p,
            null.max(axis=1),
        )

    def _period_means(self, change: np.ndarray, tested: np.ndarray) -> np.ndarray:
        means = np.full((len(self._periods), change.shape[1]), np.nan)
        for row, inside in enumerate(self._periods):
            if (inside & tested).sum() >= max(1, MIN_COVERAGE * inside.sum()):
                means[row] = change[inside & tested].mean(axis=0)
        return means

    def _estimate(self, resampled: np.ndarray) -> np.ndarray:
        bounds = percentile_interval(resampled[:, 1:], self._n_trials)
        return np.array([resampled[:, 0], *bounds])


def _find_spikes(amplitude: np.ndarray) -> np.ndarray:
    """Mark the trials that stand out from the others at each bin."""
    recorded = np.isfinite(amplitude)
    n = recorded.sum(axis=0, dtype=np.float32)
    excess = amplitude - np.where(recorded, amplitude, 0).sum(axis=0) / n
    excess[~recorded] = 0
    return excess > SPIKE_SD * np.sqrt((excess**2).sum(axis=0) / (n - 1))


def _spectrogram(spectrum: np.ndarray, kept: np.ndarray, split: int) -> np.ndarray:
    """Return the percent change of the trials' mean at each frequency and bin."""
    weights = kept.astype(np.float32)
    means = np.einsum("ftb,tb->fb", spectrum, weights) / weights.sum(axis=0)
    if np.isnan(means).any():
        present = np.isfinite(spectrum) & kept
        means = np.where(present, spectrum, 0).sum(axis=1) / present.sum(axis=1)
    baseline = np.nansum(means[:, :split], 1) / np.isfinite(means[:, :split]).sum(1)
    return (100 * (means[:, split:] / baseline[:, None] - 1)).astype(np.float32)
