"""Epicentres as weighted cells of a grid."""

import math
from dataclasses import dataclass

import numpy as np

from isoseist.core.arrays import Floats, Ints, floats
from isoseist.core.errors import InputError
from isoseist.core.geodesy import KM_PER_DEGREE
from isoseist.core.polygons import Outline, cell_coverage

_MOST_CELLS = 12_000_000


@dataclass(frozen=True, eq=False)
class Cells:
    """Centres and weights. `row` and `column` tell which cells are neighbours."""

    lon: Floats
    lat: Floats
    weight: Floats
    row: Ints
    column: Ints


def default_cell_km(shallowest_km: float) -> float:
    """Shaking above a source varies over distances like its depth."""
    return min(max(shallowest_km / 2.5, 1.0), 5.0)


def cell_layout(
    bounds: tuple[float, float, float, float], cell_km: float
) -> tuple[tuple[float, float], tuple[int, int]]:
    """Steps in longitude and latitude, and rows and columns, of cells that tile west, south, east, north.

    The cells hang on the bounds and not on a meridian, so moving a source in longitude moves them with it.
    """
    west, south, east, north = bounds
    widest = math.cos(math.radians(min(max(0.0, south), north)))
    width_km, height_km = (east - west) * KM_PER_DEGREE * widest, (north - south) * KM_PER_DEGREE
    rows, columns = (max(math.ceil(km / cell_km - 1e-6), 1) for km in (height_km, width_km))
    if rows * columns > _MOST_CELLS:
        raise InputError(
            f"it spans {width_km:.0f} by {height_km:.0f} km, more than {_MOST_CELLS:,} cells of {cell_km:.3g} km",
            "Cut it to the region of the study (for a catalogue, set bounds), or set a larger cell_km.",
        )
    return ((east - west) / columns, (north - south) / rows), (rows, columns)


def cells_of(outline: Outline, cell_km: float) -> Cells:
    """An outline's cells, each cut exactly to it and placed at its own centroid. The weights sum to 1."""
    west, south, _, _ = outline.bounds
    steps, shape = cell_layout(outline.bounds, cell_km)
    share, x, y = cell_coverage(outline, (west, south), steps, shape)
    row, column = np.nonzero(share)
    lat = south + steps[1] * y[row, column]
    area = share[row, column] * np.cos(np.radians(lat))
    return Cells(west + steps[0] * x[row, column], lat, area / area.sum(), row, column)


def coarsened(cells: Cells, factor: int) -> Cells:
    """Blocks of `factor` by `factor` cells, each at its centre of weight."""
    columns = int(cells.column.max()) + 1
    keys, block = np.unique(cells.row // factor * columns + cells.column // factor, return_inverse=True)
    row, column = np.divmod(keys, columns)
    weight, lon, lat = (np.bincount(block.ravel(), cells.weight * values) for values in (1, cells.lon, cells.lat))
    return Cells(floats(lon / weight), floats(lat / weight), floats(weight), row, column)
