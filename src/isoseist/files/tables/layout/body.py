"""The rows below a table's header, told apart from remarks and gathered into columns."""

from array import array
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain, repeat
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Ints
from isoseist.core.errors import abridge
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.tables.columns import Column
from isoseist.files.tables.header_search import Header, Search
from isoseist.files.tables.layout import row_kinds
from isoseist.files.tables.layout.header_units import holds_a_number
from isoseist.files.tables.layout.row_widths import RowFitter
from isoseist.files.tables.layout.sections import Sections
from isoseist.files.tables.rows import Row, refuse_too_many, refuse_too_wide

_BLOCK_ROWS = 2000
_STARTS_OF_NUMBERS = frozenset("0123456789-+")


@dataclass(frozen=True)
class Body:
    """The data of a table.

    `columns` are keyed by their position in `header`, which includes those of any later header. `remarks` are all
    skipped rows by their numbers, with the filled cells of subtitles and footnotes.
    """

    header: Header
    rows: Ints
    columns: dict[int, Column]
    remarks: dict[int, list[str]]
    title: str
    units: dict[str, str]
    notes: list[Note]


def read_body(
    path: Path, search: Search, header: Header, every_column: bool, numeric: bool, also: Iterable[int] = ()
) -> Body:
    """Read the columns of the fields and those at the positions `also`, or else `every_column`."""
    width, wanted = len(header.cells), _wanted(header)
    refuse_too_wide(width)
    columns = {position: Column() for position in _positions(header, every_column, also)}
    rows, remarks, like_places = array("q"), dict[int, list[str]](), list[str]()
    block: list[list[str]] = []
    skipped: list[Row] = []
    sections: Sections | None = None
    is_spaced = header.reading.is_spaced
    fitter, current, rearrangement = RowFitter(header), header, None
    probe = 0  # the position of a wanted number in the first row of the section

    def flush() -> None:
        refuse_too_many(len(rows))
        for position, cells in enumerate(zip(*block, strict=True)):
            if position in columns:
                columns[position].extend(cells)
        block.clear()

    for number, row in header.reading.rows():
        if not any(map(str.strip, row)):
            continue
        if number <= header.row:
            skipped.append((number, row))
            continue
        if numeric:
            is_skipped = row_kinds.is_remark(row, wanted, current)
        else:
            is_skipped = row_kinds.is_remark_among_words(row, current)
        is_skipped = is_skipped or (row[0] == "1" and row_kinds.numbers_the_columns(row))
        if sections is None:
            is_skipped = is_skipped or _belongs_to_header(number, row, header, numeric)
        elif not is_skipped and (skipped or probe >= len(row) or row[probe][:1] not in _STARTS_OF_NUMBERS):
            # Only the few rows that have no number where the first had one are looked at closely.
            is_skipped = row_kinds.holds_only_units(row) or sections.is_header(row, skipped)
        if is_skipped:
            is_text = row_kinds.is_text(row, current) and number not in header.tier_rows
            remarks[number] = row_kinds.filled_cells(row) if is_text else []
            if row_kinds.is_summary(row) and row_kinds.is_like_a_place(row, current):
                like_places.append(f"{number} ({row_kinds.filled_cells(row)[0]})")
            skipped.append((number, row))
            continue
        if skipped:
            if sections is None:
                sections = Sections(search, header, skipped, row)
            else:
                sections.add_skipped(skipped, (number, row))
            skipped = []
            whole = sections.whole.header
            if whole.cells != header.cells or rearrangement:
                flush()
                refuse_too_wide(len(whole.cells))
                for position in _positions(whole, every_column):
                    if position not in columns:
                        columns[position] = Column(repeat("", len(rows)))
            if sections.current.header is not current:
                current = sections.current.header
                fitter.use(current)
            rearrangement, wanted, width = sections.rearrangement, _wanted(current), len(current.cells)
            probe = min(row_kinds.number_places(row).intersection(wanted), default=0)
        if len(row) != width or is_spaced:
            row = fitter.fitted(row, number)
        if rearrangement:
            row = rearrangement.apply(row, number)
        block.append(row)
        rows.append(number)
        if len(block) == _BLOCK_ROWS:
            flush()
    flush()
    numbers = np.array(rows, dtype=np.int64)
    if sections is None:
        return Body(header, numbers, columns, remarks, "", {}, [])
    sections.add_skipped(skipped, None)
    remarks |= {number: [] for number in sections.rows_of_headers}
    notes = [*_skipping_notes(path, list(remarks), like_places), *sections.notes(path)]
    return Body(
        sections.whole.header, numbers, columns, remarks, sections.whole.title, dict(sections.whole.units), notes
    )


def _wanted(header: Header) -> list[int]:
    return sorted(set(chain(*header.columns.values())))


def _positions(header: Header, every_column: bool, also: Iterable[int] = ()) -> Iterable[int]:
    """The positions of the columns to gather."""
    if every_column:
        return range(len(header.cells))
    return (*_wanted(header), *also)


def _belongs_to_header(number: int, row: list[str], header: Header, numeric: bool) -> bool:
    """Whether a row above the first row of data is a further tier of the header."""
    if number in header.tier_rows or row_kinds.holds_only_units(row):
        return True
    return numeric and not any(map(holds_a_number, row))


def _skipping_notes(path: Path, skipped: list[int], like_places: list[str]) -> list[Note]:
    notes = []
    if skipped:
        notes.append(assumption("text_rows_skipped", file=path.name, rows=abridge(skipped)))
    if like_places:
        notes.append(warning("summaries_doubtful", file=path.name, rows=abridge(like_places)))
    return notes
