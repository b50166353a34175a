"""Warnings and notes, shown to the user and kept for the result.

They end up in reports, so they must not hold file paths, names of people or dates.
"""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from types import FrameType
from typing import TypeAlias

import mne

Verbose: TypeAlias = bool | str | int | None

_collectors: ContextVar[tuple[list[str], ...]] = ContextVar("collectors", default=())


@contextmanager
def collect_messages(verbose: Verbose = None) -> Iterator[list[str]]:
    """Apply MNE's ``verbose`` and yield the list that gathers the block's messages."""
    messages: list[str] = []
    token = _collectors.set((*_collectors.get(), messages))
    try:
        with nullcontext() if verbose is None else mne.use_log_level(verbose):
            yield messages
    finally:
        _collectors.reset(token)


def note(message: str) -> None:
    """Record something that the reader of a result should know."""
    _record(message)
    mne.utils.logger.info(message)


def warn(message: str, *, unrecorded: str = "") -> None:
    """Record something that may make a result wrong, and warn at the user's line.

    ``unrecorded`` is shown after it, but kept out of results: it may name a person.
    """
    _record(message)
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__", "").startswith("mne_langmap."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message + unrecorded, RuntimeWarning, stacklevel=level)


def _record(message: str) -> None:
    for messages in _collectors.get():
        if message not in messages:
            messages.append(message)
