"""A campaign of calibration from its files to its result."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

from isoseist.attenuation.plausible import naming_mix_ups, range_warnings
from isoseist.core.errors import InputError, abridge, require_within
from isoseist.core.notes import Note, assumption, distinct, warning
from isoseist.core.progress import Progress, no_progress
from isoseist.files.tables.options import TableOptions
from isoseist.files.text import checksum
from isoseist.monitoring.calibration import campaign
from isoseist.monitoring.calibration.campaign import EVENT, INPUT, PULSE, SINES, Entry
from isoseist.monitoring.calibration.channel import Channel, with_pulses, with_tones
from isoseist.monitoring.calibration.channel_notes import NAMES, channel_notes
from isoseist.monitoring.calibration.constants import CONSTANT_FIELDS, Constants, checked_values, read_constants
from isoseist.monitoring.calibration.earlier import CHANGED, UNCLEAR, Deviation, Earlier, deviations, read_earlier
from isoseist.monitoring.calibration.estimates import Estimate
from isoseist.monitoring.calibration.events import Pair, event_delays
from isoseist.monitoring.calibration.gains import tone_of
from isoseist.monitoring.calibration.pulses import fit_pulses
from isoseist.monitoring.calibration.records import is_named
from isoseist.monitoring.calibration.sines import Sine, fit_sine
from isoseist.monitoring.calibration.takes import Faults, Take, read_takes
from isoseist.monitoring.calibration.units import amplitude_of
from isoseist.monitoring.plausible import CALIBRATION_FLAGS

File = str | PathLike[str]


@dataclass(frozen=True, kw_only=True)
class SensorSettings:
    """The first group describes records, or fills a table's empty cells; `amplitude` has its unit, as "30 mV".

    `constants` are those of every channel. The last group concerns delays.
    """

    kind: str | None = None
    amplitude: str | None = None
    frequency_hz: float | None = None
    from_s: float | None = None
    to_s: float | None = None
    step_s: float | None = None
    component: str | None = None

    constants: Mapping[str, str | float] | None = None
    tolerance_percent: float = 5.0

    reference: str | None = None
    band_hz: tuple[float, float] | None = None
    max_delay_s: float = 2.0

    def __post_init__(self) -> None:
        with naming_mix_ups(self.warnings):
            require_within("the tolerance in per cent", self.tolerance_percent, 0.01, 100)
            require_within("the longest delay in s", self.max_delay_s, 0.001, 600)
        if self.band_hz:
            require_within("the band's lower end in Hz", self.band_hz[0], 0.001, 1e4)
            require_within("the band's upper end in Hz", self.band_hz[1], 1.1 * self.band_hz[0], 1e5)

    @property
    def warnings(self) -> list[Note]:
        """Of values that are possible but implausible. Each test and each channel has its own too."""
        flags = {"--allowed-change": self.tolerance_percent, "--max-delay": self.max_delay_s, "--band": self.band_hz}
        return range_warnings(CALIBRATION_FLAGS, flags)

    def entry(self, path: Path | None) -> Entry:
        keys = ("frequency_hz", "from_s", "to_s", "step_s")
        numbers = {key: value for key in keys if (value := getattr(self, key)) is not None}
        amplitude, unit = amplitude_of(self.amplitude or "")
        kind = campaign.kind_named(self.kind or PULSE)
        return Entry(kind, path, component=self.component or "", amplitude=amplitude, unit=unit, **numbers)


@dataclass(frozen=True, eq=False)
class SensorCalibration:
    """A campaign's channels, their changes since the last calibration, and the delays between points."""

    settings: SensorSettings
    channels: Sequence[Channel]
    deviations: Sequence[Deviation]
    delays: Sequence[Pair]
    notes: tuple[Note, ...]
    inputs: Mapping[Path, str]

    @property
    def tested(self) -> list[Channel]:
        """The channels that have a pulse or a sine."""
        return [channel for channel in self.channels if channel.pulses or channel.levels]


