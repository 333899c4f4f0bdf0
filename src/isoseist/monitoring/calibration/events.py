"""The records of a common event: pairing each with its reference, and the notes on their delays."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from isoseist.core.errors import InputError, choose_from
from isoseist.core.messages import message
from isoseist.core.notes import Note, assumption, warning
from isoseist.monitoring.calibration.channel_tests import ChannelTest, Failures
from isoseist.monitoring.calibration.delays import AMBIGUOUS, REVERSED, WEAK, Delay, find_delay
from isoseist.monitoring.calibration.oscillator import Oscillator
from isoseist.monitoring.calibration.records import is_named


@dataclass(frozen=True, eq=False)
class Pair:
    """A record of an event, compared with the reference's.

    Attributes
    ----------
    channel, reference : str
        The names of the two channels.
    file : str
        The name of the channel's record.
    delay : Delay
        The delay of the channel behind the reference.
    is_corrected : bool
        Whether the phase responses of the two sensors were removed.
    """

    channel: str
    reference: str
    file: str
    delay: Delay
    is_corrected: bool


def event_delays(
    tests: Sequence[ChannelTest],
    sensors: Mapping[str, Oscillator | None],
    reference: str | None,
    band_hz: tuple[float, float] | None,
    longest_s: float,
    failures: Failures,
) -> tuple[list[Pair], list[Note]]:
    """Compare each record with the reference's of the same component and time, by default the first one listed."""
    named = [
        test for test in tests if reference and (test.name == reference or is_named(test.code or test.name, reference))
    ]
    if reference is not None and not named:
        names = list(dict.fromkeys(test.name for test in tests))
        remedy = choose_from(reference, names) if names else message("sensor_give_event_records")
        raise InputError.from_code("sensor_reference_has_no_event", remedy=remedy, reference=reference)
    pairs, notes, paired = [], [], []
    for test in tests:
        candidates = [other for other in named or tests if _component(other) == _component(test)] or [test]
        base = next((other for other in candidates if _overlap(other, test)), candidates[0])
        if base.name == test.name:
            continue
        paired += [test, base]
        with failures.catching(test):
            records = [record for record in (base.record, test.record) if record]
            is_timed = [math.isfinite(record.start_s) for record in records]
            if not all(is_timed):
                if any(is_timed):
                    raise InputError.from_code("sensor_one_clock_missing")
                records = [replace(record, start_s=record.first_s) for record in records]
                if base.entry.path != test.entry.path:
                    notes.append(warning("sensor_no_clock").about(test.name))
            first, second = sensors[base.name], sensors[test.name]
            both = (first, second) if first and second else None
            delay = find_delay(records[0], records[1], both, band_hz, longest_s)
            pairs.append(Pair(test.name, base.name, test.entry.file, delay, bool(both)))
            notes += [note.about(test.name) for note in _notes(pairs[-1])]
    for test in tests:
        if test not in paired:
            failures.add(test, InputError.from_code("sensor_event_unpaired"))
    return pairs, notes


def _component(test: ChannelTest) -> str:
    """Give the letter of the component, from a code or a column's header; empty if there is none."""
    if "." in test.code:
        return test.code[-1].upper().replace("V", "Z")
    if test.record and test.record.column.upper() in list("ZVNEXY"):
        return test.record.column.upper().replace("V", "Z")
    return ""


def _overlap(first: ChannelTest, second: ChannelTest) -> bool:
    records = [test.record for test in (first, second) if test.record]
    ends = [record.start_s + len(record.samples) / record.rate_hz for record in records]
    return max(record.start_s for record in records) < min(ends)


def _notes(pair: Pair) -> Iterator[Note]:
    delay = pair.delay
    if delay.verdict == WEAK:
        yield warning("sensor_delay_weak", correlation=delay.correlation)
    elif delay.verdict == AMBIGUOUS:
        peaks = {"first": delay.correlation, "second": delay.rival_correlation, "rival": delay.rival_s}
        yield warning("sensor_delay_ambiguous", delay=delay.delay_s.value, hz=delay.frequency_hz, **peaks)
    elif delay.verdict == REVERSED:
        yield warning("sensor_delay_reversed")
    if not pair.is_corrected:
        yield assumption("sensor_delay_alike")
