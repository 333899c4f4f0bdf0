"""One date or time of day, as people type it."""

import re
from collections.abc import Iterable
from typing import Literal

import numpy as np

from isoseist.files.tables.cells import parse_number, tidy

DateOrder = Literal["dmy", "mdy"]

PARTS = ("year", "month", "day", "hour", "minute", "second")
_MONTH_NAMES = [
    "jan|янв|yan",
    "feb|фев|fev",
    "mar|мар",
    "apr|апр",
    "may|ма[йя]",
    "jun|июн|iyun",
    "jul|июл|iyul",
    "aug|авг|avg",
    "sep|сен|sen",
    "oct|окт|okt",
    "nov|ноя|noy",
    "dec|дек|dek",
]
_ROMAN_MONTHS = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_CLOCK = (
    r"(?P<hour>\d\d?)(?:[:\- ](?P<minute>\d\d?)(?:[:\- ](?P<second>\d\d?(?:[.,]\d+)?))?)?"
    r" ?(?P<half>[ap]m)? ?(?:z|utc|gmt)? ?(?:(?P<sign>[+-])(?P<zone_hour>\d\d?):?(?P<zone_minute>\d\d)?)?"
)
CLOCKS = tuple(
    re.compile(pattern)
    for pattern in (
        _CLOCK,
        r"(?P<hour>\d\d?)(?P<minute>\d\d)(?P<second>\d\d(?:[.,]\d+)?)z?",
        r"(?P<hour>\d\d)(?P<minute>\d\d)z?",
        r"(?P<hour>\d\d?) ?[hч]\.? ?(?P<minute>\d\d?) ?(?:min|мин|[mм])\.?"
        r"(?: ?(?P<second>\d\d?(?:[.,]\d+)?) ?(?:sec|сек|[scс])\.?)?",
        r"(?P<hour>\d\d?)\.(?P<minute>\d\d)\.(?P<second>\d\d(?:[.,]\d+)?)",
    )
)
# A clock may follow a date at once, where the widths of both leave no doubt.
_GLUED = r"(?:(?<=\d\d[-./]\d\d)|(?<=[-./]\d{4})|(?<=\d{8}))(?=\d\d:)|(?<=\d{8})(?=\d{4}(?:\d\d)?(?!\d))"
DATES = tuple(
    re.compile(pattern + rf"(?: ?г\.?)?(?:(?:[t_]|,? +|{_GLUED})(?P<clock>.+))?")
    for pattern in (
        r"(?P<year>-\d{5}|-?\d{3,4})(?P<mark>[-./ ])(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?)",
        r"(?P<first>\d\d?)(?P<mark>[-./])(?P<next>\d\d?)(?P=mark)(?P<year>\d{3,4})",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
        r"(?P<day>\d\d?)[-. ]*(?P<name>[a-zа-я]{3,})[-., ]*(?P<year>\d{3,4})",
        r"(?P<name>[a-z]{3,})\.? (?P<day>\d\d?),? (?P<year>\d{3,4})",
        r"(?P<year>-\d{5}|-?\d{3,4})-(?P<month>\d\d)",
        r"(?P<year>-\d{5}|-?\d{1,4})",
    )
)
_EXCEL_DAY_ZERO = np.datetime64("1899-12-30")
_UNKNOWN_CLOCK = (np.nan, np.nan, np.nan, 0.0)


def month_named(word: str) -> int | None:
    return next((number for number, pattern in enumerate(_MONTH_NAMES, start=1) if re.match(pattern, word)), None)


def in_digits(text: str) -> str:
    """Rewrite a Roman month, or a year BC, as a number.

    >>> in_digits("25.iv.1966"), in_digits("viii"), in_digits("250 г. до н.э.")
    ('25.4.1966', '8', '-250')
    """
    text = re.sub(r"^(\d+) ?(?:г\.? ?)?(?:до ?н\.? ?э\.?|b\.?c\.?e?)$", r"-\1", text)
    match = re.fullmatch(r"(?:(\d\d?)[-./ ]+)?([ivx]+)(?:[-./ ]+(\d{3,4}.*))?", text)
    if not match or match[2] not in _ROMAN_MONTHS:
        return text
    day, month, rest = match[1], str(_ROMAN_MONTHS.index(match[2]) + 1), match[3]
    if rest and not day:
        day = "0"
    return ".".join(filter(None, (day, month, rest)))


