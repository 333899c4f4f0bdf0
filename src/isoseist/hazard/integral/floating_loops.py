"""The compiled loops that place ruptures on a surface and measure their distances from a site.

Positions are km on the surface's own plane, with depth; a site is at depth 0. A rupture covers the panels from `u0` to
`u1` along strike and from `v0` to `v1` down dip, counted in panels.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from isoseist.core.arrays import Floats, Ints
from isoseist.core.compiled import compiled_inner
from isoseist.hazard.integral.floating_positions import Positions

GEOMETRY = (
    "depth_km",
    "epicentral_km",
    "rrup_km",
    "along_km",
    "rjb_km",
    "rx_km",
    "ry0_km",
    "ztor_km",
    "width_km",
    "dip_deg",
)

_GAUSS = 0.5 / math.sqrt(3)
# Over an interval this much shorter than its distance, one position does as well as two.
_SHORT = 0.12
# The depth of a rupture matters at any distance.
_MAX_DOWN_DIP_INTERVAL_KM, _SHALLOW_RANGE_KM = 30.0, 1.5


class Mesh(NamedTuple):
    """A surface for the loops. `along` holds the km to each column's start.

    `areas` are running sums over the panels of area, area × dip and length; `sides`, of the strike's east and north
    parts × area, and of length × width.
    """

    corners: Floats
    panels: Floats
    along: Floats
    areas: Floats
    sides: Floats
    width_km: float


@compiled_inner
def _distance_squared(
    p: tuple[float, float, float],
    a: tuple[float, float, float],
    b: tuple[float, float, float],
    box: tuple[float, float, float, float],
) -> float:
    """The minimum of |s a + t b − p|² for s and t within `box`."""
    aa, bb = a[0] * a[0] + a[1] * a[1] + a[2] * a[2], b[0] * b[0] + b[1] * b[1] + b[2] * b[2]
    ab = a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
    pa, pb = p[0] * a[0] + p[1] * a[1] + p[2] * a[2], p[0] * b[0] + p[1] * b[1] + p[2] * b[2]
    determinant = aa * bb - ab * ab
    # For a convex quadratic, these three projections reach the minimum within the box.
    t = 0.0
    if determinant > 1e-9 * aa * bb:
        t = (pb * aa - pa * ab) / determinant
    t = min(max(t, box[2]), box[3])
    s = min(max((pa - t * ab) / aa, box[0]), box[1])
    if bb > 1e-18:
        t = min(max((pb - s * ab) / bb, box[2]), box[3])
    return (s * a[0] + t * b[0] - p[0]) ** 2 + (s * a[1] + t * b[1] - p[1]) ** 2 + (s * a[2] + t * b[2] - p[2]) ** 2


@compiled_inner
def _panel_distance_squared(
    panels: Floats, row: int, column: int, x: float, y: float, box: tuple[float, float, float, float], depth: float
) -> float:
    """`depth` is 1 for the distance in space, and 0 for that to the surface projection."""
    i, j = np.uint64(row), np.uint64(column)
    return _distance_squared(
        (x - panels[i, j, 0, 0], y - panels[i, j, 0, 1], -panels[i, j, 0, 2] * depth),
        (panels[i, j, 1, 0], panels[i, j, 1, 1], panels[i, j, 1, 2] * depth),
        (panels[i, j, 2, 0], panels[i, j, 2, 1], panels[i, j, 2, 2] * depth),
        box,
    )


@compiled_inner
def _rupture_distance(
    panels: Floats, whole: Floats, x: float, y: float, extent: tuple[float, float, float, float], depth: float
) -> float:
    """The distance to a rupture. `whole` holds the squared distances to whole panels, which bound their parts'."""
    u0, u1, v0, v1 = extent
    best = math.inf
    for row in range(min(int(v0), panels.shape[0] - 1), min(int(v1) + 1, panels.shape[0])):
        for column in range(min(int(u0), panels.shape[1] - 1), min(int(u1) + 1, panels.shape[1])):
            if whole[row, column] < best:
                box = max(u0 - column, 0.0), min(u1 - column, 1.0), max(v0 - row, 0.0), min(v1 - row, 1.0)
                if box[1] - box[0] == 1 and box[3] - box[2] == 1:
                    best = whole[row, column]
                else:
                    best = min(best, _panel_distance_squared(panels, row, column, x, y, box, depth))
    return math.sqrt(best)


