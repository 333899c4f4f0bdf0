"""Kg along a dam, from a table or from a folder of `site passport` or `site hvsr`."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

import numpy as np

from isoseist.core.arrays import Floats
from isoseist.core.errors import InputError, located, require_within
from isoseist.core.messages import message
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.tables.cells import parse_number
from isoseist.files.tables.confusable_columns import Confusable, read_with_confusables
from isoseist.files.tables.headers import Field, header_key, with_units
from isoseist.files.tables.options import TableOptions
from isoseist.files.tables.pickets import USUAL_PICKET_M, parse_picket
from isoseist.files.tables.read import Table
from isoseist.files.text import checksum

_POSITION_HEADERS = "position, chainage, distance, положение, расстояние, пикетаж, picket, пикет, пк, pk, x"
_RESULT_TABLES = "passport.csv", "stations.csv"
_FIELDS = (
    Field("position", with_units(_POSITION_HEADERS, "m, м") + ", name, название"),
    Field("plus", with_units("plus, плюс, плюсовка", "m, м")),
    Field("name", "name, название"),
    Field("y", "y, y m, y м"),
    Field("reliable", "reliable"),
    Field("kg", "kg, кг, кg, коэффициент уязвимости, коэффициент неустойчивости, vulnerability"),
    Field("f0_hz", "f0 hz, f0, f0 гц, частота, частота гц"),
    Field("a0", "a0, амплитуда"),
)
_SAYS_PERIOD = r"period|период|^[tт]0?(?![^\W_])"
# Noise is not recorded at shorter steps, so bare numbers this close are those of pickets or of points.
_SHORTEST_STEP_M = 2.0


@dataclass(frozen=True, eq=False)
class KgPoints:
    """The vulnerability index Kg along a dam.

    Attributes
    ----------
    chainage_m : ndarray
        The points' chainages in ascending order, in m.
    kg : ndarray
        Kg at each point; NaN where there is no peak.
    notes : tuple of Note
        The warnings and assumptions.
    inputs : mapping of Path to str
        The checksum of each file that was read.
    """

    chainage_m: Floats
    kg: Floats
    notes: tuple[Note, ...] = ()
    inputs: Mapping[Path, str] = field(default_factory=dict)


def read_kg(
    path: str | PathLike[str],
    *,
    picket_m: float | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> KgPoints:
    """Read the vulnerability index Kg along a dam.

    Parameters
    ----------
    path : str or path-like
        A table of chainage and `kg`, or of chainage, `f0_hz` and `a0`; or the folder of `site passport` or `site hvsr`.
    picket_m : float, optional
        The length of a picket, in m. With it, bare numbers are picket numbers; without it, they are metres.
    columns : mapping of str to str, optional
        The header of each field that is not recognised, by the name of the field.
    sheet : str, optional
        The sheet of a workbook; found by default.
    encoding : str, optional
        The encoding of a text file; found by default.

    Returns
    -------
    KgPoints
        The highest Kg at each chainage.
    """
    if picket_m is not None:
        require_within("picket_m", picket_m, 0.01, 1000)
    path = _table_in_folder(Path(path)) if Path(path).is_dir() else Path(path)
    required = ("position", ("kg", "f0_hz"), ("kg", "a0"))
    peak = Confusable(("kg", "f0_hz", "a0"), message("survey_kg_columns"), _SAYS_PERIOD)
    table = read_with_confusables(path, _FIELDS, required, TableOptions(columns or {}, sheet, encoding), [peak])
    is_on_map = "y" in table and header_key(table.headers["position"]) in ("x", "xm")
    # A passport has turned such names into metres already, with pickets that may be of another length.
    if (picket_m or is_on_map) and "name" in table and all(map(parse_picket, table.text("name"))):
        is_on_map = False
        table = table.without("position").renamed("name", "position")
    with located(path):
        (chainage, notes), kg = _chainages(table, picket_m), _kg(table)
        is_placed = np.isfinite(chainage)
        # Of several records at one point, the highest counts.
        places, point = np.unique(chainage[is_placed], return_inverse=True)
        highest = np.full(len(places), np.nan)
        np.fmax.at(highest, point, kg[is_placed])
        if len(places) < 2 or np.isnan(highest).all():
            raise InputError.from_code("survey_kg_too_few")
    is_blank = np.isnan(chainage + kg)
    if is_blank.any():
        notes.append(warning("survey_kg_blank", **table.listing(is_blank)))
    is_unreliable = np.isin([cell.lower() for cell in table.text("reliable")], ["false", "ложь"])
    if is_unreliable.any():
        notes.append(warning("survey_kg_unreliable", **table.listing(is_unreliable)))
    if is_on_map:
        notes.append(warning("survey_kg_map"))
    if len(places) < is_placed.sum():
        notes.append(assumption("survey_kg_repeated"))
    return KgPoints(places, highest, (*table.notes, *notes), {path: checksum(path)})


def _table_in_folder(folder: Path) -> Path:
    for name in _RESULT_TABLES:
        if (folder / name).is_file():
            return folder / name
    raise InputError.from_code("survey_kg_folder_invalid", file=folder)


def _kg(table: Table) -> Floats:
    def positive(name: str) -> Floats:
        values = table.numbers(name)
        table.refuse(values <= 0, name, "survey_kg_not_positive")
        return values

    if "kg" in table:
        return positive("kg")
    f0_hz = positive("f0_hz")
    return positive("a0") ** 2 / f0_hz


def _chainages(table: Table, picket_m: float | None) -> tuple[Floats, list[Note]]:
    header = table.label("position")
    is_in_km = table.is_in_km("position")
    bare_m = picket_m or (1000 if is_in_km else 1)

    def metres(cell: str) -> float:
        picket = parse_picket(cell)
        return picket.metres(picket_m) if picket else bare_m * parse_number(cell)

    try:
        chainage = table.numbers("position", metres)
    except InputError as error:
        error.remedy = message("survey_kg_position_format")
        raise
    pickets = list(map(parse_picket, table.text("position")))
    table.refuse(
        np.array([picket is not None and (not picket.fits(picket_m)) for picket in pickets]),
        "position",
        "survey_picket_length_mismatch",
        length=picket_m or USUAL_PICKET_M,
    )
    chainage = chainage + np.nan_to_num(table.numbers("plus")) * [not (picket and picket.plus) for picket in pickets]
    is_bare = np.array([picket is None for picket in pickets]) & np.isfinite(chainage)
    is_in_metres = re.search(r"(?i)(?<![^\W_])[mм]\b", header)
    if picket_m and is_bare.any() and (is_in_metres or is_in_km):
        raise InputError.from_code("survey_column_not_pickets", header=header.strip())
    if not picket_m and not is_bare.any():
        return chainage, [assumption("survey_kg_pickets", length=USUAL_PICKET_M)]
    if picket_m or is_in_km or is_in_metres or not is_bare.any():
        return chainage, []
    steps = np.diff(np.unique(chainage[is_bare]))
    step = float(np.median(steps)) if len(steps) else math.inf
    if step <= _SHORTEST_STEP_M or "plus" in table or (np.isfinite(chainage) & ~is_bare).any():
        table.refuse(is_bare & (np.cumsum(is_bare) == 1), "position", "survey_chainage_ambiguous")
    kind = warning if re.search(r"(?i)picket|пикет\b|пк|pk|name|назв", header) else assumption
    return chainage, [kind("survey_kg_metres")]
