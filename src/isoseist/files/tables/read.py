"""The one table reader: gives the columns of a CSV file or a workbook as checked values."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

import numpy as np

from isoseist.core.errors import InputError, abridge, at_sheet, located
from isoseist.core.messages import joined, message
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.foreign_formats import refuse_other_text
from isoseist.files.tables.body import read_body
from isoseist.files.tables.clock_columns import CLOCK_FIELDS, midnight_notes, other_clocks
from isoseist.files.tables.columns import Column, Columns
from isoseist.files.tables.coordinate_columns import with_angles, with_positions_split
from isoseist.files.tables.header_search import Header, Required, Search
from isoseist.files.tables.header_tiers import is_usual_unit, units_above
from isoseist.files.tables.headers import Field, check_choice, distinct_headers, match_columns, missing_column
from isoseist.files.tables.rows import Reading, readings, refuse_too_wide
from isoseist.files.tables.second_headers import SCALES
from isoseist.files.tables.sheet_checks import unread_sheet_notes, with_dates_turned_back, with_hidden_parts_named
from isoseist.files.tables.split_angles import Span, places_beside, spans_of
from isoseist.files.tables.table import Table as Table
from isoseist.files.tables.unused_columns import suspects, unheaded_neighbours, unused_column_notes

# Tables up to this long are not worth packing.
_MOST_UNPACKED = 50_000
_LINES_JUDGED = 300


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
    Unless the table is `numeric`, a row without a digit is data and no remark. The table's `notes` name the columns,
    sheets and rows that may hold something wanted and were not used; a reader passes them on to its result.
    """
    with _opened(path, sheet, encoding, fill_merged) as ways:
        search = Search(fields, required, columns or {})
        (header, *more), others = search.in_file(ways)
        if more:
            raise several_sheets([str(one.reading.sheet) for one in (header, *more)])
        (table,) = _with_rows([_collect(path, search, header, False, numeric)])
    return table.noting(*unread_sheet_notes(path, search, header, others, of_all=False))


def read_tables(
    path: Path, search: Search, sheet: str | None, encoding: str | None, numeric: bool = True
) -> list[Table]:
    """The same with all other columns too, and from each sheet that holds such a table."""
    with _opened(path, sheet, encoding, False) as ways:
        headers, others = search.in_file(ways)
        sheets = [str(header.reading.sheet) * (len(headers) > 1) for header in headers]
        tables = []
        for header, name in zip(headers, sheets, strict=True):
            try:
                tables.append(_collect(path, search, header, True, numeric, name))
            except InputError as error:
                if name:
                    error.where = joined([at_sheet(name), error.where])
                raise
        first, *rest = _with_rows(tables)
    return [first.noting(*unread_sheet_notes(path, search, headers[0], others, of_all=True)), *rest]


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
    return with_angles(table, places, spans_of(places, headers, by_place), by_place, {})


def several_sheets(names: Sequence[str], content: str | None = None) -> InputError:
    """The error for a workbook in which several sheets hold a table, or the `content` that a message describes."""
    content = content or message("such_a_table")
    return InputError.from_code("sheet_ambiguous", content=content, names=abridge(names), first=names[0])


@contextmanager
def _opened(path: Path, sheet: str | None, encoding: str | None, fill_merged: bool) -> Iterator[list[Reading]]:
    """The ways to read a file. If none gives a table and the text is of a known format, the error names that."""
    with located(path):
        ways = readings(path, sheet, encoding, fill_merged)
        try:
            yield ways
        except InputError:
            refuse_other_text("".join(islice(ways[0].lines(), _LINES_JUDGED)) if ways else "")
            raise


def _with_rows(tables: list[Table]) -> list[Table]:
    if not any(map(len, tables)):
        raise InputError.from_code("table_has_no_rows")
    return [table for table in tables if len(table)]


