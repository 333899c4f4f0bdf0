"""The borders, towns and settlements that the package ships."""

import csv
from functools import cache
from importlib import resources
from typing import Any

import numpy as np
from numpy.typing import NDArray

from isoseist.core.arrays import Floats, Ints, Mask, floats
from isoseist.core.bounds import Bounds
from isoseist.core.geodesy import distance_km
from isoseist.core.sites import Sites

_MAX_TOWNS = 25
# GeoNames lists districts beside their city; the largest place within this distance stands for all.
_ONE_TOWN_KM = 15.0


@cache
def _town_rows() -> list[dict[str, str]]:
    """The towns, from the largest down."""
    text = resources.files(__package__).joinpath("data", "towns.csv").read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


@cache
def _towns() -> Sites:
    rows = _town_rows()
    lon, lat = floats([row["lon"] for row in rows]), floats([row["lat"] for row in rows])
    return Sites(lon, lat, tuple(row["name"] for row in rows))


@cache
def settlements() -> dict[str, NDArray[Any]]:
    """The columns of settlements.csv. A bit of `on_land` is set for each point of the countryside that is used."""
    text = resources.files(__package__).joinpath("data", "settlements.csv").read_text(encoding="utf-8")
    header, *rows = csv.reader(text.splitlines())
    columns = {name: np.array(cells, dtype=object) for name, cells in zip(header, zip(*rows, strict=True), strict=True)}
    for name in ("lon", "lat", "people", "countryside", "spread_km"):
        columns[name] = columns[name].astype(np.float64)
    return columns


@cache
def town_names(language: str) -> dict[str, str]:
    """The towns' names in a language, by their English. Of towns that share a name, the largest counts."""
    column = f"name_{language}"
    return {row["name"]: row[column] for row in reversed(_town_rows()) if row.get(column)}


def towns_within(bounds: Bounds, most: int = _MAX_TOWNS) -> Sites:
    towns = _towns()
    lon = bounds.own_longitudes(towns.lon)
    inside = (lon >= bounds.west) & (lon <= bounds.east) & (towns.lat >= bounds.south) & (towns.lat <= bounds.north)
    kept: list[int] = []
    for town in np.flatnonzero(inside):
        if len(kept) == most:
            break
        if not (distance_km(towns.lon[kept], towns.lat[kept], towns.lon[town], towns.lat[town]) < _ONE_TOWN_KM).any():
            kept.append(int(town))
    return Sites(towns.lon[kept], towns.lat[kept], tuple(towns.names[town] for town in kept))


def default_towns(sites: Sites) -> Sites | None:
    """The places of a report's table: the largest towns on a grid, or else the sites if they have names."""
    if sites.grid is None:
        return sites if sites.names else None
    return towns_within(Bounds.around(sites.lon, sites.lat)) or None


def border_lines(bounds: Bounds) -> tuple[list[Floats], list[Floats]]:
    """Land borders and coasts near a window, as lines of (lon, lat) rows in the window's own longitudes."""
    points, starts, is_coast = _lines()
    low, high = np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)
    stops = np.append(starts[1:], len(points))
    borders: list[Floats] = []
    coasts: list[Floats] = []
    for turn in ((0, 0), (360, 0), (-360, 0)):
        near = ((high + turn >= bounds[:2]) & (low + turn <= bounds[2:])).all(axis=1)
        for line in np.flatnonzero(near):
            (coasts if is_coast[line] else borders).append(points[starts[line] : stops[line]] + turn)
    return borders, coasts


@cache
def _lines() -> tuple[Floats, Ints, Mask]:
    with resources.files(__package__).joinpath("data", "borders.npz").open("rb") as stream, np.load(stream) as stored:
        points = np.cumsum(stored["steps"].T, axis=0) / stored["per_degree"]
        return points, np.cumsum(stored["lengths"]) - stored["lengths"], stored["is_coast"]
