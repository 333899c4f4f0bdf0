"""The positions of observations. A bad one loses only its own row, because all published lists have some."""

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
from isoseist.files.tables.coordinates import minutes_as_decimals, negate_by_header
from isoseist.files.tables.read import Table

# A position is wrong if it is this far off, and a swap or a change of sign brings it four times nearer.
_MISPLACED_POINT_KM, _MISPLACED_EPICENTRE_KM, _NEARER = 500.0, 150.0, 4.0


def read_points(table: Table, axes: tuple[str, str]) -> tuple[Floats, Floats, Reasons, list[Note]]:
    """Longitudes and latitudes, NaN where a row's position is unusable, with the reason."""

    def parsed(cell: str, axis: str) -> float:
        try:
            degrees = parse_angle(cell, axis)
        except ValueError:
            return math.inf
        return math.nan if degrees in (-999, -9999) else degrees

    columns = []
    for field, axis in zip(axes, ("lon", "lat"), strict=True):
        values = {cell: parsed(cell, axis) for cell in set(table.text(field))}
        columns.append(floats([values[cell] for cell in table.text(field)]))
    lon, lat = columns
    notes = [
        note
        for field, degrees_column in zip(axes, columns, strict=True)
        for note in negate_by_header(table, field, degrees_column)
    ]
    reasons = np.full(len(table), None, dtype=object)
    reasons[np.isnan(lon) | np.isnan(lat)] = Reason.NO_POSITION
    reasons[(np.abs(lon) > 360) | (np.abs(lat) > 90)] = Reason.BAD_POSITION
    reasons[(np.abs(lat) > 90) & (np.abs(lat) <= 180) & (np.abs(lon) <= 90)] = Reason.SWAPPED
    reasons[(lon == 0) & (lat == 0)] = Reason.AT_ORIGIN
    lon[reasons.astype(bool)] = lat[reasons.astype(bool)] = np.nan
    return lon, lat, reasons, notes + minutes_as_decimals(table, lon, lat)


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
    # A short number does not count as a word where it is part of a date or a magnitude.
    word_character = r"\S" if re.fullmatch(r"\d{1,3}", wanted) else r"[^\W_]"
    words = re.compile(rf"(?<!{word_character}){re.escape(wanted)}(?!{word_character})")
    matches = [name for name in present if name.casefold() == wanted]
    matches = matches or [name for name in present if wanted and words.search(name.casefold())]
    if len(matches) != 1:
        remedy = choose_from(event, (matches or list(present))[:30])
        raise InputError.from_code(
            "observations_event_not_unique", file=observations.path, remedy=remedy, count=len(matches), event=event
        )
    return observations.only(observations.event == present[matches[0]]), matches[0]


def strongest_place(lon: Floats, lat: Floats, intensity: Floats) -> tuple[float, float]:
    """The median place of the highest intensities: the top half degree, and at least three points."""
    threshold = min(intensity.max() - 0.5, np.sort(intensity)[-3:][0])
    centre = from_cartesian(np.median(to_cartesian_km(lon, lat)[intensity >= threshold], axis=0))
    return float(centre[0]), float(centre[1])


def with_distances(observations: Observations) -> Observations:
    """Add the epicentral distances, and mark points and epicentres with swapped coordinates or a wrong sign."""
    events, lon, lat = observations.events, observations.lon, observations.lat
    from_epicentre = distance_km(observations.of_event(events.lon), observations.of_event(events.lat), lon, lat)
    swapped, misplaced = np.zeros(len(observations), dtype=bool), []
    for event, event_rows in by_event(observations).items():
        rows = event_rows[np.isfinite(lon[event_rows])]
        if not len(rows):
            continue
        centre = strongest_place(lon[rows], lat[rows], observations.intensity[rows])
        offset_km = distance_km(*centre, lon[rows], lat[rows])
        swapped_km = distance_km(*centre, lat[rows], np.clip(wrap_longitude(lon[rows]), -90, 90))
        swapped[rows] = (offset_km > _MISPLACED_POINT_KM) & (swapped_km < offset_km / _NEARER)
        x, y = float(wrap_longitude(events.lon[event])), events.lat[event]
        epicentre_km, *corrected_km = distance_km(*centre, [x, -x, x, y], [y, y, -y, np.clip(x, -90, 90)])
        if epicentre_km > _MISPLACED_EPICENTRE_KM and min(corrected_km) < epicentre_km / _NEARER:
            misplaced.append(event)
    observations = replace(
        observations, epicentral_km=np.where(np.isfinite(lon), from_epicentre, observations.epicentral_km)
    ).without(swapped, Reason.SWAPPED)
    if not misplaced:
        return observations
    note = warning("epicentres_misplaced", events=abridge([events.ids[event] for event in misplaced]))
    return replace(observations, misplaced_events=tuple(misplaced)).noting(note)
