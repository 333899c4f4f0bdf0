"""Whether earthquakes came after the stations' anomalies more often than by chance."""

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
from isoseist.monitoring.geomagnetic.chance import Score, score, shuffled
from isoseist.monitoring.geomagnetic.ranges import RANGE_MAGNITUDES, held_range_km
from isoseist.monitoring.geomagnetic.records import DAY_S, cells_of
from isoseist.monitoring.geomagnetic.sensitivity import Sensitivity, sensitivity
from isoseist.monitoring.geomagnetic.settings import GeomagneticSettings
from isoseist.monitoring.geomagnetic.stations import Anomaly, Station
from isoseist.monitoring.reservoir.coverage import covered_days

BETTER, NO_SKILL, UNTESTED = "better_than_chance", "no_skill", "untested"
FOLLOWED, FALSE_ALARM, UNKNOWN = "followed", "false_alarm", "unknown"
FEWEST_TARGETS, LEVEL = 5, 0.05
_WORKING_FOR_DAYS, _MOST_EVENTS = 31, 5000


@dataclass(frozen=True, eq=False, kw_only=True)
class StationSkill:
    """`outcomes` and `alarms` (first day, and the day after the last) go with the station's anomalies.

    The arrays go with the events: those `on_map` came while it worked, and `is_target` ones were in range too.
    The score's p allows for the number of stations.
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
    """`events` are the mainshocks large enough and within `map_radius_km` of a station. `network` counts each once."""

    events: Catalog | None = None
    scale: str = "M"
    map_radius_km: float = 0.0
    network: Score | None = None
    stations: tuple[StationSkill, ...] = ()
    notes: tuple[Note, ...] = ()

    @property
    def verdict(self) -> str:
        if self.network is None or self.network.targets < FEWEST_TARGETS:
            return UNTESTED
        return BETTER if self.network.p <= LEVEL else NO_SKILL

    def count(self, outcome: str) -> int:
        return sum(own.outcomes.count(outcome) for own in self.stations)


def judge(stations: Sequence[Station], bulletin: Bulletin, settings: GeomagneticSettings) -> Skill:
    searched = [own for own in stations if own.search]
    places, notes = [own.place for own in searched if own.place], []
    if unplaced := [own.name for own in searched if not own.place]:
        if not places:
            raise InputError.from_code("magnetic_places_missing", unplaced=abridge(unplaced))
        notes.append(warning("magnetic_unplaced", names=abridge(unplaced)))
    if not places:
        return Skill()
    searched = [own for own in searched if own.place]
    events, scale, kept, said = _mainshocks(bulletin, searched, settings)
    notes += said
    map_radius_km = 2 * (settings.radius_km or float(held_range_km(settings.relation, floats(9.0))))
    distances = distance_km(events.lon[:, None], events.lat[:, None], *floats(places).T)
    is_near = distances.min(axis=1) <= map_radius_km
    events, distances = events.select(is_near), distances[is_near]
    if len(events) > _MOST_EVENTS:
        raise InputError.from_code("magnetic_too_many_events", count=len(events), limit=_MOST_EVENTS)
    if not len(events):
        note = warning("magnetic_no_events", magnitude=settings.target_magnitude, km=map_radius_km)
        return Skill(scale=scale, notes=(*notes, note))
    reach_km = np.full(len(events), settings.radius_km) if settings.radius_km else None
    in_range = (
        distances <= (held_range_km(settings.relation, events.magnitude) if reach_km is None else reach_km)[:, None]
    )
    notes += _assumptions(events, in_range.sum(axis=1) > 0, settings)
    days = np.searchsorted(kept, cells_of(events.time, DAY_S))
    rows = shuffled(days, len(kept), settings.alarm_length_days)
    phases = [_phases(own, kept, settings.alarm_length_days) for own in searched]
    each = []
    for at, (station, place, phase) in enumerate(zip(searched, places, phases, strict=True)):
        works, near = ~np.isnan(phase[days]), distances[:, at] <= map_radius_km
        alarms = tuple(_alarm(one, settings.alarm_length_days) for one in station.anomalies)
        own, chance = (
            score([phase], in_range[:, at : at + 1], rows),
            (phase < 1).sum() / max((~np.isnan(phase)).sum(), 1),
        )
        zones = sensitivity(place, map_radius_km, events.lon[near], events.lat[near], phase[rows[:, near]], chance)
        each.append(
            StationSkill(
                station=station,
                score=own and replace(own, p=min(own.p * len(searched), 1.0)),
                alarms=alarms,
                outcomes=tuple(
                    _outcome(one, kept[days[works & in_range[:, at]]], kept[~np.isnan(phase)]) for one in alarms
                ),
                distance_km=distances[:, at],
                on_map=works & near,
                is_target=works & in_range[:, at],
                is_preceded=phase[days] < 1,
                sensitivity=zones and replace(zones, p=min(zones.p * len(searched), 1.0)),
            )
        )
    network = score(phases, in_range, rows)
    return Skill(
        events=events,
        scale=scale,
        map_radius_km=map_radius_km,
        network=network,
        stations=tuple(each),
        notes=tuple(notes),
    )


def _mainshocks(
    bulletin: Bulletin, stations: Sequence[Station], settings: GeomagneticSettings
) -> tuple[Catalog, str, Ints, list[Note]]:
    """Those large enough, in order of time; their scale; and the days on which the catalogue and a station ran."""
    limits = settings.limits
    # An earlier mainshock has its aftershocks within the period too.
    preparation = Preparation(
        limits=replace(limits, start_year=None, end_year=None),
        scale=settings.scale,
        route=settings.route,
        declustering=settings.declustering,
    )
    declustered = decluster_bulletin(bulletin, preparation)
    period = (limits.start_year or -np.inf, limits.end_year or np.inf)
    time = bulletin.origin.time
    kept, notes = covered_days(cells_of(time[~np.isnat(time)], DAY_S), period, ())
    kept = kept[np.any([_is_working(own, kept) for own in stations], axis=0)]
    events = declustered.mainshocks
    is_large = events.magnitude + EDGE_NOISE >= settings.target_magnitude
    is_dated = ~np.isin(events.time_precision, ("year", "month"))
    events = events.select(is_large & is_dated & np.isin(cells_of(events.time, DAY_S), kept))
    notes += [
        assumption("magnetic_declustered", method=note.values["method"]) if note.code == "declustered" else note
        for note in declustered.notes
    ]
    return events.select(np.argsort(events.time, kind="stable")), declustered.scale, kept, notes


def _assumptions(events: Catalog, is_target: Mask, settings: GeomagneticSettings) -> list[Note]:
    notes = [assumption("magnetic_hindsight")]
    low, high = RANGE_MAGNITUDES
    if not settings.radius_km and ((events.magnitude > high) | (events.magnitude < low)).any():
        notes.append(assumption("magnetic_range_held"))
    if deep := int((events.depth_km[is_target] > 70).sum()):
        notes.append(warning("magnetic_deep", count=deep))
    return notes


def _is_working(station: Station, days: Ints) -> Mask:
    """Within its record, and with a quiet value in the month before."""
    quiet = station.means.days[station.means.is_quiet]
    since = days - quiet[np.maximum(np.searchsorted(quiet, days, "right") - 1, 0)]
    return np.asarray((since >= 0) & (since <= _WORKING_FOR_DAYS) & (days <= station.means.days[-1]))


def _alarm(anomaly: Anomaly, alarm_days: float) -> tuple[int, int]:
    """It opens only when the anomaly is evident, so that what an earthquake itself brings is no forerunner of it."""
    opens = anomaly.evident_day
    return opens, max(opens + round(alarm_days), (anomaly.last_day or opens) + 1)


def _phases(station: Station, days: Ints, alarm_days: float) -> Floats:
    phases = np.full(len(days), np.inf)
    for opens, closes in (_alarm(one, alarm_days) for one in station.anomalies):
        phases = np.where(days >= opens, np.minimum(phases, (days - opens) / (closes - opens)), phases)
    return np.where(_is_working(station, days), phases, np.nan)


def _outcome(alarm: tuple[int, int], target_days: Ints, watched_days: Ints) -> str:
    """An alarm is false only if nearly all of it was watched."""
    opens, closes = alarm
    if ((target_days >= opens) & (target_days < closes)).any():
        return FOLLOWED
    return (
        FALSE_ALARM if ((watched_days >= opens) & (watched_days < closes)).sum() >= 0.9 * (closes - opens) else UNKNOWN
    )
