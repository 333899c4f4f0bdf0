"""Users' points, lines and polygons on the terrain: from a GIS layer, a table or typed numbers."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import CRS
from pyproj.exceptions import ProjError

from isoseist.core.arrays import Floats
from isoseist.core.errors import InputError, located
from isoseist.core.notes import Note, warning
from isoseist.files.gis.layers import is_layer, read_layer
from isoseist.files.tables.cells import parse_angle
from isoseist.files.tables.headers import LAT, LON, Field
from isoseist.files.tables.read import Table, read_table
from isoseist.flood.terrain import Terrain

WGS84 = CRS.from_epsg(4326)
POSITION = (
    Field("lon", f"{LON.headers}, x m, x м, easting, east, восток"),
    Field("lat", f"{LAT.headers}, y m, y м, northing, north, север"),
)


def parse_crs(text: str) -> CRS:
    try:
        return CRS.from_user_input(text)
    except ProjError:
        raise InputError(f"'{text[:60]}' is no coordinate system", 'Give its code, such as "EPSG:28412".') from None


def on_terrain(
    xy: Floats, terrain: Terrain, subject: str, crs: CRS | None = None, is_line: bool = False
) -> tuple[Floats, list[Note]]:
    """Positions as cells. Unless `crs` says, they are the terrain file's own coordinates or degrees, whichever fit."""

    def held(cells: Floats) -> int:
        # A line may cross the terrain with both its ends outside.
        finite = cells[np.isfinite(cells).all(axis=1)]
        return int(terrain.holds(np.linspace(finite[:-1], finite[1:], 21) if is_line else finite).sum())

    may_be_degrees = bool((np.abs(xy) <= 360).all())
    if crs and terrain.crs and (crs.is_projected or (crs.is_geographic and may_be_degrees)):
        systems: list[CRS | None] = [crs]
    else:
        systems = [terrain.own_crs, *[WGS84] * (may_be_degrees and terrain.crs is not None)]
    straight, swapped = (
        max((terrain.cells_of(pairs, one) for one in systems), key=held) for pairs in (xy, xy[:, ::-1])
    )
    if held(straight) or not held(swapped):
        return straight, []
    # In Gauss-Krüger coordinates x is the northing.
    note = warning("flood_swapped")
    return swapped, [note.about(subject)]


def read_features(
    path: Path,
    terrain: Terrain,
    fields: Sequence[Field] = (),
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    crs: CRS | None = None,
    encoding: str | None = None,
    is_line: bool = False,
) -> tuple[Any, Table]:
    """Geometries in cells, and their attributes. A table's rows are points."""
    if is_layer(path):
        layer = read_layer(path, fields, columns=columns, layer=sheet, encoding=encoding, in_degrees=False)
        geometries, table = np.array(layer.geometries, dtype=object), layer.attributes
        with located(path):
            crs = crs or (parse_crs(layer.crs) if layer.crs else None)
    else:
        wanted = (*POSITION, *fields)
        table = read_table(path, wanted, required=("lon", "lat"), columns=columns, sheet=sheet, encoding=encoding)
        axes = {axis: table.numbers(axis, partial(parse_angle, axis=axis)) for axis in ("lon", "lat")}
        for axis, values in axes.items():
            table.refuse(np.isnan(values), axis, "gives no position", "Fill it in, or remove the row.")
        geometries = np.asarray(shapely.points(axes["lon"], axes["lat"]))
    cells, notes = on_terrain(shapely.get_coordinates(geometries), terrain, path.name, crs, is_line)
    # What the projection cannot hold lies far off.
    cells = np.nan_to_num(cells, nan=-1e9, posinf=-1e9, neginf=-1e9)
    return shapely.set_coordinates(geometries, cells), table.noting(*notes)


def as_line(geometries: Any) -> Floats:
    """The vertices of one line, of the points in their order, or of a polygon's outline."""
    parts = shapely.get_parts(geometries)
    if (shapely.get_dimensions(parts) > 0).any():
        lines = [part.exterior if isinstance(part, shapely.Polygon) else part for part in parts]
        parts = shapely.get_parts(shapely.line_merge(shapely.GeometryCollection(lines)))
        if len(parts) != 1:
            raise InputError(f"it holds {len(parts)} separate lines", "Keep the one line of the dam's crest.")
    return shapely.get_coordinates(parts)
