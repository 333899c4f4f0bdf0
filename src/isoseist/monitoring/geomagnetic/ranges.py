"""How far from an earthquake, and for how long before it, anomalies have been reported.

The relations are those collected in Seismology Problems 2021, no. 2, with the magnitudes for which they hold.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from isoseist.core.arrays import Floats, floats

RANGE_MAGNITUDES, DURATION_MAGNITUDES = (3.5, 5.0), (4.0, 7.2)
# The slope and the intercept of lg R, with R in km.
RELATIONS = {
    "dobrovolsky": (math.log10(math.e), 0.0),
    "abdullabekov": (0.46, 0.08),
    "sadovsky": (0.35, 0.04),
    "abdullabekov-tuichiev": (0.204, 1.0),
    "yusupov": (0.48, -0.74),
}
_SURVEYS_IN_AN_ANOMALY = 10


@dataclass(frozen=True)
class Reach:
    """The distance from an epicentre within which one published relation expects anomalies.

    Attributes
    ----------
    relation : str
        The relation's name.
    magnitude : float
        The earthquake's magnitude.
    range_km : float
        The distance, in km.
    is_valid : bool
        Whether the magnitude lies within 3.5 to 5.0, for which the relations hold.
    spacing_one_km, spacing_three_km : float
        The spacing of a triangular network that has one station, or three, in range of any epicentre, in km.
    """

    relation: str
    magnitude: float
    range_km: float
    is_valid: bool
    spacing_one_km: float
    spacing_three_km: float


@dataclass(frozen=True)
class Duration:
    """The published duration of an anomaly before an earthquake.

    Attributes
    ----------
    magnitude : float
        The earthquake's magnitude.
    days : float
        The duration, in days.
    is_valid : bool
        Whether the magnitude lies within 4.0 to 7.2, for which the relation holds.
    survey_interval_days : float
        The interval that puts ten surveys into an anomaly, in days.
    """

    magnitude: float
    days: float
    is_valid: bool
    survey_interval_days: float


def range_km(relation: str, magnitude: ArrayLike) -> Floats:
    """Evaluate a relation.

    >>> round(float(range_km("sadovsky", 4.8)))
    52
    """
    slope, intercept = RELATIONS[relation]
    return floats(10 ** (slope * floats(magnitude) + intercept))


def capped_range_km(relation: str, magnitude: Floats) -> Floats:
    """Evaluate a relation with the magnitude capped at its limit, beyond which it gives thousands of km."""
    return range_km(relation, np.minimum(magnitude, RANGE_MAGNITUDES[1]))


def duration_days(magnitude: float) -> float:
    return float(10 ** (0.27 * magnitude + 0.84))


def reaches(target_magnitude: float) -> tuple[Reach, ...]:
    """Tabulate every relation at the valid magnitudes and at this one."""
    low, high = RANGE_MAGNITUDES
    rows = []
    for name in RELATIONS:
        for magnitude in sorted({low, 4.0, 4.5, high, target_magnitude}):
            km = float(range_km(name, magnitude))
            rows.append(Reach(name, magnitude, km, low <= magnitude <= high, math.sqrt(3) * km, km))
    return tuple(rows)


def durations(target_magnitude: float) -> tuple[Duration, ...]:
    low, high = DURATION_MAGNITUDES
    return tuple(
        Duration(m, duration_days(m), low <= m <= high, duration_days(m) / _SURVEYS_IN_AN_ANOMALY)
        for m in sorted({low, 4.5, 5.0, 6.0, high, target_magnitude})
    )
