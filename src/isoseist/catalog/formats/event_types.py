"""A catalogue's rule for the types of events: agencies' codes in words, and the two meanings of "other"."""

import re
from collections.abc import Mapping

import numpy as np

from isoseist.catalog.solutions import Origins
from isoseist.catalog.usable import listings
from isoseist.core.arrays import Mask, coded, texts
from isoseist.core.notes import Note, warning
from isoseist.files.tables.columns import Column
from isoseist.files.tables.headers import header_key
from isoseist.files.tables.origins import is_no_earthquake

# The ISC's codes, which the EMSC uses too. The first letter says whether the type is known or suspected.
_ISC_SOURCES = {
    "e": "earthquake",
    "r": "rock burst",
    "i": "induced or triggered event",
    "m": "mining explosion",
    "h": "chemical explosion",
    "x": "experimental explosion",
    "n": "nuclear explosion",
}
_CODES = {certainty + code: name for code, name in _ISC_SOURCES.items() for certainty in "ks"} | {
    "de": "earthquake",
    "fe": "earthquake",
    "ls": "landslide",
    "qb": "quarry blast",
    "sqb": "quarry blast",
    "cb": "controlled explosion",
    "scb": "controlled explosion",
    "sb": "sonic boom",
    "ex": "explosion",
    "nt": "nuclear explosion",
    "uk": "",
    "null": "",
}
_EARTHQUAKE = re.compile(r"(?i)quake|^(eq|e|q)$|event|землетр|^з/?т$|zilzila|зилзила")
_STATUS_HEADERS = tuple(map(header_key, ("status", "evaluation status", "статус")))
_WITHDRAWN = ("rejected", "deleted")
_OTHER, _OTHER_EVENT = "other", "other event"


def names_an_event_type(cell: str) -> bool:
    """Whether a cell is an event type. The ISC's codes count only in lower case, because SR or SN is a mechanism."""
    return cell in _CODES or is_no_earthquake(cell) or bool(_EARTHQUAKE.search(cell))


def with_event_types(columns: Mapping[str, Column], origins: Origins) -> tuple[dict[str, Column], list[Note]]:
    """Spell out the column ``event_type``, so that `is_no_earthquake` can judge each event by its own cell.

    Parameters
    ----------
    columns
        The texts of a file's events. A column of status that says "rejected" or "deleted" gives the type.
    origins
        The origins of those events, the preferred first.
    """
    statuses = [column for name, column in columns.items() if header_key(name) in _STATUS_HEADERS]
    if "event_type" not in columns and not statuses:
        return dict(columns), []
    preferred = origins if origins.is_preferred.all() else origins.take(origins.is_preferred)
    kinds, which = coded(columns.get("event_type", [""] * len(preferred)))
    types = texts(_CODES.get(kind.lower(), kind) for kind in kinds)[which]
    plain = texts(_CODES.get(kind.lower(), kind.lower().replace("_", " ")) for kind in kinds)[which]
    is_other_event = plain == _OTHER_EVENT
    if is_other_event.any():
        # SeisComP and ComCat set "other event" apart from their earthquakes. A file without those uses it for all.
        is_ordinary = _is_from_isc(columns, preferred) | is_other_event.all()
        types[is_other_event & is_ordinary] = _OTHER
    for status in statuses:
        words, which_word = coded(status)
        for number, word in enumerate(words):
            if word.lower() in _WITHDRAWN:
                types[which_word == number] = word.lower()
    is_ambiguous = np.asarray(types == _OTHER)
    if is_ambiguous.any():
        is_ambiguous &= ~_is_from_isc(columns, preferred)
    notes = [warning("other_events_counted", **listed) for listed in listings(preferred, is_ambiguous)]
    return {**columns, "event_type": Column(types)}, notes


def _is_from_isc(columns: Mapping[str, Column], preferred: Origins) -> Mask:
    """Mark the events that the ISC reported, by their id or their agency."""
    has_isc_id = [bool(re.match(r"(?i)smi:(www\.)?isc[/.]", key)) for key in columns.get("id", [""] * len(preferred))]
    return np.asarray(np.array(has_isc_id) | (preferred.agency == "ISC"))
