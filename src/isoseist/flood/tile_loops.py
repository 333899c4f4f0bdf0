"""One step of the shallow-water equations, tile by tile.

MUSCL-Hancock with minmod slopes and the HLL flux; the bed enters by Chen and Noelle's (2017) hydrostatic
reconstruction. A tile is copied with its margin into flat arrays of a fixed size, so that its loops vectorise and no
tile waits for another. x runs along a row and y down the rows.
"""

from typing import Any

import numpy as np

from isoseist.core.arrays import Floats, Ints, Mask
from isoseist.core.compiled import compiled, compiled_inner

G = 9.81
DRY_M = 1e-6
# A cell's new state depends on cells up to three away.
TILE, MARGIN = 26, 3
_ROW = TILE + 2 * MARGIN
_CELLS = _ROW * _ROW
# The strides from a cell to the next. An index that may be negative keeps a loop from vectorising.
_X, _Y = np.uint64(1), np.uint64(_ROW)

# The planes of the water, the ground and the record. Drag is g n² / h^(4/3); a face is that after its cell.
DEPTH, U, V, DRAG = range(4)
# A ground without barriers between its cells lacks the planes of their crests.
BED, ROUGHNESS, OPEN_X, OPEN_Y, SINK, WET_DEPTH, ARRIVAL_DEPTH, CREST_X, CREST_Y = range(9)
GREATEST_DEPTH, GREATEST_SPEED, ARRIVAL, PASSED_X, PASSED_Y = range(5)


def _arrays(names: str) -> list[tuple[str, type, tuple[int]]]:
    # A little longer than needed: arrays a power of two apart fight for the same lines of the cache.
    return [(name, np.float64, (_CELLS + 8,)) for name in names.split()]


# The arrays of one direction. `along` is the velocity in it, and d_ is half the change over a cell.
_AXIS = np.dtype(
    _arrays("open crest along half_along d_h d_level d_along d_across mass push_before push_after carried aside")
)
SCRATCH = np.dtype([*_arrays("h level drag roughness half_h half_level share new_h speed"), ("x", _AXIS), ("y", _AXIS)])


# Friction and the speeds of waves enter no balance, so they take single precision, which is three times faster.
_Single = np.float32


@compiled_inner
def _cells(first_row: int, end_row: int) -> range:
    return range(np.uint64(first_row * _ROW), np.uint64(end_row * _ROW))


@compiled_inner
def _sqrt32(value: float) -> float:
    return float(np.float64(np.sqrt(_Single(value))))


@compiled_inner
def _reciprocal32(value: float) -> float:
    return float(np.float64(_Single(1) / _Single(value)))


@compiled_inner
def _half_minmod(before: float, here: float, after: float) -> float:
    back, ahead = here - before, after - here
    return 0.5 * (max(min(back, ahead), 0.0) + min(max(back, ahead), 0.0))


@compiled_inner
def _slopes(tile: Any, axis: Any, other: Any, step: Any, rows: int) -> None:
    for k in _cells(1, rows - 1):
        back, ahead = k - step, k + step
        # Dry ground has no water level, and the far side of a dam has another.
        is_smooth = axis.open[back] * axis.open[k] * (min(tile.h[back], tile.h[k], tile.h[ahead]) > DRY_M)
        # So has the far side of a barrier that is not drowned.
        is_smooth *= max(axis.crest[back], axis.crest[k]) < min(tile.level[back], tile.level[k], tile.level[ahead])
        axis.d_h[k] = is_smooth * _half_minmod(tile.h[back], tile.h[k], tile.h[ahead])
        axis.d_level[k] = is_smooth * _half_minmod(tile.level[back], tile.level[k], tile.level[ahead])
        axis.d_along[k] = is_smooth * _half_minmod(axis.along[back], axis.along[k], axis.along[ahead])
        axis.d_across[k] = is_smooth * _half_minmod(other.along[back], other.along[k], other.along[ahead])


