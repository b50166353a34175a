"""The power change and the index, against SciPy, planted truth and a real recording."""

import mne
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal, stats

from mne_langmap import compute_broadband_index, compute_power_change
from mne_langmap.broadband._index import share_risen
from mne_langmap.datasets import load_ecog_words
from mne_langmap.simulation import Response, simulate_naming
from mne_langmap.spectral import fourier_bank, window_power
from mne_langmap.stats import draw_signs

RISING = {"LG11", "LG12", "LG13", "LG17", "LG18", "LG25"}
BOTH = pytest.mark.parametrize(
    "compute", [compute_power_change, compute_broadband_index]
)


def small(names=("A1", "A2"), n_trials=30, sfreq=400, rng=0, **options):
    raw, truth = simulate_naming(
        list(names), n_trials, task="picture", sfreq=sfreq, rng=rng, **options
    )
    return raw, truth.trials[["stimulus_onset"]]


def cut(raw, trials, tmin, tmax):
    samples = raw.time_as_index(trials["stimulus_onset"], use_rounding=True)
    events = np.column_stack([samples, 0 * samples, 1 + 0 * samples])
    return mne.Epochs(raw, events, tmin=tmin, tmax=tmax, baseline=None, preload=True)


@pytest.mark.parametrize("taper", ["hann", "hamming"])
def test_power_is_scipys_spectrogram(taper):
    x = np.random.default_rng(0).standard_normal(2000).cumsum().astype(np.float32)
    freqs, _, expected = signal.spectrogram(x, 1000, taper, 250, 225, 500, "linear")
    band = (freqs >= 60) & (freqs <= 120)
    bank = fourier_bank(taper, 250, freqs[band], 1000)
    power = window_power(x, np.arange(0, 1751, 25), bank, log=False)
    assert_allclose(power, expected[band].T / expected[band].mean(), 1e-3, 1e-4)


def test_index_is_scipys_permutation_test():
    rng = np.random.default_rng(0)
    power = rng.standard_normal((10, 10, 6)) + np.linspace(0, 3, 10)[:, None]
    rise = power[:, 2:] - power[:, :2].mean(axis=1, keepdims=True)
    exact = stats.permutation_test((rise,), np.mean, permutation_type="samples")
    risen = (stats.false_discovery_control(exact.pvalue) <= 0.05) & (
        exact.statistic > 0
    )
    every_flip = 1.0 - 2 * (np.arange(1, 1024)[:, None] >> np.arange(10) & 1)
    assert 0.2 < risen.mean() < 0.9
    assert_allclose(share_risen(power, 2, every_flip), risen.mean(axis=1))


def test_power_change_is_a_plain_scripts():
    raw, trials = small(responses=Response("A1", (50, 150), power=3))
    epochs = cut(raw, trials, -0.75, 0.75)

    def log_power(start, stop):
        data = epochs.get_data()[
            ..., round(400 * start) + 300 : round(400 * stop) + 300
        ]
        power = signal.spectrogram(data, 400, "hann", 100, 50, 400, "linear")[2]
        return np.log(power[:, :, 65:116])

    rise = log_power(0, 0.75).mean(-1) - log_power(-0.6, -0.1).mean(-1)
    changes = (rise / log_power(-0.75, 0.75).std(axis=(0, 3))).mean(axis=-1)
    test = stats.ttest_1samp(changes, 0, alternative="greater")
    table = compute_power_change(raw, trials, reference=None).to_data_frame()
    assert_allclose(table["change"], changes.mean(axis=0), atol=1e-4)
    assert_allclose(table["p_corrected"], np.minimum(2 * test.pvalue, 1), rtol=0.01)
    low = stats.ttest_1samp(changes, 0).confidence_interval().low
    assert_allclose(table["ci_low"], low, atol=1e-4)


def test_planted_contacts_and_times(index, change):
    peaks = index.peaks().set_index("channel")
    assert set(peaks.index[peaks["active"]]) == RISING
    assert set(change._table["channel"][change._table["significant"]]) == RISING
    assert_allclose(
        peaks.loc["LG11", ["onset", "duration"]].astype(float), [0.2, 0.4], atol=0.15
    )
    assert_allclose(
        peaks.loc["LG17", ["onset", "duration"]].astype(float), [0.3, 0.8], atol=0.15
    )
    table = index.to_data_frame().query("channel == 'LG11' and time == 0.4")
    assert table["hgbi"].item() > 0.9


def test_a_fall_is_not_activity(index, change):
    assert change._table["t"][0] < -5
    assert index.data[0, index.times < 0.9].max() == 0


def test_a_narrow_rise_fills_only_its_share_of_the_band():
    raw, trials = small(n_trials=60, responses=Response("A1", (66, 76), power=8))
    peaks = compute_broadband_index(raw, trials, reference=None, rng=0).peaks()
    assert 0.2 <= peaks["peak"][0] <= 0.44
    assert not peaks["active"].any()


def test_slow_evoked_potentials_are_not_high_gamma():
    raw, trials = small(n_trials=60, sfreq=1000, exponent=2)
    wave = 500e-6 * np.sin(2 * np.pi * np.arange(1000) / 1000) * np.hanning(1000)
    for onset in raw.time_as_index(trials["stimulus_onset"]):
        raw[0, onset : onset + 1000] = raw[0, onset : onset + 1000][0] + wave
    assert compute_broadband_index(raw, trials, reference=None, rng=0).data.max() < 0.3


