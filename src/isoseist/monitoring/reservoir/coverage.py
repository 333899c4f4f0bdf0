"""The days on which a catalogue was being kept."""

from collections.abc import Sequence

import numpy as np

from isoseist.core.arrays import Floats, Ints, Mask
from isoseist.core.errors import abridge
from isoseist.core.notes import Note, warning
from isoseist.files.tables.dates import decimal_years
from isoseist.monitoring.series import date_of

_SHORTEST_GAP_DAYS, _MISSED_DAYS, _NEIGHBOURS = 30, 15.0, 20


def years_at(days: Ints) -> Floats:
    """At their noons."""
    return decimal_years(days.astype("datetime64[D]") + np.timedelta64(12, "h"))


def covered_days(
    event_days: Ints, period: tuple[float, float], stated_gaps: Sequence[tuple[float, float]]
) -> tuple[Ints, list[Note]]:
    """Those of a period in years, from the first event of any size and place to the last, less the gaps."""
    busy = np.unique(event_days)
    days = np.arange(busy[0], busy[-1] + 1)
    years = years_at(days)
    kept = (years >= period[0]) & (years < period[1])
    for start, end in stated_gaps:
        kept &= (years < start) | (years >= end)
    spans = []
    for at in np.flatnonzero(_is_silence(busy)):
        if kept[silent := slice(busy[at] + 1 - busy[0], busy[at + 1] - busy[0])].any():
            kept[silent] = False
            spans.append(f"{date_of(busy[at] + 1)} … {date_of(busy[at + 1] - 1)}")
    note = warning("reservoir_silence", spans=abridge(spans))
    return days[kept], [note] if spans else []


def _is_silence(busy: Ints) -> Mask:
    """Which waits between days with events are far too long for the slower of the paces before and after them."""
    waits = np.diff(busy)
    is_silence = np.zeros(len(waits), dtype=bool)
    for at in np.flatnonzero(waits > _SHORTEST_GAP_DAYS):
        sides = [own for own in (waits[:at][-_NEIGHBOURS:], waits[at + 1 :][:_NEIGHBOURS]) if len(own) >= 5]
        # A side's longest wait may be another gap.
        paces = [np.sort(own)[:-1].mean() * 1.15 for own in sides]
        is_silence[at] = bool(paces) and waits[at] > _MISSED_DAYS * max(paces)
    return is_silence
