"""First arrivals, from a unified file (.sgt) or a table."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats, Ints, Mask, floats
from isoseist.core.errors import InputError, located
from isoseist.core.messages import message
from isoseist.core.notes import Note, assumption
from isoseist.files.tables.confusable_columns import Confusable, read_with_confusables
from isoseist.files.tables.headers import Field, with_units
from isoseist.files.tables.options import TableOptions
from isoseist.files.tables.read import Table
from isoseist.files.text import checksum
from isoseist.survey.line import LeftOut, Line, line_through, reading_notes, screen_rows
from isoseist.survey.number_file import NumberFile
from isoseist.survey.table_columns import as_text, require_metres, vague_places
from isoseist.survey.unified import is_unified, read_unified

_MIN_PICKS = 5
# Less than a thousandfold, so that only one unit of time can fit.
_PLAUSIBLE_M_S, _POSSIBLE_M_S = (40.0, 9000.0), (10.0, 20_000.0)
_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6}
_UNIT_WORDS = {"ms": "ms|msec|milliseconds?|мс|мсек", "us": "us|µs|μs|мкс", "s": "s|sec|seconds?|с|c|сек"}
_TOKENS = {name: name for name in ("s", "g", "t", "err", "valid")}
_SHOT, _GEOPHONE = "shot source src sp пв источник источника удар удара", "receiver geophone rec rp пп приемник "
_GEOPHONE += "приемника сейсмоприемник сейсмоприемника геофон геофона"


def _position_field(name: str, measures: str, points: str, others: str) -> Field:
    pairs = [(measure, point) for measure in measures.split() for point in points.split()]
    headers = [f"{a} {b}" for pair in pairs for a, b in (pair, pair[::-1])] + others.split()
    return Field(name, with_units(", ".join(headers), "m, м"))


_ALONG, _UP = "x position location координата положение", "z elevation y h отметка высота"
_TIMES = "time,t,first arrival,first break,travel time,arrival time,pick,время,время вступления,время прихода,"
_TIMES += "время первого вступления,первое вступление,vaqt"
_FIELDS = (
    _position_field("shot_x", _ALONG, _SHOT, "sx xs shot source пв источник"),
    _position_field(
        "receiver_x", _ALONG, _GEOPHONE, "gx rx xg xr x receiver geophone пп приемник сейсмоприемник геофон"
    ),
    _position_field("shot_z", _UP, _SHOT, "sz zs"),
    _position_field("receiver_z", _UP, _GEOPHONE, "gz rz zg zr z elevation отметка высота"),
    Field("offset", with_units("offset, distance, удаление, расстояние", "m, м")),
    Field("time", with_units(_TIMES, "s, ms, us, sec, msec, с, мс, мкс, сек, мсек")),
    Field("error", with_units("error, err, погрешность, ошибка", "s, ms, с, мс")),
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Picks:
    """The first arrivals of a refraction line.

    Attributes
    ----------
    line : Line
        The positions of the shots and geophones.
    stations : ndarray of int
        For each pick, the indices in `line` of its shot and its geophone.
    times_s : ndarray
        The travel times, in s.
    errors_s : ndarray
        Their errors, in s; NaN where the file states none.
    rows : ndarray of int
        Each pick's row in the file.
    left_out : tuple of LeftOut
        The rows that are not used.
    notes : tuple of Note
        The warnings and assumptions.
    inputs : mapping of Path to str
        The checksum of each file that was read.
    """

    line: Line
    stations: Ints
    times_s: Floats
    errors_s: Floats
    rows: Ints
    left_out: tuple[LeftOut, ...] = ()
    notes: tuple[Note, ...] = ()
    inputs: Mapping[Path, str] = field(default_factory=dict)

    @property
    def offsets_m(self) -> Floats:
        """The straight distance from each pick's shot to its geophone, in m."""
        return _offsets_m(self.line, self.stations)


@dataclass(frozen=True, eq=False, kw_only=True)
class _RawPicks:
    """Picks as a file lists them. `x_m` and `z_m` are [pick, shot or geophone]; an unstated unit is ""."""

    rows: Ints
    x_m: Floats
    z_m: Floats
    times: Floats
    errors: Floats
    units: tuple[str, str]
    notes: list[Note]
    is_valid: Mask


