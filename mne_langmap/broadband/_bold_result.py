"""The coupling with BOLD as a result."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd

from ..report import Section
from ..results import Result
from ..runtime import count, format_p
from ..stats import ALPHA
from ._image import LEAST_COVERAGE
from ._plots import plot_coupling

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FEWEST_TO_FIT = 5
# "No coupling" is said only if the 95% interval of R stays within this.
_STRONG_COUPLING = 0.5

_MEASURES = {"bold": "BOLD (%)", "change": "Power change (SD)"}


@dataclass(kw_only=True, eq=False, repr=False)
class BoldCoupling(Result):
    """High gamma against BOLD, as :func:`compute_bold_coupling` returns it.

    Attributes
    ----------
    fit : dict
        The regression over the ``n`` active contacts that have BOLD: ``r``, ``slope``
        (percent per standard deviation), ``intercept``, and ``f`` with its ``p``.
        That test takes contacts as independent; ``p_spatial`` allows for neighbours
        being alike. With fewer than 5 contacts all but ``n`` are NaN.
    comparisons : DataFrame
        Rank-sum tests of a ``measure`` between groups ``a`` and ``b``: active against
        inactive contacts, and active frontal against active temporal ones. Each has
        the groups' sizes and medians, ``p`` and ``p_spatial``.
    sites : DataFrame
        The position and region of each channel.
    """

    title: ClassVar[str] = "High gamma and BOLD"

    _table: pd.DataFrame
    fit: dict[str, float]
    comparisons: pd.DataFrame
    sites: pd.DataFrame

    def summary(self) -> str:
        """Return the finding in one sentence."""
        fit = self.fit
        contacts = count(int(fit["n"]), "active contact")
        if np.isnan(fit["r"]):
            why = (
                f"only {contacts} with BOLD, and a fit needs {FEWEST_TO_FIT}"
                if fit["n"] < FEWEST_TO_FIT
                else f"the values are the same at all {contacts}"
            )
            return f"Could not tell whether BOLD follows high gamma: {why}."
        p = format_p(fit["p_spatial"])
        figures = f"R = {fit['r']:.2f}, p {p if '<' in p else f'= {p}'}"
        widest = np.arctanh(min(abs(fit["r"]), 0.999)) + 1.96 / np.sqrt(fit["n"] - 3)
        open_question = fit["p"] < ALPHA or np.tanh(widest) > _STRONG_COUPLING
        if fit["p_spatial"] >= ALPHA and open_question:
            return (
                f"Could not tell whether BOLD follows high gamma: the {contacts} are "
                "too few, or too close together, to show a coupling or rule one out "
                f"({figures})."
            )
        if fit["p_spatial"] >= ALPHA:
            return f"No coupling with BOLD was shown over {contacts} ({figures})."
        way = "rose" if fit["r"] > 0 else "fell"
        return f"BOLD {way} with high gamma power over {contacts} ({figures})."

    def to_data_frame(self) -> pd.DataFrame:
        """Return a row per contact.

        Returns
        -------
        table : DataFrame
            ``channel``; the power ``change`` and whether it is ``significant``;
            ``bold`` in the image's unit, NaN outside the image; the ``coverage``, the
            share of the sphere that has values; and the ``lobe``.
        """
        return self._table.copy()

    def plot(self) -> "Figure":
        """Draw BOLD against the power change, with the fit.

        Returns
        -------
        figure : matplotlib.figure.Figure
            The figure.
        """
        return plot_coupling(self._table, self.fit)

    def _fill_section(self, section: Section) -> None:
        section.finding(self._describe_fit())
        section.figure(
            "High gamma against BOLD",
            self.plot(),
            "Each mark is a contact. Only the active contacts enter the fit.",
        )
        section.table(
            "Comparisons",
            self._comparison_table(),
            "The lobes are compared over active contacts. A test needs 3 contacts in "
            "each group. The three tests are not corrected for their number.",
        )
        table = self._table.assign(region=self.sites["region"]).sort_values(
            ["significant", "change"], ascending=False
        )
        shown = {
            "Contact": table["channel"],
            "Region": table["region"],
            _MEASURES["change"]: table["change"].round(2),
            _MEASURES["bold"]: table["bold"].round(3),
            "Sphere with values (%)": (100 * table["coverage"]).round(),
            "Active": table["significant"],
        }
        section.table("Table", pd.DataFrame(shown), marked=table["significant"])
        section.checks(
            f"{table['bold'].notna().sum()} of {count(len(table), 'contact')} have a "
            "BOLD value."
        )
        section.methods(self._describe_methods())

    def _describe_fit(self) -> str:
        fit = self.fit
        if np.isnan(fit["r"]):
            return ""
        return (
            f"The slope is {fit['slope']:.2g}% per standard deviation. The p-value "
            "above allows for neighbouring contacts being alike. The F-test, which "
            f"does not, gives F(1, {fit['n'] - 2}) = {fit['f']:.1f} with a p-value of "
            f"{format_p(fit['p'])}."
        )

    def _comparison_table(self) -> pd.DataFrame:
        rows = [
            {
                "Measure": _MEASURES[row["measure"]],
                "Groups (contacts)": f"{row['a']} ({row['n_a']}) against "
                f"{row['b']} ({row['n_b']})",
                "First median": row["median_a"],
                "Second median": row["median_b"],
                "p, allowing for neighbours": format_p(row["p_spatial"]),
                "p, rank-sum": format_p(row["p"]),
            }
            for row in self.comparisons.to_dict("records")
        ]
        return pd.DataFrame(rows)

    def _describe_methods(self) -> str:
        p = self.parameters
        space = (
            "the contacts' own" if p["space"] == "electrodes" else p["space"].upper()
        )
        return (
            f"The image was taken to be in {space} space, and averaged within "
            f"{1000 * p['radius']:g} mm of each contact, leaving out voxels that are "
            f"NaN{' or exactly zero' * p['zero_is_missing']}. A contact outside the "
            f"image, or with values in under {LEAST_COVERAGE:.0%} of its sphere, is "
            "missing. BOLD was regressed on the power change over the active contacts, "
            "and groups were compared by two-sided rank-sum tests, following Kunii et "
            "al. (NeuroImage, 2013). Dutilleul's modified t-test allowed for the "
            "likeness of neighbouring contacts."
        )
