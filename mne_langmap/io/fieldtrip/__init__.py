"""FieldTrip's structures in MAT files: read them as MNE objects, and write our maps."""

from ._read import list_fieldtrip, read_fieldtrip
from ._source_result import FieldTripSource
from ._stat_result import FieldTripStat
from ._write import write_fieldtrip

__all__ = [
    "FieldTripSource",
    "FieldTripStat",
    "list_fieldtrip",
    "read_fieldtrip",
    "write_fieldtrip",
]
