"""The last calibration, read from an earlier result, a StationXML or a table, and the deviations from it."""

import cmath
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

from isoseist.core.errors import InputError
from isoseist.core.notes import Note
from isoseist.files.formats.xml import Element, read_xml
from isoseist.files.tables.options import TableOptions
from isoseist.files.text import Text, read_json, read_start
from isoseist.monitoring.calibration.channel import GIVEN, MEASURES, Channel, is_open_circuit
from isoseist.monitoring.calibration.constants import read_constants
from isoseist.monitoring.calibration.estimates import Estimate
from isoseist.monitoring.calibration.orientation import AZIMUTH, DIP, orientation_among
from isoseist.monitoring.calibration.oscillator import Oscillator

KIND, FORMAT = "sensor_calibration", 1
WITHIN, CHANGED, UNCLEAR = "within", "changed", "unclear"
_METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9}


@dataclass(frozen=True)
class Earlier:
    """A channel at its last calibration. `pulse_unit` is the unit of the drive to which its pulse_height refers."""

    name: str
    code: str
    values: Mapping[str, Estimate]
    pulse_unit: str = ""
    orientation: Mapping[str, float] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True)
class Deviation:
    """The change in one measure of a channel since the last calibration.

    Attributes
    ----------
    channel : str
        The channel's name.
    measure : str
        "period_s", "damping", "counts_per_v", "sensitivity" or "pulse_height".
    earlier, now : float
        The value at the last calibration and now, in the measure's unit.
    change : Estimate
        The change, as a fraction of the earlier value.
    tolerance : float
        The allowed change, as a fraction of the earlier value.
    """

    channel: str
    measure: str
    earlier: float
    now: float
    change: Estimate
    tolerance: float

    @property
    def verdict(self) -> str:
        """ "changed", "within", or "unclear" if the error could hide or imitate a change beyond the tolerance."""
        size, error = abs(self.change.value), self.change.error
        if size > max(self.tolerance, error):
            return CHANGED
        return WITHIN if max(size, error) <= self.tolerance else UNCLEAR


def deviations(channel: Channel, earlier: Earlier, tolerance: float) -> Iterator[Deviation]:
    """Compare what was measured now with the last calibration. A value that is only given shows no change."""
    measured = dict(channel.measured)
    height, unit = channel.pulse_height
    if unit == earlier.pulse_unit:
        measured["pulse_height"] = height
    for measure, now in measured.items():
        then = earlier.values.get(measure)
        if not (now and then):
            continue
        if channel.sources.get(measure) == GIVEN and is_open_circuit(now.value, then.value):
            continue
        ratio = now.value / then.value
        change = Estimate(ratio - 1, ratio * math.hypot(now.share, then.share))
        yield Deviation(channel.name, measure, then.value, now.value, change, tolerance)


def read_earlier(path: Path, before_s: float, options: TableOptions | None = None) -> list[Earlier]:
    """Read the channels of the last calibration.

    Of a StationXML's epochs, the last that began before `before_s` is taken, or the last of all if that is NaN.
    """
    start = Text(read_start(path)).head.lstrip()[:1]
    if start == "{":
        return _read_summary(path)
    if start == "<":
        return _stationxml(read_xml(path), before_s)
    rows, notes = read_constants(path, {}, options)
    if (path.parent / "summary.json").is_file():
        notes = []  # a result's own table has many columns that are no constants
    channels = []
    for name, row in rows.items():
        values = {"sensitivity": row.generator_v_s_m * row.counts_per_v * row.divider} | row.known
        estimates = {key: Estimate(values[key]) for key in MEASURES if key in values}
        row_notes = (*notes, *(note.about(f"{path.name}, {name}") for note in row.warnings))
        channels.append(Earlier(name, "", estimates, orientation=orientation_among(values), notes=row_notes))
    return channels


