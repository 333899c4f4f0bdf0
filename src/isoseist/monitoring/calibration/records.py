"""A channel's record as one series with its gaps, from a seismic file or plain columns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, located, require_within
from isoseist.core.messages import message
from isoseist.core.notes import Note, warning
from isoseist.core.setting_checks import checking_settings
from isoseist.files.formats.waveforms import TEXT, Trace, format_of, read_traces
from isoseist.files.tables.options import TableOptions
from isoseist.files.tables.rows import WORKBOOK_MARKS
from isoseist.files.tables.sample_series import plain_columns
from isoseist.files.text import read_start
from isoseist.monitoring.calibration.orientation import sac_orientation
from isoseist.monitoring.plausible import TEST_COLUMNS

MAX_SAMPLES, _MIN_SAMPLES = 3_000_000, 16
_LONGEST_SPAN, _MIN_BLOCK_BYTES = 40_000_000, 128
_LONG_STEP_S = 0.5
_FORMATS = ("miniSEED", "SAC", "GCF", "SAF", "CityShark")


@dataclass(frozen=True, eq=False)
class Record:
    """One channel's samples. NaN is a missing sample, or an unknown start.

    `code` is the file's own name of the channel; plain columns have none. One column of several has its name in
    `column`, and `first_s` is the first sample's time as the file gives it.
    """

    code: str
    start_s: float
    rate_hz: float
    samples: Floats
    column: str = ""
    first_s: float = 0.0
    orientation: Mapping[str, float] = field(default_factory=dict)

    def between(self, from_s: float, to_s: float) -> "Record":
        """Cut out the part between two times, in seconds from the first sample. NaN sets no limit."""
        first = 0 if math.isnan(from_s) else round(from_s * self.rate_hz)
        part = self.samples[first : None if math.isnan(to_s) else round(to_s * self.rate_hz)]
        if len(part) > MAX_SAMPLES:
            raise InputError.from_code("sensor_record_too_long", count=len(part), limit=MAX_SAMPLES)
        count = int(np.isfinite(part).sum())
        if count < _MIN_SAMPLES:
            length_s = len(self.samples) / self.rate_hz
            raise InputError.from_code("sensor_record_too_short", count=count, length_s=length_s)
        if np.nanmin(part) == np.nanmax(part):
            raise InputError.from_code("sensor_channel_dead")
        skipped_s = first / self.rate_hz
        return replace(self, start_s=self.start_s + skipped_s, first_s=self.first_s + skipped_s, samples=part)


def is_plain(path: Path) -> bool:
    return read_start(path).startswith(WORKBOOK_MARKS) or format_of(path) == TEXT


def read_records(
    path: Path, step_s: float | None, column: str | None, options: TableOptions | None = None
) -> tuple[list[Record], list[Note]]:
    """Read each channel of a seismic file, or each column of a plain file."""
    with located(path):
        if is_plain(path):
            if step_s is not None:
                with checking_settings(TEST_COLUMNS, {"step_s": step_s}):
                    require_within("step_s", step_s, 1e-6, 100)
            return _plain_records(path, step_s, column, (options or TableOptions()).applicable_to(path, ()))
        format = format_of(path)
        if format not in _FORMATS:
            raise InputError.from_code("sensor_format_unsupported", format=format, formats=", ".join(_FORMATS))
        traces, remark = read_traces(path)
        if format == "miniSEED" and path.stat().st_size % _MIN_BLOCK_BYTES:  # ObsPy may drop it without a word
            remark = remark or message("sensor_last_block_incomplete")
        by_code: dict[str, list[Trace]] = {}
        for trace in sorted(traces, key=lambda trace: trace.start_s):
            by_code.setdefault(f"{trace.station}.{trace.channel}", []).append(trace)
        if not by_code:
            raise InputError.from_code("sensor_file_empty")
        notes = [warning("sensor_file_cut", file=path.name, remark=remark)] if remark else []
        orientation = sac_orientation(path) if format == "SAC" else {}
        records = [replace(_joined(code, group), orientation=orientation) for code, group in by_code.items()]
        return records, notes


def _plain_records(
    path: Path, step_s: float | None, column: str | None, options: TableOptions
) -> tuple[list[Record], list[Note]]:
    columns = plain_columns(path, step_s, column, sheet=options.sheet, encoding=options.encoding)
    headers, records = [series.header for series in columns.values()], []
    for index, series in columns.items():
        if len(columns) == 1:
            name = ""
        elif series.header and headers.count(series.header) == 1:
            name = series.header
        else:
            name = str(index + 1)
        records.append(Record("", math.nan, 1 / series.step_s, series.values, name, series.first_s))
    notes = list(series.notes)
    if step_s is None and series.step_s >= _LONG_STEP_S:
        notes.append(warning("sensor_long_step", file=path.name, step=series.step_s))
    return records, notes


def _joined(code: str, traces: list[Trace]) -> Record:
    """Merge traces onto the first one's sampling times, interpolating if needed. Conflicting overlaps are missing."""
    start_s, rate_hz = traces[0].start_s, traces[0].rate_hz
    if any(abs(trace.rate_hz / rate_hz - 1) > 1e-6 for trace in traces):
        raise InputError.from_code("sensor_sampling_rate_changes", channel=code)
    offsets = [(trace.start_s - start_s) * rate_hz for trace in traces]
    count = max(round(offset) + len(trace.samples) for offset, trace in zip(offsets, traces, strict=True))
    if count > _LONGEST_SPAN:
        raise InputError.from_code("sensor_span_too_long", channel=code, hours=count / rate_hz / 3600)
    samples, conflict = np.full(count, np.nan), np.zeros(count, dtype=bool)
    for offset, trace in zip(offsets, traces, strict=True):
        values, part = trace.samples, slice(round(offset), round(offset) + len(trace.samples))
        lag = offset - round(offset)
        if abs(lag) > 0.02:
            values = interpolated(values, floats(np.arange(len(values)) - lag))
        conflict[part] |= np.abs(samples[part] - values) > 0
        samples[part] = values
    samples[conflict | np.isinf(samples)] = np.nan
    return Record(code.strip(".") and code, start_s or math.nan, rate_hz, samples)


def interpolated(samples: Floats, positions: Floats) -> Floats:
    """Interpolate by a quintic spline, which shifts no phase up to a third of the sampling rate."""
    from scipy.ndimage import map_coordinates

    return np.asarray(map_coordinates(samples, [positions], order=5, mode="mirror"))


def is_named(code: str, name: str) -> bool:
    """Tell whether a name is the code, or the code with parts left out, or the letter of its component.

    >>> [is_named("UZ.TPL..EHZ", name) for name in ("ehz", "Z", "TPL.EHZ", "TPL", "TPL.EHN", "HZ")]
    [True, True, True, True, False, False]
    """
    parts, wanted = iter(code.casefold().split(".")), list(filter(None, name.casefold().split(".")))
    return bool(wanted) and (all(part in parts for part in wanted) or wanted == [code[-1:].casefold()])
