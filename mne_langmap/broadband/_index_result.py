"""The broadband index as a result."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd

from ..report import Section
from ..runtime import check_number, check_option, format_span
from ..trials import add_trial_checks, describe_unmapped
from ._base import CAUTION, ContactResult
from ._plots import index_slider, is_placed, plot_index, plot_index_on_brain

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(kw_only=True, eq=False, repr=False)
class BroadbandIndex(ContactResult):
    """The index over time, as :func:`compute_broadband_index` returns it.

    Attributes
    ----------
    data : ndarray, shape (n_channels, n_times)
        The index, from 0 to 1. It is NaN for a channel without a signal.
    times : ndarray, shape (n_times,)
        The centres of the windows, in seconds from the stimulus.
    sites : DataFrame
        The position, region and ``fault`` of each analysed channel.
    channels : DataFrame
        Every recorded channel, whether it was ``used``, and the ``reason`` if not.
    trials : DataFrame
        Every trial, and why it was ``dropped``.
    """

    title: ClassVar[str] = "High gamma broadband index"

    data: np.ndarray
    times: np.ndarray

    def summary(self) -> str:
        """Return the finding in one sentence."""
        peaks = self.peaks()
        active = peaks[peaks["active"]].sort_values(
            ["peak", "duration"], ascending=False
        )
        return self._tell(
            f"The broadband index reached {self.parameters['threshold']:g}",
            list(active["channel"]),
            peaks["peak"].isna().to_numpy(),
        )

    def to_data_frame(self) -> pd.DataFrame:
        """Return a row per contact and time.

        Returns
        -------
        table : DataFrame
            ``channel``, ``time`` in seconds, and the index ``hgbi``.
        """
        return pd.DataFrame(
            {
                "channel": np.repeat(self.sites["channel"].to_numpy(), len(self.times)),
                "time": np.tile(self.times, len(self.data)),
                "hgbi": self.data.flatten(),
            }
        )

    def peaks(self) -> pd.DataFrame:
        """Sum up each contact's course.

        Returns
        -------
        table : DataFrame
            ``channel``, the highest index ``peak``, and whether it reached the
            threshold (``active``). For active contacts, in seconds: the ``onset`` at
            which it first did, the ``peak_time``, and the ``duration`` at or above the
            threshold. The windows blur these times by up to 125 ms.
        """
        peak = self.data.max(axis=1)
        above = self.data >= self.parameters["threshold"]
        active = above.any(axis=1)
        # A strong response holds the index at its top; take the middle of that time.
        peak_times = [
            np.percentile(self.times[row == top], 50, method="lower") if found else 0
            for row, top, found in zip(self.data, peak, active, strict=True)
        ]
        timing = {
            "onset": self.times[above.argmax(axis=1)],
            "peak_time": peak_times,
            "duration": above.sum(axis=1) * (self.times[1] - self.times[0]),
        }
        return pd.DataFrame(
            {"channel": self.sites["channel"], "peak": peak, "active": active}
            | {name: np.where(active, time, np.nan) for name, time in timing.items()}
        )

    def plot(self, kind: str = "contacts", *, time: float | None = None) -> "Figure":
        """Draw the index.

        Parameters
        ----------
        kind : "contacts" | "brain"
            The index by contact and time, or at one time on the template brain.
        time : float | None
            The brain's time in seconds. By default, when the mean index is highest.

        Returns
        -------
        figure : matplotlib.figure.Figure
            The figure.
        """
        check_option("kind", kind, ["contacts", "brain"])
        if kind == "contacts":
            return plot_index(self.peaks(), self.times, self.data)
        column = self._busiest()
        if time is not None:
            check_number("time", time, self.times[0], self.times[-1])
            column = int(np.abs(self.times - time).argmin())
        return plot_index_on_brain(self.sites, self.times[column], self.data[:, column])

    def _busiest(self) -> int:
        return int(np.nansum(self.data, axis=0).argmax())

    def _fill_section(self, section: Section) -> None:
        p, peaks = self.parameters, self.peaks()
        section.finding(
            "The index is the share of the high gamma band that rose significantly. It "
            "grows with the number of trials as well as with the response.",
            describe_unmapped(self.channels),
            CAUTION,
        )
        section.figure(
            "By contact and time",
            self.plot(),
            "Active contacts are named in bold. Each time is the centre of a window of "
            "250 ms, so a response can show up to 125 ms before it begins.",
        )
        if is_placed(self.sites).any():
            section.view(
                "On the brain",
                index_slider(self.sites, self.times, self.data, self._busiest()),
                "Move the slider, or use the arrow keys. Contacts are seen through the "
                "template's cortex; nothing is known of cortex without a contact.",
            )
        shown = self._name_columns().assign(
            **{
                "Peak index": peaks["peak"].round(2),
                "Active": peaks["active"].where(peaks["peak"].notna()),
                "Onset (ms)": 1000 * peaks["onset"],
                "Peak (ms)": 1000 * peaks["peak_time"],
                "Duration (ms)": 1000 * peaks["duration"],
            }
        )
        order = peaks.sort_values(["onset", "peak"], ascending=[True, False]).index
        section.table(
            "Table",
            shown.loc[order],
            "Active contacts come first, in the order of their onsets.",
            marked=peaks["active"][order],
        )
        add_trial_checks(section, self.trials, self.channels)
        section.methods(
            self._describe_spectra("Hamming", "25 ms"),
            "Each bin after the stimulus was compared with its trial's mean over "
            f"{format_span(p['baseline'])} by a two-sided test with "
            f"{p['n_permutations']:,} sign flips (seed {p['rng']}), at a false "
            "discovery rate of 5% over time within each frequency. The index is the "
            "share of frequencies that rose, and a contact is active if it reaches "
            f"{p['threshold']:g}. The method follows Kunii et al. (Clinical "
            "Neurophysiology, 2013).",
        )
