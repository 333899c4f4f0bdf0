"""The columns of a table that was read, and their checked values."""

import dataclasses
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, SupportsIndex

import numpy as np

from isoseist.core.arrays import Floats, Ints, Mask
from isoseist.core.errors import InputError, abridge, at_sheet
from isoseist.core.messages import Message, joined, message, term
from isoseist.core.notes import Note, assumption
from isoseist.files.tables.cells import parse_number, reason_of
from isoseist.files.tables.columns import Column, Columns
from isoseist.files.tables.layout.unused_columns import COLUMN_CODES
from isoseist.files.tables.thousands import may_be_thousands


@dataclass(frozen=True, eq=False)
class Table:
    """The columns that a reader asked for, as text, by field name. Its attributes are not public.

    `rows` are the rows' numbers in the file, and `headers` the header of each field. `title` is the text above the
    header. `units` are the cells of a line of text right below it, or the unit of a merged cell above it. `remarks` are
    the filled cells of subtitles and footnotes, by row. `every_column` holds all columns by header, and is filled only
    by `read_tables` and `table_of`, or on request. `joined` are the headers of those read as parts of a coordinate.
    """

    path: Path
    rows: Ints
    cells: Mapping[str, list[str]]
    headers: Mapping[str, str]
    all_headers: Sequence[str]
    notes: tuple[Note, ...] = ()
    row_word: str = "row"
    title: str = ""
    units: Mapping[str, str] = dataclasses.field(default_factory=dict)
    every_column: Mapping[str, Column] = dataclasses.field(default_factory=dict)
    sheet: str = ""
    remarks: Mapping[int, Sequence[str]] = dataclasses.field(default_factory=dict)
    joined: tuple[str, ...] = ()

    def __contains__(self, field: str) -> bool:
        return field in self.cells

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def name(self) -> str:
        """The file's name for a note, with the sheet if several were read."""
        if self.sheet:
            return f"{self.path.name} [{self.sheet}]"
        return self.path.name

    def label(self, field: str) -> str:
        """A column's header, with any unit that another row of the header gives it."""
        return f"{self.headers.get(field, '')} {self.units.get(field, '')}".strip()

    def is_in_metres(self, field: str) -> bool:
        """Whether the header of a length that is in km by default says that it is in metres."""
        tiers = self.headers.get(field, ""), f" {self.units.get(field, '')}"
        return any(re.search(r"(?i)[ ,(\[_]([mм]|метр(ы|ах|ов)|met(er|re)s)[)\].]*$", tier) for tier in tiers)

    def is_in_km(self, field: str) -> bool:
        """Whether the header of a length that is in metres by default says that it is in km."""
        return bool(re.search(r"(?i)(?<![^\W_])(km|км)\b", self.label(field)))

    def text(self, field: str) -> list[str]:
        """A column's cells without padding. All are empty if the file has no such column."""
        if field not in self:
            return [""] * len(self)
        return [cell.strip() for cell in self.cells[field]]

    def take(self, which: Ints) -> "Table":
        cells = {field: [column[row] for row in which] for field, column in self.cells.items()}
        return replace(self, rows=self.rows[which], cells=cells)

    def without(self, field: str) -> "Table":
        cells = {name: column for name, column in self.cells.items() if name != field}
        return replace(self, cells=cells, headers={name: text for name, text in self.headers.items() if name != field})

    def renamed(self, field: str, name: str) -> "Table":
        """A copy in which the column of `field`, if there is one, is that of `name`."""
        if field not in self:
            return self
        cells, headers = {**self.cells, name: self.cells[field]}, {**self.headers, name: self.headers[field]}
        units = {**self.units, name: self.units.get(field, "")}
        return replace(self, cells=cells, headers=headers, units=units).without(field)

    @property
    def free_headers(self) -> list[str]:
        """The headers in `every_column` that stand for no field."""
        return [header for header in self.every_column if header not in (*self.headers.values(), *self.joined)]

    def with_fields(self, headers: Mapping[str, str]) -> "Table":
        """A copy with some of `every_column` as further fields, and without the warnings that they are not used."""
        added = {field: self.every_column[header] for field, header in headers.items()}
        cells = Columns({**Columns(self.cells).stored, **added})
        notes = tuple(
            note
            for note in self.notes
            if note.code not in COLUMN_CODES or note.values["header"] not in headers.values()
        )
        return replace(self, cells=cells, headers={**self.headers, **headers}, notes=notes)

    def with_cells(self, field: str, cells: list[str]) -> "Table":
        return replace(self, cells=Columns({**Columns(self.cells).stored, field: cells}))

    def plain_numbers(self, field: str) -> Floats | None:
        return Columns(self.cells).plain_numbers(field)

    def noting(self, *notes: Note) -> "Table":
        """A copy with more notes."""
        return replace(self, notes=(*self.notes, *notes))

    def taken(self, header: str, field: str) -> Note:
        """The note for a column that is read as `field`, although its header is not one of the field's."""
        return assumption("column_taken", file=self.name, header=header, field=field)

    def numbers(
        self, field: str, parse: Callable[[str], float] = parse_number, reads_plain_numbers: bool = False
    ) -> Floats:
        """A column as numbers: NaN where a cell is blank, and throughout if the file has no such column.

        If `parse` takes plain numbers as they are, saying so lets a clean column be read ten times faster.
        """
        if field not in self:
            return np.full(len(self), np.nan)
        doubtful = may_be_thousands(Columns(self.cells).stored, field)
        if doubtful is not None:
            self.refuse(doubtful, field, "number_separator_ambiguous")
        if (reads_plain_numbers or parse is parse_number) and (plain := self.plain_numbers(field)) is not None:
            return plain
        values, reasons = {}, {}
        for cell in set(self.cells[field]):
            try:
                values[cell] = parse(cell)
            except ValueError as error:
                reasons[cell] = reason_of(error)
        if reasons:
            wrong = np.array([cell in reasons for cell in self.cells[field]])
            self.refuse(wrong, field, "cell_unreadable", reason=reasons[self.cells[field][wrong.argmax()]])
        return np.array([values[cell] for cell in self.cells[field]], dtype=np.float64)

    def refuse(self, wrong: Mask, field: str, code: str, /, **arguments: Any) -> None:
        """Raise the error `code` for the rows marked `wrong`, if any, and list those after the first.

        The error gets the first row's `cell` and the `column`'s header as further arguments.
        """
        if not wrong.any():
            return
        first, *others = np.flatnonzero(wrong)
        cell, column, where = self.cells[field][first].strip()[:60], self.headers[field], self.at(first)
        error = InputError.from_code(code, file=self.path, where=where, cell=cell, column=column, **arguments)
        if others:
            also = "also_in_features" if self.row_word == "feature" else "also_in_rows"
            listed = message(also, count=len(others), rows=abridge(self.rows[others].tolist()))
            error.cause = joined([error.cause, listed], " ")
        raise error

    def at(self, index: SupportsIndex) -> Message:
        """The `where` of an error in one of the rows."""
        row = joined([term(self.row_word), self.rows[int(index)]], " ")
        if self.sheet:
            return joined([at_sheet(self.sheet), row])
        return row

    def listing(self, marked: Mask) -> dict[str, str | float]:
        """The values with which a note names some rows."""
        return {"file": self.name, "count": int(marked.sum()), "rows": abridge(self.rows[marked].tolist())}
