"""The frequency passport of a structure: f0, A0 and Kg at its points, and their changes between campaigns."""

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
# Standard deviations of ln f0 and ln A0: between days, and within a record whose own errors are unknown.
DAY_TO_DAY, _DEFAULT_ERRORS = (0.02, 0.1), (0.04, 0.1)
STANDARD_ERRORS = 3.0
_MIN_FOR_LEVEL = 3
_FIELDS = (
    Field("position", "position, position m, chainage, distance, положение, расстояние, пикетаж"),
    Field("floor", "floor, storey, height, height m, этаж, высота, qavat"),
)
_COMPARED_SETTINGS = ("method", "smoothing", "peak_from_hz", "peak_to_hz")


@dataclass(frozen=True)
class Point:
    """One point of a structure in one campaign. An unknown value is NaN.

    Attributes
    ----------
    name : str
        The name by which campaigns are matched.
    position : float
        Its chainage along a dam, or its floor or height in a building.
    f0_hz, a0 : float
        The frequency of the H/V peak in Hz, and its amplitude.
    errors : tuple of float
        The standard errors of ln f0 and ln A0.
    over_base : float
        A0 divided by the H/V of the base at f0.
    """

    name: str
    position: float
    f0_hz: float
    a0: float
    errors: tuple[float, float]
    over_base: float = math.nan


@dataclass(frozen=True)
class Campaign:
    """One round of measurements on a structure.

    Attributes
    ----------
    name : str
        Its name, such as its date.
    points : sequence of Point
        The points that were measured.
    water_level_m : float or None
        The reservoir's level, in m.
    """

    name: str
    points: Sequence[Point]
    water_level_m: float | None = None

    @property
    def level_m(self) -> float:
        """The water level in m, or NaN if it is unknown."""
        return math.nan if self.water_level_m is None else self.water_level_m

    def namesakes(self, point: Point) -> list[Point]:
        """Find the points of the same name as `point`, whatever their case and spaces."""
        return [other for other in self.points if _key(other.name) == _key(point.name)]


@dataclass(frozen=True)
class Change:
    """One point's f0 or A0, compared with what the earlier campaigns predict.

    Attributes
    ----------
    point : str
        The point's name.
    measure : str
        "f0_hz" or "a0".
    value, expected : float
        The measured and the predicted value.
    limit : float
        The relative change that scatter alone can explain.
    per_metre : float
        The relative change for a metre of water; NaN if it was not fitted.
    """

    point: str
    measure: str
    value: float
    expected: float
    limit: float
    per_metre: float

    @property
    def is_flagged(self) -> bool:
        """Whether the change exceeds its limit."""
        return abs(math.log(self.value / self.expected)) > math.log1p(self.limit)


@dataclass(frozen=True, eq=False)
class Passport:
    """A structure's points in one campaign, and their changes since earlier ones.

    Attributes
    ----------
    campaign : Campaign
        This campaign.
    batch : Batch
        The H/V results of its points.
    is_upright : bool
        Whether the structure is a building, whose positions are floors or heights.
    earlier : sequence of Campaign
        The campaigns that it was compared with.
    changes : sequence of Change
        The comparisons, whether flagged or not.
    notes : tuple of Note
        The warnings and assumptions.
    inputs : mapping of Path to str
        The checksum of each file that was read.
    """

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
    """Measure the H/V peaks of a structure's points, and compare them with earlier campaigns.

    Parameters
    ----------
    stations : str or path-like
        A table of `name`, `file` (or `f0_hz` and `a0`), and `position` or `floor`.
    settings : HvsrSettings, optional
        How the records are processed.
    against : sequence of str or path-like
        The folders of earlier passports.
    base : str, optional
        The name of the point at the structure's foot.
    water_level_m : float, optional
        The reservoir's level during this campaign, in m.
    name : str
        The name of this campaign; that of the table by default.
    columns : mapping of str to str, optional
        The header of each field that is not recognised, by the name of the field.
    sheet : str, optional
        The sheet of a workbook; found by default.
    encoding : str, optional
        The encoding of a text file; found by default.
    threads : int, optional
        The number of records that are processed at once; up to four by default.
    progress : callable, optional
        Called with the name of the stage and the fraction of it that is done.

    Returns
    -------
    Passport
        The points, and their changes.
    """
    require_within("water_level_m", water_level_m or 0, -1000, 9000)
    settings, options = settings or HvsrSettings(), TableOptions(columns or {}, sheet, encoding)
    table = read_stations(Path(stations), _FIELDS, (), options)
    keys = list(map(_key, table.text("name")))
    uses = Counter(keys)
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
    positions, position_notes = read_positions(table, list(by_name))
    points = [
        _point(station, float(position), by_name[base] if base else None)
        for station, position in zip(batch.stations, positions, strict=True)
    ]
    campaign = Campaign(name or Path(stations).stem, points, water_level_m)
    changes = [change for point in points for change in _changes(point, campaign, earlier)]
    passport = Passport(
        campaign, batch, is_upright, earlier, changes, (), {**batch.inputs, **{path: checksum(path) for path in files}}
    )
    return replace(
        passport,
        notes=(
            *_notes(passport),
            *position_notes,
            *(note for _, stored_notes in stored for note in stored_notes),
            *batch.notes,
        ),
    )


