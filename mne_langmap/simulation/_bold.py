"""An fMRI map with a planted coupling to high gamma power."""

import math

import nibabel
import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter
from scipy.spatial import KDTree

from ..anatomy import MNI_COLUMNS, make_image
from ..broadband import PowerChange
from ..runtime import Seed, check_number, resolve_seed

# In metres: how far the image extends around the contacts, and its noise's smoothness.
_REACH = 0.02
_NOISE_SIGMA = 0.0034


def simulate_bold(
    power_change: PowerChange,
    *,
    slope: float = 0.5,
    noise: float = 0.1,
    voxel_size: float = 0.003,
    rng: Seed = None,
) -> tuple[nibabel.Nifti1Image, pd.DataFrame]:
    """Simulate a map of percent signal change that follows a power change.

    Each voxel within 20 mm of a contact takes the nearest contact's planted value. A
    sphere that reaches into a neighbour's voxels therefore measures a blend of both.

    Parameters
    ----------
    power_change : PowerChange
        The changes to follow, with positions on the template.
    slope : float
        Percent signal change per standard deviation of high gamma power.
    noise : float
        The standard deviation of each voxel's noise in percent, smooth to 8 mm FWHM.
    voxel_size : float
        In metres, from 0.001 to 0.01.
    rng : int | numpy.random.Generator | None
        The seed.

    Returns
    -------
    img : nibabel.Nifti1Image
        The map in MNI152, NaN away from the contacts, and marked as simulated.
    truth : DataFrame
        The ``bold`` that was planted at each ``channel``.
    """
    check_number("slope", slope, -100, 100)
    check_number("noise", noise, 0, math.inf)
    check_number("voxel_size, in metres,", voxel_size, 0.001, 0.01)
    table = power_change.to_data_frame()
    truth = table[["channel"]].assign(bold=slope * table["change"])
    positions = power_change.sites[MNI_COLUMNS].to_numpy(float)
    placed = np.isfinite(positions[:, 0]) & truth["bold"].notna().to_numpy()
    if not placed.any():
        raise ValueError("No contact has a position on the template. Pass electrodes.")
    positions, planted = positions[placed], truth["bold"].to_numpy()[placed]

    corner = positions.min(axis=0) - _REACH
    shape = np.ceil((np.ptp(positions, axis=0) + 2 * _REACH) / voxel_size).astype(int)
    voxels = corner + voxel_size * np.moveaxis(np.indices(shape), 0, -1)
    nearest = KDTree(positions).query(voxels, distance_upper_bound=_REACH)[1]
    white = np.random.default_rng(resolve_seed(rng)).standard_normal(shape)
    smooth = gaussian_filter(white, _NOISE_SIGMA / voxel_size, mode="wrap")
    volume = np.append(planted, np.nan)[nearest] + noise * smooth / smooth.std()

    affine = nibabel.affines.from_matvec(1000 * voxel_size * np.eye(3), 1000 * corner)
    return make_image(volume.astype(np.float32), affine, "mni", simulated=True), truth
