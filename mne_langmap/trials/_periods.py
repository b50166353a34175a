"""Periods: named stretches of time around the events of a trial."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from ..runtime import check_named, check_option, check_span, join_names
from ._find import EVENTS


class Period(NamedTuple):
    """Seconds from an event of the trial."""

    event: str
    start: float
    stop: float


def check_periods(
    given: Any, known: Mapping[str, Period], **limits: float
) -> dict[str, Period]:
    """Resolve a ``periods`` argument, within the ``limits`` of ``check_span``."""
    periods = {}
    for name, value in check_named("periods", given, known).items():
        if not isinstance(value, list | tuple) or len(value) != 3:
            raise ValueError(
                f"Period {name!r} must be (event, start, stop); got {value!r}."
            )
        check_option(f"The event of period {name!r}", value[0], EVENTS)
        span = check_span(f"Period {name!r}", value[1:], **limits)
        periods[name] = Period(value[0], *span)
    return periods


def periods_within(
    periods: Mapping[str, Period], events: Collection[str], *, required: bool
) -> dict[str, Period]:
    """Return the periods that trials with these events allow."""
    lacking = {name: p for name, p in periods.items() if p.event not in events}
    if lacking and required:
        raise ValueError(
            f"Period {join_names(map(repr, lacking))} needs "
            f"{join_names(dict.fromkeys(p.event for p in lacking.values()))}, which "
            "the trials lack. Add it to the trials, or choose other periods."
        )
    return {name: p for name, p in periods.items() if name not in lacking}
