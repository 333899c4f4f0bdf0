"""Coordinates whose minutes, seconds or hemisphere stand in the next columns, or after the point."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

from isoseist.core.errors import InputError
from isoseist.files.tables.cells import is_blank, tidy
from isoseist.files.tables.columns import Column

_SIDES = {"lon": {"e", "w", "в", "з", "в.д.", "з.д."}, "lat": {"n", "s", "с", "ю", "с.ш.", "ю.ш."}}
# Only a coordinate's name may stand beside the word: "Vs min" and "Время, мин" are other things.
_OF = r"(?:(?:gps ?)?(?:lat|lon|lng|шир|долг|[φϕλ])[^\W_]*[\W_]*?)"
_PARTS = (
    re.compile(rf"(?i){_OF}?[ (\[]*(min(utes?)?|мин(ут[ыа]?)?|['′’])[ .)\]]*|(lat|lon)_?m|.* minutes of arc"),
    re.compile(rf"(?i){_OF}?[ (\[]*(sec(onds?)?|сек(унд[ыа]?)?|''|[\"″])[ .)\]]*|(lat|lon)_?s|.* seconds of arc"),
)
_HEMISPHERE = re.compile(rf"(?i){_OF}?[ (\[]*(n\W?s|e\W?w|с\W?ю|в\W?з|hem\w*|полуш\w*)\W*|{_OF}(dir|ref)\w*")
_PACKED = re.compile(r"(?i)\b(гг?|dd)[., ](мм|mm)|(град|deg|°)\w*[., ]*(и |and )?(мин(ут\w*)?\b|min(utes?)?\b|['′])")
_PART = re.compile(r"(?i)([nsewсювз]?) ?(-?\d+(?:[.,]\d*)?(?:e[+-]\d\d)?)[°'′\"″]* ?([nsewсювз]?)")
_NAMES = {"lon": re.compile("(?i)lon|lng|долг|λ"), "lat": re.compile("(?i)lat|шир|[φϕ]")}
_LONGEST_HEADER = 60


@dataclass(frozen=True)
class Span:
    """The places of the columns that complete a coordinate: its minutes and seconds, and its hemisphere."""

    parts: tuple[int, ...] = ()
    side: int | None = None

    @property
    def places(self) -> tuple[int, ...]:
        return self.parts if self.side is None else (*self.parts, self.side)


def axis_of(field: str) -> str | None:
    return field[-3:] if re.fullmatch(r"(\w+_)?(lon|lat)", field) else None


def may_complete_an_angle(header: str) -> bool:
    """Whether a column after a coordinate may hold its minutes, its seconds or its hemisphere."""
    header = header.strip()[:_LONGEST_HEADER]
    return not header or any(pattern.fullmatch(header) for pattern in (*_PARTS, _HEMISPHERE))


def places_beside(places: Mapping[str, int], width: int) -> dict[str, list[int]]:
    """For each coordinate among the fields' `places`, the free columns after it that may be its parts."""
    return {
        field: list(takewhile(lambda at: at not in places.values(), range(place + 1, min(place + 4, width))))
        for field, place in places.items()
        if axis_of(field)
    }


def spans_of(places: Mapping[str, int], headers: Sequence[str], columns: Mapping[int, Column]) -> dict[str, Span]:
    """A column that no header ties to a coordinate counts only between the two, or if both have its like."""
    headers = [header.strip()[:_LONGEST_HEADER] for header in headers]
    likely = {
        field: _likely_span(field[-3:], beside, headers, columns)
        for field, beside in places_beside(places, len(headers)).items()
    }
    spans = {}
    for field, span in likely.items():
        other = likely.get(twin := _twin(field), Span())
        is_between = places[field] + len(span.places) + 1 == places.get(twin)
        if span.parts and not other.parts and not is_between and headers[span.parts[0]]:
            raise InputError.from_code(
                "minutes_of_one_coordinate", minutes=headers[span.parts[0]], degrees=headers[places[field]]
            )
        while not is_between and len(span.parts) > len(other.parts) and not headers[span.parts[-1]]:
            span = Span(span.parts[:-1])
        if span.side is not None and other.side is None:
            header = headers[span.side]
            span = span if not header or _HEMISPHERE.fullmatch(header) else replace(span, side=None)
        spans[field] = span
    _refuse_lost_minutes(places, spans, headers, columns)
    return spans


