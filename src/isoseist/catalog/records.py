"""The events of a bulletin as columns. Readers and writers need only these, not `Bulletin` or `Catalog`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, repeat
from pathlib import Path
from typing import Self

import numpy as np

from isoseist.catalog.solutions import Magnitudes, Origins
from isoseist.core.arrays import Ints, Mask, order_by
from isoseist.core.notes import Note
from isoseist.files.tables.columns import Column


@dataclass(frozen=True, eq=False, kw_only=True)
class EventRecords:
    """Events with all their origins, magnitudes and text columns.

    Each event has at least one origin and any number of magnitudes. The first of each is the preferred one.

    Attributes
    ----------
    origins : Origins
        Every origin, grouped by event.
    magnitudes : Magnitudes
        Every magnitude, grouped by event.
    columns : mapping of str to Column
        Text with one cell for each event: id, place, event_type and the file's other columns.
    format : str
        The name of the format that was read.
    inputs : mapping of Path to str
        The files that were read, with their checksums.
    notes : tuple of Note
        Assumptions and warnings from reading and processing the events.
    """

    origins: Origins
    magnitudes: Magnitudes
    columns: Mapping[str, Column] = field(default_factory=dict)
    format: str = ""
    inputs: Mapping[Path, str] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()

    def __len__(self) -> int:
        return int(self.origins.event[-1]) + 1 if len(self.origins) else 0

    @cached_property
    def origin(self) -> Origins:
        """The preferred origins, one row for each event."""
        return self.origins if len(self.origins) == len(self) else self.origins.take(self.origins.is_preferred)

    @cached_property
    def magnitude(self) -> Magnitudes:
        """The preferred magnitudes, one row for each event. The value is NaN where an event has none."""
        is_first = self.magnitudes.is_preferred
        preferred = self.magnitudes if is_first.all() else self.magnitudes.take(is_first)
        if len(preferred) == len(self):
            return preferred
        without_magnitude = np.setdiff1d(np.arange(len(self)), preferred.event)
        unknown = Magnitudes(event=without_magnitude, value=np.array(np.nan), type=np.array(""))
        both = Magnitudes.joined([preferred, unknown], [0, 0])
        return both.regrouped(both.event)

    def text(self, name: str) -> list[str]:
        """Give the cells of a text column, or empty strings if there is no such column.

        Parameters
        ----------
        name : str
            The column's name, such as "id" or "event_type".
        """
        return list(self.columns[name]) if name in self.columns else [""] * len(self)

    def select(self, which: Mask | Ints) -> Self:
        """Give a subset of the events, in the order given.

        Parameters
        ----------
        which : array of bool or int
            A mask over the events, or their indices.
        """
        events = np.arange(len(self))[which]
        if np.array_equal(events, np.arange(len(self))):
            return self
        new_index = np.full(len(self), -1)
        new_index[events] = np.arange(len(events))
        events = np.flatnonzero(new_index >= 0)[np.argsort(new_index[new_index >= 0])]
        new_index[events] = np.arange(len(events))
        return replace(
            self,
            origins=self.origins.regrouped(new_index[self.origins.event]),
            magnitudes=self.magnitudes.regrouped(new_index[self.magnitudes.event]),
            columns={name: column.take(events) for name, column in self.columns.items()},
        )

    def in_order_of_time(self) -> Self:
        """Give the same events, sorted by origin time."""
        return self.select(self.order_in_time())

    def order_in_time(self) -> Ints:
        """Give the indices that sort the events by time. Ties are broken, so that the order of a file's rows is
        irrelevant.
        """
        return order_by(self.origin.time, self.magnitude.value, self.origin.lon, self.origin.lat)

    def with_columns(self, **cells: Iterable[str]) -> Self:
        """Give the same events with text columns added or replaced.

        Parameters
        ----------
        **cells : iterable of str
            For each column's name, one cell for each event.
        """
        return replace(self, columns={**self.columns, **{name: Column(values) for name, values in cells.items()}})

    def noting(self, *notes: Note) -> Self:
        """Give the same events with more notes.

        Parameters
        ----------
        *notes : Note
            The notes to append.
        """
        return replace(self, notes=(*self.notes, *notes))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """Concatenate bulletins without searching for duplicates, which `merge_bulletins` does.

        Parameters
        ----------
        parts : sequence of Bulletin
            The bulletins, in order.
        """
        if len(parts) == 1:
            return parts[0]
        first_events = np.cumsum([0, *map(len, parts[:-1])]).tolist()
        return cls(
            origins=Origins.joined([part.origins for part in parts], first_events),
            magnitudes=Magnitudes.joined([part.magnitudes for part in parts], first_events),
            columns={
                name: Column(chain.from_iterable(part.columns.get(name, repeat("", len(part))) for part in parts))
                for name in dict.fromkeys(name for part in parts for name in part.columns)
            },
            format=", ".join(dict.fromkeys(part.format for part in parts)),
            inputs={path: checksum for part in parts for path, checksum in part.inputs.items()},
            notes=tuple(note for part in parts for note in part.notes),
        )
