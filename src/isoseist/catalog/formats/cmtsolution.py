"""Global CMT's CMTSOLUTION format, of 13 lines an event. The centroid is the preferred origin, as in ndk."""

import re
from datetime import datetime
from pathlib import Path

from isoseist.catalog.formats.builder import BulletinBuilder
from isoseist.catalog.formats.obspy_parsers import as_elements, damaged, parsed_events, translating_obspy_errors
from isoseist.catalog.formats.quakeml import add_event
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
    builder, size = BulletinBuilder(path, _FORMAT), len(_KEYS) + 1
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
        with translating_obspy_errors(_FORMAT, number):
            events = parsed_events(_in_standard_columns(hypocentre, values), _FORMAT)
            (event,) = as_elements(events, path, [number])
        add_event(event, builder, {"id": name, "place": hypocentre[12].strip(), "event_type": ""}, {"id": ""})
    return builder.bulletin(stated)


def _in_standard_columns(hypocentre: re.Match[str], values: list[str]) -> str:
    """Rewrite an event in the standard columns. Files differ in the spacing of the first line, and ObsPy would cut the
    year.
    """
    *date, second = hypocentre.groups()[:6]
    datetime(*map(int, date))  # type: ignore[arg-type]  # ObsPy would turn a wrong date into 1970
    if float(second) > 60:
        raise ValueError(second)
    # A second of 60 goes into the time shift.
    capped_second = min(float(second), 59.99)
    shift = float(values[0]) + float(second) - capped_second
    time = " ".join(f"{int(part):2}" for part in date) + f" {capped_second:5.2f}"
    numbers = [str(shift), *(value.lower().replace("d", "e") for value in values[1:])]
    return "\n".join([f" PDE {time} {' '.join(hypocentre.groups()[6:11])}", "name", *numbers]) + "\n"
