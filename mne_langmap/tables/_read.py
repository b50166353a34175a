"""The one reader for trials, electrodes and every other table."""

import csv
import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from ..runtime import PathLike, check_readable, join_names, warn
from ._columns import Column, guess_column, index_to_columns
from ._text import decode_text

TableLike: TypeAlias = pd.DataFrame | Mapping[str, Any] | PathLike
Rows: TypeAlias = list[list[Any]]

MAX_BYTES = 50_000_000
_MAX_TITLE_ROWS = 20
_DELIMITERS = "\t;,|"
_ZIP_MARK = b"PK\x03\x04"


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
            cells = index_to_columns(pd.DataFrame(source))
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
    content = path.read_bytes()
    text = None if content.startswith(_ZIP_MARK) else _decode_table(content)
    readings = list(_read_workbook(path) if text is None else _split_text(text))
    candidates = [
        (_header_score(row, columns), -start, delimiter, rows)
        for delimiter, rows in readings
        for start, row in enumerate(rows[:_MAX_TITLE_ROWS])
        if _filled(row)
    ]
    if not candidates:
        raise ValueError("The file is empty.")
    score, start, delimiter, rows = max(candidates, key=lambda item: item[:2])
    if text is None:
        rivals = [item[3] for item in candidates if item[0][0] == score[0] > 0]
        _warn_of_other_sheets([sheet for _, sheet in readings], rows, rivals)
    else:
        _check_quotes(text, delimiter)
    table = _frame(rows, -start, ragged=delimiter != " ")
    table.attrs["delimiter"] = delimiter
    return table


def _warn_of_other_sheets(sheets: list[Rows], chosen: Rows, rivals: list[Rows]) -> None:
    if any(sheet != chosen for sheet in rivals):
        warn(
            "Several sheets of a workbook have the wanted columns, and only sheet "
            f"{sheets.index(chosen) + 1} was read. To read another, save it by itself."
        )


def _check_quotes(text: str, delimiter: str) -> None:
    """Refuse a quotation mark that never closes, as it swallows the later rows."""
    if '"' in text and delimiter != " ":
        *rows, last = _split_rows(f"{text}\nend", delimiter)
        if last != ["end"]:
            raise ValueError(
                f"Row {len(rows) + 1} opens a quotation mark that never closes. "
                "Close it or remove it."
            )


def _check_size(n_bytes: int) -> None:
    if n_bytes > MAX_BYTES:
        raise ValueError(
            f"It holds {n_bytes / 1e6:.0f} MB, and the limit for a table is "
            f"{MAX_BYTES / 1e6:.0f} MB. Is it the right file?"
        )


def _header_score(row: list[Any], columns: Sequence[Column]) -> tuple[int, int]:
    """Rank a row as the header: by the wanted names in it, then by its width."""
    known = sum(bool(column.matches(row)) for column in columns)
    width = max(position for position, cell in enumerate(row) if _filled([cell]))
    return known, width


def _filled(row: list[Any], ignoring: str | None = None) -> bool:
    return any(cell is not None and str(cell).strip(ignoring) for cell in row)


def _frame(rows: Rows, start: int, *, ragged: bool) -> pd.DataFrame:
    header = ["" if cell is None else str(cell).strip() for cell in rows[start]]
    body = {}
    for number, row in enumerate(rows[start + 1 :], start + 2):
        if _filled(row[len(header) :]):
            raise ValueError(
                f"Row {number} has more cells than the header's {len(header)}. If its "
                "numbers have decimal commas, separate the cells with semicolons."
            )
        if not ragged and 0 < len(row) < len(header):
            raise ValueError(
                f"Row {number} has fewer cells than the header's {len(header)}, and "
                "spaces do not show which is missing. Write n/a in its place."
            )
        ruler = number == start + 2 and not _filled(row, ignoring="-–—:= ")
        if _filled(row) and row != rows[start] and not ruler:
            body[number] = (row + [None] * len(header))[: len(header)]
    return pd.DataFrame(list(body.values()), list(body), header, dtype=object)


def _split_text(text: str) -> Iterator[tuple[str, Rows]]:
    text = re.sub(r"(?m)^```\w*", "", text)  # the fence around a table that was pasted
    # In a table of one column every delimiter ties, and the tab leaves commas alone.
    for delimiter in _DELIMITERS:
        if delimiter == "\t" or delimiter in text:
            yield delimiter, _split_rows(text, delimiter)
    if not any(delimiter in text for delimiter in _DELIMITERS):
        yield " ", [line.split() for line in text.splitlines()]


def _split_rows(text: str, delimiter: str) -> Rows:
    lines = io.StringIO(text, newline=None)
    return list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))


def _decode_table(content: bytes) -> str:
    try:
        return decode_text(content, what="table")
    except ValueError:
        raise ValueError(
            "The file is not text. Save it as .csv, .tsv or .xlsx."
        ) from None


def _read_workbook(path: Path) -> Iterator[tuple[str, Rows]]:
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            _check_size(sum(entry.file_size for entry in archive.infolist()))
        with path.open("rb") as file:
            sheets = openpyxl.load_workbook(file, data_only=True).worksheets
    except (KeyError, OSError, SyntaxError, zipfile.BadZipFile, zlib.error) as error:
        raise ValueError("It is not a whole .xlsx workbook. Save it again.") from error
    for sheet in sheets:
        yield "", [list(row) for row in sheet.iter_rows(values_only=True)]
