"""The ground is a box of known edges, so the intervals follow by hand."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from isoseist.core import InputError
from isoseist.survey import OverlaySettings, overlay_kg, read_ground, read_kg
from isoseist.survey.kg import KgPoints
from isoseist.survey.stored import Ground

from support.builders import codes, write

X, DEPTH = (own.ravel() for own in np.meshgrid(np.arange(0.5, 100), np.arange(0.5, 20, 2)))
GROUND = Ground(
    chainage_m=X,
    depth_m=DEPTH,
    ohm_m=np.where((X > 20) & (X < 40) & (DEPTH > 10), 20.0, 100),
    is_covered=X > 0,
    spacing_m=5,
    chi2=1,
)


def points(*high_m, start_m=0):
    places = np.arange(0.0, 101, 10)
    return KgPoints(start_m + places, np.where(np.isin(places, high_m), 30.0, 5))


def weak(kg, ground=GROUND, **stated):
    return [(one.from_m, one.to_m) for one in overlay_kg(ground, kg, OverlaySettings(**stated)).weak]


def test_weak_needs_both_signs():
    assert weak(points(30, 40, 80)) == [(25, 40)]
    assert weak(points(80)) == []
    assert weak(points(30), depth_to_m=10) == []
    assert weak(points(30), high_kg=30) == []
    assert weak(points(30, 80), low_ohm_m=150) == [(25, 35), (75, 85)]
    assert weak(points(70, start_m=900), start_m=1000, reverse=True) == [(965, 975)]


@settings(max_examples=6)
@given(st.integers(-20_000, 20_000), st.floats(0.01, 100))
def test_intervals_tile_the_dam_and_move_with_it(start_m, factor):
    ground = replace(GROUND, ohm_m=factor * GROUND.ohm_m)
    found = overlay_kg(ground, points(30, 40, start_m=start_m), OverlaySettings(start_m=start_m))
    assert [(one.from_m - start_m, one.to_m - start_m) for one in found.weak] == [(25, 40)]
    assert [one.from_m for one in found.intervals[1:]] == [one.to_m for one in found.intervals[:-1]]


def test_no_data_is_not_taken_for_sound_ground():
    kg = KgPoints(np.array([10.0, 20, 30, 40, 150]), np.array([5, 5, np.nan, 5, 30]))
    found = overlay_kg(GROUND, kg)
    assert {("low", "unknown"), ("unknown", "high")} <= {(one.resistivity, one.kg) for one in found.intervals}
    assert "survey_overlay_unsure" in codes(found.notes)


def test_a_line_that_misses_the_points_or_the_depths():
    with pytest.raises(InputError, match="with start_m"):
        weak(points(30, start_m=1200))
    with pytest.raises(InputError, match="too little ground"):
        weak(points(30), depth_from_m=50)


@pytest.mark.parametrize(
    ("text", "picket_m", "chainage"),
    [
        ("chainage_m,kg\n1250,30\n1200,5\n1250,7\n", None, [1200, 1250]),
        ("Пикет;Кг\nПК12;5\nПК 12+50,0;30\n", None, [1200, 1250]),
        ("picket,x,y,kg\n12,500,70,5\n12.5,520,95,30\n", 100, [1200, 1250]),
        ("distance_km,f0,A0\n1.2,5,5\n1.25,1.2,6\n", None, [1200, 1250]),
        ("name,position,kg\nПК12,1200,5\nПК12+10,1210,30\n", 20, [240, 250]),
        ("chainage,kg\n0+950,5\n1+050,30\n", 1000, [950, 1050]),
        ("ПК;Плюс;Kg\n12;;5\n12;50;30\n", 100, [1200, 1250]),
        ("name,x,y,kg\nПК1,500,30,5\nПК2,560,110,30\n", None, [100, 200]),
    ],
)
def test_tables_of_kg(tmp_path, text, picket_m, chainage):
    found = read_kg(write(tmp_path / "kg.csv", text), picket_m=picket_m)
    assert [*found.chainage_m, *found.kg] == pytest.approx([*chainage, 5, 30])


def test_pickets_are_the_only_russian_in_a_windows_file(tmp_path):
    (tmp_path / "kg.csv").write_text("name,kg\nПК12+00,5\nПК12+10,30\n", "cp1251")
    assert read_kg(tmp_path / "kg.csv").chainage_m.tolist() == [1200, 1210]


def test_a_real_dams_pickets_are_not_taken_for_metres(shared):
    """Yanbukhtin et al. 2021."""
    path = shared / "data" / "paper-tables" / "tailings-dam-kg.csv"
    with pytest.raises(InputError, match="picket_m=100"):
        read_kg(path)
    found = read_kg(path, picket_m=100)
    assert (len(found.kg), found.chainage_m[found.kg.argmax()], found.kg.max()) == (40, 16600, 97.78)


def test_blank_and_unreliable_points_are_named(tmp_path):
    found = read_kg(write(tmp_path / "kg.csv", "x_m,y,kg,reliable\n0,0,5,True\n10,5,,\n20,9,30,False\n"))
    assert codes(found.notes) == {"survey_kg_map", "survey_kg_blank", "survey_kg_unreliable"}


@pytest.mark.parametrize(
    ("text", "picket_m", "message"),
    [
        ("x_m,kg\n0,5\n10,-999\n", None, "row 3: '-999'"),
        ("name,kg\nleft,5\nright,7\n", None, "as ПК12"),
        ("chainage_m,kg\n0,5\n10,7\n", 100, "Leave out picket_m"),
        ("chainage,kg\n0+950,5\n1+200,7\n", None, "pickets of 100 m"),
        ("chainage,kg\n1+000,5\n1+050,7\n", None, "pickets of 100 m"),
        ("name,kg\nПК1+50,5\nПК2,7\n", 20, "pickets of 20 m"),
        ("ПК;Плюс;Kg\n10;0;5\n15;50;30\n", None, "picket_m=100"),
    ],
)
def test_faults_are_named(tmp_path, text, picket_m, message):
    with pytest.raises(InputError, match=message):
        read_kg(write(tmp_path / "kg.csv", text), picket_m=picket_m)


def test_other_folders_are_refused(tmp_path):
    write(tmp_path / "summary.json", '{"kind": "refraction", "format": 1}')
    with pytest.raises(InputError, match="not a resistivity result"):
        read_ground(tmp_path)
    with pytest.raises(InputError, match="no table of Kg"):
        read_kg(tmp_path)
