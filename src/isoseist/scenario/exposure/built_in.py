"""The packaged settlements, with the countryside around them. tools/cut_settlements.py makes the data."""

import csv
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from isoseist.core.arrays import Floats, Ints, floats, ragged_range
from isoseist.core.geodesy import KM_PER_DEGREE, distance_km, to_cartesian_km, wrap_longitude
from isoseist.core.notes import Note, assumption
from isoseist.geodata.atlas import settlements
from isoseist.scenario.exposure.assets import Exposure, Places
from isoseist.scenario.loss.model import LossModel

DATA = Path(__file__).parents[2] / "geodata" / "data"
COUNTRYSIDE_POINTS = 40
# GeoNames' totals for countries are of about this year.
BASE_YEAR = 2018
LAND_STEP_DEG = 0.25
_PEOPLE_AT_A_POINT, _MAX_POINTS, _PEOPLE_PER_KM2 = 40_000, 40, 6000.0
_GOLDEN_ANGLE = np.pi * (3 - 5**0.5)
_SAME_COUNTRY_KM = 300.0


def spiral(lon: Floats, lat: Floats, radius_km: Floats, number: Ints) -> tuple[Floats, Floats]:
    """Points at distances from places, each turned from the last by the golden angle, which spreads them evenly."""
    angle, degrees = number * _GOLDEN_ANGLE, radius_km / KM_PER_DEGREE
    return wrap_longitude(lon + degrees * np.sin(angle) / np.cos(np.radians(lat))), lat + degrees * np.cos(angle)


def countryside_points(lon: Floats, lat: Floats, spread_km: Floats) -> tuple[Floats, Floats]:
    """`[place, point]`, each with an equal share of a Gaussian about the place."""
    number = np.arange(COUNTRYSIDE_POINTS)
    sigmas = np.sqrt(-2 * np.log(1 - (number + 0.5) / COUNTRYSIDE_POINTS))
    return spiral(lon[:, None], lat[:, None], spread_km[:, None] * sigmas, number)


@dataclass(frozen=True, eq=False)
class Spread:
    """Some settlements and their countryside as points. `row` is each point's in the table of settlements."""

    lon: Floats
    lat: Floats
    people: Floats
    row: Ints
    place: Ints
    places: Places
    is_urban: NDArray[np.bool_]


def spread(rows: Ints, urban_from: float) -> Spread:
    """A city covers a disc, so that all its people do not stand at one distance from an epicentre."""
    data = settlements()
    towns = rows[data["people"][rows] > 0]
    counts = np.minimum(np.ceil(data["people"][towns] / _PEOPLE_AT_A_POINT), _MAX_POINTS).astype(np.int64)
    town, number = ragged_range(counts)
    people = data["people"][towns][town]
    radius_km = np.sqrt(people / (np.pi * _PEOPLE_PER_KM2) * (number + 0.5) / counts[town]) * (counts[town] > 1)
    in_towns = spiral(data["lon"][towns][town], data["lat"][towns][town], radius_km, number)
    seats = rows[data["countryside"][rows] > 0]
    bits = np.array([int(text, 16) for text in data["on_land"][seats]], dtype=np.int64)
    is_used = bits[:, None] >> np.arange(COUNTRYSIDE_POINTS) & 1 > 0
    around = countryside_points(data["lon"][seats], data["lat"][seats], data["spread_km"][seats])
    seat, listed = np.nonzero(is_used)[0], np.append(towns, seats)
    kinds = ["settlement"] * len(towns) + ["countryside"] * len(seats)
    place = np.append(town, len(towns) + seat)
    return Spread(
        lon=np.append(in_towns[0], around[0][is_used]),
        lat=np.append(in_towns[1], around[1][is_used]),
        people=np.append(people / counts[town], (data["countryside"][seats] / is_used.sum(axis=1))[seat]),
        row=listed[place],
        place=place,
        places=Places(data["name"][listed].tolist(), kinds, data["country"][listed].tolist(), local_names(listed)),
        is_urban=np.append(people >= urban_from, np.zeros(len(seat), dtype=bool)),
    )


