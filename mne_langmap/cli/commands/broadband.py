"""Follow high gamma in time, and relate it to fMRI.

Writes broadband.html (the report), and a table (.tsv) and a result (.h5) each for
broadband (the index), power_change and, with --bold, bold_coupling.
"""

import argparse
from pathlib import Path
from typing import Any

from .._inputs import load_task
from .._options import (
    add_band_option,
    add_compute_options,
    add_mains_option,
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
    add_band_option(parser, "60 120")
    add_span_option(
        parser,
        "--baseline",
        "seconds from the stimulus (default: -0.5 0 for the index, and -0.6 -0.1 for "
        "the power change)",
    )
    add_span_option(
        parser, "--period", "seconds over which power is compared (default: 0 0.75)"
    )
    parser.add_argument(
        "--tmax", type=float, help="end of the index's signal in s (default: 1.5)"
    )
    add_mains_option(parser)
    parser.add_argument(
        "--raw-power", action="store_true", help="test power, not its logarithm"
    )
    parser.add_argument(
        "--bold", type=Path, metavar="IMAGE", help="fMRI map of percent signal change"
    )
    parser.add_argument(
        "--bold-space",
        choices=["mni152", "mni305", "electrodes"],
        help="the map's space (default: mni152 for contacts on a template)",
    )
    add_compute_options(parser)


def run(args: argparse.Namespace) -> None:
    """Compute the measures and write the outputs."""
    from ... import broadband
    from ...runtime import check_readable

    names = ["broadband", "power_change", *["bold_coupling"] * bool(args.bold)]
    check_outputs(args, names)
    if args.bold:
        check_readable(args.bold)
    elif args.bold_space:
        raise ValueError("--bold-space describes an image. Give one with --bold.")
    shared = load_task(args) | given(args, "band", "baseline", "line_freq", "n_jobs")
    shared["log_power"] = not args.raw_power
    change = broadband.compute_power_change(**shared, **given(args, "period"))
    results: list[Any] = [change]
    if args.bold:  # before the index, so that a wrong image is refused early
        results.append(
            broadband.compute_bold_coupling(change, args.bold, space=args.bold_space)
        )
    index = broadband.compute_broadband_index(
        rng=args.seed, **shared, **given(args, "tmax")
    )
    outputs = dict(zip(names, [index, *results], strict=True))
    write_outputs(args, "Broadband high gamma", outputs, optional=["bold_coupling"])
