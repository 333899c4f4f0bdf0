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
from isoseist.files.tables.workbooks.details import SheetDetails, column_number, xls_details, xlsx_details
from isoseist.files.tables.workbooks.superscripts import SUPERSCRIPT_MARK, superscripts_in_xls, with_superscript_digits

Merged = tuple[tuple[int, int], tuple[int, int]]
"""Row and column of the first and of the last cell."""

WORKBOOK_MARKS = (ZIP_MARK, b"\xd0\xcf\x11\xe0")
MAX_CELLS = 30_000_000
_FILLED_CELL = re.compile(rb"""[<:]c [^>]*?\br=["']([A-Za-z]+)([0-9]{1,18})[^>]*(?<!/)>""")


@dataclass(frozen=True, eq=False)
class Sheet:
    """`cells` start at A1. A sheet that was asked for by name does not count as hidden."""

    cells: list[list[Any]]
    is_hidden: bool
    details: SheetDetails


def read_sheets(data: bytes, wanted: str | None, fill_merged: bool) -> dict[str, Sheet]:
    """Read every sheet, or the `wanted` one. With `fill_merged`, a merged cell's value is put in each of its rows."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    is_zip, ods = data.startswith(ZIP_MARK), _OdsLayout()
    if is_zip:
        ods, has_superscripts = _inspect_zip(data)
        if has_superscripts or ods.superscript_styles:
            data = with_superscript_digits(data, ods.superscript_styles)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if wanted is not None and wanted not in book.sheet_names:
            raise InputError.from_code("sheet_not_found", remedy=choose_from(wanted, book.sheet_names), name=wanted)
        superscripts = {} if is_zip else dict(zip(book.sheet_names, superscripts_in_xls(data), strict=False))
        hidden = {sheet.name for sheet in book.sheets_metadata if sheet.visible != SheetVisibleEnum.Visible}
        sheets = {}
        for name in book.sheet_names:
            if wanted not in (None, name):
                continue
            sheet = book.get_sheet_by_name(name)
            _check_sheet_size(*(last + 1 for last in sheet.end or (0, 0)))
            cells = sheet.to_python(skip_empty_area=False)
            if name in ods.details:
                details = ods.details[name]
            elif is_zip:
                details = xlsx_details(data, name, with_negatives=datetime.time in set(map(type, chain(*cells))))
            else:
                details = xls_details(data, book.sheet_names.index(name))
            details.restore_early_dates(cells)
            for (top, left), text in superscripts.get(name, {}).items():
                for row in cells[top : top + 1]:
                    row[left : left + 1] = [text]
            if fill_merged:
                _fill_down(cells, sheet.merged_cell_ranges or ods.merged.get(name, []))
            sheets[name] = Sheet(cells, wanted is None and name in hidden, details)
    except BaseException as error:
        # Some damage makes the library panic. That error is not an Exception, and cannot be imported.
        if not isinstance(error, CalamineError | OSError) and type(error).__name__ != "PanicException":
            raise
        raise InputError.from_code("workbook_unreadable", error=error) from error
    return sheets


def _fill_down(cells: list[list[Any]], merged: Iterable[Merged]) -> None:
    """Copy each merged cell into the rows below it. Cells that are merged across are titles, and stay as they are."""
    for (top, left), (bottom, _) in merged:
        for row in cells[top + 1 : bottom + 1]:
            row[left : left + 1] = cells[top][left : left + 1]


def _inspect_zip(data: bytes) -> tuple["_OdsLayout", bool]:
    """Refuse a sheet that is too large: the library allocates even empty cells, and aborts if they do not fit.

    Returns what the library does not tell: the layout of an ods, and whether an xlsx has superscripts.
    """
    ods, has_superscripts = _OdsLayout(), False
    with open_zip(io.BytesIO(data), is_workbook=True) as archive:
        for member in archive.infolist():
            with archive.open(member) as stream:
                if member.filename == "content.xml":
                    ods.read(pieces_of(stream))
                else:
                    has_superscripts |= _measure_xlsx(pieces_of(stream))
    return ods, has_superscripts


def _measure_xlsx(pieces: Iterable[bytes]) -> bool:
    """Check the size of a sheet by its cells' addresses. Returns whether it has superscripts."""
    rows, columns, end, has_superscripts = 0, 0, b"", False
    for piece in pieces:
        text = end + piece
        has_superscripts |= SUPERSCRIPT_MARK in text
        if b"<!ENTITY" in text:
            raise InputError.from_code("workbook_entities_declared")
        if addresses := _FILLED_CELL.findall(text):
            letters, numbers = map(set, zip(*addresses, strict=True))
            rows, columns = max(rows, *map(int, numbers)), max(columns, *map(column_number, letters))
            _check_sheet_size(rows, columns)
        end = piece[-200:]
    return has_superscripts


def _check_sheet_size(rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        raise InputError.from_code("sheet_too_large", rows=rows, columns=columns, limit=MAX_CELLS)


class _OdsLayout:
    """The merged cells, hidden parts and superscript styles of an ods. Its cells have no addresses, so are counted."""

    def __init__(self) -> None:
        self.merged: dict[str, list[Merged]] = {}
        self.details: dict[str, SheetDetails] = {}
        self.superscript_styles: set[str] = set()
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

    def _is_hidden(self, attributes: dict[str, str]) -> bool:
        return self._sheet in self.details and attributes.get("table:visibility") in ("collapse", "filter")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._sheet, self._bottom, self._width = attributes.get("table:name", ""), 0, 0
            self.details[self._sheet], self._column = SheetDetails(), 0
        elif tag == "table:table-column":
            left, self._column = self._column, self._column + int(attributes.get("table:number-columns-repeated", 1))
            if self._is_hidden(attributes):
                self.details[self._sheet].hidden_columns.append(range(left, self._column))
        elif tag == "style:style":
            self._style = attributes.get("style:name", "") if attributes.get("style:family") == "text" else ""
        elif tag == "style:text-properties":
            if self._style and re.match("super|[1-9]", attributes.get("style:text-position", "")):
                self.superscript_styles.add(self._style)
        elif tag == "table:table-row":
            self._top, self._column = self._bottom, 0
            self._bottom += int(attributes.get("table:number-rows-repeated", 1))
            if self._is_hidden(attributes):
                self.details[self._sheet].hidden_rows.append(range(self._top, self._bottom))
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            if (spanned := int(attributes.get("table:number-rows-spanned", 1))) > 1:
                first, last = (self._top, self._column), (self._top + spanned - 1, self._column)
                self.merged.setdefault(self._sheet, []).append((first, last))
            self._column += int(attributes.get("table:number-columns-repeated", 1))
            if any(name.startswith("office:") for name in attributes):
                self._width = max(self._width, self._column)
                _check_sheet_size(self._bottom, self._width)
