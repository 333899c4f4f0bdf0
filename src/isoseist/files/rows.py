"""The rows of a delimited text file or a workbook, as text."""

import csv
import datetime
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from isoseist.core.errors import InputError, choose_from
from isoseist.files.text import Text, read_bytes

Row = tuple[int, list[str]]
"""A row's number as an editor or Excel shows it, and its cells."""

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_DELIMITERS = (";", "\t", ",", "|", " ")


@dataclass(frozen=True)
class Reading:
    """One way to see a file as rows: a sheet of a workbook, or text cut at one delimiter."""

    rows: Callable[[], Iterator[Row]]
    sheet: str | None = None
    delimiter: str | None = None


def readings(path: Path, sheet: str | None, encoding: str | None, fill_merged: bool = False) -> list[Reading]:
    """Every way to read the file. The table reader takes the one in which it finds its header."""
    data = read_bytes(path)
    if data.startswith(WORKBOOK_MARKS):
        return _sheets(data, sheet, fill_merged)
    text = Text(data, encoding)
    if "\0" in text.head[:4096] or re.match(r"\s*(<\?xml|<html|<!doctype|\{|%PDF)", text.head, re.IGNORECASE):
        raise InputError("this is no table", "Give a CSV, TSV, xlsx or xls file.")
    return [Reading(partial(_text_rows, text, delimiter), delimiter=delimiter) for delimiter in _DELIMITERS]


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
        raise InputError(
            "a quotation mark is opened and not closed", "Close or remove it.", where=f"row {number}"
        ) from error


def _sheets(data: bytes, wanted: str | None, fill_merged: bool) -> list[Reading]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if wanted is not None and wanted not in book.sheet_names:
            raise InputError(f"the workbook has no sheet '{wanted}'", choose_from(wanted, book.sheet_names))
        names = book.sheet_names if wanted is None else [wanted]
        sheets = {}
        for name in names:
            sheet = book.get_sheet_by_name(name)
            cells = sheets[name] = sheet.to_python(skip_empty_area=False)
            # Only downward: cells merged across are titles.
            for (top, left), (bottom, _) in (sheet.merged_cell_ranges or ()) if fill_merged else ():
                for row in cells[top + 1 : bottom + 1]:
                    row[left : left + 1] = cells[top][left : left + 1]
    except CalamineError as error:
        raise InputError(
            f"the workbook cannot be opened ({error})", "Save it again as xlsx, without a password."
        ) from error

    def rows(name: str) -> Iterator[Row]:
        for number, cells in enumerate(sheets[name], start=1):
            yield number, [cell_text(cell) for cell in cells]

    return [Reading(partial(rows, name), sheet=name) for name in sheets]


def cell_text(cell: object) -> str:
    """A workbook's or a GIS layer's value as the text that a CSV file would hold."""
    if cell is None or cell != cell:
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ")
    return str(cell)
