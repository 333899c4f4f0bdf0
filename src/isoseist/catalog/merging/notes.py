"""What a merged bulletin says of itself."""

from collections.abc import Iterator, Sequence

import numpy as np

from isoseist.catalog.bulletin import Bulletin
from isoseist.catalog.merging import blasts
from isoseist.catalog.merging.grouping import Contribution
from isoseist.catalog.merging.offsets import Clock
from isoseist.catalog.merging.pairs import Pairs, Tolerance
from isoseist.core.geodesy import KM_PER_DEGREE
from isoseist.core.notes import Note
from isoseist.core.plausible import MixUp, PlausibleRange

_MOST_NAMED = 10
TOLERANCE_RANGES = {
    "time_s": PlausibleRange(2, 600, "seconds", (MixUp("minutes", 60),)),
    "distance_km": PlausibleRange(3, 1000, "km", (MixUp("degrees", KM_PER_DEGREE),)),
    "magnitude": PlausibleRange(0.2, 10),
}


def _day(time: np.datetime64) -> str:
    return str(time.astype("datetime64[D]"))


def about_clock(clock: Clock, corrected: bool) -> Iterator[Note]:
    spans, moved = clock.spans, int((clock.hours != 0).sum())
    for number, span in enumerate(spans):
        if span.hours:
            yield Note.warning(
                "clock_offset",
                "The clock of {file} is {hours:+g} hours off that of {other} in {pairs} common events from {first} to "
                "{last}: it probably keeps local time.",
                file=span.file,
                other=span.other,
                hours=span.hours,
                pairs=span.pairs,
                first=_day(span.first),
                last=_day(span.last),
            )
        if number and span.hours != spans[number - 1].hours:
            yield Note.warning(
                "clock_changes",
                "The clock of {file} changes from {before:+g} to {after:+g} hours between {first} and {last}. No "
                "common event tells the offset of the {count} events between, which take the smaller.",
                file=span.file,
                before=spans[number - 1].hours,
                after=span.hours,
                first=_day(spans[number - 1].last),
                last=_day(span.first),
                count=int(clock.in_gaps[number]),
            )
    if clock.untested.any():
        yield Note.warning(
            "clock_untested",
            "{count} events of {file} lie long before or after the common events, so their clock cannot be tested and "
            "was left as it is. If it is off throughout, convert the file with --utc-offset first.",
            file=spans[0].file,
            count=int(clock.untested.sum()),
        )
    if corrected:
        yield Note.warning(
            "clock_corrected", "The times of {count} events of {file} were corrected.", file=spans[0].file, count=moved
        )
    else:
        yield Note.warning(
            "clock_kept",
            "The times of {count} events of {file} were not corrected, so their duplicates are not found.",
            file=spans[0].file,
            count=moved,
        )


def about_tolerance(tolerance: Tolerance) -> Iterator[Note]:
    for name, value in vars(tolerance).items():
        yield from TOLERANCE_RANGES[name].warnings(f"tolerance.{name}", value)


def about_matching(contributions: Sequence[Contribution], tolerance: Tolerance, doubtful: int) -> Iterator[Note]:
    yield Note.assumption(
        "merge_tolerance",
        "Reports within {time:g} s, {km:g} km and {magnitude:g} of magnitude are taken for one earthquake, the closest "
        "first. Agencies that copy each other count as several.",
        time=tolerance.time_s,
        km=tolerance.distance_km,
        magnitude=tolerance.magnitude,
    )
    for number, one in enumerate(contributions):
        if one.repeats:
            yield Note.assumption(
                "merge_repeats",
                "{file}: {count} rows repeat an event of the same file, and were joined to it.",
                file=one.name,
                count=one.repeats,
            )
        if number and not len(one.pairs.first):
            yield Note.warning(
                "merge_no_pairs",
                "{file} has no event in common with the files before it. If their periods and areas overlap, check its "
                "clock, dates and coordinates.",
                file=one.name,
            )
    beyond = sum(one.by_id_alone for one in contributions)
    if beyond:
        yield Note.assumption(
            "merge_by_id",
            "{count} reports differ from another by more than the tolerance, and were joined to it by their shared id.",
            count=beyond,
        )
    if doubtful:
        yield Note.warning(
            "merge_doubtful",
            "{count} events were matched by their date alone, or had a second partner almost as close. The column "
            "doubtful_match marks them.",
            count=doubtful,
        )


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
        yield Note.warning(
            "merge_possible_duplicate",
            "{one} and {other} may be one earthquake, but stay two events: they are {seconds:.0f} s and {km:.0f} km "
            "apart. If they are one, correct or remove one of the rows and merge again, or it counts twice.",
            one=described(suspects.first[pair]),
            other=described(suspects.second[pair]),
            seconds=abs(float(suspects.time_s[pair])),
            km=float(suspects.distance_km[pair]),
        )
    if len(suspects) > _MOST_NAMED:
        yield Note.warning(
            "merge_more_possible_duplicates",
            "{count} more pairs of events may each be one earthquake. The column possible_duplicate marks them all.",
            count=len(suspects) - _MOST_NAMED,
        )


def about_leaving_out(unconfirmed: int, min_agencies: int, flagged: int, dropped: bool) -> Iterator[Note]:
    if unconfirmed:
        yield Note.warning(
            "merge_unconfirmed",
            "{count} events have fewer than {agencies} agencies and were left out. The rest is complete only where and "
            "when that many agencies reported.",
            count=unconfirmed,
            agencies=min_agencies,
        )
    if flagged:
        yield Note.warning(
            "blasts_flagged",
            "{count} small, shallow events are flagged as likely quarry blasts: within {km:g} km of each, at least "
            "three times more happen from {start} to {end} hours of solar time than by night. Some are earthquakes.",
            count=flagged,
            km=blasts.RADIUS_KM,
            start=blasts.WORKING_HOURS[0],
            end=blasts.WORKING_HOURS[1],
        )
    if flagged and dropped:
        yield Note.assumption("blasts_dropped", "The likely quarry blasts were left out.")
