import json
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as hnp

from mne_langmap.results import Result, read_result

# Written by release 0.1.0 from the values below. Never write it again.
FORMAT_1 = Path(__file__).with_name("format_1.h5")


@dataclass(kw_only=True, eq=False, repr=False)
class Box(Result):
    title = "A <box>"
    content: Any
    added_later: int = 7

    def summary(self):
        return "Contact <b>x responds."

    def to_data_frame(self):
        return pd.DataFrame({"channel": ["<b>x"]})

    def plot(self):
        raise NotImplementedError

    def _fill_section(self, section):
        raise NotImplementedError


TABLE = pd.DataFrame(
    {
        "channel": ["É'1", None, "nan"],
        "change": np.array([1.5, np.nan, -np.inf], np.float32),
        "significant": [True, False, True],
        "correct": pd.array([True, None, False], "boolean"),
        "count": pd.array([2**60 + 1, None, 0], "Int64"),
        "band": pd.Categorical(
            ["beta", None, "alpha"], ["beta", "alpha", "gamma"], True
        ),
        "mixed": pd.Series([1, "a", (2, 3)], dtype=object),
    }
)
TABLE.attrs = {"units": {"change": "%"}}
VALUES = {
    "scalars": [None, True, 2**70, -0.1, float("nan"), float("inf"), "µ\0\n"],
    "containers": {("a", 1): (70.0, 110.0), 2: [], None: {"tuple": {"array": "0"}}},
    "numbers": np.arange(6, dtype=np.float32).reshape(2, 3).T,
    "complex": np.array([1j]),
    "no dimension": np.array(2.5),
    "no element": np.zeros((0, 3), bool),
    "names": np.array([["A1", "É'2"]]),
    "objects": np.array(["A1", None], object),
    "table": TABLE,
    "no row": TABLE.iloc[:0],
    "no column": TABLE[[]],
    "nothing": pd.DataFrame(),
    "missing text": TABLE.iloc[[1]],
    "one name twice": TABLE[["change", "change"]],
    "two index levels": TABLE.set_index(["band", "significant"]),
    "cross-table": pd.crosstab(TABLE["band"], TABLE["significant"]),
    "series": TABLE.set_index("channel")["change"],
    "result": Box(
        content=[Box(content=1)],
        warnings=["Few trials."],
        simulated=True,
        version="0.1.0",
    ),
}


def assert_same(found, expected):
    assert type(found) is type(expected)
    if isinstance(expected, pd.DataFrame):
        pd.testing.assert_frame_equal(found, expected, check_exact=True)
        assert found.attrs == expected.attrs
    elif isinstance(expected, pd.Series):
        pd.testing.assert_series_equal(found, expected, check_exact=True)
    elif isinstance(expected, np.ndarray):
        np.testing.assert_array_equal(found, expected, strict=True)
    elif isinstance(expected, Result):
        assert_same(vars(found), vars(expected))
    elif isinstance(expected, dict):
        assert_same(list(found.items()), list(expected.items()))
    elif isinstance(expected, list | tuple):
        for pair in zip(found, expected, strict=True):
            assert_same(*pair)
    else:
        np.testing.assert_equal(found, expected)


@pytest.fixture(scope="module")
def round_trip(tmp_path_factory):
    path = tmp_path_factory.mktemp("results") / "box.h5"

    def save_and_read(content):
        Box(content=content).save(path, overwrite=True)
        return read_result(path).content

    return save_and_read


@pytest.fixture
def saved(tmp_path):
    Box(content=np.arange(40.0)).save(tmp_path / "box.h5")
    return tmp_path / "box.h5"


def rewrite_tree(path, old, new):
    with h5py.File(path, "r+") as file:
        tree = file.pop("tree")[()].tobytes()
        assert old in tree
        file["tree"] = np.frombuffer(tree.replace(old, new), np.uint8)


@pytest.mark.parametrize("name", VALUES)
def test_a_value_comes_back_as_it_was(round_trip, name):
    assert_same(round_trip(VALUES[name]), VALUES[name])


