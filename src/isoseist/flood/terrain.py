"""A terrain model in any coordinate system, as square cells in metres."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import CRS, Geod, Transformer
from scipy import ndimage

from isoseist.core.arrays import Floats, Mask, floats
from isoseist.core.errors import InputError
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.gis.rasters import open_dataset
from isoseist.flood.subgrid import Subgrid, with_barriers

MAX_CELLS, _MAX_PIXELS = 16_000_000, 150_000_000
_MIN_HEIGHT_M, _MAX_HEIGHT_M = -900.0, 9000.0
_MAX_SCALE_ERROR = 0.005
_LOWEST_UPLAND_M = 50.0
_FOOT_M = 0.3048
# GDAL resamples only between coordinate systems; any plane one serves for local coordinates.
_ANY_PLANE = "EPSG:3857"


@dataclass(frozen=True, eq=False, kw_only=True)
class Terrain:
    """A terrain model on square cells in metres.

    Rows run from north to south. Cell coordinates are (column, row) from the north-west corner.

    Attributes
    ----------
    bed_m : ndarray
        The height of each cell in m; NaN where there is no ground.
    cell_m : float
        The side of a cell, in m.
    west_m, north_m : float
        The coordinates of the north-west corner, in m.
    crs, own_crs : pyproj.CRS or None
        The coordinate systems of the cells and of the file. Both are None for local coordinates.
    is_filled : ndarray of bool or None
        The voids that were filled by interpolation.
    subgrid : Subgrid or None
        What resampling hid; None if the cells are the file's own pixels.
    notes : tuple of Note
        The assumptions and warnings from reading it.
    """

    bed_m: Floats
    cell_m: float
    west_m: float
    north_m: float
    crs: CRS | None = None
    own_crs: CRS | None = None
    is_filled: Mask | None = None
    subgrid: Subgrid | None = None
    notes: tuple[Note, ...] = ()

    @property
    def transform(self) -> tuple[float, ...]:
        """The six coefficients of the affine transform from cell coordinates to metres."""
        return self.cell_m, 0, self.west_m, 0, -self.cell_m, self.north_m

    @property
    def crests_m(self) -> Floats | None:
        """The heights of the barriers between cells in m, by direction, row and column; None if there are none."""
        if self.subgrid is None or not (self.subgrid.crests_m > -np.inf).any():
            return None
        return self.subgrid.crests_m

    def reshaped(self, bed_m: Floats, marked: Mask) -> "Terrain":
        """A copy with another bed, and without the barriers between the marked cells."""
        if self.subgrid is None:
            return replace(self, bed_m=bed_m)
        return replace(self, bed_m=bed_m, subgrid=self.subgrid.levelled(marked, bed_m))

    def cells_of(self, xy: Floats, crs: CRS | None) -> Floats:
        """Convert positions in a coordinate system to cell coordinates."""
        if crs and self.crs and crs != self.crs:
            xy = np.column_stack(Transformer.from_crs(crs, self.crs, always_xy=True).transform(*xy.T))
        return floats((xy - (self.west_m, self.north_m)) / (self.cell_m, -self.cell_m))

    def metres_of(self, cells: Floats) -> Floats:
        """Convert cell coordinates to the metres of `crs`."""
        return floats(cells * (self.cell_m, -self.cell_m) + (self.west_m, self.north_m))

    def positions_of(self, cells: Floats) -> Floats:
        """Convert cell coordinates to longitudes and latitudes, or to the metres of a local terrain."""
        xy = self.metres_of(cells)
        if not self.crs:
            return xy
        return np.column_stack(self._to_degrees.transform(*xy.T))

    def describe(self, row: int, column: int) -> str:
        """The position of a cell's centre, as text for a message."""
        x, y = self.positions_of(floats([[column + 0.5, row + 0.5]]))[0]
        return f"({x:.4f}, {y:.4f})" if self.crs else f"({x:.0f}, {y:.0f})"

    def holds(self, cells: Floats) -> Mask:
        """Whether each of these cell coordinates lies on the grid."""
        return np.asarray(((cells >= 0) & (cells < self.bed_m.shape[::-1])).all(axis=-1))

    def at(self, raster: Floats, cells: Floats) -> Floats:
        """The values of a raster on this grid at cell coordinates; NaN beyond it."""
        inside, values = self.holds(cells), np.full(cells.shape[:-1], np.nan)
        columns, rows = cells[inside].astype(np.int64).T
        values[inside] = raster[rows, columns]
        return values

    @cached_property
    def is_edge(self) -> Mask:
        """The cells with ground that touch the outside of the terrain."""
        is_ground = np.pad(np.isfinite(self.bed_m), 1)
        edge: Mask = (ndimage.binary_dilation(outside_of(is_ground)) & is_ground)[1:-1, 1:-1]
        return edge

    @cached_property
    def _to_degrees(self) -> Transformer:
        return Transformer.from_crs(self.crs, "EPSG:4326", always_xy=True)


