"""Settlements and other places, and when the flood reaches them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from isoseist.core.arrays import Floats, Ints, floats
from isoseist.core.errors import InputError
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.gis.attributes import checked_numbers, distinct_names
from isoseist.files.tables.counts import DENSITY_WORDS, read_counts
from isoseist.files.tables.headers import NAME, Field
from isoseist.flood.dam import cells_within
from isoseist.flood.envelope import Envelope
from isoseist.flood.features import WGS84, read_features
from isoseist.flood.terrain import Terrain
from isoseist.geodata.atlas import settlements

MOST_PLACES = 20_000
RADIUS_M = 300.0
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
    """`middle` and `area` are in cells. A point with no radius is its own cell."""

    name: str
    middle: Floats
    area: shapely.Geometry
    people: float = math.nan
    russian_name: str = ""


@dataclass(frozen=True, eq=False)
class Reached:
    """`status` is "reached", "dry", "submerged" (before the failure) or "outside" (of the terrain, so unknown).

    Arrival, depth and speed are the worst in the place's area, of which `share` is flooded. `level_m` is the greatest
    height of the water in the flooded cell nearest its middle, which lies `distance_m` from it.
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
    if terrain.crs is None:
        return [], []
    data, (rows, columns) = settlements(), terrain.bed_m.shape
    cells = terrain.cells_of(np.column_stack([data["lon"], data["lat"]]), WGS84)
    radii = np.maximum(1000 * np.sqrt(data["people"] / (np.pi * _PEOPLE_PER_KM2)), RADIUS_M) / terrain.cell_m
    near = ((cells > -radii[:, None]) & (cells < radii[:, None] + (columns, rows))).all(axis=1)
    places = [
        Place(
            data["name"][n], cells[n], shapely.Point(cells[n]).buffer(radii[n]), data["people"][n], data["name_ru"][n]
        )
        for n in np.flatnonzero(near)
    ]
    note = warning("flood_built_in_places", density=_PEOPLE_PER_KM2)
    return [place for place in places if len(cells_within(terrain, place.area))], [note]


def read_places(path: Path, terrain: Terrain, radius_m: float | None, **options: Any) -> tuple[list[Place], list[Note]]:
    """Points are discs of their own radius or of `radius_m`; polygons and lines are as they are drawn."""
    geometries, table = read_features(path, terrain, PLACE_FIELDS, **options)
    if len(table) > MOST_PLACES:
        raise InputError(f"it has more than {MOST_PLACES:,} places", "Keep those of the valley.", file=path)
    numbers = checked_numbers(table, {"radius_m": (0, 50_000)}) | {"people": read_counts(table, "people")}
    if table.is_in_km("radius_m"):
        table.refuse(numbers["radius_m"] > 50, "radius_m", "is over 50 km", "Correct it.")
        numbers["radius_m"] *= 1000
    is_point, notes = shapely.get_dimensions(geometries) == 0, list(table.notes)
    if radius_m is None and (is_point & np.isnan(numbers["radius_m"])).any():
        notes.append(assumption("flood_place_radius", file=path.name, radius_m=RADIUS_M))
    radii_m = np.nan_to_num(numbers["radius_m"], nan=RADIUS_M if radius_m is None else radius_m) * is_point
    radii = np.where(shapely.get_dimensions(geometries) == 1, 0.7, radii_m / terrain.cell_m)
    geometries = shapely.make_valid(geometries)
    for number in np.flatnonzero(shapely.is_empty(geometries)):
        raise InputError("it is empty", "Draw it, or remove it.", file=path, where=f"feature {number + 1}")
    middles, areas = shapely.get_coordinates(shapely.point_on_surface(geometries)), shapely.buffer(geometries, radii)
    return list(map(Place, distinct_names(table), middles, areas, numbers["people"].tolist())), notes


def cells_of_place(place: Place, terrain: Terrain) -> Ints:
    """The column and row of each cell of ground that it covers, that of its middle included."""
    cells = np.vstack([place.middle, cells_within(terrain, place.area)])
    return np.unique(cells[np.isfinite(terrain.at(terrain.bed_m, cells))].astype(np.int64), axis=0)


def reached_places(places: Sequence[Place], terrain: Terrain, envelope: Envelope) -> list[Reached]:
    """The first reached first; then the dry ones, the nearest to the flood first."""
    flooded = np.argwhere(envelope.is_flooded)
    tree = KDTree(flooded[:, ::-1] + 0.5) if len(flooded) and places else None
    found = []
    for place in places:
        cells = cells_of_place(place, terrain)
        if not len(cells):
            found.append(Reached(place, "outside"))
            continue
        own = tuple(cells.T[::-1])
        # On a shore only the land counts; a gauge in standing water is reached when that rises.
        is_afloat = ((envelope.depth_m[own] > 0) & ~envelope.is_flooded[own]).all()
        wet = tuple(cells[np.isfinite(envelope.arrival_min[own]) if is_afloat else envelope.is_flooded[own]].T[::-1])
        values = {
            "share": len(wet[0]) / len(cells),
            "middle_depth_m": terrain.at(envelope.depth_m, floats([place.middle]))[0],
            "depth_m": envelope.depth_m[wet].max(initial=0),
            "speed_m_s": envelope.speed_m_s[wet].max(initial=0),
            "arrival_min": envelope.arrival_min[wet].min() if len(wet[0]) else math.nan,
        }
        if is_afloat:
            values["level_m"] = (terrain.bed_m[own] + envelope.depth_m[own]).max()
        elif tree:
            nearest = flooded[tree.query(place.middle)[1]]
            gap = np.maximum(np.abs(nearest[::-1] + 0.5 - place.middle) - 0.5, 0)
            values["level_m"] = terrain.bed_m[*nearest] + envelope.depth_m[*nearest]
            values["distance_m"] = np.hypot(*gap) * terrain.cell_m
        is_known = np.isfinite(terrain.at(terrain.bed_m, floats([place.middle]))[0])
        status = "reached" if len(wet[0]) else "submerged" if is_afloat else "dry" if is_known else "outside"
        found.append(Reached(place, status, **{k: float(v) for k, v in values.items()}))
    return sorted(found, key=lambda one: np.nan_to_num([one.arrival_min, one.distance_m], nan=np.inf).tolist())
