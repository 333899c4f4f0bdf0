"""What the readers of all formats share: checking origins, and keeping the events with a date and an epicentre."""

import re
from dataclasses import replace

import numpy as np

from isoseist.catalog.formats.event_types import with_event_types
from isoseist.catalog.records import EventRecords
from isoseist.catalog.solutions import Magnitudes, Origins
from isoseist.catalog.usable import listings, too_large
from isoseist.core.arrays import Floats, Ints, Mask, texts
from isoseist.core.errors import InputError, require_within
from isoseist.core.magnitude import Scale
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.tables.columns import Column
from isoseist.files.tables.coordinates import read_coordinates
from isoseist.files.tables.date_text import PARTS, DateOrder
from isoseist.files.tables.dates import Times, read_times
from isoseist.files.tables.origins import read_depths
from isoseist.files.tables.read import Table

# An agency's mistake may be somewhat above any real magnitude; the rest of its bulletin is still worth reading.
HIGHEST_READ = 9.9


def origins_of(table: Table, event: Ints, date_order: DateOrder | None, is_typed: bool) -> tuple[Origins, list[Note]]:
    time, precision = read_times(table, date_order)
    precisions = texts(PARTS)[(precision[:, None] == np.array(PARTS)).argmax(axis=1)]
    if "time_precision" in table:
        stated = texts(table.text("time_precision"))
        table.refuse(
            ~np.isin(stated, ["", *PARTS]), "time_precision", "catalog_time_precision_unknown", parts=", ".join(PARTS)
        )
        precisions = np.where(stated == "", precisions, stated)
    _refuse_short_years(table, time, np.isin(precision, PARTS[3:]))
    lon, lat, notes = read_coordinates(table, is_typed)
    origins = Origins(
        event=event,
        time=time,
        time_precision=precisions,
        lon=lon,
        lat=lat,
        depth_km=read_depths(table),
        depth_error_km=errors_in(table, "depth_error_km"),
        location_error_km=errors_in(table, "location_error_km"),
        agency=texts(table.text("agency") if "agency" in table else [""]),
        file=texts([table.name]),
        row=table.rows,
    )
    return origins, notes


def errors_in(table: Table, field: str) -> Floats:
    """Read a column of uncertainties. Agencies write 0 or a negative number for one that they do not know."""
    if field not in table:
        return np.array(np.nan)
    values = table.numbers(field)
    return np.where(values > 0, values, np.nan)


def _refuse_short_years(table: Table, time: Times, has_clock: Mask) -> None:
    short = (time >= np.datetime64("0000")) & (time < np.datetime64("0100"))
    if short.any():
        field = next(name for name in ("year", "date", "time") if name in table)
        short &= [not re.search(r"\b00\d\d", cell) for cell in table.cells[field]]
        # Nobody timed an earthquake of the first century.
        is_timed = has_clock & (time != time.astype("datetime64[D]"))
        wrong = short if short.sum() > len(table) / 2 else short & is_timed
        table.refuse(wrong, field, "catalog_two_digit_year")


def assemble_records(
    origins: Origins, magnitudes: Magnitudes, columns: dict[str, Column], format: str, notes: list[Note]
) -> EventRecords:
    """Combine the columns, and drop unlocated events. Every event must have a row in `origins`, even a blank one."""
    columns, type_notes = with_event_types(columns, origins)
    notes = [*notes, *type_notes, *_depth_sign_notes(origins), *_letter_case_notes(origins, magnitudes)]
    kept = {name: column for name, column in columns.items() if not column.is_blank()}
    bulletin = EventRecords(origins=origins, magnitudes=magnitudes, columns=kept, format=format, notes=tuple(notes))
    is_located = ~(np.isnat(origins.time) | np.isnan(origins.lon) | np.isnan(origins.lat))
    if not is_located.any():
        raise InputError.from_code("catalog_no_located_event")
    if not is_located.all():
        has_origin = np.bincount(origins.event, is_located) > 0
        for values in listings(bulletin.origin, ~has_origin):
            bulletin = bulletin.noting(warning("rows_unplaced", **values))
        bulletin = replace(bulletin, origins=origins.take(is_located | ~has_origin[origins.event])).select(has_origin)
    implausible = listings(bulletin.origin, too_large(bulletin.magnitude))
    return bulletin.noting(*(warning("magnitude_implausible", **values) for values in implausible))


def _depth_sign_notes(origins: Origins) -> list[Note]:
    """A few foci may lie above sea level. If most do, the column is probably a height."""
    negative, known = int((origins.depth_km < 0).sum()), int(np.isfinite(origins.depth_km).sum())
    if negative < 2 or negative <= known / 2:
        return []
    return [warning("depths_mostly_negative", file=origins.file[0], count=negative, total=known)]


def _letter_case_notes(origins: Origins, magnitudes: Magnitudes) -> list[Note]:
    """Only case tells SeisComP's MLv and MLh from the surface-wave MLV and MLH, and lower case has lost it."""
    labels = sorted(label for label in set(magnitudes.type.tolist()) if label.lower() in ("mlv", "mlh"))
    if not any(map(str.islower, labels)) or len({Scale.named(label) is Scale.ML for label in labels}) < 2:
        return []
    readings = ", ".join(f"{label} → {Scale.named(label)}" for label in labels)
    return [warning("magnitude_case_ambiguous", file=origins.file[0], readings=readings)]


def shifted(origins: Origins, hours: Floats) -> Origins:
    """Add `hours` to the times whose hour is known."""
    hours = np.where(np.isin(origins.time_precision, PARTS[3:]), hours, 0.0)
    time = origins.time + np.rint(hours * 3600).astype("timedelta64[s]")
    return replace(origins, time=time, clock_shift_h=origins.clock_shift_h + hours)


def in_utc(bulletin: EventRecords, offset_h: float | None) -> EventRecords:
    """Convert times to UTC. `offset_h` is how far the file's clock is ahead; it replaces any offset from the header."""
    if offset_h is None:
        return bulletin
    require_within("utc_offset_h", offset_h, -12, 14)
    note = assumption("clock_stated", file=bulletin.origins.file[0], hours=offset_h)
    notes = tuple(earlier for earlier in bulletin.notes if earlier.code not in (note.code, "clock_local"))
    origins = shifted(bulletin.origins, -offset_h - bulletin.origins.clock_shift_h)
    return replace(bulletin, origins=origins, notes=(*notes, note))
