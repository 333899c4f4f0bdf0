"""The events of a download: each once, in its latest revision, with those that cannot be read set aside."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path

from isoseist.catalog.bulletin import Bulletin, as_bulletin
from isoseist.catalog.formats.quakeml import add_events, with_checked_depths
from isoseist.catalog.formats.reported import Entry, Reported
from isoseist.catalog.records import EventRecords
from isoseist.core.errors import InputError, abridge
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.formats.event_ids import short_id
from isoseist.files.tables.rows import refuse_too_many
from isoseist.files.text import Text

# How far a revision commonly moves an origin time.
REVISION_SHIFT = timedelta(seconds=60)
# Short numbers may only count the events of one reply, so they must also agree in time.
_SHORT_NUMBER_DIGITS, _SHORT_NUMBER_SHIFT = 4, timedelta(hours=1)
_FORMAT, _MOST_DESCRIBED = "FDSN service", 20


@dataclass(eq=False)
class _Event:
    """The cells of one event, and the numbers of the replies that held it."""

    line: int
    columns: Mapping[str, str]
    origins: Sequence[Entry]
    magnitudes: Sequence[Entry]
    disagreement: str
    replies: set[int] = field(default_factory=set)

    @property
    def id(self) -> str:
        return short_id(self.columns.get("id", ""))

    @property
    def origin(self) -> Mapping[str, str]:
        return self.origins[0][1] if self.origins else {}

    @property
    def time(self) -> datetime | None:
        try:
            moment = datetime.fromisoformat(self.origin.get("time", ""))
        except ValueError:
            return None
        return moment if moment.tzinfo else moment.replace(tzinfo=UTC)

    def __str__(self) -> str:
        magnitude = self.magnitudes[0][1] if self.magnitudes else {}
        size = f"{magnitude.get('magnitude_type', '')} {magnitude.get('magnitude', '')}".strip()
        details = ", ".join(filter(None, (self.origin.get("time"), size)))
        return f"{self.id} ({details})".strip() if details else self.id


class _Reply(Reported):
    """Keeps the events of one reply apart, so that each can be replaced or left out."""

    def __init__(self, path: Path) -> None:
        super().__init__(path, _FORMAT)
        self.events: list[_Event] = []

    def add(
        self,
        line: int,
        columns: Mapping[str, str],
        origins: Sequence[Entry],
        magnitudes: Sequence[Entry],
        disagreement: str = "",
    ) -> None:
        self.events.append(_Event(line, columns, origins, magnitudes, disagreement))


class Downloaded:
    """Gathers replies in the order in which they were asked for. `path` names the service in messages."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.replies = 0
        self._events: dict[str, _Event] = {}
        self._revised: dict[str, None] = {}

    def __len__(self) -> int:
        return len(self._events)

    def add(self, reply: bytes) -> list[datetime]:
        """Take the events of a QuakeML document, and give their times. A broken document adds nothing."""
        add_events(Text(reply), found := _Reply(self.path))
        self.replies += 1
        uses = Counter(event.id for event in found.events)
        for event in found.events:
            key = event.id
            if not key or uses[key] > 1 or self._is_number_of_another(event):
                key += " ".join(event.origin.get(name, "") for name in ("time", "lon", "lat"))
            if earlier := self._events.get(key):
                event.replies = earlier.replies
                if _cells(earlier) != _cells(event):
                    self._revised[event.id] = None
            event.replies.add(self.replies)
            self._events[key] = event
        refuse_too_many(len(self))
        return [time for event in found.events if (time := event.time)]

    def _is_number_of_another(self, event: _Event) -> bool:
        earlier = self._events.get(event.id)
        if earlier is None or not event.id.isdecimal() or len(event.id) > _SHORT_NUMBER_DIGITS:
            return False
        return not (earlier.time and event.time and abs(earlier.time - event.time) <= _SHORT_NUMBER_SHIFT)

    def possibly_renamed(self) -> list[tuple[str, str, datetime]]:
        """The keys of each two events close in time that no reply held together, and the time of the first."""
        timed = sorted((time, key) for key, event in self._events.items() if (time := event.time))
        pairs = []
        for place, (time, key) in enumerate(timed):
            for later in range(place + 1, len(timed)):
                other_time, other = timed[later]
                if other_time - time > REVISION_SHIFT:
                    break
                if not self._events[key].replies & self._events[other].replies:
                    pairs.append((key, other, time))
        return pairs

    def drop_replaced(self, one: str, other: str, after_reply: int) -> None:
        """If the replies after `after_reply` held only one of two events, the other is an earlier version of it."""
        if one not in self._events or other not in self._events:
            return
        old, new = sorted((one, other), key=lambda key: max(self._events[key].replies))
        if max(self._events[old].replies) <= after_reply < max(self._events[new].replies):
            self._revised[f"{self._events.pop(old).id} = {self._events[new].id}"] = None

    def bulletin(self) -> Bulletin:
        """The events that can be read, in order of time, with notes that name the others."""
        events = list(self._events.values())
        try:
            bulletin, faults = self._read(events), {}
        except InputError:
            faults = dict(self._faults(events))
            if len(faults) == len(events):
                raise InputError.from_code(
                    "fetch_no_readable_event",
                    file=self.path,
                    count=len(events),
                    event=events[0],
                    reason=faults[events[0]],
                ) from None
            bulletin = self._read([event for event in events if event not in faults])
        return as_bulletin(with_checked_depths(bulletin).in_order_of_time().noting(*self._notes(faults)))

    def _read(self, events: Sequence[_Event]) -> EventRecords:
        reported = Reported(self.path, _FORMAT)
        for event in events:
            reported.add(event.line, event.columns, event.origins, event.magnitudes, event.disagreement)
        bulletin = reported.bulletin(None)
        if any(note.code == "rows_unplaced" for note in bulletin.notes):
            raise InputError.from_code("fetch_event_unlocated")
        return bulletin

    def _faults(self, events: Sequence[_Event]) -> Iterator[tuple[_Event, str]]:
        """Found by bisection, so that the checks are the very ones that a file gets."""
        try:
            self._read(events)
        except InputError as error:
            if len(events) == 1:
                yield events[0], error.cause
            else:
                yield from self._faults(events[: len(events) // 2])
                yield from self._faults(events[len(events) // 2 :])

    def _notes(self, faults: Mapping[_Event, str]) -> Iterator[Note]:
        for event, cause in list(faults.items())[:_MOST_DESCRIBED]:
            yield warning("fetch_set_aside", event=str(event), cause=cause)
        if others := list(faults)[_MOST_DESCRIBED:]:
            yield warning("fetch_more_set_aside", count=len(others), events=", ".join(map(str, others)))
        if self._revised:
            yield assumption("fetch_revised", count=len(self._revised), events=abridge(list(self._revised)))


def _cells(event: _Event) -> list[Mapping[str, str]]:
    return [event.columns, *(cells for _, cells in (*event.origins, *event.magnitudes))]
