"""Errors, notes, places, magnitude scales and measures of shaking."""

from isoseist.core.errors import InputError, IsoseistError, OutputError
from isoseist.core.grid import Grid
from isoseist.core.magnitude import Route, Scale
from isoseist.core.measure import INTENSITY, PGA, PGV, Measure, Scatter
from isoseist.core.notes import Note
from isoseist.core.sites import Sites
from isoseist.core.soil import Soil

__all__ = [
    "INTENSITY",
    "PGA",
    "PGV",
    "Grid",
    "InputError",
    "IsoseistError",
    "Measure",
    "Note",
    "OutputError",
    "Route",
    "Scale",
    "Scatter",
    "Sites",
    "Soil",
]
