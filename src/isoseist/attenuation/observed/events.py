"""The earthquakes of a table, whether each has its own row or is repeated beside each of its points."""

import math
import re
from functools import partial

import numpy as np

from isoseist.attenuation.calibration.zones import RANGES, as_major_over_minor
from isoseist.attenuation.observed.data import Events
from isoseist.attenuation.observed.degrees import read_degrees
from isoseist.attenuation.observed.distances import in_km
from isoseist.attenuation.observed.labels import identifying_parts
from isoseist.core.arrays import Floats, Ints
from isoseist.core.errors import InputError
from isoseist.core.magnitude import Scale
from isoseist.core.notes import Note, warning
from isoseist.files.gis.attributes import checked_numbers
from isoseist.files.tables.cells import is_blank, parse_angle, parse_number, tidy
from isoseist.files.tables.origins import read_depths, read_magnitudes
from isoseist.files.tables.read import Table

_SCALES = list(Scale)
_PREFERRED = (Scale.MW, Scale.MS, Scale.MLH, Scale.K, Scale.ML, Scale.MB)


def read_events(
    table: Table, labels: list[str] | None, axes: tuple[str, str], stated_scale: Scale | None
) -> tuple[Events, Ints, list[Note]]:
    """The distinct earthquakes, and each row's index among them (−1 for a row that names none).

    `axes` are the fields of the epicentre. With `labels` None, rows of the same parameters are one earthquake.
    """
    values, notes = _values(table, axes, stated_scale)
    are_named = labels is not None
    if labels is None:
        keys = np.column_stack([values[name] for name in ("lon", "lat", "magnitude", "depth_km")])
        _, first, group = np.unique(np.nan_to_num(keys, nan=-999), axis=0, return_index=True, return_inverse=True)
        labels = [str(number + 1) for number in np.argsort(np.argsort(first))[group.ravel()]]
    ids = {label.casefold(): label for label in labels if label}
    numbers = {key: number for number, key in enumerate(ids)}
    index = np.array([numbers.get(label.casefold(), -1) for label in labels], dtype=np.int64)
    by_event = {}
    for name, column in values.items():
        rows = np.flatnonzero((index >= 0) & np.isfinite(column))[::-1]
        by_event[name] = np.full(len(ids), np.nan)
        by_event[name][index[rows]] = column[rows]
        differs = (index >= 0) & (np.abs(np.append(by_event[name], np.nan)[index] - column) > 1e-3)
        field = {"lon": axes[0], "lat": axes[1]}.get(name, name)
        table.refuse(
            differs,
            field if field in table else next(iter(identifying_parts(table) or table.cells)),
            "event_parameter_conflict",
            name=name,
        )
    scales = tuple(None if math.isnan(number) else _SCALES[int(number)] for number in by_event.pop("scale"))
    return Events(ids=tuple(ids.values()), are_named=are_named, scales=scales, **by_event), index, notes


def overridden_values(points: Table, events: Events, index: Ints, stated_scale: Scale | None) -> list[Note]:
    """A warning for the depth and the magnitude, if those beside the points differ from the earthquakes' own."""
    readers = {
        "H": lambda: read_depths(points),
        "M": lambda: read_magnitudes(points, stated_scale, only_named=False)[0],
    }
    notes = []
    for symbol, event_values in (("H", events.depth_km), ("M", events.magnitude)):
        try:
            point_values = readers[symbol]()
        except InputError:
            continue  # the column is not used, and another warning names it
        used = np.append(event_values, np.nan)[index]
        differs = np.abs(point_values - used) > 1e-3
        if differs.any():
            first = differs.argmax()
            notes.append(
                warning(
                    "event_values_overridden",
                    symbol=symbol,
                    event=events.ids[index[first]],
                    used=float(used[first]),
                    unused=float(point_values[first]),
                    **points.listing(differs),
                )
            )
    return notes


def _values(table: Table, axes: tuple[str, str], stated_scale: Scale | None) -> tuple[dict[str, Floats], list[Note]]:
    """Every parameter row by row; the scale as its number."""
    lon, lat = (table.numbers(f, partial(parse_angle, axis=a)) for f, a in zip(axes, ("lon", "lat"), strict=True))
    unknown = ((lon == 0) & (lat == 0)) | np.isin(lon, (-999, -9999)) | np.isin(lat, (-999, -9999))
    lon[unknown | np.isnan(lat)] = lat[unknown | np.isnan(lon)] = np.nan
    for field, degrees, limit in ((axes[0], lon, 360), (axes[1], lat, 90)):
        table.refuse(np.abs(degrees) > limit, field, "epicentre_coordinate_too_large", limit=limit)
    magnitude, labels, notes = read_magnitudes(table, stated_scale, only_named=False)
    lists, which = np.unique(table.text("magnitudes"), return_inverse=True)
    for number, cell in enumerate(lists.tolist()):
        if is_blank(cell):
            continue
        rows = (which == number) & np.isnan(magnitude)
        try:
            magnitude[rows], labels[rows] = _preferred_magnitude(cell, stated_scale)
        except ValueError:
            table.refuse(rows, "magnitudes", "magnitude_list_unreadable")
    ranges = {name: RANGES[name] for name in ("b", "nu", "c", "azimuth_deg", "major_over_minor")}
    # Columns headed b or c may be anything; they count only beside ν.
    if "nu" not in table:
        del ranges["b"], ranges["c"]
    values = {name: np.full(len(table), np.nan) for name in ("b", "c")}
    values |= checked_numbers(table, ranges) | {"complete_km": in_km(table, "complete_km", min_km=0.1)}
    values["major_over_minor"], remarks = as_major_over_minor(table, values["major_over_minor"])
    for name in ("epicentral_intensity", "complete_intensity"):
        values[name], _, restored = read_degrees(table, name)
        remarks += restored
    scale = np.select([labels == candidate for candidate in _SCALES], np.arange(len(_SCALES), dtype=float), np.nan)
    values |= {"lon": lon, "lat": lat, "depth_km": read_depths(table), "magnitude": magnitude}
    return values | {"scale": np.where(np.isnan(magnitude), np.nan, scale)}, [*notes, *remarks]


def _preferred_magnitude(cell: str, stated_scale: Scale | None) -> tuple[float, str]:
    """Choose the scale that saturates last from a list such as "ML_BMR=5.1;MS=4.9".

    A magnitude marked _I was derived from intensity, so it comes after the others.
    """
    candidates: list[tuple[int, int, float, str]] = []
    for label, _, number in (entry.partition("=") for entry in re.split(r";|, ", tidy(cell)) if entry.strip()):
        scale, value = Scale.named(label.strip().split("_")[0]), parse_number(number)
        if not -5 < value <= (20 if scale is Scale.K else 9.6):
            raise ValueError
        rank = _PREFERRED.index(scale) if scale else 99
        if label.upper().endswith("_I"):
            rank += 10
        candidates.append((rank, len(candidates), value, str(scale or stated_scale or "")))
    return min(candidates)[2:] if candidates else (math.nan, "")
