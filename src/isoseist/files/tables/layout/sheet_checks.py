"""What a workbook hides from its user: sheets, rows and columns, and dates that Excel converted the wrong way round."""

import datetime
import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from isoseist.core.errors import abridge
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.tables.header_search import Header, Search
from isoseist.files.tables.layout.row_kinds import filled_cells, number_places
from isoseist.files.tables.rows import cell_text
from isoseist.files.tables.table import Table
from isoseist.files.tables.workbooks import Sheet

_TYPED_DATE = re.compile(r"\s*(\d\d?)([/-])(\d\d?)\2((?:19|20)\d\d)\b")
# Ten dates all fall before the 13th by chance once in 10,000 tables.
_MIN_DATES_TO_BE_SURE = 10


def unread_sheet_notes(path: Path, search: Search, read: Header, others: Sequence[Header], of_all: bool) -> list[Note]:
    """Name the sheets that were not read. With `of_all` the reader takes every sheet, so any other table is a loss."""
    notes = []
    hidden = [other for other in others if other.reading.is_hidden and _may_continue(other, read, of_all=True)]
    if hidden:
        notes.append(
            warning("hidden_sheets_skipped", file=path.name, sheets=abridge([other.reading.sheet for other in hidden]))
        )
    if shown := [other for other in others if not other.reading.is_hidden]:
        kind = warning if any(_may_continue(other, read, of_all) for other in shown) else assumption
        notes.append(
            kind(
                "sheets_skipped",
                file=path.name,
                sheets=abridge([other.reading.sheet for other in shown]),
                columns=", ".join(dict.fromkeys(name for other in shown for name in search.missing(other.columns))),
            )
        )
    return notes


def _may_continue(other: Header, read: Header, of_all: bool) -> bool:
    """Whether a sheet may hold more of the same table: under a faulty header, or under none."""
    if len(other.columns) > 1:
        return of_all or other.columns.keys() <= read.columns.keys()
    has_its_width = abs(len(filled_cells(other.cells)) - len(filled_cells(read.cells))) <= 1
    return has_its_width and len(number_places(other.cells)) > 1


def with_hidden_part_notes(table: Table, sheet: Sheet, places: Mapping[str, int]) -> Table:
    """Warn of hidden rows and columns. They are read, since a filter is as often left on by accident as meant."""
    is_hidden = np.zeros(len(sheet.cells) + 1, dtype=bool)
    for rows in sheet.details.hidden_rows:
        is_hidden[rows.start + 1 : rows.stop + 1] = True
    marked = is_hidden[table.rows]
    if marked.any():
        table = table.noting(warning("hidden_rows_read", **table.listing(marked)))
    hidden = [name for name, place in places.items() if any(place in span for span in sheet.details.hidden_columns)]
    if hidden:
        table = table.noting(
            warning("hidden_columns_read", file=table.name, headers=abridge([table.headers[name] for name in hidden]))
        )
    return table


def with_swapped_dates_restored(table: Table, sheet: Sheet, field: str, place: int) -> Table:
    """Mend a column in which Excel made dates of some cells only.

    Set to the other order of day and month, Excel swaps the two where it can, and leaves the other cells as text.
    """
    rows = (sheet.cells[number - 1] for number in table.rows.tolist())
    raw = [row[place] if place < len(row) else "" for row in rows]
    converted = {index: cell for index, cell in enumerate(raw) if isinstance(cell, datetime.date)}
    if not converted or any(date.day > 12 for date in converted.values()):
        return table
    texts = {
        index: match for index, cell in enumerate(raw) if isinstance(cell, str) and (match := _TYPED_DATE.match(cell))
    }
    typed = {index: (int(match[4]), *sorted((int(match[1]), int(match[3])))) for index, match in texts.items()}
    doubtful = np.isin(np.arange(len(raw)), [index for index, date in converted.items() if date.day != date.month])
    if not typed or any(day <= 12 for _, _, day in typed.values()) or not doubtful.any():
        return table
    swapped = {index: date.replace(month=date.day, day=date.month) for index, date in converted.items()}
    is_sorted, is_sorted_if_swapped = (_is_in_order(typed, dates) for dates in (converted, swapped))
    if is_sorted and not is_sorted_if_swapped:
        return table
    if not (is_sorted_if_swapped and not is_sorted) and doubtful.sum() < _MIN_DATES_TO_BE_SURE:
        table.refuse(doubtful, field, "date_swapped_by_excel", example=next(iter(texts.values()))[0].strip())
    cells = [cell_text(swapped[index]) if index in swapped else cell for index, cell in enumerate(table.cells[field])]
    note = warning(
        "dates_turned_back", header=table.headers[field], cell=cells[doubtful.argmax()], **table.listing(doubtful)
    )
    return table.with_cells(field, cells).noting(note)


def _is_in_order(typed: Mapping[int, tuple[int, ...]], converted: Mapping[int, datetime.date]) -> bool:
    dates = {**typed, **{index: (date.year, date.month, date.day) for index, date in converted.items()}}
    steps = list(pairwise(dates[index] for index in sorted(dates)))
    return all(earlier <= later for earlier, later in steps) or all(earlier >= later for earlier, later in steps)
