"""Seismic records as traces: miniSEED, SAC and GCF through ObsPy, and the text formats SAF and CityShark."""

import io
import re
import struct
import warnings
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, at_line, located, require_within
from isoseist.core.messages import message, term
from isoseist.files.text import Text, decode, read_bytes, read_start

_TEXT_SIGNATURES = {
    "SAF": r"\s*SESAME ASCII",
    "CityShark": r"(?s).{0,400}(ReadCity|CityShark)",
    "Geopsy H/V": r"\s*# ?GEOPSY output",
    "PEER": r"(?is).{0,400}(PEER |TIME (HISTORY|SERIES) IN UNITS)",
    "ESM": r"(?s)\s*EVENT_NAME:",
    "K-NET": r"\s*Origin Time\s",
    "XML": r"\s*<",
}
_BINARY_SIGNATURES = {
    "a ZIP archive or a workbook": b"PK\x03\x04",
    "a gzip archive": b"\x1f\x8b",
    "PDF": b"%PDF",
    "miniSEED 3": b"MS\x03",
}
_OBSPY_NAMES = {"miniSEED": "MSEED", "SAC": "SAC", "GCF": "GCF"}
TEXT = "text"


@dataclass(frozen=True, eq=False)
class Trace:
    """An unbroken run of samples. `start_s` is in seconds since 1970."""

    station: str
    channel: str
    start_s: float
    rate_hz: float
    samples: Floats


def format_of(path: Path) -> str:
    """Identify a record's format from its content, whatever the file's name says."""
    start = read_start(path)
    if not start:
        raise InputError.from_code("waveform_file_empty", file=path)
    if re.match(rb"[\d \0]{6}[DRQMV][ \0]", start) and b"\0" in start[:512]:
        return "miniSEED"
    if len(start) > 632 and any(struct.unpack_from(f"{order}i", start, 304)[0] in (6, 7) for order in "<>"):
        return "SAC"
    for name, signature in _BINARY_SIGNATURES.items():
        if start.startswith(signature):
            return name
    head = Text(start).head[:2000]
    if "\0" not in head and sum(letter < " " and letter not in "\t\n" for letter in head) < 10:
        return next((name for name, mark in _TEXT_SIGNATURES.items() if re.match(mark, head)), TEXT)
    if path.stat().st_size % 1024 == 0 and _is_gcf(path):
        return "GCF"
    return "of an unknown binary format"


def _is_gcf(path: Path) -> bool:
    from obspy.io.gcf.core import _is_gcf as is_gcf

    return bool(is_gcf(str(path)))


def read_traces(path: Path) -> tuple[list[Trace], str]:
    """The traces of a record, and the reader's remark about any damage, such as a truncated end."""
    with located(path):
        format = format_of(path)
        if format == "SAF":
            return _read_saf(decode(read_bytes(path)))
        if format == "CityShark":
            return _read_cityshark(decode(read_bytes(path)))
        if format in ("PEER", "ESM", "K-NET"):
            raise InputError.from_code("waveform_is_strong_motion", format=format)
        if format not in _OBSPY_NAMES:
            name = "plain text" if format == TEXT else format
            raise InputError.from_code("waveform_format_unsupported", format=term(name))
        stream, remark = read_stream(path, format)
        return [
            Trace(
                trace.id.rpartition(".")[0],
                trace.stats.channel,
                trace.stats.starttime.timestamp,
                trace.stats.sampling_rate,
                floats(trace.data),
            )
            for trace in stream
            if trace.stats.sampling_rate > 0 and trace.data.dtype.kind in "if" and len(trace.data)
        ], remark


def read_stream(path: Path, format: str) -> tuple[Any, str]:
    """An ObsPy stream, and ObsPy's first warning about damage, if any."""
    import obspy

    data = read_bytes(path)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            # From memory, since ObsPy takes a name for a pattern or an address.
            stream = obspy.read(io.BytesIO(data), format=_OBSPY_NAMES[format])
        except Exception as error:  # ObsPy's readers raise errors of every kind
            cause = " ".join(str(error).split())[:150]
            raise InputError.from_code("waveform_file_damaged", file=path, format=format, cause=cause) from error
    for remark in (str(warning.message) for warning in caught):
        if re.search(r"(?i)end of file|corrupt|integrity|skip|not enough", remark):
            return stream, " ".join(remark.split())[:150]
    return stream, ""


