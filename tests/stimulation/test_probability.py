"""Probabilities against the published table and against counts made by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest

from mne_langmap import compute_hfa_probability, compute_symptom_probability

# Tables 2 and 3 of Perrone-Bertolotti et al. 2020, Human Brain Mapping (CC BY): errors
# of each kind, and the printed probabilities. The number of trains is not printed, and
# was worked back from the two tables.
KINDS = ["speech arrest", "semantic paraphasia", "phonemic paraphasia"]
PUBLISHED = {
    "Frontal_Inf_Oper_L": ([8, 0, 1], 11, [0.727, 0.0, 0.091, 0.818]),
    "Frontal_Inf_Tri_L": ([5, 0, 0], 6, [0.833, 0.0, 0.0, 0.833]),
    "Frontal_Mid_L": ([0, 0, 3], 5, [0.0, 0.0, 0.6, 0.6]),
    "Fusiform_L": ([2, 0, 0], 8, [0.25, 0.0, 0.0, 0.25]),
    "Insula_L": ([7, 2, 0], 11, [0.636, 0.181, 0.0, 0.818]),
    "Postcentral_L": ([3, 0, 0], 7, [0.428, 0.0, 0.0, 0.428]),
    "Precentral_L": ([7, 0, 0], 8, [0.875, 0.0, 0.0, 0.875]),
    "Supp_Motor_Area_L": ([6, 0, 0], 6, [1.0, 0.0, 0.0, 1.0]),
    "Temporal_Inf_L": ([9, 3, 2], 20, [0.449, 0.15, 0.1, 0.699]),
    "Temporal_Mid_L": ([10, 3, 1], 17, [0.588, 0.176, 0.058, 0.823]),
    "Temporal_Sup_L": ([3, 1, 3], 7, [0.428, 0.142, 0.428, 1.0]),
}


def test_the_published_probabilities_are_reproduced():
    rows = [("Heschl_L", KINDS[0]), ("Heschl_L", None), (None, KINDS[0])]
    for region, (errors, n, _) in PUBLISHED.items():
        symptoms = [*np.repeat(KINDS, errors), *[""] * (n - sum(errors))]
        rows += [(region, symptom) for symptom in symptoms]
    result = compute_symptom_probability(
        pd.DataFrame(rows, columns=["region", "symptom"])
    )
    table = result.to_data_frame().set_index(["region", "symptom"])
    for region, (_, n, printed) in PUBLISHED.items():
        found = table.loc[region].loc[[*KINDS, "any"]]
        np.testing.assert_allclose(found["probability"], printed, atol=0.0011)
        assert (found["n"] == n).all()
    assert table.loc["Heschl_L", "probability"].isna().all()
    np.testing.assert_allclose(
        table.loc[("Insula_L", KINDS[0]), ["ci_low", "ci_high"]],
        binomtest(7, 11).proportion_ci(method="wilson"),
    )
    assert result.warnings == ["Left out for want of a region: 1 train."]


def test_activity_is_counted_over_the_trains_that_recorded_it(hfa):
    # The second patient has no electrode in the precentral gyrus.
    other = replace(hfa, sites=hfa.sites.replace("Precentral_L", None))
    result = compute_hfa_probability([hfa, other], min_count=3)
    table = result.to_data_frame().set_index(["region", "symptom"])
    counts = table[["n_positive", "n", "n_maps"]].T.to_dict("list")
    assert counts["Precentral_L", "all"] == [2, 3, 1]
    assert counts["Precentral_L", "any"] == [1, 2, 1]
    assert counts["Precentral_L", "speech arrest"] == [1, 1, 1]
    assert counts["Temporal_Mid_L", "all"] == [2, 6, 2]
    assert counts["Temporal_Mid_L", "none"] == [2, 2, 2]
    assert table["probability"]["Precentral_L", "all"] == pytest.approx(2 / 3)
    assert np.isnan(table["probability"]["Precentral_L", "any"])


def test_an_unmeasured_channel_is_not_a_recording(hfa):
    regions = hfa.sites["region"].mask(hfa.sites["channel"] == "LA4-LA5", "Lone")
    result = compute_hfa_probability(
        replace(hfa, sites=hfa.sites.assign(region=regions))
    )
    assert result.to_data_frame().query("region == 'Lone'")["n"].max() == 1
    assert result.summary().startswith("Could not tell")


def test_seed_networks(hfa):
    result = compute_hfa_probability(hfa, seed="Temporal_Sup_L", min_count=1)
    row = result.to_data_frame().query("region == 'Precentral_L' and symptom == 'all'")
    assert row[["n", "probability"]].to_numpy().tolist() == [[2, 0.5]]
    networks = compute_hfa_probability(hfa).networks.query("n_positive > 0")
    assert networks[["seed", "region"]].to_numpy().tolist() == [
        ["Frontal_Inf_Oper_L", "Precentral_L"],
        ["Frontal_Inf_Oper_L", "Temporal_Mid_L"],
        ["Temporal_Sup_L", "Precentral_L"],
    ]


def test_refusals(hfa):
    with pytest.raises(ValueError, match="differ in band"):
        other = replace(hfa, parameters=hfa.parameters | {"band": (30, 70)})
        compute_hfa_probability([hfa, other])
    with pytest.raises(ValueError, match="No channel has a region"):
        compute_hfa_probability(replace(hfa, sites=hfa.sites.assign(region=None)))
    with pytest.raises(ValueError, match="stimulated regions are Frontal_Inf_Oper_L"):
        compute_hfa_probability(hfa, seed="Broca")
    with pytest.raises(TypeError, match="results of compute_hfa_map"):
        compute_hfa_probability([])
    with pytest.raises(ValueError, match="names a total"):
        compute_symptom_probability({"region": ["A"], "symptom": ["Any"]})