@compiled_inner
def _half_step(tile: Any, rows: int, dt: float, ratio: float) -> None:
    """The predictor step of MUSCL-Hancock. `ratio` is the time step over the cell size."""
    x, y = tile.x, tile.y
    for k in _cells(1, rows - 1):
        h, u, v = tile.h[k], x.along[k], y.along[k]
        rise = -ratio * (u * x.d_h[k] + v * y.d_h[k] + h * (x.d_along[k] + y.d_along[k]))
        rise = max(rise, max(abs(x.d_h[k]), abs(y.d_h[k])) - h)
        # Without friction here, a sheet on a slope would pass more water than its speed carries.
        friction_factor = _reciprocal32(1.0 + 0.5 * dt * tile.drag[k] * _sqrt32(u * u + v * v))
        tile.half_h[k], tile.half_level[k] = h + rise, tile.level[k] + rise
        x.half_along[k] = friction_factor * (u - ratio * (u * x.d_along[k] + v * y.d_across[k] + G * x.d_level[k]))
        y.half_along[k] = friction_factor * (v - ratio * (v * y.d_along[k] + u * x.d_across[k] + G * y.d_level[k]))


@compiled_inner
def _fluxes(tile: Any, axis: Any, other: Any, step: Any, rows: int) -> None:
    """HLL fluxes. A "push" is the momentum flux minus its own side's hydrostatic force, so it is 0 in still water."""
    for k in _cells(1, rows - 2):
        n = k + step
        depth_1, depth_2 = max(tile.half_h[k] + axis.d_h[k], 0.0), max(tile.half_h[n] - axis.d_h[n], 0.0)
        level_1, level_2 = tile.half_level[k] + axis.d_level[k], tile.half_level[n] - axis.d_level[n]
        u_1, u_2 = axis.half_along[k] + axis.d_along[k], axis.half_along[n] - axis.d_along[n]
        v_1, v_2 = other.half_along[k] + axis.d_across[k], other.half_along[n] - axis.d_across[n]
        bed_1, bed_2 = level_1 - depth_1, level_2 - depth_2
        sill = min(max(bed_1, bed_2), level_1, level_2)
        sill_1, sill_2 = max(sill, min(axis.crest[k], level_1)), max(sill, min(axis.crest[k], level_2))
        h_1, h_2 = min(level_1 - sill_1, depth_1), min(level_2 - sill_2, depth_2)
        h_1, h_2 = h_1 * (h_1 > DRY_M), h_2 * (h_2 > DRY_M)
        c_1, c_2 = _sqrt32(G * h_1), _sqrt32(G * h_2)
        slowest, fastest = min(u_1 - c_1, u_2 - c_2, 0.0), max(u_1 + c_1, u_2 + c_2, 0.0)
        weight = axis.open[k] / max(fastest - slowest, 1e-12)
        out, back = weight * fastest * h_1 * (u_1 - slowest), weight * slowest * h_2 * (fastest - u_2)
        momentum = out * u_1 + back * u_2 + 0.5 * G * weight * (fastest * h_1 * h_1 - slowest * h_2 * h_2)
        step_1 = (depth_1 + h_1) * (sill_1 - bed_1) - depth_1 * depth_1
        step_2 = (depth_2 + h_2) * (sill_2 - bed_2) - depth_2 * depth_2
        axis.mass[k] = out + back
        axis.push_before[k] = momentum + 0.5 * G * axis.open[k] * step_1
        axis.push_after[k] = momentum + 0.5 * G * axis.open[k] * step_2
        axis.carried[k] = u_1 if out + back > 0 else u_2
        axis.aside[k] = v_1 if out + back > 0 else v_2


@compiled_inner
def _draining_factors(tile: Any, rows: int, ratio: float) -> None:
    """The share of its outflow that each cell has enough water for."""
    x, y = tile.x, tile.y
    for k in _cells(2, rows - 2):
        outflow = max(x.mass[k], 0.0) + max(y.mass[k], 0.0) - min(x.mass[k - _X], 0.0) - min(y.mass[k - _Y], 0.0)
        tile.share[k] = min(tile.h[k] / max(ratio * outflow, 1e-30), 1.0)


@compiled_inner
def _limit_outflow(tile: Any, axis: Any, step: Any, rows: int) -> None:
    """Scale the fluxes by the draining factors, so that no depth becomes negative."""
    for k in _cells(2, rows - 3):
        forward, backward = max(axis.mass[k], 0.0), min(axis.mass[k], 0.0)
        withheld = forward * (1.0 - tile.share[k]) + backward * (1.0 - tile.share[k + step])
        axis.mass[k] -= withheld
        axis.push_before[k] -= withheld * axis.carried[k]
        axis.push_after[k] -= withheld * axis.carried[k]


