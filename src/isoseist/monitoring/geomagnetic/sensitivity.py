"""A station's sensitivity map: where the earthquakes lay that came during its alarms."""

from dataclasses import dataclass

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.geodesy import KM_PER_DEGREE, distance_km
from isoseist.core.grid import Grid

ZONE_SHARE = 0.5
_NODES_ACROSS, _MIN_EVENTS, _SHUFFLES = 51, 2.0, 400


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """A map of the fraction of nearby earthquakes that came during a station's alarms.

    Attributes
    ----------
    grid : Grid
        The map's nodes.
    share : ndarray of float
        The fraction at each node, in rows from south to north; NaN where events are too few.
    smoothing_km : float
        The standard deviation of the Gaussian kernel, in km.
    chance : float
        The fraction of time in alarm, which is the fraction expected by chance.
    zone_km2 : float
        The area in which the fraction is 0.5 or more, in km².
    p : float
        How often shuffled times give a node as far above chance as this map's best, corrected for the number of
        stations.
    """

    grid: Grid
    share: Floats
    smoothing_km: float
    chance: float
    zone_km2: float
    p: float


def sensitivity_map(
    place: tuple[float, float], radius_km: float, lon: Floats, lat: Floats, phases: Floats, chance: float
) -> Sensitivity | None:
    """Make the map; None if no node has enough events. `phases` are by permutation and by event."""
    half = _NODES_ACROSS // 2
    step_lat = radius_km / KM_PER_DEGREE / half
    step_lon = step_lat / max(float(np.cos(np.radians(place[1]))), 0.1)
    west, south = place[0] - half * step_lon, place[1] - half * step_lat
    grid = Grid(west, south, step_lon, step_lat, _NODES_ACROSS, _NODES_ACROSS)
    lons, lats = (axis.reshape(-1, 1) for axis in np.meshgrid(grid.lons, grid.lats))
    smoothing_km = radius_km / 6
    weights = np.exp(-0.5 * (distance_km(lons, lats, lon, lat) / smoothing_km) ** 2)
    counts, hits = floats(~np.isnan(phases[:_SHUFFLES]).T), floats(phases[:_SHUFFLES].T < 1)
    total = weights @ counts[:, 0]
    is_known = (total >= _MIN_EVENTS) & (distance_km(lons, lats, *place)[:, 0] <= radius_km)
    if not is_known.any():
        return None
    share = np.where(is_known, weights @ hits[:, 0] / np.maximum(total, 1e-9), np.nan)
    near = weights[weights.sum(axis=1) >= _MIN_EVENTS]
    best = (near @ (hits - chance * counts) / np.sqrt(near**2 @ counts + 0.1)).max(axis=0)
    zone_km2 = float((share >= ZONE_SHARE).sum() * (radius_km / half) ** 2)
    p = float(np.mean(best >= best[0] - 1e-9))
    return Sensitivity(grid, share.reshape(grid.rows, grid.columns), smoothing_km, chance, zone_km2, p)
