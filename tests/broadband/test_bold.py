"""The coupling with BOLD, on images whose means over spheres are known exactly."""

from dataclasses import replace

import nibabel
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nibabel.affines import apply_affine, from_matvec
from numpy.testing import assert_allclose
from scipy import stats
from scipy.spatial.transform import Rotation

from mne_langmap import compute_bold_coupling
from mne_langmap.broadband._spatial import spatial_p
from mne_langmap.simulation import simulate_bold

MNI = ["mni_x", "mni_y", "mni_z"]


def ramp(mm):
    """A linear field, whose mean over a sphere is its value at the centre."""
    return 2.001 + mm @ [0.01, 0.015, -0.02]  # no voxel is zero, and so masked


def image(field=ramp, voxel=(4, 4, 4), tilt=0, code="mni"):
    matrix = Rotation.from_euler("x", tilt, degrees=True).as_matrix() * voxel
    shape = np.ceil(np.array([60, 150, 130]) / voxel).astype(int)
    affine = from_matvec(matrix, [-60, -12, 10] - matrix @ shape / 2)
    values = field(apply_affine(affine, np.moveaxis(np.indices(shape), 0, -1)))
    img = nibabel.Nifti1Image(values.astype(np.float32), affine)
    img.set_sform(affine, code)
    return img


@pytest.fixture(scope="module")
def coupled(change):
    """Active contacts follow BOLD = 0.5 + 2 × change, and the others do not."""
    active = np.arange(32) % 4 > 0
    planted = (ramp(1000 * change.sites[MNI].to_numpy()) - 0.5) / 2
    table = change._table.assign(change=planted * active, significant=active)
    return replace(change, _table=table)


@pytest.mark.parametrize(
    ("voxel", "tilt"), [((1.5, 1.5, 1.5), 0), ((2, 3, 6), 0), ((4, 4, 4), 25)]
)
def test_planted_coupling_at_any_voxel_size(coupled, voxel, tilt):
    fit = compute_bold_coupling(coupled, image(voxel=voxel, tilt=tilt)).fit
    assert fit["n"] == 24
    assert fit["r"] > 0.999
    assert (fit["slope"], fit["intercept"]) == pytest.approx((2, 0.5), abs=0.02)
    assert fit["p_spatial"] < 0.01


@given(
    st.permutations([0, 1, 2]),
    st.lists(st.sampled_from([1, -1]), min_size=3, max_size=3),
)
def test_axis_order_changes_nothing(coupled, order, flips):
    rng = np.random.default_rng(0)
    img = image(lambda mm: rng.standard_normal(mm.shape[:3]), (3, 4, 5))
    turned = img.as_reoriented(np.column_stack([order, flips]))
    on_faces = replace(
        coupled,
        sites=coupled.sites.round(dict.fromkeys(MNI, 3))[:6],
        _table=coupled._table[:6],
    )
    first, second = (
        compute_bold_coupling(on_faces, i).to_data_frame() for i in (img, turned)
    )
    assert_allclose(first["bold"], second["bold"], atol=1e-9)


@pytest.mark.parametrize("radius", [0.010, 0.005])
def test_the_sphere_has_the_stated_radius(change, radius):
    centre = 1000 * change.sites[MNI].to_numpy()[11]
    img = image(lambda mm: ((mm - centre) ** 2).sum(axis=-1) / 1000, (1, 1, 1))
    bold = compute_bold_coupling(change, img, radius=radius).to_data_frame()["bold"][11]
    assert bold == pytest.approx(3 / 5 * radius**2 * 1000, rel=0.03)


def test_statistics_are_scipys(change):
    img, truth = simulate_bold(change, slope=1.0, noise=0.05, rng=0)
    result = compute_bold_coupling(change, img, radius=0.003)
    table = result.to_data_frame()
    assert_allclose(table["bold"], truth["bold"], atol=0.15)
    active = table[table["significant"]]
    r, p = stats.pearsonr(active["change"], active["bold"])
    assert (result.fit["r"], result.fit["p"]) == pytest.approx((r, p))
    assert stats.f.sf(result.fit["f"], 1, len(active) - 2) == pytest.approx(p)
    by_activity, _, by_lobe = result.comparisons.to_dict("records")
    rest = table["bold"][~table["significant"]]
    assert by_activity["p"] == stats.mannwhitneyu(active["bold"], rest).pvalue
    assert by_activity["median_a"] > by_activity["median_b"] + 0.3
    assert (by_lobe["n_a"], by_lobe["n_b"]) == (3, 3)
    assert by_lobe["p"] == pytest.approx(0.1)  # the least that 3 against 3 can give


