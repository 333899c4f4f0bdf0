"""The valley's floor below the dam, and the lines of cross-sections along it."""

import heapq
import math
from dataclasses import dataclass
from itertools import count

import numpy as np
from scipy import ndimage

from isoseist.core.arrays import Floats, Ints, Mask, floats
from isoseist.core.errors import InputError
from isoseist.flood.faces import Faces, faces_cut
from isoseist.flood.reservoir import Reservoir
from isoseist.flood.terrain import Terrain

MAX_SECTIONS, _DEFAULT_SECTIONS = 100, 10
SAMPLE_SPACING = 0.25
_NEIGHBOURS = ((0, 1), (1, 0), (0, -1), (-1, 0), (1, 1), (1, -1), (-1, 1), (-1, -1))
# The search visits at most this many cells in all, in one depression, and after it has met the terrain's edge.
_MAX_SEARCHED, _MAX_IN_DEPRESSION, _MAX_AT_EDGE = 400_000, 100_000, 2000
_FARTHEST_BANK_M = 10_000.0
_TRIAL_ANGLES = np.radians(np.arange(-45, 46, 7.5))


@dataclass(frozen=True, eq=False)
class SectionLine:
    """A line from the left bank to the right, looking downstream, with a point every `SAMPLE_SPACING` cells."""

    distance_m: float
    points: Floats
    middle: int
    faces: Faces


def valley_floor(reservoir: Reservoir, is_water: Mask, open_edges: bool) -> Floats:
    """Trace the thalweg by a priority flood, from the dam's foot to the lowest ground or to standing water."""
    dam, terrain = reservoir.dam, reservoir.dam.terrain
    heights_m = np.pad(np.nan_to_num(terrain.bed_m, nan=np.inf), 1, constant_values=np.inf)
    heights_m[*(reservoir.cells + 1).T] = np.inf
    start = lowest = tuple((dam.faces.right[dam.deepest] + 1).tolist())
    came_from, order, since_lowest = {start: start}, count(), 0
    ends_in_water = not is_water[*dam.faces.right[dam.deepest]]
    heap = [(heights_m.item(start), next(order), start)]
    while heap and len(came_from) < _MAX_SEARCHED:
        height_m, _, cell = heapq.heappop(heap)
        is_sea = ends_in_water and is_water[cell[0] - 1, cell[1] - 1]
        since_lowest += 1
        if is_sea or height_m <= heights_m.item(lowest):
            lowest, since_lowest = cell, 0
        limit = _MAX_AT_EDGE if terrain.is_edge[lowest[0] - 1, lowest[1] - 1] else _MAX_IN_DEPRESSION
        if is_sea or since_lowest > limit:
            break
        for down, across in _NEIGHBOURS:
            neighbour = (cell[0] + down, cell[1] + across)
            if neighbour not in came_from and heights_m.item(neighbour) < reservoir.level_m:
                came_from[neighbour] = cell
                heapq.heappush(heap, (heights_m.item(neighbour), next(order), neighbour))
    path = [lowest]
    while path[-1] != start:
        path.append(came_from[path[-1]])
    # Water falls off an open edge, and does not run along it.
    is_edge = terrain.is_edge[*np.transpose(path) - 1]
    if open_edges and not is_edge.all():
        path = path[max(int(is_edge.argmin()) - 1, 0) :]
    return floats(path)[::-1, ::-1] - 0.5


def section_lines(reservoir: Reservoir, floor: Floats, spacing_km: float | None) -> list[SectionLine]:
    terrain = reservoir.dam.terrain
    # The path is smoothed, because its steps from cell to cell would overstate the valley's length.
    smooth = ndimage.uniform_filter1d(floor, 3, axis=0, mode="nearest")
    distances_m = terrain.cell_m * (0.5 + np.cumsum(np.hypot(*np.diff(smooth, axis=0, prepend=floor[:1]).T)))
    spacing_m = 1000 * spacing_km if spacing_km else _round_spacing(distances_m[-1] / _DEFAULT_SECTIONS)
    if distances_m[-1] / spacing_m >= MAX_SECTIONS + 1:
        raise InputError.from_code(
            "flood_too_many_sections",
            length_km=distances_m[-1] / 1000,
            limit=MAX_SECTIONS,
            spacing_km=_round_spacing(distances_m[-1] / MAX_SECTIONS) / 1000,
        )
    lines = []
    for distance_m in np.arange(spacing_m, distances_m[-1], spacing_m).tolist():
        here = int(np.abs(distances_m - distance_m).argmin())
        down_x, down_y = floor[min(here + 5, len(floor) - 1)] - floor[max(here - 5, 0)]
        if down_x or down_y:
            lines.append(
                _narrowest_crossing(terrain, floor[here], math.atan2(down_x, -down_y), reservoir.height_m, distance_m)
            )
    return lines


def _round_spacing(minimum_m: float) -> float:
    power = 10.0 ** math.floor(math.log10(minimum_m))
    return next(power * step for step in (1, 2, 5, 10) if power * step >= minimum_m)


def _narrowest_crossing(
    terrain: Terrain, middle: Floats, angle: float, height_m: float, distance_m: float
) -> SectionLine:
    """Try several angles: where the valley bends, its narrowest crossing is truer than a right angle to the floor."""
    reach = int(min(_FARTHEST_BANK_M / terrain.cell_m, max(terrain.bed_m.shape)) / SAMPLE_SPACING)
    directions = np.column_stack([np.cos(angle + _TRIAL_ANGLES), np.sin(angle + _TRIAL_ANGLES)])
    points = middle + SAMPLE_SPACING * np.arange(-reach, reach + 1)[:, None] * directions[:, None]
    rises_m = terrain.at(terrain.bed_m, points) - terrain.at(terrain.bed_m, middle[None])

    def banks(above_m: float) -> tuple[Ints, Ints]:
        is_bank = ~(rises_m < above_m)
        is_bank[:, [0, -1]] = True
        return is_bank[:, reach::-1].argmax(axis=1), is_bank[:, reach:].argmax(axis=1)

    (to_left, to_right), turns = banks(height_m / 4), np.arange(len(_TRIAL_ANGLES))
    is_closed = np.minimum(rises_m[turns, reach - to_left], rises_m[turns, reach + to_right]) >= height_m / 4
    # A plain has no banks to find, and the terrain's edge is not a bank.
    widths = np.where(is_closed, (to_left + to_right) / np.cos(_TRIAL_ANGLES) ** 0.5, np.inf)
    turn = int(widths.argmin() if is_closed.any() else np.abs(_TRIAL_ANGLES).argmin())
    left, right = (int(side[turn]) for side in banks(1.2 * height_m))
    line = points[turn, reach - left : reach + right + 1].copy()
    # Walking from the left bank to the right, downstream is on one's left.
    return SectionLine(distance_m, line, left, faces_cut(line[[0, -1]], terrain.bed_m.shape).turned())
