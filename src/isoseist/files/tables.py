"""The one table reader: gives the columns of a CSV file or a workbook as checked values."""

import dataclasses
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats, Ints, Mask
from isoseist.core.errors import InputError, abridge, located
from isoseist.core.notes import Note
from isoseist.files.cells import parse_number
from isoseist.files.columns import Column, Columns
from isoseist.files.header_tiers import is_usual_unit, units_above
from isoseist.files.headers import Field, check_choice, distinct_headers, match_columns, missing_column
from isoseist.files.rows import readings, refuse_too_wide
from isoseist.files.split_angles import Span, is_packed, joined_angles, places_beside, spans_of, unpacked
from isoseist.files.table_body import Body, read_body
from isoseist.files.table_header import Header, Required, Search
from isoseist.files.thousands import may_be_thousands

# Tables up to this long are not worth packing.
_MOST_UNPACKED = 50_000


@dataclass(frozen=True, eq=False)
class Table:
    """The wanted columns of a file as text, by field name, with each row's number in the file.

    `title` is the text above the header. `units` are the cells of a line of text right below it, or the unit of a
    merged cell above. `remarks` are the filled cells of subtitles and footnotes, by row. `every_column` goes by
    header, and is filled by `read_tables` alone; those `joined` were read as parts of a coordinate.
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
        return self.path.name + f" [{self.sheet}]" * bool(self.sheet)

    def label(self, field: str) -> str:
        """A column's header, with the unit that another tier gives it."""
        return f"{self.headers.get(field, '')} {self.units.get(field, '')}".strip()

    def is_in_metres(self, field: str) -> bool:
        """Of a length that is in km otherwise."""
        tiers = self.headers.get(field, ""), f" {self.units.get(field, '')}"
        return any(re.search(r"(?i)[ ,(\[_]([mм]|метр(ы|ах|ов)|met(er|re)s)[)\].]*$", tier) for tier in tiers)

    def is_in_km(self, field: str) -> bool:
        """Of a length that is in metres otherwise."""
        return bool(re.search(r"(?i)(?<![^\W_])(km|км)\b", self.label(field)))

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
        units = {**self.units, name: self.units.get(field, "")}
        return replace(self, cells=cells, headers=headers, units=units).without(field)

    @property
    def free_headers(self) -> list[str]:
        """Those of `every_column` that stand for no field."""
        return [header for header in self.every_column if header not in (*self.headers.values(), *self.joined)]

    def with_fields(self, headers: Mapping[str, str]) -> "Table":
        """With some of `every_column` as further fields."""
        added = {field: self.every_column[header] for field, header in headers.items()}
        return replace(
            self, cells=Columns({**Columns(self.cells).stored, **added}), headers={**self.headers, **headers}
        )

    def with_cells(self, field: str, cells: list[str]) -> "Table":
        return replace(self, cells=Columns({**Columns(self.cells).stored, field: cells}))

    def plain_numbers(self, field: str) -> Floats | None:
        return Columns(self.cells).plain_numbers(field)

    def noting(self, *notes: Note) -> "Table":
        return replace(self, notes=(*self.notes, *notes))

    def taken(self, header: str, field: str) -> Note:
        """For a column that is read although its header is not one of the field's."""
        return Note.assumption(
            "column_taken",
            "{file}: the column '{header}' is taken as {field}.",
            file=self.name,
            header=header,
            field=field,
        )

    def numbers(
        self, field: str, parse: Callable[[str], float] = parse_number, reads_plain_numbers: bool = False
    ) -> Floats:
        """A column as numbers: NaN where a cell is blank, and throughout if the file has no such column.

        If `parse` takes plain numbers as they are, saying so lets a clean column be read ten times faster.
        """
        if field not in self:
            return np.full(len(self), np.nan)
        if (doubtful := may_be_thousands(Columns(self.cells).stored, field)) is not None:
            self.refuse(
                doubtful,
                field,
                "may be thousands or a fraction",
                "Write thousands without a separator, and all fractions with the same mark.",
            )
        if (reads_plain_numbers or parse is parse_number) and (plain := self.plain_numbers(field)) is not None:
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
            where=f"sheet '{self.sheet}', " * bool(self.sheet) + f"{self.row_word} {self.rows[first]}",
        )

    def listing(self, marked: Mask) -> dict[str, str | float]:
        """The values with which a note names some rows."""
        return {
            "file": self.name,
            "count": int(marked.sum()),
            "rows": abridge(self.rows[marked].tolist()),
        }


