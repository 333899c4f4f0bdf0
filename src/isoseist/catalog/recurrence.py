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
# Observing less than half of this many expected events is explained neither by chance nor by an uncertain Mmax.
_MIN_EXPECTED = 50


@dataclass(frozen=True, eq=False)
class Observed:
    """The complete events in magnitude bins.

    Attributes
    ----------
    edges : array of float
        The edges of the bins; one more than there are bins.
    counts : array of float
        The number of events in each bin. It need not be whole, because a rounded magnitude may span several bins.
    years : array of float
        The number of years for which each bin is complete.
    cumulative_rate_stds : array of float
        The Poisson standard errors of `cumulative_rates`, per year.
    """

    edges: Floats
    counts: Floats
    years: Floats

    @property
    def cumulative_rates(self) -> Floats:
        """The annual rate of events at or above each bin's lower edge."""
        return floats(np.cumsum((self.counts / self.years)[::-1])[::-1])

    @property
    def cumulative_rate_stds(self) -> Floats:
        return floats(np.sqrt(np.cumsum((self.counts / self.years**2)[::-1])[::-1]))

    def exceeds(self, expected_counts: Floats) -> bool:
        """Whether significantly more large events were observed than a law predicts."""
        observed, expected = (np.cumsum(counts[::-1]) for counts in (self.counts, expected_counts))
        # The log-likelihood ratio of a Poisson count; one large event alone proves nothing.
        excess = (observed >= 1.5) & (observed > 2 * expected) & (expected > 0)
        observed, expected = observed[excess], expected[excess]
        return bool((observed * np.log(observed / expected) - observed + expected > _SIGNIFICANT_EXCESS).any())


@dataclass(frozen=True, eq=False)
class Recurrence:
    """A truncated Gutenberg–Richter law that was fitted to a catalogue.

    Attributes
    ----------
    cumulative_rate, cumulative_rate_std : float
        The annual rate of events from `mmin` to `mmax`, and its standard error.
    b, b_std : float
        The b-value and its standard error, which is 0 if b was given.
    mmin, mmax : float
        The lower edge of the lowest complete bin, and the law's upper limit.
    events : float
        The number of complete events that were fitted.
    observed : Observed
        Those events in magnitude bins.
    expected_counts : array of float
        The number of events that the law predicts in each of those bins.
    """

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
        """The a-value: lg of the annual rate from `mmin`, extrapolated with the slope b to magnitude 0."""
        return math.log10(self.cumulative_rate) + self.b * self.mmin

    def cumulative_rates(self, magnitudes: Floats) -> Floats:
        """Give the annual rate of events from each magnitude up to `mmax`.

        Parameters
        ----------
        magnitudes : array of float
            Magnitudes from `mmin` to `mmax`.
        """
        beyond = 10 ** (-self.b * (self.mmax - self.mmin))
        return floats(self.cumulative_rate * (10 ** (-self.b * (magnitudes - self.mmin)) - beyond) / (1 - beyond))

    @property
    def expected_counts(self) -> Floats:
        return floats(-np.diff(self.cumulative_rates(self.observed.edges)) * self.observed.years)

    @property
    def is_too_flat(self) -> bool:
        """Whether the law predicts over twice the observed large events, as it does when small ones are missing."""
        observed, expected = (np.cumsum(counts[::-1]) for counts in (self.observed.counts, self.expected_counts))
        return bool(((expected >= _MIN_EXPECTED) & (expected > 2 * observed)).any())


