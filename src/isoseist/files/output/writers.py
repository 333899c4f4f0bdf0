"""CSV for people; JSON, GeoJSON, GeoPackage and GeoTIFF for programs."""

import csv
import json
import math
import re
import sqlite3
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from isoseist.core.arrays import Floats
from isoseist.core.grid import Grid
from isoseist.files.folder import whole_file
from isoseist.files.gis.gdal_paths import writable_path

Features = list[tuple[shapely.Geometry, Mapping[str, object]]]

_NO_DATA = -9999.0
_BLOCK_ROWS, _NEEDS_QUOTES = 10_000, re.compile(r'[",\r\n]')
_MAY_BE_FORMULA = re.compile(r"\0\s*[=+@-]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+([.,][0-9]+)?([eE][+-]?[0-9]+)?")


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a CSV file that may hold users' text. The byte-order mark makes Excel read it as UTF-8."""
    with path.open("w", encoding="utf-8-sig", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(map(_csv_value, header))
        writer.writerows([_csv_value(value) for value in row] for row in rows)


def write_rows(path: Path, rows: Sequence[Mapping[str, object]]) -> None:
    """Write a CSV file from rows that all have the same keys."""
    write_csv(path, list(rows[0]), (list(row.values()) for row in rows))


def write_columns(
    path: Path, columns: Mapping[str, Iterable[str] | NDArray[Any]], *, trusted: Collection[str] = (), mark: bool = True
) -> None:
    """Write a CSV file from columns of text or arrays of numbers, several times faster than `write_csv`.

    The `trusted` columns are not users' text, and are not escaped. Without `mark` there is no byte-order mark.
    """
    blocks = [_blocks(column, name in trusted) for name, column in columns.items()]
    with path.open("w", encoding="utf-8-sig" if mark else "utf-8", newline="") as stream:
        stream.write(",".join(map(_quoted, columns)) + "\r\n")
        for cells in zip(*blocks, strict=True):
            stream.write("\r\n".join(map(",".join, zip(*cells, strict=True))) + "\r\n")


def _blocks(column: Iterable[str] | NDArray[Any], trusted: bool) -> Iterator[list[str]]:
    """A column's cells as they are written, in blocks of rows."""
    if isinstance(column, np.ndarray) and column.dtype.kind in "fi":
        for start in range(0, len(column), _BLOCK_ROWS):
            values, inverse = np.unique(column[start : start + _BLOCK_ROWS], return_inverse=True)
            written = ("%.10g\n" * len(values) % tuple(values.tolist())).replace("nan", "").splitlines()
            yield np.array(written, dtype=object)[inverse].tolist()
        return
    rest = iter(column)
    while cells := list(islice(rest, _BLOCK_ROWS)):
        yield cells if trusted else _escaped(cells)


def _escaped(cells: list[str]) -> list[str]:
    """Most blocks need no escaping, which one search of the whole block shows."""
    text = "\0" + "\0".join(cells)
    if any(mark in text for mark in '"\r\n') or _MAY_BE_FORMULA.search(text):
        quoted = {cell: _quoted(cell) for cell in set(cells)}
        return [quoted[cell] for cell in cells]
    if "," in text:
        return [f'"{cell}"' if "," in cell else cell for cell in cells]
    return cells


def _quoted(text: str) -> str:
    cell = str(_csv_value(text))
    if _NEEDS_QUOTES.search(cell):
        return '"{}"'.format(cell.replace('"', '""'))
    return cell


def _csv_value(value: object) -> object:
    if isinstance(value, str):
        # A spreadsheet would run it as a formula.
        is_formula = value.lstrip().startswith(("=", "+", "-", "@")) and not _NEGATIVE_NUMBER.fullmatch(value)
        return f"'{value}" if is_formula else value
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.10g}"
    return value


def plain(value: object) -> object:
    """The value in JSON's types, with null for NaN and infinity."""
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, Path):
        return str(value)
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def write_json(path: Path, content: Mapping[str, object]) -> None:
    path.write_text(json.dumps(plain(content), ensure_ascii=False, indent=1) + "\n", encoding="utf-8")


