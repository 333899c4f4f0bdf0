"""Observed intensities with their earthquakes. Every row of the file is kept, with a reason if it is not used."""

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


# These suggest mistakes in the file, so they get a warning.
_LIKELY_MISTAKES = {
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
_BLANKS, _MANY_BLANKS = {Reason.NO_INTENSITY, Reason.NO_POSITION}, 0.2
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
    """The earthquakes of a file of intensities. Each array has an element for each; NaN and None are unknown.

    Attributes
    ----------
    ids : tuple of str
        Their ids or names.
    are_named : bool
        Whether the ids come from the file. If not, they only number the earthquakes.
    lon, lat : ndarray
        The epicentres, in degrees.
    depth_km : ndarray
        The focal depths, in km.
    magnitude : ndarray
        The magnitudes, each in its own scale.
    scales : tuple of Scale or None
        The scale of each magnitude.
    epicentral_intensity : ndarray
        I0, in MSK-64 degrees.
    complete_intensity : ndarray
        The intensity Ic from which the reports are complete.
    complete_km : ndarray
        The distance Dc up to which the reports are complete, in km.
    b, nu, c : ndarray
        The coefficients of I = b M − ν lg R + c from an earlier calibration.
    azimuth_deg : ndarray
        The azimuth of the major axis from an earlier calibration, in degrees.
    major_over_minor : ndarray
        The axis ratio from an earlier calibration.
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
    """Intensity data points or isoseismals. Each array has an element for each row of the file.

    Attributes
    ----------
    path : Path
        The file.
    events : Events
        The earthquakes.
    event : ndarray of int
        The index of each row's earthquake in `events`; −1 if it is not listed.
    intensity : ndarray
        The intensity, in MSK-64 degrees. In a table of earthquakes alone, it is their I0.
    sigma : ndarray
        The stated standard deviation of the intensity; NaN if none is stated.
    lon, lat : ndarray
        The place, in degrees; NaN for a row that has only a distance.
    epicentral_km : ndarray
        The epicentral distance, or an isoseismal's radius, in km.
    minor_over_major : ndarray
        An isoseismal's axis ratio; NaN for a point.
    names : tuple of str
        The names of the places.
    written : tuple of str
        The intensities as they were typed.
    rows : ndarray of int
        The numbers of the rows in the file.
    reasons : ndarray of Reason
        Why each row is not used; None if it is used.
    has_intensities : bool
        False if the file describes only earthquakes.
    unread_headers : tuple of str
        The headers of the columns that were not recognised.
    misplaced_events : tuple of int
        The indices of earthquakes whose epicentre has a wrong sign or swapped coordinates.
    notes : tuple of Note
        The assumptions and warnings of the reader.
    inputs : mapping of Path to str
        The checksum of each file that was read.
    used : ndarray of bool
        Whether each row is used.
    dropped : mapping of Reason to int
        The number of rows that are left out for each reason, with the commonest first.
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
        """Give each row the value of its earthquake.

        Parameters
        ----------
        values : ndarray
            A value for each earthquake.

        Returns
        -------
        ndarray
            A value for each row; NaN if its earthquake is not listed.
        """
        return np.append(values, np.nan)[self.event]

    def without(self, marked: Mask, reason: Reason) -> Self:
        """Mark rows as not used. A row keeps the first reason that it is given.

        Parameters
        ----------
        marked : ndarray of bool
            The rows to leave out.
        reason : Reason
            Why they are left out.

        Returns
        -------
        Observations
            A copy with those rows marked.
        """
        reasons = self.reasons.copy()
        reasons[marked & self.used] = reason
        return replace(self, reasons=reasons)

    def only(self, marked: Mask) -> Self:
        """Keep only some rows, as if the file had no others.

        Parameters
        ----------
        marked : ndarray of bool
            The rows to keep.

        Returns
        -------
        Observations
            A copy with those rows alone.
        """
        rows = np.flatnonzero(marked)
        arrays = {name: v[rows] for name, v in vars(self).items() if isinstance(v, np.ndarray) and name != "used"}
        texts = {name: tuple(getattr(self, name)[row] for row in rows) for name in ("names", "written")}
        return replace(self, **arrays, **texts)  # type: ignore[arg-type]

    def noting(self, *notes: Note) -> Self:
        """Add notes.

        Parameters
        ----------
        *notes : Note
            The assumptions or warnings to add.

        Returns
        -------
        Observations
            A copy with those notes.
        """
        return replace(self, notes=(*self.notes, *notes))

    def require_intensities(self) -> None:
        """Raise an `InputError` if the file describes only earthquakes."""
        if not self.has_intensities:
            raise InputError.from_code("observations_intensity_column_missing", file=self.path, unread=self._unread())

    def _unread(self) -> str:
        shown = abridge([f"'{header[:40]}'" for header in self.unread_headers], 40)
        return message("observations_unread_columns", headers=shown) if shown else ""

    def require_used(self, fewest: int = 1) -> None:
        """Raise an `InputError` that tells why rows are left out, if too few are used.

        Parameters
        ----------
        fewest : int, optional
            The minimum number of rows.
        """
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
        """List the reader's notes, and a note for each reason for which rows are left out."""
        notes = list(self.notes)
        for reason, count in self.dropped.items():
            is_mistake = reason in _LIKELY_MISTAKES or (reason in _BLANKS and count > _MANY_BLANKS * len(self))
            kind = warning if is_mistake else assumption
            rows = self.rows[self.reasons == reason]
            listed = ", ".join(map(str, rows[:8]))
            if count > 8:
                listed += ", …"
            notes.append(kind("rows_dropped", file=self.path.name, count=count, reason=str(reason), rows=listed))
        return notes
