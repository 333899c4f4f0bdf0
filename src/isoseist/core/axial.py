"""Directions without a sense, such as the long axis of an ellipse: 10° and 190° are the same."""

import numpy as np
from numpy.typing import ArrayLike

from isoseist.core.arrays import Floats, floats


def axial_mean_deg(azimuths_deg: ArrayLike) -> tuple[float, float]:
    """The mean axis from 0 to 180°, and how well the axes agree: 1 if all are alike, 0 if no axis prevails.

    >>> round(axial_mean_deg([170, 20])[0], 6)
    5.0
    """
    mean = np.exp(2j * np.radians(floats(azimuths_deg))).mean()
    return float(np.round(np.degrees(np.angle(mean)) / 2, 9) % 180), float(abs(mean))


def axial_difference_deg(first_deg: ArrayLike, second_deg: ArrayLike) -> Floats:
    """The turn from the second axis to the first, from −90 to 90°."""
    return floats((floats(first_deg) - floats(second_deg) + 90) % 180 - 90)


def along_and_across(east_north_km: Floats, azimuth_deg: ArrayLike) -> tuple[Floats, Floats]:
    """Positions along an azimuth, and to the right of it."""
    east, north, angle = east_north_km[..., 0], east_north_km[..., 1], np.radians(floats(azimuth_deg))
    return floats(east * np.sin(angle) + north * np.cos(angle)), floats(east * np.cos(angle) - north * np.sin(angle))
