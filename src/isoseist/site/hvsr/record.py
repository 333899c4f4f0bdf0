"""A three-component record of ambient noise."""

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

_MAX_SAMPLES = 40_000_000
# The ratio takes the horizontals' quadratic mean, so any two at right angles will do.
_NAMINGS = ("ZNE", "Z12", "VNE", "V12", "UNE", "ZYX", "ZRT", "312")
_WORDS = {"UD": "Z", "UP": "Z", "UPDOWN": "Z", "VERT": "Z", "VERTICAL": "Z", "VERTICALE": "Z"}
_WORDS |= {"NS": "N", "NORTH": "N", "NORTHSOUTH": "N", "EW": "E", "EAST": "E", "EASTWEST": "E"}


@dataclass(frozen=True, eq=False, kw_only=True)
class Record:
    """A three-component record of ambient noise on one time base.

    Parameters
    ----------
    samples : ndarray
        Three rows, the vertical component first, all in one unit. They are NaN where a channel has a gap or an overlap.
    rate_hz : float
        The sampling rate, in Hz.
    channels : tuple of str
        The names of the three channels.
    name : str
        The name of the station.
    notes : tuple of Note
        The warnings and assumptions.
    inputs : mapping of Path to str
        The checksum of each file that was read.
    """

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
    """Read one station's record of ambient noise.

    Parameters
    ----------
    *paths : str or path-like
        One file, or several that hold its components or its successive hours: miniSEED, SAC, GCF, SAF or CityShark.
    vertical : str
        The name of the vertical channel, if the channels' names do not tell it.

    Returns
    -------
    Record
        The three components, trimmed to their common time.
    """
    files, traces, notes = list(dict.fromkeys(map(Path, paths))), list[Trace](), list[Note]()
    for path in files:
        file_traces, damage = read_traces(path)
        traces += file_traces
        if damage:
            notes.append(warning("record_damaged", file=path.name, detail=damage))
    with located(files[0]):
        channels = _channels_with_vertical(traces, vertical) if vertical else _three_channels(traces, notes)
        samples = _synchronise(channels, notes)
    station = traces[0].station.strip(".")
    return Record(
        samples=samples,
        rate_hz=channels[0][0].rate_hz,
        channels=tuple(channel[0].channel for channel in channels),
        name=station if station and len(files) > 1 else files[0].stem,
        notes=tuple(notes),
        inputs={path: checksum(path) for path in files},
    )


def _channels_with_vertical(traces: Sequence[Trace], vertical: str) -> list[list[Trace]]:
    names = sorted({(trace.channel.upper() != vertical.upper(), trace.channel, trace.station) for trace in traces})
    if [is_horizontal for is_horizontal, *_ in names] != [False, True, True]:
        raise InputError.from_code(
            "hvsr_named_vertical_missing", vertical=vertical, channels=abridge([n[1] for n in names], 12)
        )
    return [[trace for trace in traces if [trace.channel, trace.station] == name] for _, *name in names]


def _three_channels(traces: Sequence[Trace], notes: list[Note]) -> list[list[Trace]]:
    sensors: dict[tuple[str, str], dict[str, list[Trace]]] = {}
    for trace in traces:
        kind = trace.channel[:-1] if len(trace.channel) == 3 and trace.channel.isalnum() else ""
        sensors.setdefault((trace.station, kind), {}).setdefault(component_of(trace.channel), []).append(trace)
    complete = [(sensor, naming) for sensor in sensors.values() for naming in _NAMINGS if sensor.keys() >= set(naming)]
    if len(complete) != 1:
        listed = abridge(sorted({f"{trace.station}.{trace.channel}".strip(".") for trace in traces}), 12)
        raise InputError.from_code("hvsr_channels_missing", channels=listed or "—")
    sensor, naming = complete[0]
    if naming == "312":
        notes.append(warning("vertical_assumed"))
    return [sensor[letter] for letter in naming]


def _synchronise(channels: Sequence[Sequence[Trace]], notes: list[Note]) -> Floats:
    rate = channels[0][0].rate_hz
    if any(abs(trace.rate_hz / rate - 1) > 1e-5 for traces in channels for trace in traces):
        rates = sorted({f"{trace.channel} {trace.rate_hz:g} Hz" for traces in channels for trace in traces})
        raise InputError.from_code("hvsr_rates_differ", rates=abridge(rates))
    starts = [min(trace.start_s for trace in traces) for traces in channels]
    ends = [max(trace.start_s + len(trace.samples) / rate for trace in traces) for traces in channels]
    count = round((min(ends) - max(starts)) * rate)
    if count <= 0:
        raise InputError.from_code("hvsr_no_common_time")
    if count > _MAX_SAMPLES:
        raise InputError.from_code("hvsr_record_too_long", hours=count / rate / 3600, limit=_MAX_SAMPLES)
    lost = max(ends) - min(starts) - count / rate
    if lost > 1.5 / rate:
        notes.append(assumption("record_trimmed", seconds=lost, common=count / rate))
    samples = np.full((3, count), np.nan)
    for row, traces in zip(samples, channels, strict=True):
        is_overlap = np.zeros(count, dtype=bool)
        for trace in traces:
            first = math.floor((trace.start_s - max(starts)) * rate + 0.5)
            span = slice(*np.clip([first, first + len(trace.samples)], 0, count))
            new = trace.samples[max(-first, 0) :][: span.stop - span.start]
            # A packet that was merely sent twice is no overlap.
            is_overlap[span] |= ~np.isnan(row[span]) & (row[span] != new)
            row[span] = new
        row[is_overlap | np.isinf(row)] = np.nan
        if missing := int(np.isnan(row).sum()):
            notes.append(warning("record_gaps", channel=traces[0].channel, seconds=missing / rate))
    return samples
