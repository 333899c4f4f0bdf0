"""The one table reader: finds the header in a CSV file or a workbook, and gives its columns as checked values."""

import dataclasses
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats, Ints, Mask
from isoseist.core.errors import InputError, abridge, located
from isoseist.core.notes import Note
from isoseist.files.cells import is_blank, parse_number, plain_numbers
from isoseist.files.headers import Field, check_choice, match_columns, missing_column
from isoseist.files.rows import Reading, readings

Required = str | tuple[str, ...]
"""A field, or fields of which any one will do."""

MOST_ROWS = 3_000_000
_HEADER_WITHIN_ROWS = 300
_DIGIT = re.compile(r"\d")
_SUMMARIES = (
    "total",
    "sum",
    "mean",
    "average",
    "итого",
    "всего",
    "среднее",
    "среднее значение",
    "стандартное отклонение",
    "jami",
)


@dataclass(frozen=True, eq=False)
class Table:
    """The wanted columns of a file as text, by field name, with each row's number in the file.

    `title` is the text above the header, and `units` the cells of a line of text right below it.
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

    def __contains__(self, field: str) -> bool:
        return field in self.cells

    def __len__(self) -> int:
        return len(self.rows)

    def text(self, field: str) -> list[str]:
        return [cell.strip() for cell in self.cells[field]] if field in self else [""] * len(self)

    def take(self, which: Ints) -> "Table":
        cells = {field: [column[row] for row in which] for field, column in self.cells.items()}
        return replace(self, rows=self.rows[which], cells=cells)

    def without(self, field: str) -> "Table":
        cells = {name: column for name, column in self.cells.items() if name != field}
        return replace(self, cells=cells, headers={name: text for name, text in self.headers.items() if name != field})

    def renamed(self, field: str, name: str) -> "Table":
        """With the column of `field`, if there is one, as that of `name`."""
        if field not in self:
            return self
        cells, headers = {**self.cells, name: self.cells[field]}, {**self.headers, name: self.headers[field]}
        return replace(self, cells=cells, headers=headers).without(field)

    def noting(self, *notes: Note) -> "Table":
        return replace(self, notes=(*self.notes, *notes))

    def numbers(
        self, field: str, parse: Callable[[str], float] = parse_number, reads_plain_numbers: bool = False
    ) -> Floats:
        """A column as numbers: NaN where a cell is blank, and throughout if the file has no such column.

        If `parse` takes plain numbers as they are, saying so lets a clean column be read ten times faster.
        """
        if field not in self:
            return np.full(len(self), np.nan)
        if (reads_plain_numbers or parse is parse_number) and (plain := plain_numbers(self.cells[field])) is not None:
            return plain
        values, faults = {}, {}
        for cell in set(self.cells[field]):
            try:
                values[cell] = parse(cell)
            except ValueError as error:
                faults[cell] = str(error)
        if faults:
            wrong = np.array([cell in faults for cell in self.cells[field]])
            cause = faults[self.cells[field][wrong.argmax()]]
            self.refuse(wrong, field, cause, "Correct the cell, or empty it if the value is unknown.")
        return np.array([values[cell] for cell in self.cells[field]], dtype=np.float64)

    def refuse(self, wrong: Mask, field: str, cause: str, remedy: str) -> None:
        """Raise for the rows marked `wrong`, if any: quote the first one's cell and list the others."""
        if not wrong.any():
            return
        first, *others = np.flatnonzero(wrong)
        also = f" (also {self.row_word}s {abridge(self.rows[others].tolist())})" if others else ""
        raise InputError(
            f"'{self.cells[field][first].strip()[:60]}' in column '{self.headers[field]}' {cause}{also}",
            remedy,
            file=self.path,
            where=f"{self.row_word} {self.rows[first]}",
        )

    def listing(self, marked: Mask) -> dict[str, str | float]:
        """The values with which a note names some rows."""
        return {
            "file": self.path.name,
            "count": int(marked.sum()),
            "rows": abridge(self.rows[marked].tolist()),
        }


@dataclass(frozen=True)
class _Header:
    reading: Reading
    row: int
    cells: list[str]
    columns: dict[str, list[int]]


def read_table(
    path: Path,
    fields: Sequence[Field],
    *,
    required: Sequence[Required],
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    fill_merged: bool = False,
) -> Table:
    """Read the columns of `fields`. Encoding, delimiter, sheet and header row are found; `columns` names headers.

    With `fill_merged`, a workbook's merged cell stands in each of its rows. That would count an amount several times.
    """
    chosen = columns or {}
    with located(path):
        check_choice(fields, chosen)
        header = _find_header(readings(path, sheet, encoding, fill_merged), fields, [*required, *chosen], chosen)
        return _collect(path, header)


