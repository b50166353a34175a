"""Every dimord, with every choice of axes of length one, squeezed or not."""

import itertools

import mne
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mne.time_frequency import AverageTFR, EpochsSpectrum, EpochsTFR, Spectrum
from numpy.testing import assert_allclose, assert_array_equal

from mne_langmap import list_fieldtrip, read_fieldtrip
from mne_langmap.io.fieldtrip import FieldTripSource, FieldTripStat

CASES = [
    ("timelock", "avg", "chan_time", mne.Evoked),
    ("timelock", "trial", "rpt_chan_time", mne.BaseEpochs),
    ("timelock", "individual", "subj_chan_time", mne.BaseEpochs),
    ("freq", "powspctrm", "chan_freq", Spectrum),
    ("freq", "powspctrm", "rpt_chan_freq", EpochsSpectrum),
    ("freq", "powspctrm", "subj_chan_freq", EpochsSpectrum),
    ("freq", "fourierspctrm", "rpttap_chan_freq", EpochsSpectrum),
    ("freq", "powspctrm", "chan_time", AverageTFR),
    ("freq", "powspctrm", "chan_freq_time", AverageTFR),
    ("freq", "powspctrm", "rpt_chan_time", EpochsTFR),
    ("freq", "powspctrm", "rpt_chan_freq_time", EpochsTFR),
    ("freq", "powspctrm", "subj_chan_freq_time", EpochsTFR),
    ("freq", "fourierspctrm", "rpttap_chan_freq_time", EpochsTFR),
    ("stat", "stat", "chan", FieldTripStat),
    ("stat", "stat", "chan_time", FieldTripStat),
    ("stat", "stat", "chan_freq", FieldTripStat),
    ("stat", "stat", "chan_freq_time", FieldTripStat),
]


def _check(save, case, shape, squeeze):
    kind, field, dimord, expected = case
    lengths = dict(zip(dimord.split("_"), shape, strict=True))
    values = 1e-6 * np.arange(1, np.prod(shape) + 1).reshape(shape)
    if field == "fourierspctrm":
        values = values * (1 + 2j)
    labels = [f"C{n}" for n in range(lengths["chan"])]
    struct = {
        field: values.squeeze() if squeeze else values,
        "dimord": dimord,
        "label": labels[0] if squeeze and len(labels) == 1 else labels,
    }
    if "time" in lengths:
        struct["time"] = 0.1003 + np.arange(lengths["time"]) / 50
    if "freq" in lengths or kind == "freq":
        struct["freq"] = 10.0 + np.arange(lengths.get("freq", 1))
    path = save(data=struct)
    read = read_fieldtrip(path)

    assert list(list_fieldtrip(path)["kind"]) == [kind]
    assert isinstance(read, expected)
    if kind == "freq" and "freq" not in lengths:
        values = values[..., np.newaxis, :]
    assert_array_equal(
        read.stat if kind == "stat" else read.get_data(), values, strict=True
    )
    assert read.ch_names == labels
    if "time" in struct:
        assert_allclose(read.times, struct["time"], rtol=0, atol=1e-9)
    if "freq" in struct:
        assert_array_equal(read.freqs, struct["freq"])


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case[1]}-{case[2]}")
def test_every_axis_may_have_length_one(save, case):
    choices = [(1, 2 + axis) for axis in range(case[2].count("_") + 1)]
    for shape, squeeze in itertools.product(itertools.product(*choices), (False, True)):
        _check(save, case, shape, squeeze)


@settings(max_examples=60)
@given(
    case=st.sampled_from(CASES),
    lengths=st.lists(st.integers(1, 3), min_size=4, max_size=4),
    squeeze=st.booleans(),
)
def test_axes_of_equal_length_are_not_confused(save, case, lengths, squeeze):
    _check(save, case, lengths[: case[2].count("_") + 1], squeeze)


@pytest.mark.parametrize(
    "shape", list(itertools.product((1, 2), (1, 3), (1, 4))), ids=str
)
def test_raw_with_axes_of_length_one(save, shape):
    values = 1e-6 * np.arange(np.prod(shape)).reshape(shape)
    struct = {
        "label": [f"C{n}" for n in range(shape[1])],
        "trial": list(values),
        "time": [np.arange(shape[2]) / 100] * shape[0],
    }
    read = read_fieldtrip(save(data=struct))
    assert isinstance(read, mne.io.BaseRaw if shape[0] == 1 else mne.BaseEpochs)
    assert_array_equal(read.get_data(), values[0] if shape[0] == 1 else values)


@pytest.mark.parametrize(
    "dim", list(itertools.product((1, 2), (1, 3), (1, 4))), ids=str
)
@pytest.mark.parametrize("extra", [(), (5,), (5, 6)], ids=["pos", "time", "freq_time"])
def test_grids_and_volumes_with_axes_of_length_one(save, dim, extra):
    values = np.arange(np.prod(dim + extra), dtype=float).reshape(dim + extra)
    voxels = np.array([index[::-1] for index in np.ndindex(dim[::-1])])
    transform = np.diag([10.0, 10, 10, 1])
    common = {"dim": np.array(dim), "unit": "mm", "coordsys": "mni"}
    flat = values[tuple(voxels.T)]
    path = save(
        source=common | {"pos": 10.0 * (voxels + 1), "pow": flat},
        volume=common | {"transform": transform, "pow": values},
    )
    for variable in ("source", "volume"):
        read = read_fieldtrip(path, variable)
        assert isinstance(read, FieldTripSource)
        assert_array_equal(read.maps["pow"], flat, strict=True)
        assert_allclose(read.positions, 0.01 * (voxels + 1))
        image = read.to_nifti()
        assert_array_equal(image.get_fdata().ravel("F"), values.ravel("F"))
        places = mne.transforms.apply_trans(image.affine, voxels)
        assert_allclose(places, 10 * (voxels + 1))
