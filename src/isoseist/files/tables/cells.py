"""Numbers and angles as people type them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np

from isoseist.core.arrays import Floats
from isoseist.core.messages import Message, message

MAX_NUMBER = 1e100  # products and quotients of a few such numbers are still finite
PLAIN_NUMBER_BYTES = b"0123456789.,eE+- "
_BLANKS = frozenset(["", "-", "--", "?", "*", "nan", "na", "-na-", "n/a", "#n/a", "null", "none", "нет", "н/д", "#н/д"])
FOOTNOTE_MARKS = "*†⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾"
_SUPERSCRIPT_AFTER_DIGIT = re.compile("(?<=[0-9])(?=[⁰¹²³⁴⁵⁶⁷⁸⁹])")
_DASHES = str.maketrans("−–—‒‑", "-----")
# Thousands that are separated in a way that cannot be a fraction: 1 300,5 or 1,300.5 or 1.300,5 or 1,300,000.
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?:( )\d{3}(?: \d{3})*(?:[.,]\d+)?|(,)\d{3}(?:,\d{3})*(?:,\d{3}|\.\d+)"
    r"|(\.)\d{3}(?:\.\d{3})*,\d+)"
)
_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)(e[+-]?[0-9]+)?")
_PART = r"([0-9]+(?:\.[0-9]+)?)"
_ANGLE = re.compile(rf"([+-]?){_PART} ?(?:[°o:] ?(?:{_PART} ?['′’:] ?(?:{_PART} ?(?:\"|''|′′|”)?)?)?)?")
_HEMISPHERES = {
    "lon": {"e": 1, "w": -1, "в": 1, "з": -1, "вд": 1, "зд": -1, "е": 1},
    "lat": {"n": 1, "s": -1, "с": 1, "ю": -1, "сш": 1, "юш": -1},
}


def tidy(cell: str) -> str:
    """A cell without padding, invisible characters, typographic dashes and Excel's marks for text."""
    if not cell.isascii():
        cell = _SUPERSCRIPT_AFTER_DIGIT.sub("^", cell)  # or 10¹ would become 101
        cell = re.sub("[\u200b-\u200f\u202a-\u202e\u2060]", "", unicodedata.normalize("NFKC", cell))
        cell = cell.translate(_DASHES)
    cell = cell.strip().removeprefix("'")
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell


def is_blank(cell: str) -> bool:
    return tidy(cell).lower() in _BLANKS


def parse_number(cell: str) -> float:
    """A decimal number with a point or a comma; NaN for a blank. Raises ValueError with the cause.

    >>> parse_number(" −7,5 "), parse_number("n/a"), parse_number("1 300,5"), parse_number("1,300.5")
    (-7.5, nan, 1300.5, 1300.5)
    """
    text = tidy(cell).lower()
    if text in _BLANKS:
        return math.nan
    number = text.replace(",", ".")
    if _NUMBER.fullmatch(number):
        value = float(number)
        if abs(value) > MAX_NUMBER:
            raise ValueError(message("cell_too_large"))
        return value if abs(value) >= 1 / MAX_NUMBER else 0.0
    if grouped := _GROUPED.fullmatch(text):
        return parse_number(text.replace(grouped[1] or grouped[2] or grouped[3], ""))
    if re.match(r"\d{4}-\d\d-\d\d|\d\d?\.\d\d?\.\d{4}|\d\d?[-. ][a-zа-я]{3}|[a-zа-я]{3}[-. ]\d\d?$", text):
        raise ValueError(message("cell_is_excel_date"))
    if "^" in text:
        raise ValueError(message("cell_has_footnote"))
    raise ValueError(message("cell_not_a_number"))


def parse_estimate(cell: str, widest: float) -> float | None:
    """The value of a number with an error or a mark of doubt, or the middle of a range no wider than `widest`.

    None for a plain number, and for anything else.

    >>> [parse_estimate(cell, 10) for cell in ("7,2±0,2", "10–15", "(15)", "~6?", "15 (10-20)", "15", "10-30", "5-3")]
    [7.2, 12.5, 15.0, 6.0, 15.0, None, None, None]
    """
    text = tidy(cell).replace(",", ".")
    bare = text.strip("()[]~≈?* ")
    span = rf"{_PART} ?(?:-+|÷|\.\.\.?) ?{_PART}"
    if match := re.fullmatch(span, bare):
        low, high = float(match[1]), float(match[2])
        return (low + high) / 2 if 0 < high - low <= widest else None
    match = re.fullmatch(rf"{_PART}(?:\)? ?\(?(?:±|\+/?-) ?{_PART}| ?\({span})?", bare)
    if match and match[1] != text:
        return float(match[1])
    return None


def plain_numbers(cells: Sequence[str]) -> Floats | None:
    """A column of nothing but decimal numbers and empty cells; None if it holds anything else."""
    text = "".join(cells)
    if text.encode("utf-8", "replace").translate(None, PLAIN_NUMBER_BYTES):
        return None
    numbers: Iterable[str] = cells
    if "," in text:
        numbers = (cell.replace(",", ".") for cell in numbers)
    if "" in cells:
        numbers = (cell or "nan" for cell in numbers)
    try:
        values = np.fromiter(map(float, numbers), float, len(cells))
    except ValueError:
        return None
    return within_limits(values)


def within_limits(values: Floats) -> Floats | None:
    """The values, or None if any is too large or too small for `parse_number` to take it unchanged."""
    sizes = np.abs(values)
    is_extreme = (sizes > MAX_NUMBER) | ((sizes < 1 / MAX_NUMBER) & (sizes > 0))
    return None if is_extreme.any() else values


def parse_angle(cell: str, axis: str) -> float:
    """Decimal degrees of `axis` ("lon" or "lat"), also from degrees and minutes that are marked as such.

    >>> parse_angle("41°18' с.ш.", "lat"), parse_angle("W 10,5", "lon")
    (41.3, -10.5)
    """
    try:
        return parse_number(cell)
    except ValueError:
        text = tidy(cell).lower().replace(",", ".")
        parts = re.fullmatch(r"([nsewвзсю]?) ?(.*?) ?([nsewвзсюе]\.?(?: ?[шд]\.?)?)?", text)
        angle = parts and _ANGLE.fullmatch(parts[2])
        if not parts or not angle:
            if re.fullmatch(r"-?\d+ \d+(\.\d+)?( \d+(\.\d+)?)?", text):
                raise ValueError(message("cell_angle_unmarked")) from None
            raise
    side = re.sub(r"[. ]", "", parts[1] + (parts[3] or ""))
    if side and side not in _HEMISPHERES[axis]:
        raise ValueError(message("cell_hemisphere_of_other_axis"))
    degrees, minutes, seconds = (float(part or 0) for part in angle.groups()[1:])
    if minutes >= 60 or seconds >= 60:
        raise ValueError(message("cell_minutes_too_many"))
    if (degrees % 1 and minutes + seconds) or (minutes % 1 and seconds):
        raise ValueError(message("cell_fraction_and_minutes"))
    degrees = degrees + minutes / 60 + seconds / 3600
    if angle[1] == "-" or _HEMISPHERES[axis].get(side) == -1:
        return -degrees
    return degrees


def reason_of(error: ValueError) -> str:
    """Why a parser refused a cell. Parsers raise `ValueError(message(...))`, with words that follow the cell's text."""
    if error.args and isinstance(error.args[0], Message):
        return error.args[0]
    return str(error)
