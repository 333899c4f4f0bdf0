"""How new earthquakes join those of an earlier calibration."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

from isoseist.attenuation.calibration.events import EventParameters, magnitudes_as_ms
from isoseist.attenuation.observed.data import Observations
from isoseist.core.errors import InputError, abridge
from isoseist.core.geodesy import distance_km
from isoseist.core.magnitude import Route
from isoseist.core.notes import Note, warning

# No revision moves a surveyed earthquake farther.
_SAME_NAME_KM = 100.0
_LAW = ("b", "nu", "nu_error", "c", "points", "sigma_within", "mean_lg_r", "std_lg_r")


def with_lasting_names(observations: Observations, earlier: Sequence[EventParameters], route: Route) -> Observations:
    """Earthquakes without ids are numbered anew in every file, so a number must never match an earlier one.

    Each takes the name of an earlier one of the same epicentre and magnitude, or else one made from its file's.
    """
    events = observations.events
    if events.are_named:
        return observations
    taken = {event.event.casefold() for event in earlier}
    numbered = (f"{observations.path.stem} #{number}" for number in itertools.count(1))
    free = (name for name in numbered if name.casefold() not in taken)
    names: list[str] = []
    for lon, lat, ms in zip(events.lon, events.lat, magnitudes_as_ms(events, route), strict=True):
        same = (other.event for other in earlier if _is_same_source(other, lon, lat, ms) and other.event not in names)
        names.append(next(same, None) or next(free))
    return replace(observations, events=replace(events, ids=tuple(names), are_named=True))


def _is_same_source(event: EventParameters, lon: float, lat: float, ms: float) -> bool:
    return float(distance_km(event.lon, event.lat, lon, lat)) < 0.1 and not abs(event.ms - ms) > 0.01


def merge_events(
    earlier: Sequence[EventParameters], new: Sequence[EventParameters]
) -> tuple[list[EventParameters], list[Note]]:
    """Add new earthquakes to earlier ones. One with an earlier name keeps the earlier values that it lacks."""
    before = {event.event.casefold(): event for event in earlier}
    events, replaced, amended, duplicates = [], [], [], []
    for event in new:
        old = before.pop(event.event.casefold(), None)
        if old is None:
            events.append(event)
            if any(_is_same_source(other, event.lon, event.lat, event.ms) for other in earlier):
                duplicates.append(event.event)
            continue
        events.append(_merge_event(old, event))
        if math.isnan(event.nu) and not math.isnan(old.nu):
            amended.append(event.event)
        else:
            replaced.append(event.event)
    notes = [
        warning("events_replaced", events=abridge(replaced)),
        warning("events_amended", events=abridge(amended)),
        warning("events_twice", events=abridge(duplicates)),
    ]
    return [*before.values(), *events], [note for note in notes if note.values["events"]]


def _merge_event(old: EventParameters, new: EventParameters) -> EventParameters:
    km = float(distance_km(old.lon, old.lat, new.lon, new.lat))
    if km > _SAME_NAME_KM:
        raise InputError.from_code("calibration_event_name_reused", event=new.event, km=km)
    unknown = [key for key in ("lon", "lat", "ms", "depth_km") if math.isnan(getattr(new, key))]
    # If an ellipse was fitted to the new points and shows no axis, the earlier azimuth is dropped.
    if math.isnan(new.azimuth_deg) and not new.ellipse_points:
        unknown.append("azimuth_deg")
    if math.isnan(new.major_over_minor):
        unknown += ["major_over_minor", "ellipse_points"]
    if math.isnan(new.nu) and not math.isnan(old.nu):
        unknown += [*_LAW, *(key for key in ("ms", "depth_km") if not math.isnan(getattr(old, key)))]
    return replace(new, **{key: getattr(old, key) for key in unknown})
