"""The choice of a scenario's ellipse and azimuth, and the warnings about its earthquake."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from isoseist.attenuation.calibration.zones import CalibrationZone, CalibrationZones
from isoseist.attenuation.choosing import choose_law_and_depth, choose_zone, is_central_asian
from isoseist.attenuation.ellipses import ELLIPSES, Ellipse, FixedRatio
from isoseist.attenuation.field import IntensityField
from isoseist.attenuation.law_file import find_ellipse
from isoseist.attenuation.model import Model
from isoseist.attenuation.ranges import require_falling
from isoseist.attenuation.source_size import source_length_km
from isoseist.core.arrays import floats
from isoseist.core.errors import InputError
from isoseist.core.magnitude import Route, Scale
from isoseist.core.notes import Note, assumption, warning
from isoseist.core.spelling import renamed_settings
from isoseist.scenario.earthquake import Earthquake
from isoseist.scenario.faults import NEAREST_FAULT_KM, FaultTraces
from isoseist.scenario.plausible import (
    CENTRAL_ASIAN_DEPTHS,
    EARTHQUAKE_RANGES,
    MAX_CENTRAL_ASIAN_MAGNITUDE,
    MAX_MAGNITUDES,
    MIN_ENERGY_CLASS,
)

_FINITE_FROM_MS = 6.5
# Bulletins count from sea level, so a source under mountains may be a little above it.
_MIN_DEPTH_KM = -3.0
_SATURATES_FROM = {Scale.MB: 6.0, Scale.ML: 6.5, Scale.K: 15.5}


@dataclass(frozen=True, eq=False, kw_only=True)
class Shaping:
    """The user's choices for a scenario's intensity field. None leaves a choice to the zones or the defaults.

    Parameters
    ----------
    law : Model or None
        The intensity prediction equation.
    ellipse : str or float or None
        The shape of the isoseismals, as for `isoseist.attenuation.find_ellipse`.
    strike_deg : float or None
        The strike of the source, in degrees clockwise from north.
    zones : CalibrationZones or None
        Calibration zones, which give the law, the axis ratio and the azimuth at the epicentre.
    faults : FaultTraces or None
        Fault traces. The nearest within 30 km gives the azimuth, if neither `strike_deg` nor a zone does.
    route : Route or str
        The set of formulas that converts magnitudes between scales.
    """

    law: Model | None = None
    ellipse: str | float | None = None
    strike_deg: float | None = None
    zones: CalibrationZones | None = None
    faults: FaultTraces | None = None
    route: Route | str = Route.IBRAGIMOV_2024


@dataclass(frozen=True, eq=False)
class Shaped:
    """A field with the origin of each of its parts: "given", "zone", "fault", "default", or "none" for a circle."""

    field: IntensityField
    bases: Mapping[str, str]
    notes: tuple[Note, ...]


def shaped_field(earthquake: Earthquake, shaping: Shaping) -> Shaped:
    """Choose the law, depth, ellipse and azimuth of an earthquake's mean intensity field."""
    route = Route(shaping.route)
    ms = float(route.convert(earthquake.magnitude, earthquake.scale, Scale.MS))
    epicentre = (earthquake.lon, earthquake.lat)
    zone, notes = choose_zone(shaping.zones, *epicentre, earthquake.depth_km)
    azimuth_deg, azimuth_basis, azimuth_notes = _azimuth(earthquake, ms, shaping, zone)
    ellipse, ellipse_basis = _ellipse(shaping, zone, has_azimuth=azimuth_deg is not None)
    choice = choose_law_and_depth(
        ms=ms, depth_km=earthquake.depth_km, epicentre=epicentre, law=shaping.law, zone=zone, ellipse=ellipse
    )
    with renamed_settings(azimuth_deg="strike_deg"):
        field = IntensityField(
            law=choice.law,
            magnitude=earthquake.magnitude,
            scale=earthquake.scale,
            depth_km=choice.depth_km,
            lon=earthquake.lon,
            lat=earthquake.lat,
            ellipse=ellipse,
            azimuth_deg=azimuth_deg,
            is_finite=ellipse is not None and ms >= _FINITE_FROM_MS and not earthquake.is_deep,
            route=route,
        )
    require_falling(field.law, field.magnitude_as(field.law.scale), field.depth_km, 600)
    if ellipse or azimuth_deg is None:
        notes += azimuth_notes
    notes += [*choice.notes, *_source_notes(earthquake, ms, field), *_range_notes(earthquake, shaping.strike_deg)]
    bases = {"law": choice.law_basis, "ellipse": ellipse_basis, "azimuth": azimuth_basis if ellipse else "none"}
    return Shaped(field, bases, tuple(notes))


