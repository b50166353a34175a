"""Find each pulse from its artefact, to a fraction of a sample."""

from collections.abc import Iterator
from itertools import pairwise

import mne
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import median_filter

from ..runtime import progress
from ..stats import find_runs
from ._leads import Leads

#: The standard error of time zero, in samples, that an unknown amplifier leaves.
ONSET_ERROR = 0.2

_CHUNK = 2**18  # samples read at a time
_STEP_Z = 6.0  # how far above the noise a pulse's edge stands
_DEAD_TIME = 0.006  # one pulse's edges lie within this of each other
_EDGE_SPAN = (1e-3, 2.5e-3)  # before and after the steep sample
_JITTER = 5e-4  # intervals of one burst differ by less
_MIN_BURST = 5
_MAX_INTERVAL = 1.1
_RAMP_SHARE = 0.8
_BLUR = 1.7  # samples; the width of an instant pulse after a usual anti-alias filter
_SHORTEST_PULSE = 130e-6


def read_windows(
    raw: mne.io.BaseRaw, picks: list[int], starts: np.ndarray, length: int
) -> Iterator[tuple[slice, np.ndarray]]:
    """Yield windows at sorted starts in batches of (n_picks, n_windows, length)."""
    bounds = np.r_[0, np.flatnonzero(np.diff(starts // _CHUNK)) + 1, len(starts)]
    for first, last in progress(list(pairwise(bounds)), "Sweeps"):
        batch = starts[first:last]
        data = _read(raw, picks, batch[0], batch[-1] + length)
        yield (
            slice(first, last),
            sliding_window_view(data, length, -1)[:, batch - batch[0]],
        )


def _read(raw: mne.io.BaseRaw, picks: list[int], start: int, stop: int) -> np.ndarray:
    """Read a stretch, repeating the recording's ends where it reaches past them."""
    first, last = max(start, 0), min(stop, raw.n_times)
    data = raw.get_data(picks, int(first), int(last), verbose="warning")
    if (first, last) == (start, stop):
        return data
    return np.pad(data, [(0, 0), (first - start, stop - last)], mode="edge")


def detect_pulses(raw: mne.io.BaseRaw, leads: Leads) -> np.ndarray:
    """Return the samples at which steep edges recur at a steady rate."""
    sfreq = raw.info["sfreq"]
    dead = round(_DEAD_TIME * sfreq)
    found = []
    for start in progress(range(0, raw.n_times, _CHUNK), "Pulses"):
        first = max(start - 4 * dead, 0)
        data = _read(
            raw, leads.picks, first, min(start + _CHUNK + 4 * dead, raw.n_times)
        )
        edges = first + _steep_edges(leads.derive(data), dead, sfreq)
        found.append(edges[(edges >= start) & (edges < start + _CHUNK)])
    samples = _drop_strays(np.concatenate(found), sfreq)
    bursts = [samples[burst] for burst in find_bursts(samples, sfreq)]
    if not bursts:
        raise ValueError(
            "No stimulation pulses were found: no sharp artefact recurs at a steady "
            f"rate in {' or '.join(leads.names)}. Check that the stimulator was on and "
            "that the recording is not low-pass filtered, or pass events."
        )
    return np.concatenate(bursts)


def _steep_edges(data: np.ndarray, dead: int, sfreq: float) -> np.ndarray:
    """Return the first steep sample of each cluster of steep samples."""
    lag = max(round(1e-4 * sfreq), 1)
    steps = np.abs(data[:, lag:] - data[:, :-lag])
    some = steps[:, ::17]
    # Flat or missing stretches say nothing of the noise.
    noise = max(
        (np.median(row[row > 0]) / 0.6745 for row in some if (row > 0).mean() > 0.1),
        default=0.0,
    )
    step = np.fmax.reduce(steps) if len(steps) > 1 else steps[0]
    steep = np.flatnonzero(step > _STEP_Z * noise)
    if not len(steep):
        return steep
    # The tail and the muscle can be steep too, but far less so than the pulse.
    sizes = step[steep]
    cell = steep // dead + 3
    tallest = np.zeros(cell[-1] + 4)
    np.maximum.at(tallest, cell, sizes)
    nearby = sliding_window_view(tallest, 6).max(axis=1)[cell - 3]
    steep = steep[sizes > 0.35 * nearby]
    return steep[np.diff(steep, prepend=-dead - 1) > dead] + lag


def _tolerance(sfreq: float) -> float:
    return max(_JITTER * sfreq, 2.5)


def _drop_strays(samples: np.ndarray, sfreq: float) -> np.ndarray:
    """Drop a spike that falls between two pulses, so that it does not end a burst."""
    if len(samples) < _MIN_BURST:
        return samples
    period = median_filter(np.diff(samples), 15, mode="mirror")[1:]
    stray = np.abs(samples[2:] - samples[:-2] - period) <= _tolerance(sfreq)
    return samples[~np.r_[False, stray, False]]


def find_bursts(samples: np.ndarray, sfreq: float) -> list[slice]:
    """Return the runs of pulses that keep one interval."""
    intervals = np.diff(samples)
    steady = np.abs(np.diff(intervals)) <= _tolerance(sfreq)
    steady &= intervals[1:] <= _MAX_INTERVAL * sfreq
    bursts, free = [], 0
    for start, stop in find_runs(steady):
        start = max(start, free)
        if stop + 2 - start >= _MIN_BURST:
            free = stop + 2
            bursts.append(slice(start, free))
    return bursts


def time_pulses(
    raw: mne.io.BaseRaw, leads: Leads, samples: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return each artefact's onset in samples (NaN if unseen) and its size."""
    sfreq = raw.info["sfreq"]
    before, after = (max(round(span * sfreq), 5) for span in _EDGE_SPAN)
    batches = read_windows(raw, leads.picks, samples - before, before + after)
    pulses = np.concatenate([leads.derive(data) for _, data in batches], axis=1)
    pulses = np.nan_to_num(pulses - pulses[..., : before // 2].mean(-1, keepdims=True))
    typical = np.median(pulses[:, :: len(samples) // 500 + 1], axis=1)
    lead = np.abs(typical).max(axis=1).argmax()
    pulses, template = pulses[lead], typical[lead]
    sizes = np.linalg.norm(pulses, axis=1)
    noise = np.diff(pulses[:, : before // 2]).std()
    if np.abs(np.diff(template)).max() <= 3 * noise:
        return np.full(len(samples), np.nan), sizes
    leading = (np.abs(template) > 0.35 * np.abs(template).max()).argmax()
    pulses *= np.sign(template[leading])
    rise = _half_height(pulses)
    edges = samples - before + rise
    onsets = edges.copy()
    for burst in find_bursts(samples, sfreq):
        onsets[burst] = _fit_clock(edges[burst])
    # Without an anti-alias filter the edges jump between samples, and are not blurred.
    if np.isfinite(rise).any() and np.nanmedian(np.abs(edges - onsets)) < 0.15:
        fall = pulses.shape[1] - 1 - _half_height(pulses[:, ::-1])
        onsets += _blur(np.median(np.nan_to_num(fall - rise, nan=after)), sfreq)
    return onsets, sizes


def _half_height(pulses: np.ndarray) -> np.ndarray:
    """Return where each upward pulse first reaches half its height."""
    half = pulses.max(axis=1) / 2
    first, rows = (pulses > half[:, np.newaxis]).argmax(axis=1), np.arange(len(pulses))
    low, high = pulses[rows, first - 1], pulses[rows, first]
    return first - (high - half) / np.where(first > 0, high - low, np.nan)


def _blur(width: float, sfreq: float) -> float:
    """Return how far the amplifier moved a short pulse's edge forward, in samples."""
    true_width = max(max(width**4 - _BLUR**4, 0) ** 0.25, _SHORTEST_PULSE * sfreq)
    return float(np.clip((width - true_width) / 2, 0, 0.5))


def _fit_clock(onsets: np.ndarray) -> np.ndarray:
    """Put a burst's onsets on a line: the stimulator is steadier than our estimates."""
    number, used = np.arange(len(onsets)), np.isfinite(onsets)
    for _ in range(2):
        if used.sum() < max(_MIN_BURST, 0.8 * len(onsets)):
            return onsets  # the pulses really do jitter
        line = np.polyval(np.polyfit(number[used], onsets[used], 1), number)
        used = np.abs(onsets - line) < 0.6
    return line if used.mean() >= 0.8 else onsets


def find_ramps(samples: np.ndarray, sizes: np.ndarray, sfreq: float) -> np.ndarray:
    """Mark the weak pulses with which the stimulator begins and ends a burst."""
    ramp = np.zeros(len(samples), bool)
    # A burst is taken whole here, even if a pulse or two of it was missed.
    gaps = np.diff(samples) > max(5 * np.median(np.diff(samples)), 0.25 * sfreq)
    for burst in np.split(np.arange(len(samples)), np.flatnonzero(gaps) + 1):
        steady = median_filter(sizes[burst], 9, mode="mirror")
        full = np.flatnonzero(sizes[burst] >= _RAMP_SHARE * np.percentile(steady, 75))
        ramp[burst[: full[0]]] = ramp[burst[full[-1] + 1 :]] = True
    return ramp
