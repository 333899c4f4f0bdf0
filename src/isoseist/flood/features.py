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
        raise InputError.from_code("flood_crs_unknown", text=text[:60]) from None


def to_cells(
    xy: Floats, terrain: Terrain, subject: str, crs: CRS | None = None, is_line: bool = False
) -> tuple[Floats, list[Note]]:
    """Convert positions to cell coordinates.

    Unless `crs` is given, they are in the terrain file's coordinates or in degrees, whichever puts more on the terrain.
    """

    def count_inside(cells: Floats) -> int:
        # A line may cross the terrain with both its ends outside.
        finite = cells[np.isfinite(cells).all(axis=1)]
        return int(terrain.holds(np.linspace(finite[:-1], finite[1:], 21) if is_line else finite).sum())

    may_be_degrees = bool((np.abs(xy) <= 360).all())
    if crs and terrain.crs and (crs.is_projected or (crs.is_geographic and may_be_degrees)):
        systems: list[CRS | None] = [crs]
    else:
        systems = [terrain.own_crs]
        if may_be_degrees and terrain.crs is not None:
            systems.append(WGS84)
    as_given, swapped = (
        max((terrain.cells_of(pairs, system) for system in systems), key=count_inside) for pairs in (xy, xy[:, ::-1])
    )
    cells, notes = as_given, []
    if count_inside(swapped) and not count_inside(as_given):
        # In Gauss-Krüger coordinates x is the northing.
        cells, notes = swapped, [warning("flood_swapped").about(subject)]
    # A position that the projection cannot represent is put far outside the terrain.
    return np.nan_to_num(cells, nan=-1e9, posinf=-1e9, neginf=-1e9), notes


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
    """Read geometries in cell coordinates, with their attributes. The rows of a table are points."""
    if is_layer(path):
        layer = read_layer(path, fields, columns=columns, layer=sheet, encoding=encoding, in_degrees=False)
        geometries, table = np.array(layer.geometries, dtype=object), layer.attributes
        if not crs and layer.crs:
            with located(path):
                crs = parse_crs(layer.crs)
    else:
        wanted = (*POSITION, *fields)
        table = read_table(path, wanted, required=("lon", "lat"), columns=columns, sheet=sheet, encoding=encoding)
        axes = {axis: table.numbers(axis, partial(parse_angle, axis=axis)) for axis in ("lon", "lat")}
        for axis, values in axes.items():
            table.refuse(np.isnan(values), axis, "flood_position_missing")
        geometries = np.asarray(shapely.points(axes["lon"], axes["lat"]))
    cells, notes = to_cells(shapely.get_coordinates(geometries), terrain, path.name, crs, is_line)
    return shapely.set_coordinates(geometries, cells), table.noting(*notes)


def as_line(geometries: Any) -> Floats:
    """The vertices of one line, of the points in their order, or of a polygon's outline."""
    parts = shapely.get_parts(geometries)
    if (shapely.get_dimensions(parts) > 0).any():
        lines = [part.exterior if isinstance(part, shapely.Polygon) else part for part in parts]
        parts = shapely.get_parts(shapely.line_merge(shapely.GeometryCollection(lines)))
        if len(parts) != 1:
            raise InputError.from_code("flood_dam_several_lines", count=len(parts))
    return shapely.get_coordinates(parts)
