"""The prior of the epicentre's offset from the strongest reports, which depends on how the reports are laid out."""

import math
from dataclasses import dataclass

import numpy as np

from isoseist.attenuation.fitting.single_event import widest_gap_deg
from isoseist.core.arrays import Floats, floats

# Reports this close together are of one town.
_TOWN_KM = 10.0


@dataclass(frozen=True)
class Offset:
    """A bivariate Student distribution. Its heavy tail lets the source lie well outside the points, as at sea."""

    scale_km: float
    degrees_of_freedom: float

    def ln_density(self, offset_km: Floats) -> Floats:
        tail = np.log1p((offset_km / self.scale_km) ** 2 / self.degrees_of_freedom)
        return floats(-(1 + self.degrees_of_freedom / 2) * tail - math.log(2 * math.pi * self.scale_km**2))

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        mixing = rng.chisquare(self.degrees_of_freedom, (count, 1)) / self.degrees_of_freedom
        return self.scale_km * rng.normal(size=(count, 2)) / np.sqrt(mixing)


@dataclass(frozen=True)
class OffsetModel:
    """The logarithm of the scale in km is linear in the terms of `layout_of`."""

    coefficients: tuple[float, ...]
    degrees_of_freedom: float

    def of(self, layout: Floats) -> Offset:
        return Offset(math.exp(layout @ self.coefficients), self.degrees_of_freedom)


def layout_of(places_km: Floats, intensity: Floats) -> Floats:
    """A constant, the spread of the strongest reports and of all, how one-sided they are, and how many.

    `places_km` are east and north of the strongest reports' centre.
    """
    distance_km = np.hypot(*places_km.T)
    is_strong = intensity >= min(intensity.max() - 1, np.sort(intensity)[-3])
    strong_km = float(np.median(distance_km[is_strong]))
    outer_km = places_km[distance_km > max(strong_km, _TOWN_KM / 2)]
    gap_deg = widest_gap_deg(outer_km) if len(outer_km) else 360.0
    spreads = np.log(floats([strong_km, np.median(distance_km)]) + _TOWN_KM)
    return floats([1, *spreads, gap_deg / 360, math.log(len(intensity))])
