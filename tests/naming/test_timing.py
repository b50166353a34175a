"""Mistimed trials must not pass for a patient without a response."""

import pytest

from mne_langmap import compute_naming_map, find_naming_trials
from mne_langmap.simulation import Response, simulate_naming

OPTIONS = {"bands": ["high_gamma"], "reference": None, "rng": 0}


@pytest.fixture(scope="module")
def session():
    response = Response(["LG2", "LG3", "LG4"], power=3)
    raw, truth = simulate_naming(8, task="picture", responses=response, rng=0)
    return raw, truth.trials[["stimulus_onset"]]


@pytest.mark.parametrize("late", [0.55, 0.7])
def test_a_response_in_the_baseline_qualifies_the_finding(session, late):
    raw, trials = session
    result = compute_naming_map(
        raw.copy().set_annotations(None), trials + late, **OPTIONS
    )
    assert result.summary().startswith("None of 8 channels")
    assert "LG2, LG3 and LG4 changed at another time" in result.summary()


def test_no_effect_is_a_plain_none():
    raw, _ = simulate_naming(8, task="picture", rng=0)
    assert compute_naming_map(raw, **OPTIONS).summary().endswith("trials.")


def test_a_table_that_the_recordings_marks_contradict(session):
    raw, trials = session
    with pytest.warns(RuntimeWarning, match="miss the stimuli .* by 0.5 s"):
        find_naming_trials(raw, table=trials + 0.5)
    assert len(find_naming_trials(raw, table=trials[::5] + 0.05)) == 10


def test_a_response_that_only_just_reaches_the_period(session):
    raw, trials = session
    result = compute_naming_map(
        raw.copy().set_annotations(None), trials + 0.43, **OPTIONS
    )
    assert result.to_data_frame()["significant"].any()
    assert "check the events' timing" in result.summary()
