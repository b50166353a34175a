"""The two published models, as scikit-learn estimators."""

from abc import ABC, abstractmethod
from itertools import islice
from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import expit, logit
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils import Tags
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from ..results import read_result
from ..runtime import PathLike, Seed, check_count, resolve_seed
from ._boost import Trees, boost
from ._inputs import is_marked
from ._logistic import fit_logistic
from ._model_card import ModelCard
from ._search import HeldOutScores, Settings, draw_folds, search

N_INNER_FOLDS = 5
MAX_ITER = 1000
# Log-odds per SD of the score. A model without skill then predicts the base rate, give
# or take, and still ranks patients as its trees do.
_MIN_SLOPE = 0.05


class _Classifier(ClassifierMixin, BaseEstimator, ABC):
    """A model of a yes or no, which knows the range that it was trained on."""

    #: The fitted attributes that are saved, beside those that all models have.
    _state: ClassVar[tuple[str, ...]]

    feature_importances_: np.ndarray

    @abstractmethod
    def _learn(self, features: np.ndarray, labels: np.ndarray) -> None: ...

    @abstractmethod
    def _log_odds(self, features: np.ndarray) -> np.ndarray: ...

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Fit the model.

        Parameters
        ----------
        X : DataFrame | array, shape (n_samples, n_features)
            The features. Use a DataFrame, so that the model keeps their names.
        y : array, shape (n_samples,)
            The labels, of two classes.

        Returns
        -------
        self : object
            The fitted model.
        """
        features, targets = validate_data(self, X, y, dtype=np.float64)
        check_classification_targets(targets)
        self.classes_, numbers = np.unique(targets, return_inverse=True)
        if len(self.classes_) == 1:
            raise ValueError(
                f"y holds one class only ({self.classes_[0]}). A model needs examples "
                "of both."
            )
        if len(self.classes_) > 2:
            raise ValueError(
                "Only binary classification is supported. y holds "
                f"{len(self.classes_)} classes; reduce it to a yes or no."
            )
        self._learn(features, numbers == 1)
        self.training_range_ = np.array([features.min(axis=0), features.max(axis=0)])
        self.class_counts_ = np.bincount(numbers)
        self.simulated_ = is_marked(X)
        self.validation_: dict[str, Any] = {}
        return self

    def decision_function(self, X: ArrayLike) -> np.ndarray:
        """Return the log-odds of the second class for each row of ``X``."""
        return self._log_odds(self._check(X))

    def predict_proba(self, X: ArrayLike) -> np.ndarray:
        """Return both classes' probabilities, even outside the training range."""
        log_odds = self.decision_function(X)
        return expit(np.column_stack([-log_odds, log_odds]))

    def predict(self, X: ArrayLike) -> np.ndarray:
        """Return the likelier class of each row, even outside the training range."""
        positive = self.decision_function(X) > 0
        return self.classes_[positive.astype(int)]

    def in_range(self, X: ArrayLike) -> np.ndarray:
        """Tell for each row whether all its features lie within the training range."""
        features = self._check(X)
        low, high = self.training_range_
        return ((features >= low) & (features <= high)).all(axis=1)

    def save(self, fname: PathLike, *, overwrite: bool = False) -> None:
        """Save the model as HDF5, with its features, range and validation figures.

        Parameters
        ----------
        fname : path-like
            The file to write, which :func:`mne_langmap.read_model` reads.
        overwrite : bool
            Whether an existing file may be replaced.
        """
        to_card(self).save(fname, overwrite=overwrite)

    def _check(self, X: ArrayLike) -> np.ndarray:
        check_is_fitted(self, "training_range_")
        return validate_data(self, X, dtype=np.float64, reset=False)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        return tags


