"""ShakeMap's station lists and event files, as tables."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from isoseist.core.errors import InputError, located
from isoseist.core.messages import message
from isoseist.files.formats.xml import Element, read_xml
from isoseist.files.tables.rows import cell_text
from isoseist.files.tables.table import Table
from isoseist.files.text import decode, read_bytes, read_json

_OBSERVING_NETWORKS = ("dyfi", "ciim", "intensity", "mmi")
_UTC = ("", "GMT", "UTC", "UT", "Z", "+00:00")
_DATE_PARTS = ("year", "month", "day", "hour", "minute", "second")


def markup_of(path: Path) -> str:
    """The first character of an XML or a JSON file, which is "<" or "{"; an empty text for any other file."""
    match = re.match(r"\s*([<{])", decode(read_bytes(path)[:4096]))
    return match[1] if match else ""


def read_stations(path: Path) -> Table:
    """Read the fields `name`, `lon`, `lat`, `intensity`, `sigma`, `flag` and `kind`.

    The `kind` is "instrument", "doubtful", or empty for an observed intensity.
    """
    with located(path):
        rows = _json_stations(read_json(path)) if markup_of(path) == "{" else _xml_stations(read_xml(path))
        if not rows:
            raise InputError.from_code("shakemap_no_stations")
    return _table(path, rows, np.arange(1, len(rows) + 1), "station")


def earthquake_of(root: Element) -> Table | None:
    """The `<earthquake>` of an XML file, if it has one: `id`, `name`, `lon`, `lat`, `depth_km`, `magnitude`, times."""
    earthquakes = _descendants(root, "earthquake")
    if not earthquakes:
        return None
    if len(earthquakes) > 1:
        earthquakes[1].refuse("shakemap_several_earthquakes")
    (earthquake,) = earthquakes
    required = {"lon": "lon", "lat": "lat", "depth_km": "depth", "magnitude": "mag"}
    row = {field: earthquake.attribute(name) for field, name in required.items()}
    optional = {"id": "id", "name": "locstring", "time": "time"} | {part: part for part in _DATE_PARTS}
    row |= {field: earthquake.attributes[name] for field, name in optional.items() if name in earthquake.attributes}
    zone = earthquake.attributes.get("timezone", "").strip()
    if "time" not in row and zone.upper() not in _UTC:
        earthquake.refuse("shakemap_time_not_utc", zone=zone)
    return _table(root.path, [row], np.array([earthquake.line]), "line")


def _descendants(element: Element, tag: str) -> list[Element]:
    if element.tag == tag:
        return [element]
    return [descendant for child in element.children for descendant in _descendants(child, tag)]


def _xml_stations(root: Element) -> list[dict[str, str]]:
    rows = []
    for station in _descendants(root, "station"):
        attributes = station.attributes
        names = {"lon": "lon", "lat": "lat", "intensity": "intensity", "sigma": "intensity_stddev"}
        rows.append(
            {field: attributes.get(name, "") for field, name in names.items()}
            | {"name": attributes.get("name", ""), "flag": attributes.get("intensity_flag", "")}
            | {"kind": _kind(station)}
        )
    return rows


def _kind(station: Element) -> str:
    """Tell an instrument from an observation. ShakeMap gives instruments an intensity too, from their records."""
    attributes, components = (
        station.attributes,
        {part.attributes.get("name", "").lower() for part in station.all("comp")},
    )
    if "intensity" not in attributes:
        return "instrument"
    if attributes.get("netid", "").lower() in _OBSERVING_NETWORKS or components <= {"derived", "mmi"}:
        return ""
    return "doubtful" if attributes.get("insttype", "").lower() in ("", "unk") else "instrument"


def _json_stations(content: Any) -> list[dict[str, str]]:
    features = content.get("features")
    if not isinstance(features, list):
        return []
    rows = []
    for number, feature in enumerate(features, start=1):
        try:
            properties, (lon, lat, *_) = (
                feature["properties"],
                (feature["geometry"] or {}).get("coordinates", (None, None)),
            )
            row = {"lon": lon, "lat": lat, "name": properties.get("name"), "intensity": properties.get("intensity")}
        except (KeyError, TypeError, ValueError, AttributeError):
            raise InputError.from_code(
                "shakemap_station_malformed", where=message("at_shakemap_station", number=number)
            ) from None
        row |= {"sigma": properties.get("intensity_stddev"), "flag": properties.get("intensity_flag")}
        row["kind"] = "instrument" if properties.get("station_type") == "seismic" else ""
        rows.append({field: cell_text(value) for field, value in row.items()})
    return rows


def _table(path: Path, rows: Sequence[Mapping[str, str]], numbers: Any, row_word: str) -> Table:
    cells = {field: [row[field] for row in rows] for field in rows[0]}
    return Table(path, numbers, cells, {field: field for field in cells}, list(cells), row_word=row_word)
