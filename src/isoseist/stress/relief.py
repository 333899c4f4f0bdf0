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
from isoseist.files.gis.rasters import is_raster, sample_raster
from isoseist.files.tables.coordinates import read_coordinates
from isoseist.files.tables.headers import LAT, LON, Field
from isoseist.files.tables.read import read_table
from isoseist.stress.ground import Ground
from isoseist.stress.units import IN_METRES, factor_to

GRAVITY_M_S2, WATER_KG_M3 = 9.81, 1030.0
_NODES_ACROSS, _MOST_POINTS = 400, 250_000
_LOWEST_M, _HIGHEST_M, _NO_VALUE = -11_100, 9000, (-9999, -999)
_HEIGHT = Field(
    "elevation_m", "elevation m, elevation, elev, height m, height, altitude, topo, высота, высота м, отметка, z, h"
)
FIELDS = (LON, LAT, _HEIGHT)


@dataclass(frozen=True)
class Isostasy:
    """Airy's: a crust that is `crust_km` thick at sea level floats on the mantle. Lower ground is under water."""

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
    """Heights on a square grid of the plane, by x and then y."""

    corner_km: Floats
    step_km: float
    heights_km: Floats

    def at(self, xy: Floats) -> Floats:
        nodes = np.moveaxis((xy - self.corner_km) / self.step_km, -1, 0)
        return floats(ndimage.map_coordinates(self.heights_km, nodes, order=1, mode="nearest"))


def read_relief(
    path: Path, ground: Ground, smoothing_km: float, crs: str | None = None, **options: Any
) -> tuple[Relief, list[Note]]:
    """From a raster or a table of points. It is smoothed, because only broad relief floats on its own root."""
    margin_km = min(3 * smoothing_km, ground.span_km / 4)
    low, high = floats(ground.flat.bounds).reshape(2, 2) + [[-margin_km], [margin_km]]  # noqa: RUF005
    step_km = float((high - low).max()) / _NODES_ACROSS
    counts = [math.ceil(length / step_km) + 1 for length in high - low]
    xy = low + step_km * np.moveaxis(np.indices(counts), 0, -1)
    with located(path):
        if is_raster(path):
            heights_m, notes = sample_raster(path, *ground.plane.unproject(xy.reshape(-1, 2)), crs), list[Note]()
        else:
            heights_m, notes = _from_points(path, ground, xy, options)
        heights_m = heights_m.reshape(counts)
        is_gap = ~((heights_m > _LOWEST_M) & (heights_m < _HIGHEST_M)) | (heights_m == _NO_VALUE[0])
        inside = shapely.contains_xy(ground.flat, xy[..., 0], xy[..., 1])
        if (lacking := float(is_gap[inside].mean())) > 0.5:
            raise InputError(
                f"it has no heights over {lacking:.0%} of the plate", "Give heights in metres over the whole plate."
            )
    heights_m = heights_m[*ndimage.distance_transform_edt(is_gap, return_distances=False, return_indices=True)]
    if lacking > 0.01:
        notes.append(warning("stress_relief_gaps", file=path.name, share=lacking))
    if np.abs(heights_m).max() < 11:
        notes.append(warning("stress_relief_low", file=path.name))
    smooth = ndimage.gaussian_filter(heights_m / 1000, smoothing_km / step_km, mode="nearest")
    return Relief(low, step_km, smooth), notes


def _from_points(path: Path, ground: Ground, xy: Floats, options: dict[str, Any]) -> tuple[Floats, list[Note]]:
    table = read_table(path, FIELDS, required=("lon", "lat", "elevation_m"), **options)
    if len(table) > _MOST_POINTS:
        raise InputError(f"it has {len(table)} rows", f"Give up to {_MOST_POINTS} points, or a raster.")
    (lon, lat, notes), heights = read_coordinates(table), table.numbers("elevation_m")
    heights[np.isin(heights, _NO_VALUE)] = np.nan
    heights *= factor_to(1, table, "elevation_m", IN_METRES)
    table.refuse((heights < _LOWEST_M) | (heights > _HIGHEST_M), "elevation_m", "is no height", "Give metres.")
    known = np.isfinite(lon + lat + heights)
    try:
        found = griddata(ground.plane.project(lon[known], lat[known]), heights[known], xy)
    except (QhullError, ValueError) as error:
        raise InputError("its points enclose no area", "Give heights all over the plate.") from error
    return floats(found), [*table.notes, *notes]
