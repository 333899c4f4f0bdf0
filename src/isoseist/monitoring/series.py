"""A quantity read from time to time, and its reader."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Self

import numpy as np

from isoseist.core.arrays import Floats, Mask, floats, freeze
from isoseist.core.errors import InputError, abridge, located
from isoseist.core.messages import message
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.tables.cells import is_blank, parse_number
from isoseist.files.tables.date_text import DateOrder
from isoseist.files.tables.dates import TIME_FIELDS, Times, read_times
from isoseist.files.tables.header_search import Search
from isoseist.files.tables.headers import Field, match_columns, missing_column
from isoseist.files.tables.read import Table, read_tables, several_sheets
from isoseist.files.text import checksum
from isoseist.monitoring.series_layouts import LAYOUT_FIELDS, SPREAD_OVER, dating_field, is_wide, row_for_each_reading

_UNIT = r"(?i)(?<![^\W\d])(см|cm|мм|mm|ft|feet)(?!\w)"
_AT_START = r"(?i)на (1\b|перв|начал)|(start|beginning|first) of|on the (1st|first)"
_AT_END = r"(?i)на (конец|последн)|end[ -]of"
_GUESSED = r"^\w+ \[≈ (.*)\]$"


@dataclass(frozen=True)
class Quantity(Field):
    """`words` is a pattern for the longer headers and the titles that tell of it, in lower case.

    A header that also matches `prefers` is taken before any other.
    """

    words: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Series:
    """Readings in order of time. `name` says what was read, and `header` what the file calls it.

    `small_unit` is a length other than the metre, if the file names one. The values stay in it.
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
        """The note is added if any reading goes."""
        if not wrong.any():
            return self
        return replace(self, time=self.time[~wrong], values=self.values[~wrong], notes=(*self.notes, note))

    def listing(self, marked: Mask) -> dict[str, str | float]:
        """The values with which a note names some readings."""
        dates = np.datetime_as_string(self.time[marked], "D").tolist()
        return {"count": len(dates), "dates": abridge(dates)}


def days_of(time: Times) -> Floats:
    """Since 1970."""
    return floats((time - np.datetime64("1970-01-01")) / np.timedelta64(1, "D"))


def date_of(day: float) -> str:
    """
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
    """The first of `quantities` that the file has, from all its sheets.

    A date stands for its noon, and a month for its 15th, unless the header speaks of its start or end.
    """
    chosen = columns or {}
    names = [one.name for one in quantities if one.name in chosen] or [one.name for one in quantities]
    search = Search(
        (*TIME_FIELDS, *quantities, *LAYOUT_FIELDS),
        [("date", "time", "year", "month", "day"), (*names, *SPREAD_OVER)],
        chosen,
        partial(_spelt_out, quantities=quantities),
        has_numbers=True,
    )
    found = read_tables(path, search, sheet, encoding)
    with located(path):
        name = next((name for name in names if all(name in table or is_wide(table) for table in found)), None)
        if name is None and len(found) > 1:
            raise several_sheets([table.sheet for table in found], message("series_different_quantities"))
        if name is None:
            raise missing_column(names[0], found[0].all_headers, chosen)
        written = "" if is_wide(found[0]) else found[0].headers[name]
        header = re.sub(_GUESSED, r"\1", written)
        heading = f"{header} {found[0].units.get(name, '')}" if header else f"{found[0].title} {found[0].sheet}"
        if not header:
            name = next((one for one in quantities if re.search(one.words, heading.lower())), quantities[0]).name
        tables = [row_for_each_reading(table, name) for table in found]
        times, values, notes = zip(*(_readings(table, name, date_order, heading) for table in tables), strict=True)
        time, value, repeats = _each_time_once(np.concatenate(times), np.concatenate(values), tables)
        guess = assumption("series_column", header=header)
        every = {str(note): note for own in ([guess] if header != written else [], *notes, repeats) for note in own}
        unit = re.search(_UNIT, heading)
        return Series(
            time=time,
            values=value,
            name=name,
            header=header,
            small_unit=unit[1].lower() if unit else "",
            inputs={path: checksum(path)},
            notes=tuple(every.values()),
        )


def _spelt_out(headers: list[str], quantities: Sequence[Quantity]) -> list[str]:
    """Recognition passes over brackets. A unit after a comma goes there, and so does a quantity's wordy header."""
    if sum(bool(header.strip()) for header in headers) < 2:
        return headers
    unit = r"(?i)^([^,(]+),(?: +|(?=(?:[мm]|см|cm|млн|тыс|км|mln|km)\d?\b))([^()]+)$"
    spelt = [re.sub(unit, r"\1 (\2)", header.strip()) for header in headers]
    found = match_columns(spelt, quantities, {})
    for one in quantities:
        words = [header.lower().replace("_", " ") for header in spelt]
        preferred = [at for at, own in enumerate(words) if re.search(one.words, own) and re.search(one.prefers, own)]
        if one.prefers and len(preferred) == 1 and found.get(one.name) != preferred:
            spelt[preferred[0]] = _guessed(one.headers.partition(",")[0], headers[preferred[0]])
            return spelt
    if found:
        return spelt
    # Backwards, so that a "volume at this level" is a volume.
    for one in reversed(quantities):
        telling = [
            at for at, own in enumerate(spelt) if re.search(one.words, own.lower()) and not re.match(_GUESSED, own)
        ]
        if len(telling) == 1:
            spelt[telling[0]] = _guessed(one.name, headers[telling[0]])
    return spelt


def _guessed(known: str, header: str) -> str:
    """A header that is recognised, with the written one in brackets."""
    plain = re.sub(r" *[(\[]", ", ", re.sub(r"[)\]]", "", header.strip()))
    return f"{known} [≈ {plain}]"


def _readings(table: Table, name: str, order: DateOrder | None, heading: str) -> tuple[Times, Floats, list[Note]]:
    words = np.array([not is_blank(cell) and not re.search(r"\d|^#", cell) for cell in table.cells[name]], dtype=bool)
    values = table.numbers(name, _parse_reading, reads_plain_numbers=True)
    notes = list(table.notes)
    if words.any():
        notes.append(warning("series_words", **table.listing(words)))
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
    """Words and a spreadsheet's errors are no value."""
    if cell.startswith("#") or not re.search(r"\d", cell):
        return np.nan
    return parse_number(cell)


def _each_time_once(time: Times, values: Floats, tables: Sequence[Table]) -> tuple[Times, Floats, list[Note]]:
    once, which, count = np.unique(time, return_inverse=True, return_counts=True)
    if len(once) < 2:
        raise InputError.from_code("series_too_short")
    means = np.bincount(which, values) / count
    apart = np.bincount(which, np.abs(values - means[which])) / count
    differ = apart > 1e-9 * np.abs(means)
    dates = abridge(np.datetime_as_string(once[differ], "D").tolist())
    if differ.sum() >= 10 and np.median(apart[differ]) > 0.25 * means.std():
        if len(tables) > 1:
            raise several_sheets([table.sheet for table in tables], message("series_same_dates"))
        raise InputError.from_code("series_gauges_mixed", dates=dates)
    note = warning("series_repeats", count=int(differ.sum()), dates=dates)
    return once, means, [note] if differ.any() else []
