"""Show the FieldTrip structures in a .mat file.

With --variable or --report, one structure is also read, so that any fault in it shows.
"""

import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument("file", type=Path, metavar="FILE", help="a MATLAB .mat file")
    parser.add_argument(
        "--variable", help="the structure to read, such as stats.beta or 'runs{2}'"
    )
    parser.add_argument(
        "--signal-unit", metavar="UNIT", help="unit of its signals, such as uV"
    )
    parser.add_argument(
        "--report", type=Path, metavar="FILE.html", help="write a report of it"
    )
    parser.add_argument(
        "--overwrite", action="store_true", help="replace an existing report"
    )


def run(args: argparse.Namespace) -> None:
    """Print the file's contents, or read one structure."""
    if args.variable is None and args.report is None:
        _print_structures(args.file)
    else:
        _read_structure(args)


def _print_structures(path: Path) -> None:
    from ...io.fieldtrip import list_fieldtrip

    table = list_fieldtrip(path)
    if table.empty:
        print(f"{path.name} holds no FieldTrip structure.")
        return
    rows = [tuple(table.columns), *table.itertuples(index=False)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


def _read_structure(args: argparse.Namespace) -> None:
    from ...io.fieldtrip import read_fieldtrip
    from ...report import add_to_report, new_report, save_report
    from ...runtime import check_writable

    if args.report is not None:
        if args.report.suffix != ".html":
            raise ValueError(f"--report must end in .html; got {args.report}.")
        check_writable(args.report, overwrite=args.overwrite)
    imported = read_fieldtrip(args.file, args.variable, unit=args.signal_unit)
    print(imported)
    if args.report is not None:
        report = add_to_report(new_report("FieldTrip import"), imported)
        save_report(report, args.report, overwrite=args.overwrite)
        print(f"Report: {args.report}")
