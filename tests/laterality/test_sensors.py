"""Laterality at the sensors."""

import mne
import numpy as np
import pytest

from mne_langmap import compute_sensor_laterality

BETA = "18 <= frequency <= 30 and 0.4 <= time <= 1"


def analyse(epochs, **options):
    return compute_sensor_laterality(epochs, n_permutations=300, rng=0, **options)


@pytest.mark.parametrize(
    ("side", "options"),
    [("left", {"sfreq": 400}), ("right", {"system": "neuromag"})],
)
def test_planted_side_time_and_band(simulate, side, options):
    result = analyse(simulate(side, n_trials=80, **options))
    found = result.to_data_frame().query("significant")
    assert set(found["stronger"]) == {side}
    assert found["time"].mean() == pytest.approx(0.4, abs=0.04)
    assert f"over the {side} sensors" in result.summary()
    (cluster,) = result.clusters.itertuples()
    assert (cluster.stronger, cluster.tmin < 0.4 < cluster.tmax) == (side, True)
    sign = 1 if side == "left" else -1
    assert sign * result.power.query(BETA)["li"].mean() > 0.5
    assert result.power.query("frequency < 8 or time < 0")["li"].notna().mean() < 0.02
    assert result.power.query("frequency == 1")["left"].isna().all()


def test_pairs_and_power_match_mne(epochs):
    result = analyse(epochs)
    pairs = result.pairs
    assert len(pairs) > 65
    assert (pairs["left"].str.replace("ML", "MR") == pairs["right"]).all()
    data = epochs.get_data(pairs["left"].tolist())
    before = (epochs.times >= -0.7 - 1e-9) & (epochs.times < -1e-9)
    data -= data[..., before].mean(-1, keepdims=True)
    data /= data[..., before].std(axis=(0, 2))[:, None]
    power = mne.time_frequency.tfr_array_morlet(
        data, 110, [20], n_cycles=5, zero_mean=True, output="avg_power"
    ).mean(axis=(0, 1))
    ours = result.power.query("frequency == 20").dropna(subset="left")
    theirs = np.interp(ours["time"], epochs.times, power)
    theirs /= theirs[ours["time"].between(-0.7, -0.08)].mean()
    np.testing.assert_allclose(ours["left"], 100 * (theirs - 1), atol=0.5)


def test_suppressed_rhythms_are_not_an_evoked_field(simulate):
    epochs = simulate(None, n_trials=40)
    data = epochs.get_data()
    left = np.char.startswith(epochs.ch_names, "ML")
    data[:, left] *= np.where(epochs.times > 0.1, 0.5, 1)
    result = analyse(mne.EpochsArray(data, epochs.info, tmin=epochs.tmin))
    assert not result.evoked["significant"].any()
    assert result.power.query(BETA)["left"].mean() == pytest.approx(-75, abs=2)


def test_no_effect(simulate):
    results = [analyse(simulate(None, seed, n_trials=20)) for seed in range(6)]
    assert sum(r.evoked["significant"].any() or len(r.clusters) for r in results) <= 1
    assert np.mean([r.power["li"].notna().mean() for r in results]) < 0.005


def test_bad_input(epochs):
    with pytest.raises(ValueError, match="outside the epochs"):
        analyse(epochs, window=(1, 2))
    with pytest.raises(ValueError, match="mirror image"):
        analyse(epochs.copy().pick([n for n in epochs.ch_names if n[1] == "L"]))
