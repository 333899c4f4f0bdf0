"""Checks of a table's numbers against their hard limits and their plausible ranges."""

from collections.abc import Callable, Mapping

import numpy as np

from isoseist.core.arrays import Floats
from isoseist.core.messages import message, term
from isoseist.core.notes import Note
from isoseist.core.plausible import PlausibleRange, with_mix_up
from isoseist.core.setting_checks import checking_settings
from isoseist.files.gis.attributes import checked_numbers
from isoseist.files.tables.cells import parse_number
from isoseist.files.tables.read import Table
from isoseist.site.plausible import COLUMN_RANGES


def require_limits(
    table: Table, name: str, values: Floats, limits: tuple[float, float], plausible: PlausibleRange
) -> None:
    """Refuse the rows outside the hard limits, naming the unit that would explain the first."""
    is_wrong = (values < limits[0]) | (values > limits[1])
    if is_wrong.any():
        warnings = plausible.warnings(name, values[is_wrong][0])
        remedy = with_mix_up(message("site_check_unit", unit=term(plausible.unit)), warnings)
        table.refuse(is_wrong, name, "site_cell_out_of_range", remedy=remedy, low=limits[0], high=limits[1])


def implausible_notes(table: Table, name: str, values: Floats, plausible: PlausibleRange) -> list[Note]:
    """Warn of the value in a column that lies farthest outside its plausible range, if there is one."""
    return plausible.warnings(f"{table.name}, {table.headers.get(name, name)}", *values[np.isfinite(values)].tolist())


def plausible_numbers(
    table: Table, limits: Mapping[str, tuple[float, float]], parse: Callable[[str], float] = parse_number
) -> tuple[dict[str, Floats], list[Note]]:
    """Read columns as `checked_numbers` does, and also give the warnings about implausible values."""
    written = {name: table.numbers(name, parse).tolist() for name in limits}
    with checking_settings(COLUMN_RANGES, written, name_of=str):
        values = checked_numbers(table, limits, parse)
    return values, [
        note for name, column in values.items() for note in implausible_notes(table, name, column, COLUMN_RANGES[name])
    ]
