"""Headers further down a table. The rows below one are brought to the columns and the units of the first."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from isoseist.core.errors import InputError, at_row
from isoseist.core.messages import message
from isoseist.files.tables.cells import parse_number, reason_of, tidy
from isoseist.files.tables.header_search import Header
from isoseist.files.tables.headers import Field, axis_of, header_key
from isoseist.files.tables.layout.count_units import multiple_in_header, multiple_in_title
from isoseist.files.tables.layout.header_units import units_above
from isoseist.files.tables.layout.split_coordinates import may_complete_an_angle

SCALES = ("magnitude", "magnitude_type", "mw", "ms", "mlh", "k", "ml", "mb")
# All headers of these fields mean the same. Those of a magnitude, such as MPV and MD, do not.
_UNAMBIGUOUS_FIELDS = (
    *("name", "date", "time", "year", "month", "day", "hour", "minute", "second"),
    *("depth_km", "distance_km", "intensity", "thickness_m", "vs_m_s", "class", *SCALES[1:]),
)
_LENGTH = re.compile(
    r"(?i)(?:[ ,(\[_]+(?:в |in )?)(?:(?P<km>км|km)|(?P<cm>см|cm)|(?P<mm>мм|mm)|(?P<m>[мm]|метр\w+|met(?:er|re)s))"
    r"(?P<speed>[/_](?:сек|sec|[сs]))?[)\]. ]*$"
)
_POWERS = {"km": 3, "m": 0, "cm": -2, "mm": -3}
_REDUNDANT_WORDS = re.compile(r"(?i)(?<=.)\b(deg(rees?)?|град(усы)?|n|e|с\.? ?ш|в\.? ?д|utc|gmt)\b(?! ?[+-])")


@dataclass(frozen=True)
class Heading:
    """A header with the text above it, and the units below it by field."""

    header: Header
    title: str
    units: Mapping[str, str]

    def label(self, field: str) -> str:
        places = {name: first for name, (first, *_) in self.header.columns.items()}
        unit = self.units.get(field) or units_above(places, self.header.cells, self.header.groups).get(field, "")
        return f"{self.header.cells[places[field]].strip()} {unit}".strip()

    def multiple(self, field: str) -> float | None:
        """What one unit of a count stands for, such as 1000; None if nothing states it."""
        in_header = multiple_in_header(self.label(field))
        if in_header or field != "people":
            return in_header
        return multiple_in_title(self.title)


@dataclass(frozen=True)
class Rearrangement:
    """How to put a row under a later `heading` into the columns and units of the whole table.

    For each column of the whole table, `sources` has its position in such a row, or None. `powers` of ten, by that
    position, convert the values to the first header's units.
    """

    heading: Heading
    sources: list[int | None]
    powers: dict[int, int]

    def apply(self, row: list[str], number: int) -> list[str]:
        for place, power in self.powers.items():
            try:
                row = [*row[:place], _scaled(row[place], power), *row[place + 1 :]]
            except ValueError as error:
                raise InputError.from_code(
                    "second_header_cell_unreadable",
                    where=at_row(number),
                    cell=row[place].strip()[:60],
                    column=self.heading.header.cells[place].strip(),
                    reason=reason_of(error),
                ) from error
        return ["" if place is None else row[place] for place in self.sources]


def joined_headings(whole: Heading, later: Heading, fields: Sequence[Field]) -> tuple[Heading, Rearrangement]:
    """The whole table's heading with the later one's new columns, and how to put the later one's rows under it."""
    identities, later_identities = _column_identities(whole.header), _column_identities(later.header)
    cells, columns, units = list(whole.header.cells), dict(whole.header.columns), dict(whole.units)
    axes = {places[0] for name, places in later.header.columns.items() if axis_of(name)}
    for place, identity in enumerate(later_identities):
        cell = later.header.cells[place]
        if identity in identities:
            continue
        if axes & {place - 1, place - 2} and may_complete_an_angle(cell) and any(later.header.cells[place:]):
            raise InputError.from_code("second_header_splits_coordinates", where=at_row(later.header.row))
        identities.append(identity)
        cells.append(cell)
    powers = {}
    for field in fields:
        if field.name not in later.header.columns:
            continue
        places = later.header.columns[field.name]
        if field.name not in columns:
            columns[field.name] = [identities.index(later_identities[place]) for place in places]
            units[field.name] = later.label(field.name).removeprefix(later.header.cells[places[0]].strip()).strip()
        elif len(places) > len(columns[field.name]):
            raise InputError.from_code("second_header_repeats_field", where=at_row(later.header.row), field=field.name)
        elif power := _conversion_power(field, whole, later):
            powers[places[0]] = power
    places_of = {identity: place for place, identity in enumerate(later_identities)}
    whole = Heading(replace(whole.header, cells=cells, columns=columns), whole.title, units)
    return whole, Rearrangement(later, [places_of.get(identity) for identity in identities], powers)


