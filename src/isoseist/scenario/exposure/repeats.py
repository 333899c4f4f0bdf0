"""Rows that count the same people again: a whole beside its parts, an earlier year, or a copy."""

import datetime
import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from isoseist.core.arrays import Floats, Ints, Mask, coded
from isoseist.core.errors import InputError
from isoseist.core.notes import Note, assumption, warning
from isoseist.files.tables.counts import read_counts
from isoseist.files.tables.read import Table
from isoseist.scenario.exposure.stock import PEOPLE_IN_A_BUILDING

SUBTOTAL_PREFIX = re.compile(r"(?i)(в т\.? ?ч|в том числе|из них|including|of which|shu jumladan)\b")
_ROUNDING = 0.005
# Cells, in lower case.
_TOTAL = r"(всего|итого|вс[её] население|оба пола|total|all|both sexes|jami|жами)( населени[ея]| population)?:?"
_DIVISIONS = (
    r"(город|городское|село|сельское|urban|rural|shahar|qishloq)( население| population)?",
    r"мужчины|женщины|males?|females?|men|women|erkaklar|ayollar",
)
# Headers, in lower case.
_YEAR = r"(census |reference )?(year|date)|(год|дата)( переписи| учета| учёта)?|yil|йил"
_OCCUPANCY = r"occupancy|\buse\b|usage|назначени"
_OF_AN_ASSET = (
    r"\b(f?id|uid|objectid|asset|name \d|settlement|cost|structural|built|storeys?|stories|floors?|дом|дома|корпус)\b|"
    r"building|address|street|material|construct|taxonom|typolog|district|mahalla|"
    r"здани|объект|адрес|улиц|кадастр|этаж|материал|постройк|серия|стоимост|район|квартал|махалл"
)


def without_wholes(table: Table) -> Table:
    """Leave out each row that a line such as "including:" divides into the rows below, if they add up to it."""
    lines = [number for number, cells in table.remarks.items() if _announces_parts(" ".join(cells))]
    if not lines:
        return table
    counts, is_whole = np.nan_to_num(_counts(table)), np.zeros(len(table), dtype=bool)
    # From the bottom up, since a part may be divided in its turn.
    for line in sorted(lines, reverse=True):
        whole = int(np.searchsorted(table.rows, line)) - 1
        if whole in (-1, len(table) - 1) or counts[whole] == 0:
            continue
        if any(number in table.remarks for number in range(table.rows[whole], line)):
            continue  # the whole is a skipped row, such as a total
        if not np.isclose(np.cumsum(counts[whole + 1 :]), counts[whole], rtol=_ROUNDING).any():
            raise InputError.from_code("exposure_row_is_whole", file=table.path, where=table.at(whole), line=line)
        counts[whole], is_whole[whole] = 0, True
    if not is_whole.any():
        return table
    return _take(table, ~is_whole).noting(assumption("exposure_wholes_skipped", **table.listing(is_whole)))


