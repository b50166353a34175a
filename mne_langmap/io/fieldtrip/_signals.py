"""``raw`` and ``timelock`` structures, as Raw, Epochs and Evoked."""

from typing import Any

import mne
import numpy as np

from ...runtime import count, note, warn
from ._axes import (
    choose_field,
    clean_axis,
    contradiction,
    dimord_of,
    read_axis,
    read_labels,
    read_shaped,
    reorder,
)
from ._channels import make_info
from ._kinds import TIMELOCK_FIELDS
from ._request import Request
from ._tree import Items, Numbers, Struct, as_list, check_size, format_shape
from ._trials import numbered_events, read_trialinfo
from ._units import rescale, si_factors, warn_if_not_volts

# Stands in where a single time point gives no rate.
_NOMINAL_SFREQ = 1000.0


def read_raw(struct: Struct, request: Request) -> mne.io.RawArray | mne.EpochsArray:
    """Convert a cell of trials: to Raw if there is one, else to Epochs."""
    trials, times = _cell(struct.get("trial")), _cell(struct.get("time"))
    if not len(trials):
        raise ValueError("The structure holds no trial. Save it again with its data.")
    labels = read_labels(struct)
    starts, lengths, longest = _measure_trials(trials, times, len(labels))
    sfreq = sampling_rate(struct, longest)
    info = make_info(struct, labels, sfreq, request)
    factors = si_factors(struct, info, request.unit)
    if len(trials) == 1:
        data = rescale(trials.fetch(0).read().reshape(len(labels), -1), factors, 0)
        warn_if_not_volts(data[np.newaxis], info)
        return _make_raw(data, info, starts[0])
    offsets, n_times, tmin = _align(starts, lengths, sfreq, request.unequal)
    data = rescale(_stack(trials, offsets, len(labels), n_times), factors, 1)
    warn_if_not_volts(data, info)
    return _make_epochs(struct, data, info, tmin, starts)


def read_timelock(
    struct: Struct, request: Request
) -> mne.EvokedArray | mne.EpochsArray:
    """Convert an average to Evoked, and kept trials or subjects to Epochs."""
    field = choose_field(struct, request.field, TIMELOCK_FIELDS)
    labels, times = read_labels(struct), read_axis(struct, "time")
    axes, first = dimord_of(struct, field), times[0]
    # One dimord serves both the trials and their average in old files.
    if field in ("trial", "individual") and "rpt" not in axes:
        axes = ["rpt", *axes]
    data = read_shaped(struct, field, axes, {"chan": len(labels), "time": len(times)})
    data = reorder(data, axes, ("rpt", "chan", "time"))
    info = make_info(struct, labels, sampling_rate(struct, times), request)
    is_average = "rpt" not in axes or (
        len(data) == 1 and field in ("avg", "var", "dof")
    )
    if not is_average:
        span = _filled_span(data, times) if request.unequal == "crop" else slice(None)
        data, times = _to_row_major(data[..., span]), times[span]
    exponent = {"var": 2, "powspctrm": 2, "dof": 0}.get(field, 1)
    data = rescale(data, si_factors(struct, info, request.unit) ** exponent, 1)
    if exponent == 1:
        warn_if_not_volts(data, info)
    if not is_average:
        return _make_epochs(struct, data, info, times[0], np.full(len(data), first))
    dof = struct.numbers("dof")
    nave = 1 if dof is None else max(int(np.nan_to_num(dof).max()), 1)
    evoked = mne.EvokedArray(data[0], info, first, nave=nave, verbose="error")
    return _start_at(evoked, first)


def _to_row_major(data: np.ndarray) -> np.ndarray:
    """Copy trials into the order that Epochs need, in blocks that fit the cache."""
    copy = np.empty(data.shape, np.result_type(data, float))
    for start in range(0, data.shape[2], 32):
        copy[..., start : start + 32] = data[..., start : start + 32]
    return copy


