"""The tables and the summary of `monitor geomagnetic`."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from isoseist.files.output.writers import write_csv, write_rows
from isoseist.files.tables.dates import time_texts
from isoseist.monitoring.geomagnetic.differences import DISTURBED, INCOMPLETE, QUIET, SPIKE, Means
from isoseist.monitoring.geomagnetic.records import ANGLES, DAY_S, ELEMENTS
from isoseist.monitoring.geomagnetic.run import GeomagneticMonitoring
from isoseist.monitoring.geomagnetic.scoring import Score
from isoseist.monitoring.geomagnetic.skill import FALSE_ALARM, FOLLOWED, UNKNOWN, Skill, StationSkill
from isoseist.monitoring.geomagnetic.stations import Station
from isoseist.monitoring.geomagnetic.surveys import Route
from isoseist.monitoring.series import date_of

Row = dict[str, object]
_ANOMALY_COLUMNS = "station kind start evident end duration_days amplitude error score doubts outcome"


def unit_of(element: str) -> str:
    return "arcmin" if element in ANGLES else "nt"


def skill_of(result: GeomagneticMonitoring, station: Station) -> StationSkill | None:
    if result.skill is None:
        return None
    return next((test for test in result.skill.stations if test.station is station), None)


def write_tables(result: GeomagneticMonitoring, folder: Path) -> dict[str, object]:
    anomalies = [row for station in result.stations for row in _anomalies(station, skill_of(result, station))]
    if any(station.search for station in result.stations):
        write_csv(folder / "anomalies.csv", _ANOMALY_COLUMNS.split(), (list(row.values()) for row in anomalies))
    skill = result.skill
    elements = [name for name in ELEMENTS if any(name in station.means.values for station in result.stations)]
    ranges, durations = list(map(asdict, result.reaches)), list(map(asdict, result.durations))
    tables: Mapping[str, list[Row]] = {
        "daily": [
            row for station in result.stations if station.means.step_s == DAY_S for row in _days(station, elements)
        ],
        "monthly": [
            row for station in result.stations for row in _means(station.name, station.means.by_month(), elements)
        ],
        "surveys": [row for route in result.routes for row in _readings(route)],
        "spectra": [
            {"station": spectrum.name, "period_years": round(period, 3), "amplitude": round(amplitude, 3)}
            for spectrum in result.spectra
            for period, amplitude in zip(spectrum.periods_years.tolist(), spectrum.amplitudes.tolist(), strict=True)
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
        "stations": [_station(station, skill_of(result, station)) for station in result.stations],
        "anomalies": anomalies,
        "skill": skill and _skill(skill, result),
        "routes": [
            {"route": route.name, "base_epoch": route.base, "epochs": route.epochs, "points": len(route.points)}
            | {"error_nt": route.error_nt, "limit_nt": route.limit_nt, "stretches": list(map(asdict, route.stretches))}
            for route in result.routes
        ],
        "spectra": [
            {"station": spectrum.name, "years": spectrum.years[[0, -1]].round(2), "count": len(spectrum.years)}
            | {"peaks": list(map(asdict, spectrum.peaks))}
            for spectrum in result.spectra
        ],
        "ranges": ranges,
        "durations": durations,
    }


def _means(name: str, means: Means, elements: list[str]) -> Iterator[Row]:
    time, unit, count = ("date", "D", "samples") if means.step_s == DAY_S else ("month", "M", "values")
    columns: dict[str, Any] = {time: means.cells.astype(f"datetime64[{unit}]").astype(str)}
    missing = np.full(len(means.cells), np.nan)
    for element in elements:
        columns[f"{element.lower()}_{unit_of(element)}"] = means.values.get(element, missing).round(3)
    columns |= {count: means.samples, "status": means.status}
    for cells in zip(*(column.tolist() for column in columns.values()), strict=True):
        yield {"station": name, **dict(zip(columns, cells, strict=True))}


def _days(station: Station, elements: list[str]) -> Iterator[Row]:
    background = np.full(len(station.means.cells), np.nan)
    if station.search:
        background[station.means.is_quiet] = station.search.background.round(3)
    for row, value in zip(_means(station.name, station.means, elements), background.tolist(), strict=True):
        yield row | {"background": value}


def _anomalies(station: Station, skill: StationSkill | None) -> Iterator[Row]:
    for i, anomaly in enumerate(station.anomalies):
        ends: tuple[str | None, int | None] = None, None
        if anomaly.last_day is not None:
            ends = date_of(anomaly.last_day), anomaly.last_day - anomaly.first_day + 1
        cells = (station.name, anomaly.kind, date_of(anomaly.first_day), date_of(anomaly.evident_day), *ends)
        sizes = (round(anomaly.amplitude, 2), round(anomaly.error, 2), round(anomaly.score, 1))
        remarks = (" ".join(anomaly.doubts), skill.outcomes[i] if skill else None)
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
            scatter.element: {"count": scatter.count, "mean": scatter.mean, "deviation": scatter.deviation}
            for scatter in station.scatter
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
    outcomes = tuple(outcome for test in skill.stations for outcome in test.outcomes)
    return (
        {"scale": skill.scale, "alarm_days": result.settings.alarm_length_days}
        | _score(skill.network)
        # Without an earthquake near, no alarm is judged: the catalogue may be of another region.
        | (_outcomes(outcomes) if skill.stations else dict.fromkeys(_outcomes(())))
    )


def _events(skill: Skill) -> Iterator[Row]:
    events = skill.events
    if events is None:
        return
    times = time_texts(events.time, unit="s")
    for test in skill.stations:
        for i in np.flatnonzero(test.on_map).tolist():
            yield {
                "station": test.station.name,
                "time": times[i],
                "lon": float(events.lon[i]),
                "lat": float(events.lat[i]),
                "magnitude": round(float(events.magnitude[i]), 2),
                "distance_km": round(float(test.distance_km[i]), 1),
                "target": "yes" if test.is_target[i] else "no",
                "in_alarm": "yes" if test.is_preceded[i] else "no",
            }


def _molchan(skill: Skill) -> Iterator[Row]:
    for name, score in [("", skill.network), *((test.station.name, test.score) for test in skill.stations)]:
        curves = asdict(score.molchan) if score else {}
        for cells in zip(*(curve.round(4).tolist() for curve in curves.values()), strict=True):
            yield {"station": name, **dict(zip(curves, cells, strict=True))}


def _readings(route: Route) -> Iterator[Row]:
    for epoch, point in np.argwhere(np.isfinite(route.values_nt)).tolist():
        change, beyond_limit = float(route.changes_nt[epoch, point]), ""
        if not np.isnan(change):
            beyond_limit = "yes" if abs(change) > route.limit_nt else "no"
        yield {
            "route": route.name,
            "epoch": route.epochs[epoch],
            "point": route.points[point],
            "lon": float(route.lon[point]),
            "lat": float(route.lat[point]),
            "distance_km": round(float(route.distance_km[point]), 2),
            "value_nt": round(float(route.values_nt[epoch, point]), 2),
            "change_nt": round(change, 2),
            "beyond_limit": beyond_limit,
        }