@compiled_inner
def _bilinear(corners: Floats, u: float, v: float) -> tuple[float, float, float]:
    row, column = min(int(v), corners.shape[0] - 2), min(int(u), corners.shape[1] - 2)
    s, t = u - column, v - row
    i, j, k, m = np.uint64(row), np.uint64(column), np.uint64(row + 1), np.uint64(column + 1)
    w0, w1, w2, w3 = (1 - s) * (1 - t), s * (1 - t), (1 - s) * t, s * t
    return (
        w0 * corners[i, j, 0] + w1 * corners[i, m, 0] + w2 * corners[k, j, 0] + w3 * corners[k, m, 0],
        w0 * corners[i, j, 1] + w1 * corners[i, m, 1] + w2 * corners[k, j, 1] + w3 * corners[k, m, 1],
        w0 * corners[i, j, 2] + w1 * corners[i, m, 2] + w2 * corners[k, j, 2] + w3 * corners[k, m, 2],
    )


@compiled_inner
def _chord(corners: Floats, u0: float, u1: float) -> tuple[float, float]:
    """The east and north parts of the direction from a rupture's one end to its other."""
    start, end = _bilinear(corners, u0, 0.0), _bilinear(corners, u1, 0.0)
    per_km = 1 / math.sqrt((end[0] - start[0]) ** 2 + (end[1] - start[1]) ** 2 + 1e-30)
    return (end[0] - start[0]) * per_km, (end[1] - start[1]) * per_km


@compiled_inner
def _top_edge(
    corners: Floats, x: float, y: float, extent: tuple[float, float, float, float], east: float, north: float
) -> tuple[float, float, float]:
    """Rx to the nearest piece of the top edge (its end pieces carried on), Ry0 along a direction, and Ztor."""
    u0, u1, v0, _ = extent
    first = start = _bilinear(corners, u0, v0)
    last_column = max(min(math.ceil(u1), corners.shape[1] - 1) - 1, 0)
    first_column = min(int(u0), last_column)
    best, side, top = math.inf, 0.0, start[2]
    for column in range(first_column, last_column + 1):
        end = _bilinear(corners, min(column + 1.0, u1), v0)
        dx, dy, px, py = end[0] - start[0], end[1] - start[1], x - start[0], y - start[1]
        if dx * dx + dy * dy > 1e-14:
            s = (px * dx + py * dy) / (dx * dx + dy * dy)
            if column != first_column:
                s = max(s, 0.0)
            if column != last_column:
                s = min(s, 1.0)
            gap = (px - s * dx) ** 2 + (py - s * dy) ** 2
            if gap < best:
                best, side = gap, px * dy - py * dx
        start, top = end, min(top, end[2])
    beyond = max((first[0] - x) * east + (first[1] - y) * north, (x - start[0]) * east + (y - start[1]) * north, 0.0)
    return math.copysign(math.sqrt(best), side), beyond / math.sqrt(east * east + north * north), top


@compiled_inner
def _sum_over(sums: Floats, extent: tuple[float, float, float, float]) -> tuple[float, float, float]:
    """Three sums over a rupture's panels, from their running sums."""
    u0, u1, v0, v1 = extent
    a, b, c, d = _bilinear(sums, u1, v1), _bilinear(sums, u0, v1), _bilinear(sums, u1, v0), _bilinear(sums, u0, v0)
    return a[0] - b[0] - c[0] + d[0], a[1] - b[1] - c[1] + d[1], a[2] - b[2] - c[2] + d[2]


@compiled_inner
def _fractional_index(along: Floats, km: float) -> float:
    column = 0
    while column < len(along) - 2 and along[column + 1] <= km:
        column += 1
    return min(column + (km - along[column]) / (along[column + 1] - along[column]), len(along) - 1.0)


@compiled_inner
def _distance_bound(by_column: Floats, along: Floats, start_km: float, end_km: float) -> float:
    """A lower bound on the distance to an interval of the fault, from the distances to its columns."""
    best = math.inf
    for column in range(len(by_column)):
        if along[column] <= end_km and along[column + 1] >= start_km:
            # Within a column the nearest point is `by_column[column, 1]` km along the fault.
            beyond = max(start_km - by_column[column, 1], by_column[column, 1] - end_km, 0.0)
            best = min(best, by_column[column, 0] + beyond * beyond)
    return math.sqrt(best)


