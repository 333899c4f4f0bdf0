"""Which law, ellipse and azimuth an earthquake gets, and from where."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from isoseist.attenuation.calibration.zones import CalibrationZone, CalibrationZones
from isoseist.attenuation.choosing import usual_law, zone_note
from isoseist.attenuation.ellipses import ELLIPSES, Ellipse, FixedRatio
from isoseist.attenuation.field import IntensityField
from isoseist.attenuation.law_file import find_ellipse
from isoseist.attenuation.model import Model
from isoseist.attenuation.ranges import require_falling
from isoseist.attenuation.registry import DEEP_LAW, get_model
from isoseist.attenuation.source_size import source_height_km, source_length_km
from isoseist.core.arrays import Floats, floats
from isoseist.core.bounds import Bounds
from isoseist.core.errors import InputError
from isoseist.core.magnitude import Route, Scale
from isoseist.core.notes import Note, assumption, warning
from isoseist.scenario.earthquake import Earthquake
from isoseist.scenario.faults import NEAREST_FAULT_KM, FaultTraces
from isoseist.scenario.plausible import (
    CENTRAL_ASIAN_DEPTHS,
    EARTHQUAKE_RANGES,
    LARGEST_CENTRAL_ASIAN_MAGNITUDE,
    LARGEST_MAGNITUDES,
    LEAST_ENERGY_CLASS,
    range_warnings,
)

_CENTRAL_ASIA = Bounds(52.0, 33.0, 88.0, 48.0)
_FINITE_FROM_MS = 6.5
_UNDETERMINED_DEPTHS_KM = (33, 35)
# Bulletins count from sea level, so a source under mountains may be a little above it.
_HIGHEST_KM = -3.0
_SATURATES_FROM = {Scale.MB: 6.0, Scale.ML: 6.5, Scale.K: 15.5}


@dataclass(frozen=True, eq=False, kw_only=True)
class Shaping:
    """What a user states of the field; None leaves a choice open. `ellipse` is as for `find_ellipse`."""

    law: Model | None = None
    ellipse: str | float | None = None
    strike_deg: float | None = None
    zones: CalibrationZones | None = None
    faults: FaultTraces | None = None
    route: Route | str = Route.IBRAGIMOV_2024


@dataclass(frozen=True, eq=False)
class Shaped:
    """A field, with where each part came from: "given", "zone", "fault", "default", or "none" for a circle."""

    field: IntensityField
    bases: Mapping[str, str]
    notes: tuple[Note, ...]


def least_depth_km(ms: Floats) -> Floats:
    """The middle of a source lies at least half its height down."""
    return floats(np.clip(source_height_km(ms) / 2, 1.0, 25.0))


def shaped_field(earthquake: Earthquake, shaping: Shaping) -> Shaped:
    route = Route(shaping.route)
    ms = float(route.convert(earthquake.magnitude, earthquake.scale, Scale.MS))
    zone, notes = _zone(earthquake, shaping.zones)
    azimuth_deg, azimuth_basis, remarks = _azimuth(earthquake, ms, shaping, zone)
    ellipse, ellipse_basis = _ellipse(shaping, zone, has_azimuth=azimuth_deg is not None)
    law, law_basis, law_notes = _law(earthquake, shaping, zone, ellipse)
    depth_km = max(earthquake.depth_km, round(float(least_depth_km(floats(ms))), 1))
    found = IntensityField(
        law=law,
        magnitude=earthquake.magnitude,
        scale=earthquake.scale,
        depth_km=depth_km,
        lon=earthquake.lon,
        lat=earthquake.lat,
        ellipse=ellipse,
        azimuth_deg=azimuth_deg,
        is_finite=ellipse is not None and ms >= _FINITE_FROM_MS and not earthquake.is_deep,
        route=route,
    )
    require_falling(found.law, found.magnitude_as(found.law.scale), found.depth_km, 600)
    notes += [*law_notes, *(remarks if ellipse or azimuth_deg is None else ()), *_source_notes(earthquake, ms, found)]
    notes += [*_swap_notes(earthquake), *_range_notes(earthquake, shaping.strike_deg)]
    bases = {"law": law_basis, "ellipse": ellipse_basis, "azimuth": azimuth_basis if ellipse else "none"}
    return Shaped(found, bases, tuple(notes))


def _is_central_asian(lon: float, lat: float) -> bool:
    west, south, east, north = _CENTRAL_ASIA
    return west <= lon % 360 <= east and south <= lat <= north


def _swap_notes(earthquake: Earthquake) -> list[Note]:
    """Bulletins give the latitude first. Swapped, Central Asia falls on the Russian plain or the Barents Sea."""
    note = warning("epicentre_swapped", lon=earthquake.lon, lat=earthquake.lat)
    return [note] * _is_central_asian(lon=earthquake.lat, lat=earthquake.lon)


def _range_notes(earthquake: Earthquake, strike_deg: float | None) -> list[Note]:
    ranges, largest = EARTHQUAKE_RANGES, LARGEST_MAGNITUDES.get(earthquake.scale, math.inf)
    if _is_central_asian(earthquake.lon, earthquake.lat):
        ranges, largest = ranges | {"depth_km": CENTRAL_ASIAN_DEPTHS}, min(largest, LARGEST_CENTRAL_ASIAN_MAGNITUDE)
    given = {name: getattr(earthquake, name) for name in ranges if name != "strike_deg"}
    notes = range_warnings(ranges, given | {"strike_deg": strike_deg})
    if earthquake.scale is Scale.K:
        if earthquake.magnitude < LEAST_ENERGY_CLASS:
            notes.append(warning("class_may_be_magnitude", value=earthquake.magnitude))
    elif earthquake.magnitude > largest:
        notes.append(warning("magnitude_may_be_class", scale=earthquake.scale, value=earthquake.magnitude))
    return notes


def _zone(earthquake: Earthquake, zones: CalibrationZones | None) -> tuple[CalibrationZone | None, list[Note]]:
    if zones is None:
        return None, []
    if earthquake.is_deep:
        return None, [assumption("zones_not_for_deep")]
    zone, notes = zones.at(earthquake.lon, earthquake.lat)
    return zone, [*zones.notes, *notes, zone_note(zone.name if zone else None)]


def _azimuth(
    earthquake: Earthquake, ms: float, shaping: Shaping, zone: CalibrationZone | None
) -> tuple[float | None, str, list[Note]]:
    if shaping.strike_deg is not None:
        note = assumption("axis_given", azimuth=shaping.strike_deg)
        return shaping.strike_deg, "given", [note]
    if zone and zone.azimuth_deg is not None:
        note = assumption("axis_of_zone", azimuth=zone.azimuth_deg)
        return zone.azimuth_deg, "zone", [note]
    faults = None if earthquake.is_deep else shaping.faults
    if faults and (near := faults.nearest(earthquake.lon, earthquake.lat, float(source_length_km(floats(ms))))):
        note = assumption("axis_of_fault", name=near[0], km=near[1], azimuth=near[2])
        return near[2], "fault", [*faults.notes, note]
    notes = [assumption("circles")]
    if faults:
        notes.append(assumption("no_fault_near", km=NEAREST_FAULT_KM))
    return None, "none", notes


def _ellipse(shaping: Shaping, zone: CalibrationZone | None, has_azimuth: bool) -> tuple[Ellipse | None, str]:
    if shaping.ellipse is not None:
        shape = find_ellipse(shaping.ellipse)
        if shape and not has_azimuth and not (shaping.zones or shaping.faults):
            raise InputError.from_code("scenario_ellipse_without_azimuth")
        return (shape, "given") if has_azimuth else (None, "none")
    if not has_azimuth:
        return None, "none"
    return (
        (FixedRatio(zone.major_over_minor), "zone")
        if zone and zone.major_over_minor
        else (ELLIPSES["artikov2020"], "default")
    )


def _law(
    earthquake: Earthquake, shaping: Shaping, zone: CalibrationZone | None, ellipse: Ellipse | None
) -> tuple[Model, str, list[Note]]:
    if shaping.law:
        return shaping.law, "given", []
    if zone and zone.law:
        return zone.law, "zone", []
    if earthquake.is_deep:
        return get_model(DEEP_LAW), "default", []
    if _is_central_asian(earthquake.lon, earthquake.lat) or ellipse is ELLIPSES["dzhanuzakov"]:
        return usual_law(ellipse), "default", []
    note = assumption("world_law")
    return get_model("shebalin1968"), "default", [note]


def _source_notes(earthquake: Earthquake, ms: float, found: IntensityField) -> list[Note]:
    notes = []
    if found.depth_km > earthquake.depth_km:
        notes.append(assumption("depth_lowered", given=earthquake.depth_km, used=found.depth_km))
    if earthquake.depth_km < _HIGHEST_KM:
        notes.append(warning("depth_above_ground", km=earthquake.depth_km))
    if earthquake.depth_km in _UNDETERMINED_DEPTHS_KM:
        notes.append(warning("depth_undetermined", km=earthquake.depth_km))
    if earthquake.magnitude >= _SATURATES_FROM.get(earthquake.scale, math.inf):
        notes.append(warning("magnitude_saturates", scale=earthquake.scale))
    if ms >= 7 and not found.is_finite and not earthquake.is_deep:
        notes.append(warning("long_source_as_point", km=float(source_length_km(floats(ms)))))
    return notes
