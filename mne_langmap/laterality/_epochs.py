"""MEG epochs: their windows, their sensors, and which of them can be used."""

from collections.abc import Callable, Sequence
from typing import Any

import mne
import numpy as np
from mne.transforms import apply_trans

from ..runtime import check_interval, count, join_names, note, progress, warn

MIN_TRIALS, MAX_TRIALS = 10, 2000
MIN_SENSORS = 20
#: The default windows, in seconds from the stimulus.
BASELINE, TASK = (-0.7, 0.0), (0.3, 1.0)
# Seconds around the windows, so that the sensors' wavelets fit.
_PADDING = 0.3
_LONGEST_EPOCH = 20.0

_FEW_TRIALS = 40
_BLOCK_VALUES = 4_000_000
# Power, as a multiple of the median.
_FLAT, _NOISY_SENSOR, _NOISY_TRIAL = 1e-8, 100, 10


def cut_epochs(
    raw: mne.io.BaseRaw,
    events: np.ndarray,
    *,
    baseline: Sequence[float] = BASELINE,
    task: Sequence[float] = TASK,
) -> mne.Epochs:
    """Cut a trial at each event, long enough for both windows."""
    edges = [*baseline, *task]
    if np.ptp(edges) > _LONGEST_EPOCH:
        raise ValueError(
            f"The baseline and the task span over {_LONGEST_EPOCH:g} s. Give seconds, "
            "not ms."
        )
    return mne.Epochs(
        raw,
        events,
        tmin=min(edges) - _PADDING,
        tmax=max(edges) + _PADDING,
        baseline=None,
        event_repeated="drop",
        preload=True,
    )


def open_epochs(epochs: Any) -> mne.BaseEpochs:
    """Return epochs whose number is settled, leaving the caller's as they are."""
    if not isinstance(epochs, mne.BaseEpochs):
        raise TypeError(
            f"epochs must be mne.Epochs; got {type(epochs).__name__}. The test needs "
            "single trials: cut them with mne.Epochs(raw, tmin=-1, tmax=1.3)."
        )
    if not epochs.preload:
        epochs = epochs.copy()
        epochs.drop_bad(verbose="warning")
    _check_trial_count(len(epochs))
    return epochs


def _check_trial_count(n_trials: int) -> None:
    if n_trials < MIN_TRIALS:
        raise ValueError(
            f"Too few trials: {n_trials} can be used, and the test needs at least "
            f"{MIN_TRIALS}. Join runs with mne.concatenate_epochs, or reject fewer."
        )
    if n_trials > MAX_TRIALS:
        raise ValueError(
            f"There are {n_trials:,} trials, and the limit is {MAX_TRIALS:,}. Select "
            "the language condition, as in epochs['verb']."
        )


def choose_sensors(info: mne.Info) -> list[str]:
    """Name the good MEG sensors, without reference coils."""
    picks = mne.pick_types(info, meg=True, ref_meg=False, exclude=[])
    names = [info["ch_names"][pick] for pick in picks]
    if bads := [name for name in names if name in info["bads"]]:
        note(f"Left out {count(len(bads), 'sensor')} marked bad: {join_names(bads)}.")
    names = [name for name in names if name not in bads]
    _check_sensor_count(len(names))
    return names


def _check_sensor_count(n_sensors: int) -> None:
    if n_sensors < MIN_SENSORS:
        raise ValueError(
            f"The epochs have {count(n_sensors, 'good MEG sensor')}, and at least "
            f"{MIN_SENSORS} are needed. Pass the whole array, with its channel types."
        )


