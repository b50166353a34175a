"""False and found sites in simulated stimulation trains, by both methods.

Usage: python benchmarks/validity_stimulation.py [TRAINS_PER_CASE]

The rows with a real background need MNE_LANGMAP_DATA.
"""

import itertools
import os
import sys
import warnings
from pathlib import Path

import mne
import numpy as np
import pandas as pd

from mne_langmap import compute_hfa_map
from mne_langmap.simulation import simulate_stimulation
from mne_langmap.stats import wilson_interval

SHAFTS = "ABCDEFGHIJ"
NAMES = [f"{shaft}{number}" for shaft in SHAFTS for number in range(1, 8)]
PULSES = [(50, "constant"), (43.2, "alternating"), (60, "constant"), (50.1, "constant")]
GRID = list(itertools.product([512, 1000, 2048, 4096], [0.5, 5, 50, 200], PULSES))
REAL = Path(os.environ.get("MNE_LANGMAP_DATA", "."), "seeg_clinical", "sample_seeg.edf")
CASES = {
    "Artefact only": {},
    "Artefact only, jitter of 20 µs": {"jitter": 20e-6},
    "Artefact only, drift of 10%": {"drift": 0.1},
    "Artefact only, jitter of 200 µs and drift of 30%": {"jitter": 2e-4, "drift": 0.3},
    "Artefact only, trains of 2 s": {"duration": 2},
    "Artefact only, 30–70 Hz": {"band": (30, 70)},
    "Artefact only, 2–25 Hz": {"band": (2, 25)},
    "Power × 2 in 10% of channels": {"shafts": "B", "gain": 2},
    "Power × 12 in 40% of channels": {"shafts": "BCDE", "gain": 12},
    "Power × 2, jitter and drift": {
        "shafts": "B",
        "gain": 2,
        "jitter": 20e-6,
        "drift": 0.1,
    },
    "Real background, artefact only": {"real": True},
    "Real background, jitter and drift": {"real": True, "jitter": 20e-6, "drift": 0.1},
    "Real background, power × 2": {"real": True, "shafts": "G", "gain": 2},
}


def run_train(seed, background, shafts="", gain=1, duration=5, band=None, **flaws):
    sfreq, artefact, (rate, polarity) = GRID[seed * 37 % len(GRID)]
    rng = np.random.default_rng(seed)
    names = NAMES if background is None else background.ch_names
    responding = [name for name in names if name[0] in shafts]
    onset = (10.4 if background is None else rng.uniform(4, 13.9)) + rng.uniform()
    site = "A3-A4" if background is None else "L'3-L'4"
    planted = {"onset": [onset], "site": site, "frequency": rate, "polarity": polarity}
    raw, truth = simulate_stimulation(
        background or names,
        {**planted, "duration": duration, "gain": gain, "responding": [responding]},
        sfreq=sfreq,
        artefact=artefact,
        rng=rng,
        **flaws,
    )
    # The analysis is told the nominal rate, which for 50.1 Hz is 0.2% off.
    told = truth[["onset", "duration", "site"]].assign(
        frequency=50 if rate == 50.1 else rate
    )
    for method in ("harmonic", "published"):
        table = compute_hfa_map(raw, told, band=band, method=method).to_data_frame()
        true = table["channel"].str[0].isin(list(shafts))
        yield {
            "method": method,
            "false": (table["significant"] & ~true).any(),
            "found": table["significant"][true].sum(),
            "planted": true.sum(),
            "flagged": (table["status"] == "artefact left").mean(),
            "unmapped": (table["reason"] != "").any(),
        }


def describe(trains):
    n_false, n = trains["false"].sum(), len(trains)
    low, high = wilson_interval(n_false, n)
    planted = trains["planted"].sum()
    found = f"{trains['found'].sum() / planted:.1%}" if planted else "–"
    return f"{n_false}/{n} ({low:.1%} to {high:.1%}) | {found}"


def main(n_trains=256):
    mne.set_log_level("error")
    warnings.filterwarnings("ignore", "The published method")
    print(
        "| Case | Harmonic: trains with a false site | found | flagged | not mapped "
        "| Published: trains with a false site | found |\n" + "|---" * 7 + "|"
    )
    for index, (name, case) in enumerate(CASES.items()):
        case, background = dict(case), None
        if case.pop("real", False):
            if not REAL.exists():
                continue
            background = mne.io.read_raw(REAL, preload=True)
        # The main claim gets the full count, and every other case a pass of the grid.
        n = n_trains if index == 0 else min(n_trains, len(GRID))
        rows = pd.DataFrame(
            row
            for seed in range(1024 * index, 1024 * index + n)
            for row in run_train(seed, background, **case)
        )
        ours, theirs = (group for _, group in rows.groupby("method"))
        print(
            f"| {name} | {describe(ours)} | {ours['flagged'].mean():.1%} "
            f"| {ours['unmapped'].sum()} | {describe(theirs)} |",
            flush=True,
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
