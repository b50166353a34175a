"""Trains from the artefact, from annotations and from tables."""

import mne
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mne_langmap import find_stimulation_trains
from mne_langmap.simulation import simulate_stimulation

NAMES = [f"{shaft}{number}" for shaft in "AB" for number in range(1, 7)]


def marked(*marks):
    noise = np.random.default_rng(0).normal(size=(3, 100 * 256))
    raw = mne.io.RawArray(noise, mne.create_info(NAMES[:3], 256, "seeg"))
    if marks:
        raw.set_annotations(mne.Annotations(*zip(*marks, strict=True)))
    return raw


@pytest.mark.parametrize("keep_marks", [True, False])
def test_a_session_is_recovered(session, keep_marks):
    raw, truth = session
    found = find_stimulation_trains(
        raw if keep_marks else raw.copy().set_annotations(None)
    )
    times = ["onset", "duration"]
    np.testing.assert_allclose(found[times], truth[times], atol=0.03)
    np.testing.assert_allclose(found["frequency"], truth["frequency"], atol=0.005)
    assert list(found["site"]) == list(truth["site"])
    assert list(found["polarity"]) == list(truth["polarity"])
    assert (found["site_inferred"] != keep_marks).all()
    if keep_marks:
        assert list(found["symptom"]) == ["speech arrest", None, "<b>anomia"]
        assert found["after_discharge_end"][1] == pytest.approx(91)


@given(
    rate=st.floats(15, 80),
    polarity=st.sampled_from(["constant", "alternating"]),
    sfreq=st.sampled_from([500, 512, 999.412, 2048]),
)
def test_any_rate_is_measured(rate, polarity, sfreq):
    planted = {"onset": [3.0], "duration": 3, "frequency": rate, "polarity": polarity}
    raw, _ = simulate_stimulation(NAMES, planted, sfreq=sfreq, rng=1)
    (train,) = find_stimulation_trains(raw.set_annotations(None)).itertuples()
    assert train.frequency == pytest.approx(rate, abs=0.02)
    assert train.polarity == polarity
    assert train.onset == pytest.approx(3, abs=0.03)


@pytest.mark.parametrize("date", [None, 1e9])
def test_times_count_from_the_first_sample(session, date):
    raw = session[0].copy().set_meas_date(date).crop(70)
    found = find_stimulation_trains(raw)
    np.testing.assert_allclose(found["onset"], [10, 40], atol=0.03)
    assert found["after_discharge_end"][0] == pytest.approx(21)


def test_bursts_of_noise_and_of_mains_are_not_trains():
    raw, _ = simulate_stimulation(NAMES, 2, artefact=0, rng=0)
    data, times = raw.get_data(), raw.times
    data[0, 2000:4000] *= 30
    for harmonic in (50, 150, 250):
        data[1, 9000:11000] += 1e-3 * np.sin(2 * np.pi * harmonic * times[:2000])
    found = find_stimulation_trains(mne.io.RawArray(data, raw.info))
    assert found.empty
    assert list(found)[:4] == ["onset", "duration", "frequency", "site"]


def test_a_real_recording_without_stimulation_has_no_train(data_dir):
    raw = mne.io.read_raw(data_dir / "seeg_clinical" / "sample_seeg.edf")
    assert find_stimulation_trains(raw).empty


def test_the_signal_corrects_a_mark(session):
    raw = session[0].copy().crop(40, 95)
    marks = mne.Annotations([16.2, 42], 0, ["LC1-LC2 1mA", "symptom: anomia"])
    with pytest.warns(RuntimeWarning, match="artefact points to LA4-LA5"):
        found = find_stimulation_trains(raw.set_annotations(marks))
    np.testing.assert_allclose(found[["onset", "duration"]], [[15, 5], [40, 5]], 0.01)
    assert list(found["site"]) == ["LC1-LC2", "LB4-LB5"]
    assert list(found["symptom"]) == [None, "anomia"]


@pytest.mark.parametrize(
    ("label", "site", "current", "symptom"),
    [
        ("B'03-B'04 0.75mA; Visual_effect", "B'03-B'04", 0.75e-3, "visual effect"),
        ("Stim A1-2 1,5 mA 50Hz; no effect", "A1-2", 1.5e-3, None),
        ("stim_A1-A2", "A1-A2", np.nan, None),
        ("2mA A1 - A2", "A1-A2", 2e-3, None),
        ("electrical_stimulation", None, np.nan, None),
    ],
)
def test_labels(label, site, current, symptom):
    others = [(1, 0, "prestim"), (2, 0, "stimulus_onset"), (3, 0, "spike A1-A2")]
    (train,) = find_stimulation_trains(marked(*others, (9, 0, label))).itertuples()
    assert (train.onset, train.site, train.symptom) == (9, site, symptom)
    assert train.current == pytest.approx(current, nan_ok=True)


def test_paired_marks():
    raw = marked(
        (10, 0, "stim on"),
        (10.2, 0, "A1-A2 1mA"),
        (11, 0, "Speech arrest"),
        (14, 0, "stim off"),
        (14.5, 0, "AD"),
        (15, 0, "symptom off"),
        (40, 0, "AD end"),
    )
    (t,) = find_stimulation_trains(raw).itertuples()
    assert (t.onset, t.duration, t.site, t.symptom) == (10, 4, "A1-A2", "speech arrest")
    assert (t.symptom_onset, t.symptom_offset, t.after_discharge_end) == (11, 15, 40)


@pytest.mark.parametrize(
    ("mark", "message"),
    [((70, 0, "anomia"), "follows no train"), ((16, 0, "AD"), "has no end")],
)
def test_a_mark_that_cannot_be_used_is_named(mark, message):
    with pytest.warns(RuntimeWarning, match=message):
        find_stimulation_trains(marked((10, 5, "stim"), mark))


def test_bids_events_and_a_spreadsheet_agree(tmp_path):
    events = pd.DataFrame(
        {
            "onset": [2, 10.5],
            "duration": [1, 4.5],
            "trial_type": ["picture", "electrical_stimulation"],
            "electrical_stimulation_site": [None, "A1-A2"],
            "electrical_stimulation_current": [None, 0.002],
        }
    )
    sheet = tmp_path / "trains.csv"
    text = "Onset (ms);Duration ;Site;Current (mA)\n10500;4,5;A1-A2;2\n"
    sheet.write_text(text, "utf-16")
    found = find_stimulation_trains(marked(), events)
    pd.testing.assert_frame_equal(found, find_stimulation_trains(marked(), sheet))
    assert list(found.loc[0, ["onset", "duration", "current"]]) == [10.5, 4.5, 0.002]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"onset": [10_000]}, "in ms or samples"),
        ({"onset": [None]}, "without an onset"),
        ({"onset": [10], "duration": -1}, "duration is -1"),
        ({"onset": [10], "site": "A1"}, "not a pair"),
        ({"onset": [10], "after_discharge_end": 4}, "before its onset"),
        ({"onset": [10], "trial_type": "picture"}, "No row of the table is a train"),
    ],
)
def test_bad_tables(table, message):
    with pytest.raises(ValueError, match=message):
        find_stimulation_trains(marked(), table)
