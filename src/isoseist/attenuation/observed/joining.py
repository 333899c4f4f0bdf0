"""Matching a table of points to a table of their earthquakes."""

from dataclasses import replace

import numpy as np

from isoseist.attenuation.observed.labels import event_labels, identifying_parts
from isoseist.core.arrays import Ints
from isoseist.core.errors import InputError, abridge
from isoseist.core.messages import message
from isoseist.core.notes import Note, warning
from isoseist.files.tables.headers import Field
from isoseist.files.tables.read import Table

# In a table of earthquakes, a plain number or name is the earthquake's.
OWN_FIELDS = (Field("id", "id, no, n, номер, no п п, код"), Field("name", "name, название, наименование, nomi"))
_DAY = ("year", "month", "day")


def matching_labels(points: Table, listed: Table) -> tuple[list[str], list[str]]:
    """The labels of both tables' rows, by the ids, names or dates that they share.

    All are empty for the points of a single earthquake that has no name.
    """
    points, listed = _with_date(points, listed), _with_date(listed, points)
    if "date" in points and "date" in listed and not any(":" in day for day in event_labels(points, ("date",))):
        days = [moment.partition(" ")[0] if ":" in moment else moment for moment in event_labels(listed, ("date",))]
        listed = replace(listed, cells={**listed.cells, "date": days})
    if parts := identifying_parts(points, listed):
        return event_labels(points, parts), event_labels(listed, parts)
    theirs = [(part,) for part in ("event_id", "event", "name", "id") if part in listed]
    named = [event_labels(listed, parts) for parts in theirs] or [event_labels(listed)]
    keys = event_labels(points)
    if len(listed) == 1 and len(set(keys)) == 1:
        label = named[0][0] or keys[0]
        return [label] * len(points), [label]
    if not any(keys):
        raise InputError.from_code("observations_event_column_missing", file=points.path)
    # Beside an id, the name may be what the other table has. A name counts with its date, which tells namesakes apart.
    own = [keys, *([event_labels(points.without("event_id"))] if "event_id" in points else [])]
    pairs = [(ours, labels) for ours in own for labels in named]
    return max(pairs, key=lambda pair: int((_index(*pair) >= 0).sum()))


def index_in(ids: tuple[str, ...], keys: list[str], points: Table, listed: Table) -> tuple[Ints, list[Note]]:
    """Each point's earthquake among `ids`, or −1."""
    index = _index(keys, list(ids))
    lost = abridge([f"'{key}'" for key in dict.fromkeys(np.array(keys)[index < 0].tolist()) if key], 3)
    known = abridge([f"'{label}'" for label in ids], 3)
    if (index < 0).all():
        raise InputError.from_code(
            "observations_events_unmatched",
            file=points.path,
            unmatched=lost or message("events_unnamed"),
            listed=listed.path.name,
            known=known or message("events_unnamed"),
        )
    note = warning("events_unmatched", file=points.path.name, lost=lost, listed=listed.path.name, known=known)
    return index, [note] if lost else []


def _index(keys: list[str], labels: list[str]) -> Ints:
    numbers = {label.casefold(): number for number, label in enumerate(labels) if label}
    return np.array([numbers.get(key.casefold(), -1) for key in keys], dtype=np.int64)


def _with_date(table: Table, other: Table) -> Table:
    """With a date made of its year, month and day, if only that can be held against the other table."""
    if "date" in table or "date" not in other or not all(part in table for part in _DAY):
        return table
    dates = [label.replace(" ", "-") for label in event_labels(table, _DAY)]
    return replace(table, cells={**table.cells, "date": dates}, headers={**table.headers, "date": "date"})
