"""Finding the spans of time in which one catalogue's clock is hours off another's."""

from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from isoseist.catalog.merging.pairs import Reports, Tolerance, candidates
from isoseist.core.arrays import Floats, Ints, Mask
from isoseist.files.tables.dates import Times

_STEP_S, _MAX_STEPS = 900.0, 56
_AGREEMENT_S, _WINDOW_S = 30.0, 6 * 3600.0
_MAX_EVENTS = 20_000
# In log-likelihood: three lone pairs outweigh a change of the clock, and two do not.
_MAX_PAIR_WEIGHT, _CHANGE_PENALTY = 5.0, 11.0
_SHARE_IN_BOTH = 0.2
_MIN_PAIRS, _SIGNIFICANCE = 3, 1e-7


@dataclass(frozen=True, eq=False)
class OffsetRun:
    """Common events in which the second catalogue's clock is `hours` ahead of the first's, with the times of both."""

    hours: float
    times: tuple[Times, Times]


def find_runs(first: Reports, second: Reports, tolerance: Tolerance) -> list[OffsetRun]:
    """Find the runs of common events with a constant clock offset, zero included, in order of time."""
    first, second = _timed_and_overlapping(first, second), _timed_and_overlapping(second, first)
    tolerance = replace(tolerance, magnitude=min(tolerance.magnitude, 1.2))
    near = candidates(first, second, tolerance, _MAX_STEPS * _STEP_S + _AGREEMENT_S)
    near = near.take(np.isin(near.second, _largest_in_each_window(second, np.unique(near.second))))
    steps = np.rint(near.time_s / _STEP_S).astype(np.int64)
    events, which = np.unique(near.second, return_inverse=True)
    chance_probability = np.minimum(np.bincount(which) * 2 * _AGREEMENT_S / (2 * _MAX_STEPS * _STEP_S), 1)
    agrees = np.abs(near.time_s - steps * _STEP_S) <= _AGREEMENT_S
    if not agrees.any():
        return []
    partner = np.full((len(events), 2 * _MAX_STEPS + 1), -1)
    partner[which[agrees], steps[agrees] + _MAX_STEPS] = near.first[agrees]
    is_off = steps[agrees].any()
    path = _viterbi_path(partner >= 0, chance_probability) if is_off else np.full(len(events), _MAX_STEPS)
    runs = []
    for run in np.split(np.arange(len(path)), np.flatnonzero(np.diff(path)) + 1):
        votes = run[partner[run, path[run]] >= 0]
        if _is_significant(len(votes), float(chance_probability[run].sum())):
            runs.append((int(path[run[0]]), votes))
    merged_runs = []
    for state, same_state in groupby(runs, key=lambda run: run[0]):
        votes = np.concatenate([votes for _, votes in same_state])
        times = (first.origins.time[partner[votes, state]], second.origins.time[events[votes]])
        merged_runs.append(OffsetRun((state - _MAX_STEPS) * _STEP_S / 3600, times))
    return merged_runs


def _timed_and_overlapping(reports: Reports, other: Reports) -> Reports:
    """Select the events with a known time near those of `other`. Of very many, keep the largest, which both have."""
    reach = _MAX_STEPS * _STEP_S + _AGREEMENT_S
    times = np.sort(other.seconds)
    has_any = np.searchsorted(times, reports.seconds + reach) > np.searchsorted(times, reports.seconds - reach)
    rows = np.flatnonzero((reports.span_s <= 60) & has_any)
    rows = rows[np.argsort(-np.nan_to_num(reports.size[rows]), kind="stable")[:_MAX_EVENTS]]
    return reports.take(rows[np.argsort(reports.seconds[rows], kind="stable")])


def _largest_in_each_window(reports: Reports, rows: Ints) -> Ints:
    """Keep one event in six hours. Two bursts of aftershocks would otherwise give many pairs at one offset."""
    rows = rows[np.argsort(-np.nan_to_num(reports.size[rows]), kind="stable")]
    return rows[np.unique(reports.seconds[rows] // _WINDOW_S, return_index=True)[1]]


def _viterbi_path(has_partner: Mask, chance_probability: Floats) -> Ints:
    """Find each event's most likely offset. A partner counts for its offset, and a change of offset is penalised."""
    weights = np.minimum(np.log1p(_SHARE_IN_BOTH / (1 - _SHARE_IN_BOTH) / chance_probability), _MAX_PAIR_WEIGHT)
    score = np.where(np.arange(has_partner.shape[1]) == _MAX_STEPS, 0.0, -_CHANGE_PENALTY / 2)
    changes, best_states = np.zeros_like(has_partner), np.zeros(len(chance_probability), dtype=np.int64)
    for event, weight in enumerate(weights):
        best_states[event] = score.argmax()
        changed = score[best_states[event]] - _CHANGE_PENALTY
        changes[event] = score < changed
        score = np.maximum(score, changed) + weight * has_partner[event]
    path, state = np.empty_like(best_states), int(score.argmax())
    for event in range(len(path) - 1, -1, -1):
        path[event] = state
        if changes[event, state]:
            state = int(best_states[event])
    return path


def _is_significant(pairs: int, expected: float) -> bool:
    from scipy.special import gammainc

    return pairs >= _MIN_PAIRS and bool(gammainc(pairs, expected) < _SIGNIFICANCE)
