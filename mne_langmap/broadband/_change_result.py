"""The power change as a result."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import pandas as pd

from ..report import Section
from ..runtime import check_option, format_p, format_span
from ..trials import add_trial_checks, describe_unmapped
from ._base import CAUTION, ContactResult
from ._plots import is_placed, plot_change, plot_change_on_brain

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(kw_only=True, eq=False, repr=False)
class PowerChange(ContactResult):
    """The rise of high gamma power, as :func:`compute_power_change` returns it.

    Attributes
    ----------
    sites : DataFrame
        The position, region and ``fault`` of each analysed channel.
    channels : DataFrame
        Every recorded channel, whether it was ``used``, and the ``reason`` if not.
    trials : DataFrame
        Every trial, and why it was ``dropped``.
    """

    title: ClassVar[str] = "High gamma power change"

    _table: pd.DataFrame

    def summary(self) -> str:
        """Return the finding in one sentence."""
        active = self._table[self._table["significant"]]
        return self._tell(
            "High gamma power rose",
            list(active.sort_values("change", ascending=False)["channel"]),
            self._table["p_corrected"].isna().to_numpy(),
        )

    def to_data_frame(self) -> pd.DataFrame:
        """Return a row per contact.

        Returns
        -------
        table : DataFrame
            ``channel``; ``change`` in standard deviations, with its uncorrected 95%
            interval ``ci_low`` and ``ci_high``; ``t``, ``p_corrected`` and
            ``significant``.
        """
        return self._table.copy()

    def plot(self, kind: str = "contacts") -> "Figure":
        """Draw the change at each contact.

        Parameters
        ----------
        kind : "contacts" | "brain"
            The changes with their intervals, or the contacts on the template brain.

        Returns
        -------
        figure : matplotlib.figure.Figure
            The figure.
        """
        check_option("kind", kind, ["contacts", "brain"])
        if kind == "brain":
            return plot_change_on_brain(self.sites, self._table)
        return plot_change(self._table)

    def _fill_section(self, section: Section) -> None:
        p, table = self.parameters, self._table
        section.finding(describe_unmapped(self.channels), CAUTION)
        if is_placed(self.sites).any():
            section.figure(
                "On the brain",
                self.plot("brain"),
                "Large dots are active contacts, and small ones the others. They are "
                "seen through the template's cortex.",
            )
        section.figure(
            "By contact",
            self.plot(),
            "Filled red dots are active contacts. The 95% intervals are not corrected "
            "for the number of contacts, so some that clear zero are not active.",
        )
        shown = self._name_columns().assign(
            **{
                "Change (SD)": table["change"].round(2),
                "From": table["ci_low"].round(2),
                "To": table["ci_high"].round(2),
                "Corrected p": table["p_corrected"].map(format_p),
                "Active": table["significant"].where(table["t"].notna()),
            }
        )
        order = table.sort_values(["significant", "change"], ascending=False).index
        section.table("Table", shown.loc[order], marked=table["significant"][order])
        add_trial_checks(section, self.trials, self.channels)
        section.methods(
            self._describe_spectra("Hann", "125 ms"),
            "Each frequency was standardised over all trials from "
            f"{format_span(p['standardised_over'])}. The change is the band's mean "
            f"over {format_span(p['period'])} less that over "
            f"{format_span(p['baseline'])}. A contact is active if a one-sided t-test "
            "over trials gives p < 0.05 after Bonferroni correction over contacts. The "
            "method follows Kunii et al. (NeuroImage, 2013).",
        )
