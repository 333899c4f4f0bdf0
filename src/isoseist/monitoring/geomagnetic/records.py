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
_FULL_ENOUGH, _SAME_PLACE_KM = 0.8, 5.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Magnetogram:
    """`values` go by element: nT, or minutes of arc for D and I, and NaN where missing. Times are UTC.

    With `is_mean` a value stands for its whole minute, hour, day, month or year; otherwise it is a spot reading.
    `is_difference` values have had a reference taken off, and `has_relative_d` ones a baseline of declination.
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
        values = {name: floats(own) for name, own in self.values.items()}
        if not values.keys() <= set(ELEMENTS) or any(own.shape != time.shape for own in values.values()):
            raise InputError.from_code("magnetic_record_malformed", elements=ELEMENTS)
        if not len(time) or np.isnat(time).any():
            raise InputError.from_code("magnetic_reading_without_time")
        order = np.argsort(time, kind="stable") if (time[1:] < time[:-1]).any() else slice(None)
        object.__setattr__(self, "time", time[order])
        object.__setattr__(self, "values", {name: own[order] for name, own in values.items() if np.isfinite(own).any()})

    @cached_property
    def step_s(self) -> float:
        """The usual time between values. A lone one is taken for a day's."""
        waits = np.diff(self.time[:200_000]).astype(np.int64) / 1000
        if not (waits > 0).any():
            return DAY_S
        usual = float(np.quantile(waits[waits > 0], 0.25, method="lower"))
        if usual < 0.9 * DAY_S:
            return usual
        return YEAR_S if usual > 240 * DAY_S else MONTH_S if usual > 25 * DAY_S else DAY_S

    def element(self, name: str) -> Floats | None:
        """As recorded, or computed from the others."""
        return self.values[name] if name in self.values else derived(self.values, name, self.has_relative_d)

    def values_of(self, name: str) -> Floats:
        """The same, with NaN throughout if it cannot be had."""
        return np.full(len(self.time), np.nan) if (own := self.element(name)) is None else own


def derived(values: Mapping[str, Floats], name: str, has_relative_d: bool = False) -> Floats | None:
    """None where the others do not settle it, as with variations about an unstated baseline."""
    x, y, z, h, d, i, f = (values.get(one) for one in "XYZHDIF")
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
    if name in "FI" and z is not None:
        return floats(np.hypot(h, z) if name == "F" else np.arctan2(z, h) / RADIANS_PER_MINUTE)
    if name == "D" and x is not None and y is not None:
        return floats(np.arctan2(y, x) / RADIANS_PER_MINUTE)
    if name in "XY" and d is not None and not has_relative_d:
        return floats(h * (np.cos if name == "X" else np.sin)(d * RADIANS_PER_MINUTE))
    return {"H": h, "Z": z}.get(name)


def cells_of(time: Times, step_s: float) -> Ints:
    """Means of an hour or more start with the hour, the day and so on. Shorter ones are centred on their time."""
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


def means_by(cells: Ints, values: Floats, least: float = 1) -> tuple[Ints, Floats, Ints]:
    """Of rising cells: each one, the mean of its known values if they are at least `least`, and their count."""
    starts = np.flatnonzero(np.diff(cells, prepend=cells[:1] - 1))
    known = np.isfinite(values)
    counts = np.add.reduceat(known, starts, dtype=np.int64)
    sums = np.add.reduceat(np.where(known, values, 0), starts)
    return cells[starts], np.where(counts >= max(least, 1), sums / np.maximum(counts, 1), np.nan), counts


def averaged(record: Magnetogram, step_s: float) -> Magnetogram:
    """As means of a longer step. One that lacks over a fifth of its values is missing."""
    cells = cells_of(record.time, step_s)
    least = np.floor(_FULL_ENOUGH * step_s / record.step_s + 1e-9)
    values = {name: means_by(cells, own, least)[1] for name, own in record.values.items()}
    return with_step(replace(record, time=middles_of(np.unique(cells), step_s), values=values, is_mean=True), step_s)


def with_step(record: Magnetogram, step_s: float) -> Magnetogram:
    """For a step that is known, which a few scattered times would not show."""
    vars(record)["step_s"] = step_s
    return record


def joined(parts: Sequence[Magnetogram]) -> Magnetogram:
    """One station's files as one record. Where they overlap, the more final data count, then the earlier file."""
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
    if len(kinds := sorted({part.data_type for part in parts} - {""})) > 1:
        notes.append(warning("magnetic_data_types", kinds=", ".join(kinds)).about(name))
    steps = {part.step_s for part in parts if len(part.time) > 2 and part.is_mean}
    parts = sorted(parts, key=lambda part: (_finality(part.data_type), part.step_s), reverse=True)
    if len(steps) > 1:
        parts = [part if part.step_s == max(steps) else averaged(part, max(steps)) for part in parts]
        parts = [replace(part, time=middles_of(cells_of(part.time, max(steps)), max(steps))) for part in parts]
        notes.append(warning("magnetic_samplings", seconds=max(steps)).about(name))
    time, values, clashes = _each_time_once(parts)
    if len(clashes):
        dates = abridge(np.unique(clashes.astype("datetime64[D]")).astype(str).tolist())
        notes.append(warning("magnetic_repeats", count=len(clashes), dates=dates).about(name))
    whole = replace(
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
    known = max(steps, default=parts[0].step_s if len(time) == len(parts[0].time) <= 2 else 0)
    return with_step(whole, known) if known else whole


def _finality(data_type: str) -> int:
    return {"d": 3, "q": 2, "p": 1, "a": 1}.get(data_type[:1], 0)


def _each_time_once(parts: Sequence[Magnetogram]) -> tuple[Times, dict[str, Floats], Times]:
    time, which = np.unique(np.concatenate([part.time for part in parts]), return_inverse=True)
    values, clash = {}, np.zeros(len(time), dtype=bool)
    for name in dict.fromkeys(name for part in parts for name in part.values):
        every = np.concatenate([part.values_of(name) for part in parts])
        known = np.flatnonzero(np.isfinite(every))[::-1]
        values[name] = np.full(len(time), np.nan)
        values[name][which[known]] = every[known]
        clash[which[np.abs(every - values[name][which]) > 1]] = True
    return time, values, time[clash]
