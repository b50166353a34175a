"""Train, validate and apply models of eloquent contacts and of language outcome.

No trained model is shipped: train on your own centre's patients first. Where a step
takes several patients, give each as PATIENT=FILE, or give one table with a patient
column.
"""

import argparse

from .._options import add_debug_option, add_output_options
from .._outputs import check_outputs, write_outputs
from . import _eloquence_steps, _outcome_steps


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add a subcommand for each step."""
    steps = parser.add_subparsers(metavar="STEP", required=True)
    for name, step in (_eloquence_steps.STEPS | _outcome_steps.STEPS).items():
        text = step.run.__doc__
        own = steps.add_parser(name, help=text, description=text)
        own.set_defaults(step=step.run, output=step.output)
        add_output_options(own)
        step.add_options(own)
        add_debug_option(own)


def run(args: argparse.Namespace) -> None:
    """Run one step, and write its report, table and result."""
    check_outputs(args, [args.output])
    results = args.step(args)
    write_outputs(args, results[args.output].title, results)
