"""The magnitude-frequency distribution of one source, from its events and its given parameters."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from isoseist.catalog.completeness import BIN_WIDTH
from isoseist.catalog.mmax import MmaxMethod, estimate_mmax
from isoseist.catalog.recurrence import Observed, count_events, effective_years, fit_recurrence
from isoseist.catalog.seismicity import PLAUSIBLE_B, Seismicity
from isoseist.core.arrays import Floats, Mask
from isoseist.core.errors import InputError
from isoseist.core.magnitude import Scale
from isoseist.core.polygons import area_km2
from isoseist.sources.distributions import TruncatedGutenbergRichter
from isoseist.sources.zones import Zone

Basis = Literal["given", "fitted", "regional", "observed", "statistical", "tectonic", "floor", "cap"]

# Having seen no event, the mean of the rate under Jeffreys's prior is that of half an event.
_EVENTS_IF_NONE = 0.5


@dataclass(frozen=True)
class FitRules:
    """The settings by which distributions are fitted."""

    scale: Scale
    mmin: float
    mmax_margin: float
    mmax_floor: float
    fewest_events: int
    mmax_method: MmaxMethod = MmaxMethod.MARGIN


@dataclass(frozen=True, eq=False)
class Sample:
    """A source's part of a seismicity: its share of each mainshock, and which of all the events lie in it."""

    seismicity: Seismicity
    shares: Floats
    contains: Mask

    @property
    def events(self) -> float:
        return float(self.seismicity.completeness.counted(self.seismicity.mainshocks) @ self.shares)

    @property
    def largest(self) -> float | None:
        return float(self.seismicity.events.magnitude[self.contains].max()) if self.contains.any() else None

    def upper_magnitude(self, mmax: float) -> float:
        """An upper magnitude that leaves room for every event and for one complete bin."""
        return max(mmax, (self.largest or 0) + BIN_WIDTH / 2, self.seismicity.regional.mmin + BIN_WIDTH)

    def observed(self, mmax: float) -> Observed:
        seismicity = self.seismicity
        return count_events(
            seismicity.mainshocks, seismicity.completeness, self.upper_magnitude(mmax), BIN_WIDTH, self.shares
        )


@dataclass(frozen=True, eq=False)
class SourceFit:
    """The magnitude-frequency distribution of a zone or of smoothed seismicity, and how it was obtained.

    Attributes
    ----------
    name : str
        The name of the source.
    distribution : TruncatedGutenbergRichter
        The distribution.
    rate_basis : str
        Where the rate comes from: "given", "fitted", or "floor" for a zone without events.
    b_basis : str
        Where the b-value comes from: "given", "fitted" or "regional".
    mmax_basis : str
        Where Mmax comes from: "given", "observed" (plus a margin), "statistical", "tectonic", "floor", or "cap" if
        larger earthquakes are left to other sources.
    b_std : float or None
        The standard error of the b-value.
    events : float or None
        The number of complete mainshocks in the source. An event in several zones is shared among them.
    largest : float or None
        The largest observed magnitude.
    observed : Observed or None
        The observed counts by magnitude bin.
    zone : Zone or None
        The zone, if the source is one.
    """

    name: str
    distribution: TruncatedGutenbergRichter
    rate_basis: Basis
    b_basis: Basis
    mmax_basis: Basis
    b_std: float | None = None
    events: float | None = None
    largest: float | None = None
    observed: Observed | None = None
    zone: Zone | None = None


def fit_zone(zone: Zone, sample: Sample | None, rules: FitRules, events_per_km2: float) -> SourceFit:
    """Take what the zone gives and fit the rest. `events_per_km2` bounds the rate of a zone without events."""
    mmin = rules.mmin if zone.mmin is None else zone.mmin
    has_rate = zone.a is not None or zone.cumulative_rate is not None
    if sample is None and not (has_rate and zone.mmax is not None):
        raise InputError.from_code("zones_nothing_to_fit")
    mmax, mmax_basis = _mmax(zone.mmax, sample, rules)
    if zone.mmax is None and zone.mmax_tectonic is not None and zone.mmax_tectonic > mmax:
        mmax, mmax_basis = zone.mmax_tectonic, "tectonic"
    b_std = None
    bases: tuple[Basis, Basis]
    if zone.b is not None and has_rate:
        distribution, bases = _given_distribution(zone, zone.b, mmin, mmax, rules.scale), ("given", "given")
    else:
        assert sample is not None
        if sample.events > 0:
            distribution, b_basis, b_std = _fitted_distribution(sample, zone.b, mmax, rules)
            bases = ("fitted", b_basis)
        else:
            events = min(_EVENTS_IF_NONE, events_per_km2 * area_km2(zone.outline) or _EVENTS_IF_NONE)
            distribution = _distribution_of(events, sample, zone.b or sample.seismicity.regional.b, mmax)
            bases = ("floor", "regional" if zone.b is None else "given")
    fit = SourceFit(zone.name, distribution.between(mmin, mmax), bases[0], bases[1], mmax_basis, b_std, zone=zone)
    return _with_events(fit, sample) if sample else fit


