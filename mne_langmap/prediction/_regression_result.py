"""The regression of language outcome, and its report section."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import pandas as pd

from ..figures import new_figure
from ..report import Section
from ..results import Result
from ..runtime import join_names, with_interval
from ..stats import ALPHA, ratio
from ._plots import GUESSING, draw_intervals
from ._wording import spans

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(kw_only=True, eq=False, repr=False)
class OutcomeRegression(Result):
    """A linear model of the change in a language score.

    Attributes
    ----------
    coefficients : DataFrame
        The table that :meth:`to_data_frame` copies.
    intercept : float
        The fitted change when every predictor is zero.
    models : DataFrame
        A row for the model and for each repeat: its first predictor's coefficient,
        ``r2``, the ``r2_guessing`` that useless predictors reach on average, the F
        test's ``model_p``, ``r2_loo`` (``r2_loo_low`` to ``r2_loo_high``) and ``n``.
    patients : DataFrame
        Each ``patient``'s ``observed`` change, and the ``held_out`` prediction of it.
    """

    title: ClassVar[str] = "Regression of language outcome"

    coefficients: pd.DataFrame
    intercept: float
    models: pd.DataFrame
    patients: pd.DataFrame

    @property
    def r2(self) -> float:
        """The share of variance explained in the patients that were fitted."""
        return float(self.models["r2"].iloc[0])

    @property
    def r2_loo(self) -> float:
        """The same for patients left out in turn; below 0 the mean does better."""
        return float(self.models["r2_loo"].iloc[0])

    def summary(self) -> str:
        """Give the r², fitted and held out, beside those of guessing."""
        row = self.models.iloc[0]
        verdict = "predicted" if row["r2_loo_low"] > 0 else "was not shown to predict"
        held_out = with_interval(*row[["r2_loo", "r2_loo_low", "r2_loo_high"]])
        return (
            f"In {row['n']}{' simulated' * self.simulated} patients the regression "
            f"{verdict} {self.parameters['outcome']} better than the cohort's mean: "
            f"leave-one-out r² {held_out} against 0; the fitted r² is {self.r2:.2f}, "
            f"where useless predictors would reach {row['r2_guessing']:.2f}."
        )

    def to_data_frame(self) -> pd.DataFrame:
        """Return a row per predictor.

        ``beta``, with its ``t``, ``p``, ``ci_low`` and ``ci_high``, is in points per
        unit of the ``predictor``. ``beta_standardized`` is in SDs per SD.
        """
        return self.coefficients.copy()

    def plot(self) -> "Figure":
        """Draw the coefficients and the held-out predictions; return the figure."""
        table, patients = self.coefficients, self.patients
        figure = new_figure(10, max(4.2, 1.2 + 0.25 * len(table)), self.simulated)
        effects, fit = figure.subplots(1, 2)
        scale = ratio(table["beta_standardized"].abs(), table["beta"].abs())
        standard = table[["beta", "ci_low", "ci_high"]].mul(scale, axis=0)
        draw_intervals(effects, standard, "beta", table["predictor"])
        effects.axvline(0, **GUESSING)
        effects.set(xlabel="Standardised β and 95% interval", title="Predictors")
        fit.plot(patients["held_out"], patients["observed"], "o", alpha=0.7)
        fit.axline((patients["observed"].mean(),) * 2, slope=1, **GUESSING)
        fit.set(xlabel="Predicted from the other patients", ylabel="Observed")
        fit.set_title(self.parameters["outcome"], parse_math=False)
        return figure

    def _fill_section(self, section: Section) -> None:
        section.finding()
        section.figure(
            "Effects and fit",
            self.plot(),
            "Left: each predictor's effect with the others held fixed. Right: each "
            "patient, predicted without their own data; on the line is exact.",
        )
        section.table(
            "Regression table",
            _effects(self.coefficients),
            "β is in points of the score per unit of the predictor. Marked: p < 0.05, "
            "without correction for the number of predictors.",
            marked=self.coefficients["p"] < ALPHA,
        )
        models = self.models
        skill = {
            "r²": models["r2"].round(2),
            "r² by chance": models["r2_guessing"].round(2),
            "Leave-one-out r²": models["r2_loo"].round(2),
            "Its interval": spans(models, "r2_loo_low", "r2_loo_high"),
            "n": models["n"],
        }
        section.table(
            "Fit",
            _effects(models).assign(**skill),
            "A row per model, named by its first predictor. Guessing the cohort's "
            "mean has a leave-one-out r² of about 0.",
        )
        section.checks(f"{len(self.patients)} patients were analysed.")
        predictors = self.parameters["predictors"]
        section.methods(
            f"{self.parameters['outcome']} was regressed on "
            f"{join_names(predictors, len(predictors))} by ordinary least squares with "
            "an intercept (after Sonoda et al. 2022). The leave-one-out r² predicts "
            "each patient from the others, and its interval is a bootstrap of those "
            f"errors (seed {self.parameters['rng']})."
        )


def _effects(table: pd.DataFrame) -> pd.DataFrame:
    edges = zip(table["ci_low"], table["ci_high"], strict=True)
    return pd.DataFrame(
        {
            "Predictor": table["predictor"],
            "β": table["beta"],
            "95% interval": [f"{low:.3g} to {high:.3g}" for low, high in edges],
            "t": table["t"],
            "p": table["p"],
        }
    )
