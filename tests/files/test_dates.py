import numpy as np
import pytest

from isoseist.catalog import read_catalog
from isoseist.core import InputError

from support.builders import write


def read(tmp_path, header, *cells, **options):
    rows = "".join(f"{cell};69;41;{5 + index / 10}\n" for index, cell in enumerate(cells))
    return read_catalog(write(tmp_path / "events.csv", f"{header};lon;lat;Mw\n{rows}"), **options)


@pytest.mark.parametrize(
    ("cell", "time", "precision"),
    [
        ("1966-04-25T23:22:49.25Z", "1966-04-25T23:22:49.25", "second"),
        ("1966-04-26 05:22:49+06:00", "1966-04-25T23:22:49", "second"),
        ("25.04.1966 23:22", "1966-04-25T23:22", "minute"),
        ("04/25/1966 11:22:49 PM", "1966-04-25T23:22:49", "second"),
        ("25 апреля 1966 г.", "1966-04-25", "day"),
        ("25-Apr-1966", "1966-04-25", "day"),
        ("19660425", "1966-04-25", "day"),
        ("24222.5", "1966-04-25T12:00", "second"),
        ("1208", "1208-01-01", "year"),
        ("1620-00-00", "1620-01-01", "year"),
        ("00.05.0838", "0838-05-01", "month"),
        ("-0250-01-01", "-0250-01-01", "day"),
        ("2016-12-31 23:59:60", "2017-01-01T00:00:00", "second"),
        ("1900-02-29", "1900-03-01", "day"),
    ],
)
def test_joined_dates(tmp_path, cell, time, precision):
    events = read(tmp_path, "time", cell)
    assert (events.time[0], events.time_precision[0]) == (np.datetime64(time), precision)


def test_dates_in_parts_with_unknown_ones(tmp_path):
    events = read(tmp_path, "Год;Месяц;День;Час;Мин;Сек", "-2000;;;;;", "1390;0;0;0;0;0", "1907;10;21;4;23;43,83")
    assert events.time.tolist()[2].microsecond == 830_000
    assert events.time_precision.tolist() == ["year", "year", "second"]
    assert events.years[:2].tolist() == [-2000, 1390]


def test_an_ambiguous_order_is_asked_for(tmp_path):
    with pytest.raises(InputError, match=r"(?s)row 2.*date_order"):
        read(tmp_path, "date", "01/02/2020", "03/04/2020")
    assert read(tmp_path, "date", "01/02/2020", date_order="mdy").time[0] == np.datetime64("2020-01-02")
    assert read(tmp_path, "date", "01/02/2020", "13/04/2020").time[0] == np.datetime64("2020-02-01")


def test_both_orders_in_one_file_are_refused(tmp_path):
    with pytest.raises(InputError, match="row 3"):
        read(tmp_path, "date", "13/02/2020", "02/13/2020")


def test_two_digit_years_are_not_taken_for_antiquity(tmp_path):
    with pytest.raises(InputError, match="two digits"):
        read(tmp_path, "year;month;day", "66;4;25", "76;4;8")