def _read_summary(path: Path) -> list[Earlier]:
    content, channels = read_json(path), []
    try:
        if (content["kind"], content["format"]) != (KIND, FORMAT):
            raise KeyError
        for row in content["results"]["channels"]:
            # Measured values are compared with measured values, even where the response used a given one.
            pairs = {key: (row[key], row[f"{key}_error"]) for key in (*MEASURES, "pulse_height")}
            pairs |= {key: (estimate["value"], estimate["error"]) for key, estimate in row["measured"].items()}
            values = {key: Estimate(float(v), float(error or 0)) for key, (v, error) in pairs.items() if v}
            orientation = orientation_among(row.get("constants", {}))
            channels.append(Earlier(str(row["channel"]), str(row["code"]), values, str(row["pulse_unit"]), orientation))
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError.from_code("sensor_summary_unrecognised", file=path) from error
    return channels


def _stationxml(root: Element, before_s: float) -> list[Earlier]:
    if root.tag != "FDSNStationXML":
        root.refuse("sensor_not_stationxml", tag=root.tag)
    epochs: dict[str, list[tuple[float, Element]]] = {}
    for network in root.all("Network"):
        for station in network.all("Station"):
            for channel in station.all("Channel"):
                codes = [element.attribute("code") for element in (network, station, channel)]
                codes.insert(2, channel.attributes.get("locationCode", "").strip())
                epochs.setdefault(".".join(codes), []).append((_start_s(channel), channel))
    channels = []
    for code, channel_epochs in epochs.items():
        # An epoch that begins with the campaign, or after it, is not the last calibration unless it is the only one.
        _, channel = max(channel_epochs, key=lambda epoch: (not epoch[0] >= before_s, epoch[0]))
        angles = {key: node.number() for key, tag in ((AZIMUTH, "Azimuth"), (DIP, "Dip")) for node in channel.all(tag)}
        name = channel.attributes.get("alternateCode") or code
        channels.append(Earlier(name, code, _response(channel), orientation=orientation_among(angles)))
    return channels


def _start_s(channel: Element) -> float:
    try:
        start = datetime.fromisoformat(channel.attributes.get("startDate", "1900-01-01").strip())
    except ValueError:
        channel.refuse("sensor_start_date_malformed")
    return start.replace(tzinfo=start.tzinfo or UTC).timestamp()


def _response(channel: Element) -> dict[str, Estimate]:
    """Take the slowest pair of poles as the sensor. Give nothing unless the response is a velocity sensor's."""
    stages = [stage for response in channel.all("Response") for stage in response.all("Stage")]
    first = next((element for stage in stages for element in stage.all("PolesZeros")), None)
    if not first:
        return {}
    kind = first.one("PzTransferFunctionType").text.upper()
    poles, zeros = (
        [complex(root.one("Real").number(), root.one("Imaginary").number()) for root in first.all(tag)]
        for tag in ("Pole", "Zero")
    )
    poles = sorted((pole * (2 * math.pi if "HERTZ" in kind else 1) for pole in poles if pole), key=abs)
    pair = next(([pole, pole.conjugate()] for pole in poles[:2] if pole.imag), poles[:2])
    size, order = _motion(first.one("InputUnits", "Name").text)
    if "LAPLACE" not in kind or len(pair) < 2 or not size or zeros.count(0) + order != 3 or sum(pair).real >= 0:
        return {}
    omega = abs(cmath.sqrt(pair[0] * pair[1]))
    sensor = Oscillator(2 * math.pi / omega, -sum(pair).real / (2 * omega))
    values = {"period_s": sensor.period, "damping": sensor.damping}
    for overall in channel.one("Response").all("InstrumentSensitivity"):
        (size, order), hz = _motion(overall.one("InputUnits", "Name").text), overall.one("Frequency").number()
        if size and hz > 1e-6 and overall.one("OutputUnits", "Name").text.strip().lower().startswith("count"):
            per_m_s = abs(overall.one("Value").number()) / size * (2 * math.pi * hz) ** (order - 1)
            values["sensitivity"] = per_m_s / sensor.magnification(hz)
    return {key: Estimate(value) for key, value in values.items() if value}


def _motion(unit: str) -> tuple[float, int]:
    """Give the unit's length in metres, or 0 if it is not a unit of motion, and the order of its time derivative."""
    match = re.fullmatch(r"([cmun]?m)(/s(?:ec)?)?(\*\*2|\^?2|/s)?", unit.strip().lower())
    if not match:
        return 0.0, 0
    return _METRES[match[1]], bool(match[2]) + bool(match[3])
