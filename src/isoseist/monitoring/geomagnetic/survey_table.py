"""Repeated surveys from a table: a row for each reading, or a row for each point and a column for each epoch."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats, Ints
from isoseist.core.errors import InputError, located
from isoseist.core.notes import Note, distinct
from isoseist.files.tables.cells import tidy
from isoseist.files.tables.coordinates import read_coordinates
from isoseist.files.tables.date_text import DateOrder
from isoseist.files.tables.dates import Times
from isoseist.files.tables.headers import Field, missing_column
from isoseist.files.tables.read import Table
from isoseist.files.text import checksum
from isoseist.monitoring.geomagnetic import columns
from isoseist.monitoring.geomagnetic.columns import Layout, filled_down, free_readings, readings, times_of
from isoseist.monitoring.geomagnetic.route_order import YEAR

SURVEY_FIELDS = (
    Field(
        "point", "point, пункт, пикет, точка, номер пункта, № пункта, punkt, nuqta, site, station, name, название, id"
    ),
    Field("route", "route, маршрут, профиль, profile, line, marshrut"),
    Field("epoch", "epoch, эпоха, цикл, cycle, survey, campaign, съемка"),
    Field("distance_km", "distance km, distance, расстояние, km, км, masofa"),
    columns.TOTAL,
    columns.DIFFERENCE,
    columns.REFERENCE,
    *columns.PLACE,
)


@dataclass(frozen=True, eq=False, kw_only=True)
class SurveyReadings:
    """The readings of repeated route surveys. Each list and array has an item for each reading.

    Attributes
    ----------
    routes, points : list of str
        The names of the route and of the point.
    epochs : list of str
        The name of the epoch; empty where the dates must decide it.
    time : ndarray of datetime64
        The time in UTC; NaT where it is unknown.
    has_clock : bool
        Whether the times include the time of day.
    values_nt : ndarray of float
        The total field or its difference from a reference, in nT.
    is_difference : bool
        Whether a reference has already been subtracted.
    lon, lat : ndarray of float
        The point's place, in degrees; NaN where it is unknown.
    distance_km : ndarray of float
        The distance along the route, in km; NaN where it is unknown.
    inputs : mapping of Path to str
        The SHA-256 of the file that was read.
    notes : tuple of Note
        The assumptions and warnings of the reading.
    """

    routes: list[str]
    points: list[str]
    epochs: list[str]
    time: Times
    has_clock: bool
    values_nt: Floats
    is_difference: bool
    lon: Floats
    lat: Floats
    distance_km: Floats
    inputs: Mapping[Path, str]
    notes: tuple[Note, ...]


def read_route_surveys(
    path: str | PathLike[str],
    *,
    columns: Mapping[str, str] | None = None,
    date_order: DateOrder | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    utc_offset_h: float = 0.0,
) -> SurveyReadings:
    """Read repeated magnetic surveys along routes.

    The table has a row for each reading, or a row for each point and a column for each epoch. A sheet's name is its
    route; if the name has a year and the rows have no dates, it is their epoch.

    Parameters
    ----------
    path : str or path-like
        A table in CSV, text or Excel.
    columns : mapping of str to str or None
        Headers by field, such as {"point": "Пикет"}, if they are not recognised.
    date_order : {"dmy", "mdy"} or None
        The order of dates such as 01/02/2020; found by default.
    sheet : str or None
        A workbook's sheet; by default all sheets that fit.
    encoding : str or None
        A text file's encoding; found by default.
    utc_offset_h : float
        How far the table's clock is ahead of UTC, in hours.

    Returns
    -------
    SurveyReadings
        The readings, for the `surveys` of `analyse_geomagnetic`.
    """
    layout = Layout(columns or {}, date_order, sheet, encoding, utc_offset_h)
    with located(path):
        tables = layout.tables(Path(path), SURVEY_FIELDS, ["point"])
        parts = [part for table in tables for part in _parts(table, layout)]
        if len({part.is_difference for part in parts}) > 1:
            raise InputError.from_code("magnetic_survey_kinds_mixed")
    return replace(
        parts[0],
        routes=[name for part in parts for name in part.routes],
        points=[name for part in parts for name in part.points],
        epochs=[name for part in parts for name in part.epochs],
        has_clock=all(part.has_clock for part in parts),
        inputs={Path(path): checksum(Path(path))},
        notes=distinct([note for part in parts for note in part.notes]),
        time=np.concatenate([part.time for part in parts]),
        values_nt=np.concatenate([part.values_nt for part in parts]),
        lon=np.concatenate([part.lon for part in parts]),
        lat=np.concatenate([part.lat for part in parts]),
        distance_km=np.concatenate([part.distance_km for part in parts]),
    )


def _parts(table: Table, layout: Layout) -> list[SurveyReadings]:
    for name in (name for name in ("point", "route", "epoch", "date", "year") if name in table):
        table = table.with_cells(name, filled_down(table.text(name)))
    table.refuse(np.array([not point for point in table.text("point")]), "point", "magnetic_survey_point_unnamed")
    if "f" not in table and "dt" not in table:
        by_epoch = free_readings(table, YEAR)
        if not by_epoch:
            raise missing_column("f", table.all_headers, layout.columns)
        # A point keeps its place in the route in the epochs that lack it too.
        known = np.flatnonzero(np.isfinite([values for values, _ in by_epoch.values()]).any(axis=0))
        return [
            _part(table, values, known, not columns.is_total_field(values), notes, columns.name_in(header), None)
            for header, (values, notes) in by_epoch.items()
        ]
    is_paired = "f" in table and "reference" in table
    values, notes = readings(table, "f" if is_paired or "dt" not in table else "dt")
    if is_paired:
        reference, reference_notes = readings(table, "reference")
        values, notes = values - reference, notes + reference_notes
    is_dated = any(name in table for name in ("date", "year")) or ("time" in table and "epoch" not in table)
    if not is_dated and "epoch" not in table and not re.search(YEAR, table.sheet):
        raise missing_column("epoch", table.all_headers, layout.columns)
    is_difference = is_paired or "dt" in table or not columns.is_total_field(values)
    epoch = "" if is_dated or "epoch" in table else table.sheet
    known = np.flatnonzero(np.isfinite(values))
    return [_part(table, values, known, is_difference, notes, epoch, layout if is_dated else None)]


def _part(
    table: Table, values: Floats, known: Ints, is_difference: bool, notes: list[Note], epoch: str, dating: Layout | None
) -> SurveyReadings:
    if not len(known):
        raise InputError.from_code("magnetic_survey_empty")
    table = table.take(known)
    time, has_clock, is_yearly = np.full(len(known), "NaT", "M8[ms]"), False, False
    if dating:
        time, has_clock, is_yearly = times_of(table, dating)
    lon, lat, place_notes = read_coordinates(table)
    sheet_route = "" if re.search(rf"(?i){YEAR}|^(sheet|лист) ?\d*$", table.sheet) else table.sheet
    epochs = table.text("epoch")
    if is_yearly and "epoch" not in table:
        epochs = np.datetime_as_string(time, "Y").tolist()
    in_metres = table.is_in_metres("distance_km")
    return SurveyReadings(
        routes=[tidy(cell)[:60] or sheet_route for cell in table.text("route")],
        points=[tidy(cell)[:60] for cell in table.text("point")],
        epochs=[tidy(epoch or cell)[:60] for cell in epochs],
        time=time,
        has_clock=has_clock,
        values_nt=values[known],
        is_difference=is_difference,
        lon=lon,
        lat=lat,
        distance_km=table.numbers("distance_km") / (1000 if in_metres else 1),
        inputs={},
        notes=(*table.notes, *notes, *place_notes),
    )
