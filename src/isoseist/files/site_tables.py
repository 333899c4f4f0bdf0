"""Tables of sites."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path

import numpy as np

from isoseist.core.errors import located
from isoseist.core.grid import Grid
from isoseist.core.notes import Note
from isoseist.core.sites import Sites
from isoseist.files.coordinates import read_coordinates
from isoseist.files.headers import LAT, LON, NAME
from isoseist.files.tables import Table, read_table


def read_sites(
    path: str | PathLike[str],
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> tuple[Sites, list[Note]]:
    """Sites from a table with `lon`, `lat` and perhaps `name`. Sites that form a grid are recognised as one."""
    table = read_table(
        Path(path), (LON, LAT, NAME), required=("lon", "lat"), columns=columns, sheet=sheet, encoding=encoding
    )
    return sites_of(table)


def sites_of(table: Table) -> tuple[Sites, list[Note]]:
    lon, lat, notes = read_coordinates(table)
    for axis, degrees in (("lon", lon), ("lat", lat)):
        table.refuse(np.isnan(degrees), axis, "gives the site no position", "Fill it in, or remove the row.")
    names = table.text("name")
    with located(table.path):
        sites = Sites(lon, lat, tuple(names) if any(names) else (), Grid.through(lon, lat))
    return sites, [*table.notes, *notes]