class EloquenceClassifier(_Classifier):
    """Logistic regression of stimulation's verdict on a contact's band features.

    Parameters
    ----------
    penalty : float
        The ridge penalty on standardised slopes, scikit-learn's ``1 / C``. It keeps
        the fit finite when the classes are separable. A tiny value, such as ``1e-6``,
        gives the plain regression of Archila-Meléndez et al. (2020).

    Attributes
    ----------
    coef_ : array, shape (1, n_features)
        The slopes, in log-odds per unit of each feature.
    intercept_ : array, shape (1,)
        The intercept.
    feature_importances_ : array, shape (n_features,)
        Each feature's share of the standardised slopes.
    training_range_ : array, shape (2, n_features)
        The lowest and highest value of each feature in training.
    validation_ : dict
        The held-out figures, if the model comes from :func:`evaluate_eloquence`.
    simulated_ : bool
        Whether the features were simulated.
    """

    _state = ("coef_", "intercept_")

    coef_: np.ndarray
    intercept_: np.ndarray

    def __init__(self, *, penalty: float = 1.0) -> None:
        self.penalty = penalty

    def _learn(self, features: np.ndarray, labels: np.ndarray) -> None:
        if not (isinstance(self.penalty, Real) and 0 < self.penalty < np.inf):
            raise ValueError(f"penalty must be above zero; got {self.penalty!r}.")
        slopes, intercept = fit_logistic(features, labels, self.penalty)
        self.coef_, self.intercept_ = slopes[None], np.array([intercept])
        self.feature_importances_ = _shares(np.abs(slopes) * features.std(axis=0))

    def _log_odds(self, features: np.ndarray) -> np.ndarray:
        return features @ self.coef_[0] + self.intercept_[0]


class OutcomeClassifier(_Classifier):
    """GentleBoost over regression trees, for a decline in language after surgery.

    Fitting tunes the trees by five-fold validation within the training data, as in
    Sonoda et al. (2022). It then calibrates their score on held-out patients, because
    boosting alone is all but certain of every answer.

    Parameters
    ----------
    n_iter : int
        Steps of Bayesian optimisation, at most 1,000. They choose the next three
        settings, and need the ``outcome`` extra. With 0, those are used as given.
    max_splits : int
        The most splits in a tree, if ``n_iter`` is 0.
    n_learners : int
        The number of trees, if ``n_iter`` is 0.
    max_features : int | None
        The number of features sampled for a split, if ``n_iter`` is 0. None is all.
    calibrate : bool
        If False, the log-odds are twice the boosted score, as published.
    random_state : int | numpy.random.Generator | None
        The seed of the folds, the search and the sampling of features.

    Attributes
    ----------
    best_params_ : dict
        The three settings that were used.
    tuning_auc_ : float
        The best AUC that the search met. It overstates the model's skill, which only
        :func:`evaluate_outcome` measures. NaN if ``n_iter`` is 0.
    feature_importances_ : array, shape (n_features,)
        Each feature's share of the squared error that the splits removed.
    training_range_ : array, shape (2, n_features)
        The lowest and highest value of each feature in training.
    validation_ : dict
        The held-out figures, if the model comes from :func:`evaluate_outcome`.
    simulated_ : bool
        Whether the features were simulated.
    """

    _state = ("trees_", "calibration_", "best_params_", "tuning_auc_")

    def __init__(
        self,
        *,
        n_iter: int = 100,
        max_splits: int = 1,
        n_learners: int = 50,
        max_features: int | None = None,
        calibrate: bool = True,
        random_state: Seed = None,
    ) -> None:
        self.n_iter = n_iter
        self.max_splits = max_splits
        self.n_learners = n_learners
        self.max_features = max_features
        self.calibrate = calibrate
        self.random_state = random_state

    def _learn(self, features: np.ndarray, labels: np.ndarray) -> None:
        seed, n_features = resolve_seed(self.random_state), features.shape[1]
        rng = np.random.default_rng(seed)

        def held_out() -> HeldOutScores:
            return HeldOutScores(features, labels, _inner_folds(labels, rng), seed)

        if n_iter := check_count("n_iter", self.n_iter, 0, MAX_ITER):
            settings, self.tuning_auc_ = search(
                held_out(), labels, n_features, n_iter=n_iter, seed=seed
            )
        else:
            settings, self.tuning_auc_ = self._given_settings(n_features), np.nan
        trees = _fit_trees(features, labels, settings, seed)
        self.best_params_, self.trees_ = settings._asdict(), trees._asdict()
        self.feature_importances_ = _shares(
            np.bincount(trees.feature.ravel(), trees.gain.ravel(), n_features)
        )
        # Fresh folds, because the search chose what happened to suit its own.
        self.calibration_ = (
            _calibrate(held_out()(settings), labels) if self.calibrate else (2.0, 0.0)
        )

    def _given_settings(self, n_features: int) -> Settings:
        sampled = n_features if self.max_features is None else self.max_features
        return Settings(
            check_count("max_splits", self.max_splits, 1, 100),
            check_count("n_learners", self.n_learners, 1, 10_000),
            check_count("max_features", sampled, 1, n_features),
        )

    def _log_odds(self, features: np.ndarray) -> np.ndarray:
        slope, intercept = self.calibration_
        return slope * Trees(**self.trees_).score(features) + intercept