@given(
    st.recursive(
        st.none()
        | st.integers()
        | st.floats()
        | st.text()
        | hnp.arrays(
            hnp.floating_dtypes() | hnp.integer_dtypes(), hnp.array_shapes(min_side=0)
        ),
        lambda inner: (
            st.lists(inner) | st.tuples(inner) | st.dictionaries(st.text(), inner)
        ),
        max_leaves=6,
    )
)
def test_any_plain_data_comes_back_as_it_was(round_trip, value):
    assert_same(round_trip(value), value)


def test_numpy_scalars_come_back_as_pythons(round_trip):
    scalars = [np.float32(0.5), np.int8(2), np.True_, np.str_("a")]
    assert_same(round_trip(scalars), [0.5, 2, True, "a"])


def test_a_file_of_the_first_release_still_opens():
    found = read_result(FORMAT_1).content
    for name in ("scalars", "containers", "numbers", "names", "table", "series"):
        assert_same(found[name], VALUES[name])
    assert found["result"].content[0].content == 1


def test_the_layout_is_the_documented_one(saved):
    with h5py.File(saved) as file:
        assert dict(file.attrs) == {
            "format": b"mne-langmap result",
            "format_version": 1,
        }
        kind, fields = json.loads(file["tree"][()].tobytes())["result"]
        name = dict(fields["dict"])["content"]["array"]
        assert (kind, file["arrays"][name][-1]) == ("Box", 39)


@pytest.mark.parametrize(
    "value",
    [{1}, Path("a"), np.datetime64(0, "ns"), np.ma.masked_less([1, 2], 2), Box],
    ids=["set", "path", "date", "masked", "class"],
)
def test_what_would_be_lost_is_refused_and_the_old_file_stays(saved, value):
    with pytest.raises(TypeError, match="cannot save"):
        Box(content=[np.ones(3), value]).save(saved, overwrite=True)
    assert len(read_result(saved).content) == 40
    assert list(saved.parent.iterdir()) == [saved]


def test_saving_does_not_overwrite_unasked(saved):
    with pytest.raises(FileExistsError, match="overwrite=True"):
        Box(content=1).save(saved)


def test_a_field_added_since_takes_its_default(saved):
    rewrite_tree(saved, b', ["added_later", 7]', b"")
    assert read_result(saved).added_later == 7


@pytest.mark.parametrize(
    ("old", "new"),
    [(b'"Box"', b'"Crate"'), (b'"Box"', b'"read_result"'), (b"added_later", b"newer")],
)
def test_a_result_from_the_future_asks_for_an_upgrade(saved, old, new):
    rewrite_tree(saved, old, new)
    with pytest.raises(ValueError, match="Upgrade mne-langmap"):
        read_result(saved)


def test_other_files_are_refused(saved, tmp_path):
    with h5py.File(saved, "r+") as file:
        file.attrs["format_version"] = 2
    with pytest.raises(ValueError, match=r"format version 2.*Upgrade"):
        read_result(saved)
    h5py.File(saved, "w").close()
    with pytest.raises(ValueError, match="is HDF5, but not a result"):
        read_result(saved)
    shutil.copy(__file__, saved)
    with pytest.raises(ValueError, match="not a result of mne-langmap"):
        read_result(saved)
    with pytest.raises(FileNotFoundError):
        read_result(tmp_path / "absent.h5")


def test_damage_never_gives_other_values(saved):
    whole, expected = saved.read_bytes(), read_result(saved)
    refused = 0
    for position in range(0, len(whole), 13):
        flipped = bytearray(whole)
        flipped[position] ^= 0x10
        for damaged in (flipped, whole[:position]):
            saved.write_bytes(damaged)
            try:
                found = read_result(saved)
            except ValueError as error:
                assert "not a result of mne-langmap" in str(error)
                refused += 1
            else:
                assert_same(found, expected)
    assert refused > len(whole) / 13


def test_reprs_give_the_finding_and_escape_it():
    box = Box(content=1, warnings=["<i>y is flat."], simulated=True)
    assert repr(box) == "<Box (simulated) | Contact <b>x responds.>"
    html = box._repr_html_()
    assert html.count("&lt;b&gt;x") == 2
    assert "&lt;i&gt;y" in html
    assert "A &lt;box&gt; (simulated)" in html
