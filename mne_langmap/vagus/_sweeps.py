"""Reduce sweeps to what the measurement needs: an average, and draws of its noise."""

from collections import Counter
from dataclasses import dataclass

import mne
import numpy as np
import pandas as pd
from scipy.ndimage import median_filter
from scipy.signal import detrend

from ..runtime import count, note, warn
from ..stats import bootstrap_counts
from ._components import Window
from ._epochs import CLIPPED_COLUMN, ERROR_COLUMN, SIZE_COLUMN
from ._hidden import last_clipped
from ._leads import Leads

MIN_SWEEPS = 20
_MAX_BLOCKS = 500
_BEFORE = 0.01  # s before the pulse that are used
_AFTER = 1.375  # the part used ends this many times later than the last window
_CLIPPED_SHARE = 0.2


@dataclass(frozen=True)
class Average:
    """The mean sweep of each lead; leads are the first axis of every array."""

    times: np.ndarray
    mean: np.ndarray
    #: Errors that the mean might have, shape (n_leads, n_resamples, n_times).
    noise: np.ndarray
    #: Until when each lead is clipped, in s; negative if it is not.
    clipped: np.ndarray
    n_sweeps: int
    #: The means of the odd and of the even sweeps; None for an Evoked.
    halves: np.ndarray | None = None
    onset_error: float = 0.0


