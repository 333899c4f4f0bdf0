"""Water on a grid of square cells, advanced in time."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, IsoseistError, require_within
from isoseist.core.threads import thread_count
from isoseist.flood import tile_loops as loops
from isoseist.flood.terrain import outside_of
from isoseist.flood.tile_loops import MARGIN, TILE, G

# The terrain's first cell. A ring of cells around it takes the water that leaves.
ORIGIN = MARGIN + 1
_COURANT = 0.9
_SLOWEST_M_S, _FASTEST_M_S = 1.0, 2000.0
# With fewer, waking a thread costs more than it saves.
_TILES_FOR_A_THREAD = 12
_BESIDE = ndimage.generate_binary_structure(2, 1)


class ShallowWater:
    """The depth-averaged flow over a bed, from rest. Rows run from north to south; NaN in the bed is a wall.

    With `open_edges`, water falls freely off the outer edge, except where it stands against the edge at the start.
    Water has arrived in a cell once it is `wet_depth_m` deeper than at the start.

    Parameters
    ----------
    bed_m, depth_m
        The height of the ground in each cell, and the depth of the water on it.
    cell_m
        The side of a cell.
    manning
        Manning's n, as one number or by cell.
    open_edges
        Whether water may leave the grid.
    wet_depth_m
        The rise that counts as arrival.
    threads
        All cores by default.
    crests_m
        The heights of thin walls between cells, by direction, row and column: first those on the east side of each
        cell, and then those on its south side. NaN or −inf is no wall.

    Examples
    --------
    >>> water = ShallowWater([[0.0, 0.0]], [[2.0, 0.0]], cell_m=10, manning=0.1)
    >>> water.advance(600)
    >>> water.depth_m.round(2).tolist()
    [[1.0, 1.0]]
    """

    def __init__(
        self,
        bed_m: ArrayLike,
        depth_m: ArrayLike,
        cell_m: float,
        *,
        manning: ArrayLike = 0.0,
        open_edges: bool = False,
        wet_depth_m: float = 0.1,
        threads: int | None = None,
        crests_m: ArrayLike | None = None,
    ) -> None:
        bed, depth, roughness = _checked(bed_m, depth_m, manning)
        require_within("cell_m", cell_m, 1e-3, 1e4)
        self.cell_m, self.time_s, self.steps = float(cell_m), 0.0, 0
        tiles = [-(-(size + 2) // TILE) for size in bed.shape]
        padded = [count * TILE + 2 * MARGIN for count in tiles]
        self._own = np.s_[ORIGIN : ORIGIN + bed.shape[0], ORIGIN : ORIGIN + bed.shape[1]]
        self._water, self._next, self._record = (np.zeros((planes, *padded)) for planes in (4, 4, 5))
        self._water[loops.DEPTH][self._own] = self._record[loops.GREATEST_DEPTH][self._own] = depth
        self._record[loops.ARRIVAL] = np.inf
        self._ground = np.zeros((loops.CREST_X if crests_m is None else loops.CREST_Y + 1, *padded))
        self._ground[loops.ROUGHNESS][self._own] = G * roughness**2
        self._ground[loops.WET_DEPTH] = wet_depth_m
        self._ground[loops.ARRIVAL_DEPTH][self._own] = depth + wet_depth_m
        self._lay_bed(bed, open_edges)
        wet = self._water[loops.DEPTH, MARGIN:-MARGIN, MARGIN:-MARGIN] > 0
        self._awake = ndimage.binary_dilation(wet.reshape(tiles[0], TILE, tiles[1], TILE).any(axis=(1, 3)), _BESIDE)
        self._lost_m = np.zeros(tiles)
        self._fastest_m_s = 2 * float(np.sqrt(G * depth.max()))
        self._scratch = np.zeros((thread_count(threads), 1), dtype=loops.SCRATCH)
        self._scratch["x"]["crest"] = self._scratch["y"]["crest"] = -np.inf
        if crests_m is not None:
            self._lay_crests(floats(crests_m), bed.shape)

    def _lay_crests(self, crests_m: Floats, shape: tuple[int, ...]) -> None:
        if crests_m.shape != (2, *shape):
            raise InputError("the crests do not fit the bed", "Give two rasters of the bed's shape.")
        self._ground[loops.CREST_X :] = -np.inf
        self._ground[loops.CREST_X :, *self._own] = np.where(np.isnan(crests_m), -np.inf, crests_m)

    def _lay_bed(self, bed: Floats, open_edges: bool) -> None:
        padded = np.full(self._ground.shape[1:], np.inf)
        padded[self._own] = np.nan_to_num(bed, nan=np.inf)
        inside = np.isfinite(padded)
        self._ground[loops.BED][inside] = padded[inside]
        if open_edges:
            lowest = ndimage.minimum_filter(padded, footprint=_BESIDE)
            sink = outside_of(inside) & np.isfinite(lowest)
            sink &= ~ndimage.binary_dilation(self._water[loops.DEPTH] > 0, _BESIDE)
            self._ground[loops.SINK], self._ground[loops.BED][sink] = sink, lowest[sink]
            inside |= sink
        self._ground[loops.OPEN_X, :, :-1] = inside[:, :-1] & inside[:, 1:]
        self._ground[loops.OPEN_Y, :-1] = inside[:-1] & inside[1:]

    def advance(self, until_s: float) -> None:
        """Go on to this time."""
        with ThreadPoolExecutor(len(self._scratch)) as pool:
            while self.time_s < until_s:
                self._step(until_s, pool)

    def _step(self, until_s: float, pool: ThreadPoolExecutor) -> None:
        if not self._fastest_m_s < _FASTEST_M_S:
            raise IsoseistError(
                f"the flow became unstable after {self.time_s:.0f} s", "Check the terrain for spikes and deep holes."
            )
        end_s = min(self.time_s + _COURANT * self.cell_m / max(self._fastest_m_s, _SLOWEST_M_S), until_s)
        dt, tiles = end_s - self.time_s, np.argwhere(self._awake)
        count = min(len(self._scratch), max(len(tiles) // _TILES_FOR_A_THREAD, 1))
        state = (self._water, self._next, self._ground, self._record, self._awake, self._lost_m, dt, self.cell_m, end_s)
        own, *others = ((tiles[n::count].copy(), self._scratch[n], *state) for n in range(count))
        running = [pool.submit(loops.advance_tiles, *arguments) for arguments in others]
        signals = [loops.advance_tiles(*own), *(task.result() for task in running)]
        self._water, self._next = self._next, self._water
        signals.append(self._pass_structures(self.time_s + dt / 2, dt))
        self._fastest_m_s, self.time_s, self.steps = max(signals), end_s, self.steps + 1

    def _pass_structures(self, time_s: float, dt: float) -> float:
        """Move the water that the grid's faces do not, and give its fastest signal."""
        return 0.0

    def _plane(self, planes: Floats, which: int) -> Floats:
        return planes[which, *self._own]

    @property
    def depth_m(self) -> Floats:
        return self._plane(self._water, loops.DEPTH).copy()

    @property
    def velocity_m_s(self) -> tuple[Floats, Floats]:
        """To the east and to the north."""
        return self._plane(self._water, loops.U).copy(), -self._plane(self._water, loops.V)

    @property
    def greatest_depth_m(self) -> Floats:
        return np.maximum(self._plane(self._record, loops.GREATEST_DEPTH), self._plane(self._water, loops.DEPTH))

    @property
    def greatest_speed_m_s(self) -> Floats:
        """Of water deeper than `wet_depth_m`."""
        return self._plane(self._record, loops.GREATEST_SPEED).copy()

    @property
    def arrival_s(self) -> Floats:
        """NaN where no water has arrived."""
        return np.nan_to_num(self._plane(self._record, loops.ARRIVAL), posinf=np.nan)

    @property
    def outflow_m3(self) -> float:
        """What has left the terrain."""
        return float(self._lost_m.sum()) * self.cell_m**2


def _checked(bed_m: ArrayLike, depth_m: ArrayLike, manning: ArrayLike) -> tuple[Floats, Floats, Floats]:
    bed = floats(bed_m)
    if bed.ndim != 2 or not bed.size or any(np.shape(one) not in ((), bed.shape) for one in (depth_m, manning)):
        raise InputError("the bed, the depth and Manning's n do not fit", "Give rasters of one shape, or numbers.")
    depth, roughness = (np.where(np.isnan(bed), 0.0, floats(one)) for one in (depth_m, manning))
    if np.isinf(bed).any() or not all((np.isfinite(one) & (one >= 0)).all() for one in (depth, roughness)):
        raise InputError("a depth or Manning's n is negative, or a value is no number", "Correct it.")
    return bed, depth, roughness
