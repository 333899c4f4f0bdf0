"""The water behind the dam."""

from dataclasses import dataclass

import numpy as np

from isoseist.core.arrays import Floats, Ints, floats
from isoseist.core.notes import Note
from isoseist.flood.dam import Dam
from isoseist.flood.tile_loops import G


@dataclass(frozen=True, eq=False)
class Reservoir:
    """The water behind a dam before it fails.

    Attributes
    ----------
    dam : Dam
        The dam. Its terrain is the one that the flood runs on.
    level_m : float
        The water level in m of the terrain's datum.
    cells : ndarray of int
        The row and column of each cell under water.
    notes : tuple of Note
        The assumptions and warnings from filling it.
    """

    dam: Dam
    level_m: float
    cells: Ints
    notes: tuple[Note, ...] = ()

    @property
    def depths_m(self) -> Floats:
        """The depth in each of its cells, in m."""
        return floats(self.level_m - self.dam.terrain.bed_m[*self.cells.T])

    @property
    def height_m(self) -> float:
        """The height of the water above the dam's foot, in m."""
        return self.level_m - self.dam.foot_m

    @property
    def area_m2(self) -> float:
        """The area of its surface, in m²."""
        return len(self.cells) * self.dam.terrain.cell_m**2

    @property
    def volume_m3(self) -> float:
        """Its volume, in m³."""
        return self.volume_above_m3(-np.inf)

    @property
    def ritter_m3_s(self) -> float:
        """Ritter's initial discharge when the whole dam fails onto a dry bed, in m³/s."""
        faces, cell_m = self.dam.faces, self.dam.terrain.cell_m
        heads_m = np.maximum(self.level_m - self.dam.sills_m, 0)
        return float(8 / 27 * G**0.5 * cell_m * faces.width @ heads_m**1.5)

    def volume_above_m3(self, level_m: float) -> float:
        """The volume of the water above a level, in m³."""
        return float(np.minimum(self.depths_m, self.level_m - level_m).sum()) * self.dam.terrain.cell_m**2
