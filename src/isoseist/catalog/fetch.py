"""Downloading a bulletin from an FDSN event service, in pieces, so that an interrupted download can resume."""

import hashlib
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from os import PathLike
from pathlib import Path
from urllib.parse import urlsplit

from isoseist.catalog.bulletin import Bulletin
from isoseist.catalog.downloaded import REVISION_SHIFT, DownloadedEvents
from isoseist.catalog.limits import Limits
from isoseist.core.errors import InputError, require_within
from isoseist.core.messages import joined, message
from isoseist.core.notes import assumption
from isoseist.core.progress import Progress, no_progress
from isoseist.files.folder import whole_file
from isoseist.files.formats.fdsn import (
    LONGEST_WAIT_S,
    EventService,
    ServiceError,
    TimedOutError,
    TooMuchDataError,
    TransientError,
    window_parameters,
)
from isoseist.files.text import read_bytes

_SHORTEST = timedelta(seconds=2)
# Some services silently truncate a long reply; none has a limit below this.
_MIN_TRUNCATED_EVENTS = 10
_SUFFIX, _TOO_MUCH = ".reply", b"too much"
_RESERVED_PARAMETERS = ("starttime", "start", "endtime", "end", "format", "limit", "offset", "orderby", "nodata")


def fetch_bulletin(
    service: str,
    limits: Limits,
    *,
    parameters: Mapping[str, str] | None = None,
    keep_in: str | PathLike[str] | None = None,
    piece_days: float = 366.0,
    retries: int = 5,
    wait_s: float = 2.0,
    timeout_s: float = 120.0,
    progress: Progress = no_progress,
) -> Bulletin:
    """Download the events within given limits from an FDSN event service.

    An event with an impossible value is left out, and named in a warning.

    Parameters
    ----------
    service : str
        The service's host, or its whole address.
    limits : Limits
        The period, which needs a start, and optionally a region, depths and a minimum magnitude.
    parameters : mapping of str to str, optional
        Further parameters, which are passed to the service unchanged.
    keep_in : str or path-like, optional
        A folder in which replies are stored. A later call reuses them.
    piece_days : float
        The longest period of one request, in days.
    retries : int
        How many times a failed request is repeated.
    wait_s : float
        The wait before the first retry, in seconds. It doubles with each further retry.
    timeout_s : float
        The silence that counts as a failure, in seconds.
    progress : callable, optional
        Called with the name of the stage and the fraction that is done.

    Returns
    -------
    Bulletin
        The events in order of time, each in its latest revision.
    """
    require_within("piece_days", piece_days, 0.001, 1e6)
    require_within("retries", retries, 0, 100)
    require_within("wait_s", wait_s, 0, LONGEST_WAIT_S)
    require_within("timeout_s", timeout_s, 0.01, 3600)
    reserved = sorted(set(parameters or {}) & set(_RESERVED_PARAMETERS))
    if reserved:
        raise InputError.from_code("fetch_parameter_reserved", name=reserved[0])
    now = datetime.now(UTC).replace(microsecond=0)
    start = end = now
    if limits.start_year is not None:
        start = _year_to_datetime(limits.start_year, "start_year")
    if limits.end_year is not None:
        end = min(_year_to_datetime(limits.end_year, "end_year"), now)
    if start >= end:
        raise InputError.from_code("fetch_period_invalid")
    bounds = {"minmagnitude": limits.min_magnitude, "mindepth": limits.min_depth_km, "maxdepth": limits.max_depth_km}
    download = _Download(EventService(service, timeout_s), Path(keep_in) if keep_in else None, retries, wait_s)
    windows = window_parameters(limits.region) if limits.region else [{}]
    queries, piece = [{**window, **bounds, **(parameters or {})} for window in windows], timedelta(days=piece_days)
    for number in range(-((start - end) // piece)):
        progress(message("catalog_stage_downloading"), number * piece / (end - start))
        # The pieces overlap, or a revision could move an event into a piece that is already done.
        first = max(start + number * piece - REVISION_SHIFT, start)
        for query in queries:
            download.get(query, first, min(start + (number + 1) * piece, end))
    download.resolve_renamed(queries, start, end)
    if not len(download.events):
        raise ServiceError.from_code("fetch_no_events", url=download.service.url)
    bulletin = download.events.bulletin()
    if download.service.not_found:
        bulletin = bulletin.noting(assumption("fetch_not_found", count=download.service.not_found))
    counts = {"count": len(bulletin), "requests": download.requests, "stored": download.stored}
    return bulletin.noting(assumption("fetched", service=download.service.url, **counts))


def forget_replies(folder: Path) -> None:
    """Remove what a download has stored, and the folder if nothing else is in it."""
    with suppress(OSError):
        for path in folder.glob(f"*{_SUFFIX}"):
            path.unlink()
        folder.rmdir()


def _year_to_datetime(year: float, setting: str) -> datetime:
    require_within(setting, year, 1, 9000)
    start, end = (datetime(int(year) + more, 1, 1, tzinfo=UTC) for more in (0, 1))
    return start + timedelta(seconds=round((end - start).total_seconds() * (year % 1)))


class _Download:
    def __init__(self, service: EventService, folder: Path | None, retries: int, wait_s: float) -> None:
        self.service, self.folder, self.retries, self.wait_s = service, folder, retries, wait_s
        self.events = DownloadedEvents(Path(urlsplit(service.url).hostname or "service"))
        self.requests = self.stored = 0

    def get(self, parameters: Mapping[str, object], start: datetime, end: datetime) -> None:
        spans = [(start, end)]
        while spans:
            start, end = spans.pop()
            times = self._request_events(parameters, start, end)
            if times is None:
                if end - start < _SHORTEST:
                    raise ServiceError.from_code("fetch_request_too_large", url=self.service.url)
                middle = start + timedelta(seconds=(end - start).total_seconds() // 2)
                spans += [(middle, end), (start, middle)]
            elif len(times) >= _MIN_TRUNCATED_EVENTS:
                # Replies go by time, so what was cut off lies before the first event or after the last.
                first, last = (pick(times).replace(microsecond=0) for pick in (min, max))
                rest = ((last, end), (start, min(first + timedelta(seconds=1), end)))
                spans += [(low, high) for low, high in rest if start <= low < high and high - low < end - start]

    def resolve_renamed(self, queries: Sequence[Mapping[str, object]], start: datetime, end: datetime) -> None:
        """An event that got a new id between two requests looks like two events. One request for both resolves that."""
        for key, other_key, moment in self.events.possibly_renamed():
            moment, earlier_replies = moment.replace(microsecond=0), self.events.replies
            first, last = max(moment - REVISION_SHIFT, start), min(moment + 2 * REVISION_SHIFT, end)
            if first < last:
                for query in queries:
                    self.get(query, first, last)
                self.events.drop_replaced(key, other_key, earlier_replies)

    def _request_events(
        self, parameters: Mapping[str, object], start: datetime, end: datetime
    ) -> list[datetime] | None:
        """Add a request's events and give their times, or None if the request is too large for the service."""
        self.requests += 1
        address = self.service.address_of({"starttime": start, "endtime": end, **parameters})
        path = self.folder and self.folder / (hashlib.sha256(address.encode()).hexdigest()[:24] + _SUFFIX)
        if path and path.is_file():
            with suppress(ServiceError):
                times = self._add(read_bytes(path))
                self.stored += 1
                return times
        can_halve = end - start >= _SHORTEST
        try:
            reply, times = self._request_with_retries(address, can_halve)
        except TimedOutError:
            if not can_halve:
                raise
            # A service that is down times out on one second too, and then halving would not help.
            second = {"starttime": start, "endtime": start + timedelta(seconds=1), **parameters}
            self._request_with_retries(self.service.address_of(second), can_halve=False)
            reply, times = _TOO_MUCH, None
        if path:
            with whole_file(path, overwrite=True) as scratch:
                scratch.write_bytes(reply)
        return times

    def _request_with_retries(self, address: str, can_halve: bool) -> tuple[bytes, list[datetime] | None]:
        """Give the reply and its events' times. A period that can be halved is given up at its second time-out."""
        attempt = time_outs = 0
        while True:
            try:
                reply = self._request(address)
                return reply, self._add(reply)
            except TransientError as error:
                time_outs += isinstance(error, TimedOutError)
                if attempt == self.retries or (can_halve and time_outs == 2):
                    if self.folder:
                        error.remedy = joined([error.remedy, message("fetch_can_resume")], " ")
                    raise
                time.sleep(min(max(self.wait_s * 2**attempt, error.wait_s), LONGEST_WAIT_S))
                attempt += 1

    def _request(self, address: str) -> bytes:
        try:
            reply = self.service.get(address)
        except TooMuchDataError:
            return _TOO_MUCH
        if reply == b"":
            raise TransientError.from_code("fetch_reply_empty", url=self.service.url)
        return reply or b""

    def _add(self, reply: bytes) -> list[datetime] | None:
        if reply == _TOO_MUCH:
            return None
        try:
            return self.events.add(reply) if reply else []
        except InputError as error:
            raise TransientError.from_code("fetch_reply_damaged", url=self.service.url, reason=error.cause) from error
