"""Times of day without colons. Excel drops leading zeros, so 304 is 03:04 in one column and 00:03:04 in another."""

import re

from isoseist.files.tables.cells import tidy
from isoseist.files.tables.table import Table

LAYOUT = re.compile(r"(?i)(?:hh|чч|hr)[ _]?(?:mm|мм|mn)[ _]?(ss|сс|cc)?")
_BARE = re.compile(r"(\d{1,6})(?:[.,](\d+))?")
_HAS_BARE = re.compile(r"\0[\s'=\"]*\d{1,6}(?:[.,]\d+)?[\s\"]*\0")
# With seconds, one time in 58 is before 00:25 and so looks like hours and minutes.
_FIRST_WITH_SECONDS, _MIN_CELLS_TO_JUDGE, _MAX_EARLY_SHARE = 2500, 3, 0.1


def with_colons(table: Table) -> tuple[list[str], set[str]]:
    """The column time with colons where its layout is certain, and the cells for which it is not."""
    cells = table.cells["time"]
    if not _HAS_BARE.search("\0".join(("", *cells, ""))):
        return cells, set()
    bare = {cell: (match[1], match[2] or "") for cell in set(cells) if (match := _BARE.fullmatch(tidy(cell)))}
    if stated := LAYOUT.search(table.label("time")):
        widths = {cell: 6 if stated[1] or len(digits) > 4 else 4 for cell, (digits, _) in bare.items()}
    elif all(len(digits) <= 2 for digits, _ in bare.values()):
        return cells, set()  # whole hours, or Excel's shares of a day
    else:
        widths = _certain_widths(bare)
    written = {cell: _clock_text(*bare[cell], width) for cell, width in widths.items()}
    return [written.get(cell, cell) for cell in cells], bare.keys() - widths.keys()


def _certain_widths(bare: dict[str, tuple[str, str]]) -> dict[str, int]:
    """How many digits each cell had before its fraction."""
    wide = {cell for cell, (digits, _) in bare.items() if len(digits) > 4}
    early = {cell for cell in bare.keys() - wide if int(bare[cell][0]) < _FIRST_WITH_SECONDS}
    whole = {cell: bare[cell][0] for cell in early if not bare[cell][1]}
    minutes = {cell for cell, digits in whole.items() if len(digits) > 2}
    zeros = {cell for cell, digits in whole.items() if not int(digits)}
    has_seconds = len(early) < len(bare) and len(early - zeros) < _MIN_CELLS_TO_JUDGE + _MAX_EARLY_SHARE * len(bare)
    if any(len(digits) == 4 and digits[0] == "0" for digits in whole.values()):
        # The zeros were kept, so each cell is as wide as it was written.
        timed_closely = {cell for cell in bare if has_seconds and bare[cell][1]}
        return dict.fromkeys(minutes | zeros, 4) | dict.fromkeys(wide | timed_closely, 6)
    if has_seconds:
        return dict.fromkeys(bare, 6)
    if len(minutes) >= _MIN_CELLS_TO_JUDGE:
        return dict.fromkeys(whole, 4)
    return dict.fromkeys(zeros, 4)


def _clock_text(digits: str, fraction: str, width: int) -> str:
    digits, share = digits.zfill(width), float(f"0.{fraction}")
    clock = ":".join(digits[start : start + 2] for start in range(0, width, 2))
    if not fraction:
        return clock
    if width == 6:
        return f"{clock}.{fraction}"
    return f"{clock}:{60 * share:.6f}"
