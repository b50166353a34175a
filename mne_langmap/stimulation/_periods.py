"""Which seconds of a train are measured, and against which baseline."""

from typing import Any

import numpy as np
import pandas as pd

from ._detection import as_blocks, block_length, find_artefacts, pulse_energy
from ._measurement import UnmappableTrain
from ._recording import Recording
from ._table import USUAL_TRAIN

Span = tuple[float, float]

#: The paper's windows are centred 0.8 s inside the train, so they reach this near.
MARGIN = 0.3
#: How long after a train or its after-discharge the brain is not taken to be at rest.
RECOVERY = 5.0
MIN_PERIOD = 1.1
MAX_PERIOD = {"train": 4.0, "after_discharge": 30.0}
MIN_BASELINE = 3.0
PREFERRED_BASELINE = (-50.0, -30.0)

_BASELINE = 10.0
_SEARCHED = 20.0
_EARLIEST = 120.0


def disturbed_spans(trains: pd.DataFrame) -> list[Span]:
    """Return from when to when each train and its after-discharge lasted."""
    ends = trains["onset"] + trains["duration"].fillna(USUAL_TRAIN)
    ends = np.fmax(ends, trains["after_discharge_end"])
    return list(zip(trains["onset"], ends, strict=True))


def choose_period(
    recording: Recording, train: dict[str, Any], others: list[Span], period: str
) -> Span:
    """Return the part of a train, or of its after-discharge, that is measured."""
    onset, offset = train["onset"], train["onset"] + train["duration"]
    if np.isnan(offset):
        raise UnmappableTrain("no duration was given, and no artefact shows it")
    if period == "train":
        start, end = onset + MARGIN, offset - MARGIN
    elif np.isnan(train["after_discharge_end"]):
        raise UnmappableTrain("no end of an after-discharge is marked")
    else:
        start, end = offset + MARGIN, train["after_discharge_end"]
    if end - start < MIN_PERIOD:
        raise UnmappableTrain(
            f"too short: {max(end - start, 0):.1f} s can be used, and "
            f"{MIN_PERIOD:g} s are needed"
        )
    stop = min(end, start + MAX_PERIOD[period])
    if start < 0 or stop > recording.raw.duration:
        raise UnmappableTrain("off the recording's edge")
    gap = min(
        (onset - last for first, last in others if first <= onset), default=np.inf
    )
    if gap < RECOVERY:
        raise UnmappableTrain(
            f"follows another train or its after-discharge by {max(gap, 0):.1f} s, "
            f"and {RECOVERY:g} s are needed"
        )
    if _overlaps((start, stop), others):
        raise UnmappableTrain("the next train begins within it")
    if _overlaps((start, stop), recording.bad_spans()):
        raise UnmappableTrain("under a BAD annotation")
    return start, stop


def read_baseline(
    recording: Recording, onset: float, others: list[Span], wanted: Span | None
) -> tuple[Span, np.ndarray]:
    """Return the baseline's times and signals, clear even of trains not listed."""
    sfreq = recording.sfreq
    blocked = [(start - MARGIN, stop + RECOVERY) for start, stop in others]
    blocked += recording.bad_spans()
    while True:
        start, stop = _search_span(onset, blocked, wanted)
        signals = recording.seconds(start, stop)
        unlisted = _trains_within(signals, sfreq)
        if not unlisted:
            break
        blocked += [(start + a - MARGIN, start + b + RECOVERY) for a, b in unlisted]
    if wanted is None and stop - start > _BASELINE + 0.2:
        first = _quietest(signals, sfreq)
        signals = signals[:, first : first + round(_BASELINE * sfreq)]
        start += first / sfreq
    return (start, start + signals.shape[1] / sfreq), signals


def _trains_within(signals: np.ndarray, sfreq: float) -> list[Span]:
    artefacts = find_artefacts(
        pulse_energy(signals, sfreq), lambda row, a, b: signals[row, a:b], sfreq
    )
    return [(found.start / sfreq, found.stop / sfreq) for found in artefacts]


def _search_span(onset: float, blocked: list[Span], wanted: Span | None) -> Span:
    if wanted is not None:
        span = (onset + wanted[0], onset + wanted[1])
        if span[0] < 0 or _overlaps(span, blocked):
            raise UnmappableTrain(
                "no usable baseline: the one asked for is off the recording's edge, "
                "near another train or under a BAD annotation"
            )
        return span
    first, last = PREFERRED_BASELINE
    preferred = _clear(onset + first, onset + last, blocked)
    fallback = _clear(onset - _EARLIEST, onset - MARGIN, blocked)
    for start, stop in [*reversed(preferred), *reversed(fallback)]:
        if stop - start >= _BASELINE:
            return max(start, stop - _SEARCHED), stop
    start, stop = max(reversed(fallback), key=lambda s: s[1] - s[0], default=(0, 0))
    if stop - start < MIN_BASELINE:
        raise UnmappableTrain(
            f"no usable baseline: the longest quiet time before it is "
            f"{stop - start:.1f} s, and {MIN_BASELINE:g} s are needed"
        )
    return start, stop


def _clear(start: float, stop: float, blocked: list[Span]) -> list[Span]:
    spans, start = [], max(start, 0.0)
    for first, last in [*sorted(blocked), (stop, stop)]:
        if min(first, stop) > start:
            spans.append((start, min(first, stop)))
        start = max(start, last)
    return spans


def _overlaps(span: Span, others: list[Span]) -> bool:
    return any(first < span[1] and last > span[0] for first, last in others)


def _quietest(signals: np.ndarray, sfreq: float) -> int:
    """Return the first sample of the 10 s with the fewest large deflections.

    Slow waves rule the variance, so the choice hardly lowers the power that is tested.
    """
    variance = np.nan_to_num(as_blocks(signals, sfreq).var(axis=-1))
    loudness = (variance / (variance.mean(axis=1, keepdims=True) + 1e-35)).sum(axis=0)
    length = block_length(sfreq)
    n_blocks = min(int(np.ceil(_BASELINE * sfreq / length)), len(loudness))
    return int(np.convolve(loudness, np.ones(n_blocks), "valid").argmin()) * length
