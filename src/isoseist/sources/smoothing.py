"""Smoothed seismicity: each epicentre spread over its surroundings by a Gaussian kernel (Frankel 1995)."""

import math
from collections.abc import Sequence

import numpy as np

from isoseist.core.arrays import Floats, Mask
from isoseist.core.geodesy import KM_PER_DEGREE, unwrap_longitudes
from isoseist.core.polygons import Outline, contains
from isoseist.sources.cells import TILE_SIDE, Cells, RasterCells, cell_layout, tile_spans

_REACH_SIGMAS = 4.0


def smooth(
    lon: Floats, lat: Floats, weights: Floats, sigma_km: float, cell_km: float, avoid: Sequence[Outline] = ()
) -> Cells | RasterCells:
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
        along_y = along_y * row_area[up]
        # An event in a sliver between zones has no free cell near, and keeps its plain kernel.
        is_masked = bool(avoid) and free[up, across].any()
        _add_kernel(density[up, across], along_y, along_x, weight, free[up, across] if is_masked else None)
    if rows * columns > TILE_SIDE**2:
        return RasterCells(lons, lats, density.astype(np.float32), math.fsum(weights))
    row, column = np.nonzero(density)
    return Cells(lons[column], lats[row], density[row, column] / math.fsum(weights), row, column)


def _add_kernel(density: Floats, along_y: Floats, along_x: Floats, weight: float, free: Mask | None) -> None:
    """In strips of rows, because on fine cells one kernel may be as large as the whole grid."""
    height = max(TILE_SIDE**2 // len(along_x), 1)
    strips = [slice(start, start + height) for start in range(0, len(along_y), height)]
    if free is None:
        total = along_y.sum() * along_x.sum()
    else:
        total = sum(along_y[strip] @ (free[strip] @ along_x) for strip in strips)
    for strip in strips:
        kernel = np.outer(along_y[strip] * (weight / total), along_x)
        density[strip] += kernel if free is None else kernel * free[strip]


def _bell(axis: Floats, centre: float, sigma: float) -> tuple[slice, Floats]:
    span = slice(*np.searchsorted(axis, [centre - _REACH_SIGMAS * sigma, centre + _REACH_SIGMAS * sigma]))
    return span, np.exp(-0.5 * ((axis[span] - centre) / sigma) ** 2)


def _outside(outlines: Sequence[Outline], lons: Floats, lats: Floats) -> Mask:
    free = np.ones((len(lats), len(lons)), dtype=bool)
    for outline in outlines:
        west, south, east, north = outline.bounds
        rows, columns = (
            np.flatnonzero((lats >= south) & (lats <= north)),
            np.flatnonzero((lons - west) % 360 <= east - west),
        )
        for up, across in tile_spans(len(rows), len(columns)):
            lon, lat = np.meshgrid(lons[columns[across]], lats[rows[up]])
            free[np.ix_(rows[up], columns[across])] &= ~contains(outline, lon, lat)
    return free
