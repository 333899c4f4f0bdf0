"""Finding which events of several bulletins are the same earthquake."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from isoseist.catalog.bulletin import Bulletin
from isoseist.catalog.merging.ids import EventIds, pairs_by_id, repeats_by_id
from isoseist.catalog.merging.pairs import Pairs, Reports, Tolerance, best_pairs, candidates
from isoseist.catalog.solutions import Origins
from isoseist.core.arrays import Ints, Mask

# Within one file, rows this close are one event entered twice.
_REPEAT_TOLERANCE = Tolerance(time_s=1.0, distance_km=5.0, magnitude=0.3)


@dataclass(frozen=True, eq=False)
class Contribution:
    """What one bulletin contributed to a merge. `events` is the sum of `repeats`, the number of `pairs` and `new`.

    Attributes
    ----------
    name : str
        The bulletin's name.
    events : int
        The number of its events.
    repeats : int
        How many repeat another event of the same bulletin.
    new : int
        How many are in no earlier bulletin.
    pairs : Pairs
        Its events that matched those of earlier bulletins, with their differences.
    by_id_alone : int
        How many of those pairs lie beyond the tolerance, and were joined by a shared id.
    """

    name: str
    events: int
    repeats: int
    new: int
    pairs: Pairs
    by_id_alone: int = 0

    def median(self, difference: str) -> float:
        values = getattr(self.pairs, difference)
        return float(np.nanmedian(values)) if np.isfinite(values).any() else np.nan

    @property
    def numbers(self) -> dict[str, object]:
        """The counts, and the pairs' median differences from the earlier bulletins."""
        counts = {"events": self.events, "repeats": self.repeats, "pairs": len(self.pairs.first), "new": self.new}
        medians = {key: self.median(key) for key in ("time_s", "distance_km", "magnitude")}
        return {"name": self.name, **counts, **medians}


@dataclass(frozen=True, eq=False)
class Grouping:
    """`group` is the merged event of each event of all bulletins in turn, and `is_doubtful` marks uncertain matches.

    `same_id` has a row for each two merged events that share a registered id, but are too far apart in time.
    """

    group: Ints
    is_doubtful: Mask
    contributions: list[Contribution]
    same_id: Ints


def group_events(parts: Mapping[str, Bulletin], ids: Mapping[str, EventIds], tolerance: Tolerance) -> Grouping:
    """Match each bulletin with those before it. `ids` are those of the bulletins, by the same names."""
    groups, doubtful_flags, contributions, same_id = [], [], [], []
    earlier: Reports | None = None
    earlier_ids: list[EventIds] = []
    count = 0
    for name, part in parts.items():
        reports = Reports.of(part)
        first = _first_entries(reports, ids[name])
        is_first = first == np.arange(len(part))
        distinct, distinct_row = reports.take(is_first), (np.cumsum(is_first) - 1)[first]
        distinct = replace(distinct, is_withdrawn=np.bincount(distinct_row, ~reports.is_withdrawn) == 0)
        earlier = earlier or distinct.take(distinct.size == np.inf)
        distinct_ids = ids[name].renumbered(distinct_row)
        by_id = [pairs_by_id(earlier, known, distinct, distinct_ids) for known in earlier_ids]
        near = candidates(earlier, distinct, tolerance)
        pairs, is_doubtful = best_pairs(
            earlier, distinct, tolerance, Pairs.joined([joined for joined, _ in by_id]), near
        )
        is_near = np.isin(pairs.first * len(part) + pairs.second, near.first * len(part) + near.second)
        by_id_alone = int((~is_near).sum())
        group, doubtful = np.full(len(part), -1), np.zeros(len(part), dtype=bool)
        group[distinct.origins.event[pairs.second]] = earlier.origins.event[pairs.first]
        doubtful[distinct.origins.event[pairs.second]] = is_doubtful
        new = distinct.origins.event[group[distinct.origins.event] < 0]
        group[new] = count + np.arange(len(new))
        count += len(new)
        apart = Pairs.joined([apart for _, apart in by_id])
        same_id.append(
            np.column_stack([earlier.origins.event[apart.first], group[distinct.origins.event[apart.second]]])
        )
        earlier_ids.append(ids[name].renumbered(distinct_row + len(earlier.size)))
        origins = Origins.joined(
            [earlier.origins, replace(distinct.origins, event=group[distinct.origins.event])], [0, 0]
        )
        earlier = Reports(
            origins,
            np.concatenate([earlier.size, distinct.size]),
            np.concatenate([earlier.is_withdrawn, distinct.is_withdrawn]),
        )
        groups.append(group[first])
        doubtful_flags.append(doubtful)
        contributions.append(
            Contribution(name, len(part), len(part) - len(distinct.size), len(new), pairs, by_id_alone)
        )
    return Grouping(np.concatenate(groups), np.concatenate(doubtful_flags), contributions, np.concatenate(same_id))


def _first_entries(reports: Reports, ids: EventIds) -> Ints:
    """Give each event's first entry, usually itself. An event with an imprecise time must be repeated exactly."""
    first = np.arange(len(reports.size))
    timed = np.flatnonzero(reports.span_s == 0)
    timed_reports = reports.take(timed)
    near = candidates(timed_reports, timed_reports, _REPEAT_TOLERANCE)
    np.minimum.at(first, timed[near.second], timed[near.first])
    imprecise = np.flatnonzero(reports.span_s > 0)
    keys = (reports.seconds, reports.origins.lon, reports.origins.lat, reports.origins.depth_km, reports.size)
    rows = np.nan_to_num(np.column_stack(keys)[imprecise], nan=-99)
    _, firsts, which = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    first[imprecise] = imprecise[firsts[which.ravel()]]
    revised = repeats_by_id(reports, ids)
    np.minimum.at(first, revised.second, revised.first)
    while (first[first] != first).any():
        first = first[first]
    return first
