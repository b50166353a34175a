import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mne_langmap.contacts import build_reference, check_signals

NAMES = ["A1", "A2", "A10", "A'1", "A'2", "B01", "B02"]
SHAFT = [f"A{n}" for n in range(1, 8)]
DATA = np.random.default_rng(0).standard_normal((7, 50))


@given(st.permutations(NAMES))
def test_pairs_in_any_order(names):
    reference = build_reference(names, "bipolar")
    assert reference.names == ["A1-A2", "A'1-A'2", "B01-B02"]
    expected = DATA[names.index("A'1")] - DATA[names.index("A'2")]
    np.testing.assert_allclose(reference.apply(DATA)[1], expected)


def test_average_matches_mne_and_covers_ecog_with_seeg():
    info = mne.create_info(SHAFT, 1000, ["ecog"] * 3 + ["seeg"] * 4)
    raw = mne.io.RawArray(DATA.copy(), info)
    raw.set_channel_types(dict.fromkeys(SHAFT, "eeg")).set_eeg_reference("average")
    np.testing.assert_allclose(
        build_reference(SHAFT, "average").apply(DATA), raw.get_data()
    )


def test_bad_contact_in_a_shaft_is_used_by_nothing():
    data = DATA.copy()
    data[3] = np.nan
    bipolar, laplacian, average = (
        build_reference(SHAFT, kind, unusable={"A4"})
        for kind in ("bipolar", "laplacian", "average")
    )
    assert bipolar.names == ["A1-A2", "A2-A3", "A5-A6", "A6-A7"]
    assert laplacian.names == ["A2", "A6"]
    np.testing.assert_allclose(
        laplacian.apply(data)[0], data[1] - (data[0] + data[2]) / 2
    )
    assert np.isfinite(average.apply(data)).all()


def test_contact_kept_out_of_the_mean_is_still_mapped():
    output = build_reference(SHAFT, "average", not_in_mean={"A1"}).apply(DATA)
    np.testing.assert_allclose(output, DATA - DATA[1:].mean(axis=0))


def test_named_reference():
    reference = build_reference(SHAFT, ["a1"])
    assert reference.names == SHAFT[1:]
    np.testing.assert_allclose(reference.apply(DATA), DATA[1:] - DATA[0])


@pytest.mark.parametrize("kind", ["average", "bipolar", "laplacian"])
def test_bipolar_channels_are_not_referenced_again(kind):
    names = ["P'01-P'02", "POL A1-A2"]
    reference = build_reference(names, kind)
    assert reference.names == names
    np.testing.assert_array_equal(reference.apply(DATA[:2]), DATA[:2])


def test_shared_second_contact_is_only_the_recording_reference():
    names = ["EEG A1-G2", "EEG A2-G2", "EEG A3-G2"]
    assert build_reference(names, "bipolar").names == ["A1-A2", "A2-A3"]


def test_pairs_do_not_jump_between_rows_of_a_grid():
    positions = np.array([[0, n % 4, n // 4] for n in range(7)]) / 100
    assert "A4-A5" not in build_reference(SHAFT, "bipolar", positions=positions).names


@pytest.mark.parametrize(
    ("names", "kind", "message"),
    [
        (["A1"], "average", "two good"),
        (["A1", "B1"], "bipolar", "neighbours"),
        (SHAFT, "car", "one of"),
    ],
)
def test_impossible_reference(names, kind, message):
    with pytest.raises(ValueError, match=message):
        build_reference(names, kind)


def test_faults():
    signals = np.random.default_rng(0).standard_normal((12, 20_000))
    signals[0] = 3.0
    signals[1, 77] = np.nan
    signals[2] = signals[2].clip(-1.5, 1.5)
    signals[3] += 3 * np.sin(2 * np.pi * 50 * np.arange(20_000) / 1000)
    signals[4] *= 20
    with pytest.warns(RuntimeWarning, match=r"A0 \(flat\) and A1 \(has NaN"):
        table = check_signals([f"A{n}" for n in range(12)], signals, 1000.0)
    assert list(table["fault"][2:]) == ["clipped", "line noise", "noisy", *[""] * 7]
    assert list(table["usable"]) == [False] * 2 + [True] * 10
