"""`isoseist stress run`, `fit` and `coulomb`."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from isoseist.cli.grouped import grouped
from isoseist.cli.options import Writing, bounds_of
from isoseist.cli.progress import print_outcome, progress_display
from isoseist.cli.stress.mechanism import Plane
from isoseist.cli.table_flags import TableFlags
from isoseist.core.messages import joined, message
from isoseist.core.spelling import renamed_settings

if TYPE_CHECKING:
    from isoseist.stress.operations.plate import PlateResult

app = typer.Typer()


@dataclass
class _Plate:
    region: Annotated[
        str | None,
        typer.Option(metavar="W,E,S,N", help="The plate's bounds; by default the blocks, or a box around the data."),
    ] = None
    blocks: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Polygons with young_gpa, poisson and thickness_km.")
    ] = None
    thickness: Annotated[
        float | None, typer.Option(help="The plate's thickness in km, where no block gives it; 40 by default.")
    ] = None
    mesh: Annotated[float | None, typer.Option(help="A triangle's side in km; 1/40 of the plate by default.")] = None

    def settings(self) -> dict[str, Any]:
        region = bounds_of(self.region) if self.region else None
        return {"region": region, "blocks": self.blocks, "thickness_km": self.thickness, "mesh_km": self.mesh}


def _print_result(result: "PlateResult", writing: Writing) -> None:
    lines = [message("stress_outcome_convention"), result.verdict]
    if result.stress.change:
        used, count = len(result.stress.change.sources.used), len(result.stress.study.sources)
        lines.append(message("stress_outcome_earthquakes", used=used, count=count))
    done = joined([*lines, message("stress_done")], "\n")
    print_outcome(done, result.notes, writing.out, writing.report, writing.quiet)


@app.command(epilog="Example: isoseist stress run crust/stress.toml --out results")
@grouped
def run(
    study: Annotated[Path, typer.Argument(metavar="STUDY", help="A stress study (.toml).")],
    tables: TableFlags,
    writing: Writing,
) -> None:
    """Compute the stress in a plate of blocks, and its change by earthquakes.

    --encoding, --sheet and --column apply where the study has no such key. The last two apply to the directions, or
    else to the earthquakes, and to any other table that has that sheet or header.
    """
    from isoseist.stress.operations.plate import solve_study

    with progress_display(writing.quiet) as progress:
        result = solve_study(study, tables.options(), writing.destination, progress)
    _print_result(result, writing)


@app.command(epilog="Example: isoseist stress fit wsm2016.csv --region 56,76,36,46 --fixed north --out results")
@grouped
def fit(
    directions: Annotated[
        Path, typer.Argument(metavar="DIRECTIONS", help="A table with lon, lat, azi, quality and regime.")
    ],
    plate: _Plate,
    tables: TableFlags,
    writing: Writing,
    relief: Annotated[Path | None, typer.Option(metavar="FILE", help="Heights in m: a raster or a table.")] = None,
    fixed: Annotated[
        list[str] | None,
        typer.Option(metavar="SIDE", help="A fixed side: north, east, south or west. May be repeated."),
    ] = None,
    parts: Annotated[int | None, typer.Option(help="The number of forces on each fitted side; 3 by default.")] = None,
    qualities: Annotated[str | None, typer.Option(help="The quality classes to use; ABC by default.")] = None,
    difference: Annotated[float | None, typer.Option(help="The assumed SHmax − Shmin in MPa; 30 by default.")] = None,
    square: Annotated[
        float | None, typer.Option(help="The side of the cross-validation's squares in km; at most 200 by default.")
    ] = None,
) -> None:
    """Fit a plate's edge forces to observed stress directions, and cross-validate it against one uniform direction.

    --encoding applies to every table. --sheet and --column apply to the directions, and to a table of relief that has
    that sheet or header.
    """
    from isoseist.stress.operations.plate import FitSettings, fit_edge_forces

    settings = FitSettings(
        directions=directions,
        relief=relief,
        fixed=fixed or (),
        parts=parts,
        qualities=qualities,
        difference_mpa=difference,
        square_km=square,
        table_options=tables.options(),
        **plate.settings(),
    )
    with progress_display(writing.quiet) as progress:
        result = fit_edge_forces(settings, writing.destination, progress)
    _print_result(result, writing)


@app.command(
    epilog="Example: isoseist stress coulomb --lon 73.6 --lat 42.1 --mw 7.2 --strike 250 --dip 31 --rake 74 "
    "--faults faults.shp --out results"
)
@grouped
def coulomb(
    plane: Plane,
    plate: _Plate,
    tables: TableFlags,
    writing: Writing,
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="A table of mechanisms, or an ndk file.")
    ] = None,
    lon: Annotated[float | None, typer.Option(help="The longitude of one earthquake, instead of a file.")] = None,
    lat: Annotated[float | None, typer.Option(help="The latitude of that earthquake's centroid.")] = None,
    depth: Annotated[
        float | None, typer.Option(help="Its depth in km, which only decides whether it lies in the plate.")
    ] = None,
    faults: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Lines with dip and rake, or with a sense of slip.")
    ] = None,
    receiver: Annotated[
        str | None,
        typer.Option(metavar="STRIKE,DIP,RAKE", help="The map's receiver plane; the largest earthquake's by default."),
    ] = None,
    friction: Annotated[float | None, typer.Option(help="The faults' effective friction; 0.4 by default.")] = None,
    source_radius: Annotated[
        float | None, typer.Option(help="The radius of each source in km; from its magnitude by default.")
    ] = None,
    min_mw: Annotated[float | None, typer.Option(help="Leave out earthquakes below this Mw.")] = None,
) -> None:
    """Compute the Coulomb stress change that earthquakes cause in a plate, and resolve it on faults."""
    from isoseist.stress.operations.parsing import parse_numbers
    from isoseist.stress.operations.plate import CoulombSettings, compute_coulomb_change

    settings = CoulombSettings(
        earthquakes=file,
        lon=lon,
        lat=lat,
        depth_km=depth,
        radius_km=source_radius,
        min_mw=min_mw,
        faults=faults,
        receiver=parse_numbers(receiver, 3, "receiver", "250,30,90"),
        friction=friction,
        table_options=tables.options(),
        **plane.settings(),
        **plate.settings(),
    )
    with progress_display(writing.quiet) as progress, renamed_settings(radius_km="source_radius"):
        result = compute_coulomb_change(settings, writing.destination, progress)
    _print_result(result, writing)
