"""A survey line: where its electrodes or geophones stand, and what was left out of its file."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats, Ints, Mask, floats
from isoseist.core.errors import InputError, abridge
from isoseist.core.messages import joined, message, term
from isoseist.core.notes import Note, assumption, warning

MAX_ROWS, MAX_STATIONS = 50_000, 1000
# Positions closer than both this fraction of the spacing and these metres are one station, rounded differently.
_SAME_PLACE, _SAME_PLACE_M = 0.05, 0.11
_STEEPEST_SLOPE, _FARTHEST_M = 3.0, 1e8


@dataclass(frozen=True, eq=False)
class Line:
    """The stations of a survey line, in order.

    Attributes
    ----------
    chainage_m : ndarray
        The positions as the file gives them, perhaps along the ground, in m.
    x_m : ndarray
        The horizontal distances, in m.
    z_m : ndarray
        The elevations, in m.
    """

    chainage_m: Floats
    x_m: Floats
    z_m: Floats

    @property
    def spacing_m(self) -> float:
        """The median distance between neighbouring stations, in m."""
        return float(np.median(np.diff(self.chainage_m)))

    @property
    def along_ground_m(self) -> Floats:
        """The stations' distances along the ground, in m."""
        return along_ground(self.x_m, self.z_m)

    @property
    def is_flat(self) -> bool:
        """Whether all stations have one elevation."""
        return not np.ptp(self.z_m)

    def part(self, first: int, last: int) -> "Line":
        """Give the part of the line from station `first` to station `last`, both included."""
        return Line(*(values[first : last + 1] for values in (self.chainage_m, self.x_m, self.z_m)))

    def surface_m(self, x_m: Floats) -> Floats:
        """Give the elevation of the ground at horizontal distances, in m."""
        return floats(np.interp(x_m, self.x_m, self.z_m))

    def chainage_at(self, x_m: Floats) -> Floats:
        """Convert horizontal distances to the file's chainage, in m."""
        return floats(x_m + np.interp(x_m, self.x_m, self.chainage_m - self.x_m))


@dataclass(frozen=True)
class LeftOut:
    """A row of the file that is not used.

    Attributes
    ----------
    row : int
        Its number in the file.
    reason : str
        Why it is left out.
    """

    row: int
    reason: str


def along_ground(x_m: Floats, z_m: Floats) -> Floats:
    return floats(np.cumsum([x_m[0], *np.hypot(np.diff(x_m), np.diff(z_m))]))


def horizontal(along_m: Floats, z_m: Floats) -> Floats:
    """Convert distances along the ground to horizontal ones.

    >>> horizontal(floats([0, 5, 10]), floats([0, 3, 3])).tolist()
    [0.0, 4.0, 9.0]
    """
    squares = np.diff(along_m) ** 2 - np.diff(z_m) ** 2
    if (squares <= 0).any():
        raise InputError.from_code("survey_slope_impossible", along_m=along_m[np.argmax(squares <= 0)])
    return floats(np.cumsum([along_m[0], *np.sqrt(squares)]))


def line_through(chainage_m: Floats, z_m: Floats, is_along_ground: bool = False) -> tuple[Line, Ints]:
    """Give the line through positions that repeat, and the station of each position. An elevation may be NaN."""
    distinct = np.unique(chainage_m)
    if (np.abs(distinct) > _FARTHEST_M).any() or (np.abs(z_m) > _FARTHEST_M).any():
        raise InputError.from_code("survey_position_too_far", limit=_FARTHEST_M)
    gaps = np.diff(distinct)
    if len(distinct) < 4:
        raise InputError.from_code("survey_too_few_positions", count=len(distinct))
    # The gaps of rounding may be most of all gaps, but they make up little of the length.
    spacing = np.sort(gaps)[np.searchsorted(np.cumsum(np.sort(gaps)), 0.1 * gaps.sum())]
    is_apart = gaps > min(_SAME_PLACE * spacing, _SAME_PLACE_M)
    if is_apart.sum() >= MAX_STATIONS:
        raise InputError.from_code("survey_too_many_positions", limit=MAX_STATIONS)
    station = np.cumsum([0, *is_apart])[np.searchsorted(distinct, chainage_m)]
    members = [station == number for number in range(station.max() + 1)]
    at = floats([np.median(chainage_m[group]) for group in members])
    spacing = np.median(np.diff(at))
    stated = [z_m[group & np.isfinite(z_m)] for group in members]
    heights = {number: group for number, group in enumerate(stated) if len(group)}
    for number, group in heights.items():
        if np.ptp(group) > 0.5 * spacing:
            raise InputError.from_code("survey_elevations_conflict", at=at[number], low=group.min(), high=group.max())
    z = 0 * at
    if heights:
        z = np.interp(at, at[list(heights)], [np.median(group) for group in heights.values()])
    x = horizontal(at, z) if is_along_ground else at
    is_cliff = np.abs(np.diff(z)) > _STEEPEST_SLOPE * np.maximum(np.diff(x), spacing / 2)
    if is_cliff.any():
        first = is_cliff.argmax()
        raise InputError.from_code("survey_elevation_jump", before=z[first], after=z[first + 1], at=at[first])
    return Line(at, x, z), station


def screen_rows(rows: Ints, defects: Mapping[str, Mask], minimum: int) -> tuple[Mask, tuple[LeftOut, ...]]:
    """Mark the rows that have no defect, and list the others, each with its first defect."""
    marks = np.array(list(defects.values()))
    is_usable, names = np.asarray(~marks.any(axis=0)), list(defects)
    left_out = tuple(LeftOut(int(rows[row]), names[marks[:, row].argmax()]) for row in np.flatnonzero(~is_usable))
    if is_usable.sum() < minimum:
        reasons = [
            message("survey_rows_with_reason", reason=term(reason), rows=abridge(numbers, 4))
            for reason, numbers in _by_reason(left_out).items()
        ]
        raise InputError.from_code(
            "survey_too_few_rows", count=is_usable.sum(), reasons=joined(reasons, ""), minimum=minimum
        )
    return is_usable, left_out


def _by_reason(left_out: Sequence[LeftOut]) -> dict[str, list[int]]:
    rows = defaultdict(list)
    for entry in left_out:
        rows[entry.reason].append(entry.row)
    return rows


def reading_notes(path: Path, line: Line, left_out: Sequence[LeftOut]) -> Iterator[Note]:
    for reason, rows in _by_reason(left_out).items():
        yield warning("survey_left_out", file=path.name, reason=reason, rows=abridge(rows))
    if line.is_flat:
        yield assumption("survey_flat", file=path.name)
    elif (line.x_m != line.chainage_m).any():
        yield assumption(
            "survey_along_ground", file=path.name, along=float(np.ptp(line.chainage_m)), level=float(np.ptp(line.x_m))
        )
