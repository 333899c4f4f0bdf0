"""Errors, notes, places, magnitude scales and measures of shaking."""

from typing import TYPE_CHECKING

from isoseist.core.lazy import lazy_names

if TYPE_CHECKING:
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

__getattr__, __dir__ = lazy_names(
    __name__,
    {
        "errors": "InputError IsoseistError OutputError",
        "grid": "Grid",
        "magnitude": "Route Scale",
        "measure": "INTENSITY PGA PGV Measure Scatter",
        "notes": "Note",
        "sites": "Sites",
        "soil": "Soil",
    },
)
