"""The thickness-averaged elastic plate on a plane, by quadratic finite elements.

With N the stress in excess of the lithostatic, summed over the thickness, div N − grad Γ + drag − k u = 0, and
N = thickness × (plane-stress moduli) : strain − moment density. Lengths are km, stresses MPa, x is east and y north.
Within this module tension is positive, and a stress is its xx, yy and xy.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.linalg import splu

from isoseist.core.arrays import Floats, Ints, floats
from isoseist.stress.meshing import finite_elements
from isoseist.stress.supports import free_motions, unconstrained

Density = Callable[[Floats], Floats]
"""The xx, yy, xy and zz of earthquakes' moment on a km² at some places, in MPa km."""

# A spring this much softer than the plate makes the matrix of a floating plate regular, and changes nothing else.
_WEAK_SPRING = 1e-8


@dataclass(frozen=True)
class Columns:
    """The plate's properties at some points. `energy_mpa_km` is Γ, the depth-integrated pressure, less a constant."""

    young_mpa: Floats
    poisson: Floats
    thickness_km: Floats
    energy_mpa_km: Floats
    drag_mpa: Floats
    stiffness_mpa_km: Floats

    @property
    def shear_mpa(self) -> Floats:
        return self.young_mpa / (2 + 2 * self.poisson)

    @property
    def lame_mpa(self) -> Floats:
        """Lamé's first parameter under plane stress."""
        return self.young_mpa * self.poisson / (1 - self.poisson**2)

    @property
    def bulging(self) -> Floats:
        """The vertical strain for a unit loss of area."""
        return self.poisson / (1 - self.poisson)

    def in_plane(self, density: Floats) -> Floats:
        """The in-plane part of a moment density. The free surfaces turn its zz into a horizontal part."""
        return floats(density[..., :3] - (self.bulging * density[..., 3])[..., None] * [1, 1, 0])


@dataclass(frozen=True)
class Probe:
    """Some points of a plate, with the matrices that give the gradient of a nodal field there."""

    xy: Floats
    columns: Columns
    by_x: Any
    by_y: Any

    def stress_and_rise(self, solution: Floats, density: Density | None = None) -> tuple[Floats, Floats]:
        """The mean stress, and in km the rise of the surface above the base."""
        columns, (east, north) = self.columns, np.split(solution, 2)
        xx, yy, twice_xy = self.by_x @ east, self.by_y @ north, self.by_y @ east + self.by_x @ north
        stress = columns.shear_mpa[:, None] * np.column_stack([2 * xx, 2 * yy, twice_xy])
        stress[:, :2] += (columns.lame_mpa * (xx + yy))[:, None]
        rise = -columns.bulging * (xx + yy) * columns.thickness_km
        if density is not None:
            moment = density(self.xy)
            stress -= columns.in_plane(moment) / columns.thickness_km[:, None]
            rise += moment[:, 3] * (1 - columns.bulging) / (2 * columns.shear_mpa)
        return stress, rise


