"""Smoothed seismicity: each epicentre spread over its surroundings by a Gaussian kernel (Frankel 1995)."""

import math
from collections.abc import Sequence

import numpy as np

from isoseist.core.arrays import Floats
from isoseist.core.geodesy import KM_PER_DEGREE, unwrap_longitudes
from isoseist.core.polygons import Outline, contains
from isoseist.sources.cells import Cells, cell_layout

_REACH_SIGMAS = 4.0


def smooth(
    lon: Floats, lat: Floats, weights: Floats, sigma_km: float, cell_km: float, avoid: Sequence[Outline] = ()
) -> Cells:
    """Cells whose weights sum to 1. Every event keeps its whole weight, none of which falls inside `avoid`."""
    lon = unwrap_longitudes(lon)
    sigma_lat = sigma_km / KM_PER_DEGREE
    sigma_lon = sigma_lat / np.cos(np.radians(np.minimum(np.abs(lat), 85)))
    west, east = (
        float((lon - _REACH_SIGMAS * sigma_lon).min()),
        float((lon + _REACH_SIGMAS * sigma_lon).max()),
    )
    south = max(float(lat.min()) - _REACH_SIGMAS * sigma_lat, -90)
    north = min(float(lat.max()) + _REACH_SIGMAS * sigma_lat, 90)
    steps, (rows, columns) = cell_layout((west, south, east, north), min(cell_km, sigma_km / 2))
    lons, lats = west + steps[0] * (np.arange(columns) + 0.5), south + steps[1] * (np.arange(rows) + 0.5)
    free = _outside(avoid, lons, lats)
    row_area = np.cos(np.radians(lats))
    density = np.zeros((rows, columns))
    for x, y, weight, sigma_x in zip(lon, lat, weights, sigma_lon, strict=True):
        (across, along_x), (up, along_y) = _bell(lons, x, sigma_x), _bell(lats, y, sigma_lat)
        kernel = np.outer(along_y * row_area[up], along_x)
        # An event in a sliver between zones has no free cell near, and keeps its plain kernel.
        if avoid and free[up, across].any():
            kernel *= free[up, across]
        density[up, across] += kernel * (weight / kernel.sum())
    row, column = np.nonzero(density)
    return Cells(lons[column], lats[row], density[row, column] / math.fsum(weights), row, column)


def _bell(axis: Floats, centre: float, sigma: float) -> tuple[slice, Floats]:
    span = slice(*np.searchsorted(axis, [centre - _REACH_SIGMAS * sigma, centre + _REACH_SIGMAS * sigma]))
    return span, np.exp(-0.5 * ((axis[span] - centre) / sigma) ** 2)


def _outside(outlines: Sequence[Outline], lons: Floats, lats: Floats) -> Floats:
    free = np.ones((len(lats), len(lons)))
    for outline in outlines:
        west, south, east, north = outline.bounds
        box = np.ix_((lats >= south) & (lats <= north), (lons - west) % 360 <= east - west)
        lon, lat = np.meshgrid(lons[box[1].ravel()], lats[box[0].ravel()])
        free[box] *= ~contains(outline, lon, lat)
    return free
