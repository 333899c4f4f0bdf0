"""Coordinates that a table spreads over several columns, or joins in one."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from isoseist.core.notes import assumption, warning
from isoseist.files.tables.columns import Column
from isoseist.files.tables.positions import split_position, stated_order, tell_their_order
from isoseist.files.tables.split_angles import Span, is_packed, joined_angles, unpacked
from isoseist.files.tables.table import Table


def with_positions_split(table: Table) -> Table:
    cells, order = table.cells["lon"], stated_order(table.label("lon"))
    halves = {cell: split_position(cell, order or ("lat", "lon")) for cell in set(cells)}
    table.refuse(np.array([halves[cell] is None for cell in cells]), "lon", "position_unreadable")
    for axis in ("lon", "lat"):
        table = table.with_cells(axis, [(halves[cell] or {})[axis] for cell in cells])
    if order or tell_their_order(halves):
        return table
    return table.noting(warning("position_order_assumed", file=table.path.name, header=table.headers["lon"]))


def with_angles(
    table: Table,
    places: Mapping[str, int],
    spans: Mapping[str, Span],
    columns: Mapping[int, Column],
    groups: Mapping[str, str],
) -> Table:
    for field, span in spans.items():
        is_unpacked = not span.parts and is_packed(f"{groups.get(field, '')} | {table.label(field)}")
        if not span.places and not is_unpacked:
            continue
        cells = joined_angles(columns[places[field]], span, columns)
        if (cells := list(map(unpacked, cells)) if is_unpacked else cells) == table.cells[field]:
            continue
        note = assumption(
            "angles_completed", file=table.path.name, header=table.headers[field], cell=next(filter(None, cells), "")
        )
        joined = (header for at, header in enumerate(table.every_column) if at in span.places)
        table = replace(table.with_cells(field, cells), joined=(*table.joined, *joined)).noting(note)
    return table
