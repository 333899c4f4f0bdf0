"""Whole-degree zones as polygons."""

import contourpy
import numpy as np
import shapely
from shapely import MultiPolygon, Polygon

from isoseist.core.arrays import Floats
from isoseist.core.grid import Grid
from isoseist.core.intensity import Rounding
from isoseist.core.polygons import polygons_of


def degree_zones(grid: Grid, raster: Floats, rounding: Rounding) -> dict[int, MultiPolygon]:
    """The area of each degree that occurs, interpolated linearly between nodes. Longitudes are the grid's own."""
    if min(raster.shape) < 2:
        return {}
    contours = contourpy.contour_generator(grid.lons, grid.lats, raster, fill_type="OuterOffset")
    degrees = rounding.degree(raster[np.isfinite(raster)])
    zones = {}
    for degree in range(int(degrees.min(initial=12)), int(degrees.max(initial=0)) + 1):
        low = -np.inf if degree == 1 else rounding.lower_edge(degree)
        high = np.inf if degree == 12 else rounding.lower_edge(degree + 1)
        pieces = []
        for points, offsets in zip(*contours.filled(low, high), strict=True):
            shell, *holes = np.split(points, offsets[1:-1])
            pieces += polygons_of(shapely.make_valid(Polygon(shell, holes)))
        if pieces:
            zones[degree] = MultiPolygon(polygons_of(shapely.union_all(pieces)))
    return zones
