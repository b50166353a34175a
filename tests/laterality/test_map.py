"""Laterality of statistical maps."""

from types import SimpleNamespace

import nibabel
import numpy as np
import pandas as pd
import pytest
from nibabel.affines import apply_affine, from_matvec
from nilearn.datasets import load_sample_motor_activation_image

from mne_langmap import compute_map_laterality
from mne_langmap.simulation import simulate_language_fmri

IFG = {"rois": ["IFG"], "rng": 0}
MOTOR = {"rois": {"motor": ["Precentral", "Postcentral"]}, "rng": 0}
FLIP = np.diag([-1, 1, 1, 1])


def remake(image, values=None, affine=None):
    return nibabel.Nifti1Image(
        image.get_fdata() if values is None else values,
        image.affine if affine is None else affine,
    )


def cubes(image, *placed):
    """A map of 5 × 5 × 5 voxels of one value around each point."""
    values = np.zeros(image.shape)
    for point, value in placed:
        middle = np.rint(apply_affine(np.linalg.inv(image.affine), point)).astype(int)
        values[tuple(slice(k - 2, k + 3) for k in middle)] = value
    return remake(image, values)


def test_planted_side_and_peaks(fmri):
    table, truth = fmri.to_data_frame(), simulate_language_fmri("left", rng=0)[1]
    assert (table["dominance"] == "left").all()
    assert table.eval("ci_low < li < ci_high and li_weighted > 0.2").all()
    errors = table.filter(like="peak_").to_numpy() - truth[["x", "y", "z"]][:3]
    assert np.linalg.norm(errors, axis=1).max() < 0.008
    assert fmri.simulated


def test_index_of_known_amounts(image):
    pair = cubes(image, ((-48, 26, 15), 12), ((48, 26, 15), 4))
    by_sum = compute_map_laterality(pair, **IFG)
    assert by_sum.table["li"][0] == pytest.approx(0.5)
    assert by_sum.table["li_weighted"][0] == pytest.approx(0.5, abs=0.01)
    np.testing.assert_allclose(by_sum.curve.query("threshold > 4")["li"], 1)
    np.testing.assert_allclose(by_sum.curve.query("threshold < 4")["li"], 0.5, 1e-5)
    by_count = compute_map_laterality(pair, measure="count", **IFG).table
    assert by_count["li"][0] == pytest.approx(0, abs=1e-6)
    assert by_count["dominance"][0] == "bilateral"
    assert compute_map_laterality(pair, threshold=5, **IFG).table["li"][0] == 1
    small = compute_map_laterality(pair, min_cluster_size=126, **IFG)
    assert small.table["dominance"][0] == "inconclusive"
    assert "no cluster" in small.warnings[0]


