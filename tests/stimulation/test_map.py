"""Maps against planted truth, and what cannot be measured."""

import itertools

import mne
import numpy as np
import pandas as pd
import pytest

from mne_langmap import compute_hfa_map
from mne_langmap.simulation import simulate_stimulation

NAMES = [f"{shaft}{number}" for shaft in "ABCDE" for number in range(1, 7)]
TOLD = ["onset", "duration", "frequency", "site"]


def simulate(shafts="", *, contacts=NAMES, planted=None, rng=0, **options):
    responding = [name for name in NAMES if name[0] in shafts]
    train = {"onset": [10.5], "site": "A1-A2", "responding": [responding]}
    raw, truth = simulate_stimulation(
        contacts, train | (planted or {}), rng=rng, **options
    )
    return raw, truth[TOLD]


def active(hfa, train=0):
    table = hfa.to_data_frame()
    return list(table["channel"][table["significant"] & (table["train"] == train)])


def statuses(hfa):
    return dict(hfa.to_data_frame()[["channel", "status"]].to_numpy())


def test_a_session(session, hfa):
    assert active(hfa, 0) == ["LD4-LD5", "LD5-LD6"]
    assert active(hfa, 1) == ["LC7-LC8", "LD4-LD5", "LD5-LD6"]
    assert active(hfa, 2) == []
    table = hfa.to_data_frame()
    contract = ["train", "channel", "change_db", "t", "p_corrected", "significant"]
    assert list(table)[:6] == contract
    near = table.iloc[1:6]
    assert list(near["status"]) == ["clipped", *["stimulated"] * 3, "clipped"]
    assert near["change_db"].isna().all()
    assert 5 <= hfa.trains["baseline_start"][0] < hfa.trains["baseline_stop"][0] <= 25
    parallel = compute_hfa_map(session[0], n_jobs=2).to_data_frame()
    pd.testing.assert_frame_equal(parallel, table)


def test_an_artefact_alone_gives_no_site():
    pulses = [(50, "constant"), (43.2, "alternating"), (60, "constant"), (50.1, "")]
    cases = itertools.product([512, 1000, 4096], [0.5, 8, 200], pulses)
    false, flagged, scores = [], [], []
    for seed, (sfreq, artefact, (rate, polarity)) in enumerate(cases):
        planted = {"frequency": rate, "polarity": polarity}
        raw, told = simulate(
            contacts=NAMES[:18],
            planted=planted,
            sfreq=sfreq,
            artefact=artefact,
            rng=seed,
        )
        table = compute_hfa_map(raw, told.replace(50.1, 50.0)).to_data_frame()
        false.append(table["significant"].any())
        flagged.append((table["status"] == "artefact left").any())
        scores.extend(table["change_db"].dropna())
    assert np.mean(false) <= 0.05
    assert np.mean(flagged) <= 0.05
    assert len(scores) > 400
    assert abs(np.mean(scores)) < 0.15


@pytest.mark.parametrize("flaw", [{"jitter": 2e-4}, {"jitter": 5e-5, "drift": 0.8}])
def test_failed_cleaning_is_flagged(flaw):
    found = statuses(compute_hfa_map(*simulate(artefact=200, **flaw)))
    assert "artefact left" in found.values()
    assert "active" not in found.values()


def test_a_train_that_stops_before_its_stated_end_is_flagged():
    raw, told = simulate(planted={"duration": 3}, artefact=200)
    found = statuses(compute_hfa_map(raw, told.assign(duration=5)))
    assert "artefact left" in found.values()
    assert "active" not in found.values()


