"""The Delaunay triangulation of a survey's stations, and interpolation between them."""

import math
from collections import Counter
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from isoseist.core.arrays import Floats, Ints, Mask, floats
from isoseist.core.errors import InputError
from isoseist.core.geodesy import KM_PER_DEGREE, TangentPlane, unwrap_longitudes
from isoseist.core.grid import Grid

_CELLS_ACROSS, _MAX_CELLS = 200, 4_000_000
_MAX_EDGE_OVER_MEDIAN, _WIDEST_KM, _WIDEST_ANGLE_DEG = 4.0, 300.0, 160.0


class Mesh:
    """The Delaunay triangulation of the stations, without its long edges. Its attributes are not public."""

    def __init__(self, lon: Floats, lat: Floats, longest_edge_m: float | None, step_m: float | None) -> None:
        from scipy.spatial import Delaunay, QhullError, cKDTree

        self.lon, self.lat = unwrap_longitudes(lon), lat
        self.plane = TangentPlane(float(self.lon.mean()), float(lat.mean()))
        self.xy_m = 1000 * self.plane.project(lon, lat)
        extent_m = float(np.ptp(self.xy_m, axis=0).max())
        if extent_m > 1000 * _WIDEST_KM:
            raise InputError.from_code("microzone_too_wide", extent_km=extent_m / 1000)
        self.step_m = step_m or max(extent_m / _CELLS_ACROSS, 2.0)
        self._tree = cKDTree(self.xy_m)
        try:
            self._triangles = Delaunay(self.xy_m)
            corners = self._triangles.simplices
            pairs, is_flat = self._without_shortcuts(corners)
        except (QhullError, ValueError):
            # Stations in one line have neighbours, but no area.
            self._triangles, order = None, np.lexsort(self.xy_m.T[np.argsort(np.ptp(self.xy_m, axis=0))])
            corners, pairs = np.empty((0, 3), dtype=int), np.column_stack([order[:-1], order[1:]])
            is_flat = np.empty(0, dtype=bool)
        pairs = np.unique(np.sort(pairs, axis=1), axis=0)
        lengths_m = self.lengths_m(pairs)
        self.longest_edge_m = longest_edge_m or _MAX_EDGE_OVER_MEDIAN * float(np.median(lengths_m) if len(pairs) else 0)
        self.edges: Ints = pairs[lengths_m <= self.longest_edge_m]
        sides = np.linalg.norm(self.xy_m[corners] - self.xy_m[np.roll(corners, 1, axis=1)], axis=-1)
        self._is_kept = np.append((sides.max(axis=1, initial=0) <= self.longest_edge_m) & ~is_flat, False)
        self.triangles: Ints = corners[self._is_kept[:-1]]

    def _without_shortcuts(self, corners: Ints) -> tuple[Ints, Mask]:
        """Give the edges that do not pass close by a third station, and mark the triangles that are slivers."""
        pairs = np.sort(np.stack([corners[:, pair] for pair in ([1, 2], [0, 2], [0, 1])], axis=1))
        arms = (self.xy_m @ [1, 1j])[pairs] - (self.xy_m @ [1, 1j])[corners][..., None]
        is_wide = np.abs(np.angle(arms[..., 0] * arms[..., 1].conj(), deg=True)) > _WIDEST_ANGLE_DEG
        keys = pairs @ [len(self.xy_m), 1]
        return pairs[~np.isin(keys, keys[is_wide])], np.asarray(is_wide.any(axis=1))

    @property
    def twins(self) -> list[tuple[int, int]]:
        """Pairs of stations at one place."""
        return sorted(self._tree.query_pairs(0.01))

    def lengths_m(self, pairs: Ints) -> Floats:
        return floats(np.linalg.norm(self.xy_m[pairs[:, 0]] - self.xy_m[pairs[:, 1]], axis=1))

    def way(self, start: int, end: int) -> list[int]:
        """Find a path of stations along short edges. It is just the two ends if no edges join them."""
        from scipy.sparse import coo_matrix
        from scipy.sparse.csgraph import dijkstra

        costs = coo_matrix((self.lengths_m(self.edges) ** 1.2 + 1e-9, self.edges.T), (len(self.lon),) * 2).tocsr()
        towards_end, path = dijkstra(costs, directed=False, indices=end, return_predecessors=True)[1], [start]
        while towards_end[path[-1]] >= 0:
            path.append(int(towards_end[path[-1]]))
        return path if path[-1] == end else [start, end]

    @property
    def grid(self) -> Grid:
        step_lat = self.step_m / 1000 / KM_PER_DEGREE
        step_lon = step_lat / math.cos(math.radians(self.lat.mean()))
        columns, rows = (
            math.ceil(np.ptp(axis) / step) + 5 for axis, step in ((self.lon, step_lon), (self.lat, step_lat))
        )
        if columns * rows > _MAX_CELLS:
            raise InputError.from_code("microzone_too_many_cells", count=columns * rows)
        return Grid(
            float(self.lon.min()) - 2 * step_lon,
            float(self.lat.min()) - 2 * step_lat,
            step_lon,
            step_lat,
            columns,
            rows,
        )

    def weights(self, lon: Floats, lat: Floats) -> "Weights":
        """Give the weights of linear interpolation within the triangles, or along an isolated line of stations.

        Within one cell of a station, that station's own value is used.
        """
        xy_m = 1000 * self.plane.project(lon, lat)
        distance_m, nearest = self._tree.query(xy_m)
        stations = np.repeat(nearest[:, None], 3, axis=1)
        shares = np.where(distance_m[:, None] <= self.step_m, [1.0, 0.0, 0.0], np.nan)
        sides = Counter(pair for corners in self.triangles.tolist() for pair in combinations(sorted(corners), 2))
        for first, second in (pair for pair in self.edges.tolist() if sides[tuple(pair)] < 2):
            # An edge of no triangle is a cell wide; the area's rim is only kept from rounding.
            reach_m = 0.5 if sides[first, second] else self.step_m
            along = self.xy_m[second] - self.xy_m[first]
            fraction = (xy_m - self.xy_m[first]) @ along / max(along @ along, 1e-9)
            is_on_edge = (
                (fraction >= 0)
                & (fraction <= 1)
                & (np.linalg.norm(xy_m - self.xy_m[first] - fraction[:, None] * along, axis=1) <= reach_m)
            )
            stations[is_on_edge], shares[is_on_edge] = (
                [first, second, second],
                np.column_stack([1 - fraction, fraction, 0 * fraction])[is_on_edge],
            )
        if self._triangles is not None:
            triangle = self._triangles.find_simplex(xy_m)
            inside = self._is_kept[triangle]
            transform = self._triangles.transform[triangle[inside]]
            barycentric = np.einsum("nij,nj->ni", transform[:, :2], xy_m[inside] - transform[:, 2])
            stations[inside], shares[inside] = (
                self._triangles.simplices[triangle[inside]],
                np.column_stack([barycentric, 1 - barycentric.sum(axis=1)]),
            )
        return Weights(stations, shares)


@dataclass(frozen=True, eq=False)
class Weights:
    """For each point, three stations and their weights, which are NaN outside the surveyed area."""

    stations: Ints
    shares: Floats

    def of(self, values: Floats) -> Floats:
        return floats((values[self.stations] * self.shares).sum(axis=1))
