"""A time series of readings, such as a reservoir's level, and its reader."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Self

import numpy as np

from isoseist.core.arrays import Floats, Mask, floats, freeze
from isoseist.core.errors import InputError, abridge, located
from isoseist.core.messages import message
from isoseist.core.notes import Note, assumption, distinct, warning
from isoseist.files.tables.cells import is_blank, parse_number
from isoseist.files.tables.date_text import DateOrder
from isoseist.files.tables.dates import TIME_FIELDS, Times, read_times
from isoseist.files.tables.header_search import Search
from isoseist.files.tables.headers import Field, match_columns, missing_column
from isoseist.files.tables.read import Table, read_tables, several_sheets
from isoseist.files.text import checksum
from isoseist.monitoring.series_layouts import LAYOUT_FIELDS, WIDE_FIELDS, dating_field, is_wide, row_for_each_reading

_UNIT = r"(?i)(?<![^\W\d])(см|cm|мм|mm|ft|feet)(?!\w)"
_AT_START = r"(?i)на (1\b|перв|начал)|(start|beginning|first) of|on the (1st|first)"
_AT_END = r"(?i)на (конец|последн)|end[ -]of"
_GUESSED = r"^\w+ \[≈ (.*)\]$"


@dataclass(frozen=True)
class Quantity(Field):
    """A quantity that a table may hold.

    `words` is a lower-case pattern for the longer headers and the titles that mention it. A header that also matches
    `prefers` is taken before any other.
    """

    words: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Series:
    """Readings of one quantity, in order of time.

    Attributes
    ----------
    time : ndarray of datetime64
        The time of each reading.
    values : ndarray of float
        The readings, in the file's unit.
    name : str
        What was read: "level" or "volume".
    header : str
        What the file calls it.
    small_unit : str
        The unit of length, such as "cm", if the file names one other than the metre. The values stay in it.
    inputs : mapping of Path to str
        The SHA-256 of each file that was read.
    notes : tuple of Note
        The assumptions and warnings of the reading.
    days : ndarray of float
        The time of each reading, in days since 1970.
    """

    time: Times
    values: Floats
    name: str
    header: str = ""
    small_unit: str = ""
    inputs: Mapping[Path, str] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()

    def __post_init__(self) -> None:
        time, values = freeze(self, "time", "datetime64[us]"), freeze(self, "values")
        if time.shape != values.shape or np.isnat(time).any() or not np.isfinite(values).all():
            raise InputError.from_code("series_reading_incomplete")
        if len(time) < 2 or (time[1:] <= time[:-1]).any():
            raise InputError.from_code("series_unordered")

    @property
    def days(self) -> Floats:
        return days_of(self.time)

    def without(self, wrong: Mask, note: Note) -> Self:
        """Drop the marked readings, and add the note if there are any."""
        if not wrong.any():
            return self
        return replace(self, time=self.time[~wrong], values=self.values[~wrong], notes=(*self.notes, note))

    def listing(self, marked: Mask) -> dict[str, str | float]:
        """Give the values with which a note names the marked readings."""
        dates = np.datetime_as_string(self.time[marked], "D").tolist()
        return {"count": len(dates), "dates": abridge(dates)}


def days_of(time: Times) -> Floats:
    """Convert times to days since 1970."""
    return floats((time - np.datetime64("1970-01-01")) / np.timedelta64(1, "D"))


def date_of(day: float) -> str:
    """Give the ISO date of a day counted from 1970.

    >>> date_of(365.5)
    '1971-01-01'
    """
    return str(np.datetime64(int(np.floor(day)), "D"))


def read_series(
    path: Path,
    quantities: Sequence[Quantity],
    *,
    columns: Mapping[str, str] | None = None,
    date_order: DateOrder | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Series:
    """Read the first of `quantities` that the file has, from all its sheets.

    A date stands for its noon, and a month for its 15th, unless the header mentions the month's start or end.
    """
    chosen = columns or {}
    names = [quantity.name for quantity in quantities]
    names = [name for name in names if name in chosen] or names
    search = Search(
        (*TIME_FIELDS, *quantities, *LAYOUT_FIELDS),
        [("date", "time", "year", "month", "day"), (*names, *WIDE_FIELDS)],
        chosen,
        partial(_normalised_headers, quantities=quantities),
        has_numbers=True,
    )
    sheets = read_tables(path, search, sheet, encoding)
    first = sheets[0]
    with located(path):
        name = next((name for name in names if all(name in table or is_wide(table) for table in sheets)), None)
        if name is None and len(sheets) > 1:
            raise several_sheets([table.sheet for table in sheets], message("series_different_quantities"))
        if name is None:
            raise missing_column(names[0], first.all_headers, chosen)
        marked_header = "" if is_wide(first) else first.headers[name]
        header = re.sub(_GUESSED, r"\1", marked_header)
        if header:
            heading = f"{header} {first.units.get(name, '')}"
        else:
            heading = f"{first.title} {first.sheet}"
            mentioned = (quantity for quantity in quantities if re.search(quantity.words, heading.lower()))
            name = next(mentioned, quantities[0]).name
        tables = [row_for_each_reading(table, name) for table in sheets]
        readings = [_readings(table, name, date_order, heading) for table in tables]
        times, values, sheet_notes = zip(*readings, strict=True)
        time, value, repeats = _merge_repeated_times(np.concatenate(times), np.concatenate(values), tables)
        notes = [*chain(*sheet_notes), *repeats]
        if header != marked_header:
            notes.insert(0, assumption("series_column", header=header))
        unit = re.search(_UNIT, heading)
        return Series(
            time=time,
            values=value,
            name=name,
            header=header,
            small_unit=unit[1].lower() if unit else "",
            inputs={path: checksum(path)},
            notes=distinct(notes),
        )


def _normalised_headers(headers: list[str], quantities: Sequence[Quantity]) -> list[str]:
    """Rewrite headers for recognition, which ignores brackets: units and wordy headers are moved into brackets."""
    if sum(bool(header.strip()) for header in headers) < 2:
        return headers
    unit = r"(?i)^([^,(]+),(?: +|(?=(?:[мm]|см|cm|млн|тыс|км|mln|km)\d?\b))([^()]+)$"
    rewritten = [re.sub(unit, r"\1 (\2)", header.strip()) for header in headers]
    recognised = match_columns(rewritten, quantities, {})
    texts = [header.lower().replace("_", " ") for header in rewritten]
    for quantity in quantities:
        mentions = [i for i, text in enumerate(texts) if re.search(quantity.words, text)]
        preferred = [i for i in mentions if re.search(quantity.prefers, texts[i])]
        if quantity.prefers and len(preferred) == 1 and recognised.get(quantity.name) != preferred:
            rewritten[preferred[0]] = _guessed(quantity.headers.partition(",")[0], headers[preferred[0]])
            return rewritten
    if recognised:
        return rewritten
    # The order is reversed so that a "volume at this level" is taken for a volume.
    for quantity in reversed(quantities):
        unmarked = [i for i, header in enumerate(rewritten) if not re.match(_GUESSED, header)]
        mentions = [i for i in unmarked if re.search(quantity.words, rewritten[i].lower())]
        if len(mentions) == 1:
            rewritten[mentions[0]] = _guessed(quantity.name, headers[mentions[0]])
    return rewritten


def _guessed(known: str, header: str) -> str:
    """Make a header that is recognised, with the original one in brackets."""
    plain = re.sub(r" *[(\[]", ", ", re.sub(r"[)\]]", "", header.strip()))
    return f"{known} [≈ {plain}]"


def _readings(table: Table, name: str, order: DateOrder | None, heading: str) -> tuple[Times, Floats, list[Note]]:
    is_word = np.array([not is_blank(cell) and not re.search(r"\d|^#", cell) for cell in table.cells[name]], dtype=bool)
    values = table.numbers(name, _parse_reading, reads_plain_numbers=True)
    notes = list(table.notes)
    if is_word.any():
        notes.append(warning("series_words", **table.listing(is_word)))
    table, values = table.take(np.flatnonzero(np.isfinite(values))), values[np.isfinite(values)]
    if not len(table):
        return np.empty(0, "datetime64[us]"), values, notes
    time, precision = read_times(table, order)
    is_undated = np.isnat(time) | (precision == "year")
    table.refuse(is_undated, dating_field(table), "series_month_missing")
    months = time.astype("datetime64[M]")
    # Excel makes the first day of a month out of a month's name.
    is_month = (precision == "month") | (time == months).all()
    is_day = (precision == "day") | (time == time.astype("datetime64[D]")).all()
    if re.search(_AT_END, heading):
        time = np.where(is_month, (months + 1).astype("datetime64[D]") - np.timedelta64(1, "D"), time)
    elif is_month.any() and not re.search(_AT_START, heading):
        time = time + (14 * is_month).astype("timedelta64[D]")
        notes.append(assumption("series_monthly"))
    return time + (12 * (is_day | is_month)).astype("timedelta64[h]"), values, notes


def _parse_reading(cell: str) -> float:
    """Parse a cell. Words and a spreadsheet's errors are missing values."""
    if cell.startswith("#") or not re.search(r"\d", cell):
        return np.nan
    return parse_number(cell)


def _merge_repeated_times(time: Times, values: Floats, tables: Sequence[Table]) -> tuple[Times, Floats, list[Note]]:
    """Average the readings of a repeated time, unless they seem to come from different gauges."""
    unique_times, inverse, count = np.unique(time, return_inverse=True, return_counts=True)
    if len(unique_times) < 2:
        raise InputError.from_code("series_too_short")
    means = np.bincount(inverse, values) / count
    deviation = np.bincount(inverse, np.abs(values - means[inverse])) / count
    differ = deviation > 1e-9 * np.abs(means)
    dates = abridge(np.datetime_as_string(unique_times[differ], "D").tolist())
    if differ.sum() >= 10 and np.median(deviation[differ]) > 0.25 * means.std():
        if len(tables) > 1:
            raise several_sheets([table.sheet for table in tables], message("series_same_dates"))
        raise InputError.from_code("series_gauges_mixed", dates=dates)
    note = warning("series_repeats", count=int(differ.sum()), dates=dates)
    return unique_times, means, [note] if differ.any() else []
