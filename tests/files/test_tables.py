"""Every usual way of saving a catalogue gives what the clean file gives."""

import datetime

import numpy as np
import openpyxl
import pytest
import xlwt
from hypothesis import given
from hypothesis import strategies as st

from isoseist.catalog import read_catalog
from isoseist.core import InputError
from isoseist.files import read_sites

from support.builders import codes, write

ENGLISH = ["date", "time", "lat", "lon", "depth", "K"]
RUSSIAN = ["Дата", "Время", "Широта", "Долгота", "H, км", "Класс"]
ROWS = [
    ["1966-04-25", "23:22:49.5", "41.33", "69.28", "8", "13.3"],
    ["1976-04-08", "02:40:27", "40.31", "63.77", "30", "16.1"],
    ["2013-05-26", "06:08:15", "39.96", "67.31", "18", "14.2"],
]


def text(header=ENGLISH, rows=ROWS, delimiter=",", end="\n"):
    return "".join(delimiter.join(row) + end for row in [header, *rows])


def commas():
    return [[cell.replace(".", ",") for cell in row] for row in ROWS]


def assert_clean(path, **options):
    events = read_catalog(path, **options)
    assert events.time.astype(str).tolist() == [
        "1966-04-25T23:22:49.500000",
        "1976-04-08T02:40:27.000000",
        "2013-05-26T06:08:15.000000",
    ]
    values = np.column_stack([events.lat, events.lon, events.depth_km, events.magnitude])
    assert values == pytest.approx(np.array([row[2:] for row in ROWS], dtype=float))
    assert set(events.magnitude_type) == {"K"}
    return events


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251", "cp866", "koi8-r"]
)
def test_russian_excel_export_in_any_encoding(tmp_path, encoding):
    path = tmp_path / "каталог 1.csv"
    path.write_bytes(text(RUSSIAN, commas(), ";", "\r\n").encode(encoding))
    assert_clean(path)


