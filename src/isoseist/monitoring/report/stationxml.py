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
    """NET.STA.LOC.CHA by name: the name if it is one, or else the records' own, or else a made-up one."""
    exported, notes = [one for one in channels if one.is_exported], []
    codes: dict[str, str] = {}
    for channel in sorted(exported, key=lambda one: not _CODE.fullmatch(one.name)):
        code = next(filter(_CODE.fullmatch, (channel.name, channel.code)), "")
        if not code or code in codes.values():
            ending = re.search(r"(?:^|[\W_])(?:[A-Z]H)?([ZNE])$", re.sub(r"\.V$", ".Z", channel.name.upper()))
            made_up = (f"XX.S{number:03}..EH{ending[1] if ending else 'U'}" for number in range(1, len(exported) + 1))
            taken = {one[:7] for one in (*codes.values(), *(one.code for one in exported if one.code != code))}
            code = next((one for one in made_up if one[:7] not in taken), f"XX.T{len(codes):03}..EHU")
            note = assumption("sensor_code_made_up", seed=code)
            notes.append(note.about(channel.name))
        codes[channel.name] = code
    for channel in exported:
        notes += [note.about(channel.name) for note in _orientation(channel, channels, codes)[1]]
    return codes, notes


def _orientation(
    channel: Channel, channels: Sequence[Channel], codes: Mapping[str, str]
) -> tuple[dict[str, float], list[Note]]:
    every = {*codes.values(), *(one.code for one in channels)}
    return orientation_of(codes[channel.name], channel.constants.known, every)


def write_stationxml(path: Path, channels: Sequence[Channel], codes: Mapping[str, str], notes: Sequence[Note]) -> None:
    """The channels that `codes` name, each with its warnings as comments."""
    root = Element("FDSNStationXML", xmlns="http://www.fdsn.org/xml/station/1", schemaVersion="1.2")
    _fill(root, Source="isoseist", Module=f"isoseist {__version__}", Created=_date(datetime.now(UTC).timestamp()))
    networks: dict[str, Element] = {}
    stations: dict[tuple[str, str], Element] = {}
    for channel in (one for one in channels if one.name in codes):
        network, station, location, component = codes[channel.name].split(".")
        place = {tag: channel.constants.known.get(key, 0.0) for tag, key in _PLACE.items()}
        if network not in networks:
            networks[network] = SubElement(root, "Network", code=network)
        if (network, station) not in stations:
            stations[network, station] = _fill(SubElement(networks[network], "Station", code=station), **place)
            _add(stations[network, station], "Site", Name=station)
        own = SubElement(stations[network, station], "Channel", code=component, locationCode=location)
        if channel.name != codes[channel.name]:
            own.set("alternateCode", _NO_XML.sub(" ", channel.name))
        if math.isfinite(channel.start_s):
            own.set("startDate", _date(channel.start_s))
        _fill(own, Description=_description(channel))
        for note in notes:
            if note.kind == "warning" and f"{note.subject}, ".startswith(f"{channel.name}, "):
                _add(own, "Comment", Value=note)
        _fill(own, **place, Depth=0)
        angles, _ = _orientation(channel, channels, codes)
        _fill(own, **{tag: angles[key] for tag, key in (("Azimuth", AZIMUTH), ("Dip", DIP)) if key in angles})
        if channel.rate_hz > 0:
            _fill(own, SampleRate=channel.rate_hz)
        _response(SubElement(own, "Response"), channel)
    indent(root)
    ElementTree(root).write(path, encoding="UTF-8", xml_declaration=True)


def _description(channel: Channel) -> str:
    values = {key: channel.value(key) for key in ("period_s", "damping", "sensitivity")}
    return ", ".join(
        f"{key} {one.value:.5g}" + f" +/- {one.error:.2g}" * bool(one.share) + f" ({channel.sources[key]})"
        for key, one in values.items()
    )


def _response(response: Element, channel: Channel) -> None:
    """The recorder is a stage of its own if its gain and rate are known. Gains are those at one frequency."""
    sensor = Oscillator(channel.value("period_s").value, channel.value("damping").value)
    hz = float(f"{min(10 / sensor.period, channel.rate_hz / 5):.2g}")  # an unknown rate sets no limit
    whole, recorder = channel.value("sensitivity").value * sensor.magnification(hz), channel.value("counts_per_v").value
    is_staged = recorder * channel.rate_hz > 0
    _units(_add(response, "InstrumentSensitivity", Value=whole, Frequency=hz), "m/s", "count")
    stage = SubElement(response, "Stage", number="1")
    roots = _fill(
        _units(SubElement(stage, "PolesZeros"), "m/s", "V" if is_staged else "count"),
        PzTransferFunctionType="LAPLACE (RADIANS/SECOND)",
        NormalizationFactor=1 / sensor.magnification(hz),
        NormalizationFrequency=hz,
    )
    for number, value in enumerate((0j, 0j, *sensor.poles)):
        _add(roots, "Pole" if value else "Zero", Real=value.real, Imaginary=value.imag).set("number", str(number))
    _add(stage, "StageGain", Value=whole / recorder if is_staged else whole, Frequency=hz)
    if is_staged:
        stage = SubElement(response, "Stage", number="2")
        _fill(_units(SubElement(stage, "Coefficients"), "V", "count"), CfTransferFunctionType="DIGITAL")
        _add(stage, "Decimation", InputSampleRate=channel.rate_hz, Factor=1, Offset=0, Delay=0, Correction=0)
        _add(stage, "StageGain", Value=recorder, Frequency=hz)


def _date(seconds: float) -> str:
    return (datetime(1970, 1, 1) + timedelta(seconds=math.floor(seconds))).isoformat() + "Z"


def _units(parent: Element, given: str, made: str) -> Element:
    _add(parent, "InputUnits", Name=given)
    _add(parent, "OutputUnits", Name=made)
    return parent


def _add(parent: Element, tag: str, **children: object) -> Element:
    return _fill(SubElement(parent, tag), **children)


def _fill(parent: Element, **children: object) -> Element:
    for tag, value in children.items():
        SubElement(parent, tag).text = f"{value:.12g}" if isinstance(value, float) else _NO_XML.sub(" ", str(value))
    return parent
