"""Map the contacts that respond during a naming task.

Writes naming.html (the report), naming.tsv (the table) and naming.h5 (the result).
"""

import argparse
from pathlib import Path
from typing import Any

from .._options import (
    add_anatomy_options,
    add_compute_options,
    add_output_options,
    add_recording_options,
    add_trial_options,
    load_electrodes,
    load_runs,
)
from .._outputs import check_outputs, write_outputs


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument(
        "recordings",
        nargs="+",
        type=Path,
        metavar="RECORDING",
        help="one patient's recording, or several runs of it",
    )
    add_output_options(parser)
    add_trial_options(parser)
    parser.add_argument(
        "--bands",
        nargs="+",
        metavar="BAND",
        help="high_gamma, low_gamma, beta, alpha (default: all), or NAME=LOW,HIGH in "
        "Hz",
    )
    parser.add_argument(
        "--periods",
        nargs="+",
        metavar="PERIOD",
        help="post_onset, pre_offset, post_offset, pre_response (default: all that the "
        "trials allow), or NAME=EVENT,START,STOP in seconds",
    )
    parser.add_argument(
        "--baseline",
        nargs=2,
        type=float,
        default=(-0.6, -0.2),
        metavar=("START", "STOP"),
        help="seconds from the stimulus onset (default: -0.6 -0.2)",
    )
    parser.add_argument("--task", choices=["auditory", "picture"])
    parser.add_argument(
        "--correction",
        choices=["fdr", "max"],
        default="fdr",
        help="fdr protects each contact (default), max the whole map",
    )
    add_recording_options(parser)
    add_anatomy_options(parser)
    add_compute_options(parser)


def run(args: argparse.Namespace) -> None:
    """Compute the map and write the outputs."""
    from ...naming import BANDS, PERIODS, compute_naming_map

    check_outputs(args, ["naming"])
    bands = _definitions("--bands", args.bands, BANDS)
    periods = _definitions("--periods", args.periods, PERIODS)
    runs, trials = load_runs(
        args.recordings, args, transforms=len(args.recordings) == 1
    )
    result = compute_naming_map(
        runs,
        trials,
        bands=bands,
        periods=periods,
        baseline=args.baseline,
        reference=args.reference,
        reference_exclude=args.reference_exclude,
        picks=args.picks,
        electrodes=load_electrodes(args.recordings[0], runs[0], args),
        task=args.task,
        correction=args.correction,
        rng=args.seed,
        n_jobs=args.n_jobs,
    )
    write_outputs(args, "Language mapping", {"naming": result})


def _definitions(
    option: str, words: list[str] | None, known: dict[str, Any]
) -> dict[str, Any] | None:
    from ...runtime import check_option

    definitions = {}
    for word in words or []:
        name, defined, fields = word.partition("=")
        if not defined:
            check_option(f"Without '=', each of {option}", name, known)
        definitions[name] = fields.split(",") if defined else known[name]
    return definitions or None