def test_a_surge_of_mains_is_neither_a_response_nor_the_rate():
    planted = {"frequency": 43.2, "polarity": "alternating"}
    raw, told = simulate(planted=planted, artefact=2)
    hum = sum(np.sin(2 * np.pi * 49.98 * k * raw.times) for k in (1, 3, 5))
    hum *= 2e-4 * (np.abs(raw.times - 13) < 2.7)
    data = raw.get_data() + np.linspace(0, 9, len(NAMES))[:, None] * hum
    hfa = compute_hfa_map(mne.io.RawArray(data, raw.info), told)
    assert hfa.trains["frequency"][0] == pytest.approx(43.2, abs=0.05)
    assert active(hfa) == []


@pytest.mark.parametrize(("shafts", "gain"), [("CDE", 2), ("DE", 12)])
def test_responses_are_found_at_their_size(shafts, gain):
    table = pd.concat(
        compute_hfa_map(
            *simulate(shafts, planted={"gain": gain}, artefact=200, rng=seed)
        ).to_data_frame()
        for seed in range(4)
    )
    true = table["channel"].str[0].isin(list(shafts))
    assert table["significant"][true].mean() >= 0.9
    assert not table["significant"][~true].any()
    assert table["change_db"][true].mean() == pytest.approx(
        10 * np.log10(gain), abs=0.3
    )


def test_a_real_background(data_dir):
    real = mne.io.read_raw(data_dir / "seeg_clinical" / "sample_seeg.edf")
    planted = {"site": "L'3-L'4", "responding": [["G'7", "G'8"]], "gain": 12}
    hfa = compute_hfa_map(*simulate(contacts=real, planted=planted, artefact=200))
    assert len(hfa.sites) == 82
    assert {"G'7-G'8"} <= set(active(hfa)) <= {"G'6-G'7", "G'7-G'8", "G'8-G'9"}


def test_the_published_method_fails_as_documented():
    with pytest.warns(RuntimeWarning, match="published method finds false sites"):
        null, strong, plain = (
            compute_hfa_map(*session, method="published")
            for session in (
                simulate(artefact=200),
                simulate("DE", planted={"gain": 12}, artefact=0),
                simulate("E", planted={"gain": 2}, artefact=0),
            )
        )
    assert len(active(null)) >= 3
    assert strong.to_data_frame()["change_db"].tail(10).mean() < 7  # truly 10.8 dB
    assert plain.to_data_frame()["change_db"].tail(5).mean() == pytest.approx(
        3, abs=0.4
    )
    assert null.plot("cleaning").axes


@pytest.mark.parametrize("band", [(2, 25), (30, 50), (200, 400)])
def test_other_bands_do_not_see_a_high_gamma_response(band):
    raw, told = simulate("E", sfreq=1024, artefact=100)
    hfa = compute_hfa_map(raw, told, band=band)
    assert hfa.trains["n_measured"][0] > 15
    assert active(hfa) == []


def test_after_discharges(session):
    hfa = compute_hfa_map(session[0], period="after_discharge")
    assert active(hfa, 1) == ["LC7-LC8", "LD4-LD5", "LD5-LD6"]
    assert "no end of an after-discharge" in hfa.trains["reason"][0]
    assert "3–45 Hz rose in 1 of 1 after-discharge" in hfa.summary()


def test_unusable_trains_have_a_reason_and_the_rest_are_mapped():
    planted = {
        "onset": [1.0, 25, 32, 55, 75, 95, 115],
        "duration": [5, 5, 5, 1, 5, 5, 5],
        "responding": [["E6"]] * 7,
        "gain": 8,
    }
    raw, told = simulate(planted=planted)
    raw.annotations.append(76, 1, "BAD_movement")
    told.loc[5, "frequency"] = 1
    told.loc[7] = [127, 5, 50, "A1-A2"]
    with pytest.warns(RuntimeWarning, match="Not mapped: trains 0, 2, 3, 4, 5 and 7"):
        hfa = compute_hfa_map(raw, told)
    starts = [
        "no usable b",
        "",
        "follows",
        "too short",
        "under",
        "its pulse",
        "",
        "off",
    ]
    for train, start in enumerate(starts):
        assert hfa.trains["reason"][train].startswith(start)
        assert active(hfa, train) == ([] if start else ["E5-E6"])
    assert "6 more could not be mapped" in hfa.summary()
    with pytest.raises(ValueError, match="Train 3 was not mapped"):
        hfa.plot("cleaning", train=3)


