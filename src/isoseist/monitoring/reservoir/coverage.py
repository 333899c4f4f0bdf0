"""The days that a catalogue covers."""

from collections.abc import Sequence

import numpy as np

from isoseist.core.arrays import Floats, Ints, Mask
from isoseist.core.errors import abridge
from isoseist.core.notes import Note, warning
from isoseist.files.tables.dates import decimal_years
from isoseist.monitoring.series import date_of

_SHORTEST_GAP_DAYS, _GAP_OVER_TYPICAL, _NEIGHBOURS = 30, 15.0, 20


def years_at(days: Ints) -> Floats:
    """Give the decimal year at the noon of each day."""
    return decimal_years(days.astype("datetime64[D]") + np.timedelta64(12, "h"))


def covered_days(
    event_days: Ints, period: tuple[float, float], stated_gaps: Sequence[tuple[float, float]]
) -> tuple[Ints, list[Note]]:
    """Give the days of a period, from the first event of any size and place to the last, without the gaps.

    The period and the stated gaps are in decimal years.
    """
    active = np.unique(event_days)
    days = np.arange(active[0], active[-1] + 1)
    years = years_at(days)
    is_covered = (years >= period[0]) & (years < period[1])
    for start, end in stated_gaps:
        is_covered &= (years < start) | (years >= end)
    spans = []
    for i in np.flatnonzero(_is_gap(active)):
        gap = slice(active[i] + 1 - active[0], active[i + 1] - active[0])
        if is_covered[gap].any():
            is_covered[gap] = False
            spans.append(f"{date_of(active[i] + 1)} … {date_of(active[i + 1] - 1)}")
    notes = [warning("reservoir_silence", spans=abridge(spans))] if spans else []
    return days[is_covered], notes


def _is_gap(active_days: Ints) -> Mask:
    """Mark the intervals between days with events that are far longer than those before and after them."""
    intervals = np.diff(active_days)
    is_gap = np.zeros(len(intervals), dtype=bool)
    for i in np.flatnonzero(intervals > _SHORTEST_GAP_DAYS):
        sides = [side for side in (intervals[:i][-_NEIGHBOURS:], intervals[i + 1 :][:_NEIGHBOURS]) if len(side) >= 5]
        # The longest interval on a side is left out, because it may be another gap.
        typical = [np.sort(side)[:-1].mean() * 1.15 for side in sides]
        is_gap[i] = bool(typical) and intervals[i] > _GAP_OVER_TYPICAL * max(typical)
    return is_gap
