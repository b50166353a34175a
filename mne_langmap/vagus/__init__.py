"""Vagus nerve evoked potentials: latency, conduction velocity and recruitment."""

from ._epochs import epoch_vns_pulses
from ._measure import measure_vagus_ep
from ._recruitment import compute_recruitment_curve
from ._recruitment_result import RecruitmentCurve
from ._relaxant import compare_relaxant
from ._relaxant_result import RelaxantComparison
from ._result import VagusEP
from ._series import compare_settings
from ._series_result import VagusSeries
from ._table import read_recording_table
from ._velocity import estimate_conduction_velocity
from ._velocity_result import ConductionVelocity

__all__ = [
    "ConductionVelocity",
    "RecruitmentCurve",
    "RelaxantComparison",
    "VagusEP",
    "VagusSeries",
    "compare_relaxant",
    "compare_settings",
    "compute_recruitment_curve",
    "epoch_vns_pulses",
    "estimate_conduction_velocity",
    "measure_vagus_ep",
    "read_recording_table",
]
