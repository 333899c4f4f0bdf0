"""Fault surfaces, as grids of flat panels."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, require_within
from isoseist.core.geodesy import TangentPlane, check_places, from_cartesian, to_cartesian_km
from isoseist.core.messages import message
from isoseist.sources.ruptures import check_layer

_PANEL_KM = 2.5
_MOST_ROWS, _MOST_COLUMNS = 20, 60
_LONGEST_KM = 4000.0


@dataclass(frozen=True, eq=False)
class Surface:
    """Corners `[row, column]` as km east and north on `plane`, and depth. Row 0 is the top edge.

    The surface dips to the right of that edge's direction. `along_km` places the columns on its mean length.
    """

    plane: TangentPlane
    corners_km: Floats
    along_km: Floats

    @classmethod
    def from_trace(
        cls, trace: ArrayLike, *, dip_deg: float, upper_km: float, lower_km: float, trace_depth_km: float = 0.0
    ) -> Self:
        """A fault that dips to the right of a line of (lon, lat), everywhere square to its mean strike.

        The line is where the fault's plane meets `trace_depth_km`: the ground, or `upper_km` for a buried top edge.
        """
        require_within(message("sources_dip"), dip_deg, 1, 90)
        check_layer(upper_km, lower_km)
        plane, (line,) = _projected([floats(trace)[..., :2]], 2)
        east, north = (line[-1] - line[0]) / np.linalg.norm(line[-1] - line[0])
        per_km_down = floats([north, -east]) / math.tan(math.radians(dip_deg))
        rows = [
            np.column_stack([line + per_km_down * (depth - trace_depth_km), np.full(len(line), depth)])
            for depth in (upper_km, lower_km)
        ]
        return cls(plane, np.array(rows), _along(line))

    @classmethod
    def from_edges(cls, edges: Sequence[ArrayLike]) -> Self:
        """A surface through two or more lines of (lon, lat, depth in km), from the top down and in one direction."""
        if len(edges) < 2:
            raise InputError.from_code("surface_too_few_edges")
        plane, lines = _projected([floats(edge) for edge in edges], 3)
        strikes = [line[-1, :2] - line[0, :2] for line in lines]
        if any(strike @ strikes[0] <= 0 for strike in strikes) or not lines[0][:, 2].mean() < lines[-1][:, 2].mean():
            raise InputError.from_code("surface_edges_disordered")
        lengths = [_along(line) for line in lines]
        shares = np.linspace(0, 1, _count(lines, _MOST_COLUMNS) + 1)
        # A column through each vertex keeps the edges' corners.
        if sum(map(len, lines)) <= _MOST_COLUMNS:
            shares = np.unique(np.concatenate([shares, *(along / along[-1] for along in lengths)]).round(4))
        grid = np.array([_at_shares(line, shares) for line in lines]).swapaxes(0, 1)
        rows = np.linspace(0, 1, _count(list(grid), _MOST_ROWS) + 1)
        grid = np.array([_at_shares(line, rows) for line in grid]).swapaxes(0, 1)
        length_km = np.linalg.norm(np.diff(grid, axis=1), axis=-1).sum(axis=1).mean()
        along, down = grid[0, -1] - grid[0, 0], (grid[-1] - grid[0]).mean(axis=0)
        dips_left = along[0] * down[1] - along[1] * down[0] > 1e-3 * np.linalg.norm(along) * np.linalg.norm(down)
        if dips_left:
            grid, shares = grid[:, ::-1], 1 - shares[::-1]
        return cls(plane, np.ascontiguousarray(grid), floats(shares * length_km))

    @cached_property
    def panels(self) -> Floats:
        """`[row, column]`: a corner and the sides along strike and down dip, of each cell's nearest parallelogram."""
        c = self.corners_km
        along = (c[:-1, 1:] - c[:-1, :-1] + c[1:, 1:] - c[1:, :-1]) / 2
        down = (c[1:, :-1] - c[:-1, :-1] + c[1:, 1:] - c[:-1, 1:]) / 2
        centre = (c[:-1, :-1] + c[:-1, 1:] + c[1:, :-1] + c[1:, 1:]) / 4
        return np.stack([centre - (along + down) / 2, along, down], axis=2)

    @cached_property
    def cell_areas_km2(self) -> Floats:
        return floats(np.linalg.norm(np.cross(self.panels[:, :, 1], self.panels[:, :, 2]), axis=-1))

    @cached_property
    def cell_dips_deg(self) -> Floats:
        normal = np.cross(self.panels[:, :, 1], self.panels[:, :, 2])
        return floats(np.degrees(np.arctan2(np.linalg.norm(normal[..., :2], axis=-1), np.abs(normal[..., 2]))))

    @property
    def length_km(self) -> float:
        return float(self.along_km[-1])

    @cached_property
    def row_lengths_km(self) -> Floats:
        """The length of each row of corners, from the top edge to the bottom edge."""
        return floats(np.linalg.norm(np.diff(self.corners_km, axis=1), axis=-1).sum(axis=1))

    @cached_property
    def column_widths_km(self) -> Floats:
        """The width down dip of each column of panels."""
        return floats(np.linalg.norm(self.panels[:, :, 2], axis=-1).sum(axis=0))

    @cached_property
    def width_km(self) -> float:
        return float(np.average(self.column_widths_km, weights=np.diff(self.along_km)))

    @cached_property
    def is_even(self) -> bool:
        """Whether it has one width and one length, to 1 %."""
        spreads = np.ptp(self.column_widths_km) / self.width_km, np.ptp(self.row_lengths_km) / self.length_km
        return bool(max(spreads) < 0.01)

    @property
    def area_km2(self) -> float:
        return float(self.cell_areas_km2.sum())

    @property
    def dip_deg(self) -> float:
        return float(np.average(self.cell_dips_deg, weights=self.cell_areas_km2))

    @cached_property
    def depths_km(self) -> tuple[float, float]:
        return float(self.corners_km[..., 2].min()), float(self.corners_km[..., 2].max())

    @cached_property
    def radius_km(self) -> float:
        """How far it reaches from its plane's centre."""
        return float(np.linalg.norm(self.corners_km[..., :2], axis=-1).max())

    def edge(self, row: int) -> Floats:
        """Rows of lon, lat and depth."""
        return np.column_stack([*self.plane.unproject(self.corners_km[row, :, :2]), self.corners_km[row, :, 2]])


