"""The AUROC by frequency and time, and its report section."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

from ..figures import literal_legend, new_figure
from ..report import Section
from ..results import Result
from ..runtime import count
from ._plots import GUESSING

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(kw_only=True, eq=False, repr=False)
class AurocProfile(Result):
    """The AUROC of the change of power, by frequency and by time.

    Attributes
    ----------
    points : DataFrame
        The table that :meth:`to_data_frame` copies.
    n_patients, n_contacts, n_eloquent : int
        The sample sizes.
    """

    title: ClassVar[str] = "AUROC by frequency and time"

    points: pd.DataFrame
    n_patients: int
    n_contacts: int
    n_eloquent: int

    def summary(self) -> str:
        """Count the frequencies and windows at which the contacts differ."""
        found = self.points.groupby("axis")["significant"].agg(["sum", "size"])
        frequencies, windows = ("{} of {}".format(*row) for row in found.to_numpy())
        return (
            f"In {count(self.n_patients, 'patient')}, {self.n_eloquent} eloquent "
            f"contacts of {self.n_contacts} differed from the others at {frequencies} "
            f"frequencies and in {windows} time windows of the bands."
        )

    def to_data_frame(self) -> pd.DataFrame:
        """Return a row per ``frequency``, and per ``band``, ``period`` and ``time``.

        ``auroc`` is above 0.5 where eloquent contacts have more power. 95% of shuffles
        lie from ``null_low`` to ``null_high``. ``p`` is two-sided, and ``p_corrected``
        is family-wise over the rows of the same ``axis``.
        """
        return self.points.copy()

    def plot(self) -> "Figure":
        """Draw the AUROC by frequency and by time, and return the figure."""
        figure = new_figure(10, 6.5, self.simulated)
        periods = self.points.groupby("period", sort=False)
        grid = figure.add_gridspec(2, periods.ngroups)
        ax = figure.add_subplot(grid[0, :])
        spectrum = self.points[self.points["axis"] == "frequency"]
        _draw_curves(ax, spectrum["frequency"], {"": spectrum}, ["k"])
        ax.set(xlabel="Frequency (Hz)", ylabel="AUROC")
        for column, (period, rows) in enumerate(periods):
            ax = figure.add_subplot(grid[1, column])
            bands = dict(list(rows.groupby("band", sort=False)))
            times = 1000 * rows["time"].drop_duplicates()
            _draw_curves(ax, times, bands, [f"C{n}" for n in range(len(bands))])
            ax.set_title(period, parse_math=False)
            ax.set(xlabel="Time from the event (ms)", ylabel="AUROC" * (column == 0))
        literal_legend(
            ax, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9
        )
        return figure

    def _fill_section(self, section: Section) -> None:
        section.finding()
        section.figure(
            "AUROC by frequency and time",
            self.plot(),
            "Above 0.5, eloquent contacts have more power; below, less. Grey holds 95% "
            "of shuffles. Dots are significant after correction.",
        )
        section.checks()
        section.methods(
            "The AUROC compares the change of power at eloquent and other contacts of "
            "the same patient, at each frequency and in 100 ms windows 50 ms apart. "
            "Labels were shuffled within patients "
            f"{self.parameters['n_permutations']:,} times (seed "
            f"{self.parameters['rng']}), and the largest departure from 0.5 over all "
            "frequencies, or all windows, set the 5% threshold. The test treats a "
            "patient's contacts as exchangeable, and is lenient if neighbours share "
            "their signals."
        )


def _draw_curves(
    ax: "Axes", x: pd.Series, curves: dict[Any, pd.DataFrame], colours: list[str]
) -> None:
    for (name, rows), colour in zip(curves.items(), colours, strict=True):
        ax.fill_between(x, rows["null_low"], rows["null_high"], color="0.88")
        ax.plot(x, rows["auroc"], color=colour, label=name, clip_on=False)
        found = rows["auroc"].where(rows["significant"])
        ax.plot(x, found, ".", color=colour, clip_on=False)
    ax.axhline(0.5, **GUESSING)
    ax.set_ylim(0, 1)
