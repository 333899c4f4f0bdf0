"""The tables that a survey file names, and the columns of its table of stations."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats
from isoseist.core.errors import InputError, at_key, at_row, located
from isoseist.core.notes import Note, warning
from isoseist.files.tables.cells import parse_number
from isoseist.files.tables.coordinates import read_coordinates
from isoseist.files.tables.headers import LAT, LON, Field
from isoseist.files.tables.options import TableOptions
from isoseist.files.tables.read import Table
from isoseist.files.text import named_file
from isoseist.site.column_checks import plausible_numbers
from isoseist.site.hvsr.stations import STATION_FIELDS, read_stations
from isoseist.site.inversion.prior_files import PRIOR_FIELDS, read_priors
from isoseist.site.inversion.priors import Priors
from isoseist.site.layer_columns import SAYS_ELEVATION
from isoseist.site.microzone.schema import SurveyFile
from isoseist.site.profile_files import PROFILE_FIELDS
from isoseist.site.synthesis.record_files import RECORD_FIELDS

_FIELDS = (
    Field("lon", f"{LON.headers}, xcoord"),
    Field("lat", f"{LAT.headers}, ycoord"),
    Field("water_depth_m", "water depth m, water depth, groundwater, угв, угв м, уровень грунтовых вод, глубина воды"),
    Field("water_factor", "water factor, k"),
    Field("priors", "priors"),
)
# By the part of the survey file: the key that names its table, and that table's fields.
_TABLES = {
    "stations": ("file", (*STATION_FIELDS, *_FIELDS)),
    "inversion": ("priors", PRIOR_FIELDS),
    "reference": ("profile", PROFILE_FIELDS),
    "scenario": ("records", RECORD_FIELDS),
}
_DEEPEST_WATER_M = 1000
_DRY = re.compile(r"(?i)dry|not (reached|found|met)|сух\w+|не ?(вскрыт|встречен|обнаружен)\w?")


def named_table(name: str | None, key: str, path: Path) -> Path:
    """Find the table that the survey file at `path` names under a dotted key."""
    with located(path, at_key(key)):
        if name is None:
            raise InputError.from_code("key_missing")
        return named_file(name, path)


def table_options(keys: SurveyFile, path: Path, general: TableOptions) -> dict[str, TableOptions]:
    """Give the options of each table: the keys beside its name, and the `general` options where those are absent."""
    defaults = dict.fromkeys(_TABLES, TableOptions(encoding=general.encoding))
    if general.columns or general.sheet:
        named = {}
        for part, (key, fields) in _TABLES.items():
            name = getattr(getattr(keys, part), key)
            if name is not None:
                named[part] = named_table(name, f"{part}.{key}", path), fields
        defaults.update(zip(named, general.shared_among(*named.values()), strict=True))
    return {part: getattr(keys, part).options.completed_by(options) for part, options in defaults.items()}


def read_placed_stations(path: Path, options: TableOptions) -> tuple[Table, Floats, Floats, list[Note]]:
    """Read the table of stations, with each station's longitude and latitude."""
    table = read_stations(path, _FIELDS, ("file", "lon", "lat"), options)
    for axis in ("lon", "lat"):  # a remark such as "no GPS" fails only its own station
        table = table.with_cells(axis, [cell if any(map(str.isdigit, cell)) else "" for cell in table.text(axis)])
    lon, lat, notes = read_coordinates(table)
    is_unlocated = np.isnan(lon + lat)
    if is_unlocated.all():
        table.refuse(is_unlocated, "lon", "stations_without_coordinates")
    return table, lon, lat, list(notes)


def read_water(table: Table, notes: list[Note]) -> tuple[Floats, Floats]:
    """Read each station's depth of water and its factor. Water that was not reached is written as >10 or "dry"."""
    cells = table.text("water_depth_m")
    is_dry = [bool(_DRY.fullmatch(cell)) for cell in cells]
    if "water_depth_m" in table:
        depths = ["" if dry else cell for cell, dry in zip(cells, is_dry, strict=True)]
        table = table.with_cells("water_depth_m", depths)
    limits = {"water_depth_m": (0.0, _DEEPEST_WATER_M), "water_factor": (0.0, 5.0)}
    numbers, warnings = plausible_numbers(table, limits, lambda cell: parse_number(cell.strip().lstrip(">≥")))
    if re.search(SAYS_ELEVATION, table.label("water_depth_m").lower()):
        warnings = [warning("water_elevation", file=table.name, header=table.label("water_depth_m"))]
    notes += warnings
    return np.where(is_dry, _DEEPEST_WATER_M, numbers["water_depth_m"]), numbers["water_factor"]


def read_station_priors(
    table: Table, default_name: str | None, path: Path, options: TableOptions, notes: list[Note]
) -> list[Priors]:
    """Read each station's own priors, or else the survey's. Each file's notes are added to `notes` once."""
    by_name: dict[str, Priors] = {}
    for row, name in enumerate(table.text("priors")):
        if name in by_name:
            continue
        if name:
            with located(table.path, at_row(table.rows[row])):
                file = named_file(name, table.path)
                priors = read_priors(file, **options.applicable_to(file, PRIOR_FIELDS).keywords)
        else:
            priors = read_priors(named_table(default_name, "inversion.priors", path), **options.keywords)
        notes += priors.notes
        by_name[name] = replace(priors, notes=())
    return [by_name[name] for name in table.text("priors")]
