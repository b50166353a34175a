"""Follow high gamma in time, and relate it to fMRI.

Writes broadband.html (the report), and a table (.tsv) and a result (.h5) each for
broadband (the index), power_change and, with --bold, bold_coupling.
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
        "recordings", nargs="+", type=Path, metavar="RECORDING", help="a patient's runs"
    )
    add_output_options(parser)
    add_trial_options(parser)
    parser.add_argument(
        "--band",
        nargs=2,
        type=float,
        metavar=("LOW", "HIGH"),
        help="in Hz (default: 60 120)",
    )
    for option, text in {
        "--baseline": "seconds from the stimulus (default: -0.5 0 for the index, and "
        "-0.6 -0.1 for the power change)",
        "--period": "seconds over which power is compared with it (default: 0 0.75)",
    }.items():
        parser.add_argument(
            option, nargs=2, type=float, metavar=("START", "STOP"), help=text
        )
    parser.add_argument(
        "--tmax", type=float, help="end of the index's signal in s (default: 1.5)"
    )
    parser.add_argument(
        "--line-freq",
        type=float,
        metavar="HZ",
        help="mains frequency (default: the recording's, or both 50 and 60)",
    )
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
    add_recording_options(parser)
    add_anatomy_options(parser)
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
    runs, trials = load_runs(args.recordings, args)
    shared: dict[str, Any] = {
        **_given(args, "band", "baseline", "line_freq", "picks", "n_jobs"),
        "reference": args.reference,
        "reference_exclude": args.reference_exclude,
        "electrodes": load_electrodes(args.recordings[0], runs[0], args),
        "log_power": not args.raw_power,
    }
    change = broadband.compute_power_change(
        runs, trials, **shared, **_given(args, "period")
    )
    results: list[Any] = [change]
    if args.bold:  # before the index, so that a wrong image is refused early
        results.append(
            broadband.compute_bold_coupling(change, args.bold, space=args.bold_space)
        )
    index = broadband.compute_broadband_index(
        runs, trials, rng=args.seed, **shared, **_given(args, "tmax")
    )
    outputs = dict(zip(names, [index, *results], strict=True))
    write_outputs(args, "Broadband high gamma", outputs)


def _given(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Return the options that the user set, so that the rest keep their defaults."""
    return {name: vars(args)[name] for name in names if vars(args)[name] is not None}
