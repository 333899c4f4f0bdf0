"""A plate's outline, and the plane on which it is solved."""

import math
from typing import TypeVar

import numpy as np
import shapely

from isoseist.core.arrays import Floats, Mask, floats
from isoseist.core.bounds import Bounds
from isoseist.core.errors import InputError
from isoseist.core.geodesy import KM_PER_DEGREE, TangentPlane, wrap_longitude

Shape = TypeVar("Shape", bound=shapely.Geometry)

FARTHEST_KM = 2500.0
_LEAST_KM, _HIGHEST_LATITUDE = 1.0, 85.0
_LEAST_MARGIN_KM = 100.0


def window_around(lon: Floats, lat: Floats, margin_km: float | None = None) -> Bounds:
    """To tenths of a degree. The margin is by default a tenth of the places' spread, and half a degree at least."""
    west, south, east, north = Bounds.around(lon, lat)
    shrink = max(math.cos(math.radians((south + north) / 2)), 0.1)
    up = margin_km / KM_PER_DEGREE if margin_km else max(0.1 * max((east - west) * shrink, north - south), 0.5)
    across = min(up / shrink, (359 - east + west) / 2)
    sides = (west - across, max(south - up, -90), east + across, min(north + up, 90))
    return Bounds(*(round(side, 1) for side in sides))


class Ground:
    """`outline` is in degrees, continuous across 180°, and `flat` the same in km, running clockwise."""

    def __init__(self, outline: shapely.Polygon) -> None:
        self.outline, self.bounds = outline, Bounds(*outline.bounds)
        west, south, east, north = self.bounds
        self.plane = TangentPlane((west + east) / 2, (south + north) / 2)
        self.flat: shapely.Polygon = shapely.orient_polygons(self.flattened(outline), exterior_cw=True)
        self.reach_km = float(np.linalg.norm(shapely.get_coordinates(self.flat), axis=1).max(initial=0))
        if self.reach_km > FARTHEST_KM or max(-south, north) > _HIGHEST_LATITUDE:
            raise InputError(
                f"the plate reaches {self.reach_km:.0f} km from its middle, and latitude {max(-south, north):g}°",
                f"It is flat, so give it a region within {FARTHEST_KM:g} km and {_HIGHEST_LATITUDE:g}°.",
            )
        if not self.flat.area > _LEAST_KM * self.flat.length / 4:
            raise InputError(f"the plate is less than {_LEAST_KM:g} km across", "Give its outline in degrees.")

    @classmethod
    def of_window(cls, bounds: Bounds) -> "Ground":
        west = float(wrap_longitude(bounds.west))
        return cls(shapely.box(west, bounds.south, west + bounds.width_deg, bounds.north))

    @classmethod
    def around(cls, lon: Floats, lat: Floats, margin_km: float | None) -> "Ground":
        """With as much of the margin as a flat plate has room for."""
        try:
            return cls.of_window(window_around(lon, lat, margin_km))
        except InputError:
            if margin_km is None or margin_km < _LEAST_MARGIN_KM:
                raise
        return cls.around(lon, lat, 0.85 * margin_km)

    @property
    def span_km(self) -> float:
        """The side of a square as large."""
        return float(np.sqrt(self.flat.area))

    def flattened(self, shape: Shape) -> Shape:
        """Its edges are straight in degrees."""
        return shapely.transform(shapely.segmentize(shape, 0.1), lambda own: self.plane.project(*own.T))

    def in_degrees(self, shape: Shape) -> Shape:
        return shapely.transform(shape, lambda xy: np.column_stack(self.degrees(xy)))

    def degrees(self, xy: Floats) -> tuple[Floats, Floats]:
        lon, lat = self.plane.unproject(xy)
        return self.bounds.own_longitudes(lon), lat

    def holds(self, lon: Floats, lat: Floats) -> Mask:
        """With its edge."""
        return np.asarray(shapely.intersects_xy(self.outline.buffer(1e-7), self.bounds.own_longitudes(lon), lat))

    def spread_points(self, across: int = 60) -> Floats:
        """Points on the plane that cover the plate evenly."""
        west, south, east, north = self.flat.bounds
        xy = np.dstack(np.meshgrid(np.linspace(west, east, across), np.linspace(south, north, across))).reshape(-1, 2)
        return floats(xy[shapely.contains_xy(self.flat, *xy.T)])

    def north_rad(self, xy: Floats) -> Floats:
        """True north, clockwise from the plane's y: add it to a true azimuth to get that on the plane."""
        lon, lat = self.plane.unproject(xy)
        step = self.plane.project(lon, lat + 1e-4) - self.plane.project(lon, lat - 1e-4)
        return floats(np.arctan2(step[..., 0], step[..., 1]))

    def towards(self, xy: Floats, azimuth_deg: Floats | float) -> Floats:
        """Unit vectors on the plane at a true azimuth."""
        angle = np.radians(azimuth_deg) + self.north_rad(xy)
        return np.stack([np.sin(angle), np.cos(angle)], axis=-1)
