"""The container: versions, nesting, limits and damage."""

import struct
import warnings
import zlib
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from mne_langmap import list_fieldtrip, read_fieldtrip
from mne_langmap.cli import main
from mne_langmap.io.fieldtrip import _mat73
from mne_langmap.io.fieldtrip._matfile import open_mat
from mne_langmap.io.fieldtrip._tree import Items, Numbers, Struct

SCIPY_FILES = Path(scipy.io.matlab.__file__).parent / "tests" / "data"


def _scaled(raw, factor):
    return raw | {"trial": [factor * trial for trial in raw["trial"]]}


def test_nested_structures_are_listed_and_read_by_their_paths(save, raw):
    square = np.empty((2, 2), object)
    square[:] = [["a", _scaled(raw, 6)], ["b", "c"]]
    path = save(
        group={"beta": _scaled(raw, 1), "n": 3.0},
        runs=["notes", _scaled(raw, 2), {"deep": [_scaled(raw, 3)]}],
        subject=(_scaled(raw, 4), _scaled(raw, 5)),
        table=square,
    )
    paths = ["group.beta", "runs{2}", "runs{3}.deep{1}", "subject(1)", "subject(2)"]
    listed = list_fieldtrip(path)
    assert list(listed["variable"]) == [*paths, "table{3}"]
    assert set(listed["kind"]) == {"raw"}
    for factor, variable in enumerate([*paths, "table{1, 2}"], 1):
        data = read_fieldtrip(path, variable).get_data()
        assert_array_equal(data, factor * np.array(raw["trial"]))
    with pytest.raises(ValueError, match=r"6 FieldTrip structures: group.beta \(raw\)"):
        read_fieldtrip(path)


@pytest.mark.parametrize(
    ("variable", "message"),
    [
        ("date", "no 'date' in the file, which holds runs"),
        ("runs{0}", "count from 1"),
        ("runs{3}", "no entry 3 in runs, which is 1×2"),
        ("runs{1}.cfg", "never read"),
        ("runs[1]", "must be a MATLAB path"),
        ("runs{1}.fsample", "no FieldTrip structure in runs"),
    ],
)
def test_a_wrong_path_is_explained(save, raw, variable, message):
    with pytest.raises(ValueError, match=message):
        read_fieldtrip(save(runs=[raw, raw]), variable)


@pytest.mark.parametrize("version", ["6", "7", "7.3"])
def test_the_header_tells_the_version_not_the_name(save7, raw, version, tmp_path):
    path = save7(version, data=raw).rename(tmp_path / "v7.3.h5")
    assert_array_equal(read_fieldtrip(path).get_data(), raw["trial"])


def test_arrays_longer_than_a_block_and_names_beyond_ascii(save):
    trial = np.random.default_rng(0).normal(0, 1e-5, (3, 40_001))
    time, label = np.arange(40_001) / 1000, ["Ä1", "B′2", "脳3"]
    raw = read_fieldtrip(save(data={"trial": [trial], "time": [time], "label": label}))
    assert raw.ch_names == label
    assert_array_equal(raw.get_data(), trial)


def test_cfg_is_neither_searched_nor_limited_nor_copied(save, grid, raw, tmp_path):
    cfg = {"user": "drsecret", "previous": raw}
    for _ in range(60):
        cfg = {"previous": cfg}
    path = save(source=grid | {"cfg": cfg}, cfg={"elec": raw})
    assert list(list_fieldtrip(path)["variable"]) == ["source"]
    read_fieldtrip(path).save(tmp_path / "source.h5")
    assert b"drsecret" not in (tmp_path / "source.h5").read_bytes()


def test_matlab_objects_beside_a_structure_are_passed_over(save7, raw):
    path = save7("7.3", data=raw)
    with h5py.File(path, "r+") as file:
        for name in ("results", "data/trialinfo"):
            file[name] = np.array([[0xDD000000, 2, 1, 1, 1, 1]], np.uint32)
            file[name].attrs["MATLAB_class"] = np.bytes_("table")
        file.create_group("#subsystem#")
    assert read_fieldtrip(path).metadata is None

    path = save7(data=raw)
    thing = scipy.io.matlab.MatlabObject(np.array([[(1.0,)]], [("a", object)]), "thing")
    with path.open("r+b") as file:
        file.seek(0, 2)
        scipy.io.savemat(file, {"thing": thing, "holder": {"thing": thing}})
    assert_array_equal(read_fieldtrip(path).get_data(), raw["trial"])


