"""Batches of stations, each with a record, a curve or only a peak. A bad record fails only its own station."""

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
_MAX_RECORDS_AT_ONCE = 4  # by default, since each is held in memory


@dataclass(frozen=True, eq=False)
class Station:
    """One station of a batch.

    Attributes
    ----------
    name : str
        The station's name.
    curve : Hvsr or None
        Its curve; None if only the peak was given, or if the station failed.
    f0_hz : float
        The frequency of the peak, in Hz; NaN if it is unknown.
    a0 : float
        The amplitude of the peak; NaN if it is unknown.
    fault : str
        Why the station cannot be used; empty if it can.
    """

    name: str
    curve: Hvsr | None = None
    f0_hz: float = math.nan
    a0: float = math.nan
    fault: str = ""

    @property
    def kg(self) -> float:
        """Nakamura's vulnerability index, A0² / f0."""
        return vulnerability(self.f0_hz, self.a0)

    def failed(self, error: InputError) -> "Station":
        """Give the same station, with the error as its `fault`."""
        place = joined([Path(error.file or "").name, error.where])
        return replace(self, fault=joined([joined([place, error.cause], ": "), error.remedy], ". "))

    @property
    def fault_note(self) -> Note:
        """The warning that this station is left out."""
        return warning("station_failed", cause=self.fault).about(self.name)


@dataclass(frozen=True, eq=False)
class Batch:
    """The H/V results of several stations.

    Attributes
    ----------
    stations : sequence of Station
        Every station, those that failed included, in the order of the table.
    settings : HvsrSettings
        How the records were processed.
    notes : tuple of Note
        The warnings and assumptions.
    inputs : mapping of Path to str
        The checksum of each file that was read.
    """

    stations: Sequence[Station]
    settings: HvsrSettings
    notes: tuple[Note, ...] = ()
    inputs: Mapping[Path, str] = field(default_factory=dict)


def load_curve(paths: Sequence[Path], settings: HvsrSettings, options: TableOptions) -> Hvsr:
    """Compute the curve of one station's record, or read it from a curve's file or a folder of results."""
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
    file_format = format_of(path)
    return file_format == TEXT or "workbook" in file_format or path.suffix.lower() == ".xls"


def read_stations(
    path: Path, extra_fields: Sequence[Field] = (), required: Sequence[str] = (), options: TableOptions | None = None
) -> Table:
    """Read a table of stations with the caller's `extra_fields`. Headers of curves are left to the curves' files."""
    options, curve_fields = options or TableOptions(), {field.name for field in HVSR_FIELDS}
    options = replace(
        options, columns={name: header for name, header in options.columns.items() if name not in curve_fields}
    )
    fields = (*STATION_FIELDS, *extra_fields)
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
    stations : str or path-like
        The table. Its column `file` names records or curves relative to the table's folder, separated by ; or as a
        pattern with *. A row may give `f0_hz` and `a0` instead.
    settings : HvsrSettings, optional
        How the records are processed.
    columns : mapping of str to str, optional
        The headers of fields that are not recognised, in the table or in the curves that it names.
    sheet, encoding : str, optional
        The sheet and the encoding of the table, and of those curves where they apply; found by default.
    threads : int, optional
        The number of records that are processed at once; up to four by default.
    progress : callable, optional
        Called with the name of the stage and the fraction of it that is done.

    Returns
    -------
    Batch
        Every station. One that cannot be used has its reason in `fault`, and does not stop the others.
    """
    options = TableOptions(columns or {}, sheet, encoding)
    table = stations if isinstance(stations, Table) else read_stations(Path(stations), options=options)
    cells = table.text("file")
    peaks, peak_notes = plausible_numbers(table, _PEAK_RANGES, _number_or_remark)
    written_names = [
        name or Path(cell.replace("\\", "/")).stem for name, cell in zip(table.text("name"), cells, strict=True)
    ]
    names = distinct_names(table.with_cells("name", written_names))
    given = [
        Station(name, None, f0, a0)
        for name, f0, a0 in zip(names, *(values.tolist() for values in peaks.values()), strict=True)
    ]
    files = [(table.path.parent, cell) for cell in cells]
    batch = run_files(given, files, settings or HvsrSettings(), options, threads, progress)
    return replace(
        batch,
        notes=(*table.notes, *peak_notes, *batch.notes),
        inputs={table.path: checksum(table.path), **batch.inputs},
    )


def _number_or_remark(cell: str) -> float:
    """Read a remark such as "no peak" as NaN, so that it fails only its own station."""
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

    def process(station: Station, source: tuple[Path, str] | Path) -> Station:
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
        empty = np.empty((0, 0))  # a batch shows no single windows, which would fill the memory
        return Station(
            station.name,
            replace(curve, name=station.name, kept_curves=empty, rejected_curves=empty),
            curve.f0_hz,
            curve.a0,
        )

    stations: list[Station] = []
    with ThreadPoolExecutor(thread_count(threads or min(thread_count(None), _MAX_RECORDS_AT_ONCE))) as pool:
        for station in pool.map(process, given, files):
            stations.append(station)
            progress(message("hvsr_computing"), len(stations) / len(given))
    if all(station.fault for station in stations):
        raise InputError.from_code("stations_all_failed", name=stations[0].name, fault=stations[0].fault)
    notes = [station.fault_note for station in stations if station.fault]
    notes += [note.about(station.name) for station in stations if station.curve for note in station.curve.notes]
    notes += _file_notes({station.name: station.curve for station in stations if station.curve})
    inputs = {path: digest for station in stations if station.curve for path, digest in station.curve.inputs.items()}
    return Batch(stations, settings, tuple(notes), inputs)


def _file_notes(curves: Mapping[str, Hvsr]) -> Iterator[Note]:
    """Warn of files that may belong to another station: the pattern P1* also matches P10."""
    uses = Counter(path for curve in curves.values() for path in curve.inputs)
    for name, curve in curves.items():
        has_gaps = any(note.code == "record_gaps" for note in curve.notes)
        if len(curve.inputs) > 1 and (len(curve.inputs) != 3 or has_gaps):
            files = abridge([path.name for path in curve.inputs])
            yield warning("files_joined", files=files).about(name)
        if shared := [path.name for path in curve.inputs if uses[path] > 1]:
            yield warning("file_shared", files=abridge(shared)).about(name)


def _files_named(folder: Path, cell: str) -> list[Path]:
    """Find the files that a cell names. A name may lack its extension."""
    files = []
    for name in filter(None, map(str.strip, cell.replace("\\", "/").split(";"))):
        if "*" in name or "?" in name:
            patterns = [name]
        else:
            patterns = [glob.escape(name) + extension for extension in ("", ".hv", ".*")]
        for pattern in patterns:
            matches = sorted(glob.glob(pattern, root_dir=folder))  # noqa: PTH207
            if matches:
                break
        else:
            raise InputError.from_code("station_file_missing", name=name)
        files += [folder / match for match in matches]
    return files
