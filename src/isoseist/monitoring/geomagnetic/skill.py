"""The test of whether earthquakes followed the stations' anomalies more often than by chance."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from isoseist.catalog.bulletin import Bulletin
from isoseist.catalog.events import EDGE_NOISE, Catalog
from isoseist.catalog.preparation import Preparation, decluster_bulletin
from isoseist.core.arrays import Floats, Ints, Mask, floats
from isoseist.core.errors import InputError, abridge
from isoseist.core.geodesy import distance_km
from isoseist.core.notes import Note, assumption, warning
from isoseist.monitoring.geomagnetic.ranges import RANGE_MAGNITUDES, capped_range_km
from isoseist.monitoring.geomagnetic.records import DAY_S, cells_of
from isoseist.monitoring.geomagnetic.scoring import Score, permute_times, score
from isoseist.monitoring.geomagnetic.sensitivity import Sensitivity, sensitivity_map
from isoseist.monitoring.geomagnetic.settings import GeomagneticSettings
from isoseist.monitoring.geomagnetic.stations import Anomaly, Station
from isoseist.monitoring.reservoir.coverage import covered_days

BETTER, NO_SKILL, UNTESTED = "better_than_chance", "no_skill", "untested"
FOLLOWED, FALSE_ALARM, UNKNOWN = "followed", "false_alarm", "unknown"
MIN_TARGETS, LEVEL = 5, 0.05
_WORKING_FOR_DAYS, _MAX_EVENTS = 31, 5000


@dataclass(frozen=True, eq=False, kw_only=True)
class StationSkill:
    """The test of one station's anomalies. Its arrays have an item for each of `Skill.events`.

    Attributes
    ----------
    station : Station
        The station.
    score : Score or None
        Its score, with a p-value multiplied by the number of stations; None without a target.
    alarms : tuple[tuple[int, int], ...]
        For each anomaly, its alarm's first day and the day after its last, counted from 1970.
    outcomes : tuple of str
        For each anomaly, "followed", "false_alarm" or "unknown".
    distance_km : ndarray of float
        The epicentral distances from the station, in km.
    on_map : ndarray of bool
        Which events lie on its map and came while it was working.
    is_target : ndarray of bool
        Which events lie in range and came while it was working.
    is_preceded : ndarray of bool
        Which events came during one of its alarms.
    sensitivity : Sensitivity or None
        Its sensitivity map; None if events are too few.
    """

    station: Station
    score: Score | None
    alarms: tuple[tuple[int, int], ...]
    outcomes: tuple[str, ...]
    distance_km: Floats
    on_map: Mask
    is_target: Mask
    is_preceded: Mask
    sensitivity: Sensitivity | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Skill:
    """The test of all stations' anomalies against a catalogue.

    Attributes
    ----------
    events : Catalog or None
        The mainshocks that are large enough and lie within `map_radius_km` of a station; None if there is none.
    scale : str
        The scale of their magnitudes.
    map_radius_km : float
        The radius of a sensitivity map, in km, which is twice the largest range.
    network : Score or None
        The score of all stations together, in which each target counts once.
    stations : tuple of StationSkill
        The test of each station that was searched and has a place.
    notes : tuple of Note
        The assumptions and warnings of the test.
    verdict : str
        "better_than_chance", "no_skill", or "untested" with fewer than five targets.
    """

    events: Catalog | None = None
    scale: str = "M"
    map_radius_km: float = 0.0
    network: Score | None = None
    stations: tuple[StationSkill, ...] = ()
    notes: tuple[Note, ...] = ()

    @property
    def verdict(self) -> str:
        if self.network is None or self.network.targets < MIN_TARGETS:
            return UNTESTED
        return BETTER if self.network.p <= LEVEL else NO_SKILL

    def count(self, outcome: str) -> int:
        """Count the alarms that had this outcome."""
        return sum(station.outcomes.count(outcome) for station in self.stations)


def assess_skill(stations: Sequence[Station], bulletin: Bulletin, settings: GeomagneticSettings) -> Skill:
    """Score the alarms of each station, and of the whole network, against a catalogue."""
    unplaced = [station.name for station in stations if station.search and not station.place]
    stations = [station for station in stations if station.search and station.place]
    if unplaced and not stations:
        raise InputError.from_code("magnetic_places_missing", unplaced=abridge(unplaced))
    if not stations:
        return Skill()
    places = [station.place for station in stations if station.place]
    events, scale, watched, notes = _mainshocks(bulletin, stations, settings)
    if unplaced:
        notes.insert(0, warning("magnetic_unplaced", names=abridge(unplaced)))
    map_radius_km = 2 * (settings.radius_km or float(capped_range_km(settings.relation, floats(9.0))))
    distances = distance_km(events.lon[:, None], events.lat[:, None], *floats(places).T)
    is_near = distances.min(axis=1) <= map_radius_km
    events, distances = events.select(is_near), distances[is_near]
    if len(events) > _MAX_EVENTS:
        raise InputError.from_code("magnetic_too_many_events", count=len(events), limit=_MAX_EVENTS)
    if not len(events):
        note = warning("magnetic_no_events", magnitude=settings.target_magnitude, km=map_radius_km)
        return Skill(scale=scale, notes=(*notes, note))
    in_range = distances <= (settings.radius_km or capped_range_km(settings.relation, events.magnitude)[:, None])
    notes += _assumptions(events, in_range.sum(axis=1) > 0, settings)
    days = np.searchsorted(watched, cells_of(events.time, DAY_S))
    trials = permute_times(days, len(watched), settings.alarm_length_days)
    phases = [_phases(station, watched, settings.alarm_length_days) for station in stations]
    results = []
    for i, (station, place, phase) in enumerate(zip(stations, places, phases, strict=True)):
        is_working, near = ~np.isnan(phase), distances[:, i] <= map_radius_km
        is_target = is_working[days] & in_range[:, i]
        alarms = tuple(_alarm(anomaly, settings.alarm_length_days) for anomaly in station.anomalies)
        scored = score([phase], in_range[:, i : i + 1], trials)
        chance = (phase < 1).sum() / max(is_working.sum(), 1)
        zones = sensitivity_map(
            place, map_radius_km, events.lon[near], events.lat[near], phase[trials[:, near]], chance
        )
        results.append(
            StationSkill(
                station=station,
                score=scored and replace(scored, p=min(scored.p * len(stations), 1.0)),
                alarms=alarms,
                outcomes=tuple(_outcome(alarm, watched[days[is_target]], watched[is_working]) for alarm in alarms),
                distance_km=distances[:, i],
                on_map=is_working[days] & near,
                is_target=is_target,
                is_preceded=phase[days] < 1,
                sensitivity=zones and replace(zones, p=min(zones.p * len(stations), 1.0)),
            )
        )
    return Skill(
        events=events,
        scale=scale,
        map_radius_km=map_radius_km,
        network=score(phases, in_range, trials),
        stations=tuple(results),
        notes=tuple(notes),
    )


def _mainshocks(
    bulletin: Bulletin, stations: Sequence[Station], settings: GeomagneticSettings
) -> tuple[Catalog, str, Ints, list[Note]]:
    """Give the large mainshocks in order of time, their scale, and the days that catalogue and stations cover."""
    limits = settings.limits
    # The whole catalogue is declustered, because an earlier mainshock may have aftershocks within the period.
    unlimited = replace(limits, start_year=None, end_year=None)
    preparation = Preparation(
        limits=unlimited, scale=settings.scale, route=settings.route, declustering=settings.declustering
    )
    declustered = decluster_bulletin(bulletin, preparation)
    period = (limits.start_year or -np.inf, limits.end_year or np.inf)
    time = bulletin.origin.time
    days, notes = covered_days(cells_of(time[~np.isnat(time)], DAY_S), period, ())
    days = days[np.any([_is_working(station, days) for station in stations], axis=0)]
    events = declustered.mainshocks
    is_large = events.magnitude + EDGE_NOISE >= settings.target_magnitude
    is_dated = ~np.isin(events.time_precision, ("year", "month"))
    events = events.select(is_large & is_dated & np.isin(cells_of(events.time, DAY_S), days))
    notes += [
        assumption("magnetic_declustered", method=note.values["method"]) if note.code == "declustered" else note
        for note in declustered.notes
    ]
    return events.select(np.argsort(events.time, kind="stable")), declustered.scale, days, notes


def _assumptions(events: Catalog, is_target: Mask, settings: GeomagneticSettings) -> list[Note]:
    notes = [assumption("magnetic_hindsight")]
    low, high = RANGE_MAGNITUDES
    if not settings.radius_km and ((events.magnitude > high) | (events.magnitude < low)).any():
        notes.append(assumption("magnetic_range_held"))
    deep = int((events.depth_km[is_target] > 70).sum())
    if deep:
        notes.append(warning("magnetic_deep", count=deep))
    return notes


def _is_working(station: Station, days: Ints) -> Mask:
    """Mark the days that lie within a station's record and have a quiet value in the month before."""
    quiet = station.means.days[station.means.is_quiet]
    since = days - quiet[np.maximum(np.searchsorted(quiet, days, "right") - 1, 0)]
    return np.asarray((since >= 0) & (since <= _WORKING_FOR_DAYS) & (days <= station.means.days[-1]))


def _alarm(anomaly: Anomaly, alarm_days: float) -> tuple[int, int]:
    """Open an alarm only once its anomaly is evident, so that a coseismic change does not count as a precursor."""
    opens = anomaly.evident_day
    return opens, max(opens + round(alarm_days), (anomaly.last_day or opens) + 1)


def _phases(station: Station, days: Ints, alarm_days: float) -> Floats:
    phases = np.full(len(days), np.inf)
    for opens, closes in (_alarm(anomaly, alarm_days) for anomaly in station.anomalies):
        phases = np.where(days >= opens, np.minimum(phases, (days - opens) / (closes - opens)), phases)
    return np.where(_is_working(station, days), phases, np.nan)


def _outcome(alarm: tuple[int, int], target_days: Ints, watched_days: Ints) -> str:
    """Classify an alarm. It is false only if nearly all of it was watched."""
    opens, closes = alarm
    if ((target_days >= opens) & (target_days < closes)).any():
        return FOLLOWED
    if ((watched_days >= opens) & (watched_days < closes)).sum() >= 0.9 * (closes - opens):
        return FALSE_ALARM
    return UNKNOWN
