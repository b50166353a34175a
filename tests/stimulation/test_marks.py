"""Marks as people type them: read, or named as not understood, never dropped."""

import mne
import numpy as np
import pytest

import mne_langmap as lm

TRAIN = "A1-A2 2mA"


def find(label, *marks):
    noise = np.random.default_rng(0).normal(size=(3, 60 * 256))
    raw = mne.io.RawArray(noise, mne.create_info(["A1", "A2", "A3"], 256, "seeg"))
    raw.set_annotations(mne.Annotations(*zip((10, 5, label), *marks, strict=True)))
    (train,) = lm.find_stimulation_trains(raw).to_dict("records")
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
    ],
)
def test_an_error_is_found_within_other_words(text, symptom, where):
    assert typed(text, where)["symptom"] == symptom


@pytest.mark.parametrize("where", ["later", ", ", "; "])
@pytest.mark.parametrize("text", ["naming ok", "Normal", "no speech arrest", "no ADs"])
def test_a_denial_is_no_symptom(text, where):
    train = typed(text, where)
    assert train["symptom"] is None
    assert np.isnan(train["unread_mark"])


@pytest.mark.parametrize("where", ["later", ", ", "; "])
@pytest.mark.parametrize("text", ["no speech", "no response", "anomia?", "not ok"])
def test_doubtful_words_are_neither(text, where):
    with pytest.warns(RuntimeWarning, match="not understood") as caught:
        train = typed(text, where)
    assert train["symptom"] is None
    assert train["unread_mark"] == (12 if where == "later" else 10)
    assert text not in str(caught[0].message)  # it may name the patient


@pytest.mark.parametrize("text", ["stops talking", "sz", "AD A3-A4", "言語停止"])
def test_strange_words_are_not_dropped(text):
    with pytest.warns(RuntimeWarning, match="at 12.0 s were not understood"):
        typed(text, "later")


@pytest.mark.parametrize("where", ["later", "; "])
@pytest.mark.parametrize("text", ["ADs", "AD+"])
def test_a_discharge_is_no_symptom(text, where):
    with pytest.warns(RuntimeWarning, match="after-discharge .* has no end"):
        assert typed(text, where)["symptom"] is None


def test_codes_settings_and_the_tasks_own_marks_raise_no_doubt():
    marks = [(time, 0, "picture") for time in (2, 5, 12, 14)]
    marks += [(11, 0, "Stimulus/S401"), (13, 0, "501"), (25, 1, "BAD_move")]
    assert np.isnan(find(f"{TRAIN} 500us biphasic", *marks)["unread_mark"])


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
