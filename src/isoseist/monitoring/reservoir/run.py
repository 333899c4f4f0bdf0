"""From a bulletin and a reservoir's water to counts, trends and evidence of a lagged response."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from isoseist.catalog.bulletin import Bulletin
from isoseist.catalog.declustering import Declustering
from isoseist.catalog.events import Catalog
from isoseist.catalog.limits import Limits
from isoseist.catalog.preparation import Preparation
from isoseist.core.arrays import Ints, Mask
from isoseist.core.errors import InputError, located, require_within
from isoseist.core.magnitude import Route
from isoseist.core.notes import Note, assumption, warning
from isoseist.monitoring.plausible import RESERVOIR_SETTINGS, checking_settings, range_warnings
from isoseist.monitoring.reservoir.counts import YearCount, ZoneEvents, classes_of, count_by_year
from isoseist.monitoring.reservoir.coverage import covered_days, years_at
from isoseist.monitoring.reservoir.events import Sizes, prepared
from isoseist.monitoring.reservoir.evidence import Evidence, weigh_evidence
from isoseist.monitoring.reservoir.place import Reservoir
from isoseist.monitoring.reservoir.rates import FEWEST_EVENTS, FEWEST_YEARS, YEAR_DAYS, Bins
from isoseist.monitoring.reservoir.threshold import chosen_threshold
from isoseist.monitoring.reservoir.trends import RateTrend, WaterTrend, rate_trend, water_trends
from isoseist.monitoring.reservoir.water import Daily, daily
from isoseist.monitoring.series import Series, date_of, days_of

_MOST_ZONES, _LONGEST_YEARS = 6, 150
_REACH_KM = 50.0


@dataclass(frozen=True, kw_only=True)
class ReservoirSettings:
    """`zones_km` are outer edges. `completeness` is a size in the catalogue's scale, or a class such as "K9".

    The period is that of the water, unless `limits` state another. `gaps` are (start, end) in years, in which the
    catalogue was not kept. `scale` may be K.
    """

    zones_km: Sequence[float] = (100.0, 200.0, 350.0)
    completeness: float | str | None = None
    max_lag_days: int = 365
    limits: Limits = Limits()  # noqa: RUF009
    gaps: Sequence[tuple[float, float]] = ()
    scale: str | None = None
    route: str = Route.IBRAGIMOV_2024
    # Wider windows would take a busy reservoir's own events for aftershocks. The test allows for those that remain.
    declustering: str = Declustering.UHRHAMMER
    keep_blasts: bool = False

    def __post_init__(self) -> None:
        if not 1 <= len(self.zones_km) <= _MOST_ZONES:
            raise InputError.from_code("reservoir_zone_count", count=len(self.zones_km), limit=_MOST_ZONES)
        with checking_settings(RESERVOIR_SETTINGS, self._ranged_values):
            for edge in self.zones_km:
                require_within("zones_km", edge, 0.1, 1000)
        if any(near >= far for near, far in pairwise(self.zones_km)):
            raise InputError.from_code("reservoir_zones_unordered")
        require_within("max_lag_days", self.max_lag_days, 0, 1100)
        if any(not start < end for start, end in self.gaps):
            raise InputError.from_code("reservoir_gap_reversed")

    @property
    def _ranged_values(self) -> dict[str, object]:
        # A lag of 0 asks for no search, and is not implausible.
        return {"zones_km": list(map(float, self.zones_km)), "max_lag_days": float(self.max_lag_days) or None}

    @property
    def warnings(self) -> list[Note]:
        """The warnings about values that are possible but implausible."""
        return range_warnings(RESERVOIR_SETTINGS, self._ranged_values)

    @property
    def zones(self) -> list[str]:
        return [f"{near:g}–{far:g} km" for near, far in pairwise((0, *self.zones_km))]


@dataclass(frozen=True, eq=False, kw_only=True)
class ReservoirSeismicity:
    """`threshold` is the least size that counts, in `scale`. `covered_days` count from 1970."""

    reservoir: Reservoir
    series: Series
    water: Daily
    settings: ReservoirSettings
    scale: str
    threshold: float
    covered_days: Ints
    events: ZoneEvents
    counts: Sequence[YearCount]
    rate_trends: Sequence[RateTrend]
    water_trends: Sequence[WaterTrend]
    evidence: Evidence
    inputs: Mapping[Path, str]
    notes: tuple[Note, ...]


def analyse_reservoir(
    bulletin: Bulletin, series: Series, reservoir: Reservoir, settings: ReservoirSettings | None = None
) -> ReservoirSeismicity:
    """Count the events around a reservoir, and test them against its water."""
    settings, water = settings or ReservoirSettings(), daily(series)
    with located(next(iter(bulletin.inputs), None)):
        days, coverage_notes = _period(bulletin, water, settings)
        preparation = Preparation(
            limits=settings.limits, scale=settings.scale, route=settings.route, declustering=settings.declustering
        )
        declustered, sizes = prepared(bulletin, preparation, settings.keep_blasts)
        catalog, events = _in_zones(
            declustered.events, declustered.clusters.is_mainshock, sizes, days, reservoir, settings
        )
        threshold, threshold_notes = chosen_threshold(catalog, events, sizes, settings.completeness, settings.zones_km)
        events = replace(events, is_complete=events.size >= threshold - 1e-6)
        if not events.is_complete.any():
            raise InputError.from_code("reservoir_no_complete_events", scale=sizes.scale, size=events.size.max())
    tested = {zone: events.tested_days(number) for number, zone in enumerate(settings.zones)}
    evidence = weigh_evidence(days, tested, water, int(settings.max_lag_days))
    classes, trends = classes_of(events.size[events.is_complete], threshold, sizes.is_class), _rate_trends(days, tested)
    return ReservoirSeismicity(
        reservoir=reservoir,
        series=series,
        water=water,
        settings=settings,
        scale=str(sizes.scale),
        threshold=threshold,
        covered_days=days,
        events=events,
        counts=count_by_year(events, settings.zones, days, classes),
        rate_trends=trends,
        water_trends=water_trends(water),
        evidence=evidence,
        inputs={**bulletin.inputs, **series.inputs, **reservoir.inputs},
        notes=(
            *settings.warnings,
            *declustered.notes,
            *series.notes,
            *reservoir.notes,
            *coverage_notes,
            *threshold_notes,
            *_record_notes(events, series, water),
            *_regional_notes(trends, evidence, settings),
            *evidence.notes,
        ),
    )


def _period(bulletin: Bulletin, water: Daily, settings: ReservoirSettings) -> tuple[Ints, list[Note]]:
    first, after = years_at(np.array([water.first, water.first + len(water.values)])).tolist()
    start, end = settings.limits.start_year, settings.limits.end_year
    period = (first if start is None else start, after if end is None else end)
    event_days = np.floor(days_of(bulletin.origin.time)).astype(np.int64)
    days, notes = covered_days(event_days, period, settings.gaps)
    if not len(days):
        raise InputError.from_code(
            "reservoir_periods_disjoint",
            first=date_of(event_days.min()),
            last=date_of(event_days.max()),
            start=period[0],
            end=period[1],
        )
    if days[-1] - days[0] > _LONGEST_YEARS * YEAR_DAYS:
        raise InputError.from_code("reservoir_period_too_long", limit=_LONGEST_YEARS)
    return days, notes


def _in_zones(
    catalog: Catalog, is_mainshock: Mask, sizes: Sizes, days: Ints, reservoir: Reservoir, settings: ReservoirSettings
) -> tuple[Catalog, ZoneEvents]:
    day, farthest = np.floor(days_of(catalog.time)).astype(np.int64), settings.zones_km[-1]
    distance_km = reservoir.distances_km(catalog.lon, catalog.lat, farthest)
    if not (kept := (distance_km <= farthest) & np.isin(day, days)).any():
        lon, lat = reservoir.centre
        raise InputError.from_code(
            "reservoir_no_events", first=date_of(days[0]), last=date_of(days[-1]), km=farthest, lon=lon, lat=lat
        )
    rows = np.flatnonzero(kept)[np.argsort(catalog.time[kept], kind="stable")]
    own, zone = catalog.select(rows), np.searchsorted(settings.zones_km, distance_km[rows])
    has_day = ~np.isin(own.time_precision, ("year", "month"))
    return own, ZoneEvents(
        day[rows], own.lon, own.lat, sizes.of(own), distance_km[rows], zone, kept[rows], is_mainshock[rows], has_day
    )


def _rate_trends(days: Ints, tested: Mapping[str, Ints]) -> list[RateTrend]:
    if len(days) < FEWEST_YEARS * YEAR_DAYS:
        return []
    bins, enough = Bins.of(days), {zone: own for zone, own in tested.items() if len(own) >= FEWEST_EVENTS}
    return [rate_trend(zone, bins, bins.counts(own), len(enough)) for zone, own in enough.items()]


def _regional_notes(trends: Sequence[RateTrend], evidence: Evidence, settings: ReservoirSettings) -> Iterator[Note]:
    """Far zones are the control: a network may widen, or shift its sizes, with no sign in their distribution."""
    far = [zone for zone, near in zip(settings.zones[1:], settings.zones_km, strict=False) if near >= _REACH_KM]
    changing = {one.zone for one in trends if one.is_significant} | {lag.zone for lag in evidence.lags}
    if zones := [zone for zone in far if zone in changing]:
        yield warning("reservoir_regional", zones=", ".join(zones))


def _record_notes(events: ZoneEvents, series: Series, water: Daily) -> Iterator[Note]:
    if undated := int((events.is_complete & ~events.has_day).sum()):
        yield warning("reservoir_undated", count=undated)
    if missing := int((~water.is_known).sum()):
        yield warning("reservoir_water_gaps", count=missing)
    if (interval := float(np.median(np.diff(series.days)))) > 10:
        yield assumption("reservoir_sparse_water", days=interval)
    yield assumption("reservoir_no_cause")
