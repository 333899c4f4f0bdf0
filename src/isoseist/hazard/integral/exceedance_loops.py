"""The compiled loops that add up exceedance. Levels are on the measure's normal axis."""

import numpy as np
from numpy.typing import NDArray

from isoseist.attenuation.model import Values
from isoseist.core.arrays import Floats, Ints, Mask
from isoseist.core.compiled import compiled


@compiled
def add_exceedance(
    partly: Floats,
    certainly: Floats,
    row: Ints,
    mean: Values,
    sigma: Values,
    rate: Floats,
    levels: Floats,
    cut: float,
    tail: Floats,
) -> None:
    """Add each rupture's rate to its row: to `partly` within its scatter, to `certainly` at the first level there."""
    steps = len(tail) - 1
    for rupture in range(len(row)):
        half_width = cut * sigma[rupture]
        lowest = mean[rupture] - half_width
        first = np.searchsorted(levels, lowest)
        certainly[row[rupture], first] += rate[rupture]
        if half_width > 0:
            steps_per_unit = steps / (2 * half_width)
            sums, rest, weight = partly[row[rupture], first:], levels[first:], rate[rupture]
            for level in range(len(rest)):
                position = (rest[level] - lowest) * steps_per_unit
                if position >= steps:
                    break
                step = np.uint32(position)
                here = tail[step]
                sums[level] += weight * (here + (position - step) * (tail[step + np.uint32(1)] - here))


@compiled
def add_to_tally(
    tally: NDArray[np.float32],
    used: Mask,
    row: Ints,
    mean: Values,
    lowest: float,
    per_unit: float,
    up: Values,
    rate: Floats,
) -> Ints:
    """Share each rate among the four nodes `[up, row, mean]` around it. Returns the ruptures that are off the grid."""
    off = np.empty(len(row), dtype=np.int64)
    count = 0
    for rupture in range(len(row)):
        x, y = (mean[rupture] - lowest) * per_unit, up[rupture]
        if not (0 <= x < tally.shape[2] - 1 and 0 <= y < tally.shape[0] - 1):
            off[count] = rupture
            count += 1
            continue
        column, plane, site = np.uint32(x), np.uint32(y), np.uint32(row[rupture])
        next_column, next_plane = column + np.uint32(1), plane + np.uint32(1)
        upper = rate[rupture] * (y - plane)
        lower, right = rate[rupture] - upper, x - column
        tally[plane, site, column] += lower * (1 - right)
        tally[plane, site, next_column] += lower * right
        tally[next_plane, site, column] += upper * (1 - right)
        tally[next_plane, site, next_column] += upper * right
        used[plane] = used[next_plane] = True
    return off[:count]
