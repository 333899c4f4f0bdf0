"""A scenario as CSV files and as the results of summary.json."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from isoseist.attenuation.report.observed_rows import write_observations
from isoseist.core.arrays import Floats, Ints, floats
from isoseist.core.geodesy import distance_km
from isoseist.files.output.writers import write_columns, write_rows
from isoseist.scenario.loss.estimate import BY_PLACE, SAMPLED_FROM, Range
from isoseist.scenario.loss.model import PERIODS
from isoseist.scenario.run import Scenario

_WORST_LISTED = 20
_DECIMALS = {"lon": 5, "lat": 5, "distance_km": 1, "intensity": 2}


@dataclass(frozen=True, eq=False)
class PlaceTable:
    """Columns with a value for every place, and the places to list, worst hit first."""

    columns: Mapping[str, Floats]
    order: Ints


def place_table(scenario: Scenario) -> PlaceTable:
    assets, earthquake, losses = scenario.exposure, scenario.earthquake, scenario.losses
    lon, lat = assets.centres()
    columns = {
        "lon": lon,
        "lat": lat,
        "distance_km": distance_km(lon, lat, earthquake.lon, earthquake.lat),
        "intensity": assets.mean_by_place(scenario.at_assets),
        "people": assets.by_place(assets.people.sum(axis=1)),
        "buildings": assets.by_place(assets.buildings.sum(axis=1)),
    }
    for outcome in BY_PLACE:
        values = losses.by_place[outcome] if losses else np.full((len(lon), len(Range._fields)), np.nan)
        columns |= {f"{outcome}_{name}": column for name, column in zip(Range._fields, values.T, strict=True)}
    is_blank = assets.blank_places()
    columns |= {name: np.where(is_blank, np.nan, columns[name]) for name in list(columns)[4:]}
    order = np.lexsort((-columns["intensity"], -np.nan_to_num(columns["dead_mean"])))
    # A user's own places are all listed, however faintly they are shaken.
    is_shaken = assets.by_place(floats(scenario.at_assets >= SAMPLED_FROM)) > 0
    return PlaceTable(columns, order[is_shaken[order]] if assets.is_built_in else order)


def _listed(scenario: Scenario, table: PlaceTable, order: Ints) -> tuple[dict[str, list[str]], dict[str, Floats]]:
    """The columns of text and of numbers, for some places."""
    places, rows = scenario.exposure.places, order.tolist()
    texts = {"name": places.names, "kind": places.kinds, "country": places.countries}
    return (
        {name: [column[row] for row in rows] for name, column in texts.items()},
        {name: column[order].round(_DECIMALS.get(name, 4)) for name, column in table.columns.items()},
    )


def _range(loss: Range | None) -> dict[str, float | None]:
    return {name: round(getattr(loss, name), 3) if loss else None for name in Range._fields}


def write_tables(scenario: Scenario, places: PlaceTable, folder: Path) -> dict[str, object]:
    """Write the CSV files, and return the summary's results, in which None means not estimated."""
    losses = scenario.losses
    texts, numbers = _listed(scenario, places, places.order)
    write_columns(folder / "settlements.csv", {**texts, **numbers})
    by_degree, by_grade = (losses.people, losses.buildings) if losses else ({}, {})
    people = [
        {"degree": degree, "people": round(count, 3) if losses else None} | _range(by_degree.get(degree))
        for degree, count in scenario.people.items()
    ]
    damage = [{"grade": grade} | _range(by_grade.get(grade)) for grade in range(6)]
    by_period = {
        outcome: {period: _range((getattr(losses, outcome, None) or {}).get(period)) for period in PERIODS}
        for outcome in ("dead", "injured")
    }
    totals = {outcome: ranges[scenario.period] for outcome, ranges in by_period.items()}
    totals |= {outcome: _range(getattr(losses, outcome, None)) for outcome in ("homeless", "destroyed")}
    pager = {name: getattr(scenario.pager, name, None) for name in Range._fields}
    rows = [
        {"outcome": outcome, "period": period} | values
        for outcome, ranges in by_period.items()
        for period, values in ranges.items()
    ]
    rows += [
        {"outcome": name, "period": ""} | values
        for name, values in (*list(totals.items())[2:], ("dead by PAGER", pager))
    ]
    for name, listed in (("people_by_degree", people), ("damage", damage), ("losses", rows)):
        write_rows(folder / f"{name}.csv", listed)
    texts, numbers = _listed(scenario, places, places.order[:_WORST_LISTED])
    return {
        "earthquake": _earthquake(scenario),
        "field": _field(scenario),
        "observations": _observations(scenario, folder),
        "alert": scenario.alert or "not estimated",
        "alert_probabilities": scenario.alerting and scenario.alerting.alert_probabilities,
        **totals,
        "by_period": by_period,
        "pager": scenario.pager and asdict(scenario.pager),
        "exposed_people": round(sum(scenario.people.values()), 3) if losses else None,
        "exposed_buildings": round(float(scenario.exposure.buildings.sum()), 3) if losses else None,
        "people_by_degree": people,
        "damage": damage,
        "worst_hit": [
            dict(zip([*texts, *numbers], row, strict=True))
            for row in zip(*texts.values(), *numbers.values(), strict=True)
        ],
    }


def _earthquake(scenario: Scenario) -> dict[str, object]:
    earthquake, names = scenario.earthquake, ("id", "name", "lon", "lat", "depth_km", "magnitude", "scale")
    times = {"time": earthquake.time, "local_time": scenario.local_time}
    return (
        {name: getattr(earthquake, name) for name in names}
        | {name: moment and moment.isoformat() for name, moment in times.items()}
        | {"period": scenario.period}
        | dict(zip(("location_error_km", "depth_error_km", "magnitude_error"), earthquake.errors, strict=True))
    )


def _field(scenario: Scenario) -> dict[str, object]:
    field, scatter = scenario.shaking.field, scenario.shaking.scatter
    return {
        "law": field.law.name,
        "ellipse": field.ellipse.name if field.ellipse else "circle",
        "major_over_minor": getattr(field.ellipse, "major_over_minor", None),
        "azimuth_deg": field.azimuth_deg if field.ellipse else None,
        "is_finite": field.is_finite,
        "bases": scenario.bases,
        "depth_km": field.depth_km,
        "max_intensity": round(float(scenario.intensity.max()), 3),
        "sigma_between": round(scatter.between, 4),
        "sigma_within": round(scatter.within, 4),
        "grid": asdict(scenario.grid),
    }


def _observations(scenario: Scenario, folder: Path) -> dict[str, object] | None:
    reports = scenario.shaking.reports
    if not reports:
        return None
    observations, rows = reports.observations, reports.rows
    conditioned = scenario.shaking.mean(observations.lon[rows], observations.lat[rows])
    columns = {"expected": reports.expected, "conditioned": conditioned, "sigmas_off": reports.sigmas_off}
    term = dict(zip(("event_term", "event_term_sigma"), reports.conditioning.event_term, strict=True))
    return write_observations(observations, folder, rows, columns) | term
