"""The area under the ROC curve, and its resampling over patients."""

import numpy as np

from ..stats import ratio


def _count_below(scores: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Count the others that each score beats; a tie counts half."""
    others = np.sort(others)
    return (others.searchsorted(scores) + others.searchsorted(scores, "right")) / 2


def auroc(scores: np.ndarray, labels: np.ndarray) -> float:
    """Return how often a positive outscores a negative."""
    below = _count_below(scores[labels], scores[~labels])
    return float(below.mean() / (~labels).sum())


def count_wins(
    scores: np.ndarray, labels: np.ndarray, groups: np.ndarray
) -> np.ndarray:
    """Count how often a positive of group i outscores a negative of group j.

    The labels themselves win every time, so ``count_wins(labels, labels, groups)``
    counts the comparisons. Groups are numbered from 0.
    """
    n_groups = groups.max() + 1
    positives, owners = scores[labels], groups[labels]
    columns = [
        np.bincount(
            owners, _count_below(positives, scores[~labels & (groups == j)]), n_groups
        )
        for j in range(n_groups)
    ]
    return np.transpose(columns)


def resample_auroc(
    wins: np.ndarray, pairs: np.ndarray, counts: np.ndarray
) -> np.ndarray:
    """Return the AUROC of each resample of groups; NaN where it holds one class."""
    return ratio(*(((counts @ table) * counts).sum(axis=1) for table in (wins, pairs)))