def calibrate_sensors(
    files: File | Sequence[File],
    settings: SensorSettings | None = None,
    *,
    channels: File | None = None,
    against: File | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    progress: Progress = no_progress,
) -> SensorCalibration:
    """Calibrate seismometers from records of pulses, sines and events.

    Parameters
    ----------
    files
        Records, or one table of tests.
    settings
        What describes the records, and the constants of all channels.
    channels
        A table of each channel's constants.
    against
        The last calibration: its folder, a StationXML or a table.
    columns, sheet
        Headers by field, and a workbook's sheet. They serve the tests, and any other table that has them.
    encoding
        Of every text table; found by default.
    progress
        Called with the stage and the share that is done.
    """
    settings = settings or SensorSettings()
    paths = list(dict.fromkeys(map(Path, [files] if isinstance(files, str | PathLike) else files)))
    if not paths:
        raise InputError("no file is named", "Give records, or a table of tests.")
    last = None if against is None else Path(against) / "summary.json" if Path(against).is_dir() else Path(against)
    given = TableOptions(columns or {}, sheet, encoding)
    of_tests, of_channels, of_last = _table_options(given, paths[0], Path(channels) if channels else None, last)
    entries, table, notes = _entries(paths, settings, of_tests)
    common, faults = checked_values(settings.constants or {}), Faults()
    rows, remarks = read_constants(Path(channels), common, of_channels) if channels else ({}, [])
    takes, read = read_takes(entries, table, faults, given)
    earlier = read_earlier(last, _start_s(takes), of_last) if last else []
    notes += [*settings.warnings, *remarks, *read, *(note for one in earlier for note in one.notes)]
    for entry in entries:
        notes += [note.about(f"{table.name}, {entry.row}" if table else "") for note in entry.warnings]
    found, tolerance = [], settings.tolerance_percent / 100
    for number, name in enumerate(names := list(dict.fromkeys(take.name for take in takes))):
        progress("Calibrating", number / len(names))
        own = [take for take in takes if take.name == name]
        row = _namesake(name, _code(own), [(key, "") for key in rows])
        if rows and row is None:
            notes.append(warning("sensor_no_row").about(name))
        constants = Constants(**common) if row is None else list(rows.values())[row]
        constants, remarks = _oriented(constants, own, earlier)
        notes += [note.about(name) for note in (*constants.warnings, *remarks)]
        found.append(_channel(own, constants, faults, notes))
        notes += channel_notes(found[-1], tolerance)
    events, sensors = [take for take in takes if take.entry.kind == EVENT], {one.name: one.sensor for one in found}
    delays, remarks = event_delays(events, sensors, settings.reference, settings.band_hz, settings.max_delay_s, faults)
    if not delays and not any(one.pulses or one.levels for one in found):
        raise faults.found[0][1]
    changes = []
    for channel in (one for one in found if last and (one.pulses or one.levels)):
        match = _namesake(channel.name, channel.code, [(one.name, one.code) for one in earlier])
        match = 0 if len(found) == len(earlier) == 1 else match
        changes += (own_changes := [] if match is None else list(deviations(channel, earlier[match], tolerance)))
        namesake = "" if match is None else earlier[match].name
        notes[:0] = [note.about(channel.name) for note in _change_notes(channel, namesake, own_changes)]
    used = [*paths, *(entry.path for entry in entries), channels and Path(channels), last]
    return SensorCalibration(
        settings,
        found,
        changes,
        delays,
        distinct([*faults.notes, *notes, *remarks, *_assumptions(found, delays)]),
        {path: checksum(path) for path in dict.fromkeys(used) if isinstance(path, Path)},
    )


def _table_options(given: TableOptions, tests: Path, *others: Path | None) -> list[TableOptions]:
    """Those of the tests, and of each table of constants. One on another sheet of the tests' workbook is found."""
    paths = [path for path in others if path]
    of_tests, *rest = given.shared_among((tests, campaign.TEST_FIELDS), *((path, CONSTANT_FIELDS) for path in paths))
    shared = dict(zip(paths, rest, strict=True))
    if tests in shared:
        columns = {name: header for name, header in shared[tests].columns.items() if name not in of_tests.columns}
        shared[tests] = TableOptions(columns, None, given.encoding)
    return [of_tests, *(shared[path] if path else given for path in others)]


def _oriented(constants: Constants, takes: Sequence[Take], earlier: Sequence[Earlier]) -> tuple[Constants, list[Note]]:
    """With the azimuth and the dip of the records, or else of the last calibration, where none is given."""
    recorded = next((take.record.orientation for take in takes if take.record and take.record.orientation), {})
    known = {**recorded, **constants.known}
    match = _namesake(takes[0].name, _code(takes), [(one.name, one.code) for one in earlier])
    kept = {} if match is None else earlier[match].orientation
    notes = []
    if kept.keys() - known.keys():
        notes.append(assumption("sensor_orientation_kept"))
    return Constants(**{**kept, **known}), notes


