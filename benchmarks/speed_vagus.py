"""Half an hour at 20 kHz, from file to result, against MNE's epoching."""

import tempfile
from pathlib import Path

import mne
import numpy as np
from _measure import cpu_seconds, peak_megabytes

import mne_langmap as lm
from mne_langmap.simulation import simulate_vagus

SFREQ, SECONDS = 20_000, 1800


def write_recording(path):
    """Repeat a minute of bursts with hardly a pause, which is the heaviest case."""
    raw, truth = simulate_vagus(sfreq=SFREQ, n_pulses=1500, rng=0)
    n_times = SFREQ * SECONDS
    repeats = -(-n_times // raw.n_times)
    mne.io.RawArray(np.tile(raw.get_data(), repeats)[:, :n_times], raw.info).save(path)
    onsets = raw.time_as_index(truth.attrs["onsets"], use_rounding=True)
    samples = (onsets + raw.n_times * np.arange(repeats)[:, np.newaxis]).ravel()
    samples = samples[samples < n_times - SFREQ]
    return np.column_stack([samples, 0 * samples, 0 * samples + 1])


def ours(path):
    mne.set_log_level("warning")
    return lm.measure_vagus_ep(lm.epoch_vns_pulses(mne.io.read_raw(path)), rng=0)


def plain(path, events, preload):
    raw = mne.io.read_raw(path, preload=preload)
    mne.Epochs(raw, events, tmin=-0.01, tmax=0.022, baseline=None, preload=True)


if __name__ == "__main__":
    mne.set_log_level("warning")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "vagus_raw.fif")
        events = write_recording(path)
        print(f"{len(events):,} pulses.", ours(path).summary())
        theirs = min(
            cpu_seconds(lambda p=p: plain(path, events, p)) for p in (True, False)
        )
        mine = cpu_seconds(lambda: ours(path))
        memory = peak_megabytes(ours, path)
    size = 3 * SFREQ * SECONDS * 8 / 1e6
    print(f"Time {mine:.1f} s; MNE {theirs:.1f} s; ratio {mine / theirs:.2f}")
    print(f"Memory {memory:.0f} MB; data {size:.0f} MB; ratio {memory / size:.2f}")
