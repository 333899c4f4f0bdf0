"""The two-dimensional shallow-water solver, on a grid of square cells."""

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

# The index of the terrain's first cell. A ring of cells around the terrain takes the water that leaves.
ORIGIN = MARGIN + 1
_COURANT = 0.9
_MIN_WAVE_SPEED_M_S, _MAX_WAVE_SPEED_M_S = 1.0, 2000.0
# With fewer tiles, starting a thread costs more than it saves.
_MIN_TILES_PER_THREAD = 12
_FOUR_NEIGHBOURS = ndimage.generate_binary_structure(2, 1)


class ShallowWater:
    """A finite-volume solver of the two-dimensional shallow-water equations, starting from rest.

    The scheme is MUSCL-Hancock with minmod slopes, the HLL flux, hydrostatic reconstruction and implicit Manning
    friction. Rows run from north to south.

    Parameters
    ----------
    bed_m : array_like
        The height of the ground in each cell, in m. NaN is a wall.
    depth_m : array_like
        The initial depth of the water in m, as one number or by cell.
    cell_m : float
        The side of a cell, in m.
    manning : array_like
        Manning's n in s/m^(1/3), as one number or by cell.
    open_edges : bool
        If true, water falls freely off the outer edge, except where it stands against the edge at the start.
    wet_depth_m : float
        Water has arrived in a cell once it is this much deeper than at the start, in m.
    threads : int, optional
        The number of threads; all cores by default.
    crests_m : array_like, optional
        The heights of thin walls between cells in m, by direction, row and column: first those on the east side of each
        cell, and then those on its south side. NaN or −inf means that there is no wall.

    Attributes
    ----------
    cell_m : float
        The side of a cell, in m.
    time_s : float
        The time that has been reached, in s.
    steps : int
        The number of time steps so far.

    References
    ----------
    Chen and Noelle (2017): the hydrostatic reconstruction.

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
        self._interior = np.s_[ORIGIN : ORIGIN + bed.shape[0], ORIGIN : ORIGIN + bed.shape[1]]
        self._water, self._next, self._record = (np.zeros((planes, *padded)) for planes in (4, 4, 5))
        self._water[loops.DEPTH][self._interior] = self._record[loops.GREATEST_DEPTH][self._interior] = depth
        self._record[loops.ARRIVAL] = np.inf
        self._ground = np.zeros((loops.CREST_X if crests_m is None else loops.CREST_Y + 1, *padded))
        self._ground[loops.ROUGHNESS][self._interior] = G * roughness**2
        self._ground[loops.WET_DEPTH] = wet_depth_m
        self._ground[loops.ARRIVAL_DEPTH][self._interior] = depth + wet_depth_m
        self._set_bed(bed, open_edges)
        wet = self._water[loops.DEPTH, MARGIN:-MARGIN, MARGIN:-MARGIN] > 0
        self._active_tiles = ndimage.binary_dilation(
            wet.reshape(tiles[0], TILE, tiles[1], TILE).any(axis=(1, 3)), _FOUR_NEIGHBOURS
        )
        self._lost_m = np.zeros(tiles)
        self._wave_speed_m_s = 2 * float(np.sqrt(G * depth.max()))
        self._scratch = np.zeros((thread_count(threads), 1), dtype=loops.SCRATCH)
        self._scratch["x"]["crest"] = self._scratch["y"]["crest"] = -np.inf
        if crests_m is not None:
            self._set_crests(floats(crests_m), bed.shape)

    def _set_crests(self, crests_m: Floats, shape: tuple[int, ...]) -> None:
        if crests_m.shape != (2, *shape):
            raise InputError.from_code("flood_crests_shape")
        self._ground[loops.CREST_X :] = -np.inf
        self._ground[loops.CREST_X :, *self._interior] = np.where(np.isnan(crests_m), -np.inf, crests_m)

    def _set_bed(self, bed: Floats, open_edges: bool) -> None:
        padded = np.full(self._ground.shape[1:], np.inf)
        padded[self._interior] = np.nan_to_num(bed, nan=np.inf)
        inside = np.isfinite(padded)
        self._ground[loops.BED][inside] = padded[inside]
        if open_edges:
            lowest = ndimage.minimum_filter(padded, footprint=_FOUR_NEIGHBOURS)
            sink = outside_of(inside) & np.isfinite(lowest)
            sink &= ~ndimage.binary_dilation(self._water[loops.DEPTH] > 0, _FOUR_NEIGHBOURS)
            self._ground[loops.SINK], self._ground[loops.BED][sink] = sink, lowest[sink]
            inside |= sink
        self._ground[loops.OPEN_X, :, :-1] = inside[:, :-1] & inside[:, 1:]
        self._ground[loops.OPEN_Y, :-1] = inside[:-1] & inside[1:]

    def advance(self, until_s: float) -> None:
        """Advance the flow to a later time.

        Parameters
        ----------
        until_s : float
            The time to reach, in s since the start.
        """
        with ThreadPoolExecutor(len(self._scratch)) as pool:
            while self.time_s < until_s:
                self._step(until_s, pool)

    def _step(self, until_s: float, pool: ThreadPoolExecutor) -> None:
        if not self._wave_speed_m_s < _MAX_WAVE_SPEED_M_S:
            raise IsoseistError.from_code("flood_unstable", time_s=self.time_s)
        end_s = min(self.time_s + _COURANT * self.cell_m / max(self._wave_speed_m_s, _MIN_WAVE_SPEED_M_S), until_s)
        dt, tiles = end_s - self.time_s, np.argwhere(self._active_tiles)
        count = min(len(self._scratch), max(len(tiles) // _MIN_TILES_PER_THREAD, 1))
        state = (
            self._water,
            self._next,
            self._ground,
            self._record,
            self._active_tiles,
            self._lost_m,
            dt,
            self.cell_m,
            end_s,
        )
        first, *others = ((tiles[n::count].copy(), self._scratch[n], *state) for n in range(count))
        running = [pool.submit(loops.advance_tiles, *arguments) for arguments in others]
        wave_speeds = [loops.advance_tiles(*first), *(task.result() for task in running)]
        self._water, self._next = self._next, self._water
        wave_speeds.append(self._pass_structures(self.time_s + dt / 2, dt))
        self._wave_speed_m_s, self.time_s, self.steps = max(wave_speeds), end_s, self.steps + 1

    def _pass_structures(self, time_s: float, dt: float) -> float:
        """Move water through structures such as a breach, and give the maximum wave speed there."""
        return 0.0

    def _plane(self, planes: Floats, which: int) -> Floats:
        return planes[which, *self._interior]

    @property
    def depth_m(self) -> Floats:
        """The present depth in each cell, in m."""
        return self._plane(self._water, loops.DEPTH).copy()

    @property
    def velocity_m_s(self) -> tuple[Floats, Floats]:
        """The present eastward and northward velocity in each cell, in m/s."""
        return self._plane(self._water, loops.U).copy(), -self._plane(self._water, loops.V)

    @property
    def greatest_depth_m(self) -> Floats:
        """The maximum depth so far in each cell, in m."""
        return np.maximum(self._plane(self._record, loops.GREATEST_DEPTH), self._plane(self._water, loops.DEPTH))

    @property
    def greatest_speed_m_s(self) -> Floats:
        """The maximum speed so far in each cell while its depth exceeded `wet_depth_m`, in m/s."""
        return self._plane(self._record, loops.GREATEST_SPEED).copy()

    @property
    def arrival_s(self) -> Floats:
        """The arrival time in each cell, in s; NaN where no water has arrived."""
        return np.nan_to_num(self._plane(self._record, loops.ARRIVAL), posinf=np.nan)

    @property
    def outflow_m3(self) -> float:
        """The volume that has left the terrain, in m³."""
        return float(self._lost_m.sum()) * self.cell_m**2


def _checked(bed_m: ArrayLike, depth_m: ArrayLike, manning: ArrayLike) -> tuple[Floats, Floats, Floats]:
    bed = floats(bed_m)
    if bed.ndim != 2 or not bed.size or any(np.shape(values) not in ((), bed.shape) for values in (depth_m, manning)):
        raise InputError.from_code("flood_arrays_shape")
    depth, roughness = (np.where(np.isnan(bed), 0.0, floats(values)) for values in (depth_m, manning))
    if np.isinf(bed).any() or not all((np.isfinite(values) & (values >= 0)).all() for values in (depth, roughness)):
        raise InputError.from_code("flood_arrays_invalid")
    return bed, depth, roughness
