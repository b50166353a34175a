"""NIfTI images in and out. Each must say which side is left."""

import os
import zlib
from typing import Any

import nibabel
import numpy as np

from ..runtime import SIMULATED, check_readable

MAX_VOXELS = 60_000_000
_STATED_SPACES = {1: "scanner", 3: "Talairach", 4: "MNI"}


def read_image(source: Any, *, field: str | None = None) -> tuple[Any, np.ndarray]:
    """Return an oriented image of one volume, and a float32 copy of its values."""
    image = _as_image(source, field)
    _check_shape(image.shape)
    _check_orientation(image)
    try:
        values = np.asarray(image.dataobj).astype(np.float32).reshape(image.shape[:3])
    except (OSError, EOFError, TypeError, zlib.error) as error:
        raise ValueError(f"The image's values cannot be read: {error}") from error
    return image, values


def make_image(
    values: np.ndarray, affine: np.ndarray, space: str, *, simulated: bool
) -> nibabel.Nifti1Image:
    """Return an image in ``"mni"`` or ``"scanner"`` space, with an affine in mm."""
    image = nibabel.Nifti1Image(values, affine, dtype=values.dtype)
    image.set_sform(affine, space)
    image.header.set_xyzt_units("mm")
    image.header["descrip"] = SIMULATED * simulated
    return image


def stated_space(image: Any) -> str | None:
    """Return ``"scanner"``, ``"Talairach"`` or ``"MNI"`` if the header names one."""
    if not isinstance(image, nibabel.Nifti1Pair):
        return None
    code = image.header["sform_code"] or image.header["qform_code"]
    return _STATED_SPACES.get(int(code))


def is_simulated_image(image: Any) -> bool:
    """Tell whether an image bears the mark that ``make_image`` gives a simulation."""
    is_nifti = isinstance(image, nibabel.Nifti1Pair)
    return is_nifti and SIMULATED in str(image.header["descrip"])


def _as_image(source: Any, field: str | None) -> Any:
    if hasattr(source, "to_nifti"):
        return source.to_nifti() if field is None else source.to_nifti(field)
    if field is not None:
        raise ValueError(f"field={field!r} was given, but an image has no fields.")
    if isinstance(source, str | os.PathLike):
        path = check_readable(source)
        try:
            source = nibabel.load(path)
        except (nibabel.filebasedimages.ImageFileError, EOFError, zlib.error) as error:
            raise ValueError(
                f"{path} is not an image, or it is damaged. Give a NIfTI file."
            ) from error
    if not isinstance(source, nibabel.spatialimages.SpatialImage):
        raise TypeError(
            "The image must be a NIfTI image, its path, or an object with to_nifti(); "
            f"got {type(source).__name__}."
        )
    return source


def _check_shape(shape: tuple[int, ...]) -> None:
    if len(shape) < 3 or np.prod(shape[3:]) != 1:
        raise ValueError(
            f"The image must be one 3-D volume; its shape is {shape}. Choose a volume "
            "with nilearn.image.index_img."
        )
    if np.prod(shape, dtype=float) > MAX_VOXELS:
        raise ValueError(
            f"The image's shape is {shape}, and the limit is {MAX_VOXELS:,} voxels. "
            "Resample it to 1 mm or coarser."
        )


def _check_orientation(image: Any) -> None:
    affines = [image.affine]
    if isinstance(image, nibabel.Nifti1Pair):
        forms = [image.get_sform(coded=True), image.get_qform(coded=True)]
        affines = [affine for affine, code in forms if code]
    elif isinstance(image, nibabel.AnalyzeImage):
        affines = []
    turns = [
        np.linalg.det(affine)
        for affine in affines
        if affine is not None and np.isfinite(affine).all()
    ]
    if not turns or not all(turns):
        raise ValueError(
            "The image has no orientation (no usable sform or qform), so its left "
            "cannot be told from its right. Export it again as NIfTI from the program "
            "that made it."
        )
    if min(turns) < 0 < max(turns):
        raise ValueError(
            "The image's sform and qform disagree about which side is left. Find out "
            "which is right, and set both to it."
        )
