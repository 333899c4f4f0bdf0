"""Where low resistivity meets high Kg along a dam."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import QhullError

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, require_within
from isoseist.core.notes import Note, assumption, warning
from isoseist.survey.fitting import POOR_CHI2
from isoseist.survey.kg import KgPoints
from isoseist.survey.stored import Ground

LOW_SHARE = 0.6
_SAMPLES_ACROSS_BLOCK, _FEWEST_FOR_MEDIAN = 3, 5


@dataclass(frozen=True, kw_only=True)
class OverlaySettings:
    """The line's zero lies at the dam's chainage `start_m`; a `reverse` line runs against the chainage.

    Without `low_ohm_m`, resistivity is low under `LOW_SHARE` of the line's median at its depth.
    """

    start_m: float = 0.0
    reverse: bool = False
    high_kg: float = 20.0
    low_ohm_m: float | None = None
    depth_from_m: float = 0.0
    depth_to_m: float = math.inf

    def __post_init__(self) -> None:
        require_within("start_m", self.start_m, -1e7, 1e7)
        require_within("high_kg", self.high_kg, 0.1, 1000)
        if self.low_ohm_m is not None:
            require_within("low_ohm_m", self.low_ohm_m, 0.01, 1e6)
        if not 0 <= self.depth_from_m < self.depth_to_m:
            raise InputError.from_code("survey_depth_range_invalid")


@dataclass(frozen=True)
class Interval:
    """`resistivity` is low, normal or unknown, and `kg` high, normal or unknown.

    `ohm_m` is that of the block which lies lowest against its limit, at `depth_m`.
    """

    from_m: float
    to_m: float
    resistivity: str
    kg: str
    highest_kg: float
    ohm_m: float
    limit_ohm_m: float
    depth_m: float

    @property
    def is_weak(self) -> bool:
        return (self.resistivity, self.kg) == ("low", "high")


@dataclass(frozen=True, eq=False)
class Overlay:
    """`ohm_m` is by depth and chainage, in blocks between the edges; NaN is not covered. `limits_ohm_m` is by depth."""

    ground: Ground
    points: KgPoints
    settings: OverlaySettings
    edges_m: Floats
    depth_edges_m: Floats
    ohm_m: Floats
    limits_ohm_m: Floats
    intervals: tuple[Interval, ...] = ()
    notes: tuple[Note, ...] = ()

    @property
    def weak(self) -> list[Interval]:
        return [one for one in self.intervals if one.is_weak]

    @property
    def shares(self) -> Floats:
        """Each block's resistivity over its limit."""
        return self.ohm_m / self.limits_ohm_m[:, None]


def overlay_kg(ground: Ground, points: KgPoints, settings: OverlaySettings | None = None) -> Overlay:
    """The intervals of a dam where low resistivity meets high Kg, and those with one sign or none."""
    settings = settings or OverlaySettings()
    edges, depth_edges, ohm_m = _blocks(ground, settings)
    limits = floats([settings.low_ohm_m or _usual_limit(row) for row in ohm_m])
    found = Overlay(ground, points, settings, edges, depth_edges, ohm_m, limits)
    if np.isnan(found.shares).all():
        raise InputError.from_code(
            "survey_depths_not_covered", depth_m=ground.depth_m[ground.is_covered].max(initial=0)
        )
    found = replace(found, intervals=tuple(_intervals(found)))
    if all("unknown" in (one.kg, one.resistivity) for one in found.intervals):
        raise InputError.from_code(
            "survey_line_misses_kg",
            start=edges[0],
            end=edges[-1],
            first=points.chainage_m[0],
            last=points.chainage_m[-1],
        )
    return replace(found, notes=(*_notes(found), *points.notes))


def _usual_limit(ohm_m: Floats) -> float:
    return LOW_SHARE * float(np.nanmedian(ohm_m)) if np.isfinite(ohm_m).sum() >= _FEWEST_FOR_MEDIAN else math.nan


