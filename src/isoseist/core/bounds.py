"""A window of longitudes and latitudes."""

from typing import NamedTuple

from isoseist.core.arrays import Floats, Mask
from isoseist.core.geodesy import unwrap_longitudes, wrap_longitude
from isoseist.core.grid import window_width_deg


class Bounds(NamedTuple):
    """A window of longitudes and latitudes. Its longitudes may run on past 180.

    Parameters
    ----------
    west, south, east, north : float
        Its edges, in degrees. An `east` below `west` crosses the 180th meridian.
    """

    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, lon: Floats, lat: Floats) -> "Bounds":
        """Make the smallest window that holds some places.

        Parameters
        ----------
        lon, lat : ndarray
            The places, in degrees.
        """
        run = unwrap_longitudes(lon)
        return cls(float(run.min()), float(lat.min()), float(run.max()), float(lat.max()))

    @property
    def width_deg(self) -> float:
        """The span of its longitudes, in degrees. An impossible window is refused."""
        return window_width_deg(self.west, self.east, self.south, self.north)

    def holds(self, lon: Floats, lat: Floats) -> Mask:
        """Tell which places lie inside the window or on its edge.

        Parameters
        ----------
        lon, lat : ndarray
            The places, in degrees.
        """
        return ((lon - self.west + 1e-9) % 360 <= self.width_deg + 2e-9) & (lat >= self.south) & (lat <= self.north)

    def own_longitudes(self, lon: Floats) -> Floats:
        """Write longitudes within 180° of the window's centre.

        Parameters
        ----------
        lon : ndarray
            Longitudes, in degrees.
        """
        return wrap_longitude(lon, (self.west + self.east) / 2)
