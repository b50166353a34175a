"""FieldTrip's own outputs for planted effects, carried into our analyses.

MNE_LANGMAP_DATA must point at the sample data.
"""

import os
import warnings
from collections import Counter
from pathlib import Path

import mne
import pandas as pd

import mne_langmap as lm

# Turns CTF axes to MNI's, and centres the simulation's sphere in the template.
CTF_TO_MNI = [[0, -1, 0, 0], [1, 0, 0, -0.034], [0, 0, 1, -0.036], [0, 0, 0, 1]]


def open_everything(data):
    outcomes = Counter()
    for path in sorted(data.glob("fieldtrip_*/*.mat")):
        for variable in lm.list_fieldtrip(path)["variable"]:
            try:
                with warnings.catch_warnings(action="ignore"):
                    lm.read_fieldtrip(path, variable)
                outcomes["opened"] += 1
            except ValueError as error:
                outcomes["refused"] += 1
                print(error)
    print(dict(outcomes))


def naming(folder):
    periods = {
        "0 to 0.6 s": ("stimulus_onset", 0, 0.6),
        "0.2 to 0.9 s": ("stimulus_onset", 0.2, 0.9),
    }
    columns = {}
    for name, variable in (("raw.mat", "data"), ("freq_wavelet.mat", "freq")):
        inst = lm.read_fieldtrip(folder / name, variable, unit="uV")
        for label, period in periods.items():
            table = lm.compute_naming_map(
                inst,
                bands=["high_gamma"],
                periods={label: period},
                reference=None,
                rng=0,
            ).to_data_frame()
            columns[label, name] = {
                row.channel: f"{row.change:+.0f}{'*' * row.significant}"
                for row in table.itertuples()
            }
    print("High gamma, in percent; * is significant. LG1 and LG2 were planted.")
    print(pd.DataFrame(columns).sort_index(axis=1))


def laterality(folder):
    for path in sorted(folder.glob("dics_stat_*.mat")):
        try:
            print(lm.compute_map_laterality(lm.read_fieldtrip(path, "stat")))
        except ValueError as error:
            print(f"{path.name}, as it is: {error}")
        source = lm.read_fieldtrip(path, "stat", coordsys="ctf", trans=CTF_TO_MNI)
        table = lm.compute_map_laterality(source, rng=0).to_data_frame()
        print(table[["roi", "li", "dominance"]])


if __name__ == "__main__":
    mne.set_log_level("warning")
    root = Path(os.environ["MNE_LANGMAP_DATA"])
    open_everything(root)
    naming(root / "fieldtrip_reference")
    laterality(root / "fieldtrip_reference")
