"""The columns that tables of magnetic readings have in common."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, islice
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats, Mask
from isoseist.core.errors import require_within
from isoseist.core.notes import Note, assumption
from isoseist.core.setting_checks import checking_settings
from isoseist.files.tables.cells import is_blank, parse_number, tidy
from isoseist.files.tables.date_text import DateOrder
from isoseist.files.tables.dates import TIME_FIELDS, Times, read_times
from isoseist.files.tables.header_search import Required, Search
from isoseist.files.tables.headers import Field, match_columns
from isoseist.files.tables.read import Table, read_tables
from isoseist.monitoring.geomagnetic.records import FIELD_NT, NO_VALUE_FROM
from isoseist.monitoring.plausible import TABLE_LAYOUT

STATION = Field("station", "station, code, iaga code, iaga, станция, код, stansiya, observatory, name, название, пункт")
TOTAL = Field(
    "f",
    "f, t, total field, total intensity, total, field, btotal, модуль, модуль т, поле, полный вектор, т изм, maydon",
)
DIFFERENCE = Field("dt", "dt, δt, df, δf, delta t, delta f, дельта т, difference, разность, farq")
REFERENCE = Field(
    "reference",
    "reference, ref, f ref, t ref, f reference, reference f, base, f base, t base, опорная, опорная станция, т оп, "
    "т опорн, т обс, т вар, вариационная станция, мвс",
)
PLACE = (
    Field("lon", "lon, longitude, long, lng, долгота, λ, uzunlik"),
    Field("lat", "lat, latitude, широта, φ, kenglik"),
)
DAY_OF_YEAR = Field("doy", "doy, day of year, день года")
DATED = ("date", "time", "year")

# A longer one is a whole line under the wrong delimiter, which would take minutes to search.
_LONGEST_HEADER = 1000
_UNIT = r"(?i)[,_ ]+(nT|нТл|нТ|gammas?|гамм\w*|γ|[uµμ]T|мкТл|min|arcmin|мин|′)\.?$"
_CODES = (999, 999.9, 999.99, 999.999, 888.888, 9999, 9999.9, 9999.99)
_SHORT_CODES = (99, 99.9, 99.99, 99.999)
_HEADERS_ZONE = re.compile(r"(?i)(?<![a-z])(?:utc?|gmt)(?: ?([+-]) ?(\d\d?)(?::?(\d\d))?)?\b")
_CELLS_ZONE = re.compile(r"(?i):\d\d[\d.,]* ?(z|utc|gmt|[+-]\d)")


@dataclass(frozen=True)
class Layout:
    """The options for reading a magnetic table. `utc_offset_h` is how far its clock is ahead of UTC."""

    columns: Mapping[str, str] = field(default_factory=dict)
    date_order: DateOrder | None = None
    sheet: str | None = None
    encoding: str | None = None
    utc_offset_h: float = 0.0

    def __post_init__(self) -> None:
        with checking_settings(TABLE_LAYOUT, vars(self)):
            require_within("utc_offset_h", self.utc_offset_h, -14, 14)

    def tables(self, path: Path, fields: Sequence[Field], required: Sequence[Required]) -> list[Table]:
        chosen = {name.lower(): header for name, header in self.columns.items()}
        all_fields = (*TIME_FIELDS, DAY_OF_YEAR, *fields)
        # Surveys may have years for headers, and points whose names hold no digit.
        is_survey = "point" in required
        search = Search(all_fields, required, chosen, _normalised_headers, has_numbers=is_survey)
        return read_tables(path, search, self.sheet, self.encoding, numeric=not is_survey)


def _normalised_headers(headers: list[str]) -> list[str]:
    """Rewrite headers for recognition, which ignores brackets: units go into them, and stations' names come out."""
    if max(map(len, headers), default=0) > _LONGEST_HEADER:
        return headers
    headers = [re.sub(_UNIT, r" (\1)", header.strip().replace("∆", "Δ")) for header in headers]
    headers = [re.sub(r"^([DI])[, ]*['′]$", r"\1 (′)", header) for header in headers]
    codes = [header[:3] for header in headers if re.fullmatch(r"[A-Z]{3}[XYZHDF]", header)]
    if len(codes) > 1 and len(set(codes)) == 1:
        headers = [re.sub(rf"^({codes[0]})(.)$", r"\2 (\1)", header) for header in headers]
    for columns in match_columns(headers, (TOTAL, DIFFERENCE), {}).values():
        if len({headers[i] for i in columns}) > 1:
            for i in columns:
                headers[i] = " ".join(re.sub(r"[()\[\]]", " ", headers[i]).split())
    return headers


def name_in(header: str) -> str:
    """Extract a station's or an epoch's name from a header.

    >>> name_in("ΔT Чимион (нТл)")
    'Чимион'
    """
    bare = re.sub(_UNIT, "", " ".join(re.sub(r"[()\[\]]", " ", header).split()))
    return re.sub(r"(?i)^[Δd]?[TFТ][ _]+|[ _]+[Δd]?[TFТ]$", "", bare) or header


