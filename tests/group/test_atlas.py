"""Atlases against planted places and times, and against sums done by hand."""

from dataclasses import replace

import mne
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal
from scipy import stats

import mne_langmap as langmap
from mne_langmap import compute_group_atlas
from mne_langmap.anatomy import load_aal, load_cortex, mni152_to_mni305
from mne_langmap.simulation import Response, simulate_naming

MNI = ["mni_x", "mni_y", "mni_z"]
TEMPORAL, FRONTAL = np.array([-65, -20, 7]), np.array([-56, 20, 14])


def mm_from(point):
    offsets = load_cortex().vertices - mni152_to_mni305(np.array(point) / 1000)
    return 1000 * np.linalg.norm(offsets, axis=1)


def test_a_cohort_on_real_layouts_gives_back_places_and_times(data_dir):
    planted = {
        "left superior temporal": (TEMPORAL, 0.15, 0.45),
        "left inferior frontal": (FRONTAL, 0.55, 1.2),
    }
    folder, indices = data_dir / "bids_sidecars" / "ds005545", []
    for seed, path in enumerate(sorted(folder.glob("*/ses-01/ieeg/*electrodes.tsv"))):
        electrodes = langmap.read_electrodes(path, space="mni305", unit="mm")
        sites, responses = electrodes.locate(electrodes.names), []
        for centre, start, stop in planted.values():
            near = np.linalg.norm(1000 * sites[MNI] - centre, axis=1) < 15
            responses += [
                Response(
                    sites["channel"][near], (50, 150), start=start, stop=stop, power=6
                )
            ]
        raw, _ = simulate_naming(
            electrodes.names,
            24,
            task="picture",
            sfreq=300,
            responses=responses,
            rng=seed,
        )
        indices.append(
            langmap.compute_broadband_index(
                raw, electrodes=electrodes, n_permutations=199, rng=0
            )
        )
    atlas = compute_group_atlas(indices)
    assert "of 8 patients" in atlas.summary()
    courses = atlas.to_data_frame().set_index(["volume", "time"])["value"]
    for name, (centre, start, stop) in planted.items():
        high = atlas.times[courses[name] > courses[name].max() / 2]
        assert_allclose(high[[0, -1]], [start, stop], atol=0.06)
        middle = atlas.data[:, np.abs(atlas.times - (start + stop) / 2).argmin()]
        assert mm_from(centre)[np.nanargmax(middle)] < 10
        assert np.nanmax(middle[mm_from(centre) > 40]) < 0.1
    assert courses["left supramarginal"].max() < 0.1


@pytest.mark.parametrize(
    ("method", "shift", "ratio"),
    [("mean", 1, 1), ("mean", 5, 1), ("published", 1, 1), ("published", 5, 2)],
)
def test_doubling_the_density(patient, method, shift, ratio):
    """The published correction sees only contacts that are within 5 mm."""
    grid = TEMPORAL + 10 * np.mgrid[:1, -3:4, -3:4].reshape(3, -1).T
    centre = mm_from(TEMPORAL).argmin()
    sparse, dense = (
        compute_group_atlas([patient(positions, 0.5)], method=method).data[centre, 0]
        for positions in (grid, [grid, grid + np.array([0, shift, shift])])
    )
    assert dense / sparse == pytest.approx(ratio, rel=0.02)


def test_weights_are_gaussian_over_crowding(patient):
    other = TEMPORAL + np.array([0, 14, 0])
    cohort = [patient([TEMPORAL] * 3, 1.0), patient(other, 0.0)]
    vertex = (mm_from(TEMPORAL) + mm_from(other)).argmin()
    near, far = (np.exp(-(mm_from(p)[vertex] ** 2) / 200) for p in (TEMPORAL, other))
    for method, expected in [("mean", near / (near + far)), ("published", near)]:
        atlas = compute_group_atlas(cohort, method=method)
        assert atlas.data[vertex, 0] == pytest.approx(expected, rel=1e-4)


