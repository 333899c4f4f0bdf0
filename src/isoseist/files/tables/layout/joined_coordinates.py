"""Both coordinates in one cell, such as 42.71° N 78.20° E."""

import math
import re
from contextlib import suppress

import numpy as np

from isoseist.core.notes import warning
from isoseist.files.tables.cells import is_blank, parse_angle, tidy
from isoseist.files.tables.headers import Field
from isoseist.files.tables.table import Table

POSITION = Field(
    "position",
    "координаты, координаты эпицентра, координаты пункта, географические координаты, широта долгота, долгота широта, "
    "широта и долгота, долгота и широта, φ λ, λ φ, coordinates, coords, lat lon, lon lat, lat long, lat lng, "
    "latitude longitude, longitude latitude, koordinatalar, координаталар, эпицентр, epicentre, epicenter, position, "
    "location, gps, wkt, geometry",
)
_POINT = re.compile(r"(?i)point ?z? ?\( ?(\S+) (\S+?)(?: \S+)? ?\)")
_SEPARATOR = re.compile(r"(?i) ?[;/] ?| ?, | |,|(?<=[nsewсювзшд])\.?(?=[\d-])|(?<=[\d°'\"′])(?=[nsewсювз] ?\d)")
_LETTER = re.compile(r"(?i)[nsewсювз]")
_LON, _LAT = re.compile(r"(?i)lon|lng|долг|λ"), re.compile(r"(?i)lat|шир|[φϕ]")
_MAX_CELL_LENGTH = 80


def _stated_order(header: str) -> tuple[str, str] | None:
    """The order of the axes, if the header names both."""
    lon, lat = _LON.search(header), _LAT.search(header)
    if not lon or not lat:
        return None
    return ("lon", "lat") if lon.start() < lat.start() else ("lat", "lon")


def split_position(cell: str, order: tuple[str, str] = ("lat", "lon")) -> dict[str, str] | None:
    """The text of each coordinate, by axis; None unless the cell has exactly one reading. Letters override `order`.

    >>> split_position("42,71 78,20"), split_position("78.2E 42.71N"), split_position("42,71")
    ({'lat': '42,71', 'lon': '78,20'}, {'lon': '78.2E', 'lat': '42.71N'}, None)
    """
    text = " ".join(tidy(cell).split())
    if is_blank(text):
        return {"lon": "", "lat": ""}
    if point := _POINT.fullmatch(text):
        return {"lon": point[1], "lat": point[2]}
    text = text.strip("()[]")
    if len(text) > _MAX_CELL_LENGTH:
        return None
    readings = {}
    for gap in _SEPARATOR.finditer(text):
        halves = text[: gap.start()], text[gap.end() :]
        if gap[0] == "," and not all(re.search("[.°]", half) for half in halves):
            continue  # a decimal comma
        if bool(_LETTER.search(halves[0])) != bool(_LETTER.search(halves[1])):
            continue
        for axes in (order, order[::-1]):
            with suppress(ValueError):
                degrees = tuple(parse_angle(half, axis) for half, axis in zip(halves, axes, strict=True))
                if not any(map(math.isnan, degrees)):
                    readings[axes, degrees] = dict(zip(axes, halves, strict=True))
                    break
    return next(iter(readings.values())) if len(readings) == 1 else None


def with_positions_split(table: Table) -> Table:
    """Split the column that stands for both `lon` and `lat` into two."""
    cells, order = table.cells["lon"], _stated_order(table.label("lon"))
    halves = {cell: split_position(cell, order or ("lat", "lon")) for cell in set(cells)}
    table.refuse(np.array([halves[cell] is None for cell in cells]), "lon", "position_unreadable")
    for axis in ("lon", "lat"):
        table = table.with_cells(axis, [(halves[cell] or {})[axis] for cell in cells])
    # A cell shows the order by the letters of its hemispheres, or by being well-known text (longitude first).
    if order or all(is_blank(cell) or _LETTER.search(cell) for cell in halves):
        return table
    return table.noting(warning("position_order_assumed", file=table.path.name, header=table.headers["lon"]))
