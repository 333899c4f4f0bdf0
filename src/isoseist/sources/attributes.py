"""The attributes that files of zones and of faults have in common."""

from collections.abc import Callable, Mapping

import numpy as np

from isoseist.core.arrays import Floats
from isoseist.core.errors import abridge
from isoseist.core.notes import Note
from isoseist.files.cells import parse_number
from isoseist.files.headers import Field
from isoseist.files.tables import Table

LAW_FIELDS = (
    Field("a", "a, a value, a val, agr"),
    Field("b", "b, b value, b val, bgr"),
    Field("mmin", "mmin, min mag, ммин"),
    Field("mmax", "mmax, max mag, ммакс"),
)
PLANE_FIELDS = (
    Field("strike_deg", "strike deg, strike, простирание"),
    Field("dip_deg", "dip deg, dip, average dip, угол падения"),
    Field("rake_deg", "rake deg, rake, average rake"),
)
REGION = Field("region", "tectonic region, trt")

_NO_VALUE = (-999.0, -9999.0)


def checked_numbers(
    table: Table, ranges: Mapping[str, tuple[float, float]], parse: Callable[[str], float] = parse_number
) -> dict[str, Floats]:
    """Each attribute within its range, NaN where it is not given."""
    values = {name: table.numbers(name, parse) for name in ranges}
    # A Shapefile has 0 where a number was left empty. Where 0 is possible, another attribute shows what it means.
    for name, witness in (("a", "b"), ("rate", "b"), ("strike_deg", "dip_deg"), ("rake_deg", "dip_deg")):
        if name in values:
            values[name][(values[name] == 0) & (values[witness] == 0)] = np.nan
    for name, (low, high) in ranges.items():
        column = values[name]
        column[np.isin(column, _NO_VALUE) | ((column == 0) & (low > 0))] = np.nan
        table.refuse(
            (column < low) | (column > high), name, f"is not from {low:g} to {high:g}", "Correct it, or empty it."
        )
    return values


def unused_attributes(table: Table) -> list[Note]:
    unused = [header for header in table.all_headers if header not in table.headers.values()]
    if not unused:
        return []
    return [
        Note.assumption(
            "attributes_unused",
            "{file}: these attributes are not used: {attributes}. The setting columns can assign them.",
            file=table.path.name,
            attributes=abridge(unused, 12),
        )
    ]
