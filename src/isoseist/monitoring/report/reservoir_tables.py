"""The tables and the summary of `monitor reservoir`."""

from dataclasses import asdict
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Ints, Mask
from isoseist.files.output.writers import write_columns, write_rows
from isoseist.monitoring.reservoir.run import ReservoirSeismicity


def settings_of(result: ReservoirSeismicity) -> dict[str, object]:
    return asdict(result.settings) | dict(zip(("lon", "lat"), result.reservoir.centre, strict=True))


def write_tables(result: ReservoirSeismicity, folder: Path) -> dict[str, object]:
    evidence, events, water = result.evidence, result.events, result.water
    write_columns(
        folder / "events.csv",
        {
            "date": _dates(events.day),
            "lon": events.lon,
            "lat": events.lat,
            "size": events.size.round(2),
            "distance_km": events.distance_km.round(2),
            "zone": [result.settings.zones[zone] for zone in events.zone.tolist()],
            "complete": _yes_or_no(events.is_complete),
            "mainshock": _yes_or_no(events.is_mainshock),
        },
    )
    measured = {result.series.name: water.values, "change_a_day": water.rate}
    each_day = {name: np.where(water.is_known, values, np.nan) for name, values in measured.items()}
    write_columns(folder / "water.csv", {"date": _dates(water.days.astype(np.int64))} | each_day)
    rows = list(map(asdict, result.counts))
    for row in rows:
        row |= {f"{result.scale} {name}": count for name, count in row.pop("by_class").items()}
    write_rows(folder / "counts.csv", rows)
    water_trends = list(map(asdict, result.water_trends))
    if water_trends:
        write_rows(folder / "water_trends.csv", water_trends)
    curves = []
    for curve in evidence.correlations:
        names = {"zone": curve.zone, "driver": curve.driver}
        rounded = np.column_stack([curve.plain, curve.adjusted, curve.limit]).round(4).tolist()
        for days, (plain, adjusted, limit) in zip(curve.lags_days.tolist(), rounded, strict=True):
            curves.append({**names, "lag_days": days, "plain": plain, "adjusted": adjusted, "limit": limit})
    if curves:
        write_rows(folder / "lags.csv", curves)
    lags = [{key: value for key, value in asdict(lag).items() if key != "gain"} for lag in evidence.lags]
    return {
        "verdict": evidence.verdict,
        "p": evidence.p,
        "lag": next(iter(lags), None),
        "lags": lags,
        "correlations": [
            {"zone": curve.zone, "driver": curve.driver, "p": curve.p, "lag_days": curve.lags_days[curve.best]}
            | {"adjusted": curve.adjusted[curve.best], "plain": curve.plain[curve.best]}
            for curve in evidence.correlations
        ],
        "tested_zones": evidence.tested_zones,
        "tested_years": evidence.years,
        "quantity": result.series.name,
        "period": _dates(result.covered_days[[0, -1]]),
        "scale": result.scale,
        "threshold": result.threshold,
        "counts": list(map(asdict, result.counts)),
        "rate_trends": list(map(asdict, result.rate_trends)),
        "water_trends": water_trends,
    }


def _dates(days: Ints) -> list[str]:
    return list(map(str, np.datetime_as_string(days.astype("datetime64[D]"))))


def _yes_or_no(flags: Mask) -> list[str]:
    return ["yes" if flag else "no" for flag in flags.tolist()]
