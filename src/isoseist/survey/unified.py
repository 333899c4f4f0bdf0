"""The unified format of BERT and pyGIMLi: a block of points, one of data, and perhaps one of topography."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from isoseist.core.arrays import Floats, Ints, floats
from isoseist.core.errors import InputError, at_line, choose_from
from isoseist.core.messages import Message, message
from isoseist.core.notes import Note, assumption, warning
from isoseist.survey.number_file import NumberFile, numbers_in
from isoseist.survey.numbering import first_number
from isoseist.survey.topography import Topography

_METRES = {"": 1.0, "m": 1.0, "cm": 0.01, "km": 1000.0, "ft": 0.3048}
_AXES = {"x": "x", "y": "y", "z": "z", "h": "z"}
# The errors for a file of the other command, by the first two of its columns.
_OTHER_DATA = {"a b": "survey_file_of_resistivity", "s g": "survey_file_of_refraction"}
_LIKE_WANTED = r"charg|phas|phi|ip\d|m\d|mx|dev|err|sigma"
_HIGHEST_M, _WIDEST_FRACTION = 9000, 0.1


@dataclass(frozen=True, eq=False)
class Block:
    """Columns by name, with their tokens and units as written, and each row's line in the file."""

    lines: Ints
    columns: Mapping[str, Floats]
    tokens: Mapping[str, str]
    units: Mapping[str, str]
    notes: tuple[Note, ...] = ()

    def has(self, name: str) -> bool:
        """Tell whether a column holds values. pyGIMLi fills the columns that it has no values for with zeros."""
        return name in self.columns and bool(np.nan_to_num(self.columns[name]).any())

    def scaled(self, name: str, sizes: Mapping[str, float]) -> Floats:
        unit = self.units[name].lower()
        if unit not in sizes:
            raise InputError.from_code(
                "survey_column_unit_unknown", remedy=choose_from(unit, filter(None, sizes)), name=name, unit=unit
            )
        return self.columns[name] * sizes[unit]


@dataclass(frozen=True, eq=False)
class Unified:
    x_m: Floats
    z_m: Floats
    data: Block
    topography: Topography | None
    notes: list[Note]

    def places(self, names: Sequence[str], may_be_remote: Sequence[str] = ()) -> tuple[Floats, Floats, list[Note]]:
        """Give the x and z of the points that these columns number; NaN for no point, or without the column.

        `may_be_remote` are the columns in which it is usual to name no point.
        """
        given = {name: self.data.columns[name] for name in names if name in self.data.columns}
        first, notes = first_number(given, may_be_remote, len(self.x_m))
        absent = np.full(len(self.data.lines), first - 1)
        numbers = np.column_stack([given.get(name, absent) for name in names])
        is_wrong = ~np.isin(numbers, np.arange(first - 1, first + len(self.x_m)))
        if is_wrong.any():
            raise InputError.from_code(
                "survey_point_unknown",
                where=at_line(self.data.lines[is_wrong.any(axis=1).argmax()]),
                number=numbers[is_wrong][0],
                count=len(self.x_m),
            )
        x, z = (np.append(np.nan, coordinates)[numbers.astype(int) + 1 - first] for coordinates in (self.x_m, self.z_m))
        return x, z, notes


def is_unified(file: NumberFile) -> bool:
    """Tell whether the file starts with a count alone, followed by a point."""
    start, is_count = file.index, re.fullmatch(r"\d+[\s,;]*(#.*)?", file.text)
    file.take()
    is_point = any(re.match(r"(?i)x\b", text) for text in file.remarks)
    # Two points, since under a title such as 12 a spacing of 2,5 looks like one.
    is_point |= all(len(numbers_in(file.take(), 2)) > 1 for _ in range(2))
    file.move_to(start)
    return bool(is_count) and is_point


