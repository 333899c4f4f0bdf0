"""The flow through a breach: a broad-crested weir, free or drowned, at each face of the dam.

Each face is a Riemann problem with a weir in it. A discharge other than the cells' own sends a wave into each, which
lowers the head and raises the tail water, and whose pressure brings the cells' discharge to the weir's. Without that
pressure a cell behind the breach would choke it, by as much as the angle of the dam left it without neighbours.
"""

import math

from isoseist.core.arrays import Floats, Ints
from isoseist.core.compiled import compiled, compiled_inner
from isoseist.flood.tile_loops import BED, DEPTH, DRY_M, G, U, V

# A face is divided into strips, so that a breach may be narrower than a cell and have sloping sides.
_STRIPS = 16
_BISECTIONS = 20


@compiled_inner
def _weir(
    head_m: float, tail_m: float, face: tuple[float, float, float], breach: tuple[float, ...]
) -> tuple[float, float]:
    """The discharge per metre of a face, and its speed. `face` is its bed and its ends from the breach's centre."""
    bottom_m, half_width_m, side_slope = breach[0], breach[1], breach[2]
    reach_m = half_width_m + side_slope * max(head_m - bottom_m, 0.0)
    start_m, end_m = max(face[1], -reach_m), min(face[2], reach_m)
    strips = _STRIPS if max(-start_m, end_m) > half_width_m else 1
    strip_m, discharge, momentum = (end_m - start_m) / strips, 0.0, 0.0
    if not strip_m > 0:
        return 0.0, 0.0
    for strip in range(strips):
        beyond_m = max(abs(start_m + (strip + 0.5) * strip_m) - half_width_m, 0.0)
        sill_m = max(bottom_m + beyond_m / max(side_slope, 1e-9), face[0])
        depth_m = max(tail_m - sill_m, (head_m - sill_m) * 2 / 3)
        if head_m - sill_m > depth_m > 0:
            speed = math.sqrt(2 * G * (head_m - sill_m - depth_m))
            discharge += strip_m * depth_m * speed
            momentum += strip_m * depth_m * speed * speed
    if discharge > 0:
        return breach[3] * discharge / (face[2] - face[1]), momentum / discharge
    return 0.0, 0.0


@compiled_inner
def _implicit_weir(
    head_m: float,
    tail_m: float,
    level_changes: tuple[float, float],
    face: tuple[float, float, float],
    breach: tuple[float, ...],
) -> tuple[float, float]:
    """Solve by bisection for the weir's discharge together with the head and the tailwater that it leaves.

    `head_m` and `tail_m` are those at a closed face, and `level_changes` are their changes per unit of discharge. A
    drowned weir is so sensitive to the fall that the previous step's levels would make it oscillate.
    """
    low, speed, high = 0.0, 0.0, _weir(head_m, tail_m, face, breach)[0]
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        passed, jet = _weir(head_m - middle * level_changes[0], tail_m + middle * level_changes[1], face, breach)
        if passed > middle:
            low, speed = middle, jet
        else:
            high = middle
    return low, speed


@compiled_inner
def _normal_velocity(water: Floats, i: int, j: int, normal_x: float, normal_y: float) -> float:
    speed: float = water[U, i, j] * normal_x + water[V, i, j] * normal_y
    return speed


@compiled_inner
def _level_at_wall_m(water: Floats, ground: Floats, i: int, j: int, normal_x: float, normal_y: float) -> float:
    h: float = water[DEPTH, i, j]
    level_m: float = h + ground[BED, i, j]
    return level_m + math.sqrt(h / G) * _normal_velocity(water, i, j, normal_x, normal_y)


@compiled_inner
def _wave_speed(water: Floats, i: int, j: int) -> float:
    speed: float = abs(water[U, i, j]) + abs(water[V, i, j])
    return speed + 2 * math.sqrt(G * water[DEPTH, i, j])


