"""Triangles under a line, and an inversion's values on them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from isoseist.core.arrays import Floats, Ints, Mask, floats
from isoseist.survey.line import Line


@dataclass(frozen=True, eq=False)
class Mesh:
    """A triangular mesh under a line.

    Attributes
    ----------
    nodes_m : ndarray
        Rows of horizontal distance and elevation, in m.
    triangles : ndarray of int
        The indices of each cell's three nodes.
    """

    nodes_m: Floats
    triangles: Ints

    @property
    def centres_m(self) -> Floats:
        """The cells' centroids, as rows of horizontal distance and elevation, in m."""
        return floats(self.nodes_m[self.triangles].mean(axis=1))

    @property
    def areas_m2(self) -> Floats:
        """The cells' areas, in m²."""
        corners = self.nodes_m[self.triangles]
        return floats(np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])) / 2)

    @property
    def sides(self) -> Ints:
        """The edges as pairs of nodes, the lower index first: three rows for each triangle."""
        return np.sort(self.triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1)

    def depths_m(self, line: Line) -> Floats:
        """Give the depths of the cells' centroids below the line's surface, in m."""
        x, z = self.centres_m.T
        return floats(line.surface_m(x) - z)

    def roughness(self, vertical_weight: float = 1.0) -> Any:
        """Give the sparse operator of differences across inner edges. A level edge has `vertical_weight`."""
        edges = self.sides
        order = np.lexsort(edges.T)
        shared = np.flatnonzero((edges[order[1:]] == edges[order[:-1]]).all(axis=1))
        run, rise = np.diff(self.nodes_m[edges[order[shared]]], axis=1)[:, 0].T
        weights = 1 + (vertical_weight - 1) * np.abs(run) / np.hypot(run, rise)
        cells, rows = np.append(order[shared], order[shared + 1]) // 3, np.tile(np.arange(len(shared)), 2)
        return sparse.csr_array((np.append(weights, -weights), (rows, cells)), (len(shared), len(self.triangles)))


@dataclass(frozen=True, eq=False)
class Section:
    """The model that an inversion found under a line.

    Attributes
    ----------
    mesh : Mesh
        The cells.
    values : ndarray
        Each cell's resistivity, chargeability or velocity.
    coverage : ndarray
        How well the data sense each cell: lg of the summed sensitivity per m², or the length of rays in m.
    is_covered : ndarray of bool
        Which cells the data constrain.
    modelled : ndarray
        The model's response for each datum.
    chi2_history : tuple of float
        χ² of the starting model, and after each iteration.
    """

    mesh: Mesh
    values: Floats
    coverage: Floats
    is_covered: Mask
    modelled: Floats
    chi2_history: tuple[float, ...]

    @property
    def chi2(self) -> float:
        """The final χ², the mean squared residual in units of the errors."""
        return self.chi2_history[-1]
