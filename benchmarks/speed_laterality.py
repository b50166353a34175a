"""Laterality against per-trial DICS in MNE: python benchmarks/speed_laterality.py.

Pass --quick to time MNE on a tenth of the trials and scale that up.
"""

import sys
import tempfile
from pathlib import Path

import mne
import numpy as np
from _measure import cpu_seconds, peak_megabytes
from mne.beamformer import apply_dics_csd, make_dics
from mne.time_frequency import CrossSpectralDensity, csd_multitaper

import mne_langmap
from mne_langmap.laterality import make_template_forward
from mne_langmap.simulation import simulate_language_fmri, simulate_language_meg

N_TRIALS = 170
WINDOWS = ((-0.7, -0.001), (0.3, 0.999))


def plain_mne(epochs, forward, n_timed):
    """Time per-trial power, leaving out the filter, the test and the interval."""
    spectra = []

    def transform():
        for index in range(n_timed):
            for tmin, tmax in WINDOWS:
                # One frequency bin, smoothed by ±11 Hz.
                spectra.append(
                    csd_multitaper(epochs[index], 23.5, 24.5, tmin, tmax, bandwidth=22)
                )

    seconds = cpu_seconds(transform)
    mean = sum(csd.get_data() for csd in spectra) / len(spectra)
    common = CrossSpectralDensity(
        mean[np.triu_indices(len(mean))], epochs.ch_names, spectra[0].frequencies, 700
    )
    filters = make_dics(
        epochs.info, forward, common, 0.1, pick_ori="max-power", reduce_rank=True
    )
    seconds += cpu_seconds(lambda: [apply_dics_csd(csd, filters) for csd in spectra])
    return seconds * len(epochs) / n_timed


def load_and_run(folder, analyse):
    mne.set_log_level("warning")
    info = mne.io.read_info(Path(folder, "info.fif"))
    epochs = mne.EpochsArray(np.load(Path(folder, "data.npy")), info, tmin=-1)
    forward = mne.read_forward_solution(Path(folder, "a-fwd.fif"))
    if analyse:
        mne_langmap.compute_beta_laterality(epochs, forward, rng=0)


def main():
    mne.set_log_level("error")
    epochs, _ = simulate_language_meg(n_trials=N_TRIALS, sfreq=1000, rng=0)
    made = []
    head = cpu_seconds(lambda: made.append(make_template_forward(epochs.info)))
    (forward,) = made
    print(f"{epochs.get_data(copy=False).shape}, {forward['nsource']} sources")
    print(f"Template forward model: {head:.1f} s")

    def ours():
        mne_langmap.compute_beta_laterality(epochs, forward, rng=0)

    first, later = cpu_seconds(ours), cpu_seconds(ours, 2)
    theirs = plain_mne(
        epochs, forward, N_TRIALS // (10 if "--quick" in sys.argv else 1)
    )
    print(f"MNE per trial: {theirs:.1f} s")
    print(f"compute_beta_laterality, first call: {first:.2f} s ({theirs / first:.0f}x)")
    print(f"compute_beta_laterality, later: {later:.2f} s ({theirs / later:.0f}x)")
    sensors = cpu_seconds(lambda: mne_langmap.compute_sensor_laterality(epochs, rng=0))
    print(f"compute_sensor_laterality: {sensors:.1f} s")
    image, _ = simulate_language_fmri(rng=0)
    a_map = cpu_seconds(lambda: mne_langmap.compute_map_laterality(image, rng=0))
    print(f"compute_map_laterality: {a_map:.2f} s")
    with tempfile.TemporaryDirectory() as folder:
        np.save(Path(folder, "data.npy"), epochs.get_data(copy=False))
        mne.io.write_info(Path(folder, "info.fif"), epochs.info)
        forward.save(Path(folder, "a-fwd.fif"))
        data, peak = (peak_megabytes(load_and_run, folder, on) for on in (False, True))
    print(f"Memory: {data:.0f} MB with the data loaded, {peak - data:.0f} MB more")


if __name__ == "__main__":
    main()