def read_table(
    path: Path,
    fields: Sequence[Field],
    *,
    required: Sequence[Required],
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    fill_merged: bool = False,
    numeric: bool = True,
) -> Table:
    """Read the columns of `fields`. Encoding, delimiter, sheet and header row are found; `columns` names headers.

    With `fill_merged`, a workbook's merged cell stands in each of its rows. That would count an amount several times.
    Unless the table is `numeric`, a row without a digit is data and no remark.
    """
    with located(path):
        search = Search(fields, required, columns or {})
        (header, *more), _ = search.in_file(readings(path, sheet, encoding, fill_merged))
        if more:
            raise several_sheets([str(one.reading.sheet) for one in (header, *more)])
        return _with_rows([_collect(path, search, header, False, numeric)])[0]


def read_tables(
    path: Path, search: Search, sheet: str | None, encoding: str | None, numeric: bool = True
) -> list[Table]:
    """The same with all other columns too, and from each sheet that holds such a table."""
    with located(path):
        headers, others = search.in_file(readings(path, sheet, encoding))
        sheets = [str(header.reading.sheet) * (len(headers) > 1) for header in headers]
        tables = []
        for header, name in zip(headers, sheets, strict=True):
            try:
                tables.append(replace(_collect(path, search, header, True, numeric), sheet=name))
            except InputError as error:
                error.where = ", ".join(filter(None, (f"sheet '{name}'" * bool(name), error.where)))
                raise
        first, *rest = _with_rows(tables)
    if others:
        kind = Note.warning if any(len(header.columns) > 1 for header in others) else Note.assumption
        first = first.noting(
            kind(
                "sheets_skipped",
                "{file}: these sheets lack a column that is needed ({columns}), and were not read: {sheets}.",
                file=path.name,
                sheets=abridge([header.reading.sheet for header in others]),
                columns=", ".join(dict.fromkeys(name for header in others for name in search.lacking(header.columns))),
            )
        )
    return [first, *rest]


def table_of(
    path: Path, columns: Mapping[str, list[str]], fields: Sequence[Field], chosen: Mapping[str, str], row_word: str
) -> Table:
    """Columns that are already apart, such as a layer's attributes, with their rows numbered from 1."""
    check_choice(fields, chosen)
    refuse_too_wide(len(columns))
    headers = list(columns)
    found = {name: headers[first] for name, (first, *_) in match_columns(headers, fields, chosen).items()}
    for name in chosen.keys() - found.keys():
        raise missing_column(name, headers, chosen)
    rows = np.arange(1, len(next(iter(columns.values()), ())) + 1)
    cells = {name: columns[header] for name, header in found.items()}
    packed = {header: Column(column) for header, column in columns.items()}
    table = Table(path, rows, cells, found, headers, row_word=row_word, every_column=packed)
    places, by_place = {name: headers.index(own) for name, own in found.items()}, dict(enumerate(packed.values()))
    return _with_angles(table, places, spans_of(places, headers, by_place), by_place, {})


def several_sheets(names: Sequence[str], cause: str = "such a table") -> InputError:
    return InputError(
        f"several sheets hold {cause}: {abridge(names)}", f'Name one beside the file: sheet = "{names[0]}".'
    )


def _with_rows(tables: list[Table]) -> list[Table]:
    if not any(map(len, tables)):
        raise InputError("the table has a header but no rows", "Add the data below the header.")
    return [table for table in tables if len(table)]


