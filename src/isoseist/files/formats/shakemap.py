"""ShakeMap's station lists and event files, as tables."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from isoseist.core.errors import InputError, located
from isoseist.core.messages import message
from isoseist.files.formats.xml import Element, read_xml
from isoseist.files.tables.read import Table
from isoseist.files.tables.rows import cell_text
from isoseist.files.text import decode, read_bytes, read_json

_OBSERVING_NETWORKS = ("dyfi", "ciim", "intensity", "mmi")
_UTC = ("", "GMT", "UTC", "UT", "Z", "+00:00")
_DATE_PARTS = ("year", "month", "day", "hour", "minute", "second")


def markup_of(path: Path) -> str:
    """ "<" for XML, "{" for JSON, and nothing for any other file."""
    found = re.match(r"\s*([<{])", decode(read_bytes(path)[:4096]))
    return found[1] if found else ""


def read_stations(path: Path) -> Table:
    """The fields `name`, `lon`, `lat`, `intensity`, `sigma`, `flag` and `kind`: "instrument", "doubtful" or empty."""
    with located(path):
        rows = _json_stations(read_json(path)) if markup_of(path) == "{" else _xml_stations(read_xml(path))
        if not rows:
            raise InputError.from_code("shakemap_no_stations")
    return _table(path, rows, np.arange(1, len(rows) + 1), "station")


def earthquake_of(root: Element) -> Table | None:
    """The `<earthquake>` of an XML file, if it has one: `id`, `name`, `lon`, `lat`, `depth_km`, `magnitude`, times."""
    found = _descendants(root, "earthquake")
    if not found:
        return None
    if len(found) > 1:
        found[1].refuse("shakemap_several_earthquakes")
    names = {"lon": "lon", "lat": "lat", "depth_km": "depth", "magnitude": "mag"}
    row = {field: found[0].attribute(name) for field, name in names.items()}
    optional = {"id": "id", "name": "locstring", "time": "time"} | {p: p for p in _DATE_PARTS}
    row |= {field: found[0].attributes[name] for field, name in optional.items() if name in found[0].attributes}
    if "time" not in row and (zone := found[0].attributes.get("timezone", "").strip()).upper() not in _UTC:
        found[0].refuse("shakemap_time_not_utc", zone=zone)
    return _table(root.path, [row], np.array([found[0].line]), "line")


def _descendants(element: Element, tag: str) -> list[Element]:
    return [element] if element.tag == tag else [one for child in element.children for one in _descendants(child, tag)]


def _xml_stations(root: Element) -> list[dict[str, str]]:
    rows = []
    for station in _descendants(root, "station"):
        given = station.attributes
        names = {"lon": "lon", "lat": "lat", "intensity": "intensity", "sigma": "intensity_stddev"}
        rows.append(
            {field: given.get(name, "") for field, name in names.items()}
            | {"name": given.get("name", ""), "flag": given.get("intensity_flag", "")}
            | {"kind": _kind(station)}
        )
    return rows


def _kind(station: Element) -> str:
    """ShakeMap gives its instruments an intensity too, computed from their records."""
    given, components = station.attributes, {part.attributes.get("name", "").lower() for part in station.all("comp")}
    if "intensity" not in given:
        return "instrument"
    if given.get("netid", "").lower() in _OBSERVING_NETWORKS or components <= {"derived", "mmi"}:
        return ""
    return "doubtful" if given.get("insttype", "").lower() in ("", "unk") else "instrument"


def _json_stations(content: Any) -> list[dict[str, str]]:
    features = content.get("features")
    rows = []
    for number, feature in enumerate(features if isinstance(features, list) else (), start=1):
        try:
            given, (lon, lat, *_) = feature["properties"], (feature["geometry"] or {}).get("coordinates", (None, None))
            row = {"lon": lon, "lat": lat, "name": given.get("name"), "intensity": given.get("intensity")}
        except (KeyError, TypeError, ValueError, AttributeError):
            raise InputError.from_code(
                "shakemap_station_malformed", where=message("at_shakemap_station", number=number)
            ) from None
        row |= {"sigma": given.get("intensity_stddev"), "flag": given.get("intensity_flag")}
        row["kind"] = "instrument" if given.get("station_type") == "seismic" else ""
        rows.append({field: cell_text(value) for field, value in row.items()})
    return rows


def _table(path: Path, rows: Sequence[Mapping[str, str]], numbers: Any, row_word: str) -> Table:
    cells = {field: [row[field] for row in rows] for field in rows[0]}
    return Table(path, numbers, cells, {field: field for field in cells}, list(cells), row_word=row_word)
