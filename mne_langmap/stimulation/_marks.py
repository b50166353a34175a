"""Trains, symptoms and after-discharges as users mark them."""

import re
from bisect import bisect
from collections import Counter
from typing import Any

import mne
import numpy as np
import pandas as pd

from ..contacts import parse_contacts
from ..runtime import join_names, warn
from ..tables import TIME_UNITS, Column, TableLike, read_table
from ..trials import is_bad
from ._vocabulary import (
    DISCHARGE,
    STIMULATION,
    SYMPTOM,
    find_naming_error,
    is_hedged,
    says_nothing,
    tidy_symptom,
)

#: A mark that is not a train: its label, onset and duration.
Remark = tuple[str, float, float]

COLUMNS = {
    "onset": float,
    "duration": float,
    "frequency": float,
    "site": object,
    "site_inferred": bool,
    "polarity": object,
    "current": float,
    "symptom": object,
    "symptom_onset": float,
    "symptom_offset": float,
    "after_discharge_end": float,
    "unread_mark": float,
}
#: A mark typed by hand may lie this far from its train's first pulse.
MARK_TOLERANCE = 2.0

# A symptom or discharge belongs to a train if it begins this soon after its onset.
_MAX_DELAY = 20.0
_EARLY = 0.2
# A label that comes this often away from every train is the task's, not a remark.
_ROUTINE = 2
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
    Column("symptom", "text", False),
    Column("label", "text", False, ("trial_type", "description")),
]

_PAIR = re.compile(r"[^\W\d][\w'’′]*\d'?\s?[-–]\s?[\w'’′]*\d'?")


def read_marks(
    raw: mne.io.BaseRaw, table: TableLike | None
) -> tuple[pd.DataFrame, list[Remark]]:
    """Return the marked trains and all other marks, from a table or the annotations."""
    if table is None:
        marks = raw.annotations
        events = pd.DataFrame(
            {"onset": marks.onset - raw.first_time, "duration": marks.duration}
        )
        return _read_events(events.assign(label=marks.description.tolist()))
    if isinstance(table, pd.Series):
        table = table.to_frame().T
    rows = read_table(table, _TABLE, what="table of trains")
    if rows["onset"].isna().any():
        raise ValueError("The table of trains has a row without an onset. Give one.")
    if "current" in rows:  # no stimulator gives 50 mA, so such a figure is in mA
        rows["current"] /= np.where(rows["current"] >= _HIGHEST_AMPERES, 1000, 1)
    trains, remarks = _read_events(rows) if "label" in rows else (as_trains(rows), [])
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


def add_remarks(trains: list[dict[Any, Any]], remarks: list[Remark]) -> pd.DataFrame:
    """Give each symptom and after-discharge to the train before it."""
    ordered = sorted(trains, key=lambda train: train["onset"])
    onsets = [train["onset"] - _EARLY for train in ordered]
    owners = [bisect(onsets, onset) - 1 for _, onset, _ in remarks]
    before = [ordered[index] if index >= 0 else {"onset": -np.inf} for index in owners]
    far = Counter(
        label
        for (label, onset, _), train in zip(remarks, before, strict=True)
        if onset - train["onset"] > _MAX_DELAY
    )
    for (label, onset, duration), train in zip(remarks, before, strict=True):
        _attach(train, label, onset, duration, is_routine=far[label] >= _ROUTINE)
    for train in ordered:
        if train.get("discharging") and pd.isna(train.get("after_discharge_end")):
            warn(
                f"The after-discharge of the train at {train['onset']:.1f} s has no "
                "end, so it cannot be mapped or kept out of baselines. Mark its end."
            )
    table = as_trains(trains)
    if len(unread := table["unread_mark"][is_unclear(table)]):
        times = join_names((f"{time:.1f}" for time in unread), 20)
        warn(
            f"Marks at {times} s were not understood, so it is not known whether "
            "their trains had a symptom. Give each a symptom in the table of trains, "
            "or empty its unread_mark."
        )
    return table


def is_unclear(trains: pd.DataFrame) -> pd.Series:
    """Tell which trains have no symptom, but a mark that may report one."""
    return trains["symptom"].isna() & trains["unread_mark"].notna()


def site_contacts(site: Any) -> set[tuple[str, int]]:
    """Return a label's contacts in a form that compares across spellings."""
    contacts = () if pd.isna(site) else parse_contacts(site)
    return {(contact.shaft.casefold(), contact.number) for contact in contacts}


