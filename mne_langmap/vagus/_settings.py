"""A table of recordings, and the comparisons that their settings allow."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from ..results import Result
from ..runtime import collect_messages, warn
from ..tables import LENGTH_UNITS, TIME_UNITS, Column, TableLike, read_table
from ._overview import VagusSeries
from ._potential import VagusEP
from ._recruitment import compute_recruitment_curve
from ._relaxant import compare_relaxant
from ._series import check_currents, check_distances, check_pulse_widths, inherited
from ._velocity import estimate_conduction_velocity
from ._wording import main_component

_MAX_RECORDINGS = 200
_COLUMNS = [
    Column("recording", "text", aliases=("file", "filename", "path")),
    Column("position", required=False, aliases=("distance",), units=LENGTH_UNITS),
    Column("current", required=False, units={"a": 1.0, "ma": 1e-3, "ua": 1e-6}),
    Column("pulse_width", required=False, units=TIME_UNITS),
    Column("relaxant", "flag", required=False),
]
_CHECKS = {
    "position": check_distances,
    "current": check_currents,
    "pulse_width": check_pulse_widths,
}
_UNITS = {"position": (1e3, "mm"), "current": (1e3, "mA"), "pulse_width": (1e6, "µs")}


def read_settings(source: TableLike) -> pd.DataFrame:
    """Read the table of recordings, refusing wrong units before any long work."""
    table = read_table(source, _COLUMNS, what="table of recordings")
    if not 0 < len(table) <= _MAX_RECORDINGS:
        raise ValueError(
            f"The table must list 1 to {_MAX_RECORDINGS} recordings; got {len(table)}."
        )
    names = [column.name for column in _COLUMNS]
    if others := [str(name) for name in table if name not in names]:
        warn(
            f"The table's columns {others} are not used. Its settings are {names[1:]}."
        )
    known = [
        n for n in names if n == "recording" or (n in table and table[n].notna().any())
    ]
    for name in known:
        if (empty := table[name].isna()).any():
            raise ValueError(
                f"Recording {empty.argmax() + 1} of the table has no {name!r}. Fill "
                "that column in every row."
            )
        if name in _CHECKS:
            _CHECKS[name](table[name], len(table))
    return table[known]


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