def _find_header(
    ways: Sequence[Reading], fields: Sequence[Field], required: Sequence[Required], chosen: Mapping[str, str]
) -> _Header:
    def lacking(header: _Header) -> list[str]:
        choices = ((names,) if isinstance(names, str) else names for names in required)
        return [names[0] for names in choices if not header.columns.keys() & set(names)]

    def merit(header: _Header) -> tuple[bool, int, int]:
        complete = not lacking(header)
        # With nothing recognised, the row that is cut into most cells is the best to show in the error.
        width = 0 if header.columns or header.reading.delimiter == " " else sum(map(bool, header.cells))
        return complete, len(header.columns), width

    best_of_each = [max(found, key=merit) for way in ways if (found := _candidates(way, fields, chosen))]
    if not best_of_each:
        raise InputError("the file is empty", "Give a table with a header row and data below it.")
    best = max(best_of_each, key=merit)
    for name in lacking(best):
        with located(where=f"row {best.row}"):
            raise missing_column(name, best.cells, chosen)
    sheets = [header.reading.sheet for header in best_of_each if header.reading.sheet and merit(header)[0]]
    if len(sheets) > 1:
        raise InputError(
            f"several sheets hold such a table: {abridge(sheets)}",
            f'Name one beside the file: sheet = "{sheets[0]}".',
        )
    return best


def _candidates(way: Reading, fields: Sequence[Field], chosen: Mapping[str, str]) -> list[_Header]:
    """The rows above the data, each tried as the header."""
    found: list[_Header] = []
    try:
        for number, cells in islice(way.rows(), _HEADER_WITHIN_ROWS):
            if found and sum(cell.strip().lstrip("-")[:1].isdigit() for cell in cells) > len(cells) / 2:
                if any(len(header.columns) > 1 for header in found):
                    break
            elif any(cell.strip() for cell in cells):
                cells = cells[1:] if way.delimiter == " " and cells[0] == "#" else cells
                found.append(_Header(way, number, cells, match_columns(cells, fields, chosen)))
    except InputError:
        pass  # quotes pair up only at the right delimiter, whose own faults are reported when its rows are read
    return found


def _collect(path: Path, header: _Header) -> Table:
    wanted = sorted({column for columns in header.columns.values() for column in columns})
    cells: dict[int, list[str]] = {column: [] for column in wanted}
    rows, remarks, title, units = list[int](), list[int](), list[str](), dict[str, str]()
    width = len(header.cells)
    for number, row in header.reading.rows():
        if number < header.row:
            title += filter(None, map(str.strip, row))
        if number <= header.row or not "".join(row).strip():
            continue
        if _is_remark(row, wanted, header):
            if not rows and not remarks:
                units = {name: row[first] for name, (first, *_) in header.columns.items() if first < len(row)}
            remarks.append(number)
            continue
        if len(row) != width:
            row = _fitted(row, header, number)
        for column in wanted:
            cells[column].append(row[column])
        rows.append(number)
        if len(rows) > MOST_ROWS:
            raise InputError(f"the table has more than {MOST_ROWS:,} rows", "Cut it to the region of the study.")
    if not rows:
        raise InputError("the table has a header but no rows", "Add the data below the header.")
    for name, (first, *others) in header.columns.items():
        if any(cells[other] != cells[first] for other in others):
            raise InputError(
                f"columns {abridge([column + 1 for column in (first, *others)])} are all headed like "
                f"'{header.cells[first].strip()}' and differ",
                f"Rename those that are not the {name}.",
            )
    notes = []
    if remarks:
        notes.append(
            Note.assumption(
                "text_rows_skipped",
                "{file}: rows that hold only text were skipped: {rows}.",
                file=path.name,
                rows=abridge(remarks),
            )
        )
    return Table(
        path,
        np.array(rows),
        {name: cells[columns[0]] for name, columns in header.columns.items()},
        {name: header.cells[columns[0]].strip() for name, columns in header.columns.items()},
        header.cells,
        tuple(notes),
        title=" ".join(title),
        units=units,
    )


def _is_remark(row: list[str], wanted: list[int], header: _Header) -> bool:
    """A comment, a line of units, a repeated header, a subtitle or a total."""
    first = row[0].strip()
    if first.startswith("#") and not first[1:2].isdigit() and not is_blank(first):
        return True
    if first[:1].isalpha() and len(header.cells) > 1 and not "".join(row[1:]).strip():
        return True
    if first.lower().rstrip(":") in _SUMMARIES:
        return True
    own = [row[column] for column in wanted if column < len(row) and row[column] != header.cells[column]]
    return not _DIGIT.search("".join(own))


def _fitted(row: list[str], header: _Header, number: int) -> list[str]:
    """The row at the header's width. Only blank cells may be over, and only a marked delimiter may leave some out."""
    width = len(header.cells)
    over = any(cell.strip() for cell in row[width:])
    if over or header.reading.delimiter == " ":
        raise InputError(
            f"the row has {len(row)} cells and the header has {width}",
            "With decimal commas, separate cells by semicolons; put text that holds the delimiter in quotes.",
            where=f"row {number}",
        )
    return row + [""] * (width - len(row))
