import json
import re
from importlib import resources
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

from isoseist.cli import app
from isoseist.core.errors import InputError
from isoseist.files.gis.rasters import sample_raster
from isoseist.stress import Mechanism
from isoseist.stress.report.balls import compressions

from support.builders import write
from support.stress_keys import STRESS_KEYS
from verification.tables import read_rows

EXAMPLE = resources.files("isoseist.examples") / "stress"


def stress(*arguments):
    return CliRunner().invoke(app, ["stress", *map(str, arguments)], catch_exceptions=False)


def test_the_example_in_russian(tmp_path):
    done = stress("run", EXAMPLE / "stress.toml", "--lang", "ru", "--out", tmp_path)
    assert "Сжатие положительно" in done.stdout
    summary = json.loads((tmp_path / "summary.json").read_text("utf-8"))
    score = summary["results"]["directions"]["left_out"]
    assert (summary["format"], score["winner"], score["is_clear"]) == (1, "plate", True)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert f"{score['plate_deg']:.1f}°, а одно общее направление — на {score['uniform_deg']:.1f}°" in page
    assert page.count("<img") == 9
    used = [row for row in read_rows(tmp_path / "directions.csv") if row["status"] == "used"]
    lon, lat, azimuths = np.array([[row[key] for key in ("lon", "lat", "plate_azimuth_deg")] for row in used], float).T
    assert np.median(abs(sample_raster(tmp_path / "shmax_azimuth_deg.tif", lon, lat) - azimuths)) < 1
    faults = {row["name"]: float(row["coulomb_mpa"]) for row in read_rows(tmp_path / "faults.csv")}
    assert max(faults, key=faults.get) == "Along the strike"


def test_an_earthquake_at_180_is_as_anywhere(tmp_path):
    found = []
    for lon in (70, -179.9):
        flags = ("--lat", 55, "--mw", 7, "--strike", 20, "--dip", 80, "--rake", -170, "--mesh", 300, "--no-report")
        stress("coulomb", "--lon", lon, *flags, "--out", out := tmp_path / str(lon))
        found.append(sample_raster(out / "change_coulomb_mpa.tif", lon + np.array([-1.0, 1]), np.array([55.5, 54.2])))
    assert found[1] == pytest.approx(found[0], rel=0.02)


def test_one_mechanism_there_and_back():
    (row,) = json.loads(stress("mechanism", "--strike", 321, "--dip", 10, "--rake", 152, "--mw", 6, "--json").stdout)[
        "mechanisms"
    ]
    tensor = ",".join(str(row[key]) for key in ("mrr", "mtt", "mpp", "mrt", "mrp", "mtp"))
    done = stress("mechanism", "--tensor", tensor)
    assert "strike 321.0, dip 10.0, rake 152.0" in done.stdout
    assert "Mw 6.00" in done.stdout
    assert "Aki and Richards" in done.stderr


def test_a_table_of_mechanisms_keeps_its_names_as_text(tmp_path):
    file = write(tmp_path / "m.csv", "name,lon,lat,strike,dip,rake\n=1+1,70,40,0,45,90\n<b>x</b>,,,0,90,0\n")
    stress("mechanism", file, "--out", tmp_path / "out")
    rows = read_rows(tmp_path / "out" / "mechanisms.csv")
    assert [(row["name"], row["regime"], row["shmax_deg"]) for row in rows] == [
        ("'=1+1", "TF", "90"),
        ("<b>x</b>", "SS", "135"),
    ]
    assert "<b>x" not in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_a_ball_is_dark_round_the_t_axis():
    dark = compressions(Mechanism.from_plane(0, 90, 0))
    assert dark.contains_points([(0.5, 0.5), (-0.5, -0.5), (-0.5, 0.5)]).tolist() == [True, True, False]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["mechanism", "--strike", 10], "one mechanism is needed"),
        (["mechanism", "--tensor", "1,2,3"], "not 6 numbers"),
        (["coulomb", "--lon", 70, "--out", "none"], "--lat: this is missing"),
        (["fit", EXAMPLE / "directions.csv", "--thickness", 40_000, "--out", "none"], "--thickness: thickness_km is"),
        (["fit", EXAMPLE / "relief.csv", "--out", "none"], "--column azimuth_deg="),
    ],
)
def test_errors_speak_of_flags(arguments, words):
    with pytest.raises(InputError, match=words):
        stress(*arguments)


def test_every_key_is_documented():
    page = (Path(__file__).parents[2] / "docs" / "stress.md").read_text("utf-8")
    words = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", page))))
    assert {key for keys in (*STRESS_KEYS.values(), STRESS_KEYS) for key in keys} <= words
