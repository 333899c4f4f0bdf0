"""`isoseist flood`."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from isoseist.cli.grouped import grouped
from isoseist.cli.options import (
    Column,
    Encoding,
    Sheet,
    Threads,
    Writing,
    key_at,
    keys_as_flags,
    pairs_of,
    remedies_as_flags,
    without_unset,
)
from isoseist.cli.progress import print_outcome, progress_display

app = typer.Typer(no_args_is_help=True, help="The flood after a dam's failure.")

# Errors name the keys of a study, for which a run from a terrain alone has flags.
_FLAGS = {
    "terrain.manning": "--manning",
    "terrain.cell_m": "--cell",
    "terrain.crs": "--crs",
    "terrain.edges": "--edges",
    "terrain.sea_level_m": "--sea-level",
    "dam.file": "--dam",
    "dam.line": "--dam",
    "dam.thickness_m": "--dam-thickness",
    "reservoir.level_m": "--water-level",
    "reservoir.volume_million_m3": "--volume",
    "reservoir.point": "--point",
    "places.file": "--places",
    "run.duration_min": "--duration",
    "run.section_spacing_km": "--spacing",
    "failures": "--failure",
}


@dataclass
class _Changes:
    """Flags that stand for keys of a study."""

    dam: Annotated[
        str | None, typer.Option(metavar="FILE|X,Y,X,Y", help="The dam's line: a GIS layer, a table, or its points.")
    ] = None
    water_level: Annotated[float | None, typer.Option(help="Of the water, in m of the terrain's datum.")] = None
    volume: Annotated[float | None, typer.Option(help="Of the reservoir, in million m³.")] = None
    point: Annotated[
        str | None, typer.Option(metavar="X,Y", help="A place in the reservoir; its side is found by default.")
    ] = None
    dam_thickness: Annotated[
        float | None, typer.Option(help="Of the dam at its base, in m, where the terrain shows the dam itself.")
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
    spacing: Annotated[float | None, typer.Option(help="Of the cross-sections, in km.")] = None
    duration: Annotated[float | None, typer.Option(help="In minutes; until the flood stops spreading by default.")] = (
        None
    )
    manning: Annotated[
        str | None, typer.Option(metavar="N|FILE", help="Manning's n or its raster; 0.04 by default.")
    ] = None
    cell: Annotated[float | None, typer.Option(help="Resample the terrain to cells of this size, in m.")] = None
    crs: Annotated[str | None, typer.Option(help="Of the terrain, where its file names none.")] = None
    edges: Annotated[str | None, typer.Option(metavar="open|closed", help="Whether water may leave the terrain.")] = (
        None
    )
    sea_level: Annotated[float | None, typer.Option(help="Ground below this height starts under water.")] = None

    def tables(self) -> dict[str, Any]:
        is_typed = self.dam is not None and _is_numbers(self.dam)
        manning = self.manning and (_number(self.manning) if _is_numbers(self.manning) else _whole(self.manning))
        ground = {"manning": manning, "cell_m": self.cell, "crs": self.crs, "edges": self.edges}
        tables: dict[str, dict[str, Any]] = {
            "terrain": {**ground, "sea_level_m": self.sea_level},
            "dam": {
                "line" if is_typed else "file": self.dam and (_pairs(self.dam) if is_typed else _whole(self.dam)),
                "thickness_m": self.dam_thickness,
            },
            "reservoir": {
                "level_m": self.water_level,
                "volume_million_m3": self.volume,
                "point": self.point and [value for pair in _pairs(self.point) for value in pair],
            },
            "places": {"file": self.places and _whole(self.places)},
            "run": {"duration_min": self.duration, "section_spacing_km": self.spacing},
        }
        failures = [_failure(text) for text in self.failure or ()]
        return without_unset(tables) | ({"failures": failures} if failures else {})


def _whole(path: str | Path) -> str:
    """A study's files lie beside it, and a flag's in the current folder."""
    return str(Path(path).absolute())


def _is_numbers(text: str) -> bool:
    return bool(re.fullmatch(r"([-+\d.,;\s]|(?<=\d)[eE](?=[-+\d]))+", text))


def _number(text: str) -> float:
    from isoseist.core.errors import InputError

    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise InputError(f"'{text}' is no number", "Write it as 12.5.") from None


def _pairs(text: str) -> list[list[float]]:
    from isoseist.core.errors import InputError

    numbers = [_number(part) for part in re.split(r"[,;\s]+", text.strip())]
    if len(numbers) % 2:
        raise InputError(f"'{text}' is not made of pairs", "Write positions as 71.66,39.96,71.67,39.95.")
    return [numbers[start : start + 2] for start in range(0, len(numbers), 2)]


def _failure(text: str) -> dict[str, Any]:
    kind, _, keys = text.partition(":")
    given = pairs_of(keys.split(",") if keys else None, "--failure", "partial:width_m=80")
    return {"kind": kind.strip(), **{key: value if key == "name" else _number(value) for key, value in given.items()}}


@contextmanager
def _without_study() -> Iterator[None]:
    with keys_as_flags(_FLAGS, in_files=True), remedies_as_flags():
        yield


@contextmanager
def _blaming_flags(study: Path, changes: dict[str, Any]) -> Iterator[None]:
    """A value that a flag replaced is not the study's fault."""
    from isoseist.core.errors import IsoseistError

    try:
        yield
    except IsoseistError as error:
        table, _, key = key_at(error.where).partition(".")
        name, key = (table, "") if table in _FLAGS else (f"{table}.{key}", key)
        if error.file == study and name in _FLAGS and table in changes and (not key or key in changes[table]):
            error.file, error.where = None, _FLAGS[name]
        raise


@app.command(epilog="Example: isoseist flood run terrain.tif --dam dam.shp --water-level 890 --out flood")
@grouped
def run(
    file: Annotated[
        Path, typer.Argument(metavar="STUDY|TERRAIN", help="A flood study (.toml), or a terrain's raster.")
    ],
    changes: _Changes,
    writing: Writing,
    threads: Threads = None,
    column: Column = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
) -> None:
    """Greatest depth, speed and arrival time below a failed dam. Flags replace the keys of a study.

    --encoding serves every table. --sheet and --column serve the places, and the dam if its file has them.
    """
    from isoseist.flood import load_flood_study, run_flood
    from isoseist.report import write_flood

    writing.check()
    with progress_display(writing.quiet) as progress:
        tables, columns = changes.tables(), pairs_of(column, "--column", "name=Village")
        with _blaming_flags(file, tables) if file.suffix.lower() == ".toml" else _without_study():
            study = load_flood_study(file, tables, encoding=encoding, sheet=sheet, columns=columns)
            flood = run_flood(study, threads=threads, progress=progress)
        progress("Writing the results", 0)
        write_flood(flood, **writing.options)
    lines = [
        f"{one.name}: {one.discharges_m3_s.max():.0f} m³/s at the dam, {one.area_km2:.3g} km² flooded, "
        f"{sum(place.status == 'reached' for place in one.places)} of {len(one.places)} places reached.\n"
        for one in flood.outcomes
    ]
    print_outcome("".join(lines) + "Done.", flood.notes, writing.out, writing.report, writing.quiet)
