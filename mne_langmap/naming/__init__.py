"""Maps of the contacts that respond during a naming task."""

from ._compute import compute_naming_map
from ._design import BANDS, PERIODS
from ._result import NamingMap

__all__ = ["BANDS", "PERIODS", "NamingMap", "compute_naming_map"]
