"""GentleBoost (Friedman, Hastie and Tibshirani 2000) over small regression trees.

With some fifty patients the cost of a tree is the number of NumPy calls, not the
arithmetic. So the models of all the folds of a validation grow side by side, in the
same calls: a model is a column, and a patient whom it must not see has no weight in it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

# The weights of a model add up to 1, so a smaller gain is rounding error.
_MIN_GAIN = 1e-12


class Trees(NamedTuple):
    """Trees as rows. Split ``s`` moves part of one leaf into the new leaf ``s + 1``."""

    leaf: np.ndarray
    feature: np.ndarray
    threshold: np.ndarray  # what lies above it moves; infinite if nothing was split
    gain: np.ndarray
    value: np.ndarray  # of each leaf

    def score(self, features: np.ndarray) -> np.ndarray:
        """Return the sum of the trees' outputs for each row of ``features``."""
        leaves = np.zeros((len(features), len(self.value)), int)
        for split in range(self.leaf.shape[1]):
            above = features[:, self.feature[:, split]] > self.threshold[:, split]
            leaves[above & (leaves == self.leaf[:, split])] = split + 1
        return self.value[np.arange(len(self.value)), leaves].sum(axis=1)


def boost(
    features: np.ndarray,
    labels: np.ndarray,
    training: np.ndarray,
    *,
    max_splits: int,
    max_features: int,
    seed: int,
) -> Iterator[tuple[Trees, np.ndarray]]:
    """Yield each round's trees, and every row's score so far, for as long as asked.

    ``training`` is (n_rows, n_models), and says which rows each model learns from.
    """
    grower = _Grower(features, labels, max_splits, max_features, seed)
    scores = np.zeros(training.shape)
    while True:
        log_weights = np.where(training, -grower.signs * scores, -np.inf)
        weights = np.exp(log_weights - log_weights.max(axis=0))
        trees, outputs = grower.grow(weights / weights.sum(axis=0))
        scores = scores + outputs
        yield trees, scores


class _Grower:
    """Fit the labels by weighted least squares, always taking the best split next."""

    def __init__(
        self,
        features: np.ndarray,
        labels: np.ndarray,
        max_splits: int,
        max_features: int,
        seed: int,
    ) -> None:
        self.features, self.signs = features, np.where(labels, 1.0, -1.0)[:, None]
        self.max_splits, self.max_features = max_splits, max_features
        self.rng = np.random.default_rng(seed)
        self.order = np.argsort(features, axis=0, kind="stable")
        self.ordered = np.take_along_axis(features, self.order, axis=0)
        self.can_cut = np.diff(self.ordered, axis=0, append=self.ordered[-1:]) > 0

    def grow(self, weights: np.ndarray) -> tuple[Trees, np.ndarray]:
        """Return a tree per column of ``weights``, and its output for each row."""
        n_models = weights.shape[1]
        models = np.arange(n_models)
        leaves = np.zeros(weights.shape, int)
        # The gain, feature and cut of the best split that each leaf has to offer.
        offers = np.zeros((3, self.max_splits + 1, n_models))
        offers[:, 0] = self._best_splits(weights)
        leaf, feature = np.zeros((2, self.max_splits, n_models), int)
        gain, threshold = np.zeros(leaf.shape), np.full(leaf.shape, np.inf)
        for split in range(self.max_splits):
            leaf[split] = offers[0].argmax(axis=0)
            gain[split], feature[split], cut = offers[:, leaf[split], models]
            if not gain[split].any():
                break
            inside, values = leaves == leaf[split], self.features[:, feature[split]]
            beyond = inside & (values > cut) & (weights > 0) & (gain[split] > 0)
            threshold[split] = (cut + np.where(beyond, values, np.inf).min(axis=0)) / 2
            moved = inside & (values > threshold[split])
            leaves[moved] = split + 1
            if split + 1 < self.max_splits:
                halves = np.hstack([weights * (inside ^ moved), weights * moved])
                found = self._best_splits(halves)
                offers[:, leaf[split], models] = found[:, :n_models]
                offers[:, split + 1] = found[:, n_models:]
        value = self._leaf_means(leaves, weights)
        trees = Trees(leaf.T, feature.T, threshold.T, gain.T, value)
        return trees, value[models, leaves]

    def _best_splits(self, weights: np.ndarray) -> np.ndarray:
        """Return gain, feature and the last value below the cut, for each column."""
        sampled = self.rng.permutation(self.features.shape[1])[: self.max_features]
        order = self.order[:, sampled]
        total = weights.sum(axis=0)
        mean = self.signs.T @ weights / np.maximum(total, 1e-300)
        excess = (weights * (self.signs - mean))[order].cumsum(axis=0)
        below = weights[order].cumsum(axis=0)
        gains = excess**2 / (below * (below[-1] - below) + 1e-18)
        gains *= self.can_cut[:, sampled, None]
        gains = gains.reshape(-1, len(total))
        row, column = np.divmod(gains.argmax(axis=0), len(sampled))
        gain, feature = gains.max(axis=0) * total, sampled[column]
        return np.array(
            [gain * (gain > _MIN_GAIN), feature, self.ordered[row, feature]]
        )

    def _leaf_means(self, leaves: np.ndarray, weights: np.ndarray) -> np.ndarray:
        n_models, n_leaves = weights.shape[1], self.max_splits + 1
        cells = (leaves + np.arange(n_models) * n_leaves).ravel()
        total = np.bincount(cells, weights.ravel(), n_models * n_leaves)
        signed = np.bincount(cells, (weights * self.signs).ravel(), len(total))
        return (signed / np.maximum(total, 1e-300)).reshape(n_models, n_leaves)
