"""The dam on the grid: a thin wall between cells."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from isoseist.core.arrays import Floats, Ints, Mask, floats
from isoseist.core.errors import InputError
from isoseist.flood.faces import Faces, faces_cut, open_faces
from isoseist.flood.fill_loop import filled
from isoseist.flood.terrain import Terrain

# Water that is this far below the dam's foot at the terrain's edge has left the reservoir.
_BELOW_FOOT_M = 1.0
# The two sides of the dam are filled to these shares of its height in turn, until their pools are separate.
_TRIAL_SHARES = (0.5, 0.25, 0.1)
# The centres of the cells beside a barrier's wall lie within this many cells of the barrier.
_DAM_REACH = 1.75


@dataclass(frozen=True, eq=False)
class Dam:
    """A dam as a thin wall between the cells of a terrain.

    Attributes
    ----------
    terrain : Terrain
        The terrain that it stands on.
    line : ndarray
        The (column, row) of each vertex of its crest, as it was drawn.
    extension : float
        How far the wall continues past each end of the line, in cells.
    side : int
        0 if the reservoir lies to the left of the line, and 1 if it lies to the right.
    """

    terrain: Terrain
    line: Floats
    extension: float = 0.0
    side: int = 0

    @cached_property
    def length(self) -> float:
        """The length of the drawn line, in cells."""
        return float(np.hypot(*np.diff(self.line, axis=0).T).sum())

    @property
    def is_ring(self) -> bool:
        """Whether the line is closed, like a dike around a pond."""
        return bool((self.line[0] == self.line[-1]).all())

    @cached_property
    def faces(self) -> Faces:
        """The cell faces of the wall, with the reservoir on their left and distances from the drawn line's start."""
        line = self.line.copy()
        for end, inner in ((0, 1), (-1, -2)):
            outward = self.line[end] - self.line[inner]
            line[end] += self.extension * outward / np.hypot(*outward)
        faces = faces_cut(line, self.terrain.bed_m.shape)
        faces = replace(faces, along=faces.along - self.extension).take(
            np.isfinite(faces.sides(self.terrain.bed_m).sum(axis=0))
        )
        if self.side:
            return faces.turned()
        return faces

    @cached_property
    def is_open(self) -> Mask:
        """Whether each face of the grid lets water through, by direction, row and column."""
        return open_faces(self.faces, self.terrain.bed_m.shape)

    @cached_property
    def sills_m(self) -> Floats:
        """The height of the ground at each face of the wall, in m."""
        return floats(self.faces.sides(self.terrain.bed_m).max(axis=0))

    @cached_property
    def deepest(self) -> int:
        """The index of the face on the drawn line with the lowest ground; the middle one if several are equal."""
        sills_m = np.where((self.faces.along >= 0) & (self.faces.along <= self.length), self.sills_m, np.inf)
        lowest = np.flatnonzero(sills_m == sills_m.min())
        return int(lowest[len(lowest) // 2])

    @property
    def foot_m(self) -> float:
        """The height of the lowest ground along the dam, in m."""
        return float(self.sills_m[self.deepest])

    def pool(self, level_m: float) -> Ints:
        """The row, the column and the steps from the dam of each cell that is flooded behind it at a level."""
        row, column = self.faces.left[self.deepest].tolist()
        is_open = self.is_open
        if self.terrain.subgrid is not None:
            is_open = is_open & (self.terrain.subgrid.crests_m <= level_m)
        return filled(self.terrain.bed_m, is_open, row, column, float(level_m))

    def lets_out(self, pool: Ints) -> bool:
        """Whether the water of a pool has gone around the dam, or over a saddle and down another valley."""
        rows, columns, _ = pool.T
        row, column = self.faces.right[self.deepest]
        lowest_m = self.faces.sides(self.terrain.bed_m)[:, self.deepest].min() - _BELOW_FOOT_M
        is_far_below = self.terrain.is_edge[rows, columns] & (self.terrain.bed_m[rows, columns] < lowest_m)
        return bool(is_far_below.any() or ((rows == row) & (columns == column)).any())


def placed_dam(terrain: Terrain, line: Floats, thickness_m: float) -> Dam:
    """Check a dam's line, and remove the dam's body and its own thin barrier from the terrain."""
    line = line[np.append(True, np.diff(line, axis=0).any(axis=1))[: len(line)]]
    if len(line) < 2:
        raise InputError.from_code("flood_dam_too_short")
    drawn, (rows, columns) = shapely.LineString(line), terrain.bed_m.shape
    if not drawn.is_simple:
        raise InputError.from_code("flood_dam_crosses_itself")
    is_near = shapely.box(-columns - 9, -rows - 9, 2 * columns + 9, 2 * rows + 9).contains(drawn)
    if not is_near or not len(Dam(terrain, line).faces):
        raise InputError.from_code(
            "flood_dam_off_terrain",
            south_west=terrain.describe(rows - 1, 0),
            north_east=terrain.describe(0, columns - 1),
        )
    half_thickness = thickness_m / 2 / terrain.cell_m
    bed_m = terrain.bed_m
    if thickness_m:
        bed_m = _without_body(terrain, drawn, half_thickness)
    # A thin barrier along the line is the dam itself, which must not outlast its failure.
    is_dam = np.zeros(bed_m.shape, dtype=bool)
    columns, rows = cells_within(terrain, drawn.buffer(half_thickness + _DAM_REACH)).astype(np.int64).T
    is_dam[rows, columns] = True
    return Dam(terrain.reshaped(bed_m, is_dam), line)


def _without_body(terrain: Terrain, crest: shapely.LineString, half_thickness: float) -> Floats:
    """Lower the ground under the dam to the lower of the heights just beyond its two toes."""
    cells = cells_within(terrain, crest.buffer(half_thickness, cap_style="flat"))
    along = shapely.line_locate_point(crest, shapely.points(cells))
    before, middle, after = (
        shapely.get_coordinates(shapely.line_interpolate_point(crest, np.maximum(along + step, 0)))
        for step in (-0.5, 0, 0.5)
    )
    across = (after - before)[:, ::-1] * (1, -1)
    across *= (half_thickness + 1) / np.hypot(*across.T)[:, None]
    beyond_m = np.fmin(*(terrain.at(terrain.bed_m, middle + sign * across) for sign in (-1, 1)))
    bed_m, (columns, rows) = terrain.bed_m.copy(), cells.astype(np.int64).T
    bed_m[rows, columns] = np.fmin(bed_m[rows, columns], beyond_m)
    return bed_m


def cells_within(terrain: Terrain, area: shapely.Geometry) -> Floats:
    """The centres of the cells that have ground and lie in an area."""
    if shapely.is_empty(area):
        return np.empty((0, 2))
    (left, top), (right, bottom) = np.clip(np.reshape(shapely.bounds(area), (2, 2)), 0, terrain.bed_m.shape[::-1])
    cells = np.mgrid[int(left) : np.ceil(right), int(top) : np.ceil(bottom)].reshape(2, -1).T + 0.5
    return floats(cells[shapely.intersects_xy(area, *cells.T) & np.isfinite(terrain.at(terrain.bed_m, cells))])


def facing_reservoir(dam: Dam, level_m: float | None, point: Floats | None) -> tuple[Dam, bool]:
    """Find the reservoir's side of the dam, and say whether that side is certain.

    It is the side of `point`. Without a point, it is the side on which the ground is enclosed and does not fall away.
    """
    banks_m = dam.sills_m[: dam.deepest + 1].max(), dam.sills_m[dam.deepest :].max()
    top_m = float(min(banks_m)) if level_m is None else level_m
    sides = [replace(dam, extension=longest_extension(dam), side=side) for side in (0, 1)]
    for share in _TRIAL_SHARES:
        trial_m = dam.foot_m + max(share * (top_m - dam.foot_m), 1e-3)
        pools = [side.pool(trial_m)[:, :2] for side in sides]
        is_one_pool = (pools[0] == pools[1][0]).all(axis=1).any()
        if not is_one_pool:
            break
    if point is not None:
        gaps = [np.hypot(*(pool[:, ::-1] + 0.5 - point).T).min() for pool in pools]
        if gaps[0] == gaps[1]:  # The line is too short to separate the pools, which the filling will report.
            gaps = [np.hypot(*(side.faces.left[side.deepest, ::-1] + 0.5 - point)) for side in sides]
        return replace(dam, side=int(gaps[1] < gaps[0])), True
    lowest_m = [dam.terrain.bed_m[*pool.T].min() for pool in pools]
    is_closed = [not dam.terrain.is_edge[*pool.T].any() for pool in pools]
    step_m = lowest_m[1] - lowest_m[0]
    votes = np.sign(step_m) * (abs(step_m) > 0.05 * (top_m - dam.foot_m)) + is_closed[1] - is_closed[0]
    # The two signs may disagree: a second dam can enclose a river downstream.
    if not votes or (votes * step_m < 0 and not dam.is_ring):
        if is_one_pool:
            raise InputError.from_code("flood_valley_not_closed", trial_m=trial_m)
        raise InputError.from_code("flood_reservoir_side_unknown")
    return replace(dam, side=int(votes > 0)), not dam.is_ring and abs(votes) == 2


def longest_extension(dam: Dam) -> float:
    """How far the wall may be extended, in cells. A line drawn on a map may end short of a coarse terrain's banks."""
    if dam.is_ring:
        return 0.0
    return max(3.0, 0.15 * dam.length)
