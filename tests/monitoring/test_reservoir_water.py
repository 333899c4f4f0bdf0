"""Series of levels as people keep them. The expected values are those that each test writes."""

import numpy as np
import openpyxl
import pytest

from isoseist.core import InputError
from isoseist.monitoring.reservoir.trends import water_trends
from isoseist.monitoring.reservoir.water import Daily, daily, read_water

from support.builders import codes, write

DATES = np.arange("2015-01-01", "2017-01-01", dtype="datetime64[D]")
LEVELS = np.round(900 + 12 * np.sin(np.arange(len(DATES)) / 58), 2)
MONTHS = "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь".split()  # noqa: SIM905


def read(tmp_path, lines, **options):
    return read_water(write(tmp_path / "water.csv", "\n".join(lines)), **options)


def plain(values, header="date,level", dates=DATES):
    return [header, *(f"{date},{value}" for date, value in zip(dates, values, strict=True))]


def assert_whole(series):
    assert series.values == pytest.approx(LEVELS)
    assert (series.time == DATES + np.timedelta64(12, "h")).all()


def test_gotvand_is_read_as_it_is(shared):
    """The figures are those of the data's README."""
    series = read_water(shared / "data/geophysics/reservoir/Gotvand_water_level.txt")
    assert (len(series.values), series.values.min(), series.values.max(), series.notes) == (3507, 133.7, 230.25, ())
    assert np.datetime_as_string(series.time[[0, -1]], "D").tolist() == ["2011-07-30", "2021-03-05"]


def test_russian_headers_decimal_commas_and_newest_first(tmp_path):
    rows = [f"{day:%d.%m.%Y};{f'{level}'.replace('.', ',')}" for day, level in zip(DATES.tolist(), LEVELS, strict=True)]
    assert_whole(read(tmp_path, ["Водохранилище", "Дата;Уровень воды, м БС", *rows[::-1]]))


def test_a_year_and_a_month_that_are_written_once(tmp_path):
    rows = [
        f"{str(day.year) * (day.month == day.day == 1)};{MONTHS[day.month - 1] * (day.day == 1)};{day.day};{level}"
        for day, level in zip(DATES.tolist(), LEVELS, strict=True)
    ]
    assert_whole(read(tmp_path, ["Год;Месяц;Число;Отметка", *rows]))


def test_a_yearbook_with_a_sheet_for_each_year(tmp_path):
    book, level_on = openpyxl.Workbook(), dict(zip(map(str, DATES), LEVELS.tolist(), strict=True))
    for year in (2015, 2016):
        sheet = book.create_sheet(f"{year} г.")
        sheet.append(["Число", *MONTHS])
        for day in range(1, 32):
            sheet.append([day, *(level_on.get(f"{year}-{month:02}-{day:02}") for month in range(1, 13))])
        sheet.append(["Среднее", *[900] * 12])
    book.save(tmp_path / "water.xlsx")
    assert_whole(read_water(tmp_path / "water.xlsx"))


@pytest.mark.parametrize(
    "lines",
    [
        ["Год;Месяц;Объём, млн м³", *(f"2015;{n + 1};1 {n:03}" for n in range(12))],
        ["Месяц;Объем", *(f"{name} 2015;{1000 + n}" for n, name in enumerate(MONTHS))],
        ["date;volume", *(f"{n + 1:02}.2015;{1000 + n}" for n in range(12))],
        ["date;storage", *(f"2015-{n + 1:02}-01;{1000 + n}" for n in range(12))],
        ["Объём воды", "Год;I;II;III;IV;V;VI;VII;VIII;IX;X;XI;XII", ";".join(map(str, (2015, *range(1000, 1012))))],
    ],
)
def test_monthly_volumes_stand_at_mid_month(tmp_path, lines):
    series = read(tmp_path, lines)
    assert (series.name, series.values.tolist()) == ("volume", list(range(1000, 1012)))
    assert np.datetime_as_string(series.time, "D").tolist() == [f"2015-{n:02}-15" for n in range(1, 13)]
    assert daily(series).is_known.all()


@pytest.mark.parametrize(
    ("header", "first", "last"),
    [("Объем на 1-е число", "01-01", "12-01"), ("storage (end of month)", "01-31", "12-31")],
)
def test_a_header_may_place_monthly_readings(tmp_path, header, first, last):
    series = read(tmp_path, [f"Год;Месяц;{header}", *(f"2015;{n + 1};{1000 + n}" for n in range(12))])
    assert np.datetime_as_string(series.time[[0, -1]], "D").tolist() == [f"2015-{first}", f"2015-{last}"]
    assert (series.name, "series_monthly" in codes(series.notes)) == ("volume", False)


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("Дата;Уровень НБ;Уровень ВБ", "level"),
        ("Дата;Приток, м3/с;Уровень воды в водохранилище, м", "level"),
        ("Date,Tailwater level,Reservoir water level (m a.s.l.)", "level"),
        ("Дата;Объем сброса;Объем при данном уровне", "volume"),
        ("Дата;Уровень надёжности;Объем", "volume"),
    ],
)
def test_wordy_headers(tmp_path, header, name):
    between = ";" if ";" in header else ","
    series = read(tmp_path, [header, *(between.join(map(str, (d, 7, v))) for d, v in zip(DATES, LEVELS, strict=True))])
    assert_whole(series)
    assert series.name == name


