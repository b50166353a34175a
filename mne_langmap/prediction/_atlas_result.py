"""The atlas of risk, and its report section."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import mne
import numpy as np
import pandas as pd

from ..anatomy import load_cortex
from ..figures import new_figure
from ..report import Section
from ..results import Result
from ..runtime import check_option, count, with_interval
from ._model_card import ModelCard
from ._scoring_result import StimulationScore
from ._site_plots import draw_brain
from ._wording import spans

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(kw_only=True, eq=False, repr=False)
class RiskAtlas(Result):
    """The mean predicted probability of decline across patients, on fsaverage.

    Attributes
    ----------
    probability, coverage : array, shape (20484,)
        At each vertex of fsaverage5, the mean and the number of patients behind it.
    regions : DataFrame
        The table that :meth:`to_data_frame` copies.
    n_patients : int
        How many patients the atlas holds.
    stimulation : StimulationScore | None
        The agreement with stimulation. Its ``relative_risk_flagged`` is the relative
        risk of a predicted decline at eloquent sites.
    card : ModelCard
        The description of the model.
    """

    title: ClassVar[str] = "Atlas of risk"

    probability: np.ndarray
    coverage: np.ndarray
    regions: pd.DataFrame
    n_patients: int
    stimulation: StimulationScore | None
    card: ModelCard

    def summary(self) -> str:
        """Name the region of highest risk, and give the risk at eloquent sites."""
        ranked = self.regions.dropna(subset="probability")
        text = f"Across {self.n_patients}{' simulated' * self.simulated} patients, "
        text += "by a model not shown to beat guessing, " * (not self.card.has_skill)
        if ranked.empty:
            text += "no region was sampled often enough to tell its risk"
        else:
            top = ranked.iloc[0]
            text += (
                f"the probability of decline is highest in {top['region']}: "
                f"{with_interval(*top[['probability', 'ci_low', 'ci_high']])} in "
                f"{count(top['n_patients'], 'patient')}"
            )
        if self.stimulation is not None:
            scores = self.stimulation.scores.set_index("measure")
            risk = scores.loc["relative_risk_flagged", ["value", "ci_low", "ci_high"]]
            text += (
                "; the relative risk of a predicted decline at sites that stimulation "
                f"found eloquent is {with_interval(*risk)} against 1 for guessing"
            )
        return f"{text}."

    def to_data_frame(self) -> pd.DataFrame:
        """Return a row per ``region``: the mean over patients, and its interval."""
        return self.regions.copy()

    def to_stc(self) -> mne.SourceEstimate:
        """Return the probabilities on fsaverage, NaN where too few patients sampled."""
        return load_cortex().to_stc(self.probability.copy())

    def plot(self, kind: str = "probability") -> "Figure":
        """Draw the atlas.

        Parameters
        ----------
        kind : "probability" | "coverage"
            The mean probability, or the share of patients who sampled each point.

        Returns
        -------
        figure : matplotlib.figure.Figure
            The figure.
        """
        check_option("kind", kind, ["probability", "coverage"])
        values, label = self.probability, "Mean probability of decline"
        if kind == "coverage":
            values = np.where(self.coverage, self.coverage / self.n_patients, np.nan)
            label = f"Share of {count(self.n_patients, 'patient')}"
        figure = new_figure(12, 4, self.simulated)
        draw_brain(figure, load_cortex(), values, label)
        return figure

    def _fill_section(self, section: Section) -> None:
        fewest, regions = self.parameters["min_patients"], self.regions
        section.finding(self.card.summary())
        section.figure(
            "Atlas",
            self.plot(),
            f"Grey cortex was sampled in fewer than {count(fewest, 'patient')}: it is "
            "not known to be safe.",
        )
        section.figure(
            "Coverage", self.plot(kind="coverage"), "Where the patients had contacts."
        )
        table = {
            "Region": regions["region"],
            "Probability": regions["probability"].round(2),
            "95% interval": spans(regions),
            "Patients": regions["n_patients"],
            "Contacts": regions["n_contacts"],
            "Without a prediction": regions["n_unpredicted"],
        }
        caption = (
            "The interval covers the choice of patients, not the model's own error."
        )
        section.table("Regions", pd.DataFrame(table), caption)
        if self.stimulation is not None:
            self.stimulation._fill_scores(section)
        section.checks()
        section.methods(
            "Each contact's probability of decline, if resected alone, was painted "
            "within 5 mm of its nearest vertex of fsaverage; contacts over 10 mm from "
            "the cortex count only for their region. Vertices and regions give each "
            "patient the same weight. Against stimulation, a site is flagged if its "
            "probability is above 0.5."
        )
