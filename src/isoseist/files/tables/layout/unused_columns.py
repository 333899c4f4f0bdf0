"""Columns that were not read, although their headers suggest a quantity that the reader wants."""

import re
from collections.abc import Collection, Mapping, Sequence
from difflib import get_close_matches
from itertools import accumulate
from pathlib import Path

from isoseist.core.notes import Note, warning
from isoseist.files.tables.columns import Column
from isoseist.files.tables.headers import QUALIFIERS, Field, header_key, header_keys

COLUMN_CODES = ("column_unused", "second_column_unused")
"""The codes of the notes, each of which names one `header`."""

_LABELS = re.compile(r"(\w+_)?(name|id|number|place|agency|file|event|station|point|country|province|geonameid)")
_TIMES = ("date", "time", "year", "month", "day", "hour", "minute", "second", "doy")
_IN_WORDS = ("class", "magnitude_type", "curves")
_ABOUT_A_QUANTITY = re.compile(
    r"\b(min|max|low(er)?|high(er)?|upper|мин|макс|step|шаг|precision|count|n|nst|id|fix(ed)?|ratio|original|"
    r"text|roman|label|raw)\b"
)
_VALUE = re.compile(r"[-+~<>(]?\.?\d[\d\s.,:/e+±()?*°'′\"-]*[nsew]?|[ivx]+(-[ivx]+)?")
_WORD = re.compile(r"[A-ZА-Я]?[a-zа-яё]+|[^\W\d_a-zа-яё]+|\d+")
_MIN_KEY_LENGTH, _MIN_STEM_LENGTH, _MIN_FUZZY_LENGTH, _MAX_COLUMNS_CHECKED = 4, 6, 6, 200


def suspected_columns(
    headers: Sequence[str], fields: Sequence[Field], taken: Collection[int]
) -> dict[int, list[Field]]:
    """By position, the free columns whose header is close to one of a field, with those fields."""
    quantities = list(filter(_is_quantity, fields))
    suspected = {}
    for place, header in enumerate(headers[:_MAX_COLUMNS_CHECKED]):
        words = _WORD.findall(header[:100])
        text = " ".join(words).lower() + " "
        if "%" in header:
            text += "%"
        if place in taken or not words or _ABOUT_A_QUANTITY.search(text):
            continue
        similar = [field for field in quantities if not field.is_denied_by(header) and _resembles(header, words, field)]
        qualifier = QUALIFIERS.search(f"{text} {header.lower()}")
        if qualifier:
            # "Damping, %" is the quantity itself, and "Population, %" is not.
            word = "pct" if qualifier[0] == "%" else qualifier[0]
            similar = [field for field in similar if word in f"{field.name} {field.headers}"]
        if similar:
            suspected[place] = similar
    return suspected


def unheaded_neighbours(
    headers: Sequence[str], fields: Sequence[Field], places: Mapping[str, int]
) -> dict[int, list[Field]]:
    """The columns without a header right after that of a field, whose header may be merged over both."""
    after = {places[field.name] + 1: [field] for field in fields if field.name in places and _is_quantity(field)}
    return {
        place: field_list for place, field_list in after.items() if place < len(headers) and not headers[place].strip()
    }


def _is_quantity(field: Field) -> bool:
    return not _LABELS.fullmatch(field.name) and field.name not in _TIMES


def _resembles(header: str, words: list[str], field: Field) -> bool:
    """Whether a header holds one of the field's among its words, perhaps with an ending, or is one misspelt."""
    parts = [header_key(word) for word in words]
    whole, edges = "".join(parts), {0, *accumulate(map(len, parts))}
    for key in field.keys:
        if len(key) < _MIN_KEY_LENGTH or key.isdigit():
            continue
        start = whole.find(key)
        if start in edges and (start + len(key) in edges or len(key) >= _MIN_STEM_LENGTH):
            return True
    keys = [key for key in field.keys if len(key) >= _MIN_FUZZY_LENGTH]
    return any(get_close_matches(form, keys, n=1, cutoff=0.87) for form in header_keys(header))


def _is_preferred(field: Field, header: str) -> bool:
    """Whether a header is the kind that the field prefers, as the headwater is beside the tailwater."""
    return bool(field.prefers and re.search(field.prefers, header.lower()))


def unused_column_notes(
    path: Path,
    headers: Sequence[str],
    suspected: Mapping[int, Sequence[Field]],
    places: Mapping[str, int],
    columns: Mapping[int, Column],
) -> list[Note]:
    """A warning for each suspected column that holds values, unless they repeat those that were read."""
    notes = []
    for place, fields in suspected.items():
        cells = columns[place].first_cells()
        has_values = 2 * sum(bool(_VALUE.fullmatch(cell)) for cell in cells) > len(cells)
        read = [field.name for field in fields if field.name in places]
        if not cells or any(columns[places[name]].first_cells() == cells for name in read):
            continue
        if any(_is_preferred(field, headers[places[field.name]]) for field in fields if field.name in places):
            continue
        if read and has_values:
            notes.append(
                warning(
                    "second_column_unused",
                    file=path.name,
                    field=read[0],
                    used=headers[places[read[0]]],
                    header=headers[place],
                )
            )
        elif not read and (has_values or fields[0].name in _IN_WORDS):
            notes.append(warning("column_unused", file=path.name, field=fields[0].name, header=headers[place]))
    return notes
