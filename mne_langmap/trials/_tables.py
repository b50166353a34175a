"""The trial table of each run, whether it is continuous or cut into epochs."""

from collections.abc import Mapping
from typing import Any

import mne
import numpy as np
import pandas as pd

from ..tables import TableLike
from ._bad import bad_spans
from ._find import EVENTS, check_order, find_naming_trials, read_trial_table

Windows = Mapping[str, tuple[float, float]]


def epoch_trials(epochs: Any, table: TableLike | None) -> pd.DataFrame:
    """Return a row per epoch, with times from its zero, which is the stimulus onset."""
    source = epochs.metadata if table is None else table
    if source is None:
        return pd.DataFrame({"stimulus_onset": np.zeros(len(epochs))})
    trials = read_trial_table(source, needs_onset=False).filter([*EVENTS, "correct"])
    if len(trials) != len(epochs) and len(trials) == len(epochs.drop_log):
        trials = trials.iloc[epochs.selection].reset_index(drop=True)
    if len(trials) != len(epochs):
        raise ValueError(
            f"The trial table has {len(trials)} rows for {len(epochs)} epochs. "
            "Give one row per epoch."
        )
    onsets = trials.get("stimulus_onset", 0.0)
    for event in trials.columns.intersection(EVENTS[1:]):
        trials[event] -= onsets
    trials["stimulus_onset"] = 0.0
    check_order(trials)
    return trials.filter([*EVENTS, "correct"])


def run_trials(run: Any, table: TableLike | None) -> pd.DataFrame:
    """Return one run's trials."""
    if isinstance(run, mne.BaseEpochs):
        return epoch_trials(run, table)
    return find_naming_trials(run, table=table)


def trial_spans(trials: pd.DataFrame, windows: Windows) -> np.ndarray:
    """Return the first and last time that each trial needs, shape (n_trials, 2)."""
    edges = np.hstack(
        [
            trials[[event]].to_numpy() + windows[event]
            for event in windows
            if event in trials
        ]
    )
    return np.column_stack([np.fmin.reduce(edges, 1), np.fmax.reduce(edges, 1)])


def recording_faults(raw: mne.io.BaseRaw, spans: np.ndarray) -> np.ndarray:
    """Say why each span cannot be used; empty if it can."""
    starts, stops = bad_spans(raw).T
    covered = ((spans[:, :1] <= stops) & (spans[:, 1:] >= starts)).any(axis=1)
    outside = (spans[:, 0] < 0) | (spans[:, 1] > (raw.n_times - 1) / raw.info["sfreq"])
    reasons = ["off the recording's edge", "under a BAD annotation"]
    return np.select([outside, covered], reasons, "")
