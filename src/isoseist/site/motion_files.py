"""Accelerograms: PEER, ESM, K-NET, counts with StationXML, and plain columns."""

import io
import re
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, abridge, choose_from, located
from isoseist.core.messages import joined, term
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.formats.waveforms import TEXT, format_of, read_stream
from isoseist.files.formats.xml import checked_xml
from isoseist.files.tables.headers import Field, check_choice
from isoseist.files.tables.sample_series import plain_series, series_in
from isoseist.files.text import checksum, read_text
from isoseist.site.motions import G_M_S2, MAX_G, Motion

_IN_G = {
    "g": 1.0,
    "m/s2": 1 / G_M_S2,
    "cm/s2": 0.01 / G_M_S2,
    "gal": 0.01 / G_M_S2,
    "mm/s2": 0.001 / G_M_S2,
    "mg": 0.001,
}
_NUMBER = r"(?>\d{1,15}(?:[.,]\d*)?|[.,]\d+)(?>[Ee][-+]?\d\d?)?"
_DEEPEST_VAULT_M = 5.0
MOTION_FIELDS = (Field("acceleration", "acceleration"), Field("time", "time"))


def read_motion(
    path: str | PathLike[str],
    *,
    units: str | None = None,
    step_s: float | None = None,
    component: str | None = None,
    response: str | PathLike[str] | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Motion:
    """Read one component of an accelerogram.

    Parameters
    ----------
    path : str or path-like
        A file of PEER, ESM, K-NET, miniSEED, SAC or GCF, or plain columns in a text file or a workbook.
    units : str, optional
        The unit of samples whose file states none: g, m/s2, cm/s2, gal, mm/s2 or mg.
    step_s : float, optional
        The time step of plain columns that have no times, in s.
    component : str, optional
        A channel, or a column's header or number.
    response : str or path-like, optional
        The StationXML of a record in counts.
    columns : mapping of str to str, optional
        The headers of `acceleration` and `time` among plain columns.
    sheet, encoding : str, optional
        The sheet and the encoding of plain columns; found by default.

    Returns
    -------
    Motion
        The acceleration in g, without any large constant offset.
    """
    columns = columns or {}
    check_choice(MOTION_FIELDS, columns)
    path = Path(path)
    with located(path):
        format = format_of(path)
        if format in ("PEER", "ESM", "K-NET"):
            motion = {"PEER": _read_peer, "ESM": _read_esm, "K-NET": _read_knet}[format](read_text(path), path.name)
            if units or step_s:
                motion = _with_note(motion, warning("motion_own_units", file=path.name))
        elif format in ("miniSEED", "SAC", "GCF"):
            motion = _read_waveform(path, format, units, component, Path(response) if response else None)
        elif format == TEXT or "workbook" in format or path.suffix.lower() == ".xls":
            chosen = columns.get("acceleration", component)
            series = plain_series(path, step_s, chosen, time_column=columns.get("time"), sheet=sheet, encoding=encoding)
            acceleration_g = series.values * _unit_of_column(series.header, units)
            motion = Motion(acceleration_g=acceleration_g, step_s=series.step_s, notes=series.notes)
        else:
            raise InputError.from_code("motion_format_unsupported", format=term(format))
        if motion.pga_g > MAX_G:
            raise InputError.from_code("motion_peak_impossible", pga_g=motion.pga_g)
    mean = float(motion.acceleration_g.mean())
    if abs(mean) > 0.02 * motion.pga_g:
        note = warning("motion_offset", file=path.name, mean=mean)
        motion = _with_note(replace(motion, acceleration_g=motion.acceleration_g - mean), note)
    inputs = {Path(file): checksum(Path(file)) for file in (path, response) if file}
    return replace(motion, name=path.name, inputs=inputs)


def _with_note(motion: Motion, note: Note) -> Motion:
    return replace(motion, notes=(*motion.notes, note))


def _unit_in_g(units: str | None) -> float:
    if units is None:
        raise InputError.from_code("motion_units_missing", choices=", ".join(_IN_G))
    word = (
        re.sub(r"[\^\s*]", "", units.lower())
        .translate(str.maketrans("²смc", "2smc"))
        .replace("sm/", "cm/")
        .replace("sec", "s")
        .replace("/s/s", "/s2")
    )
    if word not in _IN_G:
        raise InputError.from_code("motion_units_unknown", remedy=choose_from(word, _IN_G), units=units)
    return _IN_G[word]


def _unit_of_column(header: str, units: str | None) -> float:
    if re.search(r"(?i)veloc|displac|скорост|смещени|перемещени", header):
        raise InputError.from_code("motion_column_not_acceleration", header=header[:40])
    pattern = r"(?<![^\W_])(?:([cmсм]?[mм])[/_ ](?:sec|s|с|c)[_^]?[2²]|(gal|mg|g))(?![^\W_])"
    match = re.search(pattern, header.lower())
    if not match:
        return _unit_in_g(units)
    header_unit = _unit_in_g(match[2] or f"{match[1]}/s2")
    if units is not None and _unit_in_g(units) != header_unit:
        raise InputError.from_code("motion_units_conflict", header=header[:40], units=units)
    return header_unit


def _trim_to_count(values: Floats, stated: float) -> Floats:
    # Some files fill their last line with zeros.
    if not 1 <= stated <= len(values) or values[int(stated) :].any():
        raise InputError.from_code("motion_count_mismatch", count=len(values), stated=stated)
    return values[: int(stated)]


def _read_peer(text: str, name: str) -> Motion:
    lines = text.strip().split("\n")
    if re.match(r"(?i)\W*end\b", lines[-1]):
        lines.pop()
    npts_line = next((number for number, line in enumerate(lines[:8]) if "NPTS" in line.upper()), 0)
    kind = re.search(r"(?i)(ACCELERATION|VELOCITY).*UNITS OF ([^\s,.]+)", "\n".join(lines[:npts_line]))
    stated = re.findall(r"\d*\.?\d+(?:[Ee][-+]?\d+)?", lines[npts_line]) if kind else []
    if not kind or len(stated) < 2:
        raise InputError.from_code("motion_peer_header_invalid")
    values, step_s, notes = _trim_to_count(series_in(lines, npts_line + 1), float(stated[0])), float(stated[1]), []
    units = kind[2]
    if kind[1].upper() == "VELOCITY":
        units += "2"
        size = 2 * len(values)
        derivative = np.fft.rfft(values, size) * 2j * np.pi * np.fft.rfftfreq(size, step_s)
        values = np.fft.irfft(derivative, size)[: len(values)]
        notes.append(assumption("motion_differentiated", file=name))
    is_vertical = bool(
        re.search(r"(?i),\s*(\w*(UP|DWN|DOWN|VER\w*)\b[^,]*|(V|VRT|U-?D|(\w\w)?Z)\s*(\(.*)?)$", lines[1])
    )
    return Motion(acceleration_g=values * _unit_in_g(units), step_s=step_s, is_vertical=is_vertical, notes=tuple(notes))


def _optional_number(keys: Mapping[str, str], key: str) -> float | None:
    """Read a number of a header. It is None for a blank, a word or a negative code."""
    match = re.match(rf"{_NUMBER}(?!\d)", keys.get(key, ""))
    if not match:
        return None
    value = float(match[0].replace(",", "."))
    return value if value <= 1e12 else None


def _required_number(keys: Mapping[str, str], key: str) -> float:
    value = _optional_number(keys, key)
    if value is None:
        raise InputError.from_code("motion_header_key_missing", key=key)
    return value


def _borehole_notes(name: str, is_in_borehole: bool) -> tuple[Note, ...]:
    if is_in_borehole:
        return (warning("motion_borehole", file=name),)
    return ()


def _read_esm(text: str, name: str) -> Motion:
    lines = text.strip().split("\n")
    data_line = next((number for number, line in enumerate(lines) if line.strip() and ":" not in line), len(lines))
    keys = {key.strip(): value.strip() for key, _, value in (line.partition(":") for line in lines[:data_line])}
    kind = keys.get("DATA_TYPE", "")
    if kind.upper() not in ("ACCELERATION", "ACC", ""):
        raise InputError.from_code("motion_esm_not_acceleration", kind=kind.lower())
    return Motion(
        acceleration_g=_trim_to_count(series_in(lines, data_line), _required_number(keys, "NDATA"))
        * _unit_in_g(keys.get("UNITS")),
        step_s=_required_number(keys, "SAMPLING_INTERVAL_S"),
        is_vertical=keys.get("STREAM", "").endswith(("Z", "U", "UP")),
        magnitude=_optional_number(keys, "MAGNITUDE_W") or _optional_number(keys, "MAGNITUDE_L"),
        notes=_borehole_notes(name, (_optional_number(keys, "SENSOR_DEPTH_M") or 0) > _DEEPEST_VAULT_M),
    )


def _read_knet(text: str, name: str) -> Motion:
    lines = text.strip().split("\n")
    data_line = next((number + 1 for number, line in enumerate(lines[:30]) if line.startswith("Memo")), 17)
    keys = {line[:18].strip(): line[18:].strip() for line in lines[:data_line]}
    scale = dict(zip("ab", keys.get("Scale Factor", "").split("(gal)/"), strict=False))
    gals, steps = _optional_number(scale, "a"), _optional_number(scale, "b")
    if not gals or not steps:
        raise InputError.from_code("motion_header_key_missing", key="Scale Factor")
    rate_hz = max(_required_number(keys, "Sampling Freq(Hz)"), 1e-9)
    counts = _trim_to_count(series_in(lines, data_line), round(rate_hz * _required_number(keys, "Duration Time(s)")))
    in_gal = (counts - counts.mean()) * gals / steps
    peak, stated = np.abs(in_gal).max(), _optional_number(keys, "Max. Acc. (gal)")
    if stated and not stated / 1.5 < peak < stated * 1.5:
        raise InputError.from_code("motion_knet_peak_mismatch", peak=peak, stated=stated)
    return Motion(
        notes=_borehole_notes(name, keys.get("Dir.") in ("1", "2", "3")),
        acceleration_g=in_gal * _IN_G["gal"],
        step_s=1 / rate_hz,
        is_vertical=keys.get("Dir.") in ("U-D", "3", "6"),
        magnitude=_optional_number(keys, "Mag."),
    )


def _read_waveform(path: Path, format: str, units: str | None, component: str | None, response: Path | None) -> Motion:
    stream, damage = read_stream(path, format)
    chosen = [trace for trace in stream if trace.id.upper().endswith((component or "").upper())]
    if len({trace.id for trace in chosen}) != 1:
        raise InputError.from_code("motion_channel_ambiguous", channels=abridge(sorted({trace.id for trace in stream})))
    if len(chosen) > 1 or damage:
        raise InputError.from_code("motion_channel_broken", detail=damage and joined([" ", damage], ""))
    trace = chosen[0]
    are_whole_numbers = trace.data.dtype.kind == "i"
    trace.data = floats(trace.data) - trace.data.mean()
    if response is not None:
        factor, notes = 1 / G_M_S2, [_remove_response(trace, response)]
    elif units is not None:
        factor, notes = _unit_in_g(units), []
        if are_whole_numbers:
            notes.append(warning("motion_counts", file=path.name, units=units))
    else:
        raise InputError.from_code("motion_in_counts")
    return Motion(
        acceleration_g=trace.data * factor,
        step_s=trace.stats.delta,
        is_vertical=trace.id.endswith("Z"),
        notes=tuple(notes),
    )


def _remove_response(trace: Any, path: Path) -> Note:
    import obspy

    checked = checked_xml(path)
    nyquist_hz = trace.stats.sampling_rate / 2
    corners = (0.025, 0.05, 0.8 * nyquist_hz, 0.95 * nyquist_hz)
    try:
        inventory = obspy.read_inventory(io.BytesIO(checked), format="STATIONXML")
        trace.remove_response(inventory, output="ACC", water_level=None, pre_filt=corners, taper_fraction=0.02)
    except Exception as error:  # ObsPy raises errors of every kind
        raise InputError.from_code(
            "motion_response_missing",
            file=path,
            channel=trace.id,
            date=trace.stats.starttime.date,
            reason=str(error)[:100],
        ) from error
    return assumption("response_removed", file=path.name, low=corners[1], high=corners[2])