def _projected(lines: list[Floats], dimensions: int) -> tuple[TangentPlane, list[Floats]]:
    """The lines on a plane at their centre, without repeated vertices."""
    for line in lines:
        if line.ndim != 2 or line.shape[1] != dimensions or not np.isfinite(line).all():
            raise InputError.from_code("surface_line_invalid", dimensions=dimensions)
        check_places(line[:, 0], line[:, 1])
    ends = np.concatenate([line[[0, -1]] for line in lines])
    plane = TangentPlane(*map(float, from_cartesian(to_cartesian_km(ends[:, 0], ends[:, 1]).mean(axis=0))))
    flat = []
    for line in lines:
        points = np.column_stack([plane.project(line[:, 0], line[:, 1]), line[:, 2:]])
        if np.linalg.norm(points[-1, :2] - points[0, :2]) < 1e-2:
            raise InputError.from_code("surface_line_closed")
        if _along(points)[-1] > _LONGEST_KM:
            raise InputError.from_code("surface_line_too_long", maximum_km=_LONGEST_KM)
        flat.append(points[np.append(True, np.diff(_along(points)) > 1e-6)])
    return plane, flat


def _along(line: Floats) -> Floats:
    return np.append(0.0, np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1)))


def _count(lines: list[Floats], most: int) -> int:
    return min(max(math.ceil(max(_along(line)[-1] for line in lines) / _PANEL_KM), 1), most)


def _at_shares(line: Floats, shares: Floats) -> Floats:
    along = _along(line)
    return np.column_stack([np.interp(shares * along[-1], along, axis) for axis in line.T])
