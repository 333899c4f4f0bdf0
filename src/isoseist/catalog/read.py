"""A catalogue from a table."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from isoseist.catalog.events import Catalog
from isoseist.core.arrays import Floats, Mask
from isoseist.core.errors import InputError, located
from isoseist.core.magnitude import Scale
from isoseist.core.notes import Note
from isoseist.files.coordinates import read_coordinates
from isoseist.files.dates import TIME_FIELDS, DateOrder, Times, read_times
from isoseist.files.headers import LAT, LON, Field, missing_column
from isoseist.files.origins import DEPTH, MAGNITUDE_FIELDS, NOT_EARTHQUAKES, SCALE_FIELDS, read_depths, read_magnitudes
from isoseist.files.tables import Table, read_table

_FIELDS = (
    *TIME_FIELDS,
    LON,
    LAT,
    Field("event_type", "event type, тип события, type"),
    DEPTH,
    *MAGNITUDE_FIELDS,
)


def read_catalog(
    path: str | PathLike[str],
    *,
    magnitude_scale: Scale | str | None = None,
    columns: Mapping[str, str] | None = None,
    date_order: DateOrder | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Catalog:
    """Read a CSV, TSV, xlsx or xls catalogue, in order of time.

    `magnitude_scale` is the scale of the magnitudes whose own the file does not name. A cell that cannot be right is
    an error. Rows that lack a date, a place or a magnitude, repeated rows and blasts are left out, with a note.
    """
    table = read_table(Path(path), _FIELDS, required=("lon", "lat"), columns=columns, sheet=sheet, encoding=encoding)
    for name, others in (
        ("time", ("date", "year")),
        ("magnitude", [field.name for field in SCALE_FIELDS.values()]),
    ):
        if not any(field in table for field in (name, *others)):
            with located(table.path):
                raise missing_column(name, table.all_headers, {})
    time, precision = read_times(table, date_order)
    _refuse_short_years(table, time)
    lon, lat, place_notes = read_coordinates(table)
    depth = read_depths(table)
    stated = None if magnitude_scale is None else Scale(magnitude_scale)
    magnitude, labels, scale_notes = read_magnitudes(table, stated, only_named="magnitude" in (columns or {}))
    kept, row_notes = _usable(table, time, np.column_stack([lon, lat, magnitude, np.nan_to_num(depth, nan=-99)]))
    if not kept.any():
        raise InputError("no row has a date, a place and a magnitude", "Check the columns.", file=table.path)
    # Ties are ordered too, so that the order of the file's rows changes nothing.
    order = np.flatnonzero(kept)[np.lexsort((lat[kept], lon[kept], magnitude[kept], time[kept]))]
    return Catalog(
        time=time[order],
        lon=lon[order],
        lat=lat[order],
        depth_km=depth[order],
        magnitude=magnitude[order],
        magnitude_type=labels[order],
        magnitude_step=_rounding_steps(magnitude[order], labels[order]),
        time_precision=precision[order],
        notes=(*table.notes, *place_notes, *scale_notes, *row_notes),
    )


def _refuse_short_years(table: Table, time: Times) -> None:
    early = time < np.datetime64("0100")
    two_digits = early & (time >= np.datetime64("0000"))
    if two_digits.sum() > len(table) / 2:
        field = next(name for name in ("year", "date", "time") if name in table)
        table.refuse(two_digits, field, "is a year of two digits, like most in the file", "Write years in full.")


def _usable(table: Table, time: Times, numbers: Floats) -> tuple[Mask, list[Note]]:
    """The rows to keep; `numbers` are longitude, latitude, magnitude and depth."""
    incomplete = np.isnat(time) | np.isnan(numbers).any(axis=1)
    blasts = np.array([bool(NOT_EARTHQUAKES.search(kind.lower())) for kind in table.text("event_type")])
    blasts &= ~incomplete
    candidates = np.flatnonzero(~incomplete & ~blasts)
    keys = np.column_stack([time.astype(np.int64), numbers])[candidates]
    kept = np.zeros(len(table), dtype=bool)
    kept[candidates[np.unique(keys, axis=0, return_index=True)[1]]] = True
    repeats = ~(kept | incomplete | blasts)
    notes = [
        Note.warning(
            "rows_incomplete",
            "{file}: {count} rows lack a date, a place or a magnitude and were left out: {rows}.",
            **table.listing(incomplete),
        ),
        Note.assumption(
            "rows_not_earthquakes",
            "{file}: {count} rows are marked as explosions or the like and were left out: {rows}.",
            **table.listing(blasts),
        ),
        Note.assumption(
            "rows_repeated",
            "{file}: {count} rows repeat an earlier event exactly and were left out: {rows}.",
            **table.listing(repeats),
        ),
    ]
    return kept, [note for note in notes if note.values["count"]]


def _rounding_steps(magnitude: Floats, labels: NDArray[np.str_]) -> Floats:
    """The coarsest of the usual steps to which nearly all magnitudes of a type are rounded."""
    steps = np.zeros(len(magnitude))
    for label in np.unique(labels):
        same = labels == label
        for step, fewest in ((1.0, 10), (0.5, 15), (0.1, 1)):
            on_step = same & (np.abs(magnitude / step - np.rint(magnitude / step)) < 1e-4)
            if on_step.sum() >= max(fewest, 0.9 * same.sum()):
                steps[on_step] = step
                break
    return steps
