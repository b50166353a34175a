"""High-frequency activity induced by stimulation, and its networks across trains."""

from ._compute import compute_hfa_map
from ._find import find_stimulation_trains
from ._marks import describes_trains
from ._probability import compute_hfa_probability, compute_symptom_probability
from ._probability_result import RegionProbability
from ._result import HFAMap
from ._table import is_unclear

__all__ = [
    "HFAMap",
    "RegionProbability",
    "compute_hfa_map",
    "compute_hfa_probability",
    "compute_symptom_probability",
    "describes_trains",
    "find_stimulation_trains",
    "is_unclear",
]
