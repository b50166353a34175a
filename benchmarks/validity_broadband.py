"""Errors of the broadband measures, the BOLD coupling and group atlases.

Usage: python benchmarks/validity_broadband.py [PART ...]

The parts are real, null, tail, bursts, bold, atlas and tasks; by default all run.
The parts "real" and "atlas" need MNE_LANGMAP_DATA.
"""

import os
import sys
from dataclasses import replace
from pathlib import Path

import mne
import numpy as np
import pandas as pd

import mne_langmap as langmap
from mne_langmap.anatomy import load_cortex, mni152_to_mni305
from mne_langmap.broadband._change import _standard_change, _test_rise
from mne_langmap.broadband._design import window_centres
from mne_langmap.simulation import Response, simulate_bold, simulate_naming
from mne_langmap.simulation._noise import power_law_noise
from mne_langmap.spectral import (
    fourier_bank,
    window_power,
)
from mne_langmap.stats import wilson_interval

MNI = ["mni_x", "mni_y", "mni_z"]
BROAD = (50, 150)
# MNI152 in metres, and seconds.
PLANTED = {
    "temporal": ((-0.065, -0.020, 0.007), 0.1, 0.4),
    "frontal": ((-0.056, 0.020, 0.014), 0.5, 1.2),
}


def rate(name, hits):
    low, high = wilson_interval(np.sum(hits), len(hits))
    print(f"{name}: {np.mean(hits):.1%} of {len(hits)} ({low:.1%} to {high:.1%})")


def patient(contacts, seed, n_trials=40, **options):
    raw, truth = simulate_naming(
        contacts, n_trials, task="picture", sfreq=400, rng=seed, **options
    )
    return raw, truth.trials[["stimulus_onset"]]


def real():
    raw = langmap.datasets.load_ecog_words(download=False)
    for reference in (None, "average"):
        change = langmap.compute_power_change(raw, reference=reference).to_data_frame()
        index = langmap.compute_broadband_index(raw, reference=reference, rng=0)
        print(f"Reference {reference}:\n{change.merge(index.peaks()).round(3)}")
    rng, means, changed, active = np.random.default_rng(0), [], [], []
    raw.set_annotations(None)  # the true marks would contradict the random times
    for _ in range(100):
        trials = {"stimulus_onset": np.sort(rng.uniform(2, 320, 63))}
        index = langmap.compute_broadband_index(raw, trials, reference=None, rng=rng)
        change = langmap.compute_power_change(raw, trials, reference=None)
        means.append(index.data.mean())
        active.append(index.peaks()["active"].any())
        changed.append(change._table["significant"].any())
    print(f"Random times: mean index {np.mean(means):.4f}, at most {max(means):.4f}")
    rate("Random times, a contact active by the index", active)
    rate("Random times, a contact active by the power change", changed)


def null():
    names = [f"A{number}" for number in range(1, 17)]
    changed, active = [], []
    for seed in range(4000):
        raw, trials = patient(names, seed, 30)
        table = langmap.compute_power_change(raw, trials).to_data_frame()
        changed.append(table["significant"].any())
        if seed < 200:
            index = langmap.compute_broadband_index(raw, trials, rng=seed)
            active.append(index.peaks()["active"].any())
    rate("No effect, a contact active by the power change", changed)
    rate("No effect, a contact active by the index", active)


def tail():
    """The same rate more exactly, by drawing patients from a large pool of trials."""
    rng, freqs = np.random.default_rng(0), np.arange(65.0, 116)
    spans = [(-0.75, 0.75), (-0.6, -0.1), (0, 0.75)]
    offsets = [np.rint(400 * window_centres(span, 0.125)) + 250 for span in spans]
    onsets, bank = 600 * np.arange(5000)[:, None], fourier_bank("hann", 100, freqs, 400)
    pool = []
    for _ in range(40):
        noise = power_law_noise((600 * 5000,), 400, rng)
        starts = onsets + np.concatenate(offsets).astype(int)
        power = window_power(noise, starts, bank, log=True)
        edges = np.cumsum([len(part) for part in offsets[:-1]])
        pool.append(_standard_change(*np.split(power, edges, axis=1)))
    pool = np.concatenate(pool)
    z = pool.mean() / pool.std() * len(pool) ** 0.5
    print(f"The mean of {len(pool)} trials is {z:.1f} standard errors from zero")
    pool -= pool.mean()  # or the pool's own chance offset would act as an effect
    for n_contacts, n_trials in [(16, 30), (128, 30), (128, 100)]:
        hits = [
            _test_rise(range(n_contacts), rng.choice(pool, (n_contacts, n_trials)))[
                "significant"
            ].any()
            for _ in range(40_000)
        ]
        rate(f"No effect, {n_contacts} contacts and {n_trials} trials", hits)


def bursts():
    """A response on 32 contacts, with and without a loud burst in a tenth of trials."""
    names, rng = [f"A{number}" for number in range(1, 33)], np.random.default_rng(0)
    for volts in (0, 300e-6):
        raw, trials = patient(names, 0, 60, responses=Response(names, BROAD, power=2.5))
        for row in range(len(names)):
            times = rng.choice(trials["stimulus_onset"], 6) + rng.uniform(-0.6, 0.6, 6)
            for first in raw.time_as_index(times):
                where = row, slice(first, first + 80)
                raw[where] = raw[where][0] + rng.normal(0, volts, 80)
        for log in (True, False):
            options = {"reference": None, "log_power": log}
            index = langmap.compute_broadband_index(raw, trials, rng=0, **options)
            change = langmap.compute_power_change(raw, trials, **options)
            print(
                f"Bursts of {1e6 * volts:g} µV, log_power={log}: active by the index "
                f"{index.peaks()['active'].sum()}, and by the power change "
                f"{change._table['significant'].sum()}"
            )