@compiled_inner
def _tabulated(extents: Floats, size: int, along: float, down: float) -> tuple[float, float, float, float]:
    """A rupture's start, end, top and bottom from `Positions.extents`, at positions from 0 to 1."""
    u, v = along * (extents.shape[1] - 1), math.sqrt(down) * (extents.shape[2] - 1)
    i, j = min(int(u), extents.shape[1] - 2), min(int(v), extents.shape[2] - 2)
    s, t = u - i, v - j
    w0, w1, w2, w3 = (1 - s) * (1 - t), s * (1 - t), (1 - s) * t, s * t
    a, b, c, d = extents[size, i, j], extents[size, i + 1, j], extents[size, i, j + 1], extents[size, i + 1, j + 1]
    return (
        w0 * a[0] + w1 * b[0] + w2 * c[0] + w3 * d[0],
        w0 * a[1] + w1 * b[1] + w2 * c[1] + w3 * d[1],
        w0 * a[2] + w1 * b[2] + w2 * c[2] + w3 * d[2],
        w0 * a[3] + w1 * b[3] + w2 * c[3] + w3 * d[3],
    )


@compiled_inner
def _share_before(cumulative: Floats, along: float) -> float:
    """The share of ruptures before a position from 0 to 1."""
    node = along * (len(cumulative) - 1)
    left = min(int(node), len(cumulative) - 2)
    return float(cumulative[left] + (node - left) * (cumulative[left + 1] - cumulative[left]))


@compiled_inner
def _covered_km(extents: Floats, size: int, low: float, high: float) -> tuple[float, float, float]:
    """For ruptures between two positions along strike: their first start, their last end, and how far they move."""
    first_top, first_bottom = _tabulated(extents, size, low, 0.0), _tabulated(extents, size, low, 1.0)
    last_top, last_bottom = _tabulated(extents, size, high, 0.0), _tabulated(extents, size, high, 1.0)
    at_top = max(last_top[0] - first_top[0], last_top[1] - first_top[1])
    at_bottom = max(last_bottom[0] - first_bottom[0], last_bottom[1] - first_bottom[1])
    return min(first_top[0], first_bottom[0]), max(last_top[1], last_bottom[1]), max(at_top, at_bottom)


@compiled_inner
def _measure_columns(
    mesh: Mesh, x: float, y: float, rrup_squared: Floats, rjb_squared: Floats, by_column: Floats
) -> float:
    """Record a site's squared distance to every panel and column, and each column's nearest point.

    Return the smallest squared distance.
    """
    panels, along, whole, nearest = mesh.panels, mesh.along, (0.0, 1.0, 0.0, 1.0), math.inf
    for column in range(panels.shape[1]):
        by_column[column, 0] = math.inf
        for row in range(panels.shape[0]):
            rrup_squared[row, column] = _panel_distance_squared(panels, row, column, x, y, whole, 1.0)
            rjb_squared[row, column] = _panel_distance_squared(panels, row, column, x, y, whole, 0.0)
            by_column[column, 0] = min(by_column[column, 0], rrup_squared[row, column])
        east, north = panels[0, column, 1, 0], panels[0, column, 1, 1]
        ahead = ((x - panels[0, column, 0, 0]) * east + (y - panels[0, column, 0, 1]) * north) / (east**2 + north**2)
        by_column[column, 1] = along[column] + min(max(ahead, 0.0), 1.0) * (along[column + 1] - along[column])
        nearest = min(nearest, by_column[column, 0])
    return nearest


def scratch_for(mesh: Mesh) -> tuple[Floats, Floats, Floats, Floats]:
    rows, columns = mesh.panels.shape[:2]
    return np.empty((rows, columns)), np.empty((rows, columns)), np.empty((columns, 2)), np.empty((64, 2))


