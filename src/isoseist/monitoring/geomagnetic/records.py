"""A station's record of the magnetic field, and the joining of its files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats, Ints, floats
from isoseist.core.errors import InputError, abridge
from isoseist.core.geodesy import distance_km
from isoseist.core.notes import Note, distinct, warning
from isoseist.files.tables.dates import Times

ELEMENTS, ANGLES = "FHZXYEDI", "DI"
HOUR_S, DAY_S, MONTH_S, YEAR_S = 3600, 86_400, 2_629_800, 31_557_600
FIELD_NT = (15_000.0, 80_000.0)
# 99999 is missing and 88888 not recorded. Some programs write more nines.
NO_VALUE_FROM = 88_887.5
RADIANS_PER_MINUTE = np.pi / 10_800
_MIN_COVERAGE, _SAME_PLACE_KM = 0.8, 5.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Magnetogram:
    """One station's record of the geomagnetic field.

    Parameters
    ----------
    name : str
        The station's name or code.
    time : ndarray of datetime64
        The time of each value, in UTC. The values are sorted by it.
    values : mapping of str to ndarray of float
        The values by element (F, H, Z, X, Y, E, D or I): in nT, or in minutes of arc for D and I. NaN is missing.
    is_mean : bool
        Whether each value is the mean of its minute, hour, day, month or year, and not a spot reading.
    is_difference : bool
        Whether a reference has already been subtracted.
    is_reference : bool
        Whether its table marked it as the reference.
    has_relative_d : bool
        Whether the declination is given from an unstated baseline.
    place : tuple[float, float] or None
        The station's longitude and latitude, in degrees.
    data_type : str
        The data type of IAGA-2002, such as "definitive" or "provisional".
    inputs : mapping of Path to str
        The SHA-256 of each file that was read.
    notes : tuple of Note
        The assumptions and warnings of the reading.

    Examples
    --------
    >>> days = np.array(["2020-01-01", "2020-01-02"], "datetime64[D]")
    >>> record = Magnetogram(name="A", time=days, values={"H": [30_000, 30_000], "Z": [40_000, 40_000]})
    >>> record.element("F").tolist()
    [50000.0, 50000.0]
    """

    name: str
    time: Times
    values: Mapping[str, Floats]
    is_mean: bool = True
    is_difference: bool = False
    is_reference: bool = False
    has_relative_d: bool = False
    place: tuple[float, float] | None = None
    data_type: str = ""
    inputs: Mapping[Path, str] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()

    def __post_init__(self) -> None:
        time = np.asarray(self.time, "datetime64[ms]")
        values = {name: floats(data) for name, data in self.values.items()}
        if not values.keys() <= set(ELEMENTS) or any(data.shape != time.shape for data in values.values()):
            raise InputError.from_code("magnetic_record_malformed", elements=ELEMENTS)
        if not len(time) or np.isnat(time).any():
            raise InputError.from_code("magnetic_reading_without_time")
        order = np.argsort(time, kind="stable") if (time[1:] < time[:-1]).any() else slice(None)
        object.__setattr__(self, "time", time[order])
        values = {name: data[order] for name, data in values.items() if np.isfinite(data).any()}
        object.__setattr__(self, "values", values)

    @cached_property
    def step_s(self) -> float:
        """The usual time between values, in seconds. A single value is taken for a daily mean."""
        intervals = np.diff(self.time[:200_000]).astype(np.int64) / 1000
        if not (intervals > 0).any():
            return DAY_S
        typical = float(np.quantile(intervals[intervals > 0], 0.25, method="lower"))
        if typical > 240 * DAY_S:
            return YEAR_S
        if typical > 25 * DAY_S:
            return MONTH_S
        return typical if typical < 0.9 * DAY_S else DAY_S

    def element(self, name: str) -> Floats | None:
        """Give an element as it was recorded or as computed from the others; None if neither is possible.

        Parameters
        ----------
        name : str
            The element's letter, such as "F".
        """
        return self.values[name] if name in self.values else derived(self.values, name, self.has_relative_d)

    def values_of(self, name: str) -> Floats:
        """Give an element as `element` does, but as NaN throughout if it is not available.

        Parameters
        ----------
        name : str
            The element's letter, such as "F".
        """
        values = self.element(name)
        return np.full(len(self.time), np.nan) if values is None else values


def derived(values: Mapping[str, Floats], name: str, has_relative_d: bool = False) -> Floats | None:
    """Compute an element from the others. Give None if they do not fix it, as variations about a baseline do not."""
    x, y, z, h, d, i, f = (values.get(letter) for letter in "XYZHDIF")
    if h is not None and "E" in values:
        h = np.hypot(h, values["E"])
    if h is None and x is not None and y is not None:
        h = np.hypot(x, y)
    if h is None and f is not None and i is not None:
        h = f * np.cos(i * RADIANS_PER_MINUTE)
    if h is None or not (h > 1000).any():
        return None
    if z is None and i is not None:
        z = h * np.tan(i * RADIANS_PER_MINUTE)
    if name == "F" and z is not None:
        return floats(np.hypot(h, z))
    if name == "I" and z is not None:
        return floats(np.arctan2(z, h) / RADIANS_PER_MINUTE)
    if name == "D" and x is not None and y is not None:
        return floats(np.arctan2(y, x) / RADIANS_PER_MINUTE)
    if name in "XY" and d is not None and not has_relative_d:
        return floats(h * (np.cos if name == "X" else np.sin)(d * RADIANS_PER_MINUTE))
    return {"H": h, "Z": z}.get(name)


def cells_of(time: Times, step_s: float) -> Ints:
    """Number the intervals from 1970. One of an hour or more starts on the hour or day; a shorter one is centred."""
    if step_s >= MONTH_S:
        return time.astype("datetime64[Y]" if step_s >= YEAR_S else "datetime64[M]").astype(np.int64)
    step_ms = round(step_s * 1000)
    return (time.astype("datetime64[ms]").astype(np.int64) + step_ms // 2 * (step_s < HOUR_S)) // step_ms


def middles_of(cells: Ints, step_s: float) -> Times:
    step_ms = round(step_s * 1000)
    if step_s >= MONTH_S:
        starts = cells.astype("datetime64[Y]" if step_s >= YEAR_S else "datetime64[M]").astype("datetime64[ms]")
        return np.asarray(starts + np.timedelta64(step_ms // 2, "ms"))
    return (cells * step_ms + step_ms // 2 * (step_s >= HOUR_S)).astype("datetime64[ms]")


def means_by(cells: Ints, values: Floats, min_count: float = 1) -> tuple[Ints, Floats, Ints]:
    """Group by sorted cells. Give the cells, their means (NaN under `min_count` values), and the counts."""
    starts = np.flatnonzero(np.diff(cells, prepend=cells[:1] - 1))
    known = np.isfinite(values)
    counts = np.add.reduceat(known, starts, dtype=np.int64)
    sums = np.add.reduceat(np.where(known, values, 0), starts)
    return cells[starts], np.where(counts >= max(min_count, 1), sums / np.maximum(counts, 1), np.nan), counts


def averaged(record: Magnetogram, step_s: float) -> Magnetogram:
    """Average to a longer step. A mean that lacks over a fifth of its values is missing."""
    cells = cells_of(record.time, step_s)
    min_count = np.floor(_MIN_COVERAGE * step_s / record.step_s + 1e-9)
    values = {name: means_by(cells, series, min_count)[1] for name, series in record.values.items()}
    return with_step(replace(record, time=middles_of(np.unique(cells), step_s), values=values, is_mean=True), step_s)


def with_step(record: Magnetogram, step_s: float) -> Magnetogram:
    """Set a record's known step, which a few scattered times would not show."""
    vars(record)["step_s"] = step_s
    return record


