"""A fitted model as plain data: what is saved, and what a report says of it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

from ..report import Section
from ..results import Result
from ..runtime import with_interval
from ._plots import plot_importances

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: With fewer, a bootstrap over patients gives too narrow an interval.
FEW_PATIENTS = 8


@dataclass(kw_only=True, eq=False, repr=False)
class ModelCard(Result):
    """The description of a fitted model, which is also its saved form.

    Attributes
    ----------
    estimator : str
        The name of the model's class.
    features : DataFrame
        Each ``feature``, its ``importance``, and its ``low`` and ``high`` in training.
    validation : dict
        The held-out ``auc``, its ``ci_low`` and ``ci_high``, ``n_patients`` and the
        ``scheme``. Empty if the model was never validated.
    """

    title: ClassVar[str] = "Fitted model"

    estimator: str
    features: pd.DataFrame
    validation: dict[str, Any]
    _state: dict[str, Any]  # the estimator's fitted attributes

    @property
    def has_skill(self) -> bool:
        """Whether the interval of the held-out AUC lies above guessing."""
        return bool(self.validation.get("ci_low", 0) > 0.5)

    @property
    def _few_patients(self) -> str:
        few = bool(self.validation["n_patients"] < FEW_PATIENTS)
        return "; with so few patients, the interval may be too narrow" * few

    def summary(self) -> str:
        """Say how well the model did on patients that it had not seen."""
        model = "The model" + ", fitted on simulated patients," * self.simulated
        if not (found := self.validation):
            return f"{model} has not been validated, so its skill is unknown."
        verdict = "did better" if self.has_skill else "was not shown to do better"
        return (
            f"{model} {verdict} than guessing: AUC "
            f"{with_interval(found['auc'], found['ci_low'], found['ci_high'])} in "
            f"{found['n_patients']} patients by {found['scheme']}; guessing "
            f"scores 0.50{self._few_patients}."
        )

    def to_data_frame(self) -> pd.DataFrame:
        """Return a row per feature: its importance and its range in training."""
        return self.features.copy()

    def plot(self) -> "Figure":
        """Draw the features' importances, and return the figure."""
        return plot_importances(self.features, self.simulated)

    def _fill_features(self, section: Section) -> None:
        section.figure(
            "Importances",
            self.plot(),
            "How much the model relies on each feature. Features that vary together "
            "share their importance, and a model without skill has importances too.",
        )
        headers = ["Feature", "Importance", "Lowest in training", "Highest in training"]
        section.table(
            "Training range",
            self.features.set_axis(headers, axis=1),
            "Outside these ranges no prediction is given.",
        )

    def _fill_section(self, section: Section) -> None:
        section.finding()
        self._fill_features(section)
        section.checks()
        negatives, positives = self._state["class_counts_"]
        section.methods(
            f"An {self.estimator} was fitted on {positives} positive and {negatives} "
            "negative examples."
        )
