"""Merging fitted shapes into anomalies: an anomaly of an unusual outline is fitted by several shapes."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from isoseist.monitoring.geomagnetic.shapes import BAY, BOX, STEP, TREND, Shape

_SMALL_SHARE = 0.35


@dataclass(frozen=True)
class Found:
    """A significant shape.

    Attributes
    ----------
    shape : Shape
        Its kind and its extent.
    amplitude, error : float
        Its amplitude and the standard error of that, in nT, or in minutes of arc for D and I.
    score : float
        The amplitude in standard errors, lowered for the uncertainty of the noise model.
    peak : int or None
        The cell of the largest departure, for an anomaly that was fitted in parts.
    """

    shape: Shape
    amplitude: float
    error: float
    score: float
    peak: int | None = None


def merge_shapes(shapes: Sequence[Found], longest: int) -> tuple[Found, ...]:
    """Merge the shapes, in order of time. A step that is reversed within `longest` cells is one anomaly."""
    parts = [small for small in shapes if not any(_is_correction(small, large) for large in shapes)]
    parts.sort(key=lambda part: part.shape.start)
    groups = {i: [i] for i in range(len(parts))}
    for i, j in combinations(range(len(parts)), 2):
        early, late, first, second = parts[i], parts[j], groups[i], groups[j]
        is_reversal = j == i + 1 and len(first) == 1 and _is_reversal(early, late, longest)
        if first is not second and (is_reversal or _is_same_bay(early, late)):
            first += second
            groups |= dict.fromkeys(second, first)
    return tuple(_summed([parts[i] for i in group]) for group in dict.fromkeys(map(tuple, groups.values())))


def _is_correction(small: Found, large: Found) -> bool:
    """Tell whether a small shape only corrects the outline of a large one."""
    margin = 2 + large.shape.length // 5
    overlaps = small.shape.start <= large.shape.end + margin and large.shape.start - margin <= small.shape.end
    is_as_long = large.shape.kind != TREND or small.shape.length > large.shape.length / 8
    return overlaps and is_as_long and abs(small.amplitude) < _SMALL_SHARE * abs(large.amplitude)


def _is_same_bay(early: Found, late: Found) -> bool:
    shorter, longer = sorted((early.shape.length, late.shape.length))
    common = min(early.shape.end, late.shape.end) - late.shape.start
    are_transient = {early.shape.kind, late.shape.kind} <= {BAY, BOX}
    return are_transient and early.amplitude * late.amplitude > 0 and common > shorter / 2 and shorter > longer / 5


def _is_reversal(early: Found, late: Found, longest: int) -> bool:
    kinds, interval = {early.shape.kind, late.shape.kind}, late.shape.start - early.shape.end
    is_soon = interval <= (longest if kinds == {STEP} else 2 + (early.shape.length + late.shape.length) / 2)
    cancels = abs(early.amplitude + late.amplitude) < _SMALL_SHARE * abs(early.amplitude)
    return kinds <= {STEP, TREND} and is_soon and cancels


def _summed(parts: Sequence[Found]) -> Found:
    if len(parts) == 1:
        return parts[0]
    start, end = min(part.shape.start for part in parts), max(part.shape.end for part in parts)
    curve = np.sum([part.amplitude * part.shape.at(np.arange(start, end + 1)) for part in parts], axis=0)
    peak, clearest = int(np.abs(curve).argmax()), max(parts, key=lambda part: part.score)
    kind = BOX if all(part.shape.kind in (STEP, BOX) for part in parts) else BAY
    return Found(Shape(kind, start, end), float(curve[peak]), clearest.error, clearest.score, start + peak)
