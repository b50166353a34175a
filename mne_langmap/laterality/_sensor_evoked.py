"""The evoked field, left sensors against right."""

import numpy as np
import pandas as pd
from scipy import stats
from scipy.spatial import KDTree

from ..stats import (
    ALPHA,
    cluster_mass,
    draw_signs,
    fdr_correct,
    find_runs,
    paired_t,
    permutation_p,
    permute_maxima,
    sign_flip_scores,
)
from ._epochs import times_within
from ._index import SIDES
from ._sensor_pairs import Pairs

_EVOKED_STEP = 0.01
_MAX_GROUPS = 20


def count_groups(n_trials: int) -> int:
    """Return into how many groups the trials are split."""
    return min(_MAX_GROUPS, n_trials // 2)


def compare_evoked(
    data: np.ndarray,
    times: np.ndarray,
    pairs: Pairs,
    window: tuple[float, float],
    n_permutations: int,
    rng: np.random.Generator,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Test the evoked field's strength, left against right, in groups of trials."""
    step = max(1, round(_EVOKED_STEP / (times[1] - times[0])))
    end = len(times) // step * step
    times = times[:end].reshape(-1, step).mean(axis=1)
    data = data[..., :end].reshape(*data.shape[:2], -1, step).mean(axis=-1)
    tested = times_within(times, "window", window)
    n_groups = count_groups(len(data))
    halves = np.array(
        [data[k :: 2 * n_groups].mean(axis=0) for k in range(2 * n_groups)]
    )[..., tested]
    # The product of two independent averages holds the evoked power and no noise. A
    # square would count the side whose rhythms are suppressed as the weaker one.
    differences = (pairs.means[0] - pairs.means[1]) @ (halves[::2] * halves[1::2])
    signs = draw_signs(n_permutations, n_groups, rng)
    seen, null = sign_flip_scores(differences.mean(axis=1), signs)
    p = np.full(len(times), np.nan)
    p[tested] = fdr_correct(permutation_p(np.abs(seen), np.abs(null)))
    stronger = np.full(len(times), "neither", object)
    for side, sign in zip(SIDES, (1, -1), strict=True):
        passed = (p[tested] <= ALPHA) & (sign * seen > 0)
        # FDR lets a few false points through, and those tend to stand alone.
        for start, stop in find_runs(passed) + tested.argmax():
            if stop - start > 1:
                stronger[start:stop] = side
    left, right = np.sqrt(pairs.means.mean(axis=1) @ data.mean(axis=0) ** 2).astype(
        float
    )
    evoked = pd.DataFrame(
        {
            "time": times,
            "left": left,
            "right": right,
            "p_corrected": p,
            "significant": stronger != "neither",
            "stronger": stronger,
        }
    )
    clusters = _find_clusters(differences, times[tested], pairs, n_permutations, rng)
    return evoked, clusters


def _find_clusters(
    differences: np.ndarray,
    times: np.ndarray,
    pairs: Pairs,
    n_permutations: int,
    rng: np.random.Generator,
) -> pd.DataFrame:
    n_groups, n_pairs, n_times = differences.shape
    sites = pairs.table[["x", "y", "z"]].to_numpy()
    tree = KDTree(sites)
    reach = 1.5 * np.median(tree.query(sites, 2)[0][:, 1])
    nodes = np.arange(n_pairs * n_times).reshape(n_pairs, n_times)
    in_space = nodes[tree.query_pairs(reach, output_type="ndarray").T].reshape(2, -1)
    edges = np.hstack([in_space, [nodes[:, :-1].ravel(), nodes[:, 1:].ravel()]])
    threshold = stats.t.isf(ALPHA / 2, n_groups - 1)

    def mass(t: np.ndarray) -> np.ndarray:
        return cluster_mass(t, edges, threshold) + cluster_mass(-t, edges, threshold)

    flat = differences.reshape(n_groups, -1).astype(float)
    null = permute_maxima(flat, mass, n_permutations, rng)
    t = paired_t(flat).reshape(1, -1)
    masses = (np.sign(t) * mass(t)).reshape(n_pairs, n_times)
    rows = []
    # Each point carries its cluster's mass, which tells the clusters apart.
    for value in np.unique(masses[masses != 0]):
        if (p := permutation_p(np.abs([value]), null)[0]) <= ALPHA:
            side = "left" if value > 0 else "right"
            members, when = np.nonzero(masses == value)
            sensors = pairs.table[side].to_numpy()[np.unique(members)].tolist()
            rows.append((side, times[when.min()], times[when.max()], p, sensors))
    columns = ["stronger", "tmin", "tmax", "p_corrected", "sensors"]
    return pd.DataFrame(rows, columns=columns).sort_values("tmin", ignore_index=True)
