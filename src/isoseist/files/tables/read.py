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
from isoseist.files.tables.columns import Column, Columns
from isoseist.files.tables.header_search import Header, Required, Search
from isoseist.files.tables.headers import Field, check_choice, distinct_headers, match_columns, missing_column
from isoseist.files.tables.layout.body import read_body
from isoseist.files.tables.layout.header_choice import find_headers
from isoseist.files.tables.layout.header_units import is_usual_unit, units_above
from isoseist.files.tables.layout.joined_coordinates import with_positions_split
from isoseist.files.tables.layout.later_headers import SCALES
from isoseist.files.tables.layout.sheet_checks import (
    unread_sheet_notes,
    with_hidden_part_notes,
    with_swapped_dates_restored,
)
from isoseist.files.tables.layout.split_coordinates import Span, places_beside, spans_of, with_angles_joined
from isoseist.files.tables.layout.time_zones import CLOCK_FIELDS, local_time_columns, midnight_notes
from isoseist.files.tables.layout.unused_columns import suspected_columns, unheaded_neighbours, unused_column_notes
from isoseist.files.tables.rows import Reading, readings, refuse_too_wide
from isoseist.files.tables.table import Table as Table

# Tables up to this long are not worth packing.
_MAX_UNPACKED_ROWS = 50_000
_SAMPLE_LINES = 300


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
    keep_others: bool = False,
) -> Table:
    """Read the columns of `fields`. Encoding, delimiter, sheet and header row are found; `columns` names headers.

    With `fill_merged`, a workbook's merged cell stands in each of its rows. That would count an amount several times.
    If the table is not `numeric`, a row without a digit counts as data. The table's `notes` name the columns,
    sheets and rows that may hold something wanted and were not used; a reader passes them on to its result.
    With `keep_others`, the table's `every_column` is filled too.
    """
    with _opened(path, sheet, encoding, fill_merged) as candidates:
        search = Search(fields, required, columns or {})
        (header, *more), others = find_headers(search, candidates)
        if more:
            raise several_sheets([str(rival.reading.sheet) for rival in (header, *more)])
        (table,) = _with_rows(
            [_collect(path, search, header, every_column=False, numeric=numeric, keep_others=keep_others)]
        )
    return table.noting(*unread_sheet_notes(path, search, header, others, of_all=False))


def read_tables(
    path: Path, search: Search, sheet: str | None, encoding: str | None, numeric: bool = True
) -> list[Table]:
    """Read like `read_table`, but keep all the other columns too, and read each sheet that holds such a table."""
    with _opened(path, sheet, encoding, False) as candidates:
        headers, others = find_headers(search, candidates)
        tables = []
        for header in headers:
            name = str(header.reading.sheet) if len(headers) > 1 else ""
            try:
                tables.append(_collect(path, search, header, every_column=True, numeric=numeric, sheet=name))
            except InputError as error:
                if name:
                    error.where = joined([at_sheet(name), error.where])
                raise
        first, *rest = _with_rows(tables)
    return [first.noting(*unread_sheet_notes(path, search, headers[0], others, of_all=True)), *rest]


def table_of(
    path: Path, columns: Mapping[str, list[str]], fields: Sequence[Field], chosen: Mapping[str, str], row_word: str
) -> Table:
    """Make a table of columns that are already separate, such as a layer's attributes. Its rows count from 1."""
    check_choice(fields, chosen)
    refuse_too_wide(len(columns))
    headers = list(columns)
    matched = {name: headers[first] for name, (first, *_) in match_columns(headers, fields, chosen).items()}
    if missing := [name for name in chosen if name not in matched]:
        raise missing_column(missing[0], headers, chosen)
    rows = np.arange(1, len(next(iter(columns.values()), ())) + 1)
    cells = {name: columns[header] for name, header in matched.items()}
    packed = {header: Column(column) for header, column in columns.items()}
    table = Table(path, rows, cells, matched, headers, row_word=row_word, every_column=packed)
    places = {name: headers.index(header) for name, header in matched.items()}
    by_place = dict(enumerate(packed.values()))
    return with_angles_joined(table, places, spans_of(places, headers, by_place), by_place, {})


def several_sheets(names: Sequence[str], content: str | None = None) -> InputError:
    """The error for a workbook in which several sheets hold a table, or the `content` that a message describes."""
    content = content or message("such_a_table")
    return InputError.from_code("sheet_ambiguous", content=content, names=abridge(names))


