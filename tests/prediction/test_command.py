"""Every step of the command, which also saves, reads and reports every result."""

import numpy as np
import pandas as pd
import pytest

import mne_langmap as lm
from mne_langmap.cli import main


@pytest.fixture
def predict(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line, name):
        assert main(["predict", *line.split(), "--out", "out"]) == 0
        result = lm.read_result(f"out/{name}.h5")
        assert len(pd.read_csv(f"out/{name}.tsv", sep="\t")) == len(
            result.to_data_frame()
        )
        html = (tmp_path / "out" / f"{name}.html").read_text("utf-8")
        assert "Simulated data: this is not a patient." in html
        return result, html

    return run


def test_the_eloquence_steps(predict, cohort, band_features):
    cohort.recording("P05", n_trials=20, sfreq=500).save("new_ieeg.fif")
    cohort.stimulation.to_csv("tests.csv", index=False)
    for patient, features in band_features.items():
        features.save(f"{patient}.h5")
    named = " ".join(f"{patient}={patient}.h5" for patient in band_features)
    predict("features new_ieeg.fif", "band_features")
    evaluation, html = predict(
        f"train-eloquence {named} --stimulation tests.csv", "eloquence_model"
    )
    assert len(evaluation.scores) == 7
    assert any("no map: P05" in text for text in evaluation.warnings)
    for part in (
        "Paired differences",
        "By kind of site",
        "AUROC by frequency and time",
    ):
        assert part in html
    _, html = predict(
        "eloquence out/eloquence_model.h5 out/band_features.h5", "eloquence_map"
    )
    assert "Order of stimulation" in html
    score, _ = predict(
        "score P05=out/eloquence_map.h5 --stimulation tests.csv", "stimulation_score"
    )
    assert set(score.sites["patient"]) == {"P05"}


def test_the_outcome_steps(predict, cohort, outcome):
    cohort.patients.drop(columns="dominant").join(cohort.features).to_csv("cohort.csv")
    trained, html = predict("train-outcome cohort.csv --n-iter 4", "outcome_model")
    assert trained.auc == pytest.approx(outcome.auc)
    assert "Guessing" in html
    model = lm.read_model("out/outcome_model.h5")
    assert model.simulated_
    assert model.validation_["auc"] == trained.auc

    cohort.maps["P01"].replace("LG1", "<b>$x^").to_csv("map.csv", index=False)
    risk, html = predict(
        "resection out/outcome_model.h5 map.csv --dominant left --resected LG11 LG12",
        "virtual_resection",
    )
    assert risk.resected == ["LG11", "LG12"]
    assert "&lt;b&gt;$x^" in html
    assert "<b>$x^" not in html
    assert np.nanmax(risk.to_stc().data) == risk.sites["probability"].max()
    atlas, _ = predict(
        "atlas A=out/virtual_resection.h5 --min-patients 1", "risk_atlas"
    )
    assert atlas.n_patients == 1


def test_a_table_of_maps_gives_the_features(predict, cohort, capsys):
    table = cohort.patients[["score_change", "dominant", "age"]][:12].copy()
    table["map"] = table.index + ".csv"
    table["resected"] = [", ".join(cohort.resected[name]) for name in table.index]
    for name in table.index:
        cohort.maps[name].to_csv(f"{name}.csv", index=False)
    table.to_csv("patients.csv")
    line = "regression patients.csv --predictors high_gamma age --repeat-for beta"
    result, _ = predict(line, "outcome_regression")
    direct = lm.fit_outcome_regression(
        cohort.patients[:12], "score_change", ["high_gamma", "age"]
    )
    assert result.r2 == pytest.approx(direct.r2)

    table.assign(resected="LG99").to_csv("patients.csv")
    assert main(["predict", *line.split(), "--out", "other"]) == 1
    assert "Patient P01: Resected, but not in the map: LG99" in capsys.readouterr().err


def test_symptom_correlation_from_maps(cohort, report_html, tmp_path):
    maps = [
        cohort.maps[patient].assign(region=lambda table: table["channel"])
        for patient in ("P01", "P02")
    ]
    chance = cohort.stimulation.groupby(
        cohort.stimulation["site"].str.split("-").str[0]
    )
    table = chance["eloquent"].mean().rename("probability").reset_index()
    result = lm.compute_symptom_correlation(maps, table.assign(symptom="aphasia"))
    assert list(result.pairs["n"]) == [28] * 4
    result.save(tmp_path / "result.h5")
    again = lm.read_result(tmp_path / "result.h5")
    pd.testing.assert_frame_equal(again.to_data_frame(), result.to_data_frame())
    assert "Bonferroni" in report_html(again)
