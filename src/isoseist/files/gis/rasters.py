"""Values from users' rasters, in any coordinate system."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, located
from isoseist.core.geodesy import TangentPlane, distance_km, to_cartesian_km, wrap_longitude
from isoseist.files.archives import check_for_gdal, pieces_of
from isoseist.files.gis.layer_archives import is_geodatabase
from isoseist.files.text import reading, require_file

_SUFFIXES = (".tif", ".tiff", ".asc", ".img", ".vrt", ".grd", ".bil", ".flt", ".nc")
MAX_SIDE_PIXELS, MAX_TILE_PIXELS, MAX_PIXELS_IN_REACH = 2_000_000, 200_000_000, 2_000_000_000
_WORDS_IN_HEADER = 10  # of an ASCII grid, at least
_MAX_BLOCKS, _PIXELS_PER_STRIP, _MAX_COUNT_PER_PIXEL = 1_000_000, 4_000_000, 50_000_000


@dataclass(frozen=True)
class Raster:
    """The first band of an open raster, with the transformation between its pixels and degrees."""

    dataset: Any
    transformer: Any

    def pixels_of(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        """Column and row, counted from the corner; −1 for a place that the projection cannot hold."""
        x, y = self.transformer.transform(lon, lat)
        if self.transformer.target_crs and self.transformer.target_crs.is_geographic:
            x = wrap_longitude(x, (self.dataset.bounds.left + self.dataset.bounds.right) / 2)
        a, b, c, d, e, f = (~self.dataset.transform)[:6]
        column, row = (np.nan_to_num(v, nan=-1, posinf=-1, neginf=-1) for v in (a * x + b * y + c, d * x + e * y + f))
        return floats(column), floats(row)

    def places_of(self, column: Floats, row: Floats) -> tuple[Floats, Floats]:
        a, b, c, d, e, f = self.dataset.transform[:6]
        lon, lat = self.transformer.transform(a * column + b * row + c, d * column + e * row + f, direction="INVERSE")
        return floats(lon), floats(lat)

    def read(self, rows: tuple[int, int], columns: tuple[int, int]) -> Floats:
        """The values of a window, with NaN where there is no data."""
        pixels = self.dataset.read(1, window=(rows, columns), masked=True).astype(np.float64).filled(np.nan)
        return floats(pixels * self.dataset.scales[0] + self.dataset.offsets[0])


def is_raster(path: Path) -> bool:
    if not is_geodatabase(path):
        require_file(path)
    return path.suffix.lower() in _SUFFIXES


@contextmanager
def open_dataset(path: Path) -> Iterator[Any]:
    """Open a raster with rasterio, whether it is georeferenced or not."""
    import rasterio
    from pyproj.exceptions import ProjError
    from rasterio.errors import RasterioError

    with located(path), warnings.catch_warnings():
        check_for_gdal(path)
        warnings.simplefilter("ignore")  # a raster without a position is for the caller to refuse
        try:
            with rasterio.open(path) as dataset:
                _check_layout(dataset, path)
                yield dataset
        except (RasterioError, ProjError) as error:
            raise InputError.from_code("raster_unreadable", error=error) from error


def _check_layout(dataset: Any, path: Path) -> None:
    if not dataset.count:
        raise InputError.from_code("raster_band_missing")
    if max(dataset.shape) > MAX_SIDE_PIXELS:
        raise InputError.from_code("raster_side_too_long", limit=MAX_SIDE_PIXELS)
    if math.prod(dataset.block_shapes[0]) > MAX_TILE_PIXELS:
        raise InputError.from_code("raster_block_too_large", limit=MAX_TILE_PIXELS)
    if not all(map(math.isfinite, dataset.transform)) or dataset.transform.is_degenerate:
        raise InputError.from_code("raster_pixel_size_missing")
    if dataset.driver == "AAIGrid":  # GDAL's search for a missing row doubles with each row
        with reading(path) as stream:
            words = sum(len(piece.split()) for piece in pieces_of(stream))
        if words < _WORDS_IN_HEADER + math.prod(dataset.shape):
            raise InputError.from_code("raster_truncated")


@contextmanager
def open_raster(path: Path, crs: str | None = None) -> Iterator[Raster]:
    from pyproj import Transformer

    with open_dataset(path) as dataset:
        if dataset.transform.is_identity or not (crs or dataset.crs):
            raise InputError.from_code("raster_crs_missing")
        yield Raster(dataset, Transformer.from_crs("EPSG:4326", crs or dataset.crs.to_wkt(), always_xy=True))


def sample_raster(path: Path, lon: Floats, lat: Floats, crs: str | None = None) -> Floats:
    """The pixel under each place; NaN outside the raster and where it has no data."""
    with open_raster(path, crs) as raster:
        # A place on a pixel's edge, as grid nodes often are, must not depend on rounding.
        column, row = (np.floor(pixels + 1e-6) for pixels in raster.pixels_of(lon, lat))
        width, height = raster.dataset.width, raster.dataset.height
        (inside,) = np.nonzero((column >= 0) & (column < width) & (row >= 0) & (row < height))
        values = np.full(len(lon), np.nan)
        if not len(inside):
            return values
        inside = inside[np.argsort(row[inside])]
        # In strips, so that a world-wide raster is never read whole.
        strip = row[inside] // max(_PIXELS_PER_STRIP // width, 1)
        for in_strip in np.split(inside, np.flatnonzero(np.diff(strip)) + 1):
            rows, columns = row[in_strip].astype(int), column[in_strip].astype(int)
            pixels = raster.read((int(rows.min()), int(rows.max()) + 1), (int(columns.min()), int(columns.max()) + 1))
            values[in_strip] = pixels[rows - rows.min(), columns - columns.min()]
        return values


def _refuse_unmarked_no_data(pixels: Floats, dtype: np.dtype[Any]) -> None:
    """The value for no data is usually a negative number, or the maximum that the file's type can hold."""
    limit = _MAX_COUNT_PER_PIXEL
    if dtype.kind in "iu":
        limit = min(np.iinfo(dtype).max, limit)
    if not 0 <= pixels.min() < limit:
        raise InputError.from_code("raster_value_not_a_count", value=pixels.min())
    if pixels.max() >= limit:
        raise InputError.from_code("raster_value_not_a_count", value=pixels.max())


