"""Columns under a merged header. Expected values are those typed in the total's or the named column."""

from itertools import permutations

import pytest

from isoseist.catalog import read_catalog
from isoseist.core import InputError
from isoseist.files.tables.dates import TIME_FIELDS
from isoseist.files.tables.headers import Field
from isoseist.files.tables.read import read_table
from isoseist.scenario import read_exposure

from support.builders import codes


def people_in(path, **options):
    return read_exposure(path, **options).around(69.3, 41.3, 300, 2020).people.sum(axis=1)


@pytest.mark.parametrize("name", ["urban_rural.xlsx", "two_years.xlsx"])
def test_the_total_or_the_latest_year_is_taken(cases, name):
    assert people_in(cases / name)[0] == pytest.approx(162_800)
    assert "sub_column_taken" in codes(read_exposure(cases / name).notes)


@pytest.mark.parametrize(
    ("name", "header", "people"),
    [
        ("urban_rural.xlsx", "сельское", 130_240),
        ("urban_rural.xlsx", "Население (городское)", 32_560),
        ("urban_rural.xlsx", "Население", 162_800),
        ("two_years.xlsx", "1989", 81_400),
        ("two_years.xlsx", "Население 1989", 81_400),
    ],
)
def test_a_sub_column_may_be_named(cases, name, header, people):
    assert people_in(cases / name, columns={"people": header})[0] == pytest.approx(people)


@pytest.mark.parametrize("order", list(permutations(range(3))))
@pytest.mark.parametrize("place", ["lon;lat;{}|;;{}", "Координаты;;{}|Долгота;Широта;{}"])
def test_the_order_of_sub_columns_does_not_matter(typed, order, place):
    labels, values = ("городское", "сельское население", "всего"), ("200", "300", "500")
    header = place.format("Население;;", ";".join(labels[at] for at in order))
    assert people_in(typed(f"{header}|69,3;41,3;{';'.join(values[at] for at in order)}")) == pytest.approx([500])


@pytest.mark.parametrize(
    ("header", "row", "people"),
    [
        ("Население, тыс. чел.;|;;город;всего", "2;5", 5000),
        ("Население;|;;в % к 2020;тыс. чел.", "102;5", 5000),
        ("Население;Население|lon;lat;мужчины;оба пола", "2;5", 5),
        ("Население;;|;;на 01.01.2020;на 01.01.2024;2035 (прогноз)", "2;5;9", 5),
        ("Население;;;|;;2020;;2024;|;;всего;город;всего;город", "2;1;5;3", 5),
        ("Население;;|;;0-15;16+;всего", "2;3;5", 5),
        ("Население на 1 января, тыс. чел.;|;;город;всего", "2;5", 5000),
        ("Население 1989;Население на 01.01.2025 г.", "2;5", 5),
        ("Население (городское);Население (всего)", "2;5", 5),
        ("Население;|;;тыс. чел.;|;;город;всего", "2;5", 5000),
        ("Население;|Ташкентская область|;;город;всего", "2;5", 5),
        ("Население;|;;;в т.ч. городское", "5;2", 5),
        ("Население;|;;2020 г.;2010 г.|;;тыс. чел.;тыс. чел.", "5;2", 5000),
    ],
)
def test_other_forms_of_sub_headers(typed, header, row, people):
    assert people_in(typed(f"lon;lat;{header}|69,3;41,3;{row}")) == pytest.approx([people])


def test_parts_without_a_total_are_asked_about(typed):
    with pytest.raises(InputError, match=r"(?s)'городское', 'сельское'.*their sum"):
        people_in(typed("lon;lat;Население;|;;городское;сельское|69,3;41,3;2;3"))


def test_a_field_may_prefer_a_sub_header(typed):
    path = typed("Дата;Уровень, м;|;НБ;ВБ|2011-01-01;820;894")
    fields = [*TIME_FIELDS, Field("level", "уровень", prefers=r"\bвб\b")]
    assert read_table(path, fields, required=["level"]).numbers("level").tolist() == [894]
    with pytest.raises(InputError, match="not clear which"):
        read_table(path, [*TIME_FIELDS, Field("level", "уровень")], required=["level"])


def test_scales_and_clocks_under_merged_headers(typed):
    events = read_catalog(
        typed("date;lat;lon;Магнитуда;;Время;|;;;MPSP;Mw;местное;UTC|2.3.1990;41;69;5;5,5;15:00;10:00")
    )
    assert (events.magnitude[0], events.magnitude_type[0], str(events.time[0])[11:16]) == (5.5, "Mw", "10:00")


def test_an_error_beside_a_value_is_passed_over(typed):
    assert read_catalog(typed("date;Mw;lat;lon;Глубина;|;;;;±;км|2.3.1990;5;41.3;69.2;3;15")).depth_km[0] == 15
