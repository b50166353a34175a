"""The unit of positions: the one that is stated, if it fits a head."""

import numpy as np
from scipy.spatial import KDTree

from ..anatomy import TEMPLATE_SPACES
from ..runtime import warn
from ..tables import LENGTH_UNITS
from ._sources import Stated

_TEMPLATE_BOX = np.array([[-0.1, -0.135, -0.09], [0.1, 0.105, 0.115]])
_WIDEST_HEAD = 0.25
_FARTHEST_ORIGIN = 0.5
_CLOSEST_CONTACTS = 0.0005


def choose_unit(
    values: np.ndarray, space: str, stated: Stated, asked: str | None
) -> str:
    fitting = [u for u, scale in LENGTH_UNITS.items() if _fits(values * scale, space)]
    claimed = "m" if stated.converted else asked or stated.unit
    if claimed is not None and claimed in fitting:
        return claimed
    extent = f"The positions run from {values.min():.4g} to {values.max():.4g}"
    if asked or not fitting:
        raise ValueError(
            f"{extent}, which in {claimed or 'm, cm or mm'} does not fit a head in "
            f"{space} space. Check the unit and the space; voxel indices do not serve."
        )
    # Sparse contacts fit in mm when they are in cm, but then huddle at the origin.
    if len(fitting) > 1 and np.abs(values).max() * LENGTH_UNITS[fitting[1]] > 0.012:
        raise ValueError(
            f"{extent}, which may be {' or '.join(fitting)}. Give the unit."
        )
    if claimed:
        warn(
            f"{extent}, which in {claimed} fits no head. They were read as "
            f"{fitting[0]}."
        )
    return fitting[0]


def _fits(positions: np.ndarray, space: str) -> bool:
    distinct = np.unique(positions, axis=0)
    spacing = np.median(KDTree(distinct).query(distinct, 2)[0][:, 1])
    if space in TEMPLATE_SPACES:
        inside = (positions >= _TEMPLATE_BOX[0]) & (positions <= _TEMPLATE_BOX[1])
    else:
        inside = np.abs(positions) <= _FARTHEST_ORIGIN
    narrow = np.ptp(positions, axis=0).max() <= _WIDEST_HEAD
    return bool(inside.all() and narrow and spacing >= _CLOSEST_CONTACTS)
