"""Options that several commands share."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import mne

    from ..contacts import Electrodes


def add_output_options(
    parser: argparse.ArgumentParser, default: str | None = None
) -> None:
    """Add ``--out`` and ``--overwrite``."""
    parser.add_argument(
        "--out",
        type=Path,
        required=default is None,
        default=default,
        metavar="DIR",
        help="folder for the outputs" + f" (default: {default})" * bool(default),
    )
    parser.add_argument(
        "--overwrite", action="store_true", help="replace existing outputs"
    )


def add_compute_options(parser: argparse.ArgumentParser) -> None:
    """Add ``--seed`` and ``--n-jobs``."""
    add_seed_option(parser)
    add_jobs_option(parser)


def add_seed_option(parser: argparse.ArgumentParser) -> None:
    """Add ``--seed``."""
    parser.add_argument(
        "--seed", type=int, default=0, help="seed of the resampling (default: 0)"
    )


def add_jobs_option(parser: argparse.ArgumentParser) -> None:
    """Add ``--n-jobs``."""
    parser.add_argument(
        "--n-jobs", type=int, metavar="N", help="parallel jobs; -1 uses every core"
    )


def add_recording_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that ``load_recording`` reads."""
    parser.add_argument(
        "--bad", nargs="+", default=[], metavar="CHANNEL", help="channels to leave out"
    )
    parser.add_argument(
        "--variable", help="the structure to read from a FieldTrip .mat file"
    )
    parser.add_argument(
        "--signal-unit",
        metavar="UNIT",
        help="unit of a FieldTrip file's signals, such as uV",
    )


def add_trial_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that ``load_runs`` reads, and the choice of contacts."""
    parser.add_argument(
        "--trials",
        type=Path,
        action="extend",
        nargs="+",
        metavar="FILE",
        help="table of trials, one per recording (default: the recording's events)",
    )
    parser.add_argument(
        "--event",
        action="append",
        metavar="[COLUMN=]LABEL",
        help="an event that marks stimulus_onset, or another column; may be repeated",
    )
    parser.add_argument(
        "--reference",
        type=lambda word: None if word.lower() == "none" else word,
        default="average",
        help="average (default), bipolar, laplacian or none",
    )
    parser.add_argument(
        "--reference-exclude",
        nargs="+",
        default=[],
        metavar="CHANNEL",
        help="contacts to map, but to keep out of the average",
    )
    parser.add_argument(
        "--picks",
        nargs="+",
        metavar="CHANNEL",
        help="the contacts, by name or type (default: those recognised)",
    )


def add_anatomy_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that ``load_electrodes`` reads."""
    parser.add_argument(
        "--electrodes",
        type=Path,
        metavar="FILE",
        help="table of name, x, y and z, or a FieldTrip elec file",
    )
    parser.add_argument(
        "--space", help="space of the positions: mni152, mni305, freesurfer or scanner"
    )
    parser.add_argument(
        "--unit", choices=["m", "cm", "mm"], help="unit of the positions"
    )
    parser.add_argument("--subject", help="FreeSurfer subject, for that space")
    parser.add_argument(
        "--subjects-dir", type=Path, metavar="DIR", help="FreeSurfer's subjects folder"
    )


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


def load_runs(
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
    if len({path.resolve() for path in paths}) < len(paths):
        raise ValueError("A recording is given twice, and would count twice.")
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
