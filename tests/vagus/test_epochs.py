import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mne_langmap as lm
from mne_langmap.simulation import simulate_vagus


def as_events(samples):
    return np.column_stack([samples, 0 * samples, 0 * samples + 1])


def dropped(epochs):
    return [why[0] for why in epochs.drop_log if why and why[0] != "ramp"]


def timing_errors(epochs, truth):
    errors = epochs.metadata.onset.to_numpy()[:, None] - truth.attrs["onsets"]
    return errors[np.arange(len(errors)), np.abs(errors).argmin(axis=1)]


@pytest.mark.parametrize(
    ("sfreq", "frequency", "artefact", "width"),
    [
        (5000, 30, 1e-3, 130e-6),
        (5000, 25, 1e-3, 500e-6),
        (10_000, 20, -1e-3, 250e-6),
        (20_000, 25, 2e-4, 130e-6),
        (4999.3, 30, 1e-3, 250e-6),
    ],
)
def test_full_pulses_are_timed_within_a_fraction_of_a_sample(
    sfreq, frequency, artefact, width
):
    raw, truth = simulate_vagus(
        sfreq=sfreq, frequency=frequency, artefact=artefact, pulse_width=width, rng=1
    )
    epochs = lm.epoch_vns_pulses(raw)
    assert epochs.ch_names == ["A1-Cz", "A2-Cz"]
    assert 495 <= len(epochs) <= 500
    errors = timing_errors(epochs, truth) * sfreq
    assert abs(errors.mean()) < 0.4
    assert errors.std() < 0.05


def test_sweeps_are_aligned_between_samples():
    raw, _ = simulate_vagus(sfreq=5000, noise=0, n_pulses=100, rng=0)
    sweeps = lm.epoch_vns_pulses(raw).get_data("A1-Cz", tmin=0.002, tmax=0.005)
    assert sweeps.std(axis=0).max() < 0.1e-6  # whole samples would leave 0.5 µV


def test_cropping_and_loading_change_nothing(recording, tmp_path):
    raw, _ = recording
    data = raw.get_data()
    whole = lm.epoch_vns_pulses(raw)
    assert_array_equal(raw.get_data(), data)
    raw.crop(0.25).save(tmp_path / "a_raw.fif", fmt="double")
    cropped = lm.epoch_vns_pulses(mne.io.read_raw(tmp_path / "a_raw.fif"))
    assert_array_equal(cropped.events, whole.events)
    assert_allclose(cropped.metadata.onset + 0.25, whole.metadata.onset)
    assert_allclose(cropped.get_data(), whole.get_data(), atol=1e-10)


def test_chunk_borders_lose_no_pulse(recording, monkeypatch):
    whole = lm.epoch_vns_pulses(recording[0])
    monkeypatch.setattr("mne_langmap.vagus._pulses._CHUNK", 3001)
    assert_array_equal(lm.epoch_vns_pulses(recording[0]).events, whole.events)


def test_events_set_time_zero_and_the_artefact_removes_their_jitter(recording):
    raw, truth = recording
    samples = raw.time_as_index(truth.attrs["onsets"], use_rounding=True)
    epochs = lm.epoch_vns_pulses(raw.crop(0.25), as_events(samples - 2))
    errors = (
        epochs.metadata.onset + 0.25 - np.array(truth.attrs["onsets"])[epochs.selection]
    )
    assert_allclose(errors, -2e-4, atol=1e-5)


def test_bad_sweeps_are_dropped_with_their_reason(recording):
    raw, truth = recording
    usual = dropped(lm.epoch_vns_pulses(raw))
    onsets = truth.attrs["onsets"]
    at = raw.time_as_index(onsets)
    raw[0, at[50] + 40 : at[50] + 200] = 400e-6 * np.hanning(160)
    raw[1, at[60] + 100] = np.nan
    raw[0, at[70] + 227] = 900e-6  # a stray spike between two sweeps
    raw.set_annotations(mne.Annotations(onsets[80], 0.001, "BAD_Jane moved"))
    epochs = lm.epoch_vns_pulses(raw)
    assert sorted(dropped(epochs)) == sorted(
        [*usual, "noisy", "missing samples", "marked bad"]
    )
    assert len(epochs) == 247 - len(usual)
    assert np.abs(epochs.get_data(tmin=0.004)).max() < 150e-6
    assert "noisy" not in dropped(lm.epoch_vns_pulses(raw, reject=None))
    assert dropped(lm.epoch_vns_pulses(raw, reject=300e-6)).count("noisy") == 1
    with pytest.raises(ValueError, match=r"Every sweep was dropped.*noisy"):
        lm.epoch_vns_pulses(raw, reject=1e-6)


