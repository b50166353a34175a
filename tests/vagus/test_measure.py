import mne
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import signal

import mne_langmap as lm
from mne_langmap.simulation import simulate_vagus

TAILS = ["exponential", "overshoot", "power", "ringing", "gaussian", "linear"]


def peaks(result):
    table = result.to_data_frame()
    return table[table.channel == result.channels[0]].set_index("component")


def bell(t, at, width):
    return np.exp(-0.5 * ((t - at) / width) ** 2)


def response(t, n1=3.3):
    return 2 * bell(t, n1 - 1, 0.25) - 3 * bell(t, n1, 0.35)


def sweeps(shape, *, noise=5, sfreq=10_000, seed=0):
    """Sweeps made without the simulator, from a function of ms that gives µV."""
    t = np.arange(round(-0.01 * sfreq), round(0.022 * sfreq)) / sfreq * 1e3
    data = shape(t) + np.random.default_rng(seed).normal(0, noise, (500, 1, len(t)))
    return mne.EpochsArray(
        data * 1e-6, mne.create_info(["A1-Cz"], sfreq, "eeg"), tmin=-0.01
    )


def artefact(t):
    return np.where(t >= 0, 200 * np.exp(-np.abs(t) / 0.6), 0)


@pytest.mark.parametrize("sfreq", [5000, 10_000, 20_000])
def test_planted_peaks_are_found(sfreq):
    raw, truth = simulate_vagus(sfreq=sfreq, rng=2)
    result = lm.measure_vagus_ep(lm.epoch_vns_pulses(raw), rng=0)
    table = result.to_data_frame().merge(truth, on=["channel", "component"])
    n1 = table[table.component == "N1"]
    assert_allclose(n1.latency_x, n1.latency_y, atol=1e-4)
    assert n1.latency_x.iloc[1] < n1.latency_x.iloc[0]
    left = table[table.channel == "A1-Cz"]
    assert (left.status == "present").all()
    assert_allclose(left.latency_x, left.latency_y, rtol=0.04)
    assert_allclose(left.peak_to_peak.dropna(), [6e-6, 25.5e-6], rtol=0.15)
    assert result.simulated


def test_intervals_cover_the_truth_and_are_narrow(measure):
    rows = pd.DataFrame(
        peaks(measure(sfreq=5000, rng=seed)).loc["N1"] for seed in range(20)
    )
    assert ((rows.ci_low <= 3.3e-3) & (rows.ci_high >= 3.3e-3)).mean() >= 0.9
    assert (rows.ci_high - rows.ci_low).max() < 0.3e-3


def test_no_nerve_response_is_not_called_present(measure):
    found = [
        peaks(
            measure(
                nerve=0, tail=tail, sfreq=sfreq, artefact=size, muscle=muscle, rng=seed
            )
        ).status["N1"]
        for seed, tail in enumerate(TAILS)
        for sfreq in (5000, 10_000)
        for size, muscle in [(1e-3, 15e-6), (-1e-3, 0)]
    ]
    assert found.count("present") <= 0.05 * len(found)
    assert found[:4] == ["absent"] * 4  # a plain tail is no excuse for "obscured"


def test_noise_alone_is_absent_in_sweeps_and_in_averages():
    noise = [sweeps(np.zeros_like, sfreq=5000, seed=seed) for seed in range(15)]
    for insts in (noise, [epochs.average() for epochs in noise]):
        found = pd.concat(
            peaks(lm.measure_vagus_ep(inst, n_resamples=300, rng=0)) for inst in insts
        )
        assert (found.status == "absent").mean() >= 0.95
        assert found.latency[found.status != "present"].isna().all()


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"pulse_width": 500e-6, "decay": 2e-3, "artefact": 2e-3}, "tail"),
        ({"pulse_width": 500e-6, "decay": 2e-3, "clip": 150e-6}, "clipped"),
        ({"pulse_width": 3.5e-3}, "pulse lasts"),
    ],
)
def test_a_buried_peak_is_obscured(measure, settings, reason):
    n1 = peaks(measure(**settings)).loc["N1"]
    assert n1.status == "obscured"
    assert reason in n1.reason
    assert np.isnan(n1.latency)