def may_hold_categories(path: Path, crs: str | None = None) -> bool:
    """Whether it is stored as whole numbers, and those of an overview are 2 or 3 with perhaps 0 and 1."""
    with open_raster(path, crs) as raster:
        dataset = raster.dataset
        if np.dtype(dataset.dtypes[0]).kind not in "iu" or dataset.scales[0] != 1:
            return False
        values = dataset.read(1, out_shape=tuple(min(n, 1000) for n in dataset.shape), masked=True).compressed()
        return bool(len(values) and values.min() >= 0 and values.max() in (2, 3))


def summed_raster(
    path: Path, lon: float, lat: float, reach_km: float, crs: str | None = None
) -> tuple[Floats, Floats, Floats, Floats]:
    """The longitude, latitude, count and area in km² of each non-empty pixel within `reach_km` of a place.

    If there are very many pixels, square blocks of them are summed, and each is placed at its weighted centroid.
    """
    offsets = np.linspace(-reach_km, reach_km, 41)
    with open_raster(path, crs) as raster:
        square = TangentPlane(lon, lat).unproject(np.dstack(np.meshgrid(offsets, offsets)).reshape(-1, 2))
        column, row = raster.pixels_of(*square)
        left, right = np.clip([math.floor(column.min()), math.ceil(column.max())], 0, raster.dataset.width).tolist()
        top, bottom = np.clip([math.floor(row.min()), math.ceil(row.max())], 0, raster.dataset.height).tolist()
        pixel_count = (right - left) * (bottom - top)
        if pixel_count > MAX_PIXELS_IN_REACH:
            raise InputError.from_code("raster_too_many_pixels", limit=MAX_PIXELS_IN_REACH)
        size = math.ceil(math.sqrt(pixel_count / _MAX_BLOCKS))
        column, row, values = _block_sums(raster, (top, bottom), (left, right), size)
        lons, lats = raster.places_of(column, row)
        half_sides = [
            to_cartesian_km(*raster.places_of(column + dx, row + dy)) - to_cartesian_km(lons, lats)
            for dx, dy in np.eye(2) / 2
        ]
    area_km2 = np.linalg.norm(np.cross(half_sides[0], half_sides[1]), axis=-1) * (2 * size) ** 2
    near = distance_km(lons, lats, lon, lat) <= reach_km
    return wrap_longitude(lons[near]), lats[near], values[near], floats(area_km2[near])


def _block_sums(raster: Raster, rows: tuple[int, int], columns: tuple[int, int], size: int) -> Floats:
    """Three arrays: the centroid's column and row, and the sum, of each non-empty block of `size` × `size` pixels."""
    (top, bottom), (left, right) = rows, columns
    strips = [np.empty((3, 0))]
    if not size:
        return strips[0]
    strip_height = size * max(_PIXELS_PER_STRIP // (size * (right - left)), 1)
    for first in range(top, bottom, strip_height):
        pixels = np.nan_to_num(raster.read((first, min(first + strip_height, bottom)), columns))
        _refuse_unmarked_no_data(pixels, np.dtype(raster.dataset.dtypes[0]))
        down, across = (np.arange(count) for count in pixels.shape)
        sums, row_moments, column_moments = (
            np.add.reduceat(np.add.reduceat(pixels * weight, down[::size]), across[::size], axis=1)
            for weight in (1, down[:, None], across)
        )
        filled = sums > 0
        centroid_column = left + column_moments[filled] / sums[filled] + 0.5
        centroid_row = first + row_moments[filled] / sums[filled] + 0.5
        strips.append(floats([centroid_column, centroid_row, sums[filled]]))
    return np.concatenate(strips, axis=1)
