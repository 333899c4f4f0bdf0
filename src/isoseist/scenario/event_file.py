"""The earthquake of a scenario from a file or a service's reply: QuakeML, ShakeMap's event.xml, or a bulletin."""

import math
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from isoseist.core.errors import InputError, abridge, at_line, located
from isoseist.core.magnitude import Scale
from isoseist.core.messages import message
from isoseist.core.notes import Note, warning
from isoseist.files.formats.event_ids import short_id
from isoseist.files.formats.preference import rank_magnitudes
from isoseist.files.formats.quakeml import REJECTED, is_quakeml, magnitude_notes, quakeml_events
from isoseist.files.formats.shakemap import earthquake_of, markup_of
from isoseist.files.formats.xml import read_xml
from isoseist.files.tables.origins import is_no_earthquake
from isoseist.files.tables.read import Table
from isoseist.files.text import checksum, require_file
from isoseist.scenario.earthquake import Earthquake, default_errors, time_in

if TYPE_CHECKING:
    from isoseist.catalog import Bulletin

_DEFAULT_DEPTH_KM = 15.0
# Early services wrote km where QuakeML wants metres, which puts any earthquake above this depth.
_DEEPEST_IF_KM, _STRONG_MAGNITUDE = 0.7, 4.5
# A catalogue's notes on all its events, which `earthquake_in` gives for the chosen one.
_NOTES_OF_EACH_EVENT = ("magnitudes_spread", "magnitude_type_approximated", "other_events_counted")


def read_earthquake(path: str | PathLike[str], event: str | None = None) -> Earthquake:
    """Read one earthquake, with its preferred origin and magnitude.

    Parameters
    ----------
    path : str or path-like
        QuakeML, ShakeMap's event.xml, or an agency's bulletin such as ISF.
    event : str, optional
        The earthquake's id, or a part of its id or its place, if the file has several.

    Returns
    -------
    Earthquake
        The earthquake, with the reader's notes.
    """
    path = Path(path)
    require_file(path)
    root = read_xml(path) if markup_of(path) == "<" else None
    if root is None or root.tag == "seiscomp":
        bulletin = _read_bulletin(path)
        # Some formats have no ids, so the time names an event too.
        times = bulletin.origin.time.astype("datetime64[s]")
        names = [f"{time} {place}" for time, place in zip(times, bulletin.text("place"), strict=True)]
        row = _chosen_row(bulletin.text("id"), names, event, path)
        earthquake = earthquake_in(_row_of(bulletin, row, path), 0, {path: checksum(path)})
        notes = [note for note in bulletin.notes if note.code not in _NOTES_OF_EACH_EVENT]
        return replace(earthquake, notes=(*earthquake.notes, *notes))
    table = quakeml_events(root) if is_quakeml(root) else earthquake_of(root)
    if table is None or not len(table):
        raise InputError.from_code("event_file_empty", file=path)
    return earthquake_in(table, _chosen_row(table.text("id"), table.text("name"), event, path), {path: checksum(path)})


def _chosen_row(ids: Sequence[str], names: Sequence[str], event: str | None, path: Path) -> int:
    matches = [row for row, key in enumerate(ids) if event and event in (key, short_id(key))]
    if not matches:
        part = (event or "").casefold()
        matches = [row for row, key in enumerate(ids) if part in f"{key} {names[row]}".casefold()]
    if len(matches) != 1:
        labels = [f"{short_id(key)} {name}".strip() for key, name in zip(ids, names, strict=True)]
        raise InputError.from_code("event_file_choice_ambiguous", file=path, count=len(matches), labels=abridge(labels))
    return matches[0]


def _read_bulletin(path: Path) -> "Bulletin":
    from isoseist.catalog import read_bulletin

    try:
        return read_bulletin(path)
    except InputError as error:
        # The catalogue's remedies name settings that a scenario lacks.
        error.remedy = message("give_event_file")
        raise


