"""Long columns of text, packed: a million cells as Python strings take 60 MB each."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, filterfalse, islice

import numpy as np

from isoseist.core.arrays import Floats, Ints
from isoseist.files.tables.cells import PLAIN_NUMBER_BYTES, is_blank, plain_numbers, tidy, within_limits

_SEPARATOR, _BLOCK_CELLS, _SAMPLE_CELLS = "\0", 2000, 100
_SIGNS_OF_UNTIDY = ("\0 ", "\0'", " \0")
_UNTIDY = re.compile(r"(?<![^\0])(?: +|'(?=\s*[=+@-]))|(?<! ) +(?![^\0])")


class Column:
    """A packed column of text. Iterating over it gives its cells.

    Each of its `blocks` holds many cells, with a null character between them. Its attributes are not public.
    """

    def __init__(self, cells: Iterable[str] = ()) -> None:
        self.blocks: list[str] = []
        rest = iter(cells)
        while block := list(islice(rest, _BLOCK_CELLS)):
            self.extend(block)

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(block.split(_SEPARATOR) for block in self.blocks)

    def is_blank(self) -> bool:
        return not any(block.strip(_SEPARATOR + " ") for block in self.blocks)

    def first_cells(self) -> list[str]:
        """A sample of the filled cells to judge the column by, tidied and in lower case."""
        return [tidy(cell).lower() for cell in islice(filterfalse(is_blank, filter(None, self)), _SAMPLE_CELLS)]

    def plain_numbers(self) -> Floats | None:
        """The same as `cells.plain_numbers`, without making a string of each cell."""
        parts = []
        for block in self.blocks:
            if block.encode("utf-8", "replace").translate(None, PLAIN_NUMBER_BYTES + b"\0"):
                return None
            line = f";{block};".replace(_SEPARATOR, ";").replace(",", ".").replace(";;", ";nan;").replace(";;", ";nan;")
            try:
                parts.append(np.loadtxt([line[1:-1]], delimiter=";", ndmin=1))
            except ValueError:
                return None
        return within_limits(np.concatenate([np.empty(0), *parts]))

    def tidied(self) -> "Column":
        """A copy without padding, and without the apostrophes that keep a spreadsheet from running a cell."""
        column = Column()
        for block in self.blocks:
            is_untidy = any(map(f"\0{block}\0".__contains__, _SIGNS_OF_UNTIDY))
            column.blocks.append(_UNTIDY.sub("", block) if is_untidy else block)
        return column

    def take(self, rows: Ints) -> "Column":
        return Column(map(list(self).__getitem__, rows.tolist()))

    def extend(self, cells: Sequence[str]) -> None:
        if not cells:
            return
        text = _SEPARATOR.join(cells)
        if text.count(_SEPARATOR) >= len(cells):
            text = _SEPARATOR.join(cell.replace(_SEPARATOR, "\ufffd") for cell in cells)
        self.blocks.append(text)


class Columns(Mapping[str, list[str]]):
    """Columns by name, packed or not. Of the packed ones, only the last that was asked for is kept unpacked."""

    def __init__(self, columns: Mapping[str, Column | list[str]]) -> None:
        self.stored: Mapping[str, Column | list[str]] = columns.stored if isinstance(columns, Columns) else columns
        self._unpacked: dict[str, list[str]] = {}

    def __getitem__(self, name: str) -> list[str]:
        column = self.stored[name]
        if isinstance(column, list):
            return column
        if name not in self._unpacked:
            self._unpacked.clear()
            self._unpacked[name] = list(column)
        return self._unpacked[name]

    def __contains__(self, name: object) -> bool:
        return name in self.stored

    def __iter__(self) -> Iterator[str]:
        return iter(self.stored)

    def __len__(self) -> int:
        return len(self.stored)

    def plain_numbers(self, name: str) -> Floats | None:
        column = self.stored[name]
        return column.plain_numbers() if isinstance(column, Column) else plain_numbers(column)