def replace_json(path: Path, content: Mapping[str, object]) -> None:
    """Replace a JSON file atomically: a stop at any moment leaves either the old file or the new one."""
    with whole_file(path, overwrite=True) as scratch:
        write_json(scratch, content)


def write_geojson(path: Path, features: Iterable[tuple[shapely.Geometry, Mapping[str, object]]]) -> None:
    """Write features in WGS84, with their rings wound as RFC 7946 asks."""
    lines = (
        f'{{"type": "Feature", "properties": {json.dumps(plain(properties), ensure_ascii=False)}, '
        f'"geometry": {shapely.to_geojson(shapely.orient_polygons(geometry))}}}'
        for geometry, properties in features
    )
    with path.open("w", encoding="utf-8") as stream:
        stream.write('{"type": "FeatureCollection", "features": [\n')
        stream.write(next(lines, ""))
        stream.writelines(f",\n{line}" for line in lines)
        stream.write("\n]}\n")


def write_geopackage(path: Path, layers: Mapping[str, Features]) -> None:
    """Write layers in WGS84. A column with any text is text, and all others are numbers with None as null."""
    with writable_path(path) as plain_path:
        _write_layers(plain_path, layers)
        # GDAL adds the spatial index as it closes the file, and says nothing if the disk fills up then.
        try:
            with closing(sqlite3.connect(plain_path)) as database:
                for name in layers:
                    database.execute('SELECT * FROM "rtree_{}_geom_node" LIMIT 1'.format(name.replace('"', '""')))
        except sqlite3.Error as error:
            raise OSError(f"{path.name} was cut short") from error


def _write_layers(path: Path, layers: Mapping[str, Features]) -> None:
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    for name, features in layers.items():
        geometries = [geometry for geometry, _ in features]
        columns = {key: _attribute_array([row[key] for _, row in features]) for key in features[0][1]}
        kind = type(geometries[0]).__name__
        try:
            # ArcGIS 10 reads no later version.
            pyogrio.raw.write(
                path,
                shapely.to_wkb(geometries),
                list(columns.values()),
                list(columns),
                layer=name,
                crs="EPSG:4326",
                geometry_type=kind,
                driver="GPKG",
                dataset_options={"VERSION": "1.2"},
            )
        except (DataSourceError, DataLayerError) as error:
            raise OSError(str(error)) from error


def _attribute_array(values: list[object]) -> NDArray[Any]:
    has_text = any(isinstance(value, str) for value in values)
    return np.array(values, dtype=object if has_text else np.float64)


def write_geotiff(path: Path, grid: Grid, raster: Floats, tags: Mapping[str, str]) -> None:
    """Write a raster (rows from south to north) whose pixels are centred on the grid's nodes."""
    west, north = grid.west - grid.step_lon / 2, grid.lats[-1] + grid.step_lat / 2
    write_pixels(path, raster[::-1], "EPSG:4326", (grid.step_lon, 0, west, 0, -grid.step_lat, north), tags)


def write_pixels(
    path: Path, pixels: NDArray[Any], crs: str | None, transform: Sequence[float], tags: Mapping[str, str]
) -> None:
    """Write a GeoTIFF in any coordinate system, or in none."""
    from rasterio.io import MemoryFile
    from rasterio.transform import Affine

    # Through memory, because GDAL reports a full disk only on its console.
    with MemoryFile() as memory:
        with memory.open(
            driver="GTiff",
            width=pixels.shape[1],
            height=pixels.shape[0],
            count=1,
            dtype="float32",
            crs=crs,
            transform=Affine(*transform),
            nodata=_NO_DATA,
            compress="deflate",
        ) as tiff:
            tiff.write(np.nan_to_num(pixels, nan=_NO_DATA).astype(np.float32), 1)
            tiff.update_tags(**tags)
        path.write_bytes(memory.read())