def test_pulses_too_fast_for_the_sampling_rate_are_not_mapped():
    raw, _ = simulate(planted={"frequency": 130})
    with pytest.warns(RuntimeWarning, match="Not mapped"):
        hfa = compute_hfa_map(raw)
    assert hfa.trains["reason"][0].endswith("130 Hz is outside 10 to 102.4 Hz")


def test_could_not_tell_differs_from_nothing_found(report_html):
    raw, told = simulate(artefact=0)
    assert "at no measured channel" in compute_hfa_map(raw, told).summary()
    with pytest.warns(RuntimeWarning, match="Not mapped"):
        hfa = compute_hfa_map(raw, told.drop(columns="frequency"))
    assert hfa.summary().startswith("Could not tell")
    assert "no pulse rate was given" in report_html(hfa)
    with pytest.raises(ValueError, match="no stimulation train"):
        compute_hfa_map(raw.set_annotations(None))


def test_the_baseline_avoids_spikes_and_trains_that_are_not_listed():
    raw, told = simulate(planted={"onset": [22.0, 60.0], "responding": [[], []]})
    alone = compute_hfa_map(raw, told.iloc[1]).trains.iloc[0]
    assert 10 <= alone["baseline_start"] < alone["baseline_stop"] < 22
    raw, told = simulate(planted={"onset": [60.0]})
    data = raw.get_data()
    data[:, 19 * 512 : 19 * 512 + 30] += 1e-3
    spiky = compute_hfa_map(mne.io.RawArray(data, raw.info), told).trains.iloc[0]
    assert 19 < spiky["baseline_start"] <= 20
    fixed = compute_hfa_map(raw, told, baseline=(-8, -1)).trains.iloc[0]
    assert (fixed["baseline_start"], fixed["baseline_stop"]) == (52, 59)


@pytest.mark.parametrize("reference", ["bipolar", "average", "laplacian", None])
def test_faulty_contacts_do_not_spread(reference):
    raw, told = simulate(planted={"responding": [["E3"]], "gain": 10})
    data = raw.get_data()
    data[NAMES.index("B3")], data[NAMES.index("C3"), 6000] = 0, np.nan
    raw = mne.io.RawArray(data.copy(), raw.info)
    raw.info["bads"] = ["D3"]
    hfa = compute_hfa_map(raw, told, reference=reference)
    for contact, expected in [
        ("A2", {"stimulated"}),
        ("B3", {"flat"}),
        ("C3", {"missing data"}),
        ("D3", set()),
        ("E3", {"active"}),
    ]:
        assert {v for k, v in statuses(hfa).items() if contact in k} == expected
    assert {name[0] for name in active(hfa)} == {"E"}
    np.testing.assert_array_equal(raw.get_data(), data)


def test_an_unknown_site_is_inferred_or_warned_of():
    raw, told = simulate()
    trains = compute_hfa_map(raw, told.drop(columns="site")).trains
    assert (trains["site"][0], trains["site_inferred"][0]) == ("A1-A2", True)
    with pytest.warns(RuntimeWarning, match="pair of train 0 is not known"):
        compute_hfa_map(raw, told.drop(columns="site"), picks=NAMES[6:])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"band": (70, 300)}, "300 Hz.*Nyquist rate is 256"),
        ({"band": (70, 71)}, "at least 3 Hz wide"),
        ({"baseline": (-5, 1)}, "end before the train"),
        ({"baseline": None}, "baseline"),
        ({"method": "mask"}, "method must be"),
        ({"alpha": 5}, "alpha must be"),
    ],
)
def test_bad_arguments(session, options, message):
    with pytest.raises(ValueError, match=message):
        compute_hfa_map(session[0], **options)
