"""Broadband high gamma: its size, its course in time, and its coupling with BOLD."""

from ._bold import compute_bold_coupling
from ._bold_result import BoldCoupling
from ._change import compute_power_change
from ._change_result import PowerChange
from ._index import compute_broadband_index
from ._index_result import BroadbandIndex

__all__ = [
    "BoldCoupling",
    "BroadbandIndex",
    "PowerChange",
    "compute_bold_coupling",
    "compute_broadband_index",
    "compute_power_change",
]