def test_clipping_is_seen_in_sweeps_and_in_their_average():
    epochs = sweeps(
        lambda t: response(t) + np.where(t >= 0, 4000 * np.exp(-np.abs(t)), 0)
    )
    epochs.apply_function(lambda data: np.clip(data, -1e-4, 1e-4))
    for inst in (epochs, epochs.average()):
        assert "clipped" in peaks(lm.measure_vagus_ep(inst, rng=0)).reason["N1"]


def test_a_short_clip_leaves_n1_readable(measure):
    assert peaks(measure(clip=300e-6)).latency["N1"] == pytest.approx(3.3e-3, abs=1e-4)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_tail_and_locked_mains_do_not_move_the_peak(sign):
    def latency(extra):
        epochs = sweeps(lambda t: response(t) + sign * extra(t), noise=2)
        table = peaks(lm.measure_vagus_ep(epochs, rng=0))
        assert list(table.status) == ["present", "present", "absent", "absent"]
        return table.latency["N1"]

    clean = latency(np.zeros_like)
    assert clean == pytest.approx(3.3e-3, abs=3e-5)
    assert latency(artefact) == pytest.approx(clean, abs=3e-5)
    assert latency(lambda t: artefact(t) + 8 * np.sin(0.377 * t)) == pytest.approx(
        clean, abs=3e-5
    )


def test_a_windows_edge_is_no_peak_and_absence_says_what_was_seen():
    late = peaks(lm.measure_vagus_ep(sweeps(lambda t: -5 * bell(t, 5.4, 0.5)), rng=0))
    assert late.status["N1"] == "absent"
    assert "negative peak at 5.4 ms" in late.reason["N1"]
    assert (
        "polarity"
        in lm.measure_vagus_ep(sweeps(lambda t: -response(t, 3.4)), rng=0).summary()
    )


def test_the_valley_between_p1_and_p2_is_not_n1():
    epochs = sweeps(lambda t: 4 * bell(t, 2.6, 0.5) + 20 * bell(t, 6.5, 0.9))
    assert peaks(lm.measure_vagus_ep(epochs, rng=0)).status["N1"] == "absent"


@pytest.mark.parametrize("cutoff", [300, 600, 1000])
def test_ringing_of_an_undeclared_filter_is_not_a_response(cutoff):
    raw, _ = simulate_vagus(nerve=0, rng=0)
    kernel = signal.firwin(201, cutoff, fs=10_000)
    raw.apply_function(lambda x: np.convolve(x, kernel, "same"))
    result = lm.measure_vagus_ep(lm.epoch_vns_pulses(raw, leads="A1-Cz"), rng=0)
    assert peaks(result).status["N1"] != "present"


def test_a_declared_filter_warns(recording):
    epochs = lm.epoch_vns_pulses(recording[0].filter(None, 500), leads="A1-Cz")
    with pytest.warns(RuntimeWarning, match="filtered to 0–500 Hz"):
        lm.measure_vagus_ep(epochs, rng=0)


def test_lazy_epochs_of_recorded_channels_and_their_average(recording):
    raw, truth = recording
    samples = raw.time_as_index(truth.attrs["onsets"], use_rounding=True)
    epochs = mne.Epochs(
        raw, np.c_[samples, 0 * samples, 0 * samples + 1], tmin=-0.05, tmax=0.1
    )
    result = lm.measure_vagus_ep(epochs, rng=0)
    assert not epochs.preload
    assert result.channels == ["A1-Cz", "A2-Cz"]
    assert_allclose(result._halves.mean(axis=1), result.waveforms, atol=1e-12)
    average = peaks(lm.measure_vagus_ep(epochs.average(), rng=0))
    for table in (peaks(result), average):
        assert table.latency["N1"] == pytest.approx(3.3e-3, abs=1e-4)
    assert average.ci_low.isna().all()


