"""An earlier calibration, from the folder that it wrote."""

from dataclasses import fields
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from isoseist.attenuation.calibration.calibrate import WHOLE
from isoseist.attenuation.calibration.events import EventParameters
from isoseist.attenuation.calibration.zones import CalibrationZones, read_calibration_zones
from isoseist.core.errors import InputError
from isoseist.core.messages import message
from isoseist.core.notes import Note
from isoseist.files.tables.cells import tidy
from isoseist.files.tables.headers import Field
from isoseist.files.tables.read import read_table


def read_calibration(folder: str | PathLike[str]) -> tuple[list[EventParameters], CalibrationZones | None]:
    """Read an earlier calibration from its folder, to update it with `calibrate`.

    Parameters
    ----------
    folder : str or path-like
        A folder that `write_calibration` wrote.

    Returns
    -------
    (list of EventParameters, CalibrationZones or None)
        Its earthquakes and its zones. One zone around all the earthquakes is given as None, so that it grows with them.
    """
    events, zones, _ = read_calibration_with_notes(Path(folder))
    return events, zones


def read_calibration_with_notes(folder: Path) -> tuple[list[EventParameters], CalibrationZones | None, list[Note]]:
    """As `read_calibration`, with the reader's notes on events.csv, which the user may have edited."""
    names = [entry.name for entry in fields(EventParameters)]
    try:
        table = read_table(folder / "events.csv", [Field(name, name) for name in names], required=names)
    except InputError as error:
        if error.settings or not (folder / "events.csv").is_file():
            error.remedy = message("give_calibration_folder")
        raise
    columns: dict[str, list[Any]] = {name: table.numbers(name).tolist() for name in names[2:]}
    for name in ("points", "ellipse_points"):
        columns[name] = np.nan_to_num(columns[name]).astype(int).tolist()
    table.refuse(np.isnan(columns["b"]), "b", "calibration_stored_b_missing")
    columns["event"] = [tidy(name) for name in table.text("event")]
    events = [EventParameters(**dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True)]
    if set(table.text("zone")) == {WHOLE}:
        return events, None, list(table.notes)
    zones = read_calibration_zones(folder / "zones.geojson")
    # The stored files are not listed as inputs, because an update may replace the folder that it started from.
    return events, CalibrationZones(zones.zones, zones.notes), list(table.notes)
