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
_MAX_ROWS, _MAX_COLUMNS = 20, 60
_LONGEST_KM = 4000.0


@dataclass(frozen=True, eq=False)
class Surface:
    """A fault surface, as a grid of flat panels. Make one with `from_trace` or `from_edges`.

    The surface dips to the right of the direction of its top edge.

    Parameters
    ----------
    plane : TangentPlane
        The local map projection, centred on the fault.
    corners_km : ndarray
        The corners of the panels `[row, column]`, as km east, km north and km of depth. Row 0 is the top edge.
    along_km : ndarray
        The position of each column of corners along the fault's mean length, in km.

    Examples
    --------
    >>> surface = Surface.from_trace([(69.0, 41.0), (69.0, 41.5)], dip_deg=30, upper_km=0, lower_km=15)
    >>> round(surface.length_km), round(surface.width_km)
    (56, 30)
    """

    plane: TangentPlane
    corners_km: Floats
    along_km: Floats

    @classmethod
    def from_trace(
        cls, trace: ArrayLike, *, dip_deg: float, upper_km: float, lower_km: float, trace_depth_km: float = 0.0
    ) -> Self:
        """Make a simple fault, which dips to the right of its trace, at right angles to its mean strike.

        Parameters
        ----------
        trace : array-like
            Rows of longitude and latitude, in decimal degrees.
        dip_deg : float
            The dip in degrees, from 1 to 90.
        upper_km, lower_km : float
            The depths of the top and the bottom edge, in km.
        trace_depth_km : float
            The depth in km at which the fault passes through the trace: 0 for a trace at the ground, or `upper_km` for
            a buried top edge.

        Returns
        -------
        Surface
            The fault surface.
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
        return cls(plane, np.array(rows), _distances_along(line))

    @classmethod
    def from_edges(cls, edges: Sequence[ArrayLike]) -> Self:
        """Make a complex fault, which passes through two or more edges.

        Parameters
        ----------
        edges : sequence of array-like
            The edges from the top down, all in the same direction. Each has rows of longitude and latitude in decimal
            degrees, and depth in km.

        Returns
        -------
        Surface
            The fault surface.
        """
        if len(edges) < 2:
            raise InputError.from_code("surface_too_few_edges")
        plane, lines = _projected([floats(edge) for edge in edges], 3)
        strikes = [line[-1, :2] - line[0, :2] for line in lines]
        if any(strike @ strikes[0] <= 0 for strike in strikes) or not lines[0][:, 2].mean() < lines[-1][:, 2].mean():
            raise InputError.from_code("surface_edges_disordered")
        lengths = [_distances_along(line) for line in lines]
        shares = np.linspace(0, 1, _panel_count(lines, _MAX_COLUMNS) + 1)
        # A column through each vertex keeps the edges' corners.
        if sum(map(len, lines)) <= _MAX_COLUMNS:
            shares = np.unique(np.concatenate([shares, *(along / along[-1] for along in lengths)]).round(4))
        grid = np.array([_resampled(line, shares) for line in lines]).swapaxes(0, 1)
        rows = np.linspace(0, 1, _panel_count(list(grid), _MAX_ROWS) + 1)
        grid = np.array([_resampled(line, rows) for line in grid]).swapaxes(0, 1)
        length_km = np.linalg.norm(np.diff(grid, axis=1), axis=-1).sum(axis=1).mean()
        along, down = grid[0, -1] - grid[0, 0], (grid[-1] - grid[0]).mean(axis=0)
        dips_left = along[0] * down[1] - along[1] * down[0] > 1e-3 * np.linalg.norm(along) * np.linalg.norm(down)
        if dips_left:
            grid, shares = grid[:, ::-1], 1 - shares[::-1]
        return cls(plane, np.ascontiguousarray(grid), floats(shares * length_km))

    @cached_property
    def panels(self) -> Floats:
        """The parallelogram that fits each panel `[row, column]`: a corner, and the sides along strike and down dip."""
        corners = self.corners_km
        along = (corners[:-1, 1:] - corners[:-1, :-1] + corners[1:, 1:] - corners[1:, :-1]) / 2
        down = (corners[1:, :-1] - corners[:-1, :-1] + corners[1:, 1:] - corners[:-1, 1:]) / 2
        centre = (corners[:-1, :-1] + corners[:-1, 1:] + corners[1:, :-1] + corners[1:, 1:]) / 4
        return np.stack([centre - (along + down) / 2, along, down], axis=2)

    @cached_property
    def cell_areas_km2(self) -> Floats:
        """The area of each panel `[row, column]`, in km²."""
        return floats(np.linalg.norm(np.cross(self.panels[:, :, 1], self.panels[:, :, 2]), axis=-1))

    @cached_property
    def cell_dips_deg(self) -> Floats:
        """The dip of each panel `[row, column]`, in degrees."""
        normal = np.cross(self.panels[:, :, 1], self.panels[:, :, 2])
        return floats(np.degrees(np.arctan2(np.linalg.norm(normal[..., :2], axis=-1), np.abs(normal[..., 2]))))

    @property
    def length_km(self) -> float:
        """The mean length along strike, in km."""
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
        """The mean width down dip, in km."""
        return float(np.average(self.column_widths_km, weights=np.diff(self.along_km)))

    @cached_property
    def is_even(self) -> bool:
        """Whether the width and the length are each constant to within 1 %."""
        spreads = np.ptp(self.column_widths_km) / self.width_km, np.ptp(self.row_lengths_km) / self.length_km
        return bool(max(spreads) < 0.01)

    @property
    def area_km2(self) -> float:
        """The area, in km²."""
        return float(self.cell_areas_km2.sum())

    @property
    def dip_deg(self) -> float:
        """The mean dip weighted by area, in degrees."""
        return float(np.average(self.cell_dips_deg, weights=self.cell_areas_km2))

    @cached_property
    def depths_km(self) -> tuple[float, float]:
        """The minimum and the maximum depth, in km."""
        return float(self.corners_km[..., 2].min()), float(self.corners_km[..., 2].max())

    @cached_property
    def radius_km(self) -> float:
        """The greatest horizontal distance from the centre of `plane`, in km."""
        return float(np.linalg.norm(self.corners_km[..., :2], axis=-1).max())

    def edge(self, row: int) -> Floats:
        """Give one row of corners in geographic coordinates.

        Parameters
        ----------
        row : int
            The index of the row: 0 is the top edge, and −1 the bottom edge.

        Returns
        -------
        ndarray
            Rows of longitude and latitude in decimal degrees, and depth in km.
        """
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
        if _distances_along(points)[-1] > _LONGEST_KM:
            raise InputError.from_code("surface_line_too_long", maximum_km=_LONGEST_KM)
        flat.append(points[np.append(True, np.diff(_distances_along(points)) > 1e-6)])
    return plane, flat


def _distances_along(line: Floats) -> Floats:
    return np.append(0.0, np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1)))


def _panel_count(lines: list[Floats], maximum: int) -> int:
    return min(max(math.ceil(max(_distances_along(line)[-1] for line in lines) / _PANEL_KM), 1), maximum)


def _resampled(line: Floats, shares: Floats) -> Floats:
    along = _distances_along(line)
    return np.column_stack([np.interp(shares * along[-1], along, axis) for axis in line.T])
