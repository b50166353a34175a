"""Laterality on simulated patients: python benchmarks/validity_laterality.py [PART...].

The parts are sides, null, mirror, coverage, offset and maps. Every patient is analysed
with the template head, and every second one is simulated with another head.
"""

import sys
import warnings

import mne
import numpy as np
import pandas as pd

import mne_langmap
from mne_langmap import simulation

SYSTEMS = ("ctf151", "ctf275", "neuromag")
N_TRIALS = 60


def simulate(seed, dominance, **options):
    options = {"system": "ctf151", "n_trials": N_TRIALS, "sfreq": 110} | options
    options.setdefault("head", ("template", "other")[seed % 2])
    epochs, _ = simulation.simulate_language_meg(dominance, rng=seed, **options)
    return epochs, options["head"]


def analyse(epochs, seed, **options):
    result = mne_langmap.compute_beta_laterality(
        epochs, n_permutations=2000, rng=seed, **options
    )
    return result.to_data_frame().assign(patient=seed)


def recordings(seed, dominance, n, **options):
    """Yield independent recordings of one patient."""
    epochs, head = simulate(seed, dominance, n_trials=n * N_TRIALS, **options)
    for repeat in range(n):
        yield epochs[repeat::n], head


def report(label, hits):
    print(f"{label}: {np.sum(hits)} of {np.size(hits)} ({np.mean(hits):.1%})")


def sides(n=120):
    tables = []
    for seed in range(n):
        rng = np.random.default_rng(seed)
        side = str(rng.choice(["left", "right"]))
        epochs, head = simulate(
            seed,
            side,
            decrease=rng.uniform(0.3, 0.6),
            minor=rng.uniform(0, 0.4),
            system=SYSTEMS[3 * seed // n],
        )
        tables.append(analyse(epochs, seed).assign(side=side, head=head))
    table = pd.concat(tables).eval("hit = dominance == side")
    for roi, rows in table.groupby("roi", sort=False):
        report(f"Planted side in {roi}", rows["hit"])
    for head, rows in table.groupby("head"):
        report(f"Planted side, regions, {head} head", rows["hit"])
    report("Planted side in all regions", table.groupby("patient")["hit"].all())
    report("Regions inconclusive", table["dominance"] == "inconclusive")
    report("Regions bilateral", table["dominance"] == "bilateral")
    opposite = table["dominance"].isin(["left", "right"]) & ~table["hit"]
    report("Regions on the wrong side", opposite)
    report("Regions wrong and certain", ~table["hit"] & table["certain"])


def null(n=100):
    default, paper, sensors = [], [], []
    for seed in range(1000, 1000 + n):
        for epochs, _ in recordings(seed, None, 2):
            default.append(analyse(epochs, seed))
        if seed < 1060:
            paper.append(analyse(epochs, seed, fallback=True, min_support=0))
            sensors.append(
                mne_langmap.compute_sensor_laterality(
                    epochs, n_permutations=200, rng=seed
                )
            )
    for label, tables in {"default": default, "fallback": paper}.items():
        told = [(table["dominance"] != "inconclusive").any() for table in tables]
        report(f"No effect, any verdict, {label}", told)
    report(
        "No effect, a cluster survives",
        [t["left"].any() or t["right"].any() for t in default],
    )
    report("No effect, a certain verdict", [t["certain"].any() for t in default])
    report("No effect, sensors' RMS", [s.evoked["significant"].any() for s in sensors])
    report("No effect, sensors' clusters", [len(s.clusters) > 0 for s in sensors])


def mirror(n=100):
    default, drawn = [], []
    for seed in range(2000, 2000 + n):
        epochs, _ = simulate(seed, "bilateral")
        default.append(analyse(epochs, seed))
        if seed < 2030:
            drawn.append(analyse(epochs, seed, symmetric=False))
    for label, tables in {"symmetric": default, "as drawn": drawn}.items():
        means = pd.concat(tables).groupby("roi", sort=False)["li"].agg(["mean", "std"])
        print(
            f"Mirror-image sources, regions {label}:", means.round(3).to_dict("index")
        )
    table = pd.concat(default)
    sided = table["dominance"].isin(["left", "right"])
    report("Mirror-image sources, regions that name a side", sided)
    report("Mirror-image sources, a side and certain", sided & table["certain"])
    report("Mirror-image sources, covers 0", table.eval("ci_low <= 0 <= ci_high"))


def coverage(n=20, repeats=8):
    """The true index is the mean over the patient's other recordings."""
    tables = []
    for seed in range(3000, 3000 + n):
        minor = (seed - 3000) / (n - 1)
        for epochs, _ in recordings(seed, "left", repeats, minor=minor):
            tables.append(analyse(epochs, seed).assign(minor=minor))
    table = pd.concat(tables, ignore_index=True).dropna(subset="li")
    own = table.groupby(["patient", "roi"])["li"]
    table["true"] = (own.transform("sum") - table["li"]) / (own.transform("count") - 1)
    table["covers"] = table.eval("ci_low - 1e-9 <= true <= ci_high + 1e-9")
    report("The interval covers the true index", table["covers"])
    report("The same, true index below 0.9", table.query("true < 0.9")["covers"])


def offset(n=16):
    for metres in (0.005, 0.01):
        tables = [
            analyse(simulate(seed, "bilateral", head_offset=metres)[0], seed)
            for seed in range(4000, 4000 + n)
        ]
        means = pd.concat(tables).groupby("roi", sort=False)["li"].mean().round(2)
        print(f"Head {1000 * metres:g} mm to the right:", means.to_dict())


def maps(n=40):
    for dominance in ("left", "bilateral", None):
        table = pd.concat(
            mne_langmap.compute_map_laterality(
                simulation.simulate_language_fmri(dominance, rng=seed)[0], rng=seed
            ).table.assign(patient=seed)
            for seed in range(n)
        )
        print(
            f"fMRI, planted {dominance}:", table["dominance"].value_counts().to_dict()
        )
        wrong = table["dominance"] != (dominance or "inconclusive")
        report("Regions wrong and certain", wrong & table["certain"])
        report("Maps with a wrong verdict", wrong.groupby(table["patient"]).any())


if __name__ == "__main__":
    mne.set_log_level("warning")
    warnings.filterwarnings("ignore", "Nothing survived|The side in")
    parts = {f.__name__: f for f in (sides, null, mirror, coverage, offset, maps)}
    for name in sys.argv[1:] or parts:
        parts[name]()
        sys.stdout.flush()
