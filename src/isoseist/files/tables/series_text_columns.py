"""Columns of text beside a series of samples: a channel's name, remarks, or the time of day."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest

_DELIMITERS = (";", "\t", " ", ",")
_NUMBER = re.compile(r"[-+−]?(?:\d++[.,]?\d*+|[.,]\d+)(?:[EeD][-+]?\d+)?")
_TEXT = re.compile(r"[^\d\s.,;\"+−EeD-]")
_CLOCK = re.compile(r"(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)")
_DAY_S, _SAMPLE_LINES = 86_400, 200


@dataclass(frozen=True)
class Layout:
    """How lines are cut into cells. `kinds` has a letter for each cell up to the last number: number, clock or text."""

    delimiter: str
    kinds: str
    usual_texts: frozenset[str]
    midday_s: float

    @classmethod
    def of(cls, lines: Sequence[str]) -> "Layout":
        """Infer the layout from the lines from the middle on, which are past any header."""
        sample = [line for line in lines[len(lines) // 2 :][:_SAMPLE_LINES] if line.strip()] or [""]
        delimiter = max(
            _DELIMITERS,
            key=lambda candidate: sum(_is_number(cell) for line in sample for cell in _cells(line, candidate)),
        )
        rows = [_cells(line, delimiter) for line in sample]
        kinds = "".join(map(_kind, zip_longest(*rows, fillvalue=""))).rstrip("t")
        midday_s = _seconds(rows[0][kinds.index("c")]) if "c" in kinds else 0.0
        return cls(delimiter, kinds, frozenset(_texts(row, kinds) for row in rows), midday_s)

    def cells(self, line: str) -> list[str]:
        return _cells(line, self.delimiter)

    def as_numbers(self, line: str, may_be_header: bool) -> str | None:
        """Rewrite a line with 0 for a text, seconds for a clock, and no trailing remarks. None for another shape."""
        cells, width = self.cells(line), len(self.kinds)
        if not width or len(cells) < width or any(map(_is_number, cells[width : width + 1])):
            return None
        # "dt; 0.01" and "1976 Gazli" only look like rows.
        is_sure = self.delimiter != " " and self.kinds.count("t") < width - 1
        if line.lstrip().startswith("#") or (
            may_be_header and not is_sure and _texts(cells, self.kinds) not in self.usual_texts
        ):
            return None
        numbers = []
        for kind, cell in zip(self.kinds, cells, strict=False):
            if kind == "t":
                numbers.append("0.0")
            elif kind == "c" and _CLOCK.search(cell):
                numbers.append(f"{(_seconds(cell) - self.midday_s + _DAY_S / 2) % _DAY_S:.6f}")
            elif kind == "n" and _is_number(cell):
                numbers.append(cell.replace(",", "."))
            else:
                return None
        return ";".join(numbers)


def without_text(lines: Sequence[str], max_header_lines: int) -> tuple[Sequence[str], Layout | None]:
    """The lines with their rows as plain numbers; or as they were, and no layout, if no row holds text."""
    layout, with_text = Layout.of(lines), (pair for pair in enumerate(lines) if _TEXT.search(pair[1]))
    if not any(layout.as_numbers(line, number < max_header_lines) for number, line in with_text):
        return lines, None
    return [layout.as_numbers(line, number < max_header_lines) or line for number, line in enumerate(lines)], layout


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return line.split()
    try:
        cells = next(csv.reader([line], delimiter=delimiter)) if '"' in line else line.split(delimiter)
    except csv.Error:
        cells = [line]
    return [cell.strip() for cell in cells]


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def _seconds(cell: str) -> float:
    clock = _CLOCK.search(cell)
    if not clock:
        return 0.0
    return 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3].replace(",", "."))


def _kind(column: Sequence[str]) -> str:
    """The letter of a column in `Layout.kinds`. A clock that is rounded too coarsely to give a step counts as text."""
    if sum(map(_is_number, column)) > len(column) / 2:
        return "n"
    if sum(earlier < later for earlier, later in pairwise(map(_seconds, column))) > 0.8 * len(column):
        return "c"
    return "t"


def _texts(cells: Sequence[str], kinds: str) -> str:
    """The shape of a row's texts, in which all numbers are alike."""
    texts = (cell for cell, kind in zip_longest(cells, kinds, fillvalue="t") if kind == "t")
    return re.sub(r"\d+", "0", " ".join(texts)).strip()
