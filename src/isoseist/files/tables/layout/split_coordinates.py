"""Coordinates whose minutes, seconds or hemisphere stand in the next columns, or after the point."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

from isoseist.core.errors import InputError
from isoseist.core.notes import assumption
from isoseist.files.tables.cells import is_blank, tidy
from isoseist.files.tables.columns import Column
from isoseist.files.tables.headers import axis_of
from isoseist.files.tables.table import Table

_HEMISPHERE_LETTERS = {"lon": {"e", "w", "в", "з", "в.д.", "з.д."}, "lat": {"n", "s", "с", "ю", "с.ш.", "ю.ш."}}
# Only a coordinate's name may stand beside the word: "Vs min" and "Время, мин" are other things.
_AXIS_PREFIX = r"(?:(?:gps ?)?(?:lat|lon|lng|шир|долг|[φϕλ])[^\W_]*[\W_]*?)"
_PARTS = (
    re.compile(rf"(?i){_AXIS_PREFIX}?[ (\[]*(min(utes?)?|мин(ут[ыа]?)?|['′’])[ .)\]]*|(lat|lon)_?m|.* minutes of arc"),
    re.compile(
        rf"(?i){_AXIS_PREFIX}?[ (\[]*(sec(onds?)?|сек(унд[ыа]?)?|''|[\"″])[ .)\]]*|(lat|lon)_?s|.* seconds of arc"
    ),
)
_HEMISPHERE = re.compile(
    rf"(?i){_AXIS_PREFIX}?[ (\[]*(n\W?s|e\W?w|с\W?ю|в\W?з|hem\w*|полуш\w*)\W*|{_AXIS_PREFIX}(dir|ref)\w*"
)
_PACKED = re.compile(r"(?i)\b(гг?|dd)[., ](мм|mm)|(град|deg|°)\w*[., ]*(и |and )?(мин(ут\w*)?\b|min(utes?)?\b|['′])")
_PART = re.compile(r"(?i)([nsewсювз]?) ?(-?\d+(?:[.,]\d*)?(?:e[+-]\d\d)?)[°'′\"″]* ?([nsewсювз]?)")
_NAMES = {"lon": re.compile("(?i)lon|lng|долг|λ"), "lat": re.compile("(?i)lat|шир|[φϕ]")}
_MAX_HEADER_LENGTH = 60


@dataclass(frozen=True)
class Span:
    """The places of the columns that complete a coordinate: its minutes and seconds, and its hemisphere."""

    parts: tuple[int, ...] = ()
    side: int | None = None

    @property
    def places(self) -> tuple[int, ...]:
        return self.parts if self.side is None else (*self.parts, self.side)


def may_complete_an_angle(header: str) -> bool:
    """Whether a column after a coordinate may hold its minutes, its seconds or its hemisphere."""
    header = header.strip()[:_MAX_HEADER_LENGTH]
    return not header or any(pattern.fullmatch(header) for pattern in (*_PARTS, _HEMISPHERE))


def places_beside(places: Mapping[str, int], width: int) -> dict[str, list[int]]:
    """For each coordinate among the fields' `places`, the free columns after it that may be its parts."""
    return {
        field: list(
            takewhile(lambda position: position not in places.values(), range(place + 1, min(place + 4, width)))
        )
        for field, place in places.items()
        if axis_of(field)
    }


def spans_of(places: Mapping[str, int], headers: Sequence[str], columns: Mapping[int, Column]) -> dict[str, Span]:
    """Find each coordinate's further columns.

    A column that no header ties to a coordinate counts only between the two, or if both have such a column.
    """
    headers = [header.strip()[:_MAX_HEADER_LENGTH] for header in headers]
    likely = {
        field: _likely_span(field[-3:], beside, headers, columns)
        for field, beside in places_beside(places, len(headers)).items()
    }
    spans = {}
    for field, span in likely.items():
        twin = _other_axis(field)
        other = likely.get(twin, Span())
        is_between = places[field] + len(span.places) + 1 == places.get(twin)
        if span.parts and not other.parts and not is_between and headers[span.parts[0]]:
            raise InputError.from_code(
                "minutes_of_one_coordinate", minutes=headers[span.parts[0]], degrees=headers[places[field]]
            )
        while not is_between and len(span.parts) > len(other.parts) and not headers[span.parts[-1]]:
            span = Span(span.parts[:-1])
        if span.side is not None and other.side is None:
            header = headers[span.side]
            if header and not _HEMISPHERE.fullmatch(header):
                span = replace(span, side=None)
        spans[field] = span
    _refuse_lost_minutes(places, spans, headers, columns)
    return spans


def _other_axis(field: str) -> str:
    return field[:-3] + ("lat" if field.endswith("lon") else "lon")


def _value(part: re.Match[str]) -> float:
    return float(part[2].replace(",", "."))


def _is_whole(cell: str) -> bool:
    part = _PART.fullmatch(cell)
    return part is not None and _value(part) % 1 == 0


