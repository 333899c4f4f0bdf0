"""The units in a header of several rows (tiers): in a merged cell above a column, or in a line of units below it."""

import re
from collections.abc import Mapping, Sequence

from isoseist.files.tables.headers import axis_of

# Only a length or a divisor has a power: S2 and T3 are stations.
_LENGTH = r"(?:[кмсд]?м|[kcm]?m|ft)(?:\^?[23²³])?"
_SIMPLE_UNIT = rf"(?:{_LENGTH}|[мm]?(?:с|сек|s|sec)|мкс|к?г|k?g|т|t|кн|kn|гц|hz|нтл|nt|мктл|год|yr|[кмг]?па|[kmg]?pa)"
_COUNT = (
    r"(?:тыс(?:яч|ячи)?|млн|минг|ming|mln)\.?(?: ?(?:чел(?:овек)?|киши|kishi|шт|м[23²³]?)\.?)?|чел(?:овек)?\.?|"
    r"thousands?|millions?"
)
_ANGLE = r"град(?:ус(?:ы|ов|ах)?)?\.?|deg(?:rees?)?\.?|мин\.?|min|°"
_UNIT = rf"(?:{_SIMPLE_UNIT}(?: ?/ ?{_SIMPLE_UNIT}(?:\^?[2²])?)?|{_COUNT}|{_ANGLE}|%)"
_ONLY_UNIT, _TRAILING_UNIT = (
    re.compile(rf"(?i)[(\[]?{_UNIT}[)\]]?"),
    re.compile(rf"(?i)(?:^|[,(\[] *|\b(?:в|in) )({_UNIT})[)\]]?$"),
)
_HAS_UNIT = re.compile(rf"(?i)[°º%]|.[ _,(\[]{_UNIT}(?:[)\],]|$)")
_IN_LATIN = str.maketrans("кмс/", "kms_")
_MAX_UNIT_LENGTH = 25


def is_unit(cell: str) -> bool:
    return bool(_ONLY_UNIT.fullmatch(cell.strip()))


def holds_a_number(cell: str) -> bool:
    """Whether a cell has digits, other than those of a unit or of a time zone.

    >>> [holds_a_number(cell) for cell in ("г/см3", "местное (UTC+5)", "14:05 UTC+5", "3 м")]
    [False, False, True, True]
    """
    return not is_unit(cell) and bool(re.search(r"\d", re.sub(r"(?i)(utc|gmt) ?[+-] ?[\d:]+", "", cell)))


def may_be_unit(cell: str) -> bool:
    """Whether a cell that stands alone in its row may be a unit, and not a subtitle.

    >>> [may_be_unit(cell) for cell in ("Ом·м", "Тысяч человек", "Градусы", "Участок М", "Мингбулак, км 5")]
    [True, True, True, False, False]
    """
    is_phrase = cell[:1].isupper() and re.match(r"[^\W\d]{4,}\W+\w", cell)
    return is_unit(cell) or (len(cell) <= _MAX_UNIT_LENGTH and not is_phrase)


def is_usual_unit(field: str, unit: str) -> bool:
    """Whether a unit is the one that the field's name ends with, or the field is a coordinate."""
    return field.endswith("_" + unit.lower().translate(_IN_LATIN)) or bool(axis_of(field))


def units_above(places: Mapping[str, int], headers: Sequence[str], groups: Sequence[str]) -> dict[str, str]:
    """The unit in the merged cell above each field whose own header names none."""
    group_of = {field: groups[place] for field, place in places.items() if place < len(groups)}
    over_coordinates = {group for field, group in group_of.items() if axis_of(field)}
    units = {}
    for field, group in group_of.items():
        unit = unit_in(group)
        if not unit or _HAS_UNIT.search(headers[places[field]].strip()[-100:]):
            continue
        # A cell over the coordinates, or one that names people, applies to nothing else.
        if group in over_coordinates and not axis_of(field):
            continue
        if field == "buildings" and re.search("(?i)чел|киши|kishi|насел|popul|aholi", group):
            continue
        units[field] = unit
    return units


def unit_in(header: str) -> str:
    """The unit with which a header ends. A lone letter above other headers, such as T, names a thing.

    >>> [unit_in(header) for header in ("Скорость, км/с", "Depth (m)", "Тыс. чел.", "T", "Координаты")]
    ['км/с', 'm', 'Тыс. чел.', '', '']
    """
    text = header.strip()[-100:]
    match = _TRAILING_UNIT.search(text)
    return match[1] if match and len(text) > 2 else ""


def groups_over(above: Sequence[str], cells: Sequence[str]) -> list[str]:
    """For each cell, the one above it: a merged cell holds its text in its first column. A title is ignored.

    >>> groups_over(["№", "Скорость", "", "Грунт", ""], ["", "Vp", "Vs", "", "x"])
    ['', 'Скорость', 'Скорость', '', '']
    """
    groups, current = [""] * len(cells), ""
    if any(map(str.strip, above[1:])):
        for place, cell in enumerate(cells):
            if cell.strip():
                current = " ".join(above[place : place + 1]).strip() or current
            else:
                current = ""
            groups[place] = current
    return groups
