"""The notes on a scenario's soil."""

import numpy as np

from isoseist.core.arrays import Floats
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.gis.increments import SoilIncrements


def soil_notes(soil: SoilIncrements | None, lon: Floats, lat: Floats) -> list[Note]:
    """List the assumptions and warnings about the soil at the shaken places."""
    if soil is None:
        return [assumption("average_soil")]
    if len(lon) and np.isnan(soil.at(lon, lat)).all():
        return [warning("soil_misses", file=soil.path.name), *soil.notes]
    return [*soil.doubts(lon, lat), *soil.notes]
