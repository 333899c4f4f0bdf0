"""The commands of `isoseist attenuation` that work on observed intensities."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from isoseist.cli.grouped import grouped
from isoseist.cli.options import Column, Encoding, Laws, RouteName, ScaleName, Sheet, Writing, pairs_of
from isoseist.cli.printing import print_table
from isoseist.cli.progress import print_outcome, progress_display
from isoseist.core.messages import joined, message
from isoseist.core.progress import Progress
from isoseist.core.spelling import renamed_settings

if TYPE_CHECKING:
    from isoseist.attenuation import Selection
    from isoseist.attenuation.operations.observed import ObservationFiles

app = typer.Typer()

MaxDistance = Annotated[float, typer.Option(help="Leave out points farther from the epicentre than this, in km.")]
MinIntensity = Annotated[float | None, typer.Option(help="Leave out points of a lower intensity than this.")]


@dataclass
class Points:
    """The flags that say how to read a file of intensities."""

    file: Annotated[Path, typer.Argument(metavar="POINTS", help="A table of intensities, or a ShakeMap station list.")]
    column: Column = None
    sheet: Sheet = None
    encoding: Encoding = None

    def files(self) -> "ObservationFiles":
        from isoseist.attenuation.operations.observed import ObservationFiles

        columns = pairs_of(self.column, "--column", "intensity=Балл")
        return ObservationFiles(self.file, columns, self.sheet, self.encoding)


@dataclass
class Earthquakes:
    """The flags that describe the earthquakes and select their observations."""

    events: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="The earthquakes, if they are in a table of their own. --encoding applies to it too, and so do "
            "--sheet and --column if it has that sheet or column.",
        ),
    ] = None
    events_sheet: Annotated[
        str | None, typer.Option(help="The earthquakes' sheet; in POINTS if there is no --events.")
    ] = None
    events_column: Annotated[
        list[str] | None, typer.Option(metavar="FIELD=HEADER", help="As --column, for the earthquakes.")
    ] = None
    scale: ScaleName = None
    default_depth: Annotated[float | None, typer.Option(help="Depth in km of earthquakes that have none.")] = None
    max_distance: MaxDistance = 1000.0
    min_intensity: MinIntensity = None
    from_complete_intensity: Annotated[
        bool, typer.Option("--from-complete-intensity", help="Leave out points below each earthquake's Ic.")
    ] = False
    within_complete_distance: Annotated[
        bool, typer.Option("--within-complete-distance", help="Leave out points beyond each earthquake's Dc.")
    ] = False
    route: RouteName = "ibragimov2024"

    def files(self, points: Points) -> "ObservationFiles":
        return replace(
            points.files(),
            events=self.events,
            events_sheet=self.events_sheet,
            event_columns=pairs_of(self.events_column, "--events-column", "event_id=Код"),
            magnitude_scale=self.scale,
            default_depth_km=self.default_depth,
        )

    @property
    def selection(self) -> "Selection":
        from isoseist.attenuation import Selection

        return Selection(
            max_distance_km=self.max_distance,
            min_intensity=self.min_intensity,
            from_complete_intensity=self.from_complete_intensity,
            within_complete_distance=self.within_complete_distance,
        )


@contextmanager
def _running(quiet: bool) -> Iterator[Progress]:
    """Show an operation's progress, and have its messages name the flags that differ from its settings."""
    flags = {"event_columns": "events_column", "event": "event_id", "fixed": "fix"}
    with renamed_settings(**flags), progress_display(quiet) as progress:
        yield progress


@app.command(epilog="Example: isoseist attenuation fit points.csv --events events.csv --fix m=1.5 --out fit")
@grouped
def fit(
    points: Points,
    earthquakes: Earthquakes,
    writing: Writing,
    form: Annotated[
        str,
        typer.Option(help="blake-shebalin, kovesligethy, bindi, depth, i0, i0-depth, ellipse or ellipse-intensity."),
    ] = "blake-shebalin",
    method: Annotated[str, typer.Option(help="least-squares or random-effects.")] = "least-squares",
    fix: Annotated[
        list[str] | None, typer.Option(metavar="TERM=VALUE", help="Fix a coefficient, with its sign: lg_r=-3.5.")
    ] = None,
    truncated: Annotated[
        bool, typer.Option("--truncated", help="Allow for unreported intensities below the lowest one used.")
    ] = False,
    law_scale: Annotated[
        str | None, typer.Option(help="The law's magnitude scale; that of the data by default.")
    ] = None,
    name: Annotated[str, typer.Option(help="The law's name in later results.")] = "fitted",
) -> None:
    """Fit a law, the epicentral intensity or the axis ratio to intensity points or isoseismals."""
    from isoseist.attenuation.operations.observed import FitSettings, run_fit

    settings = FitSettings(
        observations=earthquakes.files(points),
        selection=earthquakes.selection,
        route=earthquakes.route,
        form=form,
        method=method,  # type: ignore[arg-type]
        fixed=pairs_of(fix, "--fix", "m=1.5"),
        truncated=truncated,
        scale=law_scale,
        name=name,
    )
    with _running(writing.quiet) as progress:
        result = run_fit(settings, writing.destination, progress)
    count = len(result.observed)
    done = message("law_fitted", formula=result.formula, scale=result.scale, sigma=result.sigma, count=count)
    print_outcome(done, result.notes, writing.out, writing.report, writing.quiet)


