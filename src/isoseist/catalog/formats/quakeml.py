"""A bulletin from QuakeML, with every origin and magnitude."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from isoseist.catalog.formats.builder import BulletinBuilder
from isoseist.catalog.records import EventRecords
from isoseist.core.magnitude import Scale
from isoseist.core.notes import warning
from isoseist.files.formats.quakeml import (
    REJECTED,
    agency_of,
    event_cells,
    has_only_rejected_magnitudes,
    magnitude_cells,
    origin_cells,
    require_quakeml,
    solutions_of,
    text_at,
)
from isoseist.files.formats.xml import Element, parse_xml
from isoseist.files.tables.origins import is_no_earthquake
from isoseist.files.text import Text

# Values for which QuakeML has no element are stored as JSON, in a comment with this prefix.
COMMENT_MARK = "isoseist: "
_DEEPEST_KM, _LARGE_MAGNITUDE = 750.0, 5.0


def recognises(head: str) -> bool:
    return bool(re.match(r"\s*<(\?xml|!--|(\w+:)?quakeml)", head)) and "urn:schemas-microsoft-com" not in head


def read(text: Text, path: Path, stated: Scale | None) -> EventRecords:
    builder = BulletinBuilder(path, "QuakeML")
    add_events(text, builder)
    return with_checked_depths(builder.bulletin(stated))


def add_events(text: Text, builder: BulletinBuilder) -> None:
    """Add the events of a document, each as soon as it is parsed."""

    def take(element: Element) -> bool:
        if element.tag == "event":
            add_event(element, builder, {}, {})
        return element.tag == "event"

    require_quakeml(parse_xml(text, builder.path, take))


def add_event(
    event: Element, builder: BulletinBuilder, columns: Mapping[str, str], origin_columns: Mapping[str, str]
) -> None:
    """Add one event. `columns` replace cells of its own, and `origin_columns` those of each of its origins."""
    cells, solutions = event_cells(event), solutions_of(event)
    texts = {"id": cells["id"], "place": cells["name"], "event_type": cells["event_type"], **columns}
    if solutions.is_rejected and not is_no_earthquake(texts["event_type"]):
        texts["event_type"] = REJECTED
    elif solutions.magnitudes and has_only_rejected_magnitudes(event):
        texts["magnitude_status"] = REJECTED
    origins = [(solution.line, {**_origin_cells(solution, event), **origin_columns}) for solution in solutions.origins]
    magnitudes = [(solution.line, _magnitude_cells(solution)) for solution in solutions.magnitudes]
    builder.add(event.line, texts | _comment_cells(event), origins, magnitudes, solutions.magnitude_disagreement)


def _origin_cells(origin: Element, event: Element) -> dict[str, str]:
    return origin_cells(origin, event) | {"id": origin.attributes.get("publicID", "")} | _comment_cells(origin)


def _magnitude_cells(magnitude: Element) -> dict[str, str]:
    return magnitude_cells(magnitude) | {"agency": agency_of(magnitude)} | _comment_cells(magnitude)


def _comment_cells(element: Element) -> dict[str, str]:
    for comment in element.all("comment"):
        if (text := text_at(comment, "text")).startswith(COMMENT_MARK):
            with suppress(ValueError, AttributeError, RecursionError):
                return {key: str(value) for key, value in json.loads(text.removeprefix(COMMENT_MARK)).items()}
    return {}


def with_checked_depths(bulletin: EventRecords) -> EventRecords:
    """Detect depths in km. QuakeML defines them in metres, but early services wrote km."""
    metres, file = bulletin.origins.depth_km * 1000, bulletin.origins.file[0]
    is_natural = np.array([not is_no_earthquake(kind) for kind in bulletin.text("event_type")])
    preferred_metres = bulletin.origin.depth_km * 1000
    if (metres > _DEEPEST_KM).any() or not (is_natural & (preferred_metres > 0)).any():
        return bulletin
    is_large = (bulletin.magnitude.value >= _LARGE_MAGNITUDE) & (bulletin.magnitude.kinds != Scale.K)
    if not (is_natural & is_large & (preferred_metres > 0) & (preferred_metres < 100)).any():
        return bulletin.noting(warning("depths_may_be_km", file=file))
    errors = bulletin.origins.depth_error_km * 1000
    origins = replace(bulletin.origins, depth_km=np.round(metres, 6), depth_error_km=np.round(errors, 6))
    return replace(bulletin, origins=origins).noting(warning("depths_taken_as_km", file=file))
