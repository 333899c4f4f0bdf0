"""`isoseist monitor geomagnetic`."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from isoseist.cli.catalog.flags import Cut, Reading
from isoseist.cli.catalog.plausible import flag_warnings
from isoseist.cli.grouped import grouped
from isoseist.cli.monitor.tables import shared_options
from isoseist.cli.options import RouteName, Writing, pairs_of, remedies_as_flags
from isoseist.cli.progress import print_outcome, progress_display

if TYPE_CHECKING:
    from isoseist.core.notes import Note
    from isoseist.files.tables.options import TableOptions
    from isoseist.monitoring import Magnetogram

app = typer.Typer()
_Columns = Annotated[list[str] | None, typer.Option(metavar="FIELD=HEADER", help="Name a column, such as f=Модуль.")]


@dataclass
class Records:
    reference: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME|FILE", help="The reference's code or name, or its files or folder. May be repeated."
        ),
    ] = None
    element: Annotated[str | None, typer.Option(help="The one to search: F (the default), H, Z, X, Y, D or I.")] = None
    min_amplitude: Annotated[float, typer.Option(help="The least anomaly to list, in nT or minutes of arc.")] = 1.0
    storm_range: Annotated[float, typer.Option(help="A day's range of hourly means, in nT, that makes a storm.")] = 200
    disturbed: Annotated[
        Path | None, typer.Option(metavar="FILE", help="More days to set aside: dates, or a table of Kp, Ap or Dst.")
    ] = None
    stations: Annotated[Path | None, typer.Option(metavar="FILE", help="A table of name, lon and lat.")] = None
    place: Annotated[
        list[str] | None, typer.Option(metavar="NAME=LON,LAT", help="A station's place. May be repeated.")
    ] = None
    record_column: _Columns = None
    record_sheet: Annotated[str | None, typer.Option(help="Of the records' workbooks; all that fit by default.")] = None
    record_utc_offset: Annotated[
        float, typer.Option(help="Hours by which the clock of the records' and surveys' tables is ahead of UTC.")
    ] = 0.0

    def layout(self, reading: Reading) -> dict[str, Any]:
        order = reading.date_order and reading.date_order.value
        return {"date_order": order, "encoding": reading.encoding, "utc_offset_h": self.record_utc_offset}

    def read(
        self, files: list[Path], others: list[Path | None], reading: Reading, shared: "TableOptions"
    ) -> tuple[list["Magnetogram"], str | None]:
        """With the name of the reference. A folder of records may hold the files of other flags too."""
        from isoseist.core.errors import InputError, abridge
        from isoseist.monitoring.geomagnetic.read import files_of, key_of, read_magnetograms

        options: dict[str, Any] = self.layout(reading) | {
            "columns": {**shared.columns, **pairs_of(self.record_column, "--record-column", "f=Модуль")},
            "sheet": self.record_sheet or shared.sheet,
        }
        given, named = (
            self.reference or [],
            {path.resolve() for path in (*others, self.stations, self.disturbed) if path},
        )
        files = [path for path in files_of(files) if path.resolve() not in named]
        with _flags_of("record"):
            if len(given) < 2 and not any(Path(one).exists() or set(one) & set("*?/\\") for one in given):
                return read_magnetograms(files, **options), next(iter(given), None)
            own = {path.resolve(): path for path in files_of(given)}
            reference, *more = read_magnetograms(own.values(), **options)
            if more:
                names = abridge([one.name for one in (reference, *more)])
                raise InputError(
                    f"--reference holds several stations: {names}", "Give the files as records, and its name here."
                )
            records = read_magnetograms([path for path in files if path.resolve() not in own], **options)
        if any(key_of(one.name) == key_of(reference.name) for one in records):
            raise InputError(
                f"'{reference.name}' is both the reference and a station",
                f"Give all files as records and write --reference {reference.name}; or rename a table.",
            )
        return [*records, reference], reference.name

    def settings(
        self, reading: Reading, of_stations: "TableOptions", of_days: "TableOptions"
    ) -> tuple[dict[str, Any], list["Note"]]:
        from isoseist.core import InputError
        from isoseist.monitoring.geomagnetic.read import read_disturbed_days, read_places

        order = self.layout(reading)["date_order"]
        places, notes = read_places(self.stations, of_stations) if self.stations else ({}, [])
        days, remarks = read_disturbed_days(self.disturbed, order, of_days) if self.disturbed else (None, [])
        for name, text in pairs_of(self.place, "--place", "Chimion=71.5,40.3").items():
            try:
                lon, lat = map(float, text.split(","))
            except ValueError:
                raise InputError(f"--place {name}={text} is no place", "Write it as Chimion=71.5,40.3.") from None
            places[name] = lon, lat
        return {
            "element": self.element and self.element.upper().replace("T", "F"),
            "places": places,
            "storm_range_nt": self.storm_range,
            "disturbed_dates": [] if days is None else days.astype(str).tolist(),
            "min_amplitude": self.min_amplitude,
        }, [*notes, *remarks]


@dataclass
class Surveys:
    surveys: Annotated[Path | None, typer.Option(metavar="FILE", help="A table of repeated route surveys.")] = None
    base_epoch: Annotated[str | None, typer.Option(help="Of the surveys; the first by default.")] = None
    survey_error: Annotated[float | None, typer.Option(help="Of one reading, in nT. Estimated by default.")] = None
    survey_column: _Columns = None
    survey_sheet: Annotated[str | None, typer.Option(help="Of the surveys' workbook; all that fit by default.")] = None


@dataclass
class Targets:
    catalog: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Earthquakes to hold the anomalies against, in any format.")
    ] = None
    target_magnitude: Annotated[
        float, typer.Option(help="The least of a target, and that of the network's spacing.")
    ] = 4.5
    relation: Annotated[
        str, typer.Option(help="Of the range: dobrovolsky, abdullabekov, sadovsky, abdullabekov-tuichiev or yusupov.")
    ] = "dobrovolsky"
    radius: Annotated[float | None, typer.Option(help="One range for all targets instead, in km.")] = None
    alarm_days: Annotated[float | None, typer.Option(help="An alarm's length; from the magnitude by default.")] = None
    to: Annotated[
        str | None,
        typer.Option(metavar="SCALE", help="The scale of --target-magnitude. The file's own by default; ML for K."),
    ] = None
    route: RouteName = "ibragimov2024"
    decluster: Annotated[
        str | None, typer.Option(help="gardner-knopoff (the default), uhrhammer, gruenthal, nearest-neighbour or none.")
    ] = None


@contextmanager
def _flags_of(kind: str) -> Iterator[None]:
    """Remedies name the flags that serve this kind of table alone."""
    from isoseist.core import IsoseistError

    try:
        with remedies_as_flags(f"--{kind}-column"):
            yield
    except IsoseistError as error:
        error.remedy = error.remedy.replace("--sheet", f"--{kind}-sheet")
        raise


def _shared_options(
    reading: Reading, files: list[Path], records: Records, catalog: Path | None, surveys: Path | None
) -> tuple[Reading, list["TableOptions"]]:
    """With the options of the records, the surveys, the stations and the disturbed days."""
    from isoseist.files.tables.dates import TIME_FIELDS
    from isoseist.monitoring.geomagnetic.iaga import is_iaga
    from isoseist.monitoring.geomagnetic.read import INDEX_FIELDS, PLACE_FIELDS, files_of
    from isoseist.monitoring.geomagnetic.survey_table import SURVEY_FIELDS
    from isoseist.monitoring.geomagnetic.tables import RECORD_FIELDS

    others = {path.resolve() for path in (catalog, surveys, records.stations, records.disturbed) if path}
    # The records share one layout, so the first table stands for all.
    first = next((path for path in files_of(files) if path.resolve() not in others and not is_iaga(path)), None)
    tables = [
        (first, (*TIME_FIELDS, *RECORD_FIELDS)),
        (surveys, (*TIME_FIELDS, *SURVEY_FIELDS)),
        (records.stations, PLACE_FIELDS),
        (records.disturbed, (*TIME_FIELDS, *INDEX_FIELDS)),
    ]
    foreign = {field.name for field in (*RECORD_FIELDS, *SURVEY_FIELDS, *INDEX_FIELDS)} - {"lon", "lat"}
    return shared_options(reading, catalog, tables, foreign)


@app.command(
    "geomagnetic",
    epilog="Example: isoseist monitor geomagnetic records --reference TKT --catalog catalog.csv --out results",
)
@grouped
@remedies_as_flags()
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
    """Take a reference off magnetic stations, find their anomalies, and test those against earthquakes and chance.

    --encoding serves every text table. --sheet and --column serve the catalogue, and any other table that has that
    sheet or column.
    """
    from isoseist.files.text import checksum
    from isoseist.monitoring import GeomagneticSettings, analyse_geomagnetic, read_route_surveys
    from isoseist.monitoring.report.geomagnetic.page import finding, write_geomagnetic
    from isoseist.render.language import Words

    writing.check()
    reading, (of_records, of_surveys, *of_lists) = _shared_options(
        reading, files or [], records, targets.catalog, routes.surveys
    )
    stated, notes = records.settings(reading, *of_lists)
    settings = GeomagneticSettings(
        **stated,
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
    with progress_display(writing.quiet) as progress:
        progress("Reading", 0.0)
        catalog, surveys = reading.read(targets.catalog) if targets.catalog else None, None
        if routes.surveys:
            with _flags_of("survey"):
                columns = {**of_surveys.columns, **pairs_of(routes.survey_column, "--survey-column", "point=Пикет")}
                surveys = read_route_surveys(
                    routes.surveys,
                    columns=columns,
                    sheet=routes.survey_sheet or of_surveys.sheet,
                    **records.layout(reading),
                )
        found, reference = records.read(files or [], [targets.catalog, routes.surveys], reading, of_records)
        settings = replace(settings, reference=reference)
        result = analyse_geomagnetic(found, settings, surveys=surveys, catalog=catalog, progress=progress)
        lists = {path: checksum(path) for path in (records.stations, records.disturbed) if path}
        result = replace(
            result, inputs={**result.inputs, **lists}, notes=(*flag_warnings(vars(cut)), *notes, *result.notes)
        )
        progress("Writing", 0.8)
        write_geomagnetic(result, **writing.options)
    print_outcome(finding(result, Words("en")), result.notes, writing.out, writing.report, writing.quiet)
