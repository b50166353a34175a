"""Permutation tests and intervals."""

from ._intervals import bootstrap_counts, percentile_interval, wilson_interval
from ._permutation import draw_signs, fdr_correct, permutation_p, sign_flip_scores
from ._runs import find_runs

__all__ = [
    "bootstrap_counts",
    "draw_signs",
    "fdr_correct",
    "find_runs",
    "percentile_interval",
    "permutation_p",
    "sign_flip_scores",
    "wilson_interval",
]
