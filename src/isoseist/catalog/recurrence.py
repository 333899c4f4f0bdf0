"""The Gutenberg–Richter law by maximum likelihood: over periods of unequal completeness (Weichert 1980), or in one."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from isoseist.catalog.completeness import BIN_WIDTH, Completeness
from isoseist.catalog.events import EDGE_NOISE, Catalog
from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, abridge, require_within

LN10 = math.log(10)
B_RANGE = (0.05, 5.0)
# A true law is exceeded this far, at some magnitude, in about one source of 200.
_SIGNIFICANT_EXCESS = 4.5
# Under half of so many expected events is no chance, nor a law's unknown upper end.
_FEWEST_MISSED = 50


@dataclass(frozen=True, eq=False)
class Observed:
    """Complete events in magnitude bins, and the years for which each bin was observed."""

    edges: Floats
    counts: Floats
    years: Floats

    @property
    def cumulative_rates(self) -> Floats:
        """Events a year at or above each bin's lower edge."""
        return floats(np.cumsum((self.counts / self.years)[::-1])[::-1])

    @property
    def cumulative_rate_stds(self) -> Floats:
        return floats(np.sqrt(np.cumsum((self.counts / self.years**2)[::-1])[::-1]))

    def exceeds(self, expected_counts: Floats) -> bool:
        """Whether there are significantly more large events than a law puts in the bins."""
        seen, expected = (np.cumsum(counts[::-1]) for counts in (self.counts, expected_counts))
        # The log-likelihood ratio of a Poisson count; one large event alone proves nothing.
        excess = (seen >= 1.5) & (seen > 2 * expected) & (expected > 0)
        seen, expected = seen[excess], expected[excess]
        return bool((seen * np.log(seen / expected) - seen + expected > _SIGNIFICANT_EXCESS).any())


@dataclass(frozen=True, eq=False)
class Recurrence:
    """A fitted law: `cumulative_rate` events a year from `mmin` to `mmax`. `b_std` is 0 where b was given."""

    cumulative_rate: float
    cumulative_rate_std: float
    b: float
    b_std: float
    mmin: float
    mmax: float
    events: float
    observed: Observed

    @property
    def a(self) -> float:
        """lg of the annual rate from `mmin`, carried along the slope b to magnitude 0."""
        return math.log10(self.cumulative_rate) + self.b * self.mmin

    def cumulative_rates(self, magnitudes: Floats) -> Floats:
        """Events a year from each magnitude up to `mmax`."""
        beyond = 10 ** (-self.b * (self.mmax - self.mmin))
        return floats(self.cumulative_rate * (10 ** (-self.b * (magnitudes - self.mmin)) - beyond) / (1 - beyond))

    @property
    def expected_counts(self) -> Floats:
        return floats(-np.diff(self.cumulative_rates(self.observed.edges)) * self.observed.years)

    @property
    def is_too_flat(self) -> bool:
        """Whether it gives twice the large events that were seen, as it does if small ones are missing."""
        seen, expected = (np.cumsum(counts[::-1]) for counts in (self.observed.counts, self.expected_counts))
        return bool(((expected >= _FEWEST_MISSED) & (expected > 2 * seen)).any())


def count_events(
    catalog: Catalog, completeness: Completeness, mmax: float, bin_width: float, weights: ArrayLike = 1.0
) -> Observed:
    """Bins from the lowest complete magnitude to `mmax`, the empty ones included. The last may be narrower."""
    thresholds = completeness.edges(bin_width)
    if not mmax > thresholds.min():
        raise InputError.from_code("mmax_below_completeness", mmax=mmax, threshold=thresholds.min())
    # Without bins the likelihood needs edges only where completeness changes.
    lower = np.arange(thresholds.min(), mmax, bin_width) if bin_width else np.unique(thresholds)
    lower = lower[lower < mmax - EDGE_NOISE]
    above = catalog.counts_above(lower, completeness.edge_at(catalog.years, bin_width), weights)
    counts = np.maximum(-np.diff(above, append=0.0), 0)
    return Observed(np.append(lower, mmax), counts, completeness.years_observed(lower, bin_width))


