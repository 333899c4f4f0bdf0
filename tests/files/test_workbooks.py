"""What a workbook hides or converts. Expected values are those that its author typed."""

import datetime

import openpyxl
import pytest
import xlwt
from robustness.workbooks import ods, ods_row

from isoseist.catalog import read_catalog
from isoseist.core import InputError
from isoseist.files import read_sites

from support.builders import codes, note_called

SITES = [["name", "lon", "lat"], ["A", 69.1, 41.1], ["B", 69.2, 41.2]]


def book_of(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


def xls_of(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("1")
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    return book, sheet


def days_of(path):
    return sorted(read_catalog(path).time.astype("datetime64[D]").astype(str))


def test_a_hidden_sheet_is_left_out_unless_it_is_named(cases):
    events = read_catalog(cases / "hidden_sheet.xlsx")
    assert (len(events), events.magnitude.max()) == (8, 7.0)
    assert note_called("hidden_sheets_skipped", events.notes).kind == "warning"
    named = read_catalog(cases / "hidden_sheet.xlsx", sheet="old")
    assert (named.magnitude.tolist(), "hidden_sheets_skipped" in codes(named.notes)) == ([7.7], False)


def hiding_xlsx(path):
    book = book_of(path, first=[["a title"]], **{"R&D": SITES, "old": SITES})
    book["R&D"].row_dimensions[3].hidden = book["R&D"].column_dimensions["B"].hidden = True
    book["old"].sheet_state = "veryHidden"
    book.save(path)


def hiding_xls(path):
    book, sheet = xls_of(SITES)
    sheet.row(2).hidden = sheet.col(1).hidden = True
    old = book.add_sheet("old")
    old.visibility = 1
    for row, cells in enumerate(SITES):
        for column, cell in enumerate(cells):
            old.write(row, column, cell)
    book.save(path)


def hiding_ods(path):
    rows = [ods_row(*row) for row in SITES]
    filtered = rows[2].replace("<table:table-row ", '<table:table-row table:visibility="filter" ')
    columns = '<table:table-column/><table:table-column table:visibility="collapse"/>'
    old = '</table:table><table:table table:name="old" table:style-name="ta2">' + "".join(rows)
    styles = (
        '<office:automatic-styles><style:style style:name="ta2" style:family="table">'
        '<style:table-properties table:display="false"/></style:style></office:automatic-styles>'
    )
    ods(path, columns + rows[0] + rows[1] + filtered + old, styles=styles)


@pytest.mark.parametrize("write", [hiding_xlsx, hiding_xls, hiding_ods])
def test_all_that_is_hidden_is_named(tmp_path, write):
    write(path := tmp_path / f"sites.{write.__name__.removeprefix('hiding_')}")
    sites, notes = read_sites(path)
    assert len(sites) == 2
    assert note_called("hidden_rows_read", notes).values["rows"] == "3"
    assert note_called("hidden_columns_read", notes).values["headers"] == "lon"
    assert note_called("hidden_sheets_skipped", notes).values["sheets"] == "old"


@pytest.mark.parametrize(
    ("other", "kind"),
    [
        ([["name", "lon", "northing"], ["C", 69, 41]], "warning"),
        ([["C", 69.3, 41.3], ["D", 69.4, 41.4]], "warning"),
        ([["Описание"], ["Составлено в 2020 году"]], "assumption"),
    ],
)
def test_an_unread_sheet_is_a_warning_if_it_looks_like_the_table(tmp_path, other, kind):
    book_of(tmp_path / "sites.xlsx", sites=SITES, other=other)
    assert note_called("sheets_skipped", read_sites(tmp_path / "sites.xlsx")[1]).kind == kind


def test_dates_that_excel_converted_the_wrong_way_round(cases):
    assert days_of(cases / "half_converted_dates.xlsx")[:3] == ["1966-04-25", "1976-04-08", "1976-05-17"]
    assert note_called("dates_turned_back", read_catalog(cases / "half_converted_dates.xlsx").notes).kind == "warning"


def dated(path, *dates):
    cells = [datetime.date(*date) if isinstance(date, tuple) else date for date in dates]
    book_of(path, events=[["date", "lat", "lon", "Mw"], *([cell, 41, 69, 5] for cell in cells)])
    return path


@pytest.mark.parametrize(
    ("dates", "day"),
    [
        (["03/25/1976", (1976, 8, 4), "05/17/1976"], "1976-04-08"),  # month first, opened in a Russian Excel
        (["25/03/1976", (1976, 4, 8), "17/05/1976"], "1976-04-08"),  # in order as it stands
        (["25/03/1966", (1976, 4, 28), "17/05/1986"], "1976-04-28"),
        (["25/03/1887", (1976, 4, 8), (1986, 4, 8)], "1976-04-08"),  # Excel has no dates before 1900
    ],
)
def test_other_mixtures_of_dates_and_text(tmp_path, dates, day):
    assert days_of(dated(tmp_path / "events.xlsx", *dates))[1] == day


def test_a_mixture_that_the_order_does_not_settle_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"row 3: .*swapped its day and month"):
        read_catalog(dated(tmp_path / "events.xlsx", "25/04/1966", (1976, 8, 4), "19/03/1984"))


def test_a_date_cell_before_1900(cases):
    assert str(read_catalog(cases / "date_cell_1887.xlsx").time[0]).startswith("1887-06-08T23:35:00")


@pytest.mark.parametrize(("days", "time"), [(-4587, "1887-06-09T00:00"), (-4587 - 25 / 1440, "1887-06-08T23:35")])
def test_a_date_cell_before_1900_in_an_xls(tmp_path, days, time):
    book, sheet = xls_of([["lat", "lon", "Mw", "time"], [43.1, -76.8, 7.3]])
    sheet.write(1, 3, days, xlwt.easyxf(num_format_str="DD.MM.YYYY hh:mm"))
    book.save(tmp_path / "events.xls")
    events = read_catalog(tmp_path / "events.xls")
    assert (str(events.time[0])[:16], events.lon[0]) == (time, -76.8)
