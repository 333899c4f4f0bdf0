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
from isoseist.monitoring.geomagnetic.records import YEAR_S, Magnetogram, join_records, with_step
from isoseist.monitoring.geomagnetic.tables import read_table_records

Name = str | PathLike[str]

_MAX_SAMPLES, _A_DAY = 50_000_000, np.timedelta64(1, "D")
_ENDINGS = (".sec", ".min", ".hor", ".day", ".mon", ".gz", ".iaga", ".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls")
# Each index, its sign, the value from which a day counts as a storm's, and its maximum.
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
    """Read the records of magnetic stations from IAGA-2002 files and tables.

    A station's files are joined. Where they overlap, definitive data override provisional data. The options apply to
    tables only.

    Parameters
    ----------
    paths : path-like or Iterable[path-like]
        Files, folders or patterns. IAGA-2002 files may be gzipped.
    columns : mapping of str to str or None
        Headers by field, such as {"f": "Модуль"}, if they are not recognised.
    date_order : {"dmy", "mdy"} or None
        The order of dates such as 01/02/2020; found by default.
    sheet : str or None
        A workbook's sheet; by default all sheets that fit.
    encoding : str or None
        A text file's encoding; found by default.
    utc_offset_h : float
        How far the tables' clock is ahead of UTC, in hours.

    Returns
    -------
    list of Magnetogram
        A record for each station. Its annual means, beside a finer record, are a record named "NAME (annual)".

    Examples
    --------
    >>> from importlib.resources import files
    >>> records = read_magnetograms(files("isoseist.examples") / "geomagnetic" / "daily.csv")
    >>> sorted(record.name for record in records)
    ['Observatory', 'Ridge', 'Valley']
    """
    layout = Layout(columns or {}, date_order, sheet, encoding, utc_offset_h)
    files = {path: is_iaga(path) for path in files_of([paths] if isinstance(paths, str | PathLike) else paths)}
    count = sum(rows_in(path) for path, in_iaga in files.items() if in_iaga)
    if count > _MAX_SAMPLES:
        raise InputError.from_code("magnetic_too_many_samples", millions=count / 1e6, limit=_MAX_SAMPLES / 1e6)
    parts: dict[str, list[Magnetogram]] = {}
    for path, in_iaga in files.items():
        if not in_iaga and read_start(path).startswith(GZIP_MARK):
            raise InputError.from_code("magnetic_gzip_not_iaga", file=path)
        records = [read_iaga(path)] if in_iaga else read_table_records(path, layout)
        for part in records:
            parts.setdefault(key_of(part.name), []).append(part)
    return [record for key in list(parts) for record in _by_kind(parts.pop(key))]


def _by_kind(parts: list[Magnetogram]) -> list[Magnetogram]:
    """Join a station's files. Annual means stay apart from a finer record, which would be averaged to years."""
    finer = [part for part in parts if part.step_s < YEAR_S]
    annual = [part for part in parts if part.step_s >= YEAR_S]
    if not finer or not annual:
        return [join_records(parts)]
    return [join_records(finer), with_step(replace(join_records(annual), name=f"{annual[0].name} (annual)"), YEAR_S)]


def key_of(name: str) -> str:
    """Normalise a name's case, spaces and look-alike letters. The names 11, 1.1, -11 and 11* stay different."""
    return " ".join([header_key(name) or name, *re.findall(r"(?:^-)?\d+['′*]*", name)])


def files_of(names: Iterable[Name]) -> list[Path]:
    """List each file once. A folder stands for the data files in it and below it."""
    files: list[Path] = []
    for path in map(Path, names):
        if path.is_dir():
            contents = sorted(filter(_is_data, path.rglob("*")))
            if not contents:
                raise InputError.from_code("magnetic_folder_empty", file=path, endings=", ".join(_ENDINGS))
            files += contents
        elif path.exists():
            files.append(path)
        else:
            # Windows' shells leave patterns to the program.
            files += sorted(map(Path, glob.glob(str(path)))) or [path]  # noqa: PTH207
    return list({path.resolve(): path for path in files}.values())


def _is_data(path: Path) -> bool:
    """Tell a data file from a hidden file, Excel's lock file, a README or an earlier run's result."""
    is_remark = path.name.lower().startswith((".", "~$", "readme", "license"))
    is_result = (path.parent / "summary.json").exists()
    return path.suffix.lower() in _ENDINGS and not is_remark and not is_result and path.is_file()


def read_places(path: Path, options: TableOptions | None = None) -> tuple[dict[str, tuple[float, float]], list[Note]]:
    """Read each station's longitude and latitude."""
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
    """Read all dates of a list or, from a table of indices, those with Kp ≥ 5−, Ap ≥ 30 or Dst ≤ −50 nT."""
    options = options or TableOptions()
    with located(path):
        data = read_bytes(path)
        lines = [] if data.startswith(WORKBOOK_MARKS) else decode(data, options.encoding).split()
        dates = [date_in_iso(line, date_order) for line in lines[:100_000]]
        if dates and all(dates):
            return np.unique(np.array(dates, "datetime64[s]").astype("datetime64[D]")), []
        layout, days, notes = Layout(date_order=date_order, **options.keywords), [], list[Note]()
        for table in layout.tables(path, INDEX_FIELDS, [DATED]):
            notes += table.notes
            is_disturbed = np.full(len(table), not any(name in table for name, *_ in _INDICES))
            if (
                is_disturbed.all()
                and len(table) > 20
                and (np.diff(np.unique(times_of(table, layout)[0])) <= _A_DAY).all()
            ):
                raise InputError.from_code("magnetic_every_day_disturbed")
            for name, sign, storm, maximum in (index for index in _INDICES if index[0] in table):
                values = sign * table.numbers(name, _parse_index)
                values[np.isin(np.abs(values), (999, 9999, 99999))] = np.nan
                table.refuse(values > maximum, name, "magnetic_index_too_large", limit=maximum)
                is_disturbed |= values >= storm
            days.append(times_of(table, layout)[0][is_disturbed].astype("datetime64[D]"))
        return np.unique(np.concatenate(days)), notes


def _parse_index(cell: str) -> float:
    """Parse an index. Kp may be written in thirds: 5-, 5o, 5+."""
    text = tidy(cell)
    if len(text) == 2 and text[0].isdigit() and text[1] in "-o+":
        return int(text[0]) + ("-o+".index(text[1]) - 1) / 3
    return parse_number(text)
