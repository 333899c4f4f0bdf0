"""The table of a campaign's tests: what was recorded, and what drove it."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from isoseist.core.errors import InputError, at_row, choose_from, located, require_within
from isoseist.core.messages import joined, message
from isoseist.core.notes import Note
from isoseist.core.plausible import PlausibleRange
from isoseist.core.setting_checks import checking_settings, range_warnings
from isoseist.core.spelling import settings_as_keys
from isoseist.files.tables.cells import tidy
from isoseist.files.tables.dates import read_times
from isoseist.files.tables.header_search import Required
from isoseist.files.tables.headers import Field, match_columns, with_units
from isoseist.files.tables.options import TableOptions
from isoseist.files.tables.read import Table, read_table
from isoseist.files.tables.rows import readings
from isoseist.files.text import named_file
from isoseist.monitoring.calibration.constants import CHANNEL, refuse_thousands, unread_columns
from isoseist.monitoring.calibration.records import is_plain
from isoseist.monitoring.calibration.units import DRIVE_UNITS, amplitude_of, in_standard_unit, stated_unit, to_peak
from isoseist.monitoring.plausible import DRIVE_AMPLITUDES, TEST_COLUMNS

PULSE, INPUT, COIL, TABLE, EVENT = "pulse", "input", "coil", "table", "event"
SINES = (INPUT, COIL, TABLE)
_KINDS = {
    PULSE: "step, импульс, ступенька",
    INPUT: "вход",
    COIL: "катушка",
    TABLE: "shake table, вибростол, вибростенд, платформа",
    EVENT: "earthquake, событие, землетрясение",
}
_UNITS_BY_KIND = {PULSE: ("V", "A"), INPUT: ("V",), COIL: ("V", "A"), TABLE: ("m", "m/s", "m/s2"), EVENT: ()}
_RUSSIAN_UNITS = [prefix + unit for unit in ("В", "А", "м", "м/с", "м/с2") for prefix in ("", "с", "м", "мк", "н")]
_MEASURED_UNITS = [unit + measure for unit in ("V", "mV", "A", "mA") for measure in ("pp", "rms")]
_HARD_LIMITS = {"frequency_hz": (1e-4, 1e5), "amplitude": (1e-15, 1e4), "output": (1e-15, 1e15)}
_HARD_LIMITS |= dict.fromkeys(("from_s", "to_s"), (0, 1e8))
TEST_FIELDS = (
    Field("file", "file, record, файл, запись, fayl"),
    Field("kind", "kind, type, test, вид, тип, сигнал"),
    CHANNEL,
    Field("frequency_hz", "frequency hz, frequency, f, f hz, f гц, частота, частота гц"),
    Field(
        "amplitude",
        with_units("amplitude, drive, амплитуда, Uвх", ", ".join([*DRIVE_UNITS, *_RUSSIAN_UNITS, *_MEASURED_UNITS])),
    ),
    Field("unit", "unit, units, единица, ед изм"),
    Field("output", with_units("output, выход, отклик", "counts, отсчёты, отсчётов, mV, мВ, V, В")),
    Field("from_s", "from s, from, от, от с"),
    Field("to_s", "to s, to, до, до с"),
    Field("step_s", "step s, step, dt, шаг, шаг с"),
    Field("component", "component, column, компонента, столбец"),
    Field("start", "start, start time, начало записи"),
)


@dataclass(frozen=True)
class Entry:
    """One test of a campaign. A number that is not stated is NaN.

    Attributes
    ----------
    kind : str
        "pulse", "input", "coil", "table" or "event".
    path : Path or None
        The record's file; None for a sine whose amplitude was read off elsewhere.
    channel : str
        The name that joins a channel's tests.
    component : str
        The channel or column of the file; empty for all.
    frequency_hz : float
        The sine's stated frequency, in Hz.
    amplitude : float
        The drive's amplitude from zero to peak, in `unit`.
    unit : str
        "V", "A", "m", "m/s" or "m/s2"; empty without an amplitude.
    output : float
        The amplitude of a sine without a record, in counts.
    from_s, to_s : float
        The part of the record to use, in seconds from its first sample.
    step_s : float
        The time step of samples that have no times, in seconds.
    start_s : float
        The stated time of the first sample, in seconds since 1970.
    row : str
        The test's place in its table.
    file : str
        The name of the record's file, or an empty text.
    """

    kind: str
    path: Path | None
    channel: str = ""
    component: str = ""
    frequency_hz: float = math.nan
    amplitude: float = math.nan
    unit: str = ""
    output: float = math.nan
    from_s: float = math.nan
    to_s: float = math.nan
    step_s: float = math.nan
    start_s: float = math.nan
    row: str = ""

    def __post_init__(self) -> None:
        with checking_settings(self._plausible_ranges, vars(self)):
            for key, (low, high) in _HARD_LIMITS.items():
                if not math.isnan(getattr(self, key)):
                    require_within(key, getattr(self, key), low, high)
        if self.kind in SINES and not self.unit:
            raise InputError.from_code("sensor_amplitude_missing")
        if self.unit and self.unit not in _UNITS_BY_KIND[self.kind]:
            raise InputError.from_code("sensor_amplitude_unit_unsuitable", unit=self.unit, kind=self.kind)
        if self.path is None and not (self.kind in SINES and self.output * self.frequency_hz > 0):
            raise InputError.from_code("sensor_record_not_named")

    @property
    def _plausible_ranges(self) -> dict[str, PlausibleRange]:
        if not self.unit:
            return TEST_COLUMNS
        return TEST_COLUMNS | {"amplitude": DRIVE_AMPLITUDES[self.unit]}

    @property
    def warnings(self) -> list[Note]:
        """The warnings about values that are possible but implausible."""
        return range_warnings(self._plausible_ranges, vars(self))

    @property
    def file(self) -> str:
        return self.path.name if self.path else ""


def kind_named(text: str) -> str:
    name = tidy(text).lower()
    for kind, synonyms in _KINDS.items():
        if name in (kind, *synonyms.split(", ")):
            return kind
    remedy = choose_from(name, _KINDS)
    if re.search("sin|син", name):
        remedy = joined([message("sensor_name_the_drive"), remedy], " ")
    raise InputError.from_code("sensor_kind_unknown", remedy=remedy, text=text)


def lists_tests(path: Path, columns: Mapping[str, str], encoding: str | None = None) -> bool:
    """Tell whether a file is a table of tests, and not a record in plain columns."""

    def is_header(cells: list[str]) -> bool:
        if len(list(filter(str.strip, cells))) < 2:
            return False
        fields = match_columns(cells, TEST_FIELDS, columns)
        return len(fields) > 1 and not fields.keys().isdisjoint({"file", "kind", "output"})

    with located(path):
        return is_plain(path) and any(
            is_header(cells) for reading in readings(path, None, encoding) for _, cells in islice(reading.rows(), 40)
        )


def read_entries(
    path: Path, columns: Mapping[str, str], sheet: str | None, usual: Mapping[str, Any], encoding: str | None = None
) -> tuple[list[Entry], tuple[Note, ...]]:
    """Read a table of tests. The `usual` values fill the empty cells of the columns that they name."""
    required: list[Required] = [("file", "output")] if "kind" in usual else ["kind", ("file", "output")]
    options = TableOptions(columns, sheet, encoding).keywords
    table = read_table(path, TEST_FIELDS, required=required, fill_merged=True, numeric=False, **options)
    refuse_thousands(table, "output")
    with settings_as_keys():
        entries = list(_entries(table, usual))
    return entries, (*table.notes, *unread_columns(table))


def _entries(table: Table, defaults: Mapping[str, Any]) -> Iterator[Entry]:
    numbers = {key: in_standard_unit(table, key) for key in ("frequency_hz", "output", "from_s", "to_s", "step_s")}
    numbers = {key: np.where(np.isnan(column), defaults.get(key, np.nan), column) for key, column in numbers.items()}
    numbers["start_s"] = np.full(len(table), np.nan)
    dated = np.flatnonzero([bool(cell) for cell in table.text("start")])
    if len(dated):
        times = read_times(table.take(dated).renamed("start", "time"))[0]
        numbers["start_s"][dated] = (times - np.datetime64(0, "s")) / np.timedelta64(1, "s")
    # The unit may stand in the header, as in "Amplitude, mV" or "amplitude_mV".
    in_header = stated_unit(table, "amplitude") or "".join(re.split(r"[\s_]", table.headers.get("amplitude", ""))[1:])
    output_factor = to_peak(stated_unit(table, "output"))[0]
    numbers["output"] *= output_factor or 1
    keys = ("kind", "file", "channel", "component", "amplitude", "unit")
    texts = zip(*([cell or defaults.get(key, "") for cell in table.text(key)] for key in keys), strict=True)
    for index, (kind, file, channel, component, drive, unit) in enumerate(texts):
        row = at_row(table.rows[index])
        with located(table.path, row):
            factors, (drive, unit, header_unit) = zip(*map(to_peak, (drive, unit, in_header)), strict=True)
            drive_factor = next(filter(None, factors), None)
            if not file and {drive_factor, output_factor} - {None, 1} and None in (drive_factor, output_factor):
                raise InputError.from_code("sensor_amplitude_convention_unclear")
            if kind_named(kind) == EVENT:
                drive = ""
            amplitude, unit = amplitude_of(drive, unit or header_unit)
            path = named_file(file, table.path) if file else None
            values = {key: float(column[index]) for key, column in numbers.items()}
            values["amplitude"] = amplitude * (drive_factor or 1)
            yield Entry(kind_named(kind), path, channel, component, unit=unit, row=row, **values)
