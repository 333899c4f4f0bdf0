"""The tables and the summary of `monitor geomagnetic`."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from pathlib import Path

import numpy as np

from isoseist.files.output.writers import write_csv, write_rows
from isoseist.files.tables.dates import time_texts
from isoseist.monitoring.geomagnetic.chance import Score
from isoseist.monitoring.geomagnetic.differences import DISTURBED, INCOMPLETE, QUIET, SPIKE, Means
from isoseist.monitoring.geomagnetic.records import ANGLES, DAY_S, ELEMENTS
from isoseist.monitoring.geomagnetic.run import GeomagneticMonitoring
from isoseist.monitoring.geomagnetic.skill import FALSE_ALARM, FOLLOWED, UNKNOWN, Skill, StationSkill
from isoseist.monitoring.geomagnetic.stations import Station
from isoseist.monitoring.geomagnetic.surveys import Route
from isoseist.monitoring.series import date_of

Row = dict[str, object]
_ANOMALY_COLUMNS = "station kind start evident end duration_days amplitude error score doubts outcome"


def unit_of(element: str) -> str:
    return "arcmin" if element in ANGLES else "nt"


def skill_of(result: GeomagneticMonitoring, station: Station) -> StationSkill | None:
    return next((own for own in (result.skill.stations if result.skill else ()) if own.station is station), None)


def write_tables(result: GeomagneticMonitoring, folder: Path) -> dict[str, object]:
    anomalies = [row for station in result.stations for row in _anomalies(station, skill_of(result, station))]
    if any(own.search for own in result.stations):
        write_csv(folder / "anomalies.csv", _ANOMALY_COLUMNS.split(), (list(row.values()) for row in anomalies))
    skill, elements = result.skill, [e for e in ELEMENTS if any(e in own.means.values for own in result.stations)]
    ranges, durations = [asdict(one) for one in result.reaches], [asdict(one) for one in result.durations]
    tables: Mapping[str, list[Row]] = {
        "daily": [row for own in result.stations if own.means.step_s == DAY_S for row in _days(own, elements)],
        "monthly": [row for own in result.stations for row in _means(own.name, own.means.by_month(), elements)],
        "surveys": [row for route in result.routes for row in _readings(route)],
        "spectra": [
            {"station": one.name, "period_years": round(period, 3), "amplitude": round(amplitude, 3)}
            for one in result.spectra
            for period, amplitude in zip(one.periods_years.tolist(), one.amplitudes.tolist(), strict=True)
        ],
        "events": list(_events(skill)) if skill else [],
        "molchan": list(_molchan(skill)) if skill else [],
        "ranges": ranges,
    }
    for name, rows in tables.items():
        if rows:
            write_rows(folder / f"{name}.csv", rows)
    return {
        "verdict": skill and skill.verdict,
        "p": skill and skill.network and skill.network.p,
        "element": result.element,
        "unit": unit_of(result.element),
        "reference": result.reference,
        "stations": [_station(own, skill_of(result, own)) for own in result.stations],
        "anomalies": anomalies,
        "skill": skill and _skill(skill, result),
        "routes": [
            {"route": own.name, "base_epoch": own.base, "epochs": own.epochs, "points": len(own.points)}
            | {"error_nt": own.error_nt, "limit_nt": own.limit_nt, "stretches": list(map(asdict, own.stretches))}
            for own in result.routes
        ],
        "spectra": [
            {"station": one.name, "years": one.years[[0, -1]].round(2), "count": len(one.years)}
            | {"peaks": list(map(asdict, one.peaks))}
            for one in result.spectra
        ],
        "ranges": ranges,
        "durations": durations,
    }


def _means(name: str, means: Means, elements: list[str]) -> Iterator[Row]:
    time, unit, count = ("date", "D", "samples") if means.step_s == DAY_S else ("month", "M", "values")
    columns = {
        time: means.cells.astype(f"datetime64[{unit}]").astype(str),
        **{
            f"{e.lower()}_{unit_of(e)}": means.values.get(e, np.full(len(means.cells), np.nan)).round(3)
            for e in elements
        },
        count: means.samples,
        "status": means.status,
    }
    for cells in zip(*(column.tolist() for column in columns.values()), strict=True):
        yield {"station": name, **dict(zip(columns, cells, strict=True))}


def _days(station: Station, elements: list[str]) -> Iterator[Row]:
    background = np.full(len(station.means.cells), np.nan)
    if station.search:
        background[station.means.is_quiet] = station.search.background.round(3)
    for row, own in zip(_means(station.name, station.means, elements), background.tolist(), strict=True):
        yield row | {"background": own}


def _anomalies(station: Station, skill: StationSkill | None) -> Iterator[Row]:
    for at, one in enumerate(station.anomalies):
        ends = (None, None) if one.last_day is None else (date_of(one.last_day), one.last_day - one.first_day + 1)
        cells = (station.name, one.kind, date_of(one.first_day), date_of(one.evident_day), *ends)
        sizes = (round(one.amplitude, 2), round(one.error, 2), round(one.score, 1))
        remarks = (" ".join(one.doubts), skill.outcomes[at] if skill else None)
        yield dict(zip(_ANOMALY_COLUMNS.split(), (*cells, *sizes, *remarks), strict=True))


def _station(station: Station, skill: StationSkill | None) -> Row:
    means, search, zones = station.means, station.search, skill and skill.sensitivity
    return {
        "name": station.name,
        **dict(zip(("lon", "lat"), station.place or (None, None), strict=True)),
        "is_difference": station.is_difference,
        "distance_km": station.distance_km,
        "period": [date_of(day) for day in means.days[[0, -1]]],
        "samples": {
            one.element: {"count": one.count, "mean": one.mean, "deviation": one.deviation} for one in station.scatter
        },
        "means": "daily" if means.step_s == DAY_S else "monthly",
        "counts": {status: int((means.status == status).sum()) for status in (QUIET, DISTURBED, INCOMPLETE, SPIKE)},
        "disturbed_days": [date_of(day) for day in means.days[means.status == DISTURBED]],
        "search": search and {"noise": search.noise, "threshold": search.threshold, "detectable": search.limits},
        "skill": skill and _score(skill.score) | _outcomes(skill.outcomes),
        "sensitivity": zones and {key: getattr(zones, key) for key in ("zone_km2", "chance", "smoothing_km", "p")},
    }


def _score(score: Score | None) -> Row:
    targets, hits = (score.targets, score.hits) if score else (0, 0)
    chance = {key: score and getattr(score, key) for key in ("expected_hits", "alarm_share", "p")}
    return {"targets": targets, "hits": hits, "misses": targets - hits, **chance}


def _outcomes(outcomes: tuple[str, ...]) -> Row:
    names = {"alarms_followed": FOLLOWED, "false_alarms": FALSE_ALARM, "alarms_unknown": UNKNOWN}
    return {name: outcomes.count(outcome) for name, outcome in names.items()}


def _skill(skill: Skill, result: GeomagneticMonitoring) -> Row:
    outcomes = tuple(one for own in skill.stations for one in own.outcomes)
    return (
        {"scale": skill.scale, "alarm_days": result.settings.alarm_length_days}
        | _score(skill.network)
        # Without an earthquake near, no alarm is judged: the catalogue may be of another region.
        | (_outcomes(outcomes) if skill.stations else dict.fromkeys(_outcomes(())))
    )


def _events(skill: Skill) -> Iterator[Row]:
    if (events := skill.events) is None:
        return
    times = time_texts(events.time, unit="s")
    for own in skill.stations:
        for at in np.flatnonzero(own.on_map).tolist():
            yield {
                "station": own.station.name,
                "time": times[at],
                "lon": float(events.lon[at]),
                "lat": float(events.lat[at]),
                "magnitude": round(float(events.magnitude[at]), 2),
                "distance_km": round(float(own.distance_km[at]), 1),
                "target": "yes" if own.is_target[at] else "no",
                "in_alarm": "yes" if own.is_preceded[at] else "no",
            }


def _molchan(skill: Skill) -> Iterator[Row]:
    for name, score in [("", skill.network), *((own.station.name, own.score) for own in skill.stations)]:
        curves = asdict(score.molchan) if score else {}
        for cells in zip(*(own.round(4).tolist() for own in curves.values()), strict=True):
            yield {"station": name, **dict(zip(curves, cells, strict=True))}


def _readings(route: Route) -> Iterator[Row]:
    for epoch, at in np.argwhere(np.isfinite(route.values_nt)).tolist():
        change = float(route.changes_nt[epoch, at])
        yield {
            "route": route.name,
            "epoch": route.epochs[epoch],
            "point": route.points[at],
            "lon": float(route.lon[at]),
            "lat": float(route.lat[at]),
            "distance_km": round(float(route.distance_km[at]), 2),
            "value_nt": round(float(route.values_nt[epoch, at]), 2),
            "change_nt": round(change, 2),
            "beyond_limit": "" if np.isnan(change) else "yes" if abs(change) > route.limit_nt else "no",
        }