def _collect(path: Path, search: Search, header: Header, every_column: bool, numeric: bool) -> Table:
    firsts = {name: first for name, (first, *_) in header.columns.items()}
    body = read_body(header, every_column, numeric, chain(*places_beside(firsts, len(header.cells)).values()))
    spans = spans_of(firsts, header.cells, body.columns)
    for name, (first, *alike) in header.columns.items():
        others = [other for other in alike if other not in spans.get(name, Span()).places]
        if any(list(body.columns[other]) != list(body.columns[first]) for other in others):
            raise InputError(
                f"columns {abridge([column + 1 for column in (first, *others)])} are all headed like "
                f"'{header.cells[first].strip()}' and differ",
                f"Rename those that are not the {name}.",
            )
    cells = Columns({name: body.columns[first] for name, first in firsts.items()})
    names = distinct_headers(header.cells) if every_column else [cell.strip() for cell in header.cells]
    table = Table(
        path,
        body.rows,
        cells if len(body.rows) > _MOST_UNPACKED else dict(cells),
        {name: names[first] for name, first in firsts.items()},
        header.cells,
        (*_skipping_notes(path, body), *_sub_column_notes(path, header)),
        title=body.title,
        units=body.units,
        every_column=dict(zip(names, body.columns.values(), strict=True)) if every_column else {},
        remarks={number: cells for number, cells in body.remarks.items() if cells},
    )
    groups = {name: header.groups[first] for name, first in firsts.items() if first < len(header.groups)}
    _refuse_other_quantities(table, search, groups)
    return _with_angles(_with_units_above(table, firsts, header.groups), firsts, spans, body.columns, groups)


def _skipping_notes(path: Path, body: Body) -> tuple[Note, ...]:
    skipped = Note.assumption(
        "text_rows_skipped",
        "{file}: rows that hold only text or a summary, or number the columns, were skipped: {rows}.",
        file=path.name,
        rows=abridge(list(body.remarks)),
    )
    doubtful = Note.warning(
        "summaries_doubtful",
        "{file}: these rows were skipped as totals or means: {rows}. If one is a place, add a word to its name.",
        file=path.name,
        rows=abridge([f"{number} ({label})" for number, label in body.like_places.items()]),
    )
    return (skipped,) * bool(body.remarks) + (doubtful,) * bool(body.like_places)


def _sub_column_notes(path: Path, header: Header) -> list[Note]:
    return [
        Note.assumption(
            "sub_column_taken",
            "{file}: of the columns under the header '{header}', '{label}' is taken as {field}.",
            file=path.name,
            header=header.cells[header.columns[name][0]],
            label=label,
            field=name,
        )
        for name, label in header.sub_headers.items()
    ]


def _refuse_other_quantities(table: Table, search: Search, groups: Mapping[str, str]) -> None:
    """Another tier may tell what the header does not, as "Глубина подошвы" does above "H, м"."""
    for field in search.fields:
        label = f"{groups.get(field.name, '')} {table.label(field.name)}".strip()
        if field.name in table and field.name not in search.chosen and field.is_denied_by(label):
            raise InputError(
                f"the column '{label[:80]}' seems to hold something else than {field.name}",
                f"Give the table a header of one row, with {field.name} over the right column.",
            )


def _with_units_above(table: Table, places: Mapping[str, int], groups: Sequence[str]) -> Table:
    """A file does not tell where a merged cell ends, so its unit is sure for its first column only."""
    for name, unit in units_above(places, table.all_headers, groups).items():
        if table.units.get(name):
            continue
        table = replace(table, units={**table.units, name: unit})
        is_first = places[name] == 0 or groups[places[name] - 1] != groups[places[name]]
        kind = Note.assumption if is_first else Note.warning
        note = kind(
            "units_from_above",
            "{file}: the column '{header}' is taken to be in {unit}, as the cell '{group}' above its header says.",
            file=table.path.name,
            header=table.headers[name],
            unit=unit,
            group=groups[places[name]][:60],
        )
        table = table if is_usual_unit(name, unit) else table.noting(note)
    return table


def _with_angles(
    table: Table,
    places: Mapping[str, int],
    spans: Mapping[str, Span],
    columns: Mapping[int, Column],
    groups: Mapping[str, str],
) -> Table:
    for field, span in spans.items():
        is_unpacked = not span.parts and is_packed(f"{groups.get(field, '')} | {table.label(field)}")
        if not span.places and not is_unpacked:
            continue
        cells = joined_angles(columns[places[field]], span, columns)
        if (cells := list(map(unpacked, cells)) if is_unpacked else cells) == table.cells[field]:
            continue
        note = Note.assumption(
            "angles_completed",
            "{file}: '{header}' is read with its minutes or its hemisphere, such as {cell}.",
            file=table.path.name,
            header=table.headers[field],
            cell=next(filter(None, cells), ""),
        )
        joined = (header for at, header in enumerate(table.every_column) if at in span.places)
        table = replace(table.with_cells(field, cells), joined=(*table.joined, *joined)).noting(note)
    return table
