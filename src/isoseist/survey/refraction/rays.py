"""Ray tracing by the shortest-path method (Dijkstra's algorithm)."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from isoseist.core.arrays import Floats, Ints
from isoseist.survey.line import Line
from isoseist.survey.section import Mesh

_NODES_ON_EDGE = 3


class Rays:
    """Rays that run straight between the cells' corners and three more nodes on each edge."""

    def __init__(self, mesh: Mesh, line: Line, stations: Ints) -> None:
        edges, sides = np.unique(mesh.sides, axis=0, return_inverse=True)
        start, end = mesh.nodes_m[edges.T][:, :, None]
        fractions = np.linspace(0, 1, _NODES_ON_EDGE + 2)[1:-1, None]
        nodes_m = np.concatenate([mesh.nodes_m, (start + fractions * (end - start)).reshape(-1, 2)])
        added = len(mesh.nodes_m) + _NODES_ON_EDGE * sides.reshape(-1, 3, 1) + np.arange(_NODES_ON_EDGE)
        around = np.sort(np.column_stack([mesh.triangles, added.reshape(len(added), -1)]), axis=1)
        low, high = (around[:, indices] for indices in np.triu_indices(around.shape[1], 1))
        self._count, keys = len(nodes_m), (low * len(nodes_m) + high).ravel()
        # A link along an edge lies in two cells.
        self._keys, first = np.unique(keys, return_index=True)
        last = len(keys) - 1 - np.unique(keys[::-1], return_index=True)[1]
        self._cells, self._ends = np.array([first, last]) // low.shape[1], np.divmod(self._keys, self._count)
        self._lengths_m = np.hypot(*(nodes_m[self._ends[0]] - nodes_m[self._ends[1]]).T)
        shots, self._geophones = KDTree(mesh.nodes_m).query(np.column_stack([line.x_m, line.z_m]))[1][stations.T]
        self._shots, self._shot = np.unique(shots, return_inverse=True)

    def lengths_m(self, slowness_s_m: Floats) -> Any:
        """Give the length of each ray in each cell, as a sparse matrix."""
        cells = np.where(slowness_s_m[self._cells[0]] <= slowness_s_m[self._cells[1]], *self._cells)
        graph = sparse.csr_matrix((self._lengths_m * slowness_s_m[cells], self._ends), (self._count, self._count))
        predecessors = dijkstra(graph, directed=False, indices=self._shots, return_predecessors=True)[1]
        rays, node, steps = np.arange(len(self._shot)), self._geophones, []
        while len(rays):
            previous = predecessors[self._shot[rays], node].astype(np.int64)
            rays, node, previous = (values[previous >= 0] for values in (rays, node, previous))
            keys = np.minimum(node, previous) * self._count + np.maximum(node, previous)
            steps.append([rays, np.searchsorted(self._keys, keys)])
            node = previous
        rays, links = np.concatenate(steps, axis=1)
        return sparse.csr_array((self._lengths_m[links], (rays, cells[links])), (len(self._shot), len(slowness_s_m)))
