"""Text files of counts and rows of numbers, read line by line."""

import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from isoseist.core.arrays import Floats, Ints, floats
from isoseist.core.errors import InputError, at_line
from isoseist.core.messages import Message, message
from isoseist.files.tables.cells import parse_number
from isoseist.files.text import decode, read_bytes
from isoseist.survey.line import MAX_ROWS

_MAX_BYTES = 30_000_000
_PADDING = ' \t,;"\xa0'


def numbers_in(text: str, minimum: int = 1) -> list[float]:
    """Read the numbers that start a line. A comma is a decimal mark if that still leaves enough of them.

    >>> numbers_in("0,5 2,5 # end", 2), numbers_in("0,175", 2), numbers_in("4, 1,2"), numbers_in("2,5")
    ([0.5, 2.5], [0.0, 175.0], [4.0, 1.0, 2.0], [2.5])
    """
    text = text.partition("#")[0].replace('"', "").strip(_PADDING)
    has_decimal_commas = not re.search(r"\d\.\d|,\s|\s,|\d,\d+,", text)
    separators = [r"[\s;]+", r"[\s;,]+"] if has_decimal_commas else [r"[\s;,]+"]
    for separator in separators:
        values = []
        with suppress(ValueError):
            for cell in filter(None, re.split(separator, text)):
                values.append(parse_number(re.sub(r"(?<=\d)[dD](?=[-+]?\d)", "e", cell)))
        if len(values) >= minimum:
            break
    return values


class NumberFile:
    """A cursor over the lines that are not blank. `remarks` are the comment lines just above the current one."""

    def __init__(self, path: Path, encoding: str | None = None) -> None:
        self.lines = decode(read_bytes(path, _MAX_BYTES), encoding).split("\n")
        self.move_to(0)

    def move_to(self, index: int) -> None:
        self.remarks: list[str] = []
        while index < len(self.lines):
            text = self.lines[index].strip(_PADDING)
            if text.startswith("#"):
                self.remarks.append(text.lstrip("# \t"))
            elif text and not re.match(r"\s*;\s*[^\W\d]", self.lines[index]):
                break
            index += 1
        self.index = index

    @property
    def text(self) -> str:
        """The line that comes next; empty at the end of the file."""
        return self.lines[self.index].strip(_PADDING) if self.index < len(self.lines) else ""

    def take(self) -> str:
        text = self.text
        self.move_to(self.index + 1)
        return text

    @property
    def where(self) -> Message:
        return at_line(min(self.index + 1, len(self.lines)))

    def lacks(self, what: Message) -> InputError:
        """Make the error for a line that is not `what` the format has here."""
        if not self.text:
            return InputError.from_code("survey_file_ends", where=self.where, what=what)
        return InputError.from_code("survey_line_unexpected", where=self.where, what=what, text=self.text[:50])

    def integer(self, what: Message, low: int, high: int) -> int:
        """Read the whole number that starts the next line."""
        first = re.match(r"\d{1,12}(?=(?:[.,]0*)?(?![\d.,]))", self.text)
        if not first or not low <= int(first[0]) <= high:
            raise self.lacks(message("survey_item_within", what=what, low=low, high=high))
        self.take()
        return int(first[0])

    def count(self, what: Message, low: int = 1) -> int:
        return self.integer(message("survey_item_count", what=what), low, MAX_ROWS)

    def rows(self, count: int, what: Message, width: int | Callable[[str], int]) -> tuple[Ints, list[Floats]]:
        """Read `count` rows of at least `width` numbers, with their line numbers. No further such row may follow."""
        lines, rows = [], []
        for done in range(count):
            needed = width if isinstance(width, int) else width(self.text)
            values = numbers_in(self.text, needed)
            if len(values) < needed:
                place: dict[str, Any] = {"where": self.where, "done": done, "count": count, "what": what}
                if not self.text:
                    raise InputError.from_code("survey_rows_end_early", **place)
                raise InputError.from_code("survey_row_too_short", text=self.text[:50], width=needed, **place)
            lines.append(self.index + 1)
            rows.append(floats(values))
            self.take()
        if rows and len(numbers_in(self.text, needed)) >= max(needed, 2):
            raise InputError.from_code("survey_rows_beyond_count", where=self.where, count=count, what=what)
        return np.array(lines, dtype=np.int64), rows

    def table(self, count: int, what: Message, width: int) -> tuple[Ints, Floats]:
        lines, rows = self.rows(count, what, width)
        return lines, floats([row[:width] for row in rows]).reshape(-1, width)
