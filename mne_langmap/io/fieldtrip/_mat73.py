"""MAT v7.3, which is HDF5 with every array's axes reversed."""

from functools import cache
from typing import Any

import h5py
import numpy as np

from ._tree import (
    Items,
    Numbers,
    Struct,
    check_depth,
    check_items,
    check_size,
    damaged,
    from_rows,
)

_NUMERIC_CLASSES = {"double", "single", "logical"} | {
    f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}
# Deflate packs at most 1032 bytes into one.
_BEST_COMPRESSION = 1100


def open_mat73(file: h5py.File) -> Struct:
    """Index a file's variables. Nothing is read until it is fetched."""
    names = [name for name in _own_members(file) if not name.startswith("#")]
    return Struct(names, cache(lambda name: _wrap(file[name], 0)))


def _own_members(group: h5py.Group) -> list[str]:
    # A link could lead to another file, and MATLAB writes none.
    return [
        name
        for name in group
        if isinstance(group.get(name, getlink=True), h5py.HardLink)
    ]


def _class_of(node: h5py.HLObject) -> str:
    name = node.attrs.get("MATLAB_class", "")
    return name.decode("latin1") if isinstance(name, bytes) else str(name)


def _wrap(node: h5py.HLObject, depth: int) -> Any:
    kind = _class_of(node)
    if isinstance(node, h5py.Group):
        return _wrap_struct(node, depth + 1) if kind == "struct" else None
    if "MATLAB_empty" in node.attrs:
        return "" if kind == "char" else Numbers((0, 0), lambda: np.empty((0, 0)))
    shape = (*node.shape[::-1], 1, 1)[: max(node.ndim, 2)]
    if kind == "cell":
        check_depth(depth + 1)
        references = _references(node)
        return Items(shape, lambda i: _wrap(node.file[references[i]], depth + 1))
    if kind == "char":
        rows = _read(node).reshape(shape[0], -1).astype("<u2")
        return from_rows([row.tobytes().decode("utf-16-le", "replace") for row in rows])
    if kind in _NUMERIC_CLASSES:
        return Numbers(shape, lambda: _read(node).reshape(shape))
    return None


def _wrap_struct(group: h5py.Group, depth: int) -> Struct | Items:
    check_depth(depth)
    names = _own_members(group)
    first = group[names[0]] if names else None
    # In an array of structs, each field is a bare array of references.
    if not isinstance(first, h5py.Dataset) or _class_of(first):
        return Struct(names, cache(lambda name: _wrap(group[name], depth)))
    check_items(first.size * len(names))
    column = cache(lambda name: _references(group[name]))

    def record(index: int) -> Struct:
        return Struct(names, lambda name: _wrap(group.file[column(name)[index]], depth))

    return Items(first.shape[::-1], record, is_cell=False)


def _references(dataset: h5py.Dataset) -> np.ndarray:
    check_items(dataset.size)
    if h5py.check_ref_dtype(dataset.dtype) is None:
        raise damaged("a cell or struct array holds no entries")
    return _read(dataset).ravel(order="F")


def _read(dataset: h5py.Dataset) -> np.ndarray:
    check_size(dataset.shape[::-1], dataset.dtype.itemsize)
    stored = dataset.id.get_storage_size()
    if dataset.external or dataset.nbytes > _BEST_COMPRESSION * stored:
        raise damaged("an array declares more than it holds")
    values = np.asarray(dataset[()])
    if values.dtype.names:
        part = np.result_type(values.dtype["real"], np.float32)
        values = values.astype([("real", part), ("imag", part)], copy=False)
        values = values.view(np.result_type(part, np.complex64))
    return values.T
