"""Choosing among the columns under a merged header, such as urban, rural and total under "Population"."""

import datetime
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from isoseist.core.errors import InputError, abridge
from isoseist.files.tables.headers import QUALIFIERS, Field, header_keys, match_columns
from isoseist.files.tables.layout.header_units import holds_a_number, is_unit
from isoseist.files.tables.rows import Row

MAX_TIERS = 3
_TOTAL = re.compile(
    r"\b(всего|итого|все население|вс[её]|общ(ее|ая|ий)|оба пола|total|all|both sexes|overall|jami|жами|барлығы|"
    r"бардыгы|ҳамагӣ|значение|value)\b"
)
_YEAR = re.compile(r"(?<![\d.,])(?:1[89]|20)\d\d(?![\d,])|(?<=\d\.\d\d\.)(?:1[89]|20)\d\d")
_DATE = re.compile(r"(?:\d\d?[./]\d\d?[./])?(?:1[89]|20)\d\d(?:-\d\d-\d\d(?: 00:00:00)?)?\**")
_FORECAST = re.compile(r"прогноз|план|forecast|projec|prognoz")


@dataclass(frozen=True)
class MergedHeader:
    """A header over several columns. `labels` are their sub-headers, by position."""

    text: str
    spelt_out: str
    labels: dict[int, str]

    def full_name(self, place: int) -> str:
        return f"{self.text} ({self.labels[place]})"

    def named(self, header: str) -> list[int]:
        """The columns that a user may mean by a header: a sub-header alone, or after the merged one."""
        wanted = header_keys(header)[0]
        prefixes = ("", *header_keys(self.text))
        return [
            place
            for place, label in self.labels.items()
            if any(prefix + header_keys(label)[0] == wanted for prefix in prefixes) or label.endswith(f" {header}")
        ]


def tiers_below(header: Sequence[str], rows: Sequence[Row]) -> list[Row]:
    """The rows right below a header that hold sub-headers, and not data."""
    tiers: list[Row] = []
    between: list[Row] = []
    upper = [cell.strip() for cell in header]
    for number, row in rows[:MAX_TIERS]:
        cells = [cell.strip() for cell in row]
        width = max(len(upper), len(cells))
        upper, cells = upper + [""] * (width - len(upper)), cells + [""] * (width - len(cells))
        merged = {place for span in _spans(upper) for place in span}
        inside = [cells[place] for place in merged if cells[place]]
        outside = [(upper[place], cells[place]) for place in range(width) if place not in merged]
        if len(inside) < 2 and not any(map(holds_a_number, cells)) and sum(map(bool, cells)) < 3:
            # A unit merged over them all, or a subtitle, may stand above the sub-headers.
            if inside:
                between.append((number, cells))
            continue
        # Ages such as 16-59 count only beside other labels.
        labels = [cell for cell in inside if not re.fullmatch(r"\d+ ?(?:[-–] ?\d+|\+)", cell)]
        if len(inside) < 2 or not labels or not all(map(_is_label, labels)):
            break
        if any(holds_a_number(cell) and cell != above for above, cell in outside):
            break
        # A row of data has a name or a date beside its values.
        if outside and not any(cell in ("", above) or is_unit(cell) for above, cell in outside):
            break
        tiers += [*between, (number, cells)]
        between = []
    return tiers


def merged_headers(tiers: Sequence[Sequence[str]], spell_out: Callable[[list[str]], list[str]]) -> list[MergedHeader]:
    """Each header of these rows that has two sub-headers or more below it, the lowest first."""
    width = max(map(len, tiers))
    rows = [[cell.strip() for cell in tier] + [""] * (width - len(tier)) for tier in tiers]
    headers = []
    for level, row in enumerate(rows[:-1]):
        if not any(row[1:]):
            continue  # a title
        expanded = spell_out(row)
        for span in _spans(row):
            # A new cell in a higher tier ends it too.
            ends = [place for place in span[1:] if any(upper[place] for upper in rows[:level])]
            labels = _labels(rows[level + 1 :], range(span[0], min(ends, default=span[-1] + 1)))
            if len(labels) > 1 and span[0] in labels:
                headers.append(MergedHeader(row[span[0]], expanded[span[0]], labels))
    return headers[::-1]


def choose_column(field: Field, merged: MergedHeader, first_row: Sequence[str]) -> int:
    """The sub-column that the field prefers, else the total, else the latest year. Raises if none stands out."""
    labels = {place: " ".join(label.lower().split()) for place, label in merged.labels.items()}
    rules: list[Callable[[int], object]] = [
        lambda place: field.prefers and re.search(field.prefers, labels[place]),
        lambda place: match_columns([labels[place]], [field], {}),
        lambda place: not QUALIFIERS.search(labels[place]) and not field.is_denied_by(labels[place]),
        lambda place: _TOTAL.search(labels[place]),
        lambda place: not _is_text("".join(first_row[place : place + 1])),
    ]
    places = list(labels)
    for rule in rules:
        places = list(filter(rule, places)) or places
    if field.takes_latest:
        places = _latest({place: labels[place] for place in places}) or places
    if len(places) > 1:
        listed = abridge([f"'{merged.labels[place]}'" for place in places])
        raise InputError.from_code("sub_column_ambiguous", header=merged.text, field=field.name, labels=listed)
    return places[0]


def _spans(row: Sequence[str]) -> Iterator[range]:
    """The ranges of a row's merged cells. Each holds its text in its first column, or in all if it was unmerged."""
    start = None
    for place, cell in enumerate([*row, "\0"]):
        if cell and (start is None or cell != row[start]):
            if start is not None and place - start > 1:
                yield range(start, place)
            start = place


def _labels(rows: Sequence[Sequence[str]], places: range) -> dict[int, str]:
    """Each column's sub-headers, joined from top to bottom. Those of a middle tier may be merged themselves."""
    labels, current = {}, [""] * len(rows)
    for place in places:
        cells = [row[place] for row in rows]
        if not any(cells):
            break
        level = next(level for level, cell in enumerate(cells) if cell)
        current[level:] = cells[level:]
        labels[place] = " ".join(" ".join(dict.fromkeys(current)).split()).removesuffix(" 00:00:00")
    return labels


def _is_label(cell: str) -> bool:
    return not re.search(r"\d", cell) or bool(_DATE.fullmatch(cell) or re.search(r"[^\W\deE]", cell))


def _is_text(cell: str) -> bool:
    return any(map(str.isalpha, cell)) and not re.search(r"\d|^[IVX\W]+$|^нет|^н/д", cell)


def _latest(labels: Mapping[int, str]) -> list[int]:
    """The columns of the latest year, leaving out forecasts. Empty unless each label names exactly one year."""
    years = {place: _YEAR.findall(label) for place, label in labels.items()}
    if any(len(named) != 1 for named in years.values()):
        return []
    past = {
        place: int(named[0])
        for place, named in years.items()
        if int(named[0]) <= datetime.date.today().year and not _FORECAST.search(labels[place])
    }
    return [place for place, year in past.items() if year == max(past.values())]
