"""Sources, volumes and parcellations: above all, that left stays left."""

import mne
import nibabel
import numpy as np
import pytest
from mne.transforms import apply_trans
from numpy.testing import assert_allclose, assert_array_equal

from mne_langmap import (
    compute_map_laterality,
    read_electrodes,
    read_fieldtrip,
    read_result,
)

CTF_TO_RAS = np.array([[0.0, -1, 0, 0], [1, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])


def _blob(grid, centre):
    return 9 * np.exp(-((grid["pos"] - centre) ** 2).sum(axis=1) / 6)


@pytest.fixture
def stat(grid):
    """A one-sided test: a fall in the left IFG, and an untested rise in the right."""
    t = _blob(grid, (5, 2, 1)) - _blob(grid, (-5, 2, 1))
    outside = np.where(grid["inside"], 0, np.nan)
    return grid | {
        "stat": t + outside,
        "mask": (t < -2) + outside,
        "negclusters": {"prob": 0.001, "clusterstat": -300.0},
        "negclusterslabelmat": (t < -2) + outside,
    }


def _in_ctf(struct):
    return struct | {"pos": apply_trans(CTF_TO_RAS.T, struct["pos"])}


def _ifg(source, **options):
    table = compute_map_laterality(source, rng=0, **options).to_data_frame()
    return table.set_index("roi").loc["IFG", "dominance"]


@pytest.mark.parametrize("as_indices", [False, True])
def test_a_float_mask_does_not_mark_the_outside(save, stat, as_indices):
    inside = stat["inside"]
    if as_indices:
        stat["inside"] = np.flatnonzero(inside) + 1
    source = read_fieldtrip(save(stat=stat))
    assert_array_equal(source.inside, inside)
    assert_array_equal(source.mask, stat["mask"] == 1, strict=True)
    assert_array_equal(source.stat, stat["stat"])
    assert_allclose(
        source.clusters.loc[0, ["x", "y", "z"]].astype(float), [-0.05, 0.02, 0.01]
    )
    assert source.clusters.loc[0, "significant"]


def test_grids_run_x_fastest(save, stat):
    image = read_fieldtrip(save(stat=stat), coordsys="mni").to_nifti("stat")
    peak = np.unravel_index(np.nanargmin(image.get_fdata()), image.shape)
    assert_allclose(apply_trans(image.affine, peak), [-50, 20, 10], atol=1e-9)
    assert image.header["sform_code"] == 4


@pytest.mark.parametrize(
    "coordsys", ["", "ctf", "4d", "acpc", "spm", "tal", "neuromag"]
)
def test_no_image_claims_mni_from_another_frame(save7, stat, coordsys, tmp_path):
    source = read_fieldtrip(save7(stat=stat | {"coordsys": coordsys}))
    for way_on in (source.to_nifti, lambda: compute_map_laterality(source)):
        with pytest.raises(ValueError, match="a transform is missing"):
            way_on()
    if not coordsys:
        with pytest.raises(ValueError, match="axes are not known"):
            source.to_nifti(space="native")
        return
    source.to_nifti(space="native").to_filename(tmp_path / "native.nii")
    header = nibabel.load(tmp_path / "native.nii").header
    assert (header["sform_code"], header["qform_code"]) == (1, 0)
    with pytest.raises(ValueError, match="not in MNI space"):
        compute_map_laterality(tmp_path / "native.nii")


def test_a_decrease_in_ctf_axes_comes_out_on_the_left(save7, stat):
    path = save7(stat=_in_ctf(stat) | {"coordsys": "ctf"})
    source = read_fieldtrip(path, trans=CTF_TO_RAS)
    assert _ifg(source) == _ifg(source, tail=-1) == "left"
    assert "decreases counted" in " ".join(compute_map_laterality(source).warnings)


def test_a_test_with_no_effect_names_no_side(save7, stat):
    source = read_fieldtrip(
        save7(stat=stat | {"mask": 0 * stat["mask"]}), coordsys="mni"
    )
    with pytest.warns(RuntimeWarning, match="No value passes"):
        assert _ifg(source) == "inconclusive"


def test_effects_of_both_signs_need_a_choice(save7, stat):
    stat |= {"mask": abs(stat["stat"]) > 2, "posclusters": stat["negclusters"]}
    source = read_fieldtrip(save7(stat=stat), coordsys="mni")
    with pytest.raises(ValueError, match="both increases and decreases"):
        source.to_nifti()
    assert _ifg(source, field="stat", tail=1) == "right"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"trans": np.eye(4)}, "does not take the right of 'ctf'"),
        ({"trans": CTF_TO_RAS.T}, "does not take the right of 'ctf'"),
        ({"trans": abs(CTF_TO_RAS)}, "mirrors the head"),
        ({"trans": CTF_TO_RAS + 40 * np.eye(4, k=3)}, "metres to metres"),
        ({"trans": np.eye(3)}, "4×4 array"),
        ({"coordsys": "mni"}, "The file gives coordsys 'ctf'"),
        ({"coordsys": "head"}, "must be one of FieldTrip's"),
        ({"field": "pow"}, "no map 'pow'"),
    ],
)
def test_a_wrong_way_to_mni_is_refused(save7, stat, options, message):
    with pytest.raises(ValueError, match=message):
        read_fieldtrip(save7(stat=_in_ctf(stat) | {"coordsys": "ctf"}), **options)


