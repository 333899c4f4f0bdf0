"""The tests of a reservoir's events against its water, and the notes on their limits."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from isoseist.core.arrays import Ints
from isoseist.core.messages import joined, message
from isoseist.core.notes import Note, assumption, warning
from isoseist.monitoring.reservoir.correlation import (
    DRIVERS,
    MIN_SHARE,
    TREND_YEARS,
    Correlation,
    correlate,
    lagged_means,
    lags_up_to,
    unexplained_share,
)
from isoseist.monitoring.reservoir.lag import Lag, fit_lag
from isoseist.monitoring.reservoir.rates import MIN_EVENTS, MIN_YEARS, YEAR_DAYS, Bins, orthonormal_basis, residual_from
from isoseist.monitoring.reservoir.surrogates import BLOCK_DAYS, SHUFFLES
from isoseist.monitoring.reservoir.water import Daily

_WEAK_EVENTS, _WEAK_YEARS = 200, 6.0
_MIN_YEARS_TO_DRAW = 1.0
_SEASONAL_SHARE = 0.6


@dataclass(frozen=True, eq=False)
class Evidence:
    """The result of testing the events against the water.

    Attributes
    ----------
    correlations : tuple of Correlation
        The lagged correlation of each zone that has enough events with each driver.
    lags : tuple of Lag
        The lags of the significant correlations, the strongest first.
    years : float
        The length of the time that was tested, in years.
    notes : tuple of Note
        The assumptions and warnings of the tests.
    verdict : str
        "correlated", "not_found" or "untested".
    tested_zones : list of str
        The names of the zones that have a p-value.
    p : float or None
        The smallest p-value, or None if nothing was tested.
    """

    correlations: tuple[Correlation, ...]
    lags: tuple[Lag, ...]
    years: float
    notes: tuple[Note, ...]

    @property
    def verdict(self) -> str:
        if self.lags:
            return "correlated"
        return "untested" if self.p is None else "not_found"

    @property
    def tested_zones(self) -> list[str]:
        return list(dict.fromkeys(correlation.zone for correlation in self.correlations if correlation.is_tested))

    @property
    def p(self) -> float | None:
        return min((correlation.p for correlation in self.correlations if correlation.is_tested), default=None)


def assess_correlations(covered: Ints, event_days: Mapping[str, Ints], water: Daily, max_lag_days: int) -> Evidence:
    """Test each zone against the water. `event_days` are the days of its mainshocks from the threshold up."""
    days = _with_water(covered, water, max_lag_days)
    years = len(days) / YEAR_DAYS
    too_short = warning("reservoir_short", years=np.floor(10 * years) / 10, fewest=MIN_YEARS)
    if years < _MIN_YEARS_TO_DRAW:
        return Evidence((), (), years, (too_short,))
    bins = Bins.of(days)
    counts, notes = {}, []
    for zone, zone_days in event_days.items():
        zone_counts = bins.counts(zone_days)
        if zone_counts.sum() >= MIN_EVENTS:
            counts[zone] = zone_counts
        else:
            notes.append(warning("reservoir_few", count=int(zone_counts.sum()), fewest=MIN_EVENTS).about(zone))
    tested = []
    if years >= MIN_YEARS:
        tested = [driver for driver in DRIVERS if unexplained_share(bins, water, driver) >= MIN_SHARE]
        notes += _water_notes(bins, water, tested)
    else:
        notes.append(too_short)
    if not counts:
        return Evidence((), (), years, tuple(notes))
    results = tuple(correlate(bins, counts, water, tested, lags_up_to(max_lag_days)))
    if not tested:
        return Evidence(results, (), years, tuple(notes))
    lags = [fit_lag(result, days, event_days[result.zone], water) for result in results if result.is_significant]
    # Zones are ordered by p, and a zone's two drivers by how well they fit.
    min_p = {zone: min(result.p for result in results if result.zone == zone and result.is_tested) for zone in counts}
    lags.sort(key=lambda lag: (min_p[lag.zone], -lag.gain))
    nearest = next(iter(counts))
    notes += _test_notes(lags, max_lag_days, years, int(counts[nearest].sum()))
    return Evidence(results, tuple(lags), years, tuple(notes))


def _with_water(covered: Ints, water: Daily, max_lag_days: int) -> Ints:
    """Select the days within the series for which the water is known at half of the lags or more."""
    days = covered[(covered >= water.first) & (covered < water.first + len(water.values))]
    known = np.concatenate([np.zeros(max_lag_days + 1), np.cumsum(water.is_known)])
    index = days - water.first
    return days.compress(known[index + max_lag_days + 1] - known[index] >= (max_lag_days + 1) / 2)


def _water_notes(bins: Bins, water: Daily, tested: list[str]) -> Iterator[Note]:
    names = {"level": message("reservoir_water_level"), "rate": message("reservoir_water_rate")}
    untested = [names[driver] for driver in DRIVERS if driver not in tested]
    if untested:
        yield warning("reservoir_no_variation", drivers=joined(untested))
    level = lagged_means(bins, water, water.values, np.zeros(1, np.int64))
    detrended = residual_from(orthonormal_basis(bins.slow_trend(TREND_YEARS)), level)
    if detrended.var() > 1e-12:
        seasonal_share = 1 - residual_from(orthonormal_basis(bins.season(4)), detrended).var() / detrended.var()
        if seasonal_share > _SEASONAL_SHARE:
            yield warning("reservoir_seasonal", share=float(seasonal_share))


def _test_notes(lags: list[Lag], max_lag_days: int, years: float, events: int) -> Iterator[Note]:
    yield assumption("reservoir_test", trend=TREND_YEARS, shuffles=SHUFFLES, block=BLOCK_DAYS)
    if not lags and (years < _WEAK_YEARS or events < _WEAK_EVENTS):
        yield warning("reservoir_weak", years=years, count=events)
    for zone in dict.fromkeys(lag.zone for lag in lags):
        lag, *other_drivers = (candidate for candidate in lags if candidate.zone == zone)
        if lag.year_apart_days is not None:
            yield warning("reservoir_year_apart", days=lag.days, other=lag.year_apart_days).about(zone)
        if lag.high_days >= max_lag_days:
            yield warning("reservoir_lag_at_limit", days=max_lag_days).about(zone)
        if other_drivers:
            yield assumption("reservoir_both_drivers").about(zone)
