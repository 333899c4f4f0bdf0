"""The columns that tables of layers share, in a profile and in the priors of an inversion."""

import re

import numpy as np

from isoseist.core.arrays import Floats
from isoseist.core.errors import InputError
from isoseist.core.notes import Note, assumption, warning
from isoseist.core.plausible import PlausibleRange
from isoseist.files.tables.cells import is_blank
from isoseist.files.tables.headers import Field
from isoseist.files.tables.read import Table
from isoseist.site.column_checks import require_limits
from isoseist.site.profile import MAX_LAYERS

THICKNESS = (
    "thickness m, thickness, h m, h, мощность, мощность м, мощность слоя, мощность слоя м, толщина, толщина м, "
    "толщина слоя м, qalinlik, layer thickness, layer thickness m, thickness ft, thickness km, thickness cm, "
    "мощность см, мощность h м, мощность слоя h м"
)
VS = (
    "vs m s, vs, vs м с, скорость vs, скорость поперечных волн, скорость поперечных волн м с, скорость vs м с, "
    "vs km s, vs км с"
)
DENSITY = Field(
    "density_g_cm3",
    "density g cm3, density, rho, ρ, zichlik, "
    + ", ".join(
        f"{word} {unit}"
        for word in ("density", "ρ", "плотность", "плотность грунта", "объемный вес", "объемная масса")
        for unit in ("", "kg m3", "t m3", "г см3", "кг м3", "т м3")
    ),
)

# Patterns of what a header says, in lower case.
THICKNESS_WORDS = "thick|мощн|толщ|qalin"
TOP_WORDS = r"(?<![^\W_])(tops?|upper)(?![^\W_])|кровл|верх"
_SUMMED = "cumul|суммарн|накопл|нараста"
BOTTOM_WORDS = rf"bottom|(?<![^\W_])(base|bot|lower)(?![^\W_])|подошв|низ|нижн|{_SUMMED}"
ELEVATION_WORDS = r"elev|altitud|отметк|\bотм\b|\bабс|a\.?s\.?l\b"
_DEPTH_WORDS = rf"depth|interval|глуб|интервал|chuqur|чуқур|tiefe|^z(?![^\W_])|{TOP_WORDS}|{BOTTOM_WORDS}"
SAYS_DEPTH = rf"^(?!.*({THICKNESS_WORDS})).*({_DEPTH_WORDS})|{_SUMMED}"
SAYS_ELEVATION = rf"^(?!.*({THICKNESS_WORDS}|глуб|depth)).*({ELEVATION_WORDS})"
SAYS_VP = r"^(?!.*(vs|попереч|shear)).*((?<![^\W_])v[pр](?![^\W_])|продольн|p.wave)"


_METRES_IN = {"ft|feet|fps|фут\\w*": 0.3048, "km|км": 1000.0, "cm|см": 0.01, "mm|мм": 0.001}
# So many layers seldom each exceed the one above, as depths always do.
_MIN_RISING = 5


def read_metres(table: Table, name: str) -> Floats:
    """Read a length or a velocity, converted from the unit in its header."""
    header = table.label(name).lower()
    for unit, size in _METRES_IN.items():
        if re.search(rf"(?<![^\W_])({unit})(?![^\W_])", header):
            return table.numbers(name) * size
    return table.numbers(name)


def without_open_end(table: Table, name: str) -> Table:
    """Empty the last cell if it says that the half-space has no end: 0, ∞, >30 or a word."""
    if name not in table:
        return table
    *layers, last = table.text(name)
    if is_blank(last) or last in ("0", "∞") or last[0].isalpha() or last[0] in ">≥" or last.endswith("+"):
        return table.with_cells(name, [*layers, ""])
    return table


def layer_numbers(table: Table, name: str, limits: tuple[float, float], plausible: PlausibleRange) -> Floats:
    """Read a column within its limits. Densities may be in kg/m³, and a half-space's thickness may be a word."""
    if name.startswith("thickness"):
        table = without_open_end(table, name)
    values = read_metres(table, name) if name.startswith(("thickness", "vs", "bedrock")) else table.numbers(name)
    if name == DENSITY.name:
        values = np.where(values > 100, values / 1000, values)
    require_limits(table, name, values, limits, plausible)
    return values


def require_few_layers(table: Table) -> None:
    if len(table) > MAX_LAYERS:
        raise InputError.from_code("profile_too_many_layers", file=table.path, limit=MAX_LAYERS)


def require_half_space(table: Table, name: str, thickness_m: Floats) -> None:
    is_last = np.arange(len(table)) == len(table) - 1
    table.refuse(is_last & np.isfinite(thickness_m), name, "profile_without_half_space")
    table.refuse(~is_last & np.isnan(thickness_m), name, "layer_thickness_missing")


def may_be_depths(table: Table, name: str, thickness_m: Floats, is_named: bool) -> list[Note]:
    """Note values that rise from row to row under a header that does not say thickness. H is often a depth."""
    header = table.label(name)
    if re.search(THICKNESS_WORDS, header.lower()) or len(thickness_m) < 2 or not (np.diff(thickness_m) > 0).all():
        return []
    is_likely = is_named or header[0] in "HН" or len(thickness_m) >= _MIN_RISING
    kind = warning if is_likely else assumption
    return [kind("thicknesses_may_be_depths", file=table.name, header=header, field=name)]
