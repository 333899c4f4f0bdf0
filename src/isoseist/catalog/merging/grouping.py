"""Which events of several bulletins are one earthquake."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from isoseist.catalog.bulletin import Bulletin
from isoseist.catalog.merging.pairs import Pairs, Reports, Tolerance, best_pairs, candidates
from isoseist.catalog.solutions import Origins
from isoseist.core.arrays import Ints, Mask

# Within one file, rows this close are one event entered twice.
_TWICE = Tolerance(time_s=1.0, distance_km=5.0, magnitude=0.3)


@dataclass(frozen=True, eq=False)
class Contribution:
    """What one bulletin brought: `events` = `repeats` + those in `pairs` with earlier bulletins + `new`."""

    name: str
    events: int
    repeats: int
    new: int
    pairs: Pairs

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


def grouped(parts: Mapping[str, Bulletin], tolerance: Tolerance) -> tuple[Ints, Mask, list[Contribution]]:
    """For the events of all bulletins in turn: the merged event of each, and whether its match is in doubt."""
    groups, doubts, contributions = [], [], []
    earlier: Reports | None = None
    count = 0
    for name, part in parts.items():
        reports = Reports.of(part)
        first = _first_entries(reports)
        own = reports.take(first == np.arange(len(part)))
        earlier = earlier or own.take(own.size == np.inf)
        pairs, is_doubtful = best_pairs(earlier, own, tolerance)
        group, doubtful = np.full(len(part), -1), np.zeros(len(part), dtype=bool)
        group[own.origins.event[pairs.second]] = earlier.origins.event[pairs.first]
        doubtful[own.origins.event[pairs.second]] = is_doubtful
        new = own.origins.event[group[own.origins.event] < 0]
        group[new] = count + np.arange(len(new))
        count += len(new)
        origins = Origins.joined([earlier.origins, replace(own.origins, event=group[own.origins.event])], [0, 0])
        earlier = Reports(origins, np.concatenate([earlier.size, own.size]))
        groups.append(group[first])
        doubts.append(doubtful)
        contributions.append(Contribution(name, len(part), len(part) - len(own.size), len(new), pairs))
    return np.concatenate(groups), np.concatenate(doubts), contributions


def _first_entries(reports: Reports) -> Ints:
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
    while (first[first] != first).any():
        first = first[first]
    return first
