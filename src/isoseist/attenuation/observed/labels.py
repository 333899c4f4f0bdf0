"""The label by which each row of a table names its earthquake."""

import re

from isoseist.files.tables.cells import is_blank, tidy
from isoseist.files.tables.date_text import DateOrder, clock_in_iso, date_in_iso, order_of
from isoseist.files.tables.read import Table

_PARTS = ("event", "date", "time", "year", "month", "day")


def event_labels(table: Table, parts: tuple[str, ...] | None = None) -> list[str]:
    """Each row's earthquake: its id, or else its name and date. Numbers and dates are spelt in one way."""
    if parts is None:
        parts = identifying_parts(table)
    columns = []
    for part in parts:
        cells = table.text(part)
        order = order_of(set(cells))
        labels = {cell: _label(cell, part, order) for cell in set(cells)}
        columns.append([labels[cell] for cell in cells])
    return [" ".join(filter(None, cells)) for cells in zip(*columns, strict=True)] or [""] * len(table)


def identifying_parts(*tables: Table) -> tuple[str, ...]:
    """The fields that identify an earthquake in all of these tables."""
    shared = [part for part in ("event_id", *_PARTS) if all(part in table for table in tables)]
    return ("event_id",) if "event_id" in shared else tuple(shared)


def with_iso_dates(name: str) -> str:
    """A name may be a date, or hold one.

    >>> with_iso_dates("Газли  8.04.1976")
    'Газли 1976-04-08'
    """
    return re.sub(r"\b\d\d?\.\d\d?\.\d{4}\b", lambda date: date_in_iso(date[0]) or date[0], " ".join(name.split()))


def _label(cell: str, part: str, order: DateOrder | None) -> str:
    if is_blank(cell):
        return ""
    text = re.sub(r"^(\d+)[.,]0+$|^(.*) 00:00:00$", r"\1\2", tidy(cell))
    if part in ("month", "day") and text.isdecimal():
        return text.zfill(2)
    if part in ("date", "time"):
        return date_in_iso(text, order) or clock_in_iso(text) or text
    return with_iso_dates(text)
