"""Language regions, and how much of each voxel lies in them."""

import difflib
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from nibabel.affines import apply_affine

from ..anatomy import load_aal
from ..runtime import check_option
from ._images import find_voxels, read_volume
from ._index import SIDES

Rois: TypeAlias = Mapping[str, Any] | Sequence[str] | None

LANGUAGE_ROIS = {
    "IFG": ("Frontal_Inf_Oper", "Frontal_Inf_Tri"),
    "WA": ("Angular", "SupraMarginal", "Temporal_Sup"),
    "TIMP": ("Temporal_Mid", "Temporal_Inf", "Temporal_Pole_Sup", "Temporal_Pole_Mid"),
}
MAX_ROIS = 60
MIRROR = np.array([-1, 1, 1])

# Smoothing and normalisation carry activity this far (mm) across the midline.
_MIDLINE = 5
# A point on the border of two voxels must fall alike on both sides of the brain, and
# in any axis order. Each point is therefore split in two, a hair to either side.
_NUDGES = np.array([[-0.011, 0.013, 0.017], [0.011, 0.013, 0.017]])


@dataclass(frozen=True, eq=False)
class Region:
    """A region as clouds of points on the left and the right, in MNI152 mm."""

    name: str
    parts: tuple[str, ...]
    sides: tuple[np.ndarray, np.ndarray]
    point_volume: float


@dataclass(frozen=True, eq=False)
class RegionWeights:
    """Regions on an image's grid.

    ``shares`` has shape (n_regions, 2, n_voxels): the part of each of ``voxels`` (flat
    indices) that lies in the region's left and right side. ``covered`` has shape
    (n_regions, 2): the part of each side that lies within the image.
    """

    names: list[str]
    voxels: np.ndarray
    shares: np.ndarray
    covered: np.ndarray

    def total(self, amounts: np.ndarray) -> np.ndarray:
        """Sum amounts (..., n_voxels) into left and right: (2, ..., n_regions)."""
        return np.stack([amounts @ self.shares[:, side].T for side in (0, 1)])

    def keep(self, kept: np.ndarray) -> "RegionWeights":
        """Leave out the voxels that are not ``kept``."""
        shares = self.shares[..., kept]
        left_over = shares.sum(axis=-1) / np.maximum(self.shares.sum(axis=-1), 1e-12)
        return RegionWeights(
            self.names, self.voxels[kept], shares, self.covered * left_over
        )


def define_regions(rois: Rois, *, symmetric: bool) -> list[Region]:
    """Resolve the ``rois`` argument. A symmetric side is the mean of both sides."""
    if not isinstance(rois, Mapping):
        names = LANGUAGE_ROIS if rois is None else rois
        if not isinstance(names, str | Sequence | Mapping):
            raise TypeError("rois must be a dict of name to AAL regions or mask image.")
        rois = {
            name: LANGUAGE_ROIS.get(name, name)
            for name in ([names] if isinstance(names, str) else names)
        }
    if not 1 <= len(rois) <= MAX_ROIS:
        raise ValueError(f"rois must hold 1 to {MAX_ROIS} regions; got {len(rois)}.")
    check_option("symmetric", symmetric, (True, False))
    return [_define(str(name), source, symmetric) for name, source in rois.items()]


def _define(name: str, source: Any, symmetric: bool) -> Region:
    if isinstance(source, str) and not {".", os.sep} & set(source):
        source = [source]
    if isinstance(source, list | tuple):
        return _atlas_region(name, tuple(map(str, source)), symmetric)
    return _split(name, (), _mask_points(name, source), symmetric)


def _split(
    name: str, parts: tuple[str, ...], points: np.ndarray, symmetric: bool
) -> Region:
    left, right = points[points[:, 0] < -_MIDLINE], points[points[:, 0] > _MIDLINE]
    if symmetric:
        left = np.vstack([left, right * MIRROR])
        right = left * MIRROR
    for side, cloud in zip(SIDES, (left, right), strict=True):
        if not len(cloud):
            raise ValueError(
                f"Region {name!r} is empty on the {side}, beyond {_MIDLINE} mm from "
                "the midline. With symmetric=True a one-sided mask is mirrored."
            )
    return Region(name, parts, (left, right), 0.5 if symmetric else 1.0)


@lru_cache(maxsize=8)
def _atlas_region(name: str, parts: tuple[str, ...], symmetric: bool) -> Region:
    atlas = load_aal()
    stems = {n: text[:-2] for n, text in atlas.regions.items() if text[-2] == "_"}
    for part in parts:
        if part not in stems.values():
            close = difflib.get_close_matches(part, sorted(set(stems.values())), 3, 0)
            raise ValueError(
                f"{part!r} is not an AAL region. Name it without _L or _R; the nearest "
                f"names are {', '.join(close)}."
            )
    wanted = np.array([stems.get(number) in parts for number in range(256)])
    points = apply_affine(atlas.affine, np.argwhere(wanted[atlas.volume]))
    return _split(name, parts, np.rint(1000 * points), symmetric)


def _mask_points(name: str, source: Any) -> np.ndarray:
    mask = read_volume(source)
    if mask.values.min() < 0 or len(np.unique(mask.values[mask.values > 0])) > 1:
        raise ValueError(
            f"The image for region {name!r} is not a mask of zeros and ones. Threshold "
            "it, or choose one label, with nilearn.image.math_img."
        )
    # Half-millimetre positions avoid the borders of the usual grids' voxels.
    plane = np.mgrid[0:1, -125.5:92, -71.5:110].reshape(3, -1).T
    planes = (plane + np.array([x, 0, 0]) for x in np.arange(-89.5, 90))
    return np.vstack([points[mask.sample(points) > 0] for points in planes])


def weigh_regions(
    regions: list[Region], affine: np.ndarray, shape: tuple[int, ...]
) -> RegionWeights:
    """Lay regions on a grid, keeping their volumes whatever the grid's offset."""
    grid = tuple(affine.ravel()), shape
    found = [
        _count_points(region, side, *grid) for region in regions for side in (0, 1)
    ]
    union = np.unique(np.concatenate([voxels for voxels, _, _ in found]))
    shares = np.zeros((len(found), len(union)), np.float32)
    for row, (voxels, volumes, _) in zip(shares, found, strict=True):
        row[np.searchsorted(union, voxels)] = volumes / abs(np.linalg.det(affine))
    return RegionWeights(
        [region.name for region in regions],
        union,
        shares.reshape(len(regions), 2, -1),
        np.reshape([covered for _, _, covered in found], (-1, 2)),
    )


@lru_cache(maxsize=12)  # a cohort's patients share their regions and their grid
def _count_points(
    region: Region, side: int, affine: tuple[float, ...], shape: tuple[int, ...]
) -> tuple[np.ndarray, np.ndarray, float]:
    """Return the voxels that hold a side, its volume in each, and the share found."""
    points, matrix = region.sides[side], np.reshape(affine, (4, 4))
    hits = np.concatenate([find_voxels(points + n, matrix, shape) for n in _NUDGES])
    voxels, counts = np.unique(hits[hits >= 0], return_counts=True)
    return voxels, counts * region.point_volume / len(_NUDGES), (hits >= 0).mean()
