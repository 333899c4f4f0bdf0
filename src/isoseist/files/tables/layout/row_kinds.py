"""Telling rows of data from comments, subtitles, lines of units and totals."""

import re
from collections.abc import Sequence

from isoseist.files.tables.cells import FOOTNOTE_MARKS, is_blank
from isoseist.files.tables.header_search import Header
from isoseist.files.tables.headers import axis_of
from isoseist.files.tables.layout.header_units import is_unit, may_be_unit
from isoseist.files.tables.rows import Row

_DIGIT = re.compile(r"\d")
# A footnote, or the year above a part of the table.
_ASIDE = re.compile(rf"(?:[{FOOTNOTE_MARKS}]+|\d\d?\)|\d\d? [-–—])[ –—-]*[^\W\d_]{{2}}|\d{{4}} ?(?:г\.?|год|yil)$")
# Villages are called Среднее Аверкино and Jami Bulak too, so only some words may follow those.
_LIKE_A_NAME = r"jami|жами|total|sum|средн[ея][ея]|mean|average|минимум|максимум|minimum|maximum"
_SUMMARY = re.compile(
    r"(?:итого|всего|subtotal|grand total|средневзвешенн\w+|в среднем|общий итог)(?:[ ,:(].*)?|"
    rf"(?:{_LIKE_A_NAME})(?: (?:значение|по|для|за|of|for|in|over|value) .*| значение| value| ?[:(].*)?|"
    r"(?:jami|жами) .*(?:bo.?yicha|б[ўу]йича)|стандартное отклонение|мин\.|макс\."
)
_NUMBER = re.compile(r"[-+−]?\d[\d\s.,:/-]*")
_OTHER_DELIMITERS = re.compile(r"[;\t|]|,(?=\S)|  +")


def is_comment(cell: str) -> bool:
    """Whether a cell starts a comment. A spreadsheet's errors, such as #DIV/0!, start alike but are data."""
    return cell.startswith("#") and not is_blank(cell) and not re.fullmatch(r"#[\w/]+[!?]\s*", cell)


def is_remark(row: list[str], wanted: list[int], header: Header) -> bool:
    """Whether a row is a comment, a line of units, a repeated header, a subtitle, a footnote or a total."""
    first = row[0].strip()
    if (len(row) < 2 or not row[1]) and len(header.cells) > 2 and _ASIDE.match(first):
        return not any(map(str.strip, row[2:]))
    if not first[:1].isdigit():
        if is_comment(first) and not first[1:2].isdigit():
            return True
        if first[:1].isalpha() and len(header.cells) > 1 and not any(map(str.strip, row[1:])):
            return True
        if is_summary(row):
            return True
    for column in wanted:
        if column < len(row) and _DIGIT.search(row[column]) and row[column] != header.cells[column]:
            return False
    return True


def is_remark_among_words(row: list[str], header: Header) -> bool:
    """The same as `is_remark`, for a table whose rows of data need not hold a digit."""
    first = row[0].strip()
    is_rule = not any(map(str.isalnum, "".join(row)))
    return is_comment(first) or row == header.cells or is_rule or is_summary(row)


def is_summary(row: list[str]) -> bool:
    """Whether a row is a total or a mean. Its label may stand under the names, after an empty first cell."""
    label = row[0].strip() or next(filter(None, map(str.strip, row)))
    return bool(_SUMMARY.fullmatch(label.lower().rstrip(": ")))


def is_like_a_place(row: list[str], header: Header) -> bool:
    """Whether a summary's label may be a place's name: a bare word beside coordinates, or else under the names."""
    place, label = next((place, cell.strip()) for place, cell in enumerate(row) if cell.strip())
    if not re.fullmatch(_LIKE_A_NAME, label.lower()):
        return False
    coordinates = ["".join(row[first : first + 1]) for name, (first, *_) in header.columns.items() if axis_of(name)]
    if coordinates:
        return sum(bool(_DIGIT.search(cell)) for cell in coordinates) > 1
    return place in header.columns.get("name", ())


def holds_only_units(row: list[str]) -> bool:
    filled = list(filter(str.strip, row))
    return (len(filled) > 1 or not row[0].strip()) and all(map(is_unit, filled))


def _is_tier(filled: list[str]) -> bool:
    """Whether a line of text right below the header continues it. A comment or a subtitle does not."""
    return not is_comment(filled[0]) and (len(filled) > 1 or may_be_unit(filled[0]))


def numbers_the_columns(row: list[str]) -> bool:
    cells = [cell.strip() for cell in row if cell.strip()]
    return len(cells) >= 4 and cells == [str(number + 1) for number in range(len(cells))]


def is_text(row: list[str], header: Header) -> bool:
    """Whether a skipped row is a subtitle, a footnote or a tier, and not column numbers, units or a total."""
    return not (numbers_the_columns(row) or holds_only_units(row) or is_summary(row) or row == header.cells)


def units_below(header: Header, rows: Sequence[Row]) -> dict[str, str]:
    """Each field's unit, from the skipped rows below a header. Tiers, column numbers and units come in any order."""
    units: dict[str, str] = {}
    for number, row in rows:
        is_units = number in header.tier_rows or holds_only_units(row)
        if is_units or (is_text(row, header) and not any(units.values()) and _is_tier(filled_cells(row))):
            for name, (first, *_) in header.columns.items():
                units[name] = " ".join([units.get(name, ""), *row[first : first + 1]]).strip()
    for name, label in header.sub_headers.items():
        if label not in units.get(name, ""):
            units[name] = label
    return units


def filled_cells(row: Sequence[str]) -> list[str]:
    return list(filter(None, map(str.strip, row)))


def number_places(row: Sequence[str]) -> set[int]:
    """Where a row holds a number, a date or a time."""
    return {place for place, cell in enumerate(row) if _NUMBER.fullmatch(cell.strip())}


def looks_like_data(row: list[str], first_row: list[str]) -> bool:
    """Whether a skipped row of text is about as full as the first row of data, or holds such a row in one cell."""
    filled = filled_cells(row)
    if is_comment(filled[0]):
        return False
    if len(filled) == 1:
        parts = _OTHER_DELIMITERS.split(filled[0])
        return len(parts) >= len(filled_cells(first_row)) - 1 and len(number_places(parts)) >= 2
    values = [cell for cell in filled if not is_blank(cell)]
    return len(values) >= max(3, len(filled_cells(first_row)) / 2)
