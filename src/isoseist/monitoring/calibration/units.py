"""The units that a campaign's tables state, in English or Russian."""

import math
import re

from isoseist.core.arrays import Floats
from isoseist.core.errors import InputError
from isoseist.files.tables.cells import parse_number, tidy
from isoseist.files.tables.read import Table

_PREFIXES = {"": 1.0, "c": 1e-2, "m": 1e-3, "u": 1e-6, "n": 1e-9}
DRIVE_UNITS = {
    prefix + unit: (unit, size) for unit in ("V", "A", "m", "m/s", "m/s2") for prefix, size in _PREFIXES.items()
} | {"g": ("m/s2", 9.80665), "gal": ("m/s2", 0.01)}
# The Russian letter for a second is also that for centi, so s and c are one.
_SPELLINGS = {"мк": "u", "μ": "u", "гц": "hz", "рад": "rad", "ом": "ohm", "ω": "ohm"}
_LETTERS = str.maketrans("мваснкbs", "mvacnkvc", "^ ()[]·⋅*.")
# From each measure of a sine to its amplitude from zero to peak.
_MEASURES = {
    r"p[-_ ]?p|pk-?pk|peak.to.peak|размах\w*|п-п": 0.5,
    r"rms|эфф\w*|скз": math.sqrt(2),
    r"(?:zero.to.|0-)?(?:peak|pk)|0-p|пик\w*": 1.0,
}


def _per(above: dict[str, float], *below: str) -> dict[str, float]:
    return {
        top + form.format(prefix): size / part
        for top, size in above.items()
        for form in below
        for prefix, part in _PREFIXES.items()
    }


_SECONDS, _COUNTS, _ACCELERATIONS = {"s": 1.0, "ms": 1e-3}, {"counts": 1.0}, {"m/s2": 1.0, "g": 9.80665}
_OHMS = {"ohm": 1.0, "kohm": 1e3, "Mohm": 1e6}
# A column's own unit comes first.
_COLUMN_UNITS = {
    **dict.fromkeys(("period_s", "from_s", "to_s", "step_s"), _SECONDS),
    **dict.fromkeys(("coil_ohm", "input_ohm", "series_ohm", "shunt_ohm"), _OHMS),
    "frequency_hz": {"Hz": 1.0, "kHz": 1e3, "rad/s": 1 / (2 * math.pi)},
    "sensitivity": _per(_COUNTS, "/({}m/s)", " s/{}m"),
    "counts_per_v": _per(_COUNTS, "/{}V"),
    "generator_v_s_m": _per({"V": 1.0, "mV": 1e-3}, "/({}m/s)", " s/{}m"),
    "coil_m_s2_per_a": _per(_ACCELERATIONS, "/{}A"),
    "coil_m_s2_per_v": _per(_ACCELERATIONS, "/{}V"),
    "elevation_m": {"m": 1.0, "km": 1e3},
}


def _key(unit: str) -> str:
    key = re.sub(r"отсч\w*|count\b", "counts", re.sub(r"sec\w*|сек\w*", "s", tidy(unit).lower()))
    for letters, latin in _SPELLINGS.items():
        key = key.replace(letters, latin)
    return key.replace(" per ", "/").replace("ohms", "ohm").translate(_LETTERS)


def to_peak(text: str) -> tuple[float | None, str]:
    """Give the factor to a zero-to-peak amplitude, if the text says how a sine was measured, and the rest of the text.

    >>> to_peak("mVpp"), to_peak("mV")
    ((0.5, 'mV'), (None, 'mV'))
    """
    for pattern, factor in _MEASURES.items():
        if match := re.search(rf"(?i)[\s,_]{{0,20}}(?:{pattern})(?![^\W\d])[\s,]*", text):
            return factor, text.replace(match[0], "")
    return None, text


def amplitude_of(text: str, unit: str = "") -> tuple[float, str]:
    """Parse an amplitude to zero-to-peak, in a unit without a prefix. `unit` applies if the text has none.

    >>> amplitude_of("2,5 мм/с"), amplitude_of("500", "mV"), amplitude_of("1 Vpp"), amplitude_of("")
    ((0.0025, 'm/s'), (0.5, 'V'), (0.5, 'V'), (nan, ''))
    """
    digits, suffix = re.fullmatch(r"(?s)([-+\d.,]*(?:[eE][-+]?\d+)?)(.*)", tidy(text)).groups()  # type: ignore[union-attr]
    try:
        value = parse_number(digits or text)
    except ValueError as error:
        raise InputError.from_code("sensor_amplitude_not_a_number", text=text) from error
    if math.isnan(value):
        return value, ""
    factor, suffix = to_peak(suffix)
    for name, (bare, size) in DRIVE_UNITS.items():
        if _key(name) == (_key(suffix) or _key(unit)):
            return abs(value) * size * (factor or 1), bare
    raise InputError.from_code("sensor_amplitude_unit_unknown", text=text)


def stated_unit(table: Table, key: str) -> str:
    """Give what follows a comma or a bracket in a column's header, or else what stands below the header."""
    after = re.split(r"[,(\[]", table.headers.get(key, ""), maxsplit=1)[1:]
    return "".join(after).strip(" )]") or table.units.get(key, "")


def in_standard_unit(table: Table, key: str) -> Floats:
    """Read a column's numbers in its standard unit. Recognition ignores brackets, so their unit is read here."""
    unit, numbers = stated_unit(table, key), table.numbers(key)
    if key == "damping" and re.search("(?i)%|per ?cent|проц", unit):
        return numbers / 100
    if key not in _COLUMN_UNITS:
        return numbers
    sizes = {_key(name): size for name, size in _COLUMN_UNITS[key].items()}
    if not _key(unit).strip("-—"):
        # As in "Rin kohm".
        return numbers * sizes.get(_key(re.split(r"[\s_]", table.headers.get(key, ""))[-1]), 1)
    size = sizes.get(_key(unit))
    if size is None:
        values = {"header": table.headers[key], "unit": unit, "expected": next(iter(_COLUMN_UNITS[key]))}
        raise InputError.from_code("sensor_column_unit_unknown", file=table.path, **values)
    return numbers * size
