"""PAGER's empirical estimate of deaths (Jaiswal and Wald), and the alert levels."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

ALERTS = ("green", "yellow", "orange", "red")
ALERT_LIMITS = (1, 100, 1000)
_NINETY_PERCENT_SIGMAS = 1.6449


class Fatality(NamedTuple):
    """A country's parameters of PAGER's fatality rate, Φ(ln(I/θ)/β).

    Attributes
    ----------
    theta : float
        θ, in degrees of intensity.
    beta : float
        β, the width of the curve in ln I.
    g : float
        The standard deviation of the natural logarithm of deaths.
    """

    theta: float
    beta: float
    g: float

    def deaths(self, people: Mapping[int, float]) -> float:
        """From the people at each degree. Below V nobody dies, and above IX counts as IX."""
        return sum(
            count * _normal_cdf(math.log(min(degree, 9) / self.theta) / self.beta)
            for degree, count in people.items()
            if degree >= 5
        )


UNLISTED = Fatality(16.0, 0.15, 1.0)


@dataclass(frozen=True)
class PagerEstimate:
    """The deaths by PAGER's empirical formula.

    Attributes
    ----------
    low, high : float
        The ends of the 90 % range of deaths.
    median : float
        PAGER's own figure.
    g : float
        The standard deviation of the natural logarithm of deaths.
    alert : str
        "green", "yellow", "orange" or "red", by the median.
    alert_probabilities : mapping of str to float
        The probability of each alert level.
    by_country : mapping of str to int
        The deaths in each country.
    """

    low: float
    median: float
    high: float
    g: float
    alert: str
    alert_probabilities: Mapping[str, float]
    by_country: Mapping[str, int]


def _normal_cdf(z: float) -> float:
    return 0.5 * math.erfc(-z / math.sqrt(2))


def alert_of(deaths: float) -> str:
    return ALERTS[sum(deaths >= limit for limit in ALERT_LIMITS)]


def pager_estimate(people: Mapping[str, Mapping[int, float]], parameters: Mapping[str, Fatality]) -> PagerEstimate:
    """Estimate deaths by PAGER's empirical formula.

    Parameters
    ----------
    people : mapping
        For each country's code, the number of people at each degree of intensity.
    parameters : mapping of str to Fatality
        PAGER's parameters by country, such as `LossModel.pager`. A country that is not listed gets PAGER's defaults.

    Returns
    -------
    PagerEstimate
        The deaths, their range and the alert level.

    References
    ----------
    Jaiswal and Wald (2010).

    Examples
    --------
    >>> pager_estimate({"UZ": {9: 1_000_000}}, {}).alert
    'yellow'
    """
    rates = {country: parameters.get(country, UNLISTED) for country in people}
    by_country = {country: int(rates[country].deaths(people[country])) for country in people}
    deaths = sum(by_country.values())
    # Without deaths, the spread is that of the country that comes nearest to having any.
    affected = [country for country in people if by_country[country]] or sorted(
        people, key=lambda country: rates[country].deaths(people[country])
    )[-1:]
    g = min(math.hypot(*(rates[country].g for country in affected)), 2.5) or UNLISTED.g
    if deaths < 1 and g > 1.7:
        g = 1.7613
    exposed = sum(count for by_degree in people.values() for degree, count in by_degree.items() if degree >= 5)
    centre, factor = deaths or 0.5, math.exp(_NINETY_PERCENT_SIGMAS * g)
    cumulative = [0.0, *(_normal_cdf(math.log(limit / centre) / g) if exposed else 1.0 for limit in ALERT_LIMITS), 1.0]
    probabilities = {alert: cumulative[n + 1] - cumulative[n] for n, alert in enumerate(ALERTS)}
    low, high = math.floor(deaths / factor), min(round(centre * factor), math.floor(exposed))
    return PagerEstimate(low, deaths, high, g, alert_of(deaths), probabilities, by_country)
