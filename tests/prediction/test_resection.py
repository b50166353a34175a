import nibabel
import numpy as np
import pandas as pd
import pytest

import mne_langmap as lm
from mne_langmap.anatomy import load_cortex, positions_on


@pytest.fixture
def small_map():
    rows = [
        ("A1", "left", 40, True, -10, True),
        ("A2", "left", 90, False, 30, True),
        ("A3", "left", 20, True, -25, True),
        ("B1", "right", 70, True, -50, False),
    ]
    return pd.DataFrame(
        [
            (name, side, band, period, change * share, significant)
            for name, side, *cells in rows
            for band, change, significant in (
                ("high_gamma", *cells[:2]),
                ("beta", *cells[2:]),
            )
            for period, share in (("early", 1.0), ("late", 0.5))
        ],
        columns=["channel", "hemisphere", "band", "period", "change", "significant"],
    )


def test_features_are_the_strongest_significant_change(small_map):
    def features(resected, **options):
        row = lm.compute_resection_features(
            small_map, resected, dominant="left", **options
        )
        return list(row.iloc[0])

    assert features(["a 1", "POL A2", "A3"]) == [40, 20, -25, -12.5, 1]
    assert features(["A2"]) == [0, 0, 0, 0, 1]
    assert features(["B1"]) == [70, 35, 0, 0, 0]
    assert features(["A1", "B1"], kind="regression") == [30, -7.5]


def test_what_is_not_known_is_refused(small_map):
    holed = small_map.assign(change=small_map["change"].mask(small_map.index == 0))
    for message, table, resected in [
        ("not in the map: A9", small_map, ["A1", "A9"]),
        ("missing values at the resected A1", holed, ["A1"]),
        ("side of A1 is not known", small_map.drop(columns="hemisphere"), ["A1"]),
        ("resected is empty", small_map, []),
        ("one patient's map", pd.concat([small_map] * 2), ["A1"]),
    ]:
        with pytest.raises(ValueError, match=message):
            lm.compute_resection_features(table, resected, dominant="left")


def test_dominance_without_a_wada_test():
    sides = [
        lm.assume_dominance(left_handed=hand, left_lesion=lesion)
        for hand in (False, True)
        for lesion in (False, True)
    ]
    assert sides == ["left", "left", "left", "right"]


def test_a_mask_takes_the_contacts_in_and_on_it(small_map, tmp_path):
    x = small_map["channel"].map({"A1": -0.05, "A2": -0.057, "A3": -0.062, "B1": 0.05})
    placed = small_map.assign(mni_x=x, mni_y=0.0, mni_z=0.0)
    volume = np.zeros((20, 5, 5), np.uint8)
    volume[5:16] = 1  # x from -45 to -55 mm, on an axis that runs leftward
    affine = nibabel.affines.from_matvec(np.diag([-1, 1, 1]), [-40, -2, -2])
    nibabel.Nifti1Image(volume, affine).to_filename(tmp_path / "mask.nii")
    found = lm.find_resected_contacts(placed, tmp_path / "mask.nii", space="mni152")
    assert found == ["A1", "A2"]
    for message, table, data in [
        ("No position", small_map, volume),
        ("1 inside", placed, 0 * volume),
        ("takes no mapped contact", placed.assign(mni_y=0.05), volume),
    ]:
        with pytest.raises(ValueError, match=message):
            mask = nibabel.Nifti1Image(data, affine)
            lm.find_resected_contacts(table, mask, space="mni152")


def test_from_recordings_to_the_critical_region():
    cohort, truth = lm.simulation.simulate_outcome_cohort(31, n_declines=10, rng=1)
    maps = {
        patient: lm.compute_naming_map(
            cohort.recording(patient, n_trials=16, sfreq=250),
            bands=["high_gamma"],
            rng=0,
        )
        for patient in cohort.maps
    }
    new = maps.pop("P31")
    features = pd.concat(
        lm.compute_resection_features(
            maps[patient], cohort.resected[patient], dominant=side
        )
        for patient, side in cohort.patients["dominant"][:30].items()
    )
    declined = cohort.patients["declined"][:30].to_numpy()
    evaluation = lm.evaluate_outcome(features, declined, n_iter=3, rng=0)
    risk = lm.compute_virtual_resection(evaluation, new, dominant="left")
    chances = risk.to_data_frame().set_index("channel")["probability"]
    assert risk.simulated
    assert set(chances.index[chances > 0.5]) <= set(truth.critical)
    assert (chances[truth.critical] > 0.5).sum() >= 2


def test_no_prediction_outside_the_training_range(outcome, cohort):
    table = cohort.maps["P01"].copy()
    table.loc[table["channel"] == "LG12", "change"] *= 10
    risk = lm.compute_virtual_resection(
        outcome, table, ["LG4", "LG12"], dominant="left"
    )
    assert np.isnan(risk.probability)
    assert risk.status.startswith("above the training range")
    assert "could not be told" in risk.summary()
    assert np.isnan(risk.sites.set_index("channel").loc["LG12", "probability"])


def test_a_plan_is_scored_as_its_features(outcome, cohort):
    risk = lm.compute_virtual_resection(
        outcome, cohort.maps["P02"], cohort.resected["P02"], dominant="left"
    )
    row = cohort.features.loc[["P02"]].assign(dominant=1.0)
    assert risk.probability == pytest.approx(outcome.model.predict_proba(row)[0, 1])


def test_a_model_without_credit_is_called_out(outcome, cohort):
    real = cohort.maps["P01"].drop(columns="simulated")
    with pytest.warns(RuntimeWarning, match="fitted on simulated patients"):
        assert lm.compute_virtual_resection(outcome, real, dominant="left").simulated
    untested = lm.OutcomeClassifier(n_iter=0, random_state=0)
    untested.fit(cohort.features, cohort.patients["declined"])
    with pytest.warns(RuntimeWarning, match="Do not rely"):
        risk = lm.compute_virtual_resection(
            untested, cohort.maps["P01"], dominant="left"
        )
    assert "not been shown to beat guessing" in risk.summary()


def test_the_atlas_peaks_at_the_critical_region(outcome, simulation):
    cohort, truth = simulation
    risks = {
        patient: lm.compute_virtual_resection(outcome, table, dominant="left")
        for patient, table in list(cohort.maps.items())[:10]
    }
    atlas = lm.compute_risk_atlas(risks, cohort.stimulation)
    cortex, values = load_cortex(), atlas.to_stc().data[:, 0]
    sites = risks["P01"].sites
    critical = positions_on(cortex, sites[sites["channel"].isin(truth.critical)])
    peak = cortex.vertices[np.nanargmax(values)]
    assert np.linalg.norm(critical - peak, axis=1).min() < 0.012
    assert np.isnan(values[cortex.n_left :]).all()
    assert np.array_equal(np.isfinite(values), atlas.coverage >= 3)
    assert atlas.to_data_frame()["region"][0] == "Temporal_Sup_L"
    assert atlas.stimulation.scores["ci_low"].iloc[-1] > 1
    with pytest.raises(ValueError, match="Too few patients"):
        lm.compute_risk_atlas({"P01": risks["P01"]})
