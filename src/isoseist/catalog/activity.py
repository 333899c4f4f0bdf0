"""Seismic activity A10 and slope γ: the Soviet counterparts of the Gutenberg–Richter a and b, in energy classes."""

from dataclasses import dataclass

from isoseist.catalog.recurrence import Recurrence
from isoseist.core.errors import require_within
from isoseist.core.magnitude import Route, Scale


@dataclass(frozen=True)
class Activity:
    """The recurrence law in terms of Rautian's energy class K.

    Attributes
    ----------
    a10, a10_std : float
        The annual number of events of class 10 (K from 9.5 to 10.5) per 1000 km², and its standard error.
    gamma, gamma_std : float
        The slope of the law per unit of K, and its standard error.
    area_km2 : float
        The area over which the events were counted, in km².
    lowest_class : float
        The lowest complete class. If it is above 9.5, A10 is extrapolated.
    """

    a10: float
    a10_std: float
    gamma: float
    gamma_std: float
    area_km2: float
    lowest_class: float


def activity_of(
    law: Recurrence, scale: Scale | str, area_km2: float, route: Route | str = Route.IBRAGIMOV_2024
) -> Activity:
    """Express a Gutenberg–Richter law as the activity A10 and the slope γ.

    Where the conversion to K is not linear, its slope is taken over the first unit of complete magnitudes, which
    contains most of the events.

    Parameters
    ----------
    law : Recurrence
        The fitted law.
    scale : Scale or str
        The magnitude scale of that law.
    area_km2 : float
        The area that the catalogue covers, in km².
    route : Route or str
        The set of relations that converts the scale to K.

    Returns
    -------
    Activity
        A10 and γ with their standard errors.
    """
    require_within("area_km2", area_km2, 1e-3, 5.2e8)
    lowest, one_unit_higher = Route(route).convert([law.mmin, law.mmin + 1], Scale(scale), Scale.K).tolist()
    gamma, gamma_std = law.b / (one_unit_higher - lowest), law.b_std / (one_unit_higher - lowest)

    def a10(slope: float) -> float:
        in_class = 10 ** (-slope * (9.5 - lowest)) - 10 ** (-slope * (10.5 - lowest))
        return float(law.cumulative_rate * in_class * 1000 / area_km2)

    std_from_slope = (a10(gamma + gamma_std) - a10(gamma - gamma_std)) / 2
    std = (std_from_slope**2 + (a10(gamma) * law.cumulative_rate_std / law.cumulative_rate) ** 2) ** 0.5
    return Activity(a10(gamma), std, gamma, gamma_std, area_km2, lowest)
