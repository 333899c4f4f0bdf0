"""Two clocks in one table, clocks glued to dates, and Unix times. Expected values are those typed, or `date -u`'s."""

import pytest

from isoseist.catalog import read_catalog
from isoseist.core import InputError

from support.builders import codes


def events_of(typed, header, cells):
    return read_catalog(typed(f"{header};lat;lon;Mw|{cells};41;69;5"))


@pytest.mark.parametrize(
    ("name", "time"),
    [
        ("two_clocks.csv", "2021-03-02T03:15:20"),
        ("glued_time.csv", "1931-04-17T07:15:00"),
        ("epoch_seconds.csv", "2019-04-10T20:01:07"),
    ],
)
def test_cases(cases, name, time):
    events = read_catalog(cases / name)
    assert str(events.time[0]) == f"{time}.000000"
    assert not [note for note in events.notes if note.kind == "warning"]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Дата;Время местное;Время по Гринвичу", "10.04.2019;23:01:07;20:01:07"),
        ("Дата (местная);Время (местное);Дата (UTC);Время (UTC)", "11.04.2019;01:01:07;10.04.2019;20:01:07"),
        ("Local time;UTC time", "2019-04-11 01:01:07;2019-04-10 20:01:07"),
        ("time (UTC+5);time (UTC)", "2019-04-11 01:01:07;2019-04-10 20:01:07"),
        ("Дата и время UTC+5", "2019-04-11 01:01:07"),
        ("date", "10.04.201920:01:07"),
        ("date", "2019041020:01:07"),
        ("date", "2019-04-10_20:01:07"),
        ("timestamp", "1554926467"),
        ("time", "1554926467000"),
        ("unix_time", "1554926467.0"),
        ("date;epoch time", "10.04.2019;1554926467"),
    ],
)
def test_forms_of_one_time(typed, header, cells):
    events = events_of(typed, header, cells)
    assert str(events.time[0]) == "2019-04-10T20:01:07.000000"
    assert not [note for note in events.notes if note.kind == "warning"]


def test_a_unix_time_may_be_negative(typed):
    assert str(events_of(typed, "epoch time", "-116296631").time[0]).startswith("1966-04-25T23:22:49")


@pytest.mark.parametrize("cell", ["1504101201", "1976040802"])
def test_digits_that_may_be_a_date_are_not_taken_for_seconds(typed, cell):
    with pytest.raises(InputError, match="may be seconds since 1970"):
        events_of(typed, "time", cell)


def test_one_date_for_two_clocks_across_midnight_gets_a_warning(typed):
    events = events_of(typed, "Дата;Время местное;Время UTC", "10.04.2019;01:01:07;20:01:07")
    assert "date_of_two_clocks" in codes(events.notes)
