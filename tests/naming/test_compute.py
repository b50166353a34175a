import mne
import numpy as np
import pandas as pd
import pytest

import mne_langmap as lm
from mne_langmap.simulation import Response, simulate_naming

GAMMA = {"bands": ["high_gamma"], "rng": 0}


def table_of(inst, trials=None, **options):
    return lm.compute_naming_map(inst, trials, **GAMMA | options).to_data_frame()


def epochs_of(raw, trials, tmin, tmax):
    events = np.ones((len(trials), 3), int)
    events[:, 0] = raw.time_as_index(trials["stimulus_onset"], use_rounding=True)
    return mne.Epochs(raw, events, None, tmin, tmax, baseline=None, metadata=trials)


def test_planted_places_times_and_sizes(naming_map):
    table = naming_map.to_data_frame().set_index(["channel", "band", "period"])
    assert set(table.query("significant").index.get_level_values(0)) == {"LG2", "LG9"}
    early = table.loc["LG2", "high_gamma", "post_onset"]
    assert early["ci_low"] < 100 * 0.4 / 0.6 < early["ci_high"]
    assert 0.1 < early["peak_latency"] < 0.5
    assert early["hemisphere"] == "left"
    assert table.loc[("LG9", "beta", "pre_response"), "significant"]
    assert table.loc[("LG9", "alpha", "pre_response"), "change"] < -30
    assert not table.loc[("LG9", "high_gamma", "post_onset"), "significant"]


def test_onset_latency(patient):
    table = table_of(patient[0]).set_index(["channel", "period"])["onset_latency"]
    assert table["LG2", "post_onset"] == pytest.approx(0.1, abs=0.035)
    assert table["LG9", "pre_response"] == pytest.approx(-0.4, abs=0.035)


def test_real_words(data_dir):
    table = table_of(lm.datasets.load_ecog_words(download=False), reference=None)
    np.testing.assert_allclose(table["change"], [15, -7, -6, 9, 46, 52], atol=1)
    assert list(table["significant"][[1, 2, 4, 5]]) == [False, False, True, True]


def test_real_finger_movements(data_dir):
    table = table_of(
        lm.datasets.load_ecog_fingerflex(download=False),
        bands=["high_gamma", "beta"],
        periods={"move": ("stimulus_onset", 0.8, 1.8)},
        reference=None,
    )
    np.testing.assert_allclose(table["change"], [46, -50, 35, -49, 54, -58], atol=1.5)
    assert table["significant"].all()


@pytest.mark.parametrize("spike_rate", [0, 0.5])
def test_no_effect_in_200_trials(spike_rate):
    raw, _ = simulate_naming(
        40, 200, task="picture", sfreq=400, spike_rate=spike_rate, rng=1
    )
    table = table_of(raw, bands=None)
    assert set(table["period"]) == {"post_onset", "pre_response"}
    assert table.groupby("channel")["significant"].any().mean() <= 0.05
    assert abs(table["change"].mean()) < 0.5
    assert 0.9 < table.eval("ci_low < 0 < ci_high").mean() < 0.99


def test_max_correction_with_no_effect():
    def false_patient(seed):
        raw, _ = simulate_naming(
            8, 20, task="picture", sfreq=300, spike_rate=0.5, rng=seed
        )
        return table_of(raw, correction="max")["significant"].any()

    assert sum(map(false_patient, range(20))) <= 1


def test_doubled_power_is_found():
    names = [f"A{n}" for n in range(1, 21)]
    raw, _ = simulate_naming(
        names, 50, task="picture", responses=Response(names), rng=2
    )
    assert (
        table_of(raw, reference=None, periods=["post_onset"])["significant"].mean()
        >= 0.9
    )


def test_mask_removes_spikes_that_follow_the_stimulus():
    raw, truth = simulate_naming(["A1"], 60, task="picture", rng=3)
    data = raw.get_data()
    for onset in raw.time_as_index(truth.trials["stimulus_onset"][:4]):
        data[0, onset + 100 : onset + 500 : 50] += 5e-3
    raw = mne.io.RawArray(data, raw.info).set_annotations(raw.annotations)
    masked, unmasked = (
        table_of(raw, reference=None, mask_spikes=mask)["change"][0]
        for mask in (True, False)
    )
    assert abs(masked) < 8 < 40 < unmasked


