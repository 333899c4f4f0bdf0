"""`isoseist stress run`, `fit` and `coulomb`. The last two make a study out of their flags."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from isoseist.cli.grouped import grouped
from isoseist.cli.options import (
    Column,
    Encoding,
    Sheet,
    Writing,
    bounds_of,
    keys_as_flags,
    pairs_of,
    remedies_as_flags,
    without_unset,
)
from isoseist.cli.progress import print_outcome, progress_display
from isoseist.cli.stress.mechanism import Plane
from isoseist.cli.stress.typed import numbers_of

app = typer.Typer()

# Errors name the keys of a study, for which these commands have flags.
_FLAGS = {
    "plate.region": "--region",
    "plate.thickness_km": "--thickness",
    "plate.mesh_km": "--mesh",
    "directions.qualities": "--qualities",
    "directions.difference_mpa": "--difference",
    "directions.square_km": "--square",
    "edges.parts": "--parts",
    "earthquakes.lon": "--lon",
    "earthquakes.lat": "--lat",
    "earthquakes.depth_km": "--depth",
    "earthquakes.mw": "--mw",
    "earthquakes.strike_deg": "--strike",
    "earthquakes.dip_deg": "--dip",
    "earthquakes.rake_deg": "--rake",
    "earthquakes.radius_km": "--source-radius",
    "earthquakes.min_mw": "--min-mw",
    **dict.fromkeys(("coulomb.strike_deg", "coulomb.dip_deg", "coulomb.rake_deg"), "--receiver"),
    "coulomb.friction": "--friction",
}


@dataclass
class _Plate:
    region: Annotated[
        str | None, typer.Option(metavar="W,E,S,N", help="The plate; by default the blocks, or room round the data.")
    ] = None
    blocks: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Polygons with young_gpa, poisson and thickness_km.")
    ] = None
    thickness: Annotated[
        float | None, typer.Option(help="The plate's in km, where no block gives it; 40 by default.")
    ] = None
    mesh: Annotated[float | None, typer.Option(help="A triangle's side in km; 1/40 of the plate by default.")] = None

    def tables(self) -> dict[str, dict[str, Any]]:
        own = bounds_of(self.region) if self.region else None
        region = own and [own.west, own.east, own.south, own.north]
        plate = {"region": region, "thickness_km": self.thickness, "mesh_km": self.mesh}
        return {"plate": plate, "blocks": {"file": self.blocks}}


@dataclass
class _Reading:
    column: Column = None
    sheet: Sheet = None
    encoding: Encoding = None


def _solve(study: Path | dict[str, Any], reading: _Reading, writing: Writing) -> None:
    from isoseist.render.language import Words
    from isoseist.stress import load_stress_study, run_stress
    from isoseist.stress.report.folder import verdict, write_stress

    writing.check()
    with progress_display(writing.quiet) as progress:
        columns = pairs_of(reading.column, "--column", "lon=X")
        loaded = load_stress_study(study, encoding=reading.encoding, sheet=reading.sheet, columns=columns)
        result = run_stress(loaded, progress=progress)
        progress("Writing", 0)
        write_stress(result, **writing.options)
    lines = ["Compression is positive; stresses are means over the thickness, in excess of the lithostatic."]
    if result.tectonic and result.tectonic.comparison:
        lines.append(verdict(result.tectonic.comparison, Words("en")))
    if result.change:
        lines.append(f"Earthquakes used: {len(result.change.sources.used)} of {len(result.study.sources)}.")
    print_outcome("\n".join([*lines, "Done."]), result.notes, writing.out, writing.report, writing.quiet)


def _solve_flags(
    tables: dict[str, dict[str, Any]], files: list[Path | None], reading: _Reading, writing: Writing, **more: object
) -> None:
    """--column and its like serve those of the `files` that are tables."""
    from isoseist.core.errors import IsoseistError
    from isoseist.files.gis.rasters import is_raster

    try:
        with keys_as_flags(_FLAGS, in_files=False):
            _solve(without_unset(tables) | more, reading, writing)
    except IsoseistError as error:
        if any(path and path == error.file and not is_raster(path) for path in files):
            with remedies_as_flags():
                raise
        if error.file and "beside the file" in error.remedy:
            error.remedy += " That takes a study, for `isoseist stress run`."
        raise


@app.command(epilog="Example: isoseist stress run crust/stress.toml --out results")
@grouped
def run(
    study: Annotated[Path, typer.Argument(metavar="STUDY", help="A stress study (.toml).")],
    reading: _Reading,
    writing: Writing,
) -> None:
    """Stress in a plate of blocks, and its change by earthquakes.

    --encoding, --sheet and --column serve where the study has no such key. The last two serve the directions, or else
    the earthquakes, and any other table that has that sheet or header.
    """
    _solve(study, reading, writing)


@app.command(epilog="Example: isoseist stress fit wsm2016.csv --region 56,76,36,46 --fixed north --out results")
@grouped
def fit(
    directions: Annotated[
        Path, typer.Argument(metavar="DIRECTIONS", help="A table with lon, lat, azi, quality and regime.")
    ],
    plate: _Plate,
    reading: _Reading,
    writing: Writing,
    relief: Annotated[Path | None, typer.Option(metavar="FILE", help="Heights in m: a raster or a table.")] = None,
    fixed: Annotated[
        list[str] | None, typer.Option(metavar="SIDE", help="north, east, south or west. May be repeated.")
    ] = None,
    parts: Annotated[int | None, typer.Option(help="Of each fitted side, with a force each; 3 by default.")] = None,
    qualities: Annotated[str | None, typer.Option(help="Of the records to use; ABC by default.")] = None,
    difference: Annotated[float | None, typer.Option(help="The assumed SHmax − Shmin in MPa; 30 by default.")] = None,
    square: Annotated[
        float | None, typer.Option(help="Of the squares left out in turn, in km; 200 at most by default.")
    ] = None,
) -> None:
    """Fit a plate's edge forces to observed stress directions, and test it against one uniform direction.

    --encoding serves every table. --sheet and --column serve the directions, and a table of relief if it has them.
    """
    from isoseist.core.errors import InputError, choose_from
    from isoseist.stress.edges import SIDES

    for side in set(fixed or ()) - set(SIDES):
        raise InputError(f"there is no side '{side}'", choose_from(side, SIDES))
    if set(fixed or ()) == set(SIDES):
        raise InputError("all four sides are fixed, so there is no force to fit", "Give --fixed for three at most.")
    fitted = {"kind": "fitted"} | ({} if parts is None else {"parts": parts})
    edges = [{"side": side, **({"kind": "fixed"} if side in (fixed or ()) else fitted)} for side in SIDES]
    own = {"qualities": qualities, "difference_mpa": difference, "square_km": square}
    tables: dict[str, dict[str, Any]] = {"directions": {"file": directions, **own}, "relief": {"file": relief}}
    _solve_flags(plate.tables() | tables, [directions, relief], reading, writing, edges=edges)


@app.command(
    epilog="Example: isoseist stress coulomb --lon 73.6 --lat 42.1 --mw 7.2 --strike 250 --dip 31 --rake 74 "
    "--faults faults.shp --out results"
)
@grouped
def coulomb(
    plane: Plane,
    plate: _Plate,
    reading: _Reading,
    writing: Writing,
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="A table of mechanisms, or an ndk file.")
    ] = None,
    lon: Annotated[float | None, typer.Option(help="Of one earthquake's centroid, instead of a file.")] = None,
    lat: Annotated[float | None, typer.Option(help="Of the same.")] = None,
    depth: Annotated[
        float | None, typer.Option(help="In km; it only tells whether the source is in the plate.")
    ] = None,
    faults: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Lines with dip and rake, or with a sense of slip.")
    ] = None,
    receiver: Annotated[
        str | None,
        typer.Option(metavar="STRIKE,DIP,RAKE", help="The planes of the map; the largest earthquake's by default."),
    ] = None,
    friction: Annotated[float | None, typer.Option(help="The faults' effective friction; 0.4 by default.")] = None,
    source_radius: Annotated[float | None, typer.Option(help="In km; from its magnitude by default.")] = None,
    min_mw: Annotated[float | None, typer.Option(help="Leave out smaller earthquakes.")] = None,
) -> None:
    """The change of stress that earthquakes make in a plate, resolved on faults."""
    from isoseist.stress.study_keys import PLANE_KEYS

    typed = dict(zip(PLANE_KEYS, (plane.strike, plane.dip, plane.rake), strict=True))
    own = {"lon": lon, "lat": lat, "depth_km": depth, "mw": plane.mw, "radius_km": source_radius, "min_mw": min_mw}
    angles = dict(zip(PLANE_KEYS, numbers_of(receiver, 3, "--receiver", "250,30,90"), strict=True)) if receiver else {}
    earthquakes = {key: value for key, value in ({"file": file} | typed | own).items() if value is not None}
    tables: dict[str, dict[str, Any]] = {"faults": {"file": faults}, "coulomb": {**angles, "friction": friction}}
    _solve_flags(plate.tables() | tables, [file], reading, writing, earthquakes=earthquakes)
