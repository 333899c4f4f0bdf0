"""Merging bulletins: each earthquake once, with every origin and magnitude that was given for it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from isoseist.catalog.bulletin import Bulletin
from isoseist.catalog.formats.assembly import shifted
from isoseist.catalog.merging.blasts import likely_blasts
from isoseist.catalog.merging.combining import AGENCY_COUNT, POSSIBLE_DUPLICATE, combine_reports, with_provenance
from isoseist.catalog.merging.duplicates import possible_duplicates
from isoseist.catalog.merging.grouping import Contribution, Grouping, group_events
from isoseist.catalog.merging.ids import EventIds
from isoseist.catalog.merging.notes import clock_notes, duplicate_notes, exclusion_notes, matching_notes
from isoseist.catalog.merging.offsets import ClockOffset, find_clocks
from isoseist.catalog.merging.pairs import Pairs, Reports, Tolerance
from isoseist.catalog.plausible import setting_warnings
from isoseist.catalog.usable import LIKELY_BLAST
from isoseist.core.arrays import Mask, Texts, texts
from isoseist.core.errors import InputError, require_within
from isoseist.core.messages import message
from isoseist.core.progress import Progress, no_progress

_DEFAULT = Tolerance()


@dataclass(frozen=True, eq=False)
class Merged:
    """The result of merging bulletins.

    Attributes
    ----------
    bulletin : Bulletin
        Each earthquake once, with every origin and magnitude that was reported for it.
    left_out : Bulletin
        The events that too few agencies confirm, and the likely blasts if they were dropped.
    contributions : tuple of Contribution
        What each bulletin contributed, in the order given.
    clock_offsets : tuple of ClockOffset
        The periods in which a bulletin's clock was found to be off.
    settings : mapping of str to object
        The names of the bulletins, and the other arguments of `merge_bulletins`.
    """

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
    """Merge bulletins into one that has each earthquake once.

    It also detects clocks that keep local time, and flags likely quarry blasts.

    Parameters
    ----------
    bulletins : mapping of str to Bulletin
        The bulletins by name, the most trusted first. A name is also the agency of the origins that state none.
    tolerance : Tolerance
        How far two reports of one earthquake may differ, unless they share an id.
    prefer : sequence of str
        Agencies or bulletins whose solutions come first, whatever the order of the bulletins.
    min_agencies : int
        Events that fewer agencies report are left out.
    correct_clocks : bool
        Whether clock offsets are corrected, or only reported.
    drop_blasts : bool
        Whether likely quarry blasts are left out, or only flagged.
    progress : callable, optional
        Called with the name of the stage and the fraction that is done.

    Returns
    -------
    Merged
        The merged bulletin, and how it was obtained.

    References
    ----------
    Wiemer and Baer (2000), for the idea of the test for quarry blasts.

    Examples
    --------
    >>> from isoseist.catalog import Catalog
    >>> def report(time):
    ...     return Bulletin.from_catalog(Catalog(time=[time], lon=69, lat=41, magnitude=5, magnitude_type="Mw"))
    >>> merged = merge_bulletins({"A": report("2020-01-01T10:00:00"), "B": report("2020-01-01T10:00:03")})
    >>> merged.bulletin.text("agencies")
    ['A; B']
    """
    require_within("min_agencies", min_agencies, 1, 100)
    if not bulletins:
        raise InputError.from_code("merge_no_catalogs")
    parts = with_provenance(bulletins)
    progress(message("catalog_stage_clocks"), 0.0)
    clocks = find_clocks({name: Reports.of(part) for name, part in parts.items()}, tolerance)
    offsets = [span for clock in clocks.values() for span in clock.spans if span.hours]
    notes = [note for clock in clocks.values() for note in clock_notes(clock, correct_clocks)]
    if correct_clocks:
        for name, clock in clocks.items():
            origins = parts[name].origins
            parts[name] = replace(parts[name], origins=shifted(origins, -clock.hours[origins.event]))
    progress(message("catalog_stage_duplicates"), 0.3)
    grouping = group_events(parts, {name: EventIds.of(bulletin) for name, bulletin in bulletins.items()}, tolerance)
    group, contributions = grouping.group, grouping.contributions
    merged = combine_reports(parts, group, prefer)
    counts = np.array(merged.text(AGENCY_COUNT), dtype=np.int64)
    is_doubtful = np.bincount(group, grouping.is_doubtful) > 0
    reports = Reports.of(merged)
    duplicates = _possible_duplicate_pairs(reports, grouping, tolerance)
    progress(message("catalog_stage_blasts"), 0.8)
    blasts = likely_blasts(reports)
    merged = merged.with_columns(doubtful_match=_yes_or_blank(is_doubtful), **{LIKELY_BLAST: _yes_or_blank(blasts)})
    is_suspect = np.isin(np.arange(len(merged)), [duplicates.first, duplicates.second])
    merged = merged.with_columns(**{POSSIBLE_DUPLICATE: _yes_or_blank(is_suspect)})
    kept = (counts >= min_agencies) & ~(blasts & drop_blasts)
    if not kept.any():
        raise InputError.from_code("merge_nothing_confirmed", min_agencies=min_agencies)
    notes += setting_warnings(vars(tolerance), "tolerance.")
    notes += matching_notes(contributions, tolerance, int(is_doubtful.sum()))
    notes += duplicate_notes(merged, duplicates)
    notes += exclusion_notes(int((counts < min_agencies).sum()), min_agencies, int(blasts.sum()), drop_blasts)
    settings: dict[str, object] = {"bulletins": list(parts), "tolerance": vars(tolerance), "prefer": list(prefer)}
    settings |= {"min_agencies": min_agencies, "correct_clocks": correct_clocks, "drop_blasts": drop_blasts}
    chosen, left_out = (merged.select(which).in_order_of_time() for which in (kept, ~kept))
    return Merged(chosen.noting(*notes), left_out, tuple(contributions), tuple(offsets), settings)


def _possible_duplicate_pairs(events: Reports, grouping: Grouping, tolerance: Tolerance) -> Pairs:
    """The pairs of merged events that may be one earthquake, the largest first."""
    sizes = [contribution.events for contribution in grouping.contributions]
    is_in_file = np.zeros((len(events.size), len(sizes)), dtype=bool)
    is_in_file[grouping.group, np.repeat(np.arange(len(sizes)), sizes)] = True
    pairs = np.concatenate([grouping.same_id, possible_duplicates(events, is_in_file, tolerance)])
    first, second = np.unique(np.sort(pairs[pairs[:, 0] != pairs[:, 1]], axis=1), axis=0).T
    order = np.argsort(-np.fmax(events.size[first], events.size[second]), kind="stable")
    return Pairs.between(events, events, first[order], second[order])


def _yes_or_blank(marked: Mask) -> Texts:
    return np.where(marked, texts(["yes"]), texts([""]))
