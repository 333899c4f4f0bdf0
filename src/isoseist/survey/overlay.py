"""The intervals of a dam where low resistivity coincides with a high vulnerability index Kg."""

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
from isoseist.survey.gauss_newton import POOR_CHI2
from isoseist.survey.kg import KgPoints
from isoseist.survey.stored import Ground

LOW_FRACTION = 0.6
_SAMPLES_ACROSS_BLOCK, _MIN_FOR_MEDIAN = 3, 5


@dataclass(frozen=True, kw_only=True)
class OverlaySettings:
    """Where a resistivity line lies on a dam, and what counts as weak.

    Parameters
    ----------
    start_m : float
        The dam's chainage at the line's zero, in m.
    reverse : bool
        Whether the line runs against the chainage.
    high_kg : float
        Kg counts as high above this value.
    low_ohm_m : float, optional
        Resistivity counts as low under this value, in Ω·m; by default under 60 % of the line's median at its depth.
    depth_from_m, depth_to_m : float
        The depths between which low resistivity is sought, in m.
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
    """A stretch of a dam in which resistivity and Kg each keep their class.

    Attributes
    ----------
    from_m, to_m : float
        The chainages of its ends, in m.
    resistivity : str
        "low", "normal" or "unknown".
    kg : str
        "high", "normal" or "unknown".
    highest_kg : float
        The highest Kg in it.
    ohm_m : float
        The resistivity of the block that is lowest relative to its limit, in Ω·m.
    limit_ohm_m : float
        That block's limit, in Ω·m.
    depth_m : float
        That block's depth, in m.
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
        """Whether resistivity is low and Kg is high."""
        return (self.resistivity, self.kg) == ("low", "high")


@dataclass(frozen=True, eq=False)
class Overlay:
    """Resistivity and Kg along a dam, and the intervals that they mark.

    Parameters
    ----------
    ground : Ground
        The resistivities under the line.
    points : KgPoints
        Kg along the dam.
    settings : OverlaySettings
        The line's position and the limits.
    edges_m : ndarray
        The chainages of the blocks' edges, in m.
    depth_edges_m : ndarray
        The depths of the blocks' edges, in m.
    ohm_m : ndarray
        The blocks' resistivities [depth, chainage], in Ω·m; NaN where the data do not cover them.
    limits_ohm_m : ndarray
        The limit of low resistivity at each depth, in Ω·m.
    intervals : tuple of Interval
        All intervals, in the order of chainage.
    notes : tuple of Note
        The warnings and assumptions.
    """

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
        """The intervals where resistivity is low and Kg is high."""
        return [interval for interval in self.intervals if interval.is_weak]

    @property
    def shares(self) -> Floats:
        """Each block's resistivity divided by its limit."""
        return self.ohm_m / self.limits_ohm_m[:, None]


def overlay_kg(ground: Ground, points: KgPoints, settings: OverlaySettings | None = None) -> Overlay:
    """Find the intervals of a dam where low resistivity coincides with high Kg.

    Parameters
    ----------
    ground : Ground
        The resistivities under a line, from `read_ground`.
    points : KgPoints
        Kg along the dam, from `read_kg`.
    settings : OverlaySettings, optional
        The line's position on the dam, and the limits.

    Returns
    -------
    Overlay
        The weak intervals, and those with one sign of weakness or none.
    """
    settings = settings or OverlaySettings()
    edges, depth_edges, ohm_m = _blocks(ground, settings)
    limits = floats([settings.low_ohm_m or _default_limit(row) for row in ohm_m])
    overlay = Overlay(ground, points, settings, edges, depth_edges, ohm_m, limits)
    if np.isnan(overlay.shares).all():
        raise InputError.from_code(
            "survey_depths_not_covered", depth_m=ground.depth_m[ground.is_covered].max(initial=0)
        )
    overlay = replace(overlay, intervals=tuple(_intervals(overlay)))
    if all("unknown" in (interval.kg, interval.resistivity) for interval in overlay.intervals):
        raise InputError.from_code(
            "survey_line_misses_kg",
            start=edges[0],
            end=edges[-1],
            first=points.chainage_m[0],
            last=points.chainage_m[-1],
        )
    return replace(overlay, notes=(*_notes(overlay), *points.notes))


def _default_limit(ohm_m: Floats) -> float:
    return LOW_FRACTION * float(np.nanmedian(ohm_m)) if np.isfinite(ohm_m).sum() >= _MIN_FOR_MEDIAN else math.nan


