"""`isoseist monitor reservoir`."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from isoseist.cli.catalog.flags import Cut, Reading, with_catalog_flags, year_of
from isoseist.cli.grouped import grouped
from isoseist.cli.monitor.reading import reading_options
from isoseist.cli.options import RouteName, Writing, pairs_of
from isoseist.cli.progress import print_outcome, progress_display
from isoseist.core.errors import InputError
from isoseist.core.spelling import renamed_settings

if TYPE_CHECKING:
    from isoseist.monitoring import ReservoirSettings

app = typer.Typer()


@dataclass
class Lake:
    reservoir: Annotated[
        str,
        typer.Option(metavar="LON,LAT|FILE", help="The dam's place, a GIS file of the shore, or a table of points."),
    ]
    layer: Annotated[str | None, typer.Option(help="The layer of that file, if it has several.")] = None
    crs: Annotated[str | None, typer.Option(help="That file's CRS if it names none, such as EPSG:28412.")] = None
    water_column: Annotated[
        list[str] | None, typer.Option(metavar="FIELD=HEADER", help="Name the column of level, volume or date.")
    ] = None
    water_sheet: Annotated[str | None, typer.Option(help="The water's sheet; by default all sheets that fit.")] = None
    datum_change: Annotated[
        list[str] | None, typer.Option(metavar="DATE", help="The first date on a new gauge datum. May be repeated.")
    ] = None

    def place_or_file(self) -> tuple[float, float] | Path:
        if re.search(r"[^\d\s.,;+-]", self.reservoir):
            return Path(self.reservoir)
        numbers = _numbers(self.reservoir, "--reservoir", "67.8,38.6")
        if len(numbers) != 2:
            raise InputError.from_code("monitor_reservoir_malformed", text=self.reservoir)
        return numbers[0], numbers[1]


@dataclass
class Counting:
    zone_edges: Annotated[str, typer.Option(metavar="KM,KM,...", help="The zones' outer edges.")] = "100,200,350"
    completeness: Annotated[
        str | None, typer.Option(metavar="SIZE", help="The completeness threshold, as 2.5 or K9; estimated by default.")
    ] = None
    max_lag: Annotated[int, typer.Option(help="The longest lag to try, in days.")] = 365
    gap: Annotated[
        list[str] | None,
        typer.Option(metavar="FROM..TO", help="A gap in the catalogue, which ends before TO. May be repeated."),
    ] = None
    to: Annotated[
        str | None, typer.Option(metavar="SCALE", help="The scale to count in, such as K; the file's own by default.")
    ] = None
    route: RouteName = "ibragimov2024"
    decluster: Annotated[
        str, typer.Option(help="The declustering: uhrhammer, gardner-knopoff, gruenthal, nearest-neighbour or none.")
    ] = "uhrhammer"
    keep_blasts: Annotated[bool, typer.Option("--keep-blasts", help="Count likely quarry blasts too.")] = False

    def settings(self, cut: Cut) -> "ReservoirSettings":
        from isoseist.monitoring import ReservoirSettings

        edges = _numbers(self.zone_edges, "--zone-edges", "100,200,350")
        if edges[0] == 0 and len(edges) > 1:
            edges = edges[1:]
        return ReservoirSettings(
            zones_km=edges,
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
    try:
        return tuple(map(float, text.split(",")))
    except ValueError:
        raise InputError.from_code("monitor_numbers_malformed", flag=flag, text=text, example=example) from None


def _gap(text: str) -> tuple[float, float]:
    start, separator, end = text.partition("..")
    if not separator:
        raise InputError.from_code("monitor_gap_malformed", text=text)
    return year_of(start, "--gap"), year_of(end, "--gap")


@app.command(
    "reservoir",
    epilog="Example: isoseist monitor reservoir catalog.csv levels.xlsx --reservoir 67.8,38.6 --out results",
)
@grouped
@with_catalog_flags
@renamed_settings(zones_km="zone_edges", water_columns="water_column", datum_changes="datum_change")
def reservoir(
    catalog: Annotated[Path, typer.Argument(metavar="CATALOG", help="A catalogue, or the folder of a merge.")],
    water: Annotated[Path, typer.Argument(metavar="WATER", help="A table of dates and levels or volumes.")],
    lake: Lake,
    writing: Writing,
    counting: Counting,
    cut: Cut,
    reading: Reading,
) -> None:
    """Count earthquakes around a reservoir, and test whether they follow its level or its rate of change.

    --encoding applies to every text table. --sheet and --column apply to the catalogue, and to any other table that
    has that sheet or column.
    """
    from isoseist.monitoring.operations.reservoir import ReservoirRequest, run_reservoir_analysis

    request = ReservoirRequest(
        catalog=catalog,
        water=water,
        reservoir=lake.place_or_file(),
        settings=counting.settings(cut),
        reading=reading_options(reading),
        layer=lake.layer,
        crs=lake.crs,
        water_columns=pairs_of(lake.water_column, "--water-column", "level=Отметка"),
        water_sheet=lake.water_sheet,
        datum_changes=lake.datum_change or (),
    )
    with progress_display(writing.quiet) as progress:
        outcome = run_reservoir_analysis(request, writing.destination, progress)
    print_outcome(outcome.finding, outcome.notes, writing.out, writing.report, writing.quiet)
