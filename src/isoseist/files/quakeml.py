"""The events of a QuakeML document as a table: each with its preferred origin and magnitude."""

import numpy as np

from isoseist.core.errors import InputError
from isoseist.files.cells import parse_number
from isoseist.files.tables import Table
from isoseist.files.xml import Element

FIELDS = (
    "id",
    "name",
    "event_type",
    "agency",
    "time",
    "lon",
    "lat",
    "depth_km",
    "magnitude",
    "magnitude_type",
    "location_error_km",
    "depth_error_km",
    "magnitude_error",
)


def is_quakeml(root: Element) -> bool:
    return root.tag == "quakeml"


def quakeml_events(root: Element) -> Table:
    """The `FIELDS` as text, empty where the document has none. By default, the first origin and Mw count."""
    if not is_quakeml(root):
        raise InputError(f"this is <{root.tag}>, not QuakeML", "Give a QuakeML file.", file=root.path)
    events = [event for parameters in root.all("eventParameters") for event in parameters.all("event")]
    rows = [_row(event) for event in events]
    cells = {field: [row[field] for row in rows] for field in FIELDS}
    lines = np.array([event.line for event in events], dtype=np.int64)
    return Table(root.path, lines, cells, {field: field for field in FIELDS}, FIELDS, row_word="line")


def _text(element: Element | None, *path: str) -> str:
    for tag in path:
        element = next(iter(element.all(tag)), None) if element else None
    return element.text.strip() if element else ""


def _preferred(event: Element, tag: str) -> Element | None:
    wanted, listed = _text(event, f"preferred{tag.capitalize()}ID"), event.all(tag)
    if tag == "magnitude":
        # Without a preference, one that does not saturate.
        listed = sorted(listed, key=lambda one: {"mw": 0, "ms": 1}.get(_text(one, "type").lower()[:2], 2))
    return next((one for one in listed if one.attributes.get("publicID") == wanted), listed[0] if listed else None)


def _km(metres: str) -> str:
    try:
        return f"{parse_number(metres) / 1000:.10g}" if metres else ""
    except ValueError:
        return metres  # whoever reads the number reports it


def _row(event: Element) -> dict[str, str]:
    origin, magnitude = _preferred(event, "origin"), _preferred(event, "magnitude")
    horizontal = (
        _text(origin, "originUncertainty", tag) for tag in ("horizontalUncertainty", "maxHorizontalUncertainty")
    )
    agencies = (_text(holder, "creationInfo", tag) for holder in (origin, event) for tag in ("agencyID", "author"))
    return {
        "id": event.attributes.get("publicID", "").strip(),
        "name": _text(event, "description", "text"),
        "event_type": _text(event, "type"),
        "agency": next(filter(None, agencies), ""),
        "time": _text(origin, "time", "value"),
        "lon": _text(origin, "longitude", "value"),
        "lat": _text(origin, "latitude", "value"),
        "depth_km": _km(_text(origin, "depth", "value")),
        "magnitude": _text(magnitude, "mag", "value"),
        "magnitude_type": _text(magnitude, "type"),
        "location_error_km": _km(next(filter(None, horizontal), "")),
        "depth_error_km": _km(_text(origin, "depth", "uncertainty")),
        "magnitude_error": _text(magnitude, "mag", "uncertainty"),
    }