def _blocks(ground: Ground, settings: OverlaySettings) -> tuple[Floats, Floats, Floats]:
    """Average resistivity geometrically in squares as wide as the electrode spacing, which limits the resolution."""
    size, inside = ground.spacing_m, ground.is_covered
    chainage = settings.start_m + ground.chainage_m * (-1 if settings.reverse else 1)
    first, last = (np.quantile(chainage[inside], [0, 1]) - settings.start_m) / size
    edges = settings.start_m + size * np.arange(math.floor(first), math.ceil(last) + 1)
    top, bottom = settings.depth_from_m, min(settings.depth_to_m, float(ground.depth_m[inside].max()))
    depth_edges = np.linspace(top, max(bottom, top), max(round((bottom - top) / size), 1) + 1)
    within = (np.arange(_SAMPLES_ACROSS_BLOCK) + 0.5) / _SAMPLES_ACROSS_BLOCK
    x, depth = (axis[:-1, None] + np.diff(axis)[:, None] * within for axis in (edges, depth_edges))
    try:
        interpolate = LinearNDInterpolator(
            np.column_stack([chainage, ground.depth_m]), np.c_[np.log(ground.ohm_m), inside]
        )
    except QhullError as error:
        raise InputError.from_code("survey_single_depth") from error
    logarithms, cover = np.moveaxis(interpolate(x[None, :, None, :], depth[:, None, :, None]), -1, 0)
    is_seen = cover > 0.5
    counts = is_seen.sum(axis=(2, 3))
    means = np.where(is_seen, logarithms, 0).sum(axis=(2, 3)) / np.maximum(counts, 1)
    return floats(edges), floats(depth_edges), np.where(counts > len(within) ** 2 / 2, np.exp(means), np.nan)


def _stretches(points: KgPoints) -> tuple[Floats, Floats]:
    """Give the stretch that each point stands for: half-way to its neighbours, but at most the median step."""
    gaps = np.diff(points.chainage_m)
    step = float(np.median(gaps))
    reach = np.minimum(gaps / 2, step)
    return points.chainage_m - np.append(step / 2, reach), points.chainage_m + np.append(reach, step / 2)


def _classify(value: float, anomaly: str, is_anomalous: bool) -> str:
    if math.isnan(value):
        return "unknown"
    return anomaly if is_anomalous else "normal"


def _intervals(overlay: Overlay) -> Iterator[Interval]:
    (starts, ends), shares, depths = _stretches(overlay.points), overlay.shares, overlay.depth_edges_m

    def piece(low: float, high: float) -> Interval:
        middle, ohm_m, limit, depth = (low + high) / 2, math.nan, math.nan, math.nan
        point, column = np.searchsorted(starts, middle) - 1, np.searchsorted(overlay.edges_m, middle) - 1
        kg = float(overlay.points.kg[point]) if point >= 0 and middle < ends[point] else math.nan
        if 0 <= column < shares.shape[1] and np.isfinite(shares[:, column]).any():
            row = np.nanargmin(shares[:, column])
            ohm_m, limit, depth = floats(
                [overlay.ohm_m[row, column], overlay.limits_ohm_m[row], depths[row : row + 2].mean()]
            )
        resistivity = _classify(ohm_m, "low", ohm_m < limit)
        state = _classify(kg, "high", kg > overlay.settings.high_kg)
        return Interval(low, high, resistivity, state, kg, float(ohm_m), float(limit), float(depth))

    bounds = np.unique(np.concatenate([starts, ends, overlay.edges_m]).round(3)).tolist()
    for _, run in groupby(
        (piece(*pair) for pair in pairwise(bounds)), lambda interval: (interval.resistivity, interval.kg)
    ):
        pieces = list(run)
        lowest, highest = (
            min(pieces, key=lambda interval: interval.ohm_m / interval.limit_ohm_m),
            max(interval.highest_kg for interval in pieces),
        )
        yield replace(lowest, from_m=pieces[0].from_m, to_m=pieces[-1].to_m, highest_kg=highest)


def _notes(overlay: Overlay) -> Iterator[Note]:
    settings, chi2 = overlay.settings, overlay.ground.chi2
    if chi2 is None:
        yield warning("survey_overlay_apparent")
    elif chi2 > POOR_CHI2:
        yield warning("survey_overlay_poor", chi2=chi2)
    states = {("high", "unknown"), ("unknown", "low")}
    if uncertain := [interval for interval in overlay.intervals if (interval.kg, interval.resistivity) in states]:
        yield warning("survey_overlay_unsure", length=sum(interval.to_m - interval.from_m for interval in uncertain))
    if settings.low_ohm_m is None:
        yield assumption("survey_overlay_relative", share=LOW_FRACTION)
    yield assumption("survey_overlay_placed", start=settings.start_m, kg=settings.high_kg)
