"""Tables of sites."""

import re
from collections.abc import Mapping
from os import PathLike
from pathlib import Path

import numpy as np

from isoseist.core.errors import located
from isoseist.core.grid import Grid
from isoseist.core.notes import Note
from isoseist.core.sites import Sites
from isoseist.core.soil import SOIL_RANGES, Soil, category_vs30_m_s
from isoseist.files.cells import parse_number
from isoseist.files.coordinates import read_coordinates
from isoseist.files.headers import LAT, LON, NAME, Field
from isoseist.files.tables import Table, read_table

SOIL_FIELDS = (
    Field("vs30_m_s", "vs30 m s, vs30, vs30 м с, vs30 km s, vs30 км с, soil category, категория грунта, grunt toifasi"),
    Field("vs30_measured", "vs30 measured"),
    Field("z1_m", "z1 m, z1pt0"),
    Field("z2p5_km", "z2p5 km, z2pt5"),
)
_TRUTHS = {"true": 1.0, "yes": 1.0, "да": 1.0, "истина": 1.0, "false": 0.0, "no": 0.0, "нет": 0.0, "ложь": 0.0}


def read_sites(
    path: str | PathLike[str],
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> tuple[Sites, list[Note]]:
    """Sites from a table with `lon`, `lat` and perhaps `name` and soil. Sites that form a grid are known as one."""
    return sites_of(read_site_table(Path(path), columns=columns, sheet=sheet, encoding=encoding))


def read_site_table(
    path: Path, *, columns: Mapping[str, str] | None = None, sheet: str | None = None, encoding: str | None = None
) -> Table:
    fields = (LON, LAT, NAME, *SOIL_FIELDS)
    return read_table(path, fields, required=("lon", "lat"), columns=columns, sheet=sheet, encoding=encoding)


def sites_of(table: Table) -> tuple[Sites, list[Note]]:
    lon, lat, notes = read_coordinates(table)
    for axis, degrees in (("lon", lon), ("lat", lat)):
        table.refuse(np.isnan(degrees), axis, "gives the site no position", "Fill it in, or remove the row.")
    names = table.text("name")
    with located(table.path):
        sites = Sites(lon, lat, tuple(names) if any(names) else (), Grid.through(lon, lat), _soil(table))
    return sites, [*table.notes, *notes]


def _soil(table: Table) -> Soil | None:
    """Vs30 may be a category, I to III. A blank or negative depth of the basin is unknown."""
    if "vs30_m_s" not in table:
        return None
    values = {
        "vs30_m_s": table.numbers("vs30_m_s", lambda cell: category_vs30_m_s(cell) or parse_number(cell)),
        "vs30_measured": np.nan_to_num(table.numbers("vs30_measured", _truth)),
        **{name: np.where((depths := table.numbers(name)) < 0, np.nan, depths) for name in ("z1_m", "z2p5_km")},
    }
    for name in ("vs30_m_s", "z1_m"):
        if re.search(r"(?<![a-zа-я])(km|км)(?![a-zа-я])", table.label(name).lower()):
            values[name] *= 1000
    for name, (low, high) in SOIL_RANGES.items():
        wrong = (values[name] < low) | (values[name] > high) | (np.isnan(values[name]) & (name == "vs30_m_s"))
        table.refuse(wrong, name, f"is not from {low:g} to {high:g}", f"Give {name}; Vs30 may also be I, II or III.")
    return Soil(**values)


def _truth(cell: str) -> float:
    return _TRUTHS[word] if (word := cell.strip().lower()) in _TRUTHS else parse_number(cell)