@compiled_inner
def place_ruptures(
    geometry: NDArray[np.float32],
    indices: Ints,
    shares: Floats,
    sites: Floats,
    first_site: int,
    mesh: Mesh,
    sizes: Floats,
    positions: Positions,
    near_sizes: int,
    reach_km: float,
    quadrature: tuple[float, float, float],
    with_shape: bool,
    scratch: tuple[Floats, Floats, Floats, Floats],
) -> tuple[int, int]:
    """List ruptures site by site until the arrays are full. Return their number, and the next site.

    Each row of `sizes` is a length and a width in km. The first `near_sizes` rows are for sites within `quadrature[2]`
    km, and the others for the remaining sites. For each rupture, its `GEOMETRY` is written to `geometry` (without
    `with_shape`, only that of its hypocentre and `rrup_km`), its site and size to `indices`, and its share of that
    size's positions to `shares`.

    Positions are Gauss points on intervals that are halved until they are no longer than `quadrature[0]` km, or
    `quadrature[1]` times their distance from the site. They are taken from `positions`. If that is empty, ruptures
    slide uniformly over the surface.
    """
    corners, panels, along = mesh.corners, mesh.panels, mesh.along
    rows, columns = panels.shape[0], panels.shape[1]
    rrup_squared, rjb_squared, by_column, pending = scratch
    count, axis, is_even = 0, (0.0, 1.0), len(positions.extents) == 0
    u0 = u1 = middle = area = dip = run = east = north = width = 0.0
    for site in range(first_site, len(sites)):
        x, y, count_before = sites[site, 0], sites[site, 1], count
        nearest = math.sqrt(_measure_columns(mesh, x, y, rrup_squared, rjb_squared, by_column))
        if nearest > reach_km:
            continue
        first_size, last_size = 0, near_sizes
        if nearest > quadrature[2]:
            first_size, last_size = near_sizes, len(sizes)
        for size in range(first_size, last_size):
            length, height = sizes[size, 0], rows * sizes[size, 1] / mesh.width_km
            room_along = max(along[columns] - length, 0.0)
            room_down = mesh.width_km - sizes[size, 1] if is_even else positions.room_down_km[size]
            pending[0, 0], pending[0, 1], depth = 0.0, 1.0, 1
            while depth > 0:
                depth -= 1
                low, high = pending[depth, 0], pending[depth, 1]
                if is_even:
                    start, end, span = low * room_along, high * room_along + length, (high - low) * room_along
                else:
                    start, end, span = _covered_km(positions.extents, size, low, high)
                longest = max(quadrature[0], quadrature[1] * _distance_bound(by_column, along, start, end))
                if span > longest:
                    pending[depth, 1] = pending[depth + 1, 0] = (low + high) / 2
                    pending[depth + 1, 1] = high
                    depth += 2
                    continue
                if not is_even:
                    low = _share_before(positions.cumulative[size], low)
                    high = _share_before(positions.cumulative[size], high)
                points_along = 1 if span <= _SHORT * longest and is_even else 2
                intervals_down = max(math.ceil(room_down / min(longest, _MAX_DOWN_DIP_INTERVAL_KM)), 1)
                points_down = 1 if room_down <= min(_SHALLOW_RANGE_KM, _SHORT * longest) else 2 * intervals_down
                if count + points_along * points_down > len(shares):
                    return count_before, site
                for i in range(points_along):
                    position = low + (high - low) * (0.5 + (2 * i - 1) * _GAUSS * (points_along - 1))
                    if not is_even:
                        position = _fractional_index(positions.cumulative[size], position) / (
                            positions.extents.shape[1] - 1
                        )
                    for j in range(points_down):
                        down = 0.5
                        if points_down > 1:
                            down = (j // 2 + 0.5 + (2 * (j % 2) - 1) * _GAUSS) / intervals_down
                        if is_even:
                            start, v0 = position * room_along, down * max(rows - height, 0.0)
                            end, v1 = start + length, min(v0 + height, rows)
                        else:
                            start, end, v0, v1 = _tabulated(positions.extents, size, position, down)
                        # On an even surface only the depth changes down dip.
                        if j == 0 or not is_even:
                            u0, u1 = _fractional_index(along, start), _fractional_index(along, end)
                            middle = _fractional_index(along, (start + end) / 2)
                            axis = _chord(corners, u0, u1)
                        extent = u0, u1, v0, v1
                        centre = _bilinear(corners, middle, (v0 + v1) / 2)
                        geometry[0, count] = centre[2]
                        geometry[1, count] = math.sqrt((centre[0] - x) ** 2 + (centre[1] - y) ** 2)
                        geometry[2, count] = _rupture_distance(panels, rrup_squared, x, y, extent, 1.0)
                        geometry[3, count] = (x - centre[0]) * axis[0] + (y - centre[1]) * axis[1]
                        if with_shape:
                            if j == 0 or rows > 1 or not is_even:
                                area, dip, run = _sum_over(mesh.areas, extent)
                                east, north, width = _sum_over(mesh.sides, extent)
                            geometry[4, count] = _rupture_distance(panels, rjb_squared, x, y, extent, 0.0)
                            geometry[5, count], geometry[6, count], geometry[7, count] = _top_edge(
                                corners, x, y, extent, east, north
                            )
                            geometry[8, count], geometry[9, count] = width / run * (v1 - v0), dip / area
                        shares[count] = (high - low) / (points_along * points_down)
                        indices[0, count], indices[1, count] = site, size
                        count += 1
    return count, len(sites)
