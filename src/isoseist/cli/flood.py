"""`isoseist flood`."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from isoseist.cli.grouped import grouped
from isoseist.cli.options import Threads, Writing, pairs_of
from isoseist.cli.progress import print_outcome, progress_display
from isoseist.cli.table_flags import TableFlags
from isoseist.core.errors import InputError
from isoseist.core.messages import joined, message
from isoseist.core.spelling import renamed_settings

app = typer.Typer(no_args_is_help=True, help="Route the flood after a dam's failure.")

_PARAMETERS_BY_SETTING = {
    "thickness_m": "dam_thickness",
    "level_m": "water_level",
    "volume_million_m3": "volume",
    "duration_min": "duration",
    "section_spacing_km": "spacing",
    "failures": "failure",
}


@dataclass
class _StudyFlags:
    """Flags that stand for keys of a study."""

    dam: Annotated[
        str | None, typer.Option(metavar="FILE|X,Y,X,Y", help="The dam's line: a GIS layer, a table, or its points.")
    ] = None
    water_level: Annotated[float | None, typer.Option(help="The reservoir's level, in m of the terrain's datum.")] = (
        None
    )
    volume: Annotated[float | None, typer.Option(help="The reservoir's volume, in million m³.")] = None
    point: Annotated[
        str | None, typer.Option(metavar="X,Y", help="A place in the reservoir. By default its side is detected.")
    ] = None
    dam_thickness: Annotated[
        float | None, typer.Option(help="The dam's thickness at its base, in m, if the terrain shows the dam itself.")
    ] = None
    failure: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KIND[:KEY=VALUE,...]",
            help="instant, partial or growing:width_m=80,growth_min=30. May be repeated; all three by default.",
        ),
    ] = None
    places: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Settlements, as a layer or a table; GeoNames by default.")
    ] = None
    spacing: Annotated[float | None, typer.Option(help="The spacing of the cross-sections, in km.")] = None
    duration: Annotated[
        float | None, typer.Option(help="The time to simulate, in minutes; until the flood stops spreading by default.")
    ] = None
    manning: Annotated[
        str | None, typer.Option(metavar="N|FILE", help="Manning's n, or a raster of it; 0.04 by default.")
    ] = None
    cell: Annotated[float | None, typer.Option(help="Resample the terrain to cells of this size, in m.")] = None
    crs: Annotated[str | None, typer.Option(help="The terrain's coordinate system, if its file names none.")] = None
    edges: Annotated[str | None, typer.Option(metavar="open|closed", help="Whether water may leave the terrain.")] = (
        None
    )
    sea_level: Annotated[float | None, typer.Option(help="Ground below this height, in m, starts under water.")] = None

    def settings(self) -> dict[str, Any]:
        settings = {
            "thickness_m": self.dam_thickness,
            "level_m": self.water_level,
            "volume_million_m3": self.volume,
            "failures": [_parse_failure(text) for text in self.failure or ()] or None,
            "places": self.places,
            "section_spacing_km": self.spacing,
            "duration_min": self.duration,
            "cell_m": self.cell,
            "crs": self.crs,
            "edges": self.edges,
            "sea_level_m": self.sea_level,
        }
        parsed: dict[str, object] = {}
        if self.dam is not None:
            parsed["dam"] = _parse_positions(self.dam) if _is_numeric(self.dam) else Path(self.dam)
        if self.manning is not None:
            parsed["manning"] = _parse_number(self.manning) if _is_numeric(self.manning) else Path(self.manning)
        if self.point is not None:
            parsed["point"] = [value for position in _parse_positions(self.point) for value in position]
        return settings | parsed


def _is_numeric(text: str) -> bool:
    return bool(re.fullmatch(r"([-+\d.,;\s]|(?<=\d)[eE](?=[-+\d]))+", text))


def _parse_number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise InputError.from_code("flood_flag_not_number", text=text) from None


def _parse_positions(text: str) -> list[list[float]]:
    numbers = [_parse_number(part) for part in re.split(r"[,;\s]+", text.strip())]
    if len(numbers) % 2:
        raise InputError.from_code("flood_flag_not_pairs", text=text)
    return [numbers[start : start + 2] for start in range(0, len(numbers), 2)]


def _parse_failure(text: str) -> dict[str, str | float]:
    kind, _, keys = text.partition(":")
    failure: dict[str, str | float] = {"kind": kind.strip()}
    if keys:
        for key, value in pairs_of(keys.split(","), "--failure", "partial:width_m=80").items():
            failure[key] = value if key == "name" else _parse_number(value)
    return failure


@app.command(epilog="Example: isoseist flood run terrain.tif --dam dam.shp --water-level 890 --out flood")
@grouped
def run(
    file: Annotated[
        Path, typer.Argument(metavar="STUDY|TERRAIN", help="A flood study (.toml), or a terrain's raster.")
    ],
    tables: TableFlags,
    flags: _StudyFlags,
    writing: Writing,
    threads: Threads = None,
) -> None:
    """Map the maximum depth, the maximum speed and the arrival time below a failed dam.

    Flags replace the keys of a study. --encoding applies to every table. --sheet and --column apply to the places, and
    to the dam if its file has that sheet or header.
    """
    from isoseist.flood.operations import FloodSettings, route_flood

    settings = FloodSettings(
        file=file, threads=threads, table_options=tables.options("name=Village"), **flags.settings()
    )
    with progress_display(writing.quiet) as progress, renamed_settings(**_PARAMETERS_BY_SETTING):
        flood = route_flood(settings, writing.destination, progress)
    lines = [
        message(
            "flood_outcome",
            name=outcome.name,
            peak_m3_s=outcome.discharges_m3_s.max(),
            area_km2=outcome.area_km2,
            reached=sum(place.status == "reached" for place in outcome.places),
            count=len(outcome.places),
        )
        for outcome in flood.outcomes
    ]
    done = joined([*lines, message("flood_done")], "\n")
    print_outcome(done, flood.notes, writing.out, writing.report, writing.quiet)
