"""Frolova's calibration: each earthquake's parameters, their means by zone, and the control."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely

from isoseist.attenuation.calibration.control import LIMIT, RING_KM, Control, rings_under
from isoseist.attenuation.calibration.events import EventParameters, event_parameters, given_notes
from isoseist.attenuation.calibration.means import MIN_AGREEMENT, ZoneMeans, zone_means
from isoseist.attenuation.calibration.suggestions import Suggestion, suggestions
from isoseist.attenuation.calibration.updating import merge_events, with_lasting_names
from isoseist.attenuation.calibration.zones import NEAR_BOUNDARY_KM, RANGES, CalibrationZone, CalibrationZones
from isoseist.attenuation.fitting.single_event import MIN_ELLIPSE_POINTS, MIN_POINTS
from isoseist.attenuation.observed.data import Observations
from isoseist.attenuation.observed.sample import Sample, Selection, sample_of
from isoseist.attenuation.plausible import setting_warnings
from isoseist.core.errors import InputError, abridge, require_within
from isoseist.core.geodesy import unwrap_longitudes
from isoseist.core.magnitude import Route, Scale
from isoseist.core.notes import Note, assumption, distinct, warning
from isoseist.core.polygons import Outline, buffered
from isoseist.core.progress import Progress, no_progress

DEFAULT_B = 1.5
WHOLE = "All earthquakes"
_FEW_EVENTS = 3
_AROUND_EPICENTRES_KM = 50.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Calibration:
    """Calibration zones, with the earthquakes that they were calibrated on.

    Attributes
    ----------
    events : tuple of EventParameters
        The parameters of each earthquake, earlier ones included.
    means : tuple of ZoneMeans
        Each zone's mean parameters, with their intervals.
    zones : CalibrationZones
        The calibrated zones, for later runs. A zone made for earthquakes without epicentres has an empty outline.
    controls : tuple of Control
        The residuals of each surveyed earthquake under parameters that were estimated without it.
    suggestions : tuple of Suggestion
        The suggested splits and merges of zones.
    observations : Observations or None
        The points, with a reason for each that is not used; None for a table of parameters.
    settings : mapping of str to object
        The settings that were used, as summary.json records them.
    inputs : mapping of Path to str
        The checksum of each file that was read.
    notes : tuple of Note
        The assumptions and warnings of the result.
    """

    events: tuple[EventParameters, ...]
    means: tuple[ZoneMeans, ...]
    zones: CalibrationZones
    controls: tuple[Control, ...]
    suggestions: tuple[Suggestion, ...]
    observations: Observations | None
    settings: Mapping[str, object]
    inputs: Mapping[Path, str]
    notes: tuple[Note, ...]


def calibrate(
    observations: Observations,
    zones: CalibrationZones | None = None,
    *,
    earlier: Sequence[EventParameters] = (),
    b: float | None = None,
    check_only: bool = False,
    damaging: float = 6.0,
    selection: Selection | None = None,
    route: Route | str = Route.IBRAGIMOV_2024,
    progress: Progress = no_progress,
) -> Calibration:
    """Estimate each zone's attenuation coefficients, axis ratio and azimuth from its earthquakes, with b fixed.

    Parameters
    ----------
    observations : Observations
        Intensity data points, isoseismals, or a table of the earthquakes' ν and c, from `read_observations`.
    zones : CalibrationZones, optional
        The zones. By default, one zone surrounds all the earthquakes.
    earlier : sequence of EventParameters, optional
        The earthquakes of an earlier calibration. A new earthquake amends an earlier one of the same name.
    b : float, optional
        The fixed coefficient of magnitude. By default it is a zone's own, that of the `earlier` earthquakes, or 1.5.
    check_only : bool, optional
        Whether the zones keep their parameters and are only checked against the observations.
    damaging : float, optional
        The intensity from which the control's limit of 0.5 degree applies, in MSK-64 degrees.
    selection : Selection, optional
        Which observations to use. By default, all within 1000 km of the epicentre.
    route : Route or str, optional
        The set of formulas that converts magnitudes between scales.
    progress : callable, optional
        Called with the name of the stage and the share of it that is done.

    Returns
    -------
    Calibration
        The calibrated zones, the control and the suggested splits and merges.

    References
    ----------
    Frolova et al. (2019).
    """
    selection, route = selection or Selection(), Route(route)
    if b is not None:
        require_within("b", b, *RANGES["b"])
    require_within("damaging", damaging, 1, 12)
    if check_only and not (zones and any(zone.law for zone in zones.zones)):
        raise InputError.from_code("calibration_nothing_to_check")
    observations = with_lasting_names(observations, earlier, route)
    sample = _sample(observations, selection, route)
    earlier_b = next((value for value, _ in Counter(event.b for event in earlier).most_common(1)), None)
    default_b = b or earlier_b or DEFAULT_B
    new = event_parameters(observations.events, sample, default_b, route, progress)
    unfitted = [event.event for event in new if event.points and math.isnan(event.nu)]
    events, joining_notes = merge_events(
        [event for event in earlier if event.is_informative],
        [event for event in new if event.is_informative or event.points],
    )
    if not events:
        raise InputError.from_code("calibration_without_events", file=observations.path)
    given = zones or CalibrationZones((CalibrationZone(name=WHOLE, outline=_outline_around(events)),))
    events, near = _in_zones(events, given, b, earlier_b, is_whole=zones is None)
    means = [zone_means(zone, [e for e in events if e.zone == zone.name]) for zone in given.zones]
    if not any(zone.members for zone in means):
        raise InputError.from_code("calibration_epicentres_outside")
    if check_only:
        means = [replace(zone, zone=zone.before) for zone in means]
    controls, notes = [], list(given.notes)
    if sample:
        controls = _controls(means, sample, check_only, damaging)
        notes += [*sample.observations.all_notes(), *sample.conversion_notes(Scale.MS)]
    else:
        notes += observations.notes
    notes += setting_warnings(b=b, damaging=damaging)
    notes += [*given_notes(observations, new, default_b, route), *joining_notes]
    earlier_b_by_event = {event.event: event.b for event in earlier if not math.isnan(event.c)}
    rebased = [event.event for event in events if earlier_b_by_event.get(event.event, event.b) != event.b]
    notes += _event_notes(unfitted, [e.event for e in events if not e.zone], near, rebased)
    notes += _zone_notes(means, controls, check_only, damaging)
    return Calibration(
        events=tuple(events),
        means=tuple(means),
        zones=CalibrationZones(tuple(zone.zone for zone in means)),
        controls=tuple(controls),
        suggestions=tuple(suggestions(means, progress)),
        observations=sample.observations if sample else None,
        settings={"b": b, "check_only": check_only, "damaging": damaging, "route": route} | vars(selection),
        inputs={**observations.inputs, **given.inputs},
        notes=distinct(notes),
    )


def _sample(observations: Observations, selection: Selection, route: Route) -> Sample | None:
    """Select the points. A table of parameters has none, and gives None."""
    events = observations.events
    has_parameters = np.isfinite([events.nu, events.azimuth_deg, events.major_over_minor]).any()
    has_points = np.isfinite(observations.lon).any() or (observations.epicentral_km > 0).any()
    return None if has_parameters and not has_points else sample_of(observations, selection, route)


def _outline_around(events: Sequence[EventParameters]) -> Outline:
    placed = [event for event in events if not math.isnan(event.lon)]
    if not placed:
        return shapely.MultiPolygon()
    points = np.column_stack([unwrap_longitudes([event.lon for event in placed]), [event.lat for event in placed]])
    hull = shapely.MultiPoint(points).convex_hull
    if max(np.ptp(points, axis=0)) < 60:
        return buffered(hull, _AROUND_EPICENTRES_KM)
    return hull.buffer(0.5)


def _in_zones(
    events: Sequence[EventParameters], zones: CalibrationZones, b: float | None, earlier_b: float | None, is_whole: bool
) -> tuple[list[EventParameters], list[str]]:
    """Give each earthquake its zone's name and b, and list the earthquakes that lie near a boundary."""
    placed, near = [], []
    stated_b = {event.b for event in events}
    default_b = earlier_b or (stated_b.pop() if len(stated_b) == 1 else DEFAULT_B)
    for event in events:
        zone = None
        if is_whole:
            zone = zones.zones[0]
        elif not math.isnan(event.lon):
            zone, notes = zones.at(event.lon, event.lat)
            if any(note.kind == "warning" for note in notes):
                near.append(event.event)
        if zone:
            placed.append(replace(event.under(b or zone.b or default_b), zone=zone.name))
        else:
            placed.append(replace(event, zone=""))
    return placed, near


