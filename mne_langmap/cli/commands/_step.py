"""A step of ``predict``, and the arguments that several steps take."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple


class Step(NamedTuple):
    """The main output's name, and two functions. The help is ``run``'s docstring."""

    output: str
    add_options: Callable[[argparse.ArgumentParser], None]
    run: Callable[[argparse.Namespace], dict[str, Any]]


def add_model_arguments(parser: argparse.ArgumentParser, patient: str) -> None:
    """Add a trained model, and the file of the patient to apply it to."""
    parser.add_argument(
        "model", type=Path, metavar="MODEL", help="the .h5 file that training wrote"
    )
    parser.add_argument(
        "patient", type=Path, metavar=patient.upper(), help=f"the patient's {patient}"
    )


def add_stimulation_option(
    parser: argparse.ArgumentParser, *, required: bool = True
) -> None:
    """Add ``--stimulation``."""
    parser.add_argument(
        "--stimulation",
        type=Path,
        required=required,
        metavar="FILE",
        help="table of site, eloquent, and optionally patient and kind",
    )
