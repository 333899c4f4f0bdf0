"""Trends of the water, and of the rate of events."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from isoseist.core.arrays import Floats, Ints, floats
from isoseist.monitoring.reservoir.rates import SIGNIFICANCE, YEAR_DAYS, Bins, fit_rate, orthonormal_basis, with_floor
from isoseist.monitoring.reservoir.water import Daily

_MIN_DAYS = 60
_MIN_BLOCKS, _MAX_BLOCKS = 6, 12


@dataclass(frozen=True)
class WaterTrend:
    """The linear and logarithmic trends of the water over one year, or over the whole series.

    The time t is in days. It is 1 on 1 January, or on the first day of the whole series. Values are in the series'
    unit.

    Attributes
    ----------
    year : int or None
        The calendar year; None for the whole series.
    days : int
        The number of days with a known value.
    lowest, mean, highest : float
        The minimum, the mean and the maximum of the daily values.
    slope_per_day, intercept : float
        The coefficients of value = slope_per_day · t + intercept.
    r2 : float
        The coefficient of determination of that line.
    log_slope, log_intercept : float
        The coefficients of value = log_slope · ln t + log_intercept.
    log_r2 : float
        The coefficient of determination of that curve.
    """

    year: int | None
    days: int
    lowest: float
    mean: float
    highest: float
    slope_per_day: float
    intercept: float
    r2: float
    log_slope: float
    log_intercept: float
    log_r2: float


@dataclass(frozen=True)
class RateTrend:
    """The trend in one zone's rate of mainshocks.

    Attributes
    ----------
    zone : str
        The zone's name.
    percent_a_year : float
        The change in the rate, in percent a year.
    low_percent, high_percent : float
        Its 95 % confidence interval, in percent a year.
    p : float
        The p-value, multiplied by the number of zones.
    is_significant : bool
        Whether the p-value is at most 0.05.
    """

    zone: str
    percent_a_year: float
    low_percent: float
    high_percent: float
    p: float

    @property
    def is_significant(self) -> bool:
        return self.p <= SIGNIFICANCE


def years_of(days: Ints) -> Ints:
    return days.astype("datetime64[D]").astype("datetime64[Y]").astype(np.int64) + 1970


def water_trends(water: Daily) -> list[WaterTrend]:
    """Fit the trends of each year and of the whole series, from the days that were measured."""
    days, values = water.days[water.is_known].astype(np.int64), water.values[water.is_known]
    years = years_of(days)
    parts: list[tuple[int | None, Ints, Floats]] = [
        (year, days[years == year] - np.datetime64(f"{year}-01-01").astype(np.int64), values[years == year])
        for year in np.unique(years).tolist()
    ]
    return [
        WaterTrend(year, len(y), y.min(), y.mean(), y.max(), *_line(floats(t + 1), y), *_line(np.log(t + 1), y))
        for year, t, y in [*parts, (None, days - days[0], values)]
        if len(y) >= _MIN_DAYS
    ]


def _line(x: Floats, y: Floats) -> tuple[float, float, float]:
    slope = np.mean((x - x.mean()) * (y - y.mean())) / x.var()
    intercept = y.mean() - slope * x.mean()
    return float(slope), float(intercept), float(slope**2 * x.var() / y.var()) if np.ptp(y) else np.nan


def rate_trend(zone: str, bins: Bins, counts: Floats, zones: int) -> RateTrend:
    """Fit a Poisson regression with a season. The error grows with the overdispersion that clusters cause."""
    columns = np.column_stack([orthonormal_basis(bins.season(2)), bins.years - bins.years.mean()])
    # The full floor would flatten the slope, so a tenth of it is used.
    fit = fit_rate(0.9 * counts + 0.1 * with_floor(counts, bins.lengths), bins.lengths, columns)
    blocks = int(np.clip(len(bins.days) / YEAR_DAYS, _MIN_BLOCKS, _MAX_BLOCKS))
    std, tail = fit.slope_std * max(fit.dispersion(blocks, 2), 1e-6) ** 0.5, SIGNIFICANCE / 2
    # The error is never smaller than Poisson's, however little a few years happen to scatter.
    half_width = -min(std * stdtrit(blocks - 2, tail), fit.slope_std * ndtri(tail))
    one_sided_p = float(max(stdtr(blocks - 2, -abs(fit.slope) / std), ndtr(-abs(fit.slope) / fit.slope_std)))
    change, low, high = (100 * np.expm1(np.clip(fit.slope + np.array([0, -half_width, half_width]), -20, 20))).tolist()
    return RateTrend(zone, change, low, high, min(2 * zones * one_sided_p, 1.0))
