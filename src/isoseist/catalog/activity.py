"""Activity A10 and slope γ: the Soviet form of a and b, in energy classes."""

from dataclasses import dataclass

from isoseist.catalog.recurrence import Recurrence
from isoseist.core.errors import require_within
from isoseist.core.magnitude import Route, Scale


@dataclass(frozen=True)
class Activity:
    """`a10` counts a year's events of class 10 (K from 9.5 to 10.5) on 1000 km². The law holds from `lowest_class`."""

    a10: float
    a10_std: float
    gamma: float
    gamma_std: float
    area_km2: float
    lowest_class: float


def activity_of(
    law: Recurrence, scale: Scale | str, area_km2: float, route: Route | str = Route.IBRAGIMOV_2024
) -> Activity:
    """Where the route to K is curved, its slope is taken over the first unit of magnitude, which holds most events."""
    require_within("area_km2", area_km2, 1e-3, 5.2e8)
    lowest, above = Route(route).convert([law.mmin, law.mmin + 1], Scale(scale), Scale.K).tolist()
    gamma, gamma_std = law.b / (above - lowest), law.b_std / (above - lowest)

    def a10(slope: float) -> float:
        in_class = 10 ** (-slope * (9.5 - lowest)) - 10 ** (-slope * (10.5 - lowest))
        return float(law.cumulative_rate * in_class * 1000 / area_km2)

    from_slope = (a10(gamma + gamma_std) - a10(gamma - gamma_std)) / 2
    std = (from_slope**2 + (a10(gamma) * law.cumulative_rate_std / law.cumulative_rate) ** 2) ** 0.5
    return Activity(a10(gamma), std, gamma, gamma_std, area_km2, lowest)
