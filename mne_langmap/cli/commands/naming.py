"""Map the contacts that respond during a naming task.

Writes naming.html (the report), naming.tsv (the table) and naming.h5 (the result).
"""

import argparse
from typing import Any

from .._inputs import load_task
from .._options import (
    add_compute_options,
    add_output_options,
    add_span_option,
    add_task_options,
    given,
)
from .._outputs import check_outputs, write_outputs


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    add_output_options(parser)
    add_task_options(parser)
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
    add_span_option(
        parser, "--baseline", "seconds from the stimulus (default: -0.6 -0.2)"
    )
    parser.add_argument(
        "--task",
        choices=["auditory", "picture"],
        help="default: auditory if the end of the stimulus is marked",
    )
    parser.add_argument(
        "--correction",
        choices=["fdr", "max"],
        default="fdr",
        help="fdr protects each contact (default), max the whole map",
    )
    add_compute_options(parser)


def run(args: argparse.Namespace) -> None:
    """Compute the map and write the outputs."""
    from ...naming import BANDS, PERIODS, compute_naming_map

    check_outputs(args, ["naming"])
    bands = _definitions("--bands", args.bands, BANDS)
    periods = _definitions("--periods", args.periods, PERIODS)
    result = compute_naming_map(
        **load_task(args, transforms=len(args.recordings) == 1),
        **given(args, "baseline", "task", "correction", "n_jobs"),
        bands=bands,
        periods=periods,
        rng=args.seed,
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
