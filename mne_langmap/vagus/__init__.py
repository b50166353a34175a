"""Vagus nerve evoked potentials: latency, conduction velocity and recruitment."""

from ._epochs import epoch_vns_pulses
from ._measure import measure_vagus_ep
from ._overview import VagusSeries
from ._potential import VagusEP
from ._recruitment import RecruitmentCurve, compute_recruitment_curve
from ._relaxant import RelaxantComparison, compare_relaxant
from ._settings import compare_settings, read_settings
from ._velocity import ConductionVelocity, estimate_conduction_velocity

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
    "read_settings",
]