def local_names(rows: Ints) -> dict[str, list[str]]:
    """The names of some built-in settlements, for each language that the table has. A row of −1 has none."""
    return {
        column.removeprefix("name_"): np.append(names, "")[rows].tolist()
        for column, names in settlements().items()
        if column.startswith("name_")
    }


def by_class(people: Floats, countries: NDArray[Any], is_urban: NDArray[np.bool_], model: LossModel) -> Floats:
    """People `[asset, class]`, by the usual buildings of their country."""
    codes, index = np.unique(countries.astype(str), return_inverse=True)
    mixes = floats([[model.mix(code, setting) for setting in ("rural", "urban")] for code in codes.tolist()])
    return floats(people[:, None] * mixes.reshape(-1, 2, len(model.classes))[index, is_urban.astype(int)])


def mix_note() -> Note:
    return assumption("building_mix")


@dataclass(frozen=True, eq=False)
class BuiltInExposure:
    model: LossModel

    def around(self, lon: float, lat: float, reach_km: float, year: float | None) -> Exposure:
        data = settlements()
        rows = np.flatnonzero(distance_km(data["lon"], data["lat"], lon, lat) < reach_km + 3 * data["spread_km"])
        points = spread(rows, self.model.settings["urban_from_people"])
        countries, (years, _) = data["country"][points.row], _national_totals()
        used_year = float(np.clip(years[-1] if year is None else year, years[0], years[-1]))
        growths = {country: growth(country, used_year) for country in set(countries.tolist())}
        people = by_class(
            points.people * floats([growths[country] for country in countries]), countries, points.is_urban, self.model
        )
        note = assumption("built_in_exposure", year=used_year // 1)
        return Exposure(
            lon=points.lon,
            lat=points.lat,
            people=people,
            buildings=people / self.model.people_per_building,
            place=points.place,
            places=points.places,
            is_built_in=True,
            notes=(note, mix_note()),
        )


@cache
def _national_totals() -> tuple[Floats, dict[str, Floats]]:
    lines = (DATA / "population_growth.csv").read_text(encoding="utf-8").splitlines()
    header, *rows = csv.reader(line for line in lines if not line.startswith("#"))
    return floats(header[1:]), {row[0]: floats(row[1:]) for row in rows}


def growth(country: str, year: float) -> float:
    years, totals = _national_totals()
    return float(np.interp(year, years, totals[country]) / np.interp(BASE_YEAR, years, totals[country]))


def nearest_settlements(lon: Floats, lat: Floats, step_deg: float = 0.05) -> Ints:
    """Each place's nearest row of the table, to within `step_deg`; −1 if none is near enough to tell its country."""
    data = settlements()
    keys = np.rint(wrap_longitude(lon) / step_deg) * 1e6 + np.rint(lat / step_deg)
    _, first, index = np.unique(keys, return_index=True, return_inverse=True)
    if len(first) > 20_000:
        return nearest_settlements(lon, lat, 2 * step_deg)
    query_km, listed = to_cartesian_km(lon[first], lat[first]), to_cartesian_km(data["lon"], data["lat"])
    rows = np.concatenate(
        [(query_km[start : start + 200] @ listed.T).argmax(axis=1) for start in range(0, max(len(query_km), 1), 200)]
    )
    return np.where(np.linalg.norm(query_km - listed[rows], axis=1) < _SAME_COUNTRY_KM, rows, -1)[index]


def countries_at(lon: Floats, lat: Floats) -> NDArray[Any]:
    return np.append(settlements()["country"], "")[nearest_settlements(lon, lat)]


def uncovered_land(lon: float, lat: float, reach_km: float) -> tuple[Floats, Floats]:
    """Points within reach on land for which the package has no settlements."""
    with np.load(DATA / "uncovered_land.npz") as stored:
        marks = np.unpackbits(stored["marks"], axis=1)
    lats = -90 + LAND_STEP_DEG * (np.arange(len(marks)) + 0.5)
    near = np.flatnonzero(np.abs(lats - lat) * KM_PER_DEGREE < reach_km + 30)
    row, column = np.nonzero(marks[near])
    lons, lats = -180 + LAND_STEP_DEG * (column + 0.5), lats[near][row]
    within = distance_km(lons, lats, lon, lat) < reach_km + 30
    return floats(lons[within]), floats(lats[within])
