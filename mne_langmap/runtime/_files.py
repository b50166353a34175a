"""Files that are written whole or not at all."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

PathLike: TypeAlias = str | os.PathLike[str]

# Few enough that a scratch name is legal wherever the final name is.
_KEPT_CHARACTERS = 50


def check_readable(fname: PathLike) -> Path:
    """Return the path of a file or folder that exists."""
    path = Path(fname).expanduser()
    if not path.exists():
        raise FileNotFoundError(f"{path} does not exist. Check the path.")
    return path


def check_writable(fname: PathLike, *, overwrite: bool) -> Path:
    """Return a path that may be written, so that callers can fail before long work."""
    path = Path(fname).expanduser()
    if path.is_dir():
        raise IsADirectoryError(f"{path} is a folder. Give a file name.")
    if path.exists() and not overwrite:
        raise FileExistsError(
            f"{path} already exists. Choose another name, or pass overwrite=True "
            "(--overwrite on the command line)."
        )
    if not path.parent.is_dir():
        raise FileNotFoundError(f"The folder {path.parent} does not exist. Create it.")
    if not os.access(path.parent, os.W_OK):
        raise PermissionError(
            f"The folder {path.parent} is not writable. Choose another."
        )
    return path


@contextmanager
def atomic_path(fname: PathLike, *, overwrite: bool) -> Iterator[Path]:
    """Yield a scratch path that replaces ``fname`` only if the block succeeds."""
    path = check_writable(fname, overwrite=overwrite)
    # The name keeps its ending, from which many writers take the format.
    ending = path.name[-_KEPT_CHARACTERS:]
    scratch = path.with_name(f".partial-{uuid.uuid4().hex[:8]}-{ending}")
    try:
        yield scratch
        # Another run may have written the file in the meantime.
        scratch.replace(check_writable(path, overwrite=overwrite))
    finally:
        scratch.unlink(missing_ok=True)