def _blocks(ground: Ground, settings: OverlaySettings) -> tuple[Floats, Floats, Floats]:
    """Geometric means in squares as wide as the electrodes' spacing: nothing smaller is resolved."""
    size, inside = ground.spacing_m, ground.is_covered
    chainage = settings.start_m + ground.chainage_m * (-1 if settings.reverse else 1)
    first, last = (np.quantile(chainage[inside], [0, 1]) - settings.start_m) / size
    edges = settings.start_m + size * np.arange(math.floor(first), math.ceil(last) + 1)
    top, bottom = settings.depth_from_m, min(settings.depth_to_m, float(ground.depth_m[inside].max()))
    depth_edges = np.linspace(top, max(bottom, top), max(round((bottom - top) / size), 1) + 1)
    within = (np.arange(_SAMPLES_ACROSS_BLOCK) + 0.5) / _SAMPLES_ACROSS_BLOCK
    x, depth = (own[:-1, None] + np.diff(own)[:, None] * within for own in (edges, depth_edges))
    try:
        between = LinearNDInterpolator(np.column_stack([chainage, ground.depth_m]), np.c_[np.log(ground.ohm_m), inside])
    except QhullError as error:
        raise InputError.from_code("survey_single_depth") from error
    logarithms, cover = np.moveaxis(between(x[None, :, None, :], depth[:, None, :, None]), -1, 0)
    counts = (is_seen := cover > 0.5).sum(axis=(2, 3))
    means = np.where(is_seen, logarithms, 0).sum(axis=(2, 3)) / np.maximum(counts, 1)
    return floats(edges), floats(depth_edges), np.where(counts > len(within) ** 2 / 2, np.exp(means), np.nan)


def _stretches(points: KgPoints) -> tuple[Floats, Floats]:
    """A point stands for the dam half-way to its neighbours, but no farther than the usual step."""
    gaps = np.diff(points.chainage_m)
    step = float(np.median(gaps))
    reach = np.minimum(gaps / 2, step)
    return points.chainage_m - np.append(step / 2, reach), points.chainage_m + np.append(reach, step / 2)


def _intervals(found: Overlay) -> Iterator[Interval]:
    (starts, ends), shares, depths = _stretches(found.points), found.shares, found.depth_edges_m

    def piece(low: float, high: float) -> Interval:
        middle, ohm_m, limit, depth = (low + high) / 2, math.nan, math.nan, math.nan
        point, column = np.searchsorted(starts, middle) - 1, np.searchsorted(found.edges_m, middle) - 1
        kg = float(found.points.kg[point]) if point >= 0 and middle < ends[point] else math.nan
        if 0 <= column < shares.shape[1] and np.isfinite(shares[:, column]).any():
            row = np.nanargmin(shares[:, column])
            ohm_m, limit, depth = floats(
                [found.ohm_m[row, column], found.limits_ohm_m[row], depths[row : row + 2].mean()]
            )
        resistivity = "unknown" if math.isnan(ohm_m) else "low" if ohm_m < limit else "normal"
        state = "unknown" if math.isnan(kg) else "high" if kg > found.settings.high_kg else "normal"
        return Interval(low, high, resistivity, state, kg, float(ohm_m), float(limit), float(depth))

    bounds = np.unique(np.concatenate([starts, ends, found.edges_m]).round(3)).tolist()
    for _, run in groupby((piece(*pair) for pair in pairwise(bounds)), lambda one: (one.resistivity, one.kg)):
        own = list(run)
        lowest, highest = min(own, key=lambda one: one.ohm_m / one.limit_ohm_m), max(one.highest_kg for one in own)
        yield replace(lowest, from_m=own[0].from_m, to_m=own[-1].to_m, highest_kg=highest)


def _notes(found: Overlay) -> Iterator[Note]:
    settings, chi2 = found.settings, found.ground.chi2
    if chi2 is None:
        yield warning("survey_overlay_apparent")
    elif chi2 > POOR_CHI2:
        yield warning("survey_overlay_poor", chi2=chi2)
    states = {("high", "unknown"), ("unknown", "low")}
    if unsure := [one for one in found.intervals if (one.kg, one.resistivity) in states]:
        yield warning("survey_overlay_unsure", length=sum(one.to_m - one.from_m for one in unsure))
    if settings.low_ohm_m is None:
        yield assumption("survey_overlay_relative", share=LOW_SHARE)
    yield assumption("survey_overlay_placed", start=settings.start_m, kg=settings.high_kg)