def test_seed_and_jobs_and_untouched_input(patient, naming_map):
    raw, before = patient[0], patient[0].get_data()
    again = lm.compute_naming_map(raw, correction="max", rng=0, n_jobs=2)
    pd.testing.assert_frame_equal(
        again.time_courses(), naming_map.time_courses(), check_exact=True
    )
    np.testing.assert_array_equal(raw.get_data(), before)


def test_epochs_give_what_raw_gives(patient):
    raw, truth = patient
    trials = truth.trials[:-1]
    pd.testing.assert_frame_equal(
        table_of(epochs_of(raw, trials, -1, 5)), table_of(raw, trials), atol=1e-3
    )


def test_short_epochs_say_what_they_cannot_tell(patient):
    raw, truth = patient
    with pytest.warns(RuntimeWarning, match="Could not be measured.*pre_response"):
        table = table_of(epochs_of(raw, truth.trials, -0.7, 0.7))
    late = table["period"] != "post_onset"
    assert table["change"].isna().equals(late)
    assert not table["significant"][late].any()
    with pytest.raises(ValueError, match="Cut longer epochs"):
        table_of(epochs_of(raw, truth.trials, -0.2, 0.7))


def test_a_finished_transform_gives_the_same_map(patient):
    raw, truth = patient
    epochs = epochs_of(raw, truth.trials[["stimulus_onset"]], -0.8, 0.8).load_data()
    freqs = np.arange(30.0, 111, 5)
    power = epochs.compute_tfr(
        "morlet", freqs, n_cycles=np.pi * 0.032 * freqs, decim=10
    )
    expected = table_of(epochs, reference=None)["change"]
    np.testing.assert_allclose(table_of(power)["change"], expected, atol=0.5)
    with pytest.raises(ValueError, match="does not cover alpha"):
        table_of(power, bands=["alpha"])
    with pytest.raises(ValueError, match="baseline correction"):
        table_of(power.apply_baseline((None, 0), "logratio"))


def test_runs_together_equal_the_whole(patient):
    raw, truth = patient
    cut = truth.trials["stimulus_onset"][15] - 1
    runs = [raw.copy().crop(tmax=cut), raw.copy().crop(tmin=cut)]
    pd.testing.assert_frame_equal(table_of(runs), table_of(raw), atol=1e-3)
    runs[1].info["bads"] = ["LG3"]
    assert "LG3" not in set(table_of(runs)["channel"])


def test_flat_nan_and_auxiliary_channels_leave_the_others_alone(patient):
    raw = patient[0].copy().rename_channels({"LG16": "EKG1"})
    expected = table_of(raw.copy().drop_channels(["LG4", "LG5", "EKG1"]))
    raw[3, :], raw[4, 3000:3010] = 0.0, np.nan
    with pytest.warns(RuntimeWarning, match="LG4 .flat. and LG5") as caught:
        pd.testing.assert_frame_equal(table_of(raw), expected)
    assert caught[0].filename == __file__


def test_references_and_custom_bands(patient):
    table = table_of(
        patient[0],
        reference="bipolar",
        correction="max",
        periods="post_onset",
        bands={"broad": (60, 130)},
    )
    assert list(table.query("significant")["channel"]) == ["LG1-LG2", "LG2-LG3"]
    opposite = table_of(
        patient[0], correction="max", bands={"broad": (60, 130, "fall")}
    )
    assert not opposite["significant"].any()


def test_baseline_that_touches_the_stimulus(patient):
    with pytest.warns(RuntimeWarning, match="wavelet reaches"):
        table_of(patient[0], baseline=(-0.4, 0))


def test_band_above_the_low_pass(patient):
    raw = patient[0].copy().pick(["LG1", "LG2"]).filter(None, 100)
    with pytest.raises(ValueError, match=r"70–110 Hz.*low-pass 100 Hz"):
        table_of(raw)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bands": {"ripple": (400, 600)}}, "400–600 Hz.*Nyquist rate is 500"),
        ({"bands": ["gamma"]}, "high_gamma"),
        ({"bands": {"x": (90, 70)}}, "lower first"),
        ({"periods": {"x": ("stimulus_onset", 0, 600)}}, "milliseconds"),
        ({"periods": ["post_offset"], "task": "picture"}, "needs stimulus_offset"),
        ({"correction": "holm"}, "'fdr', 'max'"),
        ({"n_permutations": 10**7}, "100,000"),
        ({"reference_exclude": ["X1"]}, "X1"),
    ],
)
def test_refusals(patient, options, message):
    with pytest.raises(ValueError, match=message):
        table_of(patient[0], **options)
