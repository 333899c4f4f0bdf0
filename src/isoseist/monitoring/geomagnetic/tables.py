"""Magnetic records from plain tables: a column for each element, or for each station."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats, coded
from isoseist.core.errors import InputError, abridge, located
from isoseist.core.geodesy import wrap_longitude
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.tables.cells import tidy
from isoseist.files.tables.coordinates import read_coordinates
from isoseist.files.tables.dates import Times
from isoseist.files.tables.headers import Field, missing_column
from isoseist.files.tables.read import Table
from isoseist.files.text import checksum
from isoseist.monitoring.geomagnetic import columns
from isoseist.monitoring.geomagnetic.columns import Layout, free_readings, is_total_field, name_in, readings, times_of
from isoseist.monitoring.geomagnetic.records import ANGLES, HOUR_S, YEAR_S, Magnetogram, with_step

_VECTOR = (
    Field("h", "h, horizontal"),
    Field("z", "z, bz, vertical"),
    Field("x", "x, bx"),
    Field("y", "y, by"),
    Field("d", "d, declination, склонение"),
    Field("i", "i, inclination, наклонение"),
)
_COLATITUDE = Field("colat", "colat, colatitude, коширота")
RECORD_FIELDS = (
    columns.TOTAL,
    columns.DIFFERENCE,
    columns.REFERENCE,
    *_VECTOR,
    columns.STATION,
    *columns.PLACE,
    _COLATITUDE,
)
_NO_STATION = (
    r"(?i)^(№|#|n|no|nr|id|index|column \d+|unnamed.*|[ka]p|dst)$|temp|темпер|°|sigma|σ|error|ошиб|погреш|qual"
)
_MOST_STATIONS = 300

# A station's name, or "" for the table's own; its values; and whether they are differences.
_Series = tuple[str, dict[str, Floats], bool]


def read_table_records(path: Path, layout: Layout) -> list[Magnetogram]:
    """A station is named by its column, its sheet, or its file less any year."""
    inputs = {path: checksum(path)}
    with located(path):
        return [
            one
            for table in layout.tables(path, RECORD_FIELDS, [columns.DATED])
            for one in _records(table, layout, inputs)
        ]


def _records(table: Table, layout: Layout, inputs: dict[Path, str]) -> Iterator[Magnetogram]:
    if "station" in table and all(
        re.fullmatch(r"\d\d[ ,.]?\d{3}([.,]\d+)?|\W*", tidy(own)) for own in table.cells["station"][:20]
    ):
        # Beside 'reference', a column 'station' holds that station's readings.
        has_field = any(one.name in table for one in (columns.TOTAL, columns.DIFFERENCE, *_VECTOR))
        table = table if has_field else table.without("station")
    series, notes = _by_element(table, layout) or _by_station(table, layout)
    names, which = coded(columns.filled_down(table.text("station")))
    used = np.flatnonzero(np.any([np.isfinite(own) for _, values, _ in series for own in values.values()], axis=0))
    if len(names) > _MOST_STATIONS:
        raise InputError.from_code("magnetic_too_many_stations", header=table.headers["station"], count=len(names))
    if not len(used):
        raise InputError.from_code("magnetic_table_empty")
    table, which = table if len(used) == len(table) else table.take(used), which[used]
    time, has_clock, is_yearly = times_of(table, layout)
    past_the_hour = time.astype(np.int64) % (HOUR_S * 1000)
    is_hourly = bool((past_the_hour == past_the_hour[0]).all() and past_the_hour[0] % 1_800_000 == 0)
    # Daily means are stamped with noon, but 17:00 in Tashkent is a reading.
    is_noon = not layout.utc_offset_h and bool((time - time.astype("M8[D]") == np.timedelta64(12, "h")).all())
    if is_noon:
        notes.append(assumption("magnetic_noon", file=table.name))
    lon, lat = _places(table)
    if has_clock and not layout.utc_offset_h:
        notes.append(assumption("magnetic_utc"))
    for column, values, is_difference in series:
        is_reference = column == table.headers.get("reference")
        for number, name in enumerate(names):
            own = np.flatnonzero(which == number)
            if not len(own):
                continue
            placed = own[np.isfinite(lon[own] + lat[own])]
            if len(set(lon[placed])) > max(5, len(own) / 4) and np.std(lat[placed]) > 0.02:
                raise InputError.from_code("magnetic_place_changes")
            record = Magnetogram(
                name=(column or name or _own_name(table))[:60],
                time=time[own],
                values={element: every[used[own]] for element, every in values.items()},
                is_mean=not has_clock or is_noon or (is_hourly and _is_each_hour(time[own])),
                is_difference=is_difference,
                is_reference=is_reference,
                place=(float(wrap_longitude(lon[placed[-1]])), float(lat[placed[-1]]))
                if len(placed) and not column
                else None,
                inputs=inputs,
                notes=(*table.notes, *notes),
            )
            _refuse_a_mixture(record)
            yield with_step(record, YEAR_S) if is_yearly else record


def _is_each_hour(time: Times) -> bool:
    """Values for every hour are hourly means."""
    return len(np.unique(time.astype("datetime64[h]").astype(np.int64) % 24)) > 12


def _refuse_a_mixture(record: Magnetogram) -> None:
    repeats = np.flatnonzero(record.time[1:] == record.time[:-1])
    differ = max(
        (int((np.abs(own[repeats + 1] - own[repeats]) > 20).sum()) for own in record.values.values()), default=0
    )
    if differ > max(5, len(record.time) / 5):
        raise InputError.from_code("magnetic_times_repeat", name=record.name)


def _own_name(table: Table) -> str:
    def undated(text: str) -> str:
        return re.sub(r"(?<!\d)(19|20)\d\d([-_.]?\d\d){0,2}(?!\d)( ?г\b)?", "", text).strip(" _-.")

    is_named = undated(table.sheet) and not re.fullmatch(r"(?i)(sheet|лист|varaq) ?\d*", table.sheet)
    return undated(table.sheet) if is_named else undated(table.path.stem) or table.path.absolute().parent.name


def _places(table: Table) -> tuple[Floats, Floats]:
    lon, lat, _ = read_coordinates(table, is_typed=False)
    if "colat" in table and "lat" not in table:
        lat = 90 - table.numbers("colat")
        table.refuse(np.abs(lat) > 90, "colat", "magnetic_colatitude_invalid")
    return lon, lat


def _by_element(table: Table, layout: Layout) -> tuple[list[_Series], list[Note]] | None:
    values, notes = {}, []
    for name in (one.name for one in (columns.TOTAL, *_VECTOR) if one.name in table):
        own, said = readings(table, name)
        if name == "d" and re.search(r"(?i)\bnT|нТ|gamma|гамм|γ", table.label(name)):
            # Variometers record declination as the force across the magnetic meridian.
            name = "e"
        if name.upper() in ANGLES and not _is_in_minutes(table, name, own):
            own = own * 60
            said.append(assumption("magnetic_degrees", file=table.name, header=table.headers[name]))
        values[name.upper()] = own
        notes += said
    if "dt" in table and not ("F" in values and "reference" in table):
        own, notes = readings(table, "dt")
        return [("", {"F": own}, True)], notes
    if not values:
        return None
    series: list[_Series] = [("", values, False)]
    if "F" in values and np.isfinite(values["F"]).any() and not is_total_field(values["F"]):
        if any(is_total_field(own) for own, _ in free_readings(table).values()):
            return None  # a temperature headed t
        usual = float(np.nanmedian(values["F"]))
        notes.append(warning("magnetic_relative", file=table.name, header=table.headers["f"], usual=usual))
    elif set(values) == {"F"} and "station" not in table and not layout.columns:
        more = {header: own for header, own in free_readings(table).items() if is_total_field(own[0])}
        series += [(name_in(header), {"F": own}, False) for header, (own, _) in more.items()]
        notes += [note for _, said in more.values() for note in said]
    if "reference" in table:
        own, said = readings(table, "reference")
        series.append((table.headers["reference"], {"F": own}, False))
        notes += said
    return series, notes


def _is_in_minutes(table: Table, name: str, values: Floats) -> bool:
    """A column named as in IAGA-2002, such as BOUD, has that format's unit."""
    unit = table.label(name)
    is_coded = re.search(r"\((?!DEG)[A-Z]{3}\)", unit)
    return bool(
        is_coded
        or re.search(r"(?i)\(.*(min|мин|′|')", unit)
        or 2 * (np.abs(values) > 360).sum() > np.isfinite(values).sum()
    )


def _by_station(table: Table, layout: Layout) -> tuple[list[_Series], list[Note]]:
    found = {header: own for header, own in free_readings(table).items() if not re.search(_NO_STATION, header)}
    totals = {header: own for header, own in found.items() if is_total_field(own[0])}
    taken = totals or found
    if not taken or len(taken) > _MOST_STATIONS or (len(taken) > 1 and "station" in table):
        raise missing_column("f", table.all_headers, layout.columns)
    notes = [note for _, said in taken.values() for note in said]
    if totals:
        notes.append(assumption("magnetic_columns", file=table.name, headers=abridge(list(taken))))
    else:
        notes.append(warning("magnetic_difference_columns", file=table.name, headers=abridge(list(taken))))
    is_alone = len(taken) == 1
    series = [("" if is_alone else name_in(header), {"F": own}, not totals) for header, (own, _) in taken.items()]
    if "reference" in table:
        series.append((table.headers["reference"], {"F": readings(table, "reference")[0]}, False))
    return series, notes
