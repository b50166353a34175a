"""Task trials: finding them, choosing them, and loading their signals."""

from ._account import add_trial_checks, describe_unmapped, unmapped_contacts
from ._bad import bad_spans, is_bad
from ._data import Recordings, TrialData, TrialTables, load_trials
from ._find import EVENTS, find_naming_trials
from ._periods import Period, check_periods, periods_within
from ._select import MIN_TRIALS, select_trials
from ._tables import epoch_trials

__all__ = [
    "EVENTS",
    "MIN_TRIALS",
    "Period",
    "Recordings",
    "TrialData",
    "TrialTables",
    "add_trial_checks",
    "bad_spans",
    "check_periods",
    "describe_unmapped",
    "epoch_trials",
    "find_naming_trials",
    "is_bad",
    "load_trials",
    "periods_within",
    "select_trials",
    "unmapped_contacts",
]
