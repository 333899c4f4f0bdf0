"""GIS layers (GeoJSON, Shapefile, GeoPackage and whatever else GDAL reads), in WGS84 degrees."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from isoseist.core.arrays import Floats
from isoseist.core.errors import InputError, at_feature, located
from isoseist.core.messages import message
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.gis.layer_archives import DATASET_SUFFIXES, holds_datasets, is_geodatabase
from isoseist.files.gis.layer_choice import read_features
from isoseist.files.gis.shapefiles import shapefile_parts
from isoseist.files.tables.headers import Field, truncated_headers
from isoseist.files.tables.read import Table, table_of
from isoseist.files.text import checksum

_ALSO_OTHER_FORMATS = (".tab", ".json")
# An edge that is straight on a projected map is curved in degrees.
_MAX_PROJECTED_EDGE_M = 10_000.0
_MAX_COORDINATE = 1e10  # in any unit of any map


@dataclass(frozen=True, eq=False)
class Layer:
    """The features of a layer, each with a geometry and a row of attributes. `crs` is that of the file."""

    geometries: Sequence[shapely.Geometry]
    attributes: Table
    crs: str | None = None


def read_layer(
    path: Path,
    fields: Sequence[Field],
    *,
    columns: Mapping[str, str] | None = None,
    layer: str | None = None,
    crs: str | None = None,
    encoding: str | None = None,
    in_degrees: bool = True,
) -> Layer:
    """Read the features and the attributes of `fields`. `crs` and `encoding` override what the file says."""
    chosen, notes = columns or {}, list[Note]()
    with located(path):
        features = read_features(path, layer, encoding)
        geometries, crs = _checked_geometries(features.wkb), crs or features.crs
        if in_degrees:
            geometries, notes = _in_degrees(geometries, crs, path.name)
        truncated = truncated_headers(list(features.attributes), fields, chosen)
        attributes = table_of(path, features.attributes, fields, {**chosen, **truncated}, "feature")
        notes += [attributes.taken(header, field) for field, header in truncated.items()]
    attributes = replace(attributes, rows=np.arange(1, len(geometries) + 1)).noting(*features.notes, *notes)
    return Layer(list(geometries), attributes, crs)


def _checked_geometries(wkb: Any) -> Any:
    """An array of two-dimensional geometries, each of which is present and has finite coordinates."""
    if not len(wkb):
        raise InputError.from_code("layer_empty")
    with np.errstate(invalid="ignore"):
        geometries = shapely.from_wkb(wkb, on_invalid="fix")
    missing = np.flatnonzero(shapely.is_missing(geometries))
    if len(missing):
        raise InputError.from_code("feature_geometry_unreadable", where=at_feature(missing[0] + 1))
    coordinates, feature_indices = shapely.get_coordinates(geometries, return_index=True)
    invalid = feature_indices[~(np.abs(coordinates) < _MAX_COORDINATE).all(axis=1)]
    if len(invalid):
        raise InputError.from_code("feature_coordinate_invalid", where=at_feature(invalid[0] + 1))
    return shapely.force_2d(geometries)


def is_layer(path: Path) -> bool:
    """Whether a file that could also be a table is a GIS file, or an archive that holds one."""
    suffix = path.suffix.lower()
    if suffix == ".zip" and path.is_file():
        return holds_datasets(path)
    return suffix in (*DATASET_SUFFIXES, ".kmz") and suffix not in _ALSO_OTHER_FORMATS


def checksums_of(*paths: Path) -> dict[Path, str]:
    """The SHA-256 of these inputs, and of the files that belong to them."""
    return {part: checksum(part) for path in paths for part in files_of(path)}


def files_of(path: Path) -> list[Path]:
    """The file, with those that go with a Shapefile; or the tables of a file geodatabase."""
    if is_geodatabase(path):
        return sorted(path.glob("*.gdbtable"))
    if path.suffix.lower() == ".shp":
        return [path, *shapefile_parts(path)]
    return [path]


def _in_degrees(geometries: Any, crs_text: str | None, file: str) -> tuple[Any, list[Note]]:
    from pyproj import CRS, Transformer
    from pyproj.exceptions import ProjError

    notes = []
    try:
        crs = CRS.from_user_input(crs_text or "EPSG:4326")
        if crs.is_geographic and not (np.abs(shapely.get_coordinates(geometries)) <= (360, 90)).all():
            raise InputError.from_code("layer_crs_missing")
        if crs_text is None:
            notes.append(warning("crs_assumed", file=file))
        if crs.to_2d().equals("EPSG:4326", ignore_axis_order=True):
            return geometries, notes
        transformer = Transformer.from_crs(crs, "EPSG:4326", always_xy=True)

        def to_degrees(xy: Floats) -> Floats:
            degrees = np.column_stack(transformer.transform(xy[:, 0], xy[:, 1], errcheck=True))
            if not (np.abs(degrees) <= (720, 90)).all():
                raise InputError.from_code("layer_reprojection_failed", error=message("coordinates_beyond_globe"))
            return degrees

        to_degrees(shapely.get_coordinates(geometries))  # refuses absurd coordinates before their edges are divided
        if crs.is_projected:
            metres_per_unit = crs.axis_info[0].unit_conversion_factor
            geometries = shapely.segmentize(geometries, _MAX_PROJECTED_EDGE_M / metres_per_unit)
        geometries = shapely.transform(geometries, to_degrees)
    except ProjError as error:
        raise InputError.from_code("layer_reprojection_failed", error=error) from error
    notes.append(assumption("reprojected", file=file, crs=crs.name))
    return geometries, notes
