"""Places along a dam or a line, written as a picket and the metres past it: ПК7+20."""

import re
from typing import NamedTuple

from isoseist.files.tables.cells import parse_number, tidy

USUAL_PICKET_M = 100.0
_NUMBER = r"\d{1,9}(?:[.,]\d*)?"
_PICKET = re.compile(rf"(?i)(?:(?:пк|pk)\s*(?:№|no)?\s*({_NUMBER})|(\d{{1,9}})(?=\s*\+))(?:\s*\+\s*({_NUMBER}))?")


class Picket(NamedTuple):
    """`plus` is as it was written, and may be empty."""

    number: float
    plus: str

    def metres(self, length_m: float | None = None) -> float:
        return (length_m or USUAL_PICKET_M) * self.number + parse_number(self.plus or "0")

    def fits(self, length_m: float | None = None) -> bool:
        """A plus never passes the next picket. Roads count 1+050 in kilometres, so that takes a stated length."""
        is_padded = bool(re.match(r"0\d\d", self.plus))
        return parse_number(self.plus or "0") <= (length_m or USUAL_PICKET_M) and not (is_padded and not length_m)


def parse_picket(cell: str) -> Picket | None:
    """None for anything else, a bare number included.

    >>> [one and one.metres() for one in map(parse_picket, ("ПК7+20", "pk № 7,5", "7 + 20", "720"))]
    [720.0, 750.0, 720.0, None]
    """
    found = _PICKET.fullmatch(tidy(cell))
    return Picket(parse_number(found[1] or found[2]), found[3] or "") if found else None
