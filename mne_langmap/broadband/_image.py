"""Average an fMRI image in a sphere around each contact."""

from typing import Any

import nibabel
import numpy as np
import pandas as pd
from mne.transforms import apply_trans
from scipy.spatial.transform import Rotation

from ..anatomy import (
    MNI_COLUMNS,
    OWN_COLUMNS,
    TEMPLATE_SPACES,
    mni152_to_mni305,
    stated_space,
)
from ..runtime import check_option, warn

#: A subdural contact has about half of its sphere outside the brain.
LEAST_COVERAGE = 0.25

_METRES = {"meter": 1.0, "micron": 1e-6}


def choose_space(img: Any, space: str | None, electrode_space: str) -> str:
    """Return the image's space: as the user says, or the only one that is plausible."""
    check_option("space", space, [*TEMPLATE_SPACES, "electrodes", None])
    if space is not None:
        return space
    stated = stated_space(img)
    if electrode_space in TEMPLATE_SPACES:
        if stated == "scanner":
            warn(
                "The BOLD image's header says scanner space, but it was read as MNI152 "
                "because the contacts are on the template. If it was not normalised, "
                "the result is wrong. If it was, say so with space='mni152'."
            )
        return "mni152"
    if electrode_space == "scanner" and stated in ("scanner", None):
        return "electrodes"
    raise ValueError(
        f"The contacts are in {electrode_space} space, and the BOLD image may be in "
        "another. Give space='electrodes' if the two share their coordinates, or "
        "space='mni152' if the image is normalised (--bold-space on the command line)."
    )


def positions_in(space: str, sites: pd.DataFrame) -> np.ndarray:
    """Return the sites' positions in the image's space."""
    columns = OWN_COLUMNS if space == "electrodes" else MNI_COLUMNS
    positions = sites[columns].to_numpy(float)
    if np.isnan(positions).all():
        raise ValueError(
            f"No contact has a position in the image's space ({space}). Pass "
            "electrodes, with their space, to compute_power_change."
        )
    return mni152_to_mni305(positions) if space == "mni305" else positions


def sample_spheres(
    img: Any, volume: np.ndarray, positions: np.ndarray, radius: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the mean in each sphere, and the share of the sphere that has values.

    The same lattice of points is looked up in every sphere, so a voxel counts by how
    much of it is inside, whatever the voxels' size and order.
    """
    is_nifti = isinstance(img, nibabel.Nifti1Pair)
    unit = img.header.get_xyzt_units()[0] if is_nifti else "mm"
    to_voxels = np.linalg.inv(np.diag([_METRES.get(unit, 1e-3)] * 3 + [1]) @ img.affine)
    offsets = apply_trans(to_voxels, radius * _unit_ball(), move=False)
    means, coverage = np.full(len(positions), np.nan), np.zeros(len(positions))
    centres = apply_trans(to_voxels, positions)
    for row in np.flatnonzero(_is_inside(centres, volume.shape)):
        points = centres[row] + offsets
        voxels = np.floor(points[_is_inside(points, volume.shape)] + 0.5).astype(int)
        values = volume[tuple(voxels.T)]
        values = values[np.isfinite(values)]
        coverage[row] = len(values) / len(points)
        if coverage[row] >= LEAST_COVERAGE:
            means[row] = values.mean(dtype=float)
    return means, coverage


def _is_inside(points: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    return ((points >= -0.5) & (points < np.array(shape) - 0.5)).all(axis=1)


def _unit_ball() -> np.ndarray:
    points = (np.mgrid[-12:12, -12:12, -12:12].reshape(3, -1).T + 0.5) / 12
    # Set askew, the lattice cannot beat against the voxels or lie on their faces.
    askew = Rotation.from_rotvec([0.4, 0.7, 1.1])
    return askew.apply(points[(points**2).sum(axis=1) <= 1])
