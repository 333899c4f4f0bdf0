"""The shallow-water solver with a breached dam, and with measurements of volume and discharge."""

import numpy as np

from isoseist.core.arrays import Floats, Ints, floats
from isoseist.flood import tile_loops as loops
from isoseist.flood.breach import IDEAL_WEIR, Breach
from isoseist.flood.faces import Faces
from isoseist.flood.reservoir import Reservoir
from isoseist.flood.solver import ORIGIN, ShallowWater
from isoseist.flood.weir_loop import pass_breach


class DammedWater(ShallowWater):
    _breach: Breach | None = None

    def build(self, reservoir: Reservoir, breach: Breach) -> None:
        """Close the dam's faces, and from now on pass water through its breach."""
        dam, faces = reservoir.dam, reservoir.dam.faces
        self._ground[loops.OPEN_X : loops.OPEN_Y + 1, *self._interior] *= dam.is_open
        self._breach, self._level_m = breach, reservoir.level_m
        self._cells = np.stack([faces.left, faces.right], axis=1) + ORIGIN
        self._active_tiles[*((self._cells.reshape(-1, 2) - loops.MARGIN) // loops.TILE).T] = True
        # The faces share the line among them, so that a breach has its true width at any angle to the grid.
        middles = np.cumsum(faces.width) - faces.width / 2
        position = breach.position_m / self.cell_m
        middles_m = (middles - position - np.interp(position, faces.along, middles - faces.along)) * self.cell_m
        if dam.is_ring:
            perimeter_m = faces.width.sum() * self.cell_m
            middles_m = (middles_m + perimeter_m / 2) % perimeter_m - perimeter_m / 2
        extents = [_cell_extents(cells, faces.width) for cells in (faces.left, faces.right)]
        extents.append(np.outer(faces.width, (-0.5, 0.5)))
        self._spans_m = middles_m[:, None, None] + np.stack(extents, axis=1) * self.cell_m
        self._normals = faces.normal

    def _pass_structures(self, time_s: float, dt: float) -> float:
        breach = self._breach
        if breach is None:
            return 0.0
        growth_share = min(time_s / breach.growth_s, 1.0) if breach.growth_s else 1.0
        bottom_m = self._level_m - growth_share * (self._level_m - breach.bottom_m)
        geometry = (
            bottom_m,
            growth_share * breach.width_m / 2,
            float(breach.side_slope),
            breach.weir_coefficient / IDEAL_WEIR,
        )
        planes = (self._next, self._water, self._ground)
        return pass_breach(*planes, self._cells, self._spans_m, self._normals, geometry, dt, self.cell_m)

    def volume_in_m3(self, cells: Ints) -> float:
        return float(self._plane(self._water, loops.DEPTH)[*cells.T].sum()) * self.cell_m**2

    def passed_m3(self, faces: Faces) -> Floats:
        """The volume that has crossed each face from left to right since the start."""
        direction, row, column = faces.owners
        passed_m = self._record[loops.PASSED_X + direction, row + ORIGIN, column + ORIGIN]
        return floats(faces.signs * passed_m * self.cell_m**2)


def _cell_extents(cells: Ints, widths: Floats) -> Floats:
    """The distances from each face's middle back and forward to the ends of the run of faces that share its cell."""
    is_first = np.append(True, np.diff(cells, axis=0).any(axis=1))
    ends = np.append(0, np.cumsum(widths))
    bounds, run = ends[np.append(is_first, True)], np.cumsum(is_first)
    return floats(np.column_stack([bounds[run - 1], bounds[run]]) - (ends[1:] - widths / 2)[:, None])
