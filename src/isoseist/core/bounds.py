"""A window of longitudes and latitudes."""

from typing import NamedTuple

from isoseist.core.arrays import Floats, Mask
from isoseist.core.geodesy import unwrap_longitudes, wrap_longitude
from isoseist.core.grid import window_width_deg


class Bounds(NamedTuple):
    """A window whose longitudes may run on past 180."""

    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, lon: Floats, lat: Floats) -> "Bounds":
        run = unwrap_longitudes(lon)
        return cls(float(run.min()), float(lat.min()), float(run.max()), float(lat.max()))

    @property
    def width_deg(self) -> float:
        """Checked; an `east` below `west` crosses 180°."""
        return window_width_deg(self.west, self.east, self.south, self.north)

    def holds(self, lon: Floats, lat: Floats) -> Mask:
        return ((lon - self.west + 1e-9) % 360 <= self.width_deg + 2e-9) & (lat >= self.south) & (lat <= self.north)

    def own_longitudes(self, lon: Floats) -> Floats:
        return wrap_longitude(lon, (self.west + self.east) / 2)