def _inner_folds(labels: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    if (rarer := min(labels.sum(), (~labels).sum())) < 2:
        raise ValueError(
            "Too few patients: one class has only 1 sample, and tuning and calibration "
            "must hold some of each class out. Add patients."
        )
    return draw_folds(labels, min(N_INNER_FOLDS, rarer), rng)


def _fit_trees(
    features: np.ndarray, labels: np.ndarray, settings: Settings, seed: int
) -> Trees:
    rounds = boost(
        features,
        labels,
        np.ones((len(labels), 1), bool),
        max_splits=settings.max_splits,
        max_features=settings.max_features,
        seed=seed,
    )
    trees = [tree for tree, _ in islice(rounds, settings.n_learners)]
    return Trees(*map(np.concatenate, zip(*trees, strict=True)))


def _calibrate(scores: np.ndarray, labels: np.ndarray) -> tuple[float, float]:
    """Map scores to log-odds by Platt's method, which never reaches certainty."""
    targets = np.where(labels, 1 - 1 / (labels.sum() + 2), 1 / ((~labels).sum() + 2))
    (slope,), intercept = fit_logistic(scores[:, None], targets, 1.0)
    if slope < (least := _MIN_SLOPE / max(scores.std(), 1.0)):
        slope, intercept = least, logit(labels.mean()) - least * scores.mean()
    return float(slope), float(intercept)


def _shares(amounts: np.ndarray) -> np.ndarray:
    return amounts / (amounts.sum() or 1.0)


_ESTIMATORS = {cls.__name__: cls for cls in (EloquenceClassifier, OutcomeClassifier)}


def to_card(model: _Classifier) -> ModelCard:
    """Describe a fitted model in plain data."""
    check_is_fitted(model, "training_range_")
    shared = "classes_", "class_counts_", "n_features_in_", "feature_names_in_"
    unnamed = [f"x{number}" for number in range(model.n_features_in_)]
    parameters = model.get_params()
    if not isinstance(parameters.get("random_state"), int | np.integer | None):
        parameters["random_state"] = None  # a generator is not plain data
    return ModelCard(
        estimator=next(n for n, cls in _ESTIMATORS.items() if isinstance(model, cls)),
        features=pd.DataFrame(
            {
                "feature": list(getattr(model, "feature_names_in_", unnamed)),
                "importance": model.feature_importances_,
                "low": model.training_range_[0],
                "high": model.training_range_[1],
            }
        ),
        validation=dict(model.validation_),
        _state={
            name: getattr(model, name)
            for name in (*shared, *model._state)
            if hasattr(model, name)
        },
        parameters=parameters,
        simulated=model.simulated_,
    )


def from_card(card: ModelCard) -> Any:
    """Rebuild the model that a card describes."""
    model: Any = _ESTIMATORS[card.estimator](**card.parameters)
    vars(model).update(
        card._state,
        feature_importances_=card.features["importance"].to_numpy(),
        training_range_=card.features[["low", "high"]].to_numpy().T,
        validation_=dict(card.validation),
        simulated_=card.simulated,
    )
    return model


def read_model(fname: PathLike) -> Any:
    """Read a fitted model.

    Parameters
    ----------
    fname : path-like
        What a model's or an evaluation's ``save`` wrote. Nothing in it is run as code.

    Returns
    -------
    model : EloquenceClassifier | OutcomeClassifier
        The model, with its feature names, training range and validation figures.
    """
    result = read_result(fname)
    card = getattr(result, "card", result)
    if not isinstance(card, ModelCard) or card.estimator not in _ESTIMATORS:
        raise ValueError(
            f"{fname} holds a {type(result).__name__}, not a model that this version "
            "can read. Give the file of a fitted model or of its evaluation."
        )
    return from_card(card)
