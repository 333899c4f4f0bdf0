"""The lagged correlation of counts of events with the water, and its significance beyond season and trend."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from isoseist.core.arrays import Floats, Ints, floats
from isoseist.monitoring.reservoir.rates import SIGNIFICANCE, Bins, fit_without_bursts, orthonormal_basis, residual_from
from isoseist.monitoring.reservoir.surrogates import SurrogateGenerator
from isoseist.monitoring.reservoir.water import Daily

DRIVERS = ("level", "rate")
LAG_STEP_DAYS, TREND_YEARS = 5, 3.0
# A driver is not tested if season and trend leave less of its variance.
MIN_SHARE = 0.01
_MONTH_BINS = 3
# More harmonics are removed from the driver than from the counts, so that a sharp yearly pattern of detection cannot
# match the driver's residual.
_HARMONICS, _DRIVER_HARMONICS = 4, 12


@dataclass(frozen=True, eq=False)
class Correlation:
    """The lagged correlation of one zone's monthly counts with one driver.

    Where no test is possible, `adjusted`, `limit` and `p` are NaN.

    Attributes
    ----------
    zone : str
        The zone's name, such as "0–100 km".
    driver : str
        "level" for the level or volume, or "rate" for its rate of change.
    lags_days : ndarray of int
        The lags by which the events follow the driver, in days.
    plain : ndarray of float
        The correlation of the raw series at each lag.
    adjusted : ndarray of float
        The correlation at each lag after the season and the trend are removed.
    limit : ndarray of float
        The absolute value at each lag beyond which `adjusted` is significant at 5 %.
    p : float
        The p-value, corrected for the search over all lags, zones and drivers.
    best : int
        The index of the lag with the strongest correlation.
    is_tested : bool
        Whether there is a p-value.
    is_significant : bool
        Whether the p-value is at most 0.05.
    """

    zone: str
    driver: str
    lags_days: Ints
    plain: Floats
    adjusted: Floats
    limit: Floats
    p: float

    @property
    def best(self) -> int:
        return int(np.argmax(np.abs(self.adjusted / self.limit if self.is_tested else self.plain)))

    @property
    def is_tested(self) -> bool:
        return bool(np.isfinite(self.p))

    def nearest_to(self, lag_days: int) -> int:
        return int(np.argmin(np.abs(self.lags_days - lag_days)))

    @property
    def is_significant(self) -> bool:
        return self.p <= SIGNIFICANCE


def lags_up_to(max_lag_days: int) -> Ints:
    return np.unique(np.append(np.arange(0, max_lag_days, LAG_STEP_DAYS), max_lag_days))


def lagged_means(bins: Bins, water: Daily, each_day: Floats, lags_days: Ints) -> Floats:
    """Give a row of the driver's bin means for each lag. Beyond the series' ends, its end values are repeated."""
    return bins.means(each_day.take(bins.days - water.first - lags_days[:, None], mode="clip"))


def driver_of(water: Daily, driver: str) -> Floats:
    return water.values if driver == "level" else water.rate


def background(bins: Bins, harmonics: int = _HARMONICS) -> Floats:
    """Give a basis for the season and the slow trend, which a network's detection may share with the water."""
    return orthonormal_basis(np.column_stack([bins.season(harmonics), bins.slow_trend(TREND_YEARS)]))


def unexplained_share(bins: Bins, water: Daily, driver: str) -> float:
    """Give the share of the driver's variance that is neither season nor trend, which is all that is tested."""
    rows = lagged_means(bins, water, driver_of(water, driver), np.zeros(1, dtype=np.int64))
    total = float(rows.var())
    return float(residual_from(background(bins, _DRIVER_HARMONICS), rows).var()) / total if total > 1e-18 else 0.0


