"""A bulletin as QuakeML 1.2."""

import json
import re
from collections.abc import Iterator, Mapping
from xml.sax.saxutils import escape

import numpy as np

from isoseist.catalog.formats.quakeml import COMMENT_MARK
from isoseist.catalog.records import EventRecords
from isoseist.catalog.solutions import Magnitudes, Origins
from isoseist.core.geodesy import wrap_longitude
from isoseist.files.formats.quakeml import OWN_IDS
from isoseist.files.tables.dates import time_texts
from isoseist.files.tables.origins import is_no_earthquake

_RESOURCE = re.compile(r"(smi|quakeml):\w[\w.*()~'-]{2,}/[\w.*()~'-][\w.*()+?~'=,;#/&-]*", re.ASCII)
_NOT_IN_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_EVENT_TYPES = (
    *(f"{kind} explosion" for kind in ("chemical", "experimental", "mining", "nuclear", "controlled", "industrial")),
    *("earthquake", "explosion", "quarry blast", "rock burst", "landslide", "collapse", "mine collapse", "sonic boom"),
    *("induced or triggered event", "volcanic eruption", "ice quake", "not existing", "not reported", "other event"),
)


def quakeml_lines(bulletin: EventRecords) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<q:quakeml xmlns:q="http://quakeml.org/xmlns/quakeml/1.2" xmlns="http://quakeml.org/xmlns/bed/1.2">\n'
    yield f'<eventParameters publicID="{OWN_IDS}/catalog">\n'
    origins, magnitudes, events = bulletin.origins, bulletin.magnitudes, np.arange(len(bulletin) + 1)
    first_origin, first_magnitude = (np.searchsorted(rows.event, events).tolist() for rows in (origins, magnitudes))
    times, used_ids = time_texts(origins.time), set[str]()
    for event, (_, *cells) in enumerate(zip(events[:-1], *bulletin.columns.values(), strict=True)):
        extra = {name: cell for name, cell in zip(bulletin.columns, cells, strict=True) if cell}
        identifier = extra.setdefault("id", "")
        is_valid = _RESOURCE.fullmatch(identifier) and identifier not in used_ids and not identifier.startswith(OWN_IDS)
        identifier = extra.pop("id") if is_valid else f"{OWN_IDS}/event/{event + 1}"
        used_ids.add(identifier)
        yield f'<event publicID="{escape(identifier)}">\n'
        yield _element("preferredOriginID", f"{OWN_IDS}/origin/{first_origin[event] + 1}")
        if first_magnitude[event] < first_magnitude[event + 1]:
            yield _element("preferredMagnitudeID", f"{OWN_IDS}/magnitude/{first_magnitude[event] + 1}")
        kind = extra.get("event_type", "")
        if kind in _EVENT_TYPES:
            yield _element("type", extra.pop("event_type"))
        elif is_no_earthquake(kind):
            yield _element("type", "other event")
        yield _group("description", _element("text", extra.pop("place", "")))
        yield _comment(extra) + "\n"
        yield from (_origin(origins, row, times[row]) for row in range(*first_origin[event : event + 2]))
        yield from (_magnitude(magnitudes, row) for row in range(*first_magnitude[event : event + 2]))
        yield "</event>\n"
    yield "</eventParameters>\n</q:quakeml>\n"


def _origin(origins: Origins, row: int, time: str) -> str:
    extra = {"id": origins.id[row]}
    if origins.time_precision[row] != "second":
        extra["time_precision"] = origins.time_precision[row]
    parts = (
        _group("time", _element("value", f"{time}Z")),
        _quantity("latitude", origins.lat[row]),
        _quantity("longitude", float(wrap_longitude(origins.lon[row]))),
        _quantity("depth", origins.depth_km[row] * 1000, origins.depth_error_km[row] * 1000),
        _group("originUncertainty", _number("horizontalUncertainty", origins.location_error_km[row] * 1000)),
        _group("creationInfo", _element("agencyID", origins.agency[row][:64])),
        _comment(extra),
    )
    return f'<origin publicID="{OWN_IDS}/origin/{row + 1}">{"".join(parts)}</origin>\n'


def _magnitude(magnitudes: Magnitudes, row: int) -> str:
    extra = {"conversion": magnitudes.conversion[row]}
    if not np.isnan(magnitudes.step[row]):
        extra["magnitude_step"] = f"{magnitudes.step[row]:.10g}"
    parts = (
        _quantity("mag", magnitudes.value[row], magnitudes.error[row]),
        _element("type", magnitudes.type[row][:32]),
        _group("creationInfo", _element("agencyID", magnitudes.agency[row][:64])),
        _comment({key: text for key, text in extra.items() if text}),
    )
    return f'<magnitude publicID="{OWN_IDS}/magnitude/{row + 1}">{"".join(parts)}</magnitude>\n'


def _group(tag: str, inside: str) -> str:
    return f"<{tag}>{inside}</{tag}>" if inside else ""


def _element(tag: str, text: str) -> str:
    return _group(tag, escape(_NOT_IN_XML.sub("\ufffd", text)))


def _number(tag: str, value: float) -> str:
    return "" if np.isnan(value) else _group(tag, f"{value:.10g}")


def _quantity(tag: str, value: float, error: float = np.nan) -> str:
    return "" if np.isnan(value) else _group(tag, _number("value", value) + _number("uncertainty", error))


def _comment(values: Mapping[str, str]) -> str:
    return _group("comment", _element("text", COMMENT_MARK + json.dumps(values, ensure_ascii=False))) if values else ""
