"""SEISAN's Nordic format, old and new. The two differ only in the lines of phases, which are not read."""

import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

import numpy as np

from isoseist.catalog.formats.builder import BulletinBuilder
from isoseist.catalog.formats.obspy_parsers import as_elements, damaged, parsed_events, translating_obspy_errors
from isoseist.catalog.formats.quakeml import add_event
from isoseist.catalog.records import EventRecords
from isoseist.core.errors import abridge
from isoseist.core.magnitude import Scale
from isoseist.core.notes import warning
from isoseist.files.text import Text

Lines = list[tuple[int, str]]

_FORMAT, _WIDTH = "Nordic", 80
# Year, month, day, hour, minute, second, the model, and the class of distance: local, regional or distant.
_HYPOCENTRE = re.compile(r" [ \d]{2}\d\d [ 01]\d[ 0-3]\d[ F][ \d]{4} [ \d.]{4}.[LRD ].[ \d.-]{20}.{36}[1 ]")
# The last column gives a line's type: hypocentre, its errors, its further digits, and a moment tensor with its Mw.
_TYPES_READ = "1EHM"
_COMMENT_TYPES = "3#"
_MAGNITUDE_TYPE_COLUMNS = (59, 67, 75)
_TIME_COLUMNS = ((1, 5), (6, 8), (8, 10), (11, 13), (13, 15))
_LONGEST_EVENT_MINUTES = 5


def recognises(head: str) -> bool:
    lines = (line.rstrip().ljust(_WIDTH) for line in head.splitlines() if line.strip())
    first = next((line for line in lines if line[-1] not in _COMMENT_TYPES), "")
    return bool(_HYPOCENTRE.fullmatch(first)) and (first[21] != " " or first[-1] == "1")


def read(text: Text, path: Path, stated: Scale | None) -> EventRecords:
    builder, short_years = BulletinBuilder(path, _FORMAT), []
    for lines in _events(text):
        number, first = lines[0]
        if first[1:3] == "  ":
            short_years.append(number)
        content = "".join(f"{_completed(line)}\n" for _, line in lines if line[-1] in _TYPES_READ)
        with translating_obspy_errors(_FORMAT, number):
            # A line of comment keeps ObsPy from taking several hypocentres for several events.
            events = parsed_events(content + "3".rjust(_WIDTH) + "\n", "NORDIC")
            events[0].preferred_magnitude_id = None  # ObsPy's own choice, not the file's
            (event,) = as_elements(events, path, [number])
        ids = [line[60:74].strip() for _, line in lines if line[-1] == "I"]
        origin = {"id": ""}
        if not first[11:15].strip():
            origin["time_precision"] = "day"
        add_event(event, builder, {"id": next(iter(ids), ""), "place": ""}, origin)
    if short_years:
        builder.notes.append(
            warning("nordic_short_years", file=path.name, count=len(short_years), rows=abridge(short_years))
        )
    return builder.bulletin(stated)


def _events(text: Text) -> Iterator[Lines]:
    """Split the lines into events. Blank lines separate them, except in a compact file, which has one line for each."""
    numbered = ((number, line.rstrip().ljust(_WIDTH)[:_WIDTH]) for number, line in enumerate(text.lines(), start=1))
    blocks = [
        list(block) for is_blank, block in groupby(numbered, key=lambda entry: entry[1].isspace()) if not is_blank
    ]
    for block in blocks:
        is_compact = len(blocks) == 1 and all(_HYPOCENTRE.fullmatch(line) for _, line in block)
        event: Lines = []
        for number, line in block:
            is_hypocentre = bool(_HYPOCENTRE.fullmatch(line))
            if not event and line[-1] in _COMMENT_TYPES:
                continue
            if not is_hypocentre and (not event or line[-1] == "1"):
                raise damaged(_FORMAT, number)
            if event and is_hypocentre and _is_another_event(line, event[0][1], is_compact):
                yield event
                event = []
            # The type of a hypocentre line may be left blank.
            event.append((number, line[:-1] + "1" if is_hypocentre else line))
        if event:
            yield event


def _is_another_event(line: str, first: str, is_compact: bool) -> bool:
    """Whether a hypocentre line starts a new event, rather than adding another agency's origin or more magnitudes."""
    if not line[23:38].strip():
        return is_compact and line[1:20] != first[1:20] and bool(line[11:15].strip())
    return is_compact or abs(_minutes(line) - _minutes(first)) > _LONGEST_EVENT_MINUTES


def _minutes(line: str) -> int:
    year, month, day, hour, minute = (int(line[start:end].replace(" ", "0")) for start, end in _TIME_COLUMNS)
    first_day = np.datetime64(f"{year:04}-01") + np.timedelta64(month - 1, "M")
    return ((int(first_day.astype("datetime64[D]").astype(int)) + day) * 24 + hour) * 60 + minute


def _completed(line: str) -> str:
    """Fill the fields that the format may leave blank and that ObsPy needs."""
    if line[-1] not in "1H":
        return line
    year = "19" + line[3:5] if line[1:3] == "  " else line[1:5]
    letters = list(f" {year}{line[5:11]}{line[11:15].replace(' ', '0')}{line[15:]}")
    if line[-1] == "1":
        for column in _MAGNITUDE_TYPE_COLUMNS:
            if letters[column] == " " and line[column - 4 : column].strip():
                letters[column] = "?"  # a magnitude without a type would be dropped
    return "".join(letters)
