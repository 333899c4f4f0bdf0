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
    remedies_as_flags,
)
from isoseist.cli.printing import print_json, print_notes, print_table
from isoseist.cli.progress import print_outcome

if TYPE_CHECKING:
    from isoseist.attenuation import Isoseismals

app = typer.Typer()

Ms = Annotated[float, typer.Option("--ms", help="Surface-wave magnitude.")]


@app.command("list", epilog="Example: isoseist attenuation list")
def list_all(as_json: AsJson = False) -> None:
    """List the published equations, with their sources, scales, sigmas and ranges."""
    from isoseist.attenuation import list_equations
    from isoseist.attenuation.linear import DEFAULT_SIGMA
    from isoseist.attenuation.registry import usable_plugins

    equations = list_equations()
    print_notes(usable_plugins()[1])
    if as_json:
        return print_json([vars(equation) for equation in equations])
    for equation in equations:
        spans = ((equation.scale, equation.magnitude_range, ""), ("depth", equation.depth_range_km, " km"))
        facts = [f"{name} {span[0]:g} to {span[1]:g}{unit}" for name, span, unit in spans if span] or [equation.scale]
        facts += [f"to {equation.distance_km:g} km"] if equation.distance_km else []
        facts.append(f"sigma {equation.sigma:g}" if equation.sigma else "no fixed sigma published")
        print(f"{equation.name} ({equation.kind}): {equation.formula or 'see its paper'}")
        print(f"    {equation.reference}; {', '.join(filter(None, facts))}")
    print(
        f"\nWhere a linear law has no sigma, {DEFAULT_SIGMA:g} is used. The ranges of depth, of distance beyond 200 "
        "km, and of the regional laws' magnitudes are assumed.\n"
        "The b of frolova2019_north_caucasus may be a misprint of 1.6."
    )
    return None


@app.command(epilog="Example: isoseist attenuation curves --law shebalin1968 --law fit/law.toml --ms 6 --out curves")
@grouped
def curves(
    writing: Writing,
    law: Laws = None,
    ms: Annotated[
        list[float] | None, typer.Option("--ms", help="May be repeated; 5.5, 6.5 and 7.5 by default.")
    ] = None,
    depth: Annotated[list[float] | None, typer.Option(help="In km. May be repeated; 15 by default.")] = None,
    max_distance: Annotated[float, typer.Option(help="In km.")] = 300.0,
    route: RouteName = "ibragimov2024",
) -> None:
    """Plot laws side by side."""
    from isoseist.attenuation import attenuation_curves, find_law
    from isoseist.report import write_curves

    laws = [find_law(name) for name in law or ()]
    found = attenuation_curves(
        laws, ms=ms or (5.5, 6.5, 7.5), depths_km=depth or (15.0,), max_distance_km=max_distance, route=route
    )
    write_curves(found, **writing.options)
    print_outcome(f"Computed {len(found.curves)} curves.", found.notes, writing.out, writing.report, writing.quiet)


