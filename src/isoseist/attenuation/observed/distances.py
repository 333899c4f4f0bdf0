"""The distances of a table of intensities, in the unit and from the point that their headers state."""

import math
import re
from collections.abc import Collection

import numpy as np

from isoseist.attenuation.ellipses import mean_radius_km
from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError
from isoseist.core.geodesy import EARTH_RADIUS_KM
from isoseist.core.notes import Note, assumption
from isoseist.files.gis.attributes import checked_numbers
from isoseist.files.tables.read import Table

_MAX_LENGTH_KM = 20_000
_UNITS_KM = {
    r"km|км": 1.0,
    r"[°º˚]|deg(rees?)?|град(ус\w*)?|гр": math.radians(EARTH_RADIUS_KM),
    r"m|м|met(er|re)s?|метр\w*": 0.001,
    r"mi|miles?|мил[иья]х?": 1.609344,
}
_FIELDS = ("distance_km", "hypocentral_km", "semi_major_km", "semi_minor_km")
_HYPOCENTRAL = re.compile(r"гип|hyp|очаг|foc(al|us)")
_TO_RUPTURE = re.compile(r"rup|jb|joyner|fault|разлом|разрыв")


def _unit_km(header: str) -> float:
    words = re.findall(r"[°º˚]|[^\W\d_º]+", header.lower())
    return next((km for unit, km in _UNITS_KM.items() if any(re.fullmatch(unit, word) for word in words)), 1.0)


def in_km(table: Table, field: str, min_km: float) -> Floats:
    """A column of lengths, checked in its own unit; NaN where none is given."""
    unit = _unit_km(table.label(field))
    return checked_numbers(table, {field: (min_km / unit, _MAX_LENGTH_KM / unit)})[field] * unit


def read_distances(table: Table, depth_km: Floats, named_fields: Collection[str]) -> tuple[Floats, Floats, list[Note]]:
    """Epicentral distances, and isoseismals' ratios of minor to major axis."""
    table, notes = _classify_distance(table, named_fields)
    distance = in_km(table, "distance_km", 0)
    hypocentral, major, minor = (in_km(table, field, 0.01) for field in _FIELDS[1:])
    ratio = minor / major
    table.refuse(ratio > 1, "semi_minor_km", "isoseismal_axes_swapped")
    table.refuse(hypocentral < depth_km - 0.5, "hypocentral_km", "hypocentral_distance_below_depth")
    from_hypocentre = np.sqrt(np.maximum(hypocentral**2 - depth_km**2, 0))
    for other in (mean_radius_km(major, floats(0), ratio), from_hypocentre):
        distance = np.where(np.isnan(distance), other, distance)
    for field in _FIELDS:
        km = _unit_km(table.label(field))
        if km != 1:
            notes.append(assumption("distance_converted", file=table.path.name, header=table.headers[field], km=km))
    return distance, ratio, notes


def _classify_distance(table: Table, named_fields: Collection[str]) -> tuple[Table, list[Note]]:
    """Decide what kind of distance a column holds, from the remark in brackets in its header."""
    if "distance_km" not in table:
        return table, []
    header, label = table.headers["distance_km"], table.label("distance_km").lower()
    values = {"file": table.path.name, "header": header}
    if _HYPOCENTRAL.search(label) and not re.search("эпи|epi", label):
        note = assumption("distance_hypocentral", **values)
        if "hypocentral_km" not in table:
            table = table.renamed("distance_km", "hypocentral_km")
        return table.without("distance_km"), [note]
    if _TO_RUPTURE.search(label) and "distance_km" not in named_fields:
        raise InputError.from_code("observations_rupture_distance", file=table.path, header=header)
    return table, [assumption("distance_epicentral", **values)]
