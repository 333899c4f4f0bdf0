"""Triangles that fill an outline and follow the borders of its blocks. All in km on a plane."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import shapely
from scipy.spatial import Delaunay, KDTree

from isoseist.core.arrays import Floats, Ints, floats, ragged_range
from isoseist.core.errors import InputError, import_extra

MAX_TRIANGLES = 100_000
# As shares of a triangle's side: the wiggles that are smoothed away, and the distance within which two borders are one.
_SMOOTHED, _SAME_BORDER = 0.01, 0.02
_MAX_SPLITS = 6


def finite_elements() -> Any:
    return import_extra("skfem", "scikit-fem")


def triangulate(
    outline: shapely.Polygon, size_km: float, borders: Sequence[shapely.Geometry] = (), marks: Floats | None = None
) -> Any:
    """A mesh of scikit-fem with sides of about `size_km`. `marks` are places on the outline that get a node."""
    _check_triangle_count(outline.area / (math.sqrt(3) / 4 * size_km**2), size_km)
    lines = _linework(outline, size_km, borders, np.empty((0, 2)) if marks is None else marks)
    nodes, segments = _divided(lines, size_km)
    _check_triangle_count(len(nodes), size_km)
    west, south, east, north = outline.bounds
    reach = 3 * max(east - west, north - south)
    # Far corners keep the straight parts of the outline off the hull, where rounding would make flat triangles.
    far = shapely.get_coordinates(shapely.box(west - reach, south - reach, east + reach, north + reach))[:4]
    nodes = np.concatenate([nodes, far, _lattice(outline, lines, size_km)])
    triangles = Delaunay(nodes).simplices
    for _ in range(_MAX_SPLITS):
        sides = triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
        missing = ~np.isin(_edge_keys(segments), _edge_keys(sides))
        if not missing.any():
            break
        (start, end), middle = segments[missing].T, len(nodes) + np.arange(missing.sum())
        nodes = np.concatenate([nodes, (nodes[start] + nodes[end]) / 2])
        segments = np.concatenate(
            [segments[~missing], np.column_stack([start, middle]), np.column_stack([middle, end])]
        )
        triangles = Delaunay(nodes).simplices
    inside = shapely.Polygon(shapely.get_coordinates(lines[0]))
    triangles = triangles[shapely.contains_xy(inside, *nodes[triangles].mean(axis=1).T)]
    used, renumbered = np.unique(triangles, return_inverse=True)
    corners = np.ascontiguousarray(renumbered.reshape(-1, 3).T)
    return finite_elements().MeshTri(np.ascontiguousarray(nodes[used].T), corners)


def refined(mesh: Any, local_size_km: Callable[[Floats], Floats]) -> Any:
    """Divide triangles until none is much larger than `local_size_km` at its centroid."""
    while True:
        corners = mesh.p.T[mesh.t.T]
        longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
        large = np.flatnonzero(longest > 1.3 * local_size_km(corners.mean(axis=1)))
        if not len(large):
            return mesh
        if mesh.nelements + 3 * len(large) > MAX_TRIANGLES:
            raise InputError.from_code("stress_sources_mesh_too_fine", limit=MAX_TRIANGLES)
        mesh = mesh.refined(large)


def _check_triangle_count(count: float, size_km: float) -> None:
    if count > MAX_TRIANGLES:
        raise InputError.from_code("stress_mesh_too_fine", size_km=size_km, count=count, limit=MAX_TRIANGLES)


def _edge_keys(pairs: Ints) -> Ints:
    ordered = np.sort(pairs, axis=1).astype(np.int64)
    return ordered[:, 0] << 32 | ordered[:, 1]


def _with_nodes(line: shapely.LineString, places: Floats, reach_km: float) -> tuple[shapely.LineString, Floats]:
    """The line with a vertex beside each place that is in reach, and the places moved onto it."""
    moved = places.copy()
    for index in np.flatnonzero(shapely.dwithin(line, shapely.points(places), reach_km)):
        vertices = shapely.get_coordinates(line)
        gaps = np.linalg.norm(vertices - places[index], axis=1)
        if gaps.min() < 1.5 * reach_km:
            moved[index] = vertices[gaps.argmin()]
            continue
        along = shapely.line_locate_point(line, shapely.Point(places[index]))
        moved[index] = shapely.get_coordinates(shapely.line_interpolate_point(line, along))[0]
        after = np.searchsorted(np.cumsum(np.linalg.norm(np.diff(vertices, axis=0), axis=1)), along) + 1
        line = shapely.LineString(np.insert(vertices, after, moved[index], axis=0))
    return line, moved


def _linework(
    outline: shapely.Polygon, size_km: float, borders: Sequence[shapely.Geometry], marks: Floats
) -> list[shapely.LineString]:
    """The outline and the borders. Neighbours' borders seldom coincide, so a part along an earlier line is dropped."""
    same_km = _SAME_BORDER * size_km
    ring = shapely.LineString(shapely.get_coordinates(outline.simplify(_SMOOTHED * size_km)))
    lines = [_with_nodes(ring, marks, same_km)[0]]
    uncovered = shapely.Polygon(ring.coords).buffer(-same_km)
    for border in borders:
        pieces = shapely.get_parts(shapely.line_merge(shapely.intersection(border, uncovered)))
        for piece in (part.simplify(_SMOOTHED * size_km) for part in pieces if part.length > 5 * same_km):
            vertices = shapely.get_coordinates(piece)
            for index in np.flatnonzero(shapely.dwithin(lines, shapely.multipoints(vertices[[0, -1]]), 1.1 * same_km)):
                lines[index], vertices[[0, -1]] = _with_nodes(lines[index], vertices[[0, -1]], 1.1 * same_km)
            lines.append(shapely.LineString(vertices))
            uncovered = uncovered.difference(piece.buffer(same_km, quad_segs=2))
    return lines


def _divided(lines: Sequence[shapely.Geometry], size_km: float) -> tuple[Floats, Ints]:
    """Distinct nodes along the lines, and the pairs of them that must be sides of triangles."""
    points, line = shapely.get_coordinates(shapely.segmentize(lines, size_km * 1.001), return_index=True)
    near = KDTree(points).query_ball_point(points, 1e-6 * size_km)
    first, node = np.unique([min(group) for group in near], return_inverse=True)
    segments = np.column_stack([node[:-1], node[1:]])[line[:-1] == line[1:]]
    return points[first], segments[segments[:, 0] != segments[:, 1]]


def _lattice(outline: shapely.Polygon, lines: Sequence[shapely.Geometry], size_km: float) -> Floats:
    """The nodes of a lattice of equilateral triangles, except those close to a line."""
    west, south, east, north = outline.bounds
    rise = size_km * math.sqrt(3) / 2
    row, column = ragged_range(np.full(math.ceil((north - south) / rise) + 1, math.ceil((east - west) / size_km) + 1))
    points = np.column_stack([west + size_km * (column + row % 2 / 2), south + rise * row])
    points = points[shapely.contains_xy(outline, *points.T)]
    on_lines = shapely.get_coordinates(shapely.segmentize(lines, size_km / 4))
    return floats(points[KDTree(on_lines).query(points)[0] > 0.55 * size_km])
