"""Read the trains that users marked, in annotations or in a table."""

import re
from collections.abc import Iterable
from fnmatch import fnmatchcase
from typing import Any

import mne
import numpy as np
import pandas as pd

from ..contacts import parse_contacts
from ..runtime import join_names, note, warn
from ..tables import TIME_UNITS, Column, TableLike, read_table
from ._remarks import Remark
from ._table import COLUMNS, as_trains
from ._vocabulary import (
    DISCHARGE,
    PAIR,
    STIMULATION,
    SYMPTOM,
    find_naming_error,
    is_hedged,
    without_settings,
)

#: A mark typed by hand may lie this far from its train's first pulse.
MARK_TOLERANCE = 2.0

_HIGHEST_AMPERES = 0.05
_TIMES = (
    "duration",
    "symptom_onset",
    "symptom_offset",
    "after_discharge_end",
    "unread_mark",
)
_TABLE = [
    Column("onset", units=TIME_UNITS),
    *(Column(name, required=False, units=TIME_UNITS) for name in _TIMES),
    Column(
        "frequency",
        required=False,
        aliases=("electrical_stimulation_frequency", "stim_frequency"),
        units={"hz": 1.0},
    ),
    Column("site", "text", False, ("electrical_stimulation_site", "stim_contacts")),
    Column(
        "current",
        required=False,
        aliases=("electrical_stimulation_current", "stim_intensity"),
        units={"a": 1.0, "ma": 1e-3},
    ),
    Column("site_inferred", "flag", False),
    Column("polarity", "text", False),
    Column("symptom", "text", False, ("symptoms",)),
    Column("label", "text", False, ("trial_type", "description")),
]


def read_marks(
    raw: mne.io.BaseRaw, table: TableLike | None, ignore: Iterable[str] | str = ()
) -> tuple[pd.DataFrame, list[Remark]]:
    """Return the marked trains and all other marks, from a table or the annotations."""
    marks = raw.annotations
    if table is None:
        events = pd.DataFrame(
            {"onset": marks.onset - raw.first_time, "duration": marks.duration}
        )
        return _read_events(events.assign(label=marks.description.tolist()), ignore)
    if isinstance(table, pd.Series):
        table = table.to_frame().T
    rows = read_table(table, _TABLE, what="table of trains")
    if rows["onset"].isna().any():
        raise ValueError("The table of trains has a row without an onset. Give one.")
    if "current" in rows:  # no stimulator gives 50 mA, so such a figure is in mA
        rows["current"] /= np.where(rows["current"] >= _HIGHEST_AMPERES, 1000, 1)
    if "label" in rows:
        trains, remarks = _read_events(rows, ignore)
    else:
        trains, remarks = as_trains(rows), []
    if "symptom" not in rows:
        _explain_no_symptoms(rows, [] if "label" in rows else marks.description)
    if len(rows) and trains.empty:
        raise ValueError(
            "No row of the table is a train. Give trains a site, or a label such as "
            "'A1-A2 1.5mA' or 'stimulation'."
        )
    _check(trains, raw.duration)
    return trains, remarks


def describes_trains(table: TableLike) -> bool:
    """Tell whether an events table says more of trains than their time and label."""
    rows = read_table(table, _TABLE, what="table of trains")
    details = rows.filter(list(COLUMNS)).drop(
        columns=["onset", "duration"], errors="ignore"
    )
    return bool(details.notna().any(axis=None))


def _explain_no_symptoms(rows: pd.DataFrame, unused_marks: Iterable[str]) -> None:
    known = {"sample", "value", *(column.name for column in _TABLE)}
    if unused := [name for name in rows if name not in known]:
        note(
            "The table of trains has no column symptom, and these were not used: "
            f"{join_names(unused)}."
        )
    if any(SYMPTOM.fullmatch(text) or find_naming_error(text) for text in unused_marks):
        warn(
            "The recording's annotations mark symptoms, but the table of trains "
            "replaces them and has no column symptom. Add it."
        )


