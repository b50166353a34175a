"""Pool patients' naming maps or broadband indices on the template brain.

Writes atlas.html (the report), atlas.tsv (the volumes of interest) and atlas.h5 (the
result); with --compare also second_atlas and comparison. Files whose paths hold the
same sub-LABEL are one patient's. Without such labels, each file is a patient.
"""

import argparse
import re
from pathlib import Path
from typing import Any

from .._inputs import refuse_repeats
from .._options import add_output_options, add_seed_option, given
from .._outputs import check_outputs, write_outputs

_COMPARED = ("second_atlas", "comparison")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument(
        "results",
        nargs="+",
        type=Path,
        metavar="RESULT",
        help="naming.h5 or broadband.h5 files",
    )
    add_output_options(parser)
    parser.add_argument("--band", help="the naming maps' band (default: high_gamma)")
    parser.add_argument(
        "--event",
        choices=["stimulus_onset", "stimulus_offset", "response_onset"],
        default="stimulus_onset",
        help="the naming maps' time zero (default: stimulus_onset)",
    )
    parser.add_argument(
        "--volumes",
        type=Path,
        metavar="FILE",
        help="table of name, x, y and z in MNI152 (default: six language sites a side)",
    )
    for option, default, text in [
        ("--radius", 0.015, "of the volumes of interest"),
        ("--sigma", 0.010, "of the Gaussian that spreads a contact"),
    ]:
        parser.add_argument(
            option,
            type=float,
            default=default,
            metavar="METRES",
            help=f"{text} (default: {default})",
        )
    parser.add_argument(
        "--method",
        choices=["mean", "published"],
        default="mean",
        help="the mean of nearby contacts (default), or their sum as published",
    )
    parser.add_argument(
        "--min-patients",
        type=int,
        default=1,
        metavar="N",
        help="leave bare the cortex that fewer patients sample (default: 1)",
    )
    parser.add_argument(
        "--compare",
        nargs="+",
        type=Path,
        metavar="RESULT",
        help="the same patients' results in a second task, matched by sub-LABEL or "
        "else by order",
    )
    parser.add_argument(
        "--names",
        nargs=2,
        default=("A", "B"),
        metavar=("FIRST", "SECOND"),
        help="what to call the two tasks",
    )
    add_seed_option(parser)


def run(args: argparse.Namespace) -> None:
    """Build the atlas, or two and their comparison, and write the outputs."""
    from ...group import compare_atlases, compute_group_atlas

    names = ["atlas", *_COMPARED] if args.compare else ["atlas"]
    check_outputs(args, names)
    settings = ("band", "event", "volumes", "radius", "sigma", "method", "min_patients")
    results: list[Any] = [
        compute_group_atlas(_by_patient(paths), **given(args, *settings))
        for paths in filter(None, [args.results, args.compare])
    ]
    if args.compare:
        first, second = results
        results.append(compare_atlases(first, second, names=args.names, rng=args.seed))
    outputs = dict(zip(names, results, strict=True))
    write_outputs(args, "Group atlas", outputs, optional=_COMPARED)


def _by_patient(paths: list[Path]) -> dict[str, list[Any]]:
    refuse_repeats(paths, "result")
    labels = [re.findall(r"\bsub-[A-Za-z0-9]+", str(path)) for path in paths]
    if any(labels) and not all(labels):
        raise ValueError(
            f"{paths[labels.index([])]} has no sub-LABEL in its path, but others "
            "have one. Label all or none, so that it is clear whose each is."
        )
    patients: dict[str, list[Any]] = {}
    for number, (path, found) in enumerate(zip(paths, labels, strict=True), 1):
        patients.setdefault(found[-1] if found else str(number), []).append(path)
    return patients
