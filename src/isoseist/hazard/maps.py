"""Reading levels off hazard curves."""

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.measure import Measure

# About a fifth of a model's sigma, in intensity degrees or in natural logarithms.
_LADDER_STEP = 0.125


def interpolation_levels(measure: Measure, levels: Floats) -> Floats:
    """Add a fine, fixed series of levels to `levels`, so that a map depends on neither their spacing nor range."""
    low, high = measure.scatter.to_normal(floats([measure.lowest, measure.highest]))
    return np.union1d(levels, measure.scatter.from_normal(np.arange(low, high + _LADDER_STEP / 2, _LADDER_STEP)))


def level_at(poe: float, measure: Measure, levels: Floats, curves: Floats) -> Floats:
    """Give the level of each curve at `poe`: −inf or +inf where the curve does not bracket it.

    Interpolation is linear in log probability, or in probability where the curve falls to 0.
    """
    axis = measure.scatter.to_normal(levels)
    reached = (curves >= poe).sum(axis=1)
    values = np.where(reached == 0, -np.inf, np.inf)
    (sites,) = np.nonzero((reached > 0) & (reached < len(levels)))
    upper = reached[sites]
    before, after = curves[sites, upper - 1], curves[sites, upper]
    in_logs = np.log(before / poe) / (np.log(before) - np.log(np.maximum(after, 1e-300)))
    share = np.where(after > 0, in_logs, 1 - poe / before)
    values[sites] = measure.scatter.from_normal(axis[upper - 1] + share * (axis[upper] - axis[upper - 1]))
    return values


def shift_curves(curves: Floats, levels: Floats, increments: Floats) -> Floats:
    """Shift curves `[statistic, site, level]` to those of an intensity that is higher by each site's increment."""
    if not increments.any():
        return curves
    position = np.interp(levels - increments[:, None], levels, np.arange(len(levels)))
    lower = np.minimum(position.astype(int), len(levels) - 2)
    before, after = (np.take_along_axis(curves, at[None], axis=-1) for at in (lower, lower + 1))
    share = position - lower
    return floats(np.where(after > 0, before ** (1 - share) * after**share, before * (1 - share)))
