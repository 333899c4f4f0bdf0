"""A campaign of calibration from its files to its result."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

from isoseist.core.errors import InputError, abridge, require_within
from isoseist.core.messages import joined, message
from isoseist.core.notes import Note, assumption, distinct, warning
from isoseist.core.progress import Progress, no_progress
from isoseist.core.spelling import settings_as_keys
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
from isoseist.monitoring.plausible import SENSOR_SETTINGS, checking_settings, range_warnings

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
        with checking_settings(SENSOR_SETTINGS, vars(self)):
            require_within("tolerance_percent", self.tolerance_percent, 0.01, 100)
            require_within("max_delay_s", self.max_delay_s, 0.001, 600)
        if self.band_hz:
            low_hz, high_hz = self.band_hz
            require_within(message("sensor_band_lower_end"), low_hz, 0.001, 1e4)
            require_within(message("sensor_band_upper_end"), high_hz, 1.1 * low_hz, 1e5)

    @property
    def warnings(self) -> list[Note]:
        """The warnings about values that are possible but implausible. Each test and channel has its own too."""
        return range_warnings(SENSOR_SETTINGS, vars(self))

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
    settings = settings or SensorSettings()
    paths = list(dict.fromkeys(map(Path, [files] if isinstance(files, str | PathLike) else files)))
    if not paths:
        raise InputError.from_code("sensor_no_files")
    channels_file = Path(channels) if channels else None
    earlier_file = _earlier_file(against)
    options = TableOptions(columns or {}, sheet, encoding)
    test_options, channel_options, earlier_options = _table_options(options, paths[0], channels_file, earlier_file)
    entries, table, notes = _entries(paths, settings, test_options)
    notes += settings.warnings
    common = checked_values(settings.constants or {})
    rows: dict[str, Constants] = {}
    if channels_file:
        rows, row_notes = read_constants(channels_file, common, channel_options)
        notes += row_notes
    failures = Faults()
    with _naming_columns_of(table):
        takes, record_notes = read_takes(entries, table, failures, options)
        entry_notes = list(_entry_warnings(entries, table))
    earlier = read_earlier(earlier_file, _start_s(takes), earlier_options) if earlier_file else []
    notes += [*record_notes, *(note for channel in earlier for note in channel.notes), *entry_notes]

    calibrated = []
    tolerance = settings.tolerance_percent / 100
    names = list(dict.fromkeys(take.name for take in takes))
    for index, name in enumerate(names):
        progress(message("sensor_stage_calibrating"), index / len(names))
        channel_takes = [take for take in takes if take.name == name]
        constants, constant_notes = _constants(channel_takes, rows, common, earlier)
        notes += [note.about(name) for note in constant_notes]
        with _naming_columns_of(table):
            calibrated.append(_channel(channel_takes, constants, failures, notes))
        notes += channel_notes(calibrated[-1], tolerance)

    events = [take for take in takes if take.entry.kind == EVENT]
    sensors = {channel.name: channel.sensor for channel in calibrated}
    delays, delay_notes = event_delays(
        events, sensors, settings.reference, settings.band_hz, settings.max_delay_s, failures
    )
    tested = [channel for channel in calibrated if channel.pulses or channel.levels]
    if not delays and not tested:
        raise failures.found[0][1]
    changes: list[Deviation] = []
    if earlier_file:
        changes, change_notes = _compare(tested, earlier, tolerance, is_only_channel=len(calibrated) == 1)
        notes = change_notes + notes
    inputs = [*paths, *(entry.path for entry in entries), channels_file, earlier_file]
    return SensorCalibration(
        settings,
        calibrated,
        changes,
        delays,
        distinct([*failures.notes, *notes, *delay_notes, *_assumptions(calibrated, delays)]),
        {path: checksum(path) for path in dict.fromkeys(inputs) if path},
    )


def _earlier_file(against: File | None) -> Path | None:
    if against is None:
        return None
    if Path(against).is_dir():
        return Path(against) / "summary.json"
    return Path(against)


def _naming_columns_of(table: Path | None) -> AbstractContextManager[None]:
    """With a table of tests, the user corrects a column, whichever the front end."""
    return settings_as_keys() if table else nullcontext()


def _entry_warnings(entries: Sequence[Entry], table: Path | None) -> Iterator[Note]:
    for entry in entries:
        subject = joined([table and table.name, entry.row])
        yield from (note.about(subject) for note in entry.warnings)


def _compare(
    channels: Sequence[Channel], earlier: Sequence[Earlier], tolerance: float, *, is_only_channel: bool
) -> tuple[list[Deviation], list[Note]]:
    """Compare each channel with the last calibration. If both have one channel, their names need not match."""
    changes: list[Deviation] = []
    notes: list[Note] = []
    for channel in channels:
        match = _namesake(channel.name, channel.code, [(old.name, old.code) for old in earlier])
        if is_only_channel and len(earlier) == 1:
            match = 0
        channel_changes, earlier_name = [], ""
        if match is not None:
            channel_changes, earlier_name = list(deviations(channel, earlier[match], tolerance)), earlier[match].name
        changes += channel_changes
        notes[:0] = [note.about(channel.name) for note in _change_notes(channel, earlier_name, channel_changes)]
    return changes, notes


def _constants(
    takes: Sequence[Take], rows: Mapping[str, Constants], common: Mapping[str, float], earlier: Sequence[Earlier]
) -> tuple[Constants, list[Note]]:
    """Give a channel's constants: its row of the table of channels, or else the common ones."""
    row = _namesake(takes[0].name, _code(takes), [(name, "") for name in rows])
    constants = Constants(**common) if row is None else list(rows.values())[row]
    constants, orientation_notes = _oriented(constants, takes, earlier)
    notes = [*constants.warnings, *orientation_notes]
    if rows and row is None:
        notes.insert(0, warning("sensor_no_row"))
    return constants, notes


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
        raise InputError.from_code("sensor_table_beside_files", file=tables[0])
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
