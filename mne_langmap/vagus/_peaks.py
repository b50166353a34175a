"""Decide whether a window holds a peak, and where."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from ..stats import percentile_interval
from ._artefact import Cleaned
from ._components import Window

#: The share of noise-only averages in which a window may show a peak.
ALPHA = 0.01
#: The width (SD) of the smoothing, as a share of the window's middle latency.
SMOOTHING = 0.07

_REACH = 0.25  # a peak must fall on both sides within this share of that latency
_STEPS = 4  # points of the fine grid for each SD of the smoothing
# The fitted tail is trusted to these shares of its height and of its bend.
_TAIL_HEIGHT = 0.05
_TAIL_BEND = 0.5
_IRREGULAR_FALL = 0.4  # and an irregular tail to this share of its fall


@dataclass(frozen=True)
class Peak:
    """One component in one lead. What is unknown is NaN."""

    status: str
    reason: str = ""
    latency: float = np.nan
    amplitude: float = np.nan
    #: The smallest peak that would have been called present.
    limit: float = np.nan
    #: The latency and the amplitude in each resample.
    latencies: np.ndarray | None = None
    amplitudes: np.ndarray | None = None

    def interval(
        self, n_sweeps: int, onset_error: float, rng: np.random.Generator
    ) -> tuple[float, float]:
        """Return the latency's 95% interval, with the doubt about time zero in it."""
        if self.latencies is None:
            return np.nan, np.nan
        shifts = rng.normal(0, onset_error, len(self.latencies))
        low, high = percentile_interval(self.latencies + shifts, n_sweeps)
        return min(float(low), self.latency), max(float(high), self.latency)


def measure_peak(
    times: np.ndarray, cleaned: Cleaned, window: Window, *, after: float, clipped: float
) -> Peak:
    """Find the tallest peak past ``after`` that is neither noise nor artefact."""
    if clipped >= window.tmin:
        return Peak("obscured", f"clipped until {clipped * 1e3:.1f} ms")
    covered = f"the pulse lasts until {cleaned.hidden[1] * 1e3:.1f} ms"
    middle = (window.tmin + window.tmax) / 2
    width = max(SMOOTHING * middle, 0.7 * (times[1] - times[0]))
    width = min(width, max((window.tmax - window.tmin) / 8, times[1] - times[0]))
    step, reach = width / _STEPS, round(_REACH * middle / width * _STEPS)
    grid = np.arange(window.tmin - reach * step, window.tmax + reach * step, step)
    visible = times > cleaned.hidden[1]
    grid = grid[(grid >= times[visible].min(initial=np.inf)) & (grid <= times[-1])]
    inside = (grid > max(window.tmin, after)) & (grid < window.tmax)
    if inside.sum() < _STEPS:
        if after > cleaned.hidden[1]:
            return Peak("absent", "the component before it fills its window")
        return Peak("obscured", covered)

    smoother = window.sign * _smoother(times, visible, grid, width)
    trace, noise = cleaned.signal @ smoother, cleaned.noise @ smoother
    standing = _prominence(trace, reach)
    by_chance = _prominence(noise, reach)[:, inside].max(axis=1)
    limit = max(np.quantile(by_chance, 1 - ALPHA), 0.01 * np.abs(trace).max())
    tail = cleaned.tail @ smoother
    lag = max(round(0.6 * reach), 1)
    doubt = _artefact_doubt(times, cleaned, tail, grid, lag, limit)
    peaks = inside & _is_maximum(trace) & (standing > limit)
    # A valley between two peaks of the other sign does not leave the baseline.
    tall = trace > np.maximum(2.33 * noise.std(axis=0), standing / 4)
    sure = peaks & tall & (standing > doubt)
    if sure.any():
        top = np.flatnonzero(sure)[trace[sure].argmax()]
        latency, amplitude = _refine(grid, trace[np.newaxis], np.array([top]))
        # A resample may prefer another ripple of this wave, and the interval shows it.
        resampled = trace + noise
        near = np.abs(np.arange(len(grid)) - top) <= reach
        tops = np.where(near, resampled, -np.inf).argmax(axis=1)
        latencies, amplitudes = _refine(grid, resampled, tops)
        return Peak(
            "present",
            latency=latency[0],
            amplitude=window.sign * amplitude[0],
            limit=max(limit, doubt[top]),
            latencies=latencies,
            amplitudes=window.sign * amplitudes,
        )
    if cleaned.hidden[1] > window.tmin:
        return Peak("obscured", covered)
    peaks &= tall | cleaned.tail.any()  # under a tail, the baseline itself is in doubt
    if peaks.any() or np.median(doubt[inside]) > 3 * limit:
        return Peak("obscured", "the artefact's tail could make or hide such a peak")
    return Peak(
        "absent",
        "no peak above the noise",
        limit=max(limit, 2.33 * np.median(noise.std(axis=0)), np.median(doubt[inside])),
    )


