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
from isoseist.core.errors import InputError, located, require_within
from isoseist.core.geodesy import KM_PER_DEGREE, wrap_longitude
from isoseist.core.grid import Grid
from isoseist.core.notes import Note
from isoseist.core.polygons import buffered, contains
from isoseist.core.sites import Sites, check_site_count
from isoseist.core.soil import Soil
from isoseist.files.site_tables import read_site_table, sites_of
from isoseist.files.tables import Table
from isoseist.files.text import read_text
from isoseist.files.xml import read_xml
from isoseist.hazard.openquake.geometry import great_circle_outline
from isoseist.hazard.openquake.ini import JobFile

_KEYS = ("sites", "sites_csv", "region", "site_model_file")
_OPTIONAL_ATTRIBUTES = {"vs30_measured": "vs30Type", "z1_m": "z1pt0", "z2p5_km": "z2pt5"}


def job_sites(job: JobFile, needs_soil: bool) -> tuple[Sites, list[Note]]:
    read = cache(_table)
    sites, notes = _places(job, read)
    if not needs_soil:
        return sites, notes
    if "site_model_file" in job:
        model, remarks = sites_of(table := read(job.file("site_model_file")))
        if model.soil is None:
            raise InputError("the site model has no column vs30", "Add it.", file=table.path)
        model = replace(model, soil=_completed(model.soil, job, table))
        if len(model) != len(sites) or (model.lon != sites.lon).any() or (model.lat != sites.lat).any():
            farthest = max(model.nearest_km(lon, lat) for lon, lat in zip(sites.lon, sites.lat, strict=True))
            remarks.append(
                Note.warning(
                    "soil_of_nearest",
                    "Each site takes the soil of the site model's nearest point, up to {km:.1f} km away.",
                    km=farthest,
                )
            )
            return sites.with_soil_of(model), notes + remarks
        return model, notes
    soil = _completed(sites.soil, job, read(job.file("sites_csv"))) if sites.soil else _reference_soil(job)
    return replace(sites, soil=soil), notes


def _completed(soil: Soil, job: JobFile, table: Table) -> Soil:
    """The job's reference values stand in for the columns that a file of soils lacks."""
    reference = _reference_soil(job, soil.vs30_m_s)
    return replace(soil, **{name: values for name, values in reference.columns.items() if name not in table})


def _reference_soil(job: JobFile, vs30_m_s: Floats | None = None) -> Soil:
    def depth(key: str) -> Floats:
        return floats(job.number(key) if key in job and job.number(key) >= 0 else math.nan)

    kind = job.text("reference_vs30_type") if "reference_vs30_type" in job else "inferred"
    with job.at("reference_vs30_type"):
        if kind not in ("measured", "inferred"):
            raise InputError(f"it is '{kind}'", "Write measured or inferred.")
    with located(job.path):
        return Soil(
            floats(job.number("reference_vs30_value")) if vs30_m_s is None else vs30_m_s,
            floats(kind == "measured"),
            depth("reference_depth_to_1pt0km_per_sec"),
            depth("reference_depth_to_2pt5km_per_sec"),
        )


def _places(job: JobFile, read: Callable[[Path], Table]) -> tuple[Sites, list[Note]]:
    given = [key for key in _KEYS if key in job]
    # A site model beside other sites only lends them soil.
    if len(given) > 1 and given[-1] == "site_model_file":
        given.pop()
    if len(given) != 1:
        raise InputError(
            f"the sites are given by {' and '.join(given) or 'no key'}",
            f"Give one of: {', '.join(_KEYS)}.",
            file=job.path,
        )
    with job.at(given[0]):
        if given[0] == "sites":
            lon, lat = _pairs(job.text("sites")).T
            return Sites(lon, lat, grid=Grid.through(lon, lat)), []
        if given[0] == "region":
            return _over_region(_pairs(job.text("region")), job.number("region_grid_spacing")), []
        return sites_of(read(job.file(given[0])))


def _pairs(text: str) -> Floats:
    remedy = "Write 'lon lat, lon lat', with decimal points and commas between the places."
    try:
        places = [[float(word) for word in place.split()] for place in text.strip(", \n").split(",")]
    except ValueError as error:
        raise InputError("the places cannot be read", remedy) from error
    if any(len(place) < 2 or place[2:] not in ([], [0]) for place in places):
        raise InputError("a place is not two numbers, or has a depth other than 0", remedy)
    return floats([place[:2] for place in places])


def _xml_table(path: Path) -> Table:
    (model := read_xml(path).one("siteModel")).allow_only(["site"])
    written = {attribute for site in model.children for attribute in site.attributes}
    optional = {field: name for field, name in _OPTIONAL_ATTRIBUTES.items() if name in written}
    headers = {"lon": "lon", "lat": "lat", "vs30_m_s": "vs30", **optional}
    cells = {field: [site.attributes.get(name, "") for site in model.children] for field, name in headers.items()}
    if kinds := cells.get("vs30_measured"):
        cells["vs30_measured"] = [{"measured": "1", "inferred": "0"}.get(kind, kind) for kind in kinds]
    return Table(path, np.array([site.line for site in model.children]), cells, headers, ())


def _table(path: Path) -> Table:
    if path.suffix.lower() == ".xml":
        return _xml_table(path)
    lines = [(number, line) for number, line in enumerate(read_text(path).split("\n"), start=1) if line.strip()]
    if not lines or not re.match(r"\s*-?[\d.]+\s*,\s*-?[\d.]+\s*(,|$)", lines[0][1]):
        return read_site_table(path)
    # Without a header, OpenQuake takes longitude and latitude in that order.
    cells = [[*line.split(","), ""] for _, line in lines]
    columns = {"lon": [row[0] for row in cells], "lat": [row[1] for row in cells]}
    return Table(path, np.array([number for number, _ in lines]), columns, {"lon": "1", "lat": "2"}, ())


def _over_region(corners: Floats, spacing_km: float) -> Sites:
    """As OpenQuake lays them: over the region widened by one spacing, in rows from the north-west."""
    require_within("region_grid_spacing", spacing_km, 0.01, 1000)
    step = spacing_km / KM_PER_DEGREE
    outline = buffered(great_circle_outline(corners), spacing_km)
    west, south, east, north = outline.bounds
    lats = np.arange(north, south, -step)
    check_site_count(int(((east - west) / step * np.cos(np.radians(lats))).sum()))
    rows = [np.arange(west, east, step / math.cos(math.radians(lat))) for lat in lats]
    lon, lat = np.concatenate(rows), np.repeat(lats, [len(row) for row in rows])
    inside = contains(shapely.buffer(outline, -1e-7), lon, lat)
    if not inside.any():
        raise InputError("no site falls inside the region", "Use a smaller region_grid_spacing.")
    return Sites(np.round(wrap_longitude(lon[inside]), 5), floats(np.round(lat[inside], 5)))
