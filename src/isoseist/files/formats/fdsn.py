"""A client of FDSN event services (fdsnws-event 1.2). Requests use only the parameters that all must support."""

import http.client
import re
import time
import urllib.error
import urllib.request
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime
from email.message import Message
from email.utils import parsedate_to_datetime
from pathlib import Path
from urllib.parse import urlencode, urlsplit

from isoseist import __version__
from isoseist.core.bounds import Bounds
from isoseist.core.errors import InputError, IsoseistError
from isoseist.core.geodesy import wrap_longitude
from isoseist.core.messages import joined
from isoseist.files.formats.quakeml import quakeml_events
from isoseist.files.formats.xml import parse_xml
from isoseist.files.tables.table import Table
from isoseist.files.text import Text, decode

_MAX_REPLY_BYTES, _PIECE_BYTES = 200_000_000, 1 << 16
# A reply that trickles in for this many time-outs is given up too.
_TIMEOUTS_FOR_A_REPLY = 10
_TOO_MUCH = re.compile(r"(?i)exceed.*(limit|maximum)|(limit|maximum).*exceed|too (many|much|large)")
_NO_DATA = re.compile(r"(?i)\bno (matching )?(data|events?|content|results?|earthquakes?)\b")
LONGEST_WAIT_S = 300.0


class ServiceError(IsoseistError):
    """A service gave no usable reply."""


class TransientError(ServiceError):
    """A transient failure: the service may answer if it is asked again, after `wait_s` if it has said so."""

    wait_s = 0.0


class TimedOutError(TransientError):
    """The service or a gateway timed out. A smaller request may be answered in time."""


class NotFoundError(ServiceError):
    """The service answers 404. Some mean "no data" by that; `says_no_data` is set if the reply's text says so."""

    says_no_data = False


class TooMuchDataError(ServiceError):
    """The service asks for a smaller request."""


