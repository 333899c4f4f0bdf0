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
    """Each event has one origin or more, and any number of magnitudes; of either, the first is the preferred.

    `columns` hold the events' texts: id, place, event_type and whatever else the file has. `inputs` are the files read,
    with their checksums. Statistics take the `Catalog` that `to_catalog` gives.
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
        """The preferred ones: a row for each event."""
        return self.origins if len(self.origins) == len(self) else self.origins.take(self.origins.is_preferred)

    @cached_property
    def magnitude(self) -> Magnitudes:
        """The preferred ones: a row for each event, with a value of NaN where it has none."""
        is_first = self.magnitudes.is_preferred
        preferred = self.magnitudes if is_first.all() else self.magnitudes.take(is_first)
        if len(preferred) == len(self):
            return preferred
        lacking = np.setdiff1d(np.arange(len(self)), preferred.event)
        unknown = Magnitudes(event=lacking, value=np.array(np.nan), type=np.array(""))
        both = Magnitudes.joined([preferred, unknown], [0, 0])
        return both.regrouped(both.event)

    def text(self, name: str) -> list[str]:
        """A column's cells, all empty if there is none."""
        return list(self.columns[name]) if name in self.columns else [""] * len(self)

    def select(self, which: Mask | Ints) -> Self:
        """Some events, in the order given."""
        events = np.arange(len(self))[which]
        if np.array_equal(events, np.arange(len(self))):
            return self
        number = np.full(len(self), -1)
        number[events] = np.arange(len(events))
        events = np.flatnonzero(number >= 0)[np.argsort(number[number >= 0])]
        number[events] = np.arange(len(events))
        return replace(
            self,
            origins=self.origins.regrouped(number[self.origins.event]),
            magnitudes=self.magnitudes.regrouped(number[self.magnitudes.event]),
            columns={name: column.take(events) for name, column in self.columns.items()},
        )

    def in_order_of_time(self) -> Self:
        return self.select(self.order_in_time())

    def order_in_time(self) -> Ints:
        """Ties are ordered too, so that the order of a file's rows changes nothing."""
        return order_by(self.origin.time, self.magnitude.value, self.origin.lon, self.origin.lat)

    def with_columns(self, **cells: Iterable[str]) -> Self:
        return replace(self, columns={**self.columns, **{name: Column(own) for name, own in cells.items()}})

    def noting(self, *notes: Note) -> Self:
        return replace(self, notes=(*self.notes, *notes))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """One after another, with no search for duplicates."""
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
