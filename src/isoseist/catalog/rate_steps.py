"""Change points in the rate of a Poisson process, which indicate changes in a seismic network."""

import math

import numpy as np

from isoseist.core.arrays import Floats

# A steady Poisson series gains this much log-likelihood from a step in its rate about once in a hundred.
_SIGNIFICANT_GAIN = 6.0


def step_in_rate(
    years: Floats, start: float, end: float, *, falls: bool = False, min_ratio: float = 1.5
) -> float | None:
    """Find the maximum-likelihood time of a step up in rate between `start` and `end`, or None if none is significant.

    With `falls`, a step down counts too.
    """
    times = np.sort(years[(years >= start) & (years <= end)])
    before = np.arange(len(times), dtype=np.float64)
    after = len(times) - before
    inside = (times > start) & (times < end) & (after >= 5)
    if not inside.any():
        return None
    times, before, after, total = times[inside], before[inside], after[inside], len(times)
    early, late = before / (times - start), after / (end - times)
    gain = before * np.log(np.maximum(early, 1e-300)) + after * np.log(late) - total * math.log(total / (end - start))
    gain[(late < min_ratio * early) & ~(falls & (early > min_ratio * late))] = 0
    return float(times[gain.argmax()]) if gain.max() > _SIGNIFICANT_GAIN else None
