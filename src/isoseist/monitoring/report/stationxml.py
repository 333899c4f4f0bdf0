"""Calibrated channels as FDSN StationXML 1.2."""

import math
import re
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from isoseist import __version__
from isoseist.core.notes import Note, assumption
from isoseist.monitoring.calibration.channel import Channel
from isoseist.monitoring.calibration.orientation import AZIMUTH, DIP, orientation_of
from isoseist.monitoring.calibration.oscillator import Oscillator

_CODE = re.compile(r"([\w-]*)\.([\w-]*)\.([\w-]*)\.([\w-]+)", re.ASCII)
_NO_XML = re.compile("[\0-\x1f\ud800-\udfff\ufffe\uffff]")
_PLACE = {"Latitude": "lat", "Longitude": "lon", "Elevation": "elevation_m"}


def export_codes(channels: Sequence[Channel]) -> tuple[dict[str, str], list[Note]]:
    """Give each exported channel a NET.STA.LOC.CHA: its name if that is one, or its records' code, or a new one."""
    exported, notes = [channel for channel in channels if channel.is_exported], []
    codes: dict[str, str] = {}
    for channel in sorted(exported, key=lambda other: not _CODE.fullmatch(other.name)):
        code = next(filter(_CODE.fullmatch, (channel.name, channel.code)), "")
        if not code or code in codes.values():
            ending = re.search(r"(?:^|[\W_])(?:[A-Z]H)?([ZNE])$", re.sub(r"\.V$", ".Z", channel.name.upper()))
            component = ending[1] if ending else "U"
            candidates = (f"XX.S{number:03}..EH{component}" for number in range(1, len(exported) + 1))
            in_use = (*codes.values(), *(other.code for other in exported if other.code != code))
            stations = {used[:7] for used in in_use}
            code = next((new for new in candidates if new[:7] not in stations), f"XX.T{len(codes):03}..EHU")
            notes.append(assumption("sensor_code_made_up", seed=code).about(channel.name))
        codes[channel.name] = code
    for channel in exported:
        notes += [note.about(channel.name) for note in _orientation(channel, channels, codes)[1]]
    return codes, notes


def _orientation(
    channel: Channel, channels: Sequence[Channel], codes: Mapping[str, str]
) -> tuple[dict[str, float], list[Note]]:
    all_codes = {*codes.values(), *(other.code for other in channels)}
    return orientation_of(codes[channel.name], channel.constants.known, all_codes)


def write_stationxml(path: Path, channels: Sequence[Channel], codes: Mapping[str, str], notes: Sequence[Note]) -> None:
    """Write the channels that `codes` name, each with its warnings as comments."""
    root = Element("FDSNStationXML", xmlns="http://www.fdsn.org/xml/station/1", schemaVersion="1.2")
    _fill(root, Source="isoseist", Module=f"isoseist {__version__}", Created=_date(datetime.now(UTC).timestamp()))
    networks: dict[str, Element] = {}
    stations: dict[tuple[str, str], Element] = {}
    for channel in (channel for channel in channels if channel.name in codes):
        network, station, location, component = codes[channel.name].split(".")
        place = {tag: channel.constants.known.get(key, 0.0) for tag, key in _PLACE.items()}
        if network not in networks:
            networks[network] = SubElement(root, "Network", code=network)
        if (network, station) not in stations:
            stations[network, station] = _fill(SubElement(networks[network], "Station", code=station), **place)
            _add(stations[network, station], "Site", Name=station)
        element = SubElement(stations[network, station], "Channel", code=component, locationCode=location)
        if channel.name != codes[channel.name]:
            element.set("alternateCode", _NO_XML.sub(" ", channel.name))
        if math.isfinite(channel.start_s):
            element.set("startDate", _date(channel.start_s))
        _fill(element, Description=_description(channel))
        for note in notes:
            if note.kind == "warning" and f"{note.subject}, ".startswith(f"{channel.name}, "):
                _add(element, "Comment", Value=note)
        _fill(element, **place, Depth=0)
        angles, _ = _orientation(channel, channels, codes)
        _fill(element, **{tag: angles[key] for tag, key in (("Azimuth", AZIMUTH), ("Dip", DIP)) if key in angles})
        if channel.rate_hz > 0:
            _fill(element, SampleRate=channel.rate_hz)
        _response(SubElement(element, "Response"), channel)
    indent(root)
    ElementTree(root).write(path, encoding="UTF-8", xml_declaration=True)


def _description(channel: Channel) -> str:
    parts = []
    for key in ("period_s", "damping", "sensitivity"):
        estimate = channel.value(key)
        error = f" +/- {estimate.error:.2g}" if estimate.share else ""
        parts.append(f"{key} {estimate.value:.5g}{error} ({channel.sources[key]})")
    return ", ".join(parts)


def _response(response: Element, channel: Channel) -> None:
    """Fill in the response. The recorder is a stage if its gain and rate are known. All gains are at one frequency."""
    sensor = Oscillator(channel.value("period_s").value, channel.value("damping").value)
    hz = float(f"{min(10 / sensor.period, channel.rate_hz / 5):.2g}")  # an unknown rate sets no limit
    overall = channel.value("sensitivity").value * sensor.magnification(hz)
    recorder = channel.value("counts_per_v").value
    is_staged = recorder * channel.rate_hz > 0
    _units(_add(response, "InstrumentSensitivity", Value=overall, Frequency=hz), "m/s", "count")
    stage = SubElement(response, "Stage", number="1")
    roots = _fill(
        _units(SubElement(stage, "PolesZeros"), "m/s", "V" if is_staged else "count"),
        PzTransferFunctionType="LAPLACE (RADIANS/SECOND)",
        NormalizationFactor=1 / sensor.magnification(hz),
        NormalizationFrequency=hz,
    )
    for number, value in enumerate((0j, 0j, *sensor.poles)):
        _add(roots, "Pole" if value else "Zero", Real=value.real, Imaginary=value.imag).set("number", str(number))
    _add(stage, "StageGain", Value=overall / recorder if is_staged else overall, Frequency=hz)
    if is_staged:
        stage = SubElement(response, "Stage", number="2")
        _fill(_units(SubElement(stage, "Coefficients"), "V", "count"), CfTransferFunctionType="DIGITAL")
        _add(stage, "Decimation", InputSampleRate=channel.rate_hz, Factor=1, Offset=0, Delay=0, Correction=0)
        _add(stage, "StageGain", Value=recorder, Frequency=hz)


def _date(seconds: float) -> str:
    return (datetime(1970, 1, 1) + timedelta(seconds=math.floor(seconds))).isoformat() + "Z"


def _units(parent: Element, input_unit: str, output_unit: str) -> Element:
    _add(parent, "InputUnits", Name=input_unit)
    _add(parent, "OutputUnits", Name=output_unit)
    return parent


def _add(parent: Element, tag: str, **children: object) -> Element:
    return _fill(SubElement(parent, tag), **children)


def _fill(parent: Element, **children: object) -> Element:
    for tag, value in children.items():
        SubElement(parent, tag).text = f"{value:.12g}" if isinstance(value, float) else _NO_XML.sub(" ", str(value))
    return parent
