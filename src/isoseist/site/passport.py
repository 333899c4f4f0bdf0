"""A structure's frequencies and Kg point by point, and their changes since earlier campaigns."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

import numpy as np

from isoseist.core.arrays import floats
from isoseist.core.errors import InputError, abridge, choose_from, require_within
from isoseist.core.notes import Note, assumption, warning
from isoseist.core.progress import Progress, no_progress
from isoseist.files.tables.headers import Field
from isoseist.files.tables.options import TableOptions
from isoseist.files.text import checksum, read_json
from isoseist.site.hvsr.curve import kg_note
from isoseist.site.hvsr.settings import HvsrSettings
from isoseist.site.hvsr.stations import Batch, Station, read_stations, run_stations
from isoseist.site.positions import read_positions

KIND, FORMAT = "passport", 1
# In natural logarithms: how f0 and A0 differ from day to day beyond one record's scatter, and that scatter if unknown.
DAY_TO_DAY, _USUAL_ERRORS = (0.02, 0.1), (0.04, 0.1)
STANDARD_ERRORS = 3.0
_FEWEST_FOR_LEVEL = 3
_FIELDS = (
    Field("position", "position, position m, chainage, distance, положение, расстояние, пикетаж"),
    Field("floor", "floor, storey, height, height m, этаж, высота, qavat"),
)
_COMPARED_SETTINGS = ("method", "smoothing", "peak_from_hz", "peak_to_hz")


@dataclass(frozen=True)
class Point:
    """NaN is unknown. `errors` are those of ln f0 and ln A0; `over_base` is A0 over the base's H/V at f0."""

    name: str
    position: float
    f0_hz: float
    a0: float
    errors: tuple[float, float]
    over_base: float = math.nan


@dataclass(frozen=True)
class Campaign:
    name: str
    points: Sequence[Point]
    water_level_m: float | None = None

    @property
    def level_m(self) -> float:
        return math.nan if self.water_level_m is None else self.water_level_m

    def namesakes(self, point: Point) -> list[Point]:
        return [one for one in self.points if _key(one.name) == _key(point.name)]


@dataclass(frozen=True)
class Change:
    """Of one point's `measure`, f0_hz or a0, against what the earlier campaigns lead to expect.

    `limit` is the share by which chance may move it. `per_metre` is its share for a metre of water, if that was fitted.
    """

    point: str
    measure: str
    value: float
    expected: float
    limit: float
    per_metre: float

    @property
    def is_flagged(self) -> bool:
        return abs(math.log(self.value / self.expected)) > math.log1p(self.limit)


@dataclass(frozen=True, eq=False)
class Passport:
    """`is_upright` is a building, whose positions are floors or heights."""

    campaign: Campaign
    batch: Batch
    is_upright: bool
    earlier: Sequence[Campaign]
    changes: Sequence[Change]
    notes: tuple[Note, ...]
    inputs: Mapping[Path, str]


