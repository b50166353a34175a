"""The change of power over time and frequency, left sensors against right."""

import mne
import numpy as np
import pandas as pd
from scipy import stats

from ..runtime import note, progress
from ..spectral import MorletBank
from ..stats import paired_t
from ._index import laterality_index
from ._sensor_pairs import Pairs

_FREQS = np.arange(1.0, 46.0)
_POWER_STEP = 0.05
N_CYCLES = 5


def compare_power(
    data: np.ndarray,
    times: np.ndarray,
    pairs: Pairs,
    baseline: tuple[float, float],
    info: mne.Info,
) -> pd.DataFrame:
    """Return each side's change of power, and the index of its decreases."""
    sfreq = 1 / (times[1] - times[0])
    centres = np.arange(0, len(times), max(1, round(_POWER_STEP * sfreq)))
    sigmas = N_CYCLES / (2 * np.pi * _FREQS)
    reach = MorletBank(_FREQS, sigmas, sfreq).reach[:, None]
    fits = (centres >= reach) & (centres + reach < len(times))
    fits &= (min(info["lowpass"], sfreq / 3) >= _FREQS)[:, None]
    # A wavelet near the baseline's end would already see the response.
    last = baseline[1] - 2 * sigmas[:, None]
    before = fits & (times[centres] >= baseline[0]) & (times[centres] <= last)
    rows = before.any(axis=1)
    change, t = np.full((2, 2, *fits.shape), np.nan)
    if rows.any():
        bank = MorletBank(_FREQS[rows], sigmas[rows], sfreq)
        power = _power_by_side(data, bank, centres, pairs)
        weights = before[rows] / before[rows].sum(axis=1, keepdims=True)
        rest = (power * weights).sum(axis=-1, keepdims=True)
        change[:, rows] = 100 * (power.mean(axis=0) / rest.mean(axis=0) - 1)
        # Power is skewed, which would make chance decreases too common.
        logs = np.log(power)
        t[:, rows] = paired_t(logs - (logs * weights).sum(axis=-1, keepdims=True))
    else:
        note("The baseline is too short for any wavelet, so power was not compared.")
    change[:, ~fits] = np.nan
    # The ratio of two changes that are both noise would take any value.
    clear = (t < stats.t.ppf(0.001, len(data) - 1)).any(axis=0)
    li = np.where(clear, laterality_index(*np.maximum(-change, 0)), np.nan)
    frequency, time = np.meshgrid(_FREQS, times[centres], indexing="ij")
    columns = ["frequency", "time", "left", "right", "li"]
    values = np.reshape([frequency, time, *change, li], (len(columns), -1))
    return pd.DataFrame(values.T, columns=columns)


def _power_by_side(
    data: np.ndarray, bank: MorletBank, centres: np.ndarray, pairs: Pairs
) -> np.ndarray:
    """Return the mean power over sensors, shape (n_trials, 2, n_freqs, n_centres)."""
    samples = data.shape[2] * np.arange(data.shape[1])[:, None] + centres
    sides = pairs.means.mean(axis=1)
    power = [
        sides @ bank.amplitude(trial.ravel(), samples) ** 2
        for trial in progress(data, "Wavelets")
    ]
    return np.array(power, float).swapaxes(1, 2)