def order_of(cells: Iterable[str]) -> DateOrder | None:
    """The order of day and month in dates with slashes or dashes, if days above 12 settle it."""
    matches = (re.match(r"(\d\d?)[-/](\d\d?)[-/]\d{3}", tidy(cell)) for cell in cells)
    pairs = [(int(match[1]), int(match[2])) for match in matches if match]
    day_first, month_first = (any(pair[place] > 12 for pair in pairs) for place in (0, 1))
    if day_first == month_first:
        return None
    return "dmy" if day_first else "mdy"


def date_in_iso(cell: str, order: DateOrder | None = None) -> str | None:
    """A full date, with its time if it has one; None for anything else, and if day and month may be either way.

    >>> [date_in_iso(cell) for cell in ("8.04.1976", "8 апреля 1976 г.", "5/17/1976 2:58", "8/4/1976")]
    ['1976-04-08', '1976-04-08', '1976-05-17 02:58:00', None]
    """
    try:
        (year, month, day, *clock), mark = parse_date(tidy(cell).lower())
    except ValueError:
        return None
    if mark in ("/", "-"):
        if order is None and day != month and max(day, month) <= 12:
            return None
        if order == "mdy" or month > 12:
            month, day = day, month
    if not (0 < month <= 12 and 0 < day <= 31):
        return None
    return f"{year:04.0f}-{month:02.0f}-{day:02.0f} {_clock_text(*clock[:3])}".removesuffix("00:00:00").strip()


def clock_in_iso(cell: str) -> str | None:
    """A time of day as hh:mm:ss. None for anything else, and for four digits, which may be a year."""
    if re.fullmatch(r"\d{4}", tidy(cell)):
        return None
    try:
        return _clock_text(*parse_clock(tidy(cell).lower())[:3])
    except ValueError:
        return None


def _clock_text(*parts: float) -> str:
    return ":".join(f"{int(part):02}" for part in np.nan_to_num(parts))


def parse_date(text: str) -> tuple[tuple[float, ...], str]:
    """The year, month and day (read day first) with the time; and the separator, if the month may be first."""
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        days = parse_number(text)
        moment = _EXCEL_DAY_ZERO + np.timedelta64(round(days * 86_400_000), "ms")
        text = str(moment.astype("datetime64[D]") if days.is_integer() else moment).lower()
    match = next(filter(None, (pattern.fullmatch(text) for pattern in DATES)), None)
    if match is None:
        raise ValueError(text)
    groups = match.groupdict()
    month = groups.get("month") or groups.get("next") or "0"
    if name := groups.get("name"):
        number = month_named(name)
        if not number:
            raise ValueError(text)
        month = str(number)
    day = groups.get("day") or groups.get("first") or "0"
    if groups["clock"] and month == "0":
        raise ValueError(text)
    clock = parse_clock(groups["clock"]) if groups["clock"] else _UNKNOWN_CLOCK
    separator = groups["mark"] if "first" in groups else ""
    return (float(groups["year"]), float(month), float(day), *clock), separator


def parse_clock(text: str) -> tuple[float, float, float, float]:
    """The hour, minute and second (NaN if not given), and the time zone's offset in minutes."""
    if re.fullmatch(r"0[.,]\d+", text):  # Excel's share of a day
        minutes, second = divmod(round(parse_number(text) * 86_400, 3), 60)
        return minutes // 60, minutes % 60, second, 0.0
    match = next(filter(None, (pattern.fullmatch(text) for pattern in CLOCKS)), None)
    if match is None:
        raise ValueError(text)
    groups = match.groupdict()
    hour, minute, second = (parse_number(groups.get(part) or "") for part in PARTS[3:])
    if half := groups.get("half"):
        hour = hour % 12 + {"am": 0, "pm": 12}[half]
    zone = 60 * int(groups.get("zone_hour") or 0) + int(groups.get("zone_minute") or 0)
    if groups.get("sign") == "-":
        zone = -zone
    return hour, minute, second, zone
