"""Reading intensities as people keep them."""

import csv
import datetime
import math

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from isoseist.attenuation import fit_law, read_observations
from isoseist.attenuation.observed.data import Reason
from isoseist.attenuation.observed.degrees import parse_degree
from isoseist.core import InputError

from support.builders import codes, write
from verification.intensity_sets import FILES, observations

HEADER = "event_id,event_lon,event_lat,Ms,depth,lon,lat,intensity\n"


def points(tmp_path, *rows, header=HEADER, **options):
    return read_observations(write(tmp_path / "points.csv", header + "\n".join(rows)), **options)


def with_intensities(tmp_path, *cells):
    return points(tmp_path, *(f'A,69,41,6,15,69.{n + 1},41.2,"{cell}"' for n, cell in enumerate(cells)))


@pytest.mark.parametrize(
    "cell", ["7.5", "7,5", "7-8", "7–8", "7 - 8", "8-7", "VII-VIII", "vii–viii", "7+", "8-", "7/8", "7-8?", "(7-8)",
             "7-8 баллов", "7-8б", "VІІ-VІІІ", "'7-8", "7-8(3)", "VII+", "7 или 8", "7.5 MSK-64"],
)  # fmt: skip
def test_seven_and_a_half(cell):
    assert parse_degree(cell) == (7.5, None)


@pytest.mark.parametrize(
    ("reason", "cells"),
    [
        (Reason.NOT_FELT, ["0", "0.0", "NF", "не ощущалось", "0?", "0(59)"]),
        (Reason.NO_DEGREE, ["F", "?F", "felt", "ощущ.", "-1", "-1.0", "D", "L", "S"]),
        (Reason.NO_INTENSITY, ["", "-999", "-99.9", "99", "null", "?", "-"]),
        (Reason.BOUND, [">3", "<5?", "0-2", "2-7"]),
        (Reason.UNREADABLE, ["75", "13", "0.5", "XIII", "strong", "-7", "7..", "7 8"]),
    ],
)
def test_what_is_no_degree_says_why(reason, cells):
    assert [parse_degree(cell)[1] for cell in cells] == [reason] * len(cells)


@given(st.text("0123456789IVXivx-–+,.?()<> бF", max_size=8))
def test_any_cell_is_a_degree_or_has_a_reason(cell):
    value, reason = parse_degree(cell)
    assert math.isnan(value) if reason else 1 <= value <= 12


@pytest.mark.parametrize(
    "cells",
    [
        ("07.авг", "06.июл"),
        ("7-Aug", "06.май"),
        ("2024-07-08", "2024-06-07"),
        ("07.08.2024", "06.07.2024"),
        ("45511", "45479"),
        ("7/8/2024", "6/7/2024"),
    ],
)
def test_excels_dates_are_restored_where_that_is_certain(tmp_path, cells):
    found = with_intensities(tmp_path, *cells, "5")
    assert found.intensity.tolist() == [7.5, 6.5, 5]
    assert "degrees_from_dates" in codes(found.notes)


@pytest.mark.parametrize("cell", ["06.май", "2024-03-09"])
def test_a_date_of_two_meanings_or_none_is_refused(tmp_path, cell):
    with pytest.raises(InputError, match=r"row 3: .* is a date"):
        with_intensities(tmp_path, "5", cell)


def test_a_russian_workbook_with_merged_cells(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Таблица «пункты — баллы»"],
        ["Землетрясение", "Дата", "Широта эпицентра", "Долгота эпицентра", "Ms", "H, км", "Пункт", "φ", "λ", "Балл"],
        ["Газли", datetime.date(1976, 5, 17), 40.3, 63.4, 7.0, 30, "Газли", 40.13, 63.45, "VIII-IX"],
        [*[None] * 6, "Бухара", "39°46′", "64°25′", datetime.date(2024, 7, 6)],
        ["Газли", datetime.date(1984, 3, 19), 40.4, 63.3, "7,2", 15, "Навои", 40.1, 65.37, 5],
    ):
        book.active.append(row)
    book.save(tmp_path / "пункты.xlsx")
    found = read_observations(tmp_path / "пункты.xlsx")
    assert (found.intensity.tolist(), found.event.tolist(), found.names[1]) == ([8.5, 6.5, 5], [0, 0, 1], "Бухара")
    assert found.events.magnitude.tolist() == [7.0, 7.2]
    assert found.epicentral_km[1] == pytest.approx(105, abs=1)


