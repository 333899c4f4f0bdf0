"""Merging bulletins: each earthquake once, with every origin and magnitude that was given for it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, pairwise
from typing import TypeVar

import numpy as np

from isoseist.catalog.bulletin import Bulletin
from isoseist.catalog.declustering import CLUSTER, ROLE
from isoseist.catalog.formats.assembly import shifted
from isoseist.catalog.merging import notes as say
from isoseist.catalog.merging.blasts import likely_blasts
from isoseist.catalog.merging.clocks import ClockOffset, find_offsets, offsets_at
from isoseist.catalog.merging.pairs import Pairs, Reports, Tolerance, best_pairs, candidates
from isoseist.catalog.solutions import Origins, Solutions
from isoseist.catalog.usable import LIKELY_BLAST
from isoseist.core.arrays import Ints, Mask, Texts, texts
from isoseist.core.errors import InputError, choose_from, require_within
from isoseist.core.notes import Note
from isoseist.core.progress import Progress, no_progress
from isoseist.files.columns import Column
from isoseist.files.origins import is_no_earthquake

# Within one file, rows this close are one event entered twice.
_TWICE = Tolerance(time_s=1.0, distance_km=5.0, magnitude=0.3)
_DEFAULT = Tolerance()
_OUTDATED = (ROLE, CLUSTER, LIKELY_BLAST)

SomeSolutions = TypeVar("SomeSolutions", bound=Solutions)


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


@dataclass(frozen=True, eq=False)
class Merged:
    """`left_out` are the events that too few agencies confirm, and likely blasts if they were dropped."""

    bulletin: Bulletin
    left_out: Bulletin
    contributions: tuple[Contribution, ...]
    clock_offsets: tuple[ClockOffset, ...]
    settings: Mapping[str, object]


def merge_bulletins(
    bulletins: Mapping[str, Bulletin],
    *,
    tolerance: Tolerance = _DEFAULT,
    prefer: Sequence[str] = (),
    min_agencies: int = 1,
    correct_clocks: bool = True,
    drop_blasts: bool = False,
    progress: Progress = no_progress,
) -> Merged:
    """The bulletins go by name, the most trusted first; the agencies or names in `prefer` come before that order.

    A name is also the agency of the origins that state none.
    """
    require_within("the least number of agencies", min_agencies, 1, 100)
    if not bulletins:
        raise InputError("there is nothing to merge", "Give at least one catalogue.")
    parts = {name: _named(bulletin, name) for name, bulletin in bulletins.items()}
    progress("Comparing clocks", 0.0)
    offsets, notes = _compare_clocks(parts, tolerance, correct_clocks)
    progress("Finding duplicates", 0.3)
    group, doubtful, contributions = _grouped(parts, tolerance)
    source = texts(name for name, part in parts.items() for _ in range(len(part)))
    merged = _combined(Bulletin.joined(list(parts.values())), group, source, prefer)
    agencies = list(_listed(merged.origins, merged.origins.agency))
    counts = np.array([len({name.casefold() for name in own}) for own in agencies])
    is_doubtful = np.bincount(group, doubtful) > 0
    progress("Looking for quarry blasts", 0.8)
    blasts = likely_blasts(Reports.of(merged))
    merged = merged.with_columns(
        agency_count=map(str, counts.tolist()),
        agencies=("; ".join(own) for own in agencies),
        sources=("; ".join(own) for own in _listed(merged.origins, _sources(merged.origins))),
        doubtful_match=_yes(is_doubtful),
        **{LIKELY_BLAST: _yes(blasts)},
    )
    kept = (counts >= min_agencies) & ~(blasts & drop_blasts)
    if not kept.any():
        raise InputError(
            f"no event is confirmed by {min_agencies} agencies", "Ask for fewer, or check the files' periods."
        )
    notes += say.about_matching(contributions, tolerance, int(is_doubtful.sum()))
    notes += say.about_leaving_out(int((counts < min_agencies).sum()), min_agencies, int(blasts.sum()), drop_blasts)
    settings: dict[str, object] = {"bulletins": list(parts), "tolerance": vars(tolerance), "prefer": list(prefer)}
    settings |= {"min_agencies": min_agencies, "correct_clocks": correct_clocks, "drop_blasts": drop_blasts}
    chosen, others = (merged.select(which).in_order_of_time() for which in (kept, ~kept))
    return Merged(chosen.noting(*notes), others, tuple(contributions), tuple(offsets), settings)


def _named(bulletin: Bulletin, name: str) -> Bulletin:
    origins, magnitudes = bulletin.origins, bulletin.magnitudes
    agency = np.where(origins.agency == "", texts([name]), origins.agency)
    ids = texts(bulletin.text("id"))[origins.event]
    of_event = agency[origins.is_preferred][magnitudes.event]
    return replace(
        bulletin,
        origins=replace(
            origins,
            agency=agency,
            id=np.where(ids == "", origins.id, ids),
            file=np.where(origins.file == "", texts([name]), origins.file),
        ),
        magnitudes=replace(magnitudes, agency=np.where(magnitudes.agency == "", of_event, magnitudes.agency)),
        columns={key: column for key, column in bulletin.columns.items() if key not in _OUTDATED},
    )


def _compare_clocks(
    parts: dict[str, Bulletin], tolerance: Tolerance, correct: bool
) -> tuple[list[ClockOffset], list[Note]]:
    """Corrects `parts` in place."""
    offsets, notes = list[ClockOffset](), list[Note]()
    for names in combinations(parts, 2):
        one, other = (Reports.of(parts[name]) for name in names)
        for name, spans in zip(names, find_offsets(one, other, names, tolerance), strict=True):
            if not any(span.hours for span in spans):
                continue
            part = parts[name]
            hours, between = offsets_at(spans, part.origin.time)
            offsets += [span for span in spans if span.hours]
            notes += say.about_clock(
                spans, np.bincount(between, minlength=len(spans)), int((hours != 0).sum()), correct
            )
            if correct:
                parts[name] = replace(part, origins=shifted(part.origins, -hours[part.origins.event]))
    return offsets, notes


def _grouped(parts: Mapping[str, Bulletin], tolerance: Tolerance) -> tuple[Ints, Mask, list[Contribution]]:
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


def _combined(every: Bulletin, group: Ints, source: Texts, prefer: Sequence[str]) -> Bulletin:
    known = {
        name.casefold(): name for name in dict.fromkeys((*source, *every.origins.agency, *every.magnitudes.agency))
    }
    for name in prefer:
        if name.casefold() not in known:
            raise InputError(f"'{name}' is no agency or file of these", choose_from(name, known.values()))
    places = {name.casefold(): place for place, name in reversed(list(enumerate(prefer)))}

    def rank(names: Texts) -> Ints:
        return np.array([places.get(name.casefold(), len(prefer)) for name in names], dtype=np.int64)

    def regrouped(rows: SomeSolutions) -> SomeSolutions:
        return rows.regrouped(group[rows.event], np.minimum(rank(rows.agency), rank(source)[rows.event]))

    order = np.lexsort((np.minimum(rank(every.origin.agency), rank(source)), group))
    columns = {}
    for name, column in every.columns.items():
        cells = texts(column)
        filled = order[cells[order] != ""][::-1]
        if name == "event_type":
            # An agency that knows of a blast is believed before one that says "earthquake" by default.
            filled = filled[np.argsort([is_no_earthquake(kind) for kind in cells[filled]], kind="stable")]
        own = texts([""] * (group.max() + 1))
        own[group[filled]] = cells[filled]
        columns[name] = Column(own)
    return replace(every, origins=regrouped(every.origins), magnitudes=regrouped(every.magnitudes), columns=columns)


def _listed(origins: Origins, names: Texts) -> Iterator[list[str]]:
    """Each event's distinct names."""
    cells = names.tolist()
    starts = [*np.flatnonzero(origins.is_preferred).tolist(), len(cells)]
    return (list(dict.fromkeys(cells[start:end])) for start, end in pairwise(starts))


def _sources(origins: Origins) -> Texts:
    return texts(
        f"{file} {own or f'row {row}'}" for file, own, row in zip(origins.file, origins.id, origins.row, strict=True)
    )


def _yes(marked: Mask) -> Texts:
    return np.where(marked, texts(["yes"]), texts([""]))
