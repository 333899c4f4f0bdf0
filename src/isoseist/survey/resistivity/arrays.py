"""Four-electrode arrays on a half-space. Positions are rows of A, B, M and N, with NaN for a remote electrode."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from isoseist.core.arrays import Floats, floats

_SIGNS = floats([1, -1, -1, 1])


def separations_m(places_m: NDArray[Any]) -> Floats:
    """Give the distances AM, AN, BM and BN."""
    return floats(np.nan_to_num(np.abs(places_m[:, [0, 0, 1, 1]] - places_m[:, [2, 3, 2, 3]]), nan=np.inf))


def _signal_below(separations: Floats, depth_m: Floats | float) -> Floats:
    return floats((1 / np.hypot(separations, 2 * floats(depth_m)[..., None])) @ _SIGNS)


def geometric_factors_m(places_m: NDArray[Any]) -> Floats:
    """Apparent resistivity over resistance; 0 or not finite for an array that cannot measure.

    >>> (geometric_factors_m(floats([[0, 15, 5, 10]])) / np.pi).round(6).tolist()
    [10.0]
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        return 2 * np.pi / _signal_below(separations_m(places_m), 0.0)


def median_depths_m(places_m: Floats) -> Floats:
    """Give Edwards's median depth of investigation: the ground above it contributes half of the signal."""
    separations = separations_m(places_m)
    whole, low = _signal_below(separations, 0.0), np.zeros(len(places_m))
    high = np.nanmax(places_m, axis=1) - np.nanmin(places_m, axis=1)
    for _ in range(30):
        middle = (low + high) / 2
        is_deeper = _signal_below(separations, middle) / whole > 0.5
        low, high = np.where(is_deeper, middle, low), np.where(is_deeper, high, middle)
    return floats((low + high) / 2)


def centres_m(places_m: Floats) -> Floats:
    """Give the point half-way between the middles of the two electrode pairs."""
    return floats(np.nanmean(places_m.reshape(-1, 2, 2), axis=2).mean(axis=1))
