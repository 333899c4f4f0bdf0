"""The earthquakes that a watch has briefed.

They are known from the folders themselves, each of which appears whole or not at all. So a stop at any moment can
neither lose a briefing nor duplicate one.
"""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

from isoseist.core.errors import InputError, OutputError
from isoseist.core.geodesy import distance_km
from isoseist.files.output.writers import replace_json
from isoseist.files.text import read_json
from isoseist.scenario.earthquake import Earthquake

# An agency may give an earthquake a new id.
_SAME_S, _SAME_KM = 16.0, 100.0
_NEW_ID, _WITHDRAWN = "new_id.json", "WITHDRAWN.txt"
_NAMES = ("lon", "lat", "depth_km", "magnitude", "scale")


@dataclass(frozen=True)
class Briefing:
    """An earthquake's folder, and its last briefing. `parameters` are empty if that cannot be read."""

    folder: Path
    revision: int
    id: str
    time: datetime
    parameters: tuple[object, ...]

    @property
    def latest_folder(self) -> Path:
        return self.folder / f"revision_{self.revision}"

    @property
    def is_withdrawn(self) -> bool:
        return (self.latest_folder / _WITHDRAWN).exists()

    def is_near(self, earthquake: Earthquake) -> bool:
        """Whether it may be this earthquake under another id."""
        if not self.parameters:
            return self.folder.name == folder_name(earthquake)
        assert earthquake.time
        _, lon, lat, *_ = self.parameters
        apart_km = distance_km(float(str(lon)), float(str(lat)), earthquake.lon, earthquake.lat)
        return abs((earthquake.time - self.time).total_seconds()) <= _SAME_S and bool(apart_km <= _SAME_KM)

    def renamed(self, new_id: str) -> "Briefing":
        replace_json(self.latest_folder / _NEW_ID, {"id": new_id})
        return replace(self, id=new_id)

    def withdraw(self, reason: str) -> None:
        try:
            (self.latest_folder / _WITHDRAWN).write_text(f"{reason}\n", encoding="utf-8")
        except OSError as error:
            raise OutputError.from_code(
                "watch_withdrawal_unwritable", file=self.latest_folder, reason=error.strerror
            ) from error


def read_briefings(watch_folder: Path, start: datetime) -> Iterator[Briefing]:
    """The earthquakes from a little before `start`."""
    since = f"{start - timedelta(days=2):%Y%m%d}"
    for folder in sorted(path for path in watch_folder.glob("[0-9]*_*") if path.name >= since):
        revisions = [int(path.name[9:]) for path in folder.glob("revision_*") if path.name[9:].isdigit()]
        if revisions:
            yield _read_briefing(folder, max(revisions))


def _read_briefing(folder: Path, revision: int) -> Briefing:
    """A briefing that was damaged by hand is known by its folder's name, and made again."""
    try:
        stored = read_json(folder / f"revision_{revision}" / "summary.json")["results"]["earthquake"]
        time, renamed = datetime.fromisoformat(stored["time"]), folder / f"revision_{revision}" / _NEW_ID
        if renamed.exists():
            stored |= read_json(renamed)
        return Briefing(folder, revision, stored["id"], time, _rounded(time, *(stored[name] for name in _NAMES)))
    except (InputError, KeyError, TypeError, ValueError):
        return Briefing(folder, revision, "", datetime.min.replace(tzinfo=UTC), ())


def parameters_of(earthquake: Earthquake) -> tuple[object, ...]:
    """The values whose change makes a revision."""
    assert earthquake.time
    return _rounded(earthquake.time, *(getattr(earthquake, name) for name in _NAMES))


def _rounded(time: datetime, *values: object) -> tuple[object, ...]:
    return time.replace(microsecond=0), *(
        round(value, 3) if isinstance(value, float | int) else str(value) for value in values
    )


def folder_name(earthquake: Earthquake) -> str:
    """Its time, and a digest of its id, which may hold any character."""
    assert earthquake.time
    key = earthquake.id or f"{earthquake.lon} {earthquake.lat}"
    return f"{earthquake.time.astimezone(UTC):%Y%m%dT%H%M%SZ}_{hashlib.sha256(key.encode()).hexdigest()[:6]}"
