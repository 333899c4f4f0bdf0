"""The Delaunay triangulation of a survey's stations, and values between them."""

import math
from collections import Counter
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from isoseist.core.arrays import Floats, Ints, Mask, floats
from isoseist.core.errors import InputError
from isoseist.core.geodesy import KM_PER_DEGREE, TangentPlane, unwrap_longitudes
from isoseist.core.grid import Grid

_CELLS_ACROSS, _MOST_CELLS = 200, 4_000_000
_LONGEST_OVER_USUAL, _WIDEST_KM, _WIDEST_ANGLE_DEG = 4.0, 300.0, 160.0


class Mesh:
    def __init__(self, lon: Floats, lat: Floats, longest_edge_m: float | None, step_m: float | None) -> None:
        from scipy.spatial import Delaunay, QhullError, cKDTree

        self.lon, self.lat = unwrap_longitudes(lon), lat
        self.plane = TangentPlane(float(self.lon.mean()), float(lat.mean()))
        self.xy_m = 1000 * self.plane.project(lon, lat)
        if (extent_m := float(np.ptp(self.xy_m, axis=0).max())) > 1000 * _WIDEST_KM:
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
        self.longest_edge_m = longest_edge_m or _LONGEST_OVER_USUAL * float(np.median(lengths_m) if len(pairs) else 0)
        self.edges: Ints = pairs[lengths_m <= self.longest_edge_m]
        sides = np.linalg.norm(self.xy_m[corners] - self.xy_m[np.roll(corners, 1, axis=1)], axis=-1)
        self._is_kept = np.append((sides.max(axis=1, initial=0) <= self.longest_edge_m) & ~is_flat, False)
        self.triangles: Ints = corners[self._is_kept[:-1]]

    def _without_shortcuts(self, corners: Ints) -> tuple[Ints, Mask]:
        """The edges but those that pass close by a third station; and which triangles are such slivers."""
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
        """The stations from one to another by short edges; just the two if no edges join them."""
        from scipy.sparse import coo_matrix
        from scipy.sparse.csgraph import dijkstra

        costs = coo_matrix((self.lengths_m(self.edges) ** 1.2 + 1e-9, self.edges.T), (len(self.lon),) * 2).tocsr()
        towards_end, found = dijkstra(costs, directed=False, indices=end, return_predecessors=True)[1], [start]
        while towards_end[found[-1]] >= 0:
            found.append(int(towards_end[found[-1]]))
        return found if found[-1] == end else [start, end]

    @property
    def grid(self) -> Grid:
        step_lat = self.step_m / 1000 / KM_PER_DEGREE
        step_lon = step_lat / math.cos(math.radians(self.lat.mean()))
        columns, rows = (
            math.ceil(np.ptp(own) / step) + 5 for own, step in ((self.lon, step_lon), (self.lat, step_lat))
        )
        if columns * rows > _MOST_CELLS:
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
        """Linear within the triangles, or along a lone line of stations; and a station's own within a cell of it."""
        xy_m = 1000 * self.plane.project(lon, lat)
        apart_m, nearest = self._tree.query(xy_m)
        stations = np.repeat(nearest[:, None], 3, axis=1)
        shares = np.where(apart_m[:, None] <= self.step_m, [1.0, 0.0, 0.0], np.nan)
        sides = Counter(pair for corners in self.triangles.tolist() for pair in combinations(sorted(corners), 2))
        for first, second in (pair for pair in self.edges.tolist() if sides[tuple(pair)] < 2):
            # An edge of no triangle is a cell wide; the area's rim is only kept from rounding.
            reach_m = 0.5 if sides[first, second] else self.step_m
            along = self.xy_m[second] - self.xy_m[first]
            share = (xy_m - self.xy_m[first]) @ along / max(along @ along, 1e-9)
            on = (
                (share >= 0)
                & (share <= 1)
                & (np.linalg.norm(xy_m - self.xy_m[first] - share[:, None] * along, axis=1) <= reach_m)
            )
            stations[on], shares[on] = [first, second, second], np.column_stack([1 - share, share, 0 * share])[on]
        if self._triangles is not None:
            triangle = self._triangles.find_simplex(xy_m)
            inside = self._is_kept[triangle]
            transform = self._triangles.transform[triangle[inside]]
            two = np.einsum("nij,nj->ni", transform[:, :2], xy_m[inside] - transform[:, 2])
            stations[inside], shares[inside] = (
                self._triangles.simplices[triangle[inside]],
                np.column_stack([two, 1 - two.sum(axis=1)]),
            )
        return Weights(stations, shares)


@dataclass(frozen=True, eq=False)
class Weights:
    """For each place, three stations and their shares, which are NaN outside the surveyed area."""

    stations: Ints
    shares: Floats

    def of(self, values: Floats) -> Floats:
        return floats((values[self.stations] * self.shares).sum(axis=1))
