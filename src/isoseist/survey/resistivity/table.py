"""Resistivity readings in a table: a row for each, with the positions of its electrodes."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats
from isoseist.core.errors import InputError
from isoseist.core.messages import joined, message
from isoseist.core.notes import Note, warning
from isoseist.files.tables.confusable_columns import Confusable, read_with_confusables
from isoseist.files.tables.headers import Field, with_units
from isoseist.files.tables.options import TableOptions
from isoseist.files.tables.read import Table
from isoseist.survey.resistivity.readings import Polarization, RawReadings
from isoseist.survey.table_columns import require_metres, vague_places

_ELECTRODES = {"a": "c1", "b": "c2", "m": "p1", "n": "p2"}
_PLACES, _HEIGHTS = [f"{letter}_x" for letter in _ELECTRODES], [f"{letter}_z" for letter in _ELECTRODES]
_APPARENT = "apparent, apparent resistivity, rhoa, rho, ρa, ρк, ρ, rok, рок, кажущееся сопротивление, resistivity, уэс"
_CHARGE = "apparent chargeability, chargeability, ip, ma, поляризуемость, ηк, η, eta"
# The letter M names an electrode, the chargeability and the metre. `_fields_of_m` tells which a table means.
_M_FIELDS = {"m_x", "m_z", "chargeability"}
_NOT_AN_ELECTRODE = r"^[xz] ?[(\[,]|(?<![^\W_])(mv|мв|ms|msec|mrad|мс|мрад)(?![^\W_])|%"
_PSEUDO_DEPTH = r"pseudo|псевдо|^(depth|глубина)(_[mм]|, ?[mм]| ?[(\[][mм][)\]])?$"
READING_FIELDS = (
    *(
        Field(f"{letter}_x", with_units(f"spa {number}, {letter} x, x {letter}, {other} x, {letter}, {other}", "m, м"))
        for number, (letter, other) in enumerate(_ELECTRODES.items(), start=1)
    ),
    *(
        Field(f"{letter}_z", with_units(f"{letter} z, z {letter}, {other} z", "m, м"))
        for letter, other in _ELECTRODES.items()
    ),
    *(
        Field(
            f"{letter}_depth",
            with_units(f"depth {letter}, {letter} depth, глубина {letter}", "m, м"),
            unless=_PSEUDO_DEPTH,
        )
        for letter in _ELECTRODES
    ),
    Field("apparent", with_units(_APPARENT, "ohmm, омм, ωm")),
    # `_with_r_resolved` tells which of these are apparent resistivities.
    Field("resistance", f"{with_units('resistance, r', 'ohm, ом, ω')}, {with_units('r, rk', 'ohmm, омм, ωm')}"),
    Field("voltage", with_units("voltage, vp, vmn, du, δu, u, напряжение", "mv, v, мв, в")),
    Field("current", with_units("current, in, iab, i, ток", "ma, a, ма, а")),
    Field("factor", with_units("k, factor, коэффициент установки", "m, м")),
    Field("error_pct", "error pct, dev, error, err, погрешность"),
    Field("chargeability", with_units(f"{_CHARGE}, m", "mvv, мвв, ms, msec, мс, mrad, мрад")),
)
_R_AS_APPARENT = r"(?i)r[ _]?[kк](?![^\W_])|r[\W_]+(ohms?|ом|ω)[\W_]*[mм]\b"
_VALUES = ("apparent", "resistance", "voltage")

# The first that fits. By custom η is in per cent.
_CHARGE_UNITS = {"mV/V": "mv|мв", "mrad": "mrad|мрад", "msec": r"(?<![^\W_])(ms|msec|мс)\b", "%": r"%|η|\beta\b"}
_MILLI, _WHOLE = r"(?i)(?<![^\W_])(m[va]|м[ва])\b", r"(?i)[^\W_][\W_]+[vaва]\b"


def read_reading_table(path: Path, options: TableOptions) -> RawReadings:
    required, position_remedy = ("a_x", _VALUES), message("survey_electrode_columns")
    confusables = (
        Confusable(("a_x",), joined([position_remedy, message("survey_read_as_table")], " ")),
        Confusable(_VALUES, message("survey_value_columns")),
    )
    plain = [field for field in READING_FIELDS if field.name not in _M_FIELDS]
    chosen = {name: header for name, header in options.columns.items() if name not in _M_FIELDS}
    others = read_with_confusables(path, plain, required, replace(options, columns=chosen), confusables)
    table = read_with_confusables(path, [*plain, *_fields_of_m(others)], required, options, confusables)
    if not all(name in table for name in _PLACES):
        raise InputError.from_code("survey_electrode_columns_missing", remedy=position_remedy)
    require_metres(table, _PLACES + _HEIGHTS)
    _refuse_shared_columns(table)
    if "resistance" not in options.columns:
        table = _with_r_resolved(table)
    x, z = (np.column_stack([table.numbers(name) for name in names]) for names in (_PLACES, _HEIGHTS))
    # A cell that was lost must not turn its electrode into a remote one.
    is_blank = np.isnan(x)
    x[(is_blank & (is_blank.mean(axis=0) < 0.1)).any(axis=1) | is_blank[:, [0, 2]].any(axis=1)] = np.nan
    polarization = None
    if "chargeability" in table:
        label = table.label("chargeability")
        unit = next((unit for unit, spelt in _CHARGE_UNITS.items() if re.search(spelt, label, re.IGNORECASE)), "mV/V")
        polarization = Polarization(table.numbers("chargeability"), x[:, 0] * np.nan, unit)
    _require_units(table, options.columns)
    return RawReadings(
        rows=table.rows,
        x_m=x,
        z_m=z,
        is_along_ground=not any(name in table for name in _HEIGHTS),
        values=table.numbers("apparent") if "apparent" in table else _resistances_ohm(table),
        is_resistance="apparent" not in table,
        relative_errors=_errors(table),
        polarization=polarization,
        own_factors_m=_own_factors_m(table),
        notes=[*table.notes, *vague_places(table, _PLACES), *_remote_mark_notes(table, x), *_buried_notes(table)],
    )


def _fields_of_m(others: Table) -> list[Field]:
    """The electrode M is headed as the other electrodes are: M beside A, and xM beside xA.

    So a bare M beside xA is the chargeability, and x_m beside A is the reading's own place in metres.
    """
    neighbours = [others.headers.get(name, "").lower() for name in ("a_x", "n_x")]
    is_bare = any(re.fullmatch(r"[aаn](\W+[^xх]*|_[mм])?", header) for header in neighbours)
    places = ["spa 3", "m x", "p1 x", "p1"]
    if is_bare:
        places.append("m")
    places.append("x m")
    heights = ["m z", "p1 z"]
    if "a_z" in others or "n_z" in others:
        heights.append("z m")
    charge = next(field for field in READING_FIELDS if field.name == "chargeability")
    # A chargeability M needs a unit of its own where the electrode is M too, and is never in metres.
    in_metres = r"\W+([mм]|(в )?метр\w*|(in )?met(er|re)s?)[)\].]*"
    is_a_place = f"^[mм]({in_metres})?$" if is_bare else f"^[mм]{in_metres}$"
    return [
        Field("m_x", with_units(", ".join(places), "m, м"), unless=_NOT_AN_ELECTRODE),
        Field("m_z", with_units(", ".join(heights), "m, м"), unless=_NOT_AN_ELECTRODE),
        replace(charge, unless=is_a_place),
    ]


def _with_r_resolved(table: Table) -> Table:
    """R in Ω·m is an apparent resistivity, and so is Rk, the Latin spelling of ρк."""
    if not re.match(_R_AS_APPARENT, table.label("resistance")):
        return table
    # Beside other values, Rk may be the resistance of the contacts.
    has_units = all(np.isfinite(_unit_size(table.label(name))) for name in ("voltage", "current"))
    if "apparent" in table or has_units:
        return table.without("resistance")
    return table.renamed("resistance", "apparent")


def _refuse_shared_columns(table: Table) -> None:
    field_of: dict[str, str] = {}
    for name, header in table.headers.items():
        if field_of.setdefault(header, name) != name:
            raise InputError.from_code("survey_column_shared", header=header, first=field_of[header], second=name)


def _remote_mark_notes(table: Table, x_m: Floats) -> list[Note]:
    """Programs that number the electrodes write 0 or −1 for a remote one, which here would be a place."""
    marked = [
        table.headers[name]
        for name, places in zip(_PLACES, x_m.T, strict=True)
        if name in ("b_x", "n_x") and max((places == mark).mean() for mark in (0, -1)) > 0.5
    ]
    if not marked:
        return []
    return [warning("survey_remote_mark", columns=", ".join(marked))]


def _buried_notes(table: Table) -> list[Note]:
    depths = [f"{letter}_depth" for letter in _ELECTRODES]
    if "a_depth" not in table:
        return []  # a lone "depth m" is the reading's, in metres
    buried = [table.headers[name] for name in depths if re.search("[1-9]", "".join(table.text(name)))]
    if not buried:
        return []
    return [warning("survey_buried", columns=", ".join(buried))]


def _require_units(table: Table, chosen: Mapping[str, str]) -> None:
    used = "apparent" if "apparent" in table else "resistance"
    label = table.label(used)
    if re.search(r"(?i)[km] ?(ohm|ω)|[км]ом|\b(ft|cm|см)\b", label):
        raise InputError.from_code("survey_resistivity_unit_unsupported", header=table.headers[used])
    stated = re.search(r"(?i)(?:ohms?|ом|ω)([\W_]*[mм])?", label)
    if stated and used not in chosen and bool(stated[1]) != (used == "apparent"):
        raise InputError.from_code("survey_resistivity_ambiguous", header=table.headers[used])


def _own_factors_m(table: Table) -> Floats | float:
    """Read the file's geometric factors. They serve only as a check, so unreadable columns are not an error."""
    with suppress(InputError), np.errstate(divide="ignore", invalid="ignore"):
        return table.numbers("factor") if "factor" in table else table.numbers("apparent") / _resistances_ohm(table)
    return np.nan


def _unit_size(header: str) -> float:
    """Give the size in volts or amperes of the unit in a header; NaN if it has none."""
    if re.search(_MILLI, header):
        return 1e-3
    return 1.0 if re.search(_WHOLE, header) else np.nan


def _resistances_ohm(table: Table) -> Floats:
    if "resistance" in table:
        return table.numbers("resistance")
    if "current" not in table:
        raise InputError.from_code("survey_currents_missing")
    sizes = [_unit_size(table.label(name)) for name in ("voltage", "current")]
    if np.isnan(sizes).any():
        raise InputError.from_code("survey_voltage_unit_unknown")
    with np.errstate(divide="ignore", invalid="ignore"):
        return sizes[0] * table.numbers("voltage") / (sizes[1] * table.numbers("current"))


def _errors(table: Table) -> Floats:
    if "error_pct" in table and not re.search(r"(?i)%|pct|percent|dev", table.label("error_pct")):
        raise InputError.from_code("survey_error_unit_unknown", header=table.headers["error_pct"])
    return table.numbers("error_pct") / 100
