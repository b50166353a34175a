"""Marks as people type them: read, or named as not understood, never dropped."""

import mne
import numpy as np
import pandas as pd
import pytest

import mne_langmap as lm
from mne_langmap.runtime import collect_messages

TRAIN = "A1-A2 2mA"


def find(label, *marks, **options):
    noise = np.random.default_rng(0).normal(size=(3, 60 * 256))
    raw = mne.io.RawArray(noise, mne.create_info(["A1", "A2", "A3"], 256, "seeg"))
    raw.set_annotations(mne.Annotations(*zip((10, 5, label), *marks, strict=True)))
    (train,) = lm.find_stimulation_trains(raw, **options).to_dict("records")
    return train


def typed(text, where):
    if where == "later":
        return find(TRAIN, (12, 0, text))
    return find(f"{TRAIN}{where}{text}")


@pytest.mark.parametrize("where", ["later", " ", ", "])
@pytest.mark.parametrize(
    ("text", "symptom"),
    [
        ("Speech arrest!", "speech arrest"),
        ("pt speech arrest x2", "speech arrest"),
        ("unable to name", "anomia"),
        ("2 semantic paraphasias", "semantic paraphasia"),
        ("Dysarthria.", "dysarthria"),
        ("Speech arrest, no AD", "speech arrest"),
    ],
)
def test_an_error_is_found_within_other_words(text, symptom, where):
    assert typed(text, where)["symptom"] == symptom


@pytest.mark.parametrize("where", ["later", ", ", "; "])
@pytest.mark.parametrize(
    "text",
    ["naming ok", "Normal", "no speech arrest", "no ADs", "nil", "named correctly"],
)
def test_a_denial_is_no_symptom(text, where):
    train = typed(text, where)
    assert train["symptom"] is None
    assert np.isnan(train["unread_mark"])


@pytest.mark.parametrize("where", ["later", ", ", "; "])
@pytest.mark.parametrize(
    "text",
    [
        "no speech",
        "no response",
        "anomia?",
        "not ok",
        "anomia absent",
        "no anomia, paraphasia or hesitation",
        "testing for anomia",
    ],
)
def test_doubtful_words_are_neither(text, where):
    with (
        pytest.warns(RuntimeWarning, match="not understood") as caught,
        collect_messages() as recorded,
    ):
        train = typed(text, where)
    assert train["symptom"] is None
    assert train["unread_mark"] == (12 if where == "later" else 10)
    assert text in str(caught[0].message)
    assert text not in recorded[0]  # it may name the patient


@pytest.mark.parametrize(
    "text", ["stops talking", "SA", "+ve", "?", "0/3", "bad response", "言語停止"]
)
def test_strange_words_are_not_dropped(text):
    with pytest.warns(RuntimeWarning, match="at 12.0 s were not understood"):
        typed(text, "later")


@pytest.mark.parametrize("where", ["later", "; "])
@pytest.mark.parametrize("text", ["ADs", "AD+", "ADs 5s", "AD+ A3-4"])
def test_a_discharge_is_no_symptom(text, where):
    with pytest.warns(RuntimeWarning, match="after-discharge .* has no end"):
        assert typed(text, where)["symptom"] is None


def test_codes_settings_and_the_tasks_own_marks_raise_no_doubt():
    marks = [(time, 0, "picture") for time in (2, 5, 12, 14)]
    marks += [(11, 0, "Stimulus/S401"), (13, 0, "501"), (25, 1, "BAD_move")]
    assert np.isnan(
        find(f"{TRAIN} 500us biphasic", *marks, ignore=["PIC*"])["unread_mark"]
    )


def test_an_unread_mark_never_clears_a_site():
    plan = {
        "site": ["LA3-LA4", "LB3-LB4", "LB3-LB4"],
        "symptom": ["anomia", None, None],
        "responding": [[]] * 3,
    }
    raw, truth = lm.simulation.simulate_stimulation(16, plan, rng=0)
    raw.annotations.append(truth["onset"][1] + 1, 0, "stops talking")
    with pytest.warns(RuntimeWarning, match="not understood"):
        hfa = lm.compute_hfa_map(raw)
    with pytest.warns(RuntimeWarning, match="not understood: 1 train"):
        symptoms = lm.compute_symptom_probability(hfa)
    assert symptoms.parameters["n_trains"] == {"all": 2}
    counted = lm.compute_hfa_probability(hfa).parameters["n_trains"]
    assert (counted["all"], counted["none"]) == (3, 1)

    task, _ = lm.simulation.simulate_naming(16, 20, kind="seeg", task="picture", rng=0)
    naming = lm.compute_naming_map(task, bands=["high_gamma"], rng=0)
    html = "".join(lm.make_patient_report([naming, hfa]).get_contents()[2])
    assert "a mark that was not understood at LB3-LB4" in html
    assert "<td>neither</td>" not in html
    assert "stops talking" not in html


