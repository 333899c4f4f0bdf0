"""The blocks of a plate: their elastic properties, and the conditions at their base."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from isoseist.core.arrays import Floats
from isoseist.core.errors import InputError, at_feature, located, require_within
from isoseist.core.notes import Note, warning
from isoseist.core.polygons import Outline, checked_outline, moved_near, polygons_of
from isoseist.files.gis.attributes import checked_numbers, distinct_names, unused_attributes
from isoseist.files.gis.layers import read_layer
from isoseist.files.tables.cells import parse_number
from isoseist.files.tables.headers import NAME, Field
from isoseist.files.tables.read import Table
from isoseist.stress.plausible import RANGES
from isoseist.stress.units import IN_METRES, IN_PASCALS, factor_to, stated_unit

MAX_BLOCKS = 500
LIMITS = {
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
    """The properties of a block, or of the plate between blocks.

    Attributes
    ----------
    young_gpa : float
        Young's modulus, in GPa.
    poisson : float
        Poisson's ratio.
    thickness_km : float
        The thickness below sea level, in km. Relief adds to it.
    elevation_m : float
        The height of the surface in m, used where there is no file of relief.
    drag_mpa : float
        The basal drag of the mantle, in MPa.
    friction : float
        The basal drag as a share of the column's weight, instead of `drag_mpa`.
    drag_azimuth_deg : float or None
        The azimuth towards which the mantle drags the base, in degrees.
    stiffness_mpa_m : float
        The resistance of the base to displacement, in MPa per m.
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
                require_within(key, value, *LIMITS[key])

    def changed(self, **values: float) -> "Rock":
        """A copy with some properties replaced. `shear_gpa` may stand for `young_gpa`."""
        for first, second in (("young_gpa", "shear_gpa"), ("drag_mpa", "friction")):
            if values.get(first) and values.get(second):
                raise InputError.from_code("stress_keys_exclusive", first=first, second=second)
        if "shear_gpa" in values:
            values["young_gpa"] = 2 * values.pop("shear_gpa") * (1 + values.get("poisson", self.poisson))
        if values.keys() & {"drag_mpa", "friction"}:
            values = {"drag_mpa": 0.0, "friction": 0.0} | values
        rock = replace(self, **values)
        if (rock.drag_mpa or rock.friction) and rock.drag_azimuth_deg is None:
            raise InputError.from_code("stress_drag_direction_missing")
        return rock


@dataclass(frozen=True, eq=False)
class Block:
    """A part of the plate with its own properties.

    Attributes
    ----------
    name : str
        Its name.
    outline : shapely.Polygon or shapely.MultiPolygon
        Its outline, in degrees.
    rock : Rock
        Its properties.
    """

    name: str
    outline: Outline
    rock: Rock


def read_blocks(path: Path, default: Rock, **options: Any) -> tuple[list[Block], list[Note]]:
    """Read polygons as blocks. A property that a polygon's attributes do not give comes from `default`."""
    layer = read_layer(path, _FIELDS, **options)
    table, blocks = layer.attributes, []
    if len(table) > MAX_BLOCKS:
        raise InputError.from_code("stress_too_many_blocks", file=path, count=len(table), limit=MAX_BLOCKS)
    values = {key: _numbers(table, key) for key in LIMITS}
    for index, (name, shape) in enumerate(zip(distinct_names(table), layer.geometries, strict=True)):
        with located(path, at_feature(index + 1)):
            stated = {key: float(column[index]) for key, column in values.items() if np.isfinite(column[index])}
            blocks.append(Block(name, checked_outline(shape), default.changed(**stated)))
    notes = [*table.notes, *unused_attributes(table)]
    for key, column in values.items():
        given = column[np.isfinite(column) & (column != 0)].tolist()
        notes += RANGES[f"plate.{key}"].warnings(f"{path.name}: {key}", *given)
    if all(block.rock == default for block in blocks):
        notes.append(warning("stress_blocks_alike", file=path.name))
    return moved_to_longitude(blocks, blocks[0].outline.centroid.x), notes


def _numbers(table: Table, key: str) -> Floats:
    """A column's values in the unit of its key, whichever unit its header names."""
    factor = 1.0
    if key in _UNITS:
        factor = factor_to(_UNITS[key][0], table, key, _UNITS[key][1])
    if key == "stiffness_mpa_m":
        factor /= stated_unit(table, key, IN_METRES) or 1
    return checked_numbers(table, {key: LIMITS[key]}, partial(_scaled, factor))[key]


def _scaled(factor: float, cell: str) -> float:
    value = parse_number(cell)
    if value in (-999, -9999):  # marks of missing data
        return value
    return value * factor


def moved_to_longitude(blocks: Sequence[Block], lon: float) -> list[Block]:
    """Shift the blocks by whole turns, so that they lie near this longitude."""
    return [replace(block, outline=moved_near(block.outline, lon)) for block in blocks]


def outline_of(blocks: Sequence[Block]) -> shapely.Polygon:
    """The outline of the area that the blocks enclose."""
    whole = shapely.union_all([block.outline for block in blocks])
    closed = whole.buffer(_CRACK_DEG, join_style="mitre").buffer(-_CRACK_DEG, join_style="mitre")
    parts = polygons_of(shapely.union_all([shapely.Polygon(part.exterior) for part in polygons_of(closed)]))
    if len(parts) != 1:
        raise InputError.from_code("stress_blocks_disconnected", count=len(parts))
    return parts[0]