def make_passport(
    stations: str | PathLike[str],
    settings: HvsrSettings | None = None,
    *,
    against: Sequence[str | PathLike[str]] = (),
    base: str | None = None,
    water_level_m: float | None = None,
    name: str = "",
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> Passport:
    """Measure a structure's points, and compare them with earlier campaigns.

    Parameters
    ----------
    stations : path
        A table of `name`, `file` (or `f0_hz` and `a0`), and `position` or `floor`.
    settings : HvsrSettings, optional
        How the records are processed.
    against : sequence of paths
        The folders of earlier passports.
    base : str, optional
        The name of the point at the structure's foot.
    water_level_m : float, optional
        The reservoir's level during this campaign.
    name : str
        Of this campaign; the table's own by default.
    columns : mapping, optional
        The headers of fields that are not recognised.
    sheet, encoding : str, optional
        The workbook's sheet and the text's encoding; found by default.
    threads : int, optional
        The number of records processed at once.
    progress : callable, optional
        Is told the stage and the share that is done.
    """
    require_within("water_level_m", water_level_m or 0, -1000, 9000)
    settings, options = settings or HvsrSettings(), TableOptions(columns or {}, sheet, encoding)
    table = read_stations(Path(stations), _FIELDS, (), options)
    uses = Counter(keys := list(map(_key, table.text("name"))))
    is_repeated = np.array([bool(key) and uses[key] > 1 for key in keys])
    table.refuse(is_repeated, "name", "passport_point_repeated")
    files = [Path(folder) / "summary.json" if Path(folder).is_dir() else Path(folder) for folder in against]
    stored = [_stored(path, settings) for path in dict.fromkeys(files)]
    earlier = [campaign for campaign, _ in stored]
    batch = run_stations(table, settings, threads=threads, progress=progress, **options.keywords)
    by_name = {station.name: station for station in batch.stations}
    if base is not None and (base not in by_name or by_name[base].fault):
        raise InputError.from_code("passport_base_unusable", remedy=choose_from(base, by_name), base=base)
    is_upright = "floor" in table and "position" not in table
    positions, on_positions = read_positions(table, list(by_name))
    points = [
        _point(station, float(at), by_name[base] if base else None)
        for station, at in zip(batch.stations, positions, strict=True)
    ]
    campaign = Campaign(name or Path(stations).stem, points, water_level_m)
    changes = [change for point in points for change in _changes(point, campaign, earlier)]
    passport = Passport(
        campaign,
        batch,
        is_upright,
        earlier,
        changes,
        (),
        {**batch.inputs, **{path: checksum(path) for path in files}},
    )
    return replace(
        passport, notes=(*_notes(passport), *on_positions, *(note for _, own in stored for note in own), *batch.notes)
    )


def _key(name: str) -> str:
    return "".join(name.replace(",", ".").casefold().split())


def _point(station: Station, position: float, base: Station | None) -> Point:
    below = math.nan if base is None else float(base.curve.at(floats(station.f0_hz))) if base.curve else base.a0
    errors = station.curve.errors if station.curve else (math.nan, math.nan)
    return Point(station.name, position, station.f0_hz, station.a0, errors, station.a0 / below)


def _stored(path: Path, settings: HvsrSettings) -> tuple[Campaign, list[Note]]:
    # Another kind of file, or a folder without a summary; but a name that leads nowhere is told as such.
    is_other = path.suffix.lower() != ".json" if path.is_file() else path.name == "summary.json"
    content = {} if is_other else read_json(path)
    try:
        if (content["kind"], content["format"]) != (KIND, FORMAT):
            raise KeyError
        results, points = content["results"], []
        for row in results["points"]:
            position, f0, a0, *errors = floats(
                [row[key] for key in ("position", "f0_hz", "a0", "ln_f0_error", "ln_a0_error")]
            ).tolist()
            points.append(Point(str(row["name"]), position, f0, a0, (errors[0], errors[1])))
        level = results["water_level_m"]
        campaign = Campaign(str(results["name"]), points, None if level is None else float(level))
        unlike = [key for key in _COMPARED_SETTINGS if content["settings"][key] != getattr(settings, key)]
    except (KeyError, TypeError, ValueError) as error:
        raise InputError.from_code("passport_invalid", file=path) from error
    note = warning("passport_settings", name=campaign.name, settings=", ".join(unlike))
    return campaign, [note] * bool(unlike)


def _changes(point: Point, campaign: Campaign, earlier: Sequence[Campaign]) -> Iterator[Change]:
    """Against the weighted mean of the earlier values, or their straight line in the water level."""
    past = [(one, own.level_m) for own in earlier for one in own.namesakes(point) if one.f0_hz * one.a0 > 0]
    for number, measure in enumerate(("f0_hz", "a0")) if past and point.f0_hz > 0 else ():
        errors = np.nan_to_num(
            [one.errors[number] for one in (point, *(one for one, _ in past))], nan=_USUAL_ERRORS[number]
        )
        own, *variances = errors**2 + DAY_TO_DAY[number] ** 2
        values, levels = (
            np.log([getattr(one, measure) for one, _ in past]),
            floats([level for _, level in past]) - campaign.level_m,
        )
        # A line is carried no farther beyond the earlier levels than they span.
        by_level = len(past) >= _FEWEST_FOR_LEVEL and np.ptp(levels) > np.abs(levels).min()
        weights = floats(variances) ** -0.5
        design = np.column_stack([np.ones(len(past)), levels][: 1 + by_level]) * weights[:, None]
        covariance = np.linalg.inv(design.T @ design)
        fit = covariance @ design.T @ (values * weights)
        # Earlier campaigns that scatter more than their errors widen the limit.
        spare = len(past) - len(fit)
        widening = max(float(((values * weights - design @ fit) ** 2).sum()) / spare, 1) if spare > 1 else 1
        limit = math.expm1(min(STANDARD_ERRORS * math.sqrt(widening * (own + covariance[0, 0])), 5))
        yield Change(
            point.name,
            measure,
            getattr(point, measure),
            math.exp(fit[0]),
            limit,
            float(fit[1]) if by_level else math.nan,
        )


def _notes(passport: Passport) -> Iterator[Note]:
    campaign, changes = passport.campaign, passport.changes
    for change in (change for change in changes if change.is_flagged):
        yield warning(
            "point_changed",
            measure="f0" if change.measure == "f0_hz" else "A0",
            value=change.value,
            expected=change.expected,
            change=change.value / change.expected - 1,
            limit=change.limit,
        ).about(change.point)
    yield kg_note()
    if not passport.earlier:
        return
    yield assumption("change_limits", count=STANDARD_ERRORS, f0=DAY_TO_DAY[0], a0=DAY_TO_DAY[1])
    every = {point.name: None for one in (campaign, *passport.earlier) for point in one.points}
    if unmatched := [name for name in every if all(_key(change.point) != _key(name) for change in changes)]:
        yield warning("points_not_compared", points=abridge(unmatched, 20))
    if vague := [change.point for change in changes if change.measure == "f0_hz" and change.limit > 0.3]:
        yield warning("points_too_vague", points=abridge(vague, 20))
    levels = [one.water_level_m for one in passport.earlier if one.water_level_m is not None]
    is_fitted = [math.isfinite(change.per_metre) for change in changes]
    if not all(is_fitted) and len({campaign.water_level_m, *(one.water_level_m for one in passport.earlier)}) > 1:
        yield warning("level_not_fitted", count=_FEWEST_FOR_LEVEL)
    if any(is_fitted) and not min(levels) <= (campaign.water_level_m or 0) <= max(levels):
        yield warning("level_extrapolated", low=min(levels), high=max(levels))
