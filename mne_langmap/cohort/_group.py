"""Pool the patients' saved results, and save the pooled ones."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from ..group import compute_group_atlas
from ..io import parse_entities
from ..results import Result, read_result
from ..runtime import read_json, warn
from ..stimulation import HFAMap, compute_hfa_probability, compute_symptom_probability
from ..tables import write_table
from ._jobs import Outcome
from ._result import Cohort

ATLAS_OPTIONS = {
    "naming": ("band", "event", "min_patients"),
    "broadband": ("min_patients",),
}


def pool_results(
    rows: list[Outcome], out: Path, options: dict[str, Any]
) -> dict[str, Result]:
    """Return each result across patients that the cohort allows, by a short name."""
    groups = {}
    for name, compute in _candidates(rows, out, options):
        try:
            groups[name] = compute()
        except ValueError as error:
            warn(f"There is no group result for {name}. {error}")
    return groups


def any_simulated(rows: list[Outcome], out: Path) -> bool:
    """Tell whether any result is of simulated data."""
    records = ((out / row.file).with_suffix(".json") for row in rows if row.file)
    return any(read_json(path).get("Simulated") for path in records)


def _candidates(
    rows: list[Outcome], out: Path, options: dict[str, Any]
) -> Iterator[tuple[str, Callable[[], Result]]]:
    # Tasks are kept apart: a mean of auditory and picture naming describes neither.
    atlases: dict[tuple[str, str], dict[str, list[Path]]] = {}
    for row in rows:
        if row.file and row.analysis in ATLAS_OPTIONS:
            key = (row.analysis, parse_entities(row.file)["task"])
            atlases.setdefault(key, {}).setdefault(row.patient, []).append(
                out / row.file
            )
    for (analysis, task), files in atlases.items():
        own = {key: options[key] for key in ATLAS_OPTIONS[analysis] if key in options}
        yield f"task-{task}_desc-{analysis}", partial(compute_group_atlas, files, **own)

    maps = [
        read_result(out / row.file)
        for row in rows
        if row.file and row.analysis == "stimulation"
    ]
    if maps:
        own = {key: options[key] for key in ["min_count"] if key in options}
        yield "desc-stimulation", partial(compute_hfa_probability, maps, **own)
    if any(hfa.trains["symptom"].notna().any() for hfa in maps):
        yield "desc-symptoms", partial(_pool_symptoms, maps)


def _pool_symptoms(maps: list[HFAMap]) -> Result:
    trains = pd.concat([hfa.trains for hfa in maps], ignore_index=True)
    probability = compute_symptom_probability(trains)
    probability.simulated = any(hfa.simulated for hfa in maps)
    return probability


def write_group_results(cohort: Cohort, out: Path) -> None:
    """Write the results across patients, leaving none of an earlier run beside them."""
    for path in [out / "group.html", *out.glob("group/*_result.*")]:
        path.unlink(missing_ok=True)
    (out / "group").mkdir(exist_ok=True)
    for name, result in {"desc-cohort": cohort, **cohort.groups}.items():
        path = out / "group" / f"{name}_result.h5"
        result.save(path, overwrite=True)
        write_table(result.to_data_frame(), path.with_suffix(".tsv"), overwrite=True)
