"""The correlations of activation with symptoms, and their report section."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd

from ..figures import name_rows, new_figure
from ..report import Section
from ..results import Result
from ..runtime import count, join_names
from ._wording import spans

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(kw_only=True, eq=False, repr=False)
class SymptomCorrelation(Result):
    """Rank correlations of activation with the probability of symptoms.

    Attributes
    ----------
    pairs : DataFrame
        The table that :meth:`to_data_frame` copies.
    """

    title: ClassVar[str] = "Activation and symptoms"

    pairs: pd.DataFrame

    def summary(self) -> str:
        """Name the periods and symptoms that go together."""
        if not (n_tested := self.pairs["p"].count()):
            return "Could not tell: no period and symptom both vary in enough regions."
        found = self.pairs[self.pairs["significant"]]
        names = [
            f"{r.period} with {r.symptom} (ρ {r.rho:.2f})" for r in found.itertuples()
        ]
        return (
            f"Across up to {self.pairs['n'].max()} regions, {len(found)} of "
            f"{count(n_tested, 'correlation')} passed Bonferroni's correction"
            f"{': ' * bool(names)}{join_names(names, 4)}."
        )

    def to_data_frame(self) -> pd.DataFrame:
        """Return ``rho``, its interval, ``n`` and p per ``period`` and ``symptom``.

        ``rho`` is missing where either does not vary, or in fewer than 10 regions.
        """
        return self.pairs.copy()

    def plot(self) -> "Figure":
        """Draw the correlations as a matrix, and return the figure."""
        periods, symptoms = (self.pairs[key].unique() for key in ("period", "symptom"))
        figure = new_figure(
            4 + 1.1 * len(periods), 1.8 + 0.5 * len(symptoms), self.simulated
        )
        ax = figure.subplots()
        rho = self.pairs["rho"].to_numpy().reshape(len(periods), -1).T
        image = ax.imshow(rho, cmap="RdBu_r", vmin=-1, vmax=1, aspect="auto")
        for number, row in enumerate(self.pairs.itertuples()):
            text = "–" if np.isnan(row.rho) else f"{row.rho:.2f}{'*' * row.significant}"
            colour = "white" if abs(row.rho) > 0.6 else "black"
            ax.text(*divmod(number, len(symptoms)), text, ha="center", color=colour)
        ax.set_xticks(range(len(periods)), periods, parse_math=False)
        name_rows(ax, symptoms)
        figure.colorbar(image, label="Spearman's ρ")
        return figure

    def _fill_section(self, section: Section) -> None:
        pairs = self.pairs
        section.finding()
        section.figure(
            "Correlations", self.plot(), "A star marks a corrected p below 0.05."
        )
        table = {
            "Period": pairs["period"],
            "Symptom": pairs["symptom"],
            "ρ": pairs["rho"].round(2),
            "95% interval": spans(pairs),
            "Regions": pairs["n"],
            "Corrected p": pairs["p_corrected"],
        }
        caption = "Guessing gives ρ = 0. A dash: too few regions, or nothing varies."
        section.table(
            "Table", pd.DataFrame(table), caption, marked=pairs["significant"]
        )
        section.checks()
        section.methods(
            "Each period's activation was correlated with each symptom's probability "
            "across regions by Spearman's method, with Bonferroni's correction for "
            f"{count(pairs['p'].count(), 'test')}. Regions count as independent."
        )
