"""The priors of an inversion in a table."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats
from isoseist.core.errors import located
from isoseist.core.messages import message
from isoseist.core.notes import Note
from isoseist.files.tables.confusable_columns import Confusable, read_with_confusables
from isoseist.files.tables.headers import Field, with_units
from isoseist.files.tables.options import TableOptions
from isoseist.files.tables.read import Table
from isoseist.files.text import checksum
from isoseist.site.column_checks import implausible_notes
from isoseist.site.inversion.priors import LIMITS, VP_OVER_VS, Priors
from isoseist.site.layer_columns import (
    DENSITY,
    SAYS_DEPTH,
    SAYS_ELEVATION,
    SAYS_VP,
    THICKNESS,
    VS,
    layer_numbers,
    require_half_space,
)
from isoseist.site.plausible import COLUMN_RANGES
from isoseist.site.profile import RANGES

_HEADERS = {
    "thickness": THICKNESS,
    "vs": VS,
    "vp_vs": "vp vs",
    "bedrock": "bedrock m, bedrock, bedrock depth, bedrock depth m, глубина коренных пород, глубина коренных пород м",
}
_ENDS = {"min": ("min", "мин", "от"), "max": ("max", "макс", "до")}
_PLAUSIBLE = {"thickness": COLUMN_RANGES["thickness_m"], "vs": COLUMN_RANGES["vs_m_s"]} | COLUMN_RANGES


def _ends(name: str, end: str) -> Field:
    stems = [header.strip() for header in _HEADERS[name].split(",")]
    forms = [form for stem in stems for word in _ENDS[end] for form in (f"{stem} {word}", f"{word} {stem}")]
    return Field(f"{name}_{end}", with_units(", ".join(forms), "m, m s, м, м с"))


PRIOR_FIELDS = (
    *(_ends(name, end) for name in LIMITS for end in _ENDS),
    *(Field(name, headers) for name, headers in _HEADERS.items()),
    DENSITY,
)


def read_priors(
    path: str | PathLike[str],
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Priors:
    """Read the priors of an inversion: a row for each layer, and a last one for the half-space.

    Parameters
    ----------
    path : str or path-like
        A table of `thickness_min`, `thickness_max`, `vs_min` and `vs_max`, in m and m/s. A column without min or max
        holds the value fixed. `bedrock_min` and `bedrock_max`, in m, stand in the last row.
    columns : mapping of str to str, optional
        The header of each field that is not recognised, by the name of the field.
    sheet : str, optional
        The sheet of a workbook; found by default.
    encoding : str, optional
        The encoding of a text file; found by default.

    Returns
    -------
    Priors
        The ranges.
    """
    path, options = Path(path), TableOptions(columns or {}, sheet, encoding)
    required = [(f"{name}_{end}", name) for name in ("thickness", "vs") for end in _ENDS]
    thickness_fields = ("thickness_min", "thickness_max", "thickness")
    confusables = (
        Confusable(thickness_fields, message("priors_thickness_columns"), f"{SAYS_DEPTH}|{SAYS_ELEVATION}"),
        Confusable(("vs_min", "vs_max", "vs"), message("priors_vs_columns"), SAYS_VP),
    )
    table = read_with_confusables(path, PRIOR_FIELDS, required, options, confusables)
    ranges, notes = {}, list(table.notes)
    for name in LIMITS:
        ranges[name], range_notes = _range(table, name)
        notes += range_notes
    density = layer_numbers(table, DENSITY.name, RANGES[DENSITY.name], COLUMN_RANGES[DENSITY.name])
    notes += implausible_notes(table, DENSITY.name, density, COLUMN_RANGES[DENSITY.name])
    # A borehole that stopped in the sediments gives only the minimum depth.
    drilled, total_m = ranges["bedrock"][-1], ranges["thickness"][:-1].sum(axis=0)
    low, high = np.where(np.isnan(drilled), [np.fmin(total_m[0], drilled[1]), np.fmax(total_m[1], drilled[0])], drilled)
    with located(path):
        return Priors(
            thickness_m=ranges["thickness"][:-1],
            vs_m_s=ranges["vs"],
            vp_over_vs=np.where(np.isnan(ranges["vp_vs"]), VP_OVER_VS, ranges["vp_vs"]),
            density_g_cm3=density,
            inputs={path: checksum(path)},
            bedrock_m=None if np.isnan(drilled).all() else (float(low), float(high)),
            notes=tuple(notes),
        )


def _range(table: Table, name: str) -> tuple[Floats, list[Note]]:
    """Read rows of the minimum and the maximum. An empty end takes the fixed value."""
    names = [f"{name}_{end}" if f"{name}_{end}" in table else name for end in _ENDS]
    fixed, *ends = (layer_numbers(table, column, LIMITS[name], _PLAUSIBLE[name]) for column in (name, *names))
    low, high = np.where(np.isnan(ends), fixed, ends)
    for column_name, values in zip(names, (low, high), strict=True):
        if name == "thickness":
            require_half_space(table, column_name, values)
        elif name == "vs":
            table.refuse(np.isnan(values), column_name, "layer_velocity_missing")
        elif name == "bedrock":
            is_layer = np.arange(len(table)) < len(table) - 1
            table.refuse(np.isfinite(values) & is_layer, column_name, "priors_bedrock_in_layer_row")
    table.refuse(low > high, names[0], "priors_minimum_above_maximum")
    # The minimum of a wide range is small on purpose.
    return np.column_stack([low, high]), implausible_notes(table, names[1], high, _PLAUSIBLE[name])
