"""Unix times: seconds or milliseconds since 1970."""

import re

import numpy as np

from isoseist.files.tables.cells import is_blank, tidy
from isoseist.files.tables.table import Table

_HEADER = re.compile(r"(?i)epoch|unix|posix")
_COUNT = re.compile(r"-?\d{1,13}([.,]\d+)?")
# Without a header that says so, only lengths that no other date has: seconds from 1973, milliseconds from 2001.
_LONG_COUNT = re.compile(r"(\d{9,10}|\d{13})([.,]\d+)?")
_PACKED_DATE = re.compile(r"(\d\d?|1[89]\d\d|20\d\d)(0[1-9]|1[0-2])([0-2]\d|3[01])([01]\d|2[0-3])([0-5]\d)?([.,]\d+)?")
# In seconds, this would be the year 5138.
_MILLISECONDS_FROM = 1e11


def with_unix_times_in_iso(table: Table, field: str) -> Table:
    """Rewrite a column in ISO 8601 if all of it holds Unix times."""
    is_stated = bool(_HEADER.search(table.label(field)))
    pattern = _COUNT if is_stated else _LONG_COUNT
    if not all(is_blank(cell) or pattern.fullmatch(tidy(cell)) for cell in table.cells[field]):
        return table
    counts = table.numbers(field)
    known = np.isfinite(counts)
    if not known.any():
        return table
    if not is_stated and all(is_blank(cell) or _PACKED_DATE.fullmatch(tidy(cell)) for cell in table.cells[field]):
        table.refuse(known, field, "unix_time_ambiguous")
    is_in_ms = np.abs(counts[known]).max() >= _MILLISECONDS_FROM or re.search(r"(?i)\bms\b|milli", table.label(field))
    milliseconds = np.rint(np.nan_to_num(counts) * (1 if is_in_ms else 1000)).astype(np.int64)
    texts = np.datetime_as_string(milliseconds.astype("datetime64[ms]"))
    return table.with_cells(field, np.where(known, texts, "").tolist())
