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
    counts = [asdict(one) for one in result.counts]
    write_rows(
        folder / "counts.csv",
        [
            {key: value for key, value in row.items() if key != "by_class"}
            | {f"{result.scale} {name}": count for name, count in row["by_class"].items()}
            for row in counts
        ],
    )
    if water_trends := [asdict(one) for one in result.water_trends]:
        write_rows(folder / "water_trends.csv", water_trends)
    curves = [
        {"zone": one.zone, "driver": one.driver, "lag_days": lag, "plain": plain, "adjusted": adjusted, "limit": limit}
        for one in evidence.correlations
        for lag, (plain, adjusted, limit) in zip(
            one.lags_days.tolist(), np.column_stack([one.plain, one.adjusted, one.limit]).round(4).tolist(), strict=True
        )
    ]
    if curves:
        write_rows(folder / "lags.csv", curves)
    lags = [{key: value for key, value in asdict(lag).items() if key != "gain"} for lag in evidence.lags]
    return {
        "verdict": evidence.verdict,
        "p": evidence.p,
        "lag": next(iter(lags), None),
        "lags": lags,
        "correlations": [
            {"zone": one.zone, "driver": one.driver, "p": one.p, "lag_days": one.lags_days[one.best]}
            | {"adjusted": one.adjusted[one.best], "plain": one.plain[one.best]}
            for one in evidence.correlations
        ],
        "tested_zones": evidence.tested_zones,
        "tested_years": evidence.years,
        "quantity": result.series.name,
        "period": _dates(result.covered_days[[0, -1]]),
        "scale": result.scale,
        "threshold": result.threshold,
        "counts": counts,
        "rate_trends": [asdict(one) for one in result.rate_trends],
        "water_trends": water_trends,
    }


def _dates(days: Ints) -> list[str]:
    return list(map(str, np.datetime_as_string(days.astype("datetime64[D]"))))


def _yes_or_no(marked: Mask) -> list[str]:
    return ["yes" if one else "no" for one in marked.tolist()]
