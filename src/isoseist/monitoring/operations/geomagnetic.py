"""Searching magnetic records and surveys for anomalies, and testing those against earthquakes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from isoseist.catalog.plausible import setting_warnings
from isoseist.core.errors import InputError, abridge
from isoseist.core.messages import message
from isoseist.core.notes import Note
from isoseist.core.progress import Progress, no_progress
from isoseist.core.spelling import renamed_settings
from isoseist.files.output.destination import Destination
from isoseist.files.tables.dates import TIME_FIELDS
from isoseist.files.tables.options import TableOptions
from isoseist.files.text import checksum
from isoseist.monitoring.geomagnetic import read
from isoseist.monitoring.geomagnetic.iaga import is_iaga
from isoseist.monitoring.geomagnetic.records import Magnetogram
from isoseist.monitoring.geomagnetic.run import GeomagneticMonitoring, analyse_geomagnetic
from isoseist.monitoring.geomagnetic.settings import GeomagneticSettings
from isoseist.monitoring.geomagnetic.survey_table import SURVEY_FIELDS, SurveyReadings, read_route_surveys
from isoseist.monitoring.geomagnetic.tables import RECORD_FIELDS
from isoseist.monitoring.operations.common import Outcome, ReadingOptions


@dataclass(frozen=True, kw_only=True)
class GeomagneticRequest:
    """The files and the settings of a geomagnetic analysis. Every file is optional.

    `records` are files, folders or patterns. `reference` is the reference station's name, or its files or folder.
    `stations` is a table of places, and `disturbed` lists disturbed days or magnetic indices; both add to those of the
    settings. `record_utc_offset_h` is how far the clock of the tables of records and surveys is ahead of UTC.
    """

    records: Sequence[Path] = ()
    reference: Sequence[str | Path] = ()
    surveys: Path | None = None
    catalog: Path | None = None
    stations: Path | None = None
    disturbed: Path | None = None
    settings: GeomagneticSettings = field(default_factory=GeomagneticSettings)
    reading: ReadingOptions = field(default_factory=ReadingOptions)
    record_columns: Mapping[str, str] = field(default_factory=dict)
    record_sheet: str | None = None
    record_utc_offset_h: float = 0.0
    survey_columns: Mapping[str, str] = field(default_factory=dict)
    survey_sheet: str | None = None


def run_geomagnetic_analysis(
    request: GeomagneticRequest, destination: Destination, progress: Progress = no_progress
) -> Outcome[GeomagneticMonitoring]:
    """Analyse the records, surveys and catalogue that are given, and write the folder of results."""
    from isoseist.monitoring.report.geomagnetic.page import finding, write_geomagnetic

    with destination.reserved():
        progress(message("monitoring_stage_reading"), 0.0)
        files = _record_files(request)
        catalog_options, record_options, survey_options, *list_options = _table_options(request, files)
        settings, notes = _settings_with_lists(request, *list_options)
        catalog = request.reading.read_catalog(request.catalog, catalog_options) if request.catalog else None
        with renamed_settings(utc_offset_h="record_utc_offset_h"):
            surveys = _read_surveys(request, survey_options)
            progress(message("monitoring_stage_reading"), 0.1)
            records, reference = _read_with_reference(request, files, record_options)
            settings = replace(settings, reference=reference)
            result = analyse_geomagnetic(records, settings, surveys=surveys, catalog=catalog, progress=progress)
        lists = {path: checksum(path) for path in (request.stations, request.disturbed) if path}
        result = replace(result, inputs={**result.inputs, **lists}, notes=(*notes, *result.notes))
        progress(message("writing_results"), 0.8)
        write_geomagnetic(result, **destination.arguments)
    return Outcome(result, finding(result), result.notes)


def _record_files(request: GeomagneticRequest) -> list[Path]:
    """List the files of the records. A folder of records may hold the other inputs too, and those are left out."""
    other_inputs = (request.catalog, request.surveys, request.stations, request.disturbed)
    excluded = {path.resolve() for path in other_inputs if path}
    return [path for path in read.files_of(request.records) if path.resolve() not in excluded]


def _table_options(request: GeomagneticRequest, record_files: Sequence[Path]) -> list[TableOptions]:
    """Give the options of the catalogue, the records, the surveys, the stations and the disturbed days."""
    # The records share one layout, so the first table stands for all.
    first_table = next((path for path in record_files if not is_iaga(path)), None)
    tables = [
        (first_table, (*TIME_FIELDS, *RECORD_FIELDS)),
        (request.surveys, (*TIME_FIELDS, *SURVEY_FIELDS)),
        (request.stations, read.PLACE_FIELDS),
        (request.disturbed, (*TIME_FIELDS, *read.INDEX_FIELDS)),
    ]
    magnetic_fields = {column.name for column in (*RECORD_FIELDS, *SURVEY_FIELDS, *read.INDEX_FIELDS)}
    return request.reading.share_among(request.catalog, tables, magnetic_fields - {"lon", "lat"})


def _settings_with_lists(
    request: GeomagneticRequest, station_options: TableOptions, day_options: TableOptions
) -> tuple[GeomagneticSettings, list[Note]]:
    """Add the places and the disturbed days that files list. A place in the settings overrides the file's."""
    settings, notes = request.settings, setting_warnings(vars(request.settings.limits))
    if request.stations:
        places, place_notes = read.read_places(request.stations, station_options)
        settings = replace(settings, places={**places, **settings.places})
        notes += place_notes
    if request.disturbed:
        days, day_notes = read.read_disturbed_days(request.disturbed, request.reading.date_order, day_options)
        settings = replace(settings, disturbed_dates=[*settings.disturbed_dates, *days.astype(str).tolist()])
        notes += day_notes
    return settings, notes


