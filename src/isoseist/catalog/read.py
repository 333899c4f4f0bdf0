"""A catalogue from a table."""

import re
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
from isoseist.files.cells import is_blank
from isoseist.files.coordinates import read_coordinates
from isoseist.files.dates import TIME_FIELDS, DateOrder, Times, read_times
from isoseist.files.headers import LAT, LON, Field, missing_column
from isoseist.files.tables import Table, read_table

# In order of preference, for an event that has several: those that saturate last come first.
_SCALE_FIELDS = {
    Scale.MW: Field("mw", "mw, eq mag mw, магнитуда mw, magnitude mw, mag mw"),
    Scale.MS: Field("ms", "ms, eq mag ms, магнитуда ms, magnitude ms, mag ms"),
    Scale.MLH: Field("mlh", "mlh, магнитуда mlh, magnitude mlh"),
    Scale.K: Field("k", "k, kr, kp, класс, класс k, энергетический класс, эн класс, energy class, klass, sinf"),
    Scale.ML: Field("ml", "ml, eq mag ml, магнитуда ml, magnitude ml, mag ml"),
    Scale.MB: Field("mb", "mb, eq mag mb, магнитуда mb, magnitude mb, mag mb"),
}
_FIELDS = (
    *TIME_FIELDS,
    LON,
    LAT,
    Field(
        "depth_km",
        "depth km, depth, глубина, глуб, chuqurlik, чуқурлик, focal depth, глубина очага, dep, h, depth m",
    ),
    Field("magnitude", "magnitude, mag, магнитуда, magnituda, m, eq mag unk"),
    Field("magnitude_type", "magnitude type, mag type, тип магнитуды, шкала, magnituda turi, scale"),
    Field("event_type", "event type, тип события, type"),
    *_SCALE_FIELDS.values(),
)
_NOT_EARTHQUAKES = re.compile(r"explosion|blast|nuclear|collapse|rock ?burst|landslide|взрыв|горный удар|portla")
_NO_VALUE = (-9999.0, -999.9, -999.0, -99.9, -99.0, 999.0, 999.9, 9999.0)
_NO_MAGNITUDE = (*_NO_VALUE, -9.99, -9.9, -9.0, 9.99, 99.0, 99.9)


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
        ("magnitude", [field.name for field in _SCALE_FIELDS.values()]),
    ):
        if not any(field in table for field in (name, *others)):
            with located(table.path):
                raise missing_column(name, table.all_headers, {})
    time, precision = read_times(table, date_order)
    _refuse_short_years(table, time)
    lon, lat, place_notes = read_coordinates(table)
    depth = _depths(table)
    stated = None if magnitude_scale is None else Scale(magnitude_scale)
    magnitude, labels, scale_notes = _magnitudes(table, stated, only_named="magnitude" in (columns or {}))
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


def _depths(table: Table) -> Floats:
    depth = table.numbers("depth_km")
    depth[np.isin(depth, _NO_VALUE)] = np.nan
    if re.search(r"[ ,(\[_][mм][)\].]*$", table.headers.get("depth_km", "").lower()):
        depth /= 1000
    table.refuse((depth > 800) | (depth < -10), "depth_km", "is no depth in km", "Give kilometres, positive downward.")
    return depth


def _magnitudes(table: Table, stated: Scale | None, only_named: bool) -> tuple[Floats, NDArray[np.str_], list[Note]]:
    """Each event's best magnitude and its type: the one that the file puts first, else the best scale that it has."""
    in_header = re.findall(r"[^\W\d_]+", table.headers.get("magnitude", ""))
    header_scale = next(filter(None, map(Scale.named, in_header)), "")
    written = ["" if is_blank(label) else label for label in table.text("magnitude_type")]
    names = {label: str(Scale.named(label) or label or header_scale) for label in set(written)}
    labels = np.array([names[label] for label in written], dtype="U16")
    unnamed = ~np.isin(labels, list(Scale))
    if stated is not None:
        labels[unnamed] = stated
    magnitude = _checked_magnitudes(table, "magnitude", labels == Scale.K)
    for scale, field in () if only_named else _SCALE_FIELDS.items():
        values = _checked_magnitudes(table, field.name, np.full(len(table), scale is Scale.K))
        better = np.isfinite(values) & (unnamed | np.isnan(magnitude))
        magnitude[better], labels[better], unnamed[better] = values[better], scale, False
    unnamed &= np.isfinite(magnitude)
    if stated is None or not unnamed.any():
        return magnitude, labels, []
    note = Note.assumption(
        "scale_stated",
        "{file}: {count} magnitudes of no stated or known type are taken as {scale}, as magnitude_scale says.",
        file=table.path.name,
        count=int(unnamed.sum()),
        scale=stated,
    )
    return magnitude, labels, [note]


def _checked_magnitudes(table: Table, field: str, is_class: Mask) -> Floats:
    values = table.numbers(field)
    values[np.isin(values, _NO_MAGNITUDE) & ~(is_class & (values == 9.99))] = np.nan
    marks = np.isin(values, (0.0, -1.0))
    # 0 and -1 are magnitudes only among microearthquakes.
    if not (np.abs(values[~marks]) < 0.5).any():
        values[marks] = np.nan
    table.refuse(
        (values > np.where(is_class, 20.0, 9.6)) | (values < -5),
        field,
        "is no magnitude of an earthquake",
        'Check for a lost decimal separator. For energy classes, head the column K or set magnitude_scale = "K".',
    )
    return values


def _usable(table: Table, time: Times, numbers: Floats) -> tuple[Mask, list[Note]]:
    """The rows to keep; `numbers` are longitude, latitude, magnitude and depth."""
    incomplete = np.isnat(time) | np.isnan(numbers).any(axis=1)
    blasts = np.array([bool(_NOT_EARTHQUAKES.search(kind.lower())) for kind in table.text("event_type")])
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
