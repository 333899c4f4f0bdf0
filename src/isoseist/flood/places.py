"""Settlements and other places, and when the flood reaches them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from isoseist.core.arrays import Floats, Ints, floats
from isoseist.core.errors import InputError, at_feature
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.gis.attributes import checked_numbers, distinct_names
from isoseist.files.tables.counts import DENSITY_WORDS, read_counts
from isoseist.files.tables.headers import NAME, Field
from isoseist.flood.dam import cells_within
from isoseist.flood.envelope import Envelope
from isoseist.flood.features import WGS84, read_features
from isoseist.flood.terrain import Terrain
from isoseist.geodata.atlas import settlements

MAX_PLACES = 20_000
DEFAULT_RADIUS_M = 300.0
_PEOPLE_PER_KM2 = 2500.0
PLACE_FIELDS = (
    Field("name", f"{NAME.headers}, settlement, village, кишлак, село, поселок, qishloq, point, gauge"),
    Field(
        "people", "people, population, pop, население, численность, жители, жителей, aholi, аҳоли", unless=DENSITY_WORDS
    ),
    Field("radius_m", "radius m, radius, радиус м, радиус"),
)


@dataclass(frozen=True, eq=False)
class Place:
    """A settlement or another place for which results are listed.

    Attributes
    ----------
    name : str
        Its name.
    middle : ndarray
        The (column, row) of its centre, in cells.
    area : shapely.Geometry
        Its area in cell coordinates. A point without a radius covers only its own cell.
    people : float
        Its population; NaN if that is unknown.
    russian_name : str
        The Russian name of a built-in settlement; otherwise empty.
    local_names : mapping of str to str
        The names of a built-in settlement, by language code.
    """

    name: str
    middle: Floats
    area: shapely.Geometry
    people: float = math.nan
    russian_name: str = ""
    local_names: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Reached:
    """What a flood does at one place. A value that does not apply is NaN.

    Attributes
    ----------
    place : Place
        The place.
    status : {"reached", "dry", "submerged", "outside"}
        "submerged" means under water before the failure. "outside" means off the terrain, so the result is unknown.
    arrival_min : float
        The earliest arrival in its area, in minutes.
    depth_m, speed_m_s : float
        The maximum depth in m and the maximum speed in m/s in its area.
    share : float
        The flooded share of its area.
    middle_depth_m : float
        The maximum depth at its centre, in m.
    level_m : float
        The maximum water level in the flooded cell nearest to its centre, in m.
    distance_m : float
        The distance from its centre to that cell, in m.
    """

    place: Place
    status: str
    arrival_min: float = math.nan
    depth_m: float = math.nan
    speed_m_s: float = math.nan
    share: float = math.nan
    middle_depth_m: float = math.nan
    level_m: float = math.nan
    distance_m: float = math.nan


def built_in_places(terrain: Terrain) -> tuple[list[Place], list[Note]]:
    """The GeoNames settlements on the terrain, as discs whose area follows from their population."""
    if terrain.crs is None:
        return [], []
    data, (rows, columns) = settlements(), terrain.bed_m.shape
    cells = terrain.cells_of(np.column_stack([data["lon"], data["lat"]]), WGS84)
    radii = np.maximum(1000 * np.sqrt(data["people"] / (np.pi * _PEOPLE_PER_KM2)), DEFAULT_RADIUS_M) / terrain.cell_m
    near = ((cells > -radii[:, None]) & (cells < radii[:, None] + (columns, rows))).all(axis=1)
    name_columns = {key.removeprefix("name_"): column for key, column in data.items() if key.startswith("name_")}
    places = []
    for index in np.flatnonzero(near):
        names = {language: column[index] for language, column in name_columns.items()}
        area = shapely.Point(cells[index]).buffer(radii[index])
        places.append(Place(data["name"][index], cells[index], area, data["people"][index], names["ru"], names))
    note = warning("flood_built_in_places", density=_PEOPLE_PER_KM2)
    return [place for place in places if len(cells_within(terrain, place.area))], [note]


def read_places(path: Path, terrain: Terrain, radius_m: float | None, **options: Any) -> tuple[list[Place], list[Note]]:
    """A point becomes a disc of its own radius or of `radius_m`. Polygons and lines stay as they are drawn."""
    geometries, table = read_features(path, terrain, PLACE_FIELDS, **options)
    if len(table) > MAX_PLACES:
        raise InputError.from_code("flood_too_many_places", file=path, limit=MAX_PLACES)
    numbers = checked_numbers(table, {"radius_m": (0, 50_000)}) | {"people": read_counts(table, "people")}
    if table.is_in_km("radius_m"):
        table.refuse(numbers["radius_m"] > 50, "radius_m", "flood_radius_too_large")
        numbers["radius_m"] *= 1000
    is_point, notes = shapely.get_dimensions(geometries) == 0, list(table.notes)
    if radius_m is None:
        radius_m = DEFAULT_RADIUS_M
        if (is_point & np.isnan(numbers["radius_m"])).any():
            notes.append(assumption("flood_place_radius", file=path.name, radius_m=radius_m))
    radii_m = np.where(is_point, np.nan_to_num(numbers["radius_m"], nan=radius_m), 0)
    radii = np.where(shapely.get_dimensions(geometries) == 1, 0.7, radii_m / terrain.cell_m)
    geometries = shapely.make_valid(geometries)
    is_empty = shapely.is_empty(geometries)
    if is_empty.any():
        raise InputError.from_code("flood_place_empty", file=path, where=at_feature(is_empty.argmax() + 1))
    middles, areas = shapely.get_coordinates(shapely.point_on_surface(geometries)), shapely.buffer(geometries, radii)
    return list(map(Place, distinct_names(table), middles, areas, numbers["people"].tolist())), notes


def cells_of_place(place: Place, terrain: Terrain) -> Ints:
    """The column and row of each cell with ground that a place covers, including the cell of its centre."""
    cells = np.vstack([place.middle, cells_within(terrain, place.area)])
    return np.unique(cells[np.isfinite(terrain.at(terrain.bed_m, cells))].astype(np.int64), axis=0)


def reached_places(places: Sequence[Place], terrain: Terrain, envelope: Envelope) -> list[Reached]:
    """The result at each place: the reached ones by arrival time, and then the dry ones by distance from the flood."""
    flooded = np.argwhere(envelope.is_flooded)
    tree = KDTree(flooded[:, ::-1] + 0.5) if len(flooded) and places else None
    results = []
    for place in places:
        cells = cells_of_place(place, terrain)
        if not len(cells):
            results.append(Reached(place, "outside"))
            continue
        covered = tuple(cells.T[::-1])
        # On a shore only the land counts; a gauge in standing water is reached when that rises.
        is_submerged = ((envelope.depth_m[covered] > 0) & ~envelope.is_flooded[covered]).all()
        is_wet = envelope.is_flooded[covered]
        if is_submerged:
            is_wet = np.isfinite(envelope.arrival_min[covered])
        wet = tuple(cells[is_wet].T[::-1])
        values = {
            "share": is_wet.mean(),
            "middle_depth_m": terrain.at(envelope.depth_m, floats([place.middle]))[0],
            "depth_m": envelope.depth_m[wet].max(initial=0),
            "speed_m_s": envelope.speed_m_s[wet].max(initial=0),
            "arrival_min": envelope.arrival_min[wet].min() if is_wet.any() else math.nan,
        }
        if is_submerged:
            values["level_m"] = (terrain.bed_m[covered] + envelope.depth_m[covered]).max()
        elif tree:
            nearest = flooded[tree.query(place.middle)[1]]
            gap = np.maximum(np.abs(nearest[::-1] + 0.5 - place.middle) - 0.5, 0)
            values["level_m"] = terrain.bed_m[*nearest] + envelope.depth_m[*nearest]
            values["distance_m"] = np.hypot(*gap) * terrain.cell_m
        is_known = np.isfinite(terrain.at(terrain.bed_m, floats([place.middle]))[0])
        status = _status(bool(is_wet.any()), bool(is_submerged), bool(is_known))
        results.append(Reached(place, status, **{key: float(value) for key, value in values.items()}))
    return sorted(results, key=lambda row: np.nan_to_num([row.arrival_min, row.distance_m], nan=np.inf).tolist())


def _status(is_reached: bool, is_submerged: bool, is_on_terrain: bool) -> str:
    if is_reached:
        return "reached"
    if is_submerged:
        return "submerged"
    if is_on_terrain:
        return "dry"
    return "outside"
