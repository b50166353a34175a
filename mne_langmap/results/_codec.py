"""Turn a result's fields into a JSON tree and numeric arrays, and back.

A value that JSON lacks becomes an object of one key, which names its type.
"""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd


class Record(NamedTuple):
    """A result as plain data: its class's name and its fields."""

    kind: str
    values: dict[str, Any]


def encode(value: Any, store: Callable[[np.ndarray], str]) -> Any:
    """Return the tree for a value; ``store`` keeps an array and returns its name."""

    def encode_all(values: Iterable[Any]) -> list[Any]:
        return [encode(item, store) for item in values]

    if hasattr(type(value), "_to_record"):
        value = value._to_record()
    if isinstance(value, np.generic) and value.dtype.kind in "biufU":
        value = value.item()
    if value is None or value is pd.NA:
        return None
    if isinstance(value, str | bool | int | float):
        return value
    if isinstance(value, Record):
        return {"result": encode_all(value)}
    if isinstance(value, list):
        return encode_all(value)
    if isinstance(value, tuple):
        return {"tuple": encode_all(value)}
    if isinstance(value, dict):
        return {"dict": [encode_all(pair) for pair in value.items()]}
    if isinstance(value, pd.DataFrame):
        columns = [_split_column(column) for _, column in value.items()]
        return {"table": encode_all([value.index, value.columns, columns, value.attrs])}
    if isinstance(value, pd.Series):
        return {"series": encode_all([value.index, value.name, _split_column(value)])}
    if isinstance(value, pd.Index):
        levels = [
            _split_column(value.get_level_values(n)) for n in range(value.nlevels)
        ]
        return {"index": encode_all([list(value.names), levels])}
    if isinstance(value, np.ndarray) and not np.ma.isMaskedArray(value):
        if value.dtype.kind in "biufc":
            return {"array": store(value)}
        if value.dtype.kind in "OU":
            return {"objects": [value.dtype.kind, value.shape, encode_all(value.flat)]}
    kind = f"{type(value).__name__} {getattr(value, 'dtype', '')}".strip()
    raise TypeError(f"A result cannot save a {kind}.")


def decode(
    node: Any, load: Callable[[str], np.ndarray], build: Callable[[Record], Any]
) -> Any:
    """Undo ``encode``, passing each record through ``build``."""
    if isinstance(node, list):
        return [decode(item, load, build) for item in node]
    if not isinstance(node, dict):
        return node
    ((tag, content),) = node.items()
    content = decode(content, load, build)
    decoders: dict[str, Callable[[], Any]] = {
        "result": lambda: build(Record(*content)),
        "tuple": lambda: tuple(content),
        "dict": lambda: dict(content),
        "table": lambda: _join_table(*content),
        "series": lambda: _join_series(*content),
        "index": lambda: _join_index(*content),
        "array": lambda: load(content),
        "objects": lambda: _join_objects(*content),
    }
    return decoders[tag]()


def _split_column(column: pd.Series | pd.Index) -> list[Any]:
    """Return a column's dtype and values, and a categorical one's categories."""
    dtype = column.dtype
    if isinstance(dtype, pd.CategoricalDtype):
        return ["category", column.array.codes, dtype.categories, dtype.ordered]
    return [
        str(dtype),
        column.to_numpy(None if isinstance(dtype, np.dtype) else object),
    ]


def _join_column(dtype: str, values: np.ndarray, *categories: Any) -> pd.Series:
    if dtype == "category":
        return pd.Series(pd.Categorical.from_codes(values, *categories))
    if dtype == "str":
        # pandas 2 has no such dtype, and would turn a missing value into "nan".
        return pd.Series(values, dtype=pd.Series([""]).dtype)
    return pd.Series(values, dtype=dtype)


def _join_table(
    index: pd.Index, names: pd.Index, columns: list[Any], attrs: dict[str, Any]
) -> pd.DataFrame:
    numbered = dict(enumerate(_join_column(*column) for column in columns))
    table = pd.DataFrame(numbered, index=pd.RangeIndex(len(index)))
    table.index, table.columns, table.attrs = index, names, attrs
    return table


def _join_series(index: pd.Index, name: Any, column: list[Any]) -> pd.Series:
    return _join_column(*column).set_axis(index).rename(name)


def _join_index(names: list[Any], levels: list[Any]) -> pd.Index:
    values = [_join_column(*level) for level in levels]
    if len(values) > 1:
        return pd.MultiIndex.from_arrays(values, names=names)
    return pd.Index(values[0], values[0].dtype, name=names[0], tupleize_cols=False)


def _join_objects(kind: str, shape: list[int], items: list[Any]) -> np.ndarray:
    return np.fromiter(items, object, len(items)).astype(kind).reshape(shape)