@pytest.mark.parametrize("date_form", ["%d.%m", "%d.%m.2024"])
def test_a_column_for_each_year(tmp_path, date_form):
    level_on = dict(zip(map(str, DATES), LEVELS, strict=True))
    rows = [
        f"{day:{date_form}};{level_on.get(f'2015-{day:%m-%d}', '')};{level_on[str(day)]}"
        for day in DATES[365:].tolist()
    ]
    assert_whole(read(tmp_path, ["Уровень воды, м", "Дата;2015 г.;2016 г.", *rows]))


def test_months_by_years_and_months_by_their_numbers(tmp_path):
    down = ["Объём", "Месяц;2015;2016", *(f"{name};{500 + n};{512 + n}" for n, name in enumerate(MONTHS))]
    across = [["Год", *range(1, 13)], [2015, *range(500, 512)], [2016, *range(512, 524)]]
    for lines in (down, ["Объём", *(";".join(map(str, row)) for row in across)]):
        series = read(tmp_path, lines)
        assert (series.name, series.values.tolist()) == ("volume", list(range(500, 524)))
        assert str(series.time[13]).startswith("2016-02-15")


def test_thirds_of_months(tmp_path):
    lines = ["Год;Месяц;Декада;Объем", "2015;март;I;10", ";;II;11", ";;III;12", ";;средн.;11", ";апрель;1;13"]
    dates = np.datetime_as_string(read(tmp_path, lines).time, "D").tolist()
    assert dates == ["2015-03-05", "2015-03-15", "2015-03-25", "2015-04-05"]


def test_decimal_years(tmp_path):
    series = read(tmp_path, ["year,level", "2015,900", "2015.200,901", "2016.5,902"])
    assert np.datetime_as_string(series.time, "D").tolist() == ["2015-01-01", "2015-03-15", "2016-07-02"]


@pytest.mark.parametrize("header", ['Дата,"Уровень, см"', "Дата,Уровень\n,см"])
def test_a_flood_in_centimetres_is_no_new_datum(tmp_path, header):
    values = np.round(100 * (LEVELS - 880)) + 400 * (np.arange(len(LEVELS)) >= 400)
    series = read(tmp_path, plain(values, header))
    assert (series.values.tolist(), codes(series.notes) - {"text_rows_skipped"}) == (values.tolist(), {"water_jump"})


def test_codes_words_and_slips_go_and_are_named(tmp_path):
    cells = list(LEVELS)
    cells[0], cells[50:90], cells[200], cells[300], cells[400], cells[-1] = -999, [0] * 40, "лёд", 9012.5, "", 90.1
    series = read(tmp_path, plain(cells))
    assert series.values == pytest.approx(np.delete(LEVELS, [0, *range(50, 90), 200, 300, 400, -1]))
    assert set(codes(series.notes)) == {"water_codes", "series_words", "water_spikes"}
    assert np.flatnonzero(~daily(series).is_known).tolist() == list(range(49, 89))


def test_an_empty_reservoir_and_a_level_of_999_are_readings(tmp_path):
    for values, header in ((np.maximum(LEVELS - 895, 0), "date,volume"), (np.round(LEVELS + 99), "date,level")):
        assert read(tmp_path, plain(values, header)).values == pytest.approx(values)


def test_a_new_datum(tmp_path):
    """Joining loses the true change of that one day."""
    before = np.arange(len(LEVELS)) < 400
    joined = read(tmp_path, plain(LEVELS - 850 * before))
    assert (joined.values, list(codes(joined.notes))) == (pytest.approx(LEVELS, abs=0.21), ["water_datum"])
    doubtful = read(tmp_path, plain(LEVELS - 4 * before))
    assert "on 2016-02-05. If the gauge's zero changed then, give that date in datum_changes" in str(*doubtful.notes)
    assert doubtful.values == pytest.approx(LEVELS - 4 * before)
    stated = read(tmp_path, plain(LEVELS - 4 * before), datum_changes=["2016-02-05"])
    assert stated.values == pytest.approx(LEVELS, abs=0.21)


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (plain(LEVELS * np.where(np.arange(len(LEVELS)) < 400, 1000, 1), "date,volume"), "unit seems to change"),
        (plain(LEVELS) + plain(LEVELS - 300)[1:], "dates repeat"),
        (plain(LEVELS, "date,inflow"), "no column for level"),
        (["date,level", "2015-01-01,9o1", "2015-01-02,901"], "row 2"),
        (["year,level", "2015,901", "2016,902"], "gives no month"),
        (["year,level,december", "2015,,1", "2016,,2"], "fewer than two"),
        (["year,december", "2015,1", "2016,2"], "no column for level"),
        (plain(LEVELS, "Date,WL"), "found are 'Date', 'WL'"),
        (plain(LEVELS, "Дата,Уровень нижнего бьефа"), "no column for level"),
        (["year,month,dekad,level", "2015,1,4,901"], "not a ten-day period"),
        (plain(LEVELS * 0), "codes for a missing value"),
    ],
)
def test_refusals(tmp_path, lines, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, lines)


def test_trends_and_rate_of_exact_lines():
    t, first = np.arange(1.0, 366), int(DATES[0].astype(int))
    line = Daily(first, 77_280 - 92.5 * t, t > 0)
    year, whole = water_trends(line)
    assert (year.year, whole.year) == (2015, None)
    assert (year.slope_per_day, year.intercept, year.r2) == pytest.approx((-92.5, 77_280, 1))
    assert line.rate[7:-7] == pytest.approx(-92.5)
    curve, _ = water_trends(Daily(first, 6403 * np.log(t) + 32_440, t > 0))
    assert (curve.log_slope, curve.log_intercept, curve.log_r2) == pytest.approx((6403, 32_440, 1))
