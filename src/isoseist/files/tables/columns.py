"""Long columns of text, packed: a million cells as Python strings take 60 MB each."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, filterfalse, islice

import numpy as np

from isoseist.core.arrays import Floats, Ints
from isoseist.files.tables.cells import PLAIN_NUMBER_BYTES, if_possible, is_blank, plain_numbers, tidy

_APART, _CELLS_AT_ONCE, _CELLS_JUDGED = "\0", 2000, 100
_HINTS = ("\0 ", "\0'", " \0")
_UNTIDY = re.compile(r"(?<![^\0])(?: +|'(?=\s*[=+@-]))|(?<! ) +(?![^\0])")


class Column:
    """Iterating gives its cells. Each of its `blocks` holds many, with a null character between them."""

    def __init__(self, cells: Iterable[str] = ()) -> None:
        self.blocks: list[str] = []
        rest = iter(cells)
        while block := list(islice(rest, _CELLS_AT_ONCE)):
            self.extend(block)

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(block.split(_APART) for block in self.blocks)

    def is_blank(self) -> bool:
        return not any(block.strip(_APART + " ") for block in self.blocks)

    def first_cells(self) -> list[str]:
        """Enough of those with a value to judge the column by, tidied and in lower case."""
        return [tidy(cell).lower() for cell in islice(filterfalse(is_blank, filter(None, self)), _CELLS_JUDGED)]

    def plain_numbers(self) -> Floats | None:
        """As `cells.plain_numbers` gives them, without making a string of each cell."""
        parts = []
        for block in self.blocks:
            if block.encode("utf-8", "replace").translate(None, PLAIN_NUMBER_BYTES + b"\0"):
                return None
            line = f";{block};".replace(_APART, ";").replace(",", ".").replace(";;", ";nan;").replace(";;", ";nan;")
            try:
                parts.append(np.loadtxt([line[1:-1]], delimiter=";", ndmin=1))
            except ValueError:
                return None
        return if_possible(np.concatenate([np.empty(0), *parts]))

    def tidied(self) -> "Column":
        """Without padding, and without the apostrophe that keeps a spreadsheet from running a cell."""
        column = Column()
        for block in self.blocks:
            is_untidy = any(map(f"\0{block}\0".__contains__, _HINTS))
            column.blocks.append(_UNTIDY.sub("", block) if is_untidy else block)
        return column

    def take(self, rows: Ints) -> "Column":
        return Column(map(list(self).__getitem__, rows.tolist()))

    def extend(self, cells: Sequence[str]) -> None:
        text = _APART.join(cells)
        if text.count(_APART) >= len(cells):
            text = _APART.join(cell.replace(_APART, "\ufffd") for cell in cells)
        self.blocks += [text] * bool(cells)


class Columns(Mapping[str, list[str]]):
    """Columns by name, packed or not. Of the packed, only the one last asked for stays open."""

    def __init__(self, columns: Mapping[str, Column | list[str]]) -> None:
        self.stored: Mapping[str, Column | list[str]] = columns.stored if isinstance(columns, Columns) else columns
        self._open: dict[str, list[str]] = {}

    def __getitem__(self, name: str) -> list[str]:
        if isinstance(column := self.stored[name], list):
            return column
        if name not in self._open:
            self._open.clear()
            self._open[name] = list(column)
        return self._open[name]

    def __contains__(self, name: object) -> bool:
        return name in self.stored

    def __iter__(self) -> Iterator[str]:
        return iter(self.stored)

    def __len__(self) -> int:
        return len(self.stored)

    def plain_numbers(self, name: str) -> Floats | None:
        column = self.stored[name]
        return column.plain_numbers() if isinstance(column, Column) else plain_numbers(column)