def test_unsampled_is_not_zero(patient, tmp_path):
    cohort = [patient([TEMPORAL, TEMPORAL, FRONTAL], 0.0), patient(TEMPORAL, 0.0)]
    atlas = compute_group_atlas(cohort)
    expected = 2 * (mm_from(TEMPORAL) <= 10) + (mm_from(FRONTAL) <= 10)
    assert_array_equal(atlas.n_patients, expected)
    assert_array_equal(atlas.data[:, 0], np.where(expected, 0, np.nan))
    assert "no volume of interest shows any response" in atlas.summary()
    strict = compute_group_atlas(cohort, min_patients=2)
    assert_array_equal(np.isfinite(strict.data[:, 0]), expected == 2)

    atlas.to_stc().save(tmp_path / "atlas")
    stc = mne.read_source_estimate(tmp_path / "atlas")
    assert_array_equal(stc.vertices[0], np.flatnonzero(expected))
    assert_allclose(stc.times, atlas.times, atol=1e-6)
    assert_array_equal(atlas.to_stc("n_patients").data[:, 0], expected)


def test_nothing_crosses_the_midline(patient):
    cohort = [patient([-3, 0, 50], 1.0), patient([4, 0, 50], 0.2)]
    atlas = compute_group_atlas(cohort, volumes={"medial": (-0.003, 0, 0.05)})
    stc = atlas.to_stc()
    assert stc.lh_data.size and stc.rh_data.size
    assert_allclose(stc.lh_data, 1, rtol=1e-5)
    assert_allclose(stc.rh_data, 0.2, rtol=1e-5)
    assert (atlas.to_data_frame()["value"] == 1).all()


@settings(max_examples=10)
@given(st.integers(0, 1000))
def test_a_mean_stays_in_range_whatever_the_order(patient, seed):
    rng = np.random.default_rng(seed)
    values = rng.uniform(0.2, 0.7, (3, 5, 4))
    values[0, 0, 1] = np.nan
    cohort = [patient(rng.normal(TEMPORAL, 8, (5, 3)), own) for own in values]
    atlas = compute_group_atlas(cohort)
    assert 0.2 < np.nanmin(atlas.data) <= np.nanmax(atlas.data) < 0.7
    assert_allclose(compute_group_atlas(cohort[::-1]).data, atlas.data, rtol=1e-5)


def test_a_volume_pools_contacts_with_an_interval_over_patients(patient):
    levels = [0.2, 0.3, 0.5, 0.9]
    positions = TEMPORAL + np.array([[0, 0, 0], [0, 14, 0], [0, 16, 0]])
    cohort = [
        patient(positions, [[level - 0.1], [level + 0.1], [1]]) for level in levels
    ]
    atlas = compute_group_atlas(cohort, volumes={"here": TEMPORAL, "far": -FRONTAL})
    here, far = atlas.peaks().to_dict("records")
    assert (here["n_contacts"], here["n_patients"]) == (8, 4)
    interval = stats.ttest_1samp(levels, 0).confidence_interval()
    assert_allclose([here["ci_low"], here["ci_high"]], interval, rtol=1e-5)
    assert np.isnan([far["value"], far["time"]]).all()
    assert "No contact samples far." in atlas.warnings


def test_default_volumes_lie_where_their_names_say(patient):
    everywhere = 1000 * load_cortex().vertices[::40]
    volumes = compute_group_atlas([patient(everywhere, 0.1)]).volumes[:6]
    regions = load_aal().nearest_regions(volumes[MNI].to_numpy(), ["left"] * 6)
    stems = "Frontal_Inf Precentral Temporal_Sup Temporal_Mid SupraMarginal Fusiform"
    assert all(map(str.startswith, regions, stems.split())), regions


