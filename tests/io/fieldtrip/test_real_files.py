"""Files that FieldTrip and its users wrote, against a direct read."""

import warnings

import mne
import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal

from mne_langmap import (
    compute_beta_laterality,
    compute_map_laterality,
    compute_naming_map,
    list_fieldtrip,
    read_electrodes,
    read_fieldtrip,
)

REFUSED = {
    "dics_forward:grad": "sensor array",
    "dics_forward:headmodel": "head model",
    "stat_freq:neighbours": "list of neighbours",
    "stat_timelock:neighbours": "list of neighbours",
    "bti248:bti248": "sensor array",
    "data_template:data_template": "holds no trial",
    "test_bug1351:tmpdata": "15 labels for 25 channels",
    "test_bug542:ans.layout": "plotting layout",
}
NOT_FIELDTRIP = {"truth", "ans", "cfg"}
METRES = {"m": 1, "cm": 0.01, "mm": 0.001}


def _direct(path):
    return scipy.io.loadmat(path, simplify_cells=True)


def _check_raw(read, stored):
    single = read.get_data().ndim == 2
    trials, times = ([stored[n]] if single else stored[n] for n in ("trial", "time"))
    data = read.get_data().reshape(len(trials), len(read.ch_names), -1)
    for own, trial, time in zip(data, trials, times, strict=True):
        filled = ~np.isnan(own[0])
        assert_array_equal(own[:, filled], np.atleast_2d(trial))
        zero = read.annotations.onset[0] if single else 0
        assert_allclose(read.times[filled] - zero, time, atol=1e-9)


def _check_channel_data(read, stored):
    if "stat" in stored:
        for name in ("stat", "prob", "mask"):
            assert_array_equal(getattr(read, name), stored[name])
        sums = [c["clusterstat"] for c in stored["posclusters"] + stored["negclusters"]]
        assert sorted(read.clusters["statistic"]) == sorted(sums)
    else:
        name = next(
            n for n in ("powspctrm", "fourierspctrm", "trial", "avg") if n in stored
        )
        data = read.data if "freq" in stored else read.get_data()
        if stored["dimord"] == "rpttap_chan_freq":
            data = data.swapaxes(1, 2).reshape(-1, len(read.ch_names))
        assert_array_equal(data.squeeze(), stored[name])
    if "time" in stored["dimord"]:
        assert_allclose(read.times, stored["time"], atol=2e-7)
    if "freq" in stored:
        assert_allclose(read.freqs, stored["freq"], atol=1e-9)


def _check_sensors(read, stored):
    assert read.ch_names == list(np.atleast_1d(stored["label"]))
    if not hasattr(read, "info"):
        return
    if "trialinfo" in stored:
        assert_array_equal(read.metadata.squeeze(), stored["trialinfo"])
    sensors = stored.get("elec") or stored.get("grad", {})
    if "chanpos" in sensors:
        rows = [list(sensors["label"]).index(name) for name in read.ch_names]
        x, y, z = sensors["chanpos"][rows].T * METRES[sensors["unit"]]
        expected = (x, y, z) if "elec" in stored else (-y, x, z)
        assert_allclose(
            [ch["loc"][:3] for ch in read.info["chs"]], np.transpose(expected)
        )


def _check_source(read, stored):
    if "tissue" in stored:
        image = read.to_nifti()
        assert_array_equal(image.get_fdata(), stored["tissue"])
        assert_allclose(image.affine @ [0, 0, 0, 1], stored["transform"] @ np.ones(4))
        assert read.regions == {"tissue": list(stored["tissuelabel"])}
        return
    assert_allclose(read.positions, stored["pos"] * METRES[stored["unit"]])
    assert_array_equal(read.inside, stored["inside"])
    if "avg" in stored:
        assert_array_equal(read.maps["pow"], stored["avg"]["pow"])
    if "trial" in stored:
        assert_array_equal(read.maps["pow"].T, [t["pow"] for t in stored["trial"]])
    if "stat" in stored:
        assert_array_equal([read.stat, read.prob], [stored["stat"], stored["prob"]])
        assert_array_equal(read.mask, stored["mask"] == 1)


def test_every_structure_opens_intact_or_is_refused_with_its_cause(reference, users):
    opened, refused = 0, set()
    for path in sorted([*reference.glob("*.mat"), *users.glob("*.mat")]):
        listed = list_fieldtrip(path)
        direct = {} if b"MATLAB 7.3" in path.read_bytes()[:10] else _direct(path)
        names = {name for name in direct if not name.startswith("__")}
        assert names - NOT_FIELDTRIP <= set(listed["variable"])
        for variable, kind in zip(listed["variable"], listed["kind"], strict=True):
            if (key := f"{path.stem}:{variable}") in REFUSED:
                with pytest.raises(ValueError, match=REFUSED[key]):
                    read_fieldtrip(path, variable)
                refused.add(key)
                continue
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", ".*(microvolts|may count|may hold)")
                read = read_fieldtrip(path, variable, unequal="pad")
            stored = direct[variable]
            if "dim" in stored:
                _check_source(read, stored)
            else:
                (_check_raw if kind == "raw" else _check_channel_data)(read, stored)
                _check_sensors(read, stored)
            opened += 1
    assert (opened, refused) == (69, set(REFUSED))


