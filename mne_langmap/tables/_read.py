"""The one reader for trials, electrodes and every other table."""

import codecs
import csv
import io
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from ..runtime import PathLike, check_readable, join_names, warn
from ._columns import Column, guess_column

TableLike: TypeAlias = pd.DataFrame | Mapping[str, Any] | PathLike
Rows: TypeAlias = list[list[Any]]

MAX_BYTES = 50_000_000
_MAX_TITLE_ROWS = 20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_table(
    source: TableLike, columns: Sequence[Column], *, what: str
) -> pd.DataFrame:
    """Read a DataFrame, a dict of columns, a delimited text file or a workbook.

    The ``columns`` that are found get their own names and types, in SI units where
    the header states a unit (``attrs["units"]`` says which did). Other columns are
    kept. ``what`` names the table in errors, as in ``"trial table"``.
    """
    from_file = not isinstance(source, pd.DataFrame | Mapping)
    if from_file and not (isinstance(source, str) or hasattr(source, "__fspath__")):
        raise TypeError(
            f"The {what} must be a DataFrame or the path of a table; "
            f"got {type(source).__name__}."
        )
    try:
        if isinstance(source, pd.DataFrame | Mapping):
            cells = pd.DataFrame(source).reset_index(drop=True)
        else:
            cells = _read_file(check_readable(source), columns)
        return _convert(cells, columns, guess_others=from_file)
    except (ValueError, csv.Error) as error:
        raise ValueError(f"Cannot read the {what}. {error}") from None


def _convert(
    cells: pd.DataFrame, columns: Sequence[Column], *, guess_others: bool
) -> pd.DataFrame:
    headers = list(cells.columns)
    found: dict[int, tuple[Column, str | None]] = {}
    for column in columns:
        if (match := column.find(headers)) and match[0] not in found:
            found[match[0]] = (column, match[1])
        elif column.required:
            raise ValueError(
                f"It needs a column {column.name!r}, and has "
                f"{join_names(map(repr, headers), 12) or 'none'}."
            )
    converted, units = {}, {}
    for position, header in enumerate(headers):
        values = cells.iloc[:, position]
        if position in found:
            column, unit = found[position]
            converted[column.name] = column.convert(values, unit)
            if unit:
                units[column.name] = unit
        elif header in converted:
            raise ValueError(f"Two columns are called {header!r}. Keep one of them.")
        elif header != "":
            converted[header] = guess_column(values) if guess_others else values
    table = pd.DataFrame(converted).reset_index(drop=True)
    table.attrs = {"units": units}
    return table


def _read_file(path: Path, columns: Sequence[Column]) -> pd.DataFrame:
    if path.is_dir():
        raise ValueError(f"{path} is a folder. Give a file.")
    _check_size(path.stat().st_size)
    readings = _read_workbook(path) if zipfile.is_zipfile(path) else _read_text(path)
    candidates = [
        (_header_score(row, columns), -start, delimiter, rows)
        for delimiter, rows in readings
        for start, row in enumerate(rows[:_MAX_TITLE_ROWS])
        if _filled(row)
    ]
    if not candidates:
        raise ValueError("The file is empty.")
    _, start, delimiter, rows = max(candidates, key=lambda item: item[:2])
    table = _frame(rows, -start)
    table.attrs["delimiter"] = delimiter
    return table


def _check_size(n_bytes: int) -> None:
    if n_bytes > MAX_BYTES:
        raise ValueError(
            f"It holds {n_bytes / 1e6:.0f} MB, and the limit for a table is "
            f"{MAX_BYTES / 1e6:.0f} MB. Is it the right file?"
        )


def _header_score(row: list[Any], columns: Sequence[Column]) -> tuple[int, int]:
    """Rank a row as the header: by the wanted names in it, then by its width."""
    known = sum(column.find(row) is not None for column in columns)
    width = max(position for position, cell in enumerate(row) if _filled([cell]))
    return known, width


def _filled(row: list[Any]) -> bool:
    return any(cell is not None and str(cell).strip() for cell in row)


def _frame(rows: Rows, start: int) -> pd.DataFrame:
    header = ["" if cell is None else str(cell).strip() for cell in rows[start]]
    body = {}
    for number, row in enumerate(rows[start + 1 :], start + 2):
        if _filled(row[len(header) :]):
            raise ValueError(
                f"Row {number} has more cells than the header's {len(header)}. If its "
                "numbers have decimal commas, separate the cells with semicolons."
            )
        if _filled(row) and row != rows[start]:
            body[number] = (row + [None] * len(header))[: len(header)]
    return pd.DataFrame(list(body.values()), list(body), header, dtype=object)


def _read_text(path: Path) -> Iterator[tuple[str, Rows]]:
    text = _decode(path.read_bytes())
    # In a table of one column every delimiter ties, and the tab leaves commas alone.
    for delimiter in "\t;,| ":
        lines = io.StringIO(text, newline=None)
        if delimiter == " ":
            if not any(mark in text for mark in "\t;,|"):
                yield delimiter, [line.split() for line in lines]
        elif delimiter == "\t" or delimiter in text:
            reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
            yield delimiter, list(reader)


def _decode(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return content.decode(encoding)
    head = content[:200]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.9 * len(high_bytes) and any(head):
            return content.decode(encoding)
    if b"\0" in content:
        raise ValueError("The file is not text. Save it as .csv, .tsv or .xlsx.")
    try:
        return content.decode("utf-8-sig").rstrip("\x1a")
    except UnicodeDecodeError:
        warn(
            "A table is not UTF-8, so it was read as Windows-1252. If accented letters "
            "look wrong, save it as UTF-8."
        )
        return content.decode("cp1252", errors="replace")


def _read_workbook(path: Path) -> Iterator[tuple[str, Rows]]:
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            _check_size(sum(entry.file_size for entry in archive.infolist()))
        with path.open("rb") as file:
            sheets = openpyxl.load_workbook(file, data_only=True).worksheets
    except (KeyError, OSError, zipfile.BadZipFile) as error:
        raise ValueError("It is not a whole .xlsx workbook. Save it again.") from error
    for sheet in sheets:
        yield "", [list(row) for row in sheet.iter_rows(values_only=True)]
