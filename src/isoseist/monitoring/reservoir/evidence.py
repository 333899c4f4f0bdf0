"""The tests of a reservoir's events against its water, with what they cannot tell."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from isoseist.core.arrays import Ints
from isoseist.core.messages import joined, message
from isoseist.core.notes import Note, assumption, warning
from isoseist.monitoring.reservoir.correlation import (
    DRIVERS,
    LEAST_SHARE,
    TREND_YEARS,
    Correlation,
    correlate,
    free_share,
    lagged,
    lags_up_to,
)
from isoseist.monitoring.reservoir.lag import Lag, fit_lag
from isoseist.monitoring.reservoir.rates import FEWEST_EVENTS, FEWEST_YEARS, YEAR_DAYS, Bins, basis_of, left_by
from isoseist.monitoring.reservoir.shuffles import BLOCK_DAYS, SHUFFLES
from isoseist.monitoring.reservoir.water import Daily

_WEAK_EVENTS, _WEAK_YEARS = 200, 6.0
_FEWEST_YEARS_TO_DRAW = 1.0
_SEASONAL_SHARE = 0.6


@dataclass(frozen=True, eq=False)
class Evidence:
    """`lags` are those of the significant `correlations`, the strongest first. `years` is the time that was tested."""

    correlations: tuple[Correlation, ...]
    lags: tuple[Lag, ...]
    years: float
    notes: tuple[Note, ...]

    @property
    def verdict(self) -> str:
        return "correlated" if self.lags else "untested" if self.p is None else "not_found"

    @property
    def tested_zones(self) -> list[str]:
        return list(dict.fromkeys(one.zone for one in self.correlations if one.is_tested))

    @property
    def p(self) -> float | None:
        return min((one.p for one in self.correlations if one.is_tested), default=None)


def weigh_evidence(covered: Ints, event_days: Mapping[str, Ints], water: Daily, max_lag_days: int) -> Evidence:
    """`event_days` are those of each zone's complete mainshocks."""
    days = _with_water(covered, water, max_lag_days)
    years = len(days) / YEAR_DAYS
    short = warning("reservoir_short", years=np.floor(10 * years) / 10, fewest=FEWEST_YEARS)
    if years < _FEWEST_YEARS_TO_DRAW:
        return Evidence((), (), years, (short,))
    bins = Bins.of(days)
    every = {zone: bins.counts(own) for zone, own in event_days.items()}
    counts = {zone: own for zone, own in every.items() if own.sum() >= FEWEST_EVENTS}
    notes = [
        warning("reservoir_few", count=int(own.sum()), fewest=FEWEST_EVENTS).about(zone)
        for zone, own in every.items()
        if zone not in counts
    ]
    is_long = years >= FEWEST_YEARS
    tested = [driver for driver in DRIVERS if is_long and free_share(bins, water, driver) >= LEAST_SHARE]
    notes += _water_notes(bins, water, tested) if is_long else [short]
    found = correlate(bins, counts, water, tested, lags_up_to(max_lag_days)) if counts else []
    if not counts or not tested:
        return Evidence(tuple(found), (), years, tuple(notes))
    lags = [fit_lag(one, days, event_days[one.zone], water) for one in found if one.is_significant]
    # A zone goes by its p; of its two drivers, the one that fits better comes first.
    least_p = {zone: min(one.p for one in found if one.zone == zone and one.is_tested) for zone in counts}
    lags.sort(key=lambda lag: (least_p[lag.zone], -lag.gain))
    nearest = next(iter(counts))
    notes += _test_notes(lags, max_lag_days, years, int(counts[nearest].sum()))
    return Evidence(tuple(found), tuple(lags), years, tuple(notes))


def _with_water(covered: Ints, water: Daily, max_lag_days: int) -> Ints:
    """The days within the series for which the water is known at half of the lags or more."""
    days = covered[(covered >= water.first) & (covered < water.first + len(water.values))]
    known = np.concatenate([np.zeros(max_lag_days + 1), np.cumsum(water.is_known)])
    at = days - water.first
    return days.compress(known[at + max_lag_days + 1] - known[at] >= (max_lag_days + 1) / 2)


def _water_notes(bins: Bins, water: Daily, tested: list[str]) -> Iterator[Note]:
    names = {"level": message("reservoir_water_level"), "rate": message("reservoir_water_rate")}
    untested = [names[driver] for driver in DRIVERS if driver not in tested]
    if untested:
        yield warning("reservoir_no_variation", drivers=joined(untested))
    level = lagged(bins, water, water.values, np.zeros(1, np.int64))
    detrended = left_by(basis_of(bins.slow_trend(TREND_YEARS)), level)
    if detrended.var() > 1e-12:
        seasonal_share = 1 - left_by(basis_of(bins.season(4)), detrended).var() / detrended.var()
        if seasonal_share > _SEASONAL_SHARE:
            yield warning("reservoir_seasonal", share=float(seasonal_share))


def _test_notes(lags: list[Lag], max_lag_days: int, years: float, events: int) -> Iterator[Note]:
    yield assumption("reservoir_test", trend=TREND_YEARS, shuffles=SHUFFLES, block=BLOCK_DAYS)
    if not lags and (years < _WEAK_YEARS or events < _WEAK_EVENTS):
        yield warning("reservoir_weak", years=years, count=events)
    for zone in dict.fromkeys(lag.zone for lag in lags):
        lag, *other = (one for one in lags if one.zone == zone)
        if lag.year_apart_days is not None:
            yield warning("reservoir_year_apart", days=lag.days, other=lag.year_apart_days).about(zone)
        if lag.high_days >= max_lag_days:
            yield warning("reservoir_lag_at_limit", days=max_lag_days).about(zone)
        if other:
            yield assumption("reservoir_both_drivers").about(zone)
