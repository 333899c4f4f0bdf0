"""Scoring alarms against earthquakes: hits, the Molchan diagram, and a permutation test."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from isoseist.core.arrays import Floats, Ints, Mask, floats

SHUFFLES = 1999
_LONGEST_BLOCK_ALARMS = 3
_STRETCHES = floats([0, *np.geomspace(0.05, 1, 12), *np.geomspace(1.15, 30, 22)])


@dataclass(frozen=True, eq=False)
class Molchan:
    """The curves of a Molchan diagram, as the alarms are shortened and lengthened.

    Attributes
    ----------
    stretch : ndarray of float
        The factors by which the alarms' lengths are multiplied.
    alarm_share : ndarray of float
        The fraction of time in alarm, for each factor.
    missed_share : ndarray of float
        The fraction of targets missed, for each factor.
    limit : ndarray of float
        The fraction missed that only 5 % of the shuffled catalogues do better than.
    """

    stretch: Floats
    alarm_share: Floats
    missed_share: Floats
    limit: Floats


@dataclass(frozen=True, eq=False)
class Score:
    """How well the alarms of a station or a network matched the target earthquakes.

    Attributes
    ----------
    targets : int
        The number of targets.
    hits : int
        The number of them that came during an alarm.
    expected_hits : float
        The number expected by chance: the sum, over the targets, of the fraction of time in alarm at their stations.
    p : float
        The p-value of the permutation test.
    molchan : Molchan
        The Molchan diagram.
    alarm_share : float
        The mean fraction of time in alarm.
    """

    targets: int
    hits: int
    expected_hits: float
    p: float
    molchan: Molchan

    @property
    def alarm_share(self) -> float:
        return self.expected_hits / self.targets


def permute_times(days: Ints, span: int, alarm_days: float, count: int = SHUFFLES) -> Ints:
    """Give rows of days within `span`: the observed ones, which must be sorted, and then `count` permutations.

    The catalogue is closed into a ring and cut only at long intervals. The blocks are permuted and the ring is rotated,
    so clusters stay whole.
    """
    intervals = np.diff(days, append=days[0] + span)
    cuts = set(np.flatnonzero(intervals > alarm_days).tolist()) | {int(intervals.argmax())}
    rotation = int(intervals.argmax()) + 1
    ring, cuts = np.roll(intervals, -rotation), {(cut - rotation) % len(days) for cut in cuts}
    ends = sorted(cuts)
    blocks = list(zip([0, *(end + 1 for end in ends[:-1])], ends, strict=True))
    while blocks:
        first, last = blocks.pop()
        if ring[first:last].sum() > _LONGEST_BLOCK_ALARMS * alarm_days:
            cut = first + int(ring[first:last].argmax())
            cuts.add(cut)
            blocks += [(first, cut), (cut + 1, last)]
    block = np.searchsorted(sorted(cuts), np.arange(len(days)))
    lengths = np.bincount(block, ring).astype(np.int64)
    within = np.cumsum(ring) - ring - (np.cumsum(lengths) - lengths)[block]
    random = np.random.default_rng(0)
    orders = random.permuted(np.tile(np.arange(len(lengths)), (count, 1)), axis=1)
    starts = np.empty_like(orders)
    np.put_along_axis(starts, orders, np.cumsum(lengths[orders], axis=1) - lengths[orders], axis=1)
    moved = (starts[:, block] + within + random.integers(span, size=(count, 1))) % span
    return np.vstack([days, np.roll(moved, rotation, axis=1)])


def score(phases: Sequence[Floats], in_range: Mask, days: Ints) -> Score | None:
    """Score the alarms; None if there is no target.

    Each station's `phases` give, by day, the time since an alarm opened as a fraction of its length, and NaN where the
    station was not working. `in_range` is by event and station, and `days` are the rows of `permute_times`.
    """
    event_phases = np.full(days.shape, np.nan)
    shares = np.zeros((days.shape[1], len(_STRETCHES) + 1))
    groups, group_of = np.unique(in_range, axis=0, return_inverse=True)
    stretches = np.append(_STRETCHES, 1.0)
    for number, group in enumerate(groups):
        if group.any():
            phase = np.fmin.reduce([phases[station] for station in np.flatnonzero(group).tolist()])
            in_group = group_of.ravel() == number
            working = np.sort(phase[~np.isnan(phase)])
            event_phases[:, in_group] = phase[days[:, in_group]]
            shares[in_group] = np.searchsorted(working, stretches) / max(len(working), 1)
    is_target = ~np.isnan(event_phases)
    if not is_target[0].any():
        return None
    targets, probability = np.maximum(is_target.sum(axis=1), 1), shares[:, -1]
    hits, expected = (event_phases < 1).sum(axis=1), is_target @ probability
    excess = (hits - expected) / np.sqrt(is_target @ (probability * (1 - probability)) + 1e-9)
    missed = floats([1 - (event_phases < stretch).sum(axis=1) / targets for stretch in _STRETCHES])
    limit = np.quantile(missed[:, 1:], 0.05, axis=1)
    molchan = Molchan(_STRETCHES, is_target[0] @ shares[:, :-1] / targets[0], missed[:, 0], limit)
    p = float(np.mean(excess >= excess[0] - 1e-9)) if hits[0] > expected[0] else 1.0
    return Score(int(targets[0]), int(hits[0]), float(expected[0]), p, molchan)
