"""High-frequency activity induced by stimulation, and its networks across trains."""

from ._compute import compute_hfa_map
from ._find import find_stimulation_trains
from ._map import HFAMap
from ._probability import compute_hfa_probability, compute_symptom_probability
from ._regions import RegionProbability

__all__ = [
    "HFAMap",
    "RegionProbability",
    "compute_hfa_map",
    "compute_hfa_probability",
    "compute_symptom_probability",
    "find_stimulation_trains",
]
