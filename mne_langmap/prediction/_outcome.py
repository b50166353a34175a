"""Validate the outcome classifier on patients that neither fit nor tuning has seen."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import expit, logit, ndtri

from ..runtime import (
    Seed,
    Verbose,
    check_count,
    collect_messages,
    count,
    note,
    parallel_map,
    resolve_seed,
)
from ..stats import wilson_interval
from ._estimators import MAX_ITER, OutcomeClassifier, to_card
from ._extras import import_extra
from ._inputs import MAX_PATIENTS, as_features, as_labels, is_marked, refuse_repeats
from ._outcome_result import OutcomeEvaluation
from ._roc import auroc
from ._search import draw_folds

MIN_PATIENTS = 15
N_FOLDS = 5
# Each patient helps to train the models that judge the others, so held-out errors are
# not independent, and an AUC varies more than that of a fixed model would.
_SHARED_TRAINING = 1.5


def evaluate_outcome(
    features: pd.DataFrame | ArrayLike,
    declined: ArrayLike,
    *,
    n_iter: int = 100,
    rng: Seed = None,
    n_jobs: int | None = None,
    verbose: Verbose = None,
) -> OutcomeEvaluation:
    """Train the outcome classifier, and measure its skill by nested validation.

    Each fifth of the patients is predicted by a model that was tuned, fitted and
    calibrated on the others alone. One more model learns from all of them.

    Parameters
    ----------
    features : DataFrame | array, shape (n_patients, n_features)
        A row per patient, as from :func:`compute_resection_features`; the index names
        the patients. There must be 15 to 2,000 of them.
    declined : array of bool, shape (n_patients,)
        Whose language declined; in the paper, by more than 5 points. At least 5
        patients are needed on each side.
    n_iter : int
        Steps of Bayesian optimisation in each fold. With 0 nothing is tuned.
    rng : int | numpy.random.Generator | None
        The seed of the folds and the search.
    n_jobs : int | None
        How many of the six searches run at once. The result does not depend on it.
    verbose : bool | str | int | None
        MNE's log level. Above ``"info"`` there is no progress bar.

    Returns
    -------
    evaluation : OutcomeEvaluation
        The held-out predictions and scores, and the ``model`` for the next patient.
    """
    with collect_messages(verbose) as messages:
        if check_count("n_iter", n_iter, 0, MAX_ITER):
            import_extra("optuna")
        table = as_features(features, "patient")
        labels = as_labels(declined, "declined", table.index, "patient")
        _check_cohort(table.index, labels)
        seed = resolve_seed(rng)
        folds = draw_folds(labels, N_FOLDS, np.random.default_rng(seed))
        *models, final = parallel_map(
            partial(_fit_without, table, labels, folds, n_iter, seed),
            range(N_FOLDS + 1),  # nobody is in the last fold
            n_jobs=n_jobs,
            description="Nested search",
            prefer="processes",
        )
        patients = _predict_held_out(models, table, labels, folds)
        scores = _score(patients)
    auc = scores.set_index("measure").loc["auc"]
    final.simulated_ = is_marked(table)
    final.validation_ = {
        "auc": auc["value"],
        "ci_low": auc["ci_low"],
        "ci_high": auc["ci_high"],
        "n_patients": len(labels),
        "scheme": "nested five-fold validation",
        "scores": scores,
    }
    return OutcomeEvaluation(
        patients=patients,
        scores=scores,
        card=to_card(final),
        parameters={"n_iter": n_iter, "n_folds": N_FOLDS, "rng": seed},
        warnings=messages,
        simulated=final.simulated_,
    )


def _check_cohort(names: pd.Index, labels: np.ndarray) -> None:
    rarer = min(labels.sum(), (~labels).sum())
    if len(labels) < MIN_PATIENTS or rarer < N_FOLDS:
        raise ValueError(
            f"Too few patients to validate a model: {len(labels)}, of whom "
            f"{labels.sum()} declined. It takes at least {MIN_PATIENTS}, with "
            f"{N_FOLDS} who declined and {N_FOLDS} who did not."
        )
    check_count("The number of patients", len(labels), MIN_PATIENTS, MAX_PATIENTS)
    refuse_repeats(names)


def _fit_without(
    table: pd.DataFrame,
    labels: np.ndarray,
    folds: np.ndarray,
    n_iter: int,
    seed: int,
    fold: int,
) -> OutcomeClassifier:
    own_seed = resolve_seed(np.random.default_rng([seed, fold]))
    model = OutcomeClassifier(n_iter=n_iter, random_state=own_seed)
    return model.fit(table[folds != fold], labels[folds != fold])


def _predict_held_out(
    models: list[OutcomeClassifier],
    table: pd.DataFrame,
    labels: np.ndarray,
    folds: np.ndarray,
) -> pd.DataFrame:
    probability, in_range = np.empty(len(table)), np.empty(len(table), bool)
    for fold, model in enumerate(models):
        held = folds == fold
        probability[held] = model.predict_proba(table[held])[:, 1]
        in_range[held] = model.in_range(table[held])
    if not in_range.all():
        note(
            f"{count((~in_range).sum(), 'patient')} of {len(table)} lay outside the "
            "range of the patients that their model learnt from. They are scored here; "
            "a new patient like them gets no prediction."
        )
    return pd.DataFrame(
        {
            "patient": [str(name) for name in table.index],
            "declined": labels,
            "probability": probability,
            "predicted": probability > 0.5,
            "fold": folds,
            "in_range": in_range,
        }
    )


def _score(patients: pd.DataFrame) -> pd.DataFrame:
    labels, predicted = patients[["declined", "predicted"]].to_numpy().T
    auc = auroc(patients["probability"].to_numpy(), labels)
    right, share = labels == predicted, labels.mean()

    def proportion(hits: np.ndarray, guessing: float) -> tuple[Any, ...]:
        low, high = wilson_interval(hits.sum(), len(hits))
        return hits.mean(), float(low), float(high), len(hits), guessing

    rows = [
        ("auc", auc, *_auc_interval(auc, labels), len(labels), 0.5),
        ("accuracy", *proportion(right, max(share, 1 - share))),
        ("sensitivity", *proportion(right[labels], predicted.mean())),
        ("specificity", *proportion(right[~labels], 1 - predicted.mean())),
    ]
    columns = ["measure", "value", "ci_low", "ci_high", "n", "guessing"]
    return pd.DataFrame(rows, columns=columns)


def _auc_interval(auc: float, labels: np.ndarray) -> tuple[float, float]:
    """Return a score interval from Hanley and McNeil's variance (Newcombe 2006).

    Unlike a bootstrap, it keeps a width when a small cohort is classified perfectly.
    """
    true = expit(np.linspace(logit(1e-4), logit(1 - 1e-4), 4001))
    shape = (1 - true) / (2 - true) + true / (1 + true)
    variance = true * (1 - true) * (1 + (len(labels) / 2 - 1) * shape)
    variance *= _SHARED_TRAINING / (labels.sum() * (~labels).sum())
    plausible = true[(auc - true) ** 2 <= ndtri(0.975) ** 2 * variance]
    return float(min(plausible[0], auc)), float(max(plausible[-1], auc))
