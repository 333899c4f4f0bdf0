"""The longitude and latitude columns of a table, checked for the usual mistakes."""

import re
from functools import partial

import numpy as np

from isoseist.core.arrays import Floats, Mask
from isoseist.core.geodesy import distance_km, to_cartesian_km, wrap_longitude
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.tables.cells import parse_angle
from isoseist.files.tables.headers import header_key
from isoseist.files.tables.table import Table

_NO_VALUE = (-999.0, -9999.0, 999.0, 9999.0)
# A place this far from all others is checked for swapped coordinates.
_ISOLATION_KM = 500.0
_MAX_OUTLIERS = 200
_NEGATIVE_SIDE = {
    "lon": re.compile(r"((?:[°º(\[]|\bdeg\w*\.?) ?W|\bз\.? ?д)[.)\] ]*$"),
    "lat": re.compile(r"((?:[°º(\[]|\bdeg\w*\.?) ?S|\bю\.? ?ш)[.)\] ]*$"),
}
# A header such as "°E or °W" or "минус — з.д." only explains the signs.
_EXPLAINS_SIGNS = re.compile(r"\b([EN]|в\.? ?д|с\.? ?ш)\b|[-−–—+]|neg|минус|отриц")
_HEMISPHERE_LETTER = re.compile(r"(?i)[\d°'′\"] ?[neсв]\b|\b[neсв] ?\d")
_MIN_WORLDWIDE_PLACES, _WORLDWIDE_KM = 10, 7000.0
# Fifty true decimal fractions all stay below 0.6 once in 10^11 tables.
_MIN_FRACTIONS = 50


def read_coordinates(table: Table, is_typed: bool = True) -> tuple[Floats, Floats, list[Note]]:
    """Longitudes and latitudes, with NaN where a row has none. Unless `is_typed`, only their range is checked."""
    lon, lat = (
        table.numbers(axis, partial(parse_angle, axis=axis), reads_plain_numbers=True) for axis in ("lon", "lat")
    )
    notes = []
    for axis, degrees in (("lon", lon), ("lat", lat)):
        degrees[np.isin(degrees, _NO_VALUE)] = np.nan
        notes += negate_by_header(table, axis, degrees)
    table.refuse((np.abs(lat) > 90) & (np.abs(lat) <= 180) & (np.abs(lon) <= 90), "lat", "latitude_swapped")
    for axis, degrees, limit in (("lat", lat, 90), ("lon", lon, 360)):
        table.refuse(np.abs(degrees) > limit, axis, "coordinate_out_of_range", limit=limit)
    if not is_typed:
        return lon, lat, notes
    at_origin = (lon == 0) & (lat == 0)
    if at_origin.any() and not (distance_km(lon[~at_origin], lat[~at_origin], 0, 0) < _ISOLATION_KM).any():
        table.refuse(at_origin, "lon", "position_at_zero")
    table.refuse(_swapped(lon, lat), "lon", "position_swapped")
    return lon, lat, notes + minutes_as_decimals(table, lon, lat) + _geodetic_axes_notes(table, lon, lat)


def _geodetic_axes_notes(table: Table, lon: Floats, lat: Floats) -> list[Note]:
    """In Soviet geodesy X runs north. Places of Central Asia, read the other way, fall in the north of Europe."""
    is_bare = all(header_key(table.headers.get(axis, "")) == letter for axis, letter in (("lon", "x"), ("lat", "y")))
    if not is_bare or (np.clip(lon, 35, 48) != lon)[np.isfinite(lon)].any() or (lat < 56).any():
        return []
    return [warning("axes_doubtful", file=table.name)]


def negate_by_header(table: Table, field: str, degrees: Floats) -> list[Note]:
    """Negate, in place, degrees that are headed as west or south and have no sign or letter of their own."""
    header = table.label(field)
    is_negative = any(map(_NEGATIVE_SIDE[field[-3:]].search, (header, table.headers.get(field, ""))))
    if not is_negative or _EXPLAINS_SIGNS.search(header):
        return []
    if (degrees < 0).any() or any(map(_HEMISPHERE_LETTER.search, table.cells[field])):
        return []
    degrees *= -1
    return [assumption("hemisphere_from_header", file=table.name, header=header)]


def _swapped(lon: Floats, lat: Floats) -> Mask:
    """Mark the places that lie far from all others, but among them once their coordinates are swapped."""
    swapped = np.zeros(len(lon), dtype=bool)
    known = np.flatnonzero(np.isfinite(lon) & np.isfinite(lat))
    if len(known) < 3:
        return swapped
    places = to_cartesian_km(lon[known], lat[known])
    mirrored = to_cartesian_km(lat[known], np.clip(wrap_longitude(lon[known]), -90, 90))
    centre = np.median(places, axis=0)
    from_centre, mirrored_from_centre = (np.linalg.norm(xyz - centre, axis=1) for xyz in (places, mirrored))
    typical = np.median(from_centre)
    far = from_centre > 2 * typical + _ISOLATION_KM
    outliers = far & (mirrored_from_centre < from_centre / 2) & (np.abs(wrap_longitude(lon[known])) <= 90)
    if (far & ~outliers).sum() > _MIN_WORLDWIDE_PLACES + outliers.sum() and from_centre[
        far & ~outliers
    ].max() > _WORLDWIDE_KM:
        return swapped  # a table of the whole world has lone places everywhere
    rest = places[~outliers]
    for outlier in np.flatnonzero(outliers)[np.argsort(-from_centre[outliers])][:_MAX_OUTLIERS]:
        gap, mirrored_gap = (np.linalg.norm(rest - xyz[outlier], axis=1).min() for xyz in (places, mirrored))
        swapped[known[outlier]] = gap > _ISOLATION_KM and mirrored_gap < gap / 4
    return swapped


def minutes_as_decimals(table: Table, lon: Floats, lat: Floats) -> list[Note]:
    """Warn if 41.18 seems to stand for 41°18′. That shows only in the whole column: no fraction reaches 0.6."""
    axes = [np.unique(np.abs(degrees[np.isfinite(degrees)])) for degrees in (lon, lat)]
    fractions = np.concatenate(axes) % 1
    if len(fractions) < _MIN_FRACTIONS or fractions.max() >= 0.6:
        return []
    if all(np.floor(axis[0]) == np.floor(axis[-1]) for axis in axes if len(axis)):
        return []
    return [warning("minutes_as_decimals", file=table.path.name)]