@app.command(
    epilog="Example: isoseist attenuation isoseismals --ms 6.5 --depth 15 --lon 69.3 --lat 41.3 --azimuth 50 --out iso"
)
def isoseismals(
    ms: Ms,
    depth: Annotated[float, typer.Option(help="Depth in km.")],
    law: Annotated[str | None, typer.Option(metavar="NAME|FILE", help="artikov2020_depth by default.")] = None,
    ellipse: Annotated[
        str | None,
        typer.Option(
            metavar="SHAPE",
            help="artikov2020 (the default), artikov2020_intensity, dzhanuzakov, circle, a ratio (1.5) or a file.",
        ),
    ] = None,
    finite: Annotated[bool, typer.Option("--finite", help="Stretch the near field along the source's length.")] = False,
    lon: Annotated[float | None, typer.Option(help="Of the epicentre, for polygons.")] = None,
    lat: Annotated[float | None, typer.Option(help="Of the same.")] = None,
    azimuth: Annotated[float | None, typer.Option(help="Of the major axis, in degrees clockwise from north.")] = None,
    zones: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Calibration zones, for what the other flags leave open.")
    ] = None,
    layer: Annotated[str | None, typer.Option(help="Of the zones' file, if it has several.")] = None,
    crs: Annotated[str | None, typer.Option(help="Of the zones' file, if it names none: EPSG:28412.")] = None,
    column: Column = None,
    encoding: Encoding = None,
    lowest: Annotated[int, typer.Option(help="The lowest degree.")] = 4,
    route: RouteName = "ibragimov2024",
    as_json: AsJson = False,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Also write tables, polygons and a report.")] = None,
    lang: Lang = Language.EN,
    report: Report = True,
    overwrite: Overwrite = False,
    quiet: Quiet = False,
) -> None:
    """The radius and the semi-axes of each isoseismal, and their polygons."""
    from dataclasses import replace

    from isoseist import attenuation
    from isoseist.attenuation.choosing import chosen_field

    calibrated = None
    if zones is not None:
        with remedies_as_flags(layer="--layer"):
            columns = pairs_of(column, "--column", "nu=Затухание")
            calibrated = attenuation.read_calibration_zones(
                zones, columns=columns, layer=layer, crs=crs, encoding=encoding
            )
    field, notes = chosen_field(
        magnitude=ms,
        depth_km=depth,
        lon=lon,
        lat=lat,
        law=None if law is None else attenuation.find_law(law),
        ellipse=ellipse,
        azimuth_deg=azimuth,
        zones=calibrated,
        is_finite=finite,
        route=route,
    )
    found = attenuation.isoseismals(field, lowest=lowest)
    found = replace(found, notes=(*notes, *found.notes))
    if out:
        from isoseist.report import write_isoseismals

        write_isoseismals(found, out, language=lang.value, report=report, overwrite=overwrite)
    if as_json or not quiet:
        _print_isoseismals(found, as_json)
    print_notes(found.notes, with_assumptions=not (quiet or out))
    if out:
        print_outcome(f"Computed {len(found.lines)} isoseismals.", (), out, report, quiet or as_json)


def _print_isoseismals(found: "Isoseismals", as_json: bool) -> None:
    import shapely

    from isoseist.attenuation.report.isoseismal_rows import COLUMNS, isoseismal_rows
    from isoseist.core.polygons import split_at_180

    rows = isoseismal_rows(found)
    if not as_json:
        print(f"Intensity at the epicentre: {found.epicentral_intensity:.1f}")
        return print_table(rows, dict.fromkeys(COLUMNS[1:4], ".1f") | {"area_km2": ".0f"})
    for row, line in zip(rows, found.lines, strict=True):
        if line.outline:
            row["geometry"] = shapely.orient_polygons(split_at_180(line.outline)).__geo_interface__
    return print_json(rows)


@app.command(epilog="Example: isoseist attenuation source --ms 7")
def source(
    ms: Ms,
    depth: Annotated[float | None, typer.Option(help="In km; the least depth by default.")] = None,
    normal_intensity: Annotated[
        float | None, typer.Option(help="An inclined source: I0 at the centre of the main isoseismals.")
    ] = None,
    local_radius: Annotated[float | None, typer.Option(help="The radius of a local isoseismal, in km.")] = None,
    local_drop: Annotated[float, typer.Option(help="Its degrees below the local epicentre.")] = 1.0,
    offset: Annotated[float | None, typer.Option(help="From the normal epicentre to its axis, in km.")] = None,
    as_json: AsJson = False,
) -> None:
    """Dzhanuzakov's source sizes, least depth and shaken areas, and his inclined source."""
    from isoseist.attenuation import inclined_source, source_size
    from isoseist.core import InputError

    size = source_size(ms, depth)
    values = dict(vars(size))
    degrees = range(int(min(size.largest_epicentral_intensity, 12)), 4, -1)
    values |= {f"shaken_area_km2_from_{degree}": size.shaken_area_km2(degree) for degree in degrees}
    notes = list(values.pop("notes"))
    if normal_intensity is not None and local_radius is not None and offset is not None:
        tilted = inclined_source(
            ms, normal_intensity=normal_intensity, local_drop=local_drop, local_radius_km=local_radius, offset_km=offset
        )
        values |= {f"inclined_{key}": value for key, value in vars(tilted).items() if key != "notes"}
        notes += tilted.notes
    elif (normal_intensity, local_radius, offset) != (None, None, None):
        raise InputError(
            "the inclined source is given in part", "Give --normal-intensity, --local-radius and --offset."
        )
    if as_json:
        return print_json(values, notes)
    for name, value in values.items():
        print(f"{name:32} {' to '.join(f'{one:.1f}' for one in (value if isinstance(value, tuple) else [value]))}")
    return print_notes(notes, with_assumptions=True)
