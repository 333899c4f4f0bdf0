"""A single comma or point before three digits, which may separate thousands or begin a fraction."""

import re
from collections.abc import Mapping

import numpy as np

from isoseist.core.arrays import Mask
from isoseist.files.tables.columns import Column

_AMBIGUOUS = r" *-?[1-9]\d{0,2}[MARK]\d{3} *"
_ANY_FRACTION = r" *-?\d*[MARK]\d+(?:[eE][-+]?\d+)? *"
# These never reach a thousand, and are often pasted in from a program with another decimal mark.
_SMALL_FIELDS = ("lon", "lat", "depth_km")


def may_be_thousands(columns: Mapping[str, Column | list[str]], field: str) -> Mask | None:
    """The cells of a column that look like fractions but are probably thousands; None if there are none.

    The evidence is that the table's other fractions use the other mark, or that the column's integers are far larger.
    """
    for mark, other in ((",", "."), (".", ",")):
        if _has_fraction(columns, field, mark) or not _has(columns[field], mark, _AMBIGUOUS):
            continue
        cells, ambiguous = list(columns[field]), re.compile(_AMBIGUOUS.replace("MARK", mark))
        doubtful = np.array([ambiguous.fullmatch(cell) is not None for cell in cells])
        file_uses_mark, file_uses_other = (
            any(_has_fraction(columns, name, candidate) for name in columns) for candidate in (mark, other)
        )
        largest_integer = max((int(cell) for cell in cells if re.fullmatch(r" *[0-9]{3} *", cell)), default=0)
        largest = max(abs(float(cells[row].replace(",", "."))) for row in np.flatnonzero(doubtful))
        if (file_uses_other and not file_uses_mark) or largest_integer > 10 * largest:
            return doubtful
    return None


def shows_fraction(column: Column | list[str], mark: str) -> bool:
    """Whether the mark is used somewhere in the column where it cannot separate thousands."""
    return _has(column, mark, rf"(?!{_AMBIGUOUS}\0){_ANY_FRACTION}")


def _has_fraction(columns: Mapping[str, Column | list[str]], field: str, mark: str) -> bool:
    if field.endswith(_SMALL_FIELDS):
        return _has(columns[field], mark, _ANY_FRACTION)
    return shows_fraction(columns[field], mark)


def _has(column: Column | list[str], mark: str, cell: str) -> bool:
    pattern = re.compile(rf"\0{cell}\0".replace("MARK", mark))
    blocks = column.blocks if isinstance(column, Column) else ["\0".join(column)]
    return any(mark in block and pattern.search(f"\0{block}\0") for block in blocks)
