"""The ISC's catalogue CSV, whose rows end with an author, a type and a value for each magnitude."""

import re
from pathlib import Path

from isoseist.catalog.bulletin import Bulletin
from isoseist.catalog.formats.isf import magnitude_rank
from isoseist.catalog.formats.reported import Reported
from isoseist.core.errors import InputError
from isoseist.core.magnitude import Scale
from isoseist.files.text import Text

_HEADER = re.compile(r"(?m)^ *EVENTID *([,;]).*\1 *DEPFIX *\1 *AUTHOR *\1 *TYPE *\1 *MAG")
_ORIGIN = {"AUTHOR": "agency", "DATE": "date", "TIME": "time", "LAT": "lat", "LON": "lon", "DEPTH": "depth_km"}


def recognises(head: str) -> bool:
    return bool(_HEADER.search(head))


def read(text: Text, path: Path, stated: Scale | None) -> Bulletin:
    reported, names, delimiter = Reported(path, "ISC CSV"), list[str](), ","
    for number, line in enumerate(text.lines(), start=1):
        if header := _HEADER.match(line):
            delimiter = header[1]
            names = [name.strip() for name in line[: line.index("DEPFIX") + 6].split(delimiter)]
        elif names and re.match(rf" *\d+ *{delimiter}", line):
            cells = [cell.strip() for cell in line.split(delimiter)]
            own, rest = dict(zip(names, cells, strict=False)), cells[len(names) :]
            if len(own) < len(names) or any(rest[len(rest) // 3 * 3 :]):
                raise InputError("the line is cut short", "Download the catalogue again.", where=f"line {number}")
            origin = {field: own.get(name, "") for name, field in _ORIGIN.items()}
            sizes = [
                dict(zip(("agency", "magnitude_type", "magnitude"), three, strict=True))
                for three in zip(*[iter(rest)] * 3, strict=False)
            ]
            sizes.sort(key=lambda size: magnitude_rank(size["magnitude_type"], size["agency"] == origin["agency"]))
            columns = {"id": own["EVENTID"], "event_type": own.get("TYPE", "")}
            reported.add(number, columns, [(number, origin)], [(number, size) for size in sizes])
    return reported.bulletin(stated)
