"""What is known of a channel beforehand: from its data sheet, or from the last calibration."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from isoseist.core.errors import InputError, at_row, choose_from, located, require_within
from isoseist.core.notes import Note, warning
from isoseist.core.setting_checks import checking_settings, range_warnings
from isoseist.files.tables.cells import parse_number
from isoseist.files.tables.headers import LAT, LON, Field, header_key, with_units
from isoseist.files.tables.options import TableOptions
from isoseist.files.tables.read import Table, read_table
from isoseist.monitoring.calibration.units import in_standard_unit
from isoseist.monitoring.plausible import SENSOR_CONSTANTS

CHANNEL = Field("channel", "channel, канал, kanal, name, название, point, точка")
# Further headers, and the minimum and maximum value.
_KEYS = {
    "period_s": ("period, Ts, период", 0.002, 1000),
    "damping": ("Ds, затухание", 1e-4, 20),
    "sensitivity": ("counts per m s, чувствительность канала", 1e-6, 1e14),
    "counts_per_v": ("gain, W, коэффициент передачи", 1e-6, 1e14),
    "generator_v_s_m": ("generator constant, Ssg, коэффициент преобразования", 1e-3, 1e6),
    "coil_ohm": ("Rsg, Rcoil, сопротивление катушки", 0, 1e7),
    "input_ohm": ("Rin, Rвх, входное сопротивление", 1, 1e13),
    "series_ohm": ("R1", 0, 1e9),
    "shunt_ohm": ("shunt, шунт", 0.1, 1e13),
    "coil_m_s2_per_a": ("", 1e-9, 1e9),
    "coil_m_s2_per_v": ("", 1e-9, 1e9),
    "lon": (LON.headers, -180, 180),
    "lat": (LAT.headers, -90, 90),
    "elevation_m": ("elevation, высота, отметка", -12_000, 9000),
    "azimuth_deg": ("azimuth, азимут", -180, 360),
    "dip_deg": ("dip, наклон", -90, 90),
}
_OHMS = "ohm, Ом, kohm, кОм, Mohm, МОм"
_UNITS = {"period_s": "s, с, сек", "generator_v_s_m": "V s m, V m s, В с м, В м с", "elevation_m": "m, м"}
_FIELDS = [
    Field(key, with_units(f"{key}, {headers}", _OHMS if key.endswith("_ohm") else _UNITS.get(key, "")))
    for key, (headers, *_) in _KEYS.items()
]
CONSTANT_FIELDS = (CHANNEL, *_FIELDS)


@dataclass(frozen=True)
class Constants:
    """What is known of a channel before its calibration. An unknown constant is NaN.

    Attributes
    ----------
    period_s : float
        The seismometer's undamped natural period, in seconds.
    damping : float
        Its damping, as a fraction of critical.
    sensitivity : float
        The channel's sensitivity in the flat band, in counts per m/s.
    counts_per_v : float
        The recorder's gain, in counts per volt.
    generator_v_s_m : float
        The generator constant of the working coil, in V per m/s.
    coil_ohm, input_ohm, series_ohm, shunt_ohm : float
        The resistances of the coil, the recorder's input, a series resistor and a shunt across the coil, in ohms.
    coil_m_s2_per_a, coil_m_s2_per_v : float
        The ground acceleration that one ampere or one volt on the calibration coil stands for, in m/s².
    lon, lat : float
        The sensor's place, in degrees.
    elevation_m : float
        Its elevation, in metres.
    azimuth_deg, dip_deg : float
        Its direction, in degrees clockwise from north and down from the horizontal.
    known : dict of str to float
        The constants that are not NaN, by name.
    """

    period_s: float = math.nan
    damping: float = math.nan
    sensitivity: float = math.nan
    counts_per_v: float = math.nan
    generator_v_s_m: float = math.nan
    coil_ohm: float = math.nan
    input_ohm: float = math.nan
    series_ohm: float = math.nan
    shunt_ohm: float = math.nan
    coil_m_s2_per_a: float = math.nan
    coil_m_s2_per_v: float = math.nan
    lon: float = math.nan
    lat: float = math.nan
    elevation_m: float = math.nan
    azimuth_deg: float = math.nan
    dip_deg: float = math.nan

    def __post_init__(self) -> None:
        for key, value in self.known.items():
            _require_possible(key, value)
        missing = {"coil_ohm", "input_ohm"} - self.known.keys()
        if missing and {"coil_ohm", "series_ohm", "shunt_ohm", "input_ohm"} & self.known.keys():
            raise InputError.from_code("sensor_resistance_missing", key=min(missing))

    @property
    def known(self) -> dict[str, float]:
        return {key: value for key, value in vars(self).items() if not math.isnan(value)}

    @property
    def warnings(self) -> list[Note]:
        """The warnings about values that are possible but implausible."""
        return range_warnings(SENSOR_CONSTANTS, self.known)

    @property
    def divider(self) -> float:
        """The share of the coil's voltage that reaches the input: Rin / (Rin + Rcoil + R1), less with a shunt."""
        if math.isnan(self.input_ohm):
            return 1.0
        branch = self.input_ohm + self.known.get("series_ohm", 0)
        load = 1 / (1 / branch + 1 / self.known.get("shunt_ohm", math.inf))
        return load / (load + self.coil_ohm) * self.input_ohm / branch