def _assert_same(ours, theirs):
    if isinstance(ours, Numbers) and ours.size:
        assert_array_equal(ours.read(), theirs)
    elif isinstance(ours, Struct):
        for name in ours.names:
            _assert_same(ours.get(name), np.ravel(theirs)[0][name])
    elif isinstance(ours, Items):
        for own, other in zip(ours, theirs.ravel(order="F"), strict=True):
            _assert_same(own, other)
    elif isinstance(ours, str):
        assert ours.rstrip() == "".join(np.ravel(theirs)).rstrip()


def test_the_screen_changes_nothing_in_files_that_matlab_wrote():
    paths = [*SCIPY_FILES.glob("test*_[5-7].*.mat"), *SCIPY_FILES.glob("some_func*")]
    if not paths:
        pytest.skip("SciPy was installed without its test files")
    for path in (path for path in paths if "hdf5" not in path.name):
        direct = scipy.io.loadmat(path)
        with open_mat(path) as variables:
            assert set(variables.names) == {n for n in direct if not n.startswith("__")}
            for name in variables.names:
                _assert_same(variables.get(name), direct[name])


def test_only_what_was_asked_for_is_loaded_from_v73(save7, raw, monkeypatch):
    bulk = raw | {"trial": [np.ones((2, 500))], "time": [np.arange(500) / 100]}
    path = save7("7.3", a=bulk, b={"big": bulk, "small": raw | {"extra": np.ones(999)}})
    sizes, read = [], _mat73._read
    monkeypatch.setattr(_mat73, "_read", lambda d: sizes.append(d.size) or read(d))
    list_fieldtrip(path)
    assert max(sizes) < 10
    read_fieldtrip(path, "b.small")
    assert max(sizes) == 100


@pytest.mark.parametrize("version", ["6", "7", "7.3"])
@pytest.mark.parametrize("share", [0.005, 0.1, 0.5, 0.99])
def test_a_truncated_file_is_refused(save7, raw, version, share):
    path = save7(version, data=raw)
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    for function in (read_fieldtrip, list_fieldtrip):
        with pytest.raises(ValueError, match="truncated or damaged"):
            function(path)


@given(place=st.floats(0, 1, exclude_max=True), byte=st.integers(0, 255))
@pytest.mark.parametrize("version", ["6", "7"])
def test_a_changed_byte_gives_a_result_or_a_plain_error(save7, version, place, byte):
    data = {"label": ["A"], "trial": [np.array([1e-6, 2e-6])]}
    path = save7(version, data=data | {"time": [np.array([0, 1e-3])]})
    content = bytearray(path.read_bytes())
    content[128 + int(place * (len(content) - 128))] = byte
    path.write_bytes(content)
    try:
        with warnings.catch_warnings(action="ignore"):
            values = read_fieldtrip(path).get_data()
    except ValueError as error:
        assert str(error).startswith(path.name)
    else:
        # Only a compressed file has a checksum.
        assert version == "6" or values.tolist() == [[1e-6, 2e-6]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "it is empty"),
        (b"onset,duration\n" * 50, "it lacks the header"),
        (b"\x89HDF\r\n\x1a\n" + bytes(600), "plain HDF5"),
        (b"# Created by Octave 7\n", "Octave's text"),
        (b"version https://git-lfs.example/spec\n", "Git LFS"),
    ],
)
def test_a_file_that_is_not_matlabs_is_refused(tmp_path, content, cause):
    (tmp_path / "a.mat").write_bytes(content)
    with pytest.raises(ValueError, match=f"a.mat: This is not a MATLAB file.*{cause}"):
        read_fieldtrip(tmp_path / "a.mat")


def test_a_struct_that_is_not_fieldtrips_is_refused(save):
    path = save(EEG={"data": np.ones((2, 9)), "srate": 250.0, "label": "rest"}, x=1.0)
    assert list_fieldtrip(path).empty
    with pytest.raises(ValueError, match=r"no FieldTrip structure .* holds EEG and x"):
        read_fieldtrip(path)


