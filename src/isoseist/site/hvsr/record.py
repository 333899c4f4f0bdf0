"""Three components of ambient noise on one clock."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats, freeze
from isoseist.core.errors import InputError, abridge, located, require_within
from isoseist.core.messages import message
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.formats.waveforms import Trace, read_traces
from isoseist.files.text import checksum

_MOST_SAMPLES = 40_000_000
# The ratio takes the horizontals' quadratic mean, so any two at right angles will do.
_NAMINGS = ("ZNE", "Z12", "VNE", "V12", "UNE", "ZYX", "ZRT", "312")
_WORDS = {"UD": "Z", "UP": "Z", "UPDOWN": "Z", "VERT": "Z", "VERTICAL": "Z", "VERTICALE": "Z"}
_WORDS |= {"NS": "N", "NORTH": "N", "NORTHSOUTH": "N", "EW": "E", "EAST": "E", "EASTWEST": "E"}


@dataclass(frozen=True, eq=False, kw_only=True)
class Record:
    """`samples` are three rows, the vertical first. They are NaN where a channel has a gap or overlaps itself."""

    samples: Floats
    rate_hz: float
    channels: tuple[str, ...] = ("Z", "N", "E")
    name: str = "record"
    notes: tuple[Note, ...] = ()
    inputs: Mapping[Path, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if freeze(self, "samples").ndim != 2 or len(self.samples) != 3:
            raise InputError.from_code("hvsr_record_shape")
        require_within(message("hvsr_sampling_rate"), self.rate_hz, 1e-3, 1e5)


def component_of(channel: str) -> str:
    word = channel.upper().replace("-", "").strip()
    return _WORDS.get(word, word[-1:])


def read_record(*paths: str | PathLike[str], vertical: str = "") -> Record:
    """One station from one file or several: its components, or its hours. `vertical` names that channel."""
    files, traces, notes = list(dict.fromkeys(map(Path, paths))), list[Trace](), list[Note]()
    for path in files:
        own, damage = read_traces(path)
        traces += own
        if damage:
            notes.append(warning("record_damaged", file=path.name, detail=damage))
    with located(files[0]):
        channels = _as_named(traces, vertical) if vertical else _three_channels(traces, notes)
        samples = _on_one_clock(channels, notes)
    return Record(
        samples=samples,
        rate_hz=channels[0][0].rate_hz,
        channels=tuple(own[0].channel for own in channels),
        name=files[0].stem if len(files) == 1 or not traces[0].station.strip(".") else traces[0].station.strip("."),
        notes=tuple(notes),
        inputs={path: checksum(path) for path in files},
    )


def _as_named(traces: Sequence[Trace], vertical: str) -> list[list[Trace]]:
    names = sorted({(one.channel.upper() != vertical.upper(), one.channel, one.station) for one in traces})
    if [is_horizontal for is_horizontal, *_ in names] != [False, True, True]:
        raise InputError.from_code(
            "hvsr_named_vertical_missing", vertical=vertical, channels=abridge([n[1] for n in names], 12)
        )
    return [[one for one in traces if [one.channel, one.station] == name] for _, *name in names]


def _three_channels(traces: Sequence[Trace], notes: list[Note]) -> list[list[Trace]]:
    sensors: dict[tuple[str, str], dict[str, list[Trace]]] = {}
    for trace in traces:
        kind = trace.channel[:-1] if len(trace.channel) == 3 and trace.channel.isalnum() else ""
        sensors.setdefault((trace.station, kind), {}).setdefault(component_of(trace.channel), []).append(trace)
    whole = [(own, naming) for own in sensors.values() for naming in _NAMINGS if own.keys() >= set(naming)]
    if len(whole) != 1:
        found = abridge(sorted({f"{trace.station}.{trace.channel}".strip(".") for trace in traces}), 12)
        raise InputError.from_code("hvsr_channels_missing", channels=found or "—")
    own, naming = whole[0]
    if naming == "312":
        notes.append(warning("vertical_assumed"))
    return [own[letter] for letter in naming]


def _on_one_clock(channels: Sequence[Sequence[Trace]], notes: list[Note]) -> Floats:
    rate = channels[0][0].rate_hz
    if any(abs(trace.rate_hz / rate - 1) > 1e-5 for own in channels for trace in own):
        rates = sorted({f"{trace.channel} {trace.rate_hz:g} Hz" for own in channels for trace in own})
        raise InputError.from_code("hvsr_rates_differ", rates=abridge(rates))
    starts = [min(trace.start_s for trace in own) for own in channels]
    ends = [max(trace.start_s + len(trace.samples) / rate for trace in own) for own in channels]
    if (count := round((min(ends) - max(starts)) * rate)) <= 0:
        raise InputError.from_code("hvsr_no_common_time")
    if count > _MOST_SAMPLES:
        raise InputError.from_code("hvsr_record_too_long", hours=count / rate / 3600, limit=_MOST_SAMPLES)
    if (lost := max(ends) - min(starts) - count / rate) > 1.5 / rate:
        notes.append(assumption("record_trimmed", seconds=lost, common=count / rate))
    samples = np.full((3, count), np.nan)
    for row, own in zip(samples, channels, strict=True):
        clash = np.zeros(count, dtype=bool)
        for trace in own:
            first = math.floor((trace.start_s - max(starts)) * rate + 0.5)
            span = slice(*np.clip([first, first + len(trace.samples)], 0, count))
            new = trace.samples[max(-first, 0) :][: span.stop - span.start]
            # A packet that was merely sent twice is no overlap.
            clash[span] |= ~np.isnan(row[span]) & (row[span] != new)
            row[span] = new
        row[clash | np.isinf(row)] = np.nan
        if missing := int(np.isnan(row).sum()):
            notes.append(warning("record_gaps", channel=own[0].channel, seconds=missing / rate))
    return samples
