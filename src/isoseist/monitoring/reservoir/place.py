"""Where a reservoir is, and distances from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

import numpy as np
import shapely

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, located
from isoseist.core.geodesy import TangentPlane, check_places, wrap_longitude
from isoseist.core.notes import Note, assumption
from isoseist.files.gis.layers import files_of, read_layer
from isoseist.files.tables.coordinates import read_coordinates
from isoseist.files.tables.headers import LAT, LON
from isoseist.files.tables.options import TableOptions
from isoseist.files.tables.read import read_table
from isoseist.files.text import checksum

_LONGEST_KM = 1000.0
_TABLES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods")


@dataclass(frozen=True, eq=False)
class Reservoir:
    """A dam's point, or the water's outline or axis, in degrees."""

    geometry: shapely.Geometry
    inputs: Mapping[Path, str] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()

    def __post_init__(self) -> None:
        if shapely.is_empty(self.geometry):
            raise InputError.from_code("reservoir_geometry_empty")
        check_places(*shapely.get_coordinates(self.geometry).T)
        if (length_km := np.ptp(shapely.get_coordinates(self.flat), axis=0).max()) > _LONGEST_KM:
            raise InputError.from_code("reservoir_too_long", length_km=length_km)

    @classmethod
    def at(cls, lon: float, lat: float) -> "Reservoir":
        return cls(shapely.Point(lon, lat))

    @property
    def centre(self) -> tuple[float, float]:
        lon, lat = shapely.get_coordinates(self.geometry).T
        return float(wrap_longitude(wrap_longitude(lon, lon[0]).mean())), float(lat.mean())

    @property
    def flat(self) -> shapely.Geometry:
        """In km east and north of the centre."""
        plane = TangentPlane(*self.centre)
        return shapely.transform(self.geometry, lambda xy: plane.project(xy[:, 0], xy[:, 1]))

    def distances_km(self, lon: Floats, lat: Floats, farthest_km: float) -> Floats:
        """From the nearest shore, and 0 under the water. Places well past `farthest_km` get infinity."""
        flat, xy = self.flat, TangentPlane(*self.centre).project(lon, lat)
        near = np.hypot(*xy.T) <= farthest_km + 1 + np.hypot(*shapely.get_coordinates(flat).T).max()
        distances = np.full(len(lon), np.inf)
        distances[near] = floats(shapely.distance(shapely.simplify(flat, 0.01), shapely.points(xy[near])))
        return distances


def read_reservoir(
    path: str | PathLike[str],
    *,
    layer: str | None = None,
    crs: str | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Reservoir:
    """All features of a GIS file together, or the points of a table with longitudes and latitudes.

    Parameters
    ----------
    path
        A GIS file or a table.
    layer, crs
        Of a GIS file that has several layers, or names no coordinate system.
    columns, sheet, encoding
        Of a table: the headers of lon and lat, a workbook's sheet and the text's encoding. All are found by default.
    """
    if Path(path).suffix.lower() in _TABLES:
        return _of_points(Path(path), TableOptions(columns or {}, sheet, encoding))
    found = read_layer(Path(path), (), layer=layer, crs=crs)
    notes = list(found.attributes.notes)
    if len(found.geometries) > 1:
        notes.append(assumption("reservoir_features", count=len(found.geometries), file=Path(path).name))
    with located(path):
        inputs = {part: checksum(part) for part in files_of(Path(path))}
        return Reservoir(shapely.GeometryCollection(list(found.geometries)), inputs, tuple(notes))


def _of_points(path: Path, options: TableOptions) -> Reservoir:
    table = read_table(path, (LON, LAT), required=("lon", "lat"), **options.keywords)
    with located(path):
        lon, lat, notes = read_coordinates(table)
        table.refuse(np.isnan(lon + lat), "lon", "reservoir_point_incomplete")
        note = assumption("reservoir_points", count=len(lon), file=path.name)
        return Reservoir(
            shapely.MultiPoint(np.column_stack([lon, lat])), {path: checksum(path)}, (*table.notes, *notes, note)
        )
