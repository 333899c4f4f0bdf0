"""The events of a download: each once, in its latest revision, with those that cannot be read set aside."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path

from isoseist.catalog.bulletin import Bulletin, as_bulletin
from isoseist.catalog.formats.builder import BulletinBuilder, Entry
from isoseist.catalog.formats.quakeml import add_events, with_checked_depths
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
_FORMAT, _MAX_DESCRIBED = "FDSN service", 20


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
        return moment.replace(tzinfo=moment.tzinfo or UTC)

    def __str__(self) -> str:
        magnitude = self.magnitudes[0][1] if self.magnitudes else {}
        size = f"{magnitude.get('magnitude_type', '')} {magnitude.get('magnitude', '')}".strip()
        details = ", ".join(filter(None, (self.origin.get("time"), size)))
        return f"{self.id} ({details})".strip() if details else self.id


class _Reply(BulletinBuilder):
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


class DownloadedEvents:
    """The events of a service's replies, in the order of the requests. `path` names the service in messages."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.replies = 0
        self._events: dict[str, _Event] = {}
        self._revised: dict[str, None] = {}

    def __len__(self) -> int:
        return len(self._events)

    def add(self, reply: bytes) -> list[datetime]:
        """Take the events of a QuakeML document, and give their times. A broken document adds nothing."""
        parsed = _Reply(self.path)
        add_events(Text(reply), parsed)
        self.replies += 1
        id_counts = Counter(event.id for event in parsed.events)
        for event in parsed.events:
            key = event.id
            if not key or id_counts[key] > 1 or self._is_number_of_another(event):
                key += " ".join(event.origin.get(name, "") for name in ("time", "lon", "lat"))
            if earlier := self._events.get(key):
                event.replies = earlier.replies
                if _cells(earlier) != _cells(event):
                    self._revised[event.id] = None
            event.replies.add(self.replies)
            self._events[key] = event
        refuse_too_many(len(self))
        return [time for event in parsed.events if (time := event.time)]

    def _is_number_of_another(self, event: _Event) -> bool:
        earlier = self._events.get(event.id)
        if earlier is None or not event.id.isdecimal() or len(event.id) > _SHORT_NUMBER_DIGITS:
            return False
        return not (earlier.time and event.time and abs(earlier.time - event.time) <= _SHORT_NUMBER_SHIFT)

    def possibly_renamed(self) -> list[tuple[str, str, datetime]]:
        """List the pairs of events that are close in time but shared no reply, as two keys and a time."""
        timed = sorted((time, key) for key, event in self._events.items() if (time := event.time))
        pairs = []
        for index, (time, key) in enumerate(timed):
            for later in range(index + 1, len(timed)):
                other_time, other = timed[later]
                if other_time - time > REVISION_SHIFT:
                    break
                if not self._events[key].replies & self._events[other].replies:
                    pairs.append((key, other, time))
        return pairs

    def drop_replaced(self, first: str, second: str, after_reply: int) -> None:
        """If the replies after `after_reply` had only one of two events, drop the other as its earlier version."""
        if first not in self._events or second not in self._events:
            return
        old, new = sorted((first, second), key=lambda key: max(self._events[key].replies))
        if max(self._events[old].replies) <= after_reply < max(self._events[new].replies):
            self._revised[f"{self._events.pop(old).id} = {self._events[new].id}"] = None

    def bulletin(self) -> Bulletin:
        """The events that can be read, in order of time, with notes that name the others."""
        events = list(self._events.values())
        try:
            bulletin, errors = self._read(events), {}
        except InputError:
            errors = dict(self._unreadable(events))
            if len(errors) == len(events):
                raise InputError.from_code(
                    "fetch_no_readable_event",
                    file=self.path,
                    count=len(events),
                    event=events[0],
                    reason=errors[events[0]],
                ) from None
            bulletin = self._read([event for event in events if event not in errors])
        return as_bulletin(with_checked_depths(bulletin).in_order_of_time().noting(*self._notes(errors)))

    def _read(self, events: Sequence[_Event]) -> EventRecords:
        builder = BulletinBuilder(self.path, _FORMAT)
        for event in events:
            builder.add(event.line, event.columns, event.origins, event.magnitudes, event.disagreement)
        bulletin = builder.bulletin(None)
        if any(note.code == "rows_unplaced" for note in bulletin.notes):
            raise InputError.from_code("fetch_event_unlocated")
        return bulletin

    def _unreadable(self, events: Sequence[_Event]) -> Iterator[tuple[_Event, str]]:
        """Find the unreadable events by bisection, so that they get exactly the checks that a file gets."""
        try:
            self._read(events)
        except InputError as error:
            if len(events) == 1:
                yield events[0], error.cause
            else:
                yield from self._unreadable(events[: len(events) // 2])
                yield from self._unreadable(events[len(events) // 2 :])

    def _notes(self, errors: Mapping[_Event, str]) -> Iterator[Note]:
        for event, cause in list(errors.items())[:_MAX_DESCRIBED]:
            yield warning("fetch_set_aside", event=str(event), cause=cause)
        if others := list(errors)[_MAX_DESCRIBED:]:
            yield warning("fetch_more_set_aside", count=len(others), events=", ".join(map(str, others)))
        if self._revised:
            yield assumption("fetch_revised", count=len(self._revised), events=abridge(list(self._revised)))


def _cells(event: _Event) -> list[Mapping[str, str]]:
    return [event.columns, *(cells for _, cells in (*event.origins, *event.magnitudes))]
