"""Time and memory of read_fieldtrip, against a bare load of the same file.

The bare load is scipy.io.loadmat for v6 and v7, and h5py reading every dataset for
v7.3. Memory is the peak above that of a process that has only done the imports.
"""

import os
import tempfile
import warnings
from functools import partial
from pathlib import Path

import h5py
import mne
import numpy as np
import scipy.io
from _measure import cpu_seconds, peak_megabytes

from mne_langmap import list_fieldtrip, read_fieldtrip


def structures():
    """About 100 MB each, in double precision."""
    rng = np.random.default_rng(0)
    label = [f"G{n}" for n in range(1, 65)]
    time = np.arange(2000)[np.newaxis] / 1000
    trials = list(rng.normal(0, 1e-5, (100, 64, 2000)))
    yield "raw, 100 trials", {"label": label, "trial": trials, "time": [time] * 100}
    kept = {"label": label, "dimord": "rpt_chan_time", "time": time}
    yield "timelock, 100 trials", kept | {"trial": np.array(trials)}
    single = [trial.astype(np.float32) for trial in trials]
    yield (
        "raw, single precision",
        {"label": label, "trial": single, "time": [time] * 100},
    )
    time = np.arange(200_000)[np.newaxis] / 1000
    yield (
        "raw, continuous",
        {"label": label, "trial": [np.hstack(trials)], "time": [time]},
    )
    yield (
        "freq, single trials",
        {
            "label": label,
            "dimord": "rpt_chan_freq_time",
            "freq": np.arange(70.0, 90)[np.newaxis],
            "time": np.arange(200)[np.newaxis] / 100,
            "powspctrm": rng.random((50, 64, 20, 200)),
        },
    )
    yield (
        "volume",
        {
            "dim": np.array([[230.0, 230, 230]]),
            "transform": np.eye(4),
            "unit": "mm",
            "pow": rng.random((230, 230, 230)),
        },
    )


def save(path, struct, version):
    if version != "7.3":
        cells = {
            name: np.fromiter(value, object)
            for name, value in struct.items()
            if isinstance(value, list)
        }
        scipy.io.savemat(path, {"data": struct | cells}, do_compression=version == "7")
        return
    with h5py.File(path, "w", userblock_size=512) as file:
        group = file.create_group("data")
        group.attrs["MATLAB_class"] = np.bytes_("struct")
        for name, value in struct.items():
            store(group, name, value)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def store(group, name, value):
    if isinstance(value, list):
        pool = group.file.require_group("#refs#")
        refs = [[store(pool, str(len(pool)), item).ref] for item in value]
        kind, values = "cell", np.array(refs, h5py.ref_dtype)
    elif isinstance(value, str):
        kind, values = "char", np.array([[ord(letter)] for letter in value], "u2")
    else:
        kind, values = "double" if value.itemsize == 8 else "single", value.T
    packing = "gzip" if values.size > 1000 else None  # as MATLAB does
    dataset = group.create_dataset(name, data=values, compression=packing)
    dataset.attrs["MATLAB_class"] = np.bytes_(kind)
    return dataset


def bare_load(path):
    if not h5py.is_hdf5(path):
        return scipy.io.loadmat(path)
    arrays = []
    with h5py.File(path) as file:
        file.visititems(
            lambda _, node: arrays.append(node[()]) if hasattr(node, "shape") else None
        )
    return arrays


def our_load(path, variable=None):
    return read_fieldtrip(path, variable, verbose="error")


def imports_only():
    return mne.EpochsArray, mne.io.RawArray, mne.time_frequency.EpochsTFRArray


def measure(path, floor):
    loads = (bare_load, our_load)
    bare, ours = (cpu_seconds(partial(load, path), 3) for load in loads)
    held, needed = (peak_megabytes(load, path) - floor for load in loads)
    return (
        f"{bare:.2f} | {ours:.2f} | {ours / bare:.2f} | "
        f"{held:.0f} | {needed:.0f} | {needed / held:.2f}"
    )


def small_files(folder):
    """The fixed cost shows on the sample files, which hold about 1 MB each."""
    ratios, extra = [], []
    for path in sorted(folder.glob("fieldtrip_reference/*.mat")):
        listed = list_fieldtrip(path)
        variable = listed["variable"][listed["kind"] != "neighbours"].iloc[-1]
        bare = cpu_seconds(
            partial(scipy.io.loadmat, path, variable_names=[variable]), 3
        )
        ours = cpu_seconds(partial(our_load, path, variable), 3)
        ratios.append(ours / bare)
        extra.append(1000 * (ours - bare))
    print(
        f"{len(ratios)} small files: median ratio {np.median(ratios):.1f} (at most "
        f"{max(ratios):.1f}); {np.median(extra):.0f} ms more (at most {max(extra):.0f})"
    )


def main():
    warnings.filterwarnings("ignore", ".*(microvolts|unequal)")
    if folder := os.environ.get("MNE_LANGMAP_DATA"):
        small_files(Path(folder))
    floor = peak_megabytes(imports_only)
    print(
        "| Structure | MAT | Bare, s | Ours, s | Ratio | Bare, MB | Ours, MB | Ratio |"
    )
    print("|---" * 8 + "|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.mat")
        for name, struct in structures():
            for version in ("6", "7", "7.3"):
                save(path, struct, version)
                print(f"| {name} | v{version} | {measure(path, floor)} |", flush=True)


if __name__ == "__main__":
    main()
