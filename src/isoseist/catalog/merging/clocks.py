"""Finding the spans of time in which one catalogue's clock is hours off another's."""

from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from isoseist.catalog.merging.pairs import Reports, Tolerance, candidates
from isoseist.core.arrays import Floats, Ints, Mask
from isoseist.files.tables.dates import Times

_STEP_S, _MOST_STEPS = 900.0, 56
_AGREEMENT_S, _SPELL_S = 30.0, 6 * 3600.0
_MOST_EVENTS = 20_000
# In log-likelihood: three lone pairs outweigh a change of the clock, and two do not.
_MOST_FOR_A_PAIR, _FOR_A_CHANGE = 5.0, 11.0
_SHARE_IN_BOTH = 0.2
_FEWEST_PAIRS, _CHANCE = 3, 1e-7


@dataclass(frozen=True, eq=False)
class Run:
    """Common events in which the second catalogue's clock is `hours` ahead of the first's, with the times of both."""

    hours: float
    times: tuple[Times, Times]


def find_runs(one: Reports, other: Reports, tolerance: Tolerance) -> list[Run]:
    """In order of time, those without an offset included."""
    one, other = _timed_and_overlapping(one, other), _timed_and_overlapping(other, one)
    near = candidates(
        one, other, replace(tolerance, magnitude=min(tolerance.magnitude, 1.2)), _MOST_STEPS * _STEP_S + _AGREEMENT_S
    )
    near = near.take(np.isin(near.second, _largest_of_each_spell(other, np.unique(near.second))))
    steps = np.rint(near.time_s / _STEP_S).astype(np.int64)
    events, which = np.unique(near.second, return_inverse=True)
    chance = np.minimum(np.bincount(which) * 2 * _AGREEMENT_S / (2 * _MOST_STEPS * _STEP_S), 1)
    agrees = np.abs(near.time_s - steps * _STEP_S) <= _AGREEMENT_S
    if not agrees.any():
        return []
    partner = np.full((len(events), 2 * _MOST_STEPS + 1), -1)
    partner[which[agrees], steps[agrees] + _MOST_STEPS] = near.first[agrees]
    is_off = steps[agrees].any()
    path = _likeliest_path(partner >= 0, chance) if is_off else np.full(len(events), _MOST_STEPS)
    runs = []
    for run in np.split(np.arange(len(path)), np.flatnonzero(np.diff(path)) + 1):
        votes = run[partner[run, path[run]] >= 0]
        if _is_beyond_chance(len(votes), float(chance[run].sum())):
            runs.append((int(path[run[0]]), votes))
    found = []
    for state, alike in groupby(runs, key=lambda run: run[0]):
        votes = np.concatenate([votes for _, votes in alike])
        times = (one.origins.time[partner[votes, state]], other.origins.time[events[votes]])
        found.append(Run((state - _MOST_STEPS) * _STEP_S / 3600, times))
    return found


def _timed_and_overlapping(reports: Reports, other: Reports) -> Reports:
    """The largest, if there are many: those are the ones that both catalogues hold."""
    reach = _MOST_STEPS * _STEP_S + _AGREEMENT_S
    times = np.sort(other.seconds)
    has_any = np.searchsorted(times, reports.seconds + reach) > np.searchsorted(times, reports.seconds - reach)
    rows = np.flatnonzero((reports.span_s <= 60) & has_any)
    rows = rows[np.argsort(-np.nan_to_num(reports.size[rows]), kind="stable")[:_MOST_EVENTS]]
    return reports.take(rows[np.argsort(reports.seconds[rows], kind="stable")])


def _largest_of_each_spell(reports: Reports, rows: Ints) -> Ints:
    """Two bursts of aftershocks some hours apart would otherwise give many pairs at one offset."""
    rows = rows[np.argsort(-np.nan_to_num(reports.size[rows]), kind="stable")]
    return rows[np.unique(reports.seconds[rows] // _SPELL_S, return_index=True)[1]]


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