def test_clinical_labels_and_ready_made_leads(recording):
    raw, _ = recording
    expected = lm.epoch_vns_pulses(raw).get_data()
    data = raw.get_data()
    ready = mne.io.RawArray(
        data[:2] - data[2], mne.create_info(["EEG A1–CZ", "a2 - cz"], 10_000, "eeg")
    )
    raw.rename_channels({"A1": "EEG A1-Ref", "A2": "POL A2", "Cz": "EEG CZ-REF"})
    for other in (raw, ready):
        assert_allclose(lm.epoch_vns_pulses(other).get_data(), expected, atol=1e-12)


@pytest.mark.parametrize("channel", ["A1", "Cz"])
def test_a_missing_lead_is_named(recording, channel):
    raw, _ = recording
    with pytest.raises(
        ValueError, match=f"A1-Cz is missing: there is no channel {channel}"
    ):
        lm.epoch_vns_pulses(raw.copy().drop_channels(channel))
    raw.info["bads"] = [channel]
    with pytest.raises(ValueError, match=f"{channel} is marked bad"):
        lm.epoch_vns_pulses(raw)


def test_the_right_ear_can_be_spared(recording):
    with pytest.warns(RuntimeWarning, match="A2-Cz is missing"):
        assert lm.epoch_vns_pulses(recording[0].drop_channels("A2")).ch_names == [
            "A1-Cz"
        ]


@pytest.mark.parametrize("noise", [0, 10e-6])
def test_no_pulses(noise):
    raw, _ = simulate_vagus(artefact=0, nerve=0, muscle=0, noise=noise, rng=0)
    for sample in np.random.default_rng(0).integers(raw.n_times, size=40):
        raw[0, sample] = 1e-3  # spikes without a rhythm are no pulses
    with pytest.raises(ValueError, match="No stimulation pulses"):
        lm.epoch_vns_pulses(raw)


@pytest.mark.parametrize(
    ("simulated", "options", "message"),
    [
        ({"sfreq": 2048}, {}, "2048 Hz is too low.*at least 3530 Hz"),
        ({"frequency": 50}, {}, "come at 50 Hz"),
        ({}, {"tmax": 22}, "divide by 1000"),
        ({}, {"reject": 100}, "in V"),
        ({}, {"events": [0.5, 0.6]}, "MNE events"),
        ({}, {"events": np.empty((0, 3), int)}, "no pulses"),
        ({}, {"events": [[10**9, 0, 1]]}, "No event lies in"),
    ],
)
def test_refusals(simulated, options, message):
    raw, _ = simulate_vagus(n_pulses=30, rng=0, **simulated)
    with pytest.raises(ValueError, match=message):
        lm.epoch_vns_pulses(raw, **options)


def test_two_currents_in_one_recording_warn():
    raws = [simulate_vagus(n_pulses=150, current=c, rng=0)[0] for c in (1e-3, 2e-3)]
    epochs = lm.epoch_vns_pulses(mne.concatenate_raws(raws), leads="A1-Cz")
    with pytest.warns(RuntimeWarning, match="may mix currents"):
        lm.measure_vagus_ep(epochs, rng=0)


@pytest.mark.parametrize(
    ("sfreq", "period"), [(5000, 0.04), (5000, 0.033351), (20_000, 0.05)]
)
def test_pulses_that_met_no_anti_alias_filter(sfreq, period):
    """Built without the simulator: two sharp phases, 16-bit steps and an offset."""
    t = ((np.arange(20 * sfreq) / sfreq - 0.02 + 1e-9) % period) * 1e3
    lead = np.select([t < 0.25, t < 0.5], [600, -600], 80 * np.exp(-t / 0.8))
    for size, at in [(2, 2.4), (-3, 3.3)]:
        lead += size * np.exp(-0.5 * ((t - at) / 0.3) ** 2)
    data = np.random.default_rng(0).normal(500, 3, (3, len(t))) + np.outer(
        [1, 0.5, 0], lead
    )
    raw = mne.io.RawArray(
        data.round(1) * 1e-6, mne.create_info(["A1", "A2", "Cz"], sfreq, "eeg")
    )
    epochs = lm.epoch_vns_pulses(raw, leads="A1-Cz")
    assert len(epochs) >= 20 / period - 3
    n1 = lm.measure_vagus_ep(epochs, rng=0).to_data_frame().iloc[1]
    assert n1.latency == pytest.approx(3.3e-3, abs=1e-4)
