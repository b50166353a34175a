"""Find each patient's recordings, and decide what to do with them."""

import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from ..io import is_recording, parse_entities
from ..runtime import join_names, warn
from ._analyses import ANALYSES
from ._jobs import Job, Outcome
from ._settings import Settings, Step, patient_label

MAX_PATIENTS = 10_000


def plan_jobs(
    root: Path, settings: Settings, wanted: Iterable[str] | str | None
) -> tuple[list[Job], list[Outcome]]:
    """Return the jobs, and a row for each patient or recording that is left out."""
    jobs: list[Job] = []
    skipped = []
    tasks = set()
    for label in _choose_patients(root, settings, wanted):
        patient = f"sub-{label}"
        recordings = _find_recordings(root / patient)
        tasks |= {parse_entities(path).get("task", "") for path in recordings}
        if settings.patients.get(label, {}).get("exclude"):
            skipped.append(
                Outcome(patient, "all", None, "skipped", "Excluded by the settings.")
            )
            continue
        if not recordings:
            skipped.append(
                Outcome(patient, "all", None, "skipped", "Has no recording.")
            )
        own = [
            job
            for step in settings.steps
            for job in _jobs_of(step, recordings, settings)
        ]
        used = {path for job in own for path in job.recordings}
        why = "No analysis is set for this task."
        skipped += [
            Outcome(
                patient, path.stem.removeprefix(f"{patient}_"), None, "skipped", why
            )
            for path in recordings
            if path not in used
        ]
        jobs += own
    _check_plan(jobs, settings, tasks - {""})
    return jobs, skipped


def _choose_patients(
    root: Path, settings: Settings, wanted: Iterable[str] | str | None
) -> list[str]:
    folders = sorted(path.name for path in root.glob("sub-*") if path.is_dir())
    labels = [patient_label(name) for name in folders if name != "sub-emptyroom"]
    if not labels:
        raise ValueError(
            f"{root} has no sub-* folder. Give the top folder of a BIDS dataset."
        )
    chosen = labels
    if wanted is not None:
        names = [wanted] if isinstance(wanted, str) else wanted
        chosen = sorted(set(map(patient_label, names)))
    if unknown := sorted({*chosen, *settings.patients} - set(labels)):
        raise ValueError(
            f"The dataset has no patient {join_names(map(repr, unknown))}. Its "
            f"patients are {join_names(labels)}."
        )
    if not 0 < len(chosen) <= MAX_PATIENTS:
        raise ValueError(
            f"A run takes 1 to {MAX_PATIENTS:,} patients; got {len(chosen):,}. Choose "
            "them with patients (--patients)."
        )
    return chosen


def _find_recordings(folder: Path) -> list[Path]:
    paths = sorted([*folder.glob("*/sub-*"), *folder.glob("ses-*/*/sub-*")])
    # By stem, because a recording that is kept in two formats must count once.
    found = {
        path.stem: path
        for path in paths
        if is_recording(path) and path.name.startswith(f"{folder.name}_")
    }
    return list(found.values())


def _jobs_of(step: Step, recordings: list[Path], settings: Settings) -> list[Job]:
    joined = {"split"}
    if ANALYSES[step.analysis].joins_runs:
        joined |= {"run", "ses"} if step.join_sessions else {"run"}
    groups: dict[tuple[tuple[str, str], ...], list[Path]] = {}
    for path in recordings:
        if _takes(step, path):
            entities = parse_entities(path).items()
            key = tuple(item for item in entities if item[0] not in joined)
            groups.setdefault(key, []).append(path)
    jobs = []
    for key, paths in groups.items():
        own = settings.patients.get(dict(key)["sub"], {})
        electrodes = {**settings.electrodes, **own.get("electrodes", {})}
        jobs.append(
            Job(
                step.analysis,
                dict(key),
                tuple(paths),
                step.options,
                electrodes,
                # A1 is a contact of a shaft, and also an ear of the scalp EEG.
                own.get("bad", []) if paths[0].parent.name == "ieeg" else [],
                settings.seed,
            )
        )
    return jobs


def _takes(step: Step, path: Path) -> bool:
    analysis, task = ANALYSES[step.analysis], parse_entities(path).get("task", "")
    if path.parent.name not in analysis.datatypes:
        return False
    if not step.tasks:
        return bool(re.fullmatch(analysis.usual_tasks, task, re.IGNORECASE))
    return task in step.tasks


def _check_plan(jobs: list[Job], settings: Settings, tasks: set[str]) -> None:
    present = f"The patients' tasks are: {join_names(sorted(tasks), 20) or 'none'}."
    if not jobs:
        raise ValueError(
            f"No recording fits any analysis. {present} Name them in the settings, as "
            'in [naming] bids_task = "mytask".'
        )
    for file, uses in Counter(job.file for job in jobs).items():
        if uses > 1:
            raise ValueError(
                f"Two tables of the settings would both write {file.name}. Give each "
                "its own bids_task."
            )
    done = {(job.analysis, job.entities.get("task")) for job in jobs}
    for step in settings.steps:
        if idle := [t for t in step.tasks if (step.analysis, t) not in done]:
            warn(
                f"No recording fits [{step.analysis}] bids_task {join_names(idle)}. "
                f"{present}"
            )