def _refuse_lost_minutes(
    places: Mapping[str, int], spans: Mapping[str, Span], headers: Sequence[str], columns: Mapping[int, Column]
) -> None:
    """Refuse whole degrees whose minutes were not found. They would put a place up to 100 km off."""
    used = {*places.values(), *(place for span in spans.values() for place in span.places)}
    unused_minutes = [
        header for place, header in enumerate(headers) if place not in used and _PARTS[0].fullmatch(header)
    ]
    for field, span in spans.items():
        has_minutes = spans.get(_other_axis(field), Span()).parts or any(map(_NAMES[field[-3:]].search, unused_minutes))
        if has_minutes and not span.parts and all(map(_is_whole, columns[places[field]].first_cells())):
            raise InputError.from_code("minutes_not_after_degrees", header=headers[places[field]])


def _likely_span(axis: str, beside: list[int], headers: Sequence[str], columns: Mapping[int, Column]) -> Span:
    """Judge by the majority of the first cells, so that one typo is refused and does not leave a column unread."""
    parts: list[int] = []
    for place in beside:
        cells = columns[place].first_cells()
        if cells and set(cells) <= _HEMISPHERE_LETTERS[axis]:
            return Span(tuple(parts), place)
        if len(parts) == len(_PARTS) or (headers[place] and not _PARTS[len(parts)].fullmatch(headers[place])):
            break
        numbers = sum(bool(_PART.fullmatch(cell)) for cell in cells)
        if _NAMES[_other_axis(axis)].search(headers[place]) or 2 * numbers <= len(cells):
            break
        before = columns[place - 1].first_cells()
        whole = sum(map(_is_whole, before))
        # Under a header of minutes, a few rows in whole degrees are enough: the others are decimal.
        if 2 * whole <= len(before) and not (headers[place] and whole >= len(cells)):
            break
        parts.append(place)
    return Span(tuple(parts))


def with_angles_joined(
    table: Table,
    places: Mapping[str, int],
    spans: Mapping[str, Span],
    columns: Mapping[int, Column],
    groups: Mapping[str, str],
) -> Table:
    """Rewrite each coordinate that is split over columns, or packed as 41.18, in the form 41°18' N."""
    for field, span in spans.items():
        is_packed = not span.parts and _is_packed(f"{groups.get(field, '')} | {table.label(field)}")
        if not span.places and not is_packed:
            continue
        cells = _joined_angles(columns[places[field]], span, columns)
        if is_packed:
            cells = list(map(_unpacked, cells))
        if cells == table.cells[field]:
            continue
        example = next(filter(None, cells), "")
        note = assumption("angles_completed", file=table.path.name, header=table.headers[field], cell=example)
        used = (header for place, header in enumerate(table.every_column) if place in span.places)
        table = replace(table.with_cells(field, cells), joined=(*table.joined, *used)).noting(note)
    return table


def _joined_angles(degrees: Column, span: Span, columns: Mapping[int, Column]) -> list[str]:
    """A coordinate's columns as one column of cells such as 41°18' S."""
    angles: Iterator[str] = iter(degrees)
    if span.parts:
        angles = map(_angle, zip(degrees, *(columns[place] for place in span.parts), strict=True))
    if span.side is None:
        return list(angles)
    both = zip(angles, columns[span.side], strict=True)
    return [_with_hemisphere(angle, side) for angle, side in both]


def _with_hemisphere(angle: str, side: str) -> str:
    if is_blank(angle):
        return ""
    if is_blank(side):
        return angle
    return f"{angle} {side.strip()}"


def _angle(cells: Sequence[str]) -> str:
    """Join degrees, minutes and seconds. A hemisphere's letter may stand with any of them."""
    if is_blank(cells[0]):
        return ""
    text = side = ""
    for cell, mark in zip(map(tidy, cells), "°'\"", strict=False):
        if part := _PART.fullmatch(cell):
            text = f"{text}{_value(part):.10f}".rstrip("0").rstrip(".") + mark
            side += part[1] + part[3]
        elif not is_blank(cell):
            text += cell + mark
    return f"{text} {side}".strip()


def _is_packed(label: str) -> bool:
    """Whether a header says that 41.18 stands for 41°18′.

    >>> [_is_packed(label) for label in ("Широта (ГГ.ММ)", "lat (deg, min)", "lat (dd)", "Широта, град, минус — юг")]
    [True, True, False, False]
    """
    return bool(_PACKED.search(label[:300]))


def _unpacked(cell: str) -> str:
    """Read 41.18 as 41°18'. Further digits may be seconds or a fraction, so such a cell stays unmarked and is refused.

    >>> [_unpacked(cell) for cell in ("41,18", "41.3", "41", "41.1830", "41°18'")]
    ["41°18'", "41°30'", '41', '41 18.30', "41°18'"]
    """
    match = re.fullmatch(r"(-?\d+)[.,](\d\d?)(\d*)( ?[^\W\d_].*)?", tidy(cell))
    if not match:
        return cell
    degrees, minutes, further, side = match.groups("")
    if further.strip("0"):
        return f"{degrees} {minutes}.{further}{side}"
    return f"{degrees}°{minutes:0<2}'{side}"
