"""The attributes of a GIS layer's features."""

from collections import Counter
from collections.abc import Callable, Mapping

import numpy as np

from isoseist.core.arrays import Floats
from isoseist.core.errors import abridge
from isoseist.core.notes import Note, assumption
from isoseist.files.tables.cells import parse_number
from isoseist.files.tables.table import Table

_NO_VALUE = (-999.0, -9999.0)


def checked_numbers(
    table: Table,
    ranges: Mapping[str, tuple[float, float]],
    parse: Callable[[str], float] = parse_number,
    zero_if_not: Mapping[str, str] | None = None,
) -> dict[str, Floats]:
    """Read each attribute as numbers within its range, with NaN where it is not given.

    A Shapefile has 0 where a number was left empty. Where 0 is a possible value, `zero_if_not` names another attribute
    that is 0 too if both are empty.
    """
    values = {name: table.numbers(name, parse) for name in ranges}
    for name, companion in (zero_if_not or {}).items():
        if name in values:
            values[name][(values[name] == 0) & (values[companion] == 0)] = np.nan
    for name, (low, high) in ranges.items():
        column = values[name]
        column[np.isin(column, _NO_VALUE) | ((column == 0) & (low > 0))] = np.nan
        table.refuse((column < low) | (column > high), name, "attribute_out_of_range", low=low, high=high)
    return values


def distinct_names(table: Table) -> list[str]:
    """The features' names, with their numbers where they have none or share one."""
    written = table.text("name")
    uses = Counter(written)
    return [
        name if name and uses[name] == 1 else f"{name} #{number}".strip()
        for name, number in zip(written, table.rows, strict=True)
    ]


def unused_attributes(table: Table) -> list[Note]:
    unused = [header for header in table.all_headers if header not in table.headers.values()]
    if not unused:
        return []
    return [assumption("attributes_unused", file=table.path.name, attributes=abridge(unused, 12))]
