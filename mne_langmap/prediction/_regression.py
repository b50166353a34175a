"""Linear regression of the change in a language score."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..runtime import (
    Seed,
    Verbose,
    check_count,
    check_option,
    collect_messages,
    count,
    join_names,
    note,
    resolve_seed,
    warn,
)
from ..stats import bootstrap_counts, percentile_interval, ratio
from ..tables import Column, TableLike
from ._extras import import_extra
from ._inputs import (
    MAX_PATIENTS,
    PATIENT,
    is_marked,
    read_marked,
    refuse_missing,
    refuse_repeats,
)
from ._regression_result import OutcomeRegression

_MIN_SPARE_PATIENTS = 3
_N_RESAMPLES = 2000


def fit_outcome_regression(
    table: TableLike,
    outcome: str,
    predictors: Sequence[str],
    *,
    repeat_for: Sequence[str] = (),
    missing: str = "raise",
    rng: Seed = None,
    verbose: Verbose = None,
) -> OutcomeRegression:
    """Regress the change in a language score on the resection and the patient.

    This needs the ``outcome`` extra.

    Parameters
    ----------
    table : DataFrame | path-like
        A row per patient, named by a ``patient`` column or by the index.
    outcome : str
        The column with the score after surgery minus the score before.
    predictors : list of str
        The columns to regress on. Sonoda et al. (2022) use the largest resected high
        gamma in the dominant hemisphere and eight clinical variables. A column of two
        words, such as ``F`` and ``M``, is coded 0 and 1 in alphabetical order.
    repeat_for : list of str
        Columns that take the first predictor's place in turn, such as other bands.
    missing : "raise" | "drop"
        What to do about patients with a missing value. Dropped patients are named in
        a warning and in the report.
    rng : int | numpy.random.Generator | None
        The seed of the bootstrap behind the interval of the leave-one-out r².
    verbose : bool | str | int | None
        MNE's log level.

    Returns
    -------
    regression : OutcomeRegression
        The coefficients, and the r² with and without leaving patients out.
    """
    check_option("missing", missing, ["raise", "drop"])
    predictors, repeat_for = _as_list(predictors), _as_list(repeat_for)
    with collect_messages(verbose) as messages:
        data, simulated = _read(table, outcome, predictors, repeat_for, missing)
        _check_size(len(data), len(predictors))
        seed = resolve_seed(rng)
        counts = bootstrap_counts(_N_RESAMPLES, len(data), np.random.default_rng(seed))
        fits = [
            _fit(data, outcome, [first, *predictors[1:]])
            for first in [predictors[0], *repeat_for]
        ]
        rows = [{**_coefficients(f).iloc[0], **_skill(f, counts)} for f in fits]
    patients = {
        "patient": [str(name) for name in data.index],
        "observed": data[outcome].to_numpy(),
        "held_out": data[outcome].to_numpy() - _held_out_errors(fits[0]),
    }
    return OutcomeRegression(
        coefficients=_coefficients(fits[0]),
        intercept=float(fits[0].params[0]),
        models=pd.DataFrame(rows),
        patients=pd.DataFrame(patients),
        parameters={
            "outcome": outcome,
            "predictors": predictors,
            "repeat_for": repeat_for,
            "missing": missing,
            "rng": seed,
        },
        warnings=messages,
        simulated=simulated,
    )


def _as_list(names: Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _read(
    source: TableLike,
    outcome: str,
    predictors: list[str],
    repeat_for: list[str],
    missing: str,
) -> tuple[pd.DataFrame, bool]:
    names = [outcome, *predictors, *repeat_for]
    if not predictors or len(set(names)) < len(names):
        raise ValueError(
            "Name an outcome and at least one predictor, each column once; got "
            f"{join_names(names, 20)}."
        )
    columns = [Column(outcome), *(Column(name, "text") for name in names[1:])]
    table = read_marked(source, [*columns, PATIENT], "patient table")
    if "patient" in table:
        table.index = pd.Index(table["patient"])
    elif isinstance(source, pd.DataFrame):
        table.index = source.index
    refuse_repeats(table.index)
    data = pd.DataFrame({name: _code(table[name]) for name in names})
    if missing == "raise":
        refuse_missing(data.isna(), "patient", "pass missing='drop' (--drop-missing)")
    elif len(dropped := data.index[data.isna().any(axis=1)]):
        warn(
            f"Left out for missing values, {count(len(dropped), 'patient')}: "
            f"{join_names(dropped, len(dropped))}."
        )
    return data.dropna(), is_marked(table)


def _code(cells: pd.Series) -> pd.Series:
    """Read numbers, or else a column of two words as 0 and 1."""
    name = str(cells.name)
    try:
        return (
            Column(name)
            .convert(cells.reset_index(drop=True), None)
            .set_axis(cells.index)
        )
    except ValueError as error:
        words = cells.str.casefold()
        levels = sorted(words.dropna().unique())
        if len(levels) != 2 or not all(level[0].isalpha() for level in levels):
            raise ValueError(
                f"{error} A column of words must hold exactly two, and this one holds "
                f"{join_names(map(repr, levels))}."
            ) from None
    note(f"{name} is coded 0 for {levels[0]!r} and 1 for {levels[1]!r}.")
    return words.map({levels[0]: 0.0, levels[1]: 1.0}).astype(float)


def _check_size(n_patients: int, n_predictors: int) -> None:
    if n_patients < (needed := n_predictors + 1 + _MIN_SPARE_PATIENTS):
        raise ValueError(
            f"Too few patients: {n_patients} for {count(n_predictors, 'predictor')}, "
            f"which take at least {needed}. Use fewer predictors."
        )
    check_count("The number of patients", n_patients, needed, MAX_PATIENTS)
    if n_patients < 10 * n_predictors:
        note(
            f"With {n_patients} patients for {count(n_predictors, 'predictor')}, r² "
            "flatters the model. Judge it by the leave-one-out r²."
        )


def _fit(data: pd.DataFrame, outcome: str, predictors: list[str]) -> Any:
    linear_model = import_extra("statsmodels.regression.linear_model")
    for name in (outcome, *predictors):
        if data[name].nunique() == 1:
            raise ValueError(
                f"{name} is {data[name].iloc[0]:g} for every patient, so nothing can "
                "be learnt from it. Leave it out."
            )
    values = data[predictors].to_numpy()
    standard = (values - values.mean(axis=0)) / values.std(axis=0)
    for number, name in enumerate(predictors, 1):
        if np.linalg.matrix_rank(standard[:, :number], tol=1e-8) < number:
            raise ValueError(
                f"{name} follows exactly from the predictors before it, so their "
                "effects cannot be told apart. Leave one of them out."
            )
    design = np.column_stack([np.ones(len(data)), values])
    fit = linear_model.OLS(data[outcome].to_numpy(), design).fit()
    fit.model.exog_names[:] = ["intercept", *predictors]
    return fit


def _coefficients(fit: Any) -> pd.DataFrame:
    low, high = fit.conf_int().T
    table = {
        "predictor": fit.model.exog_names,
        "beta": fit.params,
        "t": fit.tvalues,
        "p": fit.pvalues,
        "ci_low": low,
        "ci_high": high,
        "beta_standardized": (
            fit.params * fit.model.exog.std(axis=0) / fit.model.endog.std()
        ),
    }
    return pd.DataFrame(table).iloc[1:].reset_index(drop=True)


def _held_out_errors(fit: Any) -> np.ndarray:
    """Return each patient's error under a fit to the others."""
    design, observed = fit.model.exog, fit.model.endog
    leverage = (np.linalg.qr(design).Q ** 2).sum(axis=1)
    alone = leverage > 1 - 1e-8
    errors = fit.resid / np.where(alone, 1, 1 - leverage)
    # The shortcut fails for the only patient with some trait, who needs a real refit.
    for row in np.flatnonzero(alone):
        others = np.arange(len(design)) != row
        centre, level = design[others].mean(axis=0), observed[others].mean()
        slopes = np.linalg.lstsq(design[others] - centre, observed[others] - level)[0]
        errors[row] = observed[row] - level - (design[row] - centre) @ slopes
    return errors


def _skill(fit: Any, counts: np.ndarray) -> dict[str, float]:
    observed, errors = fit.model.endog, _held_out_errors(fit)
    n, spread = len(observed), (observed - observed.mean()) ** 2
    low, high = percentile_interval(1 - ratio(counts @ errors**2, counts @ spread), n)
    return {
        "r2": fit.rsquared,
        "r2_guessing": fit.df_model / (n - 1),
        "model_p": float(fit.f_pvalue),
        "r2_loo": 1 - (errors**2).sum() / spread.sum(),
        "r2_loo_low": float(low),
        "r2_loo_high": float(high),
        "n": n,
    }
