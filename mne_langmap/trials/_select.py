"""Which trials enter an analysis."""

import numpy as np
import pandas as pd

from ..runtime import check_option, count, join_names, note
from ._find import EVENTS

MIN_TRIALS = 8
MAX_TRIALS = 5000

_FEW_TRIALS = 20
_SLOW_SD = 2.0


def select_trials(
    tables: list[pd.DataFrame], task: str | None
) -> tuple[pd.DataFrame, str]:
    """Join the runs' trials, with ``run`` and the reason why a trial is ``dropped``.

    A table may bring a ``fault`` per trial. Also returns the task: unless it is given,
    a stimulus offset makes it auditory, and an answer without one picture naming.
    """
    check_option("task", task, ["auditory", "picture", None])
    trials = pd.concat(
        [table.assign(run=run) for run, table in enumerate(tables)], ignore_index=True
    )
    if len(trials) > MAX_TRIALS:
        raise ValueError(
            f"There are {len(trials):,} trials, and the limit is {MAX_TRIALS:,}. "
            "Check that the events mark trials, or analyse the runs apart."
        )
    for event in trials.columns.intersection(EVENTS[1:]):
        if not all(event in table for table in tables):
            note(f"Only some runs mark {event}, so it was used in none.")
            del trials[event]
    if task == "picture":
        trials = trials.drop(columns="stimulus_offset", errors="ignore")
    elif "stimulus_offset" in trials:
        task = "auditory"
    elif task is None:
        task = "picture" if "response_onset" in trials else "unspecified"

    faults = trials.pop("fault") if "fault" in trials else None
    trials["dropped"] = _behaviour_faults(trials)
    if faults is not None:
        trials["dropped"] = trials["dropped"].mask(
            trials["dropped"] == "", faults.fillna("")
        )
    _check_enough(trials["dropped"])
    return trials, task


def _behaviour_faults(trials: pd.DataFrame) -> np.ndarray:
    faults = np.full(len(trials), "", object)
    if "correct" in trials:
        faults[~trials["correct"].astype("boolean").fillna(True).to_numpy(bool)] = (
            "wrong answer"
        )
    if "stimulus_offset" in trials:
        faults[trials["stimulus_offset"].isna()] = "no stimulus offset"
    if "response_onset" in trials:
        faults[trials["response_onset"].isna()] = "no answer"
        start = trials.get("stimulus_offset", trials["stimulus_onset"])
        delays = (trials["response_onset"] - start).where(faults == "")
        # The microsecond keeps equal delays from differing by their rounding.
        faults[delays > delays.mean() + _SLOW_SD * delays.std() + 1e-6] = "slow answer"
    return faults


def _check_enough(dropped: pd.Series) -> None:
    n_kept = int((dropped == "").sum())
    if n_kept < MIN_TRIALS:
        reasons = dropped[dropped != ""].value_counts()
        why = join_names(f"{n} {reason}" for reason, n in reasons.items())
        raise ValueError(
            f"Only {n_kept} of {count(len(dropped), 'trial')} can be used"
            f"{f' (dropped: {why})' if why else ''}, and a test needs at least "
            f"{MIN_TRIALS}. Check the trials, or add another run."
        )
    if n_kept < _FEW_TRIALS:
        note(f"With only {n_kept} trials, even a clear response may be missed.")
