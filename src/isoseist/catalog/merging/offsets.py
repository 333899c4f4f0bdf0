"""Deciding whose clock is off, and by how much at each time, from the comparisons of all catalogues."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations, groupby

import numpy as np

from isoseist.catalog.merging.clocks import Run, find_runs
from isoseist.catalog.merging.pairs import Reports, Tolerance
from isoseist.core.arrays import Floats, Ints, Mask, floats
from isoseist.files.tables.dates import Times


@dataclass(frozen=True)
class ClockOffset:
    """From `first` to `last` by its own clock, `file` is `hours` ahead, as `pairs` events in `other` files show."""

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
    """Of those that are off at some time. Of two that differ, it is the one nearer to local time: ahead in the east."""
    runs: list[tuple[str, str, Run]] = []
    for one, other in combinations(catalogues, 2):
        is_east = np.sin(np.radians(catalogues[other].origins.lon)).mean() >= -0.2
        for run in find_runs(catalogues[one], catalogues[other], tolerance):
            is_second_off = (run.hours > 0) == is_east
            runs.append((one, other, run) if is_second_off else (other, one, Run(-run.hours, run.times[::-1])))

    def shown_off(name: str, times: Times) -> Floats:
        hours = np.zeros(len(times))
        for run in sorted((run for _, off, run in runs if off == name and run.hours), key=lambda run: abs(run.hours)):
            hours[(times >= run.times[1].min()) & (times <= run.times[1].max())] = run.hours
        return hours

    # Agreeing with a clock that is shown to be off is being off as well.
    anchors: dict[str, list[tuple[np.datetime64, float, str]]] = defaultdict(list)
    for right, off, run in runs:
        shown = [shown_off(name, times) for name, times in zip((right, off), run.times, strict=True)]
        common = np.where(shown[0] != 0, shown[0], shown[1] * (run.hours == 0))
        anchors[right] += zip(run.times[0], common, [off] * len(common), strict=True)
        anchors[off] += zip(run.times[1], common + run.hours, [right] * len(common), strict=True)
    clocks = {}
    for name, own in anchors.items():
        spans = []
        for hours, alike in groupby(sorted(own), key=lambda anchor: anchor[1]):
            times, _, others = zip(*alike, strict=True)
            spans.append(
                ClockOffset(name, ", ".join(sorted(set(others))), float(hours), len(set(times)), times[0], times[-1])
            )
        if any(span.hours for span in spans):
            clocks[name] = _clock(spans, catalogues[name].origins.time)
    return clocks


def _clock(spans: list[ClockOffset], times: Times) -> Clock:
    """Between two spans the smaller offset counts. The outer ones hold for as long again as they were seen."""
    hours = floats([span.hours for span in spans])
    first, last = np.array([span.first for span in spans]), np.array([span.last for span in spans])
    before = np.maximum(np.searchsorted(first, times, side="right") - 1, 0)
    after = np.minimum(np.searchsorted(last, times, side="left"), len(spans) - 1)
    smaller = np.where(np.abs(hours[before]) <= np.abs(hours[after]), hours[before], hours[after])
    in_gaps = np.bincount(np.maximum(after, before)[hours[before] != hours[after]], minlength=len(spans))
    reach = np.maximum(last - first, np.timedelta64(30, "D"))
    untested = ((times < first[0] - reach[0]) | (times > last[-1] + reach[-1])) & (smaller != 0)
    return Clock(spans, np.where(untested, 0.0, smaller), in_gaps, untested)
