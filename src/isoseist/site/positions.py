"""Where a structure's points lie, as people write it: pickets along a dam, floors up a building."""

import math
import re
from collections.abc import Sequence

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import abridge
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.tables.cells import is_blank, parse_number, tidy
from isoseist.files.tables.pickets import parse_picket
from isoseist.files.tables.read import Table

# Each in turn lies farther below, or above, the numbered floors.
_BELOW = (
    r"ground|gf?$|грунт|земл",
    r"plinth|semi.?basement|цокол|полуподвал",
    r"basement|cellar|подвал|podval|yerto",
    r"foundation|base$|фундамент|основани|poydevor",
)
_ABOVE = (r"attic|loft|top|чердак|мансард|chordoq", r"roof|крыш|кровл|покрыти|tom$")
_FLOOR = re.compile(
    r"(?:floor|storey|level|этаж|эт\.?)? ?([-+]?[\d.,]+)[- ]?(?:st|nd|rd|th|[ыои]?й)? ?"
    r"(?:floor|storey|этаж|эт\.?|qavat|m|м)?"
)


def read_positions(table: Table, names: Sequence[str]) -> tuple[Floats, list[Note]]:
    """From `position`, else from `floor`, else from the names of pickets. NaN where a cell tells none."""
    if "position" not in table and "floor" not in table:
        own = floats(list(map(_chainage, names)))
        return np.arange(1.0, len(own) + 1) if np.isnan(own).any() else own, []
    cells, notes = table.text("position" if "position" in table else "floor"), []
    numbers = floats(list(map(_chainage if "position" in table else _floor, cells)))
    are_heights = bool(re.search("(?i)height|высот", table.headers.get("floor", "")))
    positions = numbers if "position" in table else _with_named_floors(numbers, cells, are_heights)
    if named := {cell: at for cell, at, own in zip(cells, positions, numbers, strict=True) if at == at and own != own}:
        floors = ", ".join(f"{cell} = {at:g}" for cell, at in named.items())
        notes.append(assumption("floors_named", floors=floors))
    if lost := [
        f"{name} ({cell})"
        for name, cell, at in zip(names, cells, positions, strict=True)
        if at != at and not is_blank(cell)
    ]:
        notes.append(warning("positions_unknown", points=abridge(lost, 20)))
    return positions, notes


def _number(text: str) -> float:
    try:
        return parse_number(text)
    except ValueError:
        return math.nan


def _chainage(text: str) -> float:
    """A number; or metres, from pickets of a hundred such as ПК7+20."""
    if not (picket := parse_picket(text)):
        return _number(text)
    return picket.metres() if picket.fits() else math.nan


def _floor(text: str) -> float:
    floor = _FLOOR.fullmatch(tidy(text).lower())
    return _number(floor[1] if floor else text)


def _with_named_floors(numbers: Floats, cells: Sequence[str], are_heights: bool) -> Floats:
    """A storey apart, beyond the numbered ones."""
    known, found = np.unique(numbers[np.isfinite(numbers)]), numbers.copy()
    storey = float(np.diff(known).min()) if are_heights and len(known) > 1 else 1.0
    for patterns, at, step in ((_BELOW, known.min(initial=storey), -storey), (_ABOVE, known.max(initial=0), storey)):
        for pattern in patterns:
            if (is_named := np.isnan(found) & [bool(re.match(pattern, tidy(cell).lower())) for cell in cells]).any():
                found[is_named] = at = at + step
    return found
