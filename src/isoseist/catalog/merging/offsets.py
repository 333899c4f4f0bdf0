"""Deciding whose clock is off, and by how much at each time, from the comparisons of all catalogues."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations, groupby

import numpy as np

from isoseist.catalog.merging.clocks import OffsetRun, find_runs
from isoseist.catalog.merging.pairs import Reports, Tolerance
from isoseist.core.arrays import Floats, Ints, Mask, floats
from isoseist.files.tables.dates import Times


@dataclass(frozen=True)
class ClockOffset:
    """A period in which one bulletin's clock is off.

    Attributes
    ----------
    file : str
        The bulletin's name.
    other : str
        The names of the bulletins that it was compared with.
    hours : float
        The hours by which its clock is ahead.
    pairs : int
        The number of common events that show the offset.
    first, last : datetime64
        The times of the first and last of them, by the bulletin's own clock.
    """

    file: str
    other: str
    hours: float
    pairs: int
    first: np.datetime64
    last: np.datetime64


@dataclass(frozen=True, eq=False)
class Clock:
    """A catalogue's spans in order, and the hours by which each event's time is ahead.

    `in_gaps` counts, for each span, the events between it and one before that differs. `untested` are those far
    outside all spans, which stay as they are.
    """

    spans: list[ClockOffset]
    hours: Floats
    in_gaps: Ints
    untested: Mask


def find_clocks(catalogues: Mapping[str, Reports], tolerance: Tolerance) -> dict[str, Clock]:
    """Find the clocks that are off at some time. Of two that differ, it is the one nearer to local time."""
    runs: list[tuple[str, str, OffsetRun]] = []
    for first, second in combinations(catalogues, 2):
        is_east = np.sin(np.radians(catalogues[second].origins.lon)).mean() >= -0.2
        for run in find_runs(catalogues[first], catalogues[second], tolerance):
            if (run.hours > 0) == is_east:
                runs.append((first, second, run))
            else:
                runs.append((second, first, OffsetRun(-run.hours, run.times[::-1])))

    def shown_off(name: str, times: Times) -> Floats:
        hours = np.zeros(len(times))
        for run in sorted((run for _, off, run in runs if off == name and run.hours), key=lambda run: abs(run.hours)):
            hours[(times >= run.times[1].min()) & (times <= run.times[1].max())] = run.hours
        return hours

    # A clock that agrees with one that is known to be off is off as well.
    anchors: dict[str, list[tuple[np.datetime64, float, str]]] = defaultdict(list)
    for reference, off, run in runs:
        shown = [shown_off(name, times) for name, times in zip((reference, off), run.times, strict=True)]
        common = np.where(shown[0] != 0, shown[0], shown[1] * (run.hours == 0))
        anchors[reference] += zip(run.times[0], common, [off] * len(common), strict=True)
        anchors[off] += zip(run.times[1], common + run.hours, [reference] * len(common), strict=True)
    clocks = {}
    for name, clock_anchors in anchors.items():
        spans = []
        for hours, same_offset in groupby(sorted(clock_anchors), key=lambda anchor: anchor[1]):
            times, _, others = zip(*same_offset, strict=True)
            compared = ", ".join(sorted(set(others)))
            spans.append(ClockOffset(name, compared, float(hours), len(set(times)), times[0], times[-1]))
        if any(span.hours for span in spans):
            clocks[name] = _clock(spans, catalogues[name].origins.time)
    return clocks


def _clock(spans: list[ClockOffset], times: Times) -> Clock:
    """Give each time its offset. Between two spans the smaller counts; the outer spans extend by their length."""
    hours = floats([span.hours for span in spans])
    first, last = np.array([span.first for span in spans]), np.array([span.last for span in spans])
    before = np.maximum(np.searchsorted(first, times, side="right") - 1, 0)
    after = np.minimum(np.searchsorted(last, times, side="left"), len(spans) - 1)
    smaller = np.where(np.abs(hours[before]) <= np.abs(hours[after]), hours[before], hours[after])
    in_gaps = np.bincount(np.maximum(after, before)[hours[before] != hours[after]], minlength=len(spans))
    reach = np.maximum(last - first, np.timedelta64(30, "D"))
    untested = ((times < first[0] - reach[0]) | (times > last[-1] + reach[-1])) & (smaller != 0)
    return Clock(spans, np.where(untested, 0.0, smaller), in_gaps, untested)
