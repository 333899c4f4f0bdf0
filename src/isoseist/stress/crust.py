"""A plate's blocks and relief, projected onto the plane and meshed for the solver."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from isoseist.core.arrays import Floats, Ints, floats
from isoseist.core.errors import InputError
from isoseist.stress.blocks import Block, Rock
from isoseist.stress.edges import Edge, along_outline_km
from isoseist.stress.ground import Ground
from isoseist.stress.meshing import refined, triangulate
from isoseist.stress.plate import Columns, Plate
from isoseist.stress.relief import GRAVITY_M_S2, Isostasy, Relief

_MIN_THICKNESS_KM = 0.5


@dataclass(frozen=True, eq=False)
class Crust:
    """The structure of a plate.

    Attributes
    ----------
    ground : Ground
        Its outline and its map projection.
    rock : Rock
        Its properties where there is no block.
    blocks : sequence of Block
        Its blocks. Where they overlap, the smaller one counts.
    relief : Relief or None
        The smoothed topography.
    isostasy : Isostasy
        The parameters of the isostatic balance.
    """

    ground: Ground
    rock: Rock = field(default_factory=Rock)
    blocks: Sequence[Block] = ()
    relief: Relief | None = None
    isostasy: Isostasy = field(default_factory=Isostasy)

    @property
    def rocks(self) -> list[Rock]:
        """The properties of each block, followed by those of the plate between blocks."""
        return [*(block.rock for block in self.blocks), self.rock]

    @cached_property
    def shapes(self) -> list[BaseGeometry]:
        """The part of the plate that each block covers, followed by the rest, in km on the plane."""
        shapes, rest = {}, shapely.MultiPolygon([self.ground.flat]).buffer(0)
        window = shapely.box(*self.ground.bounds).buffer(1, join_style="mitre")
        for index, block in sorted(enumerate(self.blocks), key=lambda pair: pair[1].outline.area):
            flat = self.ground.flattened(block.outline.intersection(window)).buffer(0)
            shapes[index], rest = flat.intersection(rest).buffer(0), rest.difference(flat).buffer(0)
        return [*(shapes[index] for index in range(len(shapes))), rest]

    def rock_numbers(self, xy: Floats) -> Ints:
        """The index into `rocks` at points on the plane."""
        numbers = np.full(len(xy), len(self.blocks))
        for index, shape in enumerate(self.shapes[:-1]):
            shapely.prepare(shape)
            numbers[shapely.intersects_xy(shape, *xy.T)] = index
        return numbers

    def columns(self, xy: Floats, rock_numbers: Ints) -> Columns:
        """The properties of the plate at points on the plane, given their indices into `rocks`."""

        def values_of(key: str) -> Floats:
            return floats([getattr(rock, key) or 0 for rock in self.rocks])[rock_numbers]

        height_km = self.relief.at(xy) if self.relief else values_of("elevation_m") / 1000
        thickness_km = values_of("thickness_km") + height_km
        if thickness_km.min(initial=np.inf) < _MIN_THICKNESS_KM:
            raise InputError.from_code("stress_plate_too_thin")
        friction_mpa = values_of("friction") * self.isostasy.crust_kg_m3 * GRAVITY_M_S2 * thickness_km / 1000
        drag_mpa, directions = values_of("drag_mpa") + friction_mpa, np.ones(2)
        if drag_mpa.any():
            directions = self.ground.towards(xy, values_of("drag_azimuth_deg"))
        return Columns(
            young_mpa=1000 * values_of("young_gpa"),
            poisson=values_of("poisson"),
            thickness_km=thickness_km,
            energy_mpa_km=self.isostasy.energy_mpa_km(height_km),
            drag_mpa=drag_mpa[..., None] * directions,
            stiffness_mpa_km=1000 * values_of("stiffness_mpa_m"),
        )

    def thickness_km(self, lon: Floats, lat: Floats) -> Floats:
        """The plate's thickness with its relief at longitudes and latitudes, in km."""
        xy = self.ground.plane.project(lon, lat)
        return self.columns(xy, self.rock_numbers(xy)).thickness_km


@dataclass(frozen=True, eq=False)
class Meshed:
    """The finite-element model of a plate.

    Attributes
    ----------
    plate : Plate
        The solver.
    facets : sequence of ndarray
        The boundary facets of each edge.
    areas_km2 : ndarray
        The area of the triangles that belong to each of the crust's rocks, in km².
    """

    plate: Plate
    facets: Sequence[Ints]
    areas_km2: Floats


def meshed(
    crust: Crust, edges: Sequence[Edge], size_km: float, local_size_km: Callable[[Floats], Floats] | None = None
) -> Meshed:
    """Mesh a plate with triangles of `size_km`, refined where `local_size_km` asks for smaller ones."""
    ground = crust.ground
    edge_ends = np.concatenate([np.empty((0, 2)), *(edge.points(ground) for edge in edges)])
    borders = [shape.boundary for shape in crust.shapes[:-1] if not shape.is_empty]
    mesh = triangulate(ground.flat, size_km, borders, edge_ends)
    if local_size_km:
        mesh = refined(mesh, local_size_km)
    corners = mesh.p.T[mesh.t.T]
    numbers, facets = crust.rock_numbers(corners.mean(axis=1)), _facets(mesh, ground, edges)
    supports = {kind: np.empty(0, int) for kind in ("fixed", "sliding")}
    for edge, edge_facets in zip(edges, facets, strict=True):
        if edge.kind in supports:
            supports[edge.kind] = np.concatenate([supports[edge.kind], edge_facets])
    plate = Plate(mesh, lambda xy, triangles: crust.columns(xy, numbers[triangles]), **supports)
    areas_km2 = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])) / 2
    return Meshed(plate, facets, floats(np.bincount(numbers, areas_km2, len(crust.rocks))))


def _facets(mesh: Any, ground: Ground, edges: Sequence[Edge]) -> list[Ints]:
    boundary = mesh.boundary_facets()
    along_km = along_outline_km(ground, mesh.p.T[mesh.facets[:, boundary]].mean(axis=0))
    facets = [boundary[edge.holds(along_km, ground)] for edge in edges]
    for edge, edge_facets in zip(edges, facets, strict=True):
        if not len(edge_facets):
            raise InputError.from_code("stress_edge_too_short", name=edge.name)
    return facets
