"""Estimating the magnitude of completeness, Mc, of a declustered catalogue in one scale."""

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
_MAX_SPLITS = 4
_CURVATURE_BINS, _STABLE_BINS = 2, 5


class Estimator(Choice, what="estimator of completeness"):
    """The methods that estimate completeness: "auto", "stepp", "max-curvature" and "b-stability"."""

    AUTO = "auto"
    STEPP = "stepp"
    MAX_CURVATURE = "max-curvature"
    B_STABILITY = "b-stability"


@dataclass(frozen=True)
class Period:
    """A period of steady recording, with Mc by two methods. Mc is None if events are too few or b never stabilises."""

    start_year: float
    end_year: float
    events: int
    max_curvature: float | None
    b_stability: float | None


@dataclass(frozen=True, eq=False)
class MagnitudeClass:
    """Half a unit of magnitude, starting at `magnitude`: its events' times, and the year since which their rate is
    steady.
    """

    magnitude: float
    years: Floats
    start_year: float


class _FrequencyMagnitude:
    """The frequency–magnitude distribution in bins of 0.1, with b as a function of the cut-off magnitude."""

    def __init__(self, events: Catalog) -> None:
        lowest = round(events.magnitude.min(), 1)
        self.centres = np.round(np.arange(lowest, events.magnitude.max() + 0.15, BIN_WIDTH), 1)
        self.above = events.counts_above(self.centres - BIN_WIDTH / 2)
        self.counts = -np.diff(self.above, append=0)
        self.curvature_bin = min(int(np.argmax(self.counts)) + _CURVATURE_BINS, len(self.centres) - 1)
        # The binned likelihood estimate of b from each magnitude up; the sums are the events' excess in bins.
        excess = np.cumsum(self.above[::-1])[::-1] - self.above
        self.usable = int((np.minimum(self.above, excess) >= FEWEST_TO_ESTIMATE).sum())
        self.b = np.log10(1 + self.above[: self.usable] / excess[: self.usable]) / BIN_WIDTH

    def stable_bin(self, first: int) -> int | None:
        """Find the first bin whose b is within its error of the mean b of the next half unit (Cao and Gao 2002)."""
        for index in range(first, self.usable - _STABLE_BINS + 1):
            spread = math.sqrt(np.cov(self.centres[index:], aweights=np.maximum(self.counts[index:], 0), ddof=0))
            error = math.log(10) * self.b[index] ** 2 * spread / math.sqrt(self.above[index] - 1)
            if abs(self.b[index : index + _STABLE_BINS].mean() - self.b[index]) <= error:
                return index
        return None


def estimate_completeness(
    mainshocks: Catalog, end_year: float | None = None, method: Estimator | str = Estimator.AUTO
) -> Completeness:
    """Estimate the magnitude of completeness for each period of a catalogue.

    Parameters
    ----------
    mainshocks : Catalog
        A declustered catalogue in one scale, with at least 50 events.
    end_year : float, optional
        The end of observation, as a decimal year. By default it is the time of the last event.
    method : str
        "stepp" finds since when the rate of each magnitude class is steady. "max-curvature" and "b-stability" estimate
        Mc in each period of steady recording. "auto" is Stepp's method, starting at the larger of the other two
        estimates for the later half of the events; it drops the lowest classes if they make the law overpredict the
        large events.

    Returns
    -------
    Completeness
        The completeness table.

    References
    ----------
    Stepp (1972), for steady rates; Cao and Gao (2002), for the stability of b.
    """
    method = Estimator(method)
    if len(mainshocks) < FEWEST_TO_ESTIMATE:
        raise InputError.from_code("completeness_too_few_mainshocks", count=len(mainshocks))
    end = float(mainshocks.years.max()) if end_year is None else end_year
    if method in (Estimator.MAX_CURVATURE, Estimator.B_STABILITY):
        return _by_periods(steady_periods(mainshocks, end), method, end)
    classes = steady_classes(mainshocks, end, method)
    tables = [_by_classes(classes[first:], end) for first in range(len(classes))]
    return _first_unbiased_table(tables, mainshocks) if method is Estimator.AUTO else tables[0]


