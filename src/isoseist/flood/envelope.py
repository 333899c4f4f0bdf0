"""The maxima of a flood in each cell, and the outline of the land that it covers."""

from dataclasses import dataclass

import numpy as np
import shapely

from isoseist.core.arrays import Floats, Mask


@dataclass(frozen=True, eq=False)
class Envelope:
    """The maxima of a flood and its arrival time, as rasters on the terrain's grid.

    Attributes
    ----------
    depth_m, speed_m_s : ndarray
        The maximum depth in m and the maximum speed in m/s. Both are 0 on dry ground and NaN where there is no ground.
    arrival_min : ndarray
        The arrival time in minutes after the failure starts; NaN where no water arrived.
    is_flooded : ndarray of bool
        The land that the water reached. It excludes what was under water before the failure.
    """

    depth_m: Floats
    speed_m_s: Floats
    arrival_min: Floats
    is_flooded: Mask


def outline_of(marked: Mask) -> shapely.MultiPolygon:
    """The outline of the marked cells, in cell coordinates."""
    from rasterio.features import shapes

    parts = shapes(marked.view(np.uint8), mask=marked)
    return shapely.MultiPolygon([(part["coordinates"][0], part["coordinates"][1:]) for part, _ in parts])
