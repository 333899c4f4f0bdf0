"""The rows below a table's header, told apart from remarks and gathered into columns."""

import re
from array import array
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from isoseist.core.arrays import Ints
from isoseist.core.errors import InputError
from isoseist.files.cells import FOOTNOTE_MARKS, is_blank
from isoseist.files.columns import Column
from isoseist.files.header_tiers import holds_a_number, is_unit, may_be_unit
from isoseist.files.rows import refuse_too_many, refuse_too_wide
from isoseist.files.split_angles import axis_of
from isoseist.files.table_header import Header

_ROWS_AT_ONCE = 2000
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


@dataclass(frozen=True)
class Body:
    """`columns` go by position, and the rest by the numbers of rows.

    `remarks` are all skipped rows, with the filled cells of subtitles and footnotes. `like_places` are the labels of
    those summaries that may be places.
    """

    rows: Ints
    columns: dict[int, Column]
    remarks: dict[int, list[str]]
    like_places: dict[int, str]
    title: str
    units: dict[str, str]


def read_body(header: Header, every_column: bool, numeric: bool, also: Iterable[int] = ()) -> Body:
    refuse_too_wide(width := len(header.cells))
    wanted = sorted({column for columns in header.columns.values() for column in columns})
    columns = {position: Column() for position in (range(width) if every_column else (*wanted, *also))}
    rows, remarks, title, units = array("q"), dict[int, list[str]](), list[str](), dict[str, str]()
    like_places: dict[int, str] = {}
    block: list[list[str]] = []

    def flush() -> None:
        refuse_too_many(len(rows))
        for position, cells in enumerate(zip(*block, strict=True)):
            if position in columns:
                columns[position].extend(cells)
        block.clear()

    for number, row in header.reading.rows():
        if number < header.row:
            title += filter(None, map(str.strip, row))
        if number <= header.row or not any(map(str.strip, row)):
            continue
        is_remark = _is_remark(row, wanted, header) if numeric else _is_remark_among_words(row, header)
        is_numbering = row[0] == "1" and _numbers_the_columns(row)
        is_units = not rows and (number in header.tier_rows or _holds_only_units(row))
        is_remark = is_remark or (numeric and not rows and not any(map(holds_a_number, row)))
        if is_remark or is_numbering or is_units:
            filled, is_summary = list(filter(None, map(str.strip, row))), _is_summary(row) and not is_units
            is_text = not (is_numbering or is_units or is_summary or row == header.cells)
            # A second tier, the columns' numbers and the units come in any order.
            if not rows and (is_units or (is_text and not any(units.values()) and _is_tier(filled))):
                for name, (first, *_) in header.columns.items():
                    units[name] = " ".join([units.get(name, ""), *row[first : first + 1]]).strip()
            if is_summary and _is_like_a_place(row, header):
                like_places[number] = filled[0]
            remarks[number] = filled * is_text
            continue
        block.append(row if len(row) == width else _fitted(row, header, number))
        rows.append(number)
        if len(block) == _ROWS_AT_ONCE:
            flush()
    flush()
    for name, label in header.sub_headers.items():
        if label not in units.get(name, ""):
            units[name] = label
    return Body(np.array(rows, dtype=np.int64), columns, remarks, like_places, " ".join(title), units)


def _is_comment(cell: str) -> bool:
    """A spreadsheet's errors, such as #DIV/0!, start alike and stand in rows of data."""
    return cell.startswith("#") and not is_blank(cell) and not re.fullmatch(r"#[\w/]+[!?]\s*", cell)


def _is_remark(row: list[str], wanted: list[int], header: Header) -> bool:
    """A comment, a line of units, a repeated header, a subtitle, a footnote or a total."""
    first = row[0].strip()
    if (len(row) < 2 or not row[1]) and len(header.cells) > 2 and _ASIDE.match(first):
        return not any(map(str.strip, row[2:]))
    if not first[:1].isdigit():
        if _is_comment(first) and not first[1:2].isdigit():
            return True
        if first[:1].isalpha() and len(header.cells) > 1 and not any(map(str.strip, row[1:])):
            return True
        if _is_summary(row):
            return True
    for column in wanted:
        if column < len(row) and _DIGIT.search(row[column]) and row[column] != header.cells[column]:
            return False
    return True


def _is_remark_among_words(row: list[str], header: Header) -> bool:
    """In a table whose rows need no digit."""
    first = row[0].strip()
    is_rule = not any(map(str.isalnum, "".join(row)))
    return _is_comment(first) or row == header.cells or is_rule or _is_summary(row)


def _is_summary(row: list[str]) -> bool:
    """Its label may stand under the names, beside an empty cell for the row's number."""
    label = row[0].strip() or next(filter(None, map(str.strip, row)))
    return bool(_SUMMARY.fullmatch(label.lower().rstrip(": ")))


def _is_like_a_place(row: list[str], header: Header) -> bool:
    """A bare word, beside coordinates or, in a table without them, under the names."""
    at, label = next((at, cell.strip()) for at, cell in enumerate(row) if cell.strip())
    axes = ["".join(row[first : first + 1]) for name, (first, *_) in header.columns.items() if axis_of(name)]
    is_placed = sum(bool(_DIGIT.search(cell)) for cell in axes) > 1 if axes else at in header.columns.get("name", ())
    return is_placed and bool(re.fullmatch(_LIKE_A_NAME, label.lower()))


def _holds_only_units(row: list[str]) -> bool:
    filled = list(filter(str.strip, row))
    return (len(filled) > 1 or not row[0].strip()) and all(map(is_unit, filled))


def _is_tier(filled: list[str]) -> bool:
    """Whether a line of text right below the header goes on with it. A comment or a subtitle does not."""
    return not _is_comment(filled[0]) and (len(filled) > 1 or may_be_unit(filled[0]))


def _numbers_the_columns(row: list[str]) -> bool:
    cells = [cell.strip() for cell in row if cell.strip()]
    return len(cells) >= 4 and cells == [str(number + 1) for number in range(len(cells))]


def _fitted(row: list[str], header: Header, number: int) -> list[str]:
    """The row at the header's width. Only blank cells may be over, and only a marked delimiter may leave some out."""
    width = len(header.cells)
    over = any(cell.strip() for cell in row[width:])
    if over or header.reading.delimiter == " ":
        raise InputError(
            f"the row has {len(row)} cells and the header has {width}",
            "With decimal commas, separate cells by semicolons; put text that holds the delimiter in quotes.",
            where=f"row {number}",
        )
    return row[:width] + [""] * (width - len(row))
