"""Open a MAT file of any version, and find a value in it by MATLAB's path syntax."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ...runtime import PathLike, check_readable, join_names
from ._mat5 import HEADER_BYTES, open_mat5
from ._mat73 import open_mat73
from ._tree import HISTORY, Items, Struct, damaged, format_shape

_V5_MARKS = (b"\x00\x01IM", b"\x01\x00MI")
_V73_MARKS = (b"\x00\x02IM", b"\x02\x00MI")
_INDEX = r"\d+(?:,\d+)*"
_STEP = re.compile(rf"\.(\w+)|\{{({_INDEX})\}}|\(({_INDEX})\)")


@contextmanager
def open_mat(fname: PathLike) -> Iterator[Struct]:
    """Yield a file's variables. An error in the block gets the file's name."""
    path = check_readable(fname)
    if path.is_dir():
        raise IsADirectoryError(f"{path} is a folder. Give a .mat file.")
    try:
        with path.open("rb") as file:
            header = file.read(HEADER_BYTES)
            file.seek(0)
            if header[124:] in _V5_MARKS:
                yield open_mat5(file)
            elif header[124:] in _V73_MARKS or header.startswith(b"MATLAB 7.3"):
                with _open_hdf5(path) as hdf5:
                    yield open_mat73(hdf5)
            else:
                raise _not_matlab(header)
    except ValueError as error:
        raise ValueError(f"{path.name}: {error}") from error


@contextmanager
def _open_hdf5(path: Path) -> Iterator[h5py.File]:
    try:
        # Network drives often cannot lock, and reading needs no lock.
        with h5py.File(path, "r", locking="best-effort") as file:
            yield file
    except (OSError, KeyError, RuntimeError) as error:
        # HDF5 reports damage under all of these types, and only when it gets there.
        trace = error.__traceback__
        while trace and trace.tb_next:
            trace = trace.tb_next
        if trace and "h5py" in trace.tb_frame.f_code.co_filename:
            raise damaged(error) from error
        raise


def _not_matlab(header: bytes) -> ValueError:
    if header.startswith(b"MATLAB") and len(header) < HEADER_BYTES:
        return damaged("it ends within its header")
    known = {
        b"\x89HDF": "it is plain HDF5",
        b"# Created by Octave": "it is in Octave's text format",
        b"version https://git-lfs": "it is a Git LFS pointer to one",
    }
    causes = (cause for start, cause in known.items() if header.startswith(start))
    cause = next(causes, "it lacks the header" if header else "it is empty")
    return ValueError(
        f"This is not a MATLAB file of v5 to v7.3: {cause}. In MATLAB or Octave, "
        "write one with save(filename, '-v7')."
    )


def find_value(variables: Struct, variable: str) -> Any:
    """Follow a path such as ``stats.beta``, ``runs{2}`` or ``subject(3).data``."""
    path = "." + "".join(str(variable).split())
    if _STEP.sub("", path):
        raise ValueError(
            "variable must be a MATLAB path such as 'data', 'stats.beta' or "
            f"'runs{{2}}'; got {variable!r}."
        )
    value: Any = variables
    for step in _STEP.finditer(path):
        where = path[1 : step.start()] or "the file"
        if step[1]:
            value = _field(value, step[1], where)
        else:
            value = _item(value, step[2] or step[3], where)
    return value


def _field(value: Any, name: str, where: str) -> Any:
    if name == HISTORY:
        raise ValueError("A cfg is never read. Name a data structure instead.")
    if isinstance(value, Struct) and name in value:
        return value.get(name)
    held = join_names(value.names, 20) if isinstance(value, Struct) else ""
    raise ValueError(
        f"There is no {name!r} in {where}, which holds {held or 'no fields'}. "
        "list_fieldtrip shows the paths that can be read."
    )


def _item(value: Any, subscripts: str, where: str) -> Any:
    index = tuple(int(number) - 1 for number in subscripts.split(","))
    items = value if isinstance(value, Items) else Items((1, 1), lambda _: value)
    shape = items.shape if len(index) > 1 else (len(items),)
    try:
        position = int(np.ravel_multi_index(index, shape, order="F"))
    except (ValueError, TypeError):
        raise ValueError(
            f"There is no entry {subscripts} in {where}, which is "
            f"{format_shape(items.shape)}. As in MATLAB, count from 1."
        ) from None
    return items.fetch(position)
