"""Find naming trials in annotations, a stimulus channel or a table."""

import re
from collections.abc import Mapping
from typing import Any

import mne
import numpy as np
import pandas as pd

from ..runtime import check_option, join_names, note, warn
from ..tables import TIME_UNITS, Column, TableLike, read_table

EVENTS = ("stimulus_onset", "stimulus_offset", "response_onset")
LONGEST_TRIAL = 60.0
# Further from a mark than any correction for a screen's or a speaker's delay.
_SAME_EVENT = 0.25

# The codes of the Detroit public sets.
_KNOWN_LABELS = {
    event: {code, event}
    for event, code in zip(EVENTS, ("401", "402", "501"), strict=True)
}
_ALIASES = {
    "stimulus_onset": ("stim_onset", "onset"),
    "stimulus_offset": ("stim_offset", "offset"),
    "response_onset": (),
}
_LABEL_COLUMNS = ("trial_type", "value", "description")


def find_naming_trials(
    raw: mne.io.BaseRaw,
    event_id: Any = None,
    *,
    table: TableLike | None = None,
    stim_channel: str | None = None,
) -> pd.DataFrame:
    """Find the trials of a naming task.

    Parameters
    ----------
    raw : mne.io.Raw
        The recording. Its annotations are searched first, then its stimulus channel.
    event_id : dict | str | int | list | None
        The labels or codes of ``"stimulus_onset"`` and, if they were marked,
        ``"stimulus_offset"`` and ``"response_onset"``, as a dict with one or a list for
        each. Anything else names the stimulus onsets. By default those three names
        are recognised, and the codes 401, 402 and 501.
    table : path-like | DataFrame | None
        Trials to use in place of the recording's own marks: a row per trial with the
        columns below, or a BIDS events table with a row per event.
    stim_channel : str | None
        The stimulus channel to read in place of the annotations.

    Returns
    -------
    trials : DataFrame
        ``stimulus_onset``, and where known ``stimulus_offset``, ``response_onset`` and
        ``correct``. Times are in seconds from the first sample, like ``raw.times``. A
        trial without an answer has a missing ``response_onset``.
    """
    if not isinstance(raw, mne.io.BaseRaw):
        raise TypeError(
            f"raw must be an mne.io.Raw; got {type(raw).__name__}. "
            "A table of trials goes in table=."
        )
    labels = _wanted_labels(event_id)
    if table is None:
        trials = _group_events(*_marks(raw, labels, stim_channel), labels)
    else:
        trials = _from_table(table, labels, labels_given=event_id is not None)
    _check_onsets(trials["stimulus_onset"], raw)
    check_order(trials)
    if table is not None:
        _compare_with_marks(trials["stimulus_onset"].to_numpy(), raw, labels)
    return trials.sort_values("stimulus_onset", ignore_index=True)


def read_trial_table(source: TableLike, *, needs_onset: bool = True) -> pd.DataFrame:
    """Read a table's trial columns, dropping those that are empty."""
    columns = [
        Column(
            event,
            required=needs_onset and event == "stimulus_onset",
            aliases=aliases,
            units=TIME_UNITS,
        )
        for event, aliases in _ALIASES.items()
    ]
    columns.append(Column("correct", "flag", required=False))
    columns += [Column(name, "text", required=False) for name in _LABEL_COLUMNS]
    table = read_table(source, columns, what="trial table")
    if not len(table):
        raise ValueError("The trial table has no rows.")
    empty = [
        c.name for c in columns[1:] if c.name in table and table[c.name].isna().all()
    ]
    return table.drop(columns=empty)


def check_order(trials: pd.DataFrame) -> None:
    """Refuse an offset or an answer that cannot belong to its stimulus."""
    for event in trials.columns.intersection(EVENTS[1:]):
        delays = trials[event] - trials["stimulus_onset"]
        if len(wrong := np.flatnonzero((delays <= 0) | (delays > LONGEST_TRIAL))):
            raise ValueError(
                f"In trial {wrong[0] + 1}, {event} is {delays.iloc[wrong[0]]:+g} s "
                f"from stimulus_onset, and must follow it within {LONGEST_TRIAL:g} s. "
                "Give both in seconds on the same clock, not as a delay, in ms or in "
                "samples; leave a missing one empty."
            )


def _wanted_labels(event_id: Any) -> dict[str, set[str]]:
    if event_id is None:
        return _KNOWN_LABELS
    if not isinstance(event_id, Mapping):
        event_id = {"stimulus_onset": event_id}
    for event in event_id:
        check_option("A key of event_id", event, EVENTS)
    if "stimulus_onset" not in event_id:
        raise ValueError("event_id needs an entry for 'stimulus_onset'.")
    return {
        event: {_plain_label(label) for label in np.atleast_1d(labels)}
        for event, labels in event_id.items()
    }


def _plain_label(label: object) -> str:
    """Reduce ``Stimulus/S401`` and ``401.0`` to ``401``, and fold the case."""
    text = str(label).strip().casefold()
    code = re.fullmatch(r"(?:\w+/)?(?:s\s*)?0*(\d+)(?:\.0*)?", text)
    return code[1] if code else re.sub(r"[\s_]+", "_", text.removeprefix("comment/"))


