"""Counts of events by zone, year and class."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from isoseist.core.arrays import Floats, Ints, Mask
from isoseist.monitoring.reservoir.rates import YEAR_DAYS
from isoseist.monitoring.reservoir.trends import years_of


@dataclass(frozen=True, eq=False)
class ZoneEvents:
    """The events within the zones and the covered days, in order of time.

    Attributes
    ----------
    day : ndarray of int
        Each event's day, counted from 1970.
    lon, lat : ndarray of float
        The epicentres, in degrees.
    size : ndarray of float
        The magnitudes or energy classes, in the result's scale.
    distance_km : ndarray of float
        The epicentral distances from the reservoir, in km.
    zone : ndarray of int
        The index of each event's zone, from the nearest.
    is_complete : ndarray of bool
        Which events reach the completeness threshold.
    is_mainshock : ndarray of bool
        Which events are mainshocks.
    has_day : ndarray of bool
        Which events are dated to a day or better.
    """

    day: Ints
    lon: Floats
    lat: Floats
    size: Floats
    distance_km: Floats
    zone: Ints
    is_complete: Mask
    is_mainshock: Mask
    has_day: Mask

    def tested_days(self, zone: int) -> Ints:
        return self.day.compress((self.zone == zone) & self.is_complete & self.is_mainshock & self.has_day)


@dataclass(frozen=True)
class YearCount:
    """The counts of one zone in one year. All are None for a year that the catalogue does not cover.

    Attributes
    ----------
    zone : str
        The zone's name.
    year : int
        The calendar year.
    days_covered : int
        The number of its days that the catalogue covers.
    recorded : int or None
        The number of events of any size.
    complete : int or None
        The number of events from the completeness threshold up.
    mainshocks : int or None
        The number of mainshocks among those.
    by_class : dict of str to int or None
        The number of events from the threshold up, by energy class or half unit of magnitude.
    """

    zone: str
    year: int
    days_covered: int
    recorded: int | None
    complete: int | None
    mainshocks: int | None
    by_class: dict[str, int | None]

    def a_year(self, count: int | None) -> float:
        return np.nan if count is None else count * YEAR_DAYS / self.days_covered


def classes_of(sizes: Floats, threshold: float, is_class: bool) -> dict[str, float]:
    """Give the names and lower edges of the bins that span `sizes`: whole energy classes, or half magnitudes.

    A class that the threshold cuts is named by the part that is left.

    >>> classes_of(np.array([8.8, 10.2]), 8.75, True), classes_of(np.array([2.3, 3.1]), 2.25, False)
    ({'8.8–9.4': 8.75, '10': 9.5}, {'2.3–2.4': 2.25, '2.5–2.9': 2.45, '3.0–3.4': 2.95})
    """
    width, offset = (1.0, 0.5) if is_class else (0.5, 0.05)
    first, last = (int(np.floor((size + offset) / width + 1e-6)) for size in (sizes.min(), sizes.max()))
    edges = [max(round(number * width - offset, 2), threshold) for number in range(first, last + 2)]
    classes = {}
    for number, (low, high) in enumerate(pairwise(edges), start=first):
        if is_class and high - low > 0.99:
            classes[str(number)] = low
        else:
            classes["–".join(dict.fromkeys((f"{low + 0.05:.1f}", f"{high - 0.05:.1f}")))] = low
    return classes


def count_by_year(events: ZoneEvents, zones: list[str], days: Ints, classes: dict[str, float]) -> list[YearCount]:
    covered, event_years = years_of(days), years_of(events.day)
    class_of = np.searchsorted(list(classes.values()), events.size + 1e-6) - 1
    rows = []
    for number, zone in enumerate(zones):
        for year in range(covered[0], covered[-1] + 1):
            length = int((covered == year).sum())
            if not length:
                rows.append(YearCount(zone, year, 0, None, None, None, dict.fromkeys(classes)))
                continue
            is_selected = (events.zone == number) & (event_years == year)
            complete = is_selected & events.is_complete
            counts = np.bincount(class_of[complete], minlength=len(classes)).tolist()
            by_class, mainshocks = dict(zip(classes, counts, strict=True)), int(events.is_mainshock[complete].sum())
            rows.append(YearCount(zone, year, length, int(is_selected.sum()), sum(counts), mainshocks, by_class))
    return rows
