"""What became of every recording of a cohort."""

import json
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

from ..figures import new_figure
from ..report import Section
from ..results import Result
from ..runtime import count, join_names

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(kw_only=True, eq=False, repr=False)
class Cohort(Result):
    """The outcome of :func:`run_cohort`.

    Attributes
    ----------
    groups : dict
        The results across patients, such as ``"task-naming_desc-naming"`` (an atlas),
        ``"desc-stimulation"`` and ``"desc-symptoms"`` (probabilities by region).
    parameters : dict
        The settings as they were given, the seed, and the software's versions.
    warnings : list of str
        What concerns the run as a whole. A patient's warnings are in that result.
    simulated : bool
        Whether any recording was simulated.
    """

    title: ClassVar[str] = "Cohort"

    _table: pd.DataFrame
    groups: dict[str, Any] = field(default_factory=dict)

    @property
    def failures(self) -> pd.DataFrame:
        """The rows of the table that failed, each with its cause as ``message``."""
        return self._rows("failed")

    def to_data_frame(self) -> pd.DataFrame:
        """Return a row per analysis of a recording, and per recording left out.

        Returns
        -------
        table : DataFrame
            ``patient``, ``recording`` (its BIDS entities) and ``analysis``; ``status``,
            which is ``"computed"``, ``"reused"``, ``"failed"`` or ``"skipped"``;
            ``message``, the finding or the cause; and ``file``, the saved result within
            the output folder.
        """
        return self._table.copy()

    def summary(self) -> str:
        """Return how many patients have results, and who failed."""
        done = self._rows("computed", "reused")
        failed = self.failures["patient"].unique()
        sentence = (
            f"Results for {done['patient'].nunique()} of "
            f"{count(self._table['patient'].nunique(), 'patient')}: "
            f"{count(len(self._rows('computed')), 'result')} computed, "
            f"{len(self._rows('reused'))} reused"
        )
        if len(failed):
            return f"{sentence}, {len(self.failures)} failed ({join_names(failed)})."
        return f"{sentence}, none failed."

    def plot(self) -> "Figure":
        """Draw how many results each analysis gave, and how many failed.

        Returns
        -------
        figure : matplotlib.figure.Figure
            The figure.
        """
        rows = self._rows("computed", "reused", "failed")
        counts = pd.crosstab(rows["analysis"], rows["status"] == "failed")
        counts = counts.reindex(columns=[False, True], fill_value=0)
        figure = new_figure(7, 1.2 + 0.35 * len(counts))
        axes = figure.subplots()
        done, failed = counts[False], counts[True]
        axes.barh(counts.index, done, 0.6, color="#0072b2", label="Done")
        axes.barh(
            counts.index, failed, 0.6, done, color="#d55e00", hatch="//", label="Failed"
        )
        axes.invert_yaxis()
        axes.set_xlabel("Recordings (joined runs count as one)")
        axes.locator_params(axis="x", integer=True)
        axes.spines[["top", "right"]].set_visible(False)
        figure.legend(loc="outside right upper", frameon=False)
        return figure

    def _rows(self, *statuses: str) -> pd.DataFrame:
        return self._table[self._table["status"].isin(statuses)].reset_index(drop=True)

    def _fill_section(self, section: Section) -> None:
        section.finding(
            "What failed or was left out is missing from every group result."
            * len(self._rows("failed", "skipped").head(1))
        )
        section.figure("Progress", self.plot(), "The recordings of each analysis.")
        list_outcomes(section, self._table)
        section.checks(
            "Each patient's quality checks are in that patient's report and result, "
            "and are not repeated here."
        )
        versions = [f"{k} {v}" for k, v in self.parameters["software"].items()]
        settings = json.dumps(self.parameters["settings"], ensure_ascii=False)
        section.methods(
            "Each patient was analysed alone, with the random seed "
            f"{self.parameters['rng']}. The settings were {settings}, and defaults "
            "otherwise. The JSON file beside each result lists all its parameters and "
            f"the hashes of its sources. Software: {join_names(versions)}."
        )


def list_outcomes(section: Section, table: pd.DataFrame) -> None:
    """Add a table each of the failures, the findings, and what was left out."""
    for title, statuses, message in [
        ("Failures", ["failed"], "Cause"),
        ("Findings", ["computed", "reused"], "Finding"),
        ("Left out", ["skipped"], "Reason"),
    ]:
        rows = table[table["status"].isin(statuses)].dropna(axis=1, how="all")
        if len(rows):
            shown = rows.filter(["patient", "recording", "analysis", "message"])
            shown = shown.rename(columns={"message": message})
            section.table(title, shown.rename(columns=str.capitalize))
