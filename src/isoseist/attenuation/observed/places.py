"""The places of observations. A bad one costs only its own row, because published lists all have some."""

import math
import re
from dataclasses import replace

import numpy as np

from isoseist.attenuation.observed.data import Observations, Reason, Reasons
from isoseist.attenuation.observed.labels import with_iso_dates
from isoseist.core.arrays import Floats, Ints, floats
from isoseist.core.errors import InputError, abridge, choose_from
from isoseist.core.geodesy import distance_km, from_cartesian, to_cartesian_km, wrap_longitude
from isoseist.core.messages import setting_name
from isoseist.core.notes import Note, warning
from isoseist.files.tables.cells import parse_angle
from isoseist.files.tables.coordinates import minutes_as_decimals, turn_by_header
from isoseist.files.tables.read import Table

# A place is misplaced if it is this far off, and its twin under a usual slip is four times nearer.
_POINT_OFF_KM, _EPICENTRE_OFF_KM, _NEARER = 500.0, 150.0, 4.0


def read_points(table: Table, axes: tuple[str, str]) -> tuple[Floats, Floats, Reasons, list[Note]]:
    """Longitudes and latitudes, NaN where a row has a fault."""

    def parsed(cell: str, axis: str) -> float:
        try:
            return math.nan if (degrees := parse_angle(cell, axis)) in (-999, -9999) else degrees
        except ValueError:
            return math.inf

    columns = []
    for field, axis in zip(axes, ("lon", "lat"), strict=True):
        values = {cell: parsed(cell, axis) for cell in set(table.text(field))}
        columns.append(floats([values[cell] for cell in table.text(field)]))
    lon, lat = columns
    notes = [note for field, own in zip(axes, columns, strict=True) for note in turn_by_header(table, field, own)]
    faults = np.full(len(table), None, dtype=object)
    faults[np.isnan(lon) | np.isnan(lat)] = Reason.NO_POSITION
    faults[(np.abs(lon) > 360) | (np.abs(lat) > 90)] = Reason.BAD_POSITION
    faults[(np.abs(lat) > 90) & (np.abs(lat) <= 180) & (np.abs(lon) <= 90)] = Reason.SWAPPED
    faults[(lon == 0) & (lat == 0)] = Reason.AT_ORIGIN
    lon[faults.astype(bool)] = lat[faults.astype(bool)] = np.nan
    return lon, lat, faults, notes + minutes_as_decimals(table, lon, lat)


def by_event(observations: Observations) -> dict[int, Ints]:
    """The rows in use, for each listed earthquake that has any."""
    rows = np.flatnonzero(observations.used & (observations.event >= 0))
    rows = rows[np.argsort(observations.event[rows], kind="stable")]
    events, starts = np.unique(observations.event[rows], return_index=True)
    return dict(zip(events.tolist(), np.split(rows, starts[1:]), strict=False))


def of_one_event(observations: Observations, event: str | None, setting: str) -> tuple[Observations, str]:
    """Select one earthquake's rows, and give its name.

    `event` is its id or words of its name, and may be None if there is only one. `setting` is the name of the caller's
    setting that gave `event`.
    """
    observations.require_intensities()
    ids = observations.events.ids
    present = {ids[number]: number for number in np.unique(observations.event).tolist() if number >= 0}
    if event is None and len(present) <= 1 and not (present and (observations.event < 0).any()):
        return observations, next(iter(present), "")
    if event is None:
        raise InputError.from_code(
            "observations_several_events",
            file=observations.path,
            events=abridge(list(present)),
            setting=setting_name(setting),
        )
    wanted = with_iso_dates(event).casefold()
    # A short number is no word where it is part of a date or a magnitude.
    joins = r"\S" if re.fullmatch(r"\d{1,3}", wanted) else r"[^\W_]"
    words = re.compile(rf"(?<!{joins}){re.escape(wanted)}(?!{joins})")
    found = [name for name in present if name.casefold() == wanted]
    found = found or [name for name in present if wanted and words.search(name.casefold())]
    if len(found) != 1:
        remedy = choose_from(event, (found or list(present))[:30])
        raise InputError.from_code(
            "observations_event_not_unique", file=observations.path, remedy=remedy, count=len(found), event=event
        )
    return observations.only(observations.event == present[found[0]]), found[0]


def strongest_place(lon: Floats, lat: Floats, intensity: Floats) -> tuple[float, float]:
    """The median place of the highest intensities: the top half degree, and at least three points."""
    least = min(intensity.max() - 0.5, np.sort(intensity)[-3:][0])
    centre = from_cartesian(np.median(to_cartesian_km(lon, lat)[intensity >= least], axis=0))
    return float(centre[0]), float(centre[1])


def placed(observations: Observations) -> Observations:
    """With distances from the epicentres, and without points or epicentres whose coordinates have slipped."""
    events, lon, lat = observations.events, observations.lon, observations.lat
    from_epicentre = distance_km(observations.of_event(events.lon), observations.of_event(events.lat), lon, lat)
    swapped, misplaced = np.zeros(len(observations), dtype=bool), []
    for event, rows in by_event(observations).items():
        if not len(rows := rows[np.isfinite(lon[rows])]):
            continue
        centre = strongest_place(lon[rows], lat[rows], observations.intensity[rows])
        off = distance_km(*centre, lon[rows], lat[rows])
        twin_off = distance_km(*centre, lat[rows], np.clip(wrap_longitude(lon[rows]), -90, 90))
        swapped[rows] = (off > _POINT_OFF_KM) & (twin_off < off / _NEARER)
        x, y = float(wrap_longitude(events.lon[event])), events.lat[event]
        own, *twins = distance_km(*centre, [x, -x, x, y], [y, y, -y, np.clip(x, -90, 90)])
        if own > _EPICENTRE_OFF_KM and min(twins) < own / _NEARER:
            misplaced.append(event)
    observations = replace(
        observations, epicentral_km=np.where(np.isfinite(lon), from_epicentre, observations.epicentral_km)
    ).without(swapped, Reason.SWAPPED)
    if not misplaced:
        return observations
    note = warning("epicentres_misplaced", events=abridge([events.ids[event] for event in misplaced]))
    return replace(observations, misplaced_events=tuple(misplaced)).noting(note)
