"""Validate and compare models of which contacts stimulation finds eloquent."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import expit, logit

from ..runtime import (
    Seed,
    Verbose,
    check_count,
    check_option,
    collect_messages,
    join_names,
    note,
    progress,
    resolve_seed,
    warn,
)
from ..stats import bootstrap_counts, percentile_interval, ratio
from ._eloquence_result import SCHEMES, EloquenceEvaluation
from ._estimators import EloquenceClassifier, to_card
from ._inputs import (
    MAX_PATIENTS,
    as_column,
    as_features,
    as_labels,
    is_marked,
    refuse_missing,
)
from ._logistic import fit_logistic
from ._model_card import FEW_PATIENTS
from ._roc import count_wins, resample_auroc
from ._search import draw_folds

MIN_PATIENTS = 3
N_FOLDS, N_REPEATS = 10, 20
_MAX_COMBINED = 6


def evaluate_eloquence(
    features: pd.DataFrame | ArrayLike,
    eloquent: ArrayLike,
    groups: ArrayLike,
    *,
    cv: str = "patient",
    models: Sequence[Sequence[str]] | None = None,
    site_kinds: ArrayLike | None = None,
    n_resamples: int = 1000,
    rng: Seed = None,
    verbose: Verbose = None,
) -> EloquenceEvaluation:
    """Measure how well each combination of features finds eloquent contacts.

    Parameters
    ----------
    features : DataFrame | array, shape (n_contacts, n_features)
        A row per stimulated contact, as from :func:`tabulate_features`.
    eloquent : array of bool, shape (n_contacts,)
        What stimulation found, as from :func:`label_contacts`.
    groups : array, shape (n_contacts,)
        Each contact's patient. At least 3 patients are needed.
    cv : "patient" | "kfold"
        Leave one patient out, or 10 folds of contacts 20 times over as in
        Archila-Meléndez et al. (2020). The latter lets a model learn from the patient
        that it is tested on.
    models : list of list of str | None
        The features of each model. By default every combination; with more than six
        features, each alone and all together. The last model is the one kept for new
        patients, since keeping the winner would make its score too good.
    site_kinds : array of str, shape (n_contacts,) | None
        The kind of each eloquent contact, such as ``"input"`` or ``"output"``, for
        scores by kind. It is ignored for the other contacts.
    n_resamples : int
        The number of bootstrap resamples of the patients.
    rng : int | numpy.random.Generator | None
        The seed of the bootstrap and the folds.
    verbose : bool | str | int | None
        MNE's log level.

    Returns
    -------
    evaluation : EloquenceEvaluation
        Scores and comparisons, and the ``model`` for the next patient.
    """
    check_option("cv", cv, SCHEMES)
    check_count("n_resamples", n_resamples, 100, 100_000)
    with collect_messages(verbose) as messages:
        table = as_features(features, "contact")
        labels = as_labels(eloquent, "eloquent", table.index, "contact")
        patients, names = _number_patients(groups, table.index, labels)
        kinds = _kinds(site_kinds, table.index, labels)
        chosen = _choose_models(models, list(table.columns))
        seed = resolve_seed(rng)
        generator = np.random.default_rng(seed)
        counts = bootstrap_counts(n_resamples, len(names), generator)
        splits = [patients] if cv == "patient" else _contact_folds(labels, generator)
        held_out = {
            name: _predict_held_out(table[columns].to_numpy(), labels, splits)
            for name, columns in progress(chosen.items(), "Models")
        }
    scores = {name: score for name, (score, _) in held_out.items()}
    summary, resamples = _summarise(scores, labels, patients, counts)
    *_, kept = chosen
    final = EloquenceClassifier().fit(table[chosen[kept]], labels)
    final.simulated_ = is_marked(table)
    final.validation_ = {
        "auc": summary["auroc"].iloc[-1],
        **summary.iloc[-1][["ci_low", "ci_high", "n_patients", "n_contacts"]],
        "scheme": SCHEMES[cv],
    }
    contacts = {"patient": names[patients], "eloquent": labels}
    return EloquenceEvaluation(
        scores=summary,
        comparisons=_compare(summary, resamples, len(names)),
        by_kind=_summarise_kinds(scores, labels, patients, counts, kinds),
        contacts=pd.DataFrame({**contacts, "probability": held_out[kept][1]}),
        _held_out={name: score.mean(axis=0) for name, score in scores.items()},
        card=to_card(final),
        parameters={"cv": cv, "n_resamples": n_resamples, "rng": seed},
        warnings=messages,
        simulated=final.simulated_,
    )


def _number_patients(
    groups: ArrayLike, index: pd.Index, labels: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    cells = as_column(groups, "groups", index, "contact")
    refuse_missing(cells.isna().to_frame(), "contact")
    patients, names = pd.factorize(cells.astype(str))
    fewest = min(len(set(patients[labels])), len(set(patients[~labels])))
    if len(names) < MIN_PATIENTS or fewest < 2:
        raise ValueError(
            f"Too few patients to validate a model: {len(names)}, with eloquent "
            f"contacts in {len(set(patients[labels]))}. It takes at least "
            f"{MIN_PATIENTS}, and each class of contact in at least 2 of them."
        )
    check_count("The number of patients", len(names), MIN_PATIENTS, MAX_PATIENTS)
    if len(names) < FEW_PATIENTS:
        note(f"With only {len(names)} patients, the intervals may be too narrow.")
    return patients, np.array(names, object)


def _kinds(
    site_kinds: ArrayLike | None, index: pd.Index, labels: np.ndarray
) -> dict[str, np.ndarray]:
    if site_kinds is None:
        return {}
    cells = as_column(site_kinds, "site_kinds", index, "contact")
    if n_unknown := cells[labels].isna().sum():
        note(f"Eloquent contacts without a kind, left out of the split: {n_unknown}.")
    return {
        str(kind): labels & cells.isin([kind]).to_numpy()
        for kind in cells[labels].dropna().unique()
    }


def _choose_models(
    models: Sequence[Sequence[str]] | None, columns: list[str]
) -> dict[str, list[str]]:
    if models is None:
        sizes: Sequence[int] = range(1, len(columns) + 1)
        if len(columns) > _MAX_COMBINED:
            note(
                "The features were tried alone and all together; models= tries others."
            )
            sizes = [1, len(columns)]
        models = [subset for size in sizes for subset in combinations(columns, size)]
    subsets = [m.split("+") if isinstance(m, str) else list(m) for m in models]
    if not subsets or not all(s and set(s) <= set(columns) for s in subsets):
        raise ValueError(
            f"models must list combinations of the features {join_names(columns)}; "
            f"got {models!r}."
        )
    return {"+".join(subset): subset for subset in subsets}


def _contact_folds(labels: np.ndarray, rng: np.random.Generator) -> list[np.ndarray]:
    warn(
        "cv='kfold' tests a model on patients that it has learnt from, so its scores "
        "may be too good for a new patient. cv='patient' does not."
    )
    return [draw_folds(labels, N_FOLDS, rng) for _ in range(N_REPEATS)]


def _predict_held_out(
    features: np.ndarray, labels: np.ndarray, splits: list[np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """Return a score per split and contact, and each contact's mean probability.

    Leaving out a patient with many eloquent contacts lowers the intercept, and so all
    of that patient's probabilities. Pooled, that drags the AUROC far below 0.5 when
    there is nothing to find. The score therefore leaves the training base rate out.
    """
    log_odds, base = np.empty((2, len(splits), len(labels)))
    penalty = EloquenceClassifier().penalty
    for row, folds in enumerate(splits):
        for fold in np.unique(folds):
            held = folds == fold
            slopes, intercept = fit_logistic(features[~held], labels[~held], penalty)
            log_odds[row, held] = features[held] @ slopes + intercept
            base[row, held] = logit(labels[~held].mean())
    # Rounding error must not rank the contacts of a model that cannot tell them apart.
    return (log_odds - base).round(9), expit(log_odds).mean(axis=0)


def _summarise(
    scores: dict[str, np.ndarray],
    labels: np.ndarray,
    patients: np.ndarray,
    counts: np.ndarray,
) -> tuple[pd.DataFrame, np.ndarray]:
    """Return a row per model, and its AUROC in each resample of the patients."""
    present, patients = np.unique(patients, return_inverse=True)
    counts = counts[:, present]
    pairs = count_wins(labels, labels, patients)
    wins = np.array(
        [
            np.mean([count_wins(row, labels, patients) for row in score], axis=0)
            for score in scores.values()
        ]
    )
    resamples = np.array([resample_auroc(table, pairs, counts) for table in wins])
    low, high = percentile_interval(resamples, len(present))
    own_wins, own_pairs = wins.diagonal(axis1=1, axis2=2), pairs.diagonal()
    within_low, within_high = percentile_interval(
        ratio(own_wins @ counts.T, own_pairs @ counts.T), len(present)
    )
    if len(set(patients[labels])) < 2:  # one patient shows no spread between patients
        low = high = within_low = within_high = np.full(len(wins), np.nan)
    summary = {
        "model": list(scores),
        "auroc": wins.sum(axis=(1, 2)) / pairs.sum(),
        "ci_low": low,
        "ci_high": high,
        "auroc_within": ratio(own_wins.sum(axis=1), own_pairs.sum()),
        "within_low": within_low,
        "within_high": within_high,
        "n_patients": len(present),
        "n_contacts": len(labels),
        "n_eloquent": labels.sum(),
    }
    return pd.DataFrame(summary), resamples


def _summarise_kinds(
    scores: dict[str, np.ndarray],
    labels: np.ndarray,
    patients: np.ndarray,
    counts: np.ndarray,
    kinds: dict[str, np.ndarray],
) -> pd.DataFrame:
    """Score each kind of eloquent contact against all that are not eloquent."""
    tables = []
    for kind, members in kinds.items():
        used = members | ~labels
        own = {name: score[:, used] for name, score in scores.items()}
        summary, _ = _summarise(own, labels[used], patients[used], counts)
        summary.insert(0, "kind", kind)
        tables.append(summary)
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()


def _compare(summary: pd.DataFrame, resamples: np.ndarray, n: int) -> pd.DataFrame:
    """Subtract each model from each other one, on the same resamples."""
    names, aurocs = summary["model"].to_numpy(), summary["auroc"].to_numpy()
    tables = []
    for row, name in enumerate(names):
        low, high = percentile_interval(resamples[row] - resamples, n)
        columns = {"model": name, "versus": names, "difference": aurocs[row] - aurocs}
        tables.append(pd.DataFrame({**columns, "ci_low": low, "ci_high": high}))
    return pd.concat(tables).query("model != versus").reset_index(drop=True)