def test_one_seed_gives_one_result_at_any_scale():
    epochs = sweeps(lambda t: response(t) + artefact(t))
    first, again = (peaks(lm.measure_vagus_ep(epochs, rng=3)) for _ in range(2))
    pd.testing.assert_frame_equal(first, again)
    scaled = peaks(
        lm.measure_vagus_ep(epochs.apply_function(lambda x: 50 * x + 1e-3), rng=3)
    )
    assert_allclose(scaled.latency, first.latency, atol=1e-6)
    assert_allclose(scaled.amplitude, 50 * first.amplitude, rtol=0.01)


def test_a_flat_lead_cannot_be_judged():
    result = lm.measure_vagus_ep(sweeps(np.zeros_like, noise=0), rng=0)
    assert set(peaks(result).reason) == {"the lead is flat"}


def test_sweeps_with_nan_are_left_out():
    epochs = sweeps(response)
    epochs.get_data(copy=False)[7, 0, 150] = np.nan
    result = lm.measure_vagus_ep(epochs, rng=0)
    assert (result.n_sweeps, peaks(result).status["N1"]) == (499, "present")


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda e: e[:5], {}, "Only 5 sweeps"),
        (lambda e: e.crop(tmax=0.008), {}, "Cut longer"),
        (lambda e: e.decimate(5, verbose="error"), {}, "2000 Hz is too low"),
        (lambda e: e.rename_channels({"A1-Cz": "A1"}), {}, "no channel Cz"),
        (lambda e: e, {"components": {"N1": (2.5, 5, -1)}}, "divide by 1000"),
        (lambda e: e, {"components": {"N1": (0.002, 0.005, 0)}}, "sign of 1 or -1"),
        (lambda e: e, {"components": {}}, "must be a dict"),
    ],
)
def test_refusals(change, options, message):
    with pytest.raises(ValueError, match=message):
        lm.measure_vagus_ep(change(sweeps(response)), **options)


@pytest.mark.parametrize("band_pass", [False, True])
def test_real_nerve_potentials_agree_with_their_author(data_dir, band_pass):
    """Auditory nerve potentials and peak latencies by B. Buran (BSD-3)."""
    folder = data_dir / "nerve_cap"
    header, numbers = (folder / "CAP-139-5").read_text("latin-1").split("DATA")
    levels = header.split("LEVELS:")[1].split(";")[:-1]
    data = np.array(numbers.split(), float).reshape(-1, len(levels)).T * 1e-6
    if band_pass:  # as the author's program does before it picks
        data = signal.filtfilt(*signal.butter(1, [200, 10_000], "band", fs=1e5), data)
    picked = pd.read_csv(
        folder / "CAP-139-5-16.0kHz-analyzed.txt", sep="\t", skiprows=5, index_col=False
    )
    evoked = mne.EvokedArray(data, mne.create_info(levels, 1e5, "eeg"), nave=128)
    components = {"P1": (1.5e-3, 2.6e-3, 1), "N1": (2e-3, 3.3e-3, -1)}
    table = lm.measure_vagus_ep(evoked, components=components, rng=0).to_data_frame()
    ours = table.astype({"channel": float}).pivot(
        index="channel", columns="component", values="latency"
    )
    theirs = picked.set_index("Level").loc[80:30, ["P1 Latency", "N1 Latency"]]
    assert len(theirs) == 7
    errors = ours.loc[theirs.index, ["P1", "N1"]].to_numpy() * 1e3 - theirs.to_numpy()
    assert np.abs(errors).max() <= 0.05
    assert ours.loc[[0, 5]].isna().all(axis=None)  # below the threshold of hearing


@pytest.mark.parametrize("tail", [np.zeros_like, artefact])
def test_an_average_without_noise(tail):
    for shape, expected in [
        (response, 3.3e-3),
        (lambda t: 9 * bell(t, 7.5, 1), np.nan),
    ]:
        evoked = sweeps(lambda t, shape=shape: shape(t) + tail(t), noise=0).average()
        for inst in (evoked, evoked.copy().crop(0, 0.02)):
            latency = peaks(lm.measure_vagus_ep(inst, rng=0)).latency["N1"]
            assert latency == pytest.approx(expected, abs=4e-5, nan_ok=True)
