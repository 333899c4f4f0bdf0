"""Finding a table's header among the ways to read a file."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice, zip_longest

from isoseist.core.errors import InputError, at_row, located
from isoseist.files.tables.header_completion import completed
from isoseist.files.tables.header_tiers import groups_over
from isoseist.files.tables.headers import Field, check_choice, match_columns, missing_column
from isoseist.files.tables.rows import MOST_COLUMNS, Reading, Row

Required = str | tuple[str, ...]
"""A field, or fields of which any one will do."""

_WITHIN_ROWS, _WITHIN_CELLS, _MOST_GROUPED = 300, 40_000, 100
_MOST_TIERS = 12  # with the titles above them
_UNIT = re.compile(r"[^\d+-].{0,11}")


@dataclass(frozen=True)
class Header:
    """`groups` are the texts of the merged cells above its own, if it has such a tier.

    One does not fit its data if spaces have cut a header such as "M0, N m" into several.
    `sub_headers` are those of the fields that were chosen under a merged header, and `passed_over` are the other
    columns there. `tier_rows` are the numbers of the rows of sub-headers below this one.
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
    """What a reader looks for. `chosen` names headers; `spell_out` rewrites those that their neighbours explain.

    With `has_numbers`, most headers after the first may be numbers, such as years.
    """

    fields: Sequence[Field]
    required: Sequence[Required]
    chosen: Mapping[str, str]
    spell_out: Callable[[list[str]], list[str]] = list
    has_numbers: bool = False

    def in_file(self, ways: Sequence[Reading]) -> tuple[list[Header], list[Header]]:
        """The header of a text file, or of each visible sheet that has what is required; and those of the others."""
        check_choice(self.fields, self.chosen)
        best_of_each = [max(found, key=self._merit) for way in ways if (found := self._candidates(way))]
        if not best_of_each:
            raise InputError.from_code("table_file_empty")
        # Under a wrong delimiter, the whole line "lon,lat" would pass for one column of positions.
        if ways[0].sheet is None and any({"lon", "lat"} <= header.columns.keys() for header in best_of_each):
            best_of_each = [header for header in best_of_each if len(header.cells) > 1] or best_of_each
        best_of_each = [completed(self, header) for header in best_of_each]
        best = max(best_of_each, key=self._merit)
        with located(where=at_row(best.row)):
            self.require(best.columns, best.cells)
        if best.reading.sheet is None:
            return [best], []
        complete = [header for header in best_of_each if not self.lacking(header.columns)]
        complete = [header for header in complete if not header.reading.is_hidden] or complete
        return complete, [header for header in best_of_each if header not in complete]

    def among(self, rows: Sequence[Row], way: Reading) -> Header:
        """The header that some rows further down a table hold. The last of them is one of data."""
        candidates = self._candidates(replace(way, rows=lambda: iter(rows)))
        header = max((one for one in candidates if one.row < rows[-1][0]), key=self._merit)
        header = completed(self, header)
        if lacking := self.lacking(header.columns):
            raise InputError.from_code("second_header_column_missing", where=at_row(header.row), field=lacking[0])
        return header

    def header_of(self, like: Header, cells: list[str]) -> Header:
        """Other cells in the place of a header."""
        return self._header(like.reading, like.row, cells)

    def require(self, found: Mapping[str, object], headers: Sequence[str]) -> None:
        for name in self.lacking(found):
            raise missing_column(name, headers, self.chosen)

    def lacking(self, found: Mapping[str, object]) -> list[str]:
        choices = ((names,) if isinstance(names, str) else names for names in (*self.required, *self.chosen))
        return [names[0] for names in choices if not found.keys() & set(names)]

    def _merit(self, header: Header) -> tuple[bool, bool, bool, int, int]:
        # With nothing recognised, the row that is cut into most cells is the best to show in the error.
        width = 0 if header.columns or header.reading.is_spaced else sum(map(bool, header.cells))
        is_complete = not self.lacking(header.columns)
        # Cut at its spaces, a header such as "Depth A (m),Depth B (m)" gives words that pass for more columns.
        is_marked = is_complete and len(header.columns) > 1 and header.reading.delimiter in (";", ",", "|")
        return is_complete, is_marked, is_complete and header.fits, len(header.columns), width

    def _header(self, way: Reading, row: int, cells: list[str]) -> Header:
        spelt = zip(cells, self.spell_out(cells), strict=True)
        cells = [own if own.strip() in self.chosen.values() and cells.count(own) == 1 else full for own, full in spelt]
        return Header(way, row, cells, match_columns(cells, self.fields, self.chosen))

    def _stacked(self, above: list[str], cells: list[str]) -> list[str]:
        """A cell replaces the one above it, unless it only adds to a known header, as "km" does below "Depth"."""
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

    def _told_apart(self, cells: list[str], groups: list[str]) -> list[str]:
        """Headers that repeat, as φ does below both Эпицентр and Пункт, with their group where that names a field."""
        told, uses = list(cells), Counter(cells)
        for at, group in enumerate(groups[:_MOST_GROUPED]):
            if group and uses[cells[at]] > 1 and match_columns([both := f"{group} {cells[at]}"], self.fields, {}):
                told[at] = both
        return told

    def _candidates(self, way: Reading) -> list[Header]:
        """The rows above the data, each tried as the header: alone, and with its gaps filled from the rows above."""
        alone: list[Header] = []
        stacked: list[Header] = []
        doubtful: list[Header] = []
        above: list[str] = []
        last: list[str] = []
        seen = 0
        try:
            for number, cells in islice(way.rows(), _WITHIN_ROWS):
                if (seen := seen + sum(map(bool, cells))) > _WITHIN_CELLS and alone:
                    break
                cells = cells[: MOST_COLUMNS + 1]
                if way.is_spaced and sum(cell.startswith((",", ";")) for cell in cells) > max(len(cells) / 2, 1):
                    continue  # the spaces only pad another delimiter
                if alone and sum(cell.strip().lstrip("-")[:1].isdigit() for cell in cells) > len(cells) / 2:
                    if any(len(header.columns) > 1 for header in alone):
                        if way.is_spaced:
                            alone = [replace(header, fits=len(header.cells) == len(cells)) for header in alone]
                        break
                    if self.has_numbers and cells[0].strip()[:1].isalpha():
                        alone.append(self._header(way, number, cells))
                elif any(cell.strip() for cell in cells):
                    cells = cells[1:] if way.is_spaced and cells[0] == "#" else cells
                    above = above if alone and alone[-1].row == number - 1 and not way.is_spaced else []
                    groups, last = groups_over(last if above else [], cells), cells
                    alone.append(replace(self._header(way, number, cells), groups=groups))
                    above = self._stacked(above, cells)
                    if above != cells and alone[-1].columns:
                        both = replace(self._header(way, number, above), groups=groups)
                        (stacked if len(alone[-1].columns) > 1 else doubtful).append(both)
                    if len(alone) < _MOST_TIERS and (told := self._told_apart(above, groups)) != above:
                        doubtful.append(replace(self._header(way, number, told), groups=groups))
        except InputError:
            pass  # quotes pair up only at the right delimiter, whose own faults are reported when its rows are read
        # A row of units or of data may hold a header by chance, so these serve only where nothing else does.
        best = max(alone + stacked, key=self._merit, default=None)
        is_settled = best and not self.lacking(best.columns) and all(len(own) == 1 for own in best.columns.values())
        return alone + stacked + [one for one in doubtful if not is_settled and not self.lacking(one.columns)]
