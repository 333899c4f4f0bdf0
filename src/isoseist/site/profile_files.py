"""A soil profile in a table, by the thicknesses of its layers or by their depths."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats
from isoseist.core.errors import InputError, located
from isoseist.core.messages import message
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.gis.attributes import unused_attributes
from isoseist.files.tables.confusable_columns import Confusable, read_with_confusables
from isoseist.files.tables.headers import Field
from isoseist.files.tables.options import TableOptions
from isoseist.files.tables.read import Table
from isoseist.files.text import checksum
from isoseist.site.column_checks import implausible_notes
from isoseist.site.layer_columns import (
    DENSITY,
    SAYS_DEPTH,
    SAYS_ELEVATION,
    SAYS_VP,
    THICKNESS,
    VS,
    layer_numbers,
    may_be_depths,
    require_few_layers,
    require_half_space,
    without_open_end,
)
from isoseist.site.layer_depths import (
    DEPTH_FIELDS,
    SAME_DEPTH_M,
    depth_field_of,
    holds_intervals,
    thicknesses_from_depths,
)
from isoseist.site.motions import G_M_S2
from isoseist.site.plausible import COLUMN_RANGES
from isoseist.site.profile import RANGES, Profile

_THICKNESS = Field("thickness_m", THICKNESS, unless=f"{SAYS_DEPTH}|{SAYS_ELEVATION}")
_PROPERTIES = (
    Field("vs_m_s", VS),
    DENSITY,
    Field("unit_weight", "unit weight kn m3, unit weight, удельный вес, удельный вес кн м3"),
    Field("damping_pct", "damping pct, damping, damping percent, затухание, демпфирование"),
    Field("plasticity_index", "plasticity index, pi, ip, число пластичности"),
    Field("ocr", "ocr"),
    Field("curves", "curves, curve, кривые"),
)
PROFILE_FIELDS = (_THICKNESS, *DEPTH_FIELDS, *_PROPERTIES)
_DEPTHS = tuple(field.name for field in DEPTH_FIELDS)
_GEOMETRY = ("thickness_m", *_DEPTHS)

_LIMITS = {name: limits for name, limits in RANGES.items() if name != "thickness_m"} | {"unit_weight": (8.0, 35.0)}


def read_profile(
    path: str | PathLike[str],
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Profile:
    """Read a soil profile: a row for each layer from the surface down, and a last one for the half-space.

    Parameters
    ----------
    path : str or path-like
        The table. It gives `vs_m_s`, and the layers by `thickness_m`, by the depths `bottom_m` or `top_m` or both, or
        by intervals in `depth_m`.
    columns : mapping of str to str, optional
        The header of each field that is not recognised, by the name of the field.
    sheet : str, optional
        The sheet of a workbook; found by default.
    encoding : str, optional
        The encoding of a text file; found by default.

    Returns
    -------
    Profile
        The profile, with notes on how the table was understood.
    """
    path, options = Path(path), TableOptions(columns or {}, sheet, encoding)
    table = _table(path, options)
    require_few_layers(table)
    thickness_m, layer_notes = _thicknesses(table, is_named="thickness_m" in options.columns)
    values = {name: layer_numbers(table, name, limits, COLUMN_RANGES[name]) for name, limits in _LIMITS.items()}
    table.refuse(np.isnan(values["vs_m_s"]), "vs_m_s", "layer_velocity_missing")
    _require_percent(table, values["damping_pct"])
    notes = [*table.notes, *layer_notes]
    for name, column in {"thickness_m": thickness_m, **values}.items():
        notes += implausible_notes(table, name, column, COLUMN_RANGES[name])
    unit_weight = values.pop("unit_weight")
    values[DENSITY.name] = np.where(np.isnan(values[DENSITY.name]), unit_weight / G_M_S2, values[DENSITY.name])
    if np.isnan(values[DENSITY.name]).any():
        notes.append(assumption("density_assumed", file=path.name))
        notes += [replace(note, kind="warning") for note in unused_attributes(table)]
    if 0 < np.nan_to_num(values["plasticity_index"]).max() < 1:
        values["plasticity_index"] = 100 * values["plasticity_index"]
        notes.append(assumption("plasticity_fraction", file=path.name))
    with located(path):
        return Profile(
            thickness_m=thickness_m,
            curves=table.text("curves"),
            notes=tuple(notes),
            inputs={path: checksum(path)},
            **values,
        )


def _table(path: Path, options: TableOptions) -> Table:
    required = (_GEOMETRY, "vs_m_s")
    confusables = (
        Confusable(_GEOMETRY, message("profile_geometry_columns"), SAYS_ELEVATION),
        Confusable(("vs_m_s",), message("profile_vs_column"), SAYS_VP),
    )
    try:
        return read_with_confusables(path, PROFILE_FIELDS, required, options, confusables)
    except InputError:
        # Columns of depths that are unclear do not matter beside thicknesses. Failing that, the letter H may stand
        # for a depth, as a tier above it or a remark in brackets says.
        *ends, plain = DEPTH_FIELDS
        by_letter = replace(plain, headers=f"{plain.headers}, h m, h м, h")
        for geometry in ([_THICKNESS], [*ends, by_letter]):
            with suppress(InputError):
                table = read_with_confusables(path, [*geometry, *_PROPERTIES], required, options, confusables)
                if "thickness_m" in table or re.match("[hHнН]", table.headers.get("depth_m", "")):
                    return table
        raise


def _thicknesses(table: Table, is_named: bool) -> tuple[Floats, list[Note]]:
    if "thickness_m" not in table:
        return thicknesses_from_depths(table)
    header = table.label("thickness_m")
    if _holds_depths(table):
        note = warning("thicknesses_are_depths", file=table.name, header=header)
        thickness_m, notes = thicknesses_from_depths(table.renamed("thickness_m", depth_field_of(header)))
        return thickness_m, [note, *notes]
    values = layer_numbers(table, "thickness_m", RANGES["thickness_m"], COLUMN_RANGES["thickness_m"])
    require_half_space(table, "thickness_m", values)
    thickness_m = values[:-1]
    if any(name in table for name in _DEPTHS):
        return thickness_m, _against_depths(table, thickness_m)
    return thickness_m, may_be_depths(table, "thickness_m", thickness_m, is_named)


def _holds_depths(table: Table) -> bool:
    """Tell whether the column given for thicknesses holds depths. Values that decrease under "depth" do not."""
    header = table.label("thickness_m").lower()
    if holds_intervals(table, "thickness_m"):
        return True
    if not re.search(SAYS_DEPTH, header):
        return False
    values = without_open_end(table, "thickness_m").numbers("thickness_m")
    return depth_field_of(header) != "depth_m" or not (np.diff(values) <= 0).any()


def _against_depths(table: Table, thickness_m: Floats) -> list[Note]:
    with suppress(InputError):
        by_depths, _ = thicknesses_from_depths(table)
        if np.allclose(by_depths, thickness_m, rtol=0.01, atol=2 * SAME_DEPTH_M):
            return []
    note = warning(
        "depths_unused",
        file=table.name,
        header=table.headers["thickness_m"],
        columns=", ".join(table.headers[name] for name in _DEPTHS if name in table),
    )
    return [note]


def _require_percent(table: Table, damping_pct: Floats) -> None:
    header = table.label("damping_pct").lower()
    if not any(mark in header for mark in ("%", "pct", "percent")) and 0 < np.nan_to_num(damping_pct).max() < 0.4:
        table.refuse(damping_pct > 0, "damping_pct", "profile_damping_fraction")
