"""Annotations in hand-typed catalogues: marks of footnotes and of doubt, and remarks that identify blasts."""

import re

import numpy as np

from isoseist.core.notes import assumption
from isoseist.files.tables.cells import FOOTNOTE_MARKS
from isoseist.files.tables.columns import Column, Columns
from isoseist.files.tables.dates import fields_read
from isoseist.files.tables.headers import Field, match_columns
from isoseist.files.tables.origins import SCALE_FIELDS
from isoseist.files.tables.read import Table

_MEASURED = ("depth_km", "magnitude", *(field.name for field in SCALE_FIELDS.values()))
_FOOTNOTE = re.compile(rf"(?<=[\d)]) ?[{FOOTNOTE_MARKS}]+ *$")
_IN_BRACKETS = re.compile(r"^ *\((-?[\d.,: ]+)\) *$")
# A depth that was held fixed: 10f at the ISC and the EMSC, 33N or 10G at the NEIC.
_FIXED = re.compile(r"(?<=\d) ?[fFGND] *$")
_REMARKS = Field("remarks", "примечание, примечания, прим, комментарий, remark, remarks, comment, comments, note, izoh")
# The whole remark, since "felt like an explosion" and "landslides" tell of earthquakes.
_BLAST = re.compile(
    r"(?i)\W*((возм|вероятн|предпол|пром|карьерн|ядерн|possibl|probabl|suspected|quarry|mining|nuclear)\w*\W+){0,2}"
    r"(взрыв|горный удар|explosion|blast|rock ?burst|portlash)\W*"
)


def without_marks(table: Table) -> Table:
    for field in filter(table.__contains__, (*fields_read(table), "lon", "lat", *_MEASURED)):
        # Brackets round a depth or a magnitude are read with its other estimates.
        patterns, hints = {_FOOTNOTE: ""}, FOOTNOTE_MARKS + "("
        if field not in _MEASURED:
            patterns[_IN_BRACKETS] = r"\1"
        if field == "depth_km":
            patterns[_FIXED] = ""
            hints += "fFGND"
        column = Columns(table.cells).stored[field]
        blocks = column.blocks if isinstance(column, Column) else ["".join(column)]
        if not any(hint in block for block in blocks for hint in hints):
            continue
        cells = plain = table.cells[field]
        for pattern, kept in patterns.items():
            plain = [pattern.sub(kept, cell) for cell in plain]
        marked = np.array([cell != stripped for cell, stripped in zip(cells, plain, strict=True)])
        if marked.any():
            example = {"cell": cells[marked.argmax()].strip(), "value": plain[marked.argmax()].strip()}
            note = assumption("marks_passed_over", header=table.headers[field], **example, **table.listing(marked))
            table = table.with_cells(field, plain).noting(note)
    return table


def blasts_in_remarks(table: Table) -> Column | None:
    """Give the remarks that call an event a blast, as a column of event types."""
    free = table.free_headers
    for index in match_columns(free, [_REMARKS], {}).get(_REMARKS.name, ()):
        remarks = table.every_column[free[index]].tidied()
        if blasts := {cell for cell in set(remarks) if len(cell) < 60 and _BLAST.fullmatch(cell)}:
            return Column(cell if cell in blasts else "" for cell in remarks)
    return None