def _collect(path: Path, search: Search, header: Header, every_column: bool, numeric: bool, sheet: str = "") -> Table:
    firsts = {name: first for name, (first, *_) in header.columns.items()}
    beside = chain(*places_beside(firsts, len(header.cells)).values())
    # A reader that gets every column looks among them for magnitudes by itself.
    sought = [
        one for one in search.fields if one.name not in search.chosen and not (every_column and one.name in SCALES)
    ]
    suspected = suspects(header.cells, sought, {*chain(*header.columns.values()), *header.passed_over})
    if not every_column:
        suspected |= unheaded_neighbours(header.cells, sought, firsts)
    clocks = []
    if {"date", "time"} <= firsts.keys():
        clocks = other_clocks(header.cells, firsts["time"], header.sub_headers.get("time", ""))
    body = read_body(path, search, header, every_column, numeric, (*beside, *suspected, *clocks))
    header = body.header
    firsts = {name: first for name, (first, *_) in header.columns.items()}
    is_one_cell = "lon" in firsts and firsts["lon"] == firsts.get("lat")
    # A column that only a later header brings was not gathered.
    gathered = defaultdict(Column, body.columns)
    spans = {} if is_one_cell else spans_of(firsts, header.cells, gathered)
    _refuse_twin_columns(header, spans, body.columns)
    cells = Columns({name: body.columns[first] for name, first in firsts.items()})
    names = distinct_headers(header.cells) if every_column else [cell.strip() for cell in header.cells]
    table = Table(
        path,
        body.rows,
        cells if len(body.rows) > _MOST_UNPACKED else dict(cells),
        {name: names[first] for name, first in firsts.items()},
        header.cells,
        (*body.notes, *_sub_column_notes(path, header)),
        title=body.title,
        units=body.units,
        every_column=dict(zip(names, body.columns.values(), strict=True)) if every_column else {},
        sheet=sheet,
        remarks={number: cells for number, cells in body.remarks.items() if cells},
    )
    parts = {place for span in spans.values() for place in span.places}
    suspected = {place: fields for place, fields in suspected.items() if place not in parts}
    table = table.noting(*unused_column_notes(path, distinct_headers(header.cells), suspected, firsts, body.columns))
    if clocks:
        others = [body.columns[place] for place in clocks]
        table = table.noting(*midnight_notes(path, table.headers["date"], body.columns[firsts["time"]], others))
    if source := header.reading.source:
        table = with_hidden_parts_named(table, source, firsts)
        for name in filter(firsts.__contains__, CLOCK_FIELDS):
            table = with_dates_turned_back(table, source, name, firsts[name])
    groups = {name: header.groups[first] for name, first in firsts.items() if first < len(header.groups)}
    _refuse_other_quantities(table, search, groups)
    if is_one_cell:
        table = with_positions_split(table)
    return with_angles(_with_units_above(table, firsts, header.groups), firsts, spans, body.columns, groups)


def _refuse_twin_columns(header: Header, spans: Mapping[str, Span], columns: Mapping[int, Column]) -> None:
    for name, (first, *alike) in header.columns.items():
        others = [other for other in alike if other not in spans.get(name, Span()).places]
        if any(list(columns[other]) != list(columns[first]) for other in others):
            raise InputError.from_code(
                "columns_duplicated",
                numbers=abridge([column + 1 for column in (first, *others)]),
                header=header.cells[first].strip(),
                field=name,
            )


def _sub_column_notes(path: Path, header: Header) -> list[Note]:
    return [
        assumption(
            "sub_column_taken", file=path.name, header=header.cells[header.columns[name][0]], label=label, field=name
        )
        for name, label in header.sub_headers.items()
    ]


def _refuse_other_quantities(table: Table, search: Search, groups: Mapping[str, str]) -> None:
    """Another tier may tell what the header does not, as "Глубина подошвы" does above "H, м"."""
    for field in search.fields:
        label = f"{groups.get(field.name, '')} {table.label(field.name)}".strip()
        if field.name in table and field.name not in search.chosen and field.is_denied_by(label):
            raise InputError.from_code("column_holds_other_quantity", header=label[:80], field=field.name)


def _with_units_above(table: Table, places: Mapping[str, int], groups: Sequence[str]) -> Table:
    """A file does not tell where a merged cell ends, so its unit is sure for its first column only."""
    for name, unit in units_above(places, table.all_headers, groups).items():
        if table.units.get(name):
            continue
        table = replace(table, units={**table.units, name: unit})
        is_first = places[name] == 0 or groups[places[name] - 1] != groups[places[name]]
        kind = assumption if is_first else warning
        note = kind(
            "units_from_above",
            file=table.path.name,
            header=table.headers[name],
            unit=unit,
            group=groups[places[name]][:60],
        )
        table = table if is_usual_unit(name, unit) else table.noting(note)
    return table
