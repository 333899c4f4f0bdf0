"""The ISC's catalogue CSV, whose rows end with an author, a type and a value for each magnitude."""

import csv
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from isoseist.catalog.formats.builder import BulletinBuilder
from isoseist.catalog.formats.isf import shortfall_notes
from isoseist.catalog.records import EventRecords
from isoseist.core.errors import InputError, at_line
from isoseist.core.magnitude import Scale
from isoseist.files.tables.read import Table
from isoseist.files.tables.rows import Row
from isoseist.files.text import Text

_HEADER = re.compile(r'(?im)^[ "]*EVENTID[ "]*([,;\t]).*DEPFIX[ "]*\1[ "]*AUTHOR[ "]*\1[ "]*TYPE[ "]*\1[ "]*MAG')
_ORIGIN = {"AUTHOR": "agency", "DATE": "date", "TIME": "time", "LAT": "lat", "LON": "lon", "DEPTH": "depth_km"}
_TAG, _CLOCK = re.compile(r"</?[a-zA-Z][^<>]*>"), re.compile(r" *\d\d?:\d\d:\d\d[\d.,]* *")


def recognises(head: str) -> bool:
    return bool(_HEADER.search(head))


def holds(table: Table) -> bool:
    """Whether a workbook's sheet is such a file."""
    return recognises(",".join(table.all_headers))


def read(text: Text, path: Path, stated: Scale | None) -> EventRecords:
    bulletin = _read_rows(_text_rows(text), path, stated)
    return bulletin.noting(*shortfall_notes(text.head, bulletin))


def read_sheet(table: Table, stated: Scale | None) -> EventRecords:
    rows = zip(table.rows.tolist(), map(list, zip(*table.every_column.values(), strict=True)), strict=True)
    return _read_rows([(0, list(table.all_headers)), *rows], table.path, stated)


def _text_rows(text: Text) -> Iterator[Row]:
    """Give the rows from the header on, without the links that a page saved from a browser contains."""
    delimiter = ""
    for number, line in enumerate(text.lines(), start=1):
        if "<" in line:
            line = _TAG.sub("", line)
        if header := _HEADER.match(line):
            delimiter = header[1]
        if delimiter:
            try:
                yield number, next(csv.reader([line], delimiter=delimiter), [])
            except csv.Error as error:
                raise InputError.from_code("isc_line_damaged", where=at_line(number)) from error


def _read_rows(rows: Iterable[Row], path: Path, stated: Scale | None) -> EventRecords:
    builder, names = BulletinBuilder(path, "ISC CSV"), list[str]()
    for number, row in rows:
        cells = [cell.strip() for cell in row]
        if cells and cells[0].upper() == "EVENTID" and "DEPFIX" in (words := [cell.upper() for cell in cells]):
            names = words[: words.index("DEPFIX") + 1]
        elif names and len(cells) > 1 and (cells[0].isdigit() or any(map(_CLOCK.fullmatch, cells))):
            named, rest = dict(zip(names, cells, strict=False)), cells[len(names) :]
            if len(named) < len(names) or any(rest[len(rest) // 3 * 3 :]):
                raise InputError.from_code("isc_line_damaged", where=at_line(number))
            origin = {field: named.get(name, "") for name, field in _ORIGIN.items()}
            keys = ("agency", "magnitude_type", "magnitude")
            magnitudes = [dict(zip(keys, rest[start : start + 3], strict=True)) for start in range(0, len(rest) - 2, 3)]
            columns = {"id": named["EVENTID"], "event_type": named.get("TYPE", "")}
            builder.add_unranked(number, columns, [(number, origin)], [(number, entry) for entry in magnitudes])
    return builder.bulletin(stated)
