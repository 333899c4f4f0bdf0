"""Downloading a bulletin from an FDSN event service, in pieces that survive a stop."""

import hashlib
import time
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from os import PathLike
from pathlib import Path
from urllib.parse import urlsplit

from isoseist.catalog.bulletin import Bulletin
from isoseist.catalog.formats.quakeml import add_events, with_checked_depths
from isoseist.catalog.formats.reported import Reported
from isoseist.catalog.limits import Limits
from isoseist.core.errors import InputError, require_within
from isoseist.core.notes import Note
from isoseist.core.progress import Progress, no_progress
from isoseist.files.fdsn import EventService, PassingError, ServiceError, TooMuchDataError, window_parameters
from isoseist.files.folder import whole_file
from isoseist.files.text import Text, read_bytes

_SHORTEST = timedelta(seconds=2)
_LONGEST_WAIT_S = 300.0
# Some services cut a long reply short without a word; none has a limit below this.
_FEWEST_IF_CUT = 10
_SUFFIX, _TOO_MUCH = ".reply", b"too much"
_OWN_PARAMETERS = ("starttime", "start", "endtime", "end", "format", "limit", "offset", "orderby", "nodata")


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
    """The events within `limits`, which need a start. `parameters` go to the service as they are.

    Replies are stored in the folder `keep_in`, and a later call takes them from there. The wait doubles with each
    retry.
    """
    require_within("the length of a piece in days", piece_days, 0.001, 1e6)
    require_within("the number of retries", retries, 0, 100)
    require_within("the wait", wait_s, 0, _LONGEST_WAIT_S)
    require_within("the time-out", timeout_s, 0.01, 3600)
    for name in (parameters or {}).keys() & set(_OWN_PARAMETERS):
        raise InputError(f"the parameter {name} is set by the download itself", "Leave it out.")
    now = datetime.now(UTC).replace(microsecond=0)
    start = _moment(limits.start_year) if limits.start_year is not None else None
    end = now if limits.end_year is None else min(_moment(limits.end_year), now)
    if start is None or start >= end:
        raise InputError(
            "the period has no start, or starts after its end", "Give a start in the past, before the end."
        )
    asked = {"minmagnitude": limits.min_magnitude, "mindepth": limits.min_depth_km, "maxdepth": limits.max_depth_km}
    download = _Download(EventService(service, timeout_s), Path(keep_in) if keep_in else None, retries, wait_s)
    windows, piece = window_parameters(limits.region) if limits.region else [{}], timedelta(days=piece_days)
    for number in range(-((start - end) // piece)):
        progress("Downloading", number * piece / (end - start))
        for window in windows:
            download.get(
                {**window, **asked, **(parameters or {})},
                start + number * piece,
                min(start + (number + 1) * piece, end),
            )
    if not len(download.reported):
        raise ServiceError(
            f"{download.service.url} has no such events", "Check the period, the region and the magnitude."
        )
    bulletin = with_checked_depths(download.reported.bulletin(None)).in_order_of_time()
    return bulletin.noting(
        Note.assumption(
            "fetched",
            "{count} events are from {service}, in {requests} requests; {stored} replies were those of an earlier try.",
            count=len(bulletin),
            service=download.service.url,
            requests=download.requests,
            stored=download.stored,
        )
    )


def forget_replies(folder: Path) -> None:
    """Remove what a download has stored, and the folder if nothing else is in it."""
    with suppress(OSError):
        for path in folder.glob(f"*{_SUFFIX}"):
            path.unlink()
        folder.rmdir()


def _moment(year: float) -> datetime:
    require_within("a year of a request", year, 1, 9000)
    start, end = (datetime(int(year) + more, 1, 1, tzinfo=UTC) for more in (0, 1))
    return start + timedelta(seconds=round((end - start).total_seconds() * (year % 1)))


class _Download:
    def __init__(self, service: EventService, folder: Path | None, retries: int, wait_s: float) -> None:
        self.service, self.folder, self.retries, self.wait_s = service, folder, retries, wait_s
        self.reported = Reported(Path(urlsplit(service.url).hostname or "service"), "FDSN service")
        self.requests = self.stored = 0
        self._seen: set[str] = set()

    def get(self, parameters: Mapping[str, object], start: datetime, end: datetime) -> None:
        spans = [(start, end)]
        while spans:
            start, end = spans.pop()
            times = self._times(self.service.address_of({"starttime": start, "endtime": end, **parameters}))
            if times is None:
                if end - start < _SHORTEST:
                    raise ServiceError(
                        f"{self.service.url} calls even two seconds too much", "Ask for a smaller region."
                    )
                middle = start + timedelta(seconds=(end - start).total_seconds() // 2)
                spans += [(middle, end), (start, middle)]
            elif len(times) >= _FEWEST_IF_CUT:
                # Replies go by time, so what was cut off lies before the first event or after the last.
                first, last = (pick(times).replace(microsecond=0) for pick in (min, max))
                rest = ((last, end), (start, min(first + timedelta(seconds=1), end)))
                spans += [(low, high) for low, high in rest if start <= low < high and high - low < end - start]

    def _times(self, address: str) -> list[datetime] | None:
        """Adds a request's events, and gives their times; None if it is too much for the service."""
        self.requests += 1
        path = self.folder and self.folder / (hashlib.sha256(address.encode()).hexdigest()[:24] + _SUFFIX)
        if path and path.is_file():
            with suppress(ServiceError):
                times = self._add(read_bytes(path))
                self.stored += 1
                return times
        for attempt in range(self.retries + 1):
            try:
                times = self._add(reply := self._ask(address))
                break
            except PassingError as error:
                if attempt == self.retries:
                    error.remedy += " The same command goes on from here." * bool(path)
                    raise
                time.sleep(min(max(self.wait_s * 2**attempt, error.wait_s), _LONGEST_WAIT_S))
        if path:
            with whole_file(path, overwrite=True) as scratch:
                scratch.write_bytes(reply)
        return times

    def _ask(self, address: str) -> bytes:
        try:
            reply = self.service.get(address)
        except TooMuchDataError:
            return _TOO_MUCH
        if reply == b"":
            raise PassingError(f"{self.service.url} sent an empty reply", "Try again later.")
        return reply or b""

    def _add(self, reply: bytes) -> list[datetime] | None:
        if reply == _TOO_MUCH:
            return None
        try:
            written = add_events(Text(reply), self.reported, self._seen) if reply else []
        except InputError as error:
            raise PassingError(
                f"{self.service.url} sent no whole QuakeML ({error.cause})", "Check the address."
            ) from error
        times = []
        for text in written:
            with suppress(ValueError):  # the bulletin's reader names a time that cannot be read
                moment = datetime.fromisoformat(text)
                times.append(moment if moment.tzinfo else moment.replace(tzinfo=UTC))
        return times
