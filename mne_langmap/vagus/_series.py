"""The comparisons that the settings of several recordings allow."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from ..results import Result
from ..runtime import collect_messages, warn
from ._gather import inherited
from ._recruitment import compute_recruitment_curve
from ._relaxant import compare_relaxant
from ._result import VagusEP
from ._series_result import VagusSeries
from ._velocity import estimate_conduction_velocity
from ._wording import main_component

_UNITS = {"position": (1e3, "mm"), "current": (1e3, "mA"), "pulse_width": (1e6, "µs")}


def _describe(row: pd.Series) -> str:
    """Write a row's settings as ``10 mm, 1 mA, under relaxant``."""
    parts = [
        f"{row[name] * scale:g} {unit}"
        for name, (scale, unit) in _UNITS.items()
        if name in row
    ]
    return ", ".join(parts + ["under relaxant"] * bool(row.get("relaxant", False)))


def compare_settings(
    table: pd.DataFrame, potentials: Sequence[VagusEP]
) -> dict[str, Result]:
    """Return an overview, the comparisons and each recording, by output name."""
    recordings = {}
    for row, potential in enumerate(potentials):
        setting = _describe(table.iloc[row])
        condition = f"Recording {row + 1}" + (setting and f" ({setting})")
        parameters = {**potential.parameters, "condition": condition}
        recordings[f"recording_{row + 1}"] = replace(potential, parameters=parameters)
    with collect_messages() as messages:
        comparisons = _compare(table, list(recordings.values()))
    overview = VagusSeries(
        _settings=table.drop(columns="recording"),  # a file's name may name the patient
        potentials=list(recordings.values()),
        _findings=[result.summary() for result in comparisons.values()],
        **inherited(list(recordings.values()), messages),
    )
    return {"vagus": overview, **comparisons, **recordings}


def _compare(table: pd.DataFrame, potentials: Sequence[VagusEP]) -> dict[str, Result]:
    """Compare the recordings that differ in one setting alone."""
    names = list(potentials[0].parameters["components"])
    component = main_component(potentials[0].parameters)
    measure = "peak_to_peak" if names.index(component) % 2 else "amplitude"
    results: dict[str, Result] = {}

    def add(kind: str, result: Result, condition: str) -> None:
        number = 1 + sum(name.startswith(kind) for name in results)
        result.parameters["condition"] = condition and f"At {condition}"
        results[kind if number == 1 else f"{kind}_{number}"] = result

    for condition, rows in _series(table, "position"):
        chosen = [potentials[row] for row in rows.index]
        velocity = estimate_conduction_velocity(
            chosen, rows.position, component=component
        )
        add("velocity", velocity, condition)
    for condition, rows in _series(table, "current", "pulse_width"):
        chosen = [potentials[row] for row in rows.index]
        curve = compute_recruitment_curve(
            chosen,
            rows.current,
            rows.get("pulse_width"),
            component=component,
            measure=measure,
        )
        add("recruitment", curve, condition)
    for condition, rows in _series(table, "relaxant"):
        before = potentials[rows.index[~rows.relaxant][-1]]
        for row in rows.index[rows.relaxant]:
            add("relaxant", compare_relaxant(before, potentials[row]), condition)
    _explain_gaps(table, list(results))
    return results


def _series(
    table: pd.DataFrame, varied: str, *free: str
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield the rows in which ``varied`` varies and the other settings do not."""
    if varied not in table:
        return
    fixed = [name for name in table if name not in ("recording", varied, *free)]
    for _, rows in table.groupby(fixed or (lambda _: 0), sort=False):
        if rows[varied].nunique() > 1:
            yield _describe(rows.iloc[0][fixed]), rows


def _explain_gaps(table: pd.DataFrame, made: list[str]) -> None:
    kinds = {"position": "velocity", "current": "recruitment", "relaxant": "relaxant"}
    for setting, kind in kinds.items():
        if setting not in table or kind in made:
            continue
        if table[setting].nunique() > 1:
            warn(
                f"There is no {kind} result: no two recordings differ in {setting} "
                "alone. Keep the other settings the same."
            )
        elif setting == "position":
            warn("The table has a single position, and a velocity needs two or more.")
