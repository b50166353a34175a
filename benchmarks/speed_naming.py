"""Speed and memory of naming maps. Run it on an otherwise idle machine."""

import tempfile
import time
from pathlib import Path

import mne
import numpy as np
from _measure import cpu_seconds, peak_megabytes
from threadpoolctl import threadpool_limits

import mne_langmap as lm
from mne_langmap.simulation import simulate_naming

mne.set_log_level("error")
GAMMA = np.arange(30, 111, 5.0)
LOW = np.r_[8:12, 12:30:2].astype(float)


def plain_mne(raw, trials, freqs):
    """The transform alone, for the same trials, wavelets and bins; no statistics."""
    n_cycles = np.maximum(np.pi * 0.032 * freqs, 3)
    half = 0.6 + 3 * n_cycles[0] / (2 * np.pi * freqs[0])
    for event in ("stimulus_onset", "stimulus_offset", "response_onset"):
        events = np.ones((len(trials), 3), int)
        events[:, 0] = raw.time_as_index(trials[event], use_rounding=True)
        epochs = mne.Epochs(raw, events, None, -half, half, baseline=None, preload=True)
        epochs.compute_tfr("morlet", freqs, n_cycles=n_cycles, decim=10, use_fft=True)


def against_mne(raw):
    for bands, freqs in (["high_gamma"], GAMMA), (None, np.r_[LOW, GAMMA]):
        first = cpu_seconds(lambda b=bands: lm.compute_naming_map(raw, bands=b))
        trials = lm.compute_naming_map(raw, bands=bands).trials.query("dropped == ''")
        ours = cpu_seconds(lambda b=bands: lm.compute_naming_map(raw, bands=b), 3)
        theirs = cpu_seconds(lambda t=trials, f=freqs: plain_mne(raw, t, f))
        print(
            f"{bands or 'four bands'}, {len(trials)} trials kept: {ours:.2f} s against "
            f"{theirs:.1f} s, {theirs / ours:.1f} times faster; "
            f"the first call, with imports and the atlas, {first:.2f} s"
        )


def two_jobs(raw):
    seconds, maps = {1: [], 2: []}, {}
    with threadpool_limits(1):
        for n_jobs in (1, 2) * 3:
            start = time.perf_counter()
            maps[n_jobs] = lm.compute_naming_map(raw, rng=0, n_jobs=n_jobs)
            seconds[n_jobs].append(time.perf_counter() - start)
    same = maps[1].time_courses().equals(maps[2].time_courses())
    print(f"One job {min(seconds[1]):.2f} s, two {min(seconds[2]):.2f} s; same: {same}")


def scaling():
    seconds = []
    for n_trials in (100, 1000):
        raw, _ = simulate_naming(32, n_trials, rng=0)
        seconds.append(cpu_seconds(lambda raw=raw: lm.compute_naming_map(raw), 2))
    print(f"Ten times the trials: {seconds[1] / seconds[0]:.1f} times the time")


def map_file(path):
    mne.set_log_level("error")
    start = time.process_time()
    result = lm.compute_naming_map(mne.io.read_raw(path))
    print(
        f"{result.parameters['n_trials']} trials from a file: "
        f"{time.process_time() - start:.0f} s"
    )


def memory():
    with tempfile.TemporaryDirectory() as folder:
        part, hour = Path(folder, "part_ieeg.fif"), Path(folder, "hour_ieeg.fif")
        simulate_naming(256, 60, rng=0)[0].crop(tmax=300).save(part)
        mne.concatenate_raws([mne.io.read_raw(part) for _ in range(12)]).save(hour)
        print(
            f"An hour of 256 contacts: {peak_megabytes(map_file, hour):.0f} MB at most"
        )


if __name__ == "__main__":
    raw, _ = simulate_naming(128, 100, lapse_rate=0, rng=0)
    against_mne(raw)
    two_jobs(raw)
    scaling()
    memory()
