"""The calibration of a campaign, from its files to its result."""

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
from isoseist.core.setting_checks import checking_settings, range_warnings
from isoseist.core.spelling import settings_as_keys
from isoseist.files.tables.options import TableOptions
from isoseist.files.text import checksum
from isoseist.monitoring.calibration import campaign
from isoseist.monitoring.calibration.campaign import EVENT, INPUT, PULSE, SINES, Entry
from isoseist.monitoring.calibration.channel import Channel, with_pulses, with_tones
from isoseist.monitoring.calibration.channel_notes import NAMES, channel_notes
from isoseist.monitoring.calibration.channel_tests import ChannelTest, Failures, read_channel_tests
from isoseist.monitoring.calibration.constants import CONSTANT_FIELDS, Constants, checked_values, read_constants
from isoseist.monitoring.calibration.earlier import CHANGED, UNCLEAR, Deviation, Earlier, deviations, read_earlier
from isoseist.monitoring.calibration.estimates import Estimate
from isoseist.monitoring.calibration.events import Pair, event_delays
from isoseist.monitoring.calibration.gains import tone_of
from isoseist.monitoring.calibration.pulses import fit_pulses
from isoseist.monitoring.calibration.records import is_named
from isoseist.monitoring.calibration.sines import Sine, fit_sine
from isoseist.monitoring.calibration.units import amplitude_of
from isoseist.monitoring.plausible import SENSOR_SETTINGS

File = str | PathLike[str]


