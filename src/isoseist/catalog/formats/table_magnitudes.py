"""Every magnitude in the columns of a table."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from isoseist.catalog.formats.assembly import HIGHEST_READ, errors_in
from isoseist.catalog.formats.table_headers import other_type
from isoseist.catalog.solutions import UNTYPED, Magnitudes, kinds_of
from isoseist.core.arrays import Floats, Texts, coded, texts
from isoseist.core.errors import InputError
from isoseist.core.magnitude import Scale, is_energy_class
from isoseist.core.notes import Note
from isoseist.files.tables.cells import is_blank
from isoseist.files.tables.origins import SCALE_FIELDS, checked_magnitudes, read_magnitudes, with_best_values
from isoseist.files.tables.read import Table


def magnitudes_of(table: Table, stated: Scale | None, only_named: bool) -> tuple[Magnitudes, set[str], list[Note]]:
    """Each event's preferred magnitude and its others, and the headers that they come from."""
    value, scales, notes = read_magnitudes(table, stated, only_named, HIGHEST_READ, keep_approximate=True)
    labels, which = np.unique(scales, return_inverse=True)
    preferred = texts(labels.tolist())[which]
    kinds = kinds_of(preferred)
    columns = dict(_scale_columns(table))
    if "magnitude" in table:
        columns = {table.headers["magnitude"]: _general_column(table, value, preferred, stated)} | columns
    parts, ranks, seen = [], [], list[tuple[Floats, Texts]]()
    for column in columns.values():
        is_new, column_kinds = np.isfinite(column.value) & (np.isfinite(value) | (not only_named)), column.kinds
        for earlier, earlier_kinds in seen:
            is_new &= (column.value != earlier) | (column_kinds != earlier_kinds)
        seen.append((column.value, column_kinds))
        parts.append(column if is_new.all() else column.take(is_new))
        ranks.append(((column.value != value) | ((column_kinds != kinds) & (kinds != UNTYPED)))[is_new])
    if len(parts) == 1:
        return parts[0], set(columns), notes
    combined = Magnitudes.joined(parts, [0] * len(parts))
    return combined.regrouped(combined.event, np.concatenate(ranks)), set(columns), notes


def _general_column(table: Table, value: Floats, preferred: Texts, stated: Scale | None) -> Magnitudes:
    """Read the column of mixed scales. It keeps the file's labels, unless its header or the user states the scale."""
    cells, which = coded(table.text("magnitude_type"))
    in_header = other_type(table.headers["magnitude"])
    labels = texts(in_header if is_blank(label) else label for label in cells)
    written, is_class = labels[which], np.array(list(map(is_energy_class, labels)))[which]
    values = checked_magnitudes(table, "magnitude", (preferred == Scale.K) | is_class, HIGHEST_READ)
    is_stated = (
        (values == value) & ((written == "") | (stated is not None)) & (kinds_of(written) != kinds_of(preferred))
    )
    steps = table.numbers("magnitude_step")
    table.refuse((steps < 0) | (steps > 3), "magnitude_step", "catalog_rounding_step_invalid")
    return Magnitudes(
        event=np.arange(len(table)),
        value=values,
        type=np.where(is_stated, preferred, written),
        error=errors_in(table, "magnitude_error"),
        step=steps,
        conversion=texts(table.text("conversion") if "conversion" in table else [""]),
    )


def _scale_columns(table: Table) -> Iterator[tuple[str, Magnitudes]]:
    """Read the columns of single scales. One with an invalid cell stays text; those that may be preferred are already
    checked.
    """
    labels = {field.name: str(scale) for scale, field in SCALE_FIELDS.items() if field.name in table}
    for header in table.free_headers:
        if label := other_type(header):
            table, labels[header] = table.with_fields({header: header}), label
            table = with_best_values(table, {header: 1.0})
    for field, label in labels.items():
        with suppress(InputError):
            values = checked_magnitudes(table, field, np.full(len(table), is_energy_class(label)), HIGHEST_READ)
            types, errors = texts(["" if label == UNTYPED else label]), errors_in(table, f"{field}_error")
            yield table.headers[field], Magnitudes(event=np.arange(len(table)), value=values, type=types, error=errors)