def _layout(
    request: GeomagneticRequest, columns: Mapping[str, str], sheet: str | None, shared: TableOptions
) -> dict[str, Any]:
    keywords = TableOptions(columns, sheet).completed_by(shared).keywords
    return keywords | {"date_order": request.reading.date_order, "utc_offset_h": request.record_utc_offset_h}


def _read_surveys(request: GeomagneticRequest, options: TableOptions) -> SurveyReadings | None:
    if not request.surveys:
        return None
    with renamed_settings(columns="survey_columns", sheet="survey_sheet"):
        layout = _layout(request, request.survey_columns, request.survey_sheet, options)
        return read_route_surveys(request.surveys, **layout)


def _read_records(request: GeomagneticRequest, files: Sequence[Path], options: TableOptions) -> list[Magnetogram]:
    with renamed_settings(columns="record_columns", sheet="record_sheet"):
        return read.read_magnetograms(files, **_layout(request, request.record_columns, request.record_sheet, options))


def _read_with_reference(
    request: GeomagneticRequest, files: Sequence[Path], options: TableOptions
) -> tuple[list[Magnetogram], str | None]:
    """Read all records, those of the reference included, and give the reference's name."""
    if not request.reference:
        return _read_records(request, files, options), request.settings.reference
    if _is_station_name(request.reference):
        return _read_records(request, files, options), str(request.reference[0])
    reference_files = read.files_of(request.reference)
    reference, *extra = _read_records(request, reference_files, options)
    if extra:
        names = abridge([record.name for record in (reference, *extra)])
        raise InputError.from_code("magnetic_reference_has_several_stations", names=names)
    excluded = {path.resolve() for path in reference_files}
    records = _read_records(request, [path for path in files if path.resolve() not in excluded], options)
    if any(read.key_of(record.name) == read.key_of(reference.name) for record in records):
        raise InputError.from_code("magnetic_reference_also_a_station", name=reference.name)
    return [*records, reference], reference.name


def _is_station_name(reference: Sequence[str | Path]) -> bool:
    """A single word is a name, unless it is an existing path or looks like a path or a pattern."""
    first, *others = reference
    return not others and not Path(first).exists() and set(str(first)).isdisjoint("*?/\\")