def bold():
    """Smooth maps of power change and BOLD, with and without a coupling."""
    rng = np.random.default_rng(0)
    template = langmap.compute_power_change(*patient(64, 0))
    positions = template.sites[MNI].to_numpy()
    distances = np.linalg.norm(positions[:, None] - positions, axis=-1)
    smooth = np.exp(-0.5 * (distances / 0.010) ** 2)

    def draw():
        values = smooth @ rng.standard_normal(64)
        values = (values - values.min()) / values.std()
        table = template._table.assign(
            change=values, significant=values > np.median(values)
        )
        return replace(template, _table=table)

    for name, n_runs in [("No coupling", 400), ("Coupling", 100)]:
        found = []
        for _ in range(n_runs):
            change = draw()
            source = change if name == "Coupling" else draw()
            img, _ = simulate_bold(source, noise=0.5, voxel_size=0.004, rng=rng)
            result = langmap.compute_bold_coupling(change, img)
            groups = result.comparisons.iloc[0]
            found.append(
                result.fit | {f"ranks {k}": groups[k] for k in ("p", "p_spatial")}
            )
        table = pd.DataFrame(found)
        for column in ("p", "p_spatial", "ranks p", "ranks p_spatial"):
            rate(f"{name}, {column} < 0.05", table[column] < 0.05)
        print(f"{name}: median R {table['r'].median():.2f}")
        print(f"{name}: median slope {table['slope'].median():.2f}")


def atlas():
    folder = Path(os.environ["MNE_LANGMAP_DATA"], "bids_sidecars", "ds005545")
    indices = []
    for seed, path in enumerate(sorted(folder.glob("*/ses-01/ieeg/*electrodes.tsv"))):
        electrodes = langmap.read_electrodes(path, space="mni305", unit="mm")
        sites = electrodes.locate(electrodes.names)
        responses = []
        for centre, start, stop in PLANTED.values():
            distances = np.linalg.norm(sites[MNI].to_numpy() - centre, axis=1)
            near = sites["channel"][distances < 0.015]
            responses.append(Response(near, BROAD, start=start, stop=stop, power=4))
        raw, trials = patient(electrodes.names, seed, responses=responses)
        indices.append(
            langmap.compute_broadband_index(raw, trials, electrodes=electrodes, rng=0)
        )
    centres = {name: centre for name, (centre, *_) in PLANTED.items()}
    group = langmap.compute_group_atlas(indices, volumes=centres)
    print(group.summary())
    for name, course in group.to_data_frame().groupby("volume"):
        centre, start, stop = PLANTED[name]
        high = course["time"][course["value"] > course["value"].max() / 2]
        at_middle = group.data[:, np.abs(group.times - (start + stop) / 2).argmin()]
        top = load_cortex().vertices[np.nanargmax(at_middle)]
        error = 1000 * np.linalg.norm(top - mni152_to_mni305(np.array(centre)))
        print(
            f"{name}: planted {start} to {stop} s, found {high.min()} to {high.max()} "
            f"s; the map's peak is {error:.1f} mm from the centre"
        )
    density(indices[0])


def flat_patient(template, positions, values):
    sites = pd.DataFrame(positions, columns=MNI).assign(
        channel=[f"A{n}" for n in range(len(positions))],
        hemisphere="left",
        region=None,
        fault="",
    )
    return replace(template, sites=sites, data=values)


def density(template):
    """A grid of 10 mm, and the same with a further contact amid every four."""
    y, z = np.mgrid[-0.06:0.021:0.01, -0.03:0.051:0.01].reshape(2, -1)
    sparse = np.column_stack([np.full(len(y), -0.062), y, z])
    dense = np.vstack([sparse, sparse + np.array([0, 0.005, 0.005])])
    for method in ("mean", "published"):
        tops = []
        for grid in (sparse, dense):
            values = np.full((len(grid), len(template.times)), 0.5)
            one = flat_patient(template, grid, values)
            tops.append(
                np.nanmax(langmap.compute_group_atlas([one], method=method).data)
            )
        print(f"Twice the density, method={method}: {tops[1] / tops[0]:.2f} times")


def tasks():
    """Two tasks that do not differ, in patients whose contacts vary together."""
    rng, hits = np.random.default_rng(0), []
    template = langmap.compute_broadband_index(*patient(["A1", "A2"], 0), rng=0)
    centres = {name: centre for name, (centre, *_) in PLANTED.items()}
    positions = np.repeat(list(centres.values()), 3, axis=0) + rng.normal(
        0, 0.002, (6, 3)
    )

    def cohort():
        shape = (10, 2, len(template.times))
        shared = rng.normal(0, 0.02, shape).cumsum(axis=-1).repeat(3, axis=1)
        values = (0.4 + shared + rng.normal(0, 0.05, shared.shape)).clip(0, 1)
        patients = [flat_patient(template, positions, own) for own in values]
        return langmap.compute_group_atlas(patients, volumes=centres)

    for _ in range(200):
        table = langmap.compare_atlases(cohort(), cohort(), rng=0).to_data_frame()
        hits.append(table["significant"].any())
    rate("No difference, a cohort of 10 with any significant time", hits)


if __name__ == "__main__":
    mne.set_log_level("warning")
    pd.set_option("display.width", 200, "display.max_columns", 20)
    parts = {
        part.__name__: part for part in (real, null, tail, bursts, bold, atlas, tasks)
    }
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
