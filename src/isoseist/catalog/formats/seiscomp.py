"""SeisComP's XML. ObsPy converts it, from a copy that holds only what a catalogue needs."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from xml.sax.saxutils import escape

from isoseist.catalog.formats.builder import BulletinBuilder
from isoseist.catalog.formats.obspy_parsers import as_elements, parsed_events, translating_obspy_errors
from isoseist.catalog.formats.quakeml import add_event
from isoseist.catalog.records import EventRecords
from isoseist.core.errors import InputError
from isoseist.core.magnitude import Scale
from isoseist.files.formats.quakeml import text_at
from isoseist.files.formats.xml import Element, parse_xml
from isoseist.files.text import Text

_FORMAT = "SeisComP XML"
# These elements are the same in all versions of the schema, so the copy declares one that ObsPy knows.
_DOCUMENT = (
    '<seiscomp xmlns="http://geofon.gfz-potsdam.de/ns/seiscomp3-schema/0.13" version="0.13">'
    "<EventParameters>{}</EventParameters></seiscomp>"
)
_NUMBERS = ("latitude", "longitude", "depth", "magnitude")
_COPIED = {
    *_NUMBERS,
    *("time", "value", "uncertainty", "horizontalUncertainty", "maxHorizontalUncertainty"),
    *("creationInfo", "agencyID", "author", "creationTime", "evaluationStatus"),
}
_NOT_READ = ("pick", "amplitude", "arrival", "stationMagnitude", "stationMagnitudeContribution", "reading")
# The time of ObsPy's conversion grows as the square of the events in a document.
_EVENTS_AT_ONCE = 100


def recognises(head: str) -> bool:
    return head.lstrip().startswith("<") and bool(re.search(r"<(\w+:)?seiscomp[\s>]", head))


def read(text: Text, path: Path, stated: Scale | None) -> EventRecords:
    builder = BulletinBuilder(path, _FORMAT)
    root = parse_xml(text, path, takes=lambda element: element.tag in _NOT_READ)
    parts = [part for parameters in root.all("EventParameters") for part in parameters.children]
    events = [part for part in parts if part.tag == "event"]
    if not events:
        raise InputError.from_code("seiscomp_no_event")
    by_id = {_id_of(part): part for part in parts}
    for start in range(0, len(events), _EVENTS_AT_ONCE):
        batch = events[start : start + _EVENTS_AT_ONCE]
        content = "".join(_copy_of_event(event, by_id) for event in batch)
        with translating_obspy_errors(_FORMAT, batch[0].line):
            converted = as_elements(
                parsed_events(_DOCUMENT.format(content), "SCML"), path, [item.line for item in batch]
            )
        for event, element in zip(batch, converted, strict=True):
            # The type is taken from the file, since the conversion would call a duplicate "other event".
            event_type = text_at(event, "type")
            columns = {"id": _id_of(event), "place": _place_of(event), "event_type": event_type}
            add_event(element, builder, columns, {"id": ""})
    return builder.bulletin(stated)


def _id_of(element: Element) -> str:
    return element.attributes.get("publicID", "").strip()


def _place_of(event: Element) -> str:
    descriptions = sorted(event.all("description"), key=lambda item: text_at(item, "type") != "region name")
    return text_at(next(iter(descriptions), None), "text")


def _origins_of(event: Element, by_id: Mapping[str, Element]) -> Iterator[Element]:
    """Give an event's origins, including those of its moment tensors, which hold the Mw that it often prefers."""
    ids = [text_at(event, "preferredOriginID"), *(item.text.strip() for item in event.all("originReference"))]
    for reference in (*event.all("preferredFocalMechanismID"), *event.all("focalMechanismReference")):
        if mechanism := by_id.get(reference.text.strip()):
            ids += [text_at(tensor, "derivedOriginID") for tensor in mechanism.all("momentTensor")]
    return (by_id[key] for key in dict.fromkeys(ids) if key and key in by_id)


def _copy_of_event(event: Element, by_id: Mapping[str, Element]) -> str:
    """The event and its origins, under plain ids that the conversion keeps apart."""
    origins: list[str] = []
    references, preferred = [], []
    for origin in _origins_of(event, by_id):
        origin_id, magnitudes = f"origin{id(event)}-{len(origins)}", list[str]()
        if _id_of(origin) == text_at(event, "preferredOriginID"):
            preferred.append(f"<preferredOriginID>{origin_id}</preferredOriginID>")
        for magnitude in origin.all("magnitude"):
            magnitude_id = f"{origin_id}-{len(magnitudes)}"
            if _id_of(magnitude) and _id_of(magnitude) == text_at(event, "preferredMagnitudeID"):
                preferred.append(f"<preferredMagnitudeID>{magnitude_id}</preferredMagnitudeID>")
            label = f"<type>{escape(text_at(magnitude, 'type'))}</type>"
            magnitudes.append(f'<magnitude publicID="{magnitude_id}">{_copy_inside(magnitude)}{label}</magnitude>')
        inside = _copy_inside(origin, without="magnitude") + "".join(magnitudes)
        origins.append(f'<origin publicID="{origin_id}">{inside}</origin>')
        references.append(f"<originReference>{origin_id}</originReference>")
    inside = _copy_inside(event) + "".join(preferred + references)
    return "".join(origins) + f'<event publicID="event{id(event)}">{inside}</event>'


def _copy_inside(element: Element, without: str = "") -> str:
    copies = []
    for child in element.children:
        if child.tag not in _COPIED or child.tag == without:
            continue
        if child.tag in _NUMBERS:
            _require_number(child)
        copies.append(f"<{child.tag}>{escape(child.text.strip())}{_copy_inside(child)}</{child.tag}>")
    return "".join(copies)


def _require_number(quantity: Element) -> None:
    """Refuse a damaged value, which ObsPy would read as a missing one."""
    if text_at(quantity, "value"):
        quantity.one("value").number()
