"""Estimating from when, and above what magnitude, a declustered catalogue in one scale is complete."""

import math
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from isoseist.catalog.completeness import BIN_WIDTH, NEVER, Completeness
from isoseist.catalog.events import Catalog
from isoseist.catalog.rate_steps import step_in_rate
from isoseist.catalog.recurrence import fit_recurrence
from isoseist.core.arrays import Floats, Mask
from isoseist.core.choice import Choice
from isoseist.core.errors import InputError

FEWEST_TO_ESTIMATE = 50
CLASS_WIDTH = 0.5
_MOST_HALVINGS = 4
_CURVATURE_BINS, _STABLE_BINS = 2, 5


class Estimator(Choice, what="estimator of completeness"):
    AUTO = "auto"
    STEPP = "stepp"
    MAX_CURVATURE = "max-curvature"
    B_STABILITY = "b-stability"


@dataclass(frozen=True)
class Period:
    """Mc by either method in a span of steady recording. None is for too few events, or a b that never settles."""

    start_year: float
    end_year: float
    events: int
    max_curvature: float | None
    b_stability: float | None


@dataclass(frozen=True, eq=False)
class MagnitudeClass:
    """Half a unit of magnitude from `magnitude`: the times of its events, and since when their rate is steady."""

    magnitude: float
    years: Floats
    start_year: float


class _Histogram:
    def __init__(self, events: Catalog) -> None:
        self.centres = np.round(
            np.arange(round(events.magnitude.min(), 1), events.magnitude.max() + 0.15, BIN_WIDTH), 1
        )
        self.above = events.counts_above(self.centres - BIN_WIDTH / 2)
        self.counts = -np.diff(self.above, append=0)
        self.curvature_bin = min(int(np.argmax(self.counts)) + _CURVATURE_BINS, len(self.centres) - 1)
        # The binned likelihood estimate of b from each magnitude up; the sums are the events' excess in bins.
        excess = np.cumsum(self.above[::-1])[::-1] - self.above
        self.usable = int((np.minimum(self.above, excess) >= FEWEST_TO_ESTIMATE).sum())
        self.b = np.log10(1 + self.above[: self.usable] / excess[: self.usable]) / BIN_WIDTH

    def stable_bin(self, first: int) -> int | None:
        """The first whose b lies within Shi and Bolt's error of the mean b of the next half unit (Cao and Gao 2002)."""
        for at in range(first, self.usable - _STABLE_BINS + 1):
            spread = math.sqrt(np.cov(self.centres[at:], aweights=np.maximum(self.counts[at:], 0), ddof=0))
            error = math.log(10) * self.b[at] ** 2 * spread / math.sqrt(self.above[at] - 1)
            if abs(self.b[at : at + _STABLE_BINS].mean() - self.b[at]) <= error:
                return at
        return None


def estimate_completeness(
    mainshocks: Catalog, end_year: float | None = None, method: Estimator | str = Estimator.AUTO
) -> Completeness:
    """By Stepp's steady rates of classes, or by maximum curvature or a stable b in each period of steady recording.

    "auto" is Stepp's, from the larger of the other two methods' magnitudes in the later half of the events, and
    without the lowest classes if they make the law miss the large events.
    """
    method = Estimator(method)
    if len(mainshocks) < FEWEST_TO_ESTIMATE:
        raise InputError.from_code("completeness_too_few_mainshocks", count=len(mainshocks))
    end = float(mainshocks.years.max()) if end_year is None else end_year
    if method in (Estimator.MAX_CURVATURE, Estimator.B_STABILITY):
        return _by_periods(steady_periods(mainshocks, end), method, end)
    classes = steady_classes(mainshocks, end, method)
    tables = [_by_classes(classes[first:], end) for first in range(len(classes))]
    return _first_unflattened(tables, mainshocks) if method is Estimator.AUTO else tables[0]


def _by_classes(classes: list[MagnitudeClass], end_year: float) -> Completeness:
    periods: list[tuple[float, float]] = []
    for one in classes:
        if not periods or one.start_year < periods[-1][0]:
            periods.append((one.start_year, one.magnitude))
    return Completeness(tuple(periods), end_year)


def _by_periods(steady: list[Period], method: Estimator, end_year: float) -> Completeness:
    periods: list[tuple[float, float]] = []
    for period in steady:
        stable = period.b_stability if method is Estimator.B_STABILITY else None
        magnitude = next(one for one in (stable, period.max_curvature, NEVER) if one is not None)
        if magnitude != (periods[-1][1] if periods else NEVER):
            periods.append((period.start_year, magnitude))
    if not periods:
        raise InputError.from_code("completeness_no_steady_period")
    return Completeness(tuple(periods), end_year)


def _first_unflattened(tables: list[Completeness], mainshocks: Catalog) -> Completeness:
    """Where a local bulletin is merged in, small events are complete only in its area and years, and flatten the law.

    Then the lowest classes go for as long as that raises b.
    """
    best, top = tables[0], float(mainshocks.magnitude.max()) + BIN_WIDTH
    with suppress(InputError):
        law = fit_recurrence(mainshocks, best, top)
        for table in tables[1:] if law.is_too_flat else ():
            higher = fit_recurrence(mainshocks, table, top)
            if not law.is_too_flat and higher.b < law.b + 3 * higher.b_std:
                break
            best, law = table, higher
    return best


def steady_classes(mainshocks: Catalog, end_year: float, method: Estimator) -> list[MagnitudeClass]:
    """Stepp (1972), with the end of each class's steady rate found by a test of likelihood instead of by eye."""
    years = mainshocks.years
    recent = _Histogram(mainshocks.select(years >= np.median(years)))
    lowest = recent.curvature_bin
    if method is Estimator.AUTO:
        stable = recent.stable_bin(lowest)
        lowest = max(lowest, recent.usable - _STABLE_BINS) if stable is None else stable

    def above(magnitude: float) -> Mask:
        return mainshocks.share_above(magnitude - BIN_WIDTH / 2) >= 0.5

    classes, magnitude = list[MagnitudeClass](), float(recent.centres[lowest])
    while (own := above(magnitude)).sum() >= 8 or not classes:
        in_class = own & ~above(magnitude + CLASS_WIDTH)
        times, start = years[in_class if in_class.sum() >= 20 else own], float(years.min())
        while (rise := step_in_rate(times, start, end_year)) is not None:
            start = rise
        classes.append(MagnitudeClass(magnitude, times, _rounded_down(start)))
        magnitude = round(magnitude + CLASS_WIDTH, 1)
    return classes


def steady_periods(mainshocks: Catalog, end_year: float) -> list[Period]:
    """The catalogue is cut where its rate of all events steps up or down."""
    years, cuts = mainshocks.years, {_rounded_down(float(mainshocks.years.min())), end_year}
    for _ in range(_MOST_HALVINGS):
        steps = [step_in_rate(years, *span, falls=True) for span in pairwise(sorted(cuts))]
        cuts |= {_rounded_down(step) for step in steps if step is not None}
    periods = []
    for start, end in pairwise(sorted(cuts)):
        own = mainshocks.select((years >= start) & ((years < end) | (end == end_year)))
        if len(own) < FEWEST_TO_ESTIMATE:
            periods.append(Period(start, end, len(own), None, None))
            continue
        histogram = _Histogram(own)
        stable = None if (at := histogram.stable_bin(0)) is None else float(histogram.centres[at])
        periods.append(Period(start, end, len(own), float(histogram.centres[histogram.curvature_bin]), stable))
    return periods


def _rounded_down(year: float) -> float:
    return math.floor(year * 100) / 100
