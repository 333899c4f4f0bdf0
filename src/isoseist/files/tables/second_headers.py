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
from isoseist.files.tables.header_tiers import units_above
from isoseist.files.tables.headers import Field, header_key
from isoseist.files.tables.multiples import multiple_in_header, multiple_in_title
from isoseist.files.tables.split_angles import axis_of, may_complete_an_angle

SCALES = ("magnitude", "magnitude_type", "mw", "ms", "mlh", "k", "ml", "mb")
# All headers of these fields mean the same. Those of a magnitude, such as MPV and MD, do not.
_OF_ONE_MEANING = (
    *("name", "date", "time", "year", "month", "day", "hour", "minute", "second"),
    *("depth_km", "distance_km", "intensity", "thickness_m", "vs_m_s", "class", *SCALES[1:]),
)
_LENGTH = re.compile(
    r"(?i)(?:[ ,(\[_]+(?:в |in )?)(?:(?P<km>км|km)|(?P<cm>см|cm)|(?P<mm>мм|mm)|(?P<m>[мm]|метр\w+|met(?:er|re)s))"
    r"(?P<speed>[/_](?:сек|sec|[сs]))?[)\]. ]*$"
)
_POWERS = {"km": 3, "m": 0, "cm": -2, "mm": -3}
_SAYS_NOTHING = re.compile(r"(?i)(?<=.)\b(deg(rees?)?|град(усы)?|n|e|с\.? ?ш|в\.? ?д|utc|gmt)\b(?! ?[+-])")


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
        """Of a count; None if nothing states it."""
        own = multiple_in_header(self.label(field))
        if own or field != "people":
            return own
        return multiple_in_title(self.title)


@dataclass(frozen=True)
class Rearrangement:
    """For each column of the whole table, `sources` has its place in a row under `heading`, if it has one.

    `powers` of ten, by that place, turn values into the first header's units.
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
    known, own = _identities(whole.header), _identities(later.header)
    cells, columns, units = list(whole.header.cells), dict(whole.header.columns), dict(whole.units)
    axes = {places[0] for name, places in later.header.columns.items() if axis_of(name)}
    for place, identity in enumerate(own):
        cell = later.header.cells[place]
        if identity in known:
            continue
        if axes & {place - 1, place - 2} and may_complete_an_angle(cell) and any(later.header.cells[place:]):
            raise InputError.from_code("second_header_splits_coordinates", where=at_row(later.header.row))
        known.append(identity)
        cells.append(cell)
    powers = {}
    for field in fields:
        if field.name not in later.header.columns:
            continue
        places = later.header.columns[field.name]
        if field.name not in columns:
            columns[field.name] = [known.index(own[place]) for place in places]
            units[field.name] = later.label(field.name).removeprefix(later.header.cells[places[0]].strip()).strip()
        elif len(places) > len(columns[field.name]):
            raise InputError.from_code("second_header_repeats_field", where=at_row(later.header.row), field=field.name)
        elif power := _power(field, whole, later):
            powers[places[0]] = power
    places_of = {identity: place for place, identity in enumerate(own)}
    whole = Heading(replace(whole.header, cells=cells, columns=columns), whole.title, units)
    return whole, Rearrangement(later, [places_of.get(identity) for identity in known], powers)


def _identities(header: Header) -> list[str]:
    """A column is known by its field, else by its header. A blank or repeated one goes by the column before it."""
    fields = {places[0]: name for name, places in header.columns.items()}
    keys = [header_key(cell) for cell in header.cells]
    uses = Counter(keys)
    identities: list[str] = []
    anchor, anchor_place = "", -1
    for place, key in enumerate(keys):
        if place in fields or (key and uses[key] == 1):
            anchor, anchor_place = f"field {fields[place]}" if place in fields else f"header {key}", place
            identities.append(anchor)
        else:
            identities.append(f"{anchor} + {place - anchor_place} {key}")
    return identities


def _power(field: Field, first: Heading, later: Heading) -> int:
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
    has_one_meaning = field.name in _OF_ONE_MEANING or axis_of(field.name)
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
    stem = header_key(_SAYS_NOTHING.sub("", label[: stated.start()] if stated else label))
    unit = stated or _LENGTH.search(field)
    return stem, next((power for name, power in _POWERS.items() if unit and unit[name]), None)


def _scaled(cell: str, power: int) -> str:
    """A fraction is written with an exponent, so that it has no decimal mark to disagree with the file's."""
    if power < 0 and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", tidy(cell)):
        raise ValueError(message("cell_thousands_or_fraction"))
    value = parse_number(cell)
    if math.isnan(value) or value in (-999, -9999):
        return cell
    scaled = Decimal(repr(value)).scaleb(power).normalize()
    decimals = -int(scaled.as_tuple().exponent)
    return f"{scaled:f}" if decimals <= 0 else f"{scaled.scaleb(decimals):f}e-{decimals}"
