"""Download sample data, or list what there is."""

import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help="sets to get; without any, list them"
    )
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="folder in which to keep the sets (default: the user's cache)",
    )


def run(args: argparse.Namespace) -> None:
    """Print each set's folder once it is whole."""
    from ...datasets import fetch, list_datasets
    from ...runtime import check_option

    sets = list_datasets()
    if not args.names:
        for name, content, licence, size in sets.itertuples(index=False):
            print(f"{name:16} {size / 1e6:5.1f} MB  {content} ({licence})")
    for name in args.names:
        check_option("NAME", name, sets["name"])
    for name in args.names:
        print(fetch(name, path=args.out))
