"""ZMAP's columns without a header: lon, lat, year, month, day, magnitude, depth, hour, minute, and perhaps more."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from isoseist.catalog.formats.table import bulletin_of
from isoseist.catalog.records import EventRecords
from isoseist.core.errors import InputError, at_line
from isoseist.core.magnitude import Scale
from isoseist.core.notes import assumption
from isoseist.files.tables.cells import parse_number
from isoseist.files.tables.columns import Column, Columns
from isoseist.files.tables.read import Table
from isoseist.files.tables.rows import refuse_too_many
from isoseist.files.text import Text

_FIELDS = ("lon", "lat", "year", "month", "day", "magnitude", "depth_km", "hour", "minute", "second")
_ERRORS = ("location_error_km", "depth_error_km", "magnitude_error")
_MIN_COLUMNS, _ROWS_AT_ONCE = 9, 2000


def _rows(lines: Iterable[str]) -> Iterator[tuple[int, list[str]]]:
    numbered = ((number, line.split()) for number, line in enumerate(lines, start=1))
    return ((number, cells) for number, cells in numbered if cells and not cells[0].startswith(("#", "%")))


def recognises(head: str) -> bool:
    lines = head.splitlines()
    number, cells = next(_rows(lines), (0, []))
    # A comment with a word for each column is a header.
    has_header = any(len(line.strip("#% ").split()) == len(cells) for line in lines[: number - 1])
    if len(cells) < _MIN_COLUMNS or has_header:
        return False
    try:
        lon, lat, year, month, day, *_ = map(parse_number, cells)
    except ValueError:
        return False
    return abs(lon) <= 360 and abs(lat) <= 90 and abs(year) > 31 and not month > 12 and not day > 31


def read(text: Text, path: Path, stated: Scale | None) -> EventRecords:
    rows, numbers, columns = _rows(text.lines()), list[int](), dict[str, Column]()
    while block := list(islice(rows, _ROWS_AT_ONCE)):
        width = len(columns) or len(block[0][1])
        # Only the layout of 13 columns has errors; other programs keep other things there.
        further = _ERRORS if width == 13 else [f"column {number + 1}" for number in range(10, width)]
        names = [*_FIELDS, *further][:width]
        columns = columns or {name: Column() for name in names}
        for number, cells in block:
            if len(cells) != width:
                raise InputError.from_code("zmap_line_width", where=at_line(number), count=len(cells), width=width)
            numbers.append(number)
        refuse_too_many(len(numbers))
        for column, values in zip(columns.values(), zip(*(cells for _, cells in block), strict=True), strict=True):
            column.extend(values)
    fields = {name: column for name, column in columns.items() if name in (*_FIELDS, *_ERRORS)}
    note = assumption("zmap_assumed", file=path.name)
    headers = {name: name for name in fields}
    lines = np.array(numbers)
    table = Table(path, lines, Columns(fields), headers, list(columns), (note,), "line", every_column=columns)
    return replace(bulletin_of(_with_whole_years(table), stated, {}, None), format="ZMAP")


def _with_whole_years(table: Table) -> Table:
    """Convert decimal years to whole ones. The month shows whether one was rounded across New Year."""
    years, months = table.numbers("year"), table.numbers("month")
    if not (years % 1 > 0).any():
        return table
    is_rounded_up = (months == 12) & (years % 1 < 0.01) & (table.numbers("day") > 27)
    whole = np.floor(years) - is_rounded_up + ((months == 1) & (years % 1 > 0.99))
    return table.with_cells("year", [f"{year:.0f}" for year in whole.tolist()])
