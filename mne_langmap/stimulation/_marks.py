"""Trains, symptoms and after-discharges as users mark them."""

import re
import unicodedata
from bisect import bisect
from typing import Any

import mne
import numpy as np
import pandas as pd

from ..contacts import parse_contacts
from ..runtime import warn
from ..tables import TIME_UNITS, Column, TableLike, read_table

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
}
#: A mark typed by hand may lie this far from its train's first pulse.
MARK_TOLERANCE = 2.0

# A symptom or discharge belongs to a train if it begins this soon after its onset.
_MAX_DELAY = 20.0
_EARLY = 0.2
_HIGHEST_AMPERES = 0.05
_TIMES = ("duration", "symptom_onset", "symptom_offset", "after_discharge_end")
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

_END = r"(?P<end>[\s_-]+(end|off|offset|stop))?"
_START = r"([\s_-]+(on|onset|start))?"
_STIMULATION = re.compile(
    rf"(electrical[\s_])?(stim|stimulation|train){_START}{_END}([\s_:;/].*)?", re.I
)
_DISCHARGE = re.compile(rf"(AD|(after|post)[\s_-]?discharges?){_START}{_END}", re.I)
_SYMPTOM = re.compile(rf"symptom{_START}{_END}(\s*[:/]\s*(?P<name>.+))?", re.I)
_NAMING_ERROR = re.compile(r"speech[\s_]arrest|anomia|(\w+[\s_])?paraphasia", re.I)
_NO_SYMPTOM = re.compile(r"none|no|nothing|negative|0|no (effect|symptom|error)s?")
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
    for label, onset, duration in remarks:
        index = bisect(onsets, onset) - 1
        train = ordered[index] if index >= 0 else {"onset": -np.inf}
        _attach(train, label, onset, duration)
    for train in ordered:
        if train.get("discharging") and pd.isna(train.get("after_discharge_end")):
            warn(
                f"The after-discharge of the train at {train['onset']:.1f} s has no "
                "end, so it cannot be mapped or kept out of baselines. Mark its end."
            )
    return as_trains(trains)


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


def tidy_symptom(text: Any) -> str | None:
    """Spell a symptom one way, so that ``Speech_arrest`` is ``speech arrest``."""
    name = "" if pd.isna(text) else unicodedata.normalize("NFKC", str(text))
    name = " ".join(name.replace("_", " ").lower().split()).rstrip(".")
    return None if _NO_SYMPTOM.fullmatch(name) else name or None


def _read_events(events: pd.DataFrame) -> tuple[pd.DataFrame, list[Remark]]:
    trains: list[dict[Any, Any]] = []
    others = []
    for row in events.sort_values("onset", kind="stable").to_dict("records"):
        event = {key: value for key, value in row.items() if pd.notna(value)}
        label = event.get("label", "").strip()
        if _is_train(label, "site" in event):
            train = _parse_label(label) | event
            # A stimulator's own mark and a typed one often describe the same train.
            if trains and _same_train(trains[-1], train):
                train |= {k: v for k, v in trains.pop().items() if v or k == "onset"}
            trains.append(train)
        elif _STIMULATION.fullmatch(label):  # the end of one
            if trains and not trains[-1].get("duration"):
                trains[-1]["duration"] = event["onset"] - trains[-1]["onset"]
        else:
            others.append((label, event["onset"], event.get("duration", 0.0)))
    return as_trains(trains), others


def _is_train(label: str, has_site: bool) -> bool:
    if match := _STIMULATION.fullmatch(label):
        return not match["end"]
    if any(kind.fullmatch(label) for kind in (_DISCHARGE, _SYMPTOM, _NAMING_ERROR)):
        return False
    stated = _parse_label(label)
    return has_site or ("site" in stated and bool({"current", "frequency"} & {*stated}))


def _same_train(first: dict[str, Any], second: dict[str, Any]) -> bool:
    sites = {train["site"] for train in (first, second) if "site" in train}
    return second["onset"] - first["onset"] < 1 and len(sites) < 2


def _parse_label(label: str) -> dict[str, Any]:
    settings, _, symptom = label.partition(";")
    stated: dict[str, Any] = {"symptom": symptom} if symptom else {}
    for name, unit, scale in (("current", "mA", 1e-3), ("frequency", "Hz", 1.0)):
        if match := re.search(rf"(\d*[.,]?\d+)\s*{unit}(?![a-z])", settings, re.I):
            stated[name] = float(match[1].replace(",", ".")) * scale
            settings = settings.replace(match[0], " ")
    pair = _PAIR.search(re.sub(r"(?i)^stim(ulation)?_", "", settings))
    if pair and len(parse_contacts(pair[0])) == 2:
        stated["site"] = pair[0].replace(" ", "")
    return stated


def _attach(train: dict[str, Any], label: str, onset: float, duration: float) -> None:
    """Add what a later mark says to the train before it."""
    soon = onset - train["onset"] <= _MAX_DELAY
    end = onset + duration if duration > 0 else np.nan
    if match := _DISCHARGE.fullmatch(label):
        if match["end"] or (soon and duration > 0):
            train["after_discharge_end"] = onset if match["end"] else end
        elif soon:
            train["discharging"] = True
    elif (match := _SYMPTOM.fullmatch(label)) and match["end"]:
        train["symptom_offset"] = onset
    elif match or _NAMING_ERROR.fullmatch(label):
        if not soon:
            warn(
                f"The symptom marked at {onset:.1f} s follows no train within "
                f"{_MAX_DELAY:g} s, and was left out."
            )
            return
        name = match["name"] if match else label
        train["symptom"] = name or tidy_symptom(train.get("symptom")) or "symptom"
        train["symptom_onset"], train["symptom_offset"] = onset, end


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
