"""Naming the columns of a table that may hold a magnitude, a depth or a time, and were not used."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from isoseist.catalog.formats.table_scales import may_name_a_magnitude
from isoseist.core.arrays import Floats, Mask, floats
from isoseist.core.errors import InputError, abridge
from isoseist.core.messages import term
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.tables.cells import parse_estimate, parse_number
from isoseist.files.tables.read import Table

DEPTH_HEADER = re.compile(r"(?i)глуб|depth|chuqur|чу[қк]ур|тере[нң]|^([hнz]|hypocent\w+)[ ,_(]*(км|km)")
NOT_A_DEPTH = re.compile(r"(?i)err|unc|sig|fix|type|qual|phase|flag|погреш|ошиб|точн|вод|water|[σδ±]")
_DEPTH_SYMBOL = re.compile(r"(?i)^([hнz]|dep)(\d|[mм]|оч\w*|hyp\w*)?(?![^\W_])")
_TIME_HEADER = re.compile(r"(?i)врем|дата|time|date|vaqt|sana|ва[қк]т|^t[0o]\b|^(utc|gmt)\b")
_NOT_AN_ORIGIN_TIME = re.compile(
    r"(?i)err|unc|sig|res|rms|prec|zone|fix|shift|updat|creat|modif|load|travel|погреш|ошиб|точн|обнов|измен|[σδ±]"
)
_CLOCK = re.compile(r"(?i)(.*[ T])?\d\d?:\d\d(:\d\d([.,]\d+)?)?Z?")
# The columns that this program writes beside a catalogue.
_GENERATED_COLUMNS = re.compile(r"original_.*|converted_from")
_QUANTITY_AND_HEADERS = {
    "magnitude": ("magnitudes", "Mw, Ms, MLH, ML, mb, MPV, Md, K"),
    "depth_km": ("depths", "depth_km, depth_m"),
    "time": ("origin times", "time"),
}


def unused_column_notes(
    table: Table, headers: Sequence[str], lacks_magnitude: Mask, has_clock: Mask, is_magnitude_chosen: bool
) -> Iterator[Note]:
    """Notes on the columns that were kept only as text.

    Parameters
    ----------
    table
        The table as it was read.
    headers
        The headers of the columns that were not used.
    lacks_magnitude, has_clock
        For each row, whether it got no magnitude, and whether it got a time of day.
    is_magnitude_chosen
        Whether the user named the column of magnitudes, so that the others are passed over on purpose.
    """
    gap_fillers = _filling_gaps(table, headers, lacks_magnitude)
    if gap_fillers:
        count, listed = int(lacks_magnitude.sum()), abridge(gap_fillers)
        yield warning("magnitude_column_unread", file=table.name, count=count, headers=listed, first=gap_fillers[0])
    taken_in_part = [note.values["header"] for note in table.notes if note.code == "column_taken"]
    for header in headers:
        if header in (*gap_fillers, *taken_in_part) or _GENERATED_COLUMNS.fullmatch(header) or len(header) > 200:
            continue
        field = _likely_field(table, header)
        if field is None or (field == "magnitude" and is_magnitude_chosen):
            continue
        # A second clock beside the one that was read, such as local time, is usual.
        kind = assumption if field == "time" and has_clock.any() else warning
        quantity, usual = _QUANTITY_AND_HEADERS[field]
        yield kind("catalog_column_unused", file=table.name, header=header, quantity=term(quantity), usual=usual)


def _likely_field(table: Table, header: str) -> str | None:
    """Guess a column's field from its header and first cells, so that a typing error further down does not hide it."""
    cells = table.every_column[header].first_cells()
    if not cells:
        return None
    values = _numbers(cells)
    median = float(np.median(values)) if 2 * len(values) >= len(cells) else np.nan
    if may_name_a_magnitude(header) and 0.5 < median < 20:
        return "magnitude"
    if (DEPTH_HEADER.search(header) or _DEPTH_SYMBOL.match(header)) and not NOT_A_DEPTH.search(header):
        return None if np.isnan(median) else "depth_km"
    if _NOT_AN_ORIGIN_TIME.search(header):
        return None
    has_digits = all(any(map(str.isdigit, cell)) for cell in cells)
    if (_TIME_HEADER.search(header) and has_digits) or all(map(_CLOCK.fullmatch, cells)):
        return "time"
    return None


def _numbers(cells: Sequence[str]) -> Floats:
    values = []
    for cell in cells:
        with suppress(ValueError):
            values.append(parse_estimate(cell, widest=100.0) or parse_number(cell))
    return floats([value for value in values if np.isfinite(value)])


def _filling_gaps(table: Table, headers: Sequence[str], lacks_magnitude: Mask) -> list[str]:
    """Find the columns, under any header, that hold a possible magnitude or class in most of the rows without one."""
    if lacks_magnitude.sum() < max(0.1 * len(table), 2):
        return []
    likely = []
    for header in headers:
        with suppress(InputError):
            values = table.with_fields({"tried": header}).numbers("tried")[lacks_magnitude]
            if np.mean((values > 0) & (values < 20)) > 0.8 and len(np.unique(values)) > 1:
                likely.append(header)
    return likely
