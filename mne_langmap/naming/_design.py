"""The bands, periods and time bins of a naming map."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..runtime import check_interval, check_option, join_names
from ..trials import EVENTS

STEP = 0.01
EVENT_WINDOW = 0.6
SPIKE_BAND = (30.0, 85.0)
MIN_CYCLES_ACTIVE = 3

_LONGEST_OFFSET = 10.0
_MOST_ENTRIES = 32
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


class Period(NamedTuple):
    """Seconds from an event of the trial."""

    event: str
    start: float
    stop: float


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
        lacking = {n: p for n, p in self.periods.items() if p.event not in events}
        if lacking and not self.default_periods:
            raise ValueError(
                f"Period {join_names(map(repr, lacking))} needs "
                f"{join_names({p.event for p in lacking.values()})}, which the trials "
                "lack. Add it to the trials, or choose other periods."
            )
        return {name: p for name, p in self.periods.items() if name not in lacking}


def make_design(bands: Any, periods: Any, baseline: Any) -> Design:
    """Check the user's choices."""
    return Design(
        {n: _band(n, v) for n, v in _named("bands", bands, BANDS).items()},
        {n: _period(n, v) for n, v in _named("periods", periods, PERIODS).items()},
        _span("baseline", baseline),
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


def _named(what: str, given: Any, known: Mapping[str, Any]) -> dict[str, Any]:
    if given is None:
        return dict(known)
    if not isinstance(given, Mapping):
        names = [given] if isinstance(given, str) else list(given)
        for name in names:
            check_option(f"Unless {what} is a dict, each name in it", name, known)
        given = {name: known[name] for name in names}
    if not 1 <= len(given) <= _MOST_ENTRIES:
        raise ValueError(f"Give 1 to {_MOST_ENTRIES} {what}; got {len(given)}.")
    return {str(name): value for name, value in given.items()}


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


def _period(name: str, value: Any) -> Period:
    if not isinstance(value, list | tuple) or len(value) != 3:
        raise ValueError(
            f"Period {name!r} must be (event, start, stop); got {value!r}."
        )
    check_option(f"The event of period {name!r}", value[0], EVENTS)
    return Period(value[0], *_span(f"Period {name!r}", value[1:]))


def _span(what: str, value: Any) -> tuple[float, float]:
    start, stop = check_interval(what, value, "seconds")
    if max(-start, stop) > _LONGEST_OFFSET or len(bin_times(start, stop)) < 5:
        raise ValueError(
            f"{what} runs from {start:g} to {stop:g} s. It must last at least 0.05 s "
            f"and lie within {_LONGEST_OFFSET:g} s of its event. Is it in milliseconds?"
        )
    return start, stop
