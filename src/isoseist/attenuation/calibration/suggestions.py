"""Zones whose earthquakes fall into two groups, and neighbours that could be one."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import shapely

from isoseist.attenuation.calibration.control import LIMIT
from isoseist.attenuation.calibration.events import EventParameters
from isoseist.attenuation.calibration.means import ZoneMeans, zone_means
from isoseist.attenuation.calibration.zones import CalibrationZone, flattened
from isoseist.core.arrays import Floats, Mask, floats
from isoseist.core.axial import along_and_across, axial_difference_deg
from isoseist.core.geodesy import TangentPlane, wrap_longitude
from isoseist.core.polygons import Outline, moved_near, polygons_of

# Laws are compared where shaking does damage and where it fades.
_DISTANCES_KM = floats([20.0, 100.0])
_FEWEST_ON_A_SIDE, _FEWEST_TO_MERGE = 3, 3
_SHUFFLES, _SIGNIFICANCE = 999, 0.025
_SPLIT_DEG, _MERGE_DEG, _MERGE_RATIO, _NEIGHBOURS_KM = 30.0, 20.0, 1.25, 25.0


@dataclass(frozen=True, eq=False)
class Suggestion:
    """A suggestion to split a zone in two, or to merge two neighbouring zones.

    Attributes
    ----------
    action : {"split", "merge"}
        What is suggested.
    zones : tuple of str
        The names of the zones concerned.
    groups : tuple of tuple of str
        The earthquakes of the two sides, or of the two zones.
    intensity_difference : float
        The larger difference between the two groups' laws at 20 and 100 km, in degrees of intensity.
    azimuth_difference_deg : float
        The angle between the two groups' major axes, in degrees.
    p_value : float
        The p-value of a split in a permutation test; NaN for a merge.
    outlines : tuple of Outline
        The outlines that the zones would then have.
    """

    action: Literal["split", "merge"]
    zones: tuple[str, ...]
    groups: tuple[tuple[str, ...], ...]
    intensity_difference: float
    azimuth_difference_deg: float
    p_value: float
    outlines: tuple[Outline, ...]


def suggestions(zones: Sequence[ZoneMeans]) -> list[Suggestion]:
    splits = [split for zone in zones if (split := min(_splits(zone), key=lambda s: s.p_value, default=None))]
    whole = [zone for zone in zones if not any(zone.zone.name in split.zones for split in splits)]
    return splits + [merge for pair in itertools.combinations(whole, 2) if (merge := _merge(*pair))]


def _levels(nu: float, c: float) -> Floats:
    return floats(c - nu * np.log10(_DISTANCES_KM))


def _differences(first: ZoneMeans, second: ZoneMeans) -> tuple[float, float]:
    levels = [_levels(one.nu.value, one.c.value) + (one.zone.b or 0) * 6 for one in (first, second)]
    turn = axial_difference_deg(first.azimuth_deg.value, second.azimuth_deg.value)
    return float(np.abs(levels[0] - levels[1]).max()), abs(float(turn))


def _splits(zone: ZoneMeans) -> Iterator[Suggestion]:
    """The best straight cut by the law, and that by the azimuth."""
    placed = [member for member in zone.members if not math.isnan(member.lon)]
    by_law = floats([_levels(member.nu, member.c) for member in placed]).reshape(-1, 2)
    doubled = 2 * np.radians([member.azimuth_deg for member in placed])
    for is_law, features in ((True, by_law), (False, np.column_stack([np.cos(doubled), np.sin(doubled)]))):
        known = np.isfinite(features).all(axis=1)
        if known.sum() < 2 * _FEWEST_ON_A_SIDE:
            continue
        plane = TangentPlane(*shapely.get_coordinates(zone.zone.outline.centroid)[0])
        places = plane.project([member.lon for member in placed], [member.lat for member in placed])
        if not (cut := _best_cut(places[known], features[known])) or cut[2] > _SIGNIFICANCE:
            continue
        beyond = along_and_across(places, cut[0])[0] > cut[1]
        sides = [zone_means(zone.zone, list(itertools.compress(placed, side))) for side in (~beyond, beyond)]
        intensity, turn = _differences(*sides)
        if intensity > LIMIT if is_law else turn > _SPLIT_DEG:
            groups = tuple(_names(side.members) for side in sides)
            halves = _halves(zone.zone, plane, *cut[:2])
            yield Suggestion("split", (zone.zone.name,), groups, intensity, turn, cut[2], halves)


def _best_cut(places_km: Floats, features: Floats) -> tuple[float, float, float] | None:
    """The azimuth square to the cut, its place along that, and its p value. Shuffles get their best cut too."""
    cuts: list[tuple[float, float]] = []
    sides: list[Mask] = []
    for azimuth in range(0, 180, 15):
        along = along_and_across(places_km, azimuth)[0]
        ordered = np.sort(along)[_FEWEST_ON_A_SIDE - 1 : 1 - _FEWEST_ON_A_SIDE]
        for low, high in itertools.pairwise(ordered.tolist()):
            if high - low > 1:
                cuts.append((azimuth, (low + high) / 2))
                sides.append(along > cuts[-1][1])
    if not cuts:
        return None
    chosen, centred, rng = floats(sides), features - features.mean(axis=0), np.random.default_rng(0)
    sizes = chosen.sum(axis=1)

    def parted(values: Floats) -> Floats:
        return floats(((chosen @ values) ** 2).sum(axis=1) / (sizes * (len(values) - sizes)))

    own = parted(centred)
    as_good = sum(parted(rng.permutation(centred)).max() >= own.max() - 1e-12 for _ in range(_SHUFFLES))
    best = np.flatnonzero(own >= own.max() - 1e-12)
    # Of the cuts that part the same groups, the one that keeps farthest from the epicentres.
    room = [np.abs(along_and_across(places_km, cuts[n][0])[0] - cuts[n][1]).min() for n in best]
    azimuth_deg, at_km = cuts[best[np.argmax(room)]]
    return azimuth_deg, at_km, (1 + int(as_good)) / (1 + _SHUFFLES)


def _halves(zone: CalibrationZone, plane: TangentPlane, azimuth_deg: float, at_km: float) -> tuple[Outline, ...]:
    size, centre = 2 * float(np.abs(shapely.bounds(flattened(zone.outline, plane))).max()), zone.outline.centroid.x

    def in_degrees(along_across: Floats) -> Floats:
        # Turning to the azimuth is its own inverse.
        lon, lat = plane.unproject(np.column_stack(along_and_across(along_across, azimuth_deg)))
        return np.column_stack([wrap_longitude(lon, centre), lat])

    beyond = shapely.make_valid(
        shapely.transform(shapely.segmentize(shapely.box(at_km, -size, size, size), 20), in_degrees)
    )
    parts = (shapely.difference(zone.outline, beyond), shapely.intersection(zone.outline, beyond))
    return tuple(shapely.MultiPolygon(polygons_of(part)) for part in parts)


def _merge(first: ZoneMeans, second: ZoneMeans) -> Suggestion | None:
    if min(first.nu.events, second.nu.events) < _FEWEST_TO_MERGE:
        return None
    one, other = first.zone, second.zone
    intensity, turn = _differences(first, second)
    ratios = sorted(zone.major_over_minor or 1.0 for zone in (one, other))
    plane = TangentPlane(*shapely.get_coordinates(one.outline.centroid)[0])
    if (
        intensity > LIMIT
        or (one.azimuth_deg is None) != (other.azimuth_deg is None)
        or (one.azimuth_deg is not None and (turn > _MERGE_DEG or ratios[1] > _MERGE_RATIO * ratios[0]))
        or shapely.distance(flattened(one.outline, plane), flattened(other.outline, plane)) > _NEIGHBOURS_KM
    ):
        return None
    joined = shapely.MultiPolygon(polygons_of(one.outline.union(moved_near(other.outline, one.outline.centroid.x))))
    groups = (_names(first.members), _names(second.members))
    return Suggestion("merge", (one.name, other.name), groups, intensity, turn, math.nan, (joined,))


def _names(members: Sequence[EventParameters]) -> tuple[str, ...]:
    return tuple(member.event for member in members)
