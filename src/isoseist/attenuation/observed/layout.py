"""Rearranging the layouts that people use, so that each column of a table means one thing."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from isoseist.attenuation.calibration.zones import RANGES, RATIO
from isoseist.attenuation.observed.distances import in_km
from isoseist.attenuation.observed.fields import EVENT_FIELDS, RADIUS_FIELDS, SOURCE_FIELDS, has_intensities
from isoseist.attenuation.observed.labels import event_labels
from isoseist.core.errors import InputError, abridge, at_row
from isoseist.core.notes import assumption
from isoseist.files.tables.cells import is_blank, parse_number
from isoseist.files.tables.headers import header_key
from isoseist.files.tables.origins import with_best_values
from isoseist.files.tables.read import Table

_DEGREES = re.compile(r"(?i)(?:\d|\b[ivx]+)[+?*)]? ?(?:балл(?:а|ов)?|ball|б)\b")
_NOT_FELT = re.compile(r"(?i)не ?ощущ|not felt|sezilma")
_AN_EARTHQUAKE = re.compile(r"(?i)землетряс|толч[ок]|earthquake|shock|zilzila|\b(1[89]|20)\d\d\b")
_CONTINUATION = re.compile(r"(?i)продолжение|окончание|continued")


def tidied_events(table: Table, named_fields: Collection[str]) -> Table:
    """Tidy a table of earthquakes. `named_fields` are those whose columns the user has named."""
    table = with_best_values(table)
    return table if "k" in named_fields else _with_k_as_ratio(table)


def tidied_points(table: Table, named_fields: Collection[str]) -> Table:
    """Tidy a table whose rows are points or isoseismals, and which may describe their earthquakes too."""
    return _without_varying_axes(_radii_to_rows(tidied_events(_filled_down(table), named_fields)))


def with_degrees_from_subtitles(table: Table) -> Table | None:
    """Yearbooks list the places below a line such as "6–7 баллов". None if the table has no such lines.

    Any other subtitle ends a list, since what follows it may be of another degree.
    """
    cells = zip(*map(table.text, table.cells), strict=True)
    filled = {int(number): list(filter(None, row)) for number, row in zip(table.rows, cells, strict=True)}
    single_cell_rows = {number: row for number, row in filled.items() if len(row) == 1}
    subtitles = {
        number: text for number, row in {**table.remarks, **single_cell_rows}.items() if (text := _subtitle(row))
    }
    if not any(map(_DEGREES.search, subtitles.values())):
        return None
    table.refuse(
        np.array([len(row) > 1 and any(map(_DEGREES.search, row)) for row in filled.values()]),
        "name",
        "subtitle_shares_row",
    )
    for number, row in {**table.remarks, **single_cell_rows}.items():
        if table.rows[0] < number < table.rows[-1]:
            _refuse_doubtful_subtitle(" ".join(row), table, number)
    table = table.take(np.flatnonzero(~np.isin(table.rows, list(single_cell_rows))))
    numbers = sorted(subtitles)
    texts = ["", *(subtitles[number] for number in numbers)]
    note = assumption("degrees_from_subtitles", file=table.path.name)
    if not len(table):
        return None
    table = table.with_cells("intensity", [texts[at] for at in np.searchsorted(numbers, table.rows)])
    return replace(table, headers={**table.headers, "intensity": "intensity"}).noting(note)


def _subtitle(cells: Sequence[str]) -> str:
    """Empty for a row that leaves the list open: a footnote, a new page, or a numbered place without a position."""
    intensity_cells = [cell for cell in cells if _DEGREES.search(cell) or _NOT_FELT.search(cell)]
    if cells[0].startswith(("*", "#")) or (not intensity_cells and (len(cells) > 1 or _CONTINUATION.match(cells[0]))):
        return ""
    return " ".join(intensity_cells or cells)


def _refuse_doubtful_subtitle(text: str, table: Table, row: int) -> None:
    if re.fullmatch(r"(?i)[\divx\W]+", text) and re.search(r"\w", text):
        raise InputError.from_code("subtitle_may_be_degree", file=table.path, where=at_row(row), text=text[:60])
    if _AN_EARTHQUAKE.search(text) and text[0] not in "*#":
        raise InputError.from_code("subtitle_starts_earthquake", file=table.path, where=at_row(row), text=text[:60])


def _filled_down(table: Table) -> Table:
    """Merged cells, saved as text, name an earthquake in its first row only."""
    event_fields = [
        event_field.name
        for event_field in EVENT_FIELDS
        if event_field.name in table and event_field.name not in ("lon", "lat")
    ]
    labels = event_labels(table)
    named = np.array([bool(label) for label in labels])
    empty = np.array([not any(cells) for cells in zip(*map(table.text, event_fields), strict=True)] or named)
    if not named[0] or named.all() or len(set(labels)) <= named.sum() or (empty == named).any():
        return table
    source = np.maximum.accumulate(np.where(named, np.arange(len(table)), 0))
    cells = {**table.cells, **{field: [table.cells[field][row] for row in source] for field in event_fields}}
    note = assumption("events_filled_down", file=table.path.name, count=int(empty.sum()))
    return replace(table, cells=cells).noting(note)


def _with_k_as_ratio(table: Table) -> Table:
    """Decide whether k is the axis ratio or the energy class. No earthquake of class 6 has isoseismals."""
    if header_key(re.sub(r"[(\[].*", "", table.headers.get("k", ""))) != "k":
        return table
    values, (min_ratio, max_ratio) = table.numbers("k"), RANGES[RATIO.name]
    values = values[values > 0]
    if not len(values) or values.max() > max_ratio:
        return table
    named = {"file": table.path.name, "header": table.headers["k"]}
    if RATIO.name in table or values.min() < min_ratio:
        note = assumption("k_unused", **named)
        return table.without("k").noting(note)
    note = assumption("k_as_ratio", **named)
    return table.renamed("k", RATIO.name).noting(note)


def _radii_to_rows(table: Table) -> Table:
    """A row for each earthquake and a column of radii for each degree become a row for each isoseismal."""
    degrees = {degree: field.name for degree, field in RADIUS_FIELDS.items() if field.name in table}
    if not degrees or has_intensities(table):
        return table
    radii = np.column_stack([in_km(table, field, min_km=0.01) for field in degrees.values()])
    kept = np.isfinite(radii)
    # An earthquake without radii keeps a row, so that it is listed as left out.
    kept[~kept.any(axis=1), 0] = True
    rows, columns = np.nonzero(kept)
    known = np.isfinite(radii[kept])
    cells = {
        "intensity": np.where(known, np.array(list(degrees), dtype=str)[columns], "").tolist(),
        "distance_km": np.where(known, radii[kept].astype(str), "").tolist(),
    }
    note = assumption(
        "radii_by_degree",
        file=table.path.name,
        headers=abridge([table.headers[field] for field in degrees.values()], len(degrees)),
    )
    for axis in ("lon", "lat"):
        table = table.without(axis) if f"event_{axis}" in table else table.renamed(axis, f"event_{axis}")
    table = table.take(rows)
    headers = {**table.headers, "intensity": "intensity", "distance_km": "radius"}
    units = {**table.units, "distance_km": ""}
    return replace(table, cells={**table.cells, **cells}, headers=headers, units=units).noting(note)


def _without_varying_axes(table: Table) -> Table:
    """Drop an azimuth or a ratio that varies within an earthquake: it belongs to a village or to one isoseismal."""
    fields = [field for field in ("azimuth_deg", RATIO.name) if field in table]
    if not fields or not has_intensities(table):
        return table
    labels = event_labels(table)
    sources = zip(*map(table.text, ("event_lon", "event_lat", "depth_km", *SOURCE_FIELDS)), strict=True)
    events = labels if any(labels) else list(map(str, sources))
    for field in fields:
        written = set(zip(events, table.text(field), strict=True))
        pairs = {(event, _value(cell)) for event, cell in written if event and not is_blank(cell)}
        if len(pairs) > len({event for event, _ in pairs}):
            note = assumption("column_varies", file=table.path.name, header=table.headers[field])
            table = table.without(field).noting(note)
    return table


def _value(cell: str) -> float | str:
    try:
        return parse_number(cell)
    except ValueError:
        return cell
