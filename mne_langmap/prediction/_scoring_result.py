"""A map's agreement with stimulation, and its report section."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd

from ..figures import new_figure
from ..report import Section
from ..results import Result
from ..runtime import count, with_interval
from ._plots import draw_intervals
from ._wording import score_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LABELS = [
    "Sensitivity",
    "Specificity",
    "Relative risk of being eloquent, if flagged",
    "Relative risk of being flagged, if eloquent",
]


@dataclass(kw_only=True, eq=False, repr=False)
class StimulationScore(Result):
    """How well a map agrees with stimulation.

    Attributes
    ----------
    scores : DataFrame
        The table that :meth:`to_data_frame` copies.
    sites : DataFrame
        Each scored ``site``, with its ``patient``, ``eloquent`` and ``flagged``.
    """

    title: ClassVar[str] = "Agreement with stimulation"

    scores: pd.DataFrame
    sites: pd.DataFrame

    def summary(self) -> str:
        """Give sensitivity and specificity beside those of guessing."""
        sensitivity, specificity, risk, _ = (
            f"{with_interval(row.value, row.ci_low, row.ci_high)} against "
            f"{row.guessing:.2f}"
            for row in self.scores.itertuples()
        )
        return (
            f"At {count(len(self.sites), 'stimulated site')} in "
            f"{count(self.sites['patient'].nunique(), 'patient')}, "
            f"{self.sites['eloquent'].sum()} of them eloquent, the map's sensitivity "
            f"is {sensitivity} for guessing, its specificity {specificity}, and the "
            f"relative risk that a flagged site is eloquent {risk}."
        )

    def to_data_frame(self) -> pd.DataFrame:
        """Return a row per ``measure``, with its interval, ``n`` and ``guessing``.

        ``relative_risk`` says how much likelier a flagged site is to be eloquent, and
        ``relative_risk_flagged`` how much likelier an eloquent site is to be flagged.
        """
        return self.scores.copy()

    def plot(self) -> "Figure":
        """Draw the counts beside sensitivity and specificity; return the figure."""
        figure = new_figure(9, 3, self.simulated)
        table, ax = figure.subplots(1, 2, width_ratios=[2, 3])
        cell = 2 * ~self.sites["flagged"] + ~self.sites["eloquent"]
        cells = np.bincount(cell, minlength=4).reshape(2, 2)
        table.imshow(cells, cmap="Blues", vmin=0, vmax=2 * cells.max(), aspect="auto")
        for (row, column), n in np.ndenumerate(cells):
            table.text(column, row, n, ha="center", va="center", size=14)
        table.set_xticks([0, 1], ["Eloquent", "Not eloquent"])
        table.set_yticks([0, 1], ["Flagged", "Not flagged"])
        shares = self.scores.iloc[:2]
        draw_intervals(ax, shares, "value", _LABELS[:2])
        ax.plot(shares["guessing"], [0, 1], "x", color="0.3")
        ax.set(xlim=(0, 1), xlabel="Score and 95% interval (×: guessing)")
        return figure

    def _fill_section(self, section: Section) -> None:
        section.finding()
        section.figure(
            "Agreement", self.plot(), "Eloquent and not flagged is the dangerous cell."
        )
        self._fill_scores(section)
        missed = self.sites[self.sites["eloquent"] & ~self.sites["flagged"]]
        if len(missed):
            names = missed[["patient", "site"]].rename(columns=str.capitalize)
            section.table("Eloquent sites that the map missed", names)
        section.checks()
        section.methods(
            "Each stimulated site counted once, as eloquent if any test found it so. "
            "A pair was flagged if either contact was; a map of probabilities flagged "
            f"those above {self.parameters['threshold']:g}. Shares have Wilson's "
            "interval and relative risks Katz's, widened to a bootstrap over patients "
            "when there are three or more. With fewer, they treat sites as "
            "independent, which neighbours are not."
        )

    def _fill_scores(self, section: Section) -> None:
        section.table(
            "Scores against stimulation",
            score_table(self.scores).assign(Measure=_LABELS),
            "Guessing flags as many sites, at random. For high gamma, a pooled "
            "analysis (Arya et al. 2018) found sensitivity 0.61 and specificity 0.79.",
        )