def fit_recurrence(
    catalog: Catalog,
    completeness: Completeness,
    mmax: float,
    *,
    b: float | None = None,
    bin_width: float = BIN_WIDTH,
    weights: ArrayLike = 1.0,
) -> Recurrence:
    """Fit the rate and, unless it is given, b. `bin_width` 0 takes magnitudes as exact.

    `weights` lets an event count in part, as where two zones share it.
    """
    require_within("bin_width", bin_width, 0, 1)
    _require_one_type(catalog)
    counted = completeness.counted(catalog, bin_width) * floats(weights)
    if not counted.sum() > 0:
        raise InputError.from_code("recurrence_no_complete_events")
    if (largest := catalog.magnitude[counted > 0].max()) > mmax + EDGE_NOISE:
        raise InputError.from_code("recurrence_mmax_below_observed", mmax=mmax, largest=largest)
    observed = count_events(catalog, completeness, mmax, bin_width, weights)
    events = float(observed.counts.sum())
    exact_mean = float(np.average(catalog.magnitude, weights=counted))

    def score(beta: float) -> float:
        """The slope of the log-likelihood per event: expected less observed mean magnitude."""
        means, expected = _bin_means(observed.edges, beta), observed.years * _bin_shares(observed.edges, beta)
        return float(
            means @ expected / expected.sum() - (means @ observed.counts / events if bin_width else exact_mean)
        )

    if b is None:
        beta = _falling_root(score, *(LN10 * limit for limit in B_RANGE))
        beta_std = 1 / math.sqrt(events * (score(beta - 1e-4) - score(beta + 1e-4)) / 2e-4)
    else:
        require_within("b", b, *B_RANGE)
        beta, beta_std = b * LN10, 0.0
    rate = events / effective_years(observed, beta / LN10)
    # The longer periods of large events tie the rate to b.
    lever = math.log(effective_years(observed, (beta + 1e-4) / LN10) * rate / events) / 1e-4
    rate_std = rate * math.sqrt(1 / events + (lever * beta_std) ** 2)
    return Recurrence(rate, rate_std, beta / LN10, beta_std / LN10, float(observed.edges[0]), mmax, events, observed)


@dataclass(frozen=True)
class AkiUtsu:
    """The law from the mean magnitude of one period. `binned_b` is Tinti and Mulargia's, which is exact for bins."""

    b: float
    b_std: float
    binned_b: float
    cumulative_rate: float
    cumulative_rate_std: float
    mmin: float
    events: float
    start_year: float
    end_year: float

    @property
    def a(self) -> float:
        return math.log10(self.cumulative_rate) + self.b * self.mmin


def fit_aki_utsu(catalog: Catalog, completeness: Completeness, *, bin_width: float = BIN_WIDTH) -> AkiUtsu:
    """For the period that holds the most complete events, with Shi and Bolt's error."""
    require_within("bin_width", bin_width, 0, 1)
    _require_one_type(catalog)
    ends = [*completeness.start_years[1:].tolist(), completeness.end_year]
    alone = (Completeness((period,), end) for period, end in zip(completeness.periods, ends, strict=True))
    period = max(alone, key=lambda one: one.counted(catalog, bin_width).sum())
    mmin, weights, magnitudes = float(period.edges(bin_width)[0]), period.counted(catalog, bin_width), catalog.magnitude
    if bin_width and weights.any():
        top = float((magnitudes + catalog.magnitude_step).max()) + bin_width
        observed = count_events(catalog, period, top, bin_width)
        weights, magnitudes = observed.counts, observed.edges[:-1] + bin_width / 2
    events = float(weights.sum())
    if events < 2 or (excess := float(np.average(magnitudes, weights=weights)) - mmin) <= bin_width / 2 + EDGE_NOISE:
        raise _no_b_value()
    b = 1 / (LN10 * excess)
    variance = float(np.average((magnitudes - mmin - excess) ** 2, weights=weights))
    years = period.end_year - period.periods[0][0]
    return AkiUtsu(
        b=b,
        b_std=LN10 * b**2 * math.sqrt(variance / (events - 1)),
        binned_b=math.log10(1 + bin_width / (excess - bin_width / 2)) / bin_width if bin_width else b,
        cumulative_rate=events / years,
        cumulative_rate_std=math.sqrt(events) / years,
        mmin=mmin,
        events=events,
        start_year=period.periods[0][0],
        end_year=period.end_year,
    )


def _require_one_type(catalog: Catalog) -> None:
    if (catalog.magnitude_type != catalog.magnitude_type[:1]).any():
        types = abridge(np.unique(catalog.magnitude_type).tolist())
        raise InputError.from_code("recurrence_mixed_magnitude_types", types=types)


def _no_b_value() -> InputError:
    return InputError.from_code("recurrence_b_undetermined")


def effective_years(observed: Observed, b: float) -> float:
    """The length of a wholly complete catalogue that would hold as many events."""
    return float(observed.years @ _bin_shares(observed.edges, b * LN10))


def _bin_shares(edges: Floats, beta: float) -> Floats:
    shares = -np.diff(np.exp(-beta * (edges - edges[0])))
    return floats(shares / shares.sum())


def _bin_means(edges: Floats, beta: float) -> Floats:
    widths = np.diff(edges)
    return floats(edges[:-1] + 1 / beta - widths / np.expm1(beta * widths))


def _falling_root(function: Callable[[float], float], low: float, high: float) -> float:
    if not function(low) > 1e-9 or not function(high) < -1e-9:
        raise _no_b_value()
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if function(middle) > 0 else (low, middle)
    return (low + high) / 2
