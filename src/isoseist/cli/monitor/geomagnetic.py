"""`isoseist monitor geomagnetic`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from isoseist.cli.catalog.flags import Cut, Reading, with_catalog_flags
from isoseist.cli.grouped import grouped
from isoseist.cli.monitor.reading import reading_options
from isoseist.cli.options import RouteName, Writing, pairs_of
from isoseist.cli.progress import print_outcome, progress_display
from isoseist.core.errors import InputError
from isoseist.core.spelling import renamed_settings

app = typer.Typer()
_Columns = Annotated[list[str] | None, typer.Option(metavar="FIELD=HEADER", help="Name a column, such as f=Модуль.")]
_Sheet = Annotated[str | None, typer.Option(help="The sheet of the workbook; by default all sheets that fit.")]


@dataclass
class Records:
    reference: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME|FILE", help="The reference station's code or name, or its files or folder. May be repeated."
        ),
    ] = None
    element: Annotated[str | None, typer.Option(help="The element to search: F (default), H, Z, X, Y, D or I.")] = None
    min_amplitude: Annotated[float, typer.Option(help="The smallest anomaly to list, in nT or minutes of arc.")] = 1.0
    storm_range: Annotated[float, typer.Option(help="The daily range of hourly means, in nT, that is a storm.")] = 200
    disturbed: Annotated[
        Path | None, typer.Option(metavar="FILE", help="More days to set aside: dates, or a table of Kp, Ap or Dst.")
    ] = None
    stations: Annotated[Path | None, typer.Option(metavar="FILE", help="A table of stations: name, lon, lat.")] = None
    place: Annotated[
        list[str] | None, typer.Option(metavar="NAME=LON,LAT", help="A station's place. May be repeated.")
    ] = None
    record_column: _Columns = None
    record_sheet: _Sheet = None
    record_utc_offset: Annotated[
        float, typer.Option(help="Hours by which the clock of the records' and surveys' tables is ahead of UTC.")
    ] = 0.0

    def places(self) -> dict[str, tuple[float, float]]:
        places = {}
        for name, text in pairs_of(self.place, "--place", "Chimion=71.5,40.3").items():
            try:
                lon, lat = map(float, text.split(","))
            except ValueError:
                raise InputError.from_code("monitor_place_malformed", name=name, text=text) from None
            places[name] = lon, lat
        return places


@dataclass
class Surveys:
    surveys: Annotated[Path | None, typer.Option(metavar="FILE", help="A table of repeated route surveys.")] = None
    base_epoch: Annotated[str | None, typer.Option(help="The surveys' base epoch; the first by default.")] = None
    survey_error: Annotated[float | None, typer.Option(help="A reading's error in nT; estimated by default.")] = None
    survey_column: _Columns = None
    survey_sheet: _Sheet = None


@dataclass
class Targets:
    catalog: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A catalogue to test the anomalies against, in any format.")
    ] = None
    target_magnitude: Annotated[
        float, typer.Option(help="The minimum magnitude of a target, for which the network's spacing is given too.")
    ] = 4.5
    relation: Annotated[
        str,
        typer.Option(help="The range relation: dobrovolsky, abdullabekov, sadovsky, abdullabekov-tuichiev or yusupov."),
    ] = "dobrovolsky"
    radius: Annotated[float | None, typer.Option(help="One range for all targets instead, in km.")] = None
    alarm_days: Annotated[float | None, typer.Option(help="An alarm's length; set by the magnitude by default.")] = None
    to: Annotated[
        str | None,
        typer.Option(metavar="SCALE", help="The scale of --target-magnitude; by default the file's own, or ML for K."),
    ] = None
    route: RouteName = "ibragimov2024"
    decluster: Annotated[
        str | None,
        typer.Option(help="The method: gardner-knopoff (default), uhrhammer, gruenthal, nearest-neighbour or none."),
    ] = None


@app.command(
    "geomagnetic",
    epilog="Example: isoseist monitor geomagnetic records --reference TKT --catalog catalog.csv --out results",
)
@grouped
@with_catalog_flags
@renamed_settings(
    places="place",
    storm_range_nt="storm_range",
    disturbed_dates="disturbed",
    record_columns="record_column",
    survey_columns="survey_column",
    survey_error_nt="survey_error",
)
def geomagnetic(
    records: Records,
    routes: Surveys,
    targets: Targets,
    writing: Writing,
    cut: Cut,
    reading: Reading,
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[RECORDS]...", help="IAGA-2002 files, tables or folders, of seconds to annual means."),
    ] = None,
) -> None:
    """Subtract a reference from magnetic stations, find their anomalies, and test those against earthquakes.

    --encoding applies to every text table. --sheet and --column apply to the catalogue, and to any other table that
    has that sheet or column.
    """
    from isoseist.monitoring import GeomagneticSettings
    from isoseist.monitoring.operations.geomagnetic import GeomagneticRequest, run_geomagnetic_analysis

    settings = GeomagneticSettings(
        element=records.element and records.element.upper().replace("T", "F"),
        places=records.places(),
        storm_range_nt=records.storm_range,
        min_amplitude=records.min_amplitude,
        base_epoch=routes.base_epoch,
        survey_error_nt=routes.survey_error,
        target_magnitude=targets.target_magnitude,
        relation=targets.relation,
        radius_km=targets.radius,
        alarm_days=targets.alarm_days,
        limits=cut.limits,
        scale=targets.to,
        route=targets.route,
        declustering=targets.decluster,
    )
    request = GeomagneticRequest(
        records=files or (),
        reference=records.reference or (),
        surveys=routes.surveys,
        catalog=targets.catalog,
        stations=records.stations,
        disturbed=records.disturbed,
        settings=settings,
        reading=reading_options(reading),
        record_columns=pairs_of(records.record_column, "--record-column", "f=Модуль"),
        record_sheet=records.record_sheet,
        record_utc_offset_h=records.record_utc_offset,
        survey_columns=pairs_of(routes.survey_column, "--survey-column", "point=Пикет"),
        survey_sheet=routes.survey_sheet,
    )
    with progress_display(writing.quiet) as progress:
        outcome = run_geomagnetic_analysis(request, writing.destination, progress)
    print_outcome(outcome.finding, outcome.notes, writing.out, writing.report, writing.quiet)
