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
EVENT_LABEL_FIELDS = (Field("id", "id, no, n, номер, no п п, код"), Field("name", "name, название, наименование, nomi"))
_DAY = ("year", "month", "day")


def matching_labels(points: Table, events_table: Table) -> tuple[list[str], list[str]]:
    """The labels of both tables' rows, by the ids, names or dates that they share.

    All are empty for the points of a single earthquake that has no name.
    """
    points, events_table = _with_date(points, events_table), _with_date(events_table, points)
    if "date" in points and "date" in events_table and not any(":" in day for day in event_labels(points, ("date",))):
        days = [
            moment.partition(" ")[0] if ":" in moment else moment for moment in event_labels(events_table, ("date",))
        ]
        events_table = replace(events_table, cells={**events_table.cells, "date": days})
    parts = identifying_parts(points, events_table)
    if parts:
        return event_labels(points, parts), event_labels(events_table, parts)
    label_fields = [(part,) for part in ("event_id", "event", "name", "id") if part in events_table]
    event_labelings = [event_labels(events_table, parts) for parts in label_fields] or [event_labels(events_table)]
    keys = event_labels(points)
    if len(events_table) == 1 and len(set(keys)) == 1:
        label = event_labelings[0][0] or keys[0]
        return [label] * len(points), [label]
    if not any(keys):
        raise InputError.from_code("observations_event_column_missing", file=points.path)
    # Points with ids may match by name instead. A name is taken with its date, which tells namesakes apart.
    point_labelings = [keys]
    if "event_id" in points:
        point_labelings.append(event_labels(points.without("event_id")))
    pairs = [(point_labels, labels) for point_labels in point_labelings for labels in event_labelings]
    return max(pairs, key=lambda pair: int((_index(*pair) >= 0).sum()))


def index_in(ids: tuple[str, ...], keys: list[str], points: Table, events_table: Table) -> tuple[Ints, list[Note]]:
    """Each point's earthquake among `ids`, or −1."""
    index = _index(keys, list(ids))
    unmatched = abridge([f"'{key}'" for key in dict.fromkeys(np.array(keys)[index < 0].tolist()) if key], 3)
    known = abridge([f"'{label}'" for label in ids], 3)
    if (index < 0).all():
        raise InputError.from_code(
            "observations_events_unmatched",
            file=points.path,
            unmatched=unmatched or message("events_unnamed"),
            listed=events_table.path.name,
            known=known or message("events_unnamed"),
        )
    if not unmatched:
        return index, []
    return index, [
        warning("events_unmatched", file=points.path.name, lost=unmatched, listed=events_table.path.name, known=known)
    ]


def _index(keys: list[str], labels: list[str]) -> Ints:
    numbers = {label.casefold(): number for number, label in enumerate(labels) if label}
    return np.array([numbers.get(key.casefold(), -1) for key in keys], dtype=np.int64)


def _with_date(table: Table, other: Table) -> Table:
    """Make a date from the table's year, month and day, if the other table has only dates to compare with."""
    if "date" in table or "date" not in other or not all(part in table for part in _DAY):
        return table
    dates = [label.replace(" ", "-") for label in event_labels(table, _DAY)]
    return replace(table, cells={**table.cells, "date": dates}, headers={**table.headers, "date": "date"})
