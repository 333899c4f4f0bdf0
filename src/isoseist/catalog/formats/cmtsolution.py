"""Global CMT's CMTSOLUTION format, of 13 lines an event. The centroid is the preferred origin, as in ndk."""

import re
from datetime import datetime
from pathlib import Path

from isoseist.catalog.formats.quakeml import add_event
from isoseist.catalog.formats.reported import Reported
from isoseist.catalog.formats.through_obspy import as_elements, damaged, obspy_faults, parsed_events
from isoseist.catalog.records import EventRecords
from isoseist.core.magnitude import Scale
from isoseist.files.text import Text

_FORMAT = "CMTSOLUTION"
_KEYS = ("event name", "time shift", "half duration", "lat", "lon", "depth", "mrr", "mtt", "mpp", "mrt", "mrp", "mtp")
_NUMBER = r"\s*(-?\d+\.\d*)"
_HYPOCENTRE = re.compile(
    r"\s*[A-Za-z]*\s*(\d{4})" + r"\s+(\d\d?)" * 4 + r"\s+(\d\d?(?:\.\d*)?)" + _NUMBER * 3 + r"\s+([\d.]+)" * 2 + "(.*)"
)


def recognises(head: str) -> bool:
    return bool(re.search(r"(?im)^\s*event name:.*\n\s*time shift:", head))


def read(text: Text, path: Path, stated: Scale | None) -> EventRecords:
    reported, size = Reported(path, _FORMAT), len(_KEYS) + 1
    lines = [(number, line.strip()) for number, line in enumerate(text.lines(), start=1) if line.strip()]
    for start in range(0, len(lines), size):
        number = lines[start][0]
        first, *rest = (line for _, line in lines[start : start + size])
        hypocentre = _HYPOCENTRE.fullmatch(first)
        # ObsPy goes by the order of the lines and does not look at their names.
        is_in_order = len(rest) == len(_KEYS) and all(map(str.startswith, map(str.lower, rest), _KEYS))
        if not hypocentre or not is_in_order:
            raise damaged(_FORMAT, number)
        name, *values = (line.partition(":")[2].strip() for line in rest)
        with obspy_faults(_FORMAT, number):
            events = parsed_events(_in_standard_columns(hypocentre, values), _FORMAT)
            (event,) = as_elements(events, path, [number])
        add_event(event, reported, {"id": name, "place": hypocentre[12].strip(), "event_type": ""}, {"id": ""})
    return reported.bulletin(stated)


def _in_standard_columns(hypocentre: re.Match[str], values: list[str]) -> str:
    """Files differ in the spaces of their first line, of which ObsPy would cut the year."""
    *date, second = hypocentre.groups()[:6]
    datetime(*map(int, date))  # type: ignore[arg-type]  # ObsPy would turn a wrong date into 1970
    if float(second) > 60:
        raise ValueError(second)
    # A second of 60 goes into the time shift.
    kept = min(float(second), 59.99)
    shift = float(values[0]) + float(second) - kept
    time = " ".join(f"{int(part):2}" for part in date) + f" {kept:5.2f}"
    numbers = [str(shift), *(value.lower().replace("d", "e") for value in values[1:])]
    return "\n".join([f" PDE {time} {' '.join(hypocentre.groups()[6:11])}", "name", *numbers]) + "\n"
