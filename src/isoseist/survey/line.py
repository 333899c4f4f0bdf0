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

MOST_ROWS, MOST_STATIONS = 50_000, 1000
# Places closer than both, a share of the spacing and metres, are one station written with another rounding.
_SAME_PLACE, _SAME_PLACE_M = 0.05, 0.11
_STEEPEST_SLOPE, _FARTHEST_M = 3.0, 1e8


@dataclass(frozen=True, eq=False)
class Line:
    """Stations in order. `chainage_m` is as the file counts, perhaps along the ground; `x_m` is horizontal."""

    chainage_m: Floats
    x_m: Floats
    z_m: Floats

    @property
    def spacing_m(self) -> float:
        return float(np.median(np.diff(self.chainage_m)))

    @property
    def along_ground_m(self) -> Floats:
        return along_ground(self.x_m, self.z_m)

    @property
    def is_flat(self) -> bool:
        return not np.ptp(self.z_m)

    def part(self, first: int, last: int) -> "Line":
        return Line(*(own[first : last + 1] for own in (self.chainage_m, self.x_m, self.z_m)))

    def surface_m(self, x_m: Floats) -> Floats:
        return floats(np.interp(x_m, self.x_m, self.z_m))

    def chainage_at(self, x_m: Floats) -> Floats:
        return floats(x_m + np.interp(x_m, self.x_m, self.chainage_m - self.x_m))


@dataclass(frozen=True)
class LeftOut:
    """A row of the file that is not used."""

    row: int
    reason: str


def along_ground(x_m: Floats, z_m: Floats) -> Floats:
    return floats(np.cumsum([x_m[0], *np.hypot(np.diff(x_m), np.diff(z_m))]))


def horizontal(along_m: Floats, z_m: Floats) -> Floats:
    """
    >>> horizontal(floats([0, 5, 10]), floats([0, 3, 3])).tolist()
    [0.0, 4.0, 9.0]
    """
    squares = np.diff(along_m) ** 2 - np.diff(z_m) ** 2
    if (squares <= 0).any():
        raise InputError.from_code("survey_slope_impossible", along_m=along_m[np.argmax(squares <= 0)])
    return floats(np.cumsum([along_m[0], *np.sqrt(squares)]))


def line_through(chainage_m: Floats, z_m: Floats, is_along_ground: bool = False) -> tuple[Line, Ints]:
    """The line through places that repeat, and the station of each place. An elevation may be NaN."""
    distinct = np.unique(chainage_m)
    if (np.abs(distinct) > _FARTHEST_M).any() or (np.abs(z_m) > _FARTHEST_M).any():
        raise InputError.from_code("survey_position_too_far", limit=_FARTHEST_M)
    gaps = np.diff(distinct)
    if len(distinct) < 4:
        raise InputError.from_code("survey_too_few_positions", count=len(distinct))
    # The gaps of rounding may be most of all gaps, but they make up little of the length.
    spacing = np.sort(gaps)[np.searchsorted(np.cumsum(np.sort(gaps)), 0.1 * gaps.sum())]
    is_apart = gaps > min(_SAME_PLACE * spacing, _SAME_PLACE_M)
    if is_apart.sum() >= MOST_STATIONS:
        raise InputError.from_code("survey_too_many_positions", limit=MOST_STATIONS)
    station = np.cumsum([0, *is_apart])[np.searchsorted(distinct, chainage_m)]
    members = [station == one for one in range(station.max() + 1)]
    at = floats([np.median(chainage_m[own]) for own in members])
    spacing = np.median(np.diff(at))
    heights = {number: z for number, own in enumerate(members) if len(z := z_m[own & np.isfinite(z_m)])}
    for number, own in heights.items():
        if np.ptp(own) > 0.5 * spacing:
            raise InputError.from_code("survey_elevations_conflict", at=at[number], low=own.min(), high=own.max())
    z = np.interp(at, at[list(heights)], [np.median(own) for own in heights.values()]) if heights else 0 * at
    x = horizontal(at, z) if is_along_ground else at
    if (is_cliff := np.abs(np.diff(z)) > _STEEPEST_SLOPE * np.maximum(np.diff(x), spacing / 2)).any():
        first = is_cliff.argmax()
        raise InputError.from_code("survey_elevation_jump", before=z[first], after=z[first + 1], at=at[first])
    return Line(at, x, z), station


def screened(rows: Ints, faults: Mapping[str, Mask], fewest: int) -> tuple[Mask, tuple[LeftOut, ...]]:
    """The rows without a fault; and the others, each with its first."""
    marks = np.array(list(faults.values()))
    is_sound, names = np.asarray(~marks.any(axis=0)), list(faults)
    left_out = tuple(LeftOut(int(rows[row]), names[marks[:, row].argmax()]) for row in np.flatnonzero(~is_sound))
    if is_sound.sum() < fewest:
        reasons = [
            message("survey_rows_with_reason", reason=term(reason), rows=abridge(numbers, 4))
            for reason, numbers in _by_reason(left_out).items()
        ]
        raise InputError.from_code(
            "survey_too_few_rows", count=is_sound.sum(), reasons=joined(reasons, ""), minimum=fewest
        )
    return is_sound, left_out


def _by_reason(left_out: Sequence[LeftOut]) -> dict[str, list[int]]:
    rows = defaultdict(list)
    for one in left_out:
        rows[one.reason].append(one.row)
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
