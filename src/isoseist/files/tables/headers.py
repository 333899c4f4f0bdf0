"""Recognising the columns of a table by their headers."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property

from isoseist.core.errors import InputError, abridge, choose_from
from isoseist.core.messages import message
from isoseist.files.tables.layout.time_zones import CLOCK_FIELDS, ZONE_WORDS, in_utc_first, local_columns

# Letters that look alike are typed in either alphabet.
_HOMOGLYPHS = str.maketrans("авеёкмнорстухϕ", "abeekmhopctyxφ")
_UNITS = (
    "km|км|deg|degrees?|dd|град|градусы?|градусов|utc|gmt|n|e|с ш|в д|ю ш|з д|wgs ?84|гггг|yyyy|"
    "mm yr|мм год|cm yr|см год"
)
# Only after a comma, or as a word: a bare M may be an electrode or a magnitude.
_IN_METRES = re.compile(r"(?:, ?[mм]|(?<=^[HН])[ _][mм]|(?i:[ ,]+(?:в |in )?(?:метр(?:ы|ах|ов)|met(?:er|re)s)))\.? *$")
_AS_OF = re.compile(
    r"(?i)(?:\b(?:на|в|in|as of) )?(?:\d\d?\.\d\d\.|\b1 января |\bначало |\bконец )?"
    r"(?:1[89]|20)\d\d(?!\d)(?: ?г(?:ода?|\.|\b))?"
    r"|\bна (?:1 января|(?:начало|конец) года)"
)
_ZONED_CLOCK = re.compile(
    rf"(?:(?:{ZONE_WORDS}|utc|gmt) )?((?:дата|время|date|time|datetime|sana|vaqt|origin)\b.*?)"
    rf"(?: (?:{ZONE_WORDS}|(?:utc|gmt)(?: \d\d?){{0,2}}))*"
)
_MAX_HEADER_LENGTH, _SHAPEFILE_NAME_BYTES = 300, 10
QUALIFIERS = re.compile(
    r"[±%σ]|погреш|ошиб|точност|прирост|изменен|примеч|источник|качеств|"
    r"\b(доля|тип|метод|код|err|errors?|unc|uncertainty|sd|std|sigma|share|percent|change|growth|type|method|"
    r"source|remarks?|notes?|quality|flag|code)\b"
)
"""Words, in lower case, of a column that tells something about a quantity and does not hold it."""


def _words(header: str) -> str:
    text = unicodedata.normalize("NFKC", header[:_MAX_HEADER_LENGTH].replace("º", "°")).lower()
    if "/" in text:
        text = re.sub(r"/ ?(?:(с)ек|(s)ec)\b", r"/\1\2", text)
    return re.sub(r"[\W_]+", " ", re.sub(r"['`ʻʼ‘’]", "", text)).strip()


def header_key(header: str) -> str:
    """A header without case, spaces and punctuation."""
    return _words(header).replace(" ", "").translate(_HOMOGLYPHS)


def header_keys(header: str) -> list[str]:
    """The key of the header as it is, and those without its unit or its remark in brackets."""
    bare = _words(re.sub(r"[(\[（].*?[)\]）]|[°º] ?[WS]\b", " ", header[:_MAX_HEADER_LENGTH]))
    forms = [header, bare, re.sub(rf"( ({_UNITS}))+$", "", bare)]
    if zoned := _ZONED_CLOCK.fullmatch(bare):
        forms.append(zoned[1])
    if metres := _IN_METRES.search(header[:_MAX_HEADER_LENGTH]):
        forms.append(header[: metres.start()])
    return list(dict.fromkeys(map(header_key, forms)))


@dataclass(frozen=True)
class Field:
    """A column that a reader wants, and its known headers, separated by commas and with the most reliable first.

    `unless` is a pattern of the words, in lower case, that make it another quantity, even from within brackets.
    Where a merged header stands over several columns, `prefers` is a pattern, in lower case, of the sub-header to
    take. Otherwise the total is taken or, with `takes_latest`, the latest year; failing that, the user is asked.
    A field that `takes_latest` is also found under a header with a date, such as "Population 2020".
    """

    name: str
    headers: str
    _: KW_ONLY
    unless: str = ""
    prefers: str = ""
    takes_latest: bool = False

    def is_denied_by(self, label: str) -> bool:
        return bool(self.unless and re.search(self.unless, " ".join(label[: 3 * _MAX_HEADER_LENGTH].lower().split())))

    @cached_property
    def keys(self) -> list[str]:
        return list(dict.fromkeys(header_key(header) for header in self.headers.split(",")))


def axis_of(field: str) -> str | None:
    """The axis, "lon" or "lat", of a field that is a coordinate, such as `site_lon`; None for any other."""
    return field[-3:] if re.fullmatch(r"(\w+_)?(lon|lat)", field) else None


def with_units(headers: str, units: str) -> str:
    """Each header alone, and with each unit after it. All are comma-separated.

    >>> with_units("period, Ts", "s")
    'period, period s, Ts, Ts s'
    """
    names = filter(None, map(str.strip, headers.split(",")))
    return ", ".join(f"{name} {unit.strip()}".strip() for name in names for unit in ("", *units.split(",")))


LON = Field(
    "lon",
    "lon, longitude, long, lng, долгота, долг, λ, lambda, uzunlik, uzoqlik, узунлик, узоқлик, evlo, "
    "бойлық, узундук, долгота эпицентра, point x, x",
)
LAT = Field(
    "lat", "lat, latitude, широта, шир, φ, phi, fi, kenglik, кенглик, ендік, кеңдик, evla, широта эпицентра, point y, y"
)
NAME = Field(
    "name",
    "name, название, наименование, имя, nomi, номи, town, city, город, пункт, населенный пункт, shahar, site, "
    "zone, зона, zona, zone name, custom site id, id, номер",
)


def match_columns(headers: Sequence[str], fields: Sequence[Field], chosen: Mapping[str, str]) -> dict[str, list[int]]:
    """For each field that is found, the columns that bear its best header. `chosen` overrides recognition."""
    columns_of: dict[str, list[int]] = {}
    for column, header in enumerate(headers):
        if header:
            for key in header_keys(header):
                columns_of.setdefault(key, []).append(column)
    matched = {}
    for name, header in chosen.items():
        exact = [position for position, other in enumerate(headers) if other.strip() == header]
        if columns := exact or [
            position for position, other in enumerate(headers) if header_key(other) == header_key(header)
        ]:
            matched[name] = columns
    taken = {column for columns in matched.values() for column in columns}
    if chosen.keys().isdisjoint(CLOCK_FIELDS):
        keys = (key for field in fields if field.name in CLOCK_FIELDS for key in field.keys)
        taken |= local_columns(headers, [column for key in keys for column in columns_of.get(key, ())])
    for field in fields:
        if field.name in chosen:
            continue
        if field.takes_latest and columns_of.keys().isdisjoint(field.keys):
            undated = [_AS_OF.sub(" ", header[:_MAX_HEADER_LENGTH]) for header in headers]
            free = ["" if index in taken else header for index, header in enumerate(undated)]
            matched |= match_columns(free, [replace(field, takes_latest=False)], {})
        for key in filter(columns_of.__contains__, field.keys):
            columns = [
                index for index in columns_of[key] if index not in taken and not field.is_denied_by(headers[index])
            ]
            if columns:
                matched[field.name] = in_utc_first(headers, columns) if field.name in CLOCK_FIELDS else columns
                break
    return matched


def truncated_headers(headers: Sequence[str], fields: Sequence[Field], chosen: Mapping[str, str]) -> dict[str, str]:
    """Fields whose header a Shapefile has cut to its ten bytes, where that leaves no doubt.

    >>> truncated_headers(["average_di", "average"], [Field("dip", "average dip"), Field("rake", "average rake")], {})
    {'dip': 'average_di'}
    """
    matched = match_columns(headers, fields, chosen)
    taken, truncated = {column for columns in matched.values() for column in columns}, dict[str, str]()
    for column, header in enumerate(headers):
        if column not in taken and _SHAPEFILE_NAME_BYTES in (len(header), len(header.encode("utf-8", "replace"))):
            key = header_key(header)
            candidates = [
                field.name for field in fields if key and any(full_key.startswith(key) for full_key in field.keys)
            ]
            if len(candidates) == 1 and candidates[0] not in (*matched, *chosen):
                truncated.setdefault(candidates[0], header)
    return truncated


def distinct_headers(headers: Sequence[str]) -> list[str]:
    """A name for each column.

    >>> distinct_headers(["q", " ", "q "])
    ['q', 'column 2', 'q (3)']
    """
    names: dict[str, None] = {}
    for number, header in enumerate(headers, start=1):
        name = header.strip() or f"column {number}"
        while name in names:
            name += f" ({number})"
        names[name] = None
    return list(names)


def check_choice(fields: Sequence[Field], chosen: Mapping[str, str]) -> None:
    """Refuse a header that the user gave for a field which the reader does not have."""
    names = [field.name for field in fields]
    for name in chosen:
        if name not in names:
            raise InputError.from_code("columns_field_unknown", remedy=choose_from(name, names), name=name)


def missing_column(
    name: str, headers: Sequence[str], chosen: Mapping[str, str], remedy: str | None = None
) -> InputError:
    """The error for a field that has no column. A `remedy` replaces the usual advice to rename one."""
    shown = [f"'{header.strip()[:40]}'" for header in headers if header.strip()]
    found = abridge(shown, 40) or message("no_columns")
    if name in chosen:
        return InputError.from_code("named_column_missing", remedy=remedy, name=name, header=chosen[name], found=found)
    return InputError.from_code("column_missing", remedy=remedy, name=name, found=found)
