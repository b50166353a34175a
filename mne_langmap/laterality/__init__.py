"""Which hemisphere carries language, from MEG or from a statistical map."""

from ._agreement import Agreement, laterality_agreement
from ._compare import LateralityComparison, compare_laterality
from ._index import classify_laterality, laterality_index
from ._map import compute_map_laterality
from ._result import Laterality

__all__ = [
    "Agreement",
    "Laterality",
    "LateralityComparison",
    "classify_laterality",
    "compare_laterality",
    "compute_map_laterality",
    "laterality_agreement",
    "laterality_index",
]
