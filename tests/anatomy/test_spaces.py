import nibabel
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose

from mne_langmap.anatomy import (
    mni152_to_mni305,
    mni305_to_mni152,
    parse_space,
    to_mni152,
)

POINT = np.array([[10, -20, 35]]) / 1000


def test_freesurfers_worked_example():
    # From the CoordinateSystems page of the FreeSurfer wiki.
    assert_allclose(
        mni305_to_mni152(POINT) * 1000, [[10.695, -18.409, 36.137]], atol=0.01
    )


@given(arrays(float, (4, 3), elements=st.floats(-0.1, 0.1)))
def test_there_and_back(positions):
    assert_allclose(
        mni152_to_mni305(mni305_to_mni152(positions)), positions, atol=1e-12
    )


@pytest.mark.parametrize(
    ("name", "space"),
    [
        ("MNI152NLin2009cAsym", "mni152"),
        (" MNI ", "mni152"),
        ("fsaverage", "mni305"),
        ("mni_tal", "mni305"),
        ("mri", "freesurfer"),
        ("ACPC", "scanner"),
        ("head", "unknown"),
    ],
)
def test_names_from_bids_and_mne(name, space):
    assert parse_space(name) == space


def test_talairach_is_not_taken_for_mni():
    assert parse_space("Talairach", strict=False) == "unknown"
    with pytest.raises(ValueError, match="got 'Talairach'"):
        parse_space("Talairach")


@pytest.mark.parametrize("space", ["scanner", "unknown", "freesurfer"])
def test_no_known_way_to_mni_is_never_a_guess(space):
    assert np.isnan(to_mni152(POINT, space)).all()


def test_a_patients_surface_space_goes_through_their_talairach_transform(tmp_path):
    folder = tmp_path / "patient" / "mri"
    (folder / "transforms").mkdir(parents=True)
    affine = np.array([[-1, 0, 0, 7], [0, 0, 1, -8], [0, -1, 0, 9], [0, 0, 0, 1.0]])
    image = nibabel.MGHImage(np.zeros((4, 4, 4), np.uint8), affine)
    image.to_filename(folder / "orig.mgz")
    (folder / "transforms" / "talairach.xfm").write_text(
        "MNI Transform File\n\nTransform_Type = Linear;\nLinear_Transform =\n"
        "1.1 0 0 1\n0 1 0 2\n0 0 0.9 3;\n"
    )
    scanner = POINT * 1000 + [5, -6, 7]  # the centre of the volume is its origin
    expected = mni305_to_mni152((scanner * [1.1, 1, 0.9] + [1, 2, 3]) / 1000)
    assert_allclose(
        to_mni152(POINT, "freesurfer", "patient", tmp_path), expected, atol=1e-7
    )