def read_picks(
    path: str | PathLike[str],
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Picks:
    """Read the first arrivals of a refraction line.

    Parameters
    ----------
    path : str or path-like
        A unified .sgt file, or a table of `shot_x`, `receiver_x` and `time`.
    columns : mapping of str to str, optional
        The header of each field that is not recognised, by the name of the field.
    sheet : str, optional
        The sheet of a workbook; found by default.
    encoding : str, optional
        The encoding of a text file; found by default.

    Returns
    -------
    Picks
        The usable picks, and the rows that were left out.
    """
    path = Path(path)
    with located(path):
        file = as_text(path, encoding)
        if file and is_unified(file):
            return _check_picks(_read_unified_picks(file), path)
        required = ("time", ("receiver_x", "offset"))
        options, places = (
            TableOptions(columns or {}, sheet, encoding),
            Confusable(required[1], message("survey_pick_columns")),
        )
        table = read_with_confusables(path, _FIELDS, required, options, [places])
        return _check_picks(_read_pick_table(table), path)


def _unit(text: str) -> str:
    words = re.split(r"[\W_]+", text.lower())
    return next((unit for unit, spelt in _UNIT_WORDS.items() if set(words) & set(spelt.split("|"))), "")


def _read_unified_picks(file: NumberFile) -> _RawPicks:
    content = read_unified(file, _TOKENS, ("s", "g", "t", "err"), 3)
    x, z, notes = content.places("sg")
    data, notes = content.data, notes + content.notes
    if "t" not in data.columns:
        raise InputError.from_code("survey_times_missing")
    if content.topography:
        z, topography_notes = content.topography.at(np.where(np.isnan(x), content.x_m.min(), x), is_along_ground=False)
        notes = notes + topography_notes
    unknown = np.full(len(x), np.nan)
    return _RawPicks(
        rows=data.lines,
        x_m=x,
        z_m=z,
        times=data.columns["t"],
        errors=data.columns.get("err", unknown),
        units=(_unit(data.units["t"]), _unit(data.units.get("err", ""))),
        notes=notes,
        is_valid=data.columns.get("valid", unknown) != 0,
    )


def _read_pick_table(table: Table) -> _RawPicks:
    require_metres(table, table.headers.keys() - {"time", "error"})
    notes = [*table.notes, *vague_places(table, ("shot_x", "receiver_x"))]
    shots, geophones = table.numbers("shot_x"), table.numbers("receiver_x")
    if "shot_x" not in table and "receiver_x" not in table:
        shots, geophones = np.zeros(len(table)), table.numbers("offset")
    elif "shot_x" not in table or "receiver_x" not in table:
        raise InputError.from_code("survey_shots_or_geophones_missing", remedy=message("survey_pick_columns"))
    places = np.column_stack([shots, geophones])
    heights = np.column_stack([table.numbers("shot_z"), table.numbers("receiver_z")])
    # A shot is often written once, above its geophones.
    latest = np.maximum.accumulate(np.where(np.isfinite(shots), np.arange(len(table)), 0))
    is_filled = np.isnan(shots) & np.isfinite(shots[latest])
    if is_filled.any():
        places[:, 0] = shots[latest]
        notes.append(assumption("survey_shot_above", **table.listing(is_filled)))
    times, errors = table.numbers("time"), table.numbers("error")
    units = _unit(table.label("time")), _unit(table.label("error"))
    if re.search(r"(?i)%|pct|per ?cent|проц", table.label("error")):
        errors, units = errors / 100 * times, (units[0], units[0])
    return _RawPicks(
        rows=table.rows,
        x_m=places,
        z_m=heights,
        times=times,
        errors=errors,
        units=units,
        notes=notes,
        is_valid=np.ones(len(table), dtype=bool),
    )


def _offsets_m(line: Line, stations: Ints) -> Floats:
    return floats(np.hypot(np.diff(line.x_m[stations]), np.diff(line.z_m[stations]))[:, 0])


def _check_picks(raw: _RawPicks, path: Path) -> Picks:
    is_placed, stations = np.isfinite(raw.x_m).all(axis=1), np.zeros(raw.x_m.shape, dtype=np.int64)
    line, indices = line_through(raw.x_m[is_placed].ravel(), raw.z_m[is_placed].ravel())
    stations[is_placed] = indices.reshape(-1, 2)
    offsets = _offsets_m(line, stations)
    defects = {
        "marked as invalid": ~raw.is_valid,
        "no place": ~is_placed,
        "no value": np.isnan(raw.times),
        "the geophone is at the shot": offsets == 0,
        "zero or negative time": raw.times <= 0,
    }
    kept, _ = screen_rows(raw.rows, defects, _MIN_PICKS)
    unit = _fitting_unit(float(np.median(offsets[kept] / raw.times[kept])), raw.units[0])
    times = raw.times * _SECONDS[unit]
    defects["impossible velocity"] = (offsets < _POSSIBLE_M_S[0] * times) | (offsets > _POSSIBLE_M_S[1] * times)
    kept, left_out = screen_rows(raw.rows, defects, _MIN_PICKS)
    errors = raw.errors * _SECONDS[raw.units[1] or unit]
    if (errors[kept] > times[kept]).mean() > 0.5:
        raise InputError.from_code("survey_pick_errors_too_large")
    notes = [*reading_notes(path, line, left_out), *raw.notes]
    if not raw.units[0]:
        notes.append(assumption("survey_time_unit", file=path.name, unit=unit))
    # A mistyped place must not stretch the line once its pick is left out.
    first, last = stations[kept].min(), stations[kept].max()
    return Picks(
        line=line.part(first, last),
        stations=stations[kept] - first,
        times_s=times[kept],
        errors_s=errors[kept],
        rows=raw.rows[kept],
        left_out=left_out,
        notes=tuple(notes),
        inputs={path: checksum(path)},
    )


def _fitting_unit(metres_per_unit: float, stated: str) -> str:
    for unit in [stated] if stated else _SECONDS:
        if _PLAUSIBLE_M_S[0] <= metres_per_unit / _SECONDS[unit] <= _PLAUSIBLE_M_S[1]:
            return unit
    raise InputError.from_code(
        "survey_time_unit_implausible", unit=stated or "s", velocity=metres_per_unit / _SECONDS[stated or "s"]
    )
