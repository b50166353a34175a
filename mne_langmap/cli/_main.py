"""Parse the command line, and turn a user's mistake into one line."""

import argparse
import importlib
import logging
import pkgutil
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NoReturn

import mne_langmap

from . import commands
from ._options import add_debug_option

_PROGRAM = "mne-langmap"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{_PROGRAM}: error: {message}. See '{self.prog} --help'.\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit code."""
    args = _build_parser().parse_args(argv)
    try:
        from ..runtime import collect_messages  # slow, so not before --help

        with _brief_messages() as args.warned, collect_messages() as args.messages:
            return args.run(args) or 0
    except KeyboardInterrupt:
        _say("error", "Interrupted.")
        return 130
    except (ValueError, OSError, ImportError) as error:
        if args.debug:
            raise
        _say("error", error)
        return 1


def _build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog=_PROGRAM, description=mne_langmap.__doc__)
    parser.add_argument("--version", action="version", version=mne_langmap.__version__)
    parser.set_defaults(debug=False)
    subparsers = parser.add_subparsers(metavar="COMMAND", required=True)
    for found in pkgutil.iter_modules(commands.__path__):
        if found.name.startswith("_"):
            continue
        command = importlib.import_module(f"{commands.__name__}.{found.name}")
        text = command.__doc__ or ""
        subparser = subparsers.add_parser(
            found.name, help=text.splitlines()[0], description=text
        )
        command.add_arguments(subparser)
        add_debug_option(subparser)
        subparser.set_defaults(run=command.run)
    return parser


@contextmanager
def _brief_messages() -> Iterator[set[str]]:
    """Print warnings as single lines, and yield them; keep MNE's commentary out."""
    shown: set[str] = set()

    def show(message: Warning | str, *_: Any, **__: Any) -> None:
        shown.add(str(message))
        _say("warning", message)

    def is_serious(record: logging.LogRecord) -> bool:
        return record.levelno >= logging.ERROR

    logger = logging.getLogger("mne")
    logger.addFilter(is_serious)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", RuntimeWarning)
            warnings.showwarning = show
            yield shown
    finally:
        logger.removeFilter(is_serious)


def _say(kind: str, message: object) -> None:
    print(f"{_PROGRAM}: {kind}: {' '.join(str(message).split())}", file=sys.stderr)
