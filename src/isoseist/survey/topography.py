"""Elevations that a file lists apart from its electrodes."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, located
from isoseist.core.messages import message
from isoseist.core.notes import Note, warning
from isoseist.files.tables.confusable_columns import Confusable, read_with_confusables
from isoseist.files.tables.headers import Field, with_units
from isoseist.files.tables.options import TableOptions
from isoseist.survey.line import along_ground, horizontal
from isoseist.survey.table_columns import require_metres

TOPOGRAPHY_FIELDS = (
    Field("distance", with_units("chainage, distance, position, расстояние, положение, x", "m, м")),
    Field("elevation", with_units("elevation, z, height, h, отметка, высота, абс отметка", "m, м")),
)
_SAYS_NUMBER = r"^\W*(пк|pk|пикет|picket|electrode|электрод)\W*$"


@dataclass(frozen=True, eq=False)
class Topography:
    """`points` are rows of distance and elevation. The first electrode stands at point `first`, if that is stated."""

    points: Floats
    is_along_ground: bool
    first: int | None = None
    notes: tuple[Note, ...] = ()

    def at(self, places_m: Floats, is_along_ground: bool) -> tuple[Floats, list[Note]]:
        """Give the elevations at positions, which may be measured horizontally or along the ground."""
        distances, kept = np.unique(self.points[:, 0], return_index=True)
        z, start, length = self.points[kept, 1], places_m.min(), np.ptp(places_m)
        if len(distances) < 2 or not np.isfinite(self.points).all():
            raise InputError.from_code("survey_topography_incomplete")
        origin, notes = start, list(self.notes)
        stated = start if self.first is None else self.points[self.first, 0]
        if abs(stated - start) > 0.001 * length:
            # Programs write point 1 as a matter of course, even where the line starts later.
            origin = start if self.first == 0 and distances[0] < start < distances[-1] - 0.9 * length else stated
            notes.append(
                warning("survey_topography_origin", start=float(start), stated=float(stated), origin=float(origin))
            )
        converted = distances
        if is_along_ground != self.is_along_ground:
            converted = along_ground(distances, z) if is_along_ground else horizontal(distances, z)
        converted = converted + start - origin - np.interp(origin, distances, converted - distances)
        if converted[0] >= start + length or converted[-1] <= start:
            raise InputError.from_code(
                "survey_topography_elsewhere", low=converted[0], high=converted[-1], start=start, end=start + length
            )
        if max(converted[0] - start, start + length - converted[-1]) > 0.02 * length:
            notes.append(warning("survey_topography_short", low=float(converted[0]), high=float(converted[-1])))
        return floats(np.interp(places_m, converted, z)), notes


def read_topography(path: Path, options: TableOptions | None = None) -> Topography:
    """Read a table of distance along the ground and elevation."""
    required = ("distance", "elevation")
    confusables = (
        Confusable(("distance",), message("survey_distance_column"), _SAYS_NUMBER),
        Confusable(("elevation",), message("survey_elevation_column"), "depth|глубин"),
    )
    table = read_with_confusables(path, TOPOGRAPHY_FIELDS, required, options or TableOptions(), confusables)
    with located(path):
        require_metres(table, table.headers)
        points = np.column_stack([table.numbers(name) for name in required])
        is_complete = np.isfinite(points).all(axis=1)
        if is_complete.sum() < 2:
            raise InputError.from_code("survey_topography_too_few")
    _, first_rows, place = np.unique(points[:, 0], return_index=True, return_inverse=True)
    is_unused = ~is_complete | (
        np.isfinite(points[first_rows[place], 1]) & (points[first_rows[place], 1] != points[:, 1])
    )
    if is_unused.any():
        table = table.noting(warning("survey_topography_unused", **table.listing(is_unused)))
    return Topography(points[is_complete], is_along_ground=True, notes=table.notes)
