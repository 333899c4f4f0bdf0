"""What the tiers of a header say of a column: a merged cell above it, and a line of units below."""

import re
from collections.abc import Mapping, Sequence

from isoseist.files.tables.split_angles import axis_of

# Only a length or a divisor has a power: S2 and T3 are stations.
_LENGTH = r"(?:[кмсд]?м|[kcm]?m|ft)(?:\^?[23²³])?"
_ONE = rf"(?:{_LENGTH}|[мm]?(?:с|сек|s|sec)|мкс|к?г|k?g|т|t|кн|kn|гц|hz|нтл|nt|мктл|год|yr|[кмг]?па|[kmg]?pa)"
_COUNT = (
    r"(?:тыс(?:яч|ячи)?|млн|минг|ming|mln)\.?(?: ?(?:чел(?:овек)?|киши|kishi|шт|м[23²³]?)\.?)?|чел(?:овек)?\.?|"
    r"thousands?|millions?"
)
_ANGLE = r"град(?:ус(?:ы|ов|ах)?)?\.?|deg(?:rees?)?\.?|мин\.?|min|°"
_UNIT = rf"(?:{_ONE}(?: ?/ ?{_ONE}(?:\^?[2²])?)?|{_COUNT}|{_ANGLE}|%)"
_ALONE, _LAST = re.compile(rf"(?i)[(\[]?{_UNIT}[)\]]?"), re.compile(rf"(?i)(?:^|[,(\[] *|\b(?:в|in) )({_UNIT})[)\]]?$")
_OWN = re.compile(rf"(?i)[°º%]|.[ _,(\[]{_UNIT}(?:[)\],]|$)")
_IN_LATIN = str.maketrans("кмс/", "kms_")
_LONGEST_UNIT = 25


def is_unit(cell: str) -> bool:
    return bool(_ALONE.fullmatch(cell.strip()))


def holds_a_number(cell: str) -> bool:
    """The digits of a unit or of a zone of time are none.

    >>> [holds_a_number(cell) for cell in ("г/см3", "местное (UTC+5)", "14:05 UTC+5", "3 м")]
    [False, False, True, True]
    """
    return not is_unit(cell) and bool(re.search(r"\d", re.sub(r"(?i)(utc|gmt) ?[+-] ?[\d:]+", "", cell)))


def may_be_unit(cell: str) -> bool:
    """Of a cell that stands alone in its row, as subtitles do.

    >>> [may_be_unit(cell) for cell in ("Ом·м", "Тысяч человек", "Градусы", "Участок М", "Мингбулак, км 5")]
    [True, True, True, False, False]
    """
    is_phrase = cell[:1].isupper() and re.match(r"[^\W\d]{4,}\W+\w", cell)
    return is_unit(cell) or (len(cell) <= _LONGEST_UNIT and not is_phrase)


def is_usual_unit(field: str, unit: str) -> bool:
    """Whether it is the one that the field's name ends with."""
    return field.endswith("_" + unit.lower().translate(_IN_LATIN)) or bool(axis_of(field))


def units_above(places: Mapping[str, int], headers: Sequence[str], groups: Sequence[str]) -> dict[str, str]:
    """For the fields whose headers name no unit. A cell over coordinates, or of people, covers nothing else."""
    over = {field: groups[at] for field, at in places.items() if at < len(groups)}
    of_coordinates = {group for field, group in over.items() if axis_of(field)}
    return {
        field: unit
        for field, group in over.items()
        if (unit := unit_in(group))
        and not _OWN.search(headers[places[field]].strip()[-100:])
        and (axis_of(field) or group not in of_coordinates)
        and not (field == "buildings" and re.search("(?i)чел|киши|kishi|насел|popul|aholi", group))
    }


def unit_in(header: str) -> str:
    """The unit with which a header ends. A lone letter above other headers, such as T, names a thing.

    >>> [unit_in(header) for header in ("Скорость, км/с", "Depth (m)", "Тыс. чел.", "T", "Координаты")]
    ['км/с', 'm', 'Тыс. чел.', '', '']
    """
    found = _LAST.search(text := header.strip()[-100:])
    return found[1] if found and len(text) > 2 else ""


def groups_over(above: Sequence[str], cells: Sequence[str]) -> list[str]:
    """For each cell, the one above it: a merged cell holds its text in its first column. A title is no such row.

    >>> groups_over(["№", "Скорость", "", "Грунт", ""], ["", "Vp", "Vs", "", "x"])
    ['', 'Скорость', 'Скорость', '', '']
    """
    groups, current = [""] * len(cells), ""
    if any(map(str.strip, above[1:])):
        for at, cell in enumerate(cells):
            groups[at] = current = (" ".join(above[at : at + 1]).strip() or current) if cell.strip() else ""
    return groups
