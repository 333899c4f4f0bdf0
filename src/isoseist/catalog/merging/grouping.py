"""Which events of several bulletins are one earthquake."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from isoseist.catalog.bulletin import Bulletin
from isoseist.catalog.merging.ids import EventIds, pairs_by_id, repeats_by_id
from isoseist.catalog.merging.pairs import Pairs, Reports, Tolerance, best_pairs, candidates
from isoseist.catalog.solutions import Origins
from isoseist.core.arrays import Ints, Mask

# Within one file, rows this close are one event entered twice.
_TWICE = Tolerance(time_s=1.0, distance_km=5.0, magnitude=0.3)


@dataclass(frozen=True, eq=False)
class Contribution:
    """What one bulletin brought: `events` = `repeats` + those in `pairs` with earlier bulletins + `new`.

    `by_id_alone` counts the pairs that lie beyond the tolerance, and share an id.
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
        return {
            "name": self.name,
            **counts,
            **{key: self.median(key) for key in ("time_s", "distance_km", "magnitude")},
        }


@dataclass(frozen=True, eq=False)
class Grouping:
    """`group` is the merged event of each event of all bulletins in turn, and `is_doubtful` marks uncertain matches.

    `same_id` has a row for each two merged events that share a registered id, but are too far apart in time.
    """

    group: Ints
    is_doubtful: Mask
    contributions: list[Contribution]
    same_id: Ints


def grouped(parts: Mapping[str, Bulletin], ids: Mapping[str, EventIds], tolerance: Tolerance) -> Grouping:
    """Match each bulletin with those before it. `ids` are those of the bulletins, by the same names."""
    groups, doubts, contributions, same_id = [], [], [], []
    earlier: Reports | None = None
    earlier_ids: list[EventIds] = []
    count = 0
    for name, part in parts.items():
        reports = Reports.of(part)
        first = _first_entries(reports, ids[name])
        is_first = first == np.arange(len(part))
        own, own_row = reports.take(is_first), (np.cumsum(is_first) - 1)[first]
        own = replace(own, is_disowned=np.bincount(own_row, ~reports.is_disowned) == 0)
        earlier = earlier or own.take(own.size == np.inf)
        own_ids = ids[name].renumbered(own_row)
        by_id = [pairs_by_id(earlier, known, own, own_ids) for known in earlier_ids]
        near = candidates(earlier, own, tolerance)
        pairs, is_doubtful = best_pairs(earlier, own, tolerance, Pairs.joined([joined for joined, _ in by_id]), near)
        is_near = np.isin(pairs.first * len(part) + pairs.second, near.first * len(part) + near.second)
        by_id_alone = int((~is_near).sum())
        group, doubtful = np.full(len(part), -1), np.zeros(len(part), dtype=bool)
        group[own.origins.event[pairs.second]] = earlier.origins.event[pairs.first]
        doubtful[own.origins.event[pairs.second]] = is_doubtful
        new = own.origins.event[group[own.origins.event] < 0]
        group[new] = count + np.arange(len(new))
        count += len(new)
        apart = Pairs.joined([apart for _, apart in by_id])
        same_id.append(np.column_stack([earlier.origins.event[apart.first], group[own.origins.event[apart.second]]]))
        earlier_ids.append(ids[name].renumbered(own_row + len(earlier.size)))
        origins = Origins.joined([earlier.origins, replace(own.origins, event=group[own.origins.event])], [0, 0])
        earlier = Reports(
            origins, np.concatenate([earlier.size, own.size]), np.concatenate([earlier.is_disowned, own.is_disowned])
        )
        groups.append(group[first])
        doubts.append(doubtful)
        contributions.append(Contribution(name, len(part), len(part) - len(own.size), len(new), pairs, by_id_alone))
    return Grouping(np.concatenate(groups), np.concatenate(doubts), contributions, np.concatenate(same_id))


def _first_entries(reports: Reports, ids: EventIds) -> Ints:
    """For each event the first entry of it, mostly itself. With a vague time, only an exact repeat is one."""
    first = np.arange(len(reports.size))
    timed = np.flatnonzero(reports.span_s == 0)
    near = candidates(own := reports.take(timed), own, _TWICE)
    np.minimum.at(first, timed[near.second], timed[near.first])
    vague = np.flatnonzero(reports.span_s > 0)
    keys = (reports.seconds, reports.origins.lon, reports.origins.lat, reports.origins.depth_km, reports.size)
    rows = np.nan_to_num(np.column_stack(keys)[vague], nan=-99)
    _, firsts, which = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    first[vague] = vague[firsts[which.ravel()]]
    revised = repeats_by_id(reports, ids)
    np.minimum.at(first, revised.second, revised.first)
    while (first[first] != first).any():
        first = first[first]
    return first
