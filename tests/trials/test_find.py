from datetime import UTC, datetime

import mne
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mne_langmap import find_naming_trials
from mne_langmap.trials import select_trials

TRIALS = pd.DataFrame(
    {
        "stimulus_onset": [5.25, 15.0, 25.0],
        "stimulus_offset": [7.0, 17.0, 27.0],
        "response_onset": [8.5, np.nan, 28.0],
    }
)
CODES = dict(zip(TRIALS, ["401", "402", "501"], strict=True))


def recording(trials=TRIALS, labels=CODES, date=None, seconds=40):
    info = mne.create_info(["A1", "STI"], 100, ["ecog", "stim"])
    raw = mne.io.RawArray(np.zeros((2, 100 * seconds)), info).set_meas_date(date)
    events = trials.rename(columns=labels).melt().dropna()
    return raw.set_annotations(
        mne.Annotations(events["value"].to_numpy(), 0, list(events["variable"]))
    )


@given(st.lists(st.booleans(), min_size=1, max_size=12))
def test_a_missing_answer_never_shifts_later_trials(answered):
    onsets = 1.0 + 3 * np.arange(len(answered) + 1)
    answers = np.where([True, *answered], onsets + 2, np.nan)
    trials = pd.DataFrame({"stimulus_onset": onsets, "response_onset": answers})
    pd.testing.assert_frame_equal(find_naming_trials(recording(trials)), trials)


@pytest.mark.parametrize("date", [None, datetime(2020, 1, 1, tzinfo=UTC)])
def test_cropped_recording(date):
    found = find_naming_trials(recording(date=date).crop(tmin=3))
    pd.testing.assert_frame_equal(found, TRIALS - 3)


def test_labels_of_the_user_and_of_brainvision():
    labels = dict(zip(TRIALS, ["Question", "Stimulus/S  2", "Answer"], strict=True))
    event_id = dict(zip(TRIALS, ["question", 2, ["Answer", "other"]], strict=True))
    raw = recording(labels=labels)
    pd.testing.assert_frame_equal(find_naming_trials(raw, event_id), TRIALS)
    assert list(find_naming_trials(raw, "Question")) == ["stimulus_onset"]
    with pytest.raises(ValueError, match=r"No trials.*'Question'.*event_id"):
        find_naming_trials(raw)


def test_stimulus_channel():
    raw = recording()
    events, _ = mne.events_from_annotations(raw, int)
    raw.set_annotations(None).add_events(events, "STI")
    pd.testing.assert_frame_equal(find_naming_trials(raw.crop(tmin=2)), TRIALS - 2)


def test_events_table_is_not_read_as_a_trial_per_row():
    events = (
        TRIALS.rename(columns=CODES)
        .melt(var_name="trial_type", value_name="onset")
        .dropna()
    )
    pd.testing.assert_frame_equal(find_naming_trials(recording(), table=events), TRIALS)


def test_table_saved_by_excel(tmp_path):
    text = "Naming, day 2\r\nOnset ;Offset;Response onset\r\n"
    text += "5,25;7;8,5\r\n15;17;\r\n25;27;28\r\n"
    (tmp_path / "trials.csv").write_bytes(text.encode("utf-16"))
    TRIALS.to_excel(tmp_path / "trials.xlsx", index=False, startrow=2)
    for name in ("trials.csv", "trials.xlsx"):
        pd.testing.assert_frame_equal(
            find_naming_trials(recording(), table=tmp_path / name), TRIALS
        )


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (TRIALS * 1000, "Are they in milliseconds"),
        (TRIALS * 100, "samples"),
        (TRIALS.assign(response_onset=1.2), "not as a delay"),
        (pd.concat([TRIALS, TRIALS]), "Two trials start"),
        (TRIALS.assign(stimulus_onset=[1, np.nan, 3]), "Trial 2"),
        (TRIALS[:0], "no rows"),
    ],
)
def test_wrong_times(table, message):
    with pytest.raises(ValueError, match=message):
        find_naming_trials(recording(), table=table)


def test_response_time_runs_from_the_offset_or_from_the_picture():
    onsets = 10.0 * np.arange(20)
    trials = pd.DataFrame(
        dict(zip(TRIALS, [onsets, onsets + 1, onsets + 2], strict=True))
    )
    trials.loc[3, ["stimulus_offset", "response_onset"]] += 4  # a long question
    trials.loc[5, "response_onset"] += 3
    trials.loc[7, "response_onset"] = np.nan
    trials["correct"] = np.arange(20) != 9

    def dropped(task):
        return (
            select_trials([trials], task)[0].query("dropped != ''")["dropped"].to_dict()
        )

    assert dropped(None) == {5: "slow answer", 7: "no answer", 9: "wrong answer"}
    assert dropped("picture")[3] == "slow answer"
    with pytest.raises(ValueError, match="Only 2 of 3 trials"):
        select_trials([TRIALS], None)
    with pytest.raises(ValueError, match="limit is 5,000"):
        select_trials([trials] * 251, None)
