"""The sites of a job: listed, in a CSV file, or over a region; and their soil."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import shapely

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, abridge, at_row, require_within
from isoseist.core.geodesy import KM_PER_DEGREE, wrap_longitude
from isoseist.core.grid import Grid
from isoseist.core.notes import Note, distinct, warning
from isoseist.core.polygons import Outline, buffered, contains
from isoseist.core.sites import Sites, check_site_count
from isoseist.core.soil import Soil, soil_warnings
from isoseist.files.formats.xml import read_xml
from isoseist.files.tables.headers import LAT, LON, NAME, Field
from isoseist.files.tables.options import TableOptions
from isoseist.files.tables.read import Table, read_table
from isoseist.files.tables.rows import WORKBOOK_MARKS
from isoseist.files.tables.sites import SOIL_FIELDS, sites_of
from isoseist.files.text import decode, read_bytes, read_start
from isoseist.hazard.openquake.geometry import great_circle_outline
from isoseist.hazard.openquake.ini import JobFile
from isoseist.hazard.openquake.plausible import SOIL_KEYS
from isoseist.hazard.study_file.tables import unused_options_note

_KEYS = ("sites", "sites_csv", "region", "site_model_file")
_FIELDS = (LON, LAT, NAME, Field("depth", "depth, depth km, depth m, глубина"), *SOIL_FIELDS)
_OPTIONAL_ATTRIBUTES = {"z1_m": "z1pt0", "z2p5_km": "z2pt5", "depth": "depth"}
# No supported model reads these.
_HARMLESS_ATTRIBUTES = {"backarc", "custom_site_id"}


def job_sites(job: JobFile, needs_soil: bool, options: TableOptions) -> tuple[Sites, list[Note]]:
    key_of_sites = _key_of_sites(job)
    files = [job.file(key) for key in ("sites_csv", "site_model_file") if key in job]
    tables = [path for path in files if path.suffix.lower() != ".xml"]
    options_by_table = options.shared_among(*((path, _FIELDS) for path in tables)) if tables else []

    @cache
    def read(path: Path) -> Table:
        return _table(path, options_by_table[tables.index(path)]) if path in tables else _xml_table(path)

    sites, notes = _read_sites(job, key_of_sites, read)
    if not tables and (given := [name for name, value in options.keywords.items() if value]):
        notes.append(unused_options_note(given))
    if not needs_soil:
        return sites, notes
    if "site_model_file" in job:
        table = read(job.file("site_model_file"))
        model, model_notes = sites_of(table)
        if model.soil is None:
            raise InputError.from_code("job_site_model_without_vs30", file=table.path)
        model = replace(model, soil=_with_reference_values(model.soil, job, table, model_notes))
        if len(model) != len(sites) or (model.lon != sites.lon).any() or (model.lat != sites.lat).any():
            farthest = max(model.nearest_km(lon, lat) for lon, lat in zip(sites.lon, sites.lat, strict=True))
            model_notes.append(warning("soil_of_nearest", km=farthest))
            model = sites.with_soil_of(model)
        return model, list(distinct(notes + model_notes))
    if sites.soil is None:
        return replace(sites, soil=_reference_soil(job, {}, notes)), notes
    table = read(job.file("sites_csv"))
    soil = _with_reference_values(sites.soil, job, table, notes)
    return replace(sites, soil=soil), notes + _overriding_notes(job, soil, table)


def _with_reference_values(soil: Soil, job: JobFile, table: Table, notes: list[Note]) -> Soil:
    """The job's reference values stand in for the columns that a file of soils lacks."""
    return _reference_soil(job, {name: values for name, values in soil.columns.items() if name in table}, notes)


def _overriding_notes(job: JobFile, soil: Soil, table: Table) -> list[Note]:
    """Warn that OpenQuake ignores the soil of a sites_csv when the job has a reference_vs30_value."""
    if "reference_vs30_value" not in job:
        return []
    reference = _reference_soil(job, {}, []).for_count(len(table))
    if all(
        np.array_equal(site_values, reference[name], equal_nan=True)
        for name, site_values in soil.for_count(len(table)).items()
    ):
        return []
    return [warning("job_soil_of_sites", file=table.name)]


def _reference_soil(job: JobFile, site_values: dict[str, Floats], notes: list[Note]) -> Soil:
    """The job's reference soil, except for the properties in `site_values`."""
    soil = Soil(**site_values) if site_values else None
    given = {}
    for name, key in SOIL_KEYS.items():
        if name in site_values or (name != "vs30_m_s" and (key not in job or job.number(key) < 0)):
            continue
        value, given[name] = floats(job.number(key)), key
        with job.at(key):
            soil = replace(soil, **{name: value}) if soil else Soil(value)
    assert soil is not None
    if "vs30_measured" not in site_values and "reference_vs30_type" in job:
        with job.at("reference_vs30_type"):
            kind = job.text("reference_vs30_type")
            if kind not in ("measured", "inferred"):
                raise InputError.from_code("job_vs30_type_unknown", kind=kind)
        soil = replace(soil, vs30_measured=floats(kind == "measured"))
    notes += soil_warnings(soil, given)
    return soil