def _key(name: str) -> str:
    return "".join(name.replace(",", ".").casefold().split())


def _point(station: Station, position: float, base: Station | None) -> Point:
    if base is None:
        base_ratio = math.nan
    elif base.curve:
        base_ratio = float(base.curve.at(floats(station.f0_hz)))
    else:
        base_ratio = base.a0
    errors = station.curve.errors if station.curve else (math.nan, math.nan)
    return Point(station.name, position, station.f0_hz, station.a0, errors, station.a0 / base_ratio)


def _stored(path: Path, settings: HvsrSettings) -> tuple[Campaign, list[Note]]:
    # Another kind of file, or a folder without a summary, is not a passport. A missing path gets the reader's error.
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
        differing = [key for key in _COMPARED_SETTINGS if content["settings"][key] != getattr(settings, key)]
    except (KeyError, TypeError, ValueError) as error:
        raise InputError.from_code("passport_invalid", file=path) from error
    if differing:
        return campaign, [warning("passport_settings", name=campaign.name, settings=", ".join(differing))]
    return campaign, []


def _changes(point: Point, campaign: Campaign, earlier: Sequence[Campaign]) -> Iterator[Change]:
    """Compare a point with the weighted mean of its earlier values, or with their regression on the water level."""
    past = [(other, old.level_m) for old in earlier for other in old.namesakes(point) if other.f0_hz * other.a0 > 0]
    if not past or not point.f0_hz > 0:
        return
    for number, measure in enumerate(("f0_hz", "a0")):
        errors = np.nan_to_num(
            [other.errors[number] for other in (point, *(other for other, _ in past))], nan=_DEFAULT_ERRORS[number]
        )
        variance, *variances = errors**2 + DAY_TO_DAY[number] ** 2
        values = np.log([getattr(other, measure) for other, _ in past])
        levels = floats([level for _, level in past]) - campaign.level_m
        # The regression is extrapolated no farther beyond the earlier levels than they span.
        by_level = len(past) >= _MIN_FOR_LEVEL and np.ptp(levels) > np.abs(levels).min()
        weights = floats(variances) ** -0.5
        design = np.column_stack([np.ones(len(past)), levels][: 1 + by_level]) * weights[:, None]
        covariance = np.linalg.inv(design.T @ design)
        fit = covariance @ design.T @ (values * weights)
        # Earlier campaigns that scatter more than their errors widen the limit.
        degrees_of_freedom = len(past) - len(fit)
        inflation = 1.0
        if degrees_of_freedom > 1:
            inflation = max(float(((values * weights - design @ fit) ** 2).sum()) / degrees_of_freedom, 1)
        limit = math.expm1(min(STANDARD_ERRORS * math.sqrt(inflation * (variance + covariance[0, 0])), 5))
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
    all_names = dict.fromkeys(point.name for other in (campaign, *passport.earlier) for point in other.points)
    if unmatched := [name for name in all_names if all(_key(change.point) != _key(name) for change in changes)]:
        yield warning("points_not_compared", points=abridge(unmatched, 20))
    if vague := [change.point for change in changes if change.measure == "f0_hz" and change.limit > 0.3]:
        yield warning("points_too_vague", points=abridge(vague, 20))
    levels = [other.water_level_m for other in passport.earlier if other.water_level_m is not None]
    is_fitted = [math.isfinite(change.per_metre) for change in changes]
    if not all(is_fitted) and len({campaign.water_level_m, *(other.water_level_m for other in passport.earlier)}) > 1:
        yield warning("level_not_fitted", count=_MIN_FOR_LEVEL)
    if any(is_fitted) and not min(levels) <= (campaign.water_level_m or 0) <= max(levels):
        yield warning("level_extrapolated", low=min(levels), high=max(levels))
