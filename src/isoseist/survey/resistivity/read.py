"""A resistivity file of any format."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats
from isoseist.core.errors import InputError, located
from isoseist.core.notes import warning
from isoseist.files.tables.options import TableOptions
from isoseist.files.text import checksum
from isoseist.survey.number_file import NumberFile
from isoseist.survey.resistivity.readings import Polarization, RawReadings, Readings, check_readings
from isoseist.survey.resistivity.res2dinv import read_res2dinv
from isoseist.survey.resistivity.res2dinv_header import is_res2dinv
from isoseist.survey.resistivity.table import READING_FIELDS, read_reading_table
from isoseist.survey.table_columns import as_text
from isoseist.survey.topography import TOPOGRAPHY_FIELDS, read_topography
from isoseist.survey.unified import Block, is_unified, read_unified

_SPELLINGS = {
    "a": "a c1",
    "b": "b c2",
    "m": "m p1",
    "n": "n p2",
    "rhoa": "rhoa rho_a ra",
    "r": "r z rho",
    "u": "u v",
    "i": "i",
    "k": "k",
    "err": "err error std",
    "ip": "ip ma",
    "iperr": "iperr",
    "valid": "valid",
}
_TOKENS = {token: name for name, tokens in _SPELLINGS.items() for token in tokens.split()}
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e-3, "u": 1e-6, "µ": 1e-6, "μ": 1e-6}
_VOLTS, _AMPERES, _OHMS = (
    {"": 1.0} | {prefix + unit: size for prefix, size in _PREFIXES.items()} for unit in ("v", "a", "ohm")
)
_OHM_METRES = dict.fromkeys(("", "ohmm", "ohm.m", "ohm*m", "ohm-m", "ohmmeter", "ωm"), 1.0)


def read_readings(
    path: str | PathLike[str],
    *,
    topography: str | PathLike[str] | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Readings:
    """Read a resistivity line from a Res2DInv file, a unified (BERT) file or a table. The content tells which.

    Parameters
    ----------
    path : str or path-like
        The file of readings.
    topography : str or path-like, optional
        A table of distance along the ground and elevation, in m, for a file that has no elevations.
    columns : mapping of str to str, optional
        The headers of fields that are not recognised, in either table.
    sheet : str, optional
        The sheet of the readings' workbook, and of the topography's if it has one of that name.
    encoding : str, optional
        The encoding of the text files; found by default.

    Returns
    -------
    Readings
        The usable readings, and the rows that were left out.
    """
    path, options = Path(path), TableOptions(columns or {}, sheet, encoding)
    topography_options = None
    if topography is not None:
        options, topography_options = options.shared_among(
            (path, READING_FIELDS), (Path(topography), TOPOGRAPHY_FIELDS)
        )
    with located(path):
        file = as_text(path, encoding)
        if file and is_unified(file):
            raw = _read_unified_readings(file)
        elif file and is_res2dinv(file):
            raw = read_res2dinv(file)
        else:
            raw = read_reading_table(path, options)
        readings = check_readings(raw, path)
        if topography is None:
            return readings
        if not readings.line.is_flat:
            raise InputError.from_code("survey_topography_twice")
        ground = read_topography(Path(topography), topography_options)
        readings = check_readings(replace(raw, topography=ground, is_along_ground=True), path)
        return replace(readings, inputs={**readings.inputs, Path(topography): checksum(Path(topography))})


def _read_unified_readings(file: NumberFile) -> RawReadings:
    content = read_unified(file, _TOKENS, ("a", "b", "m", "n", "rhoa", "err"), 5)
    data = content.data
    x, z, notes = content.places("abmn", may_be_remote="bn")
    unknown = np.full(len(x), np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):
        values, is_resistance = _values(data)
        errors = _errors(data, values, is_resistance) if data.has("err") else unknown
        factors = data.columns["rhoa"] / values if data.has("rhoa") and is_resistance else unknown
    polarization = None
    if data.has("ip"):
        unit = data.units["ip"] or ("mV/V" if data.tokens["ip"].lower() == "ma" else "mrad")
        polarization = Polarization(data.columns["ip"], data.columns.get("iperr", unknown), unit)
    notes += content.notes
    if data.tokens.get("r", "").lower() == "rho":
        notes.append(warning("survey_rho"))
    return RawReadings(
        rows=data.lines,
        x_m=x,
        z_m=z,
        is_along_ground=content.topography is not None,
        values=values,
        is_resistance=is_resistance,
        relative_errors=errors,
        polarization=polarization,
        topography=content.topography,
        is_valid=data.columns["valid"] != 0 if "valid" in data.columns else True,
        own_factors_m=factors,
        notes=notes,
    )


def _values(data: Block) -> tuple[Floats, bool]:
    """Prefer resistances, because apparent resistivities depend on someone's geometric factors."""
    if data.has("r"):
        return data.scaled("r", _OHMS), True
    if data.has("u") and data.has("i"):
        return data.scaled("u", _VOLTS) / data.scaled("i", _AMPERES), True
    if not data.has("rhoa"):
        raise InputError.from_code("survey_resistivities_missing")
    apparent = data.scaled("rhoa", _OHM_METRES)
    return (apparent / data.columns["k"], True) if data.has("k") else (apparent, False)


def _errors(data: Block, values: Floats, is_resistance: bool) -> Floats:
    absolute = _OHMS if is_resistance else _OHM_METRES
    unit = data.units["err"].lower()
    if unit and unit in absolute:
        return data.scaled("err", absolute) / np.abs(values)
    errors = data.scaled("err", {"": 1.0, "1": 1.0, "%": 0.01})
    if not unit and np.nanmedian(errors) >= 0.5:
        raise InputError.from_code("survey_errors_not_relative")
    return errors