def _marks(
    raw: mne.io.BaseRaw, labels: dict[str, set[str]], stim_channel: str | None
) -> tuple[np.ndarray, list[str]]:
    """Return the times and labels of the first source that has stimulus onsets."""
    seen = [] if stim_channel else [str(text) for text in raw.annotations.description]
    if labels["stimulus_onset"] & set(map(_plain_label, seen)):
        return raw.annotations.onset - raw.first_time, seen
    if stim_channel or "stim" in raw.get_channel_types():
        events = mne.find_events(
            raw,
            stim_channel,
            consecutive=True,
            shortest_event=1,
            initial_event=True,
            verbose="warning",
        )
        codes = [str(code) for code in events[:, 2]]
        if labels["stimulus_onset"] & set(codes):
            return (events[:, 0] - raw.first_samp) / raw.info["sfreq"], codes
        seen += codes
    raise _no_trials(labels, seen)


def _no_trials(labels: dict[str, set[str]], seen: list[str]) -> ValueError:
    wanted = " or ".join(map(repr, sorted(labels["stimulus_onset"])))
    found = join_names(map(repr, dict.fromkeys(seen))) or "none"
    return ValueError(
        f"No trials were found: no event is labelled {wanted} (the labels are "
        f"{found}). Name the onsets with event_id (--event), or give a trial table "
        "(--trials)."
    )


def _group_events(
    times: np.ndarray, marks: list[str], labels: dict[str, set[str]]
) -> pd.DataFrame:
    """Give each onset the first offset and answer that come before the next onset."""
    plain = [_plain_label(mark) for mark in marks]
    found = {
        event: np.unique(times[np.isin(plain, list(wanted))])
        for event, wanted in labels.items()
    }
    onsets = found.pop("stimulus_onset")
    if not len(onsets):
        raise _no_trials(labels, marks)
    ends = np.minimum(np.append(onsets[1:], np.inf), onsets + LONGEST_TRIAL)
    trials = pd.DataFrame({"stimulus_onset": onsets})
    for event in (event for event in EVENTS if event in found):
        first = np.append(found[event], np.inf)[
            found[event].searchsorted(onsets, "right")
        ]
        if (first < ends).any():
            trials[event] = np.where(first < ends, first, np.nan)
        elif labels is not _KNOWN_LABELS:
            warn(f"No {event} labelled {join_names(labels[event])} follows a stimulus.")
    return trials


def _from_table(
    source: TableLike, labels: dict[str, set[str]], *, labels_given: bool
) -> pd.DataFrame:
    table = read_trial_table(source)
    if len(missing := np.flatnonzero(table["stimulus_onset"].isna())):
        raise ValueError(f"Trial {missing[0] + 1} of the table has no stimulus_onset.")
    known = {*EVENTS, "correct", "duration", "sample", *_LABEL_COLUMNS}
    if "response_onset" not in table and (
        unused := [c for c in table if c not in known]
    ):
        note(
            "The trial table has no response_onset, and these columns were not used: "
            f"{join_names(unused)}."
        )
    marks = table[table.columns.intersection(_LABEL_COLUMNS)].astype(str)
    for column in marks:
        is_onset = marks[column].map(_plain_label).isin(labels["stimulus_onset"])
        if is_onset.any() and table.columns.intersection(EVENTS[1:]).empty:
            times = table["stimulus_onset"].to_numpy()
            trials = _group_events(times, list(marks[column]), labels)
            extra = table[is_onset].filter(["stimulus_onset", "correct"])
            return trials.merge(extra.drop_duplicates("stimulus_onset"), how="left")
        if is_onset.any():
            return table[is_onset].filter([*EVENTS, "correct"])
    if labels_given:
        raise _no_trials(labels, list(marks.to_numpy().flat))
    if "trial_type" in marks and marks["trial_type"].nunique() > 1:
        note(
            "Every row of the trial table was taken as a stimulus, whatever its type "
            f"({join_names(marks['trial_type'].unique())}). Choose types with event_id."
        )
    return table.filter([*EVENTS, "correct"])


def _check_onsets(onsets: pd.Series, raw: mne.io.BaseRaw) -> None:
    sfreq = raw.info["sfreq"]
    duration, last = raw.n_times / sfreq, onsets.max()
    if (~onsets.between(0, duration)).mean() > 0.5:
        scales = {"milliseconds": 1000.0, "samples": sfreq}
        likely = [
            unit for unit, scale in scales.items() if 0 < last / scale <= duration
        ]
        hint = f"Are they in {' or '.join(likely)}?" if likely else "Is it this run's?"
        raise ValueError(
            f"Most trials lie outside the recording: onsets run from {onsets.min():g} "
            f"to {last:g}, and it lasts {duration:.1f} s. {hint} Times must be in "
            "seconds from the first sample."
        )
    if onsets.duplicated().any():
        raise ValueError(
            f"Two trials start at {onsets[onsets.duplicated()].iloc[0]:g} s. A "
            "repeated trial would count as evidence twice: keep one."
        )


def _compare_with_marks(
    onsets: np.ndarray, raw: mne.io.BaseRaw, labels: dict[str, set[str]]
) -> None:
    """Warn of a table that the recording's own marks of the stimuli contradict."""
    texts = [_plain_label(text) for text in raw.annotations.description]
    marks = raw.annotations.onset[np.isin(texts, list(labels["stimulus_onset"]))]
    if not len(marks):
        return
    apart = np.abs(onsets[:, None] - (marks - raw.first_time))
    # Either list may hold only a part of the other.
    if min(np.median(apart.min(axis=0)), np.median(apart.min(axis=1))) > _SAME_EVENT:
        warn(
            "The trial table's onsets miss the stimuli that the recording itself "
            f"marks, typically by {np.median(apart.min(axis=1)):.1f} s. Check that the "
            "table is this run's, and counts from its first sample."
        )
