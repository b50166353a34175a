"""Features, labels and patients as users pass them, checked once."""

from typing import Any

import numpy as np
import pandas as pd

from ..runtime import count, join_names
from ..tables import Column, read_table

#: The column, and the key of ``DataFrame.attrs``, that marks a simulated table.
SIMULATED_KEY = "simulated"
MAX_FEATURES = 200
MAX_PATIENTS = 2000

PATIENT = Column("patient", "text", False, ("participant_id", "subject"))
CHANNEL = Column("channel", "text", aliases=("contact", "name"))
SIMULATED_COLUMN = Column(SIMULATED_KEY, "flag", required=False)


def is_marked(source: Any) -> bool:
    """Tell whether a table or a result comes from a simulation."""
    if isinstance(source, pd.DataFrame) and SIMULATED_KEY in source:
        return bool(source[SIMULATED_KEY].any())
    if isinstance(source, pd.DataFrame | pd.Series):
        return bool(source.attrs.get(SIMULATED_KEY))
    return getattr(source, "simulated", False) is True


def mark(table: pd.DataFrame, simulated: bool) -> pd.DataFrame:
    """Record on a table whether it comes from a simulation."""
    table.attrs = {SIMULATED_KEY: simulated}
    return table


def read_marked(source: Any, columns: list[Column], what: str) -> pd.DataFrame:
    """Read a result's table or a user's, keeping its mark and any named index."""
    simulated = is_marked(source)
    if hasattr(source, "to_data_frame"):
        source = source.to_data_frame()
    if isinstance(source, pd.DataFrame):
        named = [name for name in source.index.names if name and name not in source]
        source = source.reset_index(named) if named else source
    table = read_table(source, [*columns, SIMULATED_COLUMN], what=what)
    simulated = simulated or is_marked(table)
    return mark(table.drop(columns=SIMULATED_KEY, errors="ignore"), simulated)


def as_features(features: Any, row: str) -> pd.DataFrame:
    """Return a table of finite numbers with a ``row`` (such as a patient) per row."""
    if np.ndim(features) != 2 and not isinstance(features, dict):
        raise ValueError(
            f"features must be a table with a row per {row} and a column per feature; "
            f"got {type(features).__name__} of shape {np.shape(features)}."
        )
    table = pd.DataFrame(features).drop(columns=SIMULATED_KEY, errors="ignore")
    if isinstance(table.columns, pd.RangeIndex):
        table = table.add_prefix("x")
    table = table.rename(columns=str)
    if not 1 <= table.shape[1] <= MAX_FEATURES or table.columns.has_duplicates:
        raise ValueError(
            f"features needs 1 to {MAX_FEATURES} columns with different names; got "
            f"{table.shape[1]}: {join_names(table.columns)}."
        )
    table = pd.DataFrame({name: _numbers(cells) for name, cells in table.items()})
    refuse_missing(~np.isfinite(table), row)
    return mark(table, is_marked(features))


def _numbers(cells: pd.Series) -> pd.Series:
    try:
        return cells.astype(float)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"Feature {cells.name!r} is not numeric ({error}). Leave the column out, "
            "or make it the index if it names the rows."
        ) from None


def refuse_missing(missing: pd.DataFrame, row: str, way_out: str = "") -> None:
    """Name the rows and columns of the missing values, if there are any."""
    rows = missing.index[missing.any(axis=1)]
    if len(rows):
        raise ValueError(
            f"Values are missing in {join_names(missing.columns[missing.any()])} for "
            f"{count(len(rows), row)}: {join_names(rows)}. Nothing is dropped "
            f"silently: fill them in, or {way_out or 'remove those rows yourself'}."
        )


def refuse_repeats(names: pd.Index) -> None:
    """Refuse a patient who is listed twice."""
    # Rows that were stacked without names repeat their numbers, which means nothing.
    if names.has_duplicates and (names.name or names.dtype.kind != "i"):
        raise ValueError(
            f"Patient {names[names.duplicated()][0]!r} has more than one row, and "
            "would be used to predict themselves. Give one row per patient."
        )


def as_column(values: Any, name: str, index: pd.Index, row: str) -> pd.Series:
    """Return one value per row of the features, refusing a different order."""
    if np.ndim(values) != 1 or len(values) != len(index):
        raise ValueError(
            f"{name} must have one value per {row}, {len(index)} in all; got shape "
            f"{np.shape(values)}."
        )
    if isinstance(values, pd.Series) and not values.index.equals(index):
        numbered = pd.RangeIndex(len(index))
        if not (values.index.equals(numbered) or index.equals(numbered)):
            raise ValueError(
                f"{name} and features have different indexes, so their rows may not be "
                f"the same {row}s. Align them, as in {name}.loc[features.index]."
            )
    return pd.Series(list(values), index, name=name)


def as_labels(values: Any, name: str, index: pd.Index, row: str) -> np.ndarray:
    """Return a yes or no per row, of which there must be both."""
    cells = as_column(values, name, index, row)
    flags = Column(name, "flag").convert(cells, None)
    refuse_missing(flags.isna().to_frame(name), row)
    labels = flags.to_numpy(bool)
    if len(np.unique(labels)) < 2:
        raise ValueError(
            f"{name} holds one class only: it is {bool(labels.any())} for all "
            f"{count(len(labels), row)}. A model needs examples of both."
        )
    return labels
