"""Choosing a table's header, with the columns that it alone does not reveal: merged headers and joined coordinates."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain

from isoseist.core.errors import InputError, at_row, located
from isoseist.files.tables.cells import is_blank
from isoseist.files.tables.header_search import Header, Search
from isoseist.files.tables.headers import Field, axis_of, check_choice, match_columns
from isoseist.files.tables.layout.joined_coordinates import POSITION, split_position
from isoseist.files.tables.layout.merged_headers import (
    MAX_TIERS,
    MergedHeader,
    choose_column,
    merged_headers,
    tiers_below,
)
from isoseist.files.tables.rows import MAX_COLUMNS, Reading, Row


def find_headers(search: Search, readings: Sequence[Reading]) -> tuple[list[Header], list[Header]]:
    """The header of a text file, or of each visible sheet that has what is required; and those of the other sheets."""
    check_choice(search.fields, search.chosen)
    best_of_each = [max(candidates, key=search.score) for candidates in map(search.candidates, readings) if candidates]
    if not best_of_each:
        raise InputError.from_code("table_file_empty")
    # Under a wrong delimiter, the whole line "lon,lat" would pass for one column of positions.
    if readings[0].sheet is None and any({"lon", "lat"} <= header.columns.keys() for header in best_of_each):
        best_of_each = [header for header in best_of_each if len(header.cells) > 1] or best_of_each
    best_of_each = [_completed(search, header) for header in best_of_each]
    best = max(best_of_each, key=search.score)
    with located(where=at_row(best.row)):
        search.require(best.columns, best.cells)
    if best.reading.sheet is None:
        return [best], []
    complete = [header for header in best_of_each if not search.missing(header.columns)]
    complete = [header for header in complete if not header.reading.is_hidden] or complete
    return complete, [header for header in best_of_each if header not in complete]


def find_later_header(search: Search, rows: Sequence[Row], reading: Reading) -> Header:
    """The header among some rows further down a table. The last of those rows holds data."""
    candidates = search.candidates(replace(reading, rows=lambda: iter(rows)))
    header = max((candidate for candidate in candidates if candidate.row < rows[-1][0]), key=search.score)
    header = _completed(search, header)
    if missing := search.missing(header.columns):
        raise InputError.from_code("second_header_column_missing", where=at_row(header.row), field=missing[0])
    return header


def _completed(search: Search, header: Header) -> Header:
    """The header with the columns that only the rows around it reveal."""
    above, below = _rows_around(header)
    header = _with_sub_columns(search, _with_position(search, header, below), above, below)
    return _with_latest(search, header, below[0][1] if below else [])


def _with_latest(search: Search, header: Header, first_row: list[str]) -> Header:
    """Of headers that differ only in a year or a remark, take the total or the latest, as under a merged header."""
    for field in search.fields:
        places = header.columns.get(field.name, [])
        if field.takes_latest and len(places) > 1 and field.name not in search.chosen:
            labels = {place: header.cells[place].strip() for place in places}
            with suppress(InputError):  # they are refused later, unless their cells agree
                place = choose_column(Field(field.name, "", takes_latest=True), MergedHeader("", "", labels), first_row)
                header = replace(header, columns={**header.columns, field.name: [place]})
    return header


def _with_position(search: Search, header: Header, below: list[Row]) -> Header:
    """If one column's cells hold both coordinates, use it for each of them."""
    axes = {"lon", "lat"}
    if not axes <= {field.name for field in search.fields} or axes <= header.columns.keys():
        return header
    places = [place for axis in axes for place in header.columns.get(axis, ())]
    places += match_columns(header.cells, [POSITION], {}).get(POSITION.name, ())
    for place in places:
        cells = ("".join(row[place : place + 1]) for _, row in below)
        if any(not is_blank(cell) and split_position(cell) for cell in cells):
            columns = {name: positions for name, positions in header.columns.items() if positions != [place]}
            return replace(header, columns={**columns, "lon": [place], "lat": [place]})
    return header


