"""The sheets of xlsx, xls and ods workbooks."""

import datetime
import io
import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain
from typing import Any
from xml.parsers import expat

from isoseist.core.errors import InputError, choose_from
from isoseist.files.archives import ZIP_MARK, open_zip, pieces_of
from isoseist.files.formats.xml import new_parser
from isoseist.files.tables.raised_digits import RAISED_MARK, raised_in_xls, with_raised_digits
from isoseist.files.tables.sheet_details import SheetDetails, column_number, xls_details, xlsx_details

Merged = tuple[tuple[int, int], tuple[int, int]]
"""Row and column of the first and of the last cell."""

WORKBOOK_MARKS = (ZIP_MARK, b"\xd0\xcf\x11\xe0")
MOST_CELLS = 30_000_000
_FILLED_CELL = re.compile(rb"""[<:]c [^>]*?\br=["']([A-Za-z]+)([0-9]{1,18})[^>]*(?<!/)>""")


@dataclass(frozen=True, eq=False)
class Sheet:
    """`cells` start at A1. A sheet that was asked for by name does not count as hidden."""

    cells: list[list[Any]]
    is_hidden: bool
    details: SheetDetails


def read_sheets(data: bytes, wanted: str | None, fill_merged: bool) -> dict[str, Sheet]:
    """Every sheet, or the `wanted` one."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    is_zip = data.startswith(ZIP_MARK)
    ods, has_raised = _survey(data) if is_zip else (_OdsLayout(), False)
    data = with_raised_digits(data, ods.raised_styles) if has_raised or ods.raised_styles else data
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if wanted is not None and wanted not in book.sheet_names:
            raise InputError.from_code("sheet_not_found", remedy=choose_from(wanted, book.sheet_names), name=wanted)
        sheets, raised = {}, dict(zip(book.sheet_names, () if is_zip else raised_in_xls(data), strict=False))
        hidden = {own.name for own in book.sheets_metadata if own.visible != SheetVisibleEnum.Visible}
        for name in book.sheet_names if wanted is None else [wanted]:
            sheet = book.get_sheet_by_name(name)
            _refuse_too_wide(*(last + 1 for last in sheet.end or (0, 0)))
            cells = sheet.to_python(skip_empty_area=False)
            if name in ods.details:
                details = ods.details[name]
            elif is_zip:
                details = xlsx_details(data, name, with_negatives=datetime.time in set(map(type, chain(*cells))))
            else:
                details = xls_details(data, book.sheet_names.index(name))
            details.restore_early_dates(cells)
            sheets[name] = Sheet(cells, wanted is None and name in hidden, details)
            for (top, left), text in raised.get(name, {}).items():
                for row in cells[top : top + 1]:
                    row[left : left + 1] = [text]
            merged = (sheet.merged_cell_ranges or ods.merged.get(name, [])) if fill_merged else ()
            # Only downward: cells merged across are titles.
            for (top, left), (bottom, _) in merged:
                for row in cells[top + 1 : bottom + 1]:
                    row[left : left + 1] = cells[top][left : left + 1]
    except BaseException as error:
        # Some damage makes the library panic, which is no Exception and cannot be imported.
        if not isinstance(error, CalamineError | OSError) and type(error).__name__ != "PanicException":
            raise
        raise InputError.from_code("workbook_unreadable", error=error) from error
    return sheets


def _survey(data: bytes) -> tuple["_OdsLayout", bool]:
    """Refuse a sheet that is too large: the library lays out even its empty cells, and aborts if they do not fit.

    Gives what the library does not: the layout of an ods, and whether an xlsx has raised text.
    """
    ods, has_raised = _OdsLayout(), False
    with open_zip(io.BytesIO(data), is_workbook=True) as archive:
        for member in archive.infolist():
            with archive.open(member) as stream:
                if member.filename == "content.xml":
                    ods.read(pieces_of(stream))
                else:
                    has_raised |= _measure_xlsx(pieces_of(stream))
    return ods, has_raised


def _measure_xlsx(pieces: Iterable[bytes]) -> bool:
    rows, columns, end, has_raised = 0, 0, b"", False
    for piece in pieces:
        text = end + piece
        has_raised |= RAISED_MARK in text
        if b"<!ENTITY" in text:
            raise InputError.from_code("workbook_entities_declared")
        if found := _FILLED_CELL.findall(text):
            letters, numbers = map(set, zip(*found, strict=True))
            rows, columns = max(rows, *map(int, numbers)), max(columns, *map(column_number, letters))
            _refuse_too_wide(rows, columns)
        end = piece[-200:]
    return has_raised


def _refuse_too_wide(rows: int, columns: int) -> None:
    if rows * columns > MOST_CELLS:
        raise InputError.from_code("sheet_too_large", rows=rows, columns=columns, limit=MOST_CELLS)


class _OdsLayout:
    """Cells of an ods have no addresses: they are counted, with their repeats."""

    def __init__(self) -> None:
        self.merged: dict[str, list[Merged]] = {}
        self.details: dict[str, SheetDetails] = {}
        self.raised_styles: set[str] = set()
        self._sheet = self._style = ""
        self._top = self._bottom = self._column = self._width = 0

    def read(self, pieces: Iterable[bytes]) -> None:
        parser = new_parser()
        parser.StartElementHandler = self._start
        try:
            for piece in pieces:
                parser.Parse(piece, False)
        except (expat.ExpatError, LookupError) as error:
            raise InputError.from_code("workbook_unreadable", error=error) from error

    def _is_hidden(self, given: dict[str, str]) -> bool:
        return self._sheet in self.details and given.get("table:visibility") in ("collapse", "filter")

    def _start(self, tag: str, given: dict[str, str]) -> None:
        if tag == "table:table":
            self._sheet, self._bottom, self._width = given.get("table:name", ""), 0, 0
            self.details[self._sheet], self._column = SheetDetails(), 0
        elif tag == "table:table-column":
            left, self._column = self._column, self._column + int(given.get("table:number-columns-repeated", 1))
            if self._is_hidden(given):
                self.details[self._sheet].hidden_columns.append(range(left, self._column))
        elif tag == "style:style":
            self._style = given.get("style:name", "") if given.get("style:family") == "text" else ""
        elif tag == "style:text-properties":
            if self._style and re.match("super|[1-9]", given.get("style:text-position", "")):
                self.raised_styles.add(self._style)
        elif tag == "table:table-row":
            self._top, self._column = self._bottom, 0
            self._bottom += int(given.get("table:number-rows-repeated", 1))
            if self._is_hidden(given):
                self.details[self._sheet].hidden_rows.append(range(self._top, self._bottom))
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            if (spanned := int(given.get("table:number-rows-spanned", 1))) > 1:
                first, last = (self._top, self._column), (self._top + spanned - 1, self._column)
                self.merged.setdefault(self._sheet, []).append((first, last))
            self._column += int(given.get("table:number-columns-repeated", 1))
            if any(name.startswith("office:") for name in given):
                self._width = max(self._width, self._column)
                _refuse_too_wide(self._bottom, self._width)
