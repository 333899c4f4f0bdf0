"""Watching an FDSN event service, with a briefing for each new or revised earthquake."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path

from isoseist.core.arrays import floats
from isoseist.core.bounds import Bounds
from isoseist.core.errors import InputError, IsoseistError
from isoseist.core.magnitude import Route, Scale
from isoseist.core.messages import joined, message, quoted
from isoseist.files.formats.event_ids import short_id
from isoseist.files.formats.fdsn import EventService, ServiceError, TimedOutError, TooMuchDataError, window_parameters
from isoseist.files.formats.quakeml import REJECTED
from isoseist.files.output.writers import replace_json
from isoseist.files.tables.read import Table
from isoseist.files.text import read_json
from isoseist.scenario.briefings import Briefing, folder_name, parameters_of, read_briefings
from isoseist.scenario.earthquake import Earthquake
from isoseist.scenario.event_file import earthquake_in, non_earthquake_type
from isoseist.scenario.plausible import WATCH_RANGES, require_possible

# The service is asked for a little more, so that a revision out of the region or below the limit is seen.
_MARGIN_DEG, _MARGIN_MAGNITUDE = 1.0, 1.0
_MIN_REQUEST_SPAN, _MIN_SPAN_AFTER_TIME_OUT = timedelta(minutes=1), timedelta(days=4)
# A missing earthquake is asked for this far around its time. The second reply is too short for any service to cut.
_SEARCHES = (timedelta(minutes=10), timedelta(seconds=2))
# An event that is never corrected must not widen the requests for ever.
_FAILURES_RETRIED = timedelta(days=30)
_STATE = "watch.json"

_Rows = dict[str, tuple[Table, int]]
"""Events by their ids, each as a table and its row."""


@dataclass(frozen=True)
class Poll:
    """The outcome of one poll: the folders written and withdrawn, and the failures that must be tried again.

    `reasons` explain the withdrawals. `remarks` name the events that got no briefing because they are not earthquakes
    or their magnitudes are rejected, and the revisions that take an earthquake out of the limits.
    """

    written: list[Path]
    withdrawn: list[Path]
    failures: list[str]
    reasons: dict[Path, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False, kw_only=True)
class Watch:
    """`brief` writes an earthquake's result folder. Earthquakes up to `days` old are looked at for revisions."""

    service: EventService
    region: Bounds
    folder: Path
    brief: Callable[[Earthquake, Path], object]
    min_magnitude: float = 5.0
    days: float = 3.0

    def __post_init__(self) -> None:
        _ = self.region.width_deg  # refuses an impossible region
        if not 2 <= self.min_magnitude <= 9:
            raise InputError.from_code("watch_magnitude_out_of_range", value=self.min_magnitude)
        require_possible("days", self.days, (0.01, 366), WATCH_RANGES["days"])

    def poll(self, now: datetime | None = None) -> Poll:
        """Ask once. A `ServiceError` means that nothing was learnt; the next poll makes up for it."""
        now = now or datetime.now(UTC)
        checked = self._checked_until(now)
        start = min(checked, now) - timedelta(days=self.days)
        magnitude_limit = {"minmagnitude": round(self.min_magnitude - _MARGIN_MAGNITUDE, 3)}
        windows = window_parameters(self._request_bounds())
        rows = _rows(
            [table for window in windows for table in self._request(window | magnitude_limit, start, None, now)]
        )
        briefings, outcome = list(read_briefings(self.folder, start)), Poll([], [], [])
        self._process(rows, briefings, outcome)
        # After the briefings, so that no alert waits for these requests.
        for briefing in list(briefings):
            if (
                briefing in briefings
                and briefing.time >= start
                and briefing.id not in rows
                and not briefing.is_withdrawn
            ):
                try:
                    self._search_missing(briefing, rows, briefings, outcome)
                except ServiceError as error:
                    outcome.failures.append(
                        message("watch_search_failed", event=short_id(briefing.id), cause=error.cause)
                    )
        checked_until = now
        if outcome.failures:
            checked_until = max(min(checked, now), now - _FAILURES_RETRIED)
        self._save_checked_until(checked_until)
        return outcome

    def _process(self, rows: _Rows, briefings: list[Briefing], outcome: Poll) -> None:
        """Brief the earthquakes that are new or revised, and withdraw those that the agency rejects."""
        earthquakes = []
        for key, (table, row) in rows.items():
            kind = non_earthquake_type(table, row)
            if kind:
                self._reject(key, kind, _readable(table, row), briefings, outcome)
                continue
            if table.text("magnitude_status")[row] == REJECTED:
                self._reject_magnitude(key, _readable(table, row), briefings, outcome)
                continue
            try:
                earthquake = earthquake_in(table, row)
                if earthquake.time is None:
                    raise InputError.from_code("watch_event_without_time")
                earthquakes.append(earthquake)
            except InputError as error:
                outcome.failures.append(joined([short_id(key), error.cause], ": "))
        listed_ids = {earthquake.id for earthquake in earthquakes}
        # The largest comes first, because its briefing is the most urgent.
        for earthquake in sorted(earthquakes, key=_as_mw, reverse=True):
            try:
                self._brief_if_changed(earthquake, briefings, listed_ids, outcome)
            except IsoseistError as error:
                outcome.failures.append(joined([short_id(earthquake.id), quoted(error)], ": "))

    def _reject(self, key: str, kind: str, event: Earthquake | None, briefings: list[Briefing], outcome: Poll) -> None:
        was_briefed = _withdraw_event(key, message("watch_event_reclassified", kind=kind), briefings, outcome)
        if not was_briefed and event and self._is_wanted(event):
            outcome.remarks.append(
                message(
                    "watch_event_skipped", event=short_id(key), scale=event.scale, magnitude=event.magnitude, kind=kind
                )
            )

    def _reject_magnitude(self, key: str, event: Earthquake | None, briefings: list[Briefing], outcome: Poll) -> None:
        was_briefed = _withdraw_event(key, message("watch_magnitude_rejected"), briefings, outcome)
        if not was_briefed and (event is None or self._is_wanted(event)):
            outcome.remarks.append(message("watch_magnitude_awaited", event=short_id(key)))

    def _search_missing(self, missing: Briefing, listed: _Rows, briefings: list[Briefing], outcome: Poll) -> None:
        """Withdraw a briefing whose earthquake the service has deleted.

        An earthquake is also missing from a reply that was cut short, or after a revision far beyond the limits. So it
        is asked for by its time alone.
        """
        for reach in _SEARCHES:
            moment = missing.time.replace(microsecond=0)
            rows = _rows(self._request({}, moment - reach, moment + reach, moment))
            if missing.id in rows:
                self._process({missing.id: rows[missing.id]}, briefings, outcome)
                return
            for key, earthquake in self._possible_duplicates(missing, rows):
                if not earthquake.id or all(briefing.id != key for briefing in briefings):
                    # It has a new id. If that was listed, it has been handled.
                    if key not in listed and earthquake.id:
                        self._process({key: rows[key]}, briefings, outcome)
                    return
        duplicates = [
            message("watch_duplicate_listed", event=short_id(key))
            for key, _ in self._possible_duplicates(missing, listed)
        ]
        _withdraw(missing, joined([message("watch_event_deleted"), *duplicates], " "), outcome)

    def _possible_duplicates(self, briefing: Briefing, rows: _Rows) -> Iterator[tuple[str, Earthquake]]:
        """The earthquakes that may be a briefed one under another id. A small neighbour is not counted."""
        for key, (table, row) in rows.items():
            earthquake = _readable(table, row)
            if earthquake is None or non_earthquake_type(table, row):
                continue
            if briefing.is_near(earthquake) and _as_listed(earthquake) >= self.min_magnitude - _MARGIN_MAGNITUDE:
                yield key, earthquake

    def _request_bounds(self) -> Bounds:
        west, south, _, north = self.region
        east = west + min(self.region.width_deg + 2 * _MARGIN_DEG, 360) - _MARGIN_DEG
        shift = 360 if east > 360 else 0
        return Bounds(
            max(west - _MARGIN_DEG - shift, -360),
            max(south - _MARGIN_DEG, -90),
            east - shift,
            min(north + _MARGIN_DEG, 90),
        )

    def _request(self, limits: dict[str, float], start: datetime, end: datetime | None, now: datetime) -> list[Table]:
        """Request the events of a time span. An open end keeps a slow local clock from hiding any.

        If the service refuses the size, the span is halved. The same is done after a time-out, if an outage has made
        the span long.
        """
        try:
            table = self.service.events({"starttime": start, "endtime": end, **limits})
        except (TooMuchDataError, TimedOutError) as error:
            min_span = _MIN_SPAN_AFTER_TIME_OUT if isinstance(error, TimedOutError) else _MIN_REQUEST_SPAN
            span = (end or now) - start
            if span < min_span:
                raise
            return [
                *self._request(limits, start, start + span / 2, now),
                *self._request(limits, start + span / 2, end, now),
            ]
        return [] if table is None else [table]

    def _brief_if_changed(
        self, earthquake: Earthquake, briefings: list[Briefing], listed_ids: set[str], outcome: Poll
    ) -> None:
        assert earthquake.time
        parameters = parameters_of(earthquake)
        earlier = next((briefing for briefing in briefings if briefing.id == earthquake.id != ""), None) or next(
            (
                briefing
                for briefing in briefings
                if (not briefing.id or briefing.id not in listed_ids) and briefing.is_near(earthquake)
            ),
            None,
        )
        if earlier and earlier.parameters == parameters and not earlier.is_withdrawn:
            if earlier.id != earthquake.id:
                briefings[briefings.index(earlier)] = earlier.renamed(earthquake.id)
            return
        if not (earlier or self._is_wanted(earthquake)):
            return
        folder, revision = self.folder / folder_name(earthquake), 1
        if earlier:
            folder, revision = earlier.folder, earlier.revision + 1
        new = Briefing(folder, revision, earthquake.id, earthquake.time, parameters)
        self.brief(earthquake, new.latest_folder)
        briefings[:] = [*(briefing for briefing in briefings if briefing is not earlier), new]
        outcome.written.append(new.latest_folder)
        if not self._is_wanted(earthquake):
            code = "watch_revised_below" if _as_listed(earthquake) < self.min_magnitude else "watch_revised_outside"
            size = {"scale": earthquake.scale, "magnitude": earthquake.magnitude}
            outcome.remarks.append(message(code, event=short_id(earthquake.id), folder=new.latest_folder, **size))

    def _is_wanted(self, earthquake: Earthquake) -> bool:
        is_inside = bool(self.region.holds(floats(earthquake.lon), floats(earthquake.lat)))
        return is_inside and _as_listed(earthquake) >= self.min_magnitude

    def _checked_until(self, now: datetime) -> datetime:
        """When the last complete poll was; if that is unknown, the time of the last earthquake briefed."""
        try:
            return datetime.fromisoformat(read_json(self.folder / _STATE)["checked_until"]).astimezone(UTC)
        except (InputError, KeyError, TypeError, ValueError):
            days = (re.match(r"(\d{8}T\d{6})Z_", path.name) for path in self.folder.glob("[0-9]*_*"))
            checked = max((datetime.fromisoformat(f"{day[1]}Z") for day in days if day), default=now)
            self._save_checked_until(checked)
            return checked

    def _save_checked_until(self, moment: datetime) -> None:
        replace_json(self.folder / _STATE, {"format": 1, "checked_until": moment.isoformat()})