def read_unified(
    file: NumberFile, tokens: Mapping[str, str], default_names: Sequence[str], min_columns: int
) -> Unified:
    """Read the blocks. `tokens` name the columns; unnamed ones are the `default_names`, at least `min_columns`."""
    points = _read_block(file, message("survey_items_points"), _AXES, "xyz", 2)
    data = _read_block(file, message("survey_items_data"), tokens, default_names, min_columns)
    x, z, notes = _along_line(points)
    topography = None
    if file.text and numbers_in(file.text) != [0] and not np.ptp(z):
        listed = _read_block(file, message("survey_items_topography"), _AXES, "xyz", 2)
        topography = Topography(np.column_stack(_along_line(listed)[:2]), is_along_ground=True)
    return Unified(x, z, data, topography, [*data.notes, *notes])


def _read_block(
    file: NumberFile, what: Message, tokens: Mapping[str, str], default_names: Sequence[str], min_columns: int
) -> Block:
    count = file.count(what)
    named = [re.findall(r"([^\s,;/(\[]+)(?:/|\s*[(\[])?((?<=[/(\[])[^\s,;)\]]*)?[)\]]?", text) for text in file.remarks]
    words = next((remark for remark in named[::-1] if remark and remark[0][0].lower() in tokens), None)
    width = len(numbers_in(file.text, min_columns))
    notes = []
    if words is None:
        first_columns = " ".join(word for remark in named[-1:] for word, _ in remark[:2])
        if first_columns in _OTHER_DATA:
            raise InputError.from_code(_OTHER_DATA[first_columns], where=file.where)
        if width > len(default_names):
            names = " ".join(dict.fromkeys(tokens.values()))
            raise InputError.from_code("survey_columns_unnamed", where=file.where, count=width, names=names)
        words = [(name, "") for name in default_names[: max(width, min_columns)]]
        if "rhoa" in default_names:
            notes.append(warning("survey_unnamed_columns"))
    notes += _unused_columns([word for word, _ in words[:width]], tokens)
    # A remark may follow the names, but no known name may lack its column.
    words = words[: 1 + max(place for place, (word, _) in enumerate(words) if word.lower() in tokens)]
    lines, values = file.table(count, what, len(words))
    places = {tokens[word.lower()]: n for n, (word, _) in reversed(list(enumerate(words))) if word.lower() in tokens}
    written, units = ({name: words[n][part] for name, n in places.items()} for part in (0, 1))
    return Block(lines, {name: values[:, n] for name, n in places.items()}, written, units, tuple(notes))


def _unused_columns(words: Sequence[str], tokens: Mapping[str, str]) -> list[Note]:
    """Warn of a second column of one name, such as a chargeability M after the electrode m, or of a likely typo."""
    unused, seen = [], set()
    for word in words:
        name = tokens.get(word.lower())
        if name in seen or (name is None and re.match(_LIKE_WANTED, word.lower())):
            unused.append(word)
        elif name is not None:
            seen.add(name)
    if not unused:
        return []
    note = warning("survey_columns_unused", columns=", ".join(unused), names=", ".join(dict.fromkeys(tokens.values())))
    return [note]


def _along_line(points: Block) -> tuple[Floats, Floats, list[Note]]:
    """Give distances and elevations from two coordinates or three."""
    x, y, z = (
        points.scaled(name, _METRES) if name in points.columns else np.zeros(len(points.lines)) for name in "xyz"
    )
    is_blank = ~np.isfinite(x + y + z)
    if is_blank.any():
        raise InputError.from_code("survey_coordinate_missing", where=at_line(points.lines[is_blank.argmax()]))
    if not np.ptp(y):
        has_z = z.any() or abs(y[0]) > _HIGHEST_M
        return x, (z if has_z else y), []
    if not z.any() and np.abs(y).max() < _HIGHEST_M:
        if "z" in points.columns:
            return x, y, [assumption("survey_y_elevation")]
        return x, y, []
    plan = np.column_stack([x - x[0], y - y[0]])
    along, across = np.linalg.svd(plan - plan.mean(axis=0), full_matrices=False)[2] @ plan.T
    if np.ptp(across) > _WIDEST_FRACTION * np.ptp(along):
        raise InputError.from_code("survey_line_not_straight", width=np.ptp(across))
    note = assumption("survey_projected", width=float(np.ptp(across)))
    return floats(along * np.sign(along.sum())), z, [note]
