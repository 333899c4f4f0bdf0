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

MAX_REACH_KM = 2500.0
_MIN_WIDTH_KM, _MAX_LATITUDE = 1.0, 85.0
_MIN_MARGIN_KM = 100.0


def window_around(lon: Floats, lat: Floats, margin_km: float | None = None) -> Bounds:
    """Bounds to tenths of a degree. The default margin is a tenth of the points' extent, and at least half a degree."""
    west, south, east, north = Bounds.around(lon, lat)
    cos_lat = max(math.cos(math.radians((south + north) / 2)), 0.1)
    margin_lat = max(0.1 * max((east - west) * cos_lat, north - south), 0.5)
    if margin_km:
        margin_lat = margin_km / KM_PER_DEGREE
    margin_lon = min(margin_lat / cos_lat, (359 - east + west) / 2)
    sides = (west - margin_lon, max(south - margin_lat, -90), east + margin_lon, min(north + margin_lat, 90))
    return Bounds(*(round(side, 1) for side in sides))


class Ground:
    """A plate's outline, and the azimuthal equidistant plane on which it is solved.

    Attributes
    ----------
    outline : shapely.Polygon
        The outline in degrees, continuous across 180°.
    bounds : Bounds
        Its bounding box, in degrees.
    plane : TangentPlane
        The projection.
    flat : shapely.Polygon
        The outline in km on the plane, running clockwise.
    reach_km : float
        The greatest distance of the outline from the plane's centre, in km.
    """

    def __init__(self, outline: shapely.Polygon) -> None:
        self.outline, self.bounds = outline, Bounds(*outline.bounds)
        west, south, east, north = self.bounds
        self.plane = TangentPlane((west + east) / 2, (south + north) / 2)
        self.flat: shapely.Polygon = shapely.orient_polygons(self.flattened(outline), exterior_cw=True)
        self.reach_km = float(np.linalg.norm(shapely.get_coordinates(self.flat), axis=1).max(initial=0))
        if self.reach_km > MAX_REACH_KM or max(-south, north) > _MAX_LATITUDE:
            raise InputError.from_code(
                "stress_plate_too_large",
                reach_km=self.reach_km,
                latitude=max(-south, north),
                max_km=MAX_REACH_KM,
                max_latitude=_MAX_LATITUDE,
            )
        if not self.flat.area > _MIN_WIDTH_KM * self.flat.length / 4:
            raise InputError.from_code("stress_plate_too_small", min_km=_MIN_WIDTH_KM)

    @classmethod
    def of_window(cls, bounds: Bounds) -> "Ground":
        """A plate that fills a bounding box."""
        west = float(wrap_longitude(bounds.west))
        return cls(shapely.box(west, bounds.south, west + bounds.width_deg, bounds.north))

    @classmethod
    def around(cls, lon: Floats, lat: Floats, margin_km: float | None) -> "Ground":
        """A plate around some points, with as much of the margin as a flat plate allows."""
        try:
            return cls.of_window(window_around(lon, lat, margin_km))
        except InputError:
            if margin_km is None or margin_km < _MIN_MARGIN_KM:
                raise
        return cls.around(lon, lat, 0.85 * margin_km)

    @property
    def span_km(self) -> float:
        """The side of a square with the plate's area, in km."""
        return float(np.sqrt(self.flat.area))

    def flattened(self, shape: Shape) -> Shape:
        """Project a shape whose edges are straight in degrees onto the plane."""
        return shapely.transform(shapely.segmentize(shape, 0.1), lambda lon_lat: self.plane.project(*lon_lat.T))

    def in_degrees(self, shape: Shape) -> Shape:
        """Convert a shape on the plane to longitudes and latitudes."""
        return shapely.transform(shape, lambda xy: np.column_stack(self.degrees(xy)))

    def degrees(self, xy: Floats) -> tuple[Floats, Floats]:
        """Convert points on the plane to longitudes and latitudes."""
        lon, lat = self.plane.unproject(xy)
        return self.bounds.own_longitudes(lon), lat

    def holds(self, lon: Floats, lat: Floats) -> Mask:
        """Whether each point lies in the plate or on its edge."""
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