def _smoother(
    times: np.ndarray, visible: np.ndarray, grid: np.ndarray, width: float
) -> np.ndarray:
    """Fit a parabola around each grid point; shape (n_times, n_grid).

    Unlike a moving average this barely lowers or moves a peak, and unlike a filter it
    never touches the pulse.
    """
    lag = (times - grid[:, np.newaxis]) / width
    near = visible & (np.abs(lag) < 5).any(axis=0)
    lag = lag[:, near]
    powers = lag[:, np.newaxis] ** np.arange(3)[:, np.newaxis]
    weighted = powers * np.exp(-0.5 * lag**2)[:, np.newaxis]
    smoother = np.zeros((len(times), len(grid)))
    smoother[near] = (np.linalg.pinv(weighted @ powers.mT) @ weighted)[:, 0].T
    return smoother


def _is_maximum(trace: np.ndarray) -> np.ndarray:
    return np.r_[False, (trace[1:-1] > trace[:-2]) & (trace[1:-1] >= trace[2:]), False]


def _prominence(traces: np.ndarray, reach: int) -> np.ndarray:
    """Return the lesser of the falls to the left and to the right of each point."""
    size = reach + 1
    left = minimum_filter1d(traces, size, mode="nearest", origin=(size - 1) // 2)
    right = minimum_filter1d(traces, size, mode="nearest", origin=-(size // 2))
    return traces - np.maximum(left, right)


def _artefact_doubt(
    times: np.ndarray,
    cleaned: Cleaned,
    tail: np.ndarray,
    grid: np.ndarray,
    lag: int,
    limit: float,
) -> np.ndarray:
    """Return the tallest peak, ``lag`` points to a side, that a bad fit could leave."""
    around = sliding_window_view(np.pad(tail, lag, mode="edge"), 2 * lag + 1)
    bend = np.abs(around[:, lag] - (around[:, 0] + around[:, -1]) / 2)
    doubt = np.maximum(_TAIL_HEIGHT * np.abs(around).max(axis=1), _TAIL_BEND * bend)
    if cleaned.irregular:
        wide = sliding_window_view(np.pad(tail, 2 * lag, mode="edge"), 4 * lag + 1)
        doubt = np.maximum(doubt, _IRREGULAR_FALL * np.ptp(wide, axis=1))
        doubt = np.maximum(doubt, _IRREGULAR_FALL * cleaned.unexplained)
    # A zero-phase filter rings as much before the pulse as after it.
    before = times < cleaned.hidden[0]
    mirrored = (-grid > times[0]) & (-grid < cleaned.hidden[0])
    if mirrored.sum() > lag:
        width = _STEPS * (grid[1] - grid[0])
        echo = cleaned.signal @ _smoother(times, before, -grid[mirrored], width)
        ripple = np.maximum(_prominence(echo, 2 * lag), _prominence(-echo, 2 * lag))
        ripple = maximum_filter1d(ripple, 2 * lag + 1)
        doubt[mirrored] += np.where(ripple > 1.5 * limit, 3 * ripple, 0)
    return doubt


def _refine(
    grid: np.ndarray, traces: np.ndarray, tops: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the vertex of the parabola through each top and its neighbours."""
    tops = np.clip(tops, 1, len(grid) - 2)
    left, top, right = (traces[np.arange(len(tops)), tops + i] for i in (-1, 0, 1))
    bend = 2 * top - left - right
    shift = np.clip((right - left) / (2 * np.where(bend > 0, bend, np.inf)), -1, 1)
    return grid[tops] + shift * (grid[1] - grid[0]), top + (right - left) * shift / 4