def count_events(
    catalog: Catalog, completeness: Completeness, mmax: float, bin_width: float, weights: ArrayLike = 1.0
) -> Observed:
    """Count events in bins from the lowest complete magnitude to `mmax`, even empty ones. The last may be narrower."""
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
    """Fit a truncated Gutenberg–Richter law by maximum likelihood, over periods of unequal completeness.

    Parameters
    ----------
    catalog : Catalog
        A declustered catalogue in one scale.
    completeness : Completeness
        Its completeness table.
    mmax : float
        The upper limit of the law. It must not be below any complete event.
    b : float, optional
        A fixed b-value. By default b is fitted together with the rate.
    bin_width : float
        The width of a magnitude bin. With 0, magnitudes are treated as exact.
    weights : float or array of float
        The weight of each event, as where two zones share it.

    Returns
    -------
    Recurrence
        The annual rate and the b-value, with their standard errors.

    References
    ----------
    Weichert (1980).

    Examples
    --------
    >>> magnitudes = np.repeat([4.0, 5.0, 6.0], [100, 10, 1])
    >>> catalog = Catalog(time=["2010"] * 111, lon=69, lat=41, magnitude=magnitudes, magnitude_type="Mw")
    >>> law = fit_recurrence(catalog, Completeness(((2000, 4.0),), 2020), mmax=6.5, bin_width=1)
    >>> round(law.b, 2), round(law.cumulative_rate, 2)
    (1.0, 5.55)
    """
    require_within("bin_width", bin_width, 0, 1)
    _require_one_type(catalog)
    counted = completeness.counted(catalog, bin_width) * floats(weights)
    if not counted.sum() > 0:
        raise InputError.from_code("recurrence_no_complete_events")
    largest = catalog.magnitude[counted > 0].max()
    if largest > mmax + EDGE_NOISE:
        raise InputError.from_code("recurrence_mmax_below_observed", mmax=mmax, largest=largest)
    observed = count_events(catalog, completeness, mmax, bin_width, weights)
    events = float(observed.counts.sum())
    exact_mean = float(np.average(catalog.magnitude, weights=counted))

    def score(beta: float) -> float:
        """The derivative of the log-likelihood per event: the expected minus the observed mean magnitude."""
        means, expected = _bin_means(observed.edges, beta), observed.years * _bin_shares(observed.edges, beta)
        observed_mean = means @ observed.counts / events if bin_width else exact_mean
        return float(means @ expected / expected.sum() - observed_mean)

    if b is None:
        beta = _bisect_decreasing(score, *(LN10 * limit for limit in B_RANGE))
        beta_std = 1 / math.sqrt(events * (score(beta - 1e-4) - score(beta + 1e-4)) / 2e-4)
    else:
        require_within("b", b, *B_RANGE)
        beta, beta_std = b * LN10, 0.0
    rate = events / effective_years(observed, beta / LN10)
    # The longer periods of large events tie the rate to b.
    sensitivity = math.log(effective_years(observed, (beta + 1e-4) / LN10) * rate / events) / 1e-4
    rate_std = rate * math.sqrt(1 / events + (sensitivity * beta_std) ** 2)
    return Recurrence(rate, rate_std, beta / LN10, beta_std / LN10, float(observed.edges[0]), mmax, events, observed)


@dataclass(frozen=True)
class AkiUtsu:
    """The Aki–Utsu estimate of the Gutenberg–Richter law, from the mean magnitude of one period.

    Attributes
    ----------
    b, b_std : float
        The b-value, and its standard error by Shi and Bolt.
    binned_b : float
        Tinti and Mulargia's b-value, which is exact for binned magnitudes.
    cumulative_rate, cumulative_rate_std : float
        The annual rate of events from `mmin`, and its standard error.
    mmin : float
        The lower edge of the lowest complete bin.
    events : float
        The number of complete events in the period.
    start_year, end_year : float
        The period, in decimal years.
    a : float
        The a-value: lg of the annual rate, extrapolated to magnitude 0.
    """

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
    """Estimate the b-value by the Aki–Utsu formula, for the period that has the most complete events.

    Parameters
    ----------
    catalog : Catalog
        A declustered catalogue in one scale.
    completeness : Completeness
        Its completeness table.
    bin_width : float
        The width of a magnitude bin. With 0, magnitudes are treated as exact.

    Returns
    -------
    AkiUtsu
        The b-value with Shi and Bolt's standard error, and the annual rate.
    """
    require_within("bin_width", bin_width, 0, 1)
    _require_one_type(catalog)
    ends = [*completeness.start_years[1:].tolist(), completeness.end_year]
    single_periods = (Completeness((period,), end) for period, end in zip(completeness.periods, ends, strict=True))
    period = max(single_periods, key=lambda table: table.counted(catalog, bin_width).sum())
    mmin, weights, magnitudes = float(period.edges(bin_width)[0]), period.counted(catalog, bin_width), catalog.magnitude
    if bin_width and weights.any():
        top = float((magnitudes + catalog.magnitude_step).max()) + bin_width
        observed = count_events(catalog, period, top, bin_width)
        weights, magnitudes = observed.counts, observed.edges[:-1] + bin_width / 2
    events = float(weights.sum())
    if events < 2 or (excess := float(np.average(magnitudes, weights=weights)) - mmin) <= bin_width / 2 + EDGE_NOISE:
        raise InputError.from_code("recurrence_b_undetermined")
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


def effective_years(observed: Observed, b: float) -> float:
    """Give the length of a fully complete catalogue that would contain as many events."""
    return float(observed.years @ _bin_shares(observed.edges, b * LN10))


def _bin_shares(edges: Floats, beta: float) -> Floats:
    shares = -np.diff(np.exp(-beta * (edges - edges[0])))
    return floats(shares / shares.sum())


def _bin_means(edges: Floats, beta: float) -> Floats:
    widths = np.diff(edges)
    return floats(edges[:-1] + 1 / beta - widths / np.expm1(beta * widths))


def _bisect_decreasing(function: Callable[[float], float], low: float, high: float) -> float:
    if not function(low) > 1e-9 or not function(high) < -1e-9:
        raise InputError.from_code("recurrence_b_undetermined")
    for _ in range(50):
        middle = (low + high) / 2
        if function(middle) > 0:
            low = middle
        else:
            high = middle
    return (low + high) / 2
