"""Probabilities of exceedance and return periods of a Poisson process."""

import math


def return_period_years(poe: float, time_span_years: float) -> float:
    """The mean time between exceedances.

    >>> [round(return_period_years(poe, 50)) for poe in (0.1, 0.05, 0.02, 0.01)]
    [475, 975, 2475, 4975]
    """
    return -time_span_years / math.log1p(-poe)


def poe_in(time_span_years: float, return_period_years: float) -> float:
    return -math.expm1(-time_span_years / return_period_years)
