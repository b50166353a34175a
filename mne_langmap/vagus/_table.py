"""The table that lists recordings with their settings."""

import pandas as pd

from ..runtime import warn
from ..tables import LENGTH_UNITS, TIME_UNITS, Column, TableLike, read_table
from ._units import check_currents, check_distances, check_pulse_widths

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


def read_recording_table(source: TableLike) -> pd.DataFrame:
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