def _twin(field: str) -> str:
    return field[:-3] + ("lat" if field.endswith("lon") else "lon")


def _value(part: re.Match[str]) -> float:
    return float(part[2].replace(",", "."))


def _is_whole(cell: str) -> bool:
    return (part := _PART.fullmatch(cell)) is not None and _value(part) % 1 == 0


def _refuse_lost_minutes(
    places: Mapping[str, int], spans: Mapping[str, Span], headers: Sequence[str], columns: Mapping[int, Column]
) -> None:
    """Whole degrees would put a place up to 100 km off."""
    used = {*places.values(), *(at for span in spans.values() for at in span.places)}
    loose = [header for at, header in enumerate(headers) if at not in used and _PARTS[0].fullmatch(header)]
    for field, span in spans.items():
        has_minutes = spans.get(_twin(field), Span()).parts or any(map(_NAMES[field[-3:]].search, loose))
        if has_minutes and not span.parts and all(map(_is_whole, columns[places[field]].first_cells())):
            raise InputError.from_code("minutes_not_after_degrees", header=headers[places[field]])


def _likely_span(axis: str, beside: list[int], headers: Sequence[str], columns: Mapping[int, Column]) -> Span:
    """By most of the first cells, so that one slip is refused and does not leave a column unread."""
    parts: list[int] = []
    for at in beside:
        cells = columns[at].first_cells()
        if cells and set(cells) <= _SIDES[axis]:
            return Span(tuple(parts), at)
        if len(parts) == len(_PARTS) or (headers[at] and not _PARTS[len(parts)].fullmatch(headers[at])):
            break
        numbers = sum(bool(_PART.fullmatch(cell)) for cell in cells)
        if _NAMES[_twin(axis)].search(headers[at]) or 2 * numbers <= len(cells):
            break
        before = columns[at - 1].first_cells()
        whole = sum(map(_is_whole, before))
        # Under a header of minutes, a few rows in whole degrees are enough: the others are decimal.
        if 2 * whole <= len(before) and not (headers[at] and whole >= len(cells)):
            break
        parts.append(at)
    return Span(tuple(parts))


def joined_angles(own: Column, span: Span, columns: Mapping[int, Column]) -> list[str]:
    """Cells such as 41°18' S."""
    angles: Iterator[str] = iter(own)
    if span.parts:
        angles = map(_angle, zip(own, *(columns[at] for at in span.parts), strict=True))
    if span.side is None:
        return list(angles)
    both = zip(angles, columns[span.side], strict=True)
    return ["" if is_blank(angle) else angle if is_blank(side) else f"{angle} {side.strip()}" for angle, side in both]


def _angle(cells: Sequence[str]) -> str:
    """A hemisphere's letter may stand with any part."""
    text = side = ""
    for cell, mark in zip(cells, "°'\"", strict=False):
        if found := _PART.fullmatch(cell := tidy(cell)):
            text, side = f"{text}{_value(found):.10f}".rstrip("0").rstrip(".") + mark, side + found[1] + found[3]
        elif not is_blank(cell):
            text += cell + mark
    return "" if is_blank(cells[0]) else f"{text} {side}".strip()


def is_packed(label: str) -> bool:
    """Whether a header says that 41.18 stands for 41°18′.

    >>> [is_packed(label) for label in ("Широта (ГГ.ММ)", "lat (deg, min)", "lat (dd)", "Широта, град, минус — юг")]
    [True, True, False, False]
    """
    return bool(_PACKED.search(label[:300]))


def unpacked(cell: str) -> str:
    """Further digits may be seconds or a minute's fraction, so such a cell is left unmarked, and refused.

    >>> [unpacked(cell) for cell in ("41,18", "41.3", "41", "41.1830", "41°18'")]
    ["41°18'", "41°30'", '41', '41 18.30', "41°18'"]
    """
    if not (found := re.fullmatch(r"(-?\d+)[.,](\d\d?)(\d*)( ?[^\W\d_].*)?", tidy(cell))):
        return cell
    angle = f"{found[1]} {found[2]}.{found[3]}" if found[3].strip("0") else f"{found[1]}°{found[2]:0<2}'"
    return angle + (found[4] or "")
