"""Epicentres as weighted cells of a grid."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import shapely
from numpy.typing import NDArray

from isoseist.core.arrays import Floats, Ints, Mask, floats
from isoseist.core.errors import InputError
from isoseist.core.geodesy import KM_PER_DEGREE
from isoseist.core.polygons import Outline, cell_coverage, polygons_of

_MAX_CELLS = 12_000_000
# A power of two, so that a tile is one block of the quadtree over the whole grid.
TILE_SIDE = 512


@dataclass(frozen=True, eq=False)
class Cells:
    """Centres and weights. `row` and `column` tell which cells are neighbours."""

    lon: Floats
    lat: Floats
    weight: Floats
    row: Ints
    column: Ints

    def tiles(self) -> list[Callable[[], "Cells"]]:
        """Functions that each make a part of the cells that is small enough to hold; here, one for all."""
        return [partial(replace, self)]

    def split(self, is_inside: Callable[[Floats, Floats], Mask]) -> tuple["Cells", "Cells"]:
        """The cells inside and those outside, by a test of longitudes and latitudes. They keep their weights."""
        inside = is_inside(self.lon, self.lat)
        first, second = (
            Cells(self.lon[mask], self.lat[mask], self.weight[mask], self.row[mask], self.column[mask])
            for mask in (inside, ~inside)
        )
        return first, second

    @property
    def total(self) -> float:
        return float(self.weight.sum())

    def divided(self, divisor: float) -> "Cells":
        return replace(self, weight=floats(self.weight / divisor))


@dataclass(frozen=True, eq=False)
class RasterCells:
    """Very many cells in a tenth of the memory: `weights[row, column] / divisor` on the axes `lats` and `lons`.

    It stands in for `Cells`, whose arrays it makes on demand. Work on it by its `tiles` to keep memory small.
    """

    lons: Floats
    lats: Floats
    weights: NDArray[np.float32]
    divisor: float = 1.0

    def tiles(self) -> list[Callable[[], Cells]]:
        return [partial(self._tile, rows, columns) for rows, columns in tile_spans(*self.weights.shape)]

    def _tile(self, rows: slice, columns: slice) -> Cells:
        row, column = np.nonzero(self.weights[rows, columns])
        row, column = row + rows.start, column + columns.start
        return Cells(self.lons[column], self.lats[row], floats(self.weights[row, column]) / self.divisor, row, column)

    def split(self, is_inside: Callable[[Floats, Floats], Mask]) -> tuple["RasterCells", "RasterCells"]:
        first, second = (np.zeros(self.weights.shape, dtype=np.float32) for _ in range(2))
        for make in self.tiles():
            for weights, part in zip((first, second), make().split(is_inside), strict=True):
                weights[part.row, part.column] = self.weights[part.row, part.column]
        return replace(self, weights=first), replace(self, weights=second)

    @property
    def total(self) -> float:
        return float(self.weights.sum(dtype=np.float64)) / self.divisor

    def divided(self, divisor: float) -> "RasterCells":
        return replace(self, divisor=self.divisor * divisor)

    @property
    def row(self) -> Ints:
        return np.nonzero(self.weights)[0]

    @property
    def column(self) -> Ints:
        return np.nonzero(self.weights)[1]

    @property
    def lon(self) -> Floats:
        return self.lons[self.column]

    @property
    def lat(self) -> Floats:
        return self.lats[self.row]

    @property
    def weight(self) -> Floats:
        return floats(self.weights[self.weights != 0]) / self.divisor


def tile_spans(rows: int, columns: int) -> Iterator[tuple[slice, slice]]:
    """The rows and the columns of each tile of a grid."""
    for row in range(0, rows, TILE_SIDE):
        for column in range(0, columns, TILE_SIDE):
            yield slice(row, min(row + TILE_SIDE, rows)), slice(column, min(column + TILE_SIDE, columns))


def default_cell_km(shallowest_km: float) -> float:
    """The default cell size. Shaking above a source varies over distances comparable to its depth."""
    return min(max(shallowest_km / 2.5, 1.0), 5.0)


def cell_layout(
    bounds: tuple[float, float, float, float], cell_km: float
) -> tuple[tuple[float, float], tuple[int, int]]:
    """Steps in longitude and latitude, and rows and columns, of cells that tile west, south, east, north.

    The cells are anchored to the bounds and not to a meridian, so moving a source in longitude moves them with it.
    """
    west, south, east, north = bounds
    widest = math.cos(math.radians(min(max(0.0, south), north)))
    width_km, height_km = (east - west) * KM_PER_DEGREE * widest, (north - south) * KM_PER_DEGREE
    rows, columns = (max(math.ceil(km / cell_km - 1e-6), 1) for km in (height_km, width_km))
    if rows * columns > _MAX_CELLS:
        raise InputError.from_code(
            "sources_too_many_cells", width_km=width_km, height_km=height_km, maximum=_MAX_CELLS, cell_km=cell_km
        )
    return ((east - west) / columns, (north - south) / rows), (rows, columns)


def cells_of(outline: Outline, cell_km: float) -> Cells:
    """An outline's cells, each cut exactly to it and placed at its own centroid. The weights sum to 1."""
    west, south, _, _ = outline.bounds
    steps, shape = cell_layout(outline.bounds, cell_km)
    cells = _covered(outline, (west, south), steps, shape)
    return cells.divided(cells.total)


def tiles_of(outline: Outline, cell_km: float) -> list[Callable[[], Cells]]:
    """The same cells, made tile by tile on demand. If there are several tiles, weights are in proportion to area."""
    steps, (rows, columns) = cell_layout(outline.bounds, cell_km)
    if rows * columns <= TILE_SIDE**2:
        return [partial(cells_of, outline, cell_km)]
    return [partial(_tile_of, outline, steps, *spans) for spans in tile_spans(rows, columns)]


def _tile_of(outline: Outline, steps: tuple[float, float], rows: slice, columns: slice) -> Cells:
    west, east = (outline.bounds[0] + steps[0] * column for column in (columns.start, columns.stop))
    south, north = (outline.bounds[1] + steps[1] * row for row in (rows.start, rows.stop))
    piece = shapely.MultiPolygon(polygons_of(outline.intersection(shapely.box(west, south, east, north))))
    if piece.is_empty:
        nothing = np.zeros(0, dtype=np.int64)
        return Cells(floats([]), floats([]), floats([]), nothing, nothing)
    return _covered(piece, (west, south), steps, (rows.stop - rows.start, columns.stop - columns.start))


def _covered(
    outline: Outline, corner: tuple[float, float], steps: tuple[float, float], shape: tuple[int, int]
) -> Cells:
    share, x, y = cell_coverage(outline, corner, steps, shape)
    row, column = np.nonzero(share)
    lon, lat = corner[0] + steps[0] * x[row, column], corner[1] + steps[1] * y[row, column]
    return Cells(lon, lat, share[row, column] * np.cos(np.radians(lat)), row, column)


def coarsened(cells: Cells | RasterCells, factor: int) -> Cells:
    """Blocks of `factor` by `factor` cells, each at its centre of weight."""
    row, column, weight, lon, lat = cells.row, cells.column, cells.weight, cells.lon, cells.lat
    columns = int(column.max()) + 1
    keys, block = np.unique(row // factor * columns + column // factor, return_inverse=True)
    row, column = np.divmod(keys, columns)
    total, lon_sum, lat_sum = (np.bincount(block.ravel(), weight * values) for values in (1, lon, lat))
    return Cells(floats(lon_sum / total), floats(lat_sum / total), floats(total), row, column)