def outside_of(is_ground: Mask) -> Mask:
    """The voids that reach the border of the grid."""
    labels, _ = ndimage.label(np.pad(~is_ground, 1, constant_values=True))
    outside: Mask = labels[1:-1, 1:-1] == labels[0, 0]
    return outside


def read_terrain(path: Path, crs: CRS | None = None, cell_m: float | None = None, fill_voids: bool = True) -> Terrain:
    """Read a raster of heights. It is resampled unless its pixels are squares of `cell_m` in true metres."""
    with open_dataset(path) as dataset:
        own_crs = _crs_of(dataset, crs)
        grid, shape = _grid_for(dataset, own_crs, cell_m)
        heights, notes = _heights_m(dataset, own_crs, path.name)
        is_native = grid.crs is own_crs and np.allclose(grid.transform, dataset.transform[:6], rtol=1e-9, atol=0)
        bed_m = floats(heights if is_native else _resampled(heights, dataset.transform, own_crs, grid, shape))
        transform = dataset.transform
    if own_crs is None:
        notes.append(warning("flood_local_terrain", file=path.name))
    if not is_native:
        crs_name = grid.crs.name if grid.crs else "x, y"
        notes.append(assumption("flood_resampled", file=path.name, cell_m=grid.cell_m, crs=crs_name))
    holes = np.isnan(bed_m) & ~outside_of(np.isfinite(bed_m)) & fill_voids
    if holes.any():
        from rasterio.fill import fillnodata

        filled = fillnodata(np.nan_to_num(bed_m), np.isfinite(bed_m), max_search_distance=_fill_distance(holes))
        bed_m[holes] = filled[holes]
    subgrid = None
    if not is_native:
        is_void = np.isnan(heights)
        heights[outside_of(~is_void) if fill_voids else is_void] = np.inf
        bed_m, subgrid = with_barriers(bed_m, heights, _corner_pixels(grid, shape, transform))
    return replace(grid, bed_m=bed_m, is_filled=holes, subgrid=subgrid, notes=tuple(notes))


def _corner_pixels(grid: Terrain, shape: tuple[int, int], transform: Any) -> Floats:
    """The row and column, in the terrain's file, of each corner of the cells."""
    rows, columns = np.indices((shape[0] + 1, shape[1] + 1))
    x, y = grid.west_m + grid.cell_m * columns, grid.north_m - grid.cell_m * rows
    if grid.crs is not grid.own_crs:
        x, y = Transformer.from_crs(grid.crs, grid.own_crs, always_xy=True).transform(x, y)
        if grid.own_crs and grid.own_crs.is_geographic:
            # The file's longitudes may run on past 180°.
            x = transform.c + (x - transform.c + 180) % 360 - 180
    a, b, c, d, e, f = (~transform)[:6]
    return np.stack([d * x + e * y + f, a * x + b * y + c], axis=-1)


def _fill_distance(holes: Mask) -> int:
    boxes = ndimage.find_objects(ndimage.label(holes)[0])
    return 2 + max(int(side.stop - side.start) for box in boxes for side in box)


def read_on_grid(terrain: Terrain, path: Path) -> Floats:
    """Resample another raster to the terrain's grid. If it names no coordinate system, it has the terrain's."""
    with open_dataset(path) as dataset:
        crs = None
        if terrain.crs:
            crs = _crs_of(dataset, None if dataset.crs else terrain.own_crs)
        return floats(_resampled(_pixels(dataset), dataset.transform, crs, terrain, terrain.bed_m.shape))


def _crs_of(dataset: Any, stated: CRS | None) -> CRS | None:
    if dataset.transform.is_identity:
        raise InputError.from_code("flood_raster_not_georeferenced")
    crs = stated
    if not crs and dataset.crs:
        crs = CRS.from_wkt(dataset.crs.to_wkt())
    if crs and (crs.is_geographic or crs.is_projected):
        return crs.to_2d()
    if max(dataset.res) < 0.05 and max(map(abs, dataset.bounds)) <= 360:
        raise InputError.from_code("flood_raster_crs_missing")
    return None