@pytest.mark.parametrize("reference", [None, "average"])
def test_real_words(data_dir, reference):
    raw = load_ecog_words(download=False)
    table = compute_power_change(raw, reference=reference).to_data_frame()
    peaks = compute_broadband_index(raw, reference=reference, rng=0).peaks()
    for active in (table["significant"], peaks["active"]):
        assert list(active[[4, 5, 1, 2]]) == [True, True, False, False]
    assert (peaks["peak"][[4, 5]] > 0.8).all()
    assert (peaks["peak"][[1, 2]] < 0.1).all()


def test_real_words_at_random_times(data_dir):
    trials = {"stimulus_onset": np.sort(np.random.default_rng(0).uniform(2, 320, 63))}
    with pytest.warns(RuntimeWarning, match="onsets miss the stimuli"):
        index = compute_broadband_index(load_ecog_words(download=False), trials, rng=0)
    assert index.data.mean() < 0.05
    assert "at none of 6 contacts" in index.summary()
    assert any("a baseline may hold the last response" in w for w in index.warnings)


def test_noise_marks_few_patients():
    """Bonferroni's 5% per patient rests on the tail of each contact's p."""
    raw, trials = small([f"A{n}" for n in range(1, 601)], 20)
    table = compute_power_change(raw, trials, reference=None).to_data_frame()
    p = stats.t.sf(table["t"], 19)
    assert stats.kstest(p, "uniform").pvalue > 0.01
    assert not table["significant"].any()
    index = compute_broadband_index(raw, trials, picks=raw.ch_names[:40], rng=0)
    assert index.data.mean() < 0.01
    assert not index.peaks()["active"].any()


@given(st.integers(0, 1000), st.integers(8, 30), st.floats(-2, 2))
def test_index_is_a_share_that_ignores_each_trials_level(seed, n_trials, effect):
    rng = np.random.default_rng(seed)
    power = rng.standard_normal((n_trials, 9, 4)) + effect * (np.arange(9) > 2)[:, None]
    signs = draw_signs(199, n_trials, rng)
    share = share_risen(power, 3, signs)
    assert set(share) <= {0, 0.25, 0.5, 0.75, 1}
    levels = rng.normal(0, 5, (n_trials, 1, 4))
    assert_array_equal(share_risen(power + levels, 3, signs), share)
    assert (share + share_risen(-power, 3, signs) <= 1).all()


@pytest.mark.parametrize("sfreq", [256, 999.412, 2048])
def test_any_rate_gives_the_same_times(sfreq):
    response = Response("A1", (50, 125), start=0.4, stop=0.8, power=8)
    raw, trials = small(sfreq=sfreq, responses=response)
    index = compute_broadband_index(raw, trials, reference=None, rng=0)
    assert_allclose(index.times, np.arange(56) * 0.025)
    assert np.average(index.times, weights=index.data[0]) == pytest.approx(
        0.6, abs=0.04
    )


def test_epochs_jobs_and_scale_change_nothing():
    raw, trials = small(responses=Response("A1", (50, 150), power=3))
    before = raw.get_data()
    index = compute_broadband_index(raw, trials, rng=3)
    assert_array_equal(raw.get_data(), before)
    epochs = cut(raw, trials, -0.75, 1.5)
    assert_array_equal(
        compute_broadband_index(epochs, rng=3, n_jobs=2).data, index.data
    )
    scaled = compute_power_change(
        epochs.apply_function(lambda x: 1e6 * x)
    ).to_data_frame()
    assert_allclose(
        scaled["change"],
        compute_power_change(raw, trials).to_data_frame()["change"],
        atol=1e-4,
    )


def test_mains_harmonics_are_left_out():
    response = Response("A1", (50, 150), power=6)
    raw, trials = small(responses=response, line_freq=50, line_noise=1e-4)
    index = compute_broadband_index(raw, trials, reference=None, rng=0)
    assert index.parameters["n_freqs"] == 31 - 5
    assert index.peaks()["peak"][0] > 0.85
    raw.info["line_freq"] = None
    index = compute_broadband_index(raw, trials, rng=0)
    assert index.parameters["line_freqs"] == [50, 60]
    assert any("mains frequency is not known" in text for text in index.warnings)


@BOTH
def test_no_signal_is_not_no_response(compute, report_html):
    raw, trials = small()
    raw[1] = raw[0][0]
    with pytest.warns(RuntimeWarning, match="nothing is known of A1-A2"):
        result = compute(raw, trials, reference="bipolar")
    assert result.summary().startswith("Could not tell")
    assert "Could not tell" in report_html(result)


@BOTH
def test_a_flat_contact_is_left_out(compute):
    raw, trials = small(["A1", "A2", "A3"], bad_contacts={"A2": "flat"})
    with pytest.warns(RuntimeWarning, match="A2"):
        result = compute(raw, trials)
    assert list(result.sites["channel"]) == ["A1", "A3"]
    assert not pd.isna(result.to_data_frame()).any(axis=None)


@BOTH
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"baseline": (-600, -100)}, "milliseconds"),
        ({"baseline": (-0.3, -0.1)}, "at least 0.25 s"),
        ({"baseline": (-0.3, 0.1)}, "before the stimulus"),
        ({"band": (60, 220)}, "Nyquist"),
        ({"band": (4, 8)}, "compute_naming_map"),
        ({"band": (58, 62)}, "Widen it"),
    ],
)
def test_bad_options(compute, options, message):
    with pytest.raises(ValueError, match=message):
        compute(*small(n_trials=8), **options)


@BOTH
def test_short_epochs_are_refused(compute):
    with pytest.raises(ValueError, match="The epochs must cover"):
        compute(cut(*small(), -0.2, 0.5))
