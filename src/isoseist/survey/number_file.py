"""Text files of counts and rows of numbers, read line by line."""

import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats, Ints, floats
from isoseist.core.errors import InputError
from isoseist.files.tables.cells import parse_number
from isoseist.files.text import decode, read_bytes
from isoseist.survey.line import MOST_ROWS

_LARGEST_BYTES = 30_000_000
_PADDING = ' \t,;"\xa0'


def numbers_in(text: str, fewest: int = 1) -> list[float]:
    """Those that start a line. A comma is a decimal mark if that still leaves enough of them.

    >>> numbers_in("0,5 2,5 # end", 2), numbers_in("0,175", 2), numbers_in("4, 1,2"), numbers_in("2,5")
    ([0.5, 2.5], [0.0, 175.0], [4.0, 1.0, 2.0], [2.5])
    """
    text = text.partition("#")[0].replace('"', "").strip(_PADDING)
    has_decimal_commas = not re.search(r"\d\.\d|,\s|\s,|\d,\d+,", text)
    for marks in (r"[\s;]+", r"[\s;,]+")[not has_decimal_commas :]:
        values = []
        with suppress(ValueError):
            for cell in filter(None, re.split(marks, text)):
                values.append(parse_number(re.sub(r"(?<=\d)[dD](?=[-+]?\d)", "e", cell)))
        if len(values) >= fewest:
            break
    return values


class NumberFile:
    """A cursor over the lines that hold anything. `remarks` are the lines with # just above the one it is at."""

    def __init__(self, path: Path, encoding: str | None = None) -> None:
        self.lines = decode(read_bytes(path, _LARGEST_BYTES), encoding).split("\n")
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
        """Of the line that comes next; empty at the end."""
        return self.lines[self.index].strip(_PADDING) if self.index < len(self.lines) else ""

    def take(self) -> str:
        text = self.text
        self.move_to(self.index + 1)
        return text

    def fault(self, cause: str, remedy: str) -> InputError:
        return InputError(cause, remedy, where=f"line {min(self.index + 1, len(self.lines))}")

    def lacks(self, what: str) -> InputError:
        found = f"'{self.text[:50]}' stands" if self.text else "the file ends"
        return self.fault(f"{found} where {what} should be", "Correct the line, or export the file again.")

    def whole(self, what: str, low: int, high: int) -> int:
        first = re.match(r"\d{1,12}(?=(?:[.,]0*)?(?![\d.,]))", self.text)
        if not first or not low <= int(first[0]) <= high:
            raise self.lacks(f"{what} ({low} to {high})")
        self.take()
        return int(first[0])

    def count(self, what: str, low: int = 1) -> int:
        return self.whole(f"the number of {what}", low, MOST_ROWS)

    def rows(self, count: int, what: str, width: int | Callable[[str], int]) -> tuple[Ints, list[Floats]]:
        """Rows of at least `width` numbers, and the numbers of their lines. No further such row may follow."""
        lines, rows = [], []
        remedy = f"Correct the line, or the number of {what} above, which is {count}."
        for done in range(count):
            fewest = width if isinstance(width, int) else width(self.text)
            if len(values := numbers_in(self.text, fewest)) < fewest:
                found = f"'{self.text[:50]}' is no row of {fewest} numbers" if self.text else "the file ends"
                raise self.fault(f"after {done} of {count} {what}, {found}", remedy)
            lines.append(self.index + 1)
            rows.append(floats(values))
            self.take()
        if rows and len(numbers_in(self.text, fewest)) >= max(fewest, 2):
            raise self.fault(f"there are more than {count} {what}", remedy)
        return np.array(lines, dtype=np.int64), rows

    def table(self, count: int, what: str, width: int) -> tuple[Ints, Floats]:
        lines, rows = self.rows(count, what, width)
        return lines, floats([row[:width] for row in rows]).reshape(-1, width)
