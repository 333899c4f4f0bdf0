"""Period and damping by the method of eight extrema (Khamidov et al. 2021)."""

import math

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.monitoring.calibration.oscillator import Oscillator

_COUNT, _MIN_OVER_NOISE = 8, 5.0


def by_decrement(times: Floats, heights: Floats) -> tuple[float, float]:
    """Give the period and damping from extrema 2 to 8. The period is the damped one, longer by 1 / √(1 − D²)."""
    swings = heights[:-1] + heights[1:]
    decrement = 0.733 * math.log10(float(np.mean(swings[:3] / swings[3:]))) / 3
    return float(np.mean(times[2:] - times[:-2])), decrement / math.hypot(1, decrement)


def by_extrema(centred: Floats, motion: Floats, sensor: Oscillator, noise: float) -> tuple[float, float]:
    """Apply the method to a decay timed in samples. Give NaN unless the eighth extremum is clear of the noise.

    The fitted `motion` only shows where to look. Each extremum is the vertex of a parabola through the samples there.
    """
    turns = np.flatnonzero(np.diff(np.sign(np.diff(motion))))[1:_COUNT] + 1
    half_width, extrema = max(round(sensor.period / 8), 1), []
    for turn in turns[(turns >= half_width) & (turns < len(motion) - half_width)]:
        around = centred[turn - half_width : turn + half_width + 1] * np.sign(motion[turn])
        if not np.isfinite(around).all() or abs(motion[turn]) < _MIN_OVER_NOISE * noise:
            break
        level, slope, curvature = np.polynomial.polynomial.polyfit(np.arange(-half_width, half_width + 1), around, 2)
        if curvature < 0 < level:
            extrema.append((turn - slope / (2 * curvature), level - slope**2 / (4 * curvature)))
    return by_decrement(*floats(extrema).T) if len(extrema) == _COUNT - 1 else (math.nan, math.nan)