@compiled
def pass_breach(
    before: Floats,
    water: Floats,
    ground: Floats,
    cells: Ints,
    spans_m: Floats,
    normals: Floats,
    breach: tuple[float, float, float, float],
    dt: float,
    cell_m: float,
) -> float:
    """Move a step's water across the dam, and give the maximum wave speed in the cells beside the breach.

    `cells` is `[face, side, row or column]`, and `normals` point from side 0 to side 1. `spans_m` is `[face, which,
    end]`: the stretch of the dam that the cell on either side touches, and then the face's own. `breach` is the
    bottom's level, half its width, the sides' slope and the share of an ideal weir's discharge. Heads are those
    `before` the step: after it, the cell behind the breach stands too high by the very water that is about to leave.
    """
    max_wave_speed = 0.0
    for number in range(len(cells)):
        i, j, m, n = cells[number, 0, 0], cells[number, 0, 1], cells[number, 1, 0], cells[number, 1, 1]
        x, y, side = normals[number, 0], normals[number, 1], 0
        if _level_at_wall_m(before, ground, m, n, -x, -y) > _level_at_wall_m(before, ground, i, j, x, y):
            i, j, m, n, x, y, side = m, n, i, j, -x, -y, 1
        h, tail_h = before[DEPTH, i, j], before[DEPTH, m, n]
        if h <= DRY_M:
            continue
        approach, leaving = _normal_velocity(before, i, j, x, y), _normal_velocity(before, m, n, x, y)
        wave = math.sqrt(G * h)
        tail_wave = max(math.sqrt(G * tail_h) + max(leaving, 0.0), wave)  # over a dry bed, the jet's own
        head_m = _level_at_wall_m(before, ground, i, j, x, y) + max(approach, 0.0) ** 2 / (2 * G)
        tail_m = ground[BED, m, n] + tail_h * (1 - leaving / tail_wave)
        bed_m = max(ground[BED, i, j], ground[BED, m, n])
        face = (bed_m, spans_m[number, 2, 0], spans_m[number, 2, 1])
        max_discharge = _weir(head_m, tail_m, face, breach)[0]
        if max_discharge <= 0.0:
            continue
        # A cell in a corner of the wall responds to the mean discharge of its two faces.
        # `behind` and `ahead` are that mean over this face's discharge.
        behind = (
            _weir(head_m, tail_m, (bed_m, spans_m[number, side, 0], spans_m[number, side, 1]), breach)[0]
            / max_discharge
        )
        side = 1 - side
        ahead = (
            _weir(head_m, tail_m, (bed_m, spans_m[number, side, 0], spans_m[number, side, 1]), breach)[0]
            / max_discharge
        )
        discharge, jet = _implicit_weir(head_m, tail_m, (behind / wave, ahead / tail_wave), face, breach)
        # No more than the water behind can bring, which is Ritter's discharge.
        available = h * approach if approach > wave else ((approach + 2 * wave) / 3) ** 3 / G
        discharge, ratio = min(discharge, available), dt * (face[2] - face[1]) / cell_m**2
        moved = min(ratio * discharge, water[DEPTH, i, j])
        if moved <= 0.0:
            continue
        water[DEPTH, i, j] -= moved
        water[DEPTH, m, n] += moved
        pull = ratio * wave * (behind * discharge - h * approach) / max(h, water[DEPTH, i, j])
        water[U, i, j] += pull * x
        water[V, i, j] += pull * y
        share = moved / water[DEPTH, m, n]
        rise_m = (ahead * discharge - tail_h * leaving) / tail_wave
        push = ratio * G * rise_m * tail_h / max(tail_h, water[DEPTH, m, n])
        water[U, m, n] += share * (jet * x - water[U, m, n]) + push * x
        water[V, m, n] += share * (jet * y - water[V, m, n]) + push * y
        max_wave_speed = max(max_wave_speed, _wave_speed(water, i, j), _wave_speed(water, m, n))
    return max_wave_speed