def readings(table: Table, name: str) -> tuple[Floats, list[Note]]:
    """Read a column in nT or in its own unit of angle. Blanks, words and missing-value codes become NaN."""
    values = table.numbers(name, _parse_reading, reads_plain_numbers=True)
    is_blank_cell = np.isnan(values)
    values = np.where(np.abs(values) < NO_VALUE_FROM, values, np.nan)
    if re.search(r"[uµμ]T\b|мкТл", table.label(name)):
        values = np.where(np.isin(np.abs(values), _CODES), np.nan, values * 1000)
    values[_is_short_code(values)] = np.nan
    is_code = np.isin(np.abs(values), _CODES)
    valid = values[np.isfinite(values) & ~is_code & (values != 0)]
    if len(valid):
        median = np.median(valid)
        values[is_code & (np.abs(values - median) > 20)] = np.nan
        values[(values == 0) & (np.abs(valid).min() > 200)] = np.nan
        if FIELD_NT[0] < median < FIELD_NT[1]:
            values[np.abs(values - median) > 0.25 * median] = np.nan
    elif is_code.any():
        values[:] = np.nan
    is_dropped = np.isnan(values) & ~is_blank_cell
    if is_blank_cell.any():
        cells = table.cells[name]
        is_dropped[is_blank_cell] = [not is_blank(cells[row]) for row in np.flatnonzero(is_blank_cell)]
    if not is_dropped.any():
        return values, []
    return values, [assumption("magnetic_no_value", header=table.headers[name], **table.listing(is_dropped))]


def _is_short_code(values: Floats) -> Mask:
    """Mark codes such as 99.9 or -99. They may be readings, unless they recur far outside all other values."""
    is_short = np.isin(np.abs(values), _SHORT_CODES)
    others = values[np.isfinite(values) & ~is_short & ~np.isin(np.abs(values), _CODES)]
    if is_short.sum() < 2 or not len(others):
        return np.zeros(len(values), dtype=bool)
    return np.asarray(is_short & ((values < others.min() - 20) | (values > others.max() + 20)))


def _parse_reading(cell: str) -> float:
    text = tidy(cell)
    if text.startswith("#") or not re.search(r"\d", text):
        return np.nan
    text = re.sub(r"(?<=\d)[ '](?=\d{3}(?!\d))", "", text)
    if re.fullmatch(r"-?\d+,\d{3}\.\d+", text):
        text = text.replace(",", "")
    return parse_number(text.replace(".", "") if re.fullmatch(r"-?\d+\.\d{3},\d+", text) else text)


def times_of(table: Table, layout: Layout) -> tuple[Times, bool, bool]:
    """Give the UTC times, whether they have a time of day, and whether they are bare years. Refuse undated rows."""
    dating = next(name for name in DATED if name in table)
    years = _decimal_years(table, dating) if "month" not in table else None
    if years is not None and "doy" not in table:
        table.refuse(np.isnan(years), dating, "magnetic_reading_undated")
        start, end = ((np.floor(years) - 1970 + n).astype("datetime64[Y]").astype("datetime64[ms]") for n in (0, 1))
        return start + (end - start) * (years % 1), False, bool((years % 1 == 0).all())
    time, precision = read_times(table, layout.date_order)
    table.refuse(np.isnat(time), dating, "magnetic_reading_undated")
    if years is not None:
        day = table.numbers("doy")
        table.refuse(~((day >= 1) & (day < 367)), "doy", "magnetic_day_of_year_invalid")
        time = time + np.rint((day - 1) * 86_400_000).astype("timedelta64[ms]")
    has_clock = bool((time != time.astype("datetime64[D]")).any())
    if has_clock:
        time = time - np.rint(3600 * _hours_ahead(table, layout)).astype("timedelta64[s]")
    return time.astype("datetime64[ms]"), has_clock, years is None and bool((precision == "year").all())


def _hours_ahead(table: Table, layout: Layout) -> Floats:
    """Give each row's offset from UTC. A cell's zone is already applied, and a header's overrides the layout's."""
    fields = [name for name in ("date", "time", "hour") if name in table]
    hours = np.full(len(table), float(layout.utc_offset_h))
    if zone := _HEADERS_ZONE.search(" ".join(table.label(name) for name in fields)):
        hours[:] = int(f"{zone[1] or '+'}1") * (int(zone[2] or 0) + int(zone[3] or 0) / 60)
    if hours.any():
        for name in fields:
            hours[[bool(_CELLS_ZONE.search(cell)) for cell in table.cells[name]]] = 0
    return hours


def _decimal_years(table: Table, name: str) -> Floats | None:
    if not all(re.fullmatch(r"([12]\d{3}([.,]\d+)?)?", tidy(cell)) for cell in table.cells[name][:50]):
        return None
    years = table.numbers(name)
    table.refuse((years < 1500) | (years > 2200), name, "magnetic_year_invalid")
    return years


def free_readings(table: Table, pattern: str = "") -> dict[str, tuple[Floats, list[Note]]]:
    """Read the unrecognised columns whose header has `pattern` or, without a pattern, that look like readings."""
    columns = {}
    for header in table.free_headers:
        column = table.with_fields({"free": header})
        is_wanted = re.search(pattern, header) if pattern else _has_readings(column.cells["free"])
        if is_wanted:
            columns[header] = readings(column, "free")
    return {header: (values, notes) for header, (values, notes) in columns.items() if np.isfinite(values).any()}


def _has_readings(cells: list[str]) -> bool:
    """Tell whether most cells with digits are numbers. Words are ignored: they mark days without a reading."""
    sample = [tidy(cell) for cell in islice(filter(lambda cell: re.search(r"\d", cell), cells), 200)]
    numbers = sum(bool(re.fullmatch(r"[-+]?\d[\d ',.]*(?i:e[-+]?\d+)?", cell)) for cell in sample)
    has_dates = any(re.fullmatch(r"\d+\.\d+\.\d+", cell) for cell in sample)
    return 2 * numbers > len(sample) and not has_dates


def is_total_field(values: Floats) -> bool:
    return bool(np.isfinite(values).any() and FIELD_NT[0] < np.nanmedian(values) < FIELD_NT[1])


def filled_down(names: list[str]) -> list[str]:
    """Fill empty cells from above, because a name is often written only in the first of its rows."""
    return list(accumulate([tidy(name) for name in names], lambda above, cell: str(cell or above)))
