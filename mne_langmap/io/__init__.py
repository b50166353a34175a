"""Get recordings in: BIDS, MNE's formats and FieldTrip."""

from ._positions import place_contacts
from ._recording import read_recording
from ._runs import find_run_trains, find_run_trials, mark_bad
from ._sidecars import find_sidecar, is_recording, parse_entities

__all__ = [
    "find_run_trains",
    "find_run_trials",
    "find_sidecar",
    "is_recording",
    "mark_bad",
    "parse_entities",
    "place_contacts",
    "read_recording",
]
