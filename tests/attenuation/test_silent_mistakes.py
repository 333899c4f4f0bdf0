"""Inputs that may mislead: Excel's dates, overridden values and mixed-up units. Expected values are those typed."""

import datetime
import inspect
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from isoseist.attenuation import Selection, attenuation_curves, read_calibration_zones, read_observations
from isoseist.attenuation.calibration.zones import RANGES
from isoseist.attenuation.ellipses import RATIO_TERMS
from isoseist.attenuation.law_file import read_law, write_law
from isoseist.attenuation.linear import TERMS, LinearEquation
from isoseist.attenuation.plausible import ELLIPSE_KEYS, LAW_KEYS, SETTING_RANGES, ZONE_ATTRIBUTES
from isoseist.attenuation.registry import get_model, model_names
from isoseist.cli.attenuation import app
from isoseist.core import InputError
from isoseist.examples import write_example

from support.builders import codes, note_called, write
from support.numeric_flags import numeric_flags

CASES = Path(__file__).parent / "cases"
LAW = 'format = 1\nscale = "Ms"\n{}\n[coefficients]\nm = 1.5\nconstant = 3\nlg_r = {}\n'


def intensities(tmp_path, cells):
    rows = "".join(f"69.{number};41;{cell}\n" for number, cell in enumerate(cells))
    return read_observations(write(tmp_path / "a.csv", f"lon;lat;I\n{rows}")).intensity.tolist()


def test_a_range_of_two_degrees_is_restored_from_a_date():
    assert read_observations(CASES / "excel_date_7-9.csv").intensity.tolist() == [8.5, 7.5, 7, 6.5, 6, 5.5, 5]


def test_aligned_names_with_spaces_give_four_points():
    found = read_observations(CASES / "aligned_names.txt")
    assert (found.intensity.tolist(), found.lon.tolist()) == ([7, 6, 5, 4], [70, 70.3, 69.9, 69.4])


@pytest.mark.parametrize("days_first", [True, False])
@pytest.mark.parametrize("seed", range(5))
def test_typed_ranges_survive_excel_in_either_order(tmp_path, seed, days_first):
    random = np.random.default_rng(seed)
    ranges = [(7, 8), *((low, low + width) for low, width in random.integers((4, 1), (11, 3), (8, 2)).tolist())]
    dates = [datetime.date(2024, high, low) if days_first else datetime.date(2024, low, high) for low, high in ranges]
    assert intensities(tmp_path, dates) == [(low + high) / 2 for low, high in ranges]


@pytest.mark.parametrize(
    "cells", [("07.авг", "03.сен", "06.июл"), ("07.авг", "08.июл", "06.июл"), ("07.сен", "03.май", "06.июл")]
)
def test_only_the_date_that_is_not_certain_is_named(tmp_path, cells):
    with pytest.raises(InputError, match="row 3") as caught:
        intensities(tmp_path, cells)
    assert "also" not in caught.value.cause


@pytest.mark.parametrize("headers", ["H;M", "Глубина, км;Ms", "depth;mag"])
def test_a_table_of_earthquakes_says_what_it_overrides(tmp_path, headers):
    points = write(tmp_path / "p.csv", f"event_id;lon;lat;I;{headers}\nA;69;41;7;10;6\nB;70;41;6;12;5\n")
    events = write(tmp_path / "e.csv", "event_id;lon;lat;H;Ms\nA;69;41;25;6\nB;70;41;12;5.5\n")
    notes = [note for note in read_observations(points, events=events).notes if note.code == "event_values_overridden"]
    told = [[note.values[key] for key in ("symbol", "event", "used", "unused")] for note in notes]
    assert told == [["H", "A", 25, 10], ["M", "B", 5.5, 5]]


def test_the_sheet_and_columns_serve_the_earthquakes_too(tmp_path):
    book = openpyxl.Workbook()
    for name, ms in (("old", 5), ("new", 6)):
        for row in (["Шифр", "lon", "lat", "Очаг", "Ms"], ["A", 69, 41, 10, ms]):
            (book[name] if name in book else book.create_sheet(name)).append(row)
    book.save(tmp_path / "e.xlsx")
    points = write(tmp_path / "p.csv", "Шифр;lon;lat;I\nA;69;41;7\n")
    columns = {"event_id": "Шифр", "depth_km": "Очаг"}
    events = read_observations(points, events=tmp_path / "e.xlsx", sheet="new", columns=columns).events
    assert (events.ids, events.magnitude[0], events.depth_km[0]) == (("A",), 6, 10)


def test_every_numeric_setting_has_a_plausible_range():
    numeric = numeric_flags(app)
    # Any place, azimuth and degree is plausible.
    assert numeric - {"--lon", "--lat", "--azimuth", "--lowest"} == {
        "--" + name.removesuffix("_km").replace("_", "-") for name in SETTING_RANGES
    }
    scalars = {
        name for name, one in inspect.signature(LinearEquation).parameters.items() if one.annotation == float | None
    }
    assert scalars | {f"coefficients.{term}" for term in TERMS} <= set(LAW_KEYS)
    assert {f"coefficients.{term}" for term in RATIO_TERMS} <= set(ELLIPSE_KEYS)
    assert set(RANGES) == set(ZONE_ATTRIBUTES)


def test_the_published_laws_and_the_example_are_plausible(tmp_path):
    for law in (get_model(name) for name in model_names()):
        if isinstance(law, LinearEquation):
            write_law(LinearEquation(**vars(law) | {"name": "copy"}), tmp_path / "law.toml")
            assert not read_law(tmp_path / "law.toml").remarks
    zones = read_calibration_zones(write_example("macroseismic", tmp_path / "example").parent / "areas.geojson")
    assert [note for note in zones.notes if note.code.startswith("setting_")] == Selection().warnings == []


@pytest.mark.parametrize(
    ("keys", "lg_r", "meant"),
    [("", -1.3, -2.99), ("[range]\ndistance_km = 300000", -3.5, 300), ("[range]\ndistance_km = 3", -3.5, 334)],
)
def test_a_laws_mixed_up_unit_is_named(tmp_path, keys, lg_r, meant):
    law = read_law(write(tmp_path / "a.toml", LAW.format(keys, lg_r)))
    assert note_called("setting_in_other_unit", law.notes()).values["converted"] == meant


def test_a_refusal_names_the_likely_mix_up():
    with pytest.raises(InputError, match="meant as m, write 15"):
        attenuation_curves(depths_km=[15_000])
    with pytest.raises(InputError, match="energy class"):
        attenuation_curves(ms=[14])
    assert "setting_in_other_unit" in codes(Selection(max_distance_km=3).warnings)
