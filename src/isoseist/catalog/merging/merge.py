"""Merging bulletins: each earthquake once, with every origin and magnitude that was given for it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from isoseist.catalog.bulletin import Bulletin
from isoseist.catalog.formats.assembly import shifted
from isoseist.catalog.merging import notes as say
from isoseist.catalog.merging.blasts import likely_blasts
from isoseist.catalog.merging.combining import AGENCY_COUNT, POSSIBLE_DUPLICATE, combined, traceable
from isoseist.catalog.merging.grouping import Contribution, Grouping, grouped
from isoseist.catalog.merging.ids import EventIds
from isoseist.catalog.merging.offsets import ClockOffset, find_clocks
from isoseist.catalog.merging.pairs import Pairs, Reports, Tolerance
from isoseist.catalog.merging.suspects import possible_duplicates
from isoseist.catalog.plausible import setting_warnings
from isoseist.catalog.usable import LIKELY_BLAST
from isoseist.core.arrays import Mask, Texts, texts
from isoseist.core.errors import InputError, require_within
from isoseist.core.messages import message
from isoseist.core.progress import Progress, no_progress

_DEFAULT = Tolerance()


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
    """Join bulletins into one that has each earthquake once.

    Parameters
    ----------
    bulletins
        By name, the most trusted first. A name is also the agency of the origins that state none.
    tolerance
        How far two reports of one earthquake may differ, unless they share an id.
    prefer
        Agencies or names whose solutions come before the order of the bulletins.
    min_agencies
        Events that fewer agencies report are left out.
    correct_clocks
        Whether offsets of clocks are corrected, or only reported.
    drop_blasts
        Whether likely quarry blasts are left out, or only flagged.
    progress
        Called with the name of each step and the share that is done.
    """
    require_within("min_agencies", min_agencies, 1, 100)
    if not bulletins:
        raise InputError.from_code("merge_no_catalogs")
    parts = traceable(bulletins)
    progress(message("catalog_stage_clocks"), 0.0)
    clocks = find_clocks({name: Reports.of(part) for name, part in parts.items()}, tolerance)
    offsets = [span for clock in clocks.values() for span in clock.spans if span.hours]
    notes = [note for clock in clocks.values() for note in say.about_clock(clock, correct_clocks)]
    for name, clock in clocks.items() if correct_clocks else ():
        parts[name] = replace(
            parts[name], origins=shifted(parts[name].origins, -clock.hours[parts[name].origins.event])
        )
    progress(message("catalog_stage_duplicates"), 0.3)
    grouping = grouped(parts, {name: EventIds.of(bulletin) for name, bulletin in bulletins.items()}, tolerance)
    group, contributions = grouping.group, grouping.contributions
    merged = combined(parts, group, prefer)
    counts = np.array(merged.text(AGENCY_COUNT), dtype=np.int64)
    is_doubtful = np.bincount(group, grouping.is_doubtful) > 0
    reports = Reports.of(merged)
    suspects = _suspects(reports, grouping, tolerance)
    progress(message("catalog_stage_blasts"), 0.8)
    blasts = likely_blasts(reports)
    merged = merged.with_columns(doubtful_match=_yes(is_doubtful), **{LIKELY_BLAST: _yes(blasts)})
    is_suspect = np.isin(np.arange(len(merged)), [suspects.first, suspects.second])
    merged = merged.with_columns(**{POSSIBLE_DUPLICATE: _yes(is_suspect)})
    kept = (counts >= min_agencies) & ~(blasts & drop_blasts)
    if not kept.any():
        raise InputError.from_code("merge_nothing_confirmed", min_agencies=min_agencies)
    notes += setting_warnings(vars(tolerance), "tolerance.")
    notes += say.about_matching(contributions, tolerance, int(is_doubtful.sum()))
    notes += say.about_suspects(merged, suspects)
    notes += say.about_leaving_out(int((counts < min_agencies).sum()), min_agencies, int(blasts.sum()), drop_blasts)
    settings: dict[str, object] = {"bulletins": list(parts), "tolerance": vars(tolerance), "prefer": list(prefer)}
    settings |= {"min_agencies": min_agencies, "correct_clocks": correct_clocks, "drop_blasts": drop_blasts}
    chosen, others = (merged.select(which).in_order_of_time() for which in (kept, ~kept))
    return Merged(chosen.noting(*notes), others, tuple(contributions), tuple(offsets), settings)


def _suspects(events: Reports, grouping: Grouping, tolerance: Tolerance) -> Pairs:
    """The pairs of merged events that may be one earthquake, the largest first."""
    sizes = [one.events for one in grouping.contributions]
    is_in_file = np.zeros((len(events.size), len(sizes)), dtype=bool)
    is_in_file[grouping.group, np.repeat(np.arange(len(sizes)), sizes)] = True
    found = np.concatenate([grouping.same_id, possible_duplicates(events, is_in_file, tolerance)])
    ones, others = np.unique(np.sort(found[found[:, 0] != found[:, 1]], axis=1), axis=0).T
    order = np.argsort(-np.fmax(events.size[ones], events.size[others]), kind="stable")
    return Pairs.between(events, events, ones[order], others[order])


def _yes(marked: Mask) -> Texts:
    return np.where(marked, texts(["yes"]), texts([""]))