@dataclass(frozen=True, kw_only=True)
class SensorSettings:
    """The settings of `calibrate_sensors`.

    Those from `kind` to `component` describe the records, or fill the empty cells of a table of tests.

    Parameters
    ----------
    kind : str or None
        "pulse" (the default without a table); "input", "coil" or "table" for a sine; or "event".
    amplitude : str or None
        The drive's amplitude from zero to peak, with its unit, such as "30 mV".
    frequency_hz : float or None
        The sine's frequency, in Hz; estimated by default.
    from_s, to_s : float or None
        The part of each record to use, in seconds from its first sample.
    step_s : float or None
        The time step of samples that have no times, in seconds.
    component : str or None
        A channel of the file such as "EHZ", or a column's header or number; all by default.
    constants : mapping of str to str or float or None
        Constants of all channels, by the names of the table of channels, such as "generator_v_s_m".
    tolerance_percent : float
        The change since the last calibration that is allowed, in percent.
    reference : str or None
        The point that delays count from; the first by default.
    band_hz : tuple[float, float] or None
        The frequency band for delays, in Hz; by default from 0.5 Hz to 0.3 of the sampling rate.
    max_delay_s : float
        The longest delay to search for, in seconds.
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
        """Make the test that these settings describe for one record.

        Parameters
        ----------
        path : Path or None
            The record's file.
        """
        keys = ("frequency_hz", "from_s", "to_s", "step_s")
        numbers = {key: getattr(self, key) for key in keys if getattr(self, key) is not None}
        amplitude, unit = amplitude_of(self.amplitude or "")
        kind = campaign.kind_named(self.kind or PULSE)
        return Entry(kind, path, component=self.component or "", amplitude=amplitude, unit=unit, **numbers)


@dataclass(frozen=True, eq=False)
class SensorCalibration:
    """The result of a calibration campaign.

    Attributes
    ----------
    settings : SensorSettings
        The settings of the calibration.
    channels : sequence of Channel
        Every channel, including those that only recorded an event.
    deviations : sequence of Deviation
        The changes since the last calibration.
    delays : sequence of Pair
        The delays of an event between points.
    notes : tuple of Note
        The assumptions and warnings.
    inputs : mapping of Path to str
        The SHA-256 of each file that was read.
    """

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
    """Calibrate seismic channels from records of pulses, sines and a common event.

    Pulses give the natural period and the damping. Sines give the gain, the sensitivity and the linear range. An event
    gives the delays between points. A record that gives no result is named in a warning, and the others go on.

    Parameters
    ----------
    files : path-like or Sequence[path-like]
        Records, or one table of tests.
    settings : SensorSettings or None
        What describes the records, and the constants of all channels.
    channels : path-like or None
        A table of each channel's constants.
    against : path-like or None
        The last calibration: its folder, a StationXML or a table.
    columns : mapping of str to str or None
        Headers by field. They apply to the table of tests, and to any other table that has them.
    sheet : str or None
        A workbook's sheet. It applies in the same way.
    encoding : str or None
        The encoding of every text table; found by default.
    progress : callable
        Called with the stage and the fraction of it that is done.

    Returns
    -------
    SensorCalibration
        Each channel's response, its deviations from the last calibration, and the delays.

    References
    ----------
    Khamidov et al. (2021). Seismology Problems, 3(2), from p. 106: the method of extrema, and the response from sines.

    Examples
    --------
    >>> from importlib.resources import files
    >>> record = files("isoseist.examples") / "sensor" / "pulses.mseed"
    >>> (channel,) = calibrate_sensors(record, SensorSettings(component="BASE")).channels
    >>> print(f"{channel.sensor.period:.1f} s, damping {channel.sensor.damping:.1f}")
    1.6 s, damping 0.4
    """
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
    failures = Failures()
    with _naming_columns_of(table):
        tests, record_notes = read_channel_tests(entries, table, failures, options)
        entry_notes = list(_entry_warnings(entries, table))
    earlier = read_earlier(earlier_file, _start_s(tests), earlier_options) if earlier_file else []
    notes += [*record_notes, *(note for channel in earlier for note in channel.notes), *entry_notes]

    calibrated, tolerance = [], settings.tolerance_percent / 100
    names = list(dict.fromkeys(test.name for test in tests))
    for index, name in enumerate(names):
        progress(message("sensor_stage_calibrating"), index / len(names))
        selected = [test for test in tests if test.name == name]
        constants, constant_notes = _constants(selected, rows, common, earlier)
        notes += [note.about(name) for note in constant_notes]
        with _naming_columns_of(table):
            calibrated.append(_channel(selected, constants, failures, notes))
        notes += channel_notes(calibrated[-1], tolerance)

    events = [test for test in tests if test.entry.kind == EVENT]
    sensors = {channel.name: channel.sensor for channel in calibrated}
    search = settings.reference, settings.band_hz, settings.max_delay_s
    delays, delay_notes = event_delays(events, sensors, *search, failures)
    tested = [channel for channel in calibrated if channel.pulses or channel.levels]
    if not delays and not tested:
        raise failures.errors[0][1]
    changes: list[Deviation] = []
    if earlier_file:
        changes, change_notes = _compare(tested, earlier, tolerance, is_only_channel=len(calibrated) == 1)
        notes = change_notes + notes
    inputs = [*paths, *(entry.path for entry in entries), channels_file, earlier_file]
    notes = [*failures.notes, *notes, *delay_notes, *_assumptions(calibrated, delays)]
    checksums = {path: checksum(path) for path in dict.fromkeys(inputs) if path}
    return SensorCalibration(settings, calibrated, changes, delays, distinct(notes), checksums)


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
        match = _find_match(channel.name, channel.code, [(old.name, old.code) for old in earlier])
        if is_only_channel and len(earlier) == 1:
            match = 0
        channel_changes, earlier_name = [], ""
        if match is not None:
            channel_changes, earlier_name = list(deviations(channel, earlier[match], tolerance)), earlier[match].name
        changes += channel_changes
        notes[:0] = [note.about(channel.name) for note in _change_notes(channel, earlier_name, channel_changes)]
    return changes, notes


def _constants(
    tests: Sequence[ChannelTest], rows: Mapping[str, Constants], common: Mapping[str, float], earlier: Sequence[Earlier]
) -> tuple[Constants, list[Note]]:
    """Give a channel's constants: its row of the table of channels, or else the common ones."""
    row = _find_match(tests[0].name, _code(tests), [(name, "") for name in rows])
    constants = Constants(**common) if row is None else list(rows.values())[row]
    constants, orientation_notes = _oriented(constants, tests, earlier)
    notes = [*constants.warnings, *orientation_notes]
    if rows and row is None:
        notes.insert(0, warning("sensor_no_row"))
    return constants, notes


def _table_options(given: TableOptions, tests: Path, *others: Path | None) -> list[TableOptions]:
    """Give the options of the tests and of each table of constants, which may be a sheet of the same file."""
    paths = [path for path in others if path]
    main, *rest = given.shared_among((tests, campaign.TEST_FIELDS), *((path, CONSTANT_FIELDS) for path in paths))
    shared = dict(zip(paths, rest, strict=True))
    if tests in shared:
        columns = {name: header for name, header in shared[tests].columns.items() if name not in main.columns}
        shared[tests] = TableOptions(columns, None, given.encoding)
    return [main, *(shared[path] if path else given for path in others)]


def _oriented(
    constants: Constants, tests: Sequence[ChannelTest], earlier: Sequence[Earlier]
) -> tuple[Constants, list[Note]]:
    """Where no azimuth or dip is given, take that of the records, or else that of the last calibration."""
    recorded = next((test.record.orientation for test in tests if test.record and test.record.orientation), {})
    known = {**recorded, **constants.known}
    match = _find_match(tests[0].name, _code(tests), [(old.name, old.code) for old in earlier])
    previous = {} if match is None else earlier[match].orientation
    notes = []
    if previous.keys() - known.keys():
        notes.append(assumption("sensor_orientation_kept"))
    return Constants(**{**previous, **known}), notes


