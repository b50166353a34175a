"""The result that holds probabilities by region."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from ..results import Result
from ..runtime import check_option, join_names

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..report import Section

#: Headings beside the symptoms: every train, those with any symptom, those with none.
ALL, ANY, NONE = "all", "any", "none"


@dataclass(kw_only=True, eq=False, repr=False)
class RegionProbability(Result):
    """How often each region joined in, or caused a symptom when stimulated.

    Attributes
    ----------
    networks : DataFrame | None
        From :func:`compute_hfa_probability`, a row per stimulated region ``seed`` and
        recorded ``region``, over all symptoms, with the counts and probabilities of
        :meth:`to_data_frame`. None from :func:`compute_symptom_probability`.
    """

    networks: pd.DataFrame | None
    _table: pd.DataFrame

    @property
    def title(self) -> str:  # type: ignore[override]
        """The heading of the report section."""
        if self.parameters["quantity"] == "symptom":
            return "Symptoms by stimulated region"
        return "Regions that join in during stimulation"

    def summary(self) -> str:
        """Return the finding in one sentence."""
        of_activity = self.parameters["quantity"] == "activity"
        rows = self._table[self._table["symptom"] == (ALL if of_activity else ANY)]
        rows, least = rows.dropna(subset="probability"), self.parameters["min_count"]
        if rows.empty:
            what = "was recorded" if of_activity else "was stimulated"
            return f"Could not tell: no region {what} in {least} trains or more."
        if not of_activity and not self._table["n_positive"].any():
            return "Could not tell: no train has a symptom marked."
        if not rows["n_positive"].any():
            what = "joined in" if of_activity else "gave a symptom"
            return f"None of the {len(rows)} regions with enough trains {what}."
        best = rows.loc[rows["ci_low"].idxmax()]
        seed = self.parameters.get("seed")
        what = "joined in" if of_activity else "gave a symptom"
        counts = ["n_positive", "n"]
        tied = rows.loc[(rows[counts] == best[counts]).all(axis=1), "region"]
        each = "each of " * (len(tied) > 1)
        return (
            f"The evidence is strongest for {join_names(tied, 4)}, {each}which {what} "
            f"during {best['n_positive']} of {best['n']} "
            f"trains{f' at {seed}' if seed else ''} (95% interval {best['ci_low']:.0%} "
            f"to {best['ci_high']:.0%})."
        )

    def to_data_frame(self) -> pd.DataFrame:
        """Return a row per region and symptom.

        Returns
        -------
        table : DataFrame
            ``region``, ``symptom``, ``n`` trains, ``probability``, the 95% interval
            ``ci_low`` and ``ci_high``, and ``n_positive``, the numerator. For activity,
            ``n_maps`` says how many maps the trains came from. The probability is
            missing where the count is too low.
        """
        return self._table.copy()

    def plot(self, kind: str = "regions") -> "Figure":
        """Draw the probabilities with their counts.

        Parameters
        ----------
        kind : "regions" | "networks"
            Regions by symptom, or recorded regions by stimulated region.

        Returns
        -------
        figure : matplotlib.figure.Figure
            The picture.
        """
        from ._probability_plots import plot_networks, plot_regions

        check_option("kind", kind, ["regions", "networks"][: 1 + self._has_networks])
        return plot_regions(self) if kind == "regions" else plot_networks(self)

    @property
    def _has_networks(self) -> bool:
        return self.networks is not None and len(self.networks) > 0

    def _fill_section(self, section: "Section") -> None:
        from ._probability_section import fill_section

        fill_section(self, section)
