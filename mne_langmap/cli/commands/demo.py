"""Write the report of a simulated patient, with no download.

It has naming, stimulation, laterality and the vagus nerve. Writes report.html, and a
table and a saved file for each result.
"""

import argparse

from .._options import add_output_options
from .._outputs import check_outputs, write_report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    add_output_options(parser, default="demo")


def run(args: argparse.Namespace) -> None:
    """Simulate, analyse and report."""
    from ...patient import make_patient_report
    from ...runtime import progress
    from .._demo import STEPS

    check_outputs(args, list(STEPS), report="report")
    results = {name: step() for name, (_, step) in progress(STEPS.items(), "Analyses")}
    report = make_patient_report(
        {STEPS[name][0]: result for name, result in results.items()},
        title="Language mapping: a simulated patient",
        wada="left",
    )
    write_report(args, "report", report, results)
