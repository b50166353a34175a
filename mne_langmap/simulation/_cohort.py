"""A BIDS dataset of simulated patients."""

from pathlib import Path

import mne
import numpy as np
import pandas as pd

from ..contacts import read_electrodes
from ..runtime import SIMULATED, PathLike, Seed, check_count, resolve_seed, write_json
from ..tables import write_table
from ._electrodes import simulate_electrodes
from ._naming import Response, simulate_naming

MAX_PATIENTS = 1000

_SFREQ = 500.0
_GRID_SHIFT = 0.004
# Contacts over these regions respond: to the question, and before the answer.
_EFFECTS = {
    "Temporal_Sup_L": ("stimulus_onset", 0.1, 0.7),
    "Frontal_Inf": ("response_onset", -0.6, 0.0),
}


def simulate_cohort(
    bids_root: PathLike,
    n_patients: int = 6,
    *,
    n_contacts: int = 32,
    n_trials: int = 30,
    rng: Seed = None,
) -> tuple[Path, pd.DataFrame]:
    """Write a BIDS dataset of patients who did auditory naming.

    Each has a grid over the left perisylvian cortex, shifted by a few millimetres.
    High-gamma power triples over the superior temporal gyrus after the question
    begins, and over the inferior frontal gyrus before the answer.

    Parameters
    ----------
    bids_root : path-like
        A new or empty folder.
    n_patients : int
        The number of patients, up to 1,000.
    n_contacts, n_trials : int
        The size of each recording, which is sampled at 500 Hz.
    rng : int | numpy.random.Generator | None
        The seed.

    Returns
    -------
    bids_root : pathlib.Path
        The dataset, marked as simulated.
    truth : pandas.DataFrame
        The planted responses, as in :func:`simulate_naming`, with their ``patient``.
    """
    check_count("n_patients", n_patients, 1, MAX_PATIENTS)
    root = Path(bids_root).expanduser()
    if root.exists() and (root.is_file() or any(root.iterdir())):
        raise FileExistsError(f"{root} is not an empty folder. Choose a new one.")
    grid = simulate_electrodes(n_contacts).get_positions()["ch_pos"]
    truths = []
    generators = np.random.default_rng(resolve_seed(rng)).spawn(n_patients)
    for number, generator in enumerate(generators, start=1):
        patient = f"sub-{number:02d}"
        shift = [0, *generator.normal(0, _GRID_SHIFT, 2)]
        contacts = pd.DataFrame(np.array([*grid.values()]) + shift, columns=[*"xyz"])
        contacts.insert(0, "name", list(grid))
        raw, truth = simulate_naming(
            list(grid),
            n_trials,
            sfreq=_SFREQ,
            responses=_plant(contacts),
            rng=generator,
        )
        _write_patient(root / patient / "ieeg", patient, raw, contacts)
        truths.append(truth.responses.assign(patient=patient))
    description = {"Name": SIMULATED, "BIDSVersion": "1.9.0", "DatasetType": "raw"}
    write_json(root / "dataset_description.json", description)
    return root, pd.concat(truths, ignore_index=True)


def _plant(contacts: pd.DataFrame) -> list[Response]:
    sites = read_electrodes(contacts, space="mni305", unit="m").locate(contacts["name"])
    regions = sites.set_index("channel")["region"].fillna("").astype(str)
    return [
        Response(
            list(regions.index[regions.str.startswith(region)]), (70, 110), *when, 3
        )
        for region, when in _EFFECTS.items()
    ]


def _write_patient(
    folder: Path, patient: str, raw: mne.io.BaseRaw, contacts: pd.DataFrame
) -> None:
    folder.mkdir(parents=True)
    task, space = f"{patient}_task-naming", f"{patient}_space-fsaverage"
    marks = raw.annotations
    tables = {
        f"{task}_events": {
            "onset": marks.onset,
            "duration": marks.duration,
            "trial_type": marks.description.tolist(),
        },
        f"{task}_channels": {
            "name": raw.ch_names,
            "type": "ECOG",
            "units": "µV",
            "low_cutoff": None,
            "high_cutoff": None,
            "status": "good",
        },
        f"{space}_electrodes": contacts.assign(size=None),
    }
    raw.set_annotations(None).export(folder / f"{task}_ieeg.vhdr", verbose="error")
    for name, table in tables.items():
        write_table(pd.DataFrame(table), folder / f"{name}.tsv", overwrite=False)
    sidecar = {
        "TaskName": "naming",
        "TaskDescription": SIMULATED,
        "SamplingFrequency": _SFREQ,
        "PowerLineFrequency": raw.info["line_freq"],
        "SoftwareFilters": "n/a",
        "iEEGReference": "n/a",
    }
    write_json(folder / f"{task}_ieeg.json", sidecar)
    write_json(
        folder / f"{space}_coordsystem.json",
        {"iEEGCoordinateSystem": "fsaverage", "iEEGCoordinateUnits": "m"},
    )
