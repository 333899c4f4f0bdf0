"""Mechanisms from a table or from an ndk file of Global CMT."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats, floats
from isoseist.core.errors import InputError, abridge, located
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.formats.ndk import is_ndk, ndk_events
from isoseist.files.tables.cells import parse_number
from isoseist.files.tables.coordinates import read_coordinates
from isoseist.files.tables.header_search import Search
from isoseist.files.tables.headers import LAT, LON, Field, match_columns, missing_column, with_units
from isoseist.files.tables.origins import DEPTH, MAGNITUDE_FIELDS, read_depths, with_best_values
from isoseist.files.tables.read import Table, read_tables, several_sheets, table_of
from isoseist.files.tables.rows import WORKBOOK_MARKS
from isoseist.files.text import Text, checksum, read_bytes, read_start
from isoseist.stress.mechanism import COMPONENTS, CONVENTION, Mechanism
from isoseist.stress.moments import SIZE_FIELDS, read_sizes
from isoseist.stress.units import IN_METRES, factor_to, parse_degrees

MAX_MECHANISMS = 100_000
_MAX_KAGAN_ANGLE_DEG = 20.0
_FIRST, _SECOND = ("strike", "dip", "rake"), ("strike2", "dip2", "rake2")
_NORTH_EAST_DOWN = ("mzz", "mxx", "myy", "mxz", "myz", "mxy")
_AXES = ("t_azimuth", "t_plunge", "p_azimuth", "p_plunge")
_PLANE_HEADERS = (
    "strike, str, stk, простирание, азимут простирания",
    "dip, dp, падение, угол падения",
    "rake, rak, slip, slip angle, подвижка, угол подвижки, угол скольжения",
)
# Slip is an angle in bulletins, and a length in tables of ruptures.
_OTHER_MEANINGS = {"strike": r"dip.?dir|(азимут|направление) падения", "rake": r"[(\[] ?[cс]?[mм] ?[)\]]"}
_POWER = re.compile(r"(?i)^(m[0o]|м[0о])[ ,·×*x]+(10 ?(?:\^|[⁰¹²³⁴⁵⁶⁷⁸⁹])[^()]*)$")


def _numbered(headers: str, number: int) -> str:
    return ", ".join(f"{word} {number}, np{number} {word}, {word} np{number}" for word in headers.split(", "))


FIELDS = (
    *(
        Field(name, f"{_numbered(headers, 1)}, {headers}", unless=_OTHER_MEANINGS.get(name, ""))
        for name, headers in zip(_FIRST, _PLANE_HEADERS, strict=True)
    ),
    *(Field(name, _numbered(headers, 2)) for name, headers in zip(_SECOND, _PLANE_HEADERS, strict=True)),
    *(
        Field(name, with_units(", ".join(forms), "n m, dyne cm, dyn cm"))
        for name in (*COMPONENTS, *_NORTH_EAST_DOWN)
        for forms in [(name, name.replace("p", "f"), name.replace("mrp", "mpr").replace("mtp", "mpt"))]
    ),
    *(Field(f"{a}_azimuth", f"{a} azimuth, {a} az, {a} azm, {a} trend, az {a}, азимут {a}, {a} азимут") for a in "tp"),
    *(Field(f"{a}_plunge", f"{a} plunge, {a} pl, pl {a}, погружение {a}, {a} погружение") for a in "tp"),
    Field("name", "name, название, event id, id, event, событие, номер, no, №"),
    Field("time", "time, date time, origin time, date, дата, время"),
    Field("radius_km", "radius km, radius, радиус"),
    *SIZE_FIELDS,
    *MAGNITUDE_FIELDS,
    Field(DEPTH.name, f"{DEPTH.headers}, centroid depth, cd"),
    LON,
    LAT,
)


@dataclass(frozen=True, eq=False)
class Earthquake:
    """An earthquake with its focal mechanism. A number that is unknown is NaN.

    Attributes
    ----------
    name : str
        Its name, or the number of its row.
    mechanism : Mechanism
        Its mechanism and scalar moment.
    lon, lat : float
        The position of its centroid, in degrees.
    depth_km : float
        Its depth, in km.
    mw : float
        Its moment magnitude.
    time : str
        Its origin time, as the file writes it.
    radius_km : float
        The radius over which a plate model spreads its moment, in km.
    """

    name: str
    mechanism: Mechanism
    lon: float = math.nan
    lat: float = math.nan
    depth_km: float = math.nan
    mw: float = math.nan
    time: str = ""
    radius_km: float = math.nan

    def described(self) -> dict[str, float | str]:
        """Its row of mechanisms.csv."""
        origin = {key: getattr(self, key) for key in ("name", "time", "lon", "lat", "depth_km", "mw")}
        return origin | self.mechanism.described()


@dataclass(frozen=True, eq=False)
class Mechanisms:
    """The focal mechanisms of a file, as `read_mechanisms` gives them.

    Attributes
    ----------
    earthquakes : sequence of Earthquake
        One for each row that has a mechanism.
    notes : tuple of Note
        The assumptions and warnings.
    inputs : mapping of Path to str
        The checksum of the file.
    """

    earthquakes: Sequence[Earthquake]
    notes: tuple[Note, ...]
    inputs: Mapping[Path, str]


def read_mechanisms(
    path: str | PathLike[str],
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Mechanisms:
    """Read focal mechanisms from a table or from an ndk file of Global CMT.

    A row's mechanism comes from its tensor if it has one, or else from its nodal plane, or else from its T and P axes.

    Parameters
    ----------
    path : str or path-like
        The file.
    columns : mapping of str to str, optional
        The header of each field that is not recognised, such as ``{"strike": "STK"}``.
    sheet : str, optional
        The sheet of a workbook; detected by default.
    encoding : str, optional
        The encoding of a text file; detected by default.

    Returns
    -------
    Mechanisms
        The earthquakes with their mechanisms, and the notes from reading them.

    Examples
    --------
    >>> from importlib.resources import files
    >>> mechanisms = read_mechanisms(files("isoseist.examples") / "stress" / "earthquakes.csv")
    >>> mechanisms.earthquakes[0].mechanism.planes[0]
    NodalPlane(strike_deg=125.0, dip_deg=85.0, rake_deg=175.0)
    """
    path = Path(path)
    with located(path):
        table = _table(path, columns or {}, sheet, encoding)
        if len(table) > MAX_MECHANISMS:
            raise InputError.from_code("stress_too_many_rows", count=len(table), limit=MAX_MECHANISMS)
        mechanisms, tensor_sizes, notes = _read_unit_mechanisms(table)
        moments, mw, size_notes = read_sizes(table, tensor_sizes)
        lon, lat, place_notes = read_coordinates(table)
        depths, radii = read_depths(table), table.numbers("radius_km") * factor_to(1e3, table, "radius_km", IN_METRES)
        radii[radii == 0] = np.nan
        table.refuse((radii < 0.1) | (radii > 500), "radius_km", "stress_radius_invalid")
    names = [name or str(row) for name, row in zip(table.text("name"), table.rows, strict=True)]
    numbers, times = np.column_stack([lon, lat, depths, mw]).tolist(), table.text("time")
    earthquakes = [
        Earthquake(names[i], replace(mechanism, moment_n_m=float(moments[i])), *numbers[i], times[i], float(radii[i]))  # type: ignore[call-arg]
        for i, mechanism in enumerate(mechanisms)
        if mechanism is not None
    ]
    notes += non_double_couple_notes(earthquakes)
    return Mechanisms(
        earthquakes, (CONVENTION, *table.notes, *notes, *size_notes, *place_notes), {path: checksum(path)}
    )


def non_double_couple_notes(earthquakes: Sequence[Earthquake]) -> list[Note]:
    names = [earthquake.name for earthquake in earthquakes if earthquake.mechanism.double_couple_share < 0.2]
    if not names:
        return []
    return [warning("mechanisms_no_couple", names=abridge(names, 5))]


def _table(path: Path, columns: Mapping[str, str], sheet: str | None, encoding: str | None) -> Table:
    if not read_start(path).startswith(WORKBOOK_MARKS):
        text = Text(read_bytes(path), encoding)
        if is_ndk(text.head):
            return _ndk_table(path, text)
    required = [("strike", "mrr", "mzz", "t_azimuth")]
    search = Search(FIELDS, required, columns, _normalised_headers)
    table, *others = read_tables(path, search, sheet, encoding)
    if others:
        raise several_sheets([each.sheet for each in (table, *others)])
    groups = [group for group in (COMPONENTS, _NORTH_EAST_DOWN, _FIRST, _AXES) if group[0] in table]
    if not any(all(name in table for name in group) for group in groups):
        raise missing_column(next(name for name in groups[0] if name not in table), table.all_headers, columns)
    return with_best_values(table)


def _ndk_table(path: Path, text: Text) -> Table:
    events = list(ndk_events(text))
    rows = [event.columns | event.centroid | {"mw": event.mw} for event in events]
    table = table_of(path, {key: [row[key] for row in rows] for key in rows[0]}, FIELDS, {}, "line")
    return replace(table, rows=np.array([event.line for event in events]))


def _normalised_headers(headers: list[str]) -> list[str]:
    """Number the second plane's headers, which bulletins repeat, and put a moment's power of ten into brackets."""
    matched = match_columns(headers, FIELDS[: len(_FIRST)], {})
    normalised = [_POWER.sub(r"\1 (\2)", header) for header in headers]
    for name, columns in matched.items():
        if len(columns) == 2:
            normalised[columns[1]] = f"{name}2"
    return normalised


def _column_group(table: Table, names: Sequence[str]) -> Floats:
    """Read columns that are only valid together. A row of zeros or of missing-data marks counts as empty."""
    if not all(name in table for name in names):
        return np.full((len(table), len(names)), np.nan)
    are_angles = len(names) < len(COMPONENTS)
    values = np.column_stack([table.numbers(name, parse_degrees if are_angles else parse_number) for name in names])
    if are_angles:
        values[np.isin(values, (-999, -9999, 999, 9999))] = np.nan
    values[(values == 0).all(axis=1)] = np.nan
    for name, column in zip(names, values.T, strict=True):
        lacking = np.isnan(column) & np.isfinite(values).any(axis=1)
        table.refuse(lacking, name, "stress_mechanism_incomplete", names=", ".join(names))
    return values


def _read_unit_mechanisms(table: Table) -> tuple[list[Mechanism | None], Floats, list[Note]]:
    """Each row's mechanism without its size, and the scalar moment of each tensor in the unit of its columns."""
    names = COMPONENTS if "mrr" in table else _NORTH_EAST_DOWN
    tensors = _column_group(table, names)
    if names is _NORTH_EAST_DOWN:
        tensors *= floats([1, 1, 1, 1, -1, -1])
    first, second, axes = (_column_group(table, group) for group in (_FIRST, _SECOND, _AXES))
    mechanisms: list[Mechanism | None] = []
    sizes, differs = np.full(len(table), np.nan), np.zeros(len(table), dtype=bool)
    for i in range(len(table)):
        with located(table.path, table.at(i)):
            candidates = [Mechanism.from_plane(*plane) for plane in (first[i], second[i]) if np.isfinite(plane[0])]
            if np.isfinite(tensors[i, 0]):
                from_tensor = Mechanism.from_tensor(tensors[i].tolist(), math.nan)
                sizes[i] = np.abs(tensors[i]).max() / np.abs(from_tensor.shape).max()
                candidates.insert(0, from_tensor.led_by(candidates[0].planes[0]) if candidates else from_tensor)
            if not candidates and np.isfinite(axes[i, 0]):
                candidates = [Mechanism.from_axes(axes[i, :2].tolist(), axes[i, 2:].tolist())]
        differs[i] = any(candidates[0].angle_to_deg(other) > _MAX_KAGAN_ANGLE_DEG for other in candidates[1:])
        mechanisms.append(candidates[0] if candidates else None)
    empty = np.array([mechanism is None for mechanism in mechanisms])
    if empty.all():
        raise InputError.from_code("stress_no_mechanisms")
    notes = [
        warning("mechanisms_absent", **table.listing(empty)),
        warning("mechanisms_disagree", **table.listing(differs)),
    ]
    if names is _NORTH_EAST_DOWN:
        notes.append(assumption("mechanisms_frame", file=table.name, count=int(np.isfinite(sizes).sum())))
    return mechanisms, sizes, [note for note in notes if note.values["count"]]