def _by_classes(classes: list[MagnitudeClass], end_year: float) -> Completeness:
    periods: list[tuple[float, float]] = []
    for magnitude_class in classes:
        if not periods or magnitude_class.start_year < periods[-1][0]:
            periods.append((magnitude_class.start_year, magnitude_class.magnitude))
    return Completeness(tuple(periods), end_year)


def _by_periods(steady: list[Period], method: Estimator, end_year: float) -> Completeness:
    periods: list[tuple[float, float]] = []
    previous = NEVER
    for period in steady:
        magnitude = NEVER if period.max_curvature is None else period.max_curvature
        if method is Estimator.B_STABILITY and period.b_stability is not None:
            magnitude = period.b_stability
        if magnitude != previous:
            periods.append((period.start_year, magnitude))
        previous = magnitude
    if not periods:
        raise InputError.from_code("completeness_no_steady_period")
    return Completeness(tuple(periods), end_year)


def _first_unbiased_table(tables: list[Completeness], mainshocks: Catalog) -> Completeness:
    """Drop the lowest classes for as long as that raises b.

    Where a local bulletin is merged in, small events are complete only in its area and years, and so they lower b.
    """
    best, top = tables[0], float(mainshocks.magnitude.max()) + BIN_WIDTH
    with suppress(InputError):
        law = fit_recurrence(mainshocks, best, top)
        if not law.is_too_flat:
            return best
        for table in tables[1:]:
            higher = fit_recurrence(mainshocks, table, top)
            if not law.is_too_flat and higher.b < law.b + 3 * higher.b_std:
                break
            best, law = table, higher
    return best


def steady_classes(mainshocks: Catalog, end_year: float, method: Estimator) -> list[MagnitudeClass]:
    """Apply Stepp's (1972) method, finding the start of each class's steady rate by a likelihood test instead of by
    eye.
    """
    years = mainshocks.years
    recent = _FrequencyMagnitude(mainshocks.select(years >= np.median(years)))
    lowest = recent.curvature_bin
    if method is Estimator.AUTO:
        stable = recent.stable_bin(lowest)
        lowest = max(lowest, recent.usable - _STABLE_BINS) if stable is None else stable

    def above(magnitude: float) -> Mask:
        return mainshocks.share_above(magnitude - BIN_WIDTH / 2) >= 0.5

    classes, magnitude = list[MagnitudeClass](), float(recent.centres[lowest])
    while (is_above := above(magnitude)).sum() >= 8 or not classes:
        in_class = is_above & ~above(magnitude + CLASS_WIDTH)
        if in_class.sum() < 20:
            in_class = is_above
        times, start = years[in_class], float(years.min())
        while (rise := step_in_rate(times, start, end_year)) is not None:
            start = rise
        classes.append(MagnitudeClass(magnitude, times, _rounded_down(start)))
        magnitude = round(magnitude + CLASS_WIDTH, 1)
    return classes


def steady_periods(mainshocks: Catalog, end_year: float) -> list[Period]:
    """Divide the catalogue at the times where the rate of all events steps up or down."""
    years, cuts = mainshocks.years, {_rounded_down(float(mainshocks.years.min())), end_year}
    for _ in range(_MAX_SPLITS):
        steps = [step_in_rate(years, *span, falls=True) for span in pairwise(sorted(cuts))]
        cuts |= {_rounded_down(step) for step in steps if step is not None}
    periods = []
    for start, end in pairwise(sorted(cuts)):
        events = mainshocks.select((years >= start) & ((years < end) | (end == end_year)))
        if len(events) < FEWEST_TO_ESTIMATE:
            periods.append(Period(start, end, len(events), None, None))
            continue
        histogram = _FrequencyMagnitude(events)
        stable_bin = histogram.stable_bin(0)
        stable = None if stable_bin is None else float(histogram.centres[stable_bin])
        periods.append(Period(start, end, len(events), float(histogram.centres[histogram.curvature_bin]), stable))
    return periods


def _rounded_down(year: float) -> float:
    return math.floor(year * 100) / 100
