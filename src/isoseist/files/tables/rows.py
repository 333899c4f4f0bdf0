"""The rows of a delimited text file or a workbook, as text."""

import csv
import datetime
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from isoseist.core.errors import InputError, at_row
from isoseist.files.foreign_formats import refuse_binary, refuse_markup
from isoseist.files.tables.workbooks import WORKBOOK_MARKS as WORKBOOK_MARKS
from isoseist.files.tables.workbooks import Sheet, read_sheets
from isoseist.files.text import Text, read_bytes

Row = tuple[int, list[str]]
"""A row's number as an editor or Excel shows it, and its cells."""

MAX_ROWS, MAX_COLUMNS, MAX_LINE_LENGTH = 3_000_000, 16_384, 1_000_000
_MAX_REMARK_LINES = 1000  # titles and remarks, which do not count as rows
WIDE_GAP = r"\s{2,}|\t"
_DELIMITERS = (";", "\t", ",", "|", " ")


@dataclass(frozen=True)
class Reading:
    """One way to cut a file into rows: a sheet of a workbook, or text that is split at one delimiter.

    A delimiter of two spaces stands for any wider gap, as in aligned text. `lines` gives the lines of a text file,
    and `source` is the sheet of a workbook.
    """

    rows: Callable[[], Iterator[Row]]
    sheet: str | None = None
    delimiter: str | None = None
    lines: Callable[[], Iterable[str]] = tuple
    source: Sheet | None = None

    @property
    def is_hidden(self) -> bool:
        return self.source is not None and self.source.is_hidden

    @property
    def is_spaced(self) -> bool:
        return self.delimiter in (" ", "  ")


def readings(path: Path, sheet: str | None, encoding: str | None, fill_merged: bool = False) -> list[Reading]:
    """Every way to read the file. The table reader takes the one in which it finds its header."""
    data = read_bytes(path)
    refuse_binary(data)
    if data.startswith(WORKBOOK_MARKS):
        sheets = read_sheets(data, sheet, fill_merged)
        return [
            Reading(partial(_sheet_rows, source.cells), sheet=name, source=source) for name, source in sheets.items()
        ]
    text = Text(data, encoding)
    refuse_markup("".join(islice(text.pieces(), 2)))
    if len(data) > MAX_LINE_LENGTH:
        _check_limits(text)
    candidates = [
        Reading(partial(_text_rows, text, delimiter), delimiter=delimiter, lines=text.lines)
        for delimiter in _DELIMITERS
    ]
    if re.search(r"\S  +\S", text.head):
        candidates.append(Reading(partial(_aligned_rows, text), delimiter="  ", lines=text.lines))
    return candidates


def refuse_too_many(rows: int) -> None:
    if rows > MAX_ROWS:
        raise InputError.from_code("table_too_many_rows", limit=MAX_ROWS)


def refuse_too_wide(columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise InputError.from_code("table_too_many_columns", limit=MAX_COLUMNS)


def _check_limits(text: Text) -> None:
    """Refuse too long a line or too many rows, before any row is parsed."""
    lines = 0
    for piece in text.pieces():
        lines += piece.count("\n")
        # A line that is too long covers a whole step, wherever it starts.
        for start in range(0, len(piece) - MAX_LINE_LENGTH // 2, MAX_LINE_LENGTH // 2):
            end = piece.find("\n", start)
            if end < 0:
                end = len(piece)
            if end - piece.rfind("\n", 0, start) - 1 > MAX_LINE_LENGTH:
                raise InputError.from_code("table_line_too_long", limit=MAX_LINE_LENGTH)
    if lines > MAX_ROWS + _MAX_REMARK_LINES:
        lines_with_digits = 0
        for piece in text.pieces():
            lines_with_digits += len(re.findall(r"(?m)^(?!#)[^\n0-9]*[0-9]", piece))
            refuse_too_many(lines_with_digits - _MAX_REMARK_LINES)


def _text_rows(text: Text, delimiter: str) -> Iterator[Row]:
    lines = text.lines()
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip(" \n") + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            # An unclosed quotation mark would silently swallow the rows after it.
            if reader.line_num > number and any(
                cell.count("\n") and cell.count(delimiter) >= max(len(cells) - 1, 2) for cell in cells
            ):
                raise csv.Error
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        if reader.line_num == number and "limit" in str(error):
            raise InputError.from_code("table_cell_too_long", where=at_row(number)) from error
        raise InputError.from_code("table_quote_unclosed", where=at_row(number)) from error


def _aligned_rows(text: Text) -> Iterator[Row]:
    for number, line in enumerate(text.lines(), start=1):
        yield number, re.split(WIDE_GAP, line.strip())


def _sheet_rows(sheet: list[list[Any]]) -> Iterator[Row]:
    for number, cells in enumerate(sheet, start=1):
        yield number, [cell_text(cell) for cell in cells]


def cell_text(cell: object) -> str:
    """A workbook's or a GIS layer's value as the text that a CSV file would hold."""
    if type(cell) is str:
        return cell
    if isinstance(cell, np.ndarray):  # a list in GeoJSON
        return str(cell.tolist())
    if cell is None or cell != cell:
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ")
    return str(cell)
