"""Units that a table states in its headers, such as E (kbar) or M0 (10^17 N m), or in its cells."""

import re
from collections.abc import Mapping

from isoseist.files.tables.cells import parse_number, tidy
from isoseist.files.tables.read import Table

IN_METRES = {"km|км": 1e3, "ft|feet": 0.3048, "m|м": 1.0}
IN_PASCALS = {
    "gpa|гпа": 1e9,
    "mpa|мпа": 1e6,
    "kpa|кпа": 1e3,
    "mbar|мбар": 1e11,  # of a modulus: mega, not milli
    "kbar|кбар": 1e8,
    "bar|бар": 1e5,
    "dyne?|дин": 0.1,
    "pa|па": 1.0,
}
IN_NEWTON_METRES = {"dyne?|dyne?cm|дин|динсм|erg|эрг": 1e-7, "n ?m|н ?м": 1.0}
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")


def _label(table: Table, field: str) -> str:
    label = table.label(field).lower()
    return re.sub("(?<=10)(?=[⁰¹²³⁴⁵⁶⁷⁸⁹⁻])", "^", label).translate(_SUPERSCRIPTS)


def stated_unit(table: Table, field: str, units: Mapping[str, float]) -> float | None:
    """The size of the first of `units` that a column names."""
    words = re.sub(r"[\W\d_]+", " ", _label(table, field))
    return next((size for names, size in units.items() if re.search(rf"\b({names})\b", words)), None)


def stated_power(table: Table, field: str) -> float:
    """The power of ten in which a column counts; 1 if it names none."""
    match = re.search(r"(?:10 ?(?:\^|\*\*) ?|1e)([+-]?\d\d?)", _label(table, field))
    return 10.0 ** int(match[1]) if match else 1.0


def factor_to(wanted: float, table: Table, field: str, units: Mapping[str, float]) -> float:
    """The factor that converts a column to the unit of size `wanted`. A column that names no unit is in that one."""
    return stated_power(table, field) * (stated_unit(table, field, units) or wanted) / wanted


def parse_degrees(cell: str) -> float:
    return parse_number(tidy(cell).removesuffix("°"))