def _range_notes(earthquake: Earthquake, strike_deg: float | None) -> list[Note]:
    ranges, max_magnitude = EARTHQUAKE_RANGES, MAX_MAGNITUDES.get(earthquake.scale, math.inf)
    if is_central_asian(earthquake.lon, earthquake.lat):
        ranges, max_magnitude = (
            ranges | {"depth_km": CENTRAL_ASIAN_DEPTHS},
            min(max_magnitude, MAX_CENTRAL_ASIAN_MAGNITUDE),
        )
    values = vars(earthquake) | {"strike_deg": strike_deg}
    notes = [note for name, plausible in ranges.items() for note in plausible.warnings(name, values[name])]
    if earthquake.scale is Scale.K:
        if earthquake.magnitude < MIN_ENERGY_CLASS:
            notes.append(warning("class_may_be_magnitude", value=earthquake.magnitude))
    elif earthquake.magnitude > max_magnitude:
        notes.append(warning("magnitude_may_be_class", scale=earthquake.scale, value=earthquake.magnitude))
    return notes


def _azimuth(
    earthquake: Earthquake, ms: float, shaping: Shaping, zone: CalibrationZone | None
) -> tuple[float | None, str, list[Note]]:
    if shaping.strike_deg is not None:
        note = assumption("axis_given", azimuth=shaping.strike_deg)
        return shaping.strike_deg, "given", [note]
    if zone and zone.azimuth_deg is not None:
        note = assumption("axis_of_zone", azimuth=zone.azimuth_deg)
        return zone.azimuth_deg, "zone", [note]
    if not shaping.faults or earthquake.is_deep:
        return None, "none", [assumption("circles")]
    nearest = shaping.faults.nearest(earthquake.lon, earthquake.lat, float(source_length_km(floats(ms))))
    if nearest is None:
        return None, "none", [assumption("circles"), assumption("no_fault_near", km=NEAREST_FAULT_KM)]
    name, km, strike_deg = nearest
    note = assumption("axis_of_fault", name=name, km=km, azimuth=strike_deg)
    return strike_deg, "fault", [*shaping.faults.notes, note]


def _ellipse(shaping: Shaping, zone: CalibrationZone | None, has_azimuth: bool) -> tuple[Ellipse | None, str]:
    given = None if shaping.ellipse is None else find_ellipse(shaping.ellipse)
    if not has_azimuth:
        if given and not (shaping.zones or shaping.faults):
            raise InputError.from_code("scenario_ellipse_without_azimuth")
        return None, "none"
    if shaping.ellipse is not None:
        return given, "given"
    if zone and zone.major_over_minor:
        return FixedRatio(zone.major_over_minor), "zone"
    return ELLIPSES["artikov2020"], "default"


def _source_notes(earthquake: Earthquake, ms: float, field: IntensityField) -> list[Note]:
    notes = []
    if earthquake.depth_km < _MIN_DEPTH_KM:
        notes.append(warning("depth_above_ground", km=earthquake.depth_km))
    if earthquake.magnitude >= _SATURATES_FROM.get(earthquake.scale, math.inf):
        notes.append(warning("magnitude_saturates", scale=earthquake.scale))
    if ms >= 7 and not field.is_finite and not earthquake.is_deep:
        notes.append(warning("long_source_as_point", km=float(source_length_km(floats(ms)))))
    # Bulletins give the latitude first. If swapped, Central Asia falls on the Russian plain or the Barents Sea.
    if is_central_asian(lon=earthquake.lat, lat=earthquake.lon):
        notes.append(warning("epicentre_swapped", lon=earthquake.lon, lat=earthquake.lat))
    return notes
