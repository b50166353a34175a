"""Task trials: finding them, choosing them, and loading their signals."""

from ._bad import bad_spans, is_bad
from ._data import Recordings, TrialData, TrialTables, load_trials
from ._find import EVENTS, find_naming_trials
from ._select import MIN_TRIALS, select_trials
from ._tables import epoch_trials

__all__ = [
    "EVENTS",
    "MIN_TRIALS",
    "Recordings",
    "TrialData",
    "TrialTables",
    "bad_spans",
    "epoch_trials",
    "find_naming_trials",
    "is_bad",
    "load_trials",
    "select_trials",
]