def _grid_for(dataset: Any, own_crs: CRS | None, cell_m: float | None) -> tuple[Terrain, tuple[int, int]]:
    """The empty grid and its shape: in the file's own coordinates if they are true metres, and otherwise in UTM."""
    (height, width), affine = dataset.shape, np.reshape(dataset.transform[:6], (2, 3))
    along = np.linspace(0, 1, 21)
    outline = np.array([(x * width, y * height, 1) for x in along for y in along if {x, y} & {0, 1}]) @ affine.T
    pixel = floats([(0, 0, 0), (1, 0, 0), (0, 1, 0)]) @ affine.T + affine @ (width / 2, height / 2, 1)
    crs = own_crs
    if own_crs:
        lon, lat = Transformer.from_crs(own_crs, "EPSG:4326", always_xy=True).transform(*pixel.T)
        if not (np.isfinite(lon).all() and np.abs(lat).max() <= 90):
            raise InputError.from_code("flood_raster_crs_wrong", name=own_crs.name)
        true_m = floats(Geod(ellps="WGS84").inv(lon[[0, 0]], lat[[0, 0]], lon[1:], lat[1:])[2])
        if np.abs(np.hypot(*(pixel[1:] - pixel[0]).T) / true_m - 1).max() > _MAX_SCALE_ERROR:
            first_utm_zone = 32601 if lat[0] >= 0 else 32701
            crs = CRS.from_epsg(first_utm_zone + int((lon[0] + 180) % 360 // 6))
            onto = Transformer.from_crs(own_crs, crs, always_xy=True)
            outline, pixel = (np.column_stack(onto.transform(*xy.T)) for xy in (outline, pixel))
    sides = np.hypot(*(pixel[1:] - pixel[0]).T)
    if cell_m is None:
        is_square = crs is own_crs and math.isclose(*sides, rel_tol=1e-9)
        cell_m = float(f"{math.sqrt(sides.prod()):.2g}")
        if is_square and not affine[0, 1]:
            cell_m = float(abs(affine[0, 0]))
    columns, rows = np.maximum(np.ceil(np.ptp(outline, axis=0) / cell_m - 1e-6), 1)
    if not columns * rows <= MAX_CELLS:
        raise InputError.from_code(
            "flood_too_many_cells",
            columns=columns,
            rows=rows,
            cell_m=cell_m,
            limit=MAX_CELLS,
            needed_m=1.05 * cell_m * math.sqrt(columns * rows / MAX_CELLS),
        )
    corner = {"west_m": float(outline[:, 0].min()), "north_m": float(outline[:, 1].max())}
    grid = Terrain(bed_m=np.empty((0, 0)), cell_m=cell_m, crs=crs, own_crs=own_crs, **corner)  # type: ignore[arg-type]
    return grid, (int(rows), int(columns))


def _pixels(dataset: Any) -> Any:
    if dataset.width * dataset.height > _MAX_PIXELS:
        raise InputError.from_code("flood_too_many_pixels", limit=_MAX_PIXELS)
    pixels = dataset.read(1, masked=True).astype(np.result_type(dataset.dtypes[0], np.float32)).filled(np.nan)
    return pixels * dataset.scales[0] + dataset.offsets[0]


def _heights_m(dataset: Any, crs: CRS | None, file: str) -> tuple[Any, list[Note]]:
    if dataset.count >= 3 and dataset.dtypes[0] == "uint8":
        raise InputError.from_code("flood_raster_is_picture")
    heights, notes = _pixels(dataset), []
    unit = (dataset.units[0] or "").lower()
    if "ft" in unit or "foot" in unit or "feet" in unit:
        heights *= _FOOT_M
    elif not unit and crs and crs.is_projected and crs.axis_info[0].unit_conversion_factor != 1:
        notes.append(warning("flood_height_unit", file=file))
    impossible = (heights < _MIN_HEIGHT_M) | (heights > _MAX_HEIGHT_M)
    void_values = np.unique(heights[impossible])
    if len(void_values) <= 3 and _has_zero_for_voids(heights, impossible):
        impossible, void_values = impossible | (heights == 0), np.zeros(1)
    if len(void_values) > 3:
        raise InputError.from_code("flood_heights_impossible", low=void_values[0], high=void_values[-1])
    if len(void_values):
        heights[impossible] = np.nan
        notes.append(assumption("flood_unmarked_voids", file=file, value=float(void_values[0])))
    if np.isnan(heights).all():
        raise InputError.from_code("flood_heights_missing")
    return heights, notes


def _has_zero_for_voids(heights: Any, impossible: Mask) -> bool:
    """A GIS leaves zeros around a clipped or rotated raster. Real ground at zero would have low heights beside it."""
    is_zero = heights == 0
    if not is_zero.any():
        return False
    others = heights[~(is_zero | impossible | np.isnan(heights))]
    return bool(len(others) and others.min() > _LOWEST_UPLAND_M and len(np.unique(others[:1_000_000])) > 10)


def _resampled(pixels: Any, transform: Any, crs: CRS | None, grid: Terrain, shape: tuple[int, ...]) -> Any:
    from rasterio.transform import Affine
    from rasterio.warp import Resampling, reproject

    resampled = np.full(shape, np.nan)
    reproject(
        pixels,
        resampled,
        src_transform=transform,
        src_crs=crs.to_wkt() if crs else _ANY_PLANE,
        src_nodata=np.nan,
        dst_transform=Affine(*grid.transform),
        dst_crs=grid.crs.to_wkt() if grid.crs else _ANY_PLANE,
        dst_nodata=np.nan,
        resampling=Resampling.bilinear,
    )
    return resampled