def test_cross_spectra_agree_between_fieldtrips_three_forms_and_with_mne(reference):
    path = reference / "freq_mtmfft_dpss.mat"
    average, *others = (
        read_fieldtrip(path, name, field="crsspctrm").get_data(24)
        for name in ("freq_csd", "freq_csd_rpt", "freq_fourier")
    )
    for other in others:
        assert_allclose(other, average)
    epochs = read_fieldtrip(path, "data", unit="uV")
    with warnings.catch_warnings(action="ignore"):  # about the missing baseline
        own = mne.time_frequency.csd_fourier(epochs, 23.9, 24.1).get_data(index=0)
    # LG4 lags LG3 by an eighth of a cycle, which fixes the sign of the phase.
    assert np.angle([average[2, 3], own[2, 3]]) == pytest.approx(
        [np.pi / 4] * 2, abs=0.2
    )


@pytest.mark.parametrize("name", ["avgFIC", "plotctf"])
def test_ctf_sensors_lie_on_the_side_that_their_names_give(users, name):
    info = read_fieldtrip(users / f"{name}.mat").info
    for prefix, sign in (("ML", -1), ("MR", 1)):
        x = [ch["loc"][0] for ch in info["chs"] if ch["ch_name"].startswith(prefix)]
        assert (np.sign(x) == sign).all()


def test_naming_maps_from_raw_and_from_its_transform_find_the_planted(reference):
    # LG1 responds from 0.2 to 0.6 s; LG2 from 0.5 to 0.9 s, in half of the trials.
    options = {"bands": ["high_gamma"], "reference": None, "rng": 0}
    options["periods"] = {"planted": ("stimulus_onset", 0.2, 0.9)}
    signals, power = (
        compute_naming_map(
            read_fieldtrip(reference / name, variable, unit="uV"), **options
        )
        .to_data_frame()
        .set_index("channel")
        for name, variable in (("raw.mat", None), ("freq_wavelet.mat", "freq"))
    )
    for table in (signals, power):
        assert list(table.index[table["significant"]]) == ["LG1", "LG2"]
    assert_allclose(power["change"], signals["change"], rtol=0.05, atol=2)


def test_baseline_corrected_power_makes_no_naming_map(reference):
    tfr = read_fieldtrip(reference / "freq_wavelet_relchange.mat", "freq_bl")
    with pytest.raises(ValueError, match="not plain power"):
        compute_naming_map(tfr)


def test_the_ctf_statistic_asks_for_its_transform_then_comes_out_left(reference):
    path = reference / "dics_stat_fixedori.mat"
    for options in ({}, {"coordsys": "ctf"}):
        with pytest.raises(ValueError, match="a transform is missing"):
            compute_map_laterality(read_fieldtrip(path, "stat", **options))
    # Turn the axes, and put the simulation's sphere in the middle of the template.
    trans = [[0, -1, 0, 0], [1, 0, 0, -0.034], [0, 0, 1, -0.036], [0, 0, 0, 1]]
    source = read_fieldtrip(path, "stat", coordsys="ctf", trans=trans)
    assert set(compute_map_laterality(source).to_data_frame()["dominance"]) == {"left"}
    result = compute_map_laterality(source, threshold="top10")
    assert set(result.to_data_frame()["dominance"]) <= {"left", "inconclusive"}


def test_ctf_axes_that_are_passed_off_as_mni_give_no_verdict(reference):
    source = read_fieldtrip(
        reference / "dics_stat_fixedori.mat", "stat", coordsys="mni"
    )
    with pytest.raises(ValueError, match="not in MNI space"):
        compute_map_laterality(source)


def test_imported_meg_trials_in_ctf_axes_come_out_left(reference):
    result = compute_beta_laterality(
        read_fieldtrip(reference / "dics_raw.mat"),
        baseline=(-0.5, -0.005),
        task=(0.3, 0.795),
        n_permutations=1000,
        rng=0,
    )
    assert result.to_data_frame().set_index("roi").loc["IFG", "dominance"] == "left"


def test_a_users_parcellation_names_a_contact(users):
    table = {"name": ["H1", "P1"], "x": [-26, 26], "y": [-20, 2], "z": [-14, 0]}
    atlas = read_fieldtrip(users / "melb_sub.mat")
    sites = read_electrodes(table, space="mni152", atlas=atlas).locate(table["name"])
    assert list(sites["region"]) == ["HIP_lh", "PUT_rh"]
