"""The compiled loops that add up exceedance. Levels are on the measure's normal axis."""

import numpy as np
from numpy.typing import NDArray

from isoseist.attenuation.model import Values
from isoseist.core.arrays import Floats, Ints, Mask
from isoseist.core.compiled import compiled


@compiled
def add_exceedance(
    partial: Floats,
    certain: Floats,
    row: Ints,
    mean: Values,
    sigma: Values,
    rate: Floats,
    levels: Floats,
    cut: float,
    survival: Floats,
) -> None:
    """Add each rupture's rate of exceedance to its row.

    Levels within the truncated distribution go to `partial`. The levels below it are exceeded for certain, so the rate
    is only noted in `certain`, at the first level that is not one of them.
    """
    steps = len(survival) - 1
    for rupture in range(len(row)):
        half_width = cut * sigma[rupture]
        lowest = mean[rupture] - half_width
        first = np.searchsorted(levels, lowest)
        certain[row[rupture], first] += rate[rupture]
        if half_width > 0:
            steps_per_unit = steps / (2 * half_width)
            sums, higher_levels, weight = partial[row[rupture], first:], levels[first:], rate[rupture]
            for level in range(len(higher_levels)):
                position = (higher_levels[level] - lowest) * steps_per_unit
                if position >= steps:
                    break
                step = np.uint32(position)
                at_step = survival[step]
                sums[level] += weight * (at_step + (position - step) * (survival[step + np.uint32(1)] - at_step))


@compiled
def add_to_bins(
    bins: NDArray[np.float32],
    used: Mask,
    row: Ints,
    mean: Values,
    lowest: float,
    per_unit: float,
    sigma_index: Values,
    rate: Floats,
) -> Ints:
    """Share each rate among the four nodes `[sigma, row, mean]` around it. Return the ruptures outside the grid."""
    outside = np.empty(len(row), dtype=np.int64)
    count = 0
    for rupture in range(len(row)):
        x, y = (mean[rupture] - lowest) * per_unit, sigma_index[rupture]
        if not (0 <= x < bins.shape[2] - 1 and 0 <= y < bins.shape[0] - 1):
            outside[count] = rupture
            count += 1
            continue
        column, plane, site = np.uint32(x), np.uint32(y), np.uint32(row[rupture])
        next_column, next_plane = column + np.uint32(1), plane + np.uint32(1)
        upper = rate[rupture] * (y - plane)
        lower, right = rate[rupture] - upper, x - column
        bins[plane, site, column] += lower * (1 - right)
        bins[plane, site, next_column] += lower * right
        bins[next_plane, site, column] += upper * (1 - right)
        bins[next_plane, site, next_column] += upper * right
        used[plane] = used[next_plane] = True
    return outside[:count]
