"""The agreement of two methods, as a result."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd

from ..figures import new_figure
from ..report import Section
from ..results import Result
from ..runtime import count
from ..stats import ratio, wilson_interval

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(kw_only=True, eq=False, repr=False)
class Agreement(Result):
    """The agreement between two lists of verdicts.

    Attributes
    ----------
    table : pandas.DataFrame
        The cross-table, with a row for each verdict of ``a`` and a column for ``b``.
    n_excluded : int
        The pairs left out because a verdict was inconclusive or missing.
    """

    title: ClassVar[str] = "Agreement on laterality"

    table: pd.DataFrame
    n_excluded: int

    @property
    def n(self) -> int:
        """The number of pairs that were compared."""
        return int(self.table.to_numpy().sum())

    @property
    def n_agree(self) -> int:
        """The number of pairs with the same verdict."""
        return int(np.trace(self.table))

    @property
    def kappa(self) -> float:
        """Cohen's unweighted κ; NaN if all verdicts are the same."""
        return float(
            ratio(self.n * self.n_agree - self._chance, self.n**2 - self._chance)
        )

    @property
    def mcc(self) -> float:
        """Matthews' correlation coefficient; NaN if either list has only one class."""
        spreads = [self.n**2 - (self.table.sum(axis=k) ** 2).sum() for k in (0, 1)]
        scale = np.sqrt(np.prod(spreads, dtype=float))
        return float(ratio(self.n * self.n_agree - self._chance, scale))

    @property
    def _chance(self) -> float:
        counts = self.table.to_numpy()
        return float(counts.sum(axis=0) @ counts.sum(axis=1))

    def summary(self) -> str:
        """Return the finding in one sentence."""
        if not self.n:
            return "Could not tell: no pair has two conclusive verdicts."
        kappa, mcc = (
            "undefined" if np.isnan(value) else f"{value:.2f}"
            for value in (self.kappa, self.mcc)
        )
        rest = f"; {self.n_excluded} more had no conclusive verdict"
        return (
            f"The verdicts agree in {self.n_agree} of {count(self.n, 'pair')} "
            f"(κ {kappa}, MCC {mcc}){rest if self.n_excluded else ''}."
        )

    def to_data_frame(self) -> pd.DataFrame:
        """Return the cross-table: rows are ``a``, and columns are ``b``."""
        return self.table.copy()

    def plot(self) -> "Figure":
        """Draw the cross-table, and return the figure."""
        figure = new_figure(4.5, 4)
        ax = figure.subplots()
        counts = self.table.to_numpy()
        ax.imshow(counts, cmap="Blues", vmin=0, vmax=2 * max(counts.max(), 1))
        for (row, column), number in np.ndenumerate(counts):
            ax.text(column, row, str(number), ha="center", va="center", size=14)
        ax.set_xticks(range(len(counts)), self.table.columns)
        ax.set_yticks(range(len(counts)), self.table.index)
        ax.set(xlabel="Second method", ylabel="First method")
        return figure

    def _fill_section(self, section: Section) -> None:
        low, high = wilson_interval(self.n_agree, self.n)
        interval = f"The 95% interval of the agreement is {low:.0%} to {high:.0%}."
        section.finding(interval if self.n else "")
        section.figure("Cross-table", self.plot(), "Pairs on the diagonal agree.")
        section.table("Counts", self.table.rename_axis("First \\ second").reset_index())
        section.checks()
        section.methods(
            f"Verdicts were compared in the classes {', '.join(self.table.columns)} by "
            "Cohen's unweighted κ and Matthews' correlation coefficient (MCC). The "
            "interval is Wilson's."
        )
