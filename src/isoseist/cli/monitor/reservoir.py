"""`isoseist monitor reservoir`."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from isoseist.cli.catalog.flags import Cut, Reading, year_of
from isoseist.cli.catalog.plausible import flag_warnings
from isoseist.cli.grouped import grouped
from isoseist.cli.monitor.tables import shared_options
from isoseist.cli.options import RouteName, Writing, pairs_of, remedies_as_flags
from isoseist.cli.progress import print_outcome, progress_display

if TYPE_CHECKING:
    from isoseist.files.tables.options import TableOptions
    from isoseist.monitoring.reservoir.place import Reservoir
    from isoseist.monitoring.reservoir.run import ReservoirSettings
    from isoseist.monitoring.series import Series

app = typer.Typer()


@dataclass
class Lake:
    reservoir: Annotated[
        str,
        typer.Option(metavar="LON,LAT|FILE", help="The dam's place, a GIS file of the shore, or a table of points."),
    ]
    layer: Annotated[str | None, typer.Option(help="Of that file, if it has several.")] = None
    crs: Annotated[str | None, typer.Option(help="Of that file, if it names none, such as EPSG:28412.")] = None
    water_column: Annotated[
        list[str] | None, typer.Option(metavar="FIELD=HEADER", help="Name the column of level, volume or date.")
    ] = None
    water_sheet: Annotated[str | None, typer.Option(help="Of the water's workbook; all that fit by default.")] = None
    datum_change: Annotated[
        list[str] | None, typer.Option(metavar="DATE", help="The first date on a new gauge's zero. May be repeated.")
    ] = None

    @property
    def file(self) -> Path | None:
        return Path(self.reservoir) if re.search(r"[^\d\s.,;+-]", self.reservoir) else None

    def place(self, options: "TableOptions") -> "Reservoir":
        from isoseist.core import InputError
        from isoseist.monitoring.reservoir.place import Reservoir, read_reservoir

        if self.file:
            with remedies_as_flags(layer="--layer"):
                return read_reservoir(self.file, layer=self.layer, crs=self.crs, **options.keywords)
        if len(place := _numbers(self.reservoir, "--reservoir", "67.8,38.6")) != 2:
            raise InputError(f"--reservoir {self.reservoir} is no place", "Write longitude and latitude as 67.8,38.6.")
        return Reservoir.at(*place)

    def series(self, file: Path, reading: Reading, options: "TableOptions") -> "Series":
        from isoseist.files.tables.date_text import date_in_iso
        from isoseist.monitoring.reservoir.water import read_water

        with remedies_as_flags("--water-column", sheet="--water-sheet"):
            return read_water(
                file,
                datum_changes=[date_in_iso(date) or date for date in self.datum_change or ()],
                columns={**options.columns, **pairs_of(self.water_column, "--water-column", "level=Отметка")},
                date_order=reading.date_order and reading.date_order.value,  # type: ignore[arg-type]
                sheet=self.water_sheet or options.sheet,
                encoding=reading.encoding,
            )


@dataclass
class Counting:
    zone_edges: Annotated[str, typer.Option(metavar="KM,KM,...", help="The zones' outer edges.")] = "100,200,350"
    completeness: Annotated[
        str | None, typer.Option(metavar="SIZE", help="The least size that counts: 2.5 or K9. Estimated by default.")
    ] = None
    max_lag: Annotated[int, typer.Option(help="The longest lag to try, in days.")] = 365
    gap: Annotated[
        list[str] | None,
        typer.Option(metavar="FROM..TO", help="When the catalogue was not kept, up to before TO. May be repeated."),
    ] = None
    to: Annotated[
        str | None, typer.Option(metavar="SCALE", help="The scale to count in, such as K. The file's own by default.")
    ] = None
    route: RouteName = "ibragimov2024"
    decluster: Annotated[
        str, typer.Option(help="uhrhammer, gardner-knopoff, gruenthal, nearest-neighbour or none.")
    ] = "uhrhammer"
    keep_blasts: Annotated[bool, typer.Option("--keep-blasts", help="Count likely quarry blasts too.")] = False

    def settings(self, cut: Cut) -> "ReservoirSettings":
        from isoseist.monitoring.reservoir.run import ReservoirSettings

        edges = _numbers(self.zone_edges, "--zone-edges", "100,200,350")
        return ReservoirSettings(
            zones_km=edges[1:] if edges[0] == 0 and edges[1:] else edges,
            completeness=self.completeness,
            max_lag_days=self.max_lag,
            limits=cut.limits,
            gaps=[_gap(text) for text in self.gap or ()],
            scale=self.to,
            route=self.route,
            declustering=self.decluster,
            keep_blasts=self.keep_blasts,
        )


def _numbers(text: str, flag: str, example: str) -> tuple[float, ...]:
    from isoseist.core import InputError

    try:
        return tuple(map(float, text.split(",")))
    except ValueError:
        raise InputError(f"{flag} {text} is no list of numbers", f"Write it as {example}.") from None


def _gap(text: str) -> tuple[float, float]:
    from isoseist.core import InputError

    start, mark, end = text.partition("..")
    if not mark:
        raise InputError(f"--gap {text} has no start and end", "Write it as 2015-03-01..2015-09-01.")
    return year_of(start, "--gap"), year_of(end, "--gap")


@app.command(
    "reservoir",
    epilog="Example: isoseist monitor reservoir catalog.csv levels.xlsx --reservoir 67.8,38.6 --out results",
)
@grouped
@remedies_as_flags()
def reservoir(
    catalog: Annotated[Path, typer.Argument(metavar="CATALOG", help="In any format, or the folder of a merge.")],
    water: Annotated[Path, typer.Argument(metavar="WATER", help="A table of dates and levels or volumes.")],
    lake: Lake,
    writing: Writing,
    counting: Counting,
    cut: Cut,
    reading: Reading,
) -> None:
    """Count earthquakes around a reservoir, and test whether they follow its level or its rate of change.

    --encoding serves every text table. --sheet and --column serve the catalogue, and any other table that has that
    sheet or column.
    """
    from isoseist.files.tables.dates import TIME_FIELDS
    from isoseist.files.tables.headers import LAT, LON
    from isoseist.monitoring.report.reservoir import finding, write_reservoir
    from isoseist.monitoring.reservoir.run import analyse_reservoir
    from isoseist.monitoring.reservoir.water import QUANTITIES
    from isoseist.render.language import Words

    writing.check()
    tables = [(water, (*TIME_FIELDS, *QUANTITIES)), (lake.file, (LON, LAT))]
    reading, (of_water, of_lake) = shared_options(reading, catalog, tables, [one.name for one in QUANTITIES])
    settings, place = counting.settings(cut), lake.place(of_lake)
    with progress_display(writing.quiet) as progress:
        progress("Reading", 0.0)
        series, bulletin = lake.series(water, reading, of_water), reading.read(catalog)
        bulletin = bulletin.noting(*flag_warnings(vars(cut)))
        progress("Testing", 0.3)
        result = analyse_reservoir(bulletin, series, place, settings)
        progress("Writing", 0.6)
        write_reservoir(result, **writing.options)
    print_outcome(finding(result, Words("en")), result.notes, writing.out, writing.report, writing.quiet)