def locate_sensors(info: mne.Info, names: list[str], frame: str = "head") -> np.ndarray:
    """Return sensors' positions in metres, in the ``head`` or the ``device`` frame."""
    channels = dict(zip(info["ch_names"], info["chs"], strict=True))
    positions = np.array([channels[name]["loc"][:3] for name in names])
    unknown = ~(np.linalg.norm(positions, axis=1) > 0)
    if unknown.any():
        raise ValueError(
            f"The sensors {join_names(np.array(names)[unknown], 3)} have no position. "
            "Take the info from the original recording, or mark them bad."
        )
    if frame == "device":
        return positions
    if info["dev_head_t"] is None:
        raise ValueError(
            "The epochs do not say where the head was (info['dev_head_t'] is None). "
            "Take the info from the original recording."
        )
    return apply_trans(info["dev_head_t"], positions)


def find_window(name: str, window: Any, times: np.ndarray, sfreq: float) -> slice:
    """Return the samples from a window's start up to, and not including, its end."""
    start, stop = check_interval(name, window, "seconds")
    first, length = round((start - times[0]) * sfreq), round((stop - start) * sfreq)
    # Rounding both the start and the length can overshoot the epoch by one sample.
    if first + length == len(times) + 1 and first > 0:
        first -= 1
    if first < 0 or first + length > len(times):
        hint = " Times are in seconds, not ms." if stop - start > 20 else ""
        raise ValueError(
            f"The {name} window, {start:g} to {stop:g} s, lies outside the epochs, "
            f"which run from {times[0]:g} to {times[-1]:g} s. Cut longer epochs, or "
            f"pass another {name}.{hint}"
        )
    if length < 2:
        raise ValueError(f"The {name} window {window!r} is too short. Widen it.")
    return slice(first, first + length)


def reduce_trials(
    epochs: mne.BaseEpochs,
    names: list[str],
    function: Callable[[np.ndarray], np.ndarray],
) -> np.ndarray:
    """Apply a function to a few trials at a time, never copying all the data."""
    step = max(1, _BLOCK_VALUES // (len(names) * len(epochs.times)))
    blocks = []
    for start in progress(range(0, len(epochs), step), "Trials"):
        data = epochs.get_data(names, slice(start, start + step), verbose="warning")
        with np.errstate(invalid="ignore"):  # screen_trials deals with what results
            blocks.append(function(data))
    return np.concatenate(blocks)


def screen_trials(
    power: np.ndarray, info: mne.Info, names: list[str]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Find usable trials and sensors from their power, shape (n_trials, n_sensors).

    Also return the typical amplitude of each sensor's type. The power must span
    baseline and task alike, so that the choice favours neither.
    """
    power = np.where(np.isfinite(power), power, 0.0)
    usual = np.median(power, axis=0)
    types = np.array(info.get_channel_types(names))
    typical = np.ones(len(names))
    for kind in set(types[usual > 0]):
        typical[types == kind] = np.median(usual[(types == kind) & (usual > 0)])
    sensors = (usual > _FLAT * typical) & (usual < _NOISY_SENSOR * typical)
    if not sensors.all():
        warn(
            f"Left out {count((~sensors).sum(), 'sensor')} with a flat, missing or "
            f"very noisy signal: {join_names(np.array(names)[~sensors])}."
        )
    _check_sensor_count(sensors.sum())
    relative = power[:, sensors] / typical[sensors]
    size = relative.mean(axis=1)
    trials = (relative > 0).all(axis=1) & (size < _NOISY_TRIAL * np.median(size))
    if not trials.all():
        warn(
            f"Left out {count((~trials).sum(), 'trial')} with missing values or a "
            f"large artefact (counted from 0): {join_names(np.flatnonzero(~trials))}."
        )
    _check_trial_count(trials.sum())
    if trials.sum() < _FEW_TRIALS:
        note(f"With only {trials.sum()} trials, a weaker side is easily missed.")
    return trials, sensors, np.sqrt(typical)


def times_within(
    times: np.ndarray, name: str, window: tuple[float, float]
) -> np.ndarray:
    """Mark the times from a window's start up to, and not including, its end."""
    inside = (times >= window[0] - 1e-9) & (times < window[1] - 1e-9)
    if inside.sum() < 2:
        raise ValueError(f"The {name} {window!r} is too short. Widen it.")
    return inside