@pytest.mark.parametrize("wrap", [lambda x: [x], lambda x: {"inner": x}])
def test_nesting_is_read_up_to_the_limit_and_refused_past_it(save, raw, wrap):
    for _ in range(30):  # the structure and its cells are two more levels
        raw = wrap(raw)
    assert len(read_fieldtrip(save(deep=raw))) == 3
    with pytest.raises(ValueError, match="limit of 32 levels"):
        read_fieldtrip(save(deep=wrap(raw)))


def test_a_cell_that_holds_itself_is_refused(save7):
    path = save7("7.3", loop=[1.0])
    with h5py.File(path, "r+") as file:
        file["loop"][0, 0] = file["loop"].ref
    with pytest.raises(ValueError, match="limit of 32 levels"):
        list_fieldtrip(path)


@pytest.mark.parametrize(
    ("value", "shape", "message"),
    [
        (np.ones((3, 7)), (10**6, 10**6), "limit is 16 GB"),
        (np.ones((3, 7)), (3000, 7000), "declares more than it holds"),
        (np.full((3, 7), "a", object), (30_000, 70_000), "limit is 1,000,000"),
    ],
)
def test_a_declared_size_is_checked_in_v7(save7, value, shape, message):
    path = save7("6", data={"trial": value})
    content = path.read_bytes().replace(
        struct.pack("2i", 3, 7), struct.pack("2i", *shape)
    )
    packed = zlib.compress(content[128:])
    path.write_bytes(content[:128] + struct.pack("2i", 15, len(packed)) + packed)
    with pytest.raises(ValueError, match=message):
        read_fieldtrip(path)


@pytest.mark.parametrize(
    ("n", "message"),
    [(10**11, "limit is 16 GB"), (10**8, "declares more than it holds")],
)
def test_a_declared_size_is_checked_in_v73(save7, n, message):
    path = save7("7.3", data={"label": ["A"], "time": 0.0, "dimord": "rpt_chan_time"})
    with h5py.File(path, "r+") as file:
        trial = file.create_dataset("data/trial", (1, n), float, chunks=(1, 1000))
        trial.attrs["MATLAB_class"] = np.bytes_("double")
    with pytest.raises(ValueError, match=message):
        read_fieldtrip(path)


@pytest.mark.parametrize(
    ("kind", "fields"),
    [
        ("comp", {"topo": np.eye(2), "label": ["c1", "c2"], "time": [], "trial": []}),
        ("headmodel", {"o": np.zeros(3), "r": 0.08}),
        ("grad", {"label": ["M"], "coilpos": np.ones(3), "chanpos": np.ones(3)}),
        ("mesh", {"pos": np.eye(3), "tri": np.array([1, 2, 3])}),
        ("spike", {"label": ["u"], "timestamp": [np.ones(3)]}),
        ("connectivity", {"labelcmb": ["a", "b"], "freq": 1.0, "cohspctrm": 0.5}),
    ],
)
def test_other_kinds_are_listed_and_refused_by_name(save, raw, kind, fields):
    path = save(other=fields, data=raw)
    assert dict(list_fieldtrip(path).to_numpy()[:, :2]) == {
        "other": kind,
        "data": "raw",
    }
    assert len(read_fieldtrip(path)) == 3
    with pytest.raises(ValueError, match=f"kind '{kind}'.* not converted"):
        read_fieldtrip(path, "other")


def test_inspect_lists_reads_and_refuses(save, raw, capsys):
    path = str(save(runs=[raw, raw | {"label": ["A1"]}]))
    assert main(["inspect", path]) == 0
    assert "runs{1}   raw   2 channels, 3 trials, 100 Hz" in capsys.readouterr().out
    assert main(["inspect", path, "--variable", "runs{1}"]) == 0
    assert "3 events" in capsys.readouterr().out
    assert main(["inspect", path, "--variable", "runs{2}"]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "contradicts itself" in line
    assert main(["inspect", str(save(x=1.0))]) == 0
    assert "holds no FieldTrip structure" in capsys.readouterr().out
