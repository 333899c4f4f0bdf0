import openpyxl
import pytest

from isoseist.core import InputError
from isoseist.scenario import read_exposure

from support.builders import codes, write

HEAD, TOWN, OTHER = "name;lon;lat;people", "Chirchik;69.58;41.47", "Keles;69.21;41.40"


def read(tmp_path, *lines):
    return read_exposure(write(tmp_path / "towns.csv", "\n".join(lines))).around(69.3, 41.3, 300, 2020)


def notes_on_repeats(exposure):
    return {code.removeprefix("exposure_") for code in codes(exposure.notes) if code.startswith("exposure_")}


@pytest.mark.parametrize(
    ("columns", "rows", "people", "notes"),
    [
        ("year", ["162800;2020", "140000;2010", "200000;2099"], 162_800, {"years_skipped"}),
        ("Год;id", ["140000;2010;1", "162800;2020;2"], 162_800, {"years_skipped"}),
        ("Показатель", ["162800;всего", "100000;городское", "62800;сельское"], 162_800, {"parts_skipped"}),
        ("Показатель", ["100000;городское", "62800;сельское"], 162_800, set()),
        ("Показатель", ["100;всего", "62800;сельское"], 62_900, {"rows_repeated"}),
        ("Показатель", ["5000;постоянное", "5100;наличное"], 10_100, {"rows_repeated"}),
        (
            "year;kind",
            ["5000;2010;total", "3000;2010;urban", "6000;2020;total", "4000;2020;urban"],
            6000,
            {"parts_skipped", "years_skipped"},
        ),
        ("remark", ["162800;", "162800;"], 162_800, {"copies_skipped"}),
        ("year", ["40;1965", "120;1988"], 160, {"rows_repeated"}),
        ("year;class", ["4000;1965;B", "9000;1988;B"], 13_000, {"rows_repeated"}),
        ("class", ["4000;A", "4000;B"], 8000, set()),
        ("class", ["40;B", "40;B"], 80, set()),
        ("occupancy", ["4000;Res", "4000;Com"], 8000, set()),
        ("asset_id", ["4000;a1", "4000;a2"], 8000, set()),
    ],
)
def test_rows_of_one_place(tmp_path, columns, rows, people, notes):
    found = read(tmp_path, f"{HEAD};{columns}", *(f"{TOWN};{row}" for row in rows))
    assert (found.people.sum(), notes_on_repeats(found)) == (pytest.approx(people), notes)


def test_villages_in_two_censuses(tmp_path):
    rows = [f"{place};{row}" for place in (TOWN, OTHER) for row in ("300;2010", "400;2020")]
    assert read(tmp_path, f"{HEAD};year", *rows).people.sum() == pytest.approx(800)


def test_a_town_whose_coordinates_differ_by_year(tmp_path):
    found = read(tmp_path, f"{HEAD};year", f"{TOWN};140000;2010", "Chirchik;69.582;41.469;162800;2020")
    assert notes_on_repeats(found) == {"rows_repeated"}


def test_a_province_and_its_towns(tmp_path):
    towns = ["в том числе:;;;", f"{TOWN};162800", f"{OTHER};33500"]
    for whole in ("Область;69.5;41.3;196300", "Итого;;;196300"):
        assert read(tmp_path, HEAD, whole, *towns).people.sum() == pytest.approx(196_300)
    with pytest.raises(InputError, match="row 2: row 3 says"):
        read(tmp_path, HEAD, "Область;69.5;41.3;900000", *towns)


def test_gems_rows_are_all_distinct(shared):
    for path in (shared / "data/loss/exposure_gem").glob("*/Exposure_???_*.csv"):
        assert not notes_on_repeats(read_exposure(path))


@pytest.mark.parametrize(
    "headers",
    [
        "Городское население;Сельское население;Код",
        "Городское население;Сельское население;Зданий",
        "Население (городское);Население (сельское);Код",
    ],
)
def test_parts_in_columns_are_to_be_added(tmp_path, headers):
    with pytest.raises(InputError, match=r"column 'people' with (their|the) sum"):
        read(tmp_path, f"name;lon;lat;{headers}", f"{TOWN};100000;62800;9000")


def test_no_sheet_is_suggested(tmp_path):
    book = openpyxl.Workbook()
    for year in ("2010", "2020"):
        sheet = book.create_sheet(year)
        sheet.append(["lon", "lat", "people"])
        sheet.append([69.58, 41.47, 5000])
    book.save(tmp_path / "towns.xlsx")
    with pytest.raises(InputError, match="2010, 2020") as caught:
        read_exposure(tmp_path / "towns.xlsx")
    assert "20" not in caught.value.remedy