def average_sweeps(
    inst: mne.BaseEpochs | mne.Evoked,
    leads: Leads,
    windows: list[Window],
    n_resamples: int,
    rng: np.random.Generator,
) -> Average:
    """Average loaded sweeps and bootstrap them, or judge an average's noise."""
    span = _used_span(inst.times, windows)
    times = inst.times[span]
    if isinstance(inst, mne.Evoked):
        recorded = inst.data[leads.picks, span]
        if not np.isfinite(recorded).all():
            raise ValueError(
                "The average holds NaN. Drop those sweeps and average again."
            )
        mean = _centre(leads.derive(recorded), times)
        noise = _quiet_noise(mean, times, windows, n_resamples, rng)
        clipped = _clipping(recorded[:, np.newaxis], leads, times)
        return Average(times, mean, noise, clipped, int(inst.nave))

    data = inst.get_data(copy=False, verbose="warning")[..., span]
    sums, sizes = _block_sums(data, leads, times)
    mean = sums.sum(axis=1) / sizes.sum()
    counts = bootstrap_counts(n_resamples, len(sizes), rng)
    deviations = (sums - sizes[:, np.newaxis] * mean[:, np.newaxis]).astype(np.float32)
    noise = counts @ deviations / (counts @ sizes)[:, np.newaxis]
    halves = np.stack([sums[:, i::2].sum(1) / sizes[i::2].sum() for i in (0, 1)], 1)
    some = data[:: len(data) // 200 + 1, leads.picks].swapaxes(0, 1)
    clipped = _clipping(some, leads, times)
    metadata = pd.DataFrame() if inst.metadata is None else inst.metadata
    for lead, name in enumerate(leads.names):
        if (column := CLIPPED_COLUMN.format(lead=name)) in metadata:
            clipped[lead] = metadata[column].quantile(1 - _CLIPPED_SHARE)
    _warn_if_mixed(metadata)
    error = metadata[ERROR_COLUMN].max() if ERROR_COLUMN in metadata else 0.0
    return Average(times, mean, noise, clipped, int(sizes.sum()), halves, error)


def count_dropped(inst: mne.BaseEpochs | mne.Evoked) -> dict[str, int]:
    """Count the sweeps that were left out, by reason."""
    log = getattr(inst, "drop_log", ())
    return dict(Counter(str(why[0]) for why in log if why and why[0] != "IGNORED"))


def _used_span(times: np.ndarray, windows: list[Window]) -> slice:
    first, last = windows[0].tmin, max(window.tmax for window in windows)
    step = times[1] - times[0] if len(times) > 1 else 0
    if times[0] > first or times[-1] < last - step:
        raise ValueError(
            f"The sweeps run from {times[0] * 1e3:g} to {times[-1] * 1e3:g} ms, and "
            f"the windows from {first * 1e3:g} to {last * 1e3:g} ms. Cut longer "
            "sweeps, or pass components that fit."
        )
    end = max(last * _AFTER, 0.022)
    return slice(*np.searchsorted(times, [-_BEFORE - step / 2, end + step / 2]))


def _centre(data: np.ndarray, times: np.ndarray) -> np.ndarray:
    """Subtract the level just before the pulse, or failing that the median."""
    before = (times > -0.004) & (times < -0.001)
    if before.any():
        return data - data[..., before].mean(axis=-1, keepdims=True)
    return data - np.median(data, axis=-1, keepdims=True)


def _block_sums(
    data: np.ndarray, leads: Leads, times: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Sum the sweeps in blocks, which bounds the bootstrap's cost.

    Even blocks hold the first, third, ... sweep of a stretch, and odd blocks the rest.
    """
    stretch = 2 * -(-len(data) // _MAX_BLOCKS)
    sums, sizes = [], []
    for start in range(0, len(data), stretch):
        for parity in (0, 1):
            block = data[start + parity : start + stretch : 2, leads.picks]
            total = block.sum(axis=0)
            if not np.isfinite(total).all():
                block = block[np.isfinite(block).all(axis=(1, 2))]
                total = block.sum(axis=0)
            sums.append(total)
            sizes.append(len(block))
    if lost := len(data) - sum(sizes):
        note(f"{count(lost, 'sweep')} with missing samples could not be used.")
    if sum(sizes) < MIN_SWEEPS or not sum(sizes[::2]) * sum(sizes[1::2]):
        raise ValueError(
            f"Only {count(sum(sizes), 'sweep')} can be used, and telling a peak from "
            f"noise takes at least {MIN_SWEEPS}. Record more pulses."
        )
    weights = np.array(sizes)
    derived = leads.derive(np.stack(sums, axis=1))
    if times[0] < -0.001:
        return _centre(derived, times), weights
    # One sweep's median is mostly noise, so the level is taken from the average.
    derived -= derived.mean(axis=-1, keepdims=True)
    level = np.median(derived.sum(axis=1), axis=-1) / weights.sum()
    return derived - np.outer(level, weights)[..., np.newaxis], weights


def _quiet_noise(
    mean: np.ndarray,
    times: np.ndarray,
    windows: list[Window],
    n_resamples: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """Draw noise with the spectrum of an average's quiet stretch."""
    before = times < -0.0015
    if before.any() and np.ptp(times[before]) >= 0.003:
        quiet, where = mean[:, before], "before the pulse"
    else:
        quiet, where = mean[:, -max(len(times) // 5, 8) :], "in its last fifth"
    note(
        "An average has no sweeps to resample, so latencies have no intervals and the "
        f"noise was judged {where}. Pass Epochs for a firmer answer."
    )
    quiet = detrend(quiet)
    n_quiet, n_times = quiet.shape[-1], len(times)
    power = np.abs(np.fft.rfft(quiet, 2 * n_times)) ** 2 / n_quiet
    # A short stretch hides slow noise, so the spectrum is made to fall throughout.
    # That also errs upwards, as so rough an estimate should.
    width = 8 * n_times // n_quiet
    power = np.array(
        [np.convolve(row, np.ones(width) / width, "same") for row in power]
    )
    power = np.maximum.accumulate(power[:, ::-1], axis=-1)[:, ::-1]
    white = np.fft.rfft(rng.standard_normal((n_resamples, 2 * n_times)))
    gain = np.sqrt((1 + 8 / n_quiet**0.5) * power)  # fewer samples, more caution
    return np.array([np.fft.irfft(white * row)[:, :n_times] for row in gain])


def _clipping(recorded: np.ndarray, leads: Leads, times: np.ndarray) -> np.ndarray:
    """Return until when each lead is clipped, from (n_picks, n_sweeps, n_times)."""
    after = times >= 0
    last = np.quantile(last_clipped(recorded[..., after]), 1 - _CLIPPED_SHARE, axis=1)
    until = np.where(last >= 0, times[after][last.astype(int)], -1.0)
    return np.array([until[row != 0].max() for row in leads.weights])


def _warn_if_mixed(metadata: pd.DataFrame) -> None:
    if SIZE_COLUMN not in metadata or metadata[SIZE_COLUMN].isna().any():
        return
    sizes = median_filter(metadata[SIZE_COLUMN].to_numpy(), 51, mode="mirror")
    low, high = np.percentile(sizes, [10, 90])
    if high > 1.4 * low:
        warn(
            "The artefact's size changes during the recording, so the sweeps may mix "
            "currents or positions. Crop the recording to one setting."
        )
