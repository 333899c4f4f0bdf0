"""CSV for people; JSON, GeoJSON and GeoTIFF for programs."""

import csv
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np
import shapely

from isoseist.core.arrays import Floats
from isoseist.core.grid import Grid

_NO_DATA = -9999.0


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A table with users' text in it. The byte-order mark makes Excel read it as UTF-8."""
    with path.open("w", encoding="utf-8-sig", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(header)
        writer.writerows([_cell(value) for value in row] for row in rows)


def _cell(value: object) -> object:
    if isinstance(value, str):
        # A spreadsheet would run it as a formula.
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.10g}"
    return value


def plain(value: object) -> object:
    """The value in JSON's types, with null for NaN and infinity."""
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def write_json(path: Path, content: Mapping[str, object]) -> None:
    path.write_text(json.dumps(plain(content), ensure_ascii=False, indent=1) + "\n", encoding="utf-8")


def write_geojson(path: Path, features: Iterable[tuple[shapely.Geometry, Mapping[str, object]]]) -> None:
    """Features in WGS84, wound as RFC 7946 asks."""
    lines = (
        f'{{"type": "Feature", "properties": {json.dumps(plain(properties), ensure_ascii=False)}, '
        f'"geometry": {shapely.to_geojson(shapely.orient_polygons(geometry))}}}'
        for geometry, properties in features
    )
    path.write_text('{"type": "FeatureCollection", "features": [\n' + ",\n".join(lines) + "\n]}\n", encoding="utf-8")


def write_geotiff(path: Path, grid: Grid, raster: Floats, tags: Mapping[str, str]) -> None:
    """A raster (rows from south to north) whose pixels are centred on the grid's nodes."""
    from rasterio.io import MemoryFile
    from rasterio.transform import Affine

    west, north = grid.west - grid.step_lon / 2, grid.lats[-1] + grid.step_lat / 2
    # Through memory, because GDAL reports a full disk only on its console.
    with MemoryFile() as memory:
        with memory.open(
            driver="GTiff",
            width=grid.columns,
            height=grid.rows,
            count=1,
            dtype="float32",
            crs="EPSG:4326",
            transform=Affine(grid.step_lon, 0, west, 0, -grid.step_lat, north),
            nodata=_NO_DATA,
            compress="deflate",
        ) as tiff:
            tiff.write(np.nan_to_num(raster[::-1], nan=_NO_DATA).astype(np.float32), 1)
            tiff.update_tags(**tags)
        path.write_bytes(memory.read())
