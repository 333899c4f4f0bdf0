"""A bulletin from a GIS layer of points."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from isoseist.catalog.formats.table import bulletin_of_columns
from isoseist.catalog.records import EventRecords
from isoseist.core.errors import InputError, at_feature
from isoseist.core.magnitude import Scale
from isoseist.core.spelling import renamed_settings
from isoseist.files.gis.layers import is_layer, read_layer
from isoseist.files.tables.date_text import DateOrder
from isoseist.files.tables.dates import time_texts
from isoseist.files.tables.headers import LAT, LON, match_columns
from isoseist.files.tables.rows import cell_text
from isoseist.files.text import read_json


@renamed_settings(crs=None)
def read_from_layer(
    path: Path,
    stated: Scale | None,
    chosen: Mapping[str, str],
    date_order: DateOrder | None,
    name: str | None,
    encoding: str | None,
) -> EventRecords:
    """Read a layer of points. The epicentre comes from the geometry, whatever the attributes say."""
    layer = read_layer(path, (), layer=name, encoding=encoding)
    is_point = shapely.get_num_coordinates(layer.geometries) == 1
    if not is_point.all():
        raise InputError.from_code("catalog_feature_not_point", where=at_feature(is_point.argmin() + 1))
    attributes = {header: list(column) for header, column in layer.attributes.every_column.items()}
    if path.suffix.lower() in (".geojson", ".json") or not is_layer(path):
        attributes = _as_written(path) or attributes
    headers = list(attributes)
    for first, *_ in match_columns(headers, (LON, LAT), {}).values():
        attributes[f"original_{headers[first]}"] = attributes.pop(headers[first])
    lon, lat = (list(map(str, degrees.tolist())) for degrees in shapely.get_coordinates(layer.geometries).T)
    bulletin = bulletin_of_columns(path, {"lon": lon, "lat": lat} | attributes, "feature", stated, chosen, date_order)
    return replace(bulletin, format="GIS layer").noting(*layer.attributes.notes)


def _as_written(path: Path) -> dict[str, list[str]]:
    """Give GeoJSON's properties as they are written, because GDAL converts some of them to dates."""
    features = read_json(path).get("features") or ()
    rows = [feature.get("properties") or {} for feature in features]
    columns = {key: [cell_text(row.get(key)) for row in rows] for key in {key: None for row in rows for key in row}}
    if {"time", "magType", "ids"} <= columns.keys() and all(type(row.get("time")) is int for row in rows):
        # ComCat: milliseconds since 1970, and the depth as the third coordinate.
        columns["time"] = time_texts(np.array([row["time"] for row in rows], dtype="datetime64[ms]").astype("M8[us]"))
        columns["depth_km"] = [cell_text([*feature["geometry"]["coordinates"], None][2]) for feature in features]
        columns["id"] = [cell_text(feature.get("id")) for feature in features]
    return columns
