"""Rows that have more or fewer cells than their header. In aligned text, the places of the words decide."""

import re
from collections.abc import Iterator
from itertools import groupby, pairwise

from isoseist.core.errors import InputError, at_row
from isoseist.files.tables.header_search import Header
from isoseist.files.tables.rows import WIDE_GAP

_DATED_CELL = re.compile(r"\d+[-./]\d\d?[-./]\d+ \d\d?:\S+|\S+")
_TWO_WORDS = re.compile(r" (?<=[^\d ] )[^\W\d]")


class RowFitter:
    """Brings rows to the width of a header. Rows are given in order, so that the file is read once."""

    def __init__(self, header: Header) -> None:
        self._header = header
        self._lines: Iterator[tuple[int, str]] = enumerate(header.reading.lines(), start=1)
        self._header_line: str | None = None

    def use(self, header: Header) -> None:
        """Continue below a later header."""
        if header.row > self._header.row:
            self._header, self._header_line = header, None

    def fitted(self, row: list[str], number: int) -> list[str]:
        """Bring a row to the header's width. Extra cells must be blank; missing ones need a delimiter or alignment."""
        width = len(self._header.cells)
        if len(row) == width and not _TWO_WORDS.search(" ".join(row)):
            return row
        if not self._header.reading.is_spaced:
            if any(cell.strip() for cell in row[width:]):
                raise InputError.from_code("row_width_mismatch", where=at_row(number), count=len(row), width=width)
            return row[:width] + [""] * (width - len(row))
        if self._header_line is None:
            self._header_line = self._line(self._header.row)
        line = self._line(number)
        aligned = self._by_alignment(self._header_line, line)
        if len(row) == width:
            # A name of two words may make up for a blank cell before it.
            has_gap = len(aligned) == width and any(after and not cell for cell, after in pairwise(aligned))
            return aligned if has_gap else row
        for cells in (aligned, re.split(WIDE_GAP, line.strip()), _by_words(line), _DATED_CELL.findall(line)):
            if len(cells) == width:
                return cells
        raise InputError.from_code("row_misaligned", where=at_row(number), count=len(row), width=width)

    def _line(self, number: int) -> str:
        return next((line.rstrip() for line_number, line in self._lines if line_number >= number), "")

    def _by_alignment(self, header_line: str, line: str) -> list[str]:
        """Each word goes to the one header that it stands under. Empty if the text is not aligned."""
        if "\t" in header_line + line or "  " not in header_line.strip() or "  " not in line:
            return []
        pattern = r"\S+" if self._header.reading.delimiter == " " else r"\S+(?: \S+)*"
        spans = [match.span() for match in re.finditer(pattern, re.sub(r"^(\s*)#(?= )", r"\1 ", header_line))]
        cells, place, end = [""] * len(spans), -1, -2
        for word in re.finditer(r"\S+", line):
            under = [index for index, (left, right) in enumerate(spans) if left < word.end() and word.start() < right]
            continues_cell = word.start() == end + 1 and (_is_word(word[0]) or _is_word(cells[place]))
            if continues_cell and under in ([], [place]):
                cells[place] += f" {word[0]}"
            elif len(under) == 1 and under[0] > place:
                place = under[0]
                cells[place] = word[0]
            else:
                return []
            end = word.end()
        return cells


def _is_word(text: str) -> bool:
    return text[:1].isalpha()


def _by_words(line: str) -> list[str]:
    """Words that follow each other make one cell.

    >>> _by_words("41.0 70.3 Новое Село 6")
    ['41.0', '70.3', 'Новое Село', '6']
    """
    cells = []
    for is_word, group in groupby(line.split(), _is_word):
        words = list(group)
        if is_word:
            cells.append(" ".join(words))
        else:
            cells += words
    return cells