def _controls(means: Sequence[ZoneMeans], sample: Sample, check_only: bool, damaging: float) -> list[Control]:
    numbers = {name: number for number, name in enumerate(sample.observations.events.ids)}
    controls = []
    for zone in means:
        for member in zone.members:
            if member.event not in numbers:
                continue
            other_members = [] if check_only else [other for other in zone.members if other is not member]
            others = zone_means(zone.before, other_members)
            rings = rings_under(others.zone, sample, numbers[member.event])
            if rings:
                controls.append(Control(member.event, zone.zone.name, not others.nu.events, rings, damaging))
    return controls


def _event_notes(unfitted: list[str], outside: list[str], near: list[str], rebased: list[str]) -> list[Note]:
    notes = [
        assumption("calibration", points=MIN_ELLIPSE_POINTS),
        warning("events_unfitted", points=MIN_POINTS, events=abridge(unfitted)),
        warning("events_in_no_zone", events=abridge(outside)),
        warning("events_near_boundary", km=NEAR_BOUNDARY_KM, events=abridge(near)),
        warning("b_changed", events=abridge(rebased)),
    ]
    return [note for note in notes if note.values.get("events") != ""]


def _zone_notes(
    means: Sequence[ZoneMeans], controls: Sequence[Control], check_only: bool, damaging: float
) -> list[Note]:
    calibrated = [] if check_only else means
    notes = [
        warning(
            "zones_few_events",
            count=_FEW_EVENTS,
            names=abridge([zone.zone.name for zone in calibrated if 0 < zone.nu.events < _FEW_EVENTS]),
        ),
        assumption("zones_unchanged", names=abridge([zone.zone.name for zone in calibrated if not zone.nu.events])),
        warning(
            "azimuths_disagree",
            names=abridge([zone.zone.name for zone in calibrated if zone.agreement < MIN_AGREEMENT]),
        ),
        warning(
            "control_failed",
            limit=LIMIT,
            damaging=damaging,
            names=abridge([control.event for control in controls if control.passes is False]),
        ),
    ]
    notes = [note for note in notes if note.values["names"]]
    if controls:
        notes.append(assumption("control", km=RING_KM))
    return notes
