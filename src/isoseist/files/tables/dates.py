"""The date and time columns of a table: joined, split in two, or split into parts."""

import datetime
import re
from contextlib import suppress
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from isoseist.core.arrays import Floats, Ints, Mask, Texts, floats
from isoseist.core.messages import message
from isoseist.files.tables.bare_clocks import with_colons
from isoseist.files.tables.cells import is_blank, parse_number, tidy
from isoseist.files.tables.date_shapes import parse_by_shape
from isoseist.files.tables.date_text import PARTS, DateOrder, in_digits, month_named, parse_clock, parse_date
from isoseist.files.tables.headers import Field
from isoseist.files.tables.layout.time_zones import UTC_WORDS
from isoseist.files.tables.table import Table
from isoseist.files.tables.unix_times import with_unix_times_in_iso

Times = NDArray[np.datetime64]

TIME_FIELDS = (
    Field(
        "date",
        "date, дата, sana, сана, күні, event date, origin date, дата и время, дата время, datetime",
        prefers=UTC_WORDS,
    ),
    Field(
        "time",
        "time, время, vaqt, vaqti, вақт, уақыты, убакыт, event time, origin time, время в очаге, t0, timestamp, "
        "epoch time, epoch seconds, unix time, unix timestamp, posix time",
        prefers=UTC_WORDS,
    ),
    Field("year", "year, год, yil, йил, yr, yyyy, yy"),
    Field("month", "month, месяц, мес, oy, ой, mon, mo"),
    Field("day", "day, день, число, kun, кун, dy, dd"),
    Field("hour", "hour, час, часы, ч, soat, соат, hr, hh"),
    Field("minute", "minute, минута, минуты, мин, daqiqa, дақиқа, min, mi"),
    Field("second", "second, секунда, секунды, сек, soniya, сония, sec, ss"),
)


def read_times(table: Table, order: DateOrder | None = None) -> tuple[Times, NDArray[np.str_]]:
    """UTC times (NaT for rows without a year), and the last part of each that is known, one of `PARTS`.

    Years keep their sign. An unknown month or day (0 or blank) counts as the first.
    """
    field, *others = fields_read(table)
    for name in {"date", "time"} & {field, *others}:
        table = with_unix_times_in_iso(table, name)
    parts = np.full((len(table), 7), np.nan)  # year .. second, and the time zone in minutes
    if field == "year":
        parts[:, :3] = np.column_stack([_part_column(table, name) for name in PARTS[:3]])
    else:
        parts[:] = _date_parts(table, field, order)
    clocks = []
    if "date" in others:
        clocks.append(_parse_cells(table.cells["date"], dated=True)[0][:, 3:])
    if "time" in others:
        clocks.append(_time_parts(table))
    if "hour" in others:
        clocks.append(np.column_stack([*(_part_column(table, name) for name in PARTS[3:]), np.zeros(len(table))]))
    for clock in clocks:
        # A separate column of hours must not replace a more precise time beside it.
        better = np.isfinite(clock[:, 0]) & (_known_part_count(clock) >= _known_part_count(parts[:, 3:]))
        parts[better, 3:] = clock[better]
    return _assemble(table, field, parts)


def fields_read(table: Table) -> list[str]:
    """The field that holds the year, then the others that the time is read from.

    Any further one is something else, as ISC-GEM's "mo" is a moment.
    """
    by_parts = "year" in table and ({"month", "day"} <= table.cells.keys() or not ("date" in table or "time" in table))
    if by_parts:
        fields = [*PARTS[:3]]
    elif "date" in table:
        fields = ["date"]
    else:
        fields = ["time"]
    if "hour" in table:
        fields += PARTS[3:]
    if "minute" not in fields or "minute" not in table:
        fields += ["date", "time"]
    return [field for field in dict.fromkeys(fields) if field in table]


def _known_part_count(clocks: Floats) -> Ints:
    """How many parts of each time are known. Exact midnight counts as none, since a workbook adds it to any date."""
    return np.asarray(np.isfinite(clocks[:, :3]).sum(axis=1) * np.nan_to_num(clocks[:, :3]).any(axis=1))


def table_of_time(text: str) -> Table:
    """A table of one cell, for reading a single date in the same way as those of a file."""
    return Table(Path("time"), np.ones(1, dtype=np.int64), {"time": [text]}, {"time": "time"}, ["time"])


def _part_column(table: Table, name: str) -> Floats:
    def parse(cell: str) -> float:
        text = tidy(cell).lower()
        if name == "month" and (month := month_named(text)):
            return month
        return parse_number(in_digits(text))

    return table.numbers(name, parse, reads_plain_numbers=True)


def _date_parts(table: Table, field: str, order: DateOrder | None) -> Floats:
    parts, marks, unread = _parse_cells(table.cells[field], dated=True)
    table.refuse(unread, field, "date_unreadable")
    # Dots always mean day first. With slashes and dashes, some day above 12 must settle it.
    is_ambiguous = np.isin(marks, ["/", "-"])
    if order is None and is_ambiguous.any():
        day_first, month_first = ((parts[is_ambiguous, column] > 12).any() for column in (2, 1))
        if day_first == month_first:
            table.refuse(
                is_ambiguous & (parts[:, 1] != parts[:, 2]) & (day_first <= (parts[:, 1] > 12)),
                field,
                "date_order_ambiguous",
            )
        swap = is_ambiguous & month_first
    else:
        swap = (marks != "") & (order == "mdy")
    parts[swap, 1:3] = parts[swap, 2:0:-1]
    return parts


