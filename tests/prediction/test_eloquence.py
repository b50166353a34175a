import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import roc_auc_score

import mne_langmap as lm
from mne_langmap.prediction._roc import count_wins, resample_auroc

PATIENTS = np.repeat(np.arange(20), 60)


def shifted(seed=0):
    rng = np.random.default_rng(seed)
    labels = rng.random(len(PATIENTS)) < 0.3
    values = rng.normal(size=(len(labels), 2)) + labels[:, None]
    return pd.DataFrame(values, columns=["beta", "gamma"]), labels


@pytest.fixture(scope="module")
def evaluation():
    return lm.evaluate_eloquence(*shifted(), PATIENTS, rng=0)


def test_two_shifted_features_beat_either_alone(evaluation):
    table = evaluation.to_data_frame().set_index("model")
    assert list(table.index) == ["beta", "gamma", "beta+gamma"]
    assert table["auroc"].iloc[-1] == pytest.approx(0.84, abs=0.03)
    features, labels = shifted()
    ideal = [
        roc_auc_score(labels, x) for x in (*features.T.values, features.sum(axis=1))
    ]
    assert list(table["auroc"]) == pytest.approx(ideal, abs=0.01)
    assert (evaluation.comparisons.query("model == 'beta+gamma'")["ci_low"] > 0).all()
    assert table["auroc"].iloc[-1] == pytest.approx(
        roc_auc_score(shifted()[1], evaluation._held_out["beta+gamma"])
    )


def test_labels_of_the_patient_alone_give_no_skill():
    results = []
    for seed in range(10):
        rng = np.random.default_rng(seed)
        labels = rng.permutation(20)[PATIENTS] < 8
        features = rng.normal(size=(1200, 2)) + rng.normal(size=(20, 2))[PATIENTS]
        results.append(lm.evaluate_eloquence(features, labels, PATIENTS, rng=seed))
    assert 0.35 < np.mean([r.scores["auroc"].iloc[-1] for r in results]) < 0.55
    assert sum(result.card.has_skill for result in results) <= 1


def test_the_published_folds_learn_who_the_patient_is():
    def auroc(seed, cv):
        rng = np.random.default_rng(seed)
        features = rng.normal(size=(20, 15))[PATIENTS] + rng.normal(0, 0.1, (1200, 15))
        models = [[f"x{n}" for n in range(15)]]
        return lm.evaluate_eloquence(
            features, PATIENTS < 8, PATIENTS, cv=cv, models=models, rng=0
        ).scores["auroc"][0]

    with pytest.warns(RuntimeWarning, match="may be too good"):
        assert auroc(1, "kfold") > 0.95
    # Twenty patients are twenty labels, so one cohort can score anything by chance.
    assert 0.35 < np.mean([auroc(seed, "patient") for seed in range(12)]) < 0.65


@given(st.integers(0, 999))
def test_a_resample_equals_the_auroc_of_repeated_patients(seed):
    rng = np.random.default_rng(seed)
    groups, labels = np.repeat(np.arange(4), 6), np.arange(24) % 3 == 0
    scores, counts = rng.integers(5, size=24), rng.integers(1, 4, size=(1, 4))
    wins, pairs = (count_wins(values, labels, groups) for values in (scores, labels))
    assert resample_auroc(wins, pairs, counts)[0] == pytest.approx(
        roc_auc_score(labels, scores, sample_weight=counts[0, groups])
    )


def test_the_split_by_kind_finds_each_kind_s_band():
    features, labels = shifted()
    kinds = np.where(np.arange(len(labels)) % 2, "input", "output")
    features["beta"] -= labels & (kinds == "input")
    result = lm.evaluate_eloquence(features, labels, PATIENTS, site_kinds=kinds, rng=0)
    auroc = result.by_kind.set_index(["kind", "model"])["auroc"]
    assert auroc["input", "beta"] == pytest.approx(0.5, abs=0.06)
    assert auroc["output", "beta"] == pytest.approx(0.76, abs=0.06)


def test_bad_input_gets_clear_messages():
    features, labels = shifted()
    for message, *arguments in [
        ("one class only", features, labels & False, PATIENTS),
        ("Too few patients", features, labels, PATIENTS % 2),
        ("Too few patients", features, PATIENTS == 0, PATIENTS),
        ("missing in beta", features.assign(beta=np.nan), labels, PATIENTS),
        ("missing in groups", features, labels, [None, *PATIENTS[1:]]),
    ]:
        with pytest.raises(ValueError, match=message):
            lm.evaluate_eloquence(*arguments)


def test_the_order_of_stimulation(evaluation):
    names = ["A1", "A2", "A3", "A10", "B1", "B2", "C1", "C2"]
    new = pd.DataFrame(
        {"channel": names, "beta": 0, "gamma": [0, 0, 1, -1, 3, 2, 99, 0]}
    )
    result = lm.compute_eloquence_map(evaluation, new)
    assert list(result.stimulation_order["site"]) == [
        "C1-C2",
        "B1-B2",
        "A2-A3",
        "A1-A2",
        "A10",
    ]
    unknown = result.to_data_frame().set_index("channel").loc["C1"]
    assert np.isnan(unknown["probability"])
    assert unknown["status"] == "above the training range: gamma"
    nothing = lm.compute_eloquence_map(evaluation, new.assign(beta=99))
    assert nothing.summary().startswith("Could not tell")
    with pytest.raises(ValueError, match="The model needs beta"):
        lm.compute_eloquence_map(evaluation, new.drop(columns="beta"))
