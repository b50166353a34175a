"""Which hemisphere carries language, from MEG or from a statistical map."""

from ._agreement import laterality_agreement
from ._agreement_result import Agreement
from ._beta import compute_beta_laterality
from ._compare import compare_laterality
from ._compare_result import LateralityComparison
from ._epochs import cut_epochs
from ._head import load_template_trans, make_template_forward, template_points
from ._index import classify_laterality, laterality_index
from ._map import compute_map_laterality
from ._regions import LANGUAGE_ROIS
from ._result import Laterality
from ._sensor_result import SensorLaterality
from ._sensors import compute_sensor_laterality

__all__ = [
    "LANGUAGE_ROIS",
    "Agreement",
    "Laterality",
    "LateralityComparison",
    "SensorLaterality",
    "classify_laterality",
    "compare_laterality",
    "compute_beta_laterality",
    "compute_map_laterality",
    "compute_sensor_laterality",
    "cut_epochs",
    "laterality_agreement",
    "laterality_index",
    "load_template_trans",
    "make_template_forward",
    "template_points",
]
