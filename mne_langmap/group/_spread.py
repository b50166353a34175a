"""Spread the pooled contacts over the template's cortex."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from ..anatomy import PROJECTION_RADIUS, load_cortex, positions_on
from ..runtime import progress

DENSITY_RADIUS = 0.005

_CUT_SIGMAS = 3.0
_BLOCK_CONTACTS = 256


def spread_over_cortex(
    sites: pd.DataFrame, values: np.ndarray, *, sigma: float, method: str
) -> tuple[np.ndarray, np.ndarray]:
    """Return a time course per vertex, and the number of patients who sample it.

    A vertex that nobody samples is NaN. Nothing crosses the midline.
    """
    cortex = load_cortex()
    positions = positions_on(cortex, sites)
    patients = pd.factorize(sites["patient"])[0]
    data = np.full((len(cortex.vertices), values.shape[1]), np.nan, np.float32)
    n_patients = np.zeros(len(cortex.vertices), int)
    on_left = np.arange(len(cortex.vertices)) < cortex.n_left
    for side, half in (("left", on_left), ("right", ~on_left)):
        own = on_side(sites, side)
        n_patients[half] = _count_patients(
            cortex.vertices[half], positions[own], patients[own]
        )
        sampled = half & (n_patients > 0)
        if sampled.any():
            data[sampled] = _gaussian_spread(
                cortex.vertices[sampled], positions[own], values[own], sigma, method
            )
    return data, n_patients


def on_side(sites: pd.DataFrame, side: str) -> np.ndarray:
    """Tell which sites may speak for a hemisphere; one on the midline does for both."""
    other = "right" if side == "left" else "left"
    return ~sites["hemisphere"].isin([other]).to_numpy()


def _count_patients(
    vertices: np.ndarray, positions: np.ndarray, patients: np.ndarray
) -> np.ndarray:
    counts, tree = np.zeros(len(vertices), int), KDTree(vertices)
    for patient in np.unique(patients):
        near = tree.query_ball_point(positions[patients == patient], PROJECTION_RADIUS)
        counts[np.unique(np.concatenate(near)).astype(int)] += 1
    return counts


def _gaussian_spread(
    vertices: np.ndarray,
    positions: np.ndarray,
    values: np.ndarray,
    sigma: float,
    method: str,
) -> np.ndarray:
    crowding = KDTree(positions).query_ball_point(
        positions, DENSITY_RADIUS, return_length=True
    )
    weights = (np.isfinite(values) / crowding[:, None]).astype(np.float32)
    terms = np.hstack([weights * np.nan_to_num(values), weights])
    reach = max(_CUT_SIGMAS * sigma, PROJECTION_RADIUS)
    sums = np.zeros((len(vertices), terms.shape[1]))
    for first in progress(range(0, len(positions), _BLOCK_CONTACTS), "Atlas"):
        block = slice(first, first + _BLOCK_CONTACTS)
        squares = cdist(vertices, positions[block], "sqeuclidean").astype(np.float32)
        near = squares <= reach**2
        kernel = np.exp(squares / (-2 * sigma**2), where=near, out=0 * squares)
        sums += kernel @ terms[block]
    total, weight = np.hsplit(sums, 2)
    # The published sum grows with the number of contacts nearby; their mean cannot.
    divisor = weight if method == "mean" else 1.0
    return total / np.where(weight > 0, divisor, np.nan)