@compiled_inner
def _momentum(tile: Any, axis: Any, other: Any, k: Any, step: Any, side: Any, ratio: float) -> float:
    gain = axis.push_after[k - step] - axis.push_before[k] - 2.0 * G * tile.half_h[k] * axis.d_level[k]
    gain += other.mass[k - side] * other.aside[k - side] - other.mass[k] * other.aside[k]
    is_shut_in = (axis.mass[k] == 0.0) & (axis.mass[k - step] == 0.0)
    momentum: float = tile.h[k] * axis.along[k] + ratio * gain
    return 0.0 if is_shut_in else momentum


@compiled_inner
def _update(tile: Any, rows: int, ratio: float) -> None:
    x, y = tile.x, tile.y
    for k in _cells(MARGIN, rows - MARGIN):
        tile.new_h[k] = max(tile.h[k] + ratio * (x.mass[k - _X] - x.mass[k] + y.mass[k - _Y] - y.mass[k]), 0.0)
        h = max(tile.new_h[k], DRY_M)
        # What stays in a cell that has all but emptied must not inherit its momentum.
        per_depth = (h > DRY_M) * h / max(h * h, 0.04 * tile.h[k] * tile.h[k])
        x.along[k] = per_depth * _momentum(tile, x, y, k, _X, _Y, ratio)
        y.along[k] = per_depth * _momentum(tile, y, x, k, _Y, _X, ratio)


@compiled_inner
def _friction(tile: Any, rows: int, dt: float) -> None:
    """Implicit Manning friction, solved exactly.

    The cube root is one step of Halley's method from the power 5/16, which is within 0.2 % from 1 mm up; a library call
    would not vectorise. Short loops let the processor overlap the slow square roots.
    """
    for k in _cells(MARGIN, rows - MARGIN):
        fourth = np.sqrt(np.sqrt(_Single(max(tile.new_h[k], DRY_M))))
        tile.drag[k] = fourth * np.sqrt(np.sqrt(fourth))
    for k in _cells(MARGIN, rows - MARGIN):
        h, root = max(tile.new_h[k], DRY_M), tile.drag[k]
        cube = root * root * root
        tile.drag[k] = tile.roughness[k] * (2.0 * cube + h) / (h * root * (cube + 2.0 * h))
        tile.speed[k] = _sqrt32(tile.x.along[k] * tile.x.along[k] + tile.y.along[k] * tile.y.along[k])
    for k in _cells(MARGIN, rows - MARGIN):
        friction_factor = _reciprocal32(0.5 + _sqrt32(0.25 + dt * tile.drag[k] * tile.speed[k]))
        tile.x.along[k] *= friction_factor
        tile.y.along[k] *= friction_factor
        tile.speed[k] *= friction_factor


@compiled_inner
def _wetted_rows(water: Floats, record: Floats, top: int, left: int) -> tuple[int, int]:
    """The first of the tile's rows that water has reached or can reach in this step, and their number."""
    first, last = TILE, -1
    for row in range(-1, TILE + 1):
        for column in range(MARGIN - 1, MARGIN + TILE + 1):
            i, j = np.uint64(top + MARGIN + row), np.uint64(left + column)
            if water[DEPTH, i, j] + record[GREATEST_DEPTH, i, j] > 0.0:
                first, last = min(first, max(row - 1, 0)), min(row + 1, TILE - 1)
                break
    return first, last + 1 - first


@compiled_inner
def _copy(target: Floats, planes: Floats, plane: int, top: int, left: int, rows: int) -> None:
    for row in range(rows):
        for column in range(_ROW):
            target[np.uint64(row * _ROW + column)] = planes[plane, np.uint64(top + row), np.uint64(left + column)]


