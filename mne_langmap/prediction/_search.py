"""Choose GentleBoost's settings by Bayesian optimisation."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ._boost import boost
from ._extras import import_extra
from ._roc import auroc

MAX_SPLITS = (1, 8)
N_LEARNERS = (10, 200)


class Settings(NamedTuple):
    """What the search chooses."""

    max_splits: int
    n_learners: int
    max_features: int


def draw_folds(
    labels: np.ndarray, n_folds: int, rng: np.random.Generator
) -> np.ndarray:
    """Give each row a fold, spreading both classes evenly."""
    order = np.lexsort((rng.random(len(labels)), labels))
    return np.argsort(order) % n_folds


class HeldOutScores:
    """Score each row by a model of the other folds, for any settings.

    Settings that differ only in the number of learners share one run of boosting,
    which is carried on from where it stopped.
    """

    def __init__(
        self, features: np.ndarray, labels: np.ndarray, folds: np.ndarray, seed: int
    ) -> None:
        self._features, self._labels, self._seed = features, labels, seed
        self._training = folds[:, None] != np.arange(folds.max() + 1)
        self._runs: dict[tuple[int, int], tuple[Iterator[Any], list[np.ndarray]]] = {}

    def __call__(self, settings: Settings) -> np.ndarray:
        key = settings.max_splits, settings.max_features
        if key not in self._runs:
            data = self._features, self._labels, self._training
            run = boost(*data, max_splits=key[0], max_features=key[1], seed=self._seed)
            self._runs[key] = run, []
        run, rounds = self._runs[key]
        for _, scores in islice(run, max(settings.n_learners - len(rounds), 0)):
            rounds.append(scores[~self._training])
        return rounds[settings.n_learners - 1]


def search(
    held_out: Callable[[Settings], np.ndarray],
    labels: np.ndarray,
    n_features: int,
    *,
    n_iter: int,
    seed: int,
) -> tuple[Settings, float]:
    """Return the settings with the best held-out AUC, and that flattering AUC.

    The tree-structured Parzen estimator proposes, at each step, the settings with the
    largest expected improvement (Bergstra et al. 2011).
    """
    optuna = import_extra("optuna")
    tried: dict[Settings, float] = {}
    with _quiet(optuna):
        sampler = optuna.samplers.TPESampler(seed=seed % 2**32)
        study = optuna.create_study(direction="maximize", sampler=sampler)
        for _ in range(n_iter):
            trial = study.ask()
            settings = Settings(
                trial.suggest_int("max_splits", *MAX_SPLITS, log=True),
                trial.suggest_int("n_learners", *N_LEARNERS, log=True),
                trial.suggest_int("max_features", 1, n_features),
            )
            tried[settings] = auroc(held_out(settings), labels)
            study.tell(trial, tried[settings])
    best = max(sorted(tried), key=tried.__getitem__)  # of equals, the simplest
    return best, tried[best]


@contextmanager
def _quiet(optuna: Any) -> Iterator[None]:
    level = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    try:
        yield
    finally:
        optuna.logging.set_verbosity(level)
