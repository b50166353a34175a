"""Give each symptom and after-discharge to its train. Nothing typed is dropped."""

from bisect import bisect
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..runtime import join_names, note, warn
from ._table import USUAL_TRAIN, as_trains, is_unclear, site_contacts
from ._vocabulary import (
    DISCHARGE,
    PAIR,
    SYMPTOM,
    find_naming_error,
    is_technical,
    says_nothing,
    tidy_symptom,
)

# A mark belongs to a train if it comes this soon after its onset.
_MAX_DELAY = 20.0
# Later than this after its end, an error may be the patient's own.
_TYPING_DELAY = 5.0
_EARLY = 0.2


class Remark(NamedTuple):
    """A mark that is not a train. Words from a train's label have a NaN duration."""

    label: str
    onset: float
    duration: float


def add_remarks(trains: list[dict[Any, Any]], remarks: list[Remark]) -> pd.DataFrame:
    """Return the table of trains, with what the remarks say of each."""
    ordered = sorted(trains, key=_first_sign)
    starts = [_first_sign(train) - _EARLY for train in ordered]
    for remark in remarks:
        earlier = ordered[: bisect(starts, remark.onset)]
        train = earlier[-1] if earlier else {"onset": -np.inf}
        if match := DISCHARGE.fullmatch(remark.label):
            _add_discharge(train, remark, is_end=bool(match["end"]))
        else:
            _add_words(_named_train(remark.label, earlier) or train, remark)
    table = as_trains(trains)
    _report_doubts(table, trains)
    return table


def _first_sign(train: dict[str, Any]) -> float:
    return min(train["onset"], train.get("marked_at", np.inf))


def _named_train(label: str, earlier: list[dict[str, Any]]) -> dict[str, Any] | None:
    """Return the last train at the pair that a remark names, if it names one."""
    pair = PAIR.search(label)
    named = site_contacts(pair[0]) if pair else None
    return next(
        (t for t in earlier[::-1] if named == site_contacts(t["site"]) != set()), None
    )


def _add_discharge(train: dict[str, Any], remark: Remark, *, is_end: bool) -> None:
    if is_end:
        train["after_discharge_end"] = remark.onset
    elif remark.onset - train["onset"] <= _MAX_DELAY:
        train["discharging"] = True
        if remark.duration > 0:
            train["after_discharge_end"] = remark.onset + remark.duration


def _add_words(train: dict[str, Any], remark: Remark) -> None:
    label, onset, duration = remark
    delay, declared = onset - train["onset"], SYMPTOM.fullmatch(label)
    if declared and declared["end"]:
        train["symptom_offset"] = onset
        return
    name = find_naming_error(label)
    if declared:
        name = tidy_symptom(
            declared["name"] or tidy_symptom(train.get("symptom")) or "symptom"
        )
    if not name and (declared or is_technical(label) or says_nothing(label)):
        return
    if name and delay > _MAX_DELAY:
        warn(
            f"The symptom marked at {onset:.1f} s follows no train within "
            f"{_MAX_DELAY:g} s, and was left out."
        )
    length = np.fmax(train.get("duration", np.nan), USUAL_TRAIN)
    if name and delay <= (
        _MAX_DELAY if declared else min(length + _TYPING_DELAY, _MAX_DELAY)
    ):
        train["symptom"] = name
        if not np.isnan(duration):
            train["symptom_onset"] = onset
            train["symptom_offset"] = onset + duration if duration > 0 else np.nan
    elif delay <= _MAX_DELAY or (name and PAIR.search(label)):
        train["unread_mark"] = np.fmin(train.get("unread_mark", np.nan), onset)
        train.setdefault("unread_words", []).append(label)


def _report_doubts(table: pd.DataFrame, trains: list[dict[str, Any]]) -> None:
    for train in trains:
        if train.get("discharging") and pd.isna(train.get("after_discharge_end")):
            warn(
                f"The after-discharge of the train at {train['onset']:.1f} s has no "
                "end, so it cannot be mapped or kept out of baselines. Mark its end."
            )
    symptoms = table["symptom"].dropna().unique()
    if others := [name for name in symptoms if not find_naming_error(name)]:
        note(
            "Counted as symptoms, though not known as errors of naming: "
            f"{join_names(map(repr, others), 20)}."
        )
    if len(unclear := np.flatnonzero(is_unclear(table))):
        times = join_names((f"{t:.1f}" for t in table["unread_mark"][unclear]), 20)
        words = [
            text for row in unclear for text in trains[row].get("unread_words", ())
        ]
        listed = join_names(map(repr, dict.fromkeys(words)), 20)
        warn(
            f"Marks at {times} s were not understood, so it is not known whether "
            "their trains had a symptom. Correct symptom and unread_mark in the table "
            "of trains, or name marks that mean nothing in ignore (--ignore-marks).",
            unrecorded=listed and f" They read {listed}.",
        )
