"""A field as ShakeMap's grid.xml."""

import re
from datetime import UTC, datetime
from pathlib import Path
from xml.etree import ElementTree as xml

import numpy as np

from isoseist import __version__
from isoseist.attenuation.derived import pga_g_of
from isoseist.core.geodesy import wrap_longitude
from isoseist.core.magnitude import Scale
from isoseist.files.formats.event_ids import short_id
from isoseist.scenario.run import Scenario

_FIELDS = (("LON", "dd"), ("LAT", "dd"), ("MMI", "intensity"), ("STDMMI", "intensity"), ("PGA", "%g"))


def write_grid_xml(scenario: Scenario, path: Path) -> None:
    """MMI holds the MSK-64 intensity, and PGA is converted from it. Rows run from the north-west corner."""
    earthquake, grid = scenario.earthquake, scenario.grid
    name = re.sub(r"[^\w.-]", "_", short_id(earthquake.id)) or "scenario"
    root = xml.Element(
        "shakemap_grid",
        xmlns="http://earthquake.usgs.gov/eqcenter/shakemap",
        event_id=name,
        shakemap_id=name,
        shakemap_version="1",
        code_version=f"isoseist {__version__}",
        process_timestamp=_timestamp(datetime.now(UTC)),
        shakemap_originator="isoseist",
        map_status="automatic",
        shakemap_event_type="ACTUAL" if earthquake.id or scenario.shaking.reports else "SCENARIO",
    )
    _child(
        root,
        "event",
        event_id=name,
        magnitude=round(scenario.shaking.field.magnitude_as(Scale.MW), 2),
        depth=earthquake.depth_km,
        lat=earthquake.lat,
        lon=float(wrap_longitude(earthquake.lon)),
        event_timestamp=_timestamp(earthquake.time or datetime.now(UTC)),
        event_network="",
        event_description="".join(filter(str.isprintable, earthquake.name)),
    )
    lons, lats = wrap_longitude(grid.lons), grid.lats[::-1]
    limits = {"lon_min": lons[0], "lat_min": lats[-1], "lon_max": lons[-1], "lat_max": lats[0]}
    steps = {"nominal_lon_spacing": grid.step_lon, "nominal_lat_spacing": grid.step_lat}
    _child(
        root,
        "grid_specification",
        **{k: f"{v:.6f}" for k, v in (limits | steps).items()},
        nlon=grid.columns,
        nlat=grid.rows,
    )
    for index, (field, units) in enumerate(_FIELDS, start=1):
        _child(root, "grid_field", index=index, name=field, units=units)
    values = np.dstack([scenario.intensity, scenario.sigma, 100 * pga_g_of(scenario.intensity)])[::-1]
    # A row of the grid at a time: formatting the nodes singly would take longer than computing them.
    template = "".join(f"{lon:.5f} @ %.2f %.2f %.3g\n" for lon in lons)
    rows = (
        (template % tuple(row.ravel().tolist())).replace("@", f"{lat:.5f}")
        for lat, row in zip(lats, values, strict=True)
    )
    _child(root, "grid_data").text = "\n" + "".join(rows)
    root.text = "\n"
    path.write_text(f'<?xml version="1.0" encoding="UTF-8"?>\n{xml.tostring(root, "unicode")}\n', "utf-8", newline="\n")


def _child(parent: xml.Element, tag: str, **attributes: object) -> xml.Element:
    child = xml.SubElement(parent, tag, {key: str(value) for key, value in attributes.items()})
    child.tail = "\n"
    return child


def _timestamp(moment: datetime) -> str:
    return moment.astimezone(UTC).replace(tzinfo=None).isoformat(timespec="seconds") + "Z"
