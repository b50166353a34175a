"""How each analysis gets from BIDS recordings to its result."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import mne
import numpy as np

from ..broadband import compute_broadband_index
from ..contacts import Electrodes, read_electrodes
from ..io import (
    find_run_trains,
    find_run_trials,
    find_sidecar,
    mark_bad,
    read_recording,
)
from ..laterality import compute_beta_laterality, cut_epochs
from ..naming import compute_naming_map
from ..results import Result
from ..stimulation import compute_hfa_map, find_stimulation_trains
from ..vagus import epoch_vns_pulses, measure_vagus_ep
from ._jobs import Job

# The run itself supplies these, or they make no sense for every patient at once.
_NOT_SETTINGS = {"electrodes", "rng", "n_jobs", "verbose", "subject", "subjects_dir"}


@dataclass(frozen=True)
class Analysis:
    """An analysis, and the recordings that it takes unless the settings name others."""

    compute: Callable[[Job], Result]
    defaults: dict[str, Any]
    datatypes: tuple[str, ...]
    usual_tasks: str
    joins_runs: bool = False
    by_default: bool = True


def _keywords(*functions: Callable[..., Any]) -> dict[str, Any]:
    """Return the functions' options with their defaults."""
    return {
        name: parameter.default
        for function in functions
        for name, parameter in inspect.signature(function).parameters.items()
        if parameter.kind is parameter.KEYWORD_ONLY and name not in _NOT_SETTINGS
    }


def _options_of(function: Callable[..., Any], job: Job) -> dict[str, Any]:
    return {key: job.options[key] for key in _keywords(function) if key in job.options}


def _open_runs(job: Job) -> list[mne.io.BaseRaw]:
    runs = [read_recording(path) for path in job.recordings]
    for run in runs:
        mark_bad(run, job.bad, what="The setting bad")
    return runs


def _read_electrodes(job: Job, raw: mne.io.BaseRaw) -> Electrodes:
    tables = [find_sidecar(path, "electrodes", ".tsv") for path in job.recordings]
    if len({table and table.read_bytes() for table in tables}) > 1:
        raise ValueError(
            "The recordings have different electrodes.tsv files, so they may be of "
            "different implants. Set join_sessions = false, or mend the files."
        )
    subject = job.patient if "subjects_dir" in job.electrodes else None
    return read_electrodes(tables[0] or raw.info, subject=subject, **job.electrodes)


def _map_task(function: Callable[..., Result], job: Job) -> Result:
    runs = _open_runs(job)
    return function(
        runs,
        [
            find_run_trials(*pair, job.options.get("event_id"))
            for pair in zip(job.recordings, runs, strict=True)
        ],
        electrodes=_read_electrodes(job, runs[0]),
        rng=job.seed,
        **_options_of(function, job),
    )


def _map_stimulation(job: Job) -> Result:
    (raw,) = _open_runs(job)
    trains = find_run_trains(
        job.recordings[0], raw, **_options_of(find_stimulation_trains, job)
    )
    return compute_hfa_map(
        raw, trains, electrodes=_read_electrodes(job, raw), **job.options
    )


def _judge_laterality(job: Job) -> Result:
    (raw,) = _open_runs(job)
    options = _keywords(compute_beta_laterality) | _options_of(
        compute_beta_laterality, job
    )
    trials = find_run_trials(job.recordings[0], raw, job.options.get("event_id"))
    onsets = trials["stimulus_onset"].to_numpy()
    samples = raw.time_as_index(onsets, use_rounding=True) + raw.first_samp
    events = np.column_stack([samples, np.zeros_like(samples), np.ones_like(samples)])
    epochs = cut_epochs(raw, events, baseline=options["baseline"], task=options["task"])
    return compute_beta_laterality(epochs, rng=job.seed, **options)


def _measure_vagus(job: Job) -> Result:
    (raw,) = _open_runs(job)
    epochs = epoch_vns_pulses(raw, **_options_of(epoch_vns_pulses, job))
    # The sweeps already hold the leads.
    options = _options_of(measure_vagus_ep, job)
    options.pop("leads", None)
    return measure_vagus_ep(epochs, rng=job.seed, **options)


_NAMING_TASKS = r".*naming.*|auditory|picture"

ANALYSES = {
    "naming": Analysis(
        partial(_map_task, compute_naming_map),
        {"event_id": None, **_keywords(compute_naming_map)},
        ("ieeg",),
        _NAMING_TASKS,
        joins_runs=True,
    ),
    "broadband": Analysis(
        partial(_map_task, compute_broadband_index),
        {"event_id": None, **_keywords(compute_broadband_index)},
        ("ieeg",),
        _NAMING_TASKS,
        joins_runs=True,
        by_default=False,
    ),
    "stimulation": Analysis(
        _map_stimulation,
        _keywords(compute_hfa_map),
        ("ieeg",),
        r"dcs|ecs|esm|stim|stimulation",
    ),
    "laterality": Analysis(
        _judge_laterality,
        {"event_id": None, **_keywords(compute_beta_laterality)},
        ("meg",),
        r".*(naming|verb|language).*",
    ),
    "vagus": Analysis(
        _measure_vagus,
        _keywords(epoch_vns_pulses, measure_vagus_ep),
        ("eeg",),
        r"vns|vagus",
    ),
}
