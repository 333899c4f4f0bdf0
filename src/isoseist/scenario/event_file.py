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
from isoseist.scenario.earthquake import Earthquake, time_in, usual_errors

if TYPE_CHECKING:
    from isoseist.catalog import Bulletin

_USUAL_DEPTH_KM = 15.0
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
    require_file(path := Path(path))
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
    found = [row for row, key in enumerate(ids) if event and event in (key, short_id(key))]
    if not found:
        part = (event or "").casefold()
        found = [row for row, key in enumerate(ids) if part in f"{key} {names[row]}".casefold()]
    if len(found) != 1:
        labels = [f"{short_id(key)} {name}".strip() for key, name in zip(ids, names, strict=True)]
        raise InputError.from_code("event_file_choice_ambiguous", file=path, count=len(found), labels=abridge(labels))
    return found[0]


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
    one = bulletin.select(np.array([event]))
    origin, magnitudes = one.origin, one.magnitudes
    cells = {"id": one.text("id")[0], "name": one.text("place")[0], "event_type": one.text("event_type")[0]}
    cells |= {"agency": origin.agency[0], "magnitude_type": one.magnitude.type[0]}
    if origin.time_precision[0] not in ("year", "month", "day"):
        cells["time"] = str(origin.time[0])
    numbers = {
        name: getattr(origin, name)[0] for name in ("lon", "lat", "depth_km", "location_error_km", "depth_error_km")
    }
    numbers |= {"magnitude": one.magnitude.value[0], "magnitude_error": one.magnitude.error[0]}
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


def disowned_as(table: Table, row: int) -> str:
    """What its agency calls an event that is no earthquake or is rejected; empty for an earthquake."""
    one = table.take(np.array([row]))
    (kind,), (status,) = one.text("event_type"), one.text("evaluation_status")
    # Old files of the ISC call ordinary earthquakes "other". Anyone else means something by it.
    is_from_isc = one.text("agency") == ["ISC"] or one.text("id")[0].lower().startswith("smi:isc/")
    if is_no_earthquake(kind) or (kind.lower() == "other" and not is_from_isc):
        return kind
    return REJECTED if status == REJECTED else ""


def earthquake_in(table: Table, row: int, inputs: dict[Path, str] | None = None) -> Earthquake:
    """One row of a table of events. Formal errors are hopeful, so they count only if they exceed the usual."""
    one = table.take(np.array([row]))
    values: dict[str, Any] = {name: float(one.numbers(name)[0]) for name in ("lon", "lat", "depth_km", "magnitude")}
    for name in ("lon", "lat", "magnitude"):
        if math.isnan(values[name]):
            raise InputError.from_code(
                "event_file_value_missing", file=table.path, where=at_line(one.rows[0]), name=name
            )
    scale, scale_notes = _scale(one.text("magnitude_type")[0] if "magnitude_type" in one else Scale.MW)
    notes = [*_type_notes(one), *scale_notes, *magnitude_notes(one, 0)]
    if math.isnan(values["depth_km"]):
        values["depth_km"] = _USUAL_DEPTH_KM
        notes.append(warning("depth_assumed", km=_USUAL_DEPTH_KM))
    elif "evaluation_status" in one and 0 < values["depth_km"] <= _DEEPEST_IF_KM:
        notes += _shallow_notes(values["depth_km"] * 1000, values["magnitude"])
    names = ("location_error_km", "depth_error_km", "magnitude_error")
    for name, usual, most in zip(names, usual_errors(values["depth_km"], scale), (100, 50, 1), strict=True):
        values[name] = min(stated, most) if (stated := float(one.numbers(name)[0])) > usual else None
    time = time_in(one) if "time" in one or "year" in one else None
    with located(table.path, at_line(one.rows[0])):
        values |= {name: one.text(name)[0] for name in ("id", "name")}
        return Earthquake(**values, scale=scale, time=time, notes=tuple(notes), inputs=inputs or {})


def _type_notes(one: Table) -> list[Note]:
    kind = disowned_as(one, 0)
    if not kind:
        return []
    return [warning("event_disowned", kind=kind)]


def _shallow_notes(metres: float, magnitude: float) -> list[Note]:
    if magnitude < _STRONG_MAGNITUDE:
        return []
    return [warning("event_depth_may_be_km", depth=round(metres, 3))]


def _scale(label: str) -> tuple[Scale, list[Note]]:
    # What stands in brackets, as in Ms(BB), only tells how the magnitude was measured.
    if scale := Scale.named(label) or Scale.named(label.partition("(")[0]):
        return scale, []
    return Scale.MW, [warning("type_as_mw", label=label)]
