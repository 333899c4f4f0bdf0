"""Parsing intensities as people type them."""

import datetime
import math
import re

import numpy as np

from isoseist.attenuation.observed.data import Reason, Reasons
from isoseist.core.arrays import Floats
from isoseist.core.intensity import ROMAN
from isoseist.core.notes import Note, warning
from isoseist.files.tables.cells import is_blank, tidy
from isoseist.files.tables.date_text import month_named
from isoseist.files.tables.read import Table

_MAX_RANGE = 2
_ROMAN = {numeral.lower(): degree for degree, numeral in enumerate(ROMAN) if numeral}
_CYRILLIC_LOOKALIKES = str.maketrans("іхуѵ", "ixvv")
_VALUE = r"(\d+(?:[.,]\d+)?|[ivx]+)"
_NOT_FELT = re.compile(r"nf|n/f|not ?felt|unfelt|н/о|не ?ощ\w*\.?|sezilma\w*")
# Felt; and damage, or effects on the ground or at sea, with no degree. In SisFrance −1 is felt.
_NO_DEGREE = re.compile(r"f|felt|ощ\w*\.?|sezil\w*|\+|h?d|l|s|e|ee|sw|-1([.,]0+)?")
_NO_VALUE = re.compile(r"-(9+|9+[.,][09]+)|9{2,}([.,][09]+)?")
_EXCEL_DAY_ZERO = datetime.date(1899, 12, 30)


def parse_degree(cell: str) -> tuple[float, Reason | None]:
    """A degree, or NaN with the reason. A range is its middle, and a sign after a degree moves it by a half.

    >>> [parse_degree(cell)[0] for cell in ("VII–VIII", "7,5", "7+", "8-", "7-8?", "6 баллов", "5-6(2)")]
    [7.5, 7.5, 7.5, 7.5, 7.5, 6.0, 5.5]
    """
    # Doubt, a footnote's star and a count of reports in brackets, do not change the value.
    text = re.sub(r"(?<=\S) ?\(\d+\)$", "", tidy(cell).lower().replace("?", "")).strip("()[]~≈* ")
    if is_blank(text) or _NO_VALUE.fullmatch(text):
        return math.nan, Reason.NO_INTENSITY
    for pattern, reason in ((_NOT_FELT, Reason.NOT_FELT), (_NO_DEGREE, Reason.NO_DEGREE)):
        if pattern.fullmatch(text):
            return math.nan, reason
    text = re.sub(r"(?<=[\d+]) ?(?:б\.?|балл\w*|ball)$| (?![ivxіху]+$)[a-zа-я]{3,}(-?64)?\.?$| б\.?$", "", text)
    match = re.fullmatch(
        rf"([<>≤≥]=?)? ?{_VALUE}(?: ?(?:-+|/|÷|\.\.+|…|или|or|to) ?{_VALUE}| ?([+-]))?",
        re.sub(r"\b[ivxіхуѵ]+\b", lambda numeral: numeral[0].translate(_CYRILLIC_LOOKALIKES), text),
    )
    if not match:
        return math.nan, Reason.UNREADABLE
    ends = [_value(part) for part in match.group(2, 3) if part]
    if not all(end == 0 or 1 <= end <= 12 for end in ends):
        return math.nan, Reason.UNREADABLE
    if max(ends) == 0:
        return math.nan, Reason.NOT_FELT
    if match[1] or min(ends) == 0 or max(ends) - min(ends) > _MAX_RANGE:
        return math.nan, Reason.BOUND
    return min(max(sum(ends) / len(ends) + {"+": 0.5, "-": -0.5}.get(match[4], 0), 1.0), 12.0), None


def _value(text: str) -> float:
    return float(text.replace(",", ".")) if text[0].isdigit() else _ROMAN.get(text, math.nan)


def read_degrees(table: Table, field: str) -> tuple[Floats, Reasons, list[Note]]:
    """A column of intensities, with those that Excel made into dates restored."""
    cells = table.text(field)
    dates = {cell: date for cell in set(cells) if (date := _day_and_month(cell))}
    parsed = {cell: parse_degree(cell) for cell in set(cells)}
    notes = []
    if dates:
        marked = np.array([cell in dates for cell in cells])
        restored = _restored(dates)
        table.refuse(
            np.array([cell in dates and cell not in restored for cell in cells]), field, "intensity_is_ambiguous_date"
        )
        parsed |= {cell: (degree, None) for cell, degree in restored.items()}
        notes.append(
            warning(
                "degrees_from_dates",
                date=cells[marked.argmax()],
                degree=restored[cells[marked.argmax()]],
                **table.listing(marked),
            )
        )
    values, reasons = zip(*(parsed[cell] for cell in cells), strict=True)
    return np.array(values, dtype=np.float64), np.array(reasons, dtype=object), notes


def _day_and_month(cell: str) -> tuple[int, int] | None:
    """A date in figures is shown in the order in which it was typed, so its first number is taken as the day."""
    text = tidy(cell).lower()
    if match := re.fullmatch(r"\d{4}-(\d\d)-(\d\d)([ t]00:00(:00)?)?", text):
        return int(match[2]), int(match[1])
    if match := re.fullmatch(r"(\d\d?)([-./])(\d\d?)\2(\d\d|\d{4})( 0?0:00(:00)?)?", text):
        return int(match[1]), int(match[3])
    if re.fullmatch(r"[345]\d{4}", text):
        date = _EXCEL_DAY_ZERO + datetime.timedelta(int(text))
        return date.day, date.month
    day, word = re.findall(r"\d+", text), re.findall(r"[a-zа-я]{3,}", text)
    if day and len(word) == 1 and (month := month_named(word[0])):
        return int(day[0]), month
    return None


def _restored(dates: dict[str, tuple[int, int]]) -> dict[str, float]:
    """The degrees of those dates that have one meaning.

    Where days come first, 7-8 and 7.5 become 7 August and 7 May; where months do, 7-8 becomes 8 July. The order that
    explains more dates is taken. If both explain as many, they must agree.
    """
    day_first = _ranges(dates)
    month_first = _ranges({cell: (month, day) for cell, (day, month) in dates.items()})
    halves = {cell: day + 0.5 for cell, (day, month) in dates.items() if month == 5 and 0 < day < 12}
    # Ranges of two degrees are rare, so 7 May alone is 7.5 rather than 5-7.
    wide = {cell for cell, (day, month) in dates.items() if abs(day - month) > 1}
    day_first_support = (len(day_first | halves), len((day_first.keys() - wide) | halves.keys()))
    month_first_support = (len(month_first), len(month_first.keys() - wide))
    if month_first_support > day_first_support:
        return month_first
    degrees = day_first | halves
    if day_first_support == month_first_support:
        return {cell: degree for cell, degree in degrees.items() if month_first.get(cell) == degree}
    if (wide & day_first.keys()) - halves.keys():
        # Beside other such ranges, 3 May may be 3-5 as well as 3.5.
        return {cell: degree for cell, degree in degrees.items() if day_first.get(cell, degree) == degree}
    return degrees


def _ranges(pairs: dict[str, tuple[int, int]]) -> dict[str, float]:
    """The middles of those pairs that are rising ranges of degrees."""
    return {
        cell: (low + high) / 2 for cell, (low, high) in pairs.items() if 1 <= low < high <= min(low + _MAX_RANGE, 12)
    }
