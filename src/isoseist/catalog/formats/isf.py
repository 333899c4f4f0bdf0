"""The ISC's bulletin format: ISF 1 and 2, which extend IMS1.0. Phases and references are skipped."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from isoseist.catalog.formats.builder import BulletinBuilder, Entry
from isoseist.catalog.records import EventRecords
from isoseist.core.errors import InputError, abridge, at_line
from isoseist.core.magnitude import Scale
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.text import Text

_EVENT = re.compile(r"(?i)event\s+(\S+)\s*(.*)")
_ORIGINS = re.compile(r"(?m)^\s+Date\s+Time\s+Err\s+RMS\s+Latitude\s+Longitude")
_BLOCKS = {"Date": "origins", "Magnitude": "magnitudes", "Sta": "", "Year": "", "Effects": "", "Net": "", "STOP": ""}
_ORIGIN_COLUMNS = {
    "time": slice(0, 22),
    "lat": slice(36, 44),
    "lon": slice(45, 54),
    "location_error_km": slice(55, 60),
    "depth_km": slice(71, 76),
    "depth_error_km": slice(78, 82),
    "event_type": slice(115, 117),
    "agency": slice(118, 127),
    "id": slice(128, 139),
}
_MAGNITUDE_COLUMNS = {
    "magnitude_type": slice(0, 5),
    "magnitude": slice(6, 10),
    "magnitude_error": slice(11, 14),
    "agency": slice(20, 29),
    "origin": slice(30, 41),
}


@dataclass
class _Event:
    line: int
    id: str
    place: str
    origins: list[Entry] = field(default_factory=list)
    magnitudes: list[Entry] = field(default_factory=list)
    prime: int = -1

    def add_to(self, builder: BulletinBuilder) -> None:
        """Add the event with its prime origin first. That is the marked origin, or else the last."""
        origins = [self.origins.pop(self.prime), *self.origins] if self.origins else []
        prime = origins[0][1] if origins else {}
        columns = {"id": self.id, "place": self.place, "event_type": prime.get("event_type", "")}
        builder.add_unranked(self.line, columns, origins, self.magnitudes)


def recognises(head: str) -> bool:
    return bool(_ORIGINS.search(head))


def read(text: Text, path: Path, stated: Scale | None) -> EventRecords:
    builder, event, block, bounds = BulletinBuilder(path, "ISF"), None, "", []
    for number, line in enumerate(text.lines(), start=1):
        word = next(iter(line.split(maxsplit=1)), "")
        if title := _EVENT.match(line):
            if event:
                event.add_to(builder)
            event, block = _Event(number, title[1], title[2].strip()), ""
        elif word in _BLOCKS:
            if word == "Date" and event and event.origins:
                raise InputError.from_code("isf_event_line_missing", where=at_line(number))
            block = _BLOCKS[word]
        elif word.startswith("("):
            if event and block == "origins" and word.upper().startswith("(#PRIME"):
                event.prime = len(event.origins) - 1
        elif word and block and word[0] != "<" and not word.startswith(("DATA_TYPE", "BEGIN", "MSG_")):
            if event is None or not _is_aligned(line, block):
                raise InputError.from_code("isf_line_misaligned", where=at_line(number))
            if block == "origins":
                event.origins.append((number, _cells(line, _ORIGIN_COLUMNS)))
            elif line[5] in "<>":
                bounds.append(number)
            else:
                event.magnitudes.append((number, _cells(line, _MAGNITUDE_COLUMNS)))
        elif (not word and block == "magnitudes" and event and event.magnitudes) or word.startswith("DATA_TYPE"):
            block = ""
    if event:
        event.add_to(builder)
    if bounds:
        builder.notes.append(assumption("magnitude_bounds", file=path.name, count=len(bounds), rows=abridge(bounds)))
    bulletin = builder.bulletin(stated)
    return bulletin.noting(*shortfall_notes(text.head, bulletin))


def shortfall_notes(head: str, bulletin: EventRecords) -> list[Note]:
    """Warn if there are fewer events than the ISC's page states, as when it was saved before it had loaded."""
    stated_count = re.search(r"Events found: *(\d{1,9})", head)
    if not stated_count or int(stated_count[1]) <= len(bulletin):
        return []
    return [
        warning("bulletin_cut_short", file=bulletin.origins.file[0], stated=int(stated_count[1]), count=len(bulletin))
    ]


def _cells(line: str, columns: dict[str, slice]) -> dict[str, str]:
    return {name: line[span].strip() for name, span in columns.items()}


def _is_aligned(line: str, block: str) -> bool:
    """Whether a line's numbers end where their fields do, which reveals a shifted line."""
    if block == "magnitudes":
        return bool(re.match(r".{6}[ \d-]\d\.\d(\s|$)|.{6}\d\.\d\d(\s|$)", line))
    pattern = r"\d{4}/\d\d/\d\d .{24} ( *-?\d*\.\d+ *| +)(?<=^.{44}) ( *-?\d*\.\d+ *| +)(?<=^.{54})[ f\n]"
    return bool(re.match(pattern, line + "\n"))
