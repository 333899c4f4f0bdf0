"""Earthquakes in a plate: each a moment tensor, spread over the thickness and over a Gaussian in plan."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from isoseist.core.arrays import Floats, Mask, floats
from isoseist.stress.crust import Crust
from isoseist.stress.ground import Ground
from isoseist.stress.mechanism import Mechanism
from isoseist.stress.mechanism_file import Earthquake

MAX_SOURCES = 2000
# This allows for either nodal plane being listed, in whole degrees.
SAME_MECHANISM_DEG = 3.0
_MPA_KM3_IN_N_M = 1e-15
# Beyond this many radii, the Gaussian is below 10⁻¹³.
_REACH = 5.5
# A triangle's side, as a share of the radius within a source and of the distance outside it.
_FINEST, _GROWTH = 0.3, 0.15


def spread_moment(xy: Floats, centres: Floats, radii_km: Floats, tensors: Floats) -> Floats:
    """The sum of tensors, each times exp(−r² / ε²) / (π ε²), whose integral over the plane is 1."""
    places = xy.reshape(-1, 2)
    tree, total = KDTree(places), np.zeros((len(places), tensors.shape[1]))
    for centre, radius_km, tensor in zip(centres, radii_km, tensors, strict=True):
        near = np.array(tree.query_ball_point(centre, _REACH * radius_km), dtype=int)
        squares = ((places[near] - centre) ** 2).sum(axis=1) / radius_km**2
        total[near] += np.exp(-squares)[:, None] * tensor / (math.pi * radius_km**2)
    return total.reshape(*xy.shape[:-1], -1)


def source_radius_km(earthquake: Earthquake, given_km: float | None, thickness_km: float) -> float:
    """The earthquake's own radius, or else the given one, or else one from its magnitude.

    That is the spread of Wells and Coppersmith's rupture length, and at least a quarter of the plate's thickness.
    """
    if earthquake.radius_km > 0:
        return earthquake.radius_km
    return given_km or float(max(10 ** (0.59 * earthquake.mw - 2.44) / math.sqrt(6), thickness_km / 4))


@dataclass(frozen=True, eq=False)
class Source:
    """An earthquake as a source in the plate.

    Attributes
    ----------
    earthquake : Earthquake
        The earthquake.
    left_out : str
        The reason why it is not used; empty if it is used.
    radius_km : float
        The radius of the Gaussian over which its moment is spread, in km.
    thickness_km : float
        The plate's thickness at the source, in km.
    """

    earthquake: Earthquake
    left_out: str
    radius_km: float = math.nan
    thickness_km: float = math.nan

    @property
    def near_km(self) -> float:
        """The radius of the near field in km, within which the true stress depends on depth and on details of slip."""
        return max(2 * self.radius_km, self.thickness_km)

    @property
    def acting_share(self) -> float:
        """The share of the tensor's norm that acts. Mrt and Mrp only bend a plate, and leave its mean stress."""
        shape = self.earthquake.mechanism.shape
        return math.sqrt(max(1 - 2 * (shape[:2, 2] ** 2).sum() / (shape**2).sum(), 0))


def select_sources(
    crust: Crust, earthquakes: Sequence[Earthquake], radius_km: float | None, min_mw: float
) -> list[Source]:
    """Decide which earthquakes are used. One of unknown depth is assumed to lie in the plate."""
    lon, lat = floats([[earthquake.lon, earthquake.lat] for earthquake in earthquakes]).reshape(-1, 2).T
    inside, thicknesses = crust.ground.holds(lon, lat), np.full(len(lon), np.nan)
    thicknesses[inside] = crust.thickness_km(lon[inside], lat[inside])
    sources = []
    seen: dict[str, list[Mechanism]] = {}
    for earthquake, is_inside, thickness_km in zip(earthquakes, inside, thicknesses.tolist(), strict=True):
        reasons = {
            "no_position": math.isnan(earthquake.lon + earthquake.lat),
            "no_size": math.isnan(earthquake.mechanism.moment_n_m),
            "small": earthquake.mw < min_mw,
            "outside": not is_inside,
            "below": earthquake.depth_km > thickness_km,
        }
        reason = next((name for name, holds in reasons.items() if holds), "")
        if not reason and _is_repeat(earthquake, seen):
            reason = "repeat"
        if reason:
            sources.append(Source(earthquake, reason))
        else:
            sources.append(Source(earthquake, "", source_radius_km(earthquake, radius_km, thickness_km), thickness_km))
    return sources


def _is_repeat(event: Earthquake, seen: dict[str, list[Mechanism]]) -> bool:
    """Whether the event is in `seen`; if not, it is added. Doublets differ in time, and subevents in position."""
    key = f"{event.lon % 360:.4f} {event.lat:.4f} {event.depth_km:.1f} {event.mw:.2f} {event.time}"
    earlier = seen.setdefault(key, [])
    if any(event.mechanism.angle_to_deg(other) < SAME_MECHANISM_DEG for other in earlier):
        return True
    earlier.append(event.mechanism)
    return False


@dataclass(frozen=True, eq=False)
class Sources:
    """The earthquakes that are used, projected onto the plane.

    Attributes
    ----------
    ground : Ground
        The plate's outline and projection.
    used : sequence of Source
        The sources.
    """

    ground: Ground
    used: Sequence[Source]

    @cached_property
    def xy(self) -> Floats:
        """Their positions, in km on the plane."""
        return self.ground.plane.project(
            *floats([[source.earthquake.lon, source.earthquake.lat] for source in self.used]).T
        )

    @cached_property
    def _tensors(self) -> Floats:
        """The xx, yy, xy and zz on the plane, in MPa km³."""
        mechanisms = [source.earthquake.mechanism for source in self.used]
        tensors = floats([mechanism.shape * mechanism.moment_n_m * _MPA_KM3_IN_N_M for mechanism in mechanisms])
        rotations = np.stack([self.ground.towards(self.xy, azimuth_deg) for azimuth_deg in (0, 90)], axis=-1)
        flat = rotations @ tensors[:, :2, :2] @ rotations.transpose(0, 2, 1)
        return np.column_stack([flat[:, 0, 0], flat[:, 1, 1], flat[:, 0, 1], tensors[:, 2, 2]])

    def density(self, xy: Floats) -> Floats:
        """The xx, yy, xy and zz of their summed moment per unit area at points on the plane, in MPa km."""
        return spread_moment(xy, self.xy, floats([source.radius_km for source in self.used]), self._tensors)

    def triangle_km(self, xy: Floats) -> Floats:
        """The triangle size that is needed at points on the plane, in km. Weaker sources allow a coarser mesh."""
        moments = floats([source.earthquake.mechanism.moment_n_m for source in self.used])
        sizes = np.full(len(xy), np.inf)
        for centre, source, share in zip(self.xy, self.used, moments / moments.max(), strict=True):
            needed_km = np.maximum(_FINEST * source.radius_km, _GROWTH * np.hypot(*(xy - centre).T))
            sizes = np.minimum(sizes, needed_km * min(share**-0.15, 2))
        return sizes

    def is_near(self, xy: Floats) -> Mask:
        """Whether each point on the plane lies in the near field of a source."""
        near = np.zeros(len(xy), dtype=bool)
        for centre, source in zip(self.xy, self.used, strict=True):
            near |= np.hypot(*(xy - centre).T) < source.near_km
        return near
