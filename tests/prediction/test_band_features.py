from dataclasses import replace

import mne
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import signal

import mne_langmap as lm
from mne_langmap.simulation import Response, simulate_naming

PERIOD = {"task": ("stimulus_onset", 0.2, 0.8)}


@pytest.fixture(scope="module")
def recording():
    responses = [
        Response("A1", (40, 240), start=0, stop=1, power=2),
        Response("A2", (12, 30), start=0, stop=1, power=0.5),
    ]
    return simulate_naming(
        ["A1", "A2", "A3"],
        120,
        task="picture",
        responses=responses,
        line_noise=0,
        rng=0,
    )[0]


def measure(raw, **options):
    return lm.compute_band_features(raw, periods=PERIOD, reference=None, **options)


def test_planted_changes_come_back(recording):
    result = measure(recording)
    table = lm.tabulate_features(result)
    assert list(table["gamma"]) == pytest.approx([100, 0, 0], abs=10)
    assert list(table["beta"]) == pytest.approx([0, -50, 0], abs=15)
    assert result.by_frequency[0, result.freqs > 60].mean() == pytest.approx(
        100, abs=10
    )
    assert_allclose(np.diff(result.windows["time"]), 0.05)


def test_it_matches_scipy_s_filter_and_hilbert_transform(recording):
    result = measure(recording, line_freq=1000)  # no harmonic falls in a band
    kept = result.trials.query("dropped == ''")["stimulus_onset"].to_numpy()
    onsets = np.rint(1000 * kept).astype(int)[:, None]
    for band, ours in zip([(8, 12), (15, 25), (55, 200)], result.change.T, strict=True):
        sos = signal.butter(4, band, "bandpass", fs=1000, output="sos")
        power = abs(signal.hilbert(signal.sosfiltfilt(sos, recording.get_data()))) ** 2
        task, before = (
            power[:, onsets + np.arange(*span)].mean(axis=(1, 2))
            for span in ((200, 800), (-700, -100))
        )
        assert_allclose(ours, 100 * (task / before - 1), atol=0.5)


def test_mains_hum_is_notched(recording):
    hum = 1e-4 * np.sin(2 * np.pi * np.array([[60], [120]]) * recording.times).sum(
        axis=0
    )
    noisy = recording.copy().apply_function(lambda data: data + hum)
    assert measure(noisy).change[0, 2] == pytest.approx(100, abs=10)


def test_epochs_serve_if_they_are_long_enough(recording):
    events, _ = mne.events_from_annotations(recording, {"401": 1})
    epochs = mne.Epochs(recording, events, None, -1.0, 1.2, None, preload=True)
    assert measure(epochs).change[0, 2] == pytest.approx(100, abs=10)
    with pytest.raises(ValueError, match="do not cover"):
        measure(epochs.crop(-0.75))


def test_real_motor_cortex_gains_gamma_and_loses_beta(data_dir):
    raw = lm.datasets.load_ecog_fingerflex(download=False)
    trials = pd.DataFrame({"stimulus_onset": raw.annotations.onset})
    periods = {"move": ("stimulus_onset", 0.8, 1.8)}
    table = lm.compute_band_features(
        raw, trials, periods=periods, reference=None
    ).to_data_frame()
    assert (table["gamma"] > 20).all()
    assert (table["beta"] < -50).all()


def test_the_profile_finds_the_planted_frequencies_and_times(band_features, simulation):
    sites = pd.MultiIndex.from_product(
        [band_features, band_features["P01"].sites["channel"]],
        names=["patient", "site"],
    ).to_frame(index=False)
    sites["eloquent"] = sites["site"].isin(simulation[1].critical)
    points = lm.compute_auroc_profile(band_features, sites, rng=0).to_data_frame()
    rises = points.query("significant and auroc > 0.5")
    assert rises["frequency"].count() > 5
    assert rises["frequency"].dropna().between(66, 114).all()
    after = points.query("band == 'gamma' and period == 'offset' and 0.1 < time < 0.5")
    assert after["significant"].all()
    assert not points.query("period == 'stimulus'")["significant"].any()


def test_the_profile_is_not_fooled_by_differences_between_patients(band_features):
    rng = np.random.default_rng(0)
    lifted = {
        patient: replace(result, by_frequency=result.by_frequency + 100 * number)
        for number, (patient, result) in enumerate(band_features.items())
    }
    sites = lm.tabulate_features(lifted).index.to_frame(index=False)
    alarms = 0
    for seed in range(20):
        sites["eloquent"] = rng.random(128) < np.repeat([0.1, 0.3, 0.6, 0.9], 32)
        profile = lm.compute_auroc_profile(lifted, sites, n_permutations=200, rng=seed)
        alarms += profile.points.query("axis == 'frequency'")["significant"].any()
    assert alarms <= 3