def _rows(tables: Sequence[Table]) -> _Rows:
    return {key or f"{id(table)} {row}": (table, row) for table in tables for row, key in enumerate(table.text("id"))}


def _readable(table: Table, row: int) -> Earthquake | None:
    with suppress(InputError):
        earthquake = earthquake_in(table, row)
        if earthquake.time:
            return earthquake
    return None


def _as_mw(earthquake: Earthquake) -> float:
    return float(Route.IBRAGIMOV_2024.convert(earthquake.magnitude, earthquake.scale, Scale.MW))


def _as_listed(earthquake: Earthquake) -> float:
    """The magnitude to hold against the limit: the service's own, unless that is an energy class."""
    return _as_mw(earthquake) if earthquake.scale is Scale.K else earthquake.magnitude


def _withdraw_event(key: str, reason: str, briefings: list[Briefing], outcome: Poll) -> bool:
    """Withdraw the standing briefings of an event, and tell whether it ever had one."""
    earlier = [briefing for briefing in briefings if briefing.id == key]
    for briefing in earlier:
        if not briefing.is_withdrawn:
            _withdraw(briefing, reason, outcome)
    return bool(earlier)


def _withdraw(briefing: Briefing, reason: str, outcome: Poll) -> None:
    briefing.withdraw(reason)
    outcome.withdrawn.append(briefing.latest_folder)
    outcome.reasons[briefing.latest_folder] = reason
