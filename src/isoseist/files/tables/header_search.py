"""What a reader looks for in a table, and the rows that may be its header."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain, islice, zip_longest

from isoseist.core.errors import InputError
from isoseist.core.messages import joined, message
from isoseist.files.tables.headers import Field, match_columns, missing_column
from isoseist.files.tables.layout.header_units import groups_over
from isoseist.files.tables.rows import MAX_COLUMNS, Reading

Required = str | tuple[str, ...]
"""A field, or fields of which any one will do."""

_MAX_ROWS_SEARCHED, _MAX_CELLS_SEARCHED, _MAX_GROUPED_COLUMNS = 300, 40_000, 100
_MAX_TIERS = 12  # with the titles above them
_UNIT = re.compile(r"[^\d+-].{0,11}")


@dataclass(frozen=True)
class Header:
    """A row that serves as the header, with the positions of each field's `columns`.

    `groups` are the texts of the merged cells above its cells, if it has such a tier. `fits` is False if spaces have
    cut a header such as "M0, N m" into more cells than the data have. `sub_headers` are those of the fields that were
    chosen under a merged header, and `passed_over` are the other columns there. `tier_rows` are the numbers of the
    rows of sub-headers below this one.
    """

    reading: Reading
    row: int
    cells: list[str]
    columns: dict[str, list[int]]
    groups: Sequence[str] = ()
    fits: bool = True
    sub_headers: Mapping[str, str] = field(default_factory=dict)
    passed_over: tuple[int, ...] = ()
    tier_rows: tuple[int, ...] = ()


@dataclass(frozen=True)
class Search:
    """What a reader looks for.

    `chosen` are the headers that the user named, by field. `spell_out` expands the headers of a row that only their
    neighbours explain. With `has_numbers`, most headers after the first may be numbers, such as years.
    """

    fields: Sequence[Field]
    required: Sequence[Required]
    chosen: Mapping[str, str]
    spell_out: Callable[[list[str]], list[str]] = list
    has_numbers: bool = False

    def header_of(self, like: Header, cells: list[str]) -> Header:
        """A header with other cells, in the same row as `like`."""
        return self._header(like.reading, like.row, cells)

    def require(self, matched: Mapping[str, object], headers: Sequence[str]) -> None:
        if missing := self.missing(matched):
            error = missing_column(missing[0], headers, self.chosen)
            if not matched and not "".join(headers).isascii():
                error.remedy = joined([error.remedy, message("remedy_state_encoding")], " ")
            raise error

    def missing(self, matched: Mapping[str, object]) -> list[str]:
        """The required or chosen fields that are not among those `matched`."""
        choices = ((names,) if isinstance(names, str) else names for names in (*self.required, *self.chosen))
        return [names[0] for names in choices if not matched.keys() & set(names)]

    def score(self, header: Header) -> tuple[bool, bool, bool, int, int]:
        """A key by which the best header is the maximum."""
        # With nothing recognised, the row that is cut into most cells is the best to show in the error.
        width = 0 if header.columns or header.reading.is_spaced else sum(map(bool, header.cells))
        is_complete = not self.missing(header.columns)
        # Cut at its spaces, a header such as "Depth A (m),Depth B (m)" gives words that pass for more columns.
        is_delimited = is_complete and len(header.columns) > 1 and header.reading.delimiter in (";", ",", "|")
        return is_complete, is_delimited, is_complete and header.fits, len(header.columns), width

    def _header(self, reading: Reading, row: int, cells: list[str]) -> Header:
        expanded = []
        for cell, full in zip(cells, self.spell_out(cells), strict=True):
            is_chosen = cell.strip() in self.chosen.values() and cells.count(cell) == 1
            expanded.append(cell if is_chosen else full)
        return Header(reading, row, expanded, match_columns(expanded, self.fields, self.chosen))

    def _stacked(self, above: list[str], cells: list[str]) -> list[str]:
        """Join two rows. A cell replaces the one above, unless it only adds a unit, as "km" does below "Depth"."""
        filled = [low if low.strip() else up for low, up in zip_longest(cells, above, fillvalue="")]
        if above:
            was_known, is_known = (
                set(chain(*match_columns(self.spell_out(row), self.fields, self.chosen).values()))
                for row in (above, filled)
            )
            for place in was_known - is_known:
                if filled[place] != above[place] and _UNIT.fullmatch(filled[place].strip()):
                    filled[place] = f"{above[place].strip()} ({filled[place].strip().strip('()')})"
        return filled

    def _disambiguated(self, cells: list[str], groups: list[str]) -> list[str]:
        """Put its group before a repeated header, such as φ below both Эпицентр and Пункт, if that names a field."""
        renamed, uses = list(cells), Counter(cells)
        for place, group in enumerate(groups[:_MAX_GROUPED_COLUMNS]):
            if group and uses[cells[place]] > 1:
                full = f"{group} {cells[place]}"
                if match_columns([full], self.fields, {}):
                    renamed[place] = full
        return renamed

    def candidates(self, reading: Reading) -> list[Header]:
        """The rows above the data, each tried as the header: alone, and with its gaps filled from the rows above."""
        single: list[Header] = []
        stacked: list[Header] = []
        doubtful: list[Header] = []
        above: list[str] = []
        previous: list[str] = []
        cells_seen = 0
        # Quotes pair up only at the right delimiter, whose own errors are reported when its rows are read.
        with suppress(InputError):
            for number, cells in islice(reading.rows(), _MAX_ROWS_SEARCHED):
                cells_seen += sum(map(bool, cells))
                if cells_seen > _MAX_CELLS_SEARCHED and single:
                    break
                cells = cells[: MAX_COLUMNS + 1]
                if reading.is_spaced and sum(cell.startswith((",", ";")) for cell in cells) > max(len(cells) / 2, 1):
                    continue  # the spaces only pad another delimiter
                if single and _is_mostly_numbers(cells):
                    if any(len(header.columns) > 1 for header in single):
                        if reading.is_spaced:
                            single = [replace(header, fits=len(header.cells) == len(cells)) for header in single]
                        break
                    if self.has_numbers and cells[0].strip()[:1].isalpha():
                        single.append(self._header(reading, number, cells))
                    continue
                if not any(cell.strip() for cell in cells):
                    continue
                if reading.is_spaced and cells[0] == "#":
                    cells = cells[1:]
                if reading.is_spaced or not single or single[-1].row != number - 1:
                    above = []
                groups, previous = groups_over(previous if above else [], cells), cells
                single.append(replace(self._header(reading, number, cells), groups=groups))
                above = self._stacked(above, cells)
                if above != cells and single[-1].columns:
                    kind = stacked if len(single[-1].columns) > 1 else doubtful
                    kind.append(replace(self._header(reading, number, above), groups=groups))
                if len(single) < _MAX_TIERS and (renamed := self._disambiguated(above, groups)) != above:
                    doubtful.append(replace(self._header(reading, number, renamed), groups=groups))
        # A row of units or of data may hold a header by chance, so the doubtful serve only where nothing else does.
        best = max(single + stacked, key=self.score, default=None)
        if best and not self.missing(best.columns) and all(len(places) == 1 for places in best.columns.values()):
            return single + stacked
        return single + stacked + [header for header in doubtful if not self.missing(header.columns)]


def _is_mostly_numbers(cells: list[str]) -> bool:
    return sum(cell.strip().lstrip("-")[:1].isdigit() for cell in cells) > len(cells) / 2
