"""The layouts in which hydrologists keep a series, and their conversion to one row for each reading."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from isoseist.core.errors import InputError
from isoseist.files.tables.cells import is_blank, tidy
from isoseist.files.tables.date_text import month_named
from isoseist.files.tables.headers import Field
from isoseist.files.tables.read import Table

_MONTHS = tuple(
    Field(headers.partition(",")[0], f"{headers}, {number}, {number:02}")
    for number, headers in enumerate(
        (
            "january, jan, январь, янв, i",
            "february, feb, февраль, фев, февр, ii",
            "march, mar, март, мар, iii",
            "april, apr, апрель, апр, iv",
            "may, май, v",
            "june, jun, июнь, июн, vi",
            "july, jul, июль, июл, vii",
            "august, aug, август, авг, viii",
            "september, sep, sept, сентябрь, сен, сент, ix",
            "october, oct, октябрь, окт, x",
            "november, nov, ноябрь, ноя, нояб, xi",
            "december, dec, декабрь, дек, xii",
        ),
        start=1,
    )
)
_YEAR = r"(?<!\d)(?:19|20)\d\d(?!\d)"
_YEARS = tuple(Field(str(year), f"{year}, {year} г, {year} год") for year in range(1900, 2100))
_DEKAD = Field("dekad", "dekad, декада, дек да, dekada, ten days")
_MIDDLE_DAYS = {"1": "5", "2": "15", "3": "25", "i": "5", "ii": "15", "iii": "25"}
LAYOUT_FIELDS = (*_MONTHS, *_YEARS, _DEKAD)
# A table that has no column for its quantity must have one of these.
WIDE_FIELDS = ("december", *(year.name for year in _YEARS))


def is_wide(table: Table) -> bool:
    """Tell whether each month, or each year, has its own column."""
    return _has_months(table) or len(_years_in(table)) > 1


def row_for_each_reading(table: Table, name: str) -> Table:
    """Reshape a table: the readings go into the field `name`, and their dates into fields for `read_times`."""
    if _has_months(table):
        # Yearbooks head the day of the month "date".
        table = _with_year(_dekads_as_days(table.renamed("date", "day")))
        table, months = _melt(table, name, [month.name for month in _MONTHS])
        return _with_field(table, "month", [str(month + 1) for month in months])
    if is_wide(table):
        return _melt_year_columns(_dekads_as_days(table), name)
    table = _with_year(_dekads_as_days(table))
    dated = dating_field(table)
    cells = table.text(dated)
    if "month" not in table and any(re.fullmatch(r"\d{4}[.,]\d{3,}", cell) for cell in cells):
        return _with_dates(table, dated, list(map(_decimal_year_in_iso, cells)))
    return table.with_cells(dated, list(_months_in_iso(cells)))


def dating_field(table: Table) -> str:
    return next(field for field in ("date", "time", "year") if field in table)


def _has_months(table: Table) -> bool:
    return all(month.name in table for month in _MONTHS)


def _years_in(table: Table) -> list[str]:
    return [year.name for year in _YEARS if year.name in table]


def _with_field(table: Table, name: str, cells: list[str]) -> Table:
    return replace(table.with_cells(name, cells), headers={**table.headers, name: name})


def _with_dates(table: Table, field: str, dates: list[str]) -> Table:
    """Replace a field with a field of dates."""
    table = table.with_cells(field, dates)
    return table if field == "date" else table.renamed(field, "date")


def _with_year(table: Table) -> Table:
    """Give every row its year, from the rows above, the sheet's name or the title."""
    if not {"date", "time", "year"} & table.cells.keys():
        for name in ("day", "month"):
            if any(re.search(_YEAR, cell) for cell in table.text(name)):
                return table.renamed(name, "date")
        years = set(re.findall(_YEAR, table.sheet) or re.findall(_YEAR, table.title))
        if len(years) != 1:
            raise InputError.from_code("series_year_missing")
        table = _with_field(table, "year", [years.pop()] * len(table))
    return _filled_down(table)


