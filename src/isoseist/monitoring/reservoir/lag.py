"""The lag of a significant correlation, and its confidence interval."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from isoseist.core.arrays import Floats, Ints, floats
from isoseist.monitoring.reservoir.correlation import LAG_STEP_DAYS, Correlation, background, driver_of, lagged_means
from isoseist.monitoring.reservoir.rates import MIN_EVENTS, Bins, Fit, fit_rate, fit_without_bursts
from isoseist.monitoring.reservoir.water import Daily

# χ² of one degree of freedom at 95 %.
_CHI_SQUARE = 3.84
# Blocks of two months average out the fourth harmonic of the season.
_BLOCK_DAYS, _FAST_TERMS = 60, 2
_NEAR_A_YEAR = np.arange(335, 400, 10)


@dataclass(frozen=True)
class Lag:
    """The lag by which one zone's events follow one driver.

    Attributes
    ----------
    zone : str
        The zone's name.
    driver : str
        "level" for the level or volume, or "rate" for its rate of change.
    p : float
        The p-value of the correlation.
    days : int
        The maximum-likelihood lag, in days.
    low_days, high_days : int
        Its 95 % confidence interval, in days.
    rate_ratio : float
        The rate of events at the driver's upper decile over that at its lower decile.
    year_apart_days : int or None
        A lag about a year away that fits as well, in days; None if there is none.
    gain : float
        The increase in log-likelihood over a model of season and trend alone.
    """

    zone: str
    driver: str
    p: float
    days: int
    low_days: int
    high_days: int
    rate_ratio: float
    year_apart_days: int | None
    gain: float


def fit_lag(correlation: Correlation, days: Ints, event_days: Ints, water: Daily) -> Lag:
    """Estimate the lag by the profile likelihood of a Poisson model, with an interval widened for overdispersion."""
    values, lags = driver_of(water, correlation.driver), correlation.lags_days
    bins = _where_known(days, event_days, water, int(lags[correlation.best]))
    fits = _profile(bins, event_days, lagged_means(bins, water, values, lags), correlation.best)
    log_likelihood = floats([fit.log_likelihood for fit in fits])
    # Half a cycle away a response of the opposite sign may fit too, but that is not what passed the test.
    has_same_sign = np.array([fit.slope * fits[correlation.best].slope >= 0 for fit in fits])
    peak = int(np.argmax(np.where(has_same_sign, log_likelihood, -np.inf)))
    dispersion = _dispersion(bins, fits[peak])
    daily_lags = np.arange(lags[-1] + 1)
    smooth = CubicSpline(lags, log_likelihood)(daily_lags) if len(lags) > 1 else log_likelihood
    best = int(np.argmax(np.where(np.abs(daily_lags - lags[peak]) <= LAG_STEP_DAYS, smooth, -np.inf)))
    within = daily_lags[2 * (smooth[best] - smooth) <= _CHI_SQUARE * dispersion]
    low, high = np.quantile(lagged_means(bins, water, values, lags[peak : peak + 1]), [0.1, 0.9])
    return Lag(
        correlation.zone,
        correlation.driver,
        correlation.p,
        best,
        max(int(within[0]) - 1, 0),
        min(int(within[-1]) + 1, int(lags[-1])),
        float(np.exp(fits[peak].slope * (high - low))),
        _year_apart(days, event_days, water, values, best),
        fits[peak].log_likelihood - fit_rate(fits[peak].counts, bins.lengths, background(bins)).log_likelihood,
    )


def _where_known(days: Ints, event_days: Ints, water: Daily, *lags_days: int) -> Bins:
    """Bin the days whose water was measured at these lags, or all days if that leaves too few."""
    index = days - water.first - np.array(lags_days)[:, None]
    known = days[(water.is_known.take(index, mode="clip") & (index >= 0)).all(axis=0)]
    is_enough = len(known) >= len(days) / 2 and np.isin(event_days, known).sum() >= MIN_EVENTS / 2
    return Bins.of(known if is_enough else days)


def _profile(bins: Bins, event_days: Ints, rows: Floats, first: int) -> list[Fit]:
    """Fit the rate with each row as the driver. Bursts in the counts are first capped by the fit with row `first`."""
    columns, lengths = background(bins), bins.lengths
    rows = rows - rows.mean(axis=1, keepdims=True)
    fits = [fit_without_bursts(bins.counts(event_days), lengths, np.column_stack([columns, rows[first]]))]
    for row in rows:
        fits.append(fit_rate(fits[0].counts, lengths, np.column_stack([columns, row]), fits[-1].expected))
    return fits[1:]


def _dispersion(bins: Bins, fit: Fit) -> float:
    return max(fit.dispersion(len(bins.days) // _BLOCK_DAYS, background(bins).shape[1] - _FAST_TERMS), 1.0)


def _year_apart(days: Ints, event_days: Ints, water: Daily, values: Floats, best: int) -> int | None:
    """Find a lag about a year from the best that fits as well, even beyond the lags that were searched."""
    lags = np.concatenate([[best], best + _NEAR_A_YEAR, best - _NEAR_A_YEAR[best >= _NEAR_A_YEAR]])
    bins = _where_known(days, event_days, water, best, best + 365)
    base, *others = _profile(bins, event_days, lagged_means(bins, water, values, lags), 0)
    gains = [fit.log_likelihood - base.log_likelihood if fit.slope * base.slope > 0 else -np.inf for fit in others]
    return int(lags[1 + np.argmax(gains)]) if -2 * max(gains) <= _CHI_SQUARE * _dispersion(bins, base) else None
