"""Projection to the template and to a patient's anatomy."""

import mne
import nibabel
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mne.transforms import apply_trans

from mne_langmap.anatomy import (
    load_cortex,
    mni152_to_mni305,
    project_to_cortex,
    project_to_volume,
)

HIPPOCAMPUS, AMYGDALA, BROCA = (-28, -22, -14), (-24, -2, -18), (-52, 14, 14)


def sites_at(*millimetres, hemisphere="left"):
    positions = np.array(millimetres, float) / 1000
    columns = ["x", "y", "z", "mni_x", "mni_y", "mni_z"]
    table = pd.DataFrame(np.tile(positions, 2), columns=columns)
    return table.assign(hemisphere=hemisphere)


def value_at(image, position):
    voxel = np.round(apply_trans(np.linalg.inv(image.affine), position)).astype(int)
    return image.get_fdata()[tuple(voxel)]


def test_a_site_reaches_ten_millimetres_and_the_rest_is_unknown():
    cortex = load_cortex()
    values = project_to_cortex(sites_at(BROCA), [3.0], cortex)
    centre = mni152_to_mni305(np.array(BROCA) / 1000)
    near = np.linalg.norm(cortex.vertices - centre, axis=1) <= 0.01
    assert near.sum() > 10
    np.testing.assert_allclose(values[near], 3)
    assert np.isnan(values[~near]).all()
    assert cortex.to_stc(values).data.shape == (20484, 1)


@pytest.mark.parametrize("hemisphere", ["left", None])
def test_a_medial_site_stays_in_its_hemisphere(hemisphere):
    cortex, sites = load_cortex(), sites_at((-4, 10, 50), hemisphere=hemisphere)
    values = project_to_cortex(sites, [1.0], cortex)
    assert np.isfinite(values[: cortex.n_left]).any()
    assert np.isnan(values[cortex.n_left :]).all()
    assert np.isnan(value_at(project_to_volume(sites, [1.0]), (4, 10, 50)))


def test_the_volume_holds_hippocampus_and_amygdala(tmp_path):
    sites = sites_at(HIPPOCAMPUS, AMYGDALA, BROCA)
    project_to_volume(sites, [2.0, 5.0, np.nan]).to_filename(tmp_path / "map.nii")
    image = nibabel.load(tmp_path / "map.nii")
    assert value_at(image, HIPPOCAMPUS) == pytest.approx(2)
    assert value_at(image, AMYGDALA) == pytest.approx(5)
    assert np.isnan(value_at(image, BROCA))


@given(st.lists(st.floats(-20, 20), min_size=3, max_size=3))
def test_projection_stays_within_the_sites_values(values):
    sites = sites_at(BROCA, (-52, 18, 14), (-48, 14, 18))
    projected = project_to_cortex(sites, values, load_cortex())
    assert min(values) - 1e-9 <= np.nanmin(projected)
    assert np.nanmax(projected) <= max(values) + 1e-9


def test_a_patients_anatomy_is_used_in_its_own_space(tmp_path):
    for folder in ("surf", "mri"):
        (tmp_path / "p" / folder).mkdir(parents=True)
    for side, x in (("lh", -10), ("rh", 10)):
        corners = np.array([[x, 0, 0], [x, 6, 0], [x, 0, 30]], float)
        path = tmp_path / "p" / "surf" / f"{side}.pial"
        mne.write_surface(path, corners, np.array([[0, 1, 2]]))
    labels = np.full((40, 40, 40), 53, np.int32)
    labels[20:] = 17  # the first axis runs leftwards
    # The volume's centre, the origin of surface RAS, is at (100, 0, 0) in the scanner.
    affine = np.array([[-1, 0, 0, 120], [0, 0, 1, -20], [0, -1, 0, 20], [0, 0, 0, 1.0]])
    nibabel.MGHImage(labels, affine).to_filename(tmp_path / "p" / "mri" / "aseg.mgz")
    sites = sites_at((-10, 0, 0), (-10, 8, 0)).assign(mni_x=np.nan)

    values = project_to_cortex(sites, [0.0, 8.0], load_cortex("p", tmp_path))
    # 6 mm from the first site and 2 mm from the second: weights of 1 to 3.
    assert values[1] == pytest.approx(6)
    assert np.isnan(values[2:]).all()
    image = project_to_volume(sites, [4.0, 4.0], "p", tmp_path)
    assert value_at(image, (90, 0, 0)) == pytest.approx(4)
    assert np.isnan(value_at(image, (110, 0, 0)))
    with pytest.raises(ValueError, match="No site has a position"):
        project_to_volume(sites, [4.0, 4.0])
    with pytest.raises(FileNotFoundError, match=r"aseg\.mgz"):
        project_to_volume(sites, [4.0, 4.0], "other", tmp_path)
