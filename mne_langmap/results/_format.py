"""The HDF5 layout of a saved result, as described in docs/results.md.

The file holds a JSON tree and the numeric arrays that it points to. h5io is not used
because it needs PyTables for a DataFrame.
"""

import json
from collections.abc import Callable
from typing import Any

import h5py
import numpy as np

from ..runtime import PathLike, atomic_path, check_readable
from ._codec import Record, decode, encode

FORMAT_NAME = "mne-langmap result"
FORMAT_VERSION = 1

# From this layout on, HDF5 keeps checksums of its own structures too.
_HDF5_LAYOUT = ("v110", "v110")
_SIGNS_OF_DAMAGE = (OSError, KeyError, TypeError, RuntimeError, json.JSONDecodeError)


def write_record(fname: PathLike, record: Record, *, overwrite: bool) -> None:
    """Write a record, whole or not at all."""
    with (
        atomic_path(fname, overwrite=overwrite) as path,
        h5py.File(path, "w", libver=_HDF5_LAYOUT) as file,
    ):
        file.attrs["format"] = np.bytes_(FORMAT_NAME)
        file.attrs["format_version"] = FORMAT_VERSION
        arrays = file.create_group("arrays")
        tree = encode(record, lambda array: _store(arrays, str(len(arrays)), array))
        _store(file, "tree", np.frombuffer(json.dumps(tree).encode(), np.uint8))


def read_record(fname: PathLike, build: Callable[[Record], Any]) -> Any:
    """Read a file, passing each record in it through ``build``."""
    path = check_readable(fname)
    try:
        with h5py.File(path, "r") as file:
            if not np.array_equal(file.attrs.get("format"), np.bytes_(FORMAT_NAME)):
                raise ValueError(f"{path} is HDF5, but not a result of mne-langmap.")
            if (version := file.attrs["format_version"]) > FORMAT_VERSION:
                raise ValueError(
                    f"{path} has format version {version}, and this release reads up "
                    f"to {FORMAT_VERSION}. Upgrade mne-langmap."
                )
            tree = json.loads(file["tree"][()].tobytes())
            return decode(
                tree, lambda name: np.asarray(file["arrays"][name][()]), build
            )
    except PermissionError:
        raise
    except _SIGNS_OF_DAMAGE as error:
        raise ValueError(
            f"{path} is not a result of mne-langmap, or it is damaged ({error})."
        ) from error


def _store(group: h5py.Group, name: str, array: np.ndarray) -> str:
    # The checksum turns silent damage into an error.
    group.create_dataset(name, data=array, fletcher32=array.ndim > 0 and array.size > 0)
    return name
