"""Options that several commands share."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import mne

    from ..contacts import Electrodes


def add_output_options(parser: argparse.ArgumentParser) -> None:
    """Add ``--out`` and ``--overwrite``."""
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="folder for the outputs"
    )
    parser.add_argument(
        "--overwrite", action="store_true", help="replace existing outputs"
    )


def add_compute_options(parser: argparse.ArgumentParser) -> None:
    """Add ``--seed`` and ``--n-jobs``."""
    parser.add_argument(
        "--seed", type=int, default=0, help="seed of the resampling (default: 0)"
    )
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


def add_anatomy_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that ``load_electrodes`` reads."""
    parser.add_argument(
        "--electrodes", type=Path, metavar="FILE", help="table of name, x, y and z"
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


def load_recording(path: Path, args: argparse.Namespace) -> "mne.io.BaseRaw":
    """Open a recording, and mark the channels that the user called bad."""
    from ..contacts import match_names
    from ..io import read_recording

    recording = read_recording(path, variable=args.variable, unit=args.signal_unit)
    named = match_names(args.bad, recording.ch_names, what="--bad")
    recording.info["bads"] = list(dict.fromkeys([*recording.info["bads"], *named]))
    return recording


def load_electrodes(
    path: Path, recording: "mne.io.BaseRaw", args: argparse.Namespace
) -> "Electrodes":
    """Take positions from ``--electrodes``, the BIDS sidecar, or the recording."""
    from ..contacts import read_electrodes
    from ..io import find_sidecar

    return read_electrodes(
        args.electrodes or find_sidecar(path, "electrodes", ".tsv") or recording.info,
        space=args.space,
        unit=args.unit,
        subject=args.subject,
        subjects_dir=args.subjects_dir,
    )