def _require_possible(key: str, value: float) -> None:
    with checking_settings(SENSOR_CONSTANTS, {key: value}):
        require_within(key, value, *_KEYS[key][1:])


def checked_values(given: Mapping[str, str | float]) -> dict[str, float]:
    """Parse and check constants as a user types them."""
    values = {}
    for key, value in given.items():
        if key not in _KEYS:
            raise InputError.from_code("sensor_constant_unknown", remedy=choose_from(key, _KEYS), key=key)
        try:
            values[key] = parse_number(str(value))
        except ValueError as error:
            raise InputError.from_code("sensor_constant_not_a_number", key=key, value=value) from error
        _require_possible(key, values[key])
    return values


def read_constants(
    path: Path, common: Mapping[str, float], options: TableOptions | None = None
) -> tuple[dict[str, Constants], list[Note]]:
    """Read a table with a row for each channel. `common` fills the empty cells."""
    options = options or TableOptions()
    table = read_table(path, CONSTANT_FIELDS, required=["channel", tuple(_KEYS)], **options.keywords)
    for key in table.cells.keys() & {"sensitivity", "counts_per_v", *(key for key in _KEYS if key.endswith("_ohm"))}:
        refuse_thousands(table, key)
    names, columns = table.text("channel"), {key: in_standard_unit(table, key) for key in _KEYS}
    keys = [name.casefold() for name in names]
    is_wrong = np.array([not key or keys.count(key) > 1 for key in keys])
    table.refuse(is_wrong, "channel", "sensor_channel_repeated")
    constants = {}
    for row, name in enumerate(names):
        with located(path, at_row(table.rows[row])):
            values = {key: float(column[row]) for key, column in columns.items() if math.isfinite(column[row])}
            constants[name] = Constants(**{**common, **values})
    return constants, [*table.notes, *unread_columns(table)]


def refuse_thousands(table: Table, key: str) -> None:
    """Refuse a cell such as 10,000 in a column whose values may be a thousand times larger or smaller."""
    cells = [cell.strip() for cell in table.text(key) if cell.strip()]
    ambiguous = [cell for cell in cells if re.fullmatch(r"[1-9]\d{0,2}(,\d{3}|\.\d00)", cell)]
    # A decimal mark in the column's other cells settles the matter.
    decimal_marks = {mark for cell in cells if cell not in ambiguous for mark in ",." if mark in cell}
    is_wrong = [cell.strip() in ambiguous and cell.strip()[-4] not in decimal_marks for cell in table.text(key)]
    table.refuse(np.array(is_wrong), key, "sensor_thousands_ambiguous")


def unread_columns(table: Table) -> list[Note]:
    read = set(map(header_key, table.headers.values()))
    others = ", ".join(header.strip() for header in table.all_headers if header_key(header) not in {"", *read})
    if not others:
        return []
    return [warning("sensor_columns_unread", file=table.path.name, names=others)]
