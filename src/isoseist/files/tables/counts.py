"""Counts of people and buildings as people write them: in thousands, or with separators."""

import re

import numpy as np

from isoseist.core.arrays import Floats
from isoseist.core.errors import InputError, at_row
from isoseist.files.tables.cells import parse_number, tidy
from isoseist.files.tables.multiples import multiple_in_header, multiple_in_sentence
from isoseist.files.tables.read import Table
from isoseist.files.tables.thousands import shows_fraction

_MOST = 5e7
DENSITY_WORDS = r"плотност|densit|(/|\bна|\bper) ?(1 )?(кв\.? ?|sq\.? ?)?(км|km|га\b|ha\b)"
"""What makes a header of people one of their density."""


def read_counts(table: Table, field: str) -> Floats:
    """Spaces may part the thousands. A single comma or point before three digits may too, and is not guessed at."""
    cells, multiple = table.cells.get(field, []), _multiple(table, field)
    if multiple == 1 and re.search(r"(?m)^ *[1-9]\d{0,2}[.,]\d{3} *$", "\n".join(cells)):
        decimal = {mark for mark in ".," if shows_fraction(cells, mark)}
        grouped = (re.fullmatch(r" *[1-9]\d{0,2}([.,])\d{3} *", cell) for cell in cells)
        is_doubtful = np.array([match is not None and match[1] not in decimal for match in grouped])
        table.refuse(is_doubtful, field, "count_separator_ambiguous")
    values = table.numbers(field, _count, reads_plain_numbers=True)
    values[np.isin(values, (-999, -9999))] = np.nan
    values *= multiple
    table.refuse((values < 0) | (values > _MOST), field, "count_out_of_range", limit=_MOST)
    return values


def _multiple(table: Table, field: str) -> float:
    """From the header, the line of units below it, or for people a unit in the title."""
    own = multiple_in_header(table.label(field))
    if own or field != "people" or field not in table:
        return own or 1.0
    if (titled := multiple_in_sentence(table.title) or 1.0) > 1:
        return titled
    for number, cells in table.remarks.items():
        if multiple_in_sentence(text := ", ".join(cells)):
            raise InputError.from_code(
                "count_unit_in_remark",
                file=table.path,
                where=at_row(number),
                text=text[:60],
                header=table.headers[field],
            )
    return 1.0


def _count(cell: str) -> float:
    text = tidy(cell)
    return parse_number(re.sub("[.,]", "", text) if re.fullmatch(r"\d{1,3}([.,]\d{3}){2,}", text) else text)
