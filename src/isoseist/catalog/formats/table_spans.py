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
    """And the headers of the columns that were joined to another."""
    joined = list(table.joined)
    headers = list(table.every_column)
    for field in filter(table.__contains__, ("date", "time")):
        place = headers.index(table.headers[field])
        parts = _parts(table, place)
        cells = None
        while parts and not (cells := _joined(table, field, [table.headers[field], *parts])):
            parts.pop()
        if cells:
            note = assumption(
                "columns_joined", file=table.name, header=table.headers[field], cell=next(filter(None, cells), "")
            )
            table, joined = table.with_cells(field, cells).noting(note), joined + parts
    return table, joined


def _parts(table: Table, place: int) -> list[str]:
    """Up to two columns after it that have no header."""
    parts = []
    for name, written in zip(list(table.every_column)[place + 1 :][:2], table.all_headers[place + 1 :], strict=False):
        if written.strip() or table.every_column[name].is_blank():
            break
        parts.append(name)
    return parts


def _joined(table: Table, field: str, headers: Sequence[str]) -> list[str] | None:
    """None unless all but the last hold whole numbers, as the parts of a date or a time do."""
    if (first := _whole_numbers(table, headers[0])) is None or not all(_is_numeric(table, h) for h in headers[1:]):
        return None
    parts = np.array([first, *(table.with_fields({"part": header}).numbers("part") for header in headers[1:])])
    if (parts[:-1] % 1 > 0).any():
        return None
    if field == "date":
        is_year = [bool((np.abs(part) > 31).any()) for part in parts]
        if len(parts) < 3 or is_year[0] == is_year[2]:
            return None
        year, month, day = np.nan_to_num(parts if is_year[0] else parts[::-1])
        known = np.isfinite(parts[0 if is_year[0] else 2])
        return [
            f"{'-' * int(y < 0)}{abs(y):0{4 if abs(y) > 99 else 2}g}-{m:02g}-{d:02g}" if has else ""
            for y, m, d, has in zip(year, month, day, known, strict=True)
        ]
    if (parts[0] > 24).any():
        return None
    known = np.cumprod(np.isfinite(parts), axis=0).sum(axis=0)
    return [
        ":".join(f"{value:.10g}" for value in row[:count])
        for row, count in zip(parts.T.tolist(), known.tolist(), strict=True)
    ]


def _whole_numbers(table: Table, header: str) -> Floats | None:
    if _is_numeric(table, header):
        with suppress(InputError):
            values = table.with_fields({"tried": header}).numbers("tried")
            return None if (values % 1 > 0).any() else values
    return None


def _is_numeric(table: Table, header: str) -> bool:
    """By most of its first cells, so that one slip is refused and does not leave the column unread."""
    cells = table.every_column[header].first_cells()
    return sum(plain_numbers([cell]) is not None for cell in cells) > len(cells) / 2
