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
    west = float((lon - _REACH_SIGMAS * sigma_lon).min())
    east = float((lon + _REACH_SIGMAS * sigma_lon).max())
    south = max(float(lat.min()) - _REACH_SIGMAS * sigma_lat, -90)
    north = min(float(lat.max()) + _REACH_SIGMAS * sigma_lat, 90)
    steps, (rows, columns) = cell_layout((west, south, east, north), min(cell_km, sigma_km / 2))
    lons, lats = west + steps[0] * (np.arange(columns) + 0.5), south + steps[1] * (np.arange(rows) + 0.5)
    allowed = _outside(avoid, lons, lats)
    row_area = np.cos(np.radians(lats))
    density = np.zeros((rows, columns))
    for x, y, weight, sigma_x in zip(lon, lat, weights, sigma_lon, strict=True):
        (column_span, along_x), (row_span, along_y) = _gaussian(lons, x, sigma_x), _gaussian(lats, y, sigma_lat)
        along_y = along_y * row_area[row_span]
        # An event in a sliver between zones has no allowed cell nearby, and keeps its plain kernel.
        is_masked = bool(avoid) and allowed[row_span, column_span].any()
        _add_kernel(
            density[row_span, column_span],
            along_y,
            along_x,
            weight,
            allowed[row_span, column_span] if is_masked else None,
        )
    if rows * columns > TILE_SIDE**2:
        return RasterCells(lons, lats, density.astype(np.float32), math.fsum(weights))
    row, column = np.nonzero(density)
    return Cells(lons[column], lats[row], density[row, column] / math.fsum(weights), row, column)


def _add_kernel(density: Floats, along_y: Floats, along_x: Floats, weight: float, allowed: Mask | None) -> None:
    """In strips of rows, because on fine cells one kernel may be as large as the whole grid."""
    height = max(TILE_SIDE**2 // len(along_x), 1)
    strips = [slice(start, start + height) for start in range(0, len(along_y), height)]
    if allowed is None:
        total = along_y.sum() * along_x.sum()
    else:
        total = sum(along_y[strip] @ (allowed[strip] @ along_x) for strip in strips)
    for strip in strips:
        kernel = np.outer(along_y[strip] * (weight / total), along_x)
        if allowed is not None:
            kernel *= allowed[strip]
        density[strip] += kernel


def _gaussian(axis: Floats, centre: float, sigma: float) -> tuple[slice, Floats]:
    span = slice(*np.searchsorted(axis, [centre - _REACH_SIGMAS * sigma, centre + _REACH_SIGMAS * sigma]))
    return span, np.exp(-0.5 * ((axis[span] - centre) / sigma) ** 2)


def _outside(outlines: Sequence[Outline], lons: Floats, lats: Floats) -> Mask:
    allowed = np.ones((len(lats), len(lons)), dtype=bool)
    for outline in outlines:
        west, south, east, north = outline.bounds
        rows = np.flatnonzero((lats >= south) & (lats <= north))
        columns = np.flatnonzero((lons - west) % 360 <= east - west)
        for row_span, column_span in tile_spans(len(rows), len(columns)):
            lon, lat = np.meshgrid(lons[columns[column_span]], lats[rows[row_span]])
            allowed[np.ix_(rows[row_span], columns[column_span])] &= ~contains(outline, lon, lat)
    return allowed
