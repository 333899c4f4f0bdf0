"""Places along a dam or a line, written as a picket and the metres past it: ПК7+20."""

import re
from typing import NamedTuple

from isoseist.files.tables.cells import parse_number, tidy

USUAL_PICKET_M = 100.0
_NUMBER = r"\d{1,9}(?:[.,]\d*)?"
_PICKET = re.compile(rf"(?i)(?:(?:пк|pk)\s*(?:№|no)?\s*({_NUMBER})|(\d{{1,9}})(?=\s*\+))(?:\s*\+\s*({_NUMBER}))?")


class Picket(NamedTuple):
    """A picket's number, and the metres past it as they were written, which may be empty."""

    number: float
    plus: str

    def metres(self, length_m: float | None = None) -> float:
        return (length_m or USUAL_PICKET_M) * self.number + parse_number(self.plus or "0")

    def fits(self, length_m: float | None = None) -> bool:
        """Whether the offset does not pass the next picket. Roads write 1+050 for km, so that needs a length."""
        is_padded = bool(re.match(r"0\d\d", self.plus))
        return parse_number(self.plus or "0") <= (length_m or USUAL_PICKET_M) and not (is_padded and not length_m)


def parse_picket(cell: str) -> Picket | None:
    """Parse a picket. Returns None for anything else, a bare number included.

    >>> [picket and picket.metres() for picket in map(parse_picket, ("ПК7+20", "pk № 7,5", "7 + 20", "720"))]
    [720.0, 750.0, 720.0, None]
    """
    match = _PICKET.fullmatch(tidy(cell))
    return Picket(parse_number(match[1] or match[2]), match[3] or "") if match else None
