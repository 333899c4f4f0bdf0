"""Delimiters, aligned text and positions in one cell. Expected values are those typed."""

import numpy as np
import pytest

from isoseist.attenuation import read_observations
from isoseist.catalog import read_catalog
from isoseist.core import InputError
from isoseist.files import read_sites
from isoseist.survey import read_readings

from support.builders import codes


def test_spaces_in_the_headers_of_a_csv_file_do_not_part_it(cases):
    assert read_readings(cases / "spaces_in_headers.csv").apparent_ohm_m == pytest.approx([55.5] * 18)


def test_aligned_names_may_hold_spaces(cases):
    found = read_observations(cases / "aligned_names.txt")
    assert (found.intensity.tolist(), found.lon.tolist()) == ([7, 6, 5, 4], [70.0, 70.3, 69.9, 69.4])


@pytest.mark.parametrize(
    "text",
    [
        "name        lon    lat|А           69.1   41.1|Новое Село  69.2   41.2",
        "name lon lat|А 69.1 41.1|Новое Село 69.2 41.2",
        "Населённый пункт   Долгота   Широта|А                  69,1      41,1|Новое Село         69,2      41,2",
        "lon    lat    Район     name|69.1   41.1   Южный     А|69.2   41.2             Новое Село",
    ],
)
def test_forms_of_aligned_text(typed, text):
    sites, _ = read_sites(typed(text))
    assert (sites.names, sites.lon.tolist()) == (("А", "Новое Село"), [69.1, 69.2])


def test_a_gap_in_aligned_text_is_a_blank_cell(typed):
    header = "date        lat    lon    H, км   Mw"
    events = read_catalog(
        typed(f"{header}|1990-03-02  41.3   69.2   10      5.0|1990-03-03  41.3   69.2           5.5")
    )
    assert (events.magnitude[1], events.depth_km[0], np.isnan(events.depth_km[1])) == (5.5, 10, True)


def test_a_short_row_that_is_not_aligned_is_refused(typed):
    with pytest.raises(InputError, match="Align each value"):
        read_catalog(typed("date lat lon depth Mw|1990-03-02 41.3 69.2 10 5.0|1990-03-03 41.3 69.2 5.5"))


def test_a_depth_in_metres(cases):
    assert read_catalog(cases / "depth_in_metres.csv").depth_km.tolist() == [4.5]


def test_a_position_in_one_cell(cases):
    events = read_catalog(cases / "one_cell_position.csv")
    assert (events.lat[0], events.lon[0]) == (42.71, 78.2)


@pytest.mark.parametrize(
    ("header", "cell", "is_assumed"),
    [
        ("Координаты", "41.3, 69.25", True),
        ("Координаты", "41,3 69,25", True),
        ("Координаты", "41,3, 69,25", True),
        ("coordinates", "(41.3,69.25)", True),
        ("Координаты", "69.25E 41.3N", False),
        ("Координаты", "N41.3 E69.25", False),
        ("Координаты", "41.3N69.25E", False),
        ("Координаты", "41°18′ с. ш., 69°15′ в. д.", False),
        ("lon/lat", "69.25/41.3", False),
        ("Координаты (долгота, широта)", "69.25 41.3", False),
        ("WKT", "POINT (69.25 41.3)", False),
    ],
)
def test_forms_of_a_position(typed, header, cell, is_assumed):
    sites, notes = read_sites(typed(f"name;{header}|А;{cell}"))
    assert (sites.lat[0], sites.lon[0]) == pytest.approx((41.3, 69.25))
    assert ("position_order_assumed" in codes(notes)) == is_assumed


def test_half_a_position_is_refused(typed):
    with pytest.raises(InputError, match=r"row 3: '41,3' .* is not a latitude and a longitude"):
        read_sites(typed("name;Координаты|А;41,3 69,25|Б;41,3"))


@pytest.mark.parametrize("delimiter", [",", " "])
def test_two_columns_are_not_taken_for_one_of_positions(typed, delimiter):
    assert read_sites(typed("lon,lat|69.1,41.3|69,41".replace(",", delimiter)))[0].lon.tolist() == [69.1, 69]