def _read_saf(text: str) -> tuple[list[Trace], str]:
    # The header ends with the last rule above the samples.
    header, body = text, ""
    rule = text.find("\n####")
    if rule >= 0:
        if first_sample := re.search(r"(?m)^[ \t]*[-+]?\.?\d[^=\n]*$", text[rule:]):
            rule = text.rfind("\n####", 0, rule + first_sample.start())
        header, body = text[:rule], text[rule + 1 :]
    keys = {key.upper(): value.strip() for key, value in re.findall(r"(?m)^[ \t]*(\w+)[ \t]*=([^#\n]*)", header)}
    channels = [keys.get(f"CH{number}_ID") or usual for number, usual in enumerate("VNE")]
    start = _start_time_s(keys.get("START_TIME", ""), "%Y %m %d %H %M %S")
    return _traces_from_columns(
        body.partition("\n")[2],
        header.count("\n") + 3,
        keys.get("STA_CODE", ""),
        channels,
        start,
        keys.get("SAMP_FREQ", "").lower().removesuffix("hz"),
        keys.get("NDAT", ""),
    )


def _read_cityshark(text: str) -> tuple[list[Trace], str]:
    first = re.search(r"(?m)^[ \t]*-?\d+([ \t]+-?\d+)+[ \t]*$", text)
    header, body = (text[: first.start()], text[first.start() :]) if first else (text, "")
    keys = {key.strip().lower(): value.strip() for key, value in re.findall(r"(?m)^([^:\n]+):(.*)", header)}
    start = _start_time_s(f"{keys.get('starting date')} {keys.get('starting time')}", "%d.%m.%Y %H:%M:%S")
    station, rate = keys.get("station serial number", ""), keys.get("sample rate", "").removesuffix("Hz")
    return _traces_from_columns(
        body, header.count("\n") + 1, station, list("ZNE"), start, rate, keys.get("sample number", "")
    )


def _start_time_s(text: str, layout: str) -> float:
    whole, fraction = re.fullmatch(r"(.*?)(\.\d*)?", " ".join(text.split())).groups()  # type: ignore[union-attr]
    try:
        return datetime.strptime(whole, layout).replace(tzinfo=UTC).timestamp() + float(f"0{fraction or ''}")
    except ValueError:
        return 0.0  # one file's channels need no common clock


def _traces_from_columns(
    body: str, first_line: int, station: str, channels: list[str], start_s: float, rate: str, stated_count: str
) -> tuple[list[Trace], str]:
    if not re.fullmatch(r"\s*(\d+[.,]?|[.,]\d)\d*+\s*", rate[:100]):
        raise InputError.from_code("waveform_rate_missing")
    rate_hz = float(rate[:100].replace(",", "."))
    require_within(message("waveform_sampling_rate"), rate_hz, 1e-3, 1e5)
    lines = body.replace(",", ".").rstrip().split("\n")
    if len(lines[-1].split()) < len(channels):
        lines.pop()  # the recording stopped in the middle of a line
    try:
        samples = np.loadtxt(lines, ndmin=2) if lines else np.empty((0, 0))
    except ValueError:
        samples = np.empty((0, 0))
    if samples.shape[1] != len(channels):
        good = re.compile(r"\s*(#.*|([-+]?[\d.]+([eE][-+]?\d+)?(\s+|$)){3})?")
        wrong = next((number for number, line in enumerate(lines) if not good.fullmatch(line)), 0)
        raise InputError.from_code("waveform_line_malformed", where=at_line(first_line + wrong))
    traces = [Trace(station, name, start_s, rate_hz, column) for name, column in zip(channels, samples.T, strict=True)]
    if stated_count.isdecimal() and len(stated_count) < 20 and int(stated_count) != len(samples):
        return traces, f"{len(samples)} / {int(stated_count)}"
    return traces, ""
