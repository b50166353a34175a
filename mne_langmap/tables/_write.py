"""Tables that a spreadsheet opens safely."""

from typing import Any

import pandas as pd

from ..runtime import PathLike, atomic_path
from ._columns import index_to_columns


def write_table(table: pd.DataFrame, fname: PathLike, *, overwrite: bool) -> None:
    """Write a table as BIDS does: UTF-8, tabs, and ``n/a`` for what is missing."""
    safe = index_to_columns(table).rename(columns=_as_text)
    for name in safe.select_dtypes(exclude=["number", "bool"]):
        safe[name] = safe[name].astype(object).map(_as_text)
    with atomic_path(fname, overwrite=overwrite) as path:
        safe.to_csv(path, sep="\t", index=False, na_rep="n/a", lineterminator="\n")


def _as_text(cell: Any) -> Any:
    """Keep a spreadsheet from running a name such as ``=1+1``."""
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{cell.lstrip()}"
    return cell
