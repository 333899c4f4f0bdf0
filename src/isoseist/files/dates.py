"""The date and time columns of a table: joined, split in two, or split into parts."""

import datetime
import re
from collections.abc import Iterable
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from isoseist.core.arrays import Floats, floats
from isoseist.files.cells import is_blank, parse_number, tidy
from isoseist.files.headers import Field
from isoseist.files.tables import Table

DateOrder = Literal["dmy", "mdy"]
Times = NDArray[np.datetime64]

PRECISIONS = ("year", "month", "day", "hour", "minute", "second")
TIME_FIELDS = (
    Field("date", "date, дата, sana, сана, event date, origin date, дата и время, дата время, datetime"),
    Field("time", "time, время, vaqt, vaqti, вақт, event time, origin time, время в очаге, t0, timestamp"),
    Field("year", "year, год, yil, йил, yr, yyyy, yy"),
    Field("month", "month, месяц, мес, oy, ой, mon, mo"),
    Field("day", "day, день, число, kun, кун, dy, dd"),
    Field("hour", "hour, час, часы, ч, soat, соат, hr, hh"),
    Field("minute", "minute, минута, минуты, мин, daqiqa, дақиқа, min, mi"),
    Field("second", "second, секунда, секунды, сек, soniya, сония, sec, ss"),
)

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
_CLOCK = (
    r"(?P<hour>\d\d?)(?:[:\- ](?P<minute>\d\d?)(?:[:\- ](?P<second>\d\d?(?:[.,]\d+)?))?)?"
    r" ?(?P<half>[ap]m)? ?(?:z|utc|gmt)? ?(?:(?P<sign>[+-])(?P<zone_hour>\d\d?):?(?P<zone_minute>\d\d)?)?"
)
_CLOCKS = tuple(
    re.compile(pattern)
    for pattern in (
        _CLOCK,
        r"(?P<hour>\d\d?)(?P<minute>\d\d)(?P<second>\d\d(?:[.,]\d+)?)z?",
        r"(?P<hour>\d\d?)\.(?P<minute>\d\d)\.(?P<second>\d\d(?:[.,]\d+)?)",
    )
)
_DATES = tuple(
    re.compile(pattern + r"(?: ?г\.?)?(?:(?:t|,? +)(?P<clock>.+))?")
    for pattern in (
        r"(?P<year>-?\d{3,4})(?P<mark>[-./ ])(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?)",
        r"(?P<first>\d\d?)(?P<mark>[-./])(?P<next>\d\d?)(?P=mark)(?P<year>\d{3,4})",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
        r"(?P<day>\d\d?)[-. ]*(?P<name>[a-zа-я]{3,})[-., ]*(?P<year>\d{3,4})",
        r"(?P<name>[a-z]{3,})\.? (?P<day>\d\d?),? (?P<year>\d{3,4})",
        r"(?P<year>-?\d{3,4})-(?P<month>\d\d)",
        r"(?P<year>-?\d{1,4})",
    )
)
_EXCEL_DAY_ZERO = np.datetime64("1899-12-30")
_UNKNOWN_CLOCK = (np.nan, np.nan, np.nan, 0.0)


def month_named(word: str) -> int | None:
    return next((number for number, pattern in enumerate(_MONTH_NAMES, start=1) if re.match(pattern, word)), None)


def order_of(cells: Iterable[str]) -> DateOrder | None:
    """That which days above 12 settle, among dates with slashes or dashes."""
    found = (re.match(r"(\d\d?)[-/](\d\d?)[-/]\d{3}", tidy(cell)) for cell in cells)
    pairs = [(int(match[1]), int(match[2])) for match in found if match]
    day_first, month_first = (any(pair[place] > 12 for pair in pairs) for place in (0, 1))
    return None if day_first == month_first else "dmy" if day_first else "mdy"


