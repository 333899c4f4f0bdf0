"""Observed intensities with their earthquakes. Every row of the file is kept, and those not used say why."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from isoseist.core.arrays import Floats, Ints, Mask
from isoseist.core.errors import InputError, abridge
from isoseist.core.magnitude import Scale
from isoseist.core.messages import joined, message, term
from isoseist.core.notes import Note, assumption, warning


class Reason(StrEnum):
    """Why a row is not used."""

    INSTRUMENT = "an instrument, not an observation"
    FLAGGED = "flagged by its source"
    NO_INTENSITY = "no intensity"
    UNREADABLE = "intensity cannot be read"
    NOT_FELT = "not felt"
    NO_DEGREE = "felt, without a degree"
    BOUND = "only a bound, or a range of over two degrees"
    NO_POSITION = "no position"
    AT_ORIGIN = "at latitude 0, longitude 0"
    BAD_POSITION = "coordinates are no decimal degrees"
    SWAPPED = "latitude and longitude swapped"
    NO_EVENT = "its earthquake is not listed"
    NO_EPICENTRE = "no epicentre"
    WRONG_EPICENTRE = "epicentre and points disagree by a sign or a swap"
    NO_MAGNITUDE = "no magnitude of a known scale"
    NO_DEPTH = "no depth"
    TOO_FAR = "beyond the largest distance"
    TOO_WEAK = "below the lowest intensity"
    INCOMPLETE = "outside its earthquake's complete range"
    NO_AXES = "no semi-axes"
    OUTLIER = "an outlier"


# These are slips in the file, which the user may want to mend.
_SLIPS = {
    Reason.UNREADABLE,
    Reason.AT_ORIGIN,
    Reason.BAD_POSITION,
    Reason.SWAPPED,
    Reason.NO_EVENT,
    Reason.NO_EPICENTRE,
    Reason.WRONG_EPICENTRE,
    Reason.NO_MAGNITUDE,
    Reason.NO_DEPTH,
    Reason.TOO_FAR,
    Reason.OUTLIER,
}
_MAY_LACK_A_COLUMN = {Reason.NO_POSITION, Reason.NO_EPICENTRE, Reason.NO_MAGNITUDE, Reason.NO_DEPTH}
# A few rows may lack these. Many are a sign of merged cells, or of a column that was not read.
_GAPS, _MANY_GAPS = {Reason.NO_INTENSITY, Reason.NO_POSITION}, 0.2
_REMEDY_CODES = {
    Reason.NO_EVENT: "give_events_table",
    Reason.NO_EPICENTRE: "give_epicentres",
    Reason.NO_MAGNITUDE: "give_event_magnitudes",
    Reason.NO_DEPTH: "give_event_depths",
    Reason.NO_POSITION: "give_point_positions",
    Reason.WRONG_EPICENTRE: "check_epicentre_signs",
}

Reasons = NDArray[np.object_]
"""A `Reason` for each row, or None."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Events:
    """Earthquakes, an element each; NaN and None are unknown.

    `complete_intensity` and `complete_km` bound the part of the field in which nothing is missed. `nu`, `c`,
    `azimuth_deg` and `major_over_minor` are an earlier calibration's. Unless they `are_named`, `ids` only number them.
    """

    ids: tuple[str, ...]
    are_named: bool = True
    lon: Floats
    lat: Floats
    depth_km: Floats
    magnitude: Floats
    scales: tuple[Scale | None, ...]
    epicentral_intensity: Floats
    complete_intensity: Floats
    complete_km: Floats
    b: Floats
    nu: Floats
    c: Floats
    azimuth_deg: Floats
    major_over_minor: Floats

    def __len__(self) -> int:
        return len(self.ids)


@dataclass(frozen=True, eq=False, kw_only=True)
class Observations:
    """Intensity points or isoseismals, an element for each row of the file.

    `event` indexes `events`, and is −1 where the earthquake is not listed. `minor_over_major` is an isoseismal's.
    `rows` are the numbers in the file, and `written` its intensities as typed. Without `has_intensities`, the file
    tells only of earthquakes, and `intensity` is their I0.
    """

    path: Path
    events: Events
    event: Ints
    intensity: Floats
    sigma: Floats
    lon: Floats
    lat: Floats
    epicentral_km: Floats
    minor_over_major: Floats
    names: tuple[str, ...]
    written: tuple[str, ...]
    rows: Ints
    reasons: Reasons
    has_intensities: bool = True
    unread_headers: tuple[str, ...] = ()
    misplaced_events: tuple[int, ...] = ()
    notes: tuple[Note, ...] = ()
    inputs: Mapping[Path, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def used(self) -> Mask:
        return np.asarray(~self.reasons.astype(bool))

    @property
    def dropped(self) -> dict[Reason, int]:
        return dict(Counter(filter(None, self.reasons.tolist())).most_common())

    def of_event(self, values: Floats) -> Floats:
        """For each row, its earthquake's value."""
        return np.append(values, np.nan)[self.event]

    def without(self, marked: Mask, reason: Reason) -> Self:
        """A row keeps the first reason that it is given."""
        reasons = self.reasons.copy()
        reasons[marked & self.used] = reason
        return replace(self, reasons=reasons)

    def only(self, marked: Mask) -> Self:
        """Just these rows, as if the file had no others."""
        rows = np.flatnonzero(marked)
        arrays = {name: v[rows] for name, v in vars(self).items() if isinstance(v, np.ndarray) and name != "used"}
        texts = {name: tuple(getattr(self, name)[row] for row in rows) for name in ("names", "written")}
        return replace(self, **arrays, **texts)  # type: ignore[arg-type]

    def noting(self, *notes: Note) -> Self:
        return replace(self, notes=(*self.notes, *notes))

    def require_intensities(self) -> None:
        if not self.has_intensities:
            raise InputError.from_code("observations_intensity_column_missing", file=self.path, unread=self._unread())

    def _unread(self) -> str:
        shown = abridge([f"'{header[:40]}'" for header in self.unread_headers], 40)
        return message("observations_unread_columns", headers=shown) if shown else ""

    def require_used(self, fewest: int = 1) -> None:
        count = int(self.used.sum())
        if count >= fewest:
            return
        details: list[str] = []
        if self.dropped:
            counts = [
                message("observations_reason_count", count=number, reason=term(reason))
                for reason, number in self.dropped.items()
            ]
            details.append(message("observations_left_out", reasons=joined(counts, "; ")))
        if self.dropped.keys() & _MAY_LACK_A_COLUMN:
            details.append(self._unread())
        remedy_code = next(
            (_REMEDY_CODES[reason] for reason in self.dropped if reason in _REMEDY_CODES), "add_observations"
        )
        raise InputError.from_code(
            "observations_too_few",
            file=self.path,
            remedy=message(remedy_code),
            count=count,
            rows=len(self),
            minimum=fewest,
            details=joined(details, ""),
        )

    def all_notes(self) -> list[Note]:
        """What was assumed in reading, and the rows that are left out."""
        notes = list(self.notes)
        for reason, count in self.dropped.items():
            is_slip = reason in _SLIPS or (reason in _GAPS and count > _MANY_GAPS * len(self))
            kind = warning if is_slip else assumption
            rows = self.rows[self.reasons == reason]
            listed = ", ".join(map(str, rows[:8]))
            if count > 8:
                listed += ", …"
            notes.append(kind("rows_dropped", file=self.path.name, count=count, reason=str(reason), rows=listed))
        return notes