def test_smooth_unrelated_maps_seldom_correlate():
    rng = np.random.default_rng(0)
    positions = 0.01 * np.mgrid[:6, :6, :1].reshape(3, -1).T
    blur = np.exp(-((positions[:, None] - positions) ** 2).sum(axis=-1) / 2e-4)
    pairs = rng.standard_normal((400, 2, 36)) @ blur
    assert np.mean([stats.pearsonr(*pair).pvalue < 0.05 for pair in pairs]) > 0.25
    assert np.mean([spatial_p(*pair, positions) < 0.05 for pair in pairs]) < 0.08


@pytest.mark.parametrize("gap", ["cropped", np.nan, 0.0])
def test_outside_is_missing_not_zero(coupled, gap):
    img = image(
        lambda mm: np.where(mm[..., 1] < 0, 1.0, np.nan if gap == "cropped" else gap)
    )
    result = compute_bold_coupling(
        coupled, img.slicer[:, :22] if gap == "cropped" else img
    )
    bold, y = result._table["bold"], coupled.sites["mni_y"]
    assert (y > 0.01).any()
    assert bold[y > 0.01].isna().all()
    assert (bold[y < -0.003] == 1).all()
    assert any("outside the image" in text for text in result.warnings)
    assert "Could not tell" in result.summary()


def test_zeros_can_be_values(coupled):
    img = image(lambda mm: 1.0 * (mm[..., 1] < 0))
    bold = compute_bold_coupling(coupled, img, zero_is_missing=False).to_data_frame()[
        "bold"
    ]
    assert (bold.min(), bold.max()) == (0, 1)


def test_few_active_contacts_cannot_tell(coupled, report_html):
    table = coupled._table.assign(significant=np.arange(32) < 4)
    result = compute_bold_coupling(replace(coupled, _table=table), image())
    assert "only 4 active contacts" in report_html(result)


@pytest.mark.parametrize(
    ("r", "p", "p_spatial", "words"),
    [
        (0.8, 0.001, 0.01, "BOLD rose with"),
        (-0.8, 0.001, 0.01, "BOLD fell with"),
        (0.8, 0.001, 0.2, "Could not tell"),
        (0.1, 0.5, 0.6, "No coupling"),
    ],
)
def test_the_finding_rests_on_the_spatial_test(coupled, r, p, p_spatial, words):
    fit = {"n": 24, "r": r, "p": p, "p_spatial": p_spatial}
    result = replace(compute_bold_coupling(coupled, image()), fit=fit)
    assert result.summary().startswith(words)


def test_the_images_space(coupled):
    own = ramp(1000 * coupled.sites[["x", "y", "z"]].to_numpy())
    for space in ("mni305", "electrodes"):
        table = compute_bold_coupling(coupled, image(), space=space).to_data_frame()
        assert_allclose(table["bold"], own, atol=0.005)
    with pytest.warns(RuntimeWarning, match="header says scanner"):
        compute_bold_coupling(coupled, image(code="scanner"))
    native = replace(coupled, parameters={"space": "scanner"})
    table = compute_bold_coupling(native, image(code="scanner")).to_data_frame()
    assert_allclose(table["bold"], own, atol=0.005)
    for space in ("scanner", "freesurfer", "unknown"):
        with pytest.raises(ValueError, match="may be in another"):
            compute_bold_coupling(
                replace(coupled, parameters={"space": space}), image()
            )


def test_bad_images(coupled, tmp_path):
    img = image()
    (tmp_path / "text.nii").write_text("not an image")
    mirrored = image()
    mirrored.set_qform(np.diag([-1, 1, 1, 1]) @ img.affine, "mni", update_affine=False)
    for bad, message in [
        (nibabel.Nifti1Image(np.ones((4, 4, 4, 9)), img.affine), "one 3-D volume"),
        (nibabel.Nifti1Image(img.get_fdata(), None), "orient"),
        (mirrored, "which side is left"),
        (nibabel.Nifti1Image(img.get_fdata(), np.eye(4)), "no value at any contact"),
        (tmp_path / "text.nii", "NIfTI"),
    ]:
        with pytest.raises(ValueError, match=message):
            compute_bold_coupling(coupled, bad)
    with pytest.warns(RuntimeWarning, match="too much for a percent"):
        compute_bold_coupling(coupled, image(lambda mm: 500 * ramp(mm)))
    with pytest.raises(ValueError, match="radius, in metres"):
        compute_bold_coupling(coupled, img, radius=10)
    with pytest.raises(TypeError, match="compute_power_change"):
        compute_bold_coupling(coupled._table, img)


def test_a_few_contacts_cannot_rule_out_a_coupling(coupled):
    result = compute_bold_coupling(coupled, image())
    result.fit |= {"n": 6, "r": 0.72, "p": 0.11, "p_spatial": 0.33}
    assert result.summary().startswith("Could not tell")
