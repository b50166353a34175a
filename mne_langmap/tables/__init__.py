"""Users' tables, as people and spreadsheets save them."""

from ._columns import LENGTH_UNITS, TIME_UNITS, Column
from ._read import TableLike, read_table
from ._text import decode_text
from ._write import write_table

__all__ = [
    "LENGTH_UNITS",
    "TIME_UNITS",
    "Column",
    "TableLike",
    "decode_text",
    "read_table",
    "write_table",
]