def correlate(
    bins: Bins, counts: Mapping[str, Floats], water: Daily, tested: Sequence[str], lags_days: Ints
) -> list[Correlation]:
    """Correlate each zone with each driver. Only the drivers in `tested` get a p-value."""
    drivers = {driver: lagged_means(bins, water, driver_of(water, driver), lags_days) for driver in DRIVERS}
    unknown = np.full(len(lags_days), np.nan)
    correlations = {}
    for zone, zone_counts in counts.items():
        for driver, rows in drivers.items():
            plain = _raw_correlation(rows, zone_counts / bins.lengths)
            correlations[zone, driver] = Correlation(zone, driver, lags_days, plain, unknown, unknown, np.nan)
    if tested:
        trials = dict(_permutation_tests(bins, counts, {driver: drivers[driver] for driver in tested}))
        corrected = _westfall_young(floats([trial.peaks for trial in trials.values()]))
        for (key, trial), (p, critical) in zip(trials.items(), corrected, strict=True):
            correlations[key] = replace(correlations[key], adjusted=trial.adjusted, limit=critical * trial.spread, p=p)
    return list(correlations.values())


class _PermutationTest(NamedTuple):
    """The permutation test of one zone and driver.

    `peaks` are the largest correlations over all lags, in units of `spread`: first the observed one, then each
    surrogate's.
    """

    adjusted: Floats
    spread: Floats
    peaks: Floats


def _permutation_tests(
    bins: Bins, counts: Mapping[str, Floats], drivers: Mapping[str, Floats]
) -> Iterator[tuple[tuple[str, str], _PermutationTest]]:
    """Run the permutation test for each zone and driver. The blocks of all zones are shuffled in the same order."""
    count_basis, driver_basis = background(bins), background(bins, _DRIVER_HARMONICS)
    generator = SurrogateGenerator(bins, driver_basis)
    # Smoothing the driver a second time is equivalent to smoothing every surrogate, and is faster.
    smoothed = {
        name: _monthly_means(_normalised(_monthly_means(residual_from(driver_basis, rows)))).T.astype(np.float32)
        for name, rows in drivers.items()
    }
    for zone, zone_counts in counts.items():
        surrogates = generator.surrogates(fit_without_bursts(zone_counts, bins.lengths, count_basis))
        norm = np.linalg.norm(_monthly_means(floats(surrogates[0]))) + 1e-12
        for driver, columns in smoothed.items():
            scores = floats(surrogates @ columns) / norm
            spread = np.sqrt(np.mean(scores**2, axis=0)) + 1e-12
            yield (zone, driver), _PermutationTest(scores[0], spread, np.abs(scores / spread).max(axis=1))


def _raw_correlation(rows: Floats, rates: Floats) -> Floats:
    return _normalised(_centred(_monthly_means(rows))) @ _normalised(_centred(_monthly_means(rates)))


def _westfall_young(peaks: Floats) -> list[tuple[float, float]]:
    """Give each row's p-value and critical peak, corrected for multiple testing by Westfall and Young's minimum p.

    A row's observed rank is compared with the best rank of any row in each surrogate.
    """
    ordered = np.sort(peaks, axis=1)
    ranks = floats([np.searchsorted(sorted_row, row) for sorted_row, row in zip(ordered, peaks, strict=True)])
    ranks = ranks + 1e-3 * peaks  # breaks ties between rows
    best = ranks.max(axis=0)
    critical = np.sort(best)[-int(SIGNIFICANCE * len(best)) - 1]
    return [
        (float(np.mean(best >= row_ranks[0])), float(np.interp(critical, np.sort(row_ranks), sorted_row)))
        for row_ranks, sorted_row in zip(ranks, ordered, strict=True)
    ]


def _monthly_means(rows: Floats) -> Floats:
    return floats(uniform_filter1d(rows, _MONTH_BINS, axis=-1))


def _centred(rows: Floats) -> Floats:
    return floats(rows - rows.mean(axis=-1, keepdims=True))


def _normalised(rows: Floats) -> Floats:
    return floats(rows / np.maximum(np.linalg.norm(rows, axis=-1, keepdims=True), 1e-12))
