"""False positives, bias, sensitivity and coverage of naming maps, on simulations."""

import mne
import numpy as np
import pandas as pd

import mne_langmap as lm
from mne_langmap.simulation import Response, simulate_naming
from mne_langmap.stats import wilson_interval

mne.set_log_level("error")


def share(hits):
    hits = np.asarray(hits)
    low, high = wilson_interval(hits.sum(), hits.size)
    return f"{hits.sum()} of {hits.size}, {hits.mean():.1%} ({low:.1%} to {high:.1%})"


def cohort(n_patients, simulation, **options):
    tables = []
    for seed in range(n_patients):
        raw, _ = simulate_naming(32, 50, lapse_rate=0, rng=seed, **simulation)
        table = lm.compute_naming_map(raw, rng=seed, **options).to_data_frame()
        tables.append(table.assign(patient=seed))
    return pd.concat(tables)


def active(table, *keys):
    return table.groupby(["patient", *keys])["significant"].any()


def no_effect(name, simulation):
    table = cohort(40, simulation)
    gamma = table[table["band"] == "high_gamma"]
    print(
        f"{name}, fdr: contacts active in high gamma {share(active(gamma, 'channel'))}"
    )
    print(f"  in any band {share(active(table, 'channel'))}")
    print(f"  mean change {table.groupby('band')['change'].mean().round(2).to_dict()}")
    print(f"  intervals that cover zero {share(table.eval('ci_low < 0 < ci_high'))}")
    table = cohort(60, simulation, correction="max")
    print(f"{name}, max: patients with a false contact {share(active(table))}")


def sensitivity():
    names = ["LG3", "LG12", "LG21", "LG30"]
    simulation = {"responses": Response(names, power=2.0), "spike_rate": 0.2}
    for correction in ("fdr", "max"):
        table = cohort(40, simulation, correction=correction)
        planted = table.query("channel in @names and band == 'high_gamma'")
        found = planted.query("period == 'post_onset'")
        onsets = 1000 * found["onset_latency"].quantile([0.05, 0.5, 0.95])
        print(f"Power doubled, {correction}: found {share(found['significant'])}")
        print(
            f"  onset planted at 100 ms, percentiles 5, 50, 95: {list(onsets.round())}"
        )


if __name__ == "__main__":
    no_effect("Noise", {})
    no_effect("Spikes", {"spike_rate": 0.5})
    sensitivity()
