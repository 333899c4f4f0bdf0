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
_MAX_STATIONS = 300

# A station's name, or "" for the table's own; its values; and whether they are differences.
_Series = tuple[str, dict[str, Floats], bool]


def read_table_records(path: Path, layout: Layout) -> list[Magnetogram]:
    """Read the records of a table. A station is named by its column, its sheet, or its file less any year."""
    inputs = {path: checksum(path)}
    with located(path):
        tables = layout.tables(path, RECORD_FIELDS, [columns.DATED])
        return [record for table in tables for record in _records(table, layout, inputs)]


def _records(table: Table, layout: Layout, inputs: dict[Path, str]) -> Iterator[Magnetogram]:
    if _has_readings_under_station(table):
        table = table.without("station")
    series, notes = _by_element(table, layout) or _by_station(table, layout)
    names, station_of = coded(columns.filled_down(table.text("station")))
    used = np.flatnonzero(np.any([np.isfinite(data) for _, values, _ in series for data in values.values()], axis=0))
    if len(names) > _MAX_STATIONS:
        raise InputError.from_code("magnetic_too_many_stations", header=table.headers["station"], count=len(names))
    if not len(used):
        raise InputError.from_code("magnetic_table_empty")
    if len(used) < len(table):
        table, station_of = table.take(used), station_of[used]
    time, has_clock, is_yearly = times_of(table, layout)
    past_the_hour = time.astype(np.int64) % (HOUR_S * 1000)
    is_hourly = bool((past_the_hour == past_the_hour[0]).all() and past_the_hour[0] % 1_800_000 == 0)
    # Daily means are stamped with noon UTC, but 17:00 in Tashkent is a spot reading.
    is_noon = not layout.utc_offset_h and bool((time - time.astype("M8[D]") == np.timedelta64(12, "h")).all())
    if is_noon:
        notes.append(assumption("magnetic_noon", file=table.name))
    lon, lat = _places(table)
    if has_clock and not layout.utc_offset_h:
        notes.append(assumption("magnetic_utc"))
    for column, values, is_difference in series:
        for number, name in enumerate(names):
            rows = np.flatnonzero(station_of == number)
            if not len(rows):
                continue
            place = _station_place(lon[rows], lat[rows])
            record = Magnetogram(
                name=(column or name or _name_from_file(table))[:60],
                time=time[rows],
                values={element: data[used[rows]] for element, data in values.items()},
                is_mean=not has_clock or is_noon or (is_hourly and _is_each_hour(time[rows])),
                is_difference=is_difference,
                is_reference=column == table.headers.get("reference"),
                place=None if column else place,
                inputs=inputs,
                notes=(*table.notes, *notes),
            )
            _refuse_mixed_stations(record)
            yield with_step(record, YEAR_S) if is_yearly else record


def _has_readings_under_station(table: Table) -> bool:
    """Beside a column 'reference', a column 'station' may hold that station's readings instead of names."""
    if "station" not in table or any(field.name in table for field in (columns.TOTAL, columns.DIFFERENCE, *_VECTOR)):
        return False
    return all(re.fullmatch(r"\d\d[ ,.]?\d{3}([.,]\d+)?|\W*", tidy(cell)) for cell in table.cells["station"][:20])


def _station_place(lon: Floats, lat: Floats) -> tuple[float, float] | None:
    """Give the last place that a station's rows state. Rows of many places are a catalogue or a survey."""
    placed = np.flatnonzero(np.isfinite(lon + lat))
    if not len(placed):
        return None
    if len(set(lon[placed])) > max(5, len(lon) / 4) and np.std(lat[placed]) > 0.02:
        raise InputError.from_code("magnetic_place_changes")
    return float(wrap_longitude(lon[placed[-1]])), float(lat[placed[-1]])


def _is_each_hour(time: Times) -> bool:
    """Tell whether there are values for most hours of the day, which makes them hourly means."""
    return len(np.unique(time.astype("datetime64[h]").astype(np.int64) % 24)) > 12


def _refuse_mixed_stations(record: Magnetogram) -> None:
    repeats = np.flatnonzero(record.time[1:] == record.time[:-1])
    counts = [int((np.abs(data[repeats + 1] - data[repeats]) > 20).sum()) for data in record.values.values()]
    if max(counts, default=0) > max(5, len(record.time) / 5):
        raise InputError.from_code("magnetic_times_repeat", name=record.name)