@compiled_inner
def _load(tile: Any, water: Floats, ground: Floats, top: int, left: int, rows: int) -> None:
    _copy(tile.h, water, DEPTH, top, left, rows)
    _copy(tile.x.along, water, U, top, left, rows)
    _copy(tile.y.along, water, V, top, left, rows)
    _copy(tile.drag, water, DRAG, top, left, rows)
    _copy(tile.level, ground, BED, top, left, rows)
    _copy(tile.roughness, ground, ROUGHNESS, top, left, rows)
    _copy(tile.x.open, ground, OPEN_X, top, left, rows)
    _copy(tile.y.open, ground, OPEN_Y, top, left, rows)
    if len(ground) > CREST_X:
        _copy(tile.x.crest, ground, CREST_X, top, left, rows)
        _copy(tile.y.crest, ground, CREST_Y, top, left, rows)
    for k in _cells(0, rows):
        tile.level[k] += tile.h[k]


@compiled_inner
def _store(
    tile: Any, new: Floats, ground: Floats, record: Floats, top: int, left: int, rows: int, ratio: float, end_s: float
) -> tuple[float, float]:
    """Write a tile back and update the maxima. Gives the maximum wave speed, and the depth that left the terrain."""
    max_wave_speed, lost = 0.0, 0.0
    for row in range(MARGIN, MARGIN + rows):
        for column in range(MARGIN, MARGIN + TILE):
            k, i, j = row * _ROW + column, np.uint64(top + row), np.uint64(left + column)
            h, u, v = tile.new_h[k], tile.x.along[k], tile.y.along[k]
            if h > 0.0 or tile.h[k] > 0.0:
                record[PASSED_X, i, j] += ratio * tile.x.mass[k]
                record[PASSED_Y, i, j] += ratio * tile.y.mass[k]
                record[GREATEST_DEPTH, i, j] = max(record[GREATEST_DEPTH, i, j], h, tile.h[k])
                if ground[SINK, i, j]:
                    lost, h, u, v = lost + h, 0.0, 0.0, 0.0
                max_wave_speed = max(max_wave_speed, abs(u) + abs(v) + 2.0 * _sqrt32(G * h))
                if h > ground[WET_DEPTH, i, j]:
                    record[GREATEST_SPEED, i, j] = max(record[GREATEST_SPEED, i, j], tile.speed[k])
                if h > ground[ARRIVAL_DEPTH, i, j]:
                    record[ARRIVAL, i, j] = min(record[ARRIVAL, i, j], end_s)
            elif record[GREATEST_DEPTH, i, j] == 0.0:
                continue
            new[DEPTH, i, j], new[U, i, j], new[V, i, j], new[DRAG, i, j] = h, u, v, tile.drag[k]
    return max_wave_speed, lost


@compiled
def advance_tiles(
    tiles: Ints,
    scratch: Any,
    water: Floats,
    new: Floats,
    ground: Floats,
    record: Floats,
    active: Mask,
    lost: Floats,
    dt: float,
    cell_m: float,
    end_s: float,
) -> float:
    """Write the tiles' next state into `new`, and give their maximum wave speed. `lost` and `active` are by tile."""
    tile, ratio, max_wave_speed = scratch[0], dt / cell_m, 0.0
    for number in range(len(tiles)):
        row, column = tiles[number, 0], tiles[number, 1]
        first, rows = _wetted_rows(water, record, row * TILE, column * TILE)
        if rows <= 0:
            continue
        top, left, padded_rows = row * TILE + first, column * TILE, rows + 2 * MARGIN
        _load(tile, water, ground, top, left, padded_rows)
        _slopes(tile, tile.x, tile.y, _X, padded_rows)
        _slopes(tile, tile.y, tile.x, _Y, padded_rows)
        _half_step(tile, padded_rows, dt, ratio)
        _fluxes(tile, tile.x, tile.y, _X, padded_rows)
        _fluxes(tile, tile.y, tile.x, _Y, padded_rows)
        _draining_factors(tile, padded_rows, ratio)
        _limit_outflow(tile, tile.x, _X, padded_rows)
        _limit_outflow(tile, tile.y, _Y, padded_rows)
        _update(tile, padded_rows, ratio)
        _friction(tile, padded_rows, dt)
        wave_speed, outflow = _store(tile, new, ground, record, top, left, rows, ratio, end_s)
        max_wave_speed = max(max_wave_speed, wave_speed)
        lost[row, column] += outflow
        for i in range(max(row - 1, 0), min(row + 2, active.shape[0])):
            for j in range(max(column - 1, 0), min(column + 2, active.shape[1])):
                active[i, j] = True
    return max_wave_speed