def _row_of(bulletin: "Bulletin", event: int, path: Path) -> Table:
    """One event with the fields of `quakeml_events`."""
    selected = bulletin.select(np.array([event]))
    origin, magnitudes = selected.origin, selected.magnitudes
    cells = {
        "id": selected.text("id")[0],
        "name": selected.text("place")[0],
        "event_type": selected.text("event_type")[0],
    }
    cells |= {"agency": origin.agency[0], "magnitude_type": selected.magnitude.type[0]}
    if origin.time_precision[0] not in ("year", "month", "day"):
        cells["time"] = str(origin.time[0])
    numbers = {
        name: getattr(origin, name)[0] for name in ("lon", "lat", "depth_km", "location_error_km", "depth_error_km")
    }
    numbers |= {"magnitude": selected.magnitude.value[0], "magnitude_error": selected.magnitude.error[0]}
    cells |= {name: "" if math.isnan(value) else f"{value:.10g}" for name, value in numbers.items()}
    listed = [
        {"magnitude": f"{value:g}", "magnitude_type": kind, "agency": agency}
        for value, kind, agency in zip(magnitudes.value, magnitudes.type, magnitudes.agency, strict=True)
    ]
    prime = {"agency": origin.agency[0]}
    ranking = rank_magnitudes(listed, prime)
    if listed and ranking.order[0] != 0:
        ranking = rank_magnitudes(listed, prime, preferred=0)  # the file itself has chosen another
    cells["magnitude_disagreement"] = ranking.disagreement
    columns = {name: [cell] for name, cell in cells.items()}
    return Table(path, origin.row, columns, {name: name for name in cells}, list(cells), row_word="line")


def non_earthquake_type(table: Table, row: int) -> str:
    """The agency's word for an event that is rejected or is not an earthquake; empty for an earthquake."""
    event = table.take(np.array([row]))
    (kind,), (status,) = event.text("event_type"), event.text("evaluation_status")
    # Old files of the ISC call ordinary earthquakes "other". Anyone else means something by it.
    is_from_isc = event.text("agency") == ["ISC"] or event.text("id")[0].lower().startswith("smi:isc/")
    if is_no_earthquake(kind) or (kind.lower() == "other" and not is_from_isc):
        return kind
    return REJECTED if status == REJECTED else ""


def earthquake_in(table: Table, row: int, inputs: dict[Path, str] | None = None) -> Earthquake:
    """Read one row of a table of events. Formal errors are optimistic, so they count only above the defaults."""
    event = table.take(np.array([row]))
    values: dict[str, Any] = {name: float(event.numbers(name)[0]) for name in ("lon", "lat", "depth_km", "magnitude")}
    for name in ("lon", "lat", "magnitude"):
        if math.isnan(values[name]):
            raise InputError.from_code(
                "event_file_value_missing", file=table.path, where=at_line(event.rows[0]), name=name
            )
    scale, scale_notes = _scale(event.text("magnitude_type")[0] if "magnitude_type" in event else Scale.MW)
    notes = []
    if kind := non_earthquake_type(event, 0):
        notes.append(warning("event_disowned", kind=kind))
    notes += [*scale_notes, *magnitude_notes(event, 0)]
    may_be_km = "evaluation_status" in event and 0 < values["depth_km"] <= _DEEPEST_IF_KM
    if math.isnan(values["depth_km"]):
        values["depth_km"] = _DEFAULT_DEPTH_KM
        notes.append(warning("depth_assumed", km=_DEFAULT_DEPTH_KM))
    elif may_be_km and values["magnitude"] >= _STRONG_MAGNITUDE:
        notes.append(warning("event_depth_may_be_km", depth=round(values["depth_km"] * 1000, 3)))
    names = ("location_error_km", "depth_error_km", "magnitude_error")
    for name, default, maximum in zip(names, default_errors(values["depth_km"], scale), (100, 50, 1), strict=True):
        stated = float(event.numbers(name)[0])
        values[name] = min(stated, maximum) if stated > default else None
    time = time_in(event) if "time" in event or "year" in event else None
    with located(table.path, at_line(event.rows[0])):
        values |= {name: event.text(name)[0] for name in ("id", "name")}
        return Earthquake(**values, scale=scale, time=time, notes=tuple(notes), inputs=inputs or {})


def _scale(label: str) -> tuple[Scale, list[Note]]:
    # What stands in brackets, as in Ms(BB), only tells how the magnitude was measured.
    if scale := Scale.named(label) or Scale.named(label.partition("(")[0]):
        return scale, []
    return Scale.MW, [warning("type_as_mw", label=label)]
