"""The output folder, as a BIDS derivative dataset that one run at a time writes."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import mne_langmap

from ..runtime import atomic_path, read_json, write_json

_NAME = "mne-langmap"
# BIDS has no standard yet for these kinds of file.
_UNSTANDARDISED = "*.html\n*_report.json\n*_result.*\ngroup/\n"


def default_output(root: Path) -> Path:
    """Return the folder in which BIDS expects a dataset's derivatives."""
    return root / "derivatives" / _NAME


@contextmanager
def open_derivatives(out: Path, root: Path) -> Iterator[None]:
    """Claim the folder, describe it, and clear away what a killed run left."""
    source = Path(os.path.relpath(root.resolve(), out.resolve())).as_posix()
    _check_ours(out, root)
    out.mkdir(parents=True, exist_ok=True)
    with _lock(out):
        _remove_scratch(out)
        description = {
            "Name": "Language mapping by mne-langmap",
            "BIDSVersion": "1.9.0",
            "DatasetType": "derivative",
            "GeneratedBy": [{"Name": _NAME, "Version": mne_langmap.__version__}],
            "DatasetLinks": {"raw": source},
        }
        write_json(out / "dataset_description.json", description)
        with atomic_path(out / ".bidsignore", overwrite=True) as scratch:
            scratch.write_text(_UNSTANDARDISED, "utf-8")
        yield
        _remove_scratch(out)  # of workers that died during this run


def _check_ours(out: Path, root: Path) -> None:
    """Refuse a folder in which files of someone else's could be replaced."""
    if out.exists() and not out.is_dir():
        raise NotADirectoryError(f"out must be a folder, and {out} is a file.")
    if not any(out.glob("[!.]*")):
        return
    path = out / "dataset_description.json"
    if _NAME not in str(read_json(path).get("GeneratedBy") if path.is_file() else ""):
        raise FileExistsError(
            f"{out} holds files that no cohort run made. Choose a new or empty folder."
        )
    if out.samefile(root):
        raise ValueError(f"out must not be the dataset itself, {root}.")


@contextmanager
def _lock(out: Path) -> Iterator[None]:
    # SQLite's lock works on every system, and ends with its process however that dies.
    try:
        connection = sqlite3.connect(out / ".lock", timeout=0)
    except sqlite3.OperationalError:
        raise PermissionError(
            f"Cannot write in {out}. Choose another folder."
        ) from None
    with closing(connection):
        try:
            connection.execute("PRAGMA journal_mode = OFF")
            connection.execute("BEGIN EXCLUSIVE")
        except sqlite3.DatabaseError as error:
            raise OSError(
                f"Cannot claim {out} ({error}). If another run is writing there, wait "
                "for it; otherwise choose another folder."
            ) from None
        yield


def _remove_scratch(out: Path) -> None:
    for path in out.rglob(".partial-*"):
        path.unlink(missing_ok=True)
