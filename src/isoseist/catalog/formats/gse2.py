"""Bulletins in GSE2.0, without their phases. GSE2.1 has the layout of ISF, and is read as ISF."""

import re
from collections.abc import Iterator
from pathlib import Path

from isoseist.catalog.formats.builder import BulletinBuilder, Entry
from isoseist.catalog.formats.obspy_parsers import as_elements, damaged, parsed_events, translating_obspy_errors
from isoseist.catalog.records import EventRecords
from isoseist.core.magnitude import Scale
from isoseist.files.formats.preference import rank_origins
from isoseist.files.formats.quakeml import magnitude_cells, origin_cells
from isoseist.files.text import Text

Lines = list[tuple[int, str]]

_FORMAT = "GSE2"
_HEADER = re.compile(r"(?m)^\s*Date\s+Time\s+Latitude\s+Longitude\s+Depth\s+Ndef")
_ORIGIN = re.compile(r"\s*\d{4}/\d\d/\d\d ")
_ALIGNED_ORIGIN = re.compile(r"\d{4}/\d\d/\d\d .{13} [ \d-]{2}\d\.[\d ]{4} [ \d-]{3}\d\.[\d ]{4}")
_ERRORS = re.compile(r"\s+([\d.]+\s|\+-|[amg] [ipgo] )")
_EVENT_TYPE = re.compile(r"\s([a-z]{2})\s*$")
_PLACE = re.compile(r"(?!Sta\s|STOP|BEGIN|MSG_|DATA_TYPE)[A-Za-z]")
_STATION_COUNT_ENDS, _AUTHOR = (80, 91, 102), 104
_MESSAGE = (
    "BEGIN GSE2.0\nMSG_TYPE DATA\nMSG_ID one origin\nDATA_TYPE BULLETIN GSE2.0\n"
    "EVENT 1\nheader\nheader\n{origin}\n{errors}\nplace\nheader\n\n\nSTOP\n"
)


def recognises(head: str) -> bool:
    return bool(_HEADER.search(head))


def read(text: Text, path: Path, stated: Scale | None) -> EventRecords:
    builder = BulletinBuilder(path, _FORMAT)
    for (start, title), *lines in _events(text):
        origins: list[Entry] = []
        magnitudes: list[Entry] = []
        # ObsPy reads only an event's first origin, so it is given each by itself.
        for index, (number, line) in enumerate(lines):
            if _ORIGIN.match(line):
                errors = next(
                    (following for _, following in lines[index + 1 : index + 3] if _ERRORS.match(following)), ""
                )
                origin, origin_magnitudes = _solution(line, errors, path, number)
                origins.append((number, origin))
                magnitudes += [(number, cells) for cells in origin_magnitudes]
        origins = [origins[index] for index in rank_origins([cells for _, cells in origins])]
        columns = {
            "id": title[len("EVENT") :].strip(),
            "place": next((line.strip() for _, line in lines if _PLACE.match(line)), ""),
            "event_type": origins[0][1]["event_type"] if origins else "",
        }
        builder.add_unranked(start, columns, origins, magnitudes)
    return builder.bulletin(stated)


def _events(text: Text) -> Iterator[Lines]:
    """The lines of each event, from its title to its phases."""
    event: Lines = []
    in_phases = True
    for number, line in enumerate(text.lines(), start=1):
        if line.upper().startswith("EVENT"):
            if event:
                yield event
            event, in_phases = [], False
        elif in_phases and _ALIGNED_ORIGIN.match(line):
            raise damaged(_FORMAT, number)
        in_phases = in_phases or line.startswith(("Sta ", "STOP"))
        if not in_phases and line.strip():
            event.append((number, line.rstrip()))
    if event:
        yield event


def _solution(line: str, errors: str, path: Path, number: int) -> tuple[dict[str, str], list[dict[str, str]]]:
    """The cells of one origin, and those of its magnitudes."""
    if not line[25:43].strip():
        return {"time": line[:21], "lon": "", "lat": "", "agency": "", "created": "", "event_type": ""}, []
    if not _ALIGNED_ORIGIN.match(line.ljust(_AUTHOR)):
        raise damaged(_FORMAT, number)
    letters = list(line.ljust(_AUTHOR)[:_AUTHOR])
    for end in _STATION_COUNT_ENDS:
        if letters[end - 1] == " ":
            letters[end - 1] = "0"  # a magnitude without a count of stations would be dropped
    with translating_obspy_errors(_FORMAT, number):
        events = parsed_events(_MESSAGE.format(origin="".join(letters) + "  author  1", errors=errors or "-"), "GSE2")
        (event,) = as_elements(events, path, [number])
    # Agencies shift these last fields by a column or two, which would make ObsPy cut them.
    author, origin_id, *_ = [*line[_AUTHOR:].split(), "", ""]
    event_type = _EVENT_TYPE.search(errors)
    overrides = {"agency": author, "id": origin_id, "created": "", "event_type": event_type[1] if event_type else ""}
    magnitudes = [magnitude_cells(element) | {"agency": author} for element in event.all("magnitude")]
    return origin_cells(event.one("origin"), event) | overrides, magnitudes
