"""Ready an opened run for analysis, alike for one patient and for a cohort."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import mne
import pandas as pd

from ..contacts import match_names
from ..stimulation import describes_trains, find_stimulation_trains
from ..tables import Column, read_table
from ..trials import find_naming_trials
from ._sidecars import find_events

_TRIAL_DETAILS = ("stimulus_offset", "response_onset", "correct")


def mark_bad(run: Any, names: Iterable[str], *, what: str) -> None:
    """Add channels, in any spelling, to the run's bad ones."""
    named = match_names(names, run.ch_names, what=what)
    run.info["bads"] = list(dict.fromkeys([*run.info["bads"], *named]))


def find_run_trials(
    path: Path, raw: mne.io.BaseRaw, event_id: Any, table: Path | None = None
) -> pd.DataFrame:
    """Use the table, or else a BIDS events table with more than annotations hold."""
    if table is None and (events := find_events(path)):
        columns = [Column(name, "text", required=False) for name in _TRIAL_DETAILS]
        if not read_table(events, columns, what="events").filter(_TRIAL_DETAILS).empty:
            table = events
    return find_naming_trials(raw, event_id, table=table)


def find_run_trains(
    path: Path, raw: mne.io.BaseRaw, **options: Any
) -> pd.DataFrame | None:
    """Use a BIDS events table with more than annotations hold; else return None."""
    events = find_events(path)
    if events is None or not describes_trains(events):
        return None
    return find_stimulation_trains(raw, events, **options)