def without_repeats(table: Table, position: Ints) -> tuple[Table, Mask]:
    """Leave out the rows that surely repeat another, and warn of those that may. Also gives which rows are kept.

    Rows with the same number in `position` lie at one point, or in one province.
    """
    kept = np.ones(len(table), dtype=bool)
    if not _is_shared(position).any():
        return table, kept
    group = _split(position, _names(table, position))
    if "class" in table:
        group = _split(group, coded(table.cells["class"])[1])
    group = _split(group, *(_codes(table, header) for header in _headers(table, _OCCUPANCY)))
    suspect = _is_shared(group)
    if not suspect.any():
        return table, kept
    counts = _counts(table)
    suspect &= ~_is_one_building(table, counts)
    if not suspect.any():
        return table, kept

    notes = []
    year_header, year = _years(table)
    part, is_total = _parts(table)
    is_part = suspect & _is_within_total(_split(group, year), is_total, counts)
    if is_part.any():
        notes.append(assumption("exposure_parts_skipped", **table.listing(is_part)))
    kept &= ~is_part
    if _is_of_settlements(table):
        is_copy = _is_copy(table, group, suspect & kept & (counts > PEOPLE_IN_A_BUILDING[1]))
        if is_copy.any():
            notes.append(warning("exposure_copies_skipped", **table.listing(is_copy)))
        kept &= ~is_copy
        is_outdated = _is_outdated(group, part, year, counts, suspect & kept)
        if is_outdated.any():
            notes.append(assumption("exposure_years_skipped", header=year_header, **table.listing(is_outdated)))
        kept &= ~is_outdated

    # Parts are told apart by their labels, but not from a total that is still beside them.
    beside_total = _is_shared(group, suspect & kept) & np.isin(group, group[is_total & kept])
    alike = _is_shared(_split(group, part), suspect & kept)
    for header in _headers(table, _OF_AN_ASSET):
        if alike.any():
            group = _split(group, _codes(table, header))
            alike = _is_shared(_split(group, part), alike)
    doubtful = alike | beside_total
    if doubtful.any():
        notes.append(warning("exposure_rows_repeated", **table.listing(doubtful)))
    return _take(table, kept).noting(*notes), kept


def mixed_year_notes(table: Table, place: Ints) -> list[Note]:
    """Warn of a settlement that is still given for several years, as when its coordinates differ a little."""
    if not _is_of_settlements(table) or any(note.code == "exposure_rows_repeated" for note in table.notes):
        return []
    _, year = _years(table)
    if year.min() == year.max():
        return []
    place = _split(place, *(_codes(table, header) for header in _headers(table, _OF_AN_ASSET)))
    is_large = _counts(table) > PEOPLE_IN_A_BUILDING[1]
    doubtful = _is_shared(place, is_large) & ~_is_shared(_split(place, year), is_large)
    if not doubtful.any():
        return []
    return [warning("exposure_rows_repeated", **table.listing(doubtful))]


def _announces_parts(text: str) -> bool:
    prefix = SUBTOTAL_PREFIX.match(text)
    return prefix is not None and (text.endswith(":") or not text[prefix.end() :].strip(". "))


def _counts(table: Table) -> Floats:
    return read_counts(table, next((field for field in ("people", "night") if field in table), "buildings"))


def _take(table: Table, kept: Mask) -> Table:
    if kept.all():
        return table
    rows = np.flatnonzero(kept)
    others = {header: column.take(rows) for header, column in table.every_column.items()}
    return replace(table.take(rows), every_column=others)


def _split(group: Ints, *labels: Ints) -> Ints:
    """Number the groups anew, so that rows with different labels are in different ones."""
    for label in labels:
        if label.any():
            group = np.unique(group * (label.max() + 1) + label, return_inverse=True)[1]
    return group


def _is_shared(group: Ints, among: Mask | None = None) -> Mask:
    """Which rows have another in their group."""
    if among is None:
        among = np.ones(len(group), dtype=bool)
    return among & (np.bincount(group, among)[group] > 1)


def _headers(table: Table, pattern: str) -> list[str]:
    return [header for header in table.free_headers if re.search(pattern, header.lower().replace("_", " "))]


def _codes(table: Table, header: str) -> Ints:
    return coded(table.every_column[header])[1]


def _tidied(cells: Iterable[str]) -> tuple[list[str], Ints]:
    """The same as `coded`, without regard to case and padding."""
    written, index = coded(cells)
    labels, merged = coded(cell.strip().lower() for cell in written)
    return labels, merged[index]


def _names(table: Table, position: Ints) -> Ints:
    """A number for each name. A name is often written only in the first row of its place."""
    labels, name = _tidied(table.text("name"))
    if "" not in labels or len(labels) == 1:
        return name
    first = np.unique(position, return_index=True)[1]
    return np.where(name == labels.index(""), name[first[position]], name)


