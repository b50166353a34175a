"""The bands, periods and time bins of a naming map."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..runtime import check_interval, check_named, check_option, check_span
from ..trials import EVENTS, Period, check_periods, periods_within

STEP = 0.01
EVENT_WINDOW = 0.6
SPIKE_BAND = (30.0, 85.0)
MIN_CYCLES_ACTIVE = 3

_SHORTEST_SPAN = 0.05
_TOLERANCE = 1e-6


class Band(NamedTuple):
    """A band in Hz, and whether activation is a ``"rise"`` or a ``"fall"``."""

    low: float
    high: float
    direction: str

    @property
    def sign(self) -> int:
        """The sign of an activation."""
        return 1 if self.direction == "rise" else -1

    def min_bins(self, step: float) -> int:
        """Return the fewest bins that outlast three cycles of the band's centre."""
        return (
            int(MIN_CYCLES_ACTIVE / ((self.low + self.high) / 2) / step + _TOLERANCE)
            + 1
        )


BANDS = {
    "high_gamma": Band(70.0, 110.0, "rise"),
    "low_gamma": Band(30.0, 50.0, "rise"),
    "beta": Band(12.0, 30.0, "fall"),
    "alpha": Band(8.0, 12.0, "fall"),
}
PERIODS = {
    "post_onset": Period("stimulus_onset", 0.0, 0.6),
    "pre_offset": Period("stimulus_offset", -0.6, 0.0),
    "post_offset": Period("stimulus_offset", 0.0, 0.6),
    "pre_response": Period("response_onset", -0.6, 0.0),
}


@dataclass(frozen=True)
class Design:
    """What to measure. Of bands and periods left at their default, some may go."""

    bands: dict[str, Band]
    periods: dict[str, Period]
    baseline: tuple[float, float]
    default_bands: bool
    default_periods: bool

    def windows(self) -> dict[str, tuple[float, float]]:
        """Return the span that is tested around each event, in the events' order."""
        windows = {}
        for event in EVENTS:
            edges = [
                t for p in self.periods.values() if p.event == event for t in p[1:]
            ]
            if edges:
                windows[event] = (min(-EVENT_WINDOW, *edges), max(EVENT_WINDOW, *edges))
        return windows

    def periods_within(self, events: Collection[str]) -> dict[str, Period]:
        """Return the periods that trials with these events allow."""
        return periods_within(self.periods, events, required=not self.default_periods)


def make_design(bands: Any, periods: Any, baseline: Any) -> Design:
    """Check the user's choices."""
    return Design(
        {n: _band(n, v) for n, v in check_named("bands", bands, BANDS).items()},
        check_periods(periods, PERIODS, shortest=_SHORTEST_SPAN),
        check_span("baseline", baseline, shortest=_SHORTEST_SPAN),
        bands is None,
        periods is None,
    )


def bin_times(start: float, stop: float) -> np.ndarray:
    """Return the multiples of the step that lie in a span."""
    first, last = np.ceil(start / STEP - _TOLERANCE), np.floor(stop / STEP + _TOLERANCE)
    return np.round(np.arange(first, last + 1) * STEP, 6)


def between(times: np.ndarray, start: float, stop: float) -> np.ndarray:
    """Tell which times lie in a span, ends included whatever their rounding."""
    return (times >= start - _TOLERANCE) & (times <= stop + _TOLERANCE)


def in_period(bins: pd.DataFrame, period: Sequence[Any]) -> np.ndarray:
    """Tell which bins (``event``, ``time``) lie in a period."""
    event, start, stop = period
    inside = between(bins["time"].to_numpy(), start, stop)
    return inside & (bins["event"] == event).to_numpy()


def event_slices(bins: pd.DataFrame) -> list[slice]:
    """Return the bins of each event."""
    groups = bins.groupby("event", sort=False)
    return [slice(own.index[0], own.index[-1] + 1) for _, own in groups]


def _band(name: str, value: Any) -> Band:
    with_direction = isinstance(value, list | tuple) and len(value) == 3
    edges = value[:2] if with_direction else value
    low, high = check_interval(f"Band {name!r}", edges, "Hz")
    if low < 1:
        raise ValueError(f"Band {name!r} starts at {low:g} Hz; the lowest is 1 Hz.")
    direction = "rise" if (low + high) / 2 >= 30 else "fall"
    if with_direction:
        direction = value[2]
        check_option(f"The direction of band {name!r}", direction, ["rise", "fall"])
    return Band(low, high, direction)
