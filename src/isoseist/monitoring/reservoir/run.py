"""The analysis of a reservoir: from a bulletin and a water series to counts, trends and lagged correlations."""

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
from isoseist.core.setting_checks import checking_settings, range_warnings
from isoseist.monitoring.plausible import RESERVOIR_SETTINGS
from isoseist.monitoring.reservoir.counts import YearCount, ZoneEvents, classes_of, count_by_year
from isoseist.monitoring.reservoir.coverage import covered_days, years_at
from isoseist.monitoring.reservoir.events import Sizes, prepare_events
from isoseist.monitoring.reservoir.evidence import Evidence, assess_correlations
from isoseist.monitoring.reservoir.place import Reservoir
from isoseist.monitoring.reservoir.rates import MIN_EVENTS, MIN_YEARS, YEAR_DAYS, Bins
from isoseist.monitoring.reservoir.threshold import choose_threshold
from isoseist.monitoring.reservoir.trends import RateTrend, WaterTrend, rate_trend, water_trends
from isoseist.monitoring.reservoir.water import Daily, daily
from isoseist.monitoring.series import Series, date_of, days_of

_MAX_ZONES, _LONGEST_YEARS = 6, 150
_REACH_KM = 50.0


@dataclass(frozen=True, kw_only=True)
class ReservoirSettings:
    """The settings of `analyse_reservoir`.

    Parameters
    ----------
    zones_km : sequence of float
        The outer edges of up to six zones of distance, in km, from the nearest.
    completeness : float or str or None
        The completeness threshold: a size in the catalogue's scale, or an energy class such as "K9". It is estimated by
        default.
    max_lag_days : int
        The longest lag to try, in days, up to 1100.
    limits : Limits
        Which events to take. The period is that of the water series, unless these state another.
    gaps : Sequence[tuple[float, float]]
        The start and end of each time in which the catalogue was not kept, in decimal years.
    scale : str or None
        The scale to count in, which may be "K"; by default the catalogue's own.
    route : str
        The relations that convert between magnitude scales.
    declustering : str
        The declustering method, or "none".
    keep_blasts : bool
        Whether likely quarry blasts are counted too.

    Examples
    --------
    >>> ReservoirSettings(zones_km=(25, 100)).zones
    ['0–25 km', '25–100 km']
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
        if not 1 <= len(self.zones_km) <= _MAX_ZONES:
            raise InputError.from_code("reservoir_zone_count", count=len(self.zones_km), limit=_MAX_ZONES)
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
        """The names of the zones, from the nearest."""
        return [f"{near:g}–{far:g} km" for near, far in pairwise((0, *self.zones_km))]


@dataclass(frozen=True, eq=False, kw_only=True)
class ReservoirSeismicity:
    """The seismicity around a reservoir, and its relation to the water.

    Attributes
    ----------
    reservoir : Reservoir
        The reservoir's place.
    series : Series
        The water as it was read.
    water : Daily
        The water by day, as it was used.
    settings : ReservoirSettings
        The settings of the analysis.
    scale : str
        The scale of the events' sizes.
    threshold : float
        The smallest size that counts, in `scale`.
    covered_days : ndarray of int
        The days that the catalogue covers, counted from 1970.
    events : ZoneEvents
        The events within the zones.
    counts : sequence of YearCount
        The counts by zone and year.
    rate_trends : sequence of RateTrend
        The trend in the rate of mainshocks, for each zone that has enough of them.
    water_trends : sequence of WaterTrend
        The trends of the water, for each year and for the whole series.
    evidence : Evidence
        The lagged correlations, their p-values and the verdict.
    inputs : mapping of Path to str
        The SHA-256 of each file that was read.
    notes : tuple of Note
        The assumptions and warnings.
    """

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
    """Count the earthquakes around a reservoir, and test whether they follow its water.

    Monthly counts of mainshocks are correlated with the level and its rate of change at a range of lags, after the
    season and the slow trend are removed. The p-value comes from a block permutation test, corrected for the search
    over lags, zones and drivers. A correlation shows no cause and predicts nothing.

    Parameters
    ----------
    bulletin : Bulletin
        The earthquake catalogue, from `isoseist.catalog.read_bulletin`.
    series : Series
        The reservoir's level or volume, from `read_water`.
    reservoir : Reservoir
        The reservoir's place.
    settings : ReservoirSettings or None
        The zones, the completeness threshold and the longest lag. The defaults serve if it is None.

    Returns
    -------
    ReservoirSeismicity
        The counts, the trends and the evidence of a lagged response.

    References
    ----------
    Artikov F.R. (2021). Seismology Problems, 3(2), from p. 97: the zones, the counts and the trends of the water.

    Examples
    --------
    >>> from importlib.resources import files
    >>> from isoseist.catalog import read_bulletin
    >>> from isoseist.monitoring import read_reservoir, read_water
    >>> example = files("isoseist.examples") / "reservoir"
    >>> result = analyse_reservoir(
    ...     read_bulletin(example / "catalog.csv"),
    ...     read_water(example / "levels.csv"),
    ...     read_reservoir(example / "outline.geojson"),
    ...     ReservoirSettings(zones_km=(30,), max_lag_days=120),
    ... )
    >>> result.evidence.verdict
    'correlated'
    """
    settings, water = settings or ReservoirSettings(), daily(series)
    with located(next(iter(bulletin.inputs), None)):
        days, coverage_notes = _period(bulletin, water, settings)
        preparation = Preparation(
            limits=settings.limits, scale=settings.scale, route=settings.route, declustering=settings.declustering
        )
        declustered, sizes = prepare_events(bulletin, preparation, settings.keep_blasts)
        is_mainshock = declustered.clusters.is_mainshock
        catalog, events = _in_zones(declustered.events, is_mainshock, sizes, days, reservoir, settings)
        threshold, threshold_notes = choose_threshold(catalog, events, sizes, settings.completeness, settings.zones_km)
        events = replace(events, is_complete=events.size >= threshold - 1e-6)
        if not events.is_complete.any():
            raise InputError.from_code("reservoir_no_complete_events", scale=sizes.scale, size=events.size.max())
    tested = {zone: events.tested_days(number) for number, zone in enumerate(settings.zones)}
    evidence = assess_correlations(days, tested, water, int(settings.max_lag_days))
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
        dates = date_of(event_days.min()), date_of(event_days.max())
        raise InputError.from_code(
            "reservoir_periods_disjoint", first=dates[0], last=dates[1], start=period[0], end=period[1]
        )
    if days[-1] - days[0] > _LONGEST_YEARS * YEAR_DAYS:
        raise InputError.from_code("reservoir_period_too_long", limit=_LONGEST_YEARS)
    return days, notes


def _in_zones(
    catalog: Catalog, is_mainshock: Mask, sizes: Sizes, days: Ints, reservoir: Reservoir, settings: ReservoirSettings
) -> tuple[Catalog, ZoneEvents]:
    day, farthest = np.floor(days_of(catalog.time)).astype(np.int64), settings.zones_km[-1]
    distance_km = reservoir.distances_km(catalog.lon, catalog.lat, farthest)
    is_inside = (distance_km <= farthest) & np.isin(day, days)
    if not is_inside.any():
        lon, lat = reservoir.centre
        first, last = date_of(days[0]), date_of(days[-1])
        raise InputError.from_code("reservoir_no_events", first=first, last=last, km=farthest, lon=lon, lat=lat)
    rows = np.flatnonzero(is_inside)[np.argsort(catalog.time[is_inside], kind="stable")]
    selected, zone = catalog.select(rows), np.searchsorted(settings.zones_km, distance_km[rows])
    has_day = ~np.isin(selected.time_precision, ("year", "month"))
    origin = day[rows], selected.lon, selected.lat, sizes.of(selected)
    return selected, ZoneEvents(*origin, distance_km[rows], zone, is_inside[rows], is_mainshock[rows], has_day)


def _rate_trends(days: Ints, tested: Mapping[str, Ints]) -> list[RateTrend]:
    if len(days) < MIN_YEARS * YEAR_DAYS:
        return []
    bins = Bins.of(days)
    enough = {zone: event_days for zone, event_days in tested.items() if len(event_days) >= MIN_EVENTS}
    return [rate_trend(zone, bins, bins.counts(event_days), len(enough)) for zone, event_days in enough.items()]


def _regional_notes(trends: Sequence[RateTrend], evidence: Evidence, settings: ReservoirSettings) -> Iterator[Note]:
    """Use the far zones as a control: a network may widen or shift its magnitudes without changing their b-value."""
    far = [zone for zone, near in zip(settings.zones[1:], settings.zones_km, strict=False) if near >= _REACH_KM]
    changing = {trend.zone for trend in trends if trend.is_significant} | {lag.zone for lag in evidence.lags}
    zones = [zone for zone in far if zone in changing]
    if zones:
        yield warning("reservoir_regional", zones=", ".join(zones))


def _record_notes(events: ZoneEvents, series: Series, water: Daily) -> Iterator[Note]:
    is_undated = events.is_complete & ~events.has_day
    if is_undated.any():
        yield warning("reservoir_undated", count=int(is_undated.sum()))
    if not water.is_known.all():
        yield warning("reservoir_water_gaps", count=int((~water.is_known).sum()))
    interval_days = float(np.median(np.diff(series.days)))
    if interval_days > 10:
        yield assumption("reservoir_sparse_water", days=interval_days)
    yield assumption("reservoir_no_cause")
