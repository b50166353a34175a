"""Gather many patients' contacts and time courses into one table and one array."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..anatomy import MNI_COLUMNS
from ..broadband import BroadbandIndex
from ..naming import NamingMap
from ..results import read_result
from ..runtime import PathLike, check_option, count, join_names, note, progress, warn

Source: TypeAlias = NamingMap | BroadbandIndex | PathLike
Sources: TypeAlias = Mapping[Any, Source | list[Source]] | Iterable[Source]

MAX_CONTACTS = 200_000

_SAME_PLACE = 0.001


@dataclass(frozen=True)
class Pool:
    """A row of ``values`` per row of ``sites``, and a column per time."""

    sites: pd.DataFrame
    times: np.ndarray
    values: np.ndarray
    parameters: dict[str, Any]
    simulated: bool


@dataclass(frozen=True)
class _Recording:
    """What the atlas keeps of one result, so that the result can be let go."""

    patient: str
    sites: pd.DataFrame
    courses: pd.DataFrame  # a row per site, and a column per time in microseconds
    measure: dict[str, Any]
    parameters: dict[str, Any]
    simulated: bool


def pool_patients(results: Sources, band: str | None, event: str) -> Pool:
    """Read the results one at a time, and keep the contacts that an atlas can use."""
    recordings, n_contacts = [], 0
    for patient, source in progress(_by_patient(results), "Patients"):
        recordings.append(_extract(patient, source, band, event))
        if (n_contacts := n_contacts + len(recordings[-1].sites)) > MAX_CONTACTS:
            raise ValueError(f"An atlas holds up to {MAX_CONTACTS:,} contacts.")
    if not recordings:
        raise ValueError("An atlas needs at least one result; got none.")
    _check_alike(recordings)
    _check_distinct(recordings)
    sites = pd.concat([one.sites for one in recordings], ignore_index=True)
    courses = _shared_times(recordings)
    usable = _usable(sites, courses.to_numpy())
    sites, courses = _merge_sessions(sites[usable], courses[usable])
    return Pool(
        sites,
        courses.columns.to_numpy(float) / 1e6,
        courses.to_numpy(np.float32),
        recordings[0].measure,
        any(one.simulated for one in recordings),
    )


def _by_patient(results: Sources) -> Iterator[tuple[str, Source]]:
    if isinstance(results, str) or not isinstance(results, Iterable):
        raise TypeError(
            "results must be a list with a result per patient, or a dict by patient; "
            f"got {type(results).__name__}."
        )
    pairs = results.items() if isinstance(results, Mapping) else enumerate(results, 1)
    for patient, own in pairs:
        for source in own if isinstance(own, list | tuple) else [own]:
            yield str(patient), source


def _extract(patient: str, source: Source, band: str | None, event: str) -> _Recording:
    saved = isinstance(source, str) or hasattr(source, "__fspath__")
    result: Any = read_result(source) if saved else source  # type: ignore[arg-type]
    if isinstance(result, BroadbandIndex):
        if band is not None or event != "stimulus_onset":
            raise ValueError(
                "A broadband index has one band, and counts from the stimulus. Leave "
                "out band and event."
            )
        courses = pd.DataFrame(result.data, columns=result.times)
        measure = {"measure": "hgbi", "band": None, "range": result.parameters["band"]}
    elif isinstance(result, NamingMap):
        courses, measure = _naming_courses(patient, result, band, event)
    else:
        # Not a TypeError: a saved file of the wrong kind is a user's ordinary mistake.
        raise ValueError(
            "An atlas is built from naming maps or broadband indices; patient "
            f"{patient} has a {type(result).__name__}."
        )
    courses.columns = np.rint(1e6 * courses.columns.to_numpy(float)).astype(int)
    sites = result.sites[
        ["channel", *MNI_COLUMNS, "hemisphere", "region", "fault"]
    ].assign(patient=patient, n_trials=result.parameters["n_trials"])
    measure |= {"range": tuple(measure["range"]), "event": event}
    return _Recording(
        patient, sites, courses, measure, result.parameters, result.simulated
    )


def _naming_courses(
    patient: str, result: NamingMap, band: str | None, event: str
) -> tuple[pd.DataFrame, dict[str, Any]]:
    bands, table = result.parameters["bands"], result.time_courses()
    if band is None:
        band = "high_gamma" if "high_gamma" in bands else next(iter(bands))
    check_option(f"For patient {patient}, band", band, bands)
    check_option(f"For patient {patient}, event", event, table["event"].unique())
    table = table[(table["band"] == band) & (table["event"] == event)]
    courses = table.pivot(index="channel", columns="time", values="change")
    direction = result.parameters["directions"][band]
    return courses.loc[result.sites["channel"]].astype(np.float32), {
        "measure": "change",
        "band": band,
        "range": bands[band],
        "direction": direction,
    }


def _check_alike(recordings: list[_Recording]) -> None:
    first = recordings[0]
    for other in recordings:
        if other.measure != first.measure:
            raise ValueError(
                "An atlas pools one measure in one band, but patients "
                f"{first.patient} and {other.patient} have {describe(first.measure)} "
                f"and {describe(other.measure)}. Analyse them alike."
            )
    for setting in ("task", "reference", "baseline", "log_power"):
        used = [one.parameters.get(setting) for one in recordings]
        # Reference contacts are named differently in each patient.
        kinds = {"contacts" if isinstance(v, list) else str(v) for v in used}
        if len(kinds) > 1:
            warn(
                f"The results differ in {setting} ({join_names(sorted(kinds))}), so a "
                "difference between places may be one between patients' analyses."
            )


def describe(measure: dict[str, Any]) -> str:
    """Name what was pooled."""
    name = "broadband index" if measure["measure"] == "hgbi" else "amplitude change"
    low, high = measure["range"]
    return f"the {name} in {low:g}–{high:g} Hz"


def _check_distinct(recordings: list[_Recording]) -> None:
    """Refuse copies, which would pass for further patients."""
    seen: dict[int, str] = {}
    for one in recordings:
        values, places = one.courses.to_numpy(), one.sites[MNI_COLUMNS].to_numpy(float)
        key = hash((values.tobytes(), places.tobytes()))
        if key in seen and np.nan_to_num(values).any():
            raise ValueError(
                f"The same result is given twice (patients {seen[key]} and "
                f"{one.patient}), and would count as evidence twice."
            )
        seen[key] = one.patient


def _shared_times(recordings: list[_Recording]) -> pd.DataFrame:
    tables = [one.courses for one in recordings]
    courses = pd.concat(tables, join="inner", ignore_index=True).sort_index(axis=1)
    steps = np.diff(courses.columns)
    if not len(steps) or np.ptp(steps) > 2:
        raise ValueError(
            "The results do not share a regular grid of times. Analyse them alike."
        )
    if any(table.shape[1] > courses.shape[1] for table in tables):
        note("The results cover different times; only those that all have were used.")
    return courses


def _usable(sites: pd.DataFrame, values: np.ndarray) -> np.ndarray:
    """Leave out what would put a value in the wrong place, or a false zero anywhere."""
    reasons = {
        "without a position on the template": sites[MNI_COLUMNS].isna().any(axis=1),
        "with a doubtful signal": sites["fault"] != "",
        "without a measurement": np.isnan(values).all(axis=1),
    }
    reason = np.select([np.asarray(mask) for mask in reasons.values()], [*reasons], "")
    usable = reason == ""
    if not usable.any():
        raise ValueError(
            "No contact has both a position on the template and a sound signal. Pass "
            "electrodes, with their space, to each patient's analysis."
        )
    for why in reasons:
        if n := int((reason == why).sum()):
            note(f"Left out {count(n, 'contact')} {why}.")
    if lost := sorted(set(sites["patient"]) - set(sites["patient"][usable])):
        warn(
            f"Left out {count(len(lost), 'patient')} of whom no contact has both a "
            f"position on the template and a sound signal: {join_names(lost)}."
        )
    return usable


def _merge_sessions(
    sites: pd.DataFrame, courses: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Average a contact that a patient has in several results, if it has not moved."""
    places = (sites[MNI_COLUMNS] / _SAME_PLACE).round()
    keys = [sites["patient"], sites["channel"], *(places[axis] for axis in MNI_COLUMNS)]
    contact = sites.groupby(keys, sort=False).ngroup()
    columns = ["patient", "channel", *MNI_COLUMNS, "hemisphere", "region"]
    merged = sites.loc[~contact.duplicated(), columns].reset_index(drop=True)
    merged["n_trials"] = sites["n_trials"].groupby(contact).mean().to_numpy()
    return merged, courses.groupby(contact).mean()
