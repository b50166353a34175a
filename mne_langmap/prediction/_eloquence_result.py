"""The validation of the eloquence models, and its report section."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd

from ..report import Section
from ..results import Result
from ..runtime import check_option, with_interval
from ._estimators import EloquenceClassifier, from_card
from ._model_card import ModelCard
from ._plots import plot_comparison, plot_validation
from ._wording import spans

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SCHEMES = {
    "patient": "leave-one-patient-out validation",
    "kfold": "20 runs of 10-fold validation over contacts",
}
_MAX_CURVES = 7


@dataclass(kw_only=True, eq=False, repr=False)
class EloquenceEvaluation(Result):
    """How well each combination of features found the eloquent contacts.

    Attributes
    ----------
    scores : DataFrame
        The table that :meth:`to_data_frame` copies.
    comparisons : DataFrame
        For each ``model`` ``versus`` each other, the ``difference`` in AUROC with its
        paired ``ci_low`` and ``ci_high``, not corrected for the number of pairs.
    by_kind : DataFrame
        The scores for each ``kind`` of eloquent contact. Empty without ``site_kinds``.
    contacts : DataFrame
        In the order given: ``patient``, ``eloquent``, and the held-out ``probability``
        from the last model.
    card : ModelCard
        The description of :attr:`model`.
    """

    title: ClassVar[str] = "Prediction of eloquent contacts"

    scores: pd.DataFrame
    comparisons: pd.DataFrame
    by_kind: pd.DataFrame
    contacts: pd.DataFrame
    _held_out: dict[str, np.ndarray]  # each model's log-odds, less the base rate
    card: ModelCard

    @property
    def model(self) -> EloquenceClassifier:
        """The last model (by default, of all features), fitted on all the patients."""
        return from_card(self.card)

    def summary(self) -> str:
        """Give the last model's held-out AUROC beside that of guessing."""
        row, n_features = self.scores.iloc[-1], len(self.card.features)
        name = row["model"] if n_features <= 4 else f"{n_features} features"
        verdict = "found" if self.card.has_skill else "was not shown to find"
        return (
            f"In {row['n_patients']}{' simulated' * self.simulated} patients with "
            f"{row['n_eloquent']} eloquent contacts of {row['n_contacts']}, the model "
            f"of {name} {verdict} them better than guessing: AUROC "
            f"{with_interval(row['auroc'], row['ci_low'], row['ci_high'])} "
            f"against 0.50{self.card._few_patients}."
        )

    def to_data_frame(self) -> pd.DataFrame:
        """Return a row per model.

        Beside ``model``, ``auroc``, ``ci_low``, ``ci_high`` and the sample sizes,
        ``auroc_within`` (``within_low`` to ``within_high``) compares only contacts of
        the same patient, which is what an order of stimulation relies on.
        """
        return self.scores.copy()

    def plot(self, kind: str = "roc") -> "Figure":
        """Draw the validation.

        Parameters
        ----------
        kind : "roc" | "comparison" | "importance"
            ROC curves with the last model's calibration, every model's AUROC and
            interval, or the last model's importances.

        Returns
        -------
        figure : matplotlib.figure.Figure
            The figure.
        """
        check_option("kind", kind, ["roc", "comparison", "importance"])
        if kind == "importance":
            return self.card.plot()
        if kind == "comparison":
            return plot_comparison(self.scores, self.simulated)
        others = self.scores.iloc[:-1].nlargest(_MAX_CURVES - 1, "auroc")
        shown = pd.concat([self.scores.iloc[-1:], others])
        curves = {
            f"{name if len(name) <= 40 else name[:39] + '…'}: {auroc:.2f} ({span})": (
                self._held_out[name]
            )
            for name, auroc, span in zip(
                shown["model"], shown["auroc"], spans(shown), strict=True
            )
        }
        probability, labels = self.contacts["probability"], self.contacts["eloquent"]
        return plot_validation(
            curves,
            probability.to_numpy(),
            labels.to_numpy(),
            "eloquent",
            self.simulated,
        )

    def _fill_section(self, section: Section) -> None:
        section.finding()
        section.figure(
            "ROC and calibration",
            self.plot(),
            "Left: a useful model bows above the diagonal. Right, for the first model "
            "in the legend: trustworthy probabilities lie on the diagonal.",
        )
        section.figure(
            "Model comparison",
            self.plot(kind="comparison"),
            "Overlapping intervals can hide a real difference: see the paired table.",
        )
        section.table(
            "Scores",
            _readable(self.scores),
            "'Within' compares only contacts of the same patient.",
        )
        self._fill_comparisons(section)
        if len(self.by_kind):
            section.table(
                "By kind of site",
                _readable(self.by_kind),
                "The same held-out scores, for each kind of eloquent contact against "
                "all contacts that are not eloquent.",
            )
        self.card._fill_features(section)
        section.checks(f"All {len(self.contacts)} contacts were scored.")
        section.methods(
            "Stimulation's verdict on each contact was modelled by ridge logistic "
            "regression on each set of features (after Archila-Meléndez et al. 2020), "
            f"and scored by {SCHEMES[self.parameters['cv']]}. The AUROC pools the "
            "held-out log-odds, less each training set's base rate. Intervals use "
            f"{self.parameters['n_resamples']:,} bootstrap resamples of the patients, "
            f"the same for every model (seed {self.parameters['rng']})."
        )

    def _fill_comparisons(self, section: Section) -> None:
        kept = self.scores["model"].iloc[-1]
        rows = self.comparisons[self.comparisons["model"] == kept]
        if len(rows):
            table = {
                "Compared with": rows["versus"],
                "Gain in AUROC": rows["difference"].round(3),
                "95% interval": spans(rows),
            }
            section.table(
                "Paired differences",
                pd.DataFrame(table),
                f"What {kept} gains over each other model. Marked: the interval leaves "
                "out zero, without correction for the number of comparisons.",
                marked=(rows["ci_low"] > 0) | (rows["ci_high"] < 0),
            )


def _readable(scores: pd.DataFrame) -> pd.DataFrame:
    table = {
        **({"Kind": scores["kind"]} if "kind" in scores else {}),
        "Model": scores["model"].str.replace("+", " + "),  # so that it can wrap
        "AUROC": scores["auroc"].round(2),
        "95% interval": spans(scores),
        "Within": scores["auroc_within"].round(2),
        "Its interval": spans(scores, "within_low", "within_high"),
        "Guessing": 0.5,
        "Patients": scores["n_patients"],
        "Contacts": scores["n_contacts"],
        "Eloquent": scores["n_eloquent"],
    }
    return pd.DataFrame(table)
