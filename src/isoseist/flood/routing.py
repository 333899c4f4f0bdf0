"""Routing one flood: advancing the solver, recording its history and deciding when to stop."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from isoseist.core.arrays import Floats
from isoseist.flood.dammed import DammedWater
from isoseist.flood.faces import Faces
from isoseist.flood.reservoir import Reservoir

MAX_DURATION_S = 48 * 3600.0
_FIRST_INTERVAL_S, _MAX_FRAMES, _READINGS_PER_FRAME = 15.0, 48, 4
# The bulk of a flood is over when the last quarter of its time added less than this to its area and its depths.
_SETTLED = 0.003
# A narrow front or a filling depression is then followed for up to this many times as long.
_MAX_EXTENSION = 4


@dataclass(frozen=True, eq=False)
class Frame:
    """A snapshot of the water at one time.

    Attributes
    ----------
    time_s : float
        The time since the failure started, in s.
    cells : ndarray of int
        The indices of the wet cells in the flattened grid.
    depths_m : ndarray
        The depth in each of those cells, in m.
    """

    time_s: float
    cells: NDArray[np.int32]
    depths_m: NDArray[np.float16]


@dataclass
class History:
    """The readings of a run. Frames are thinned as it goes on, so that they stay few and evenly spaced."""

    times_s: list[float] = field(default_factory=list)
    in_reservoir_m3: list[float] = field(default_factory=list)
    outflow_m3: list[float] = field(default_factory=list)
    passed_m3: list[list[NDArray[Any]]] = field(default_factory=list)
    frames: list[Frame] = field(default_factory=list)
    is_settled: bool = False


class _SpreadMonitor:
    """Tells whether a flood has stopped, from what has changed below the dam in the last quarter of its time."""

    def __init__(self, water: DammedWater, reservoir: Reservoir, growth_s: float, wet_depth_m: float) -> None:
        self._water, self._growth_s, self._wet_depth_m = water, growth_s, wet_depth_m
        self._start_m = water.depth_m
        self._start_m[*reservoir.cells.T] = np.inf
        self._is_land = self._start_m == 0
        self._extents: dict[float, Floats] = {}
        self._marks_m = np.zeros(self._start_m.shape, dtype=np.float32)
        self._risen_s = 0.0
        self.bulk_over_s = np.inf

    def has_stopped(self, depths_m: Floats) -> bool:
        time_s, rises_m = self._water.time_s, np.maximum(self._water.greatest_depth_m - self._start_m, 0)
        extent = np.count_nonzero(rises_m > self._wet_depth_m), rises_m.sum(), depths_m.sum(where=self._is_land)
        now = np.array(extent)
        self._extents[time_s] = now
        has_risen = rises_m > self._marks_m + self._wet_depth_m / 2
        if has_risen.any():
            self._marks_m[has_risen], self._risen_s = rises_m[has_risen], time_s
        before_s = max(then_s for then_s in self._extents if then_s <= 0.75 * time_s)
        gained = now - self._extents[before_s]
        is_small = gained <= _SETTLED * now
        is_over = before_s > self._growth_s and is_small[:2].all()
        self.bulk_over_s = min(self.bulk_over_s, time_s) if is_over else np.inf
        return bool(is_over and is_small[2] and not gained[0] and self._risen_s <= before_s)


def route(
    water: DammedWater,
    reservoir: Reservoir,
    sections: Sequence[Faces],
    *,
    duration_s: float | None,
    growth_s: float,
    wet_depth_m: float,
    progress: Callable[[float], None],
) -> History:
    """Advance the water for `duration_s`, or until the flood stops spreading if that is None."""
    history, end_s = History(), duration_s or MAX_DURATION_S
    interval_s = min(_FIRST_INTERVAL_S, 2 * end_s / _MAX_FRAMES)
    monitor = _SpreadMonitor(water, reservoir, growth_s, wet_depth_m)

    def record_readings() -> None:
        history.times_s.append(water.time_s)
        history.in_reservoir_m3.append(water.volume_in_m3(reservoir.cells))
        history.outflow_m3.append(water.outflow_m3)
        history.passed_m3.append([water.passed_m3(faces) for faces in sections])

    def record_frame() -> None:
        depths_m = water.depth_m
        cells = np.flatnonzero(depths_m > wet_depth_m).astype(np.int32)
        history.frames.append(Frame(water.time_s, cells, depths_m.ravel()[cells].astype(np.float16)))
        history.is_settled = monitor.has_stopped(depths_m)

    def is_done() -> bool:
        is_over = history.is_settled or water.time_s >= _MAX_EXTENSION * monitor.bulk_over_s
        return not duration_s and is_over and len(history.frames) >= _MAX_FRAMES / 2

    record_readings()
    record_frame()
    while water.time_s < end_s and not is_done():
        if len(history.frames) > _MAX_FRAMES:
            history.frames, interval_s = history.frames[::2], 2 * interval_s
        for time_s in water.time_s + interval_s * np.arange(1, _READINGS_PER_FRAME + 1) / _READINGS_PER_FRAME:
            if water.time_s < end_s:
                water.advance(end_s if time_s > end_s * (1 - 1e-9) else float(time_s))
                record_readings()
        record_frame()
        if duration_s:
            progress(water.time_s / end_s)
        else:
            # The end is not known, so the share that is done is estimated from the released water and the time.
            released = 1 - history.in_reservoir_m3[-1] / history.in_reservoir_m3[0]
            progress(max(released, 0) * water.time_s / (water.time_s + 1800))
    return history
