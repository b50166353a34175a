"""Read the files that a command line or a table of patients names."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ...prediction import (
    CHANNEL,
    PATIENT,
    SIMULATED_COLUMN,
    compute_resection_features,
    is_marked,
)
from ...results import read_result
from ...tables import Column, read_table


def read_source(path: Path) -> Any:
    """Read a saved result, or a table of contacts."""
    if path.suffix.lower() in (".h5", ".hdf5"):
        return read_result(path)
    return read_table(path, [CHANNEL, PATIENT], what="table of contacts")


def read_patients(arguments: list[str]) -> Any:
    """Read one file, or a dict of patient to file from PATIENT=FILE."""
    if len(arguments) == 1 and ("=" not in arguments[0] or Path(arguments[0]).exists()):
        return read_source(Path(arguments[0]))
    files: dict[str, Path] = {}
    for argument in arguments:
        patient, _, name = argument.partition("=")
        if not patient or not name:
            raise ValueError(f"Give each patient as PATIENT=FILE; got {argument!r}.")
        if patient in files or Path(name).resolve() in files.values():
            raise ValueError(
                f"{argument!r} repeats a patient or a file. Give each once."
            )
        files[patient] = Path(name).resolve()
    return {patient: read_source(path) for patient, path in files.items()}


def read_cohort(path: Path, kind: str, wanted: list[str]) -> pd.DataFrame:
    """Read the patients, with the features of their resections if maps are named."""
    texts = ["map", "resected", "dominant", "hemisphere"]
    columns = [
        replace(PATIENT, required=True),
        SIMULATED_COLUMN,
        *(Column(name, "text", False) for name in dict.fromkeys([*texts, *wanted])),
    ]
    table = read_table(path, columns, what="patient table")
    if "map" not in table:
        return table
    rows = [_describe(row, path.parent, kind) for row in table.to_dict("records")]
    features = pd.concat(rows, ignore_index=True)
    marked = table.get("simulated", False) | any(map(is_marked, rows))
    return table.assign(**features, simulated=marked)


def _describe(patient: dict[str, Any], folder: Path, kind: str) -> pd.DataFrame:
    cells = {key: cell for key, cell in patient.items() if isinstance(cell, str)}
    try:
        if not {"map", "resected", "dominant"} <= set(cells):
            raise ValueError("map, resected and dominant must all be filled in.")
        return compute_resection_features(
            read_source(folder / cells["map"]),
            cells["resected"].replace(";", ",").strip(", ").split(","),
            dominant=cells["dominant"].casefold(),
            hemisphere=cells.get("hemisphere", "").casefold() or None,
            kind=kind,
        )
    except ValueError as error:
        raise ValueError(f"Patient {patient['patient']}: {error}") from error
