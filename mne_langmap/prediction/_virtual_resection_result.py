"""The risk of a planned resection, and its report section."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..report import Section
from ..runtime import count, join_names
from ._probability_map import ProbabilityMap


@dataclass(kw_only=True, eq=False, repr=False)
class VirtualResection(ProbabilityMap):
    """The probability of a decline in language, if contacts were resected.

    Attributes
    ----------
    probability : float
        The probability for the planned resection as a whole; NaN if there is none.
    status : str
        ``"predicted"``, or why the plan has no probability.
    resected : list of str
        The channels of the plan.
    sites : DataFrame
        The table that :meth:`to_data_frame` copies, for each contact removed alone.
    card : ModelCard
        The description of the model.
    """

    title: ClassVar[str] = "Virtual resection"
    _label = "Probability of decline"

    resected: list[str]
    probability: float
    status: str

    def _planned(self) -> list[str]:
        return self.resected

    def summary(self) -> str:
        """Give the plan's probability of decline, or name the risky contacts."""
        plan = f"resecting {join_names(self.resected, 5)}"
        if self.resected and np.isnan(self.probability):
            return self._qualify(
                f"the risk of {plan} could not be told ({self.status}), which does not "
                "mean that it is low"
            )
        if self.resected:
            unmapped = join_names(self.parameters["unmapped"], 5)
            gap = unmapped and f", without regard to the unmapped {unmapped}"
            return self._qualify(
                f"{plan} has a probability of language decline of "
                f"{self.probability:.2f}, against {self._base_rate():.2f} for the "
                f"patients of training{gap}"
            )
        if self.sites["probability"].isna().all():
            return "Could not tell: no contact lies within the model's training range."
        risky = self.sites.query("probability > 0.5").nlargest(999, "probability")
        names = f" ({join_names(risky['channel'], 5)})" * bool(len(risky))
        return self._qualify(
            f"a decline in language is more likely than not after resecting "
            f"{len(risky)} of "
            f"{count(self.sites['probability'].count(), 'judged contact')}{names}"
        )

    def _fill_section(self, section: Section) -> None:
        section.finding(
            self.card.summary(),
            "A low probability does not clear a contact. The model sees only the "
            "mapped contacts, and knows nothing of tissue between or beneath them.",
        )
        self._fill_map(section)
        self.card._fill_features(section)
        section.checks()
        section.methods(
            f"With the dominant hemisphere given as {self.parameters['dominant']}, "
            "each contact, and any planned set, was described by its strongest "
            "significant change in each band and period, and passed to a GentleBoost "
            "model (after Sonoda et al. 2022). No prediction was made where a feature "
            "lay outside the range of training. The model learnt from whole "
            "resections, so one contact's probability ranks it but has not been "
            "validated."
        )
