"""Columns of positions along a line, in users' tables."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from isoseist.core.errors import InputError
from isoseist.core.notes import Note, warning
from isoseist.files.tables.read import Table
from isoseist.files.tables.rows import WORKBOOK_MARKS
from isoseist.files.text import read_start
from isoseist.survey.line import MAX_ROWS
from isoseist.survey.number_file import NumberFile

_SEG2_MARKS = b"\x55\x3a\x01\x00", b"\x3a\x55\x00\x01"
_NOT_METRES = r"[kdcm]m|[кдсм]м|ft|feet|foot|фут\w*|(?:kilo|centi|milli)met\w+|(?:кило|санти|милли)метр\w*"
_NUMBERED = "no|nr|num|number|index|idx|id|номер|индекс"


def as_text(path: Path, encoding: str | None) -> NumberFile | None:
    """Open a file as text; None for a workbook."""
    start = read_start(path)
    if start.startswith(_SEG2_MARKS):
        raise InputError.from_code("survey_seg2_record")
    return None if start.startswith(WORKBOOK_MARKS) else NumberFile(path, encoding)


def require_metres(table: Table, names: Iterable[str]) -> None:
    if len(table) > MAX_ROWS:
        raise InputError.from_code("survey_too_many_rows", limit=MAX_ROWS)
    for name in names:
        if re.search(rf"(?i)(?<![^\W_])({_NOT_METRES}|{_NUMBERED})\b|№|#", table.label(name)):
            raise InputError.from_code("survey_column_not_metres", header=table.headers[name])


def vague_places(table: Table, names: Sequence[str]) -> list[Note]:
    """Warn of headers that do not say metres: Geophone may head numbers of points, and ПК those of pickets."""
    says_metres = r"(?i)[xх]|[^\W_][\W_]+[mм]\b|posi|loca|spa|коорд|полож"
    vague = [table.headers[name] for name in names if name in table and not re.search(says_metres, table.label(name))]
    if not vague:
        return []
    return [warning("survey_places_assumed", columns=", ".join(vague))]
