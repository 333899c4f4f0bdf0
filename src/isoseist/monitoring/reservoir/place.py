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
from isoseist.files.gis.layers import checksums_of, read_layer
from isoseist.files.tables.coordinates import read_coordinates
from isoseist.files.tables.headers import LAT, LON
from isoseist.files.tables.options import TableOptions
from isoseist.files.tables.read import read_table
from isoseist.files.text import checksum

_LONGEST_KM = 1000.0
_TABLES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods")


@dataclass(frozen=True, eq=False)
class Reservoir:
    """The place of a reservoir: its dam, or the outline or the axis of its water.

    Parameters
    ----------
    geometry : shapely.Geometry
        Points, lines or polygons, in degrees of longitude and latitude. They may span 1000 km at most.
    inputs : mapping of Path to str
        The SHA-256 of each file that was read.
    notes : tuple of Note
        The assumptions and warnings of the reading.

    Examples
    --------
    >>> lake = Reservoir.at(67.8, 38.6)
    >>> lake.distances_km(np.array([67.8]), np.array([39.6]), farthest_km=350).round().tolist()
    [111.0]
    """

    geometry: shapely.Geometry
    inputs: Mapping[Path, str] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()

    def __post_init__(self) -> None:
        if shapely.is_empty(self.geometry):
            raise InputError.from_code("reservoir_geometry_empty")
        check_places(*shapely.get_coordinates(self.geometry).T)
        length_km = np.ptp(shapely.get_coordinates(self.flat), axis=0).max()
        if length_km > _LONGEST_KM:
            raise InputError.from_code("reservoir_too_long", length_km=length_km)

    @classmethod
    def at(cls, lon: float, lat: float) -> "Reservoir":
        """Make a reservoir that is a single point, such as its dam.

        Parameters
        ----------
        lon, lat : float
            The point, in degrees.
        """
        return cls(shapely.Point(lon, lat))

    @property
    def centre(self) -> tuple[float, float]:
        """The mean longitude and latitude of the geometry's vertices, in degrees."""
        lon, lat = shapely.get_coordinates(self.geometry).T
        return float(wrap_longitude(wrap_longitude(lon, lon[0]).mean())), float(lat.mean())

    @property
    def flat(self) -> shapely.Geometry:
        """The geometry in km east and north of the centre."""
        plane = TangentPlane(*self.centre)
        return shapely.transform(self.geometry, lambda xy: plane.project(xy[:, 0], xy[:, 1]))

    def distances_km(self, lon: Floats, lat: Floats, farthest_km: float) -> Floats:
        """Compute distances from the nearest shore or point, in km. A place under the water is at 0.

        Parameters
        ----------
        lon, lat : ndarray of float
            The places, in degrees.
        farthest_km : float
            The largest distance of interest, in km. Places well beyond it get infinity.
        """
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
    """Read a reservoir from a GIS file, or from a table of longitudes and latitudes.

    All features of the file, or all points of the table, are taken as one reservoir.

    Parameters
    ----------
    path : str or path-like
        A GIS file or a table.
    layer : str or None
        The layer of a GIS file that has several.
    crs : str or None
        The coordinate system of a GIS file that names none, such as "EPSG:28412".
    columns : mapping of str to str or None
        A table's headers of lon and lat, if they are not recognised.
    sheet : str or None
        A workbook's sheet; found by default.
    encoding : str or None
        A text file's encoding; found by default.

    Returns
    -------
    Reservoir
        The geometry, in degrees.
    """
    if Path(path).suffix.lower() in _TABLES:
        return _read_points(Path(path), TableOptions(columns or {}, sheet, encoding))
    features = read_layer(Path(path), (), layer=layer, crs=crs)
    notes = list(features.attributes.notes)
    if len(features.geometries) > 1:
        notes.append(assumption("reservoir_features", count=len(features.geometries), file=Path(path).name))
    with located(path):
        inputs = checksums_of(Path(path))
        return Reservoir(shapely.GeometryCollection(list(features.geometries)), inputs, tuple(notes))


def _read_points(path: Path, options: TableOptions) -> Reservoir:
    table = read_table(path, (LON, LAT), required=("lon", "lat"), **options.keywords)
    with located(path):
        lon, lat, notes = read_coordinates(table)
        table.refuse(np.isnan(lon + lat), "lon", "reservoir_point_incomplete")
        note = assumption("reservoir_points", count=len(lon), file=path.name)
        points = shapely.MultiPoint(np.column_stack([lon, lat]))
        return Reservoir(points, {path: checksum(path)}, (*table.notes, *notes, note))
