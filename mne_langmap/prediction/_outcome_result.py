"""The validation of the outcome classifier, and its report section."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import pandas as pd

from ..report import Section
from ..results import Result
from ..runtime import check_option, with_interval
from ._estimators import OutcomeClassifier, from_card
from ._model_card import ModelCard
from ._plots import plot_validation
from ._search import MAX_SPLITS, N_LEARNERS
from ._wording import score_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(kw_only=True, eq=False, repr=False)
class OutcomeEvaluation(Result):
    """How well a decline in language was predicted in held-out patients.

    Attributes
    ----------
    patients : DataFrame
        The table that :meth:`to_data_frame` copies.
    scores : DataFrame
        For the AUC, accuracy, sensitivity and specificity: ``measure``, ``value``,
        ``ci_low``, ``ci_high``, the sample size ``n``, and what ``guessing`` scores.
    card : ModelCard
        The description of :attr:`model`, with its importances and training range.
    """

    title: ClassVar[str] = "Prediction of language outcome"

    patients: pd.DataFrame
    scores: pd.DataFrame
    card: ModelCard

    @property
    def auc(self) -> float:
        """The area under the ROC curve of the held-out probabilities."""
        return float(self._score("auc")["value"])

    @property
    def accuracy(self) -> float:
        """The share of held-out patients on the right side of a probability of 0.5."""
        return float(self._score("accuracy")["value"])

    @property
    def model(self) -> OutcomeClassifier:
        """The classifier fitted on all the patients, with these validation figures."""
        return from_card(self.card)

    def _score(self, measure: str) -> pd.Series:
        return self.scores.set_index("measure").loc[measure]

    def _text(self, measure: str) -> str:
        return with_interval(*self._score(measure)[["value", "ci_low", "ci_high"]])

    def summary(self) -> str:
        """Give the held-out scores beside those of guessing."""
        verdict = "predicted" if self.card.has_skill else "was not shown to predict"
        return (
            f"In {len(self.patients)}{' simulated' * self.simulated} patients, of whom "
            f"{self.patients['declined'].sum()} declined, the model {verdict} decline "
            f"better than guessing: AUC {self._text('auc')} against 0.50, and accuracy "
            f"{self._text('accuracy')} against "
            f"{self._score('accuracy')['guessing']:.2f} for always giving the "
            "commoner answer."
        )

    def to_data_frame(self) -> pd.DataFrame:
        """Return a row per patient.

        The columns are ``patient``, ``declined``, the held-out ``probability``,
        ``predicted``, ``fold``, and ``in_range`` of the other folds' features.
        """
        return self.patients.copy()

    def plot(self, kind: str = "roc") -> "Figure":
        """Draw the validation.

        Parameters
        ----------
        kind : "roc" | "importance"
            The ROC curve and calibration, or the features' importances.

        Returns
        -------
        figure : matplotlib.figure.Figure
            The figure.
        """
        check_option("kind", kind, ["roc", "importance"])
        if kind == "importance":
            return self.card.plot()
        probability = self.patients["probability"].to_numpy()
        return plot_validation(
            {f"AUC {self._text('auc')}, {len(probability)} patients": probability},
            probability,
            self.patients["declined"].to_numpy(),
            "who declined",
            self.simulated,
        )

    def _fill_section(self, section: Section) -> None:
        section.finding()
        section.figure(
            "ROC and calibration",
            self.plot(),
            "Left: a useful model bows above the diagonal. Right: if its probabilities "
            "can be taken at face value, the points lie on the diagonal.",
        )
        section.table(
            "Scores",
            score_table(self.scores),
            "Sensitivity and specificity are at a probability of 0.5, and their "
            "guessing is a coin that says 'decline' as often as the model does.",
        )
        self.card._fill_features(section)
        headers = [
            "Patient",
            "Declined",
            "Probability",
            "Predicted",
            "Fold",
            "In range",
        ]
        section.table(
            "Patients",
            self.patients.round(2).set_axis(headers, axis=1),
            "Marked: a decline that the model missed.",
            marked=self.patients["declined"] & ~self.patients["predicted"],
        )
        section.checks(f"All {len(self.patients)} patients were scored.")
        section.methods(self._methods())

    def _methods(self) -> str:
        tuning = "Its settings were not tuned."
        if n_iter := self.parameters["n_iter"]:
            tuning = (
                f"Within each training set, {n_iter} steps of Bayesian optimisation "
                "chose the number of splits ({} to {}), ".format(*MAX_SPLITS)
                + "of trees ({} to {}) and of sampled features ".format(*N_LEARNERS)
                + "by their cross-validated AUC."
            )
        final = self.card._state["best_params_"]
        return (
            f"GentleBoost over regression trees (Sonoda et al. 2022) was fitted to "
            f"{len(self.card.features)} features, and validated in "
            f"{self.parameters['n_folds']} stratified folds (seed "
            f"{self.parameters['rng']}). {tuning} Scores were calibrated by Platt's "
            "method within the training set. The AUC has a score interval, widened "
            "because the folds share patients; proportions have Wilson's. The final "
            f"model has {final['n_learners']} trees; splits per tree, at most "
            f"{final['max_splits']}; features sampled, {final['max_features']}."
        )
