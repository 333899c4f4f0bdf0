"""Warnings of columns that may hold a wanted quantity, and silence on those that only describe one."""

import pytest

from isoseist.catalog import read_catalog
from isoseist.files import read_sites
from isoseist.files.tables.layout.unused_columns import COLUMN_CODES
from isoseist.scenario import read_exposure


def named(notes):
    return [(note.values["header"], note.values["field"]) for note in notes if note.code in COLUMN_CODES]


@pytest.mark.parametrize("header", ["Vs30 по расчёту", "SiteVs30", "Категория грунта по СНиП", "Категория грунат"])
def test_a_near_miss_of_an_absent_field_is_named(typed, header):
    assert named(read_sites(typed(f"lon;lat;{header}|69;41;300"))[1]) == [(header, "vs30_m_s")]


def test_an_unheaded_column_beside_a_field_is_named(typed):
    assert named(read_exposure(typed("lon;lat;Население;|69;41;300;400")).notes) == [("column 4", "people")]


def test_a_second_column_for_a_field_is_named(typed):
    path = typed("lon;lat;Население;Население 2025|69;41;300;400")
    assert named(read_exposure(path).notes) == [("Население 2025", "people")]
    assert not named(read_exposure(path, columns={"people": "Население"}).notes)


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Population", "300"), ("Население, %", "12"), ("Прирост населения", "5"), ("Плотность населения", "9")],
)
def test_a_copy_or_another_quantity_is_not_named(typed, header, cell):
    assert not named(read_exposure(typed(f"lon;lat;Население;{header}|69;41;300;{cell}")).notes)


def test_a_column_that_its_reader_takes_later_is_not_named(typed):
    events = read_catalog(typed("date;lat;lon;Mw;Глубина гипоцентра;depth error|2.3.1990;41;69;5;10;2"))
    assert (events.depth_km[0], named(events.notes)) == (10, [])
