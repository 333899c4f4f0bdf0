"""The records of a common event: which is compared with which, and what the delays rest on."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from isoseist.core.errors import InputError, choose_from
from isoseist.core.messages import message
from isoseist.core.notes import Note, assumption, warning
from isoseist.monitoring.calibration.delays import AMBIGUOUS, REVERSED, WEAK, Delay, find_delay
from isoseist.monitoring.calibration.oscillator import Oscillator
from isoseist.monitoring.calibration.records import is_named
from isoseist.monitoring.calibration.takes import Faults, Take


@dataclass(frozen=True, eq=False)
class Pair:
    """`is_corrected` if the phases of the two sensors were taken out."""

    channel: str
    reference: str
    file: str
    delay: Delay
    is_corrected: bool


def event_delays(
    takes: Sequence[Take],
    sensors: Mapping[str, Oscillator | None],
    reference: str | None,
    band_hz: tuple[float, float] | None,
    longest_s: float,
    faults: Faults,
) -> tuple[list[Pair], list[Note]]:
    """Each record against the reference's of the same component and time. By default that is the first one listed."""
    named = [
        take for take in takes if reference and (take.name == reference or is_named(take.code or take.name, reference))
    ]
    if reference is not None and not named:
        names = list(dict.fromkeys(take.name for take in takes))
        remedy = choose_from(reference, names) if names else message("sensor_give_event_records")
        raise InputError.from_code("sensor_reference_has_no_event", remedy=remedy, reference=reference)
    pairs, notes, partners = [], [], []
    for take in takes:
        alike = [other for other in named or takes if _component(other) == _component(take)]
        base = next((other for other in alike if _overlap(other, take)), alike[0] if alike else take)
        if base.name == take.name:
            continue
        partners += [take, base]
        with faults.kept(take):
            records = [one.record for one in (base, take) if one.record]
            if not all(is_timed := [math.isfinite(record.start_s) for record in records]):
                if any(is_timed):
                    raise InputError.from_code("sensor_one_clock_missing")
                records = [replace(record, start_s=record.first_s) for record in records]
                notes += [_no_clock().about(take.name)] * (base.entry.path != take.entry.path)
            first, second = sensors[base.name], sensors[take.name]
            both = (first, second) if first and second else None
            delay = find_delay(records[0], records[1], both, band_hz, longest_s)
            pairs.append(Pair(take.name, base.name, take.entry.file, delay, bool(both)))
            notes += [note.about(take.name) for note in _notes(pairs[-1])]
    for take in (take for take in takes if take not in partners):
        with faults.kept(take):
            raise InputError.from_code("sensor_event_unpaired")
    return pairs, notes


def _component(take: Take) -> str:
    letter = take.code[-1:] if "." in take.code else take.record.column if take.record else ""
    return letter.upper().replace("V", "Z") if "." in take.code or letter.upper() in list("ZVNEXY") else ""


def _overlap(first: Take, second: Take) -> bool:
    records = [take.record for take in (first, second) if take.record]
    ends = [record.start_s + len(record.samples) / record.rate_hz for record in records]
    return max(record.start_s for record in records) < min(ends)


def _no_clock() -> Note:
    return warning("sensor_no_clock")


def _notes(pair: Pair) -> Iterator[Note]:
    delay = pair.delay
    if delay.verdict == WEAK:
        yield warning("sensor_delay_weak", correlation=delay.correlation)
    elif delay.verdict == AMBIGUOUS:
        yield warning(
            "sensor_delay_ambiguous",
            delay=delay.delay_s.value,
            hz=delay.frequency_hz,
            rival=delay.rival_s,
            second=delay.rival_correlation,
            first=delay.correlation,
        )
    elif delay.verdict == REVERSED:
        yield warning("sensor_delay_reversed")
    if not pair.is_corrected:
        yield assumption("sensor_delay_alike")