def _key_of_sites(job: JobFile) -> str:
    given = [key for key in _KEYS if key in job]
    # A site model beside other sites only lends them soil.
    if len(given) > 1 and given[-1] == "site_model_file":
        given.pop()
    if not given:
        raise InputError.from_code("job_sites_not_given", file=job.path, keys=", ".join(_KEYS))
    if len(given) > 1:
        raise InputError.from_code(
            "job_sites_given_twice", file=job.path, given=", ".join(given), keys=", ".join(_KEYS)
        )
    return given[0]


def _read_sites(job: JobFile, key: str, read: Callable[[Path], Table]) -> tuple[Sites, list[Note]]:
    with job.at(key):
        if key == "sites":
            lon, lat = _pairs(job.text("sites")).T
            return Sites(lon, lat, grid=Grid.through(lon, lat)), []
        if key != "region":
            table = read(job.file(key))
            table.refuse(np.abs(table.numbers("depth")) > 0, "depth", "job_site_depth_in_table")
            return sites_of(table)
        outline = great_circle_outline(_pairs(job.text("region")))
    spacing_km = job.number("region_grid_spacing")
    with job.at("region_grid_spacing"):
        return _over_region(outline, spacing_km), []


def _pairs(text: str) -> Floats:
    try:
        points = [[float(word) for word in point.split()] for point in text.strip(", \n").split(",")]
    except ValueError as error:
        raise InputError.from_code("job_points_unreadable") from error
    if any(len(point) not in (2, 3) for point in points):
        raise InputError.from_code("job_point_not_pair")
    for number, point in enumerate(points, start=1):
        if any(point[2:]):
            raise InputError.from_code("job_point_has_depth", number=number, depth=point[2])
    return floats([point[:2] for point in points])


def _xml_table(path: Path) -> Table:
    model = read_xml(path).one("siteModel")
    model.allow_only(["site"])
    present = {attribute for site in model.children for attribute in site.attributes}
    optional = {field: name for field, name in _OPTIONAL_ATTRIBUTES.items() if name in present}
    # As in OpenQuake, a Vs30 without a type is inferred, whatever reference_vs30_type says.
    headers = {"lon": "lon", "lat": "lat", "vs30_m_s": "vs30", "vs30_measured": "vs30Type", **optional}
    if "vs30measured" in present and "vs30Type" not in present:
        headers["vs30_measured"] = "vs30measured"
    cells = {field: [site.attributes.get(name, "") for site in model.children] for field, name in headers.items()}
    cells["vs30_measured"] = [{"measured": "1", "inferred": "0"}.get(kind, kind) for kind in cells["vs30_measured"]]
    table = Table(path, np.array([site.line for site in model.children]), cells, headers, ())
    if unused := sorted(present - set(headers.values()) - _HARMLESS_ATTRIBUTES):
        return table.noting(warning("site_attributes_unused", file=path.name, attributes=abridge(unused)))
    return table


def _table(path: Path, options: TableOptions) -> Table:
    text = "" if read_start(path).startswith(WORKBOOK_MARKS) else decode(read_bytes(path), options.encoding)
    lines = [(number, line) for number, line in enumerate(text.split("\n"), start=1) if line.strip()]
    if not lines or not re.match(r"\s*-?[\d.]+\s*,\s*-?[\d.]+\s*(,|$)", lines[0][1]):
        return read_table(path, _FIELDS, required=("lon", "lat"), **options.keywords)
    # Without a header, OpenQuake takes longitude, latitude and depth in that order.
    rows = [[*line.split(","), "", ""] for _, line in lines]
    for (number, _), row in zip(lines, rows, strict=True):
        if any(cell.strip() for cell in row[3:]):
            raise InputError.from_code("job_sites_need_header", file=path, where=at_row(number))
    columns = {field: [row[index] for row in rows] for index, field in enumerate(("lon", "lat", "depth"))}
    return Table(path, np.array([number for number, _ in lines]), columns, {"lon": "1", "lat": "2", "depth": "3"}, ())


def _over_region(region: Outline, spacing_km: float) -> Sites:
    """Lay out sites as OpenQuake does: over the region widened by one spacing, in rows from the north-west."""
    require_within("region_grid_spacing", spacing_km, 0.01, 1000)
    step = spacing_km / KM_PER_DEGREE
    outline = buffered(region, spacing_km)
    west, south, east, north = outline.bounds
    lats = np.arange(north, south, -step)
    check_site_count(int(((east - west) / step * np.cos(np.radians(lats))).sum()))
    rows = [np.arange(west, east, step / math.cos(math.radians(lat))) for lat in lats]
    lon, lat = np.concatenate(rows), np.repeat(lats, [len(row) for row in rows])
    inside = contains(shapely.buffer(outline, -1e-7), lon, lat)
    if not inside.any():
        raise InputError.from_code("job_region_without_sites")
    return Sites(np.round(wrap_longitude(lon[inside]), 5), floats(np.round(lat[inside], 5)))