class Plate:
    """The finite-element solver of a plate. Its attributes are not public.

    `columns` gives the plate's properties at points in given triangles. `fixed` and `sliding` are boundary facets. A
    solution or a load holds the x components of all nodes, and then their y components.
    """

    def __init__(self, mesh: Any, columns: Callable[[Floats, Ints], Columns], fixed: Ints, sliding: Ints) -> None:
        self._fem = fem = finite_elements()
        self.mesh, self._columns = mesh, columns
        self._basis = fem.Basis(mesh, fem.ElementTriP2(), intorder=4)
        self._xy, self._properties = self._at(self._basis, np.arange(mesh.nelements))
        self._kept = unconstrained(self._basis, fixed, sliding)
        self._mass = sparse.block_diag([self._form(lambda u, v: u * v)] * 2).tocsr()
        self._motions = free_motions(self._basis, self._kept, self._mass)
        if self._properties.stiffness_mpa_km.any():
            self._motions = self._motions[:, :0]

    def _at(self, basis: Any, triangles: Ints) -> tuple[Floats, Columns]:
        xy = np.moveaxis(floats(basis.global_coordinates()), 0, -1)
        return xy, self._columns(xy, np.broadcast_to(triangles[:, None], xy.shape[:2]))

    def _form(self, kernel: Callable[[Any, Any], Any]) -> Any:
        return self._fem.BilinearForm(lambda u, v, _: kernel(u, v)).assemble(self._basis)

    def _load(self, basis: Any, *kernels: Callable[[Any], Any]) -> Floats:
        return np.concatenate([self._fem.LinearForm(lambda v, _, k=k: k(v)).assemble(basis) for k in kernels])

    @cached_property
    def _factors(self) -> Any:
        columns = self._properties
        lame, shear = columns.lame_mpa * columns.thickness_km, columns.shear_mpa * columns.thickness_km
        along = lame + 2 * shear
        spring = (
            columns.stiffness_mpa_km + bool(self._motions.shape[1]) * _WEAK_SPRING * shear.mean() / self._basis.dx.sum()
        )
        xx = self._form(lambda u, v: along * u.grad[0] * v.grad[0] + shear * u.grad[1] * v.grad[1] + spring * u * v)
        yy = self._form(lambda u, v: along * u.grad[1] * v.grad[1] + shear * u.grad[0] * v.grad[0] + spring * u * v)
        xy = self._form(lambda u, v: lame * u.grad[1] * v.grad[0] + shear * u.grad[0] * v.grad[1])
        matrix = (self._kept.T @ sparse.bmat([[xx, xy], [xy.T, yy]]) @ self._kept).tocsc()
        return splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})

    def solve(self, loads: Floats) -> tuple[Floats, Floats]:
        """Solve for loads in columns. Gives the solutions, and the basal drags that balance what the supports cannot.

        Such a drag is uniform except for a torque. It is given by its amplitudes, whose norm is its rms in MPa.
        """
        drags = self._mass @ self._motions
        amplitudes = self._motions.T @ loads
        solved = self._kept @ self._factors.solve(self._kept.T @ np.hstack([loads - drags @ amplitudes, drags]))
        solutions, drag_solutions = solved[:, : loads.shape[1]], solved[:, loads.shape[1] :]
        # What is left where a motion is only nearly free, as along a gently curved sliding edge.
        rest = np.linalg.solve(drags.T @ drag_solutions, drags.T @ solutions)
        return solutions - drag_solutions @ rest, (amplitudes + rest) / np.sqrt(self._basis.dx.sum())

    def edge_load(self, facets: Ints, traction_mpa: Callable[[Floats, Floats], Floats]) -> Floats:
        """The load of a traction over the whole thickness, which is a function of the point and the outward normal."""
        basis, xy, normals, columns = self._edge(facets)
        force = traction_mpa(xy, normals) * columns.thickness_km[..., None]
        return self._load(basis, lambda v: force[..., 0] * v, lambda v: force[..., 1] * v)

    def _edge(self, facets: Ints) -> tuple[Any, Floats, Floats, Columns]:
        basis = self._fem.FacetBasis(self.mesh, self._basis.elem, facets=facets, intorder=4, dofs=self._basis.dofs)
        xy, columns = self._at(basis, basis.tind)
        return basis, xy, np.moveaxis(floats(basis.normals), 0, -1), columns

    def body_load(self) -> Floats:
        """The load of relief and basal drag. The relief continues past the edge, so that the edge is not a cliff."""
        energy, drag = self._properties.energy_mpa_km, self._properties.drag_mpa
        basis, _, normals, columns = self._edge(self.mesh.boundary_facets())
        held = (columns.energy_mpa_km - energy.min())[..., None] * normals
        energy = energy - energy.min()
        inner = self._load(
            self._basis,
            lambda v: energy * v.grad[0] + drag[..., 0] * v,
            lambda v: energy * v.grad[1] + drag[..., 1] * v,
        )
        return inner - self._load(basis, lambda v: held[..., 0] * v, lambda v: held[..., 1] * v)

    def moment_load(self, density: Density) -> Floats:
        """The load of an earthquake's equivalent body forces, −div(moment density)."""
        xx, yy, xy = np.moveaxis(self._properties.in_plane(density(self._xy)), -1, 0)
        return self._load(
            self._basis, lambda v: xx * v.grad[0] + xy * v.grad[1], lambda v: xy * v.grad[0] + yy * v.grad[1]
        )

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.polygons(self.mesh.p.T[self.mesh.t.T]))

    def probe(self, xy: Floats) -> Probe:
        """Prepare to evaluate solutions at some points. One just outside the mesh belongs to the nearest triangle."""
        points, triangles = np.asarray(shapely.points(xy)), np.full(len(xy), -1)
        place, triangle = self._tree.query(points, "intersects")
        triangles[place] = triangle
        triangles[triangles < 0] = self._tree.nearest(points[triangles < 0])
        basis = self._basis
        local = basis.mapping.invF(xy.T[:, :, None], tind=triangles)
        shapes = [basis.elem.gbasis(basis.mapping, local, k, tind=triangles)[0] for k in range(basis.Nbfun)]
        where = np.tile(np.arange(len(xy)), len(shapes)), basis.element_dofs[:, triangles].ravel()
        matrices = (
            sparse.csr_array((np.ravel([shape.grad[axis] for shape in shapes]), where), shape=(len(xy), basis.N))
            for axis in (0, 1)
        )
        return Probe(xy, self._columns(xy, triangles), *matrices)