def as_trains(rows: Any) -> pd.DataFrame:
    """Give rows the columns and types of the table of trains."""
    table = pd.DataFrame(rows).reindex(columns=list(COLUMNS)).reset_index(drop=True)
    table["site_inferred"] = [pd.notna(v) and bool(v) for v in table["site_inferred"]]
    table["symptom"] = [tidy_symptom(text) for text in table["symptom"]]
    table = table.astype(COLUMNS)
    for name in ("site", "polarity", "symptom"):
        table[name] = table[name].where(table[name].notna(), None)
    for name in ("duration", "frequency"):
        table[name] = table[name].mask(table[name] == 0)
    return table


def _read_events(events: pd.DataFrame) -> tuple[pd.DataFrame, list[Remark]]:
    trains: list[dict[Any, Any]] = []
    others = []
    for row in events.sort_values("onset", kind="stable").to_dict("records"):
        event = {key: value for key, value in row.items() if pd.notna(value)}
        label = event.get("label", "").strip()
        if _is_train(label, "site" in event):
            stated, comments = _parse_label(label)
            train = stated | event
            # With the site in a column of its own, the label only names a kind of row.
            if "site" in stated or "site" not in event:
                for text in comments:
                    _attach(train, text, event["onset"], np.nan, is_routine=False)
            # A stimulator's own mark and a typed one often describe the same train.
            if trains and _same_train(trains[-1], train):
                train |= {k: v for k, v in trains.pop().items() if v or k == "onset"}
            trains.append(train)
        elif STIMULATION.fullmatch(label):  # the end of one
            if trains and not trains[-1].get("duration"):
                trains[-1]["duration"] = event["onset"] - trains[-1]["onset"]
        else:
            others.append((label, event["onset"], event.get("duration", 0.0)))
    for train in trains:  # the table has no column for it, so it goes on as a remark
        if train.get("discharging"):
            others.append(("after-discharge", train["onset"] + MARK_TOLERANCE, 0.0))
    return as_trains(trains), others


def _is_train(label: str, has_site: bool) -> bool:
    if match := STIMULATION.fullmatch(label):
        return not match["end"]
    if DISCHARGE.fullmatch(label) or SYMPTOM.fullmatch(label):
        return False
    stated = _parse_label(label)[0]
    if "site" in stated and {"current", "frequency"} & {*stated}:
        return True
    return has_site and not find_naming_error(label)


def _same_train(first: dict[str, Any], second: dict[str, Any]) -> bool:
    sites = {train["site"] for train in (first, second) if "site" in train}
    return second["onset"] - first["onset"] < 1 and len(sites) < 2


def _parse_label(label: str) -> tuple[dict[str, Any], list[str]]:
    """Return what a train's label states, and the rest as text for ``_attach``."""
    settings, _, comment = label.partition(";")
    stated: dict[str, Any] = {}
    for name, unit, scale in (("current", "mA", 1e-3), ("frequency", "Hz", 1.0)):
        if match := re.search(rf"(\d*[.,]?\d+)\s*{unit}(?![a-z])", settings, re.I):
            stated[name] = float(match[1].replace(",", ".")) * scale
            settings = settings.replace(match[0], " ")
    settings = re.sub(r"(?i)^stim(ulation)?_", "", settings)
    if (pair := _PAIR.search(settings)) and len(parse_contacts(pair[0])) == 2:
        stated["site"] = pair[0].replace(" ", "")
        settings = settings.replace(pair[0], " ")
    comments = [settings.strip(" ,:-")]
    if DISCHARGE.fullmatch(comment.strip()) or is_hedged(comment):
        comments.append(comment.strip())
    elif comment:
        stated["symptom"] = comment
    return stated, comments


def _attach(
    train: dict[str, Any],
    label: str,
    onset: float,
    duration: float,
    *,
    is_routine: bool,
) -> None:
    """Add what a later mark says to the train before it."""
    soon = onset - train["onset"] <= _MAX_DELAY
    end = onset + duration if duration > 0 else np.nan
    symptom = SYMPTOM.fullmatch(label)
    if match := DISCHARGE.fullmatch(label):
        if match["end"] or (soon and duration > 0):
            train["after_discharge_end"] = onset if match["end"] else end
        elif soon:
            train["discharging"] = True
    elif symptom and symptom["end"]:
        train["symptom_offset"] = onset
    elif symptom or find_naming_error(label):
        if not soon:
            warn(
                f"The symptom marked at {onset:.1f} s follows no train within "
                f"{_MAX_DELAY:g} s, and was left out."
            )
            return
        name = symptom["name"] if symptom else find_naming_error(label)
        train["symptom"] = name or tidy_symptom(train.get("symptom")) or "symptom"
        if not np.isnan(duration):  # the train's own label does not time its symptom
            train["symptom_onset"], train["symptom_offset"] = onset, end
    elif soon and not (is_routine or is_bad(label) or says_nothing(label)):
        train["unread_mark"] = np.fmin(train.get("unread_mark", np.nan), onset)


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
