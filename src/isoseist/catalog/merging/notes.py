"""The assumptions and warnings of a merge."""

from collections.abc import Iterator, Sequence

import numpy as np

from isoseist.catalog.bulletin import Bulletin
from isoseist.catalog.merging import blasts
from isoseist.catalog.merging.grouping import Contribution
from isoseist.catalog.merging.offsets import Clock
from isoseist.catalog.merging.pairs import Pairs, Tolerance
from isoseist.core.notes import Note, assumption, warning

_MAX_NAMED = 10


def _day(time: np.datetime64) -> str:
    return str(time.astype("datetime64[D]"))


def clock_notes(clock: Clock, corrected: bool) -> Iterator[Note]:
    file, moved = clock.spans[0].file, int((clock.hours != 0).sum())
    for index, span in enumerate(clock.spans):
        if span.hours:
            days = {"first": _day(span.first), "last": _day(span.last)}
            yield warning("clock_offset", file=file, other=span.other, hours=span.hours, pairs=span.pairs, **days)
        previous = clock.spans[max(index - 1, 0)]
        if span.hours != previous.hours:
            days, count = {"first": _day(previous.last), "last": _day(span.first)}, int(clock.in_gaps[index])
            yield warning("clock_changes", file=file, before=previous.hours, after=span.hours, count=count, **days)
    if clock.untested.any():
        yield warning("clock_untested", file=file, count=int(clock.untested.sum()))
    if corrected:
        yield warning("clock_corrected", file=file, count=moved)
    else:
        yield warning("clock_kept", file=file, count=moved)


def matching_notes(contributions: Sequence[Contribution], tolerance: Tolerance, doubtful: int) -> Iterator[Note]:
    yield assumption("merge_tolerance", time=tolerance.time_s, km=tolerance.distance_km, magnitude=tolerance.magnitude)
    for index, contribution in enumerate(contributions):
        if contribution.repeats:
            yield assumption("merge_repeats", file=contribution.name, count=contribution.repeats)
        if index and not len(contribution.pairs.first):
            yield warning("merge_no_pairs", file=contribution.name)
    by_id_alone = sum(contribution.by_id_alone for contribution in contributions)
    if by_id_alone:
        yield assumption("merge_by_id", count=by_id_alone)
    if doubtful:
        yield warning("merge_doubtful", count=doubtful)


def duplicate_notes(merged: Bulletin, pairs: Pairs) -> Iterator[Note]:
    """Name the first pairs of `pairs`, which index the events of `merged`, and count the rest."""
    sources = merged.text("sources")

    def described(event: int) -> str:
        time, magnitude = merged.origin.time[event].astype("datetime64[s]"), merged.magnitude
        if np.isnan(magnitude.value[event]):
            return f"{sources[event]} ({time})"
        return f"{sources[event]} ({time}, {magnitude.kinds[event]} {magnitude.value[event]:g})"

    for pair in range(min(len(pairs), _MAX_NAMED)):
        first, second = described(pairs.first[pair]), described(pairs.second[pair])
        seconds, km = abs(float(pairs.time_s[pair])), float(pairs.distance_km[pair])
        yield warning("merge_possible_duplicate", one=first, other=second, seconds=seconds, km=km)
    if len(pairs) > _MAX_NAMED:
        yield warning("merge_more_possible_duplicates", count=len(pairs) - _MAX_NAMED)


def exclusion_notes(unconfirmed: int, min_agencies: int, flagged: int, dropped: bool) -> Iterator[Note]:
    if unconfirmed:
        yield warning("merge_unconfirmed", count=unconfirmed, agencies=min_agencies)
    if flagged:
        start, end = blasts.WORKING_HOURS
        yield warning("blasts_flagged", count=flagged, km=blasts.RADIUS_KM, start=start, end=end)
    if flagged and dropped:
        yield assumption("blasts_dropped")
