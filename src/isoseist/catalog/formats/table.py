"""A bulletin from a table with one event in each row."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np

from isoseist.catalog.formats import isc
from isoseist.catalog.formats.assembly import assemble_records, in_utc, origins_of
from isoseist.catalog.formats.event_types import names_an_event_type
from isoseist.catalog.formats.table_headers import (
    ANY_TYPE,
    ERROR_FIELDS,
    FIELDS,
    OPTIONAL_FIELDS,
    OTHER_MAGNITUDE,
    REQUIRED,
    format_of,
    spell_out,
)
from isoseist.catalog.formats.table_magnitudes import magnitudes_of
from isoseist.catalog.formats.table_remarks import blasts_in_remarks, without_marks
from isoseist.catalog.formats.table_scales import with_named_scales
from isoseist.catalog.formats.table_spans import with_spans_joined
from isoseist.catalog.formats.table_unused import DEPTH_HEADER, NOT_A_DEPTH, unused_column_notes
from isoseist.catalog.outliers import outlying_magnitudes
from isoseist.catalog.records import EventRecords
from isoseist.core.arrays import texts
from isoseist.core.errors import InputError
from isoseist.core.magnitude import Scale
from isoseist.core.notes import assumption, warning
from isoseist.files.tables.bare_clocks import LAYOUT
from isoseist.files.tables.cells import is_blank
from isoseist.files.tables.columns import Column
from isoseist.files.tables.date_text import PARTS, DateOrder
from isoseist.files.tables.dates import TIME_FIELDS, fields_read
from isoseist.files.tables.header_search import Search
from isoseist.files.tables.headers import Field, check_choice, header_key, match_columns, missing_column
from isoseist.files.tables.origins import SCALE_FIELDS, is_no_earthquake, with_best_values
from isoseist.files.tables.read import Table, read_tables, table_of

_TEXT_FIELDS = ("id", "place", "event_type")
# Sheets that share more of their times are versions of one catalogue, not its parts.
_MAX_SHARED_FRACTION = 0.2
_CLOCK, _UTC = re.compile(r" *\d\d?:\d\d(:\d\d([.,]\d+)?)?Z? *"), re.compile(r"(?i)гринв|(utc|gmt)(?! ?[+-])")


def search_for(chosen: Mapping[str, str]) -> Search:
    check_choice((*FIELDS, *OPTIONAL_FIELDS), chosen)
    return Search((*FIELDS, *(field for field in OPTIONAL_FIELDS if field.name in chosen)), REQUIRED, chosen, spell_out)


def read_from_tables(
    path: Path,
    stated: Scale | None,
    chosen: Mapping[str, str],
    date_order: DateOrder | None,
    sheet: str | None,
    encoding: str | None,
) -> EventRecords:
    tables = read_tables(path, search_for(chosen), sheet, encoding)
    parts = []
    for table in tables:
        if isc.holds(table) and not chosen:
            parts.append(isc.read_sheet(table, stated))
        else:
            parts.append(bulletin_of(table, stated, chosen, date_order))
    if len(parts) == 1:
        return parts[0]
    names = [table.sheet for table in tables]
    for (name, part), (other_name, other) in combinations(zip(names, parts, strict=True), 2):
        shared = np.intersect1d(part.origin.time.astype("datetime64[m]"), other.origin.time.astype("datetime64[m]"))
        if len(shared) > _MAX_SHARED_FRACTION * min(len(part), len(other)):
            raise InputError.from_code("catalog_sheets_overlap", sheets=f"{name}, {other_name}", first=name)
    return EventRecords.joined(parts).noting(assumption("sheets_joined", file=path.name, sheets=", ".join(names)))


def bulletin_of_columns(
    path: Path,
    columns: Mapping[str, list[str]],
    row_word: str,
    stated: Scale | None,
    chosen: Mapping[str, str],
    date_order: DateOrder | None,
) -> EventRecords:
    search = search_for(chosen)
    table = table_of(path, columns, search.fields, chosen, row_word)
    search.require(table.headers, table.all_headers)
    if not len(table):
        raise InputError.from_code("catalog_table_empty")
    return bulletin_of(table, stated, chosen, date_order)


def bulletin_of(
    table: Table, stated: Scale | None, chosen: Mapping[str, str], date_order: DateOrder | None
) -> EventRecords:
    table, joined = with_spans_joined(_with_likely_columns(_with_type_column(table)))
    if "magnitude" not in chosen:
        table = with_named_scales(table)
    table = with_best_values(without_marks(_with_optional_columns(table)))
    origins, coordinate_notes = origins_of(table, np.arange(len(table)), date_order, is_typed=True)
    magnitudes, used, scale_notes = magnitudes_of(table, stated, only_named="magnitude" in chosen)
    magnitudes = replace(magnitudes, agency=origins.agency[magnitudes.event] if "agency" in table else texts([""]))
    unread = {field.name for field in (*SCALE_FIELDS.values(), *TIME_FIELDS)} - set(fields_read(table))
    used |= {header for field, header in table.headers.items() if field not in unread} | set(joined)
    text_columns = {field: table.every_column[table.headers[field]] for field in _TEXT_FIELDS if field in table}
    unused = [header for header in table.every_column if header not in used]
    text_columns |= {name: table.every_column[header] for name, header in zip(_safe_names(unused), unused, strict=True)}
    columns = {name: column.tidied() for name, column in text_columns.items()}
    if is_no_earthquake(table.sheet):
        columns.setdefault("event_type", Column([table.sheet] * len(table)))
    elif "event_type" not in columns and (blasts := blasts_in_remarks(table)):
        columns["event_type"] = blasts
    notes = [*table.notes, *coordinate_notes, *scale_notes]
    format_name = format_of(list(table.all_headers))
    if format_name == "table":
        lacks_magnitude = ~np.isin(np.arange(len(table)), magnitudes.event)
        has_clock = np.isin(origins.time_precision, PARTS[3:])
        notes += unused_column_notes(table, unused, lacks_magnitude, has_clock, "magnitude" in chosen)
    outliers = outlying_magnitudes(magnitudes) & magnitudes.is_preferred
    if outliers.any():
        rows = np.isin(np.arange(len(table)), magnitudes.event[outliers])
        notes.append(warning("magnitudes_outlying", **table.listing(rows)))
    is_gem = (magnitudes.agency == "ISC-GEM") & (magnitudes.type == "") & magnitudes.is_preferred
    if is_gem.any():
        magnitudes = replace(magnitudes, type=np.where(is_gem, texts(["Mw"]), magnitudes.type))
        notes.append(assumption("isc_gem_mw", file=table.name))
    return _apply_header_time_zone(assemble_records(origins, magnitudes, columns, format_name, notes), table)


def _holds_numbers(table: Table, header: str) -> bool:
    try:
        table.with_fields({"tried": header}).numbers("tried")
    except InputError:
        return False
    return True


def _holds_depths(table: Table, header: str) -> bool:
    """Whether a column can be read as depths, allowing ranges and the marks of a fixed depth."""
    try:
        with_best_values(without_marks(table.with_fields({"depth_km": header}))).numbers("depth_km")
    except InputError:
        return False
    return True


def _with_type_column(table: Table) -> Table:
    """Use a column headed just "type" as the event type or the magnitude type, if its cells show which it is."""
    free = table.free_headers
    for header in (free[index] for index in match_columns(free, [ANY_TYPE], {}).get(ANY_TYPE.name, ())):
        counts = Counter(table.every_column[header].tidied())
        counts = Counter({cell: count for cell, count in counts.items() if not is_blank(cell)})
        events = sum(count for cell, count in counts.items() if names_an_event_type(cell))
        scales = sum(count for cell, count in counts.items() if Scale.named(cell) or OTHER_MAGNITUDE.fullmatch(cell))
        half = sum(counts.values()) / 2
        if "event_type" not in table and (events > half or any(map(is_no_earthquake, counts))):
            table = table.with_fields({"event_type": header})
        elif "magnitude" in table and "magnitude_type" not in table and scales > half:
            table = table.with_fields({"magnitude_type": header})
    return table


def _with_likely_columns(table: Table) -> Table:
    """Find a time or a depth under an unusual header, which would otherwise be lost silently."""
    candidates = {}
    if "hour" not in table and ("time" not in table and {"date", "day"} & table.cells.keys()):
        clocks = [
            header
            for header in table.free_headers
            if LAYOUT.search(header) or _CLOCK.fullmatch(next(filter(None, table.every_column[header]), ""))
        ]
        candidates["time"] = [header for header in clocks if _UTC.search(header)] or clocks
    if "depth_km" not in table:
        candidates["depth_km"] = [
            header
            for header in table.free_headers
            if DEPTH_HEADER.search(header) and not NOT_A_DEPTH.search(header) and _holds_depths(table, header)
        ]
    for field, headers in candidates.items():
        if len(headers) > 1:
            raise missing_column(field, headers, {})
        for header in headers:
            table = table.with_fields({field: header}).noting(table.taken(header, field))
    return table


def _with_optional_columns(table: Table) -> Table:
    free = table.free_headers
    wanted = [field for field in OPTIONAL_FIELDS if field.name not in table]
    for field in ("magnitude", *(scale.name for scale in SCALE_FIELDS.values())):
        if field in table and f"{field}_error" not in table:
            name = table.headers[field].partition(",")[0]
            wanted.append(Field(f"{field}_error", f"{name} error, sigma {name}"))
    matched = {name: free[first] for name, (first, *_) in match_columns(free, wanted, {}).items()}
    scales = [scale.name for scale in SCALE_FIELDS.values() if scale.name in table]
    if "magnitude" not in table and len(scales) == 1:
        renamed = {ERROR_FIELDS[0].name: f"{scales[0]}_error"}
        matched = {renamed.get(name, name): header for name, header in matched.items()}
    return table.with_fields({n: h for n, h in matched.items() if "_error" not in n or _holds_numbers(table, h)})


def _safe_names(headers: Sequence[str]) -> list[str]:
    """Rename the unused columns that would be mistaken for the time, epicentre or magnitude when read again."""
    names, given = dict[str, None](), set(headers)
    for header in headers:
        name = f"original_{header}" if match_columns([header], (*FIELDS, *OPTIONAL_FIELDS, ANY_TYPE), {}) else header
        if not header_key(name):
            name = f"column_{len(names) + 1}"
        while name in names or (name != header and name in given):
            name += "_"
        names[name] = None
    return list(names)


def _apply_header_time_zone(bulletin: EventRecords, table: Table) -> EventRecords:
    header = " ".join(table.label(field) for field in ("date", "time", "hour")).strip()
    if zone := re.search(r"(?i)(?:utc|gmt) ?([+-]) ?(\d\d?)(?::?(\d\d))?\b", header):
        fields = [field for field in ("date", "time") if field in table]
        cells = (cell for field in fields for cell in table.cells[field])
        if any(re.search(r"(?i):\d\d[\d.,]* ?(z|utc|[+-]\d\d)", cell) for cell in cells):
            return bulletin  # the cells name their own zones
        return in_utc(bulletin, int(zone[1] + "1") * (int(zone[2]) + int(zone[3] or 0) / 60))
    if re.search(r"(?i)local|местн|mahalliy|мск|московск|ташкент|t[ao]shkent|moscow|msk", header):
        return bulletin.noting(warning("clock_local", file=table.name, header=header))
    return bulletin
