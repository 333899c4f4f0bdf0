"""The segments of a plate's outline, and the boundary condition on each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import shapely

from isoseist.core.arrays import Floats, Mask, floats
from isoseist.core.errors import InputError, choose_from
from isoseist.stress.ground import Ground

SIDES = ("north", "east", "south", "west")
KINDS = ("fixed", "sliding", "force", "fitted")
MAX_FITTED_PARTS = 40
# As shares of the plate's span: how far a typed point may miss the outline, and how far two edges may overlap.
_NEAR, _OVERLAP = 0.1, 0.002


@dataclass(frozen=True, kw_only=True)
class Edge:
    """A segment of a plate's outline, with its boundary condition.

    Attributes
    ----------
    name : str
        Its name.
    kind : {"fixed", "sliding", "force", "fitted"}
        The boundary condition.
    start_km, length_km : float
        Where it starts along the outline and how far it runs clockwise, in km.
    push_mpa : float
        The traction that presses inwards, or towards `azimuth_deg`, in MPa.
    shear_mpa : float
        The traction that drags clockwise, which is right-lateral, in MPa.
    azimuth_deg : float or None
        The direction of the push in degrees; None if it is normal to the edge.
    """

    name: str
    kind: str
    start_km: float
    length_km: float
    push_mpa: float = 0.0
    shear_mpa: float = 0.0
    azimuth_deg: float | None = None

    def holds(self, along_km: Floats, ground: Ground) -> Mask:
        """Whether these distances along the outline lie on the edge."""
        return np.asarray((along_km - self.start_km) % ground.flat.length < self.length_km)

    def points(self, ground: Ground, count: int = 2) -> Floats:
        """Evenly spaced points from its start to its end, in km on the plane."""
        along_km = np.linspace(self.start_km, self.start_km + self.length_km, count) % ground.flat.length
        return floats(shapely.get_coordinates(shapely.line_interpolate_point(ground.flat.exterior, along_km)))

    def in_parts(self, count: int) -> list["Edge"]:
        """Divide it into equal parts, which are numbered if there are several."""
        if count == 1:
            return [self]
        step_km = self.length_km / count
        return [
            replace(self, name=f"{self.name} {index + 1}", start_km=self.start_km + index * step_km, length_km=step_km)
            for index in range(count)
        ]

    def traction_mpa(self, ground: Ground, xy: Floats, normals: Floats) -> Floats:
        """The traction vectors at points on the plane with these outward normals, in MPa."""
        inwards = -normals if self.azimuth_deg is None else ground.towards(xy, self.azimuth_deg)
        return floats(self.push_mpa * inwards + self.shear_mpa * normals[..., ::-1] * [1, -1])


def along_outline_km(ground: Ground, xy: Floats) -> Floats:
    return floats(shapely.line_locate_point(ground.flat.exterior, shapely.points(xy)))


def segment_of_side(ground: Ground, side: str) -> tuple[float, float]:
    """The start and length of a side. The corners are the outline's farthest points along the diagonals."""
    if side not in SIDES:
        raise InputError.from_code("stress_side_unknown", remedy=choose_from(side, SIDES), side=side)
    vertices, (west, south, east, north) = shapely.get_coordinates(ground.outline), ground.bounds
    diagonals = floats([[-1, 1], [1, 1], [1, -1], [-1, -1], [-1, 1]])[SIDES.index(side) :][:2]
    corners = vertices[(vertices / [east - west, north - south] @ diagonals.T).argmax(axis=0)]
    start, end = along_outline_km(ground, ground.plane.project(*corners.T))
    return _segment(ground, start, end, InputError.from_code("stress_side_absent", side=side))


def segment_of_line(ground: Ground, lon_lat: Floats) -> tuple[float, float]:
    """The start and length of the segment between a line's ends: past its middle point, or else the shorter way."""
    xy, perimeter_km = ground.plane.project(*lon_lat.T), ground.flat.length
    gaps_km = shapely.distance(ground.flat.exterior, shapely.points(xy))
    if gaps_km.max() > _NEAR * ground.span_km:
        lon, lat = lon_lat[gaps_km.argmax()]
        raise InputError.from_code("stress_edge_off_outline", lon=lon, lat=lat, distance_km=gaps_km.max())
    along = along_outline_km(ground, xy)
    ahead = (along - along[0]) % perimeter_km
    is_clockwise = ahead[-1] <= perimeter_km / 2
    if len(xy) > 2:
        is_clockwise = ahead[len(xy) // 2] <= ahead[-1]
    start, end = along[0], along[-1]
    if not is_clockwise:
        start, end = end, start
    return _segment(ground, start, end, InputError.from_code("stress_edge_ends_coincide"))


def _segment(ground: Ground, start_km: float, end_km: float, if_empty: InputError) -> tuple[float, float]:
    length_km = float((end_km - start_km) % ground.flat.length)
    if min(length_km, ground.flat.length - length_km) < _OVERLAP * ground.span_km:
        raise if_empty
    return float(start_km), length_km


def check_edges(ground: Ground, edges: Sequence[Edge]) -> None:
    fitted = sum(edge.kind == "fitted" for edge in edges)
    if fitted > MAX_FITTED_PARTS:
        raise InputError.from_code("stress_too_many_fitted_parts", fitted=fitted, limit=MAX_FITTED_PARTS)
    for pair in combinations(edges, 2):
        for first, second in (pair, pair[::-1]):
            if first.holds(floats(second.start_km + min(_OVERLAP * ground.span_km, second.length_km / 2)), ground):
                raise InputError.from_code("stress_edges_overlap", first=first.name, second=second.name)
