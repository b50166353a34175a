import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest, spearmanr
from scipy.stats.contingency import relative_risk

import mne_langmap as lm


def stimulated(**results):
    sites = [site.replace("_", "-") for site in results]
    return pd.DataFrame({"site": sites, "eloquent": list(results.values())})


def test_scores_match_scipy():
    names = [f"A{n}" for n in range(100)]
    flagged = pd.Series(np.repeat([True, True, False, False], [12, 18, 8, 62]), names)
    eloquent = np.repeat([True, False, True, False], [12, 18, 8, 62])
    result = lm.score_against_stimulation(
        flagged, {"site": names, "eloquent": eloquent}
    )
    table = result.to_data_frame().set_index("measure")[["value", "ci_low", "ci_high"]]
    for name, hits, n in (("sensitivity", 12, 20), ("specificity", 62, 80)):
        interval = binomtest(hits, n).proportion_ci(method="wilson")
        assert list(table.loc[name]) == pytest.approx([hits / n, *interval])
    for name, risk in (
        ("relative_risk", relative_risk(12, 30, 8, 70)),
        ("relative_risk_flagged", relative_risk(12, 20, 18, 80)),
    ):
        expected = [risk.relative_risk, *risk.confidence_interval()]
        assert list(table.loc[name]) == pytest.approx(expected)


def test_pairs_count_once_and_unknown_sites_are_named():
    chances = pd.DataFrame(
        {
            "channel": [f"POL A{n}" for n in range(1, 7)],
            "probability": [0.9, 0.1, 0.1, 0.1, np.nan, 0.9],
        }
    )
    results = stimulated(A1_A2=0, a2_a1=1, A2_A3=0, A3_A4=1, A4_A5=1, A6_A7=0)
    result = lm.score_against_stimulation(chances, results)
    assert result.sites[["eloquent", "flagged"]].to_numpy().tolist() == [
        [True, True],
        [False, False],
        [True, False],
    ]
    assert "A4-A5 and A6-A7" in result.warnings[0]


def test_a_bipolar_map_is_matched_by_pair_and_by_contact():
    flagged = pd.Series([True, False, False], ["A1-A2", "A2-A3", "A3-A4"])
    result = lm.score_against_stimulation(flagged, stimulated(A3_A2=0, A2=1))
    assert list(result.sites["flagged"]) == [False, True]


def test_patients_who_differ_widen_the_interval():
    table = pd.DataFrame(
        {"patient": np.repeat(list("abcdef"), 30), "channel": np.tile(range(30), 6)}
    )
    table["channel"] = "A" + table["channel"].astype(str)
    flags = table.assign(flagged=table["patient"] < "d")
    result = lm.score_against_stimulation(flags, table.assign(eloquent=True))
    assert result.scores["ci_low"][0] < 0.2  # as 180 independent sites it is 0.43
    assert np.isnan(result.scores["value"][1])


def test_a_random_map_rarely_shows_a_relative_risk():
    rng, names = np.random.default_rng(0), [f"A{n}" for n in range(60)]
    alarms = 0
    for _ in range(30):
        flagged, eloquent = rng.random((2, 60)) < 0.3
        risk = lm.score_against_stimulation(
            pd.Series(flagged, names), {"site": names, "eloquent": eloquent}
        ).scores.iloc[2]
        alarms += not risk["ci_low"] <= 1 <= risk["ci_high"]
    assert alarms <= 4


def test_contacts_take_their_labels_from_pairs():
    features = lm.tabulate_features({"channel": ["A1", "A2", "A3", "A4"], "gamma": 0.0})
    results = stimulated(A1_A2=1, A2_A3=0)
    for rule, expected in (("any", [True, True, False]), ("all", [True, False, False])):
        labels = lm.label_contacts(features, results, rule=rule)
        assert dict(labels["eloquent"]) == dict(
            zip(["A1", "A2", "A3"], expected, strict=True)
        )
    with pytest.raises(ValueError, match="No stimulated site"):
        lm.label_contacts(features, stimulated(B1_B2=1))
    with pytest.raises(ValueError, match="several patients"):
        lm.label_contacts(features, results.assign(patient=["a", "b"]))


def test_symptom_correlation_matches_scipy_and_corrects():
    rng, regions = np.random.default_rng(0), [f"r{n}" for n in range(25)]
    change = pd.DataFrame(rng.random((25, 2)), regions, ["early", "late"])
    chance = pd.DataFrame(
        {"aphasia": change["late"] ** 2, "twitch": rng.random(25), "never": 0.0}
    )

    def long(table, *names):
        table = table.rename_axis("region").reset_index()
        return table.melt("region", var_name=names[0], value_name=names[1])

    result = lm.compute_symptom_correlation(
        long(change, "period", "change"), long(chance, "symptom", "probability")[::-1]
    )
    table = result.to_data_frame().set_index(["period", "symptom"])
    assert list(table.index[table["significant"]]) == [("late", "aphasia")]
    rho, p = spearmanr(change["early"], chance["twitch"])
    row = table.loc["early", "twitch"]
    assert [row["rho"], row["p_corrected"]] == pytest.approx([rho, min(4 * p, 1)])
    assert np.isnan(table.loc[("early", "never"), "rho"])