def fit_smoothed(name: str, sample: Sample, given_mmax: float | None, rules: FitRules) -> SourceFit:
    """The distribution of smoothed seismicity: its own rate under the regional b."""
    mmax, mmax_basis = _mmax(given_mmax, sample, replace(rules, mmax_method=MmaxMethod.MARGIN))
    regional = sample.seismicity.regional
    distribution = _distribution_of(sample.events, sample, regional.b, mmax).between(rules.mmin, mmax)
    return _with_events(SourceFit(name, distribution, "fitted", "regional", mmax_basis, regional.b_std or None), sample)


def _with_events(fit: SourceFit, sample: Sample) -> SourceFit:
    return replace(fit, events=sample.events, largest=sample.largest, observed=sample.observed(fit.distribution.mmax))


def _mmax(given: float | None, sample: Sample | None, rules: FitRules) -> tuple[float, Basis]:
    if given is not None:
        return given, "given"
    if sample and sample.largest is not None and rules.mmax_method is not MmaxMethod.MARGIN:
        seismicity = sample.seismicity
        estimate = estimate_mmax(
            seismicity.mainshocks,
            seismicity.completeness,
            rules.mmax_method,
            b=seismicity.regional.b,
            largest=sample.largest,
            weights=sample.shares,
        ).mmax
        if estimate is not None and estimate >= rules.mmax_floor:
            return round(estimate, 2), "statistical"
        if estimate is not None:
            return rules.mmax_floor, "floor"
    if sample and sample.largest is not None and sample.largest + rules.mmax_margin >= rules.mmax_floor:
        return round(sample.largest + rules.mmax_margin, 2), "observed"
    return rules.mmax_floor, "floor"


def _given_distribution(zone: Zone, b: float, mmin: float, mmax: float, scale: Scale) -> TruncatedGutenbergRichter:
    if zone.a is not None:
        return TruncatedGutenbergRichter.from_a(zone.a + b * zone.reference_magnitude, b, mmin, mmax, scale)
    return TruncatedGutenbergRichter(zone.cumulative_rate or 0.0, b, zone.reference_magnitude, mmax, scale)


def _fitted_distribution(
    sample: Sample, given_b: float | None, mmax: float, rules: FitRules
) -> tuple[TruncatedGutenbergRichter, Basis, float | None]:
    seismicity = sample.seismicity
    if given_b is not None:
        return _distribution_of(sample.events, sample, given_b, mmax), "given", None
    if sample.events >= rules.fewest_events:
        with suppress(InputError):  # events that fix no b get the regional one, like too few events
            fitted = fit_recurrence(
                seismicity.mainshocks, seismicity.completeness, sample.upper_magnitude(mmax), weights=sample.shares
            )
            if PLAUSIBLE_B[0] <= fitted.b <= PLAUSIBLE_B[1]:
                return _distribution_of(sample.events, sample, fitted.b, mmax), "fitted", fitted.b_std
    regional = seismicity.regional
    return _distribution_of(sample.events, sample, regional.b, mmax), "regional", regional.b_std or None


def _distribution_of(events: float, sample: Sample, b: float, mmax: float) -> TruncatedGutenbergRichter:
    """The maximum-likelihood distribution of slope `b` for a number of complete events."""
    observed = sample.observed(mmax)
    low, upper_magnitude = (float(edge) for edge in np.take(observed.edges, [0, -1]))
    return TruncatedGutenbergRichter(
        events / effective_years(observed, b), b, low, upper_magnitude, sample.seismicity.scale
    )
