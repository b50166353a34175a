"""The probability of eloquence at each contact, and its report section."""

from dataclasses import dataclass
from typing import ClassVar

import pandas as pd

from ..report import Section
from ..runtime import count, join_names
from ._probability_map import ProbabilityMap


@dataclass(kw_only=True, eq=False, repr=False)
class EloquenceMap(ProbabilityMap):
    """The probability that stimulation finds each contact eloquent.

    Attributes
    ----------
    sites : DataFrame
        The table that :meth:`to_data_frame` copies.
    stimulation_order : DataFrame
        Neighbouring pairs by ``rank``: the ``site``, and the ``probability`` of its
        likelier contact. Pairs that the model cannot judge come first.
    card : ModelCard
        The description of the model.
    """

    title: ClassVar[str] = "Probability of eloquence"
    _label = "Probability of eloquence"

    stimulation_order: pd.DataFrame

    def summary(self) -> str:
        """Count the likely contacts, and say where to begin."""
        probability = self.sites["probability"]
        if probability.isna().all():
            return "Could not tell: no contact lies within the model's training range."
        return self._qualify(
            f"{(probability > 0.5).sum()} of "
            f"{count(probability.count(), 'judged contact')} are more likely eloquent "
            "than not; the order of stimulation begins with "
            f"{join_names(self.stimulation_order['site'][:3])}"
        )

    def _fill_section(self, section: Section) -> None:
        section.finding(
            self.card.summary(),
            "The map orders stimulation and does not replace it: a low probability "
            "does not clear a contact.",
        )
        self._fill_map(section)
        section.table(
            "Order of stimulation",
            self.stimulation_order.round(2).rename(columns=str.capitalize),
            "The probability is that of the likelier contact. Pairs without one come "
            "first, since only stimulation can judge them.",
        )
        section.checks()
        section.methods(
            f"A logistic regression on {join_names(self.card.features['feature'])} was "
            "applied to each contact whose features all lay within the range of "
            "training. Pairs join consecutive numbers of one electrode, unless their "
            "positions show them to be apart."
        )
