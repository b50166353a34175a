"""The simulated artefact against a filter run on a far finer grid."""

import numpy as np
import pytest
from scipy import signal

from mne_langmap.simulation import simulate_electrodes, simulate_stimulation

NAMES = ["A1", "A2", "A3", "A4", "B1"]


def test_pulses_are_those_of_an_oversampled_filter():
    train = {"onset": [1.0], "duration": 1, "site": "A1-A2", "responding": [[]]}
    loud, quiet = (
        simulate_stimulation(NAMES, train, artefact=size, rng=0)[0].get_data()
        for size in (100, 0)
    )
    artefact = (loud - quiet)[3, 512:1024]
    fine = np.arange(512_000) % 10_240  # 20 ms, at 1,000 steps a sample
    pulses = 2.0 * (fine < 256) - (fine < 512)
    tissue = signal.lfilter(*signal.butter(1, 500 / (2 * np.pi), fs=512_000), pulses)
    amplifier = signal.butter(4, 0.39 * 512, fs=512_000, output="sos")
    expected = signal.sosfilt(amplifier, [pulses, tissue])[:, ::1000].T
    misfit = np.linalg.lstsq(expected, artefact)[1][0]
    assert misfit < 1e-4 * (artefact**2).sum()
    assert np.abs(artefact).max() / quiet.std() == pytest.approx(100, rel=0.3)
    assert (loud[0] == loud[0].max()).sum() > 20


def test_a_layout_is_kept_and_a_seed_repeats():
    layout = simulate_electrodes(16)
    first, second = (simulate_stimulation(layout, 1, rng=3)[0] for _ in range(2))
    assert first.get_montage().get_positions()["coord_frame"] == "mni_tal"
    assert first.ch_names == layout.ch_names
    np.testing.assert_array_equal(first.get_data(), second.get_data())


@pytest.mark.parametrize(
    ("trains", "message"),
    [
        ({"onset": [1e6]}, "the limit is"),
        ({"rate": [50]}, "unknown column"),
        ({"duration": [0]}, "above 0"),
        ({"responding": [["Z1"]]}, "responding names Z1"),
    ],
)
def test_bad_trains(trains, message):
    with pytest.raises(ValueError, match=message):
        simulate_stimulation(NAMES, trains)
