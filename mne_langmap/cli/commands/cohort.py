"""Analyse every patient of a BIDS dataset, and end with a group report.

A second run redoes only what changed. The exit code is 1 if any analysis failed.
"""

import argparse
import sys
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    parser.add_argument(
        "bids_root", type=Path, metavar="BIDS_ROOT", help="top folder of the dataset"
    )
    parser.add_argument(
        "--settings", type=Path, metavar="FILE", help="TOML file of tasks and options"
    )
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="folder for the outputs (default: BIDS_ROOT/derivatives/mne-langmap)",
    )
    parser.add_argument(
        "--patients", nargs="+", metavar="LABEL", help="analyse only these patients"
    )
    parser.add_argument(
        "--no-reports",
        action="store_true",
        help="write results and tables, but no HTML",
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--n-jobs", type=int, metavar="N", help="patients at a time; -1 uses every core"
    )
    where.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on the Dask cluster at this address"
    )


def run(args: argparse.Namespace) -> int:
    """Run the cohort, and list its failures."""
    from ...cohort import default_output, run_cohort

    out = args.out or default_output(args.bids_root)
    cohort = run_cohort(
        args.bids_root,
        args.settings,
        out=out,
        patients=args.patients,
        reports=not args.no_reports,
        n_jobs=args.n_jobs,
        scheduler=args.scheduler,
    )
    for row in cohort.failures.itertuples():
        print(
            f"{row.patient} {row.recording} {row.analysis}: {row.message}",
            file=sys.stderr,
        )
    print(cohort.summary())
    print(f"Outputs: {out}" if args.no_reports else f"Report: {out / 'group.html'}")
    return int(len(cohort.failures) > 0)
