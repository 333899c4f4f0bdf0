"""Suggestions to split a zone whose earthquakes fall into two groups, or to merge similar neighbours."""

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
from isoseist.core.messages import message
from isoseist.core.polygons import Outline, moved_near, polygons_of
from isoseist.core.progress import Progress

# Laws are compared where shaking does damage and where it fades.
_DISTANCES_KM = floats([20.0, 100.0])
_MIN_EVENTS_PER_SIDE, _MIN_EVENTS_TO_MERGE = 3, 3
_PERMUTATIONS, _SIGNIFICANCE = 999, 0.025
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


def suggestions(zones: Sequence[ZoneMeans], progress: Progress) -> list[Suggestion]:
    splits, unsplit = [], []
    for number, zone in enumerate(zones):
        progress(message("stage_testing_zone_splits"), number / len(zones))
        split = min(_splits(zone), key=lambda candidate: candidate.p_value, default=None)
        if split:
            splits.append(split)
        else:
            unsplit.append(zone)
    merges = (_merge(*pair) for pair in itertools.combinations(unsplit, 2))
    return [*splits, *filter(None, merges)]


def _levels(nu: float, c: float) -> Floats:
    return floats(c - nu * np.log10(_DISTANCES_KM))


def _differences(first: ZoneMeans, second: ZoneMeans) -> tuple[float, float]:
    levels = [_levels(means.nu.value, means.c.value) + (means.zone.b or 0) * 6 for means in (first, second)]
    angle_deg = axial_difference_deg(first.azimuth_deg.value, second.azimuth_deg.value)
    return float(np.abs(levels[0] - levels[1]).max()), abs(float(angle_deg))


def _splits(zone: ZoneMeans) -> Iterator[Suggestion]:
    """The best straight cut by the law, and that by the azimuth."""
    placed = [member for member in zone.members if not math.isnan(member.lon)]
    by_law = floats([_levels(member.nu, member.c) for member in placed]).reshape(-1, 2)
    doubled = 2 * np.radians([member.azimuth_deg for member in placed])
    for is_law, features in ((True, by_law), (False, np.column_stack([np.cos(doubled), np.sin(doubled)]))):
        known = np.isfinite(features).all(axis=1)
        if known.sum() < 2 * _MIN_EVENTS_PER_SIDE:
            continue
        plane = TangentPlane(*shapely.get_coordinates(zone.zone.outline.centroid)[0])
        places = plane.project([member.lon for member in placed], [member.lat for member in placed])
        cut = _best_cut(places[known], features[known])
        if cut is None or cut[2] > _SIGNIFICANCE:
            continue
        azimuth_deg, offset_km, p_value = cut
        beyond = along_and_across(places, azimuth_deg)[0] > offset_km
        sides = [zone_means(zone.zone, list(itertools.compress(placed, side))) for side in (~beyond, beyond)]
        intensity, angle_deg = _differences(*sides)
        is_large = intensity > LIMIT if is_law else angle_deg > _SPLIT_DEG
        if is_large:
            groups = tuple(_names(side.members) for side in sides)
            halves = _halves(zone.zone, plane, azimuth_deg, offset_km)
            yield Suggestion("split", (zone.zone.name,), groups, intensity, angle_deg, p_value, halves)


def _best_cut(places_km: Floats, features: Floats) -> tuple[float, float, float] | None:
    """Find the straight cut that best separates the features, with a permutation test that re-optimises the cut.

    It gives the azimuth of the cut's normal, the cut's offset along that in km, and the p-value.
    """
    cuts: list[tuple[float, float]] = []
    sides: list[Mask] = []
    for azimuth in range(0, 180, 15):
        along = along_and_across(places_km, azimuth)[0]
        ordered = np.sort(along)[_MIN_EVENTS_PER_SIDE - 1 : 1 - _MIN_EVENTS_PER_SIDE]
        for low, high in itertools.pairwise(ordered.tolist()):
            if high - low > 1:
                cuts.append((azimuth, (low + high) / 2))
                sides.append(along > cuts[-1][1])
    if not cuts:
        return None
    membership, centred, rng = floats(sides), features - features.mean(axis=0), np.random.default_rng(0)
    sizes = membership.sum(axis=1)

    def between_group_variance(values: Floats) -> Floats:
        return floats(((membership @ values) ** 2).sum(axis=1) / (sizes * (len(values) - sizes)))

    variances = between_group_variance(centred)
    at_least_as_good = sum(
        between_group_variance(rng.permutation(centred)).max() >= variances.max() - 1e-12 for _ in range(_PERMUTATIONS)
    )
    best = np.flatnonzero(variances >= variances.max() - 1e-12)
    # Of the cuts that separate the same groups, take the one that is farthest from any epicentre.
    margins_km = [np.abs(along_and_across(places_km, cuts[n][0])[0] - cuts[n][1]).min() for n in best]
    azimuth_deg, at_km = cuts[best[np.argmax(margins_km)]]
    return azimuth_deg, at_km, (1 + int(at_least_as_good)) / (1 + _PERMUTATIONS)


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
    if min(first.nu.events, second.nu.events) < _MIN_EVENTS_TO_MERGE:
        return None
    first_zone, second_zone = first.zone, second.zone
    intensity, angle_deg = _differences(first, second)
    ratios = sorted(zone.major_over_minor or 1.0 for zone in (first_zone, second_zone))
    plane = TangentPlane(*shapely.get_coordinates(first_zone.outline.centroid)[0])
    if (
        intensity > LIMIT
        or (first_zone.azimuth_deg is None) != (second_zone.azimuth_deg is None)
        or (first_zone.azimuth_deg is not None and (angle_deg > _MERGE_DEG or ratios[1] > _MERGE_RATIO * ratios[0]))
        or shapely.distance(flattened(first_zone.outline, plane), flattened(second_zone.outline, plane))
        > _NEIGHBOURS_KM
    ):
        return None
    union = shapely.MultiPolygon(
        polygons_of(first_zone.outline.union(moved_near(second_zone.outline, first_zone.outline.centroid.x)))
    )
    groups = (_names(first.members), _names(second.members))
    return Suggestion("merge", (first_zone.name, second_zone.name), groups, intensity, angle_deg, math.nan, (union,))


def _names(members: Sequence[EventParameters]) -> tuple[str, ...]:
    return tuple(member.event for member in members)
