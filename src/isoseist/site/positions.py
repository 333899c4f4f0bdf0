"""The positions of a structure's points as people write them: pickets along a dam, or floors of a building."""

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
    """Read positions from `position`, else from `floor`, else from the names of pickets. An unknown one is NaN."""
    if "position" in table:
        cells = table.text("position")
        positions = numbers = floats(list(map(_chainage, cells)))
    elif "floor" in table:
        cells = table.text("floor")
        numbers = floats(list(map(_floor, cells)))
        are_heights = bool(re.search("(?i)height|высот", table.headers.get("floor", "")))
        positions = _with_named_floors(numbers, cells, are_heights)
    else:
        positions = floats(list(map(_chainage, names)))
        if np.isnan(positions).any():
            positions = floats(np.arange(1, len(positions) + 1))
        return positions, []
    notes = []
    named = {cells[row]: positions[row] for row in np.flatnonzero(np.isnan(numbers) & ~np.isnan(positions))}
    if named:
        notes.append(assumption("floors_named", floors=", ".join(f"{cell} = {at:g}" for cell, at in named.items())))
    unknown = [
        f"{names[row]} ({cells[row]})"
        for row in np.flatnonzero(np.isnan(positions)).tolist()
        if not is_blank(cells[row])
    ]
    if unknown:
        notes.append(warning("positions_unknown", points=abridge(unknown, 20)))
    return positions, notes


def _number(text: str) -> float:
    try:
        return parse_number(text)
    except ValueError:
        return math.nan


def _chainage(text: str) -> float:
    """Read a number, or metres from pickets of 100 m such as ПК7+20."""
    picket = parse_picket(text)
    if not picket:
        return _number(text)
    return picket.metres() if picket.fits() else math.nan


def _floor(text: str) -> float:
    floor = _FLOOR.fullmatch(tidy(text).lower())
    return _number(floor[1] if floor else text)


def _with_named_floors(numbers: Floats, cells: Sequence[str], are_heights: bool) -> Floats:
    """Place floors such as "basement" and "roof" a storey apart, beyond the numbered ones."""
    known, positions = np.unique(numbers[np.isfinite(numbers)]), numbers.copy()
    storey = float(np.diff(known).min()) if are_heights and len(known) > 1 else 1.0
    for patterns, level, step in ((_BELOW, known.min(initial=storey), -storey), (_ABOVE, known.max(initial=0), storey)):
        for pattern in patterns:
            is_named = np.isnan(positions) & [bool(re.match(pattern, tidy(cell).lower())) for cell in cells]
            if is_named.any():
                level += step
                positions[is_named] = level
    return positions
