"""The commands of `isoseist attenuation` that need no observations."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from isoseist.cli.grouped import grouped
from isoseist.cli.options import (
    AsJson,
    Column,
    Encoding,
    Lang,
    Language,
    Laws,
    Overwrite,
    Quiet,
    Report,
    RouteName,
    Writing,
    pairs_of,
)
from isoseist.cli.printing import print_json, print_notes, print_table
from isoseist.cli.progress import print_outcome
from isoseist.cli.terminal import terminal
from isoseist.core.messages import joined, message
from isoseist.core.spelling import renamed_settings

if TYPE_CHECKING:
    from isoseist.attenuation import Isoseismals
    from isoseist.attenuation.operations.published import Equation

app = typer.Typer()

Ms = Annotated[float, typer.Option("--ms", help="Surface-wave magnitude.")]


@app.command("list", epilog="Example: isoseist attenuation list")
def list_all(as_json: AsJson = False) -> None:
    """List the published equations, with their sources, scales, sigmas and ranges."""
    from isoseist.attenuation.operations.published import list_models

    listing = list_models()
    print_notes(listing.notes)
    if as_json:
        print_json([vars(equation) for equation in listing.equations])
    else:
        for equation in listing.equations:
            _print_equation(equation)
        terminal.say(message("listed_caveats", sigma=listing.default_sigma))
    if listing.other_plugins:
        # The standard output holds nothing but the JSON, if that is asked for.
        show = terminal.tell if as_json else terminal.say
        show(message("listed_other_plugins", names=", ".join(listing.other_plugins)))


def _print_equation(equation: "Equation") -> None:
    facts: list[str] = []
    if equation.magnitude_range:
        low, high = equation.magnitude_range
        facts.append(message("listed_magnitudes", scale=equation.scale, low=low, high=high))
    if equation.depth_range_km:
        low, high = equation.depth_range_km
        facts.append(message("listed_depths", low=low, high=high))
    facts = facts or [equation.scale]
    if equation.distance_km:
        facts.append(message("listed_distance", km=equation.distance_km))
    facts.append(message("listed_sigma", sigma=equation.sigma) if equation.sigma else message("listed_without_sigma"))
    formula = equation.formula or message("listed_without_formula")
    terminal.say(joined([f"{equation.name} ({equation.kind})", formula], ": "))
    terminal.say(joined([f"    {equation.reference}", joined(facts)], "; "))


@app.command(epilog="Example: isoseist attenuation curves --law shebalin1968 --law fit/law.toml --ms 6 --out curves")
@grouped
def curves(
    writing: Writing,
    law: Laws = None,
    ms: Annotated[
        list[float] | None,
        typer.Option("--ms", help="Surface-wave magnitude. May be repeated; 5.5, 6.5 and 7.5 by default."),
    ] = None,
    depth: Annotated[
        list[float] | None, typer.Option(help="Focal depth in km. May be repeated; 15 by default.")
    ] = None,
    max_distance: Annotated[float, typer.Option(help="Maximum epicentral distance in km.")] = 300.0,
    route: RouteName = "ibragimov2024",
) -> None:
    """Plot the attenuation curves of several laws side by side."""
    from isoseist.attenuation.operations.published import CurveSettings, plot_curves

    settings = CurveSettings(
        laws=law or (),
        ms=ms or CurveSettings.ms,
        depths_km=depth or CurveSettings.depths_km,
        max_distance_km=max_distance,
        route=route,
    )
    with renamed_settings(depths_km="depth"):
        result = plot_curves(settings, writing.destination)
    done = message("curves_computed", count=len(result.curves))
    print_outcome(done, result.notes, writing.out, writing.report, writing.quiet)


@app.command(
    epilog="Example: isoseist attenuation isoseismals --ms 6.5 --depth 15 --lon 69.3 --lat 41.3 --azimuth 50 --out iso"
)
def isoseismals(
    ms: Ms,
    depth: Annotated[float, typer.Option(help="Focal depth in km. A source too large for it is lowered.")],
    law: Annotated[
        str | None,
        typer.Option(
            metavar="NAME|FILE", help="By default chosen from the zone, the depth and the region, as in a scenario."
        ),
    ] = None,
    ellipse: Annotated[
        str | None,
        typer.Option(
            metavar="SHAPE",
            help="artikov2020 (the default), artikov2020_intensity, dzhanuzakov, circle, a ratio (1.5) or a file.",
        ),
    ] = None,
    finite: Annotated[bool, typer.Option("--finite", help="Stretch the near field along the source's length.")] = False,
    lon: Annotated[float | None, typer.Option(help="Longitude of the epicentre, for polygons.")] = None,
    lat: Annotated[float | None, typer.Option(help="Latitude of the epicentre.")] = None,
    azimuth: Annotated[
        float | None, typer.Option(help="Azimuth of the major axis, in degrees clockwise from north.")
    ] = None,
    zones: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Calibration zones, for what the other flags leave open.")
    ] = None,
    layer: Annotated[str | None, typer.Option(help="Layer of the zones' file, if it has several.")] = None,
    crs: Annotated[str | None, typer.Option(help="Coordinate system of the zones, such as EPSG:28412.")] = None,
    column: Column = None,
    encoding: Encoding = None,
    lowest: Annotated[int, typer.Option(help="The lowest degree to compute.")] = 4,
    route: RouteName = "ibragimov2024",
    as_json: AsJson = False,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Also write tables, polygons and a report.")] = None,
    lang: Lang = Language.EN,
    report: Report = True,
    overwrite: Overwrite = False,
    quiet: Quiet = False,
) -> None:
    """Compute the radius, the semi-axes and the polygon of each isoseismal."""
    from isoseist.attenuation.operations.published import IsoseismalSettings, compute_isoseismals

    settings = IsoseismalSettings(
        ms=ms,
        depth_km=depth,
        lon=lon,
        lat=lat,
        law=law,
        ellipse=ellipse,
        azimuth_deg=azimuth,
        is_finite=finite,
        lowest=lowest,
        route=route,
        zones=zones,
        columns=pairs_of(column, "--column", "nu=Затухание"),
        layer=layer,
        crs=crs,
        encoding=encoding,
    )
    result = compute_isoseismals(settings, Writing(out, lang, report, overwrite).destination if out else None)
    if as_json or not quiet:
        _print_isoseismals(result, as_json)
    print_notes(result.notes, with_assumptions=not (quiet or out))
    if out:
        print_outcome(message("isoseismals_computed", count=len(result.lines)), (), out, report, quiet or as_json)


def _print_isoseismals(result: "Isoseismals", as_json: bool) -> None:
    from isoseist.attenuation.operations.published import tabulate_isoseismals

    rows = tabulate_isoseismals(result, with_geometry=as_json)
    if as_json:
        print_json(rows)
    else:
        terminal.say(message("epicentral_intensity_is", intensity=result.epicentral_intensity))
        print_table(rows, {"radius_km": ".1f", "semi_major_km": ".1f", "semi_minor_km": ".1f", "area_km2": ".0f"})


@app.command(epilog="Example: isoseist attenuation source --ms 7")
def source(
    ms: Ms,
    depth: Annotated[float | None, typer.Option(help="Focal depth in km; the minimum depth by default.")] = None,
    normal_intensity: Annotated[
        float | None, typer.Option(help="For an inclined source: I0 at the centre of the main isoseismals.")
    ] = None,
    local_radius: Annotated[float | None, typer.Option(help="The radius of a local isoseismal, in km.")] = None,
    local_drop: Annotated[float, typer.Option(help="Degrees by which it is below the local epicentre.")] = 1.0,
    offset: Annotated[float | None, typer.Option(help="Distance from the normal epicentre to its axis, in km.")] = None,
    as_json: AsJson = False,
) -> None:
    """Compute Dzhanuzakov's source sizes, minimum depth and shaken areas, and his inclined source."""
    from isoseist.attenuation.operations.published import SourceSettings, describe_source

    settings = SourceSettings(
        ms=ms,
        depth_km=depth,
        normal_intensity=normal_intensity,
        local_radius_km=local_radius,
        local_drop=local_drop,
        offset_km=offset,
    )
    result = describe_source(settings)
    if as_json:
        print_json(result.values, result.notes)
        return
    for name, value in result.values.items():
        numbers = value if isinstance(value, tuple) else [value]
        print(f"{name:32} {' to '.join(f'{number:.1f}' for number in numbers)}")
    print_notes(result.notes, with_assumptions=True)
