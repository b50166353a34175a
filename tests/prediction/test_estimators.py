import sys
from itertools import islice

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.tree import DecisionTreeRegressor
from sklearn.utils.estimator_checks import check_estimator

import mne_langmap as lm
from mne_langmap.prediction._boost import boost


def noisy(seed, n=60, n_features=3):
    rng = np.random.default_rng(seed)
    labels = np.arange(n) % 3 == 0
    return rng.normal(size=(n, n_features)) + labels[:, None], labels


def plain_boost(**settings):
    return lm.OutcomeClassifier(n_iter=0, calibrate=False, random_state=0, **settings)


@pytest.mark.parametrize(
    "estimator", [lm.EloquenceClassifier(), lm.OutcomeClassifier(n_iter=1)]
)
def test_scikit_learn_checks(estimator):
    results = check_estimator(estimator, on_skip=None)  # raises at the first failure
    assert sum(result["status"] == "passed" for result in results) > 50


def test_gentleboost_matches_a_case_worked_on_paper():
    # Round 1 cuts at 2.5, with leaf means -1 and 1/3. The weights become a, a, b, c,
    # b, and round 2 cuts at 4.5, with the weighted mean below and 1 above.
    x, y = np.arange(1.0, 6)[:, None], [0, 0, 1, 0, 1]
    a, b, c = np.exp([-1, -1 / 3, 1 / 3])
    second = (b - 2 * a - c) / (b + 2 * a + c)
    model = plain_boost(n_learners=2).fit(x, y)
    assert_allclose(
        model.decision_function([[2.4], [2.6], [4.4], [4.6]]) / 2,
        [-1 + second, 1 / 3 + second, 1 / 3 + second, 1 / 3 + 1],
    )


@pytest.mark.parametrize("max_splits", [1, 2, 4])
def test_gentleboost_matches_a_loop_over_scikit_learn_trees(max_splits):
    features, labels = noisy(1, n=400)
    signs, score = 2.0 * labels - 1, np.zeros(len(labels))
    for _ in range(8):
        tree = DecisionTreeRegressor(max_leaf_nodes=max_splits + 1, random_state=0)
        tree.fit(features, signs, sample_weight=np.exp(-signs * score))
        score += tree.predict(features)
    model = plain_boost(n_learners=8, max_splits=max_splits).fit(features, labels)
    assert_allclose(model.decision_function(features) / 2, score, atol=1e-9)


@given(st.integers(0, 999), st.integers(1, 5))
def test_a_fold_learns_nothing_from_its_held_out_rows(seed, max_splits):
    features, labels = noisy(seed, n=30)
    training = (np.arange(30) >= 6)[:, None]

    def first_row_score():
        run = boost(
            features, labels, training, max_splits=max_splits, max_features=2, seed=0
        )
        return next(islice(run, 5, None))[1][0]

    before = first_row_score()
    labels[:6] ^= True
    features[1:6] = np.random.default_rng(seed).normal(size=(5, 3))
    assert_allclose(first_row_score(), before)


@given(st.integers(0, 999), st.floats(-6, 6))
def test_logistic_model_matches_scikit_learn_in_any_unit(seed, exponent):
    features, labels = noisy(seed)
    theirs = make_pipeline(StandardScaler(), LogisticRegression(tol=1e-10))
    scaled = features * 10**exponent
    assert_allclose(
        lm.EloquenceClassifier().fit(scaled, labels).predict_proba(scaled),
        theirs.fit(features, labels).predict_proba(features),
        atol=1e-5,
    )


def test_calibration_takes_away_false_certainty():
    features = np.random.default_rng(0).normal(size=(251, 17))
    labels = np.arange(51) < 14

    def sure(model):
        chance = model.fit(features[:51], labels).predict_proba(features[51:])[:, 1]
        return np.mean((chance < 0.02) | (chance > 0.98))

    assert sure(plain_boost()) > 0.5
    assert sure(lm.OutcomeClassifier(n_iter=0, random_state=0)) == 0


def test_constant_features_give_the_base_rate():
    model = lm.OutcomeClassifier(n_iter=0, random_state=0)
    model.fit(np.ones((40, 2)), np.arange(40) < 10)
    assert model.predict_proba([[1, 1]])[0, 1] == pytest.approx(0.25, abs=0.02)


@pytest.mark.parametrize(
    "model", [lm.EloquenceClassifier(), lm.OutcomeClassifier(n_iter=2, random_state=0)]
)
def test_save_and_read(model, tmp_path):
    features, labels = noisy(0)
    table = pd.DataFrame(features, columns=["a", "b", "c"])
    model.fit(table, np.where(labels, "yes", "no")).save(tmp_path / "model.h5")
    again = lm.read_model(tmp_path / "model.h5")
    assert_array_equal(again.predict_proba(table), model.predict_proba(table))
    assert_array_equal(again.predict(table), model.predict(table))
    assert list(again.feature_names_in_) == ["a", "b", "c"]
    assert_array_equal(again.training_range_, [table.min(), table.max()])
    assert again.in_range(table).all()
    assert not again.in_range(table + 99).any()
    assert "not been validated" in lm.read_result(tmp_path / "model.h5").summary()


def test_a_missing_extra_says_how_to_install_it(monkeypatch):
    for name in ("optuna", "statsmodels.regression.linear_model"):
        monkeypatch.setitem(sys.modules, name, None)
    features, labels = noisy(0)
    with pytest.raises(ImportError, match=r"optuna.*mne-langmap\[outcome\]"):
        lm.evaluate_outcome(features, labels)
    table = pd.DataFrame(features, columns=["a", "b", "c"])
    with pytest.raises(ImportError, match=r"statsmodels.*mne-langmap\[outcome\]"):
        lm.fit_outcome_regression(table, "a", ["b"])
