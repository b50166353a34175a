"""Several methods' verdicts on one patient, as a result."""

from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd

from ..figures import new_figure
from ..report import Section
from ..results import Result
from ..runtime import join_names
from ._index import INCONCLUSIVE
from ._plots import COLOURS, describe_verdict, draw_verdicts
from ._result import Laterality
from ._section import VERDICT_CAPTION, format_index

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLUMNS = ["method", "roi", "li", "ci_low", "ci_high", "dominance", "certain"]


@dataclass(kw_only=True, eq=False, repr=False)
class LateralityComparison(Result):
    """Several methods' verdicts on one patient.

    Attributes
    ----------
    results : dict of Laterality
        Each method's result, by its name.
    wada : str | None
        The verdict of the Wada test.
    """

    title: ClassVar[str] = "Language laterality, methods compared"

    results: dict[str, Laterality]
    wada: str | None

    @property
    def peak_distances(self) -> pd.DataFrame:
        """The ``distance`` in metres between methods' peaks in each shared ``roi``.

        The methods are ``first`` and ``second``. The distance is NaN unless both have
        a peak, and on the ``same_side``.
        """
        peaks = {
            name: result.table.set_index("roi")[["peak_x", "peak_y", "peak_z"]]
            for name, result in self.results.items()
        }
        rows = []
        for first, second in combinations(peaks, 2):
            for roi in peaks[first].index.intersection(peaks[second].index, sort=False):
                a, b = (peaks[name].loc[roi].to_numpy() for name in (first, second))
                same = None if np.isnan(a[0] * b[0]) else a[0] * b[0] > 0
                distance = np.linalg.norm(a - b) if same else np.nan
                rows.append((roi, first, second, distance, same))
        columns = ["roi", "first", "second", "distance", "same_side"]
        return pd.DataFrame(rows, columns=columns).astype({"same_side": "boolean"})

    @property
    def disputed(self) -> list[str]:
        """The regions in which two methods give different, conclusive verdicts."""
        table = self.to_data_frame()
        told = table[table["dominance"] != INCONCLUSIVE]
        verdicts = told.groupby("roi", sort=False)["dominance"].nunique()
        return list(verdicts.index[verdicts > 1])

    def summary(self) -> str:
        """Return the finding in one sentence."""
        groups: dict[str, list[str]] = {}
        table, disputed = self.to_data_frame(), self.disputed
        for roi, rows in table.groupby("roi", sort=False):
            told = rows[rows["dominance"] != INCONCLUSIVE]
            if len(told) < 2:
                outcome = "cannot be compared"
            elif roi in disputed:
                outcome = "disagree"
            else:
                doubts = ["uncertain"] * (not told["certain"].all())
                doubts += ["uncorrected"] * (not told["corrected"].all())
                silent = set(table["method"]) - set(told["method"])
                doubts += [f"without {name}" for name in sorted(silent)]
                outcome = f"agree on {told['dominance'].iloc[0]}"
                outcome += f" ({', '.join(doubts)})" if doubts else ""
            groups.setdefault(outcome, []).append(str(roi))
        parts = [f"{outcome} in {join_names(rois)}" for outcome, rois in groups.items()]
        return f"{join_names(table['method'].unique())} {'; '.join(parts)}."

    def to_data_frame(self) -> pd.DataFrame:
        """Return a row per ``method`` and ``roi``, with the index and the verdict."""
        rows = [
            {"corrected": True, **row, "method": name}
            for name, result in self.results.items()
            for row in result.table.to_dict("records")
        ]
        if self.wada is not None:
            wada = {"method": "Wada", "dominance": self.wada, "corrected": True}
            wada["certain"] = self.wada != INCONCLUSIVE
            rows += [
                wada | {"roi": roi} for roi in dict.fromkeys(r["roi"] for r in rows)
            ]
        return pd.DataFrame(rows, columns=[*_COLUMNS, "corrected"])

    def plot(self) -> "Figure":
        """Draw each method's verdicts on one scale, and return the figure."""
        heights = [len(result.table) for result in self.results.values()]
        figure = new_figure(8, 0.8 + 0.6 * len(heights) + 0.35 * sum(heights))
        axes = figure.subplots(len(heights), height_ratios=heights, squeeze=False)
        for ax, (name, result) in zip(axes[:, 0], self.results.items(), strict=True):
            draw_verdicts(ax, result)
            ax.set_title(name, weight="bold", parse_math=False)
        axes[-1, 0].set_xlabel("Laterality index, with its 95% interval")
        if self.wada is not None:
            colour = COLOURS[self.wada]
            figure.suptitle(f"Wada test: {self.wada}", color=colour, weight="bold")
        return figure

    def _fill_section(self, section: Section) -> None:
        section.finding()
        section.figure("Verdicts", self.plot(), VERDICT_CAPTION)
        cells = pd.DataFrame(
            {
                name: {
                    row.roi: describe_verdict(row)
                    + f", {format_index(li)}" * (not np.isnan(li))
                    for row, li in zip(rows.itertuples(), rows["li"], strict=True)
                }
                for name, rows in self.to_data_frame().groupby("method", sort=False)
            }
        )
        section.table("Side by side", cells.rename_axis("Region").reset_index())
        if len(distances := self.peak_distances):
            distances["distance"] = (1000 * distances["distance"]).round()
            headers = ["Region", "First", "Second", "Distance (mm)", "Same side"]
            section.table("Peaks", distances.set_axis(headers, axis=1))
        section.checks()
        section.methods(
            "Each method's verdict follows its own cut-offs. The Wada test's verdict, "
            "if given, is for a whole hemisphere and stands beside every region. "
            "Distances join the strongest surviving points in MNI space, where both "
            "lie on the same side."
        )
