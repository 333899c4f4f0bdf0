"""The events of a QuakeML document as a table: each with its preferred origin and magnitude."""

from dataclasses import dataclass

import numpy as np

from isoseist.core.errors import InputError
from isoseist.core.notes import Note, warning
from isoseist.files.formats.preference import rank_magnitudes, rank_origins
from isoseist.files.formats.xml import Element
from isoseist.files.tables.cells import parse_number
from isoseist.files.tables.origins import approximation_notes
from isoseist.files.tables.table import Table

# `event_type` is as the document gives it. `evaluation_status` is "rejected" if the preferred origin is, or if every
# origin is, and else empty. `magnitude_disagreement` is empty unless the magnitudes spread widely.
# `magnitude_status` is "rejected" if every magnitude is.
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
    "evaluation_status",
    "magnitude_disagreement",
    "magnitude_status",
)
REJECTED = "rejected"
# The ids of the documents that this program writes start so. Their solutions are in order of preference already.
OWN_IDS = "smi:local/isoseist"


@dataclass(frozen=True)
class EventSolutions:
    """An event's origins and magnitudes, the preferred first and without those that are rejected.

    If every origin is rejected they are all kept, so that the event can be named.
    """

    origins: list[Element]
    magnitudes: list[Element]
    is_rejected: bool
    magnitude_disagreement: str


def is_quakeml(root: Element) -> bool:
    return root.tag == "quakeml"


def quakeml_events(root: Element) -> Table:
    """A table of the events, with the `FIELDS` as text. A cell is empty where the document has no value."""
    require_quakeml(root)
    events = [event for parameters in root.all("eventParameters") for event in parameters.all("event")]
    rows = [_row(event) for event in events]
    cells = {field: [row[field] for row in rows] for field in FIELDS}
    lines = np.array([event.line for event in events], dtype=np.int64)
    return Table(root.path, lines, cells, {field: field for field in FIELDS}, FIELDS, row_word="line")


def _row(event: Element) -> dict[str, str]:
    solutions = solutions_of(event)
    return (
        event_cells(event)
        | origin_cells(next(iter(solutions.origins), None), event)
        | magnitude_cells(next(iter(solutions.magnitudes), None))
        | {
            "evaluation_status": REJECTED if solutions.is_rejected else "",
            "magnitude_disagreement": solutions.magnitude_disagreement,
            "magnitude_status": REJECTED if has_only_rejected_magnitudes(event) else "",
        }
    )


def magnitude_notes(table: Table, row: int) -> list[Note]:
    """The warnings about one event's magnitude, which belong in any result that rests on it.

    Parameters
    ----------
    table
        As `quakeml_events` gives it.
    row
        The index of the event.
    """
    notes = approximation_notes([table.text("magnitude_type")[row]])
    if disagreement := table.text("magnitude_disagreement")[row]:
        notes.append(warning("event_magnitudes_spread", taken=disagreement))
    if table.text("magnitude_status")[row] == REJECTED:
        notes.append(warning("event_magnitude_rejected"))
    return notes


def require_quakeml(root: Element) -> None:
    if not is_quakeml(root):
        raise InputError.from_code("quakeml_expected", file=root.path, tag=root.tag)


