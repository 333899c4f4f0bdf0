"""Columns that a header alone does not reveal: those under a merged cell, and positions in one cell."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING

from isoseist.core.errors import InputError, at_row
from isoseist.files.tables.cells import is_blank
from isoseist.files.tables.headers import Field, match_columns
from isoseist.files.tables.positions import POSITION, split_position
from isoseist.files.tables.rows import MOST_COLUMNS, Row
from isoseist.files.tables.split_angles import axis_of
from isoseist.files.tables.sub_columns import MOST_TIERS, MergedHeader, choose_column, merged_headers, tiers_below

if TYPE_CHECKING:
    from isoseist.files.tables.header_search import Header, Search


def completed(search: Search, header: Header) -> Header:
    """The header with the columns that only the rows around it reveal."""
    above, below = _rows_around(header)
    header = _with_sub_columns(search, _with_position(search, header, below), above, below)
    return _with_latest(search, header, below[0][1] if below else [])


def _with_latest(search: Search, header: Header, first_row: list[str]) -> Header:
    """Of headers that differ only in a year or a remark, the total or the latest, as under a merged one."""
    for one in search.fields:
        places = header.columns.get(one.name, [])
        if one.takes_latest and len(places) > 1 and one.name not in search.chosen:
            labels = {place: header.cells[place].strip() for place in places}
            with suppress(InputError):  # they are refused later, unless their cells agree
                place = choose_column(Field(one.name, "", takes_latest=True), MergedHeader("", "", labels), first_row)
                header = replace(header, columns={**header.columns, one.name: [place]})
    return header


def _with_position(search: Search, header: Header, below: list[Row]) -> Header:
    """A column whose cells hold both coordinates stands for each."""
    axes = {"lon", "lat"}
    if not axes <= {one.name for one in search.fields} or axes <= header.columns.keys():
        return header
    places = [at for axis in axes for at in header.columns.get(axis, ())]
    places += match_columns(header.cells, [POSITION], {}).get(POSITION.name, ())
    for place in places:
        cells = ("".join(row[place : place + 1]) for _, row in below)
        if any(not is_blank(cell) and split_position(cell) for cell in cells):
            columns = {name: own for name, own in header.columns.items() if own != [place]}
            return replace(header, columns={**columns, "lon": [place], "lat": [place]})
    return header


def _with_sub_columns(search: Search, header: Header, above: list[list[str]], below: list[Row]) -> Header:
    """With the right column for each field whose header is merged over several."""
    tiers = tiers_below(above[-1], below)
    if len(above) + len(tiers) < 2:
        return header
    first_row = next((cells for number, cells in below if not tiers or number > tiers[-1][0]), [])
    doubt = None
    for merged in merged_headers([*above, *(cells for _, cells in tiers)], search.spell_out):
        if (by_scale := _by_scale(search, header, merged)) is not None:
            header = replace(by_scale, tier_rows=tuple(number for number, _ in tiers))
            continue
        for one in search.fields:
            try:
                place = _sub_column(search, one, merged, header, first_row)
            except InputError as error:
                doubt, place = doubt or error, min(merged.labels)
            if place is not None:
                header = _with_sub_column(header, one.name, merged, place)
                header = replace(header, tier_rows=tuple(number for number, _ in tiers))
                break
    # A sheet that is not read anyway needs no answer.
    if doubt and not search.lacking(header.columns) and not header.reading.is_hidden:
        doubt.where = at_row(header.row)
        raise doubt
    return header


def _by_scale(search: Search, header: Header, merged: MergedHeader) -> Header | None:
    """The columns under "Magnitude" go by their own headers, if one of those is known."""
    first = min(merged.labels)
    if header.columns.get("magnitude") != [first] or header.cells[first] != merged.spelt_out:
        return None
    if "magnitude" in search.chosen:
        return None
    cells = header.cells + [""] * (max(merged.labels) + 1 - len(header.cells))
    apart = search.header_of(header, [merged.labels.get(place, cell) for place, cell in enumerate(cells)])
    found = {name: places for name, places in apart.columns.items() if places[0] in merged.labels}
    if not found.keys() - header.columns.keys() - {"magnitude_type"}:
        return None
    others = {name: places for name, places in header.columns.items() if name != "magnitude"}
    return replace(header, cells=apart.cells, columns=found | others)


def _sub_column(search: Search, one: Field, merged: MergedHeader, header: Header, first_row: list[str]) -> int | None:
    """None if the merged header is not this field's, or its columns are known by their own headers."""
    own = header.columns.get(one.name, [])
    others = set(chain(*(places for name, places in header.columns.items() if name != one.name)))
    if axis_of(one.name) or one.name in header.sub_headers or others & merged.labels.keys():
        return None
    if own and own[0] not in merged.labels:
        return None
    is_its_header = bool(match_columns([merged.spelt_out], [one], {}))
    if chosen := search.chosen.get(one.name):
        if len(named := merged.named(chosen)) == 1 and (is_its_header or not own):
            return named[0]
        is_its_header = bool(match_columns([merged.text], [], {one.name: chosen}))
    elif own and header.cells[own[0]] != merged.spelt_out and match_columns([merged.labels[own[0]]], [one], {}):
        return None  # it was found by its sub-header
    return choose_column(one, merged, first_row) if is_its_header else None


def _rows_around(header: Header) -> tuple[list[list[str]], list[Row]]:
    """The header's own row after those right above it, and the first filled rows below."""
    above: list[list[str]] = []
    below: list[Row] = []
    with suppress(InputError):  # reported when the rows are read
        for number, cells in header.reading.rows():
            is_filled = any(map(str.strip, cells))
            if number <= header.row:
                above = [*above[1 - MOST_TIERS :], cells[:MOST_COLUMNS]] if is_filled else []
            elif is_filled:
                below.append((number, cells[:MOST_COLUMNS]))
            if len(below) > MOST_TIERS:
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
