"""Observed intensities from tables and from ShakeMap's station lists."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path

import numpy as np

from isoseist.attenuation.observed.data import Events, Observations, Reason
from isoseist.attenuation.observed.degrees import read_degrees
from isoseist.attenuation.observed.distances import read_distances
from isoseist.attenuation.observed.events import overridden_values, read_events
from isoseist.attenuation.observed.fields import (
    EVENT_FIELDS,
    POINT_FIELDS,
    RADIUS_FIELDS,
    SOURCE_FIELDS,
    has_intensities,
)
from isoseist.attenuation.observed.joining import EVENT_LABEL_FIELDS, index_in, matching_labels
from isoseist.attenuation.observed.labels import event_labels
from isoseist.attenuation.observed.layout import tidied_events, tidied_points, with_degrees_from_subtitles
from isoseist.attenuation.observed.places import read_points, with_distances
from isoseist.attenuation.plausible import checking_settings
from isoseist.core.arrays import Ints
from isoseist.core.errors import InputError, abridge, require_within
from isoseist.core.magnitude import Scale
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.formats.shakemap import earthquake_of, markup_of, read_stations
from isoseist.files.formats.xml import read_xml
from isoseist.files.gis.attributes import checked_numbers
from isoseist.files.tables.cells import is_blank
from isoseist.files.tables.options import TableOptions
from isoseist.files.tables.read import Table, read_table
from isoseist.files.text import checksum

_EARTHQUAKE_FIELDS = ("event_lon", "event_lat", "depth_km", "epicentral_intensity", *SOURCE_FIELDS)
_POINTS_FIELDS = (*POINT_FIELDS, *EVENT_FIELDS, *RADIUS_FIELDS.values())
_EVENTS_FIELDS = (*EVENT_FIELDS, *EVENT_LABEL_FIELDS)


def read_observations(
    path: str | PathLike[str],
    *,
    events: str | PathLike[str] | None = None,
    magnitude_scale: Scale | str | None = None,
    default_depth_km: float | None = None,
    columns: Mapping[str, str] | None = None,
    event_columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    events_sheet: str | None = None,
    encoding: str | None = None,
) -> Observations:
    """Read intensity data points or isoseismals, with their earthquakes from the same table or from `events`.

    A table of earthquakes alone can be used only to fit I0 and to calibrate zones.

    Parameters
    ----------
    path : str or path-like
        A table, or a ShakeMap station list.
    events : str or path-like, optional
        A table of the earthquakes, or ShakeMap's event.xml. It overrides any parameters beside the points.
    magnitude_scale : Scale or str, optional
        The scale of the magnitudes for which the file names none.
    default_depth_km : float, optional
        The depth of the earthquakes that have none, in km.
    columns : mapping of str to str, optional
        Headers by field, for columns that are not recognised. They apply to `events` too, if it has those headers.
    event_columns : mapping of str to str, optional
        The same for the earthquakes alone.
    sheet : str, optional
        The sheet of a workbook. It applies to `events` too, if that has such a sheet.
    events_sheet : str, optional
        The sheet of the earthquakes. Without `events`, it is a sheet of `path`.
    encoding : str, optional
        The encoding of both tables. It is detected by default.

    Returns
    -------
    Observations
        Every row of the file, with a reason for each that cannot be used.
    """
    path = Path(path)
    stated_scale = None if magnitude_scale is None else Scale(magnitude_scale)
    events_path = None
    if events is not None or events_sheet:
        events_path = Path(path if events is None else events)
    event_options = TableOptions(event_columns or {}, events_sheet, encoding)
    if events_path is not None and events_path.resolve() != path.resolve():
        given = TableOptions(columns or {}, sheet, encoding)
        point_options, shared = given.shared_among((path, _POINTS_FIELDS), (events_path, _EVENTS_FIELDS))
        columns, sheet, event_options = point_options.columns, point_options.sheet, event_options.completed_by(shared)
    events_table = None
    if markup_of(path):
        table = read_stations(path)
        if events_path is None and markup_of(path) == "<":
            events_table = earthquake_of(read_xml(path))
    else:
        table = _points_table(path, events_path is not None, columns, sheet, encoding)
    if events_path is not None:
        events_table = _events_table(events_path, **event_options.keywords)
    if events_table:
        if events_table.row_word == "line":
            stated_scale = stated_scale or Scale.MW  # ShakeMap's magnitudes are taken as Mw
        earthquakes, index, remarks = _join_events(table, events_table, stated_scale)
        remarks = [*events_table.notes, *remarks]
    else:
        earthquakes, index, remarks = _events_beside_points(table, stated_scale)
    earthquakes, depth_notes = _with_depths(earthquakes, default_depth_km)
    notes = [*table.notes, *remarks, *depth_notes]
    observations = _observations(
        table, earthquakes, index, columns or (), has_event_columns=events_table is None
    ).noting(*notes)
    inputs = {file: checksum(file) for file in (path, events_path) if file}
    return with_distances(replace(observations, inputs=inputs))


def _points_table(
    path: Path, has_events: bool, columns: Mapping[str, str] | None, sheet: str | None, encoding: str | None
) -> Table:
    wanted = ("intensity", "intensity_number", *(field.name for field in RADIUS_FIELDS.values()))
    # With a table of earthquakes, a workbook's sheet of those must not pass for the points.
    required = [wanted if has_events else (*wanted, "epicentral_intensity", "nu", "azimuth_deg")]
    read = partial(read_table, path, _POINTS_FIELDS, columns=columns, sheet=sheet, encoding=encoding, fill_merged=True)
    try:
        table = read(required=required)
    except InputError:
        places = None
        with suppress(InputError):
            places = read(required=["name", ("distance_km", "lon", "site_lon")])
        if places is None or has_intensities(places):
            raise
        with_degrees = with_degrees_from_subtitles(places)
        if with_degrees is None:
            raise
        table = with_degrees
    return tidied_points(table, columns or ())


def _events_table(path: Path, columns: Mapping[str, str] | None, sheet: str | None, encoding: str | None) -> Table:
    if markup_of(path) == "<":
        table = earthquake_of(read_xml(path))
        if table is None:
            raise InputError.from_code("shakemap_earthquake_missing", file=path)
        return table
    table = read_table(
        path,
        _EVENTS_FIELDS,
        required=[SOURCE_FIELDS],
        columns=columns,
        sheet=sheet,
        encoding=encoding,
        fill_merged=True,
    )
    return tidied_events(table, columns or ())


def _epicentre_fields(table: Table) -> tuple[str, str]:
    return ("event_lon", "event_lat") if "event_lon" in table else ("lon", "lat")


def _join_events(points: Table, events_table: Table, stated_scale: Scale | None) -> tuple[Events, Ints, list[Note]]:
    keys, labels = matching_labels(points, events_table)
    axes = _epicentre_fields(events_table)
    if len(events_table) == 1 and not any(keys) and not any(labels):
        earthquakes, _, notes = read_events(events_table, None, axes, stated_scale)
        keys = list(earthquakes.ids) * len(keys)
    else:
        earthquakes, _, notes = read_events(events_table, labels, axes, stated_scale)
    index, remarks = index_in(earthquakes.ids, keys, points, events_table)
    unused = [points.headers[field] for field in _EARTHQUAKE_FIELDS if field in points and any(points.text(field))]
    note = warning(
        "event_columns_unused", file=points.path.name, listed=events_table.path.name, headers=abridge(unused)
    )
    if unused:
        remarks += [note, *overridden_values(points, earthquakes, index, stated_scale)]
    return earthquakes, index, [*notes, *remarks]


def _events_beside_points(table: Table, stated_scale: Scale | None) -> tuple[Events, Ints, list[Note]]:
    labels = event_labels(table)
    axes = _epicentre_fields(table) if _has_epicentres(table) else ("event_lon", "event_lat")
    return read_events(table, labels if any(labels) else None, axes, stated_scale)


def _has_epicentres(table: Table) -> bool:
    """Tell whether the plain columns lon and lat hold the epicentres rather than the observed places."""
    if "event_lon" in table or "site_lon" in table or not has_intensities(table):
        return True
    if not any(field in table for field in ("distance_km", "hypocentral_km", "semi_major_km")):
        return False
    events = list(zip(event_labels(table), *map(table.text, SOURCE_FIELDS), strict=True))
    places = {row for row in zip(events, table.text("lon"), table.text("lat"), strict=True) if row[1]}
    return len(places) <= len(set(events)) < len(table)


def _with_depths(events: Events, default_km: float | None) -> tuple[Events, list[Note]]:
    missing = np.isnan(events.depth_km)
    if default_km is None or not missing.any():
        return events, []
    with checking_settings(default_depth_km=default_km) as warnings:
        require_within("default_depth_km", default_km, 1, 800)
    note = assumption("default_depth", count=int(missing.sum()), km=default_km)
    return replace(events, depth_km=np.where(missing, default_km, events.depth_km)), [note, *warnings]


def _observations(
    table: Table, events: Events, index: Ints, named_fields: Collection[str], has_event_columns: bool
) -> Observations:
    field = next((name for name in ("intensity", "intensity_number") if name in table), "epicentral_intensity")
    intensity, reasons, notes = read_degrees(table, field)
    if field == "intensity" and "intensity_number" in table:
        blank = reasons == Reason.NO_INTENSITY
        numbers, number_reasons, _ = read_degrees(table, "intensity_number")
        intensity[blank], reasons[blank] = numbers[blank], number_reasons[blank]
    reasons[np.array([not is_blank(flag) and flag not in ("0", "0.0") for flag in table.text("flag")])] = Reason.FLAGGED
    reasons[np.array(table.text("kind")) == "instrument"] = Reason.INSTRUMENT
    doubtful = np.array(table.text("kind")) == "doubtful"
    if doubtful.any():
        notes.append(warning("stations_doubtful", **table.listing(doubtful)))
    lon_lat_are_sites = "event_lon" in table or not (has_event_columns and _has_epicentres(table))
    axes = ("lon", "lat") if "site_lon" not in table and lon_lat_are_sites else ("site_lon", "site_lat")
    if table.headers.get(axes[0], "") == table.headers.get("event_lon"):
        axes = ("site_lon", "site_lat")
    lon, lat, position_reasons, remarks = read_points(table, axes)
    depth_km = np.append(events.depth_km, np.nan)[index]
    distance_km, ratio = np.full((2, len(table)), np.nan)
    if not has_intensities(table):
        distance_km = np.zeros(len(table))
    elif axes[0] not in table:  # beside coordinates, a column of distances may be to anything
        distance_km, ratio, distance_notes = read_distances(table, depth_km, named_fields)
        remarks += distance_notes
    position_reasons[np.isfinite(distance_km)] = None
    return Observations(
        path=table.path,
        events=events,
        event=index,
        intensity=intensity,
        sigma=checked_numbers(table, {"sigma": (1e-3, 5)})["sigma"],
        lon=lon,
        lat=lat,
        epicentral_km=distance_km,
        minor_over_major=ratio,
        names=tuple(table.text("name")),
        written=tuple(table.text(field)),
        rows=table.rows,
        reasons=np.where(reasons.astype(bool), reasons, position_reasons),
        has_intensities=has_intensities(table),
        unread_headers=tuple(h for h in map(str.strip, table.all_headers) if h and h not in table.headers.values()),
        notes=(*notes, *remarks),
    )
