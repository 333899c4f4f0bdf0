"""The blocks of a plate: what each is made of, and what holds its base."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from isoseist.core.arrays import Floats
from isoseist.core.errors import InputError, located, require_within
from isoseist.core.notes import Note, warning
from isoseist.core.polygons import Outline, checked_outline, moved_near, polygons_of
from isoseist.files.gis.attributes import checked_numbers, distinct_names, unused_attributes
from isoseist.files.gis.layers import read_layer
from isoseist.files.tables.cells import parse_number
from isoseist.files.tables.headers import NAME, Field
from isoseist.files.tables.read import Table
from isoseist.stress import plausible
from isoseist.stress.units import IN_METRES, IN_PASCALS, factor_to, stated_unit

MOST_BLOCKS = 500
RANGES = {
    "young_gpa": (0.01, 1000),
    "shear_gpa": (0.004, 400),
    "poisson": (0.01, 0.49),
    "thickness_km": (1, 300),
    "elevation_m": (-11_000, 9000),
    "drag_mpa": (0, 100),
    "friction": (0, 0.1),
    "drag_azimuth_deg": (-360, 360),
    "stiffness_mpa_m": (0, 1000),
}
_UNITS = {
    **dict.fromkeys(("young_gpa", "shear_gpa"), (1e9, IN_PASCALS)),
    **dict.fromkeys(("drag_mpa", "stiffness_mpa_m"), (1e6, IN_PASCALS)),
    "thickness_km": (1e3, IN_METRES),
    "elevation_m": (1.0, IN_METRES),
}


def _modulus(name: str, headers: str, *first: str) -> Field:
    units = ("gpa", "", "гпа", "mpa", "мпа", "kbar", "кбар")
    return Field(name, ", ".join([*first, *(f"{header} {unit}" for header in headers.split(", ") for unit in units)]))


_FIELDS = (
    Field("name", f"block, блок, {NAME.headers}"),
    _modulus("young_gpa", "young, youngs modulus, young modulus, e, модуль юнга, модуль упругости"),
    _modulus("shear_gpa", "shear modulus, g, модуль сдвига", "shear gpa, mu gpa"),
    Field("poisson", "poisson, poissons ratio, poisson ratio, nu, ν, коэффициент пуассона, пуассон"),
    Field("thickness_km", "thickness km, thickness, thick, h, мощность, толщина"),
    Field("elevation_m", "elevation m, elevation, высота, высота м"),
    Field("drag_mpa", "drag mpa, drag"),
    Field("friction", "friction, трение, коэффициент трения"),
    Field("drag_azimuth_deg", "drag azimuth deg, drag azimuth, drag azimu, drag az"),
    Field("stiffness_mpa_m", "stiffness mpa m, stiffness"),
)
# Blocks digitised apart leave cracks; those narrower than twice this, in degrees, are closed.
_CRACK_DEG = 0.01


@dataclass(frozen=True, kw_only=True)
class Rock:
    """`thickness_km` lies below sea level, and relief adds to it.

    The mantle drags the base towards `drag_azimuth_deg` with `drag_mpa`, or with `friction` times the column's weight.
    It also resists each metre of the plate's displacement with `stiffness_mpa_m`.
    """

    young_gpa: float = 75.0
    poisson: float = 0.25
    thickness_km: float = 40.0
    elevation_m: float = 0.0
    drag_mpa: float = 0.0
    friction: float = 0.0
    drag_azimuth_deg: float | None = None
    stiffness_mpa_m: float = 0.0

    def __post_init__(self) -> None:
        for key, value in vars(self).items():
            if value is not None:
                require_within(key, value, *RANGES[key])

    def changed(self, **values: float) -> "Rock":
        """`shear_gpa` may stand for `young_gpa`."""
        for one, other in (("young_gpa", "shear_gpa"), ("drag_mpa", "friction")):
            if values.get(one) and values.get(other):
                raise InputError(f"both {one} and {other} are given", "Keep one of them.")
        if "shear_gpa" in values:
            values["young_gpa"] = 2 * values.pop("shear_gpa") * (1 + values.get("poisson", self.poisson))
        if values.keys() & {"drag_mpa", "friction"}:
            values = {"drag_mpa": 0.0, "friction": 0.0} | values
        rock = replace(self, **values)
        if (rock.drag_mpa or rock.friction) and rock.drag_azimuth_deg is None:
            raise InputError(
                "the basal drag has no direction", "Give drag_azimuth_deg, towards which the mantle drags."
            )
        return rock


@dataclass(frozen=True, eq=False)
class Block:
    name: str
    outline: Outline
    rock: Rock


def read_blocks(path: Path, usual: Rock, **options: Any) -> tuple[list[Block], list[Note]]:
    """What a polygon's attributes do not give is as in `usual`."""
    layer = read_layer(path, _FIELDS, **options)
    table, blocks = layer.attributes, []
    if len(table) > MOST_BLOCKS:
        raise InputError(f"it has {len(table)} features", f"Give up to {MOST_BLOCKS} blocks.", file=path)
    values = {key: _numbers(table, key) for key in RANGES}
    for index, (name, shape) in enumerate(zip(distinct_names(table), layer.geometries, strict=True)):
        with located(path, f"feature {index + 1}"):
            own = {key: float(column[index]) for key, column in values.items() if np.isfinite(column[index])}
            blocks.append(Block(name, checked_outline(shape), usual.changed(**own)))
    notes = [*table.notes, *unused_attributes(table)]
    for key, column in values.items():
        given = column[np.isfinite(column) & (column != 0)].tolist()
        notes += plausible.RANGES[f"plate.{key}"].warnings(f"{path.name}: {key}", *given)
    if all(block.rock == usual for block in blocks):
        notes.append(warning("stress_blocks_alike", file=path.name))
    return near(blocks, blocks[0].outline.centroid.x), notes


def _numbers(table: Table, key: str) -> Floats:
    """In the unit of the key, whichever the header names."""
    factor = factor_to(_UNITS[key][0], table, key, _UNITS[key][1]) if key in _UNITS else 1.0
    factor /= (stated_unit(table, key, IN_METRES) or 1) if key == "stiffness_mpa_m" else 1
    return checked_numbers(table, {key: RANGES[key]}, partial(_scaled, factor))[key]


def _scaled(factor: float, cell: str) -> float:
    value = parse_number(cell)
    return value if value in (-999, -9999) else value * factor


def near(blocks: Sequence[Block], lon: float) -> list[Block]:
    return [replace(block, outline=moved_near(block.outline, lon)) for block in blocks]


def outline_of(blocks: Sequence[Block]) -> shapely.Polygon:
    """All that the blocks enclose."""
    whole = shapely.union_all([block.outline for block in blocks])
    closed = whole.buffer(_CRACK_DEG, join_style="mitre").buffer(-_CRACK_DEG, join_style="mitre")
    parts = polygons_of(shapely.union_all([shapely.Polygon(part.exterior) for part in polygons_of(closed)]))
    if len(parts) != 1:
        raise InputError(
            f"the blocks make {len(parts)} pieces that do not touch",
            "Give the plate a region, which they then lie in, or close the gaps between them.",
        )
    return parts[0]