def solutions_of(event: Element) -> EventSolutions:
    """Order an event's origins and magnitudes. Where it prefers none, `isoseist.files.formats.preference` decides."""
    origins, preferred_origin = _not_rejected(event, "origin")
    is_rejected = not origins and bool(event.all("origin"))
    if is_rejected:
        origins = event.all("origin")
    if preferred_origin is None:
        origins = [origins[index] for index in rank_origins([_revision_cells(origin, event) for origin in origins])]
    else:
        origins.insert(0, origins.pop(preferred_origin))
        is_rejected = _is_rejected(origins[0])

    magnitudes, preferred = _not_rejected(event, "magnitude")
    if preferred is not None and len(magnitudes) > 1 and _is_rejected(magnitudes[preferred]):
        del magnitudes[preferred]
        preferred = None
    if len(magnitudes) < 2 or (preferred == 0 and _id_of(magnitudes[0]).startswith(OWN_IDS)):
        return EventSolutions(origins, magnitudes, is_rejected, "")
    agencies = {_id_of(origin): agency_of(origin) for origin in origins}
    listed = []
    for magnitude in magnitudes:
        origin_id = text_at(magnitude, "originID")
        agency = agency_of(magnitude) or agencies.get(origin_id, "")
        listed.append(magnitude_cells(magnitude) | {"agency": agency, "origin": origin_id})
    prime = {"agency": agency_of(origins[0]), "id": _id_of(origins[0])} if origins else {}
    ranking = rank_magnitudes(listed, prime, preferred=preferred)
    return EventSolutions(origins, [magnitudes[index] for index in ranking.order], is_rejected, ranking.disagreement)


def _not_rejected(event: Element, tag: str) -> tuple[list[Element], int | None]:
    """The solutions that are not rejected, and the index of the preferred one, which is kept even if it is rejected."""
    preferred_id = text_at(event, f"preferred{tag.capitalize()}ID") or None
    kept = [solution for solution in event.all(tag) if not _is_rejected(solution) or _id_of(solution) == preferred_id]
    return kept, next((index for index, solution in enumerate(kept) if _id_of(solution) == preferred_id), None)


def _is_rejected(solution: Element) -> bool:
    return text_at(solution, "evaluationStatus").lower() == REJECTED


def has_only_rejected_magnitudes(event: Element) -> bool:
    magnitudes = event.all("magnitude")
    return bool(magnitudes) and all(map(_is_rejected, magnitudes))


def _id_of(element: Element) -> str:
    return element.attributes.get("publicID", "").strip()


def _revision_cells(origin: Element, event: Element) -> dict[str, str]:
    return origin_cells(origin, event) | {"created": text_at(origin, "creationInfo", "creationTime")}


def event_cells(event: Element) -> dict[str, str]:
    return {"id": _id_of(event), "name": text_at(event, "description", "text"), "event_type": text_at(event, "type")}


def origin_cells(origin: Element | None, event: Element) -> dict[str, str]:
    tags = ("horizontalUncertainty", "maxHorizontalUncertainty")
    horizontal = (text_at(origin, "originUncertainty", tag) for tag in tags)
    return {
        "agency": agency_of(origin) or agency_of(event),
        "time": text_at(origin, "time", "value"),
        "lon": text_at(origin, "longitude", "value"),
        "lat": text_at(origin, "latitude", "value"),
        "depth_km": _km(text_at(origin, "depth", "value")),
        "location_error_km": _km(next(filter(None, horizontal), "")),
        "depth_error_km": _km(text_at(origin, "depth", "uncertainty")),
    }


def magnitude_cells(magnitude: Element | None) -> dict[str, str]:
    return {
        "magnitude": text_at(magnitude, "mag", "value"),
        "magnitude_type": text_at(magnitude, "type"),
        "magnitude_error": text_at(magnitude, "mag", "uncertainty"),
    }


def agency_of(holder: Element | None) -> str:
    names = (text_at(holder, "creationInfo", tag) for tag in ("agencyID", "author"))
    return next(filter(None, names), "") or text_at(holder, "creationInfo", "agencyURI").rpartition("/")[2]


def text_at(element: Element | None, *path: str) -> str:
    """The text of the first descendant along the tags of `path`; empty if there is none."""
    if element is None:
        return ""
    for tag in path:
        element = next((child for child in element.children if child.tag == tag), None)
        if element is None:
            return ""
    return element.text.strip()


def _km(metres: str) -> str:
    if not metres:
        return ""
    try:
        return f"{parse_number(metres) / 1000:.10g}"
    except ValueError:
        return metres  # whoever reads the number reports it
