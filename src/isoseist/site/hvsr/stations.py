"""A table of stations, each with its record, its curve or only its peak. One bad record costs only its own row."""

import glob
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path

import numpy as np

from isoseist.core.errors import InputError, abridge, located
from isoseist.core.messages import joined, message
from isoseist.core.notes import Note, warning
from isoseist.core.progress import Progress, no_progress
from isoseist.core.spelling import chosen_spelling, settings_spelled
from isoseist.core.threads import thread_count
from isoseist.files.formats.waveforms import TEXT, format_of
from isoseist.files.gis.attributes import distinct_names
from isoseist.files.tables.cells import parse_number
from isoseist.files.tables.confusable_columns import Confusable, read_with_confusables
from isoseist.files.tables.headers import Field
from isoseist.files.tables.options import TableOptions
from isoseist.files.tables.read import Table
from isoseist.files.text import checksum
from isoseist.site.column_checks import plausible_numbers
from isoseist.site.hvsr.compute import compute_hvsr
from isoseist.site.hvsr.curve import Hvsr, vulnerability
from isoseist.site.hvsr.curve_files import GEOPSY, HVSR_FIELDS, SAYS_PERIOD, read_hvsr
from isoseist.site.hvsr.record import read_record
from isoseist.site.hvsr.settings import HvsrSettings

STATION_FIELDS = (
    Field("name", "name, station, site, point, picket, станция, пункт, точка, пикет, название, nomi, id"),
    Field("file", "file, files, record, файл, файлы, запись, fayl, input data, hv file, path, id"),
    Field("f0_hz", "f0 hz, f0, f0 гц"),
    Field("a0", "a0, hvsr, а0"),
)

_PEAK_RANGES = {"f0_hz": (0.01, 200.0), "a0": (0.05, 200.0)}
_MOST_RECORDS_AT_ONCE = 4  # by default, since each is held in memory


@dataclass(frozen=True, eq=False)
class Station:
    """`curve` is None if only the peak was given, or if `fault` says why there is none. NaN is unknown."""

    name: str
    curve: Hvsr | None = None
    f0_hz: float = math.nan
    a0: float = math.nan
    fault: str = ""

    @property
    def kg(self) -> float:
        return vulnerability(self.f0_hz, self.a0)

    def failed(self, error: InputError) -> "Station":
        place = joined([Path(error.file or "").name, error.where])
        return replace(self, fault=joined([joined([place, error.cause], ": "), error.remedy], ". "))

    @property
    def fault_note(self) -> Note:
        return warning("station_failed", cause=self.fault).about(self.name)


@dataclass(frozen=True, eq=False)
class Batch:
    stations: Sequence[Station]
    settings: HvsrSettings
    notes: tuple[Note, ...] = ()
    inputs: Mapping[Path, str] = field(default_factory=dict)


def load_curve(paths: Sequence[Path], settings: HvsrSettings, options: TableOptions) -> Hvsr:
    """From one station's record, or from a file that is a curve already, or from the folder of one."""
    if len(paths) == 1 and paths[0].is_dir():
        if not (paths[0] / "curve.hv").is_file():
            raise InputError.from_code("hvsr_folder_without_curve", file=paths[0])
        return replace(read_hvsr(paths[0] / "curve.hv", settings), name=paths[0].resolve().name)
    if len(paths) == 1 and (format_of(paths[0]) == GEOPSY or is_table(paths[0])):
        return read_hvsr(paths[0], settings, **options.keywords)
    record = read_record(*paths, vertical=settings.vertical)
    with located(paths[0]):
        return compute_hvsr(record, settings)


def is_table(path: Path) -> bool:
    return (format := format_of(path)) == TEXT or "workbook" in format or path.suffix.lower() == ".xls"


def read_stations(
    path: Path, more: Sequence[Field] = (), required: Sequence[str] = (), options: TableOptions | None = None
) -> Table:
    """`more` are the caller's own columns. Of `options`, the columns of curves are left to the stations' files."""
    options, of_curves = options or TableOptions(), {field.name for field in HVSR_FIELDS}
    options = replace(options, columns={name: own for name, own in options.columns.items() if name not in of_curves})
    fields = (*STATION_FIELDS, *more)
    peak = Confusable(("f0_hz",), message("stations_columns"), SAYS_PERIOD)
    return read_with_confusables(path, fields, [("file", "f0_hz"), *required], options, [peak], numeric=False)