def _entries(
    paths: list[Path], settings: SensorSettings, options: TableOptions
) -> tuple[list[Entry], Path | None, list[Note]]:
    """Give the tests, and the table that lists them if there is one."""
    tables = [path for path in paths if campaign.lists_tests(path, options.columns, options.encoding)]
    if not tables:
        return [settings.entry(path) for path in paths], None, []
    if len(paths) > 1:
        raise InputError.from_code("sensor_table_beside_files", file=tables[0])
    keys = ("kind", "amplitude", "frequency_hz", "from_s", "to_s", "step_s", "component")
    defaults = {key: getattr(settings, key) for key in keys if getattr(settings, key) is not None}
    entries, notes = campaign.read_entries(tables[0], options.columns, options.sheet, defaults, options.encoding)
    return entries, tables[0], list(notes)


def _start_s(tests: Sequence[ChannelTest]) -> float:
    starts = (test.record.start_s for test in tests if test.record and test.entry.kind != EVENT)
    return min(filter(math.isfinite, starts), default=math.nan)


def _code(tests: Sequence[ChannelTest]) -> str:
    return next((test.code for test in tests if test.code), "")


def _find_match(name: str, code: str, others: Sequence[tuple[str, str]]) -> int | None:
    """Find the only (name, code) pair with this name; or else with this code; or else with a shortened name."""
    for matches in (
        [other.casefold() == name.casefold() for other, _ in others],
        [bool(code) and code in pair for pair in others],
        [is_named(code or name, other) or (not code and is_named(other_code, name)) for other, other_code in others],
    ):
        if sum(matches) == 1:
            return matches.index(True)
    return None


def _channel(tests: Sequence[ChannelTest], constants: Constants, failures: Failures, notes: list[Note]) -> Channel:
    """Calibrate one channel. Pulses come first, because the sensor that they give shapes the sines' transients."""
    name, records = tests[0].name, [test.record for test in tests if test.record]
    codes = list(dict.fromkeys(record.code for record in records if record.code))
    if len(codes) > 1:
        notes.append(warning("sensor_codes_differ", codes=abridge(codes)).about(name))
    rates = {record.rate_hz for record in records}
    rate_hz = rates.pop() if len(rates) == 1 else math.nan
    channel, pulses, tones = (Channel(name, _code(tests), rate_hz, _start_s(tests), constants, (), (), {}, {}), [], [])
    for test in tests:
        if test.entry.kind == PULSE and test.record:
            with failures.catching(test):
                fits, fit_notes = fit_pulses(test.record.samples, test.record.rate_hz)
                pulses += [(test.entry, replace(pulse, time_s=pulse.time_s + test.skipped_s)) for pulse in fits]
                notes += [note.about(test.label) for note in fit_notes]
    channel = with_pulses(channel, pulses)
    for test in (test for test in tests if test.entry.kind in SINES):
        entry, record = test.entry, test.record
        with failures.catching(test):
            sine, fit_notes = Sine(entry.frequency_hz, Estimate(entry.output)), []
            if record:
                sensor = None if entry.kind == INPUT else channel.sensor
                sine, fit_notes = fit_sine(record.samples, record.rate_hz, entry.frequency_hz, sensor)
            tones.append(tone_of(entry, sine, constants))
            notes += [note.about(test.label) for note in fit_notes]
    return with_tones(channel, tones)


def _change_notes(channel: Channel, earlier_name: str, changes: Sequence[Deviation]) -> Iterator[Note]:
    if not changes:
        yield warning("sensor_not_compared")
    elif not (earlier_name.casefold() == channel.name.casefold() or is_named(channel.code, earlier_name)):
        yield warning("sensor_namesake", name=earlier_name)
    for deviation in changes:
        change, error, measure = deviation.change.value, deviation.change.error, NAMES[deviation.measure]
        if deviation.verdict == CHANGED:
            yield warning("sensor_changed", measure=measure, change=change, error=error)
        elif deviation.verdict == UNCLEAR:
            yield warning("sensor_change_unclear", measure=measure, change=change, error=error)


def _assumptions(channels: Sequence[Channel], delays: Sequence[Pair]) -> Iterator[Note]:
    if any(channel.sensor for channel in channels):
        yield assumption("sensor_model")
    if any(channel.levels for channel in channels):
        yield assumption("sensor_amplitudes")
    if delays:
        yield assumption("sensor_clocks")
