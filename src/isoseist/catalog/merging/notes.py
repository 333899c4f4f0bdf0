"""What a merged bulletin says of itself."""

from collections.abc import Iterator, Sequence

import numpy as np

from isoseist.catalog.bulletin import Bulletin
from isoseist.catalog.merging import blasts
from isoseist.catalog.merging.grouping import Contribution
from isoseist.catalog.merging.offsets import Clock
from isoseist.catalog.merging.pairs import Pairs, Tolerance
from isoseist.core.notes import Note, assumption, warning

_MOST_NAMED = 10


def _day(time: np.datetime64) -> str:
    return str(time.astype("datetime64[D]"))


def about_clock(clock: Clock, corrected: bool) -> Iterator[Note]:
    spans, moved = clock.spans, int((clock.hours != 0).sum())
    for number, span in enumerate(spans):
        if span.hours:
            yield warning(
                "clock_offset",
                file=span.file,
                other=span.other,
                hours=span.hours,
                pairs=span.pairs,
                first=_day(span.first),
                last=_day(span.last),
            )
        if number and span.hours != spans[number - 1].hours:
            yield warning(
                "clock_changes",
                file=span.file,
                before=spans[number - 1].hours,
                after=span.hours,
                first=_day(spans[number - 1].last),
                last=_day(span.first),
                count=int(clock.in_gaps[number]),
            )
    if clock.untested.any():
        yield warning("clock_untested", file=spans[0].file, count=int(clock.untested.sum()))
    if corrected:
        yield warning("clock_corrected", file=spans[0].file, count=moved)
    else:
        yield warning("clock_kept", file=spans[0].file, count=moved)


def about_matching(contributions: Sequence[Contribution], tolerance: Tolerance, doubtful: int) -> Iterator[Note]:
    yield assumption("merge_tolerance", time=tolerance.time_s, km=tolerance.distance_km, magnitude=tolerance.magnitude)
    for number, one in enumerate(contributions):
        if one.repeats:
            yield assumption("merge_repeats", file=one.name, count=one.repeats)
        if number and not len(one.pairs.first):
            yield warning("merge_no_pairs", file=one.name)
    beyond = sum(one.by_id_alone for one in contributions)
    if beyond:
        yield assumption("merge_by_id", count=beyond)
    if doubtful:
        yield warning("merge_doubtful", count=doubtful)


def about_suspects(merged: Bulletin, suspects: Pairs) -> Iterator[Note]:
    """Name the first pairs of `suspects`, which index the events of `merged`, and count the rest."""
    sources = merged.text("sources")

    def described(event: int) -> str:
        time, magnitude = merged.origin.time[event].astype("datetime64[s]"), merged.magnitude
        size = ""
        if np.isfinite(magnitude.value[event]):
            size = f", {magnitude.kinds[event]} {magnitude.value[event]:g}"
        return f"{sources[event]} ({time}{size})"

    for pair in range(min(len(suspects), _MOST_NAMED)):
        yield warning(
            "merge_possible_duplicate",
            one=described(suspects.first[pair]),
            other=described(suspects.second[pair]),
            seconds=abs(float(suspects.time_s[pair])),
            km=float(suspects.distance_km[pair]),
        )
    if len(suspects) > _MOST_NAMED:
        yield warning("merge_more_possible_duplicates", count=len(suspects) - _MOST_NAMED)


def about_leaving_out(unconfirmed: int, min_agencies: int, flagged: int, dropped: bool) -> Iterator[Note]:
    if unconfirmed:
        yield warning("merge_unconfirmed", count=unconfirmed, agencies=min_agencies)
    if flagged:
        yield warning(
            "blasts_flagged",
            count=flagged,
            km=blasts.RADIUS_KM,
            start=blasts.WORKING_HOURS[0],
            end=blasts.WORKING_HOURS[1],
        )
    if flagged and dropped:
        yield assumption("blasts_dropped")