def _cell(value: Any) -> Items:
    if isinstance(value, Items):
        return value
    items = as_list(value)
    return Items((len(items),), items.__getitem__)


def _measure_trials(
    trials: Items, times: Items, n_channels: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Check every trial; return their starts, their lengths and the longest axis."""
    if len(times) != len(trials):
        raise contradiction(f"it has {len(times)} time axes for {len(trials)} trials")
    starts, lengths, steps, longest = [], [], [], np.empty(0)
    for number, (trial, time) in enumerate(zip(trials, times, strict=True), 1):
        if not all(isinstance(item, Numbers) and item.size for item in (trial, time)):
            raise contradiction(f"trial {number} or its time axis holds no numbers")
        check_size(trial.shape)
        if trial.shape != (n_channels, time.size) and not (
            n_channels == 1 and trial.shape == (time.size, 1)
        ):
            raise contradiction(
                f"it has {n_channels} labels and {time.size} times for trial {number}, "
                f"which is {format_shape(trial.shape)} (channels × samples)"
            )
        axis = time.read().ravel()
        first, last = clean_axis(axis[[0, -1]])
        if not np.isfinite(first + last):
            raise contradiction(f"the time axis of trial {number} has missing values")
        starts.append(first)
        lengths.append(len(axis))
        steps += [(last - first) / (len(axis) - 1)] if len(axis) > 1 else []
        longest = max(longest, axis, key=len)
    if steps and np.ptp(steps) > 0.01 * abs(steps[0]):
        raise contradiction("its trials are not all sampled at one rate")
    return np.array(starts), np.array(lengths), longest


def sampling_rate(struct: Struct, times: np.ndarray) -> float:
    """Take the rate from ``fsample`` if the time axis bears it out."""
    stated = struct.scalar("fsample") or 0.0
    stated = stated if 0 < stated < np.inf else 0.0
    if len(times) < 2:
        return stated or _NOMINAL_SFREQ
    first, last = clean_axis(times[[0, -1]])
    step = (last - first) / (len(times) - 1)
    # Every point of a short axis, and enough of a long one to show a gap.
    probes = np.arange(0, len(times), len(times) // 10_000 + 1)
    noise = 2e-7 * max(abs(first), abs(last))
    drift = abs(times[probes] - first - probes * step).max()
    if not (step > 0 and drift <= 0.25 * step + noise):
        raise ValueError(
            "The time axis does not rise in even steps, and MNE needs one rate. "
            "Resample it with ft_resampledata."
        )
    if (
        stated
        and abs((last - first) * stated - (len(times) - 1)) < 0.1 + noise * stated
    ):
        return stated
    sfreq = 1 / step
    if abs(round(sfreq, 2) - sfreq) < 1e-6 * sfreq:
        sfreq = round(sfreq, 2)
    if stated and abs(sfreq / stated - 1) > 1e-3:
        warn(
            f"fsample says {stated:g} Hz and the time axis {sfreq:g} Hz. The time axis "
            "was followed, as in FieldTrip; check that it is in seconds."
        )
    elif not stated and sfreq <= 1:
        warn(
            f"The time axis moves in steps of {step:g}, so it may count samples or "
            "milliseconds. It was read as seconds."
        )
    return float(sfreq)


def _align(
    starts: np.ndarray, lengths: np.ndarray, sfreq: float, unequal: str
) -> tuple[np.ndarray, int, float]:
    """Return where each trial starts on the shared axis, its length and its start."""
    exact = (starts - starts[0]) * sfreq
    firsts, origin = np.round(exact).astype(int), starts[0]
    if firsts.max() >= (firsts + lengths).min():
        warn(
            "The trials share no span of time, as when a recording is cut into pieces. "
            "Each now starts at 0 s."
        )
        firsts, origin = np.zeros_like(firsts), 0.0
    elif abs(exact - firsts).max() > 0.05:
        note("Trials were moved by up to half a sample, onto one time axis.")
    stops = firsts + lengths
    start, stop = firsts.min(), stops.max()
    if unequal == "crop" and (lengths != stop - start).any():
        start, stop = firsts.max(), stops.min()
        kept = (stop - start) * len(lengths) / lengths.sum()
        _warn_cropped(origin + start / sfreq, origin + (stop - 1) / sfreq, kept)
    return firsts - start, int(stop - start), origin + start / sfreq


def _filled_span(data: np.ndarray, times: np.ndarray) -> slice:
    """Find the span that all trials fill. FieldTrip pads short ones with NaN."""
    if not np.isnan(data[..., [0, -1]]).all(axis=1).any():
        return slice(None)
    filled = ~np.isnan(data).all(axis=1)
    filled = filled[filled.any(axis=1)]
    if not len(filled):
        return slice(None)
    start = filled.argmax(axis=1).max()
    stop = len(times) - filled[:, ::-1].argmax(axis=1).max()
    if not 0 < stop - start < len(times):
        return slice(None)
    kept = filled[:, start:stop].sum() / filled.sum()
    _warn_cropped(times[start], times[stop - 1], kept)
    return slice(start, stop)


def _warn_cropped(tmin: float, tmax: float, kept: float) -> None:
    warn(
        f"The trials are unequal, and were cut to their common span, {tmin:.4g} to "
        f"{tmax:.4g} s, which keeps {np.floor(100 * kept):.0f}% of the samples. Pass "
        "unequal='pad' to keep every sample, with NaN where a trial has none."
    )


def _stack(
    trials: Items, offsets: np.ndarray, n_channels: int, n_times: int
) -> np.ndarray:
    shape = (len(trials), n_channels, n_times)
    check_size(shape)
    data = np.empty(shape)
    # From the last, so that the memory of each copied trial can go back at once.
    for index in reversed(range(len(trials))):
        trial, offset = trials.fetch(index).read(), offsets[index]
        trials.release(index)
        if np.iscomplexobj(trial):
            data = data.astype(complex, copy=False)
        trial = trial.reshape(n_channels, -1)
        start, stop = max(offset, 0), min(offset + trial.shape[1], n_times)
        data[index, :, :start] = data[index, :, stop:] = np.nan
        data[index, :, start:stop] = trial[:, start - offset : stop - offset]
    return data


def _make_raw(data: np.ndarray, info: mne.Info, start: float) -> mne.io.RawArray:
    first = round(start * info["sfreq"])
    raw = mne.io.RawArray(data, info, first_samp=max(first, 0), verbose="error")
    if first < 0:
        note(f"The one trial starts at {start:g} s, and a Raw starts at 0 s.")
    if 0 < -first < raw.n_times:
        raw.set_annotations(mne.Annotations(-start, 0.0, "time zero"))
    return raw


def _make_epochs(
    struct: Struct, data: np.ndarray, info: mne.Info, tmin: float, starts: np.ndarray
) -> mne.EpochsArray:
    events = numbered_events(len(data), data.shape[2])
    if struct.shape("sampleinfo") == (len(data), 2):
        firsts = np.asarray(struct.numbers("sampleinfo"), float)[:, 0] - 1
        zeros = np.round(firsts - starts * info["sfreq"])
        if zeros[0] >= 0 and (np.diff(zeros) > 0).all() and zeros[-1] < 2**31:
            events[:, 0] = zeros
        else:
            note(f"sampleinfo does not order the {count(len(data), 'trial')} in time.")
    metadata = read_trialinfo(struct, len(data))
    epochs = mne.EpochsArray(
        data, info, events, tmin, metadata=metadata, proj=False, verbose="error"
    )
    return _start_at(epochs, tmin)


def _start_at(inst: Any, tmin: float) -> Any:
    # MNE puts zero on a sample, and FieldTrip need not.
    if abs(inst.times[0] - tmin) > 1e-3 / inst.info["sfreq"]:
        inst.shift_time(tmin, relative=False)
    return inst
