"""Stations' records from files and folders of any known format, and the small tables that go with them."""

import glob
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from isoseist.core.errors import InputError, located
from isoseist.core.notes import Note
from isoseist.files.tables.cells import parse_number, tidy
from isoseist.files.tables.coordinates import read_coordinates
from isoseist.files.tables.date_text import DateOrder, date_in_iso
from isoseist.files.tables.dates import Times
from isoseist.files.tables.headers import LAT, LON, Field, header_key
from isoseist.files.tables.options import TableOptions
from isoseist.files.tables.read import read_table
from isoseist.files.tables.rows import WORKBOOK_MARKS
from isoseist.files.text import decode, read_bytes, read_start
from isoseist.monitoring.geomagnetic.columns import DATED, STATION, Layout, times_of
from isoseist.monitoring.geomagnetic.iaga import GZIP_MARK, is_iaga, read_iaga, rows_in
from isoseist.monitoring.geomagnetic.records import YEAR_S, Magnetogram, joined, with_step
from isoseist.monitoring.geomagnetic.tables import read_table_records

Name = str | PathLike[str]

_MOST_SAMPLES, _A_DAY = 50_000_000, np.timedelta64(1, "D")
_ENDINGS = (".sec", ".min", ".hor", ".day", ".mon", ".gz", ".iaga", ".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls")
# Each index, its sign, the value from which a day counts as a storm's, and the greatest that it can have.
_INDICES = (("kp", 1, 4.6, 9.4), ("ap", 1, 30, 400), ("dst", -1, 50, 3000))
INDEX_FIELDS = tuple(Field(name, f"{name}, {name} max") for name, *_ in _INDICES)
PLACE_FIELDS = (STATION, LON, LAT)


def read_magnetograms(
    paths: Name | Iterable[Name],
    *,
    columns: Mapping[str, str] | None = None,
    date_order: DateOrder | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    utc_offset_h: float = 0.0,
) -> list[Magnetogram]:
    """A record for each station in these IAGA-2002 files, tables, folders and patterns. The options are for tables."""
    layout = Layout(
        columns=columns or {}, date_order=date_order, sheet=sheet, encoding=encoding, utc_offset_h=utc_offset_h
    )
    files = {path: is_iaga(path) for path in files_of([paths] if isinstance(paths, str | PathLike) else paths)}
    if (count := sum(rows_in(path) for path, known in files.items() if known)) > _MOST_SAMPLES:
        raise InputError.from_code(
            "magnetic_too_many_samples", millions=count / 1000000.0, limit=_MOST_SAMPLES / 1000000.0
        )
    parts: dict[str, list[Magnetogram]] = {}
    for path, known in files.items():
        if not known and read_start(path).startswith(GZIP_MARK):
            raise InputError.from_code("magnetic_gzip_not_iaga", file=path)
        for part in [read_iaga(path)] if known else read_table_records(path, layout):
            parts.setdefault(key_of(part.name), []).append(part)
    return [record for key in list(parts) for record in _by_kind(parts.pop(key))]


def _by_kind(parts: list[Magnetogram]) -> list[Magnetogram]:
    """A station's annual means stay apart from its finer record, which would otherwise be averaged to years."""
    finer = [part for part in parts if part.step_s < YEAR_S]
    annual = [part for part in parts if part.step_s >= YEAR_S]
    if not finer or not annual:
        return [joined(parts)]
    return [joined(finer), with_step(replace(joined(annual), name=f"{annual[0].name} (annual)"), YEAR_S)]


def key_of(name: str) -> str:
    """Names that differ in case, spaces or look-alike letters are one. 11, 1.1, -11 and 11* are not."""
    return " ".join([header_key(name) or name, *re.findall(r"(?:^-)?\d+['′*]*", name)])


def files_of(names: Iterable[Name]) -> list[Path]:
    """Each once. A folder stands for the data files in it and below it."""
    files: list[Path] = []
    for path in map(Path, names):
        if path.is_dir():
            found = sorted(one for one in path.rglob("*") if _is_data(one))
            if not found:
                raise InputError.from_code("magnetic_folder_empty", file=path, endings=", ".join(_ENDINGS))
        else:
            # Windows' shells leave patterns to the program.
            found = [] if path.exists() else sorted(map(Path, glob.glob(str(path))))  # noqa: PTH207
        files += found or [path]
    return list({path.resolve(): path for path in files}.values())


def _is_data(path: Path) -> bool:
    """Not a hidden file, Excel's lock, a README or an earlier run's result."""
    is_remark = path.name.lower().startswith((".", "~$", "readme", "license"))
    return (
        path.suffix.lower() in _ENDINGS
        and not is_remark
        and not (path.parent / "summary.json").exists()
        and path.is_file()
    )


def read_places(path: Path, options: TableOptions | None = None) -> tuple[dict[str, tuple[float, float]], list[Note]]:
    """Longitude and latitude by station."""
    table = read_table(path, PLACE_FIELDS, required=("station", "lon", "lat"), **(options or TableOptions()).keywords)
    lon, lat, notes = read_coordinates(table)
    places: dict[str, tuple[float, float]] = {}
    for row, name in enumerate(map(tidy, table.text("station"))):
        if np.isfinite(lon[row] + lat[row]):
            place = float(lon[row]), float(lat[row])
            differs = places.setdefault(name, place) != place
            table.refuse((np.arange(len(table)) == row) & differs, "station", "magnetic_station_has_two_places")
    return places, [*table.notes, *notes]


def read_disturbed_days(
    path: Path, date_order: DateOrder | None = None, options: TableOptions | None = None
) -> tuple[Times, list[Note]]:
    """All dates of a list; or, from a table of indices, those with Kp of 5− or more, Ap of 30, or Dst of −50 nT."""
    options = options or TableOptions()
    with located(path):
        data = read_bytes(path)
        lines = [] if data.startswith(WORKBOOK_MARKS) else decode(data, options.encoding).split()
        if lines and all(dates := [date_in_iso(line, date_order) for line in lines[:100_000]]):
            return np.unique(np.array(dates, "datetime64[s]").astype("datetime64[D]")), []
        layout, days, notes = Layout(date_order=date_order, **options.keywords), [], list[Note]()
        for table in layout.tables(path, INDEX_FIELDS, [DATED]):
            notes += table.notes
            marked = np.full(len(table), not any(name in table for name, *_ in _INDICES))
            if marked.all() and len(table) > 20 and (np.diff(np.unique(times_of(table, layout)[0])) <= _A_DAY).all():
                raise InputError.from_code("magnetic_every_day_disturbed")
            for name, sign, storm, most in (index for index in _INDICES if index[0] in table):
                values = sign * table.numbers(name, _parse_index)
                values[np.isin(np.abs(values), (999, 9999, 99999))] = np.nan
                table.refuse(values > most, name, "magnetic_index_too_large", limit=most)
                marked |= values >= storm
            days.append(times_of(table, layout)[0][marked].astype("datetime64[D]"))
        return np.unique(np.concatenate(days)), notes


def _parse_index(cell: str) -> float:
    """Kp is written in thirds: 5-, 5o, 5+."""
    text = tidy(cell)
    if len(text) == 2 and text[0].isdigit() and text[1] in "-o+":
        return int(text[0]) + ("-o+".index(text[1]) - 1) / 3
    return parse_number(text)