def join_records(parts: Sequence[Magnetogram]) -> Magnetogram:
    """Join one station's files. Where they overlap, the more final data are taken, and then the earlier file's."""
    name, notes = parts[0].name, [note for part in parts for note in part.notes]
    inputs = {path: sha256 for part in parts for path, sha256 in part.inputs.items()}
    places = [part.place for part in parts if part.place]
    if any(distance_km(*places[0], *other) > _SAME_PLACE_KM for other in set(places)):
        raise InputError.from_code("magnetic_places_far_apart", name=name)
    if len({part.is_difference for part in parts}) > 1:
        raise InputError.from_code("magnetic_field_and_differences", name=name)
    parts = [part for part in parts if part.values]
    if not parts:
        raise InputError.from_code("magnetic_all_values_missing", file=next(iter(inputs), None), name=name)
    kinds = sorted({part.data_type for part in parts} - {""})
    if len(kinds) > 1:
        notes.append(warning("magnetic_data_types", kinds=", ".join(kinds)).about(name))
    steps = {part.step_s for part in parts if len(part.time) > 2 and part.is_mean}
    parts = sorted(parts, key=lambda part: (_finality(part.data_type), part.step_s), reverse=True)
    if len(steps) > 1:
        parts = [part if part.step_s == max(steps) else averaged(part, max(steps)) for part in parts]
        parts = [replace(part, time=middles_of(cells_of(part.time, max(steps)), max(steps))) for part in parts]
        notes.append(warning("magnetic_samplings", seconds=max(steps)).about(name))
    time, values, conflicts = _merge_repeated_times(parts)
    if len(conflicts):
        dates = abridge(np.unique(conflicts.astype("datetime64[D]")).astype(str).tolist())
        notes.append(warning("magnetic_repeats", count=len(conflicts), dates=dates).about(name))
    record = replace(
        parts[0],
        name=name,
        time=time,
        values=values,
        is_mean=all(part.is_mean for part in parts),
        has_relative_d=any(part.has_relative_d for part in parts),
        place=next(iter(places), None),
        inputs=inputs,
        notes=distinct(notes),
    )
    if steps:
        return with_step(record, max(steps))
    if len(time) == len(parts[0].time) <= 2:
        return with_step(record, parts[0].step_s)
    return record


def _finality(data_type: str) -> int:
    return {"d": 3, "q": 2, "p": 1, "a": 1}.get(data_type[:1], 0)


def _merge_repeated_times(parts: Sequence[Magnetogram]) -> tuple[Times, dict[str, Floats], Times]:
    time, inverse = np.unique(np.concatenate([part.time for part in parts]), return_inverse=True)
    values, conflicts = {}, np.zeros(len(time), dtype=bool)
    for name in dict.fromkeys(name for part in parts for name in part.values):
        stacked = np.concatenate([part.values_of(name) for part in parts])
        known = np.flatnonzero(np.isfinite(stacked))[::-1]
        values[name] = np.full(len(time), np.nan)
        values[name][inverse[known]] = stacked[known]
        conflicts[inverse[np.abs(stacked - values[name][inverse]) > 1]] = True
    return time, values, time[conflicts]
