import tracemalloc

import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mne_langmap.trials import _store, load_trials

TIMES = np.array([-0.5, 0.0, 0.5])


def clock(sfreq, seconds=300, n_channels=2):
    """A recording whose every sample holds its own time."""
    times = np.arange(int(seconds * sfreq)) / sfreq
    info = mne.create_info([f"A{n}" for n in range(n_channels)], sfreq, "seeg")
    return mne.io.RawArray(np.tile(times, (n_channels, 1)), info)


def load(inst, trials):
    windows = {"stimulus_onset": (-0.5, 0.5)}
    return load_trials(inst, trials, windows, frequencies={}, reference=None)


@given(
    st.sampled_from([999.412, 1017.25, 512.0]),
    st.lists(st.floats(1, 298), min_size=8, max_size=20, unique=True),
)
def test_no_drift_between_events_and_samples(sfreq, onsets):
    data = load(clock(sfreq), {"onset": onsets})
    read = data.signal(1)[data.samples("stimulus_onset", TIMES)]
    np.testing.assert_allclose(
        read, np.add.outer(sorted(onsets), TIMES), atol=0.52 / sfreq
    )


def test_edge_and_bad_annotation():
    raw = clock(200).crop(tmin=100)
    raw.annotations.append(raw.first_time + 20.4, 1, "bad_movement")
    data = load(raw, {"onset": [0.2, *range(10, 110, 10), 199.9]})
    assert data.trials.query("dropped != ''")["dropped"].to_dict() == {
        0: "off the recording's edge",
        2: "under a BAD annotation",
        11: "off the recording's edge",
    }


def test_large_recording_is_spooled_with_a_progress_bar(tmp_path, monkeypatch):
    clock(1000, 60, 64).save(tmp_path / "a_ieeg.fif")
    raw, onsets = mne.io.read_raw(tmp_path / "a_ieeg.fif"), np.arange(1, 59, 0.9)
    expected = load(raw, {"onset": onsets}).signal(63)
    bars = []
    monkeypatch.setattr(_store, "_IN_MEMORY_BYTES", 1e6)
    monkeypatch.setattr(
        _store, "progress", lambda items, text: bars.append(text) or items
    )
    tracemalloc.start()
    data = load(raw, {"onset": onsets})
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    np.testing.assert_array_equal(data.signal(63), expected)
    assert peak < 64 * expected.nbytes / 2
    assert bars == ["Reading"]
    assert not raw.preload


def test_runs_that_do_not_belong_together():
    table = {"onset": np.arange(1.0, 9)}
    raw = clock(200, 10)
    with pytest.raises(ValueError, match="rates differ"):
        load([raw, clock(250, 10)], [table, table])
    with pytest.raises(ValueError, match="1 trial table for 2 runs"):
        load([raw, raw.copy()], table)
    with pytest.raises(ValueError, match="given twice"):
        load([raw, raw], [table, table])
