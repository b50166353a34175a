"""The result of comparing left and right sensors."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import pandas as pd

from ..report import Section
from ..results import Result
from ..runtime import check_option, format_span, join_names
from ..stats import find_runs
from ._index import SIDES
from ._sensor_plots import plot_evoked, plot_power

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
        return plot_power(self) if kind == "power" else plot_evoked(self)

    def _spans(self, side: str) -> list[tuple[float, float]]:
        times = self.evoked["time"].to_numpy()
        half = (times[1] - times[0]) / 2
        runs = find_runs((self.evoked["stronger"] == side).to_numpy(bool))
        return [(times[start] - half, times[stop - 1] + half) for start, stop in runs]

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
