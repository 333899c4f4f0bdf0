"""Where ruptures lie on a complex fault, whose width and length may vary.

A rupture's top edge has the length that the aspect ratio gives, and it reaches as far down dip as its area requires.
Where the fault is too narrow for that, it fills the width and grows along strike. All positions count alike, so more
ruptures lie where there is more room down dip.

Some ruptures are too wide for a part of the fault. Without a mesh, these are spread evenly along strike. On a mesh they
follow OpenQuake, which counts positions from one end of the fault: if the rupture is too wide for the far end, it stays
at the top edge and is spread evenly, and otherwise every cell at which it can start counts alike. The mean of counting
from either end is taken, so that the result does not depend on the direction of the edges.
"""

from typing import NamedTuple

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.sources.surface import Surface

_NODES_ALONG, _NODES_DOWN = 65, 25
# Without a mesh, a rupture that fills the fault one way still has this much room, and so a weight.
_MIN_ROOM_KM = 0.01
# On finer meshes than OpenQuake's default, counting cells would empty the parts that are too narrow for a rupture.
_FINEST_COUNTED_KM = 5.0


class Positions(NamedTuple):
    """The positions of ruptures of each size, at nodes between which they are interpolated.

    `extents[size, along, down]` holds a rupture's start and end in km along the fault, and its top and bottom in rows
    of panels. `cumulative[size, along]` is the share of ruptures up to each node along strike. Down dip, that share
    grows as the square of the node's index, because the shallowest ruptures matter most. `room_down_km[size]` is the
    farthest that a rupture moves down dip.
    """

    extents: Floats
    cumulative: Floats
    room_down_km: Floats


NO_POSITIONS = Positions(np.empty((0, 2, 2, 4)), np.empty((0, 2)), np.empty(0))


def positions_on(surface: Surface, sizes_km: Floats, cell_km: float) -> Positions:
    """The positions of ruptures whose lengths and widths are the rows of `sizes_km`. A `cell_km` of 0 is no mesh."""
    fault = _Fault(surface, cell_km)
    by_size = [fault.positions(length_km, length_km * width_km) for length_km, width_km in sizes_km[:, :2]]
    return Positions(*(floats(column) for column in zip(*by_size, strict=True)))


