"""Finding the spans of time in which one catalogue's clock is hours off another's."""

from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from isoseist.catalog.merging.pairs import Reports, Tolerance, candidates
from isoseist.core.arrays import Floats, Ints, Mask, floats
from isoseist.files.dates import Times

_STEP_S, _MOST_STEPS = 900.0, 56
_AGREEMENT_S = 30.0
_MOST_EVENTS = 20_000
# In log-likelihood: three lone pairs outweigh a change of the clock, and two do not.
_MOST_FOR_A_PAIR, _FOR_A_CHANGE = 5.0, 11.0
_SHARE_IN_BOTH = 0.2
_FEWEST_PAIRS, _CHANCE = 3, 1e-7


@dataclass(frozen=True)
class ClockOffset:
    """From `first` to `last` by its own clock, `file` is `hours` ahead of `other`, as `pairs` common events show."""

    file: str
    other: str
    hours: float
    pairs: int
    first: np.datetime64
    last: np.datetime64


def find_offsets(
    one: Reports, other: Reports, names: tuple[str, str], tolerance: Tolerance
) -> tuple[list[ClockOffset], list[ClockOffset]]:
    """Each catalogue's spans in order, those of no offset included.

    Of two clocks that differ, the one that is off is the one nearer to local time: ahead in the east.
    """
    one, other = _timed_and_overlapping(one, other), _timed_and_overlapping(other, one)
    near = candidates(
        one, other, replace(tolerance, magnitude=min(tolerance.magnitude, 1.2)), _MOST_STEPS * _STEP_S + _AGREEMENT_S
    )
    steps = np.rint(near.time_s / _STEP_S).astype(np.int64)
    events, which = np.unique(near.second, return_inverse=True)
    chance = np.minimum(np.bincount(which) * 2 * _AGREEMENT_S / (2 * _MOST_STEPS * _STEP_S), 1)
    agrees = np.abs(near.time_s - steps * _STEP_S) <= _AGREEMENT_S
    if not steps[agrees].any():
        return [], []
    partner = np.full((len(events), 2 * _MOST_STEPS + 1), -1)
    partner[which[agrees], steps[agrees] + _MOST_STEPS] = near.first[agrees]
    path = _likeliest_path(partner >= 0, chance)
    runs = []
    for run in np.split(np.arange(len(path)), np.flatnonzero(np.diff(path)) + 1):
        votes = run[partner[run, path[run]] >= 0]
        if _is_beyond_chance(len(votes), float(chance[run].sum())):
            runs.append((int(path[run[0]]), votes))
    spans: tuple[list[ClockOffset], list[ClockOffset]] = ([], [])
    is_east = np.sin(np.radians(other.origins.lon)).mean() >= -0.2
    for state, alike in groupby(runs, key=lambda run: run[0]):
        votes, hours = np.concatenate([votes for _, votes in alike]), (state - _MOST_STEPS) * _STEP_S / 3600
        pairs = len(np.unique(partner[votes, state]))
        blamed = int((hours > 0) == is_east)
        for side, times in enumerate((one.origins.time[partner[votes, state]], other.origins.time[events[votes]])):
            own = (hours if side else -hours) * (side == blamed) + 0.0
            spans[side].append(ClockOffset(names[side], names[1 - side], own, pairs, times.min(), times.max()))
    return spans


def _timed_and_overlapping(reports: Reports, other: Reports) -> Reports:
    """The largest, if there are many: those are the ones that both catalogues hold."""
    reach = _MOST_STEPS * _STEP_S + _AGREEMENT_S
    times = np.sort(other.seconds)
    has_any = np.searchsorted(times, reports.seconds + reach) > np.searchsorted(times, reports.seconds - reach)
    rows = np.flatnonzero((reports.span_s <= 60) & has_any)
    rows = rows[np.argsort(-np.nan_to_num(reports.size[rows]), kind="stable")[:_MOST_EVENTS]]
    return reports.take(rows[np.argsort(reports.seconds[rows], kind="stable")])


def _likeliest_path(has_partner: Mask, chance: Floats) -> Ints:
    """Each event's offset, by Viterbi's method: a partner speaks for its offset, and a change of offset has a price."""
    weights = np.minimum(np.log1p(_SHARE_IN_BOTH / (1 - _SHARE_IN_BOTH) / chance), _MOST_FOR_A_PAIR)
    score = np.where(np.arange(has_partner.shape[1]) == _MOST_STEPS, 0.0, -_FOR_A_CHANGE / 2)
    changes, leaders = np.zeros_like(has_partner), np.zeros(len(chance), dtype=np.int64)
    for event, weight in enumerate(weights):
        leaders[event] = score.argmax()
        changes[event] = score < (changed := score[leaders[event]] - _FOR_A_CHANGE)
        score = np.maximum(score, changed) + weight * has_partner[event]
    path, state = np.empty_like(leaders), int(score.argmax())
    for event in range(len(path) - 1, -1, -1):
        path[event] = state
        state = int(leaders[event]) if changes[event, state] else state
    return path


def _is_beyond_chance(pairs: int, expected: float) -> bool:
    from scipy.special import gammainc

    return pairs >= _FEWEST_PAIRS and bool(gammainc(pairs, expected) < _CHANCE)


def offsets_at(spans: list[ClockOffset], times: Times) -> tuple[Floats, Ints]:
    """The hours by which the clock is ahead at each time; and, between two spans that differ, the later one's index.

    There the smaller of their offsets counts. Elsewhere the index is 0.
    """
    hours = floats([span.hours for span in spans])
    before = np.maximum(np.searchsorted(np.array([span.first for span in spans]), times, side="right") - 1, 0)
    after = np.minimum(np.searchsorted(np.array([span.last for span in spans]), times, side="left"), len(spans) - 1)
    smaller = np.where(np.abs(hours[before]) <= np.abs(hours[after]), hours[before], hours[after])
    return smaller, np.where(hours[before] != hours[after], np.maximum(after, before), 0)