@pytest.mark.parametrize(("size", "shift"), [(2, 0), (3, 1), (10, 3)])
def test_no_grid_favours_a_side(size, shift):
    affine = from_matvec(size * np.eye(3), [-90 + shift, -126, -72])
    even = nibabel.Nifti1Image(np.full(np.array([190, 220, 190]) // size, 5.0), affine)
    np.testing.assert_allclose(compute_map_laterality(even).table["li"], 0, atol=1e-4)
    drawn = compute_map_laterality(even, rois=["WA"], symmetric=False)
    assert drawn.table["dominance"][0] == "bilateral"
    assert drawn.table["li"][0] < -0.1  # AAL's right side is larger


def test_word_generation_leans_left(data_dir):
    path = data_dir / "meg_beta_maps" / "WORD.nii"
    result = compute_map_laterality(path, threshold="top10", rng=0)
    assert (result.table["dominance"] == "left").all()
    values = nibabel.load(path).get_fdata()
    kept = (values > result.parameters["level"]).sum() / (values > 0).sum()
    assert kept == pytest.approx(0.1, abs=0.001)
    with pytest.warns(RuntimeWarning, match="top10"):
        assert "Could not tell" in compute_map_laterality(path, **IFG).summary()


def test_motor_map_gives_each_hand_its_side():
    path = load_sample_motor_activation_image()  # left hand minus right hand
    for tail, side in ((1, "right"), (-1, "left")):
        table = compute_map_laterality(path, tail=tail, **MOTOR).table
        assert (table["dominance"][0], table["certain"][0]) == (side, True)


@pytest.mark.parametrize(
    "order",
    [[[0, -1], [1, 1], [2, 1]], [[2, 1], [0, -1], [1, -1]], [[1, -1], [0, 1], [2, -1]]],
)
def test_axis_order_changes_nothing(image, fmri, order):
    result = compute_map_laterality(image.as_reoriented(order), rng=0)
    pd.testing.assert_frame_equal(result.table, fmri.table)


def test_mirror_gives_the_opposite(image, fmri):
    table = compute_map_laterality(
        remake(image, affine=FLIP @ image.affine), rng=0
    ).table
    assert (table["dominance"] == "right").all()
    np.testing.assert_allclose(
        -table[["li", "ci_high", "ci_low", "li_weighted", "peak_x"]],
        fmri.table[["li", "ci_low", "ci_high", "li_weighted", "peak_x"]],
        atol=1e-5,
    )


def test_noise_gives_no_certain_verdict():
    for seed in range(6):
        noise = simulate_language_fmri(None, rng=seed)[0]
        assert not compute_map_laterality(noise, rng=0).table["certain"].any()


def test_a_speck_of_activity_is_uncertain(image):
    values = np.zeros(image.shape)
    values[10, 42:50, 28:30] = 5  # 0.4 cm³, but spread over several cubes
    result = compute_map_laterality(remake(image, values), **IFG)
    assert "left (uncertain)" in result.summary()
    assert "Under 1 cm³" in result.warnings[0]


def test_objects_with_to_nifti(image, fmri):
    fields = {"pow": image, "other": remake(image, affine=FLIP @ image.affine)}
    source = SimpleNamespace(to_nifti=lambda field="pow": fields[field])
    li = fmri.table["li"][0]
    assert compute_map_laterality(source, **IFG).table["li"][0] == pytest.approx(li)
    chosen = compute_map_laterality(source, field="other", **IFG)
    assert chosen.table["li"][0] == pytest.approx(-li)


def test_a_one_sided_mask_is_mirrored(image):
    rois = {"own": cubes(image, ((-48, 26, 15), 1))}
    pair = cubes(image, ((-48, 26, 15), 4), ((48, 26, 15), 12))
    table = compute_map_laterality(pair, rois=rois).table
    assert table["li"][0] == pytest.approx(-0.5, abs=0.01)
    with pytest.raises(ValueError, match="empty on the right"):
        compute_map_laterality(pair, rois=rois, symmetric=False)
    with pytest.raises(ValueError, match="not a mask"):
        compute_map_laterality(pair, rois={"own": pair})


def test_missing_data_do_not_pass_for_dominance(image):
    with pytest.warns(RuntimeWarning, match="IFG is inconclusive"):
        cropped = compute_map_laterality(image.slicer[:38], **IFG)
    assert np.isnan(cropped.table["li"][0])
    values = image.get_fdata().copy()
    values[38:] = np.nan
    with pytest.warns(RuntimeWarning, match="lesion"):
        assert not compute_map_laterality(remake(image, values), **IFG).table[
            "certain"
        ][0]


def test_nan_below_a_threshold_is_not_missing_data(image, fmri):
    values = np.where(image.get_fdata() > 3.13, image.get_fdata(), np.nan)
    table = compute_map_laterality(remake(image, values[..., None]), rng=0).table
    np.testing.assert_allclose(table["li"], fmri.table["li"])


def test_warnings_about_the_threshold(image):
    with pytest.warns(RuntimeWarning, match="tail=-1"):
        compute_map_laterality(remake(image, -np.abs(image.get_fdata())), **IFG)
    # Weak activity all over the left, and a strong spot on the right.
    values = cubes(image, ((48, 26, 15), 6)).get_fdata() + 0.1
    values[:26] = 3
    with pytest.warns(RuntimeWarning, match="depends on the threshold"):
        table = compute_map_laterality(remake(image, values), **IFG).table
    assert (table["dominance"][0], table["certain"][0]) == ("right", False)


def coded(image, sform, qform, qform_affine=None):
    image = remake(image)
    image.set_sform(image.affine, sform)
    image.set_qform(image.affine if qform_affine is None else qform_affine, qform)
    return image


TILT = from_matvec(nibabel.eulerangles.euler2mat(x=0.2))
CTF = from_matvec([[0, 1, 0], [-1, 0, 0], [0, 0, 1]], [30, 0, 45])


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda i: coded(i, 0, 0), "no orientation"),
        (lambda i: nibabel.AnalyzeImage(i.get_fdata(), i.affine), "no orientation"),
        (lambda i: coded(i, 4, 4, FLIP @ i.affine), "which side is left"),
        (lambda i: coded(i, 1, 1), "not in MNI space: its header says scanner"),
        (lambda i: remake(i, affine=TILT @ i.affine), "not in MNI space.*tilted"),
        (lambda i: remake(i, affine=np.diag([3, 3, 3, 1])), "not in MNI space"),
        (lambda i: remake(i, affine=CTF @ i.affine), "not in MNI space"),
        (lambda i: remake(i, affine=np.diag([1e-3] * 3 + [1]) @ i.affine), "millim"),
        (lambda i: nibabel.concat_images([i, i]), "one 3-D volume"),
        (lambda i: remake(i, np.full(i.shape, np.inf)), "infinite"),
    ],
)
def test_refused_images(image, spoil, message):
    with pytest.raises(ValueError, match=message):
        compute_map_laterality(spoil(image), **IFG)


