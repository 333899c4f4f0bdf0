"""Asking an FDSN event service (fdsnws-event 1.2). Only parameters that every service must support are sent."""

import http.client
import re
import time
import urllib.error
import urllib.request
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from urllib.parse import urlencode, urlsplit

from isoseist import __version__
from isoseist.core.errors import InputError, IsoseistError
from isoseist.core.geodesy import wrap_longitude
from isoseist.files.atlas import Bounds
from isoseist.files.quakeml import quakeml_events
from isoseist.files.tables import Table
from isoseist.files.text import Text, decode
from isoseist.files.xml import parse_xml

_LARGEST_REPLY_BYTES, _PIECE_BYTES = 200_000_000, 1 << 16
# A reply that trickles in for this many time-outs is given up too.
_TIMEOUTS_FOR_A_REPLY = 10
_TOO_MUCH = re.compile(r"(?i)exceed.*(limit|maximum)|(limit|maximum).*exceed|too (many|much|large)")


class ServiceError(IsoseistError):
    """A service gave no usable reply."""


class PassingError(ServiceError):
    """It may answer if asked again, after `wait_s` if it has said so."""

    wait_s = 0.0


class TooMuchDataError(ServiceError):
    """It asks for a smaller request."""


class EventService:
    """`address` is the service's host, or its whole address with or without /query."""

    def __init__(self, address: str, timeout_s: float = 30.0) -> None:
        try:
            parts = urlsplit(address.strip())
            is_plain = (
                parts.scheme in ("http", "https") and bool(parts.hostname) and not parts.query and parts.port != 0
            )
        except ValueError:
            is_plain = False
        if not is_plain:
            raise InputError(
                f"'{address}' is no address of a service", "Give one that starts with https:// and has no ?."
            )
        base = parts.geturl().rstrip("/").removesuffix("/query")
        self.url = f"{base}/query" if "/event/" in base else f"{base.removesuffix('/fdsnws')}/fdsnws/event/1/query"
        self.timeout_s = timeout_s

    def events(self, parameters: Mapping[str, object]) -> Table | None:
        """The reply as `quakeml_events` gives it; None for "no data"."""
        if (reply := self.get(self.address_of(parameters))) is None:
            return None
        try:
            return quakeml_events(parse_xml(Text(reply), Path("reply")))
        except InputError as error:
            raise ServiceError(f"{self.url} sent no QuakeML ({error.cause})", "Check the address.") from error

    def address_of(self, parameters: Mapping[str, object]) -> str:
        written = {k: fdsn_time(v) if isinstance(v, datetime) else v for k, v in parameters.items() if v is not None}
        return f"{self.url}?{urlencode(written, safe=':')}"

    def get(self, url: str) -> bytes | None:
        request = urllib.request.Request(url, headers={"User-Agent": f"isoseist/{__version__}"})
        deadline, reply = time.monotonic() + _TIMEOUTS_FOR_A_REPLY * self.timeout_s, bytearray()
        try:
            with urllib.request.urlopen(request, timeout=self.timeout_s) as response:
                while piece := response.read1(_PIECE_BYTES):
                    reply += piece
                    if len(reply) > _LARGEST_REPLY_BYTES or time.monotonic() > deadline:
                        raise TooMuchDataError(f"the reply of {self.url} is too long", "Ask for less.")
                if response.length:
                    raise http.client.IncompleteRead(b"", response.length)
                return None if response.status == 204 else bytes(reply)
        except urllib.error.HTTPError as error:
            raise self._refusal(error) from error
        except (OSError, ValueError, http.client.HTTPException) as error:
            cause = getattr(error, "reason", None) or str(error) or type(error).__name__
            raise PassingError(f"{self.url} does not answer ({cause})", "Check the address and the network.") from error

    def _refusal(self, error: urllib.error.HTTPError) -> ServiceError:
        try:
            said = " ".join(decode(error.read(2000)).split())
        except (OSError, http.client.HTTPException):
            said = ""
        # The specification says 413; the USGS says 400, "exceeds search limit".
        is_too_much = error.code == 413 or (error.code == 400 and bool(_TOO_MUCH.search(said)))
        cause = f"{self.url} answers {error.code}" + f": {said[:200]}" * bool(said)
        if error.code in (408, 429, 500, 502, 503, 504):
            passing, wait = PassingError(cause, "Try again later."), error.headers.get("Retry-After", "")
            passing.wait_s = float(wait) if wait.isdecimal() else 0.0
            return passing
        return (TooMuchDataError if is_too_much else ServiceError)(cause, "Check the address and the request.")


def fdsn_time(moment: datetime) -> str:
    return moment.astimezone(UTC).replace(tzinfo=None).isoformat()


def window_parameters(window: Bounds) -> list[dict[str, float]]:
    """One request's limits, or two for a window across 180°."""
    width = window.width_deg
    west = -180.0 if width >= 360 or window.west % 360 == 180 else float(wrap_longitude(window.west))
    spans = [(west, min(west + width, 180.0))] + [(-180.0, west + width - 360)] * (west + width > 180)
    latitudes = {"minlatitude": window.south, "maxlatitude": window.north}
    return [{"minlongitude": round(low, 6), "maxlongitude": round(high, 6)} | latitudes for low, high in spans]
