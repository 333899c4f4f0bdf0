"""Layers given by the depths of their bottoms, of their tops, or of both."""

import re
from dataclasses import replace

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.tables.cells import is_blank, tidy
from isoseist.files.tables.headers import Field, with_units
from isoseist.files.tables.read import Table
from isoseist.site.layer_columns import (
    BOTTOM_WORDS,
    SAYS_ELEVATION,
    THICKNESS_WORDS,
    TOP_WORDS,
    read_metres,
    without_open_end,
)

# Depths that were rounded apart still meet within this, in m.
SAME_DEPTH_M = 0.051
_NUMBER = r"\d+(?:[.,]\d+)?"
_INTERVAL = re.compile(
    rf"(?:от|from)? ?({_NUMBER}) ?[mм]? ?(?:[-–—−÷…]|\.\.+|до|to) ?(?:({_NUMBER}) ?[mм]?|∞|inf|\.\.+|…)?"
)
_BELOW = re.compile(
    rf"(?:[>≥]=?|ниже|глубже|более|свыше|от|below|over) ?({_NUMBER}) ?[mм]?|({_NUMBER}) ?(?:\+|и [^\W\d]+)"
)


def _depth_field(name: str, headers: str) -> Field:
    with_symbols = with_units(with_units(headers, "слоя, of layer"), "h, z")
    # Below a merged header, "from" and "to" may be the ends of a range of something else.
    unless = rf"{SAYS_ELEVATION}|^(?!.*(глуб|depth|{BOTTOM_WORDS})).*({THICKNESS_WORDS}|\bv[sp]\b|скорост|veloc)"
    return Field(name, with_units(with_symbols, "m, м, ft, km, км, cm, см"), unless=unless)


DEPTH_FIELDS = (
    _depth_field(
        "bottom_m",
        "bottom, bottom depth, depth bottom, depth to bottom, depth of bottom, layer bottom, base depth, "
        "depth to base, depth base, base, depth to, to depth, to, z bottom, z bot, глубина подошвы, "
        "глубина залегания подошвы, глубина до подошвы, подошва, подошвы, нижняя граница, глубина нижней границы, "
        "низ, глубина до, до, глуб подошвы, h подошвы, h под, depth bot, bot, lower boundary, lower depth, "
        "cumulative thickness, thickness cumulative, суммарная мощность, накопленная мощность",
    ),
    _depth_field(
        "top_m",
        "top, top depth, depth top, depth to top, depth of top, layer top, depth from, from depth, from, z top, "
        "глубина кровли, глубина залегания кровли, глубина до кровли, кровля, кровли, верхняя граница, "
        "глубина верхней границы, верх, глубина от, от, глуб кровли, h кровли, h кр, upper boundary, "
        "upper depth",
    ),
    _depth_field(
        "depth_m",
        "depth, layer depth, depth interval, depth range, interval, from to, глубина, глубина залегания, "
        "интервал глубин, интервал, глубины, глубина от до, от до, chuqurlik, чуқурлик, глубина границы, "
        "boundary depth",
    ),
)


def depth_field_of(header: str) -> str:
    """The field that a header of depths stands for."""
    is_top, is_bottom = (re.search(words, header.lower()) for words in (TOP_WORDS, BOTTOM_WORDS))
    if is_top and not is_bottom:
        return "top_m"
    if is_bottom and not is_top:
        return "bottom_m"
    return "depth_m"


def holds_intervals(table: Table, name: str) -> bool:
    """Whether the column starts with an interval from the surface, such as 0–8.71."""
    first = _INTERVAL.fullmatch(tidy(table.text(name)[0]).lower())
    return first is not None and not first[1].strip("0.,")


def thicknesses_from_depths(table: Table) -> tuple[Floats, list[Note]]:
    """Compute the thicknesses of the layers above the last row, which is the half-space."""
    for field in DEPTH_FIELDS:
        if field.name in table and _INTERVAL.fullmatch(tidy(table.text(field.name)[0]).lower()):
            table = _split_intervals(table, field.name)
    if "depth_m" in table:
        table = _with_plain_depths(table)
    table = without_open_end(table, "bottom_m")
    if "top_m" in table and (below := _BELOW.fullmatch(tidy(table.text("top_m")[-1]).lower())):
        table = table.with_cells("top_m", [*table.text("top_m")[:-1], below[1] or below[2]])
    tops, bottoms = read_metres(table, "top_m"), read_metres(table, "bottom_m")
    if "bottom_m" in table:
        name, boundaries = "bottom_m", np.where(np.isnan(bottoms[:-1]), tops[1:], bottoms[:-1])
        rows = slice(None, -1)
    else:
        name, boundaries = "top_m", tops[1:]
        rows = slice(1, None)
    is_first, thickness_m = np.arange(len(table)) == 0, floats(np.diff([0.0, *boundaries]))
    table.refuse(is_first & (np.abs(tops) > 0), "top_m", "layer_top_not_at_surface")
    is_blank_depth, is_not_deeper = np.zeros((2, len(table)), dtype=bool)
    is_blank_depth[rows], is_not_deeper[rows] = np.isnan(boundaries), thickness_m <= 0
    table.refuse(is_blank_depth, name, "layer_depth_missing")
    is_not_deeper[-1] |= bottoms[-1] <= np.max(boundaries, initial=0)
    table.refuse(is_not_deeper, name, "layer_depth_not_increasing")
    table.refuse(np.abs(tops - [0.0, *boundaries]) > SAME_DEPTH_M, "top_m", "layer_top_mismatch")
    notes = [assumption("layers_from_depths", file=table.name, header=table.headers[name], field=name)]
    if np.isfinite(bottoms[-1]):
        notes.append(
            warning("last_layer_half_space", file=table.name, top=float(thickness_m.sum()), bottom=float(bottoms[-1]))
        )
    return thickness_m, notes


def _split_intervals(table: Table, name: str) -> Table:
    """Replace a column of intervals with their two ends, as top_m and bottom_m."""
    ends, is_wrong = [], []
    for cell in table.text(name):
        text = tidy(cell).lower()
        if interval := _INTERVAL.fullmatch(text):
            ends.append((interval[1], interval[2] or ""))
        elif below := _BELOW.fullmatch(text):
            ends.append((below[1] or below[2], ""))
        else:
            ends.append(("", ""))
        is_wrong.append(ends[-1] == ("", "") and not is_blank(cell) and any(map(str.isdigit, cell)))
    table.refuse(np.array(is_wrong), name, "layer_interval_malformed")
    tops, bottoms = map(list, zip(*ends, strict=True))
    header, unit = table.headers[name], table.units.get(name, "")
    table = table.without(name).with_cells("top_m", tops).with_cells("bottom_m", bottoms)
    names = ("top_m", "bottom_m")
    return replace(
        table,
        headers={**table.headers, **dict.fromkeys(names, header)},
        units={**table.units, **dict.fromkeys(names, unit)},
    )


def _with_plain_depths(table: Table) -> Table:
    """Decide what a column of bare depths holds: tops start with 0, and bottoms end with an empty cell.

    Beside a column of tops or bottoms, it is not needed.
    """
    if "top_m" in table or "bottom_m" in table:
        return table.without("depth_m")
    depths = without_open_end(table, "depth_m").numbers("depth_m")
    if depths[0] == 0:
        return table.renamed("depth_m", "top_m")
    if np.isnan(depths[-1]):
        return table.renamed("depth_m", "bottom_m")
    raise InputError.from_code("layer_depths_ambiguous", file=table.path, header=table.headers["depth_m"])