def date_in_iso(cell: str, order: DateOrder | None = None) -> str | None:
    """A full date, with its time if it has one; None for anything else, and if day and month may be either way.

    >>> [date_in_iso(cell) for cell in ("8.04.1976", "8 апреля 1976 г.", "5/17/1976 2:58", "8/4/1976")]
    ['1976-04-08', '1976-04-08', '1976-05-17 02:58:00', None]
    """
    try:
        (year, month, day, *clock), mark = _date(tidy(cell).lower())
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
    try:
        return _clock_text(*_clock(tidy(cell).lower())[:3])
    except ValueError:
        return None


def _clock_text(*parts: float) -> str:
    return ":".join(f"{int(part):02}" for part in np.nan_to_num(parts))


def read_times(table: Table, order: DateOrder | None = None) -> tuple[Times, NDArray[np.str_]]:
    """UTC times (NaT for rows without a year), and the last part of each that is known, one of `PRECISIONS`.

    Years keep their sign. An unknown month or day (0 or blank) counts as the first.
    """
    dated_by_parts = "year" in table and ("month" in table or not ("date" in table or "time" in table))
    field = "year" if dated_by_parts else "date" if "date" in table else "time"
    parts = np.full((len(table), 7), np.nan)  # year .. second, and the time zone in minutes
    if dated_by_parts:
        parts[:, :3] = np.column_stack([table.numbers(name) for name in PRECISIONS[:3]])
    else:
        parts[:] = _joined(table, field, order)
    clock = None
    if "hour" in table:
        clock = np.column_stack([*(table.numbers(name) for name in PRECISIONS[3:]), np.zeros(len(table))])
    elif "time" in table and field != "time":
        clock = _clocks(table)
    if clock is not None:
        timed = np.isfinite(clock[:, 0])
        parts[timed, 3:] = clock[timed]
    return _assemble(table, field, parts)


def _joined(table: Table, field: str, order: DateOrder | None) -> Floats:
    parts = np.full((len(table), 7), np.nan)
    unread = np.zeros(len(table), dtype=bool)
    marks = np.full(len(table), "")
    for row, cell in enumerate(table.cells[field]):
        try:
            if not is_blank(cell):
                parts[row], marks[row] = _date(tidy(cell).lower())
        except ValueError:
            unread[row] = True
    table.refuse(unread, field, "is not a date", "Write it as 1966-04-25 or 25.04.1966, with the year in full.")
    # Dots always mean day first. With slashes and dashes, some day above 12 must settle it.
    open_order = np.isin(marks, ["/", "-"])
    if order is None and open_order.any():
        day_first, month_first = ((parts[open_order, column] > 12).any() for column in (2, 1))
        if day_first == month_first:
            table.refuse(
                open_order & (parts[:, 1] != parts[:, 2]) & (day_first <= (parts[:, 1] > 12)),
                field,
                "may have the day or the month first",
                'State the order beside the file: date_order = "dmy" or "mdy".',
            )
        swap = open_order & month_first
    else:
        swap = (marks != "") & (order == "mdy")
    parts[swap, 1:3] = parts[swap, 2:0:-1]
    return parts


def _date(text: str) -> tuple[tuple[float, ...], str]:
    """The parts, read day first; and the separator, if the month might be first instead."""
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        days = parse_number(text)
        moment = _EXCEL_DAY_ZERO + np.timedelta64(round(days * 86_400_000), "ms")
        text = str(moment.astype("datetime64[D]") if days.is_integer() else moment).lower()
    match = next(filter(None, (pattern.fullmatch(text) for pattern in _DATES)), None)
    if match is None:
        raise ValueError(text)
    found = match.groupdict()
    month = found.get("month") or found.get("next") or "0"
    if name := found.get("name"):
        if not (number := month_named(name)):
            raise ValueError(text)
        month = str(number)
    day = found.get("day") or found.get("first") or "0"
    if found["clock"] and month == "0":
        raise ValueError(text)
    clock = _clock(found["clock"]) if found["clock"] else _UNKNOWN_CLOCK
    return (float(found["year"]), float(month), float(day), *clock), found["mark"] if "first" in found else ""


