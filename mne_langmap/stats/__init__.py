"""Permutation tests and intervals."""

from ._clusters import cluster_mass, grid_edges, paired_t, permute_maxima
from ._intervals import bootstrap_counts, percentile_interval, wilson_interval
from ._permutation import (
    ALPHA,
    draw_signs,
    fdr_correct,
    permutation_p,
    sign_flip_scores,
)
from ._ratio import ratio
from ._runs import find_runs

__all__ = [
    "ALPHA",
    "bootstrap_counts",
    "cluster_mass",
    "draw_signs",
    "fdr_correct",
    "find_runs",
    "grid_edges",
    "paired_t",
    "percentile_interval",
    "permutation_p",
    "permute_maxima",
    "ratio",
    "sign_flip_scores",
    "wilson_interval",
]
