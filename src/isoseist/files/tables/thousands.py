"""A single comma or point before three digits, which may part thousands or begin a fraction."""

import re
from collections.abc import Mapping

import numpy as np

from isoseist.core.arrays import Mask
from isoseist.files.tables.columns import Column

_EITHER = r" *-?[1-9]\d{0,2}[MARK]\d{3} *"
_ANY_FRACTION = r" *-?\d*[MARK]\d+(?:[eE][-+]?\d+)? *"
# These never reach a thousand, and are often pasted in from a program with another decimal mark.
_SMALL_FIELDS = ("lon", "lat", "depth_km")


def may_be_thousands(columns: Mapping[str, Column | list[str]], field: str) -> Mask | None:
    """The cells of a column that are likely not the fractions that they seem; None if it has none.

    Either the table's other fractions have the other mark, or the column's whole numbers are far larger.
    """
    for mark, other in ((",", "."), (".", ",")):
        if _has_fraction(columns, field, mark) or not _has(columns[field], mark, _EITHER):
            continue
        cells, either = list(columns[field]), re.compile(_EITHER.replace("MARK", mark))
        doubtful = np.array([either.fullmatch(cell) is not None for cell in cells])
        own, foreign = (any(_has_fraction(columns, name, one) for name in columns) for one in (mark, other))
        whole = max((int(cell) for cell in cells if re.fullmatch(r" *[0-9]{3} *", cell)), default=0)
        largest = max(abs(float(cells[row].replace(",", "."))) for row in np.flatnonzero(doubtful))
        if (foreign and not own) or whole > 10 * largest:
            return doubtful
    return None


def shows_fraction(column: Column | list[str], mark: str) -> bool:
    """Whether the mark stands somewhere where it cannot part thousands."""
    return _has(column, mark, rf"(?!{_EITHER}\0){_ANY_FRACTION}")


def _has_fraction(columns: Mapping[str, Column | list[str]], field: str, mark: str) -> bool:
    is_small = field.endswith(_SMALL_FIELDS)
    return _has(columns[field], mark, _ANY_FRACTION) if is_small else shows_fraction(columns[field], mark)


def _has(column: Column | list[str], mark: str, cell: str) -> bool:
    pattern = re.compile(rf"\0{cell}\0".replace("MARK", mark))
    blocks = column.blocks if isinstance(column, Column) else ["\0".join(column)]
    return any(mark in block and pattern.search(f"\0{block}\0") for block in blocks)
