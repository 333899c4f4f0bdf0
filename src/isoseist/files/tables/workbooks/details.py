"""What the library that reads a workbook's cells does not report: hidden rows and columns, and dates before 1900."""

import datetime
import html
import io
import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from isoseist.files.archives import open_zip, pieces_of
from isoseist.files.tables.workbooks.xls_records import SHEET_RECORD, records, workbook_stream

_DAY_ZERO, _MAC_DAY_ZERO = datetime.datetime(1899, 12, 30), datetime.datetime(1904, 1, 1)
_HIDDEN = re.compile(rb"""[<:](row|col) [^<>]*?\bhidden=["'](?:1|true)["'][^<>]*>""")
_NEGATIVE_CELL = re.compile(rb"""[<:]c ([^<>]*)>(?:<(?:\w+:)?f[ >][^<]*(?:</[\w:]+>)?)?<(?:\w+:)?v>(-[\d.eE+-]+)<""")
_ATTRIBUTE = re.compile(rb"""([\w:]+)=(?:"([^"]*)"|'([^']*)')""")
# Records of [MS-XLS].
_DATE_1904, _COLUMN, _MANY_SHORT_NUMBERS, _NUMBER, _ROW, _SHORT_NUMBER = 0x22, 0x7D, 0xBD, 0x203, 0x208, 0x27E


@dataclass
class SheetDetails:
    """Rows and columns count from 0. `negatives` are the negative numbers, by row and column."""

    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    negatives: dict[tuple[int, int], float] = field(default_factory=dict)
    day_zero: datetime.datetime = _DAY_ZERO

    def restore_early_dates(self, cells: list[list[Any]]) -> None:
        """Restore dates before the workbook's first day: of these negative numbers the library keeps only the time."""
        for (row, column), days in self.negatives.items():
            with suppress(IndexError, OverflowError):
                if isinstance(cells[row][column], datetime.time):
                    moment = self.day_zero + datetime.timedelta(milliseconds=round(days * 86_400_000))
                    cells[row][column] = moment.date() if days.is_integer() else moment


def column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters[:9].upper()[::-1]))


def xlsx_details(data: bytes, name: str, with_negatives: bool) -> SheetDetails:
    """The details of the sheet `name`. They are empty for a workbook of another layout, such as xlsb."""
    details = SheetDetails()
    with open_zip(io.BytesIO(data), is_workbook=True) as archive, suppress(KeyError, ValueError, StopIteration):
        book, links = archive.read("xl/workbook.xml"), archive.read("xl/_rels/workbook.xml.rels")
        if any(element.get("date1904") in ("1", "true") for element in _elements(book, b"workbookPr")):
            details.day_zero = _MAC_DAY_ZERO
        link = next(element["id"] for element in _elements(book, b"sheet") if element["name"] == name)
        target = next(element["Target"] for element in _elements(links, b"Relationship") if element["Id"] == link)
        with archive.open(target[1:] if target.startswith("/") else f"xl/{target}") as stream:
            rest = b""
            for piece in pieces_of(stream):
                whole, end, rest = (rest + piece).rpartition(b"row>")
                _scan(whole + end, details, with_negatives)
                rest = rest[-len(piece) :]
            _scan(rest, details, with_negatives)
    return details


def _scan(xml: bytes, details: SheetDetails, with_negatives: bool) -> None:
    """Add what a piece of a sheet holds to `details`. A quick search comes before each slow one."""
    if re.search(rb"""hidden=["'][1t]""", xml):
        for match in _HIDDEN.finditer(xml):
            attributes = _attributes(match[0])
            if match[1] == b"col":
                details.hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))
            elif "r" in attributes:
                details.hidden_rows.append(range(int(attributes["r"]) - 1, int(attributes["r"])))
    if with_negatives and b"v>-" in xml:
        for match in _NEGATIVE_CELL.finditer(xml):
            if address := re.fullmatch(r"([A-Z]+)(\d+)", _attributes(match[1]).get("r", "")):
                details.negatives[int(address[2]) - 1, column_number(address[1].encode()) - 1] = float(match[2])


def _elements(xml: bytes, tag: bytes) -> Iterator[dict[str, str]]:
    return map(_attributes, re.findall(rb"""[<:]%b ((?:[^<>"]|"[^"<]*")*)>""" % tag, xml))


def _attributes(text: bytes) -> dict[str, str]:
    """An element's attributes, by their names without a namespace."""
    return {
        name.decode().rpartition(":")[2]: html.unescape((double or single).decode(errors="replace"))
        for name, double, single in _ATTRIBUTE.findall(text)
    }


def xls_details(data: bytes, index: int) -> SheetDetails:
    """The details of the sheet at `index`. They are empty if the file is of another layout."""
    details = SheetDetails()
    with suppress(struct.error, LookupError):
        stream = workbook_stream(data)
        shared = list(records(stream, 0))
        if (_DATE_1904, b"\1\0") in shared:
            details.day_zero = _MAC_DAY_ZERO
        starts = [struct.unpack_from("<I", body)[0] for kind, body in shared if kind == SHEET_RECORD]
        for kind, body in records(stream, starts[index]):
            if kind == _ROW and body[12] & 0x20:
                (row,) = struct.unpack_from("<H", body)
                details.hidden_rows.append(range(row, row + 1))
            elif kind == _COLUMN and body[8] & 1:
                first, last = struct.unpack_from("<HH", body)
                details.hidden_columns.append(range(first, last + 1))
            elif kind in (_NUMBER, _SHORT_NUMBER, _MANY_SHORT_NUMBERS):
                row, first = struct.unpack_from("<HH", body)
                numbers = enumerate(_numbers_in(kind, body), start=first)
                details.negatives.update({(row, column): value for column, value in numbers if value < 0})
    return details


def _numbers_in(kind: int, body: bytes) -> Iterator[float]:
    """A short number is an integer or the upper bits of a double, and may be in hundredths."""
    if kind == _NUMBER:
        yield struct.unpack_from("<d", body, 6)[0]
        return
    for start in range(6, len(body) - 3, 6):
        (bits,) = struct.unpack_from("<i", body, start)
        value = float(bits >> 2) if bits & 2 else struct.unpack("<d", struct.pack("<ii", 0, bits & ~3))[0]
        yield value / 100 if bits & 1 else value
