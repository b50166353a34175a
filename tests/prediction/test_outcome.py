import mne
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from joblib import parallel_config
from numpy.testing import assert_allclose
from sklearn.metrics import roc_auc_score

import mne_langmap as lm

DECLINED = np.arange(51) < 14
PREDICTORS = [
    "high_gamma",
    "resection_size",
    "age",
    "female",
    "months_to_retest",
    "n_drugs",
    "mri_lesion",
    "frontotemporal_onset",
    "score_before",
]


def noise(seed):
    return np.random.default_rng(seed).normal(size=(51, 17))


def test_scores_follow_from_the_table(outcome, cohort):
    table = outcome.to_data_frame()
    assert list(table["patient"]) == list(cohort.patients.index)
    assert outcome.auc == pytest.approx(
        roc_auc_score(table["declined"], table["probability"])
    )
    assert outcome.accuracy == (table["declined"] == table["predicted"]).mean()
    assert outcome.card.has_skill
    assert "simulated" in outcome.summary()
    assert "against 0.73" in outcome.summary()


def test_no_information_gives_no_skill_where_the_search_claims_some():
    results = [
        lm.evaluate_outcome(noise(s), DECLINED, n_iter=2, rng=s) for s in range(12)
    ]
    nested = np.mean([result.auc for result in results])
    assert 0.4 < nested < 0.6
    assert np.mean([result.model.tuning_auc_ for result in results]) > nested
    assert sum(result.card.has_skill for result in results) <= 1


def test_a_patient_is_predicted_without_the_rest_of_their_fold():
    features = noise(0)
    features[:, 0] += 2 * DECLINED
    before = lm.evaluate_outcome(features, DECLINED, n_iter=2, rng=0).to_data_frame()
    first, *others = np.flatnonzero(before["fold"] == 0)
    features[others] = noise(1)[others]
    after = lm.evaluate_outcome(features, DECLINED, n_iter=2, rng=0).to_data_frame()
    changed = before["probability"] != after["probability"]
    assert not changed[first]
    assert changed[before["fold"] != 0].any()


def test_jobs_change_nothing_and_progress_shows(monkeypatch, capsys):
    monkeypatch.setattr("mne_langmap.runtime._parallel._QUIET_SECONDS", 0)
    alone = lm.evaluate_outcome(noise(0), DECLINED, n_iter=1, rng=0)
    assert not capsys.readouterr().err
    with parallel_config("threading"), mne.use_log_level("info"):
        shared = lm.evaluate_outcome(noise(0), DECLINED, n_iter=1, rng=0, n_jobs=2)
    assert "Nested search" in capsys.readouterr().err
    pd.testing.assert_frame_equal(alone.patients, shared.patients)


def test_a_perfect_small_cohort_keeps_an_interval():
    labels = np.arange(15) < 5
    result = lm.evaluate_outcome(labels[:, None] * 1.0, labels, n_iter=0, rng=0)
    assert result.auc == 1
    assert 0.5 < result.card.validation["ci_low"] < 0.9


def test_bad_cohorts_get_clear_messages(cohort):
    features, declined = cohort.features, cohort.patients["declined"]
    holed = features.copy()
    holed.loc["P07", "dominant"] = np.nan
    for message, *arguments in [
        ("one class only", features, declined & False),
        ("Too few patients.*8", features[:8], np.arange(8) < 4),
        ("Too few patients.*3 declined", features, np.arange(51) < 3),
        ("missing in dominant for 1 patient: P07", holed, declined),
        ("missing in declined.*P01", features, [None, *declined[1:]]),
        ("not a yes or no", features, cohort.patients["score_change"]),
        ("different indexes", features, declined[::-1]),
        ("one value per patient", features, declined[1:]),
        ("not numeric", features.reset_index(), declined),
        ("more than one row", features.rename({"P02": "P01"}), list(declined)),
    ]:
        with pytest.raises(ValueError, match=message):
            lm.evaluate_outcome(*arguments)


def test_regression_matches_statsmodels(cohort):
    table = cohort.patients
    result = lm.fit_outcome_regression(
        table, "score_change", PREDICTORS, repeat_for=["beta"]
    )
    design = sm.add_constant(table[PREDICTORS])
    fit = sm.OLS(table["score_change"], design).fit()
    ours = result.to_data_frame().set_index("predictor")
    theirs = pd.concat([fit.params, fit.tvalues, fit.pvalues], axis=1).loc[PREDICTORS]
    assert_allclose(ours[["beta", "t", "p"]], theirs)
    assert_allclose([result.r2, result.intercept], [fit.rsquared, fit.params["const"]])
    press = fit.get_influence().ess_press
    assert result.r2_loo == pytest.approx(1 - press / fit.centered_tss)
    assert ours.loc["high_gamma", "ci_high"] < 0
    repeat = sm.OLS(
        table["score_change"], design.assign(high_gamma=table["beta"])
    ).fit()
    assert result.models["r2"][1] == pytest.approx(repeat.rsquared)


def test_regression_on_noise_claims_nothing():
    table = pd.DataFrame(noise(0)).add_prefix("x")
    result = lm.fit_outcome_regression(table, "x0", list(table.columns[1:10]))
    assert result.r2_loo < 0 < result.r2
    assert "not shown" in result.summary()


def test_the_only_patient_with_a_trait_is_really_left_out():
    table = pd.DataFrame(noise(0)[:, :2], columns=["y", "x"]).assign(
        rare=[1] + [0] * 50
    )
    result = lm.fit_outcome_regression(table, "y", ["x", "rare"])
    line = np.polyfit(table["x"][1:], table["y"][1:], 1)
    assert result.patients["held_out"][0] == pytest.approx(
        np.polyval(line, table["x"][0])
    )


def test_regression_codes_words_and_names_whom_it_drops(cohort):
    table = cohort.patients.assign(
        sex=np.where(cohort.patients["female"], "F", "M"),
        age=cohort.patients["age"].mask(cohort.patients.index == "P09"),
        twice=2 * cohort.patients["n_drugs"],
        same=1,
    )
    with pytest.warns(RuntimeWarning, match="1 patient: P09"):
        result = lm.fit_outcome_regression(
            table, "score_change", ["age", "sex"], missing="drop"
        )
    assert len(result.patients) == 50
    assert "sex is coded 0 for 'f' and 1 for 'm'." in result.warnings
    for message, rows, predictors in [
        ("missing in age for 1 patient: P09", table, ["age"]),
        ("Too few patients", table[:8], PREDICTORS),
        ("more than one row", table.rename({"P02": "P01"}), ["n_drugs"]),
        ("twice follows exactly", table, ["n_drugs", "twice"]),
        ("same is 1 for every patient", table, ["same"]),
        ("needs a column 'height'", table, ["height"]),
    ]:
        with pytest.raises(ValueError, match=message):
            lm.fit_outcome_regression(rows, "score_change", predictors)
