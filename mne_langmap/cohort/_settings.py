"""A cohort's settings: read from TOML, and checked before any patient is analysed."""

import difflib
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..anatomy import parse_space
from ..naming import BANDS
from ..runtime import (
    PathLike,
    check_count,
    check_named,
    check_option,
    check_readable,
    join_names,
)
from ..tables import LENGTH_UNITS, decode_text
from ..trials import EVENTS
from ._analyses import ANALYSES

MAX_BYTES = 1_000_000

_SECTIONS = ["seed", "electrodes", "patients", "group"]
_GROUP_OPTIONS = ["band", "event", "min_patients", "min_count"]


@dataclass(frozen=True)
class Step:
    """One analysis, its options, and its BIDS tasks (if none, the usual ones)."""

    analysis: str
    tasks: list[str]
    join_sessions: bool
    options: dict[str, Any]


@dataclass(frozen=True)
class Settings:
    """What to run. ``patients`` holds each patient's own settings, by label."""

    seed: int
    steps: list[Step]
    electrodes: dict[str, str]
    patients: dict[str, dict[str, Any]]
    group: dict[str, Any]
    as_given: dict[str, Any]


def read_settings(source: PathLike | Mapping[str, Any] | None) -> Settings:
    """Read a TOML file, or a dict of the same shape."""
    try:
        if source is None or isinstance(source, Mapping):
            return _parse(dict(source or {}), Path.cwd())
        path = check_readable(source)
        return _parse(_read_toml(path), path.absolute().parent)
    except ValueError as error:
        raise ValueError(f"Cannot use the settings. {error}") from None


def patient_label(name: object) -> str:
    """Return ``01`` for ``01`` and for ``sub-01``."""
    return str(name).strip().removeprefix("sub-")


def _read_toml(path: Path) -> dict[str, Any]:
    if path.is_dir() or path.stat().st_size > MAX_BYTES:
        raise ValueError(f"{path} must be a TOML file of at most {MAX_BYTES:,} bytes.")
    text = "\n".join(decode_text(path.read_bytes(), what="settings file").splitlines())
    if not text.strip():
        raise ValueError(f"{path} is empty. Fill it, or leave it out for the defaults.")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise ValueError(
            f"{path} is not valid TOML: {error}. Put text in straight quotes, write "
            "decimals with a point, and write paths with forward slashes."
        ) from None


def _parse(content: dict[str, Any], folder: Path) -> Settings:
    _check_table(content, "the top level", [*_SECTIONS, *ANALYSES])
    usual: dict[str, Any] = {name: {} for name in ANALYSES if ANALYSES[name].by_default}
    named = {name: content[name] for name in ANALYSES if name in content}
    steps = [
        _parse_step(name, table)
        for name, tables in (named or usual).items()
        for table in (tables if isinstance(tables, list) else [tables])
    ]
    return Settings(
        check_count("seed", content.get("seed", 0), 0, 2**32 - 1),
        steps,
        _parse_electrodes(content.get("electrodes", {}), "electrodes", folder),
        _parse_patients(content.get("patients", {}), folder),
        _parse_group(content.get("group", {}), steps),
        content,
    )


def _parse_step(name: str, table: Any) -> Step:
    analysis = ANALYSES[name]
    own = ["bids_task", *["join_sessions"] * analysis.joins_runs]
    options = _check_table(table, f"[{name}]", [*own, *analysis.defaults])
    tasks = _words(options.pop("bids_task", []), f"{name}.bids_task")
    join = _flag(options.pop("join_sessions", False), f"{name}.join_sessions")
    for key, value in options.items():
        if isinstance(analysis.defaults[key], bool):  # the text "false" would be true
            _flag(value, f"{name}.{key}")
    # TOML has no None.
    options = {
        key: None if isinstance(value, str) and value.lower() == "none" else value
        for key, value in options.items()
    }
    return Step(name, tasks, join, options)


def _parse_group(table: Any, steps: list[Step]) -> dict[str, Any]:
    own = _check_table(table, "[group]", _GROUP_OPTIONS)
    for key in own.keys() & {"min_patients", "min_count"}:
        check_count(f"group.{key}", own[key], 1, 10_000)
    check_option("group.event", own.get("event", EVENTS[0]), EVENTS)
    for step in steps:
        if step.analysis == "naming" and "band" in own:
            bands = check_named("bands", step.options.get("bands"), BANDS)
            check_option("group.band", own["band"], bands)
    return own


def _parse_patients(tables: Any, folder: Path) -> dict[str, dict[str, Any]]:
    patients = {}
    for name, table in _check_table(tables, "[patients]").items():
        if (label := patient_label(name)) in patients:
            raise ValueError(f"Patient {label} is listed twice. Join the two tables.")
        patients[label] = _parse_patient(table, f"patients.{name}", folder)
    return patients


def _parse_patient(table: Any, where: str, folder: Path) -> dict[str, Any]:
    own = _check_table(table, f"[{where}]", ["bad", "exclude", "electrodes"])
    return {
        "bad": _words(own.get("bad", []), f"{where}.bad"),
        "exclude": _flag(own.get("exclude", False), f"{where}.exclude"),
        "electrodes": _parse_electrodes(
            own.get("electrodes", {}), f"{where}.electrodes", folder
        ),
    }


def _parse_electrodes(table: Any, where: str, folder: Path) -> dict[str, str]:
    own = _check_table(table, f"[{where}]", ["space", "unit", "subjects_dir"])
    check_option(f"{where}.unit", own.get("unit", "m"), LENGTH_UNITS)
    if "space" in own:
        own["space"] = parse_space(own["space"])
    if "subjects_dir" in own:
        path = folder / Path(str(own["subjects_dir"])).expanduser()
        own["subjects_dir"] = str(check_readable(path))
    return own


def _check_table(
    table: Any, where: str, known: Iterable[str] | None = None
) -> dict[str, Any]:
    """Return a copy. A misspelt key is refused: it would leave a default in force."""
    if not isinstance(table, Mapping):
        raise ValueError(f"{where} must be a table of settings; got {table!r}.")
    known = list(table if known is None else known)
    for key in table:
        if key not in known:
            close = difflib.get_close_matches(str(key).lower(), known, 1)
            hint = f"Did you mean {close[0]!r}? " if close else ""
            raise ValueError(
                f"There is no setting {key!r} in {where}. {hint}The settings there are "
                f"{join_names(known, 40)}."
            )
    return dict(table)


def _words(value: Any, name: str) -> list[str]:
    words = list(value) if isinstance(value, list | tuple) else [value]
    if not all(isinstance(word, str) and word.strip() for word in words):
        raise ValueError(
            f"{name} must be text in quotes, or a list of it; got {value!r}."
        )
    return [word.strip() for word in words]


def _flag(value: Any, name: str) -> bool:
    if not isinstance(value, bool):
        raise ValueError(
            f"{name} must be true or false, without quotes; got {value!r}."
        )
    return value