def _time_parts(table: Table) -> Floats:
    cells, ambiguous = with_colons(table)
    if ambiguous:
        unsure = np.array([cell in ambiguous for cell in table.cells["time"]])
        table.refuse(unsure, "time", "time_layout_ambiguous")
    clocks, _, unread = _parse_cells(cells, dated=False)
    table.refuse(unread, "time", "time_of_day_unreadable")
    return clocks


def _parse_cells(cells: list[str], dated: bool) -> tuple[Floats, NDArray[np.str_], Mask]:
    """Each cell's parts and separator, and which cells cannot be read."""
    parts, marks = np.full((len(cells), 7 if dated else 4), np.nan), np.full(len(cells), "")
    unread = np.ones(len(cells), dtype=bool)
    for rows, values, mark in parse_by_shape(cells, dated):
        parts[rows], marks[rows], unread[rows] = values, mark, False
    for row in np.flatnonzero(unread).tolist():
        text = tidy(cells[row]).lower()
        with suppress(ValueError):
            if is_blank(text):
                pass
            elif dated:
                parts[row], marks[row] = parse_date(in_digits(text))
            else:
                # A workbook's time cell may carry a date in front.
                parts[row] = parse_clock(re.sub(r"^\d{4}-\d\d-\d\d[ t]", "", text))
            unread[row] = False
    return parts, marks, unread


def _assemble(table: Table, field: str, parts: Floats) -> tuple[Times, NDArray[np.str_]]:
    known = np.isfinite(parts[:, :6])
    known[:, 1:3] &= parts[:, 1:3] != 0
    year, month, day, hour, minute, second, zone = np.nan_to_num(parts).T
    limits = {
        "year": (-20_000, datetime.date.today().year + 1, "date_part_year"),
        "month": (0, 12, "date_part_month"),
        "day": (0, 31, "date_part_day"),
        "hour": (0, 24, "date_part_hour"),
        "minute": (0, 60, "date_part_minute"),
    }
    for values, (part, (low, high, code)) in zip((year, month, day, hour, minute), limits.items(), strict=True):
        wrong = (values < low) | (values > high) | (values % 1 != 0)
        table.refuse(wrong, _field_of_part(table, field, part), "date_part_impossible", part=message(code))
    wrong = (second < 0) | (second >= 61)
    table.refuse(
        wrong, _field_of_part(table, field, "second"), "date_part_impossible", part=message("date_part_second")
    )
    months = ((year - 1970) * 12 + np.maximum(month, 1) - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (np.maximum(day, 1) - 1).astype("timedelta64[D]")
    # Before 1918 a Julian 29 February may fall in a year that the Gregorian calendar gives none.
    julian_leap_day = (month == 2) & (day == 29) & (year % 4 == 0) & (year < 1918)
    wrong = (days.astype("datetime64[M]") != months) & ~julian_leap_day
    table.refuse(wrong, _field_of_part(table, field, "day"), "date_day_not_in_month")
    microseconds = np.rint(((hour * 60 + minute - zone) * 60 + second) * 1e6)
    times = days.astype("datetime64[us]") + microseconds.astype("timedelta64[us]")
    times[~known[:, 0]] = np.datetime64("NaT", "us")
    return times, np.array(PARTS)[np.maximum(np.cumprod(known, axis=1).sum(axis=1) - 1, 0)]


def _field_of_part(table: Table, date_field: str, part: str) -> str:
    """The column in which a part of the time was written."""
    if part in fields_read(table):
        return part
    if part in PARTS[3:] and "time" in table:
        return "time"
    return date_field


def decimals_needed(times: Times) -> Literal["s", "ms", "us"]:
    """The coarsest unit in which all the times are whole numbers."""
    microseconds = times.astype(np.int64) % 1_000_000
    if (microseconds % 1000).any():
        return "us"
    if microseconds.any():
        return "ms"
    return "s"


def time_texts(times: Times, precision: Texts | None = None, unit: Literal["s", "ms", "us"] | None = None) -> list[str]:
    """The times in ISO 8601, each down to its last known part.

    >>> time_texts(np.array(["-250", "1966-04-25T23:22:49.5"], "datetime64[us]"), np.array(["year", "second"]))
    ['-0250', '1966-04-25T23:22:49.500']
    """
    texts = np.datetime_as_string(times, unit or decimals_needed(times)).tolist()
    for row in np.flatnonzero(times < np.datetime64("0000")).tolist():
        year, rest = texts[row][1:].split("-", 1)
        texts[row] = f"-{year:0>4}-{rest}"
    if precision is not None:
        for row in np.flatnonzero(precision != "second").tolist():
            texts[row] = texts[row].partition(".")[0][: -3 * (5 - PARTS.index(precision[row]))]
    return texts  # type: ignore[no-any-return]


def decimal_years(times: Times) -> Floats:
    """Times as years with a fraction.

    >>> decimal_years(np.array(["1966-07-02T12"], dtype="datetime64[us]")).tolist()
    [1966.5]
    """
    years = times.astype("datetime64[Y]")
    start, end = years.astype(times.dtype), (years + np.timedelta64(1, "Y")).astype(times.dtype)
    return floats(1970 + years.astype(np.int64) + (times - start) / (end - start))
