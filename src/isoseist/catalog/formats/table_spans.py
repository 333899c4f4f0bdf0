"""Dates and times that a table spreads over neighbouring columns, under a merged header."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from isoseist.core.arrays import Floats
from isoseist.core.errors import InputError
from isoseist.core.notes import assumption
from isoseist.files.tables.cells import plain_numbers
from isoseist.files.tables.read import Table


def with_spans_joined(table: Table) -> tuple[Table, list[str]]:
    """Join the parts of dates and times. Give the table, and the headers of the columns that were joined to another."""
    joined = list(table.joined)
    headers = list(table.every_column)
    for field in filter(table.__contains__, ("date", "time")):
        index = headers.index(table.headers[field])
        parts = _unnamed_neighbours(table, index)
        cells = None
        while parts and not (cells := _joined_cells(table, field, [table.headers[field], *parts])):
            parts.pop()
        if cells:
            example = next(filter(None, cells), "")
            note = assumption("columns_joined", file=table.name, header=table.headers[field], cell=example)
            table, joined = table.with_cells(field, cells).noting(note), joined + parts
    return table, joined


def _unnamed_neighbours(table: Table, index: int) -> list[str]:
    """Give up to two columns without a header that follow the column at `index`."""
    parts = []
    for name, written in zip(list(table.every_column)[index + 1 :][:2], table.all_headers[index + 1 :], strict=False):
        if written.strip() or table.every_column[name].is_blank():
            break
        parts.append(name)
    return parts


def _joined_cells(table: Table, field: str, headers: Sequence[str]) -> list[str] | None:
    """Join columns into dates or times. Give None unless all but the last contain whole numbers, as such parts do."""
    first = _whole_numbers(table, headers[0])
    if first is None or not all(_is_numeric(table, h) for h in headers[1:]):
        return None
    parts = np.array([first, *(table.with_fields({"part": header}).numbers("part") for header in headers[1:])])
    if (parts[:-1] % 1 > 0).any():
        return None
    if field == "date":
        is_year = [bool((np.abs(part) > 31).any()) for part in parts]
        if len(parts) < 3 or is_year[0] == is_year[2]:
            return None
        if not is_year[0]:
            parts = parts[::-1]
        dates = zip(*np.nan_to_num(parts), np.isfinite(parts[0]), strict=True)
        return [_iso_date(year, month, day) if is_known else "" for year, month, day, is_known in dates]
    if (parts[0] > 24).any():
        return None
    known = np.cumprod(np.isfinite(parts), axis=0).sum(axis=0)
    return [
        ":".join(f"{value:.10g}" for value in row[:count])
        for row, count in zip(parts.T.tolist(), known.tolist(), strict=True)
    ]


def _iso_date(year: float, month: float, day: float) -> str:
    """A year of two digits keeps them, so that it is refused later."""
    sign = "-" if year < 0 else ""
    digits = 4 if abs(year) > 99 else 2
    return f"{sign}{abs(year):0{digits}g}-{month:02g}-{day:02g}"


def _whole_numbers(table: Table, header: str) -> Floats | None:
    if _is_numeric(table, header):
        with suppress(InputError):
            values = table.with_fields({"tried": header}).numbers("tried")
            return None if (values % 1 > 0).any() else values
    return None


def _is_numeric(table: Table, header: str) -> bool:
    """Judge by the majority of the first cells, so that one typing error is refused and does not hide the column."""
    cells = table.every_column[header].first_cells()
    return sum(plain_numbers([cell]) is not None for cell in cells) > len(cells) / 2
