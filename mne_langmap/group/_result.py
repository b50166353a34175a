"""A group atlas, and the comparison of two."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import mne
import numpy as np
import pandas as pd

from ..anatomy import load_cortex
from ..report import Section
from ..results import Result
from ..runtime import check_number, check_option, count, format_time, join_names
from ._plots import plot_brain, plot_coverage, plot_volumes
from ._section import fill_section
from ._wording import format_value

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(kw_only=True, eq=False, repr=False)
class GroupAtlas(Result):
    """Many patients on the template, as :func:`compute_group_atlas` returns them.

    Attributes
    ----------
    data : ndarray, shape (20484, n_times)
        The value at each vertex of fsaverage5, the left hemisphere's first. It is NaN
        where the cortex is not sampled.
    times : ndarray, shape (n_times,)
        In seconds from the event.
    n_patients : ndarray, shape (20484,)
        How many patients have a contact within 10 mm of each vertex.
    sites : DataFrame
        The ``patient``, ``channel`` and position of every contact that was used.
    volumes : DataFrame
        Each ``volume`` of interest, with its centre in MNI152.
    """

    title: ClassVar[str] = "Group atlas"

    data: np.ndarray
    times: np.ndarray
    n_patients: np.ndarray
    sites: pd.DataFrame
    volumes: pd.DataFrame
    _values: np.ndarray  # (site, time)
    _courses: pd.DataFrame

    def summary(self) -> str:
        """Return the finding in one sentence."""
        sampled = np.isfinite(self.data).any(axis=1).mean()
        opening = f"{self._cohort()} sample {sampled:.0%} of the template's cortex"
        peaks = self.peaks().dropna(subset="value")
        if peaks.empty:
            return f"{opening}, but no volume of interest."
        # One patient's outlier should not head a group's result.
        peaks = peaks[peaks["n_patients"] >= min(3, peaks["n_patients"].max())]
        top = peaks.loc[self._strength(peaks["value"]).idxmax()]
        if top["value"] == 0:
            return f"{opening}; no volume of interest shows any response."
        return (
            f"{opening}; the largest mean in a volume of interest is "
            f"{format_value(top['value'], self.parameters)} ({top['volume']}, "
            f"{format_time(top['time'])}, {count(top['n_patients'], 'patient')})."
        )

    def to_data_frame(self) -> pd.DataFrame:
        """Return the time courses of the volumes of interest.

        Returns
        -------
        table : DataFrame
            A row per ``volume`` and ``time``: the contacts' mean ``value``, its 95%
            interval over patients ``ci_low`` to ``ci_high`` (missing with fewer than
            3), ``n_contacts`` and ``n_patients``.
        """
        return self._courses.copy()

    def peaks(self) -> pd.DataFrame:
        """Return each volume's row of :meth:`to_data_frame` at its peak.

        Returns
        -------
        table : DataFrame
            A row per volume. The peak of a band whose activation is a fall is its
            lowest value. A volume without contacts has no ``time`` and no ``value``.
        """
        strength = self._strength(self._courses["value"]).fillna(-np.inf)
        rows = []
        for _, own in strength.groupby(self._courses["volume"], sort=False):
            # A saturated index has a flat top; take its middle.
            top = own.index[own == own.max()]
            rows.append(top[(len(top) - 1) // 2])
        peaks = self._courses.loc[rows].reset_index(drop=True)
        return peaks.assign(time=peaks["time"].where(peaks["value"].abs() > 0))

    def to_stc(self, kind: str = "value") -> mne.SourceEstimate:
        """Convert to a source estimate on fsaverage.

        Parameters
        ----------
        kind : "value" | "n_patients"
            The time courses, which hold only the sampled vertices; or the number of
            patients at every vertex.

        Returns
        -------
        stc : mne.SourceEstimate
            The estimate.
        """
        check_option("kind", kind, ["value", "n_patients"])
        cortex = load_cortex()
        if kind == "n_patients":
            return cortex.to_stc(self.n_patients.astype(float))
        sampled = np.isfinite(self.data).any(axis=1)
        return mne.SourceEstimate(
            self.data[sampled],
            [np.flatnonzero(half) for half in np.split(sampled, [cortex.n_left])],
            self.times[0],
            np.diff(self.times).mean(),
            subject=cortex.subject,
        )

    def plot(self, kind: str = "brain", *, time: float | None = None) -> "Figure":
        """Draw the atlas.

        Parameters
        ----------
        kind : "brain" | "coverage" | "volumes"
            The value at one time, the number of patients behind each point, or the
            time courses of the volumes of interest.
        time : float | None
            The brain's time in seconds. By default, that of the strongest map.

        Returns
        -------
        figure : matplotlib.figure.Figure
            The figure.
        """
        check_option("kind", kind, ["brain", "coverage", "volumes"])
        if kind != "brain":
            return plot_coverage(self) if kind == "coverage" else plot_volumes(self)
        if time is None:
            return plot_brain(self, self._strongest_column())
        check_number("time", time, self.times[0], self.times[-1])
        return plot_brain(self, int(np.abs(self.times - time).argmin()))

    def _strength(self, values: pd.Series) -> pd.Series:
        return -values if self.parameters.get("direction") == "fall" else values

    def _strongest_column(self) -> int:
        return int(np.nansum(self.data**2, axis=0).argmax())

    def _cohort(self) -> str:
        patients = count(self.sites["patient"].nunique(), "patient")
        return f"{count(len(self.sites), 'contact')} of {patients}"

    def _fill_section(self, section: Section) -> None:
        fill_section(self, section)


@dataclass(kw_only=True, eq=False, repr=False)
class AtlasComparison(GroupAtlas):
    """The difference of two tasks, as :func:`compare_atlases` returns it.

    It is a :class:`GroupAtlas` of the first task less the second. Its table also has
    each task's own mean, ``a`` and ``b``, with ``p_corrected`` and ``significant``.
    ``p_corrected`` is missing in a volume with too few patients to tell.
    """

    title: ClassVar[str] = "Comparison of tasks"

    def summary(self) -> str:
        """Return the finding in one sentence."""
        table, names = self._courses, self.parameters["names"]
        tested = table.dropna(subset="p_corrected")["volume"].nunique()
        if not tested:
            return (
                f"Could not tell whether {names[0]} and {names[1]} differ: too few "
                "patients share any volume of interest (a test needs at least 6)."
            )
        found = table[table["significant"]]
        volumes = f"{tested} testable volume{'s' * (tested != 1)} of interest"
        if found.empty:
            return (
                f"No difference between {names[0]} and {names[1]} was shown in "
                f"{volumes} ({self._cohort()})."
            )
        higher = [
            f"{name} was higher in {join_names(rows['volume'].unique())}"
            for name, sign in zip(names, (1, -1), strict=True)
            if len(rows := found[sign * found["value"] > 0])
        ]
        return (
            f"Of {volumes}, {'; '.join(higher)} (the whole atlas has {self._cohort()})."
        )

    def _strength(self, values: pd.Series) -> pd.Series:
        return values.abs()
