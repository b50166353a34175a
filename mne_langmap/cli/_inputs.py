"""Open the files that the shared options name."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import mne

    from ..contacts import Electrodes


def load_recording(
    path: Path, args: argparse.Namespace, *, transforms: bool = False
) -> "mne.io.BaseRaw":
    """Open a recording, and mark the channels that the user called bad."""
    from mne.time_frequency import EpochsTFR

    from ..io import mark_bad, read_recording

    recording = read_recording(path, variable=args.variable, unit=args.signal_unit)
    if isinstance(recording, EpochsTFR) and not transforms:
        raise ValueError(
            f"{path} holds time-frequency power. This command needs signals."
        )
    mark_bad(recording, args.bad, what="--bad")
    return recording


def _load_runs(
    paths: list[Path], args: argparse.Namespace, *, transforms: bool = False
) -> tuple[list[Any], list[Any]]:
    """Open the runs of a task, each with its trials."""
    import mne

    from ..io import find_run_trials
    from ..trials import EVENTS

    tables = args.trials or [None] * len(paths)
    if len(tables) != len(paths):
        raise ValueError(
            f"--trials needs a table per recording; got {len(tables)} for {len(paths)}."
        )
    refuse_repeats(paths, "recording")
    event_id: dict[str, list[str]] = {}
    for word in args.event or []:
        column, _, label = word.partition("=")
        if column not in EVENTS:
            column, label = "stimulus_onset", word
        event_id.setdefault(column, []).append(label)
    runs = [load_recording(path, args, transforms=transforms) for path in paths]
    if any(isinstance(run, mne.Evoked) for run in runs):
        raise ValueError(
            "The file holds an average. This analysis needs single trials."
        )
    return runs, [
        find_run_trials(path, run, event_id or None, table)
        if isinstance(run, mne.io.BaseRaw)
        else table
        for path, run, table in zip(paths, runs, tables, strict=True)
    ]


def load_electrodes(
    path: Path, recording: "mne.io.BaseRaw", args: argparse.Namespace
) -> "Electrodes":
    """Take positions from ``--electrodes``, the BIDS sidecar, or the recording."""
    from ..contacts import read_electrodes
    from ..io import find_sidecar

    source = args.electrodes or find_sidecar(path, "electrodes", ".tsv")
    if source is not None and source.suffix.lower() == ".mat":
        from ..io.fieldtrip import read_fieldtrip

        source = read_fieldtrip(source)
        if not hasattr(source, "get_positions"):
            raise ValueError("--electrodes needs a .mat file of one elec structure.")
    return read_electrodes(
        source or recording.info,
        space=args.space,
        unit=args.unit,
        subject=args.subject,
        subjects_dir=args.subjects_dir,
    )


def load_task(args: argparse.Namespace, *, transforms: bool = False) -> dict[str, Any]:
    """Return the arguments that every analysis of a task's trials begins with."""
    runs, trials = _load_runs(args.recordings, args, transforms=transforms)
    return {
        "inst": runs,
        "trials": trials,
        "reference": args.reference,
        "reference_exclude": args.reference_exclude,
        "picks": args.picks,
        "electrodes": load_electrodes(args.recordings[0], runs[0], args),
    }


def refuse_repeats(paths: Sequence[Path], what: str) -> None:
    """Refuse a file that is given twice, under any of its names."""
    if len({path.resolve() for path in paths}) < len(paths):
        raise ValueError(f"A {what} is given twice, and would count twice.")