def _filled_down(table: Table) -> Table:
    """A year or a month that is written once stands for the rows below it."""
    names = ("year", "month") if "day" in table else ("year",)
    for name in names:
        if name in table:
            cells = table.text(name)
            written = np.maximum.accumulate(np.arange(len(cells)) * np.array(list(map(bool, cells))))
            table = table.with_cells(name, [cells[row] for row in written])
    return table


def _dekads_as_days(table: Table) -> Table:
    """Date each ten-day period of a month by its middle day."""
    if "dekad" not in table or {"day", "date"} & table.cells.keys():
        return table
    days = [_MIDDLE_DAYS.get(cell.lower().removesuffix(".0"), "") for cell in table.text("dekad")]
    # A month's mean or total may follow its three rows.
    is_other = np.array(
        [not day and bool(re.search(r"\d", cell)) for day, cell in zip(days, table.text("dekad"), strict=True)]
    )
    table.refuse(is_other, "dekad", "series_dekad_invalid")
    return _with_field(table, "day", days).take(np.flatnonzero([bool(day) for day in days]))


def _melt(table: Table, name: str, columns: Sequence[str]) -> tuple[Table, list[int]]:
    """Make a row for each filled cell of the columns, and give the index of the column that each came from."""
    cells = [cell for column in columns for cell in table.text(column)]
    filled = np.flatnonzero([not is_blank(cell) for cell in cells])
    long = _with_field(table.take(filled % len(table)), name, [cells[i] for i in filled])
    return long, (filled // len(table)).tolist()


def _melt_year_columns(table: Table, name: str) -> Table:
    """Reshape a table whose columns are years and whose rows are months, or days such as 31.01."""
    years = _years_in(table)
    table, year_index = _melt(_filled_down(table), name, years)
    if "month" in table:
        return _with_field(table.renamed("date", "day"), "year", [years[i] for i in year_index])
    dated = next((field for field in ("date", "day") if field in table), None)
    if dated is None:
        raise InputError.from_code("series_month_column_missing")
    dates = list(map(_in_year, table.text(dated), (years[i] for i in year_index)))
    return _with_dates(table, dated, dates)


def _in_year(cell: str, year: str) -> str:
    """Put a day into a year. Excel adds a year of its own to a day that is typed without one.

    >>> [_in_year(cell, "2015") for cell in ("31.01", "2024-01-31", "31 января")]
    ['31.01.2015', '2015-01-31', '31 января 2015']
    """
    if re.search(_YEAR, cell):
        return re.sub(_YEAR, year, cell, count=1)
    match = re.fullmatch(r"(\d\d?([./-])\d\d?)\.?", cell)
    return f"{match[1]}{match[2]}{year}" if match else f"{cell} {year}"


def _decimal_year_in_iso(cell: str) -> str:
    """Convert a decimal year to ISO 8601, and leave any other cell as it is.

    >>> _decimal_year_in_iso("2015,5")
    '2015-07-02T12:00:00'
    """
    match = re.fullmatch(r"(\d{4})(?:[.,](\d+))?", cell)
    if not match:
        return cell
    start, end = (np.datetime64(f"{int(match[1]) + offset:04}", "s") for offset in (0, 1))
    return str(start + (end - start) * float(f"0.{match[2] or 0}"))


def _months_in_iso(cells: Sequence[str]) -> Iterator[str]:
    """Convert the cells that name a month of a year to ISO 8601.

    >>> list(_months_in_iso(["03.2015", "Март 2015 г.", "2015/3", "1.03.2015"]))
    ['2015-03', '2015-03', '2015-03', '1.03.2015']
    """
    for cell in cells:
        text = re.sub(r"^(\d{4})[./](\d\d?)$", r"\2.\1", tidy(cell).lower())
        match = re.fullmatch(r"(\d\d?|[a-zа-я]{3,})[-./, ]+(\d{4})(?: ?г\.?)?", text)
        month = match and (int(match[1]) if match[1].isdigit() else month_named(match[1]))
        yield f"{match[2]}-{month:02}" if match and month else cell
