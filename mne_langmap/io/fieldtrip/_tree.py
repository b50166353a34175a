"""MATLAB's values in one form, whatever the file's version, read only when asked for.

A value is a ``Struct``, ``Items``, ``Numbers``, a string, or ``None`` for what is not
read: MATLAB objects, sparse matrices and every ``cfg``.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

MAX_DEPTH = 32
MAX_ITEMS = 1_000_000
MAX_BYTES = 16_000_000_000

#: A structure's history: often huge, and full of the names of users and hosts.
HISTORY = "cfg"


class Struct:
    """One struct, whose fields are fetched on use."""

    def __init__(self, names: Iterable[str], fetch: Callable[[str], Any]) -> None:
        self.names = [name for name in names if name != HISTORY]
        self._fetch = fetch

    def __contains__(self, name: str) -> bool:
        return name in self.names

    def get(self, name: str) -> Any:
        """Return a field, or None if it is absent."""
        return self._fetch(name) if name in self.names else None

    def struct(self, name: str) -> "Struct":
        """Return a field that is a struct, or else a struct with no fields."""
        value = self.get(name)
        return value if isinstance(value, Struct) else Struct((), self._fetch)

    def text(self, name: str) -> str | None:
        """Return a field that is text, and not empty."""
        value = self.get(name)
        return (value.strip() or None) if isinstance(value, str) else None

    def texts(self, name: str) -> list[str]:
        """Return a cell of strings, column by column. A bare string counts as one."""
        value = self.get(name)
        if isinstance(value, Items):
            return [item if isinstance(item, str) else "" for item in value]
        return [value] if isinstance(value, str) and value else []

    def shape(self, name: str) -> tuple[int, ...]:
        """Return the shape of a field that holds numbers, or else ``()``."""
        value = self.get(name)
        return value.shape if isinstance(value, Numbers) and value.size else ()

    def numbers(self, name: str) -> np.ndarray | None:
        """Read a field that holds at least one number."""
        value = self.get(name)
        return value.read() if isinstance(value, Numbers) and value.size else None

    def scalar(self, name: str) -> float | None:
        """Read a field that is one real number."""
        values = self.numbers(name) if self.shape(name) == (1, 1) else None
        return None if values is None else float(values.real.item())


@dataclass(frozen=True)
class Items:
    """A cell array, or an array of structs, in MATLAB's order: column by column."""

    shape: tuple[int, ...]
    fetch: Callable[[int], Any]
    is_cell: bool = True
    #: Frees an item that will not be fetched again.
    release: Callable[[int], None] = lambda index: None

    def __len__(self) -> int:
        return math.prod(self.shape)

    def __iter__(self) -> Iterator[Any]:
        return map(self.fetch, range(len(self)))


@dataclass(frozen=True)
class Numbers:
    """A numeric array with MATLAB's shape, which has two axes at least."""

    shape: tuple[int, ...]
    read: Callable[[], np.ndarray]

    @property
    def size(self) -> int:
        """The number of values."""
        return math.prod(self.shape)


def as_list(value: Any) -> list[Any]:
    """List a field's items, whether it holds none, a bare one, or many."""
    if isinstance(value, Items):
        return list(value)
    is_empty = value is None or (isinstance(value, Numbers) and not value.size)
    return [] if is_empty else [value]


def from_rows(rows: list[str]) -> str | Items:
    """Turn a character matrix into a string, or into its rows without their padding."""
    if len(rows) < 2:
        return "".join(rows)
    return Items((len(rows), 1), lambda index: rows[index].rstrip())


def check_depth(depth: int) -> None:
    """Refuse structs and cells that nest past the limit."""
    if depth > MAX_DEPTH:
        raise ValueError(
            f"Structs and cells nest deeper than the limit of {MAX_DEPTH} levels. In "
            "MATLAB, save the structure that you need as a variable of its own."
        )


def check_items(n_items: int) -> None:
    """Refuse a cell or struct array that declares too many entries."""
    if n_items > MAX_ITEMS:
        raise ValueError(
            f"A cell or struct array declares {n_items:,} entries, and the limit is "
            f"{MAX_ITEMS:,}. In MATLAB, save the structure that you need by itself."
        )


def check_size(shape: Iterable[int], itemsize: int = 8) -> None:
    """Refuse an array that declares too many bytes, before any is set aside."""
    shape = tuple(map(int, shape))
    if (n_bytes := math.prod(shape) * itemsize) > MAX_BYTES:
        raise ValueError(
            f"An array of {format_shape(shape)} would take {n_bytes / 1e9:,.0f} GB, "
            f"and the limit is {MAX_BYTES / 1e9:.0f} GB. If that size is right, save "
            "fewer trials or channels with ft_selectdata."
        )


def damaged(cause: object) -> ValueError:
    """Make the error for a file that cannot be decoded."""
    return ValueError(
        f"The file is truncated or damaged ({cause}). Copy it, or save it, again."
    )


def format_shape(shape: Iterable[int]) -> str:
    """Write a shape as MATLAB does."""
    return "×".join(map(str, shape))
