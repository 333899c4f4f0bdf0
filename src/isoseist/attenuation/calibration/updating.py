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
        same = (e.event for e in earlier if _is_same_source(e, lon, lat, ms) and e.event not in names)
        names.append(next(same, None) or next(free))
    return replace(observations, events=replace(events, ids=tuple(names), are_named=True))


def _is_same_source(event: EventParameters, lon: float, lat: float, ms: float) -> bool:
    return float(distance_km(event.lon, event.lat, lon, lat)) < 0.1 and not abs(event.ms - ms) > 0.01


def joined(
    earlier: Sequence[EventParameters], new: Sequence[EventParameters]
) -> tuple[list[EventParameters], list[Note]]:
    """All the earthquakes. One of an earlier name keeps whatever it does not bring anew."""
    before = {event.event.casefold(): event for event in earlier}
    events, replaced, kept, twins = [], list[str](), list[str](), []
    for event in new:
        old = before.pop(event.event.casefold(), None)
        events.append(event if old is None else _merged(old, event))
        if old is None:
            twins += [event.event] * any(_is_same_source(e, event.lon, event.lat, event.ms) for e in earlier)
        else:
            (kept if math.isnan(event.nu) and not math.isnan(old.nu) else replaced).append(event.event)
    notes = [
        warning("events_replaced", events=abridge(replaced)),
        warning("events_amended", events=abridge(kept)),
        warning("events_twice", events=abridge(twins)),
    ]
    return [*before.values(), *events], [note for note in notes if note.values["events"]]


def _merged(old: EventParameters, new: EventParameters) -> EventParameters:
    if (km := float(distance_km(old.lon, old.lat, new.lon, new.lat))) > _SAME_NAME_KM:
        raise InputError.from_code("calibration_event_name_reused", event=new.event, km=km)
    unknown = [key for key in ("lon", "lat", "ms", "depth_km") if math.isnan(getattr(new, key))]
    # Points that were tried for an ellipse and show no axis have the last word on it.
    if math.isnan(new.azimuth_deg) and not new.ellipse_points:
        unknown.append("azimuth_deg")
    if math.isnan(new.major_over_minor):
        unknown += ["major_over_minor", "ellipse_points"]
    if math.isnan(new.nu) and not math.isnan(old.nu):
        unknown += [*_LAW, *(key for key in ("ms", "depth_km") if not math.isnan(getattr(old, key)))]
    return replace(new, **{key: getattr(old, key) for key in unknown})