class EventService:
    """An event service. `address` is its host, or its whole address with or without /query."""

    def __init__(self, address: str, timeout_s: float = 30.0) -> None:
        try:
            parts = urlsplit(address.strip())
            is_valid = (
                parts.scheme in ("http", "https") and bool(parts.hostname) and not parts.query and parts.port != 0
            )
        except ValueError:
            is_valid = False
        if not is_valid:
            raise InputError.from_code("fdsn_address_invalid", address=address)
        base = parts.geturl().rstrip("/").removesuffix("/query")
        if "/event/" not in base:
            base = f"{base.removesuffix('/fdsnws')}/fdsnws/event/1"
        self.url = f"{base}/query"
        self.timeout_s = timeout_s
        self.not_found = 0

    def events(self, parameters: Mapping[str, object]) -> Table | None:
        """The reply as `quakeml_events` gives it; None for "no data"."""
        reply = self.get(self.address_of(parameters))
        if reply is None:
            return None
        try:
            return quakeml_events(parse_xml(Text(reply), Path("reply")))
        except InputError as error:
            raise ServiceError.from_code("fdsn_reply_not_quakeml", url=self.url, cause=error.cause) from error

    def address_of(self, parameters: Mapping[str, object]) -> str:
        query = {name: value for name, value in parameters.items() if value is not None}
        query |= {name: fdsn_time(value) for name, value in query.items() if isinstance(value, datetime)}
        return f"{self.url}?{urlencode(query, safe=':')}"

    def get(self, url: str) -> bytes | None:
        """The reply; None for "no data". A 404 means that if its text says so, or if a live service repeats it."""
        try:
            return self._read(url)
        except NotFoundError as error:
            if error.says_no_data:
                return None
            if not self._is_at_address():
                raise
        # The first 404 may have come from a gateway while the service was restarting.
        try:
            return self._read(url)
        except NotFoundError:
            self.not_found += 1
            return None

    def _is_at_address(self) -> bool:
        """Whether the address gives a version number, or else answers a request that any event would match."""
        with suppress(ServiceError):
            if re.match(rb"\s*\d+\.\d+", self._read(f"{self.url.removesuffix('/query')}/version") or b""):
                return True
        period = {"starttime": datetime(1900, 1, 1, tzinfo=UTC), "endtime": datetime.now(UTC).replace(microsecond=0)}
        try:
            return b"quakeml" in (self._read(self.address_of({**period, "limit": 1})) or b"")
        except TooMuchDataError:
            return True
        except TransientError:
            raise
        except ServiceError:
            return False

    def _read(self, url: str) -> bytes | None:
        request = urllib.request.Request(url, headers={"User-Agent": f"isoseist/{__version__}"})
        deadline, reply = time.monotonic() + _TIMEOUTS_FOR_A_REPLY * self.timeout_s, bytearray()
        try:
            with urllib.request.urlopen(request, timeout=self.timeout_s) as response:
                while piece := response.read1(_PIECE_BYTES):
                    reply += piece
                    if len(reply) > _MAX_REPLY_BYTES or time.monotonic() > deadline:
                        raise TooMuchDataError.from_code("fdsn_reply_too_long", url=self.url)
                if response.length:
                    raise http.client.IncompleteRead(b"", response.length)
                return None if response.status == 204 else bytes(reply)
        except urllib.error.HTTPError as error:
            raise self._refusal(error) from error
        except (OSError, ValueError, http.client.HTTPException) as error:
            reason = str(getattr(error, "reason", None) or error) or type(error).__name__
            # urllib wraps the time-out of connecting, so a bare one is that of waiting for the reply.
            kind = TimedOutError if isinstance(error, TimeoutError) else TransientError
            raise kind.from_code("fdsn_no_answer", url=self.url, reason=reason) from error

    def _refusal(self, error: urllib.error.HTTPError) -> ServiceError:
        try:
            text = " ".join(decode(error.read(2000)).split())
        except (OSError, http.client.HTTPException):
            text = ""
        answer = joined([error.code, text[:200]], ": ")
        if error.code in (408, 429, 500, 502, 503, 504, 524):
            kind = TimedOutError if error.code in (504, 524) else TransientError
            transient = kind.from_code("fdsn_unavailable", url=self.url, answer=answer)
            transient.wait_s = _retry_after_s(error.headers)
            return transient
        if error.code == 404:
            missing = NotFoundError.from_code("fdsn_request_refused", url=self.url, answer=answer)
            missing.says_no_data = bool(_NO_DATA.search(text)) and "<html" not in text.lower()
            return missing
        # The specification says 413; the USGS says 400, "exceeds search limit".
        if error.code == 413 or (error.code == 400 and _TOO_MUCH.search(text)):
            return TooMuchDataError.from_code("fdsn_request_refused", url=self.url, answer=answer)
        return ServiceError.from_code("fdsn_request_refused", url=self.url, answer=answer)


def _retry_after_s(headers: Message) -> float:
    """Retry-After holds seconds or a date. A date counts from the reply's own, since the clock here may be off."""
    text = headers.get("Retry-After", "").strip()
    if re.fullmatch(r"[0-9]+(\.[0-9]*)?", text):
        return float(text)
    until = _http_date(text)
    if until is None:
        return 0.0
    return max((until - (_http_date(headers.get("Date", "")) or datetime.now(UTC))).total_seconds(), 0.0)


def _http_date(text: str) -> datetime | None:
    try:
        moment = parsedate_to_datetime(text)
    except (ValueError, OverflowError):
        return None
    return moment.replace(tzinfo=moment.tzinfo or UTC)


def fdsn_time(moment: datetime) -> str:
    return moment.astimezone(UTC).replace(tzinfo=None).isoformat()


def window_parameters(window: Bounds) -> list[dict[str, float]]:
    """One request's limits, or two for a window across 180°."""
    width = window.width_deg
    west = -180.0 if width >= 360 or window.west % 360 == 180 else float(wrap_longitude(window.west))
    spans = [(west, min(west + width, 180.0))]
    if west + width > 180:
        spans.append((-180.0, west + width - 360))
    latitudes = {"minlatitude": window.south, "maxlatitude": window.north}
    return [{"minlongitude": round(low, 6), "maxlongitude": round(high, 6)} | latitudes for low, high in spans]