def _is_one_building(table: Table, counts: Floats) -> Mask:
    """Buildings that are alike may well share a point, such as that of their street."""
    if "buildings" in table:
        return np.asarray(read_counts(table, "buildings") == 1)
    if "class" not in table:
        return np.zeros(len(table), dtype=bool)
    if "number" in table:
        return np.asarray(read_counts(table, "number") == 1)
    return ~(counts > PEOPLE_IN_A_BUILDING[1])


def _is_of_settlements(table: Table) -> bool:
    """Whether the table counts people alone. Beside buildings, a year may be that of their construction."""
    return "people" in table and not any(
        field in ("class", "buildings") or field.startswith("of_") for field in table.cells
    )


def _years(table: Table) -> tuple[str, Ints]:
    """The header of the column of years, and each row's year: 0 where there is none."""
    headers = _headers(table, f"^({_YEAR})$")
    if not headers:
        return "", np.zeros(len(table), dtype=np.int64)
    labels, index = coded(table.every_column[headers[0]])
    named = [re.findall(r"(?<!\d)(?:1[89]|20)\d\d(?!\d)", label) for label in labels]
    return headers[0], np.array([int(years[0]) if len(years) == 1 else 0 for years in named])[index]


def _parts(table: Table) -> tuple[Ints, Mask]:
    """A number for each part of a population, such as the rural one, and the rows that are totals of all parts."""
    part, totals = np.zeros(len(table), dtype=np.int64), []
    for header in table.free_headers:
        column = table.every_column[header]
        # A sample spares the work on columns of numbers and ids.
        if not any(re.fullmatch("|".join((_TOTAL, *_DIVISIONS)), cell) for cell in column.first_cells()):
            continue
        labels, index = _tidied(column)
        is_total = np.array([bool(re.fullmatch(_TOTAL, label)) for label in labels])
        if is_total.any():
            totals.append(is_total[index])
        for division in _DIVISIONS:
            if all(re.fullmatch(f"{division}|{_TOTAL}|", label) for label in labels):
                part = _split(part, index)
    if not totals:
        return part, np.zeros(len(table), dtype=bool)
    return part, np.all(totals, axis=0)


def _is_within_total(group: Ints, is_total: Mask, counts: Floats) -> Mask:
    """The other rows of each group that has one total, unless one of them exceeds it."""
    total = np.bincount(group, np.nan_to_num(counts) * is_total)[group]
    is_sound = (np.bincount(group, is_total) == 1) & (np.bincount(group, counts > total) == 0)
    return np.asarray(is_sound[group] & (total > 0) & ~is_total)


def _is_copy(table: Table, group: Ints, among: Mask) -> Mask:
    """The named rows that repeat an earlier one in every cell."""
    if "name" not in table:
        return np.zeros(len(table), dtype=bool)
    for header in table.every_column:
        if among.any():
            group = _split(group, _codes(table, header))
            among = _is_shared(group, among)
    is_copy = among.copy()
    is_copy[np.unique(group, return_index=True)[1]] = False
    return is_copy


def _is_outdated(group: Ints, part: Ints, year: Ints, counts: Floats, among: Mask) -> Mask:
    """The rows of other years than the latest of their place, leaving out forecasts."""
    among = _is_shared(group, among)
    is_unclear = among & ((year == 0) | _is_shared(_split(group, part, year), among))
    among &= ~np.isin(group, group[is_unclear])
    if not among.any():
        return among
    # Houses have years too, but fewer people, and not the same years in every place.
    sizes = np.bincount(group[among])
    is_census = np.count_nonzero(sizes) > 1 and len(np.unique(year)) <= sizes.max() and among.mean() > 0.5
    if not is_census and np.median(np.nan_to_num(counts[among])) <= PEOPLE_IN_A_BUILDING[1]:
        return np.zeros(len(group), dtype=bool)
    is_past, latest = among & (year <= datetime.date.today().year), np.zeros(len(group), dtype=np.int64)
    np.maximum.at(latest, group[is_past], year[is_past])
    return np.asarray(among & (latest[group] > 0) & (year != latest[group]))
