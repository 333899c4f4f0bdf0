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
    """A row for each reading. `epochs` are empty where dates must settle them, and `time` is NaT where unknown."""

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
    """All sheets are joined. A sheet's name is its route; or, if it has a year and the rows no dates, its epoch."""
    layout = Layout(
        columns=columns or {}, date_order=date_order, sheet=sheet, encoding=encoding, utc_offset_h=utc_offset_h
    )
    with located(path):
        parts = [
            part for table in layout.tables(Path(path), SURVEY_FIELDS, ["point"]) for part in _parts(table, layout)
        ]
        if len({part.is_difference for part in parts}) > 1:
            raise InputError.from_code("magnetic_survey_kinds_mixed")
    return replace(
        parts[0],
        routes=[one for part in parts for one in part.routes],
        points=[one for part in parts for one in part.points],
        epochs=[one for part in parts for one in part.epochs],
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
    table.refuse(np.array([not one for one in table.text("point")]), "point", "magnetic_survey_point_unnamed")
    if "f" not in table and "dt" not in table:
        found = free_readings(table, YEAR)
        if not found:
            raise missing_column("f", table.all_headers, layout.columns)
        # A point keeps its place in the route in the epochs that lack it too.
        known = np.flatnonzero(np.isfinite([values for values, _ in found.values()]).any(axis=0))
        return [
            _part(table, values, known, not columns.is_total_field(values), notes, columns.name_in(header), None)
            for header, (values, notes) in found.items()
        ]
    is_paired = "f" in table and "reference" in table
    values, notes = readings(table, "f" if is_paired or "dt" not in table else "dt")
    if is_paired:
        reference, said = readings(table, "reference")
        values, notes = values - reference, notes + said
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
    time, has_clock, is_yearly = (
        times_of(table, dating) if dating else (np.full(len(known), "NaT", "M8[ms]"), False, False)
    )
    lon, lat, said = read_coordinates(table)
    own_route = "" if re.search(rf"(?i){YEAR}|^(sheet|лист) ?\d*$", table.sheet) else table.sheet
    epochs = np.datetime_as_string(time, "Y").tolist() if is_yearly and "epoch" not in table else table.text("epoch")
    in_metres = table.is_in_metres("distance_km")
    return SurveyReadings(
        routes=[tidy(one)[:60] or own_route for one in table.text("route")],
        points=[tidy(one)[:60] for one in table.text("point")],
        epochs=[tidy(epoch or one)[:60] for one in epochs],
        time=time,
        has_clock=has_clock,
        values_nt=values[known],
        is_difference=is_difference,
        lon=lon,
        lat=lat,
        distance_km=table.numbers("distance_km") / (1000 if in_metres else 1),
        inputs={},
        notes=(*table.notes, *notes, *said),
    )
