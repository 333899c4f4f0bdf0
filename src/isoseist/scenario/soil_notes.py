"""What a scenario says of its soil."""

import numpy as np

from isoseist.core.arrays import Floats
from isoseist.core.notes import Note
from isoseist.files.gis.increments import SoilIncrements


def soil_notes(soil: SoilIncrements | None, lon: Floats, lat: Floats) -> list[Note]:
    """For the places that are shaken."""
    if soil is None:
        return [
            Note.assumption("average_soil", "Intensity is for average soil; on soft ground it may be a degree higher.")
        ]
    if len(lon) and np.isnan(soil.at(lon, lat)).all():
        return [
            Note.warning("soil_misses", "{file} has no value at any of the shaken places.", file=soil.path.name),
            *soil.notes,
        ]
    return [*soil.doubts(lon, lat), *soil.notes]
