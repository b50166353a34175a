"""Join one patient's saved results into one report.

Writes report.html.
"""

import argparse
from pathlib import Path

from .._options import add_output_options, add_wada_option
from .._outputs import check_outputs, write_report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument(
        "results", nargs="+", type=Path, metavar="RESULT", help="a saved .h5 result"
    )
    parser.add_argument("--title", help="the report's title")
    add_wada_option(parser)
    add_output_options(parser)


def run(args: argparse.Namespace) -> None:
    """Read the results and write the report."""
    from ...patient import make_patient_report
    from ...results import read_result

    check_outputs(args, [], report="report")
    results = [read_result(path) for path in args.results]
    report = make_patient_report(results, title=args.title, wada=args.wada)
    write_report(args, "report", report, {})
