"""Tables that give both the local time and UTC."""

import re
from collections.abc import Sequence
from pathlib import Path

from isoseist.core.notes import Note, warning
from isoseist.files.tables.columns import Column

CLOCK_FIELDS = ("date", "time")
ZONE_WORDS = r"по гринвичу|по utc|гринвич\w*|всемирн\w+|ut|местн\w+|local|mahalliy|мск|московск\w+|ташкентск\w+"
"""Words after a header of the time that name its zone."""
_OFFSET = r"(?:utc|gmt) ?[+-] ?0*[1-9]"
UTC_WORDS = rf"гринв|всемирн|greenwich|(?!{_OFFSET})(?<![a-z])(utc?|gmt)(?![a-z])"
_UTC = re.compile(UTC_WORDS, re.IGNORECASE)
_LOCAL = re.compile(rf"(?i)местн|local|mahalliy|мск|московск|ташкент|{_OFFSET}")
_HOUR = re.compile(r"\s*(\d\d?):\d\d")


def local_columns(headers: Sequence[str], places: Sequence[int]) -> set[int]:
    """Those of the columns of dates and times that give way to one in UTC."""
    utc = {place for place in places if _UTC.search(headers[place])}
    return {place for place in places if utc and place not in utc and _LOCAL.search(headers[place])}


def in_utc_first(headers: Sequence[str], places: list[int]) -> list[int]:
    """Among several columns for one field, keep those headed as UTC if there are any."""
    return [place for place in places if _UTC.search(headers[place])] or places


def local_time_columns(headers: Sequence[str], place: int, sub_header: str) -> list[int]:
    """The columns that may hold the local time, if the one that is read is in UTC."""
    if not _UTC.search(f"{headers[place]} {sub_header}"):
        return []
    return [index for index, header in enumerate(headers) if index != place and re.search("(?i)врем|time|vaqt", header)]


def midnight_notes(path: Path, date_header: str, utc: Column, local_times: Sequence[Column]) -> list[Note]:
    """Warn if one column of dates serves both UTC and a local time that lie on either side of midnight."""
    if _UTC.search(date_header):
        return []
    for local in local_times:
        hours = zip(map(_HOUR.match, utc), map(_HOUR.match, local), strict=True)
        count = sum(abs(int(first[1]) - int(second[1])) > 12 for first, second in hours if first and second)
        if count:
            return [warning("date_of_two_clocks", file=path.name, header=date_header, count=count)]
    return []
