"""The result of comparing left and right sensors."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd

from ..figures import new_figure
from ..report import Section
from ..results import Result
from ..runtime import check_option, format_span, join_names
from ..stats import find_runs
from ._index import SIDES
from ._plots import COLOURS

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(kw_only=True, eq=False, repr=False)
class SensorLaterality(Result):
    """When, and at which frequencies, the left and right MEG sensors differ.

    Attributes
    ----------
    evoked : pandas.DataFrame
        By ``time``, the RMS of the evoked field on the ``left`` and ``right`` in
        baseline SDs of a single trial; ``p_corrected`` (NaN outside the tested window),
        ``significant``, and which side is ``stronger``.
    clusters : pandas.DataFrame
        The significant clusters of mirrored sensors: the ``stronger`` side, ``tmin``,
        ``tmax``, ``p_corrected`` and that side's ``sensors``.
    power : pandas.DataFrame
        By ``frequency`` and ``time``, the change of power in percent on the ``left``
        and ``right``, and the index ``li`` of the decreases. The change is NaN where a
        wavelet does not fit, and the index also where neither side clearly decreases.
    pairs : pandas.DataFrame
        A sensor of each ``left`` and ``right`` site, and the left one's position.
    """

    title: ClassVar[str] = "Laterality at the sensors"

    evoked: pd.DataFrame
    clusters: pd.DataFrame
    power: pd.DataFrame
    pairs: pd.DataFrame

    def summary(self) -> str:
        """Return the finding in one sentence."""
        parts = [
            f"over the {side} sensors at {join_names(map(format_span, spans), 3)}"
            for side in SIDES
            if (spans := self._spans(side))
        ]
        if parts:
            return f"The evoked field is stronger {', and '.join(parts)}."
        window = format_span(self.parameters["window"])
        local = ", though clusters of sensors differ" * (len(self.clusters) > 0)
        return f"Neither side's evoked field is clearly stronger at {window}{local}."

    def to_data_frame(self) -> pd.DataFrame:
        """Return a copy of ``evoked``."""
        return self.evoked.copy()

    def plot(self, kind: str = "power") -> "Figure":
        """Draw the result.

        Parameters
        ----------
        kind : "power" | "evoked"
            Each side's change of power and their index over time and frequency, or
            the evoked fields and the clusters of sensors.

        Returns
        -------
        figure : matplotlib.figure.Figure
            The figure.
        """
        check_option("kind", kind, ("power", "evoked"))
        return self._plot_power() if kind == "power" else self._plot_evoked()

    def _spans(self, side: str) -> list[tuple[float, float]]:
        times = self.evoked["time"].to_numpy()
        half = (times[1] - times[0]) / 2
        runs = find_runs((self.evoked["stronger"] == side).to_numpy(bool))
        return [(times[start] - half, times[stop - 1] + half) for start, stop in runs]

    def _plot_power(self) -> "Figure":
        from matplotlib.colors import LinearSegmentedColormap

        figure = new_figure(11, 3.6)
        axes = figure.subplots(1, 3, sharey=True)
        limit = np.fmax(self.power[list(SIDES)].abs().max().max(), 10)
        sides = [COLOURS["right"], "white", COLOURS["left"]]
        panels = {
            "left": ("Left sensors", "PRGn", limit),
            "right": ("Right sensors", "PRGn", limit),
            "li": (
                "Index of the decrease",
                LinearSegmentedColormap.from_list("", sides),
                1,
            ),
        }
        meshes = []
        for ax, (column, (title, cmap, top)) in zip(axes, panels.items(), strict=True):
            grid = self.power.pivot(index="frequency", columns="time", values=column)
            style = {"cmap": cmap, "vmin": -top, "vmax": top}
            meshes.append(ax.pcolormesh(1000 * grid.columns, grid.index, grid, **style))
            ax.axvline(0, color="0.2", linewidth=0.8)
            ax.set(title=title, xlabel="Time (ms)", facecolor="0.85")
        axes[0].set_ylabel("Frequency (Hz)")
        figure.colorbar(meshes[1], ax=axes[1], label="Change of power (%)")
        bar = figure.colorbar(meshes[2], ax=axes[2])
        bar.set_ticks([-1, 0, 1], labels=["−1 Right", "0", "+1 Left"])
        return figure

    def _plot_evoked(self) -> "Figure":

        figure = new_figure(10, 3.6)
        (course, helmet) = figure.subplots(1, 2, width_ratios=(2.3, 1))
        x, y, z = self.pairs[["x", "y", "z"]].to_numpy().T
        # Seen from above, with the helmet's rim folded outwards.
        y, z = y - y.mean(), z - np.quantile(z, 0.3)
        spread = np.arctan2(np.hypot(x, y), z) / np.hypot(x, y)
        for side, sign in zip(SIDES, (1, -1), strict=True):
            colour = COLOURS[side]
            times = 1000 * self.evoked["time"]
            course.plot(times, self.evoked[side], color=colour, label=side.capitalize())
            for span in self._spans(side):
                course.axvspan(*1000 * np.array(span), color=colour, alpha=0.15, lw=0)
            own = self.clusters["sensors"][self.clusters["stronger"] == side]
            marked = self.pairs[side].isin([name for names in own for name in names])
            colours = np.where(marked, colour, "#d0d0d0")
            helmet.scatter(sign * x * spread, y * spread, 18, colours)
            helmet.set_title(side.capitalize(), loc=side)
        for edge in self.parameters["window"]:
            course.axvline(1000 * edge, color="0.4", linestyle=":")
        course.set(xlabel="Time (ms)", ylabel="Evoked field, RMS (baseline SDs)")
        course.legend()
        helmet.set(aspect="equal", xticks=[], yticks=[], xlabel="From above, nose up")
        helmet.set_frame_on(False)
        return figure

    def _fill_section(self, section: Section) -> None:
        settings = self.parameters
        section.finding(
            "This is not a verdict on dominance: the head's place in the helmet also "
            "makes the sides differ."
        )
        section.figure(
            "Power",
            self.plot("power"),
            "The task window and band should cover the decrease (purple). Grey: the "
            "wavelet does not fit, or, for the index, neither side clearly decreases.",
        )
        section.figure(
            "Evoked field",
            self.plot("evoked"),
            "Shaded: one side is stronger, within the tested window (dotted). Coloured "
            "sensors belong to a cluster that is stronger than its mirror image.",
        )
        if len(self.clusters):
            rows = [
                (side, format_span((tmin, tmax)), len(sensors), p)
                for side, tmin, tmax, p, sensors in self.clusters.to_numpy()
            ]
            headers = ["Stronger side", "Time", "Sites", "Corrected p"]
            section.table("Clusters", pd.DataFrame(rows, columns=headers))
        section.checks(
            f"{settings['n_trials']} trials and {len(self.pairs)} mirrored pairs of "
            "sensor sites were used."
        )
        section.methods(
            "Sensors were scaled by their SD in the baseline "
            f"({format_span(settings['baseline'])}). Evoked power was estimated in "
            f"{settings['n_groups']} groups of trials, as the product of each group's "
            "two half-averages. Left was tested against right at "
            f"{format_span(settings['window'])} by {settings['n_permutations']:,} "
            f"sign flips at {settings['alpha']:.0%}, two-sided: over time with FDR "
            "correction and for two time points running, and over mirrored sensors "
            "and time by cluster mass.",
            f"Power came from {settings['n_cycles']}-cycle Morlet wavelets. The index "
            "is (L − R) / (L + R) of the two sides' decreases, shown where either has "
            "p < 0.001, uncorrected.",
        )
