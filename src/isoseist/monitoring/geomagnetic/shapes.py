"""The shapes of anomalies, and a fast scan for all of them at every position and length."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from isoseist.core.arrays import Floats, Ints, Mask, floats

BAY, STEP, BOX, TREND = "bay", "step", "box", "trend"
_SHORTEST_DAYS = {BAY: 10, BOX: 10, TREND: 30}
_SHORTEST_CELLS, _LONGEST_DAYS, _MIN_INSIDE = 4, 2600, 3


class Shape(NamedTuple):
    """The shape of an anomaly. Cells are days, or months, from the first quiet one.

    Attributes
    ----------
    kind : str
        "bay", "step", "trend", or "box" for a step that is later reversed.
    start, end : int
        Its first cell, and the cell after its last. They are equal for a step.
    length : int
        The number of cells that it lasts.
    """

    kind: str
    start: int
    end: int

    @property
    def length(self) -> int:
        return self.end - self.start

    def at(self, cells: Ints) -> Floats:
        """Evaluate the shape at some cells. Its maximum is 1."""
        if self.kind in (STEP, BOX):
            return floats((cells >= self.start) & ((cells < self.end) | (self.kind == STEP)))
        share = np.clip((cells + 0.5 - self.start) / self.length, 0, 1)
        return floats(share if self.kind == TREND else np.sin(np.pi * share) ** 2)


class Scan:
    """The candidate shapes of a record. `cells` are those that have a value, counted from the first."""

    def __init__(self, cells: Ints, step_days: float) -> None:
        self.cells, self.span = cells, int(cells[-1]) + 1
        self._before = np.searchsorted(cells, np.arange(self.span + 1))
        self.lengths = {
            kind: (
                max(round(days / step_days), _SHORTEST_CELLS),
                min(self.span // (2 if kind == TREND else 3), round(_LONGEST_DAYS / step_days)),
            )
            for kind, days in _SHORTEST_DAYS.items()
        } | {STEP: (0, 0)}
        self.groups = [group for group in self._groups() if len(group[2])]

    def _groups(self) -> Iterator[tuple[str, int, Ints]]:
        yield STEP, 0, self.cells[_MIN_INSIDE : 1 - _MIN_INSIDE]
        for kind in _SHORTEST_DAYS:
            length, longest = self.lengths[kind]
            while length <= longest:
                starts = np.unique([*range(0, self.span - length, max(length // 8, 1)), self.span - length])
                yield kind, length, starts[self._is_resolved(kind, starts, starts + length)]
                length = 2 * round(length * 0.7)

    def _is_resolved(self, kind: str, start: Ints, end: Ints) -> Mask:
        """Tell which shapes have values in their middle, without which their amplitude is not resolved."""
        before, count = self._before, len(self.cells)
        if kind == STEP:
            return np.asarray((before[start] >= _MIN_INSIDE) & (before[start] <= count - _MIN_INSIDE))
        inside, margin = before[end] - before[start], (end - start) // 4
        is_seen = (inside >= _MIN_INSIDE) & (before[end - margin] - before[start + margin] >= 2)
        is_seen &= inside >= (end - start) * count / self.span / 3
        return np.asarray(is_seen & ((kind != BOX) | ((before[start] > 1) & (before[end] < count - 1))))

    def allowed(self, shapes: Sequence[Shape]) -> list[Shape]:
        return [
            shape
            for shape in dict.fromkeys(shapes)
            if 0 <= shape.start <= shape.end <= self.span
            and self.lengths[shape.kind][0] <= shape.length <= self.lengths[shape.kind][1]
            and self._is_resolved(shape.kind, np.array(shape.start), np.array(shape.end))
        ]

    def sums(self, scores: Floats) -> Iterator[Floats]:
        """Yield each group's inner products with the columns of `scores`. A bay is taken as a triangle."""
        spread = np.zeros((self.span + 1, scores.shape[1]))
        spread[self.cells] = scores
        once = np.cumsum(spread[::-1], axis=0)[::-1]
        twice = np.cumsum(once[::-1], axis=0)[::-1]
        for kind, length, start in self.groups:
            end = start + length
            if kind == STEP:
                yield once[start]
            elif kind == BOX:
                yield once[start] - once[end]
            elif kind == TREND:
                yield (twice[start] - twice[end]) / length
            else:
                half = length // 2
                yield (twice[start] - 2 * twice[start + half] + twice[start + 2 * half]) / half