def _with_sub_columns(search: Search, header: Header, above: list[list[str]], below: list[Row]) -> Header:
    """Choose the right column for each field whose header is merged over several."""
    tiers = tiers_below(above[-1], below)
    if len(above) + len(tiers) < 2:
        return header
    first_row = next((cells for number, cells in below if not tiers or number > tiers[-1][0]), [])
    ambiguity = None
    for merged in merged_headers([*above, *(cells for _, cells in tiers)], search.spell_out):
        by_scale = _by_scale(search, header, merged)
        if by_scale is not None:
            header = replace(by_scale, tier_rows=tuple(number for number, _ in tiers))
            continue
        for field in search.fields:
            try:
                place = _sub_column(search, field, merged, header, first_row)
            except InputError as error:
                ambiguity, place = ambiguity or error, min(merged.labels)
            if place is not None:
                header = _with_sub_column(header, field.name, merged, place)
                header = replace(header, tier_rows=tuple(number for number, _ in tiers))
                break
    # A sheet that is not read anyway needs no answer.
    if ambiguity and not search.missing(header.columns) and not header.reading.is_hidden:
        ambiguity.where = at_row(header.row)
        raise ambiguity
    return header


def _by_scale(search: Search, header: Header, merged: MergedHeader) -> Header | None:
    """Name the columns under a merged "Magnitude" by their sub-headers, if one of those is a known scale."""
    first = min(merged.labels)
    if header.columns.get("magnitude") != [first] or header.cells[first] != merged.spelt_out:
        return None
    if "magnitude" in search.chosen:
        return None
    cells = header.cells + [""] * (max(merged.labels) + 1 - len(header.cells))
    separate = search.header_of(header, [merged.labels.get(place, cell) for place, cell in enumerate(cells)])
    matched = {name: places for name, places in separate.columns.items() if places[0] in merged.labels}
    if not matched.keys() - header.columns.keys() - {"magnitude_type"}:
        return None
    others = {name: places for name, places in header.columns.items() if name != "magnitude"}
    return replace(header, cells=separate.cells, columns=matched | others)


def _sub_column(search: Search, field: Field, merged: MergedHeader, header: Header, first_row: list[str]) -> int | None:
    """The field's column under a merged header. None if that is not its header, or if its sub-header found it."""
    positions = header.columns.get(field.name, [])
    others = set(chain(*(places for name, places in header.columns.items() if name != field.name)))
    if axis_of(field.name) or field.name in header.sub_headers or others & merged.labels.keys():
        return None
    if positions and positions[0] not in merged.labels:
        return None
    is_its_header = bool(match_columns([merged.spelt_out], [field], {}))
    if chosen := search.chosen.get(field.name):
        named = merged.named(chosen)
        if len(named) == 1 and (is_its_header or not positions):
            return named[0]
        is_its_header = bool(match_columns([merged.text], [], {field.name: chosen}))
    elif (
        positions
        and header.cells[positions[0]] != merged.spelt_out
        and match_columns([merged.labels[positions[0]]], [field], {})
    ):
        return None  # it was found by its sub-header
    if not is_its_header:
        return None
    return choose_column(field, merged, first_row)


def _rows_around(header: Header) -> tuple[list[list[str]], list[Row]]:
    """The header's own row after those right above it, and the first filled rows below."""
    above: list[list[str]] = []
    below: list[Row] = []
    with suppress(InputError):  # reported when the rows are read
        for number, cells in header.reading.rows():
            is_filled = any(map(str.strip, cells))
            if number <= header.row and not is_filled:
                above = []
            elif number <= header.row:
                above = [*above[1 - MAX_TIERS :], cells[:MAX_COLUMNS]]
            elif is_filled:
                below.append((number, cells[:MAX_COLUMNS]))
            if len(below) > MAX_TIERS:
                break
    return above, below


def _with_sub_column(header: Header, name: str, merged: MergedHeader, place: int) -> Header:
    cells = header.cells + [""] * (max(merged.labels) + 1 - len(header.cells))
    groups = list(header.groups)
    for other in merged.labels:
        cells[other] = merged.spelt_out if other == place else merged.full_name(other)
    if place < len(groups) and groups[place] == merged.text:
        groups[place] = ""
    return replace(
        header,
        cells=cells,
        groups=groups,
        columns={**header.columns, name: [place]},
        sub_headers={**header.sub_headers, name: merged.labels[place]},
        passed_over=(*header.passed_over, *(other for other in merged.labels if other != place)),
    )
