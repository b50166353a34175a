"""Write a command's report, tables and saved results, all or none."""

import argparse
from collections.abc import Container, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import mne

    from ..results import Result


def check_outputs(
    args: argparse.Namespace, names: Sequence[str], report: str | None = None
) -> None:
    """Refuse now, not after the long work, if ``write_outputs`` would have to."""
    from ..runtime import check_writable

    if args.out.is_dir():
        for path in _paths(args.out, report or names[0], names):
            check_writable(path, overwrite=args.overwrite)
    elif args.out.exists():
        raise NotADirectoryError(f"--out must be a folder, and {args.out} is a file.")


def write_outputs(
    args: argparse.Namespace,
    title: str,
    results: Mapping[str, "Result"],
    *,
    optional: Sequence[str] = (),
) -> None:
    """Write ``NAME.tsv`` and ``NAME.h5`` per result, and ``FIRST_NAME.html``.

    ``optional`` has the names, as glob patterns, that only some runs write.
    """
    from ..report import add_to_report, new_report
    from ..runtime import progress

    _keep_messages(args.messages, list(results.values()))
    report = new_report(title)
    for result in progress(results.values(), "Report"):
        add_to_report(report, result)
    write_report(args, next(iter(results)), report, results)
    _warn_of_leftovers(args.out, optional, results)


def _keep_messages(messages: list[str], results: list["Result"]) -> None:
    """Give the main result what was said outside any analysis, as by the readers."""
    kept = [text for result in results for text in result.warnings]
    others = [message for message in messages if message not in kept]
    results[0].warnings = [*others, *results[0].warnings]


def _warn_of_leftovers(
    folder: Path, patterns: Sequence[str], written: Container[str]
) -> None:
    from ..runtime import join_names, warn

    found = {path.stem for name in patterns for path in folder.glob(f"{name}.h5")}
    if left := sorted(name for name in found if name not in written):
        warn(
            f"The folder still holds {join_names(left)} from an earlier run, perhaps "
            "of another patient. They are not in this report; do not mix them with it."
        )


def write_report(
    args: argparse.Namespace,
    stem: str,
    report: "mne.Report",
    results: Mapping[str, "Result"],
) -> None:
    """Write a finished report as ``STEM.html``, with its results beside it."""
    from ..report import save_report
    from ..runtime import atomic_path
    from ..tables import write_table

    args.out.mkdir(parents=True, exist_ok=True)
    paths = _paths(args.out, stem, list(results))
    with ExitStack() as stack:
        scratch = {
            path.name: stack.enter_context(atomic_path(path, overwrite=args.overwrite))
            for path in paths
        }
        save_report(report, scratch[paths[0].name], overwrite=False)
        for name, result in results.items():
            write_table(result.to_data_frame(), scratch[f"{name}.tsv"], overwrite=False)
            result.save(scratch[f"{name}.h5"])
    for result in results.values():
        print(f"{result.title}: " * (len(results) > 1) + result.summary())
    for message in args.messages:
        if not any(shown.startswith(message) for shown in args.warned):
            print(f"Note: {message}")
    print(f"Report: {paths[0]}")


def _paths(folder: Path, report: str, names: Sequence[str]) -> list[Path]:
    data = [folder / f"{name}{ending}" for name in names for ending in (".tsv", ".h5")]
    return [folder / f"{report}.html", *data]
