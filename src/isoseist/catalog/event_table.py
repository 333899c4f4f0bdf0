"""A catalogue of any format as the table of events that a scenario takes."""

from pathlib import Path

from isoseist.catalog.read import read_bulletin
from isoseist.core.arrays import Floats
from isoseist.files.dates import time_texts
from isoseist.files.quakeml import FIELDS
from isoseist.files.tables import Table


def read_event_table(path: Path) -> Table:
    """Each event with its preferred origin and magnitude, in the columns that `quakeml_events` gives.

    Parameters
    ----------
    path
        A file that `read_bulletin` reads.
    """
    bulletin = read_bulletin(path)
    origin, magnitude = bulletin.origin, bulletin.magnitude
    cells = {field: bulletin.text(field) for field in FIELDS} | {
        "name": bulletin.text("place"),
        "agency": origin.agency.tolist(),
        "time": time_texts(origin.time, origin.time_precision),
        "magnitude": _texts(magnitude.value),
        "magnitude_type": magnitude.type.tolist(),
        "magnitude_error": _texts(magnitude.error),
    }
    for field in ("lon", "lat", "depth_km", "location_error_km", "depth_error_km"):
        cells[field] = _texts(getattr(origin, field))
    # An event without an id is named by its time.
    cells["id"] = [key or time for key, time in zip(cells["id"], cells["time"], strict=True)]
    # The spread is told for the one event that is taken.
    notes = tuple(note for note in bulletin.notes if note.code != "magnitudes_spread")
    return Table(path, origin.row, cells, {field: field for field in FIELDS}, FIELDS, notes, row_word="line")


def _texts(values: Floats) -> list[str]:
    return [f"{value:.10g}" if value == value else "" for value in values.tolist()]
