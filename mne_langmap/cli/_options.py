"""Options that several commands share."""

import argparse
from pathlib import Path
from typing import Any, TypeAlias

#: A parser, or a group of its options.
Options: TypeAlias = argparse._ActionsContainer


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


def add_task_options(parser: argparse.ArgumentParser) -> None:
    """Add the recordings, and all the options that ``load_task`` reads."""
    parser.add_argument(
        "recordings",
        nargs="+",
        type=Path,
        metavar="RECORDING",
        help="one patient's recording, or several runs of it",
    )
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
    add_contact_options(parser, reference="average")
    parser.add_argument(
        "--reference-exclude",
        nargs="+",
        default=[],
        metavar="CHANNEL",
        help="contacts to map, but to keep out of the average",
    )
    add_recording_options(parser)
    add_anatomy_options(parser)


def add_contact_options(parser: argparse.ArgumentParser, *, reference: str) -> None:
    """Add ``--reference``, with its default, and ``--picks``."""
    parser.add_argument(
        "--reference",
        type=lambda word: None if word.lower() == "none" else word,
        default=reference,
        help=f"average, bipolar, laplacian or none (default: {reference})",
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
    add_subject_options(parser, "FreeSurfer subject, for that space")


def add_subject_options(parser: Options, text: str) -> None:
    """Add ``--subject`` and ``--subjects-dir``."""
    parser.add_argument("--subject", help=text)
    parser.add_argument(
        "--subjects-dir", type=Path, metavar="DIR", help="FreeSurfer's subjects folder"
    )


def add_band_option(parser: Options, default: str, flag: str = "--band") -> None:
    """Add an option that takes a band of frequencies."""
    parser.add_argument(
        flag,
        nargs=2,
        type=float,
        metavar=("LOW", "HIGH"),
        help=f"in Hz (default: {default})",
    )


def add_span_option(parser: Options, flag: str, text: str) -> None:
    """Add an option that takes a stretch of time."""
    parser.add_argument(flag, nargs=2, type=float, metavar=("START", "STOP"), help=text)


def add_mains_option(parser: argparse.ArgumentParser) -> None:
    """Add ``--line-freq``."""
    parser.add_argument(
        "--line-freq",
        type=float,
        metavar="HZ",
        help="mains frequency (default: the recording's, or both 50 and 60)",
    )


def add_wada_option(parser: argparse.ArgumentParser) -> None:
    """Add ``--wada``."""
    parser.add_argument(
        "--wada",
        metavar="VERDICT",
        help="of a Wada test: left, right, bilateral or inconclusive",
    )


def add_debug_option(parser: argparse.ArgumentParser) -> None:
    """Add ``--debug``. It has no default, which would overrule a parent command's."""
    parser.add_argument(
        "--debug",
        action="store_true",
        default=argparse.SUPPRESS,
        help="show the traceback of an error",
    )


def given(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Return the options that were typed; the others keep the functions' defaults."""
    return {name: value for name in names if (value := getattr(args, name)) is not None}