def test_ctf_axes_that_are_called_mni_are_refused(save7, stat):
    with pytest.raises(ValueError, match="left and right would be wrong"):
        read_fieldtrip(save7(stat=_in_ctf(stat)), coordsys="mni")


def test_a_doubt_of_the_reader_reaches_the_verdict(save7, stat):
    without_unit = {name: value for name, value in stat.items() if name != "unit"}
    with pytest.warns(RuntimeWarning, match="no known unit"):
        source = read_fieldtrip(save7(stat=without_unit), coordsys="mni")
    result = compute_map_laterality(source, rng=0)
    assert any("no known unit" in text for text in result.warnings)


def test_a_warped_grid_gives_an_stc_but_no_image(save7, grid):
    power = _blob(grid, 0)
    grid |= {"pos": grid["pos"] + 0.005 * grid["pos"] ** 2, "avg": {"pow": power}}
    source = read_fieldtrip(save7(source=grid), coordsys="mni")
    stc = source.to_stc("avg.pow")
    assert_array_equal(stc.vertices[0], np.flatnonzero(grid["inside"]))
    assert_array_equal(stc.data[:, 0], power[grid["inside"]])
    with pytest.raises(ValueError, match="do not fill a regular grid"):
        source.to_nifti()


def test_a_cortical_sheet_gives_a_surface_stc(save):
    struct = {
        "pos": np.array([[40.0, 0, 0], [50, 0, 9], [-40, 0, 0], [-50, 9, 0]]),
        "unit": "mm",
        "brainstructure": np.array([1, 1, 2, 2]),
        "brainstructurelabel": ["CORTEX_RIGHT", "CORTEX_LEFT"],
        "time": np.array([0.1, 0.2, 0.3]),
        "pow": np.arange(12.0).reshape(4, 3),
    }
    stc = read_fieldtrip(save(source=struct)).to_stc()
    assert isinstance(stc, mne.SourceEstimate)
    assert_array_equal(stc.lh_data, struct["pow"][2:])
    assert_allclose(stc.times, struct["time"])


@pytest.fixture
def parcellation():
    """Two regions in a volume whose first axis runs from right to left."""
    tissue = np.zeros((16, 20, 16))
    tissue[:6], tissue[10:] = 1, 2
    transform = np.diag([-10.0, 10, 10, 1])
    transform[:3, 3] = 85, -120, -70
    return {
        "dim": np.array(tissue.shape),
        "transform": transform,
        "unit": "mm",
        "coordsys": "mni",
        "tissue": tissue,
        "tissuelabel": ["Outer_R", "Outer_L"],
    }


def test_a_parcellation_serves_as_the_atlas(save, parcellation):
    table = {"name": ["A1", "B1"], "x": [-50, 50], "y": [0, 0], "z": [10, 10]}
    atlas = read_fieldtrip(save(atlas=parcellation))
    sites = read_electrodes(table, space="mni152", atlas=atlas).locate(["A1", "B1"])
    assert list(sites["region"]) == ["Outer_L", "Outer_R"]
    assert_allclose(atlas.to_data_frame()["x"], [0.05, -0.05])
    unknown = read_fieldtrip(save(atlas=parcellation | {"coordsys": ""}))
    with pytest.raises(ValueError, match="a transform is missing"):
        read_electrodes(table, space="mni152", atlas=unknown)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"tissuelabel": ["one"]}, "up to 2, and tissuelabel has 1 names"),
        ({"dim": np.array([16, 16, 20])}, "tissue is 16×20×16, for 5120 points"),
        ({"dim": np.array([9e3, 9e3, 9e3])}, "limit is 16 GB"),
        ({"transform": np.zeros((4, 4))}, "4×4 transform"),
        ({"inside": np.array([0, 5])}, "inside is neither"),
    ],
)
def test_a_contradiction_is_named(save7, parcellation, change, message):
    with pytest.raises(ValueError, match=message):
        read_fieldtrip(save7(atlas=parcellation | change))


def test_sources_are_saved_and_reported(
    save7, stat, grid, parcellation, tmp_path, report_html
):
    path = save7(a=stat, b=grid, c=grid | {"pow": _blob(grid, 0)}, d=parcellation)
    results = []
    for variable in "abcd":
        source = read_fieldtrip(path, variable)
        source.save(tmp_path / f"{variable}.h5")
        results.append(again := read_result(tmp_path / f"{variable}.h5"))
        assert again.to_data_frame().equals(source.to_data_frame())
        assert_array_equal(again.positions, source.positions)
    html = report_html(*results)
    assert html.count("Nor is it known which side is left") == 3
    assert "Outer_L" in html
