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

_PLACES = "position, chainage, distance, положение, расстояние, пикетаж, picket, пикет, пк, pk, x"
_STORED = "passport.csv", "stations.csv"
_FIELDS = (
    Field("position", with_units(_PLACES, "m, м") + ", name, название"),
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
    """In the order of chainage. NaN is a point without a peak."""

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
    """Read Kg along a dam.

    Parameters
    ----------
    path : path
        A table of chainage and `kg`, or `f0_hz` and `a0`; or the folder of `site passport` or `site hvsr`.
    picket_m : float, optional
        Bare numbers are pickets of this length; without it they are metres.
    columns : mapping, optional
        The headers of fields that are not recognised.
    sheet, encoding : str, optional
        The workbook's sheet and the text's encoding; found by default.
    """
    if picket_m is not None:
        require_within("picket_m", picket_m, 0.01, 1000)
    path = _stored(Path(path)) if Path(path).is_dir() else Path(path)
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
        np.fmax.at(highest := np.full(len(places), np.nan), point, kg[is_placed])
        if len(places) < 2 or np.isnan(highest).all():
            raise InputError.from_code("survey_kg_too_few")
    if (is_blank := np.isnan(chainage + kg)).any():
        text = warning("survey_kg_blank", **table.listing(is_blank))
        notes.append(text)
    if (is_doubtful := np.isin([cell.lower() for cell in table.text("reliable")], ["false", "ложь"])).any():
        text = warning("survey_kg_unreliable", **table.listing(is_doubtful))
        notes.append(text)
    if is_on_map:
        text = warning("survey_kg_map")
        notes.append(text)
    if len(places) < is_placed.sum():
        notes.append(assumption("survey_kg_repeated"))
    return KgPoints(places, highest, (*table.notes, *notes), {path: checksum(path)})


def _stored(folder: Path) -> Path:
    if not (found := [folder / name for name in _STORED if (folder / name).is_file()]):
        raise InputError.from_code("survey_kg_folder_invalid", file=folder)
    return found[0]


def _kg(table: Table) -> Floats:
    names = ("kg",) if "kg" in table else ("f0_hz", "a0")
    values = [table.numbers(name) for name in names]
    for name, own in zip(names, values, strict=True):
        table.refuse(own <= 0, name, "survey_kg_not_positive")
    return values[0] if "kg" in table else values[1] ** 2 / values[0]


def _chainages(table: Table, picket_m: float | None) -> tuple[Floats, list[Note]]:
    header = table.label("position")
    is_in_km = table.is_in_km("position")
    bare_m = picket_m or (1000 if is_in_km else 1)

    def metres(cell: str) -> float:
        return picket.metres(picket_m) if (picket := parse_picket(cell)) else bare_m * parse_number(cell)

    try:
        chainage = table.numbers("position", metres)
    except InputError as error:
        error.remedy = message("survey_kg_position_format")
        raise
    pickets = list(map(parse_picket, table.text("position")))
    table.refuse(
        np.array([one is not None and (not one.fits(picket_m)) for one in pickets]),
        "position",
        "survey_picket_length_mismatch",
        length=picket_m or USUAL_PICKET_M,
    )
    chainage = chainage + np.nan_to_num(table.numbers("plus")) * [not (one and one.plus) for one in pickets]
    is_bare = np.array([one is None for one in pickets]) & np.isfinite(chainage)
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
