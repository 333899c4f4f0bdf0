"""Which events of a bulletin statistics can use."""

from collections.abc import Iterator
from enum import StrEnum

import numpy as np

from isoseist.catalog.records import EventRecords
from isoseist.catalog.solutions import Magnitudes, Origins
from isoseist.core.arrays import Floats, Mask, coded, order_by
from isoseist.core.errors import InputError, abridge, at_row
from isoseist.core.magnitude import is_energy_class
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.tables.origins import HIGHEST_MAGNITUDE, is_disowned, is_no_earthquake

LIKELY_BLAST = "likely_blast"
# The conversion of a magnitude that no relation covers.
UNCHANGED = "taken unchanged"


class Unusable(StrEnum):
    """The reasons for which statistics leave an event out."""

    NO_MAGNITUDE = "no magnitude"
    NO_EARTHQUAKE = "not an earthquake"
    REPEAT = "repeat"


def unusable_events(bulletin: EventRecords) -> dict[Unusable, Mask]:
    """Mark the events to leave out. Each event is marked for at most one reason."""
    origin, magnitude = bulletin.origin, bulletin.magnitude.value
    kinds, which = coded(bulletin.text("event_type"))
    not_earthquakes = np.array(list(map(is_no_earthquake, kinds)), dtype=bool)[which] & np.isfinite(magnitude)
    keys = (origin.time, origin.lon, origin.lat, np.nan_to_num(origin.depth_km, nan=-99), magnitude)
    order = order_by(*keys)
    order = order[~not_earthquakes[order]]
    repeats = np.zeros(len(bulletin), dtype=bool)
    repeats[order[1:]] = np.all([key[order[1:]] == key[order[:-1]] for key in keys], axis=0)
    return {
        Unusable.NO_MAGNITUDE: np.isnan(magnitude),
        Unusable.NO_EARTHQUAKE: not_earthquakes,
        Unusable.REPEAT: repeats,
    }


def refuse_too_large(origins: Origins, magnitudes: Magnitudes) -> None:
    """Refuse a magnitude above that of any earthquake, naming the rows of the first file that has one."""
    listing = next(listings(origins, too_large(magnitudes)), None)
    if listing:
        file, where = str(listing["file"]), at_row(listing["rows"])
        raise InputError.from_code("catalog_magnitude_too_large", file=file, where=where, maximum=HIGHEST_MAGNITUDE)


def too_large(magnitudes: Magnitudes) -> Mask:
    labels, which = coded(magnitudes.kinds)
    is_class = np.array(list(map(is_energy_class, labels)), dtype=bool)[which]
    return np.asarray((magnitudes.value > HIGHEST_MAGNITUDE) & ~is_class)


def rounding_steps(magnitudes: Magnitudes) -> Floats:
    """Give the stated steps, or else the coarsest usual step to which nearly all magnitudes of a type are rounded."""
    steps, values = np.nan_to_num(magnitudes.step), magnitudes.value
    kinds, which = coded(magnitudes.kinds)
    for index in range(len(kinds)):
        same = (which == index) & np.isnan(magnitudes.step)
        for step, min_count in ((1.0, 10), (0.5, 15), (0.1, 1)):
            on_step = same & (np.abs(values / step - np.rint(values / step)) < 1e-4)
            if on_step.sum() >= max(min_count, 0.9 * same.sum()):
                steps[on_step] = step
                break
    return steps


def listings(origins: Origins, marked: Mask) -> Iterator[dict[str, str | float]]:
    """Give, for each file, the values with which a note names the marked rows."""
    files, rows = origins.file[marked], origins.row[marked]
    for file in dict.fromkeys(files):
        file_rows = np.sort(rows[files == file])
        yield {"file": file, "count": len(file_rows), "rows": abridge(file_rows.tolist())}


def screening_notes(bulletin: EventRecords, left_out: dict[Unusable, Mask]) -> Iterator[Note]:
    for values in listings(bulletin.origin, left_out[Unusable.NO_MAGNITUDE]):
        yield warning("rows_incomplete", **values)
    kinds, which = coded(bulletin.text("event_type"))
    withdrawn = left_out[Unusable.NO_EARTHQUAKE] & np.array(list(map(is_disowned, kinds)), dtype=bool)[which]
    for values in listings(bulletin.origin, withdrawn):
        yield warning("rows_disowned", types=abridge([kind for kind in kinds if is_disowned(kind)]), **values)
    for values in listings(bulletin.origin, left_out[Unusable.NO_EARTHQUAKE] & ~withdrawn):
        yield assumption("rows_not_earthquakes", **values)
    for values in listings(bulletin.origin, left_out[Unusable.REPEAT]):
        yield assumption("rows_repeated", **values)
    if unchanged := int((bulletin.magnitude.conversion == UNCHANGED).sum()):
        yield warning("unconverted_counted", count=unchanged)
    if LIKELY_BLAST in bulletin.columns and (flagged := bulletin.text(LIKELY_BLAST).count("yes")):
        yield warning("blasts_counted", count=flagged)
