"""One train against MNE's multitaper transform, and a long session's memory."""

import tempfile
import time
from pathlib import Path

import mne
import numpy as np
from _measure import cpu_seconds, peak_megabytes
from mne.time_frequency import tfr_array_multitaper

from mne_langmap import compute_hfa_map
from mne_langmap.simulation import simulate_stimulation

SFREQ = 512


def one_train():
    # 144 contacts on 16 shafts make 128 pairs.
    raw, truth = simulate_stimulation(144, {"onset": [55.0]}, artefact=200, rng=0)
    trains = truth[["onset", "duration", "frequency", "site"]]
    hfa = compute_hfa_map(raw, trains)
    used = hfa.trains.iloc[0]
    stretches = [
        raw.get_data(range(128), tmin=used[f"{name}_start"], tmax=used[f"{name}_stop"])
        for name in ("period", "baseline")
    ]
    freqs = np.arange(70.0, 151)

    def plain():
        # One taper is the cheapest that MNE offers, and the nearest to a Hann window.
        for data in stretches:
            tfr_array_multitaper(
                data[None], SFREQ, freqs, freqs, time_bandwidth=2, output="power"
            )

    reference = cpu_seconds(plain, 3)
    print(f"tfr_array_multitaper, {len(hfa.sites)} channels: {reference:.2f} s")
    for name, table in (("listed", trains), ("to be found in 68 s", None)):
        ours = cpu_seconds(lambda table=table: compute_hfa_map(raw, table), 5)
        print(f"One train, {name}: {ours:.3f} s, {reference / ours:.1f} times faster")


def map_session(path):
    mne.set_log_level("error")
    start = time.process_time()
    piece = mne.io.read_raw(path)
    raw = mne.concatenate_raws([piece.copy() for _ in range(50)])
    raw.set_annotations(None)
    hfa = compute_hfa_map(raw)
    print(
        f"{raw.duration / 3600:g} h of {len(raw.ch_names)} contacts, not preloaded, no "
        f"marks, {time.process_time() - start:.0f} s: {hfa.summary()}"
    )


def long_session():
    """Join 50 readings of one 144 s file, which spares 2 GB of disk."""
    raw, _ = simulate_stimulation(144, {"onset": [59.0, 131.0]}, rng=0)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "session_raw.fif")
        raw.save(path)
        print(f"Peak memory: {peak_megabytes(map_session, path):.0f} MB")


if __name__ == "__main__":
    mne.set_log_level("error")
    one_train()
    long_session()