def _clock(text: str) -> tuple[float, float, float, float]:
    if re.fullmatch(r"0[.,]\d+", text):  # Excel's share of a day
        minutes, second = divmod(round(parse_number(text) * 86_400, 3), 60)
        return minutes // 60, minutes % 60, second, 0.0
    match = next(filter(None, (pattern.fullmatch(text) for pattern in _CLOCKS)), None)
    if match is None:
        raise ValueError(text)
    found = match.groupdict()
    hour, minute, second = (parse_number(found[part] or "") for part in PRECISIONS[3:])
    if half := found.get("half"):
        hour = hour % 12 + (12 if half == "pm" else 0)
    zone = 60 * int(found.get("zone_hour") or 0) + int(found.get("zone_minute") or 0)
    return hour, minute, second, -zone if found.get("sign") == "-" else zone


def _clocks(table: Table) -> Floats:
    clocks = np.full((len(table), 4), np.nan)
    unread = np.zeros(len(table), dtype=bool)
    for row, cell in enumerate(table.cells["time"]):
        try:
            if not is_blank(cell):
                # A workbook's time cell may carry a date in front.
                clocks[row] = _clock(re.sub(r"^\d{4}-\d\d-\d\d[ t]", "", tidy(cell).lower()))
        except ValueError:
            unread[row] = True
    table.refuse(unread, "time", "is not a time of day", "Write it as 23:22:49.")
    return clocks


def _assemble(table: Table, field: str, parts: Floats) -> tuple[Times, NDArray[np.str_]]:
    known = np.isfinite(parts[:, :6])
    known[:, 1:3] &= parts[:, 1:3] != 0
    year, month, day, hour, minute, second, zone = np.nan_to_num(parts).T
    limits = {
        "year": (-20_000, datetime.date.today().year + 1),
        "month": (0, 12),
        "day": (0, 31),
        "hour": (0, 24),
        "minute": (0, 60),
    }
    for values, (part, (low, high)) in zip((year, month, day, hour, minute), limits.items(), strict=True):
        wrong = (values < low) | (values > high) | (values % 1 != 0)
        table.refuse(wrong, _holder(table, field, part), f"has an impossible {part}", "Correct the cell.")
    wrong = (second < 0) | (second >= 61)
    table.refuse(wrong, _holder(table, field, "second"), "has an impossible second", "Correct the cell.")
    months = ((year - 1970) * 12 + np.maximum(month, 1) - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (np.maximum(day, 1) - 1).astype("timedelta64[D]")
    # Before 1918 a Julian 29 February may fall in a year that the Gregorian calendar gives none.
    julian_leap_day = (month == 2) & (day == 29) & (year % 4 == 0) & (year < 1918)
    wrong = (days.astype("datetime64[M]") != months) & ~julian_leap_day
    table.refuse(wrong, _holder(table, field, "day"), "has a day that its month has not", "Correct the cell.")
    microseconds = np.rint(((hour * 60 + minute - zone) * 60 + second) * 1e6)
    times = days.astype("datetime64[us]") + microseconds.astype("timedelta64[us]")
    times[~known[:, 0]] = np.datetime64("NaT", "us")
    return times, np.array(PRECISIONS)[np.maximum(np.cumprod(known, axis=1).sum(axis=1) - 1, 0)]


def _holder(table: Table, date_field: str, part: str) -> str:
    """The column in which a part of the time was written."""
    if part in table:
        return part
    return "time" if part in PRECISIONS[3:] and "time" in table else date_field


def decimal_years(times: Times) -> Floats:
    """Times as years with a fraction.

    >>> decimal_years(np.array(["1966-07-02T12"], dtype="datetime64[us]")).tolist()
    [1966.5]
    """
    years = times.astype("datetime64[Y]")
    start, end = years.astype(times.dtype), (years + np.timedelta64(1, "Y")).astype(times.dtype)
    return floats(1970 + years.astype(np.int64) + (times - start) / (end - start))
