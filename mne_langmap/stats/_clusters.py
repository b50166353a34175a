"""Paired t-values and cluster masses for thousands of resamples at once."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ._permutation import draw_signs, sign_flip_scores

_BLOCK_VALUES = 1_000_000


def paired_t(differences: np.ndarray, counts: np.ndarray | None = None) -> np.ndarray:
    """Return t along the first axis, or for each row of bootstrap ``counts``."""
    n = len(differences)
    counts = np.ones(n) if counts is None else counts
    mean, square = (np.tensordot(counts, differences**k, 1) / n for k in (1, 2))
    variance = square - mean**2
    return mean / np.sqrt(np.where(variance > 0, variance, np.inf) / (n - 1))


def permute_maxima(
    differences: np.ndarray,
    statistic: Callable[[np.ndarray], np.ndarray],
    n_permutations: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """Return the greatest ``statistic`` of the t-values under each sign flip."""
    n, n_points = differences.shape
    step = max(1, _BLOCK_VALUES // max(n, n_points))
    maxima = []
    for start in range(0, n_permutations, step):
        signs = draw_signs(min(step, n_permutations - start), n, rng)
        scores = sign_flip_scores(differences, signs)[1]
        t = scores * np.sqrt((n - 1) / np.maximum(n - scores**2, 1e-12))
        maxima.append(statistic(t).max(axis=1))
    return np.concatenate(maxima)


def cluster_mass(t: np.ndarray, edges: np.ndarray, threshold: float) -> np.ndarray:
    """Give each point above the threshold its cluster's summed t, and the others zero.

    ``t`` is (n_maps, n_points), and ``edges`` (2, n_edges) joins neighbours. All maps
    form one graph, whose components are found in a single call.
    """
    above = t > threshold
    nodes = np.cumsum(above, dtype=np.int32).reshape(t.shape) - 1
    maps, joined = np.nonzero(above[:, edges[0]] & above[:, edges[1]])
    first, second = nodes[maps, edges[:, joined]]
    graph = sparse.coo_array(
        (np.ones(len(maps), bool), (first, second)), shape=(above.sum() + 1,) * 2
    )
    labels = connected_components(graph, directed=False)[1][:-1]
    mass = np.zeros(t.shape)
    mass[above] = np.bincount(labels, t[above])[labels]
    return mass


def grid_edges(cells: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Join those of a grid's cells, given by flat index, that share a face."""
    numbers = np.full(shape, -1)
    numbers.flat[cells] = np.arange(len(cells))
    turned = [np.moveaxis(numbers, axis, 0) for axis in range(len(shape))]
    edges = np.hstack([[grid[:-1].ravel(), grid[1:].ravel()] for grid in turned])
    return edges[:, (edges >= 0).all(axis=0)]
