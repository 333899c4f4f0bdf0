"""Many dates at once: cells that differ only in their digits are matched once, and read as a matrix."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from isoseist.core.arrays import Floats, Ints, coded, floats
from isoseist.files.tables.date_text import CLOCKS, DATES, PARTS

_ONES = str.maketrans("0123456789", "1" * 10)
_BLOCK_CELLS, _MIN_CELLS_PER_SHAPE = 100_000, 20
# Excel's day numbers and shares of a day.
_SERIAL = re.compile(r"1{5}([.,]1+)?|1[.,]1+")


def parse_by_shape(cells: Sequence[str], dated: bool) -> Iterator[tuple[Ints, Floats, str]]:
    """Rows, and what `parse_date` (or, if not `dated`, `parse_clock`) gives for them. Unusual cells are left out."""
    first_part = 0 if dated else PARTS.index("hour")
    for start in range(0, len(cells), _BLOCK_CELLS):
        block = cells[start : start + _BLOCK_CELLS]
        shapes = "\0".join(block).translate(_ONES).split("\0")
        if len(shapes) != len(block):
            continue  # a cell holds a null character
        distinct, codes = coded(shapes)
        is_common = np.bincount(codes) >= _MIN_CELLS_PER_SHAPE
        for code, shape in enumerate(distinct):
            if is_common[code] and shape.isascii() and (matches := _matches(shape.lower(), dated)):
                rows = np.flatnonzero(codes == code)
                letters = np.frombuffer("".join([block[row] for row in rows.tolist()]).encode(), np.uint8)
                separator = matches[0]["mark"] if "first" in matches[0].groupdict() else ""
                yield start + rows, _parts(matches, letters.reshape(len(rows), -1))[:, first_part:], separator


def _matches(shape: str, dated: bool) -> list[re.Match[str]]:
    """The matches of a shape's date and time. Empty if cells of that shape must be parsed one by one."""
    span = (len(shape) - len(shape.lstrip()), len(shape.rstrip()))
    matches = []
    for patterns in (DATES, CLOCKS) if dated else (CLOCKS,):
        match = next(filter(None, (pattern.fullmatch(shape, *span) for pattern in patterns)), None)
        if not match or _SERIAL.fullmatch(shape, *span):
            return []
        groups = match.groupdict()
        if groups.get("name") or groups.get("half"):
            return []
        matches.append(match)
        if not groups.get("clock"):
            break
        if not (groups.get("month") or groups.get("next")):
            return []
        span = match.span("clock")
    return matches


def _parts(matches: list[re.Match[str]], letters: NDArray[np.uint8]) -> Floats:
    shape = matches[0].string
    spans = {name: match.span(name) for match in matches for name, text in match.groupdict().items() if text}
    spans |= {name: spans[other] for name, other in (("day", "first"), ("month", "next")) if other in spans}

    def number(name: str, default: float) -> Floats:
        if name not in spans:
            return np.full(len(letters), default)
        text = shape[slice(*spans[name])].replace(",", ".")
        digits = [place for place in range(*spans[name]) if shape[place] == "1"]
        whole = (letters[:, digits] - ord("0")) @ 10.0 ** np.arange(len(digits))[::-1]
        values = floats(whole / 10.0 ** len(text.partition(".")[2]))
        return -values if text[0] == "-" else values

    zone = 60 * number("zone_hour", 0) + number("zone_minute", 0)
    if "sign" in spans and shape[spans["sign"][0]] == "-":
        zone = -zone
    parts = [number(name, 0 if name in ("month", "day") else np.nan) for name in PARTS]
    return np.column_stack([*parts, zone])