def _entries(
    paths: list[Path], settings: SensorSettings, options: TableOptions
) -> tuple[list[Entry], Path | None, list[Note]]:
    if not (tables := [path for path in paths if campaign.lists_tests(path, options.columns, options.encoding)]):
        return [settings.entry(path) for path in paths], None, []
    if len(paths) > 1:
        raise InputError("this table of tests is given beside other files", "List them in it.", file=tables[0])
    keys = ("kind", "amplitude", "frequency_hz", "from_s", "to_s", "step_s", "component")
    usual = {key: value for key in keys if (value := getattr(settings, key)) is not None}
    entries, notes = campaign.read_entries(tables[0], options.columns, options.sheet, usual, options.encoding)
    return entries, tables[0], list(notes)


def _start_s(takes: Sequence[Take]) -> float:
    starts = (take.record.start_s for take in takes if take.record and take.entry.kind != EVENT)
    return min(filter(math.isfinite, starts), default=math.nan)


def _code(takes: Sequence[Take]) -> str:
    return next((take.code for take in takes if take.code), "")


def _namesake(name: str, code: str, others: Sequence[tuple[str, str]]) -> int | None:
    """Among names with their codes, the only one of that name; or else of that code; or else of a shortened one."""
    for matches in (
        [other.casefold() == name.casefold() for other, _ in others],
        [bool(code) and code in pair for pair in others],
        [is_named(code or name, other) or (not code and is_named(own, name)) for other, own in others],
    ):
        if sum(matches) == 1:
            return matches.index(True)
    return None


def _channel(takes: Sequence[Take], constants: Constants, faults: Faults, notes: list[Note]) -> Channel:
    """Pulses come first, since the sines' transients are those of the sensor that they give."""
    name, records = takes[0].name, [take.record for take in takes if take.record]
    if len(codes := list(dict.fromkeys(record.code for record in records if record.code))) > 1:
        notes.append(warning("sensor_codes_differ", codes=abridge(codes)).about(name))
    rates = {record.rate_hz for record in records}
    rate_hz = rates.pop() if len(rates) == 1 else math.nan
    channel, pulses, tones = Channel(name, _code(takes), rate_hz, _start_s(takes), constants, (), (), {}, {}), [], []
    for take in takes:
        if take.entry.kind == PULSE and take.record:
            with faults.kept(take):
                found, remarks = fit_pulses(take.record.samples, take.record.rate_hz)
                pulses += [(take.entry, replace(one, time_s=one.time_s + take.skipped_s)) for one in found]
                notes += [note.about(take.label) for note in remarks]
    channel = with_pulses(channel, pulses)
    for take in (take for take in takes if take.entry.kind in SINES):
        entry, record = take.entry, take.record
        with faults.kept(take):
            sine, remarks = Sine(entry.frequency_hz, Estimate(entry.output)), []
            if record:
                sensor = None if entry.kind == INPUT else channel.sensor
                sine, remarks = fit_sine(record.samples, record.rate_hz, entry.frequency_hz, sensor)
            tones.append(tone_of(entry, sine, constants))
            notes += [note.about(take.label) for note in remarks]
    return with_tones(channel, tones)


def _change_notes(channel: Channel, namesake: str, changes: Sequence[Deviation]) -> Iterator[Note]:
    if not changes:
        yield warning("sensor_not_compared")
    elif not (namesake.casefold() == channel.name.casefold() or is_named(channel.code, namesake)):
        yield warning("sensor_namesake", name=namesake)
    for one in changes:
        change, error, measure = one.change.value, one.change.error, NAMES[one.measure]
        if one.verdict == CHANGED:
            yield warning("sensor_changed", measure=measure, change=change, error=error)
        elif one.verdict == UNCLEAR:
            yield warning("sensor_change_unclear", measure=measure, change=change, error=error)


def _assumptions(channels: Sequence[Channel], delays: Sequence[Pair]) -> Iterator[Note]:
    if any(channel.sensor for channel in channels):
        yield assumption("sensor_model")
    if any(channel.levels for channel in channels):
        yield assumption("sensor_amplitudes")
    if delays:
        yield assumption("sensor_clocks")
