"""The commands of `isoseist attenuation` that work on observed intensities."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from isoseist.cli.grouped import grouped
from isoseist.cli.options import (
    Column,
    Encoding,
    Laws,
    RouteName,
    ScaleName,
    Sheet,
    Writing,
    pairs_of,
    remedies_as_flags,
)
from isoseist.cli.printing import print_table
from isoseist.cli.progress import print_outcome, progress_display

if TYPE_CHECKING:
    from isoseist.attenuation import Observations, Selection

app = typer.Typer()

MaxDistance = Annotated[float, typer.Option(help="Leave out what lies farther from the epicentre, in km.")]
MinIntensity = Annotated[float | None, typer.Option(help="Leave out what is weaker.")]


@dataclass
class Points:
    """The flags that say how to read a file of intensities."""

    file: Annotated[Path, typer.Argument(metavar="POINTS", help="A table of intensities, or a ShakeMap station list.")]
    column: Column = None
    sheet: Sheet = None
    encoding: Encoding = None

    def read(self, **more: object) -> "Observations":
        from isoseist.attenuation import read_observations

        with remedies_as_flags():
            columns = pairs_of(self.column, "--column", "intensity=Балл")
            return read_observations(self.file, columns=columns, sheet=self.sheet, encoding=self.encoding, **more)  # type: ignore[arg-type]


@dataclass
class Earthquakes:
    """The flags that tell of the earthquakes, and which of their observations to take."""

    events: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="The earthquakes, if they are in a table of their own. --encoding serves it too, and so do --sheet "
            "and --column if it has that sheet or column.",
        ),
    ] = None
    events_sheet: Annotated[str | None, typer.Option(help="Their sheet; of POINTS, if there is no --events.")] = None
    events_column: Annotated[list[str] | None, typer.Option(metavar="FIELD=HEADER", help="As --column, for them.")] = (
        None
    )
    scale: ScaleName = None
    default_depth: Annotated[float | None, typer.Option(help="For earthquakes without one, in km.")] = None
    max_distance: MaxDistance = 1000.0
    min_intensity: MinIntensity = None
    from_complete_intensity: Annotated[
        bool, typer.Option("--from-complete-intensity", help="Leave out what is below each earthquake's Ic.")
    ] = False
    within_complete_distance: Annotated[
        bool, typer.Option("--within-complete-distance", help="Leave out what is beyond each earthquake's Dc.")
    ] = False
    route: RouteName = "ibragimov2024"

    def read(self, points: Points) -> "Observations":
        return points.read(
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
        list[str] | None, typer.Option(metavar="TERM=VALUE", help="Hold a coefficient, with its sign: lg_r=-3.5.")
    ] = None,
    truncated: Annotated[
        bool, typer.Option("--truncated", help="Allow for intensities below the lowest taken being missed.")
    ] = False,
    law_scale: Annotated[
        str | None, typer.Option(help="The magnitude that the law takes; the data's by default.")
    ] = None,
    name: Annotated[str, typer.Option(help="The law's name in later results.")] = "fitted",
) -> None:
    """Fit a law, the epicentral intensity or the axis ratio to intensity points or isoseismals."""
    from isoseist.attenuation import fit_law
    from isoseist.core import InputError
    from isoseist.files.tables.cells import parse_number
    from isoseist.report import write_fit

    writing.check()
    try:
        fixed = {term: parse_number(value) for term, value in pairs_of(fix, "--fix", "m=1.5").items()}
    except ValueError as error:
        raise InputError(f"--fix {' '.join(fix or ())} cannot be read", "Write it as --fix m=1.5.") from error
    with progress_display(writing.quiet) as progress:
        found = fit_law(
            earthquakes.read(points),
            form,
            method=method,  # type: ignore[arg-type]
            fixed=fixed,
            truncated=truncated,
            selection=earthquakes.selection,
            scale=law_scale,
            route=earthquakes.route,
            name=name,
            progress=progress,
        )
        write_fit(found, **writing.options)
    done = f"{found.formula}, with M as {found.scale} and sigma {found.sigma:.3f}, from {len(found.observed)} cases."
    print_outcome(done, found.notes, writing.out, writing.report, writing.quiet)


@app.command(epilog="Example: isoseist attenuation rank points.csv --events events.csv --out ranking")
@grouped
def rank(points: Points, earthquakes: Earthquakes, writing: Writing, law: Laws = None) -> None:
    """Rank laws on observations by LH, LLH and EDR, and weigh them for a study."""
    from isoseist.attenuation import find_law, rank_laws
    from isoseist.report import write_ranking

    writing.check()
    laws = [find_law(name) for name in law or ()]
    found = rank_laws(earthquakes.read(points), laws, selection=earthquakes.selection, route=earthquakes.route)
    write_ranking(found, **writing.options)
    if not writing.quiet:
        rows = [
            {"law": s.law.name, "weight": s.weight, "class": s.lh_class, "LLH": s.llh, "EDR": s.edr}
            for s in found.scores
        ]
        print_table(rows, dict.fromkeys(("weight", "LLH", "EDR"), ".3f"))
    print_outcome(
        f"Ranked on {len(found.sample.rows)} points.", found.notes, writing.out, writing.report, writing.quiet
    )


@app.command(epilog="Example: isoseist attenuation locate points.csv --event-id 1902 --out location")
@grouped
def locate(
    points: Points,
    writing: Writing,
    event_id: Annotated[str | None, typer.Option(help="Its id or a word of its name, if the file has several.")] = None,
    law: Annotated[str, typer.Option(metavar="NAME|FILE", help="The law of the region.")] = "artikov2020_depth",
    depth: Annotated[float | None, typer.Option(help="Hold the depth at this many km.")] = None,
    circular: Annotated[bool, typer.Option("--circular", help="Seek no ellipse.")] = False,
    max_distance: MaxDistance = 1000.0,
    min_intensity: MinIntensity = None,
) -> None:
    """Find an earthquake's epicentre, magnitude, depth and ellipse from its intensity points."""
    from isoseist import attenuation
    from isoseist.report import write_location

    writing.check()
    with progress_display(writing.quiet) as progress:
        found = attenuation.locate(
            points.read(),
            attenuation.find_law(law),
            event=event_id,
            depth_km=depth,
            elliptical=not circular,
            min_intensity=min_intensity,
            max_distance_km=max_distance,
            progress=progress,
        )
        write_location(found, **writing.options)
    done = (
        f"Longitude {found.lon:.2f}, latitude {found.lat:.2f}, within {found.epicentre_error_km:.0f} km; "
        f"{found.field.scale} {'{:.1f} ({:.1f} to {:.1f})'.format(*found.magnitude)}; "
        f"depth {'{:.0f} km ({:.0f} to {:.0f})'.format(*found.depth_km)}."
    )
    done = f"Earthquake {found.event}. {done}" if event_id else done
    print_outcome(done, found.notes, writing.out, writing.report, writing.quiet)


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
        typer.Option("--zones", metavar="FILE", help="Polygons; by default one around all the earthquakes."),
    ] = None,
    layer: Annotated[str | None, typer.Option(help="Of the zones' file.")] = None,
    crs: Annotated[str | None, typer.Option(help="Of the zones' file, if it names none: EPSG:28412.")] = None,
    update: Annotated[
        Path | None, typer.Option(metavar="DIR", help="An earlier calibration, which these earthquakes join.")
    ] = None,
    b: Annotated[
        float | None, typer.Option("--b", help="The fixed b; by default a zone's own, the earlier one, or 1.5.")
    ] = None,
    check: Annotated[bool, typer.Option("--check", help="Only control the zones; keep their parameters.")] = False,
    damaging: Annotated[float, typer.Option(help="The degree from which the control's limit applies.")] = 6.0,
) -> None:
    """Calibrate zones on surveyed earthquakes, or on a table of their nu and c."""
    from isoseist import attenuation
    from isoseist.core.remedies import without_settings
    from isoseist.report import write_calibration

    writing.check()
    earlier, given = attenuation.read_calibration(update) if update else ((), None)
    with remedies_as_flags(layer="--layer"), without_settings("columns"):
        given = attenuation.read_calibration_zones(zones_file, layer=layer, crs=crs) if zones_file else given
    found = attenuation.calibrate(
        earthquakes.read(points),
        given,
        earlier=earlier,
        b=b,
        check_only=check,
        damaging=damaging,
        selection=earthquakes.selection,
        route=earthquakes.route,
    )
    write_calibration(found, **writing.options)
    if not writing.quiet:
        styles = {"b": "g", "nu": ".2f", "c": ".2f", "azimuth_deg": ".0f", "major_over_minor": ".2f"}
        rows = [
            {"zone": m.zone.name, "events": len(m.members)} | {k: getattr(m.zone, k) for k in styles}
            for m in found.means
        ]
        print_table(rows, styles)
    done = f"Suggested splits and merges: {len(found.suggestions)}."
    print_outcome(done, found.notes, writing.out, writing.report, writing.quiet)
