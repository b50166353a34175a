"""What a column is called, and how its cells are read."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd

TIME_UNITS = {
    "s": 1.0,
    "sec": 1.0,
    "secs": 1.0,
    "seconds": 1.0,
    "ms": 1e-3,
    "msec": 1e-3,
    "milliseconds": 1e-3,
    "us": 1e-6,
}
LENGTH_UNITS = {"m": 1.0, "cm": 1e-2, "mm": 1e-3}

_MISSING = {"", "n/a", "na", "nan", "#n/a", "null", "-", "–", "—"}
_FLAGS = {
    **dict.fromkeys(["1", "1.0", "1,0", "true", "yes", "y", "wahr", "vrai"], True),
    **dict.fromkeys(["0", "0.0", "0,0", "false", "no", "n", "falsch", "faux"], False),
}
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_HEADER_WITH_UNIT = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")


@dataclass(frozen=True)
class Column:
    """A column that a reader looks for.

    Headers match whatever their case and spacing. With ``units`` (name to SI factor),
    a header such as ``Onset (ms)`` or ``onset_ms`` matches too and is converted.
    """

    name: str
    kind: Literal["number", "text", "flag"] = "number"
    required: bool = True
    aliases: tuple[str, ...] = ()
    units: Mapping[str, float] = field(default_factory=dict)

    def find(self, headers: Sequence[Any]) -> tuple[int, str | None] | None:
        """Return the position of this column's header and the unit that it states."""
        matches = self.matches(headers)
        if len(matches) > 1:
            raise ValueError(f"Two columns are called {self.name!r}. Keep one of them.")
        return matches[0] if matches else None

    def matches(self, headers: Sequence[Any]) -> list[tuple[int, str | None]]:
        """List the headers that bear the first of this column's names to be found."""
        for name in (self.name, *self.aliases):
            matches = [
                (position, unit)
                for position, header in enumerate(headers)
                for stem, unit in self._readings(str(header))
                if stem == _simplify(name)
            ]
            if matches:
                return matches
        return []

    def _readings(self, header: str) -> set[tuple[str, str | None]]:
        header = unicodedata.normalize("NFKC", header)  # full-width brackets, say
        readings: set[tuple[str, str | None]] = {(_simplify(header), None)}
        if self.units and (match := _HEADER_WITH_UNIT.fullmatch(header.strip())):
            return {*readings, (_simplify(match[1]), _simplify(match[2]))}
        *stem, last = re.split(r"[\s_]+", header.strip())
        if stem and _simplify(last) in self.units:
            readings.add((_simplify("".join(stem)), _simplify(last)))
        return readings

    def convert(self, cells: pd.Series, unit: str | None) -> pd.Series:
        """Read the cells; their index holds the row numbers that errors name."""
        if self.kind == "text":
            return pd.Series([_text(cell) for cell in cells], cells.index, object)
        if self.kind == "flag":
            return self._flags(cells)
        if unit is not None and unit not in self.units:
            raise ValueError(
                f"Column {self.name!r} is in {unit!r}, which is not a known unit. "
                f"Use one of {', '.join(self.units)}."
            )
        return parse_numbers(cells, self.name) * (self.units[unit] if unit else 1.0)

    def _flags(self, cells: pd.Series) -> pd.Series:
        flags = []
        for row, cell in cells.items():
            text = _text(cell)
            if text is not None and text.casefold() not in _FLAGS:
                raise ValueError(
                    f"Column {self.name!r}, row {row}: {text!r} is not a yes or no. "
                    "Use 1 and 0, true and false, or yes and no."
                )
            flags.append(None if text is None else _FLAGS[text.casefold()])
        return pd.Series(flags, cells.index, "boolean")


def parse_numbers(cells: pd.Series, name: str) -> pd.Series:
    """Read numbers with a decimal point or comma, and refuse what could be either."""
    if pd.api.types.is_numeric_dtype(cells):
        numbers = cells.astype(float)
        if not np.isinf(numbers).any():
            return numbers
    texts = {
        row: text.replace("−", "-")
        for row, cell in cells.items()
        if (text := _text(cell)) is not None
    }
    for row, text in texts.items():
        if not _NUMBER.fullmatch(text) or math.isinf(float(text.replace(",", "."))):
            raise ValueError(
                f"Column {name!r}, row {row}: {text!r} is not a number. Write plain "
                "numbers without units or thousands separators, or leave it empty."
            )
    commas = {row: text for row, text in texts.items() if "," in text}
    if commas and (
        any("." in text for text in texts.values())
        or (
            all(_COULD_BE_THOUSANDS.fullmatch(text) for text in commas.values())
            # Semicolons are how spreadsheets set decimal commas apart.
            and cells.attrs.get("delimiter") != ";"
        )
    ):
        row, text = next(iter(commas.items()))
        raise ValueError(
            f"Column {name!r}, row {row}: the comma in {text!r} could mark decimals or "
            "thousands. Use a decimal point and no thousands separator."
        )
    values = [float(texts.get(row, "nan").replace(",", ".")) for row in cells.index]
    return pd.Series(values, cells.index, float)


def guess_column(cells: pd.Series) -> pd.Series:
    """Read a column that nobody described: as numbers if all are, else as text."""
    texts = Column("", "text").convert(cells, None)
    # Leading zeros mark a label, such as patient 007.
    if not any(re.fullmatch(r"0\d+", text or "") for text in texts):
        with suppress(ValueError):
            return parse_numbers(cells, "")
    return texts


def index_to_columns(table: pd.DataFrame) -> pd.DataFrame:
    """Turn a named index into columns, as it holds data; drop any other."""
    named = [name for name in table.index.names if name not in (None, *table.columns)]
    return (table.reset_index(named) if named else table).reset_index(drop=True)


def _text(cell: Any) -> str | None:
    if cell is None or cell is pd.NA or cell is pd.NaT:
        return None
    if isinstance(cell, float) and math.isfinite(cell) and cell.is_integer():
        cell = int(cell)
    text = (
        unicodedata.normalize("NFC", str(cell))
        .replace("\xa0", " ")
        .strip(" \t\r\n\u200b")
    )
    if re.match(r"'[=+\-@]", text):  # the guard that write_table puts before a formula
        return text[1:]
    return None if text.casefold() in _MISSING else text


def _simplify(header: str) -> str:
    header = unicodedata.normalize("NFKC", header).casefold().replace("μ", "u")
    return re.sub(r"[\s_\-\ufeff\u200b]+", "", header)