class _Fault:
    """A surface measured in km along its mean length, and in rows of panels down dip."""

    def __init__(self, surface: Surface, cell_km: float) -> None:
        self._surface, self._cell_km = surface, cell_km
        self._rows = len(surface.panels)
        self._km_per_row = surface.width_km / self._rows
        # The area before each column of corners, and above each row of them.
        self._area_before = np.pad(surface.cell_areas_km2.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0))).T

    def positions(self, length_km: float, area_km2: float) -> tuple[Floats, Floats, float]:
        """One size's part of `Positions`."""
        total_km, rows = self._surface.length_km, self._rows
        if area_km2 >= self._surface.area_km2 * (1 - 1e-9):
            whole = np.tile([0.0, total_km, 0.0, rows], (_NODES_ALONG, _NODES_DOWN, 1))
            return whole, np.linspace(0, 1, _NODES_ALONG), 0.0
        centres, halves = self._full_width_ruptures(area_km2)
        top_half = float(self._half_length(length_km, floats(0)))
        first, last = 0.0, 1.0
        if (room_km := total_km - 2 * top_half) > 1e-6:
            first, last = np.clip((centres[[0, -1]] - top_half) / room_km, 0, 1)
        along = np.linspace(first, last, _NODES_ALONG)[:, None]

        def ends(top: Floats) -> tuple[Floats, Floats]:
            half = self._half_length(length_km, top)
            centre = half + along * (total_km - 2 * half)
            half = np.maximum(half, np.interp(centre, centres, halves))
            return np.maximum(centre - half, 0), np.minimum(centre + half, total_km)

        deepest = self._deepest_top(length_km, area_km2, along)
        narrow_ends = int(halves[0] > top_half) + int(halves[-1] > top_half)
        top, density = self._tops(length_km, deepest, narrow_ends)
        start, end = ends(top)
        above = self._area_above_rows(start, end)
        bottom = _inverse_interpolate(above, _interpolate(above, top) + area_km2)
        cumulative = np.append(0.0, np.cumsum(density[1:] + density[:-1]))
        return np.stack([start, end, top, bottom], axis=-1), cumulative / cumulative[-1], top.max() * self._km_per_row

    def _full_width_ruptures(self, area_km2: float) -> tuple[Floats, Floats]:
        """The centres and half lengths of ruptures of this area that span the whole width, from end to end."""
        before, along_km = self._area_before[:, -1], self._surface.along_km
        passed = np.linspace(0, before[-1] - area_km2, 4 * _NODES_ALONG)
        start, end = np.interp(passed, before, along_km), np.interp(passed + area_km2, before, along_km)
        return (start + end) / 2, (end - start) / 2

    def _half_length(self, length_km: float, top: Floats) -> Floats:
        """Half of the stretch that a rupture covers when its top edge lies at these rows."""
        row_km = np.interp(top, np.arange(self._rows + 1), self._surface.row_lengths_km)
        return floats(np.minimum(length_km / row_km, 1) * self._surface.length_km / 2)

    def _area_above_rows(self, start_km: Floats, end_km: Floats) -> Floats:
        """Along a new last axis, the area of each stretch above each row of corners."""

        def before(km: Floats) -> Floats:
            column = np.interp(km, self._surface.along_km, np.arange(len(self._area_before)))
            left = np.minimum(column.astype(int), len(self._area_before) - 2)
            share = (column - left)[..., None]
            return floats(self._area_before[left] * (1 - share) + self._area_before[left + 1] * share)

        return before(end_km) - before(start_km)

    def _deepest_top(self, length_km: float, area_km2: float, along: Floats) -> Floats:
        """At each node along strike, the deepest row at which a rupture can start; 0 where it has no room."""
        half = self._half_length(length_km, np.arange(self._rows + 1.0))
        start = along * (self._surface.length_km - 2 * half)
        above = self._area_above_rows(start, start + 2 * half)
        below = above[..., -1] - np.diagonal(above, axis1=1, axis2=2)
        return _inverse_interpolate(-np.minimum.accumulate(below, axis=1), np.full(len(along), -area_km2))

    def _tops(self, length_km: float, deepest: Floats, narrow_ends: int) -> tuple[Floats, Floats]:
        """The rows of ruptures' tops `[along, down]`, and the density of ruptures along strike."""
        has_room = deepest > 0
        # On average a mesh holds 1.5 ruptures more than there are cells of room, and the deepest overhangs the bottom
        # edge by half a cell and is cut there. Where there is no room it holds two, a cell apart.
        cell = np.minimum((self._cell_km or _MIN_ROOM_KM) / self._km_per_row, self._rows - deepest)
        lowest = np.where(has_room, deepest + cell / 2, np.minimum(cell, self._rows / 2))
        unclipped = np.linspace(-cell / 2, lowest + cell / 2, 2 * _NODES_DOWN, axis=1)
        lowest = lowest[:, None]
        half = self._half_length(length_km, np.clip((unclipped[:, 1:] + unclipped[:, :-1]) / 2, 0, lowest))
        room_along_km = self._surface.length_km - 2 * half + (self._cell_km or _MIN_ROOM_KM)
        counts = room_along_km * np.diff(unclipped, axis=1)
        at_top = narrow_ends / 2 if self._cell_km else 0.0
        if not has_room.all():
            if not self._cell_km:
                counts /= counts.sum(axis=1, keepdims=True)
            elif self._cell_km < _FINEST_COUNTED_KM:
                span = unclipped[:, -1] - unclipped[:, 0]
                coarser = (deepest + (span - deepest) * _FINEST_COUNTED_KM / self._cell_km) / span
                counts *= coarser[:, None]
        counts *= (1 - at_top) / counts.sum(axis=1).mean()
        # Those that stay at the top edge come first, as a step of the distribution.
        cumulative = np.pad(at_top + np.pad(counts.cumsum(axis=1), ((0, 0), (1, 0))), ((0, 0), (1, 0)))
        unclipped = np.pad(unclipped, ((0, 0), (1, 0)), mode="edge")
        density, shares = cumulative[:, -1], np.linspace(0, 1 - 1e-9, _NODES_DOWN) ** 2
        nodes = _inverse_interpolate(cumulative[:, None], density[:, None] * shares)
        return np.clip(_interpolate(unclipped[:, None], nodes), 0, lowest), density


def _interpolate(values: Floats, index: Floats) -> Floats:
    """Values at fractional indices of their last axis."""
    left = np.minimum(index.astype(int), values.shape[-1] - 2)[..., None]
    low, high = (np.take_along_axis(values, left + step, axis=-1)[..., 0] for step in (0, 1))
    return floats(low + (index - left[..., 0]) * (high - low))


def _inverse_interpolate(rising: Floats, target: Floats) -> Floats:
    """The fractional index at which values that rise along their last axis pass a target, or else the nearer end."""
    left = np.clip((rising <= target[..., None]).sum(axis=-1) - 1, 0, rising.shape[-1] - 2)
    low, high = _interpolate(rising, floats(left)), _interpolate(rising, left + 1.0)
    return floats(left + np.clip((target - low) / np.maximum(high - low, 1e-12), 0, 1))
