"""The constraints of fixed and sliding edges, and the rigid-body motions that they leave free."""

from typing import Any

import numpy as np
from scipy import linalg, sparse

from isoseist.core.arrays import Floats, Ints, floats

# Two sliding facets that meet at more than 30° make a corner, which cannot move.
_CORNER = np.cos(np.radians(15))
# A rigid motion that crosses the supports by less than this share of itself is not held by them.
_NEARLY_FREE = 0.03


def outward_normals(mesh: Any, facets: Ints) -> Floats:
    start, end = mesh.p.T[mesh.facets[:, facets]]
    normals = (end - start)[:, ::-1] * [1, -1]
    inward = mesh.p.T[mesh.t[:, mesh.f2t[0, facets]]].mean(axis=0) - start
    return floats(-normals * (np.sign((normals * inward).sum(axis=1)) / np.linalg.norm(normals, axis=1))[:, None])


def unconstrained(basis: Any, fixed: Ints, sliding: Ints) -> Any:
    """A matrix whose orthonormal columns are the displacements that the supports allow."""
    mesh, count = basis.mesh, basis.N

    def nodes_of(facets: Ints) -> Ints:
        return np.vstack([basis.nodal_dofs[0][mesh.facets[:, facets]], basis.facet_dofs[0][facets]])

    sums, uses = np.zeros((count, 2)), np.bincount(nodes_of(sliding).ravel(), minlength=count)
    np.add.at(sums, nodes_of(sliding), outward_normals(mesh, sliding))
    lengths = np.linalg.norm(sums, axis=1)
    is_constrained = lengths < _CORNER * uses
    is_constrained[nodes_of(fixed)] = True
    free, slides = np.flatnonzero(~is_constrained & (uses == 0)), np.flatnonzero(~is_constrained & (uses > 0))
    normals, sliding_columns = sums[slides] / lengths[slides, None], 2 * len(free) + np.arange(len(slides))
    values = np.concatenate([np.ones(2 * len(free)), -normals[:, 1], normals[:, 0]])
    rows = np.concatenate([free, free + count, slides, slides + count])
    columns = np.concatenate([np.arange(2 * len(free)), sliding_columns, sliding_columns])
    return sparse.csr_array((values, (rows, columns)), shape=(2 * count, 2 * len(free) + len(slides)))


def free_motions(basis: Any, kept: Any, mass: Any) -> Floats:
    """The rigid-body translations and rotations that no support holds, as columns orthonormal over the plate's area."""
    x, y = basis.doflocs - basis.doflocs.mean(axis=1, keepdims=True)
    ones, zeros = np.ones_like(x), np.zeros_like(x)
    rigid = np.column_stack([np.concatenate(pair) for pair in ((ones, zeros), (zeros, ones), (-y, x))])
    crossing = rigid - kept @ (kept.T @ rigid)
    supports = max(kept.shape[0] - kept.shape[1], 1)
    eigenvalues, eigenvectors = linalg.eigh(crossing.T @ crossing / supports, rigid.T @ (mass @ rigid))
    return floats(rigid @ eigenvectors[:, eigenvalues * basis.dx.sum() < _NEARLY_FREE**2])
