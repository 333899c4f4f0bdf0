"""Choosing an earthquake's law and ellipse: what the user states, else its calibration zone's, else the usual."""

from isoseist.attenuation.calibration.zones import CalibrationZones
from isoseist.attenuation.ellipses import ELLIPSES, Ellipse, FixedRatio
from isoseist.attenuation.field import IntensityField
from isoseist.attenuation.law_file import find_ellipse
from isoseist.attenuation.model import Model
from isoseist.attenuation.plausible import FLAGS, ZONE_ATTRIBUTES, naming_mix_ups, range_warnings, refuse_energy_class
from isoseist.attenuation.registry import DEFAULT_LAW, get_model
from isoseist.core.arrays import floats
from isoseist.core.errors import InputError, require_within
from isoseist.core.geodesy import check_places
from isoseist.core.magnitude import Route
from isoseist.core.notes import Note, assumption, warning


def usual_law(ellipse: Ellipse | None) -> Model:
    """Dzhanuzakov's axes go with his own law."""
    return get_model("dzhanuzakov" if ellipse is ELLIPSES["dzhanuzakov"] else DEFAULT_LAW)


def chosen_field(
    *,
    magnitude: float,
    depth_km: float,
    lon: float | None,
    lat: float | None,
    law: Model | None,
    ellipse: str | None,
    azimuth_deg: float | None,
    zones: CalibrationZones | None,
    is_finite: bool,
    route: Route | str,
) -> tuple[IntensityField, list[Note]]:
    """`ellipse` is as for `find_ellipse`; None leaves the choice open."""
    refuse_energy_class("the magnitude Ms", magnitude)
    notes = range_warnings(FLAGS, {"--ms": magnitude, "--depth": depth_km})
    with naming_mix_ups(notes):
        require_within("the depth in km", depth_km, 0, 800)
    shape = find_ellipse(ellipse or "artikov2020")
    if isinstance(shape, FixedRatio):
        notes += ZONE_ATTRIBUTES["major_over_minor"].warnings("--ellipse", shape.major_over_minor)
    if zones:
        if lon is None or lat is None:
            raise InputError.from_code("calibration_zone_needs_epicentre")
        check_places(floats([lon]), floats([lat]))
        zone, remarks = zones.at(lon, lat)
        notes += [*zones.notes, *remarks, zone_note(zone.name if zone else None)]
        if zone:
            law = law or zone.law
            shape = FixedRatio(zone.major_over_minor) if ellipse is None and zone.major_over_minor else shape
            azimuth_deg = zone.azimuth_deg if azimuth_deg is None else azimuth_deg
    if lon is not None and azimuth_deg is None and ellipse is None and not is_finite:
        shape = None
        notes.append(warning("no_azimuth"))
    field = IntensityField(
        law=law or usual_law(shape),
        magnitude=magnitude,
        depth_km=depth_km,
        ellipse=shape,
        is_finite=is_finite,
        lon=lon,
        lat=lat,
        azimuth_deg=azimuth_deg,
        route=Route(route),
    )
    return field, notes


def zone_note(name: str | None) -> Note:
    if name is None:
        return warning("in_no_zone")
    return assumption("in_zone", name=name)