def test_sessions_are_one_patient(patient, tmp_path):
    patient(TEMPORAL, 0.2).save(tmp_path / "first.h5")
    atlas = compute_group_atlas({"P": [tmp_path / "first.h5", patient(TEMPORAL, 0.6)]})
    assert (len(atlas.sites), atlas.n_patients.max()) == (1, 1)
    assert atlas.peaks()["value"].item() == pytest.approx(0.4)
    atlas.save(tmp_path / "atlas.h5")
    read = langmap.read_result(tmp_path / "atlas.h5")
    assert_array_equal(read.data, atlas.data)
    assert_frame_equal(read.to_data_frame(), atlas.to_data_frame())
    assert repr(read) == repr(atlas)


def test_naming_maps(patient):
    responses = [
        Response("LG12", (50, 130), "response_onset", -0.4, -0.1, power=4),
        Response("LG12", (8, 40), "stimulus_onset", 0.1, 0.6, power=0.2),
    ]
    maps = [
        langmap.compute_naming_map(
            simulate_naming(
                32, 24, task="picture", sfreq=400, responses=responses, rng=seed
            )[0],
            bands=["high_gamma", "beta"],
            picks=["LG2", "LG12", "LG30"],
            reference=None,
            rng=0,
        )
        for seed in range(2)
    ]
    near = {"volumes": {"LG12": maps[0].sites[MNI].iloc[1]}, "radius": 0.003}
    atlas = compute_group_atlas(maps, event="response_onset", **near)
    query = "channel == 'LG12' and band == 'high_gamma' and event == 'response_onset'"
    own = np.mean([one.time_courses().query(query)["change"] for one in maps], axis=0)
    assert_allclose(atlas.to_data_frame()["value"], own, atol=1e-3)
    assert -0.4 < atlas.peaks()["time"].item() < -0.1
    assert atlas.simulated
    assert compute_group_atlas(maps, band="beta", **near).peaks()["value"].item() < -30
    with pytest.raises(ValueError, match="For patient 1, event must be one of"):
        compute_group_atlas(maps, event="stimulus_offset")
    with pytest.raises(ValueError, match="one measure in one band"):
        compute_group_atlas([maps[0], patient(TEMPORAL, 0.1)])


def test_what_is_left_out_is_told(patient):
    doubtful = patient([TEMPORAL, FRONTAL], 0.3, n_times=6)
    doubtful = replace(doubtful, sites=doubtful.sites.assign(fault=["", "noisy"]))
    with pytest.warns(RuntimeWarning, match="Left out 1 patient .*: lost"):
        atlas = compute_group_atlas({"a": doubtful, "lost": patient([np.nan] * 3, 1.0)})
    assert list(atlas.sites["channel"]) == ["A0"]
    assert "Left out 1 contact with a doubtful signal." in atlas.warnings
    assert len(atlas.times) == 4
    with pytest.warns(RuntimeWarning, match="differ in task"):
        compute_group_atlas([patient(TEMPORAL, 0, task=task) for task in "ab"])


def test_bad_input(patient):
    one = patient(TEMPORAL, 0.5)
    unplaced = pd.DataFrame({"name": ["a"], "x": [np.nan], "y": [0], "z": [0]})
    for results, options, message in [
        ([], {}, "at least one"),
        ([one, replace(one)], {}, "given twice"),
        ([one.to_data_frame()], {}, "has a DataFrame"),
        ([patient([np.nan] * 3, 1.0)], {}, "Pass electrodes"),
        ([one, patient(FRONTAL, 0, band=(70, 150))], {}, "70–150 Hz"),
        ([one], {"band": "beta"}, "one band"),
        ([one], {"sigma": 10}, "in metres"),
        ([one], {"volumes": {"a": (1, 2)}}, "one point"),
        ([one], {"volumes": unplaced}, "no position: a"),
    ]:
        with pytest.raises(ValueError, match=message):
            compute_group_atlas(results, **options)
    with pytest.raises(TypeError, match="a result per patient"):
        compute_group_atlas(one)
