"""A fault's maximum magnitude and its rate of earthquakes, from its length and its slip rate."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from isoseist.core.arrays import Floats, floats
from isoseist.core.magnitude import seismic_moment_n_m
from isoseist.sources.distributions import (
    Characteristic,
    ContinuousDistribution,
    TruncatedGutenbergRichter,
    YoungsCoppersmith,
)

Recurrence = Literal["anderson-luco-1", "anderson-luco-2", "anderson-luco-3", "youngs-coppersmith"]
RECURRENCES: tuple[Recurrence, ...] = ("anderson-luco-1", "anderson-luco-2", "anderson-luco-3", "youngs-coppersmith")
Distribution = Literal["gutenberg-richter", "youngs-coppersmith", "characteristic"]
# At 1.5, the moment of the small earthquakes has no bound.
STEEPEST_B = 1.45

# The paper weighs the shares 0.37 and 0.5 by 0.6 and 0.4 on faults over 100 km, and equally on shorter ones. These
# branches, as (weight, share if long, share if short), give both pairs of weights with the faults moving together.
LENGTH_BRANCHES = ((0.5, 0.37, 0.37), (0.1, 0.37, 0.5), (0.4, 0.5, 0.5))
_WHOLE_UP_TO_KM, _LONG_FROM_KM = 25.0, 100.0
_ACTIVITY_MAGNITUDE = 5.0
_MOMENT_SLOPE = 1.5 * math.log(10)
_CHARACTERISTIC_SIGMA = 0.12


def rupture_length_km(fault_length_km: float, share_if_long: float, share_if_short: float) -> float:
    """The longest rupture. Where the paper's share would make it shorter than a 25 km fault's, it stays 25 km.

    >>> [rupture_length_km(km, 0.37, 0.5) for km in (20, 40, 80, 200)]
    [20, 25.0, 40.0, 74.0]
    """
    share = share_if_long if fault_length_km > _LONG_FROM_KM else share_if_short
    return min(fault_length_km, max(_WHOLE_UP_TO_KM, share * fault_length_km))


def largest_magnitude(length_km: float, width_km: float) -> float:
    """The mean Mw of five relations: two of Leonard, one of Hanks and Bakun, and two of Wells and Coppersmith."""
    lg_l, lg_a = math.log10(length_km), math.log10(length_km * width_km)
    return (lg_a + 4.19 + 1.67 * lg_l + 4.32 + 4 / 3 * lg_a + 3.07 + 0.9 * lg_a + 4.33 + 1.22 * lg_l + 5) / 5


@dataclass(frozen=True, kw_only=True)
class Activity:
    """The settings that convert a slip rate to a rate of earthquakes.

    With `balance` "rupture", as printed, a fault releases the moment of one largest rupture's area; with "fault", that
    of its whole length. `displacement_ratio` is α, a rupture's displacement over its length.
    """

    b: float = 1.0
    balance: Literal["rupture", "fault"] = "rupture"
    recurrences: tuple[Recurrence, ...] = RECURRENCES
    distribution: Distribution = "gutenberg-richter"
    displacement_ratio: float = 1.25e-5
    rigidity_gpa: float = 30.0
    max_width_km: float | None = None

    def width_km(self, rupture_length_km: float) -> float:
        return min(rupture_length_km / 2, self.max_width_km or math.inf)

    def moment_rate_n_m(self, slip_rate_mm_yr: float, area_km2: float) -> float:
        return self.rigidity_gpa * 1e9 * slip_rate_mm_yr * 1e-3 * area_km2 * 1e6

    def balanced_length_km(self, recurrence: Recurrence, mmax: float, rupture_km: float, fault_km: float) -> float:
        """The length whose moment a relation releases. Anderson and Luco's is the one that α implies for Mmax."""
        if self.balance == "fault":
            return fault_km
        if recurrence == "youngs-coppersmith":
            return rupture_km
        stiffness = self.rigidity_gpa * 1e9 * self.width_km(rupture_km) * 1e3 * self.displacement_ratio
        return math.sqrt(float(seismic_moment_n_m(mmax)) / stiffness) / 1e3

    def cumulative_rate(
        self,
        recurrence: Recurrence,
        magnitude: ArrayLike,
        mmax: float,
        slip_rate_mm_yr: float,
        rupture_km: float,
        fault_km: float,
    ) -> Floats:
        """Events a year at or above a magnitude of up to `mmax`, by one of the four relations."""
        area = self.width_km(rupture_km) * self.balanced_length_km(recurrence, mmax, rupture_km, fault_km)
        # The papers' (S/β) exp(−d̄ Mmax / 2) is this: the rate of largest events that would release all the moment.
        unit = self.moment_rate_n_m(slip_rate_mm_yr, area) / float(seismic_moment_n_m(mmax))
        b, d, x = self.b * math.log(10), _MOMENT_SLOPE, mmax - floats(magnitude)
        if recurrence == "anderson-luco-1":
            return floats(unit * (d - b) / d * np.exp(b * x))
        if recurrence == "anderson-luco-3":
            return floats(unit * d * (d - b) / b * (np.expm1(b * x) / b - x))
        return floats(unit * (d - b) / b * np.expm1(b * x))

    def law(
        self, mmin: float, mmax: float, slip_rate_mm_yr: float, rupture_km: float, fault_km: float
    ) -> ContinuousDistribution:
        """Gutenberg–Richter through the relations' mean rate at Mw 5; the other distributions balance the moment."""
        if self.distribution == "gutenberg-richter":
            anchor = _ACTIVITY_MAGNITUDE if mmax > _ACTIVITY_MAGNITUDE + 0.05 else mmin
            rates = [
                self.cumulative_rate(name, anchor, mmax, slip_rate_mm_yr, rupture_km, fault_km)
                for name in self.recurrences
            ]
            return TruncatedGutenbergRichter(float(np.mean(rates)), self.b, anchor, mmax).between(mmin, mmax)
        length = self.balanced_length_km("youngs-coppersmith", mmax, rupture_km, fault_km)
        moment_rate = self.moment_rate_n_m(slip_rate_mm_yr, self.width_km(rupture_km) * length)
        if self.distribution == "youngs-coppersmith":
            return YoungsCoppersmith(1.0, self.b, mmin, mmax).balanced(moment_rate)
        spread = 2 * _CHARACTERISTIC_SIGMA
        law = Characteristic(1.0, mmax - spread, _CHARACTERISTIC_SIGMA, max(mmax - 2 * spread, mmin), mmax)
        return law.balanced(moment_rate, from_magnitude=mmax - 2 * spread)
