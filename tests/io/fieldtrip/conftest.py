"""Write MAT files of both versions, and build small FieldTrip structures.

A dict is a struct, a list a cell, and a tuple of dicts an array of structs.
"""

import itertools

import h5py
import numpy as np
import pytest
import scipy.io


def _as_matlab(values):
    """MATLAB keeps two axes at least, and drops trailing ones of length one."""
    values = np.atleast_2d(values)
    while values.ndim > 2 and values.shape[-1] == 1:
        values = values[..., 0]
    return values


def _as_cell(items):
    if isinstance(items, np.ndarray):
        return items
    return np.fromiter(items, object, len(items)).reshape(1, -1)


def _is_cell(value):
    return isinstance(value, list) or getattr(value, "dtype", None) == np.dtype(object)


def _for_scipy(value):
    if isinstance(value, dict):
        return {name: _for_scipy(item) for name, item in value.items()}
    if isinstance(value, tuple):
        records = [tuple(map(_for_scipy, item.values())) for item in value]
        array = np.empty((1, len(value)), [(name, object) for name in value[0]])
        for index, record in enumerate(records):
            array[0, index] = record
        return array
    if _is_cell(value):
        cell = _as_cell(value)
        return _as_cell([_for_scipy(item) for item in cell.flat]).reshape(cell.shape)
    return value if isinstance(value, str) else _as_matlab(value)


def _write_hdf5(group, name, value):
    def references(cell):
        store = group.file.require_group("#refs#")
        refs = [_write_hdf5(store, str(len(store)), item).ref for item in cell.flat]
        return np.array(refs, h5py.ref_dtype).reshape(cell.shape).T

    if isinstance(value, dict):
        node, kind = group.create_group(name), "struct"
        for field, item in value.items():
            _write_hdf5(node, field, item)
    elif isinstance(value, tuple):
        node, kind = group.create_group(name), "struct"
        for field in value[0]:
            node[field] = references(_as_cell([item[field] for item in value]))
    elif _is_cell(value) and len(value):
        cell, kind = _as_cell(value), "cell"
        node = group.create_dataset(name, cell.shape[::-1], h5py.ref_dtype)
        node[...] = references(cell)
    elif not np.size(value) or (isinstance(value, str) and not value):
        node = group.create_dataset(name, data=np.zeros(2, np.uint64))
        node.attrs["MATLAB_empty"] = np.uint8(1)
        kind = {str: "char", list: "cell"}.get(type(value), "double")
    elif isinstance(value, str):
        codes = np.frombuffer(value.encode("utf-16-le"), "<u2")
        node, kind = group.create_dataset(name, data=codes[:, None]), "char"
    else:
        values = np.ascontiguousarray(_as_matlab(value).T)
        kinds = {"bool": "logical", "float32": "single"}
        kind = kinds.get(values.dtype.name, "double")
        if np.iscomplexobj(values):
            values = values.view([("real", float), ("imag", float)])
        elif kind != "single":
            values = values.astype(np.uint8 if kind == "logical" else float)
        node = group.create_dataset(name, data=values)
    node.attrs["MATLAB_class"] = np.bytes_(kind)
    return node


def write_mat(path, variables, version):
    if version != "7.3":
        scipy.io.savemat(
            path,
            _for_scipy(variables),
            do_compression=version == "7",
            long_field_names=True,
        )
        return path
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            _write_hdf5(file, name, value)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
    return path


def _saver(tmp_path_factory, version):
    folder, numbers = tmp_path_factory.mktemp("mat"), itertools.count()

    def save(version=version, **variables):
        return write_mat(folder / f"file{next(numbers)}.mat", variables, version)

    return save


@pytest.fixture(scope="session", params=["7", "7.3"])
def save(request, tmp_path_factory):
    """Save variables, and return the path. The test runs once for each version."""
    return _saver(tmp_path_factory, request.param)


@pytest.fixture(scope="session")
def save7(tmp_path_factory):
    """Save variables as v7, or as the ``version`` given."""
    return _saver(tmp_path_factory, "7")


@pytest.fixture
def raw():
    """Three trials of two channels, in volts."""
    trials = np.random.default_rng(0).normal(0, 1e-5, (3, 2, 50))
    return {
        "label": ["A1", "A2"],
        "fsample": 100.0,
        "trial": list(trials),
        "time": [np.arange(-10, 40) / 100] * 3,
    }


@pytest.fixture
def grid():
    """A 1 cm grid around the template's brain, x running fastest, with no coordsys."""
    z, y, x = np.meshgrid(
        np.arange(-5, 9), np.arange(-11, 8), np.arange(-8, 9), indexing="ij"
    )
    pos = np.column_stack([x.ravel(), y.ravel(), z.ravel()]).astype(float)
    inside = (((pos - (0, -1.8, 1.5)) / (7.2, 9, 6.5)) ** 2).sum(axis=1) < 1
    return {"pos": pos, "dim": np.array(x.shape[::-1]), "unit": "cm", "inside": inside}


@pytest.fixture(scope="session")
def reference(data_dir):
    """FieldTrip's own outputs."""
    return data_dir / "fieldtrip_reference"


@pytest.fixture(scope="session")
def users(data_dir):
    """Files that FieldTrip's users saved."""
    return data_dir / "fieldtrip_users"