FORMS = {
    "tabs": text(delimiter="\t"),
    "bars": text(delimiter="|"),
    "spaces": text(delimiter="   "),
    "padding": text(delimiter=" , "),
    "old mac line ends": text(end="\r"),
    "titles and blank rows": "Каталог землетрясений, 1966-2013\n\n,,,,,\n" + text(end="\n\n") + ",,,,,\n",
    "comments": "# by the institute\n" + text(rows=[ROWS[0], ["# checked in 2020"], *ROWS[1:]]),
    "units row and total": text(rows=[["", "UTC", "deg", "deg", "km", ""], *ROWS, ["Итого", "", "", "", "", "3"]]),
    "repeated header": text(rows=[ROWS[0], ENGLISH, *ROWS[1:]]),
    "reordered and extra": text(["no", *ENGLISH[::-1], "remark"], [["1", *row[::-1], '"a, b\nc"'] for row in ROWS]),
    "quoted decimal commas": text(rows=[[f'"{cell}"' for cell in row] for row in commas()]),
    "sep line": "sep=;\n" + text(delimiter=";"),
    "greek": text(["ДАТА", "t0", "φ, °N", "λ, °E", "Н км", "Кр"], delimiter=";"),
    "uzbek": text(["Sana", "Vaqt", "Kenglik", "Uzunlik", "Chuqurlik (km)", "Sinf"]),
    "newest first": text(rows=ROWS[::-1]),
    "trailing delimiter": text(rows=[[*row, ""] for row in ROWS]),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_text(tmp_path, form):
    path = tmp_path / "events.txt"
    path.write_bytes(FORMS[form].encode())
    assert_clean(path)


def typed_rows():
    return [
        [datetime.date.fromisoformat(row[0]), datetime.time.fromisoformat(row[1]), *map(float, row[2:])] for row in ROWS
    ]


def test_xlsx_with_a_title_sheet_and_real_dates(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Описание каталога"])
    sheet = book.create_sheet("Данные")
    for row in [["Каталог"], [], RUSSIAN, *typed_rows()]:
        sheet.append(row)
    book.save(tmp_path / "events.xlsx")
    assert_clean(tmp_path / "events.xlsx")
    book.copy_worksheet(sheet)
    book.save(tmp_path / "two.xlsx")
    with pytest.raises(InputError, match="several sheets"):
        read_catalog(tmp_path / "two.xlsx")
    assert_clean(tmp_path / "two.xlsx", sheet="Данные")


def test_xls(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("1")
    styles = [xlwt.easyxf(num_format_str=style) for style in ("DD.MM.YYYY", "hh:mm:ss", *["General"] * 4)]
    for row, cells in enumerate([RUSSIAN, *typed_rows()]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, "23:22:49,5" if (row, column) == (1, 1) else cell, styles[column])
    book.save(tmp_path / "events.xls")
    assert_clean(tmp_path / "events.xls")


def test_an_unknown_header_says_what_was_found_and_how_to_map_it(tmp_path):
    path = write(tmp_path / "events.csv", text(["date", "time", "lat", "east", "depth", "K"]))
    with pytest.raises(InputError, match=r"(?s)no column for lon.*'east'.*columns=\{.lon.: "):
        read_catalog(path)
    assert_clean(path, columns={"lon": "east"})


def test_two_different_columns_of_one_name_are_not_chosen_between(tmp_path):
    path = write(tmp_path / "events.csv", text([*ENGLISH, "Depth"], [[*row, "99"] for row in ROWS]))
    with pytest.raises(InputError, match="columns 5, 7"):
        read_catalog(path)


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({2: "63.77", 3: "40.31"}, "swapped"),
        ({2: "140.2", 3: "40.31"}, "swapped"),
        ({2: "0", 3: "0"}, r"\(0, 0\)"),
        ({2: "4031"}, "decimal separator"),
        ({2: "40 18.6"}, "degrees and minutes"),
        ({2: "40°75'"}, "59 minutes"),
        ({2: "40.31E"}, "swapped"),
        ({5: "161"}, "decimal separator"),
        ({5: "16.янв"}, "made by Excel"),
        ({4: "30000"}, "not a possible depth in km"),
        ({4: "deep"}, "not a number"),
        ({0: "1976-02-30"}, "day that its month does not have"),
        ({0: "8.4.76"}, "year in full"),
        ({1: "25:61"}, "impossible"),
        ({2: "40,31"}, "7 cells"),
        ({2: '"40.31'}, "quotation mark"),
    ],
)
def test_a_bad_cell_is_refused_with_its_file_and_row(tmp_path, cells, cause):
    spoilt = [cells.get(column, cell) for column, cell in enumerate(ROWS[1])]
    path = write(tmp_path / "events.csv", "title\n" + text(rows=[ROWS[0], spoilt, ROWS[2]]))
    with pytest.raises(InputError, match=f"(?s)events.csv, row 4: .*{cause}"):
        read_catalog(path)


def test_degrees_and_minutes_that_are_marked_are_converted(tmp_path):
    sites, _ = read_sites(write(tmp_path / "sites.csv", "name;lat;lon\nA;41°18′36″N;69°16,8' в.д.\nB;10°30'S;−70.5\n"))
    assert sites.lat == pytest.approx([41.31, -10.5])
    assert sites.lon == pytest.approx([69.28, -70.5])


def test_minutes_typed_as_decimals_show_in_the_whole_column(tmp_path):
    rng = np.random.default_rng(0)
    rows = "".join(
        f"{rng.integers(64, 70)}.{rng.integers(60):02},{rng.integers(37, 42)}.{rng.integers(60):02}\n"
        for _ in range(60)
    )
    assert "minutes_as_decimals" in codes(read_sites(write(tmp_path / "sites.csv", "lon,lat\n" + rows))[1])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"lon,lat\n", "no rows"),
        (b"PK\x03\x04junk", "workbook"),
        (b"<?xml version='1.0'?>", "not a table"),
    ],
)
def test_files_that_hold_no_table(tmp_path, content, cause):
    (tmp_path / "sites.csv").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_sites(tmp_path / "sites.csv")


@given(
    position=st.integers(0, len(text()) - 1),
    junk=st.binary(max_size=4) | st.text(',;"\n-:.e0', max_size=4).map(str.encode),
)
def test_damaged_files_are_read_or_refused_but_never_crash(tmp_path_factory, position, junk):
    data = text().encode()
    path = tmp_path_factory.mktemp("damaged") / "events.csv"
    path.write_bytes(data[:position] + junk + data[position + 1 :])
    try:
        outcome = len(read_catalog(path)) in (1, 2, 3)
    except InputError as error:
        outcome = error.file == path
    assert outcome


def test_a_damaged_byte_or_a_dash_does_not_change_the_encoding(tmp_path):
    path = tmp_path / "sites.csv"
    path.write_bytes("Название,Долгота,Широта\nОш,72.8,40.5\n".encode() + b"A\xff,70,40\n")
    assert read_sites(path)[0].names[0] == "Ош"
    path.write_bytes("name,lon,lat\nОш,72.8,40.5\nNuratau–Samarkand,67,40\n".encode("cp1251"))
    assert read_sites(path)[0].names[0] == "Ош"
