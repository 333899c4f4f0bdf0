"""The wavenumbers of 2.5-D finite elements, and sensitivities from their potentials."""

import math

import numpy as np
from scipy.special import k0

from isoseist.core.arrays import Floats, Ints, floats

_WAVENUMBER_RATIO, _MAX_AT_ONCE = 2.6, 2_000_000
# The mass matrix of a quadratic triangle of unit area. Its nodes are three corners, then the middle of each side.
_MASS = (
    floats(
        [
            [6, -1, -1, 0, -4, 0],
            [-1, 6, -1, 0, 0, -4],
            [-1, -1, 6, -4, 0, 0],
            [0, 0, -4, 32, 16, 16],
            [-4, 0, 0, 16, 32, 16],
            [0, -4, 0, 16, 16, 32],
        ]
    )
    / 180
)


def wavenumbers(nearest_m: float, farthest_m: float) -> tuple[Floats, Floats]:
    """Give wavenumbers k, and weights w such that Σ w K0(k r) is 1 / 2r between these distances.

    >>> k, w = wavenumbers(1, 300)
    >>> len(k), round(float(2 * 17 * w @ k0(17 * k)), 3)
    (10, 1.0)
    """
    low, high = 0.3 / farthest_m, 4 / nearest_m
    k = np.geomspace(low, high, math.ceil(math.log(high / low, _WAVENUMBER_RATIO)) + 1)
    r = np.geomspace(nearest_m, farthest_m, 200)[:, None]
    return floats(k), floats(k * np.linalg.lstsq(2 * r * k * k0(r * k), np.ones(len(r)))[0])


def _element_matrices(corners_m: Floats) -> tuple[Floats, Floats]:
    """Give each cell's stiffness matrix ∫ ∇φ·∇φ and mass matrix ∫ φ φ."""
    affine = np.concatenate([corners_m - corners_m[:, :1], np.ones((len(corners_m), 3, 1))], axis=2)
    slopes, areas = np.linalg.inv(affine)[:, :2].swapaxes(1, 2), np.abs(np.linalg.det(affine))[:, None, None] / 2
    stiffness = np.zeros((len(corners_m), 6, 6))
    # The middles of the sides integrate a quadratic exactly.
    for midpoint in (1 - np.eye(3))[:, :, None] / 2:
        sides = 4 * (midpoint * np.roll(slopes, -1, axis=1) + np.roll(midpoint, -1) * slopes)
        gradients = np.concatenate([(4 * midpoint - 1) * slopes, sides], axis=1)
        stiffness += gradients @ gradients.swapaxes(1, 2) / 3
    return floats(areas * stiffness), floats(areas * _MASS)


def energies(
    corners_m: Floats, nodes: Ints, potentials: Floats, electrodes: Ints, k: Floats, weights: Floats
) -> Floats:
    """Compute ∫ ∇u·∇v [reading, cell] of the fields of AB and of MN. By reciprocity that is −∂R / ∂σ.

    `potentials` are [node, wavenumber, source]. An electrode of −1 is remote.
    """
    stiffness, mass = _element_matrices(corners_m)
    (a, b, m, n), sources = electrodes.T, potentials.shape[2] + 1
    integrals, step = np.empty((len(electrodes), len(nodes))), max(_MAX_AT_ONCE // max(sources**2, 100 * sources), 1)
    for cells in (slice(first, first + step) for first in range(0, len(nodes), step)):
        fields = np.pad(potentials[nodes[cells]].swapaxes(1, 2), [(0, 0)] * 3 + [(0, 1)])
        matrices = weights[:, None, None] * (stiffness[cells, None] + k[:, None, None] ** 2 * mass[cells, None])
        shape = len(fields), -1, sources
        pairs = fields.reshape(shape).swapaxes(1, 2) @ (matrices @ fields).reshape(shape)
        integrals[:, cells] = (pairs[:, a, m] - pairs[:, a, n] - pairs[:, b, m] + pairs[:, b, n]).T
    return integrals
