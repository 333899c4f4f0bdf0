"""A source's epicentres as quadtrees, tile by tile, so that memory does not grow with the number of cells.

A site's histogram is the sum of those of the tiles. A tile that there is no room to keep is built again when sites
lie near it; for the others, the top of its quadtree gives the same result.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from isoseist.core.arrays import Floats, Ints
from isoseist.hazard.integral.quadtree import Quadtree, build_quadtree, top_of
from isoseist.sources.cells import Cells

_KEPT_BYTES = 60_000_000
_BLOCKS_IN_TOP = 2000


class MemoryBudget:
    """The memory that all the kept quadtrees of one integral share."""

    def __init__(self) -> None:
        self._free_bytes = _KEPT_BYTES

    def reserve(self, quadtree: Quadtree) -> bool:
        """Take the memory for a quadtree if there is enough left, and tell whether there was."""
        size = quadtree.blocks.nbytes + quadtree.children.nbytes
        if size > self._free_bytes:
            return False
        self._free_bytes -= size
        return True


@dataclass(frozen=True, eq=False)
class _Tile:
    """A tile's quadtree is complete if `hidden_km` is 0.

    Otherwise blocks up to that radius have lost their children.
    """

    cells: Callable[[], Cells]
    quadtree: Quadtree
    hidden_km: float


class Epicentres:
    """Each of `tiles` makes some of the cells. The weights of several tiles are scaled to sum to 1.

    Without an `memory_budget`, every quadtree is kept.
    """

    def __init__(self, tiles: Sequence[Callable[[], Cells]], memory_budget: MemoryBudget | None) -> None:
        self._tiles = []
        for make in tiles:
            cells = make()
            if not len(cells.weight):
                continue
            quadtree, hidden_km = build_quadtree(cells), 0.0
            if memory_budget is not None and not memory_budget.reserve(quadtree):
                quadtree, hidden_km = top_of(quadtree, _BLOCKS_IN_TOP)
            self._tiles.append(_Tile(make, quadtree, hidden_km))
        self._total = sum(tile.quadtree.blocks[-1, 4] for tile in self._tiles) if len(tiles) > 1 else 1.0
        for tile in self._tiles:
            tile.quadtree.blocks[:, 4] /= self._total

    @property
    def is_one_tile(self) -> bool:
        return len(self._tiles) == 1

    def near(self, sites: Floats, reach_km: float) -> Ints:
        """The indices of the sites that may be within reach of an epicentre."""
        is_near = np.zeros(len(sites), dtype=bool)
        for tile in self._tiles:
            is_near |= _gap_km(tile, sites) < reach_km
        return np.flatnonzero(is_near)

    def quadtrees(self, sites: Floats, reach_km: float, opening: float) -> Iterator[tuple[Quadtree, Ints]]:
        """For each tile within reach: a quadtree that is fine enough, and the indices of the sites that it reaches."""
        for tile in self._tiles:
            gap_km = _gap_km(tile, sites)
            near = np.flatnonzero(gap_km < reach_km)
            if not len(near):
                continue
            if tile.hidden_km == 0 or opening * gap_km.min() > tile.hidden_km:
                yield tile.quadtree, near
            else:
                whole = build_quadtree(tile.cells())
                whole.blocks[:, 4] /= self._total
                yield whole, near


def _gap_km(tile: _Tile, sites: Floats) -> Floats:
    """A lower bound on the distance from each site to the tile's cells."""
    root = tile.quadtree.blocks[-1]
    return np.asarray(np.linalg.norm(sites - root[:3], axis=1) - root[3])
