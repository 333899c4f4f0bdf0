"""Plausible ranges of a stress study's numbers, and the flags for its tables."""

from pathlib import Path

import pytest
from typer.testing import CliRunner

import isoseist
from isoseist.cli import app
from isoseist.core import InputError
from isoseist.stress import load_stress_study
from isoseist.stress.plausible import RANGES

from support.builders import codes, write
from support.stress_keys import STRESS_KEYS

IMPLAUSIBLE = {"setting_implausible", "setting_in_other_unit"}
NO_NUMBERS = {"file", "crs", "layer", "sheet", "encoding", "columns", "qualities", "kind", "name", "side"}
POSITIONS = {"region", "line"}
REGION = {"region": [60, 76, 36, 45]}
RECORDS = "lon,lat,Ось\n" + "".join(f"{62 + 2 * at},{38 + at},10\n" for at in range(6))


def test_every_number_has_a_range():
    tables = STRESS_KEYS
    numbers = {f"{table}.{key}" for table, keys in tables.items() for key in keys if key not in NO_NUMBERS | POSITIONS}
    assert numbers == set(RANGES)


def test_the_example_is_plausible():
    study = load_stress_study(Path(isoseist.__file__).parent / "examples" / "stress" / "stress.toml")
    assert not codes(study.notes) & IMPLAUSIBLE


@pytest.mark.parametrize(
    ("tables", "advice"),
    [
        ({"plate": REGION | {"young_gpa": 750}}, "kbar, write 75"),
        ({"plate": REGION | {"mesh_km": 0.5}}, "degrees, write 55.6"),
        ({"edges": [{"side": "south", "push_mpa": 500}]}, "bar, write 50"),
        ({"maps": {"step_deg": 5}}, "km, write 0.045"),
    ],
)
def test_a_mix_up_is_warned_of(tables, advice):
    (note,) = (note for note in load_stress_study({"plate": REGION} | tables).notes if note.code in IMPLAUSIBLE)
    assert advice in str(note)


@pytest.mark.parametrize(
    ("tables", "advice"),
    [
        ({"plate": REGION | {"thickness_km": 40_000}}, "m, write 40"),
        ({"relief": {"crust_kg_m3": 2.75}}, "g/cm³, write 2750"),
        ({"plate": REGION | {"friction": 0.4}}, "[coulomb]"),
    ],
)
def test_a_refusal_names_the_mix_up(tables, advice):
    with pytest.raises(InputError) as caught:
        load_stress_study({"plate": REGION} | tables)
    assert advice in caught.value.remedy


def test_a_typed_dip_in_radians_is_warned_of():
    result = CliRunner().invoke(app, ["stress", "mechanism", "--strike", "4.4", "--dip", "0.54", "--rake", "1.3"])
    assert "radians, write 30.9" in " ".join(result.output.split())


def test_the_flags_serve_a_studys_tables(tmp_path):
    (tmp_path / "d.csv").write_bytes(RECORDS.encode("koi8-r"))
    heights = "lon,lat,Гора\n" + "".join(f"{lon},{lat},500\n" for lon in (55, 80) for lat in (30, 50))
    (tmp_path / "r.csv").write_bytes(heights.encode("koi8-r"))
    text = '[plate]\nregion = [60, 76, 36, 45]\nmesh_km = 200\n[directions]\nfile = "d.csv"\n[relief]\nfile = "r.csv"\n'
    study = write(tmp_path / "study.toml", text + '[[edges]]\nside = "south"\npush_mpa = 10\n')
    flags = ["--encoding", "koi8-r", "--column", "azimuth_deg=Ось", "--column", "elevation_m=Гора", "--no-report"]
    result = CliRunner().invoke(app, ["stress", "run", str(study), *flags, "--out", str(tmp_path / "out")])
    assert result.exit_code == 0, result.output


def test_a_flag_without_a_table_is_named():
    assert "table_flags_unused" in codes(load_stress_study({"plate": REGION}, sheet="2024").notes)