def run_stations(
    stations: Table | str | PathLike[str],
    settings: HvsrSettings | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> Batch:
    """Compute the H/V curve of each station in a table.

    Parameters
    ----------
    stations : path
        The table. Its column `file` names records or curves from the table's folder, apart by ; or as a pattern
        with *. A row may give `f0_hz` and `a0` instead.
    settings : HvsrSettings, optional
        How the records are processed.
    columns : mapping, optional
        The headers of fields that are not recognised, in the table or in the curves that it names.
    sheet, encoding : str, optional
        Of the table, and of those curves where they apply; found by default.
    threads : int, optional
        The number of records processed at once.
    progress : callable, optional
        Is told the stage and the share that is done.
    """
    options = TableOptions(columns or {}, sheet, encoding)
    table = stations if isinstance(stations, Table) else read_stations(Path(stations), options=options)
    cells = table.text("file")
    peaks, on_peaks = plausible_numbers(table, _PEAK_RANGES, _number_or_remark)
    own = [name or Path(cell.replace("\\", "/")).stem for name, cell in zip(table.text("name"), cells, strict=True)]
    names = distinct_names(table.with_cells("name", own))
    given = [
        Station(name, None, f0, a0)
        for name, f0, a0 in zip(names, *(values.tolist() for values in peaks.values()), strict=True)
    ]
    files = [(table.path.parent, cell) for cell in cells]
    batch = run_files(given, files, settings or HvsrSettings(), options, threads, progress)
    return replace(
        batch, notes=(*table.notes, *on_peaks, *batch.notes), inputs={table.path: checksum(table.path), **batch.inputs}
    )


def _number_or_remark(cell: str) -> float:
    """A remark such as "no peak" costs only its own row."""
    return parse_number(cell) if any(map(str.isdigit, cell)) else math.nan


def run_files(
    given: Sequence[Station],
    files: Sequence[tuple[Path, str] | Path],
    settings: HvsrSettings,
    options: TableOptions,
    threads: int | None,
    progress: Progress,
) -> Batch:
    spelling = chosen_spelling()  # a worker thread does not inherit it

    def measured(station: Station, source: tuple[Path, str] | Path) -> Station:
        try:
            paths = [source] if isinstance(source, Path) else _files_named(*source)
            if not paths and math.isfinite(station.kg):
                return station
            if not paths:
                raise InputError.from_code("station_without_data")
            with settings_spelled(spelling):
                curve = load_curve(paths, settings, options.applicable_to(paths[0], HVSR_FIELDS))
        except InputError as error:
            return Station(station.name).failed(error)
        none = np.empty((0, 0))  # a batch shows no single windows, which would fill the memory
        return Station(
            station.name,
            replace(curve, name=station.name, kept_curves=none, rejected_curves=none),
            curve.f0_hz,
            curve.a0,
        )

    stations: list[Station] = []
    with ThreadPoolExecutor(thread_count(threads or min(thread_count(None), _MOST_RECORDS_AT_ONCE))) as pool:
        for station in pool.map(measured, given, files):
            stations.append(station)
            progress(message("hvsr_computing"), len(stations) / len(given))
    if all(station.fault for station in stations):
        raise InputError.from_code("stations_all_failed", name=stations[0].name, fault=stations[0].fault)
    notes = [one.fault_note for one in stations if one.fault]
    notes += [note.about(one.name) for one in stations if one.curve for note in one.curve.notes]
    notes += _file_notes({one.name: one.curve for one in stations if one.curve})
    inputs = {path: own for one in stations if one.curve for path, own in one.curve.inputs.items()}
    return Batch(stations, settings, tuple(notes), inputs)


def _file_notes(curves: Mapping[str, Hvsr]) -> Iterator[Note]:
    """The pattern P1* takes P10 too."""
    uses = Counter(path for curve in curves.values() for path in curve.inputs)
    for name, curve in curves.items():
        has_gaps = any(note.code == "record_gaps" for note in curve.notes)
        if len(curve.inputs) > 1 and (len(curve.inputs) != 3 or has_gaps):
            files = abridge([path.name for path in curve.inputs])
            yield warning("files_joined", files=files).about(name)
        if shared := [path.name for path in curve.inputs if uses[path] > 1]:
            yield warning("file_shared", files=abridge(shared)).about(name)


def _files_named(folder: Path, cell: str) -> list[Path]:
    """A name may lack its ending."""
    found = []
    for name in filter(None, map(str.strip, cell.replace("\\", "/").split(";"))):
        patterns = (
            [name]
            if "*" in name or "?" in name
            else [glob.escape(name), f"{glob.escape(name)}.hv", f"{glob.escape(name)}.*"]
        )
        matches = ([folder / one for one in sorted(glob.glob(pattern, root_dir=folder))] for pattern in patterns)  # noqa: PTH207
        if not (own := next(filter(None, matches), None)):
            raise InputError.from_code("station_file_missing", name=name)
        found += own
    return found