@app.command(epilog="Example: isoseist attenuation rank points.csv --events events.csv --out ranking")
@grouped
def rank(points: Points, earthquakes: Earthquakes, writing: Writing, law: Laws = None) -> None:
    """Rank laws on observations by LH, LLH and EDR, and weigh them for a study."""
    from isoseist.attenuation.operations.observed import RankingSettings, run_ranking

    settings = RankingSettings(
        observations=earthquakes.files(points), selection=earthquakes.selection, route=earthquakes.route, laws=law or ()
    )
    with _running(writing.quiet) as progress:
        result = run_ranking(settings, writing.destination, progress)
    if not writing.quiet:
        rows = [
            {"law": score.law.name, "weight": score.weight, "class": score.lh_class, "LLH": score.llh, "EDR": score.edr}
            for score in result.scores
        ]
        print_table(rows, dict.fromkeys(("weight", "LLH", "EDR"), ".3f"))
    done = message("laws_ranked", count=len(result.sample.rows))
    print_outcome(done, result.notes, writing.out, writing.report, writing.quiet)


@app.command(epilog="Example: isoseist attenuation locate points.csv --event-id 1902 --out location")
@grouped
def locate(
    points: Points,
    writing: Writing,
    event_id: Annotated[
        str | None, typer.Option(help="The earthquake's id or a word of its name, if the file has several.")
    ] = None,
    law: Annotated[str, typer.Option(metavar="NAME|FILE", help="The law of the region.")] = "artikov2020_depth",
    depth: Annotated[float | None, typer.Option(help="Fix the depth at this many km.")] = None,
    circular: Annotated[bool, typer.Option("--circular", help="Assume circular isoseismals.")] = False,
    max_distance: MaxDistance = 1000.0,
    min_intensity: MinIntensity = None,
) -> None:
    """Find an earthquake's epicentre, magnitude, depth and ellipse from its intensity points."""
    from isoseist.attenuation.operations.observed import LocationSettings, run_location

    settings = LocationSettings(
        observations=points.files(),
        law=law,
        event=event_id,
        depth_km=depth,
        elliptical=not circular,
        min_intensity=min_intensity,
        max_distance_km=max_distance,
    )
    with _running(writing.quiet) as progress:
        result = run_location(settings, writing.destination, progress)
    done = message(
        "located_source",
        lon=result.lon,
        lat=result.lat,
        km=result.epicentre_error_km,
        scale=result.field.scale,
        magnitude=message("located_magnitude", **result.magnitude._asdict()),
        depth=message("located_depth", **result.depth_km._asdict()),
    )
    if event_id:
        done = joined([message("located_event", event=result.event), done], " ")
    print_outcome(done, result.notes, writing.out, writing.report, writing.quiet)


@app.command(
    epilog="Example: isoseist attenuation zones points.csv --events events.csv --zones zones.geojson --out zoned"
)
@grouped
def zones(
    points: Points,
    earthquakes: Earthquakes,
    writing: Writing,
    zones_file: Annotated[
        Path | None,
        typer.Option(
            "--zones", metavar="FILE", help="The zones' polygons; by default one zone around all the earthquakes."
        ),
    ] = None,
    layer: Annotated[str | None, typer.Option(help="Layer of the zones' file.")] = None,
    crs: Annotated[str | None, typer.Option(help="Coordinate system of the zones, such as EPSG:28412.")] = None,
    update: Annotated[
        Path | None, typer.Option(metavar="DIR", help="An earlier calibration, which these earthquakes join.")
    ] = None,
    b: Annotated[
        float | None, typer.Option("--b", help="The fixed b; by default a zone's own, the earlier one, or 1.5.")
    ] = None,
    check: Annotated[bool, typer.Option("--check", help="Only check the zones, and keep their parameters.")] = False,
    damaging: Annotated[float, typer.Option(help="The degree from which the control's limit applies.")] = 6.0,
) -> None:
    """Calibrate zones on surveyed earthquakes, or on a table of their nu and c."""
    from isoseist.attenuation.operations.observed import CalibrationSettings, run_calibration

    settings = CalibrationSettings(
        observations=earthquakes.files(points),
        selection=earthquakes.selection,
        route=earthquakes.route,
        zones=zones_file,
        layer=layer,
        crs=crs,
        update=update,
        b=b,
        check_only=check,
        damaging=damaging,
    )
    with _running(writing.quiet) as progress:
        result = run_calibration(settings, writing.destination, progress)
    if not writing.quiet:
        styles = {"b": "g", "nu": ".2f", "c": ".2f", "azimuth_deg": ".0f", "major_over_minor": ".2f"}
        rows = [
            {"zone": means.zone.name, "events": len(means.members)} | {key: getattr(means.zone, key) for key in styles}
            for means in result.means
        ]
        print_table(rows, styles)
    done = message("zones_calibrated", count=len(result.suggestions))
    print_outcome(done, result.notes, writing.out, writing.report, writing.quiet)
