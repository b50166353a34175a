import numpy as np
import pytest
from mne.time_frequency import tfr_array_morlet
from scipy.io import loadmat

from mne_langmap.spectral import MorletBank


def test_power_agrees_with_fieldtrip(data_dir):
    file = loadmat(
        data_dir / "fieldtrip_reference/freq_wavelet.mat", simplify_cells=True
    )
    data, freq = file["data"], file["freq"]
    bank = MorletBank(freq["freq"].astype(float), np.full(5, 0.016), 1000.0)
    samples = np.rint((freq["time"] - data["time"][0][0]) * 1000).astype(int)
    ours = (
        np.array(
            [[bank.amplitude(row, samples) for row in trial] for trial in data["trial"]]
        )
        ** 2
    )
    known = np.isfinite(freq["powspctrm"])
    # FieldTrip scales power to a one-sided density; ours is per unit of energy.
    ours, theirs = ours[known] * 2, freq["powspctrm"][known]
    assert np.linalg.norm(ours - theirs) / np.linalg.norm(theirs) < 0.005


@pytest.mark.parametrize("sfreq", [400.0, 1000.0, 2048.0])
def test_amplitude_agrees_with_mne_at_every_length(sfreq):
    signal = np.random.default_rng(0).standard_normal(12_001)
    freqs, samples = np.array([8.0, 12, 20, 30, 90]), np.arange(1000, 11_000, 7)
    sigmas = np.maximum(0.016, 3 / (2 * np.pi * freqs))
    ours = MorletBank(freqs, sigmas, sfreq).amplitude(signal, samples)
    theirs = tfr_array_morlet(
        signal[None, None], sfreq, freqs, 2 * np.pi * freqs * sigmas
    )
    theirs = np.abs(theirs[0, 0][:, samples]) / np.sqrt(2)
    assert (
        np.linalg.norm(ours - theirs, axis=1) < 0.01 * np.linalg.norm(theirs, axis=1)
    ).all()


def test_a_step_in_level_leaves_no_trace_far_from_it():
    signal = np.r_[np.zeros(500), np.ones(1000)]
    bank = MorletBank(np.array([8.0]), np.array([0.016]), 1000.0)
    assert bank.amplitude(signal, np.array([1000]))[0, 0] < 1e-5


@pytest.mark.parametrize("sfreq", [512.0, 1000.0, 4096.0])
def test_no_sample_beyond_the_stated_reach_is_read(sfreq):
    freqs = np.array([8.0, 12, 28, 30, 110])
    sigmas = np.maximum(0.016, 3 / (2 * np.pi * freqs))
    bank = MorletBank(freqs, sigmas, sfreq)
    impulse = np.eye(1, 4001, 2000)[0]
    heard = bank.amplitude(impulse, np.arange(4001)) > 0
    assert ((heard * np.abs(np.arange(4001) - 2000)).max(axis=1) <= bank.reach).all()
    assert (bank.reach / sfreq <= 3 * sigmas + 0.5 / freqs).all()
