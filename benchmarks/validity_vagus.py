"""Accuracy, coverage and false alarms of the vagus analysis, on simulated recordings.

python benchmarks/validity_vagus.py [accuracy] [null] [hidden] [--runs N]
"""

import argparse
import itertools

import mne
import numpy as np
import pandas as pd

import mne_langmap as lm
from mne_langmap.simulation import simulate_vagus

RATES = (5_000, 10_000, 20_000)
POSITIONS = np.array([-0.01, 0.0, 0.01])
DISTANCE, VELOCITY = 0.0891, 27.0
TAILS = ("exponential", "overshoot", "power", "ringing", "gaussian", "linear")
seeds = itertools.count(1000)


def measure(**settings):
    seed = next(seeds)
    raw, truth = simulate_vagus(rng=seed, **settings)
    events = None
    if settings.get("artefact") == 0:  # nothing to detect
        samples = raw.time_as_index(truth.attrs["onsets"], use_rounding=True)
        events = np.column_stack([samples, 0 * samples, 0 * samples + 1])
    return lm.measure_vagus_ep(
        lm.epoch_vns_pulses(raw, events, leads="A1-Cz"), rng=seed
    )


def n1(result):
    return result.to_data_frame().set_index("component").loc["N1"]


def accuracy(runs):
    for sfreq, nerve in [*((rate, 4e-6) for rate in RATES), (10_000, 2e-6)]:
        peaks, speeds = [], []
        for _ in range(runs):
            results = [
                measure(sfreq=sfreq, nerve=nerve, distance=DISTANCE + x)
                for x in POSITIONS
            ]
            peaks += map(n1, results)
            speed = lm.estimate_conduction_velocity(results, POSITIONS)
            speeds.append([speed.velocity, *speed.ci])
        peaks, (speed, low, high) = pd.DataFrame(peaks), np.transpose(speeds)
        truth = np.tile(DISTANCE + POSITIONS, runs) / VELOCITY
        error = np.abs(peaks.latency - truth)
        yield {
            "rate": sfreq,
            "N1 (µV)": nerve * 1e6,
            "present": (peaks.status == "present").mean(),
            "within 0.1 ms": (error <= 1e-4).mean(),
            "worst (ms)": error.max() * 1e3,
            "covered": ((peaks.ci_low <= truth) & (truth <= peaks.ci_high)).mean(),
            "v within 10%": (np.abs(speed / VELOCITY - 1) <= 0.1).mean(),
            "v median error": np.nanmedian(np.abs(speed / VELOCITY - 1)),
            "v covered": ((low <= VELOCITY) & (high >= VELOCITY)).mean(),
        }


def statuses(name, runs, **fixed):
    """Count N1's status over rates, and over artefacts of any size, sign and decay."""
    rng = np.random.default_rng(next(seeds))
    found = []
    for run in range(runs):
        varied = {
            "sfreq": RATES[run % 3],
            "artefact": rng.choice([-1, 1]) * rng.uniform(0.3e-3, 2e-3),
            "decay": rng.uniform(0.3e-3, 1.2e-3),
            "muscle": 15e-6 * (run % 2),
        }
        found.append(n1(measure(**varied | fixed)))
    peaks = pd.DataFrame(found)
    counts = {
        key: (peaks.status == key).sum() for key in ("present", "absent", "obscured")
    }
    off = (np.abs(peaks.latency - DISTANCE / VELOCITY) > 1e-4).sum()
    return {"case": name, "runs": runs, **counts, "over 0.1 ms from 3.3": off}


def null(runs):
    yield statuses("no artefact", runs, nerve=0, artefact=0)
    for tail in TAILS:
        yield statuses(tail, runs, nerve=0, tail=tail)


def hidden(runs):
    for tail in TAILS:
        yield statuses(tail, runs // 2, tail=tail)
    long = {"pulse_width": 500e-6, "decay": 2e-3, "artefact": 2e-3}
    yield statuses("long", runs // 2, **long)
    yield statuses("clipped", runs // 2, clip=300e-6, **long)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (accuracy, null, hidden)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--runs", type=int, default=60)
    args = parser.parse_args()
    mne.set_log_level("warning")
    for name in args.parts:
        table = pd.DataFrame(parts[name](args.runs))
        print(name, table.round(3).to_string(index=False), sep="\n", flush=True)