def _read_events(
    events: pd.DataFrame, ignore: Iterable[str] | str
) -> tuple[pd.DataFrame, list[Remark]]:
    patterns = [p.casefold() for p in ([ignore] if isinstance(ignore, str) else ignore)]
    trains: list[dict[Any, Any]] = []
    remarks = []
    for row in events.sort_values("onset", kind="stable").to_dict("records"):
        event = {key: value for key, value in row.items() if pd.notna(value)}
        label, onset = event.get("label", "").strip(), event["onset"]
        if any(fnmatchcase(label.casefold(), pattern) for pattern in patterns):
            pass
        elif _is_train(label, "site" in event):
            stated, comments = _parse_label(label)
            # With the site in a column of its own, the label only names a kind of row.
            if "site" in stated or "site" not in event or ";" in label:
                remarks += [Remark(text, onset, np.nan) for text in comments]
            train = stated | event
            # A stimulator's own mark and a typed one often describe the same train.
            if trains and _same_train(trains[-1], train):
                train |= {k: v for k, v in trains.pop().items() if v or k == "onset"}
            trains.append(train)
            continue
        elif STIMULATION.fullmatch(label):  # the end of one
            if trains and not trains[-1].get("duration"):
                trains[-1]["duration"] = onset - trains[-1]["onset"]
        else:
            remarks.append(Remark(label, onset, event.get("duration", 0.0)))
        if "symptom" in event:
            remarks.append(Remark(f"symptom: {event['symptom']}", onset, 0.0))
    return as_trains(trains), remarks


def _is_train(label: str, has_site: bool) -> bool:
    if match := STIMULATION.fullmatch(label):
        return not match["end"]
    if DISCHARGE.fullmatch(label) or SYMPTOM.fullmatch(label):
        return False
    stated = _parse_label(label)[0]
    if "site" in stated and {"current", "frequency"} & {*stated}:
        return True
    return has_site and not find_naming_error(label)


def _parse_label(label: str) -> tuple[dict[str, Any], list[str]]:
    """Return the settings in a train's label, and its other words as remarks."""
    settings, _, comment = label.partition(";")
    stated: dict[str, Any] = {}
    for name, unit, scale in (("current", "mA", 1e-3), ("frequency", "Hz", 1.0)):
        if match := re.search(rf"(\d*[.,]?\d+)\s*{unit}(?![a-z])", settings, re.I):
            stated[name] = float(match[1].replace(",", ".")) * scale
            settings = settings.replace(match[0], " ")
    settings = re.sub(r"(?i)^stim(ulation)?_", "", settings)
    if (pair := PAIR.search(settings)) and len(parse_contacts(pair[0])) == 2:
        stated["site"] = pair[0].replace(" ", "")
        settings = settings.replace(pair[0], " ")
    comment = comment.strip()
    if comment and not (DISCHARGE.fullmatch(comment) or is_hedged(comment)):
        comment = f"symptom: {comment}"
    return stated, [without_settings(settings), comment]


def _same_train(first: dict[str, Any], second: dict[str, Any]) -> bool:
    sites = {train["site"] for train in (first, second) if "site" in train}
    return second["onset"] - first["onset"] < 1 and len(sites) < 2


def _check(trains: pd.DataFrame, length: float) -> None:
    onsets, durations = trains["onset"], trains["duration"]
    if (onsets > length).sum() > len(trains) / 2 or (durations > 300).any():
        raise ValueError(
            f"The trains begin at up to {onsets.max():g} and last up to "
            f"{durations.max():g}, and the recording lasts {length:g} s. Are the times "
            "in ms or samples? Give seconds, or a header such as 'onset (ms)'."
        )
    for name in ("duration", "frequency"):
        if (trains[name] < 0).any():
            raise ValueError(f"A train's {name} is {trains[name].min():g}. Correct it.")
    if (early := trains["after_discharge_end"] < onsets).any():
        raise ValueError(
            f"The train at {onsets[early].iloc[0]:g} s has an after_discharge_end "
            "before its onset. Count it from the start of the recording."
        )
    for site in trains["site"].dropna():
        if len(parse_contacts(site)) != 2:
            raise ValueError(
                f"The site {site!r} is not a pair of contacts. Write it as 'A1-A2'."
            )
