"""The HDF5 layout of a saved result, as described in docs/results.md.

The file holds a JSON tree and the numeric arrays that it points to. h5io is not used
because it needs PyTables for a DataFrame.
"""

import json
from collections.abc import Callable
from typing import Any, NamedTuple

import h5py
import numpy as np
import pandas as pd

from ..runtime import PathLike, atomic_path, check_readable

FORMAT_NAME = "mne-langmap result"
FORMAT_VERSION = 1


class Record(NamedTuple):
    """A result as plain data: its class's name and its fields."""

    kind: str
    values: dict[str, Any]


def write_record(fname: PathLike, record: Record, *, overwrite: bool) -> None:
    """Write a record, whole or not at all."""
    with atomic_path(fname, overwrite=overwrite) as path, h5py.File(path, "w") as file:
        file.attrs["format"] = FORMAT_NAME
        file.attrs["format_version"] = FORMAT_VERSION
        tree = json.dumps(_encode(record, file.create_group("arrays")))
        _store(file, "tree", np.frombuffer(tree.encode(), np.uint8))


def read_record(fname: PathLike, build: Callable[[Record], Any]) -> Any:
    """Read a file, passing each record in it through ``build``."""
    path = check_readable(fname)
    try:
        with h5py.File(path, "r") as file:
            if str(file.attrs.get("format")) != FORMAT_NAME:
                raise ValueError(f"{path} is HDF5, but not a result of mne-langmap.")
            if (version := file.attrs["format_version"]) > FORMAT_VERSION:
                raise ValueError(
                    f"{path} has format version {version}, and this release reads up "
                    f"to {FORMAT_VERSION}. Upgrade mne-langmap."
                )
            tree = json.loads(file["tree"][()].tobytes())
            return _decode(tree, file["arrays"], build)
    except (OSError, KeyError, TypeError, json.JSONDecodeError) as error:
        raise ValueError(
            f"{path} is not a result of mne-langmap, or it is damaged ({error})."
        ) from error


def _store(group: h5py.Group, name: str, array: np.ndarray) -> None:
    # The checksum turns silent damage into an error.
    group.create_dataset(name, data=array, fletcher32=array.ndim > 0 and array.size > 0)


def _encode(value: Any, arrays: h5py.Group) -> Any:
    def encode_all(values: Any) -> list[Any]:
        return [_encode(item, arrays) for item in values]

    if hasattr(value, "_to_record"):
        value = value._to_record()
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or value is pd.NA:
        return None
    if isinstance(value, str | bool | int | float):
        return value
    if isinstance(value, Record):
        return {"result": [value.kind, _encode(value.values, arrays)]}
    if isinstance(value, list):
        return encode_all(value)
    if isinstance(value, tuple):
        return {"tuple": encode_all(value)}
    if isinstance(value, dict):
        return {"dict": [encode_all(pair) for pair in value.items()]}
    if isinstance(value, np.ndarray) and value.dtype.kind in "biufc":
        name = str(len(arrays))
        _store(arrays, name, value)
        return {"array": name}
    if isinstance(value, np.ndarray) and value.dtype.kind in "OU":
        return {"objects": [value.dtype.kind, value.shape, encode_all(value.flat)]}
    if isinstance(value, pd.DataFrame):
        columns = [
            [name, str(column.dtype), column.to_numpy()]
            for name, column in value.items()
        ]
        return {
            "table": encode_all([value.index.name, value.index.to_numpy(), columns])
        }
    raise TypeError(f"A result cannot save a {type(value).__name__}.")


def _decode(node: Any, arrays: h5py.Group, build: Callable[[Record], Any]) -> Any:
    if isinstance(node, list):
        return [_decode(item, arrays, build) for item in node]
    if not isinstance(node, dict):
        return node
    ((tag, content),) = node.items()
    content = _decode(content, arrays, build)
    decoders: dict[str, Callable[[], Any]] = {
        "result": lambda: build(Record(*content)),
        "tuple": lambda: tuple(content),
        "dict": lambda: dict(content),
        "array": lambda: np.asarray(arrays[content][()]),
        "objects": lambda: _object_array(*content),
        "table": lambda: _table(*content),
    }
    return decoders[tag]()


def _object_array(kind: str, shape: list[int], items: list[Any]) -> np.ndarray:
    return np.fromiter(items, object, len(items)).astype(kind).reshape(shape)


def _table(index_name: Any, index: np.ndarray, columns: list[Any]) -> pd.DataFrame:
    table = pd.DataFrame(
        {name: _column(values, dtype) for name, dtype, values in columns},
        index=pd.RangeIndex(len(index)),
    )
    return table.set_axis(pd.Index(index, name=index_name))


def _column(values: np.ndarray, dtype: str) -> pd.Series:
    # pandas 2 has no "str" dtype, and would turn a missing value into "nan".
    return pd.Series(values, dtype=None if dtype == "str" and len(values) else dtype)
