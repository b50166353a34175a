"""The result of a naming task."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd

from ..contacts import match_names
from ..results import Result
from ..runtime import check_option, count, join_names
from ..stats import ALPHA
from ._activation import lasting_runs
from ._design import Band, event_slices

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..report import Section

_TOO_MANY_FOR_CHANCE = 2


@dataclass(kw_only=True, eq=False, repr=False)
class NamingMap(Result):
    """Task-related changes in amplitude, as :func:`compute_naming_map` returns them.

    Attributes
    ----------
    sites : DataFrame
        A row per mapped channel: its position (see :meth:`Electrodes.locate`), any
        ``fault`` of its signal, and the ``masked_share`` of its bins.
    channels : DataFrame
        Every recorded channel: ``is_contact``, ``used``, and the ``reason`` for leaving
        it out or doubting it.
    trials : DataFrame
        Every trial, with its ``run`` and why it was ``dropped`` (empty if it was kept).
    parameters : dict
        The settings that were used.
    warnings : list of str
        What the reader should know.
    """

    title: ClassVar[str] = "Naming map"

    sites: pd.DataFrame
    channels: pd.DataFrame
    trials: pd.DataFrame
    _table: pd.DataFrame
    _bins: pd.DataFrame
    _courses: np.ndarray  # (site, band, change and its two bounds, bin)
    _p: np.ndarray  # (site, band, bin)
    _active: np.ndarray  # (site, band, bin)
    _freqs: np.ndarray
    _spectrograms: np.ndarray  # (site, frequency, bin)

    def to_data_frame(self) -> pd.DataFrame:
        """Return a row per channel, band and period.

        Returns
        -------
        table : DataFrame
            ``channel``, ``band``, ``period``; the ``change`` in percent of the baseline
            with its 95% interval ``ci_low`` to ``ci_high``, missing if it could not be
            measured; ``significant``, whether an activation falls in the period; that
            activation's ``onset_latency`` and ``peak_latency``, in seconds from the
            period's event; ``hemisphere`` and ``region``.
        """
        return self._table.merge(self.sites[["channel", "hemisphere", "region"]])

    def time_courses(self) -> pd.DataFrame:
        """Return a row per channel, band and time bin.

        Returns
        -------
        table : DataFrame
            ``channel``, ``band``, ``event``, ``time`` from that event, ``change``,
            ``ci_low``, ``ci_high``, ``p_corrected`` and ``significant``.
        """
        bands = pd.DataFrame({"band": list(self.parameters["bands"])})
        table = self.sites[["channel"]].merge(bands, "cross").merge(self._bins, "cross")
        change, low, high = (
            np.moveaxis(self._courses, 2, 0).reshape(3, -1).astype(float)
        )
        return table.assign(
            change=change,
            ci_low=low,
            ci_high=high,
            p_corrected=self._p.flatten(),
            significant=self._active.flatten(),
        )

    def rank_contacts(self, band: str | None = None) -> pd.DataFrame:
        """Return a row per channel, the active ones first and the strongest on top.

        Parameters
        ----------
        band : str | None
            By default high gamma, or the first band if that was not computed.

        Returns
        -------
        table : DataFrame
            Each channel's row of :meth:`to_data_frame` for its strongest period (its
            strongest active one, if any), and its ``mean_change`` over the periods.
        """
        name, definition = self._band(band)
        table = self.to_data_frame()
        table = table[table["band"] == name]
        table = table.assign(
            mean_change=table.groupby("channel")["change"].transform("mean")
        )
        table = table.sort_values(
            ["significant", "change"], ascending=[False, definition.sign < 0]
        )
        return table.drop_duplicates("channel").reset_index(drop=True)

    def summary(self) -> str:
        """Return the finding in one sentence."""
        name, _ = self._band(None)
        ranked = self.rank_contacts(name).dropna(subset="change")
        active = ranked[ranked["significant"]]
        label = name.replace("_", "-")
        trials = count(self.parameters["n_trials"], "trial")
        if ranked.empty:
            return (
                f"Could not tell: {label} activity could not be measured in these data."
            )
        tested = count(len(ranked), "channel")
        if active.empty:
            none = f"None of {tested} showed {label} activation over {trials}"
            if len(changed := self._changed_at_any_time(name)) < _TOO_MANY_FOR_CHANCE:
                return f"{none}."
            return (
                f"{none}, but {join_names(changed, 4)} changed at another time or the "
                "other way: check the events' timing and the baseline."
            )
        doubt = ""
        if self._band(name)[1].sign * active["change"].iloc[0] <= 0:
            doubt = ", none of it lasting: check the events' timing and the baseline"
        strongest = join_names(
            f"{row.channel} ({row.change:+.0f}%)" for row in active.head(3).itertuples()
        )
        return (
            f"{len(active)} of {tested} showed {label} activation over {trials}, "
            f"most strongly {strongest}{doubt}."
        )

    def plot(
        self,
        kind: str = "raster",
        *,
        band: str | None = None,
        channels: Sequence[str] | None = None,
    ) -> "Figure":
        """Draw the map.

        Parameters
        ----------
        kind : str
            ``"raster"`` (contacts by time), ``"courses"`` (with intervals),
            ``"spectrograms"``, ``"brain"`` (contacts on the template) or ``"surface"``
            (the change spread over the template's cortex).
        band : str | None
            By default high gamma, or the first band if that was not computed.
        channels : list of str | None
            By default all, or the strongest for courses and spectrograms.

        Returns
        -------
        figure : matplotlib.figure.Figure
            The figure, which is not yet shown.
        """
        from ._plots import PLOTS

        check_option("kind", kind, PLOTS)
        name, _ = self._band(band)
        names = list(self.sites["channel"])
        if channels is not None:
            names = match_names(channels, names, what="channels")
        elif kind in ("courses", "spectrograms"):
            names = list(
                self.rank_contacts(name)["channel"].head(6 if kind == "courses" else 4)
            )
        return PLOTS[kind](self, name, names)

    def _fill_section(self, section: "Section") -> None:
        from ._section import fill_section

        fill_section(self, section)

    def _changed_at_any_time(self, band: str) -> list[str]:
        """Name channels with a lasting, significant change, whenever and either way."""
        passed = self._p[:, list(self.parameters["bands"]).index(band)] <= ALPHA
        windows, step = event_slices(self._bins), self.parameters["step"]
        return [
            name
            for name, own in zip(self.sites["channel"], passed, strict=True)
            if lasting_runs(own, windows, self._band(band)[1], step)
        ]

    def _band(self, name: str | None) -> tuple[str, Band]:
        bands = self.parameters["bands"]
        if name is None:
            name = "high_gamma" if "high_gamma" in bands else next(iter(bands))
        check_option("band", name, bands)
        low, high = bands[name]
        return name, Band(low, high, self.parameters["directions"][name])
