"""CPU time of the broadband index against SciPy, and memory of a large atlas.

Usage: python benchmarks/speed_broadband.py [CONTACTS_FOR_SCIPY]

SciPy's loop does the same work for each contact, so by default it runs on 4 of the 128
and its time is scaled up.
"""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import mne
import numpy as np
from _measure import cpu_seconds, peak_megabytes
from scipy import signal, stats

from mne_langmap import compute_broadband_index, compute_group_atlas, compute_naming_map
from mne_langmap.simulation import Response, simulate_naming

N_CONTACTS, N_TRIALS, N_PATIENTS = 128, 100, 100


def scipy_index(epochs, rng):
    """One contact's index, with a vectorised statistic, at the same bins."""
    freqs, times, power = signal.spectrogram(
        epochs, 1000, "hamming", nperseg=250, noverlap=225, nfft=500
    )
    power = np.log(power[:, (freqs > 64) & (freqs < 116)])
    times = times - 0.5
    rise = power[..., times > -1e-6] - power[..., times < -0.12].mean(-1, keepdims=True)
    test = stats.permutation_test(
        (rise,),
        np.mean,
        permutation_type="samples",
        vectorized=True,
        n_resamples=999,
        batch=20,
        random_state=rng,
    )
    risen = (stats.false_discovery_control(test.pvalue, axis=1) <= 0.05) & (
        test.statistic > 0
    )
    return risen.mean(axis=0)


def time_index(raw, trials, n_scipy):
    ours, theirs = [], []
    seconds = cpu_seconds(
        lambda: ours.append(compute_broadband_index(raw, trials, rng=0)), repeats=2
    )
    data = raw.get_data()
    data -= data.mean(axis=0)
    onsets = np.rint(1000 * trials[["stimulus_onset"]].to_numpy()).astype(int)
    samples, rng = onsets + np.arange(-500, 1500), np.random.default_rng(0)
    plain = cpu_seconds(
        lambda: theirs.extend(scipy_index(row[samples], rng) for row in data[:n_scipy])
    )
    plain *= N_CONTACTS / n_scipy
    gap = np.abs(ours[0].data[:n_scipy] - theirs).mean()
    print(f"Index: {seconds:.2f} s; SciPy {plain:.0f} s; {plain / seconds:.0f} times")
    print(f"Mean absolute difference of the two indices: {gap:.3f}")
    return ours[0]


def save_cohort(result, folder):
    """Copy one result as many patients, whose implants lie apart and on either side."""
    rng, columns = np.random.default_rng(0), ["mni_x", "mni_y", "mni_z"]
    for patient in range(N_PATIENTS):
        sites = result.sites.copy()
        sites[columns] += rng.normal(0, [0.002, 0.015, 0.01])
        if patient % 3 == 0:
            sites = sites.assign(mni_x=-sites["mni_x"], hemisphere="right")
        replace(result, sites=sites).save(folder / f"{patient}.h5")
    return sorted(folder.iterdir())


def build_atlas(paths):
    compute_group_atlas(paths, verbose="warning")


def main():
    mne.set_log_level("warning")
    response = Response(["LG1", "LG2"], band=(50, 150))
    raw, truth = simulate_naming(
        N_CONTACTS, N_TRIALS, task="picture", responses=response, rng=0
    )
    trials = truth.trials[["stimulus_onset"]]
    results = {
        "broadband indices": time_index(raw, trials, int([*sys.argv, 4][1])),
        "naming maps": compute_naming_map(raw, trials, rng=0),
    }
    for name, result in results.items():
        with tempfile.TemporaryDirectory() as folder:
            paths = save_cohort(result, Path(folder))
            seconds = cpu_seconds(lambda paths=paths: build_atlas(paths))
            peak = peak_megabytes(build_atlas, paths)
        print(f"Atlas of {N_PATIENTS} {name}: {seconds:.1f} s, {peak:.0f} MB at peak")


if __name__ == "__main__":
    main()