def test_bad_places_cost_only_their_own_rows(tmp_path):
    places = ["69.1,41.1", "69.2,41", "69,41.3", "41.2,69.1", "0,0", "6912,41.2", ",", "69 12,41.2"]
    found = points(tmp_path, *(f"A,69,41,6,15,{place},{7 if n < 3 else 5}" for n, place in enumerate(places)))
    expected = [Reason.SWAPPED, Reason.AT_ORIGIN, Reason.BAD_POSITION, Reason.NO_POSITION, Reason.BAD_POSITION]
    assert found.reasons.tolist() == [None] * 3 + expected
    assert any("swapped: 1 of the rows (5)" in str(note) and note.kind == "warning" for note in found.all_notes())


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("event,lon,lat,Ms,h,site_lon,site_lat,I", "A,69,41,6,15,69,{lat},7"),
        ("event,Ms,h,hypocentral_km,I", "A,6,15,{hypocentral},7"),
        ('event,Ms,h,"Δ, км",I', "A,6,15,{km},7"),
        ("event,lon,lat,Ms,h,radius_km,I", "A,69,41,6,15,{km},7"),
        ("Ms,h,semi_major_km,semi_minor_km,I", "6,15,{major},{minor},7"),
    ],
)
def test_every_layout_gives_the_same_distances(tmp_path, header, row):
    rows = (
        row.format(
            km=km, lat=41 + km / 111.19493, hypocentral=math.hypot(km, 15), major=km * 2.5**0.5, minor=km * 0.625**0.5
        )
        for km in (20, 60)
    )
    found = points(tmp_path, *rows, header=header + "\n")
    assert found.epicentral_km == pytest.approx([20, 60])
    assert (found.used.all(), len(found.events)) == (True, 1)


def test_an_earthquake_of_two_magnitudes_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"row 3: .*another magnitude"):
        points(tmp_path, "A,69,41,6,15,69.1,41,7", "A,69,41,6.5,15,69.2,41,6")


def test_a_missing_column_lists_those_found(tmp_path):
    with pytest.raises(InputError, match=r"no column for intensity.*'Сила'"):
        points(tmp_path, "69,41,7", header="lon,lat,Сила\n")
    assert points(tmp_path, "69,41,7", header="lon,lat,Сила\n", columns={"intensity": "Сила"}).intensity[0] == 7


def test_nothing_usable_gives_the_reasons_and_the_remedy(tmp_path):
    with pytest.raises(InputError, match=r"(?s)2 no depth.*default_depth_km"):
        fit_law(points(tmp_path, "A,69,41,6,-999,69.1,41,7", "A,69,41,6,,69.2,41,6"))


@pytest.mark.parametrize(
    ("name", "rows", "events"),
    [
        ("france", 29833, 31),
        ("australia", 18118, 372),
        ("australia_mw", 2932, 28),
        ("shakemap_asia", 2077, 19),
        ("shakemap_other", 5624, 37),
        ("chile", 528, 7),
        ("indonesia", 7380, 1200),
        ("bam", 43, 1),
        ("wenchuan", 481, 1),
    ],
)
def test_the_real_sets_have_the_counts_of_their_readme(shared, name, rows, events):
    found = observations(shared, name)
    assert (len(found), len(found.events)) == (rows, events)
    assert found.used.sum() + sum(found.dropped.values()) == rows
    assert Reason.UNREADABLE not in found.dropped


def test_australias_spellings_against_the_sources_own_numbers(shared):
    found = observations(shared, "australia")
    with (shared / "data" / "intensity" / FILES["australia"][0]).open(encoding="utf-8") as stream:
        theirs = np.array([float(row["INTERP_MMI"]) for row in csv.DictReader(stream)])
    # The source's own three slips: it gives 4 for 4.5 and for one 5, and 6 for 6.5.
    assert sorted(np.array(found.written)[found.used & (found.intensity != theirs)]) == ["4.5", "5", "6.5"]


def test_shakemaps_flaws_and_instruments(shared):
    assert observations(shared, "wenchuan").dropped == {Reason.INSTRUMENT: 389}
    dropped = fit_law(other := observations(shared, "shakemap_other")).sample.observations.dropped
    assert [other.events.ids[event] for event in other.misplaced_events] == ["20040224_M6.3_AlHoceima"]
    assert {Reason.AT_ORIGIN, Reason.TOO_FAR, Reason.WRONG_EPICENTRE} < set(dropped)
