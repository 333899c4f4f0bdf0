"""The sections of a table. Skipped rows among the data may give the rows below a new header, units or a subtitle."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from isoseist.core.errors import InputError, abridge, at_row
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.tables.header_search import Header, Search
from isoseist.files.tables.headers import header_key, match_columns
from isoseist.files.tables.layout.count_units import multiple_in_header, multiple_in_title
from isoseist.files.tables.layout.header_choice import find_later_header
from isoseist.files.tables.layout.header_units import is_unit, unit_in
from isoseist.files.tables.layout.later_headers import SCALES, Heading, Rearrangement, joined_headings
from isoseist.files.tables.layout.merged_headers import MAX_TIERS, tiers_below
from isoseist.files.tables.layout.row_kinds import (
    filled_cells,
    holds_only_units,
    is_comment,
    is_summary,
    is_text,
    looks_like_data,
    number_places,
    units_below,
)
from isoseist.files.tables.rows import Row

_MAX_HEADING_ROWS, _MAX_HEADERS, _MAX_SUBTITLE_LENGTH = 12, 200, 300
_NAMES_A_MEASURE = re.compile(
    r"(?i)\bв (кило)?метрах|\bin (kilo)?met(er|re)s|\b(магнитуд\w*|magnitudes?|шкал\w+|scale)\W+(\w+\W+)?"
    r"(mw|ms|mb|ml|mlh|mpva?|md|jma)\b|"
    r"^(mw|ms|mb|ml|mlh|mpva?|md)$|местн\w+ врем|время\W+(местн|московск|ташкентск)|local time|(utc|gmt) ?[+-] ?\d"
)
_UNITS_IN_WORDS = {"метрах": "м", "километрах": "км", "metres": "m", "meters": "m"}
_CONTINUED = re.compile(r"(?i)продолж|оконч|contin|davom|давом")


class Sections:
    """Follows a table from section to section. `whole` heads all of it, and `current` the rows now being read."""

    def __init__(self, search: Search, header: Header, top: Sequence[Row], first_row: list[str]) -> None:
        """`top` are the filled rows above the first row of data."""
        title = " ".join(cell for number, row in top if number < header.row for cell in filled_cells(row))
        below = [(number, row) for number, row in top if number > header.row]
        self.whole = self.current = self._first = Heading(header, title, units_below(header, below))
        self.rearrangement: Rearrangement | None = None
        self.rows_of_headers: set[int] = set()
        self._search, self._first_row = search, first_row
        self._top = {_key(row) for _, row in top}
        self._header_key = next(_key(row) for number, row in top if number == header.row)
        self._fields_named: dict[tuple[str, ...], int] = {}
        self._headings: dict[tuple[tuple[str, ...], ...], tuple[Heading, int]] = {}
        self._changed_header_rows: list[int] = []
        self._missing_fields: dict[str, None] = {}
        self._subtitles: list[str] = []
        self._rows_with_title_unit: list[int] = []
        self._rows_like_data = [number for number, row in top if number < header.row and _is_data_above(row, first_row)]

    def is_header(self, row: list[str], before: Sequence[Row]) -> bool:
        """Whether a row that holds digits, or stands among rows without any, is a header or its tier after all."""
        if before and self._is_header_row(before[-1][1]) and tiers_below(before[-1][1], [(0, row)]):
            return True
        return self._is_header_row(row)

    def add_skipped(self, skipped: Sequence[Row], following: Row | None) -> None:
        """Take in the rows that were skipped since the last row of data. `following` is the next, if there is one."""
        rest = list(skipped)
        if following:
            last = skipped[-_MAX_HEADING_ROWS:]
            if any(self._is_header_row(row) for _, row in last):
                rest = self._begin_section(last, following) + list(skipped[:-_MAX_HEADING_ROWS])
            else:
                rest = [(number, row) for number, row in rest if not self._amend_header(number, row)]
        for number, row in rest:
            if is_text(row, self.current.header) and _key(row) not in self._top and not self._is_header_row(row):
                self._check_text_row(number, row, is_last=following is None)

    def notes(self, path: Path) -> list[Note]:
        notes = []
        if self._changed_header_rows:
            notes.append(assumption("second_header_read", file=path.name, rows=abridge(self._changed_header_rows)))
        if self._missing_fields:
            notes.append(warning("second_header_lacks", file=path.name, fields=", ".join(self._missing_fields)))
        if self._rows_with_title_unit:
            notes.append(warning("title_unit_carried", file=path.name, rows=abridge(self._rows_with_title_unit)))
        if self._subtitles:
            notes.append(warning("subtitle_not_applied", file=path.name, rows=abridge(self._subtitles, 4)))
        if self._rows_like_data:
            notes.append(warning("rows_unread", file=path.name, rows=abridge(sorted(self._rows_like_data))))
        return notes

    def _is_header_row(self, row: list[str]) -> bool:
        """Whether a row is the first header again, or names enough fields to be another."""
        if _key(row) == self._header_key:
            return True
        count = self._count_fields(row)
        return count > 1 and 2 * count >= min(len(self._first.header.columns), len(filled_cells(row)))

    def _count_fields(self, row: list[str]) -> int:
        key = _key(row)
        if len(filled_cells(key)) < 2 or number_places(row) or holds_only_units(row):
            return 0
        if key not in self._fields_named:
            matched = match_columns(self._search.spell_out(row), self._search.fields, self._search.chosen)
            self._fields_named[key] = len({places[0] for places in matched.values()})
        return self._fields_named[key]

    def _begin_section(self, skipped: Sequence[Row], following: Row) -> list[Row]:
        """Start a section under a new header. Returns the skipped rows that are not part of its heading."""
        start = next(index for index, (_, row) in enumerate(skipped) if self._is_header_row(row))
        _, upper = skipped[start - 1]
        if start and len(filled_cells(upper)) > 1 and not number_places(upper):
            start -= 1  # its upper tier
        above, rows = skipped[:start], skipped[start:]
        title = " ".join(cell for _, row in above if is_text(row, self.current.header) for cell in filled_cells(row))
        heading = replace(self._heading_of(rows, following), title=title)
        self._begin(heading)
        heading_rows = {number for number, _ in rows if heading.header.row - MAX_TIERS < number <= heading.header.row}
        heading_rows |= {number for number, row in rows if number > heading.header.row and len(filled_cells(row)) > 1}
        if "people" in heading.header.columns and "people" in self._first.header.columns:
            heading_rows |= {number for number, row in above if multiple_in_title(" ".join(row))}
            is_titled = self._first.multiple("people") and not multiple_in_header(self._first.label("people"))
            if is_titled and title and not heading.multiple("people") and not _CONTINUED.search(title):
                self._rows_with_title_unit.append(heading.header.row)
        self.rows_of_headers |= heading_rows
        return [(number, row) for number, row in skipped if number not in heading_rows]

    def _heading_of(self, rows: Sequence[Row], following: Row) -> Heading:
        """The heading that some rows hold. One that is repeated on each page is parsed only once."""
        first, key = self._first, tuple(tuple(row) for _, row in rows if len(filled_cells(row)) > 1 or not row[0])
        is_repeat = all(_key(row) in self._top for row in key) and self._header_key in map(_key, key)
        if is_repeat:
            number = next(number for number, row in rows if _key(row) == self._header_key)
            return replace(first, header=replace(first.header, row=number))
        if key not in self._headings:
            if len(self._headings) == _MAX_HEADERS:
                raise InputError.from_code("table_too_many_headers", limit=_MAX_HEADERS)
            header = find_later_header(self._search, [*rows, following], first.header.reading)
            units = units_below(header, [(number, row) for number, row in rows if number > header.row])
            self._headings[key] = Heading(header, "", units), header.row - rows[0][0]
        heading, offset = self._headings[key]
        return replace(heading, header=replace(heading.header, row=rows[0][0] + offset))

    def _amend_header(self, number: int, row: list[str]) -> bool:
        """Apply a row that gives only some columns a new unit or a new header. Returns False for any other row."""
        if is_summary(row):
            return False
        header = self.current.header
        cells, units = list(header.cells), dict(self.current.units)
        for name, (place, *_) in header.columns.items():
            cell = "".join(row[place : place + 1]).strip()
            if not cell or (place == 0 and not holds_only_units(row)) or name == "name":
                continue
            if is_unit(cell) and multiple_in_header(cell):
                cells[place], units[name] = f"{name} ({cell})", ""
            elif is_unit(cell):
                units[name] = cell
            elif self._search.header_of(header, [cell]).columns.keys() - {"name"}:
                cells[place], units[name] = cell, ""
        if cells == header.cells and units == self.current.units:
            return False
        amended = replace(self._search.header_of(header, cells), row=number)
        # A column that the user named keeps its field under a header that is not recognised.
        known = {places[0] for places in amended.columns.values()}
        kept = {name: places for name, places in header.columns.items() if places[0] not in known}
        self._begin(Heading(replace(amended, columns=kept | amended.columns), self.current.title, units))
        self.rows_of_headers.add(number)
        return True

    def _begin(self, heading: Heading) -> None:
        self.whole, change = joined_headings(self.whole, heading, self._search.fields)
        is_same = not change.powers and change.sources == list(range(len(heading.header.cells)))
        self.current, self.rearrangement = heading, None
        if not is_same:
            self.rearrangement = change
            self._changed_header_rows.append(heading.header.row)
        for name in sorted(self._first.header.columns.keys() ^ heading.header.columns.keys()):
            if name not in SCALES:
                self._missing_fields[name] = None

    def _check_text_row(self, number: int, row: list[str], is_last: bool) -> None:
        """Record or refuse a skipped row of text that looks like data, or that names a new unit."""
        text = " ".join(filled_cells(row))[:_MAX_SUBTITLE_LENGTH]
        if looks_like_data(row, self._first_row) or (not is_last and self._count_fields(row) and not is_comment(text)):
            self._rows_like_data.append(number)
        elif not is_last and self._names_another_multiple(text):
            raise InputError.from_code("count_unit_in_subtitle", where=at_row(number), text=text[:60])
        elif not is_last and self._names_a_new_unit(text):
            self._subtitles.append(f"{number} ({text[:40]})")

    def _names_another_multiple(self, text: str) -> bool:
        if "people" not in self.current.header.columns:
            return False
        return multiple_in_title(text) not in (None, self.current.multiple("people") or 1.0)

    def _names_a_new_unit(self, text: str) -> bool:
        labels = [self.current.label(name) for name in self.current.header.columns]
        if multiple_in_title(text):
            return False
        named = unit_in(text)
        if not named and (measure := _NAMES_A_MEASURE.search(text)):
            named = measure[0].split()[-1]
        named = _UNITS_IN_WORDS.get(named.lower(), named)
        words_in_labels = {header_key(word) for label in labels for word in re.split("[ ,_(]", label)}
        return bool(named) and header_key(named) not in words_in_labels


def _key(row: Sequence[str]) -> tuple[str, ...]:
    """A row without its padding."""
    cells = [cell.strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return tuple(cells)


def _is_data_above(row: list[str], first_row: list[str]) -> bool:
    """Whether a row above the header has numbers where the data have, or holds a row under another delimiter."""
    filled, places = filled_cells(row), number_places(first_row)
    if is_comment(filled[0]) or filled == [str(number + 1) for number in range(len(filled))]:
        return False
    if len(filled) == 1:
        return looks_like_data(row, first_row)
    return len(places) > 1 and places <= number_places(row)
