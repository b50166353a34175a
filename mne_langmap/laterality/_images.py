"""Volumes in MNI space, and the checks that an image lies there.

Within this package, affines and points of images are in millimetres, as in NIfTI.
"""

from functools import cache
from typing import Any, NamedTuple

import nibabel
import numpy as np
from nibabel.affines import apply_affine
from scipy import ndimage

from ..anatomy import is_simulated_image, load_aal, read_image, stated_space
from ..runtime import check_option

_WAY_OUT = "Normalise it to MNI space first."
_OVERRIDE = f'{_WAY_OUT} If it is there already, pass space="mni152".'


class Volume(NamedTuple):
    """A 3-D image whose axes run right, forward and up. Missing values are zero."""

    values: np.ndarray
    affine: np.ndarray
    simulated: bool = False

    def sample(self, points: np.ndarray) -> np.ndarray:
        """Return the value of the voxel at each point, and zero outside the image."""
        voxels = find_voxels(points, self.affine, self.values.shape)
        return self.values.ravel()[voxels] * (voxels >= 0)


def find_voxels(
    points: np.ndarray, affine: np.ndarray, shape: tuple[int, ...]
) -> np.ndarray:
    """Return the flat index of the voxel at each point, and -1 outside the image."""
    indices = np.rint(apply_affine(np.linalg.inv(affine), points)).astype(int).T
    inside = ((indices >= 0) & (indices < np.array(shape)[:, None])).all(axis=0)
    return np.where(inside, np.ravel_multi_index(tuple(indices), shape, "clip"), -1)


def voxel_centres(
    voxels: np.ndarray, affine: np.ndarray, shape: tuple[int, ...]
) -> np.ndarray:
    """Return the points at the centres of voxels, given by flat index."""
    return apply_affine(affine, np.column_stack(np.unravel_index(voxels, shape)))


def read_volume(
    source: Any, *, field: str | None = None, space: str | None = None
) -> Volume:
    """Read a path, a nibabel image or anything with ``to_nifti``, in MNI space."""
    check_option("space", space, (None, "mni152"))
    image, values = read_image(source, field=field)
    if np.isinf(values).any():
        raise ValueError("The image holds infinite values. Cap them, or set them to 0.")
    values[np.isnan(values)] = 0
    image_ras = nibabel.as_closest_canonical(nibabel.Nifti1Image(values, image.affine))
    if space is None:
        _check_declared_space(image, image_ras.affine)
    return Volume(
        np.ascontiguousarray(image_ras.dataobj),
        image_ras.affine,
        is_simulated_image(image),
    )


def _check_declared_space(image: Any, affine: np.ndarray) -> None:
    if (space := stated_space(image)) not in ("MNI", None):
        raise ValueError(
            f"The image is not in MNI space: its header says {space} space. {_OVERRIDE}"
        )
    tilt = np.degrees(nibabel.affines.obliquity(affine).max())
    if tilt > 1:
        raise ValueError(
            f"The image is not in MNI space: its axes are tilted by {tilt:.0f}°, as a "
            f"scanner's are. {_OVERRIDE}"
        )


def check_fits_brain(volume: Volume) -> None:
    """Refuse a map that does not lie where the template's brain does."""
    brain = load_brain()
    points = voxel_centres(
        np.flatnonzero(brain.values), brain.affine, brain.values.shape
    )
    covered = (find_voxels(points, volume.affine, volume.values.shape) >= 0).mean()
    if covered < 0.5:
        raise ValueError(
            f"The image is not in MNI space: it spans only {covered:.0%} of the "
            f"template's brain. Check that its affine is in millimetres. {_WAY_OUT}"
        )
    filled = np.flatnonzero(volume.values)
    # A map that fills its whole box has no outline to compare.
    if 0 < len(filled) < 0.7 * volume.values.size:
        some = filled[:: len(filled) // 50_000 + 1]
        points = voxel_centres(some, volume.affine, volume.values.shape)
        stray = 1 - load_brain(margin=16).sample(points).mean()
        if stray > 0.15:
            raise ValueError(
                f"The image is not in MNI space: {stray:.0%} of its values lie well "
                f"outside the template's brain. {_WAY_OUT}"
            )


@cache
def load_brain(margin: float = 4.0) -> Volume:
    """Return a coarse, symmetric mask of the template's brain, with a margin in mm."""
    atlas, step, pad = load_aal(), 3, 6
    labelled = np.pad(atlas.volume[::step, ::step, ::step] > 0, pad)
    solid = ndimage.binary_closing(labelled | labelled[::-1], iterations=4)
    distance = ndimage.distance_transform_edt(~ndimage.binary_fill_holes(solid), step)
    shrink = nibabel.affines.from_matvec(step * np.eye(3), [-step * pad] * 3)
    return Volume(
        distance <= margin, np.diag([1e3, 1e3, 1e3, 1]) @ atlas.affine @ shrink
    )
