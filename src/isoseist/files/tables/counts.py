"""Counts of people and buildings as people write them: in thousands, or with separators."""

import re

import numpy as np

from isoseist.core.arrays import Floats
from isoseist.core.errors import InputError, at_row
from isoseist.files.tables.cells import parse_number, tidy
from isoseist.files.tables.layout.count_units import multiple_in_header, multiple_in_sentence
from isoseist.files.tables.table import Table
from isoseist.files.tables.thousands import shows_fraction

_MAX_COUNT = 5e7
DENSITY_WORDS = r"плотност|densit|(/|\bна|\bper) ?(1 )?(кв\.? ?|sq\.? ?)?(км|km|га\b|ha\b)"
"""What makes a header of people one of their density."""


def read_counts(table: Table, field: str) -> Floats:
    """Read a column of counts. A single comma or point before three digits is refused if it may separate thousands."""
    cells, multiple = table.cells.get(field, []), _multiple(table, field)
    if multiple == 1 and re.search(r"(?m)^ *[1-9]\d{0,2}[.,]\d{3} *$", "\n".join(cells)):
        decimal = {mark for mark in ".," if shows_fraction(cells, mark)}
        grouped = (re.fullmatch(r" *[1-9]\d{0,2}([.,])\d{3} *", cell) for cell in cells)
        is_doubtful = np.array([match is not None and match[1] not in decimal for match in grouped])
        table.refuse(is_doubtful, field, "count_separator_ambiguous")
    values = table.numbers(field, _parse_count, reads_plain_numbers=True)
    values[np.isin(values, (-999, -9999))] = np.nan
    values *= multiple
    table.refuse((values < 0) | (values > _MAX_COUNT), field, "count_out_of_range", limit=_MAX_COUNT)
    return values


def _multiple(table: Table, field: str) -> float:
    """What one unit stands for, by the header, the line of units below it or, for people, the title."""
    in_header = multiple_in_header(table.label(field))
    if in_header or field != "people" or field not in table:
        return in_header or 1.0
    in_title = multiple_in_sentence(table.title) or 1.0
    if in_title > 1:
        return in_title
    for number, cells in table.remarks.items():
        text = ", ".join(cells)
        if multiple_in_sentence(text):
            raise InputError.from_code(
                "count_unit_in_remark",
                file=table.path,
                where=at_row(number),
                text=text[:60],
                header=table.headers[field],
            )
    return 1.0


def _parse_count(cell: str) -> float:
    text = tidy(cell)
    if re.fullmatch(r"\d{1,3}([.,]\d{3}){2,}", text):
        text = re.sub("[.,]", "", text)
    return parse_number(text)
