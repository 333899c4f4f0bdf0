"""Regular longitude-latitude grids."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from isoseist.core.arrays import Floats, Ints, floats
from isoseist.core.errors import InputError, require_within
from isoseist.core.geodesy import unwrap_longitudes, wrap_longitude

# Coordinates printed to a few decimals miss their node by up to this share of a step.
_NODE_TOLERANCE = 0.02
# Scattered sites given to two decimals also lie on a grid, a nearly empty one.
_MIN_SHARE_OF_NODES = 0.2


@dataclass(frozen=True)
class Grid:
    """A regular grid of longitudes and latitudes. Across the 180th meridian, its longitudes run on past 180.

    Parameters
    ----------
    west, south : float
        The south-west node, in degrees.
    step_lon, step_lat : float
        The spacing of the nodes, in degrees.
    columns, rows : int
        The number of nodes from west to east, and from south to north.

    Examples
    --------
    >>> Grid.covering(west=69, east=70, south=41, north=41.5, step_deg=0.5).lons.tolist()
    [69.0, 69.5, 70.0]
    """

    west: float
    south: float
    step_lon: float
    step_lat: float
    columns: int
    rows: int

    @classmethod
    def covering(cls, *, west: float, east: float, south: float, north: float, step_deg: float) -> Self:
        """Make the grid of the nodes inside a window, edges included.

        Parameters
        ----------
        west, east, south, north : float
            The window, in degrees. An `east` below `west` crosses the 180th meridian.
        step_deg : float
            The spacing of the nodes, in degrees.
        """
        require_within("step_deg", step_deg, 1e-5, 90)
        width = window_width_deg(west, east, south, north)
        columns, rows = (math.floor(span / step_deg + 1e-6) + 1 for span in (width, north - south))
        return cls(float(wrap_longitude(west)), south, step_deg, step_deg, columns, rows)

    @classmethod
    def through(cls, lon: Floats, lat: Floats) -> Self | None:
        """Find the grid that some places lie on, allowing for absent nodes; None if they are scattered.

        Parameters
        ----------
        lon, lat : ndarray
            The places, in degrees.
        """
        if not len(lon) or not (np.abs([lon, lat]) <= 720).all():  # no places, which is for the caller to refuse
            return None
        across, up = _axis(unwrap_longitudes(lon)), _axis(lat)
        if across is None or up is None:
            return None
        grid = cls(across[0], up[0], across[1], up[1], across[2], up[2])
        if len(lon) < max(9, _MIN_SHARE_OF_NODES * grid.columns * grid.rows):
            return None
        return grid

    @property
    def lons(self) -> Floats:
        """The longitudes of the columns, in degrees."""
        return floats(np.round(self.west + self.step_lon * np.arange(self.columns), 9))

    @property
    def lats(self) -> Floats:
        """The latitudes of the rows, in degrees."""
        return floats(np.round(self.south + self.step_lat * np.arange(self.rows), 9))

    def locate(self, lon: Floats, lat: Floats) -> tuple[Ints, Ints]:
        """Find the row and the column of the node nearest to each place.

        Parameters
        ----------
        lon, lat : ndarray
            The places, in degrees.
        """
        east_of_west = wrap_longitude(lon, self.west + self.step_lon * (self.columns - 1) / 2) - self.west
        return (
            np.rint((lat - self.south) / self.step_lat).astype(np.int64),
            np.rint(east_of_west / self.step_lon).astype(np.int64),
        )


def window_width_deg(west: float, east: float, south: float, north: float) -> float:
    """Check a window, and give its width; an `east` below `west` crosses the 180th meridian."""
    for name, value, limit in (("west", west, 360), ("east", east, 360), ("south", south, 90), ("north", north, 90)):
        require_within(name, value, -limit, limit)
    if north < south:
        raise InputError.from_code("window_north_below_south", north=north, south=south)
    width, max_width = east - west, 360
    if east < west:
        width, max_width = width + 360.0, 180
    if not 0 <= width <= max_width:
        raise InputError.from_code("window_too_wide", west=west, east=east, width=width)
    return width


def _axis(values: Floats) -> tuple[float, float, int] | None:
    """Start, step and count of the regular run that holds all the values."""
    nodes = np.unique(np.round(values, 6))
    if len(nodes) < 2:
        return None
    gaps = np.diff(nodes)
    steps = int(np.rint(gaps / gaps.min()).sum())
    step = (nodes[-1] - nodes[0]) / steps
    position = (nodes - nodes[0]) / step
    if np.abs(position - np.rint(position)).max() > _NODE_TOLERANCE:
        return None
    return float(nodes[0]), round(float(step), 9), steps + 1
