"""Testing the seismicity around a reservoir against its water."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from isoseist.catalog.plausible import setting_warnings
from isoseist.core.messages import message
from isoseist.core.progress import Progress, no_progress
from isoseist.core.spelling import renamed_settings
from isoseist.files.output.destination import Destination
from isoseist.files.tables.date_text import date_in_iso
from isoseist.files.tables.dates import TIME_FIELDS
from isoseist.files.tables.headers import LAT, LON
from isoseist.files.tables.options import TableOptions
from isoseist.monitoring.operations.common import Outcome, ReadingOptions
from isoseist.monitoring.reservoir.place import Reservoir, read_reservoir
from isoseist.monitoring.reservoir.run import ReservoirSeismicity, ReservoirSettings, analyse_reservoir
from isoseist.monitoring.reservoir.water import QUANTITIES, read_water
from isoseist.monitoring.series import Series


@dataclass(frozen=True, kw_only=True)
class ReservoirRequest:
    """The files and the settings of a reservoir's analysis.

    `reservoir` is the dam's longitude and latitude in degrees, or a file, which `layer` and `crs` describe.
    `datum_changes` are the first dates on a new gauge datum.
    """

    catalog: Path
    water: Path
    reservoir: tuple[float, float] | Path
    settings: ReservoirSettings = field(default_factory=ReservoirSettings)
    reading: ReadingOptions = field(default_factory=ReadingOptions)
    layer: str | None = None
    crs: str | None = None
    water_columns: Mapping[str, str] = field(default_factory=dict)
    water_sheet: str | None = None
    datum_changes: Sequence[str] = ()


def run_reservoir_analysis(
    request: ReservoirRequest, destination: Destination, progress: Progress = no_progress
) -> Outcome[ReservoirSeismicity]:
    """Count the earthquakes around a reservoir, test them against its water, and write the folder of results."""
    from isoseist.monitoring.report.reservoir import finding, write_reservoir

    with destination.reserved():
        progress(message("monitoring_stage_reading"), 0.0)
        outline_file = request.reservoir if isinstance(request.reservoir, Path) else None
        catalog_options, water_options, outline_options = request.reading.share_among(
            request.catalog,
            [(request.water, (*TIME_FIELDS, *QUANTITIES)), (outline_file, (LON, LAT))],
            [quantity.name for quantity in QUANTITIES],
        )
        reservoir = _reservoir(request, outline_options)
        series = _water(request, water_options)
        bulletin = request.reading.read_catalog(request.catalog, catalog_options)
        bulletin = bulletin.noting(*setting_warnings(vars(request.settings.limits)))
        progress(message("reservoir_stage_testing"), 0.3)
        result = analyse_reservoir(bulletin, series, reservoir, request.settings)
        progress(message("writing_results"), 0.6)
        write_reservoir(result, **destination.arguments)
    return Outcome(result, finding(result), result.notes)


def _reservoir(request: ReservoirRequest, options: TableOptions) -> Reservoir:
    if isinstance(request.reservoir, Path):
        return read_reservoir(request.reservoir, layer=request.layer, crs=request.crs, **options.keywords)
    return Reservoir.at(*request.reservoir)


def _water(request: ReservoirRequest, options: TableOptions) -> Series:
    with renamed_settings(columns="water_columns", sheet="water_sheet"):
        return read_water(
            request.water,
            datum_changes=[date_in_iso(date) or date for date in request.datum_changes],
            date_order=request.reading.date_order,
            **TableOptions(request.water_columns, request.water_sheet).completed_by(options).keywords,
        )