def test_the_user_may_vouch_for_the_space_but_not_the_orientation(image):
    result = compute_map_laterality(coded(image, 1, 1), space="mni152", **IFG)
    assert result.table["dominance"][0] == "left"
    with pytest.raises(ValueError, match="no orientation"):
        compute_map_laterality(coded(image, 0, 0), space="mni152")


def test_damaged_files(image, tmp_path):
    for name in ("map.nii", "map.nii.gz"):
        image.to_filename(path := tmp_path / name)
        path.write_bytes(path.read_bytes()[:20_000])
        with pytest.raises(ValueError, match=r"cannot be read|damaged"):
            compute_map_laterality(path)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"threshold": -3}, "tail=-1"),
        ({"threshold": "90%"}, "top10"),
        ({"rois": ["Angular_L"]}, "nearest names are Angular"),
        ({"rois": {}}, "1 to 60"),
        ({"field": "pow"}, "no fields"),
    ],
)
def test_bad_options(image, options, message):
    with pytest.raises(ValueError, match=message):
        compute_map_laterality(image, **options)


def test_a_percentage_threshold_is_never_certain():
    tables = [
        compute_map_laterality(
            simulate_language_fmri(None, rng=seed)[0], threshold="top10", rng=0
        ).table
        for seed in range(4)
    ]
    assert pd.concat(tables)["dominance"].isin(["left", "right"]).any()
    assert not pd.concat(tables)["certain"].any()


@pytest.mark.parametrize("threshold", [3.13, "top10"])
def test_a_map_of_decreases_is_not_read_by_its_noise(threshold):
    image, _ = simulate_language_fmri("right", rng=6)
    falls = nibabel.Nifti1Image(-image.get_fdata(), image.affine)
    with pytest.warns(RuntimeWarning, match="tail=-1"):
        result = compute_map_laterality(falls, threshold=threshold, rng=0)
    assert not result.table["certain"].any()
    result = compute_map_laterality(falls, threshold=threshold, tail=-1, rng=0)
    assert set(result.table["dominance"]) == {"right"}
