"""The table of weak records."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from isoseist.core.errors import InputError, at_row, located
from isoseist.core.magnitude import Scale
from isoseist.core.messages import joined, message
from isoseist.core.notes import warning
from isoseist.core.spelling import renamed_settings, settings_as_keys
from isoseist.files.tables.headers import Field
from isoseist.files.tables.options import TableOptions
from isoseist.files.tables.origins import MAGNITUDE_FIELDS, read_magnitudes
from isoseist.files.tables.read import read_table
from isoseist.files.text import checksum, named_file
from isoseist.site.column_checks import plausible_numbers
from isoseist.site.motion_files import MOTION_FIELDS, read_motion
from isoseist.site.synthesis.scaling import WeakRecord, weak_record

RECORD_FIELDS = (
    Field("file", "file, record, файл, запись"),
    Field("distance_km", "distance km, distance, r, расстояние"),
    Field("units", "units, единицы"),
    Field("step_s", "step s, step, dt, шаг"),
    Field("component", "component, channel, канал"),
    Field("response", "response, stationxml"),
    *MAGNITUDE_FIELDS,
)
_MOTION_SETTINGS = ("units", "step_s", "component", "response")


@contextmanager
def _in_row(path: Path, row: int) -> Iterator[None]:
    """Locate the errors of a listed record at its row, whose columns stand for the settings of `read_motion`."""
    try:
        with located(path, at_row(row)), settings_as_keys(), renamed_settings(columns=None, sheet=None):
            yield
    except InputError as error:
        if settings := [name for name in _MOTION_SETTINGS if name in error.settings]:
            advice = message("weak_record_setting_in_row", columns=", ".join(settings), row=row)
            error.remedy = joined([error.remedy, advice], " ")
        raise


@renamed_settings(magnitude_scale=None)
def read_weak_records(
    path: str | PathLike[str],
    stress_drop_mpa: float = 10.0,
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> list[WeakRecord]:
    """Read a table of weak records, and the motions that it names.

    Parameters
    ----------
    path : str or path-like
        A table of `file`, a magnitude as in a catalogue, and the hypocentral `distance_km`. It also has `units`,
        `step_s`, `component` and `response` where a file needs them.
    stress_drop_mpa : float
        The stress drop of the weak earthquakes, in MPa.
    columns : mapping of str to str, optional
        The headers of fields that are not recognised.
    sheet, encoding : str, optional
        The sheet and the encoding of the table, and of motions in plain columns; found by default.

    Returns
    -------
    list of WeakRecord
        The records, with their magnitudes converted to Mw.
    """
    path, options = Path(path), TableOptions(columns or {}, sheet, encoding)
    table = read_table(path, RECORD_FIELDS, required=("file",), numeric=False, **options.keywords)
    magnitudes, scales, notes = read_magnitudes(table, None, only_named=False)
    numbers, number_notes = plausible_numbers(table, {"distance_km": (0.5, 1000), "step_s": (1e-5, 0.5)})
    notes = [*table.notes, *notes, *number_notes]
    if re.search("epicent|repi|эпицентр", table.label("distance_km").lower()):
        notes.append(warning("record_distance_epicentral", file=table.name, header=table.headers["distance_km"]))
    records, inputs = [], {path: checksum(path)}
    for row, name in enumerate(table.text("file")):
        units, component, response = (table.text(key)[row] or None for key in ("units", "component", "response"))
        magnitude, distance_km, step_s = (
            None if np.isnan(values[row]) else float(values[row]) for values in (magnitudes, *numbers.values())
        )
        with _in_row(path, table.rows[row]):
            file = named_file(name, path)
            motion = read_motion(
                file,
                units=units,
                step_s=step_s,
                component=component,
                response=response and named_file(response, path),
                **options.applicable_to(file, MOTION_FIELDS).keywords,
            )
            if magnitude is None and motion.magnitude is None:
                raise InputError.from_code("weak_record_magnitude_blank")
            motion = replace(motion, notes=(*notes, *motion.notes), inputs={**inputs, **motion.inputs})
            scale = None if magnitude is None else Scale.named(scales[row])
            records.append(weak_record(motion, magnitude, scale, distance_km, stress_drop_mpa))
    return records
