"""An fMRI map of the language task that ``simulate_language_meg`` records."""

import nibabel
import numpy as np
import pandas as pd
from nibabel.affines import apply_affine, from_matvec
from scipy import ndimage
from scipy.spatial import KDTree

from ..anatomy import make_image
from ..laterality import template_points
from ..runtime import Seed, check_number, resolve_seed
from ._meg import plant_activity

_SHAPE = (53, 63, 52)
_AFFINE = from_matvec(3.0 * np.eye(3), [-78, -112, -70])
# Standard deviations in millimetres; the noise is smoothed to 8 mm at half height.
_BLOB, _SMOOTHING = 9.0, 3.4


def simulate_language_fmri(
    dominance: str | None = "left",
    *,
    peak: float = 7.0,
    minor: float = 0.5,
    rng: Seed = None,
) -> tuple[nibabel.Nifti1Image, pd.DataFrame]:
    """Simulate an fMRI t-map of a language task, with 3 mm voxels in MNI space.

    Parameters
    ----------
    dominance : "left" | "right" | "bilateral" | None
        Where the activity lies. None gives smooth noise alone.
    peak : float
        The t-value at the middle of each region on the dominant side.
    minor : float
        The other side's activity, as a share of the dominant side's.
    rng : int | numpy.random.Generator | None
        The seed.

    Returns
    -------
    img : nibabel.Nifti1Image
        The map, marked as simulated.
    truth : pandas.DataFrame
        Each blob's ``roi``, ``hemisphere``, middle ``x``, ``y``, ``z`` in MNI152
        metres, and ``peak``.
    """
    truth = plant_activity(dominance, check_number("peak", peak, 0, 100), minor)
    truth = truth.rename(columns={"amount": "peak"})
    white = np.random.default_rng(resolve_seed(rng)).standard_normal(_SHAPE)
    values = ndimage.gaussian_filter(white, _SMOOTHING / _AFFINE[0, 0], mode="wrap")
    values /= values.std()
    points = apply_affine(_AFFINE, np.moveaxis(np.indices(_SHAPE), 0, -1))
    for *middle, height in truth[["x", "y", "z", "peak"]].to_numpy():
        squares = ((points - 1000 * np.array(middle)) ** 2).sum(axis=-1)
        values += height * np.exp(-squares / (2 * _BLOB**2))
    brain = KDTree(1000 * template_points())
    values[np.isinf(brain.query(points, distance_upper_bound=9)[0])] = 0
    return make_image(values.astype(np.float32), _AFFINE, "mni", simulated=True), truth
