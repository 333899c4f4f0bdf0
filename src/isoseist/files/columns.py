"""Long columns of text, packed: a million cells as Python strings take 60 MB each."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice

from isoseist.core.arrays import Ints

_APART, _CELLS_AT_ONCE = "\0", 2000
_HINT = re.compile(r"\0[ ']| \0")
_UNTIDY = re.compile(r"(?<![^\0])(?: +|'(?=\s*[=+@-]))|(?<! ) +(?![^\0])")


class Column:
    """Iterating gives its cells."""

    def __init__(self, cells: Iterable[str] = ()) -> None:
        self._blocks: list[str] = []
        rest = iter(cells)
        while block := list(islice(rest, _CELLS_AT_ONCE)):
            self.extend(block)

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(block.split(_APART) for block in self._blocks)

    def is_blank(self) -> bool:
        return not any(block.strip(_APART + " ") for block in self._blocks)

    def tidied(self) -> "Column":
        """Without padding, and without the apostrophe that keeps a spreadsheet from running a cell."""
        tidy = Column()
        tidy._blocks = [_UNTIDY.sub("", block) if _HINT.search(f"\0{block}\0") else block for block in self._blocks]
        return tidy

    def take(self, rows: Ints) -> "Column":
        return Column(map(list(self).__getitem__, rows.tolist()))

    def extend(self, cells: Sequence[str]) -> None:
        text = _APART.join(cells)
        if text.count(_APART) >= len(cells):
            text = _APART.join(cell.replace(_APART, "\ufffd") for cell in cells)
        self._blocks += [text] * bool(cells)


class Columns(Mapping[str, list[str]]):
    """Columns by name. Only the one last asked for stays unpacked."""

    def __init__(self, columns: Mapping[str, Column]) -> None:
        self._columns = columns
        self._open: dict[str, list[str]] = {}

    def __getitem__(self, name: str) -> list[str]:
        if name not in self._open:
            self._open.clear()
            self._open[name] = list(self._columns[name])
        return self._open[name]

    def __contains__(self, name: object) -> bool:
        return name in self._columns

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)