def _column_identities(header: Header) -> list[str]:
    """A key for each column: its field, else its header. A blank or repeated header goes by the column before it."""
    fields = {places[0]: name for name, places in header.columns.items()}
    keys = [header_key(cell) for cell in header.cells]
    uses = Counter(keys)
    identities: list[str] = []
    anchor, anchor_place = "", -1
    for place, key in enumerate(keys):
        if place in fields or (key and uses[key] == 1):
            anchor = f"field {fields[place]}" if place in fields else f"header {key}"
            anchor_place = place
            identities.append(anchor)
        else:
            identities.append(f"{anchor} + {place - anchor_place} {key}")
    return identities


def _conversion_power(field: Field, first: Heading, later: Heading) -> int:
    """The power of ten between two columns of one field. Raises if they may differ in any other way."""
    if field.name in ("people", "buildings"):
        usual = first.multiple(field.name) or 1.0
        # A title over the whole table holds until another one names a unit; a header's unit holds for its own rows.
        inherited = 1.0 if multiple_in_header(first.label(field.name)) else usual
        return round(math.log10((later.multiple(field.name) or inherited) / usual))
    labels = first.label(field.name), later.label(field.name)
    if header_key(labels[0]) == header_key(labels[1]):
        return 0
    (stem, power), (later_stem, later_power) = (_stem_and_power(label, field.name) for label in labels)
    has_one_meaning = field.name in _UNAMBIGUOUS_FIELDS or axis_of(field.name)
    if stem == later_stem or (has_one_meaning and {stem, later_stem} <= set(field.keys)):
        if power == later_power:
            return 0
        if power is not None and later_power is not None:
            return later_power - power
    raise InputError.from_code(
        "second_header_differs", where=at_row(later.header.row), later=labels[1][:60], first=labels[0][:60]
    )


def _stem_and_power(label: str, field: str) -> tuple[str, int | None]:
    """A header's key without its unit of length or speed, and that unit in metres: by default, the field's own."""
    stated = _LENGTH.search(label)
    if stated:
        label = label[: stated.start()]
    stem = header_key(_REDUNDANT_WORDS.sub("", label))
    unit = stated or _LENGTH.search(field)
    return stem, next((power for name, power in _POWERS.items() if unit and unit[name]), None)


def _scaled(cell: str, power: int) -> str:
    """Multiply a cell by a power of ten. A fraction gets an exponent, so that no decimal mark is needed."""
    if power < 0 and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", tidy(cell)):
        raise ValueError(message("cell_thousands_or_fraction"))
    value = parse_number(cell)
    if math.isnan(value) or value in (-999, -9999):
        return cell
    scaled = Decimal(repr(value)).scaleb(power).normalize()
    decimals = -int(scaled.as_tuple().exponent)
    if decimals <= 0:
        return f"{scaled:f}"
    return f"{scaled.scaleb(decimals):f}e-{decimals}"