def test_a_label_counts_however_often_it_comes_elsewhere():
    with pytest.warns(RuntimeWarning, match="at 12.0 s were not understood"):
        find(TRAIN, *[(time, 0, "no response") for time in (2, 5, 12, 40, 50)])


def test_an_error_long_after_the_train_is_not_known_to_be_its_symptom():
    with pytest.warns(RuntimeWarning, match="at 27.0 s were not understood"):
        assert find(TRAIN, (27, 0, "naming error"))["symptom"] is None


def test_a_column_of_true_and_false():
    table = {"region": list("AAABBB"), "symptom": [True] * 3 + [False] * 3}
    rows = lm.compute_symptom_probability(table).to_data_frame()
    assert list(rows.query("symptom == 'any'")["probability"]) == [1, 0]
    unmarked = lm.compute_symptom_probability(table | {"symptom": [None] * 6})
    assert unmarked.summary().startswith("Could not tell")


@pytest.fixture(scope="module")
def unmarked():
    """Trains of 5 s at 12 and 37 s."""
    plan = {"site": ["LA3-LA4", "LB3-LB4"], "responding": [[]] * 2}
    return lm.simulation.simulate_stimulation(16, plan, rng=0)[0].set_annotations(None)


def annotate(raw, *marks):
    onsets, labels = zip(*marks, strict=True)
    return raw.copy().set_annotations(mne.Annotations(onsets, 0, labels))


@pytest.mark.parametrize(
    "marks",
    [
        [(12, "LA3-LA4 2mA"), (19, "LA3-LA4 2mA speech arrest"), (37, "LB3-LB4 2mA")],
        [(8, "LA3-LA4 2mA; speech arrest"), (33, "LB3-LB4 2mA")],
    ],
)
def test_a_mark_typed_early_or_late_makes_no_second_train(unmarked, marks):
    trains = lm.find_stimulation_trains(annotate(unmarked, *marks))
    np.testing.assert_allclose(trains["onset"], [12, 37], atol=0.03)
    assert list(trains["symptom"]) == ["speech arrest", None]


def test_a_remark_that_names_an_earlier_site_stays_off_this_one(unmarked):
    raw = annotate(unmarked, (43, "speech arrest was at LA3-LA4"))
    with pytest.warns(RuntimeWarning):
        trains = lm.find_stimulation_trains(raw)
    assert trains["symptom"].isna().all()
    assert list(trains["unread_mark"].notna()) == [True, False]


def test_marks_without_an_artefact_are_pointed_out(unmarked):
    raw = annotate(unmarked, (25, "stim_onset"), (30, "stim_onset"))
    with pytest.warns(RuntimeWarning, match="25.0 and 30.0 s count as trains"):
        lm.find_stimulation_trains(raw)
    assert len(lm.find_stimulation_trains(raw, ignore="stim_onset")) == 2


@pytest.mark.parametrize("row", [0, 1])
def test_a_symptom_column_of_bids_events_is_never_lost(unmarked, tmp_path, row):
    unmarked.save(path := tmp_path / "sub-1_task-dcs_ieeg.fif")
    kinds = ["stimulation", "401", "stimulation"]
    events = pd.DataFrame({"onset": [11, 14, 37], "trial_type": kinds, "symptom": None})
    events.loc[row, "symptom"] = "anomia"
    events.to_csv(
        table := tmp_path / "sub-1_task-dcs_events.tsv", sep="\t", index=False
    )
    raw = lm.read_recording(path)
    for source in (None, table):
        trains = lm.find_stimulation_trains(raw, source)
        assert list(trains["symptom"]) == ["anomia", None]


def test_a_table_that_would_hide_the_marked_symptoms(unmarked):
    raw = annotate(unmarked, (14, "speech arrest"))
    table = {"onset": [12, 37], "effect": ["arrest", "none"]}
    with collect_messages() as messages, pytest.warns(RuntimeWarning, match="Add it"):
        lm.find_stimulation_trains(raw, table)
    assert "were not used: effect" in messages[0]
