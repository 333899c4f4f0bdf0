"""Relief over a plate, and the push that it gives when it is in isostatic balance."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from scipy import ndimage
from scipy.interpolate import griddata
from scipy.spatial import QhullError

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, located
from isoseist.core.notes import Note, warning
from isoseist.core.spelling import settings_as_keys
from isoseist.files.gis.rasters import is_raster, sample_raster
from isoseist.files.tables.coordinates import read_coordinates
from isoseist.files.tables.headers import LAT, LON, Field
from isoseist.files.tables.read import read_table
from isoseist.stress.ground import Ground
from isoseist.stress.units import IN_METRES, factor_to

GRAVITY_M_S2, WATER_KG_M3 = 9.81, 1030.0
_NODES_ACROSS, _MAX_POINTS = 400, 250_000
_MIN_HEIGHT_M, _MAX_HEIGHT_M, _NO_VALUE = -11_100, 9000, (-9999, -999)
_HEIGHT = Field(
    "elevation_m", "elevation m, elevation, elev, height m, height, altitude, topo, высота, высота м, отметка, z, h"
)
FIELDS = (LON, LAT, _HEIGHT)


@dataclass(frozen=True)
class Isostasy:
    """Airy isostasy: the crust floats on the mantle, and ground below sea level is under water.

    Attributes
    ----------
    crust_km : float
        The thickness of the crust where its surface is at sea level, in km.
    crust_kg_m3, mantle_kg_m3 : float
        The densities, in kg/m³.
    """

    crust_km: float = 35.0
    crust_kg_m3: float = 2750.0
    mantle_kg_m3: float = 3300.0

    def energy_mpa_km(self, height_km: Floats) -> Floats:
        """The lithostatic pressure summed over depth, less that of a column at sea level."""
        load = np.where(height_km > 0, self.crust_kg_m3, self.crust_kg_m3 - WATER_KG_M3) * height_km
        root_km = load / (self.mantle_kg_m3 - self.crust_kg_m3)
        return floats(GRAVITY_M_S2 * load * (self.crust_km + (height_km + root_km) / 2) / 1000)


@dataclass(frozen=True, eq=False)
class Relief:
    """Smoothed heights on a square grid of the plane.

    Attributes
    ----------
    corner_km : ndarray
        The x and y of the south-west node, in km.
    step_km : float
        The spacing of the nodes, in km.
    heights_km : ndarray
        The heights in km, by x and then y.
    """

    corner_km: Floats
    step_km: float
    heights_km: Floats

    def at(self, xy: Floats) -> Floats:
        """Interpolate the height at points on the plane, in km."""
        nodes = np.moveaxis((xy - self.corner_km) / self.step_km, -1, 0)
        return floats(ndimage.map_coordinates(self.heights_km, nodes, order=1, mode="nearest"))


def read_relief(
    path: Path, ground: Ground, smoothing_km: float, crs: str | None = None, **options: Any
) -> tuple[Relief, list[Note]]:
    """Read a raster or a table of heights, and smooth it, because only broad relief is isostatically compensated."""
    margin_km = min(3 * smoothing_km, ground.span_km / 4)
    low, high = floats(ground.flat.bounds).reshape(2, 2) + [[-margin_km], [margin_km]]  # noqa: RUF005
    step_km = float((high - low).max()) / _NODES_ACROSS
    counts = [math.ceil(length / step_km) + 1 for length in high - low]
    xy = low + step_km * np.moveaxis(np.indices(counts), 0, -1)
    with located(path):
        if is_raster(path):
            with settings_as_keys():  # Only a study can state a raster's coordinate system.
                heights_m, notes = sample_raster(path, *ground.plane.unproject(xy.reshape(-1, 2)), crs), list[Note]()
        else:
            heights_m, notes = _from_points(path, ground, xy, options)
        heights_m = heights_m.reshape(counts)
        is_gap = ~((heights_m > _MIN_HEIGHT_M) & (heights_m < _MAX_HEIGHT_M)) | (heights_m == _NO_VALUE[0])
        inside = shapely.contains_xy(ground.flat, xy[..., 0], xy[..., 1])
        gap_share = float(is_gap[inside].mean())
        if gap_share > 0.5:
            raise InputError.from_code("stress_relief_missing", share=gap_share)
    heights_m = heights_m[*ndimage.distance_transform_edt(is_gap, return_distances=False, return_indices=True)]
    if gap_share > 0.01:
        notes.append(warning("stress_relief_gaps", file=path.name, share=gap_share))
    if np.abs(heights_m).max() < 11:
        notes.append(warning("stress_relief_low", file=path.name))
    smooth = ndimage.gaussian_filter(heights_m / 1000, smoothing_km / step_km, mode="nearest")
    return Relief(low, step_km, smooth), notes


def _from_points(path: Path, ground: Ground, xy: Floats, options: dict[str, Any]) -> tuple[Floats, list[Note]]:
    table = read_table(path, FIELDS, required=("lon", "lat", "elevation_m"), **options)
    if len(table) > _MAX_POINTS:
        raise InputError.from_code("stress_too_many_heights", count=len(table), limit=_MAX_POINTS)
    (lon, lat, notes), heights = read_coordinates(table), table.numbers("elevation_m")
    heights[np.isin(heights, _NO_VALUE)] = np.nan
    heights *= factor_to(1, table, "elevation_m", IN_METRES)
    table.refuse((heights < _MIN_HEIGHT_M) | (heights > _MAX_HEIGHT_M), "elevation_m", "stress_height_invalid")
    known = np.isfinite(lon + lat + heights)
    try:
        interpolated = griddata(ground.plane.project(lon[known], lat[known]), heights[known], xy)
    except (QhullError, ValueError) as error:
        raise InputError.from_code("stress_relief_no_area") from error
    return floats(interpolated), [*table.notes, *notes]