@contextmanager
def _opened(path: Path, sheet: str | None, encoding: str | None, fill_merged: bool) -> Iterator[list[Reading]]:
    """Give the ways to read a file. If none gives a table and the text is of a known format, the error names it."""
    with located(path):
        candidates = readings(path, sheet, encoding, fill_merged)
        try:
            yield candidates
        except InputError:
            if candidates:
                refuse_other_text("".join(islice(candidates[0].lines(), _SAMPLE_LINES)))
            raise


def _with_rows(tables: list[Table]) -> list[Table]:
    if not any(map(len, tables)):
        raise InputError.from_code("table_has_no_rows")
    return [table for table in tables if len(table)]


def _collect(
    path: Path,
    search: Search,
    header: Header,
    *,
    every_column: bool,
    numeric: bool,
    sheet: str = "",
    keep_others: bool = False,
) -> Table:
    """Read the rows below a header into a table, with notes about what was assumed or left unread."""
    places = {name: first for name, (first, *_) in header.columns.items()}
    beside = chain(*places_beside(places, len(header.cells)).values())
    # A reader that gets every column looks among them for magnitudes by itself.
    sought = [
        field
        for field in search.fields
        if field.name not in search.chosen and not (every_column and field.name in SCALES)
    ]
    suspected = suspected_columns(header.cells, sought, {*chain(*header.columns.values()), *header.passed_over})
    if not every_column:
        suspected |= unheaded_neighbours(header.cells, sought, places)
    clocks = []
    if {"date", "time"} <= places.keys():
        clocks = local_time_columns(header.cells, places["time"], header.sub_headers.get("time", ""))
    also = (*beside, *suspected, *clocks)
    if keep_others:
        also += tuple(range(len(header.cells)))
    body = read_body(path, search, header, every_column, numeric, also)
    header = body.header
    places = {name: first for name, (first, *_) in header.columns.items()}
    is_one_cell = "lon" in places and places["lon"] == places.get("lat")
    # A column that only a later header brings was not gathered.
    gathered = defaultdict(Column, body.columns)
    spans = {} if is_one_cell else spans_of(places, header.cells, gathered)
    _refuse_duplicate_columns(header, spans, body.columns)
    cells = Columns({name: body.columns[first] for name, first in places.items()})
    names = distinct_headers(header.cells) if every_column else [cell.strip() for cell in header.cells]
    table = Table(
        path,
        body.rows,
        cells if len(body.rows) > _MAX_UNPACKED_ROWS else dict(cells),
        {name: names[first] for name, first in places.items()},
        header.cells,
        (*body.notes, *_sub_column_notes(path, header)),
        title=body.title,
        units=body.units,
        every_column=dict(zip(names, body.columns.values(), strict=True)) if every_column else {},
        sheet=sheet,
        remarks={number: cells for number, cells in body.remarks.items() if cells},
    )
    if keep_others:
        distinct = distinct_headers(header.cells)
        kept = {distinct[place]: column for place, column in body.columns.items() if place < len(distinct)}
        table = replace(table, every_column=kept)
    parts = {place for span in spans.values() for place in span.places}
    suspected = {place: fields for place, fields in suspected.items() if place not in parts}
    table = table.noting(*unused_column_notes(path, distinct_headers(header.cells), suspected, places, body.columns))
    if clocks:
        others = [body.columns[place] for place in clocks]
        table = table.noting(*midnight_notes(path, table.headers["date"], body.columns[places["time"]], others))
    if source := header.reading.source:
        table = with_hidden_part_notes(table, source, places)
        for name in filter(places.__contains__, CLOCK_FIELDS):
            table = with_swapped_dates_restored(table, source, name, places[name])
    groups = {name: header.groups[first] for name, first in places.items() if first < len(header.groups)}
    _refuse_other_quantities(table, search, groups)
    if is_one_cell:
        table = with_positions_split(table)
    return with_angles_joined(_with_units_above(table, places, header.groups), places, spans, body.columns, groups)


def _refuse_duplicate_columns(header: Header, spans: Mapping[str, Span], columns: Mapping[int, Column]) -> None:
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
    """Refuse a column that another tier shows to be another quantity, as "Глубина подошвы" does above "H, м"."""
    for field in search.fields:
        label = f"{groups.get(field.name, '')} {table.label(field.name)}".strip()
        if field.name in table and field.name not in search.chosen and field.is_denied_by(label):
            raise InputError.from_code("column_holds_other_quantity", header=label[:80], field=field.name)


def _with_units_above(table: Table, places: Mapping[str, int], groups: Sequence[str]) -> Table:
    """Apply the units of merged cells. A file does not tell where one ends, so only its first column is certain."""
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
        if not is_usual_unit(name, unit):
            table = table.noting(note)
    return table
