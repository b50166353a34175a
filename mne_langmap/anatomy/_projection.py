"""Spread values at recording sites over the cortex, or through grey matter.

``sites`` is the table of ``Electrodes.locate``. With no ``subject`` its MNI positions
go on the template; with one, its own positions must be in that subject's surface RAS.
NaN marks what no measured site is near, so that it is never read as "no response".
"""

import gzip
from collections.abc import Callable

import nibabel
import numpy as np
import pandas as pd
from mne.transforms import apply_trans
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from ..runtime import PathLike
from ._atlas import load_aal, region_side
from ._cortex import Cortex, subject_folder
from ._nifti import make_image
from ._spaces import MNI_COLUMNS, OWN_COLUMNS, mni152_to_mni305

PROJECTION_RADIUS = 0.010
_SMOOTHING_FWHM = 0.003
# Nearer than this, a site's weight stops growing: contacts are about 2 mm long.
_NEAREST = 0.001
_VOXEL_STEP = 2
# Cortex, hippocampus and amygdala in FreeSurfer's aseg.
_ASEG_GREY = {"left": (3, 17, 18), "right": (42, 53, 54)}
_NOT_MAPPED = ("Cerebel", "Vermis", "Caudate", "Putamen", "Pallidum", "Thalamus")


def positions_on(cortex: Cortex, sites: pd.DataFrame) -> np.ndarray:
    """Return the sites' positions in the space of a cortex."""
    if cortex.subject == "fsaverage":
        return mni152_to_mni305(sites[MNI_COLUMNS].to_numpy(float))
    return sites[OWN_COLUMNS].to_numpy(float)


def project_to_cortex(
    sites: pd.DataFrame, values: ArrayLike, cortex: Cortex
) -> np.ndarray:
    """Return a value per vertex, for ``BrainAxes.paint`` or ``Cortex.to_stc``."""
    on_left = np.arange(len(cortex.vertices)) < cortex.n_left
    return _project(
        positions_on(cortex, sites), sites, values, cortex.vertices, on_left
    )


def project_to_volume(
    sites: pd.DataFrame,
    values: ArrayLike,
    subject: str | None = None,
    subjects_dir: PathLike | None = None,
    *,
    simulated: bool = False,
) -> nibabel.Nifti1Image:
    """Return an image of cortex, hippocampus and amygdala, at every second voxel.

    The template's image is in MNI152, and a patient's in their scanner space.
    """
    if subject in (None, "fsaverage"):
        labels, grey, to_sites = _template_grey()
        to_world, space = to_sites, "mni"
        positions = sites[MNI_COLUMNS].to_numpy(float)
    else:
        labels, grey, to_sites, to_world = _patient_grey(str(subject), subjects_dir)
        space = "scanner"
        positions = sites[OWN_COLUMNS].to_numpy(float)
    labels = labels[::_VOXEL_STEP, ::_VOXEL_STEP, ::_VOXEL_STEP]
    coarse = np.diag([_VOXEL_STEP] * 3 + [1])
    inside = np.isin(labels, [*grey["left"], *grey["right"]])
    points = apply_trans(to_sites @ coarse, np.argwhere(inside)) / 1000
    on_left = np.isin(labels[inside], grey["left"])
    volume = np.full(labels.shape, np.nan, np.float32)
    volume[inside] = _project(positions, sites, values, points, on_left)
    return make_image(volume, to_world @ coarse, space, simulated=simulated)


def _template_grey() -> tuple[np.ndarray, dict, np.ndarray]:
    atlas = load_aal()
    grey = {
        side: [
            number
            for number, name in atlas.regions.items()
            if region_side(name) == side and not name.startswith(_NOT_MAPPED)
        ]
        for side in ("left", "right")
    }
    return atlas.volume, grey, np.diag([1e3, 1e3, 1e3, 1]) @ atlas.affine


def _patient_grey(
    subject: str, subjects_dir: PathLike | None
) -> tuple[np.ndarray, dict, np.ndarray, np.ndarray]:
    path = subject_folder(subject, subjects_dir) / "mri" / "aseg.mgz"
    if not path.is_file():
        raise FileNotFoundError(
            f"{path} does not exist. Check subject and subjects_dir."
        )
    # From bytes, because nibabel leaves an MGZ file open.
    aseg = nibabel.MGHImage.from_bytes(gzip.decompress(path.read_bytes()))
    labels = np.asarray(aseg.dataobj)
    return labels, _ASEG_GREY, aseg.header.get_vox2ras_tkr(), aseg.affine


def _project(
    positions: np.ndarray,
    sites: pd.DataFrame,
    values: ArrayLike,
    points: np.ndarray,
    on_left: np.ndarray,
) -> np.ndarray:
    """Weight sites by inverse distance, then smooth; never across the midline."""
    values = np.asarray(values, float)
    if values.shape != (len(sites),):
        raise ValueError(
            f"Give one value for each of the {len(sites)} sites; got {values.shape}."
        )
    placed = np.isfinite(positions).all(axis=1)
    if not placed.any():
        raise ValueError(
            "No site has a position in this brain's space. Pass electrodes in an MNI "
            "space, or in FreeSurfer's with their subject."
        )
    site_on_left = (sites["hemisphere"] == "left").to_numpy(bool, na_value=False)
    unsided = placed & ~sites["hemisphere"].isin(["left", "right"]).to_numpy()
    if unsided.any():
        site_on_left = site_on_left.copy()
        site_on_left[unsided] = on_left[KDTree(points).query(positions[unsided])[1]]
    projected = np.full(len(points), np.nan)
    for side in (True, False):
        used = placed & np.isfinite(values) & (site_on_left == side)
        if used.any():
            here = on_left == side
            projected[here] = _spread(positions[used], values[used], points[here])
    return projected


def _spread(
    positions: np.ndarray, values: np.ndarray, points: np.ndarray
) -> np.ndarray:
    spread = _local_mean(
        positions,
        values,
        points,
        PROJECTION_RADIUS,
        lambda distance: 1 / np.maximum(distance, _NEAREST),
    )
    covered = np.isfinite(spread)
    spread[covered] = _local_mean(
        points[covered],
        spread[covered],
        points[covered],
        _SMOOTHING_FWHM,
        lambda distance: 0.5 ** (2 * distance / _SMOOTHING_FWHM) ** 2,
    )
    return spread


def _local_mean(
    sources: np.ndarray,
    values: np.ndarray,
    targets: np.ndarray,
    radius: float,
    kernel: Callable[[np.ndarray], np.ndarray],
) -> np.ndarray:
    near = KDTree(targets).sparse_distance_matrix(
        KDTree(sources), radius, output_type="ndarray"
    )
    weights = kernel(near["v"])
    total = np.bincount(near["i"], weights, len(targets))
    weighted = np.bincount(near["i"], weights * values[near["j"]], len(targets))
    return weighted / np.where(total > 0, total, np.nan)