def _name_from_file(table: Table) -> str:
    def undated(text: str) -> str:
        return re.sub(r"(?<!\d)(19|20)\d\d([-_.]?\d\d){0,2}(?!\d)( ?г\b)?", "", text).strip(" _-.")

    if undated(table.sheet) and not re.fullmatch(r"(?i)(sheet|лист|varaq) ?\d*", table.sheet):
        return undated(table.sheet)
    return undated(table.path.stem) or table.path.absolute().parent.name


def _places(table: Table) -> tuple[Floats, Floats]:
    lon, lat, _ = read_coordinates(table, is_typed=False)
    if "colat" in table and "lat" not in table:
        lat = 90 - table.numbers("colat")
        table.refuse(np.abs(lat) > 90, "colat", "magnetic_colatitude_invalid")
    return lon, lat


def _by_element(table: Table, layout: Layout) -> tuple[list[_Series], list[Note]] | None:
    values, notes = {}, []
    for name in (field.name for field in (columns.TOTAL, *_VECTOR) if field.name in table):
        data, column_notes = readings(table, name)
        if name == "d" and re.search(r"(?i)\bnT|нТ|gamma|гамм|γ", table.label(name)):
            # Variometers record declination as the force across the magnetic meridian.
            name = "e"
        if name.upper() in ANGLES and not _is_in_minutes(table, name, data):
            data = data * 60
            column_notes.append(assumption("magnetic_degrees", file=table.name, header=table.headers[name]))
        values[name.upper()] = data
        notes += column_notes
    if "dt" in table and not ("F" in values and "reference" in table):
        data, notes = readings(table, "dt")
        return [("", {"F": data}, True)], notes
    if not values:
        return None
    series: list[_Series] = [("", values, False)]
    if "F" in values and np.isfinite(values["F"]).any() and not is_total_field(values["F"]):
        if any(is_total_field(data) for data, _ in free_readings(table).values()):
            return None  # a temperature headed t
        median = float(np.nanmedian(values["F"]))
        notes.append(warning("magnetic_relative", file=table.name, header=table.headers["f"], usual=median))
    elif set(values) == {"F"} and "station" not in table and not layout.columns:
        for header, (data, column_notes) in free_readings(table).items():
            if is_total_field(data):
                series.append((name_in(header), {"F": data}, False))
                notes += column_notes
    if "reference" in table:
        data, column_notes = readings(table, "reference")
        series.append((table.headers["reference"], {"F": data}, False))
        notes += column_notes
    return series, notes


def _is_in_minutes(table: Table, name: str, values: Floats) -> bool:
    """Tell whether an angle is in minutes of arc, as it is in a column named as in IAGA-2002, such as BOUD."""
    unit = table.label(name)
    is_coded = re.search(r"\((?!DEG)[A-Z]{3}\)", unit)
    is_too_large = 2 * (np.abs(values) > 360).sum() > np.isfinite(values).sum()
    return bool(is_coded or re.search(r"(?i)\(.*(min|мин|′|')", unit) or is_too_large)


def _by_station(table: Table, layout: Layout) -> tuple[list[_Series], list[Note]]:
    candidates = {name: read for name, read in free_readings(table).items() if not re.search(_NO_STATION, name)}
    totals = {name: read for name, read in candidates.items() if is_total_field(read[0])}
    taken = totals or candidates
    if not taken or len(taken) > _MAX_STATIONS or (len(taken) > 1 and "station" in table):
        raise missing_column("f", table.all_headers, layout.columns)
    notes = [note for _, column_notes in taken.values() for note in column_notes]
    if totals:
        notes.append(assumption("magnetic_columns", file=table.name, headers=abridge(list(taken))))
    else:
        notes.append(warning("magnetic_difference_columns", file=table.name, headers=abridge(list(taken))))
    is_alone = len(taken) == 1
    series = [("" if is_alone else name_in(name), {"F": data}, not totals) for name, (data, _) in taken.items()]
    if "reference" in table:
        series.append((table.headers["reference"], {"F": readings(table, "reference")[0]}, False))
    return series, notes
