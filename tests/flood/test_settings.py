"""Plausible ranges of a flood study's numbers, and the flags for its tables."""

from pathlib import Path

import openpyxl
import pytest
from typer.testing import CliRunner

import isoseist
from isoseist.cli import app
from isoseist.core import InputError
from isoseist.flood import load_flood_study, schema
from isoseist.flood.plausible import RANGES

from support.builders import codes, write
from support.valley import DAM, FLOOR_M, WEST_M, study_on, write_terrain

IMPLAUSIBLE = {"setting_implausible", "setting_in_other_unit"}
NO_NUMBERS = {"file", "crs", "layer", "sheet", "encoding", "columns", "edges", "voids", "line", "point", "kind", "name"}


@pytest.fixture
def terrain(tmp_path):
    return write_terrain(tmp_path / "terrain.tif")


def test_every_number_has_a_range():
    names = ("terrain", "dam", "reservoir", "places", "run")
    tables = {name: schema.FloodFile.model_fields[name].annotation.model_fields for name in names}
    tables["failures"] = schema.FailureSection.model_fields
    assert {f"{table}.{key}" for table, keys in tables.items() for key in keys if key not in NO_NUMBERS} == set(RANGES)


def test_the_example_is_plausible():
    study = load_flood_study(Path(isoseist.__file__).parent / "examples" / "flood" / "flood.toml")
    assert not codes(study.notes) & IMPLAUSIBLE


@pytest.mark.parametrize(
    ("tables", "advice"),
    [
        ({"failures": [{"kind": "growing", "growth_min": 1.5}]}, "hours, write 90"),
        ({"failures": [{"kind": "partial", "width_m": 0.08}]}, "km, write 80"),
        ({"run": {"duration_min": 7200}}, "seconds, write 120"),
        ({"run": {"section_spacing_km": 500}}, "m, write 0.5"),
    ],
)
def test_a_mix_up_is_warned_of(terrain, tables, advice):
    (note,) = (note for note in study_on(terrain, **tables).notes if note.code in IMPLAUSIBLE)
    assert advice in str(note)


@pytest.mark.parametrize(
    ("tables", "advice"),
    [
        ({"terrain": {"manning": 30}}, "Strickler"),
        ({"terrain": {"cell_m": 0.0003}}, "degrees, write 33.4"),
        ({"reservoir": {"volume_million_m3": 2e7}}, "m³, write 20"),
        ({"failures": [{"kind": "partial", "weir_coefficient": 0.35}]}, "write 1.55"),
        ({"failures": [{"kind": "partial", "side_slope": 45}]}, "not an angle"),
    ],
)
def test_a_refusal_names_the_mix_up(terrain, tables, advice):
    with pytest.raises(InputError) as caught:
        study_on(terrain, **tables)
    assert advice in caught.value.remedy


def test_the_flags_serve_the_places_and_the_dam(terrain, tmp_path):
    book = openpyxl.Workbook()
    for sheet, name in ((book.active, "Old"), (book.create_sheet("2024"), "Сай")):
        sheet.append(["Кто", "x", "y"])
        sheet.append([name, WEST_M + 1700, FLOOR_M])
    book.save(tmp_path / "places.xlsx")
    (tmp_path / "dam.csv").write_bytes("\n".join(["Вдоль,y", *(f"{x},{y}" for x, y in DAM)]).encode("koi8-r"))
    files = ["--dam", tmp_path / "dam.csv", "--places", tmp_path / "places.xlsx", "--out", tmp_path / "out"]
    flags = "--water-level 996 --failure instant --duration 1 --no-report --encoding koi8-r --column lon=Вдоль"
    command = ["flood", "run", str(terrain), *map(str, files), *flags.split(), "--column", "name=Кто"]
    assert "--sheet" in CliRunner().invoke(app, command).exception.remedy
    result = CliRunner().invoke(app, [*command, "--sheet", "2024"])
    assert result.exit_code == 0, result.output
    assert "Сай" in (tmp_path / "out" / "places.csv").read_text(encoding="utf-8")


def test_a_studys_own_key_comes_first_and_the_idle_flag_is_named(terrain, tmp_path):
    write(tmp_path / "places.csv", f"one,two,x,y\nA,B,{WEST_M + 1700},{FLOOR_M}\n")
    places = {"file": "places.csv", "columns": {"name": "one"}}
    tables = {"dam": {"line": DAM}, "reservoir": {"level_m": 996}, "places": places}
    study = load_flood_study(terrain, tables, columns={"name": "two"})
    assert study.places[0].name == "A"
    assert "table_flags_unused" in codes(study.notes)
